//! The symbolic factorisation: which unknowns each front holds, and where they lie in its parent.
//!
//! All fronts list their unknowns in the order of elimination. So the unknowns of a child lie in its parent in a few
//! contiguous runs, which are added with SIMD instructions.

use std::ops::Range;

use super::shape::Shape;
use crate::fem::Space;
use crate::mesh::Dissection;

/// Marks an unknown that is not free, such as one with a Dirichlet constraint.
pub(super) const CONSTRAINED: u32 = u32::MAX;

/// A dense matrix over the unknowns that a part of the mesh eliminates (its pivots) and the unknowns on the part's
/// boundary.
pub struct Front {
    pub shape: Shape,
    pub source: Source,
    /// The position of each boundary unknown in the parent front, in ascending order.
    pub in_parent: Vec<u32>,
    /// The storage for the factors of this subtree in each pass, in single and in double precision.
    pub strip_lengths: [usize; 2],
    pub block_lengths: [usize; 2],
    /// The sum of the heights of all fronts in this subtree.
    pub total_height: usize,
    /// The number of multiplications needed to factorise this subtree.
    pub work: f64,
}

pub enum Source {
    /// The triangles of a leaf, and the positions of each triangle's unknowns in the front.
    Triangles(Vec<u32>, Vec<u32>),
    Children(Box<[Front; 2]>),
}

/// The elimination order for one block of unknowns on one mesh.
pub struct Plan {
    pub(super) root: Front,
    /// For each unknown of the block, its index in the concatenated work vectors of the fronts, children first.
    pub(super) offsets: Vec<u32>,
    /// For each triangle in turn, its unknowns, counted from the start of the block.
    pub(super) unknowns: Vec<u32>,
}

impl Plan {
    /// The block has these `local_dofs` on a triangle, and begins at the unknown `first`. `free` says which of the
    /// block's unknowns are free.
    pub fn new(space: &Space, dissection: &Dissection, local_dofs: Range<usize>, first: usize, free: &[bool]) -> Self {
        let triangles = space.numbering.triangles.len();
        let mut unknowns: Vec<u32> = Vec::with_capacity(triangles * local_dofs.len());
        for triangle in 0..triangles {
            unknowns.extend(
                local_dofs.clone().map(|local_dof| (space.interior.unknown(triangle, local_dof) - first) as u32),
            );
        }
        Self::of_unknowns(unknowns, local_dofs.len(), dissection, free)
    }

    /// A plan for any numbering. `unknowns` lists `local_dofs` unknowns for each triangle in turn.
    pub fn of_unknowns(unknowns: Vec<u32>, local_dofs: usize, dissection: &Dissection, free: &[bool]) -> Self {
        let mut planner = Planner {
            unknowns: &unknowns,
            local_dofs,
            keys: Vec::new(),
            positions: vec![CONSTRAINED; free.len()],
            offsets: vec![CONSTRAINED; free.len()],
            next_offset: 0,
            boundaries: Vec::new(),
            members: Vec::new(),
        };
        let mut paths: Vec<[u64; 2]> = vec![[0, u64::MAX]; free.len()];
        planner.combine_paths(dissection, (0, 0), &mut paths);
        let key = |(unknown, ([any, all], &is_free)): (usize, (&[u64; 2], &bool))| {
            let height: u32 = u64::BITS - (any ^ all).leading_zeros();
            if is_free { u64::from(height) << 32 | unknown as u64 } else { NO_KEY }
        };
        planner.keys = paths.iter().zip(free).enumerate().map(key).collect();
        let root: Front = planner.front(dissection, 0);
        Self { root, offsets: planner.offsets, unknowns }
    }

    /// Whether the plan was made for these free unknowns.
    pub fn fits(&self, free: &[bool]) -> bool {
        self.offsets.iter().map(|&offset| offset != CONSTRAINED).eq(free.iter().copied())
    }

    /// The number of multiplications in a factorisation, divided by the number in a solve.
    pub fn work_ratio(&self) -> f64 {
        self.root.work / self.root.strip_lengths.iter().sum::<usize>() as f64
    }
}

/// The place of an unknown in the order of elimination. The lower half is the unknown's index. The upper half is
/// 64 minus the depth of the front that eliminates it, or 0 if that is a leaf.
///
/// The order of the indices puts velocities before pressures and φ before μ, so that no pivot is zero.
type Key = u64;

/// The key of an unknown that is not free. It comes after all others.
const NO_KEY: Key = Key::MAX;

struct Planner<'a> {
    unknowns: &'a [u32],
    local_dofs: usize,
    keys: Vec<Key>,
    /// The position of each unknown in the current leaf. It is `CONSTRAINED` for all others.
    positions: Vec<u32>,
    offsets: Vec<u32>,
    next_offset: usize,
    /// A stack of the boundary unknowns of the fronts whose parent is not planned yet.
    boundaries: Vec<Key>,
    /// The unknowns of the current front.
    members: Vec<Key>,
}

impl Planner<'_> {
    /// Small fronts cost more in overhead than they save in arithmetic. So a part is not split further once its
    /// triangles have at most this many local degrees of freedom in total.
    const LEAF_DOFS: usize = 128;

    fn halves<'d>(&self, part: &'d Dissection, depth: u32) -> Option<&'d [Dissection; 2]> {
        part.halves().filter(|_| part.triangle_count() * self.local_dofs > Self::LEAF_DOFS && depth < u64::BITS)
    }

    fn unknowns_of(&self, triangle: u32) -> &[u32] {
        &self.unknowns[triangle as usize * self.local_dofs..][..self.local_dofs]
    }

    /// The bits of a `path` tell, from the highest on, which half leads to a part. For each unknown, this combines the
    /// paths of its leaves by "or" and by "and". The first bit in which the two differ belongs to the smallest part that
    /// has all those leaves.
    fn combine_paths(&self, part: &Dissection, (path, depth): (u64, u32), paths: &mut [[u64; 2]]) {
        if let Some([first, second]) = self.halves(part, depth) {
            self.combine_paths(first, (path, depth + 1), paths);
            return self.combine_paths(second, (path | 1 << (63 - depth), depth + 1), paths);
        }
        part.for_each_leaf(&mut |triangles| {
            for &triangle in triangles {
                for &unknown in self.unknowns_of(triangle) {
                    let [any, all] = &mut paths[unknown as usize];
                    (*any, *all) = (*any | path, *all & path);
                }
            }
        });
    }

    /// The front of a part of the mesh. Its boundary unknowns are left on the stack.
    fn front(&mut self, part: &Dissection, depth: u32) -> Front {
        let source: Source = match self.halves(part, depth) {
            None => self.leaf(part),
            Some([first, second]) => {
                let start: usize = self.boundaries.len();
                let first: Front = self.front(first, depth + 1);
                let mut children: Box<[Front; 2]> = Box::new([first, self.front(second, depth + 1)]);
                self.merge(&mut children, start);
                Source::Children(children)
            }
        };
        let pivots: usize = self.members.partition_point(|key| key >> 32 <= u64::from(u64::BITS - depth));
        let shape = Shape { pivots, size: self.members.len() };
        for (&key, offset) in self.members[..pivots].iter().zip(self.next_offset + shape.padding()..) {
            self.offsets[key as u32 as usize] = offset as u32;
        }
        self.next_offset += shape.height();
        self.boundaries.extend_from_slice(&self.members[pivots..]);
        Front::new(shape, source)
    }

    fn leaf(&mut self, part: &Dissection) -> Source {
        let mut triangles: Vec<u32> = Vec::with_capacity(part.triangle_count());
        part.for_each_leaf(&mut |members| triangles.extend_from_slice(members));
        let mut positions: Vec<u32> = Vec::with_capacity(triangles.len() * self.local_dofs);
        triangles.iter().for_each(|&triangle| positions.extend_from_slice(self.unknowns_of(triangle)));
        self.members.resize(positions.len(), NO_KEY);
        let mut count: usize = 0;
        for &unknown in &positions {
            let key: Key = self.keys[unknown as usize];
            let position: u32 = if key == NO_KEY { CONSTRAINED } else { 0 };
            self.members[count] = key;
            count += usize::from(std::mem::replace(&mut self.positions[unknown as usize], position) != position);
        }
        self.members.truncate(count);
        self.members.sort_unstable();
        self.members.iter().zip(0..).for_each(|(&key, position)| self.positions[key as u32 as usize] = position);
        positions.iter_mut().for_each(|entry| *entry = self.positions[*entry as usize]);
        self.members.iter().for_each(|&key| self.positions[key as u32 as usize] = CONSTRAINED);
        Source::Triangles(triangles, positions)
    }

    /// Takes the boundary unknowns of two children off the stack, where they begin at `start`, and merges them.
    fn merge(&mut self, [first, second]: &mut [Front; 2], start: usize) {
        let lists: (&[Key], &[Key]) = self.boundaries[start..].split_at(first.shape.size - first.shape.pivots);
        let (mut in_first, mut in_second) = (vec![0; lists.0.len() + 1], vec![0; lists.1.len() + 1]);
        self.members.clear();
        let (mut i, mut j): (usize, usize) = (0, 0);
        while i < lists.0.len() || j < lists.1.len() {
            let (a, b): (Key, Key) = (*lists.0.get(i).unwrap_or(&NO_KEY), *lists.1.get(j).unwrap_or(&NO_KEY));
            (in_first[i], in_second[j]) = (self.members.len() as u32, self.members.len() as u32);
            self.members.push(a.min(b));
            (i, j) = (i + usize::from(a <= b), j + usize::from(b <= a));
        }
        in_first.pop();
        in_second.pop();
        (first.in_parent, second.in_parent) = (in_first, in_second);
        self.boundaries.truncate(start);
    }
}

impl Front {
    fn new(shape: Shape, source: Source) -> Self {
        let (mut strip_lengths, mut block_lengths) = (shape.strip_lengths(), shape.block_lengths());
        let (mut total_height, mut work) = (shape.height(), (shape.pivots * shape.size * shape.size) as f64);
        if let Source::Children(children) = &source {
            for child in children.iter() {
                for pass in 0..2 {
                    strip_lengths[pass] += child.strip_lengths[pass];
                    block_lengths[pass] += child.block_lengths[pass];
                }
                (total_height, work) = (total_height + child.total_height, work + child.work);
            }
        }
        Self { shape, source, in_parent: Vec::new(), strip_lengths, block_lengths, total_height, work }
    }
}
