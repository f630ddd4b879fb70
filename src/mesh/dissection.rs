//! Nested dissection: recursive bisection of a mesh's triangles along short separators. See George, "Nested dissection
//! of a regular finite element mesh", SIAM J. Numer. Anal. 10 (1973).
//!
//! Eliminating the unknowns inside each half before those on the separator keeps the fill-in of a factorisation low.
//! The chosen cut minimises s/(n₁·n₂), where the halves have n₁ and n₂ triangles and share s vertices. Small subtrees of
//! the bisection forest are kept together as *groups*, so that the search has several times fewer items to sort and cut.

use std::array::from_fn;
use std::ops::Range;

use super::{Mesh, centroid};

/// A binary tree over the triangles of a mesh.
pub enum Dissection {
    Leaf(Vec<u32>),
    /// The two halves, and their total number of triangles.
    Split(Box<[Dissection; 2]>, usize),
}

/// Every edge of a bisection mesh runs along an axis or a diagonal of the lattice; these are their normals.
const NORMALS: [[f64; 2]; 4] = [[1.0, 0.0], [0.0, 1.0], [1.0, 1.0], [1.0, -1.0]];

/// The largest number of triangles in a group.
const GROUP_TRIANGLES: usize = 8;

impl Dissection {
    /// The leaves hold indices into `triangles`, which must be in ascending order. No leaf has more than `leaf_size` of
    /// them.
    pub fn new(mesh: &Mesh, triangles: &[usize], leaf_size: usize) -> Self {
        let (groups, centres) = groups(mesh, triangles, GROUP_TRIANGLES.min(leaf_size));
        let mut sweeps: [Vec<u32>; 4] = NORMALS.map(|normal| sorted_along(normal, &centres));
        let mut cutter = Cutter::new(Neighbours::new(mesh, triangles, &groups), groups, &sweeps, leaf_size);
        cutter.dissect(sweeps.each_mut().map(Vec::as_mut_slice), triangles.len())
    }

    /// The same tree with renumbered triangles. Those for which `new_index` returns `None` are dropped.
    pub fn restricted(&self, new_index: &impl Fn(u32) -> Option<u32>) -> Self {
        match self {
            Self::Leaf(triangles) => Self::Leaf(triangles.iter().filter_map(|&triangle| new_index(triangle)).collect()),
            Self::Split(halves, _) => {
                let (first, second) = (halves[0].restricted(new_index), halves[1].restricted(new_index));
                match (first.triangle_count(), second.triangle_count()) {
                    (0, _) => second,
                    (_, 0) => first,
                    (one, other) => Self::Split(Box::new([first, second]), one + other),
                }
            }
        }
    }

    pub fn halves(&self) -> Option<&[Dissection; 2]> {
        match self {
            Self::Leaf(_) => None,
            Self::Split(halves, _) => Some(halves),
        }
    }

    pub fn triangle_count(&self) -> usize {
        match self {
            Self::Leaf(triangles) => triangles.len(),
            Self::Split(_, count) => *count,
        }
    }

    /// Visits the triangles of each leaf in turn.
    pub fn for_each_leaf(&self, visit: &mut impl FnMut(&[u32])) {
        match self {
            Self::Leaf(triangles) => visit(triangles),
            Self::Split(halves, _) => halves.iter().for_each(|half| half.for_each_leaf(visit)),
        }
    }
}

/// The groups that have any of these triangles, as ranges of indices into them, and their centres in lattice units.
fn groups(mesh: &Mesh, triangles: &[usize], size: usize) -> (Vec<Range<u32>>, Vec<[f64; 2]>) {
    let (mut groups, mut centres, mut start) = (Vec::new(), Vec::new(), 0);
    for subtree in mesh.subtrees(|parent| parent.triangles.len() <= size) {
        let count: usize = triangles[start..].iter().take_while(|&&triangle| triangle < subtree.triangles.end).count();
        if count > 0 {
            let corner = |k: usize| mesh.vertices[subtree.nodes[k] as usize];
            groups.push(start as u32..(start + count) as u32);
            centres.push(mesh.grid.position(centroid([corner(0), corner(1), corner(2)])));
        }
        start += count;
    }
    (groups, centres)
}

fn sorted_along([nx, ny]: [f64; 2], centres: &[[f64; 2]]) -> Vec<u32> {
    // Three times a centre lies on the lattice, so rounding makes equal distances exactly equal.
    let key = |[x, y]: &[f64; 2]| (3.0 * (nx * x + ny * y) + 0.5f64.copysign(nx * x + ny * y)) as i64;
    let mut keyed: Vec<(i64, u32)> = centres.iter().map(key).zip(0..).collect();
    keyed.sort_unstable_by_key(|&(key, _)| key);
    keyed.into_iter().map(|(_, group)| group).collect()
}

/// For each group, the group across each edge on its outline, in compressed sparse row form.
struct Neighbours {
    starts: Vec<u32>,
    others: Vec<u32>,
}

impl Neighbours {
    fn new(mesh: &Mesh, triangles: &[usize], groups: &[Range<u32>]) -> Self {
        // The exclusive or of one plus the group on each side of an edge. It is zero inside a group.
        let mut sides: Vec<u32> = vec![0; mesh.node_count()];
        let edges_of = |members: &Range<u32>| {
            triangles[members.start as usize..members.end as usize]
                .iter()
                .map(|&triangle| &mesh.triangles[triangle][3..])
        };
        for (members, mark) in groups.iter().zip(1..) {
            edges_of(members).flatten().for_each(|&edge| sides[edge as usize] ^= mark);
        }
        let (mut starts, mut others, mut count) = (vec![0], vec![0; 3 * triangles.len()], 0);
        for (members, mark) in groups.iter().zip(1..) {
            edges_of(members).flatten().for_each(|&edge| {
                let both: u32 = sides[edge as usize];
                others[count] = (both ^ mark).wrapping_sub(1);
                count += usize::from((both != 0) & (both != mark));
            });
            starts.push(count as u32);
        }
        Self { starts, others }
    }

    fn of(&self, group: u32) -> &[u32] {
        &self.others[self.starts[group as usize] as usize..self.starts[group as usize + 1] as usize]
    }
}

struct Cutter {
    neighbours: Neighbours,
    groups: Vec<Range<u32>>,
    leaf_size: usize,
    /// The position of each group in each sweep over the whole mesh.
    ranks: Vec<[u32; 4]>,
    /// For each group and each sweep, by how many edges the cut through its part grows when the sweep passes the group.
    growths: Vec<[i32; 4]>,
    /// The number of the part in which each group lies.
    parts: Vec<u32>,
    part_count: u32,
    second: Vec<u32>,
}

impl Cutter {
    fn new(neighbours: Neighbours, groups: Vec<Range<u32>>, sweeps: &[Vec<u32>; 4], leaf_size: usize) -> Self {
        let count: usize = groups.len();
        let mut ranks: Vec<[u32; 4]> = vec![[0; 4]; count];
        for (k, sweep) in sweeps.iter().enumerate() {
            sweep.iter().zip(0..).for_each(|(&group, rank)| ranks[group as usize][k] = rank);
        }
        let mut growths: Vec<[i32; 4]> = vec![[0; 4]; count];
        for ((growth, own), group) in growths.iter_mut().zip(&ranks).zip(0..) {
            neighbours.of(group).iter().for_each(|&other| add_edge(growth, [own, &ranks[other as usize]], 1));
        }
        let (parts, second) = (vec![0; count], vec![0; count]);
        Self { neighbours, groups, leaf_size, ranks, growths, parts, part_count: 1, second }
    }

    /// `sweeps` lists the same groups four times, sorted along each normal. They have `total` triangles.
    fn dissect(&mut self, sweeps: [&mut [u32]; 4], total: usize) -> Dissection {
        if total <= self.leaf_size {
            let mut triangles: Vec<u32> = Vec::with_capacity(total);
            sweeps[0].iter().for_each(|&group| triangles.extend(self.groups[group as usize].clone()));
            return Dissection::Leaf(triangles);
        }
        let cuts: [Cut; 4] = from_fn(|k| self.best_cut(k, sweeps[k], total));
        let best: usize = (1..4).fold(0, |best, k| if cuts[k].cost < cuts[best].cost { k } else { best });
        let Cut { groups: count, triangles, .. } = cuts[best];
        let part: u32 = self.split_off(&sweeps[best][..count]);
        let [a, b, c, d] = sweeps.map(|sweep| self.partition(sweep, part, count));
        let halves =
            [self.dissect([a.0, b.0, c.0, d.0], triangles), self.dissect([a.1, b.1, c.1, d.1], total - triangles)];
        Dissection::Split(Box::new(halves), total)
    }

    /// The cheapest cut across a sweep. It leaves at least a fifth of the groups on each side.
    fn best_cut(&self, normal: usize, sweep: &[u32], total: usize) -> Cut {
        let (least, mut edges, mut triangles) = (sweep.len().div_ceil(5), 0, 0);
        let mut best = Cut { cost: f32::INFINITY, groups: 0, triangles: 0 };
        for (&group, groups) in sweep[..sweep.len() - least].iter().zip(1..) {
            edges += self.growths[group as usize][normal];
            triangles += self.groups[group as usize].len();
            let cost = (edges + 1) as f32 / (triangles as i32 as f32 * (total - triangles) as i32 as f32);
            if cost < best.cost && groups >= least {
                best = Cut { cost, groups, triangles };
            }
        }
        best
    }

    /// Makes a new part of some groups of one part, and forgets their edges to the others. Returns its number.
    fn split_off(&mut self, groups: &[u32]) -> u32 {
        let (old, new): (u32, u32) = (self.parts[groups[0] as usize], self.part_count);
        self.part_count += 1;
        groups.iter().for_each(|&group| self.parts[group as usize] = new);
        for &group in groups {
            for &other in self.neighbours.of(group).iter().filter(|&&other| self.parts[other as usize] == old) {
                let (own_ranks, other_ranks) = (&self.ranks[group as usize], &self.ranks[other as usize]);
                add_edge(&mut self.growths[group as usize], [own_ranks, other_ranks], -1);
                add_edge(&mut self.growths[other as usize], [other_ranks, own_ranks], -1);
            }
        }
        new
    }

    /// Moves the `count` groups of a part to the front, keeping each half sorted.
    fn partition<'s>(&mut self, sweep: &'s mut [u32], part: u32, count: usize) -> (&'s mut [u32], &'s mut [u32]) {
        let mut moved: usize = 0;
        for position in 0..sweep.len() {
            let group: u32 = sweep[position];
            (sweep[position - moved], self.second[moved]) = (group, group);
            moved += usize::from(self.parts[group as usize] != part);
        }
        sweep[count..].copy_from_slice(&self.second[..moved]);
        sweep.split_at_mut(count)
    }
}

/// A cut across a sweep, with the number of groups and of triangles before it.
#[derive(Clone, Copy)]
struct Cut {
    cost: f32,
    groups: usize,
    triangles: usize,
}

/// Adds `count` edges to a neighbour. An edge joins the cut when the sweep passes its first group, and leaves it with the
/// second.
#[inline]
fn add_edge(growths: &mut [i32; 4], [own, other]: [&[u32; 4]; 2], count: i32) {
    for k in 0..4 {
        growths[k] += if own[k] < other[k] { count } else { -count };
    }
}
