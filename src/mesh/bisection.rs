//! Mesh generation by newest-vertex bisection (Mitchell, "A comparison of adaptive refinement techniques for elliptic
//! problems", ACM Trans. Math. Softw. 15, 1989).
//!
//! A mesh is determined by the set of its vertices: a triangle is split if the midpoint of its first edge is in the
//! set. The mesh is conforming (has no hanging nodes) if, for each vertex, the set also contains the four lattice
//! points that surround it at the spacing on which that vertex first appears.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::builder::{Builder, Splits};
use super::grid::{CELL, LatticePoint, halves, midpoint};
use super::{Grid, Mesh, centroid};
use crate::geometry::Point;
use crate::simd::larger;

/// A triangle that could be bisected.
pub struct Candidate {
    pub centre: Point,
    /// The distance from the centre to the farthest corner.
    pub radius: f64,
    pub level: u8,
    pub path: TreePath,
}

/// The way from a base triangle to a triangle inside it. It is the same in all meshes on a grid.
#[derive(Clone, Copy)]
pub struct TreePath {
    pub(super) root: usize,
    pub(super) depth: u8,
    /// Bit k tells which half the bisection at level k leads to.
    pub(super) turns: u64,
}

impl Mesh {
    /// The coarsest conforming mesh in which no triangle is `too_coarse`, if it has at most `vertex_limit` vertices.
    pub fn graded(grid: Grid, vertex_limit: usize, too_coarse: impl Fn(&Candidate) -> bool + Sync) -> Option<Mesh> {
        Self::graded_unless(grid, vertex_limit, too_coarse, &|| false)
    }

    /// Like [`graded`](Self::graded), but gives up early once `is_stopped`.
    pub fn graded_unless(
        grid: Grid,
        vertex_limit: usize,
        too_coarse: impl Fn(&Candidate) -> bool + Sync,
        is_stopped: &dyn Fn() -> bool,
    ) -> Option<Mesh> {
        if grid.root_count() / 2 > vertex_limit {
            return None;
        }
        // Each new vertex splits at most two triangles.
        let budget = AtomicUsize::new(vertex_limit.saturating_mul(2));
        let of_root = |root: usize| {
            let mut midpoints: Vec<LatticePoint> = Vec::new();
            let mut pending: Vec<([LatticePoint; 3], u8, u64)> = Vec::with_capacity(usize::from(Grid::DEEPEST_LEVEL));
            pending.push((grid.root(root), 0, 0));
            while let Some((points, level, turns)) = pending.pop() {
                let corners = [grid.point(points[0]), grid.point(points[1]), grid.point(points[2])];
                let centre = centroid(corners);
                let radius = corners.iter().map(|corner| (corner - centre).norm_squared()).fold(0.0, larger).sqrt();
                let path = TreePath { root, depth: level, turns };
                if level < Grid::DEEPEST_LEVEL && too_coarse(&Candidate { centre, radius, level, path }) {
                    midpoints.push(midpoint(points[0], points[1]));
                    let [first, second] = halves(points);
                    pending.extend([(first, level + 1, turns), (second, level + 1, turns | 1 << level)]);
                    if midpoints.len() > budget.load(Ordering::Relaxed) {
                        return None;
                    }
                }
            }
            budget
                .fetch_update(Ordering::Relaxed, Ordering::Relaxed, |budget| budget.checked_sub(midpoints.len()))
                .ok()?;
            Some(midpoints)
        };
        let midpoints: Vec<Vec<LatticePoint>> =
            (0..grid.root_count()).into_par_iter().map(of_root).collect::<Option<_>>()?;
        let mut splits: Splits = Splits::default();
        splits.reserve(midpoints.iter().map(Vec::len).sum());
        for point in midpoints.into_iter().take_while(|_| !is_stopped()).flatten() {
            insert_conforming(&grid, &mut splits, point);
        }
        if splits.len() > vertex_limit || is_stopped() {
            return None;
        }
        Some(Builder::build(grid, &splits)).filter(|mesh| mesh.vertices.len() <= vertex_limit)
    }

    /// The mesh with these [`levels`](Self::levels); `None` if no conforming mesh on the grid has them.
    pub fn with_levels(grid: Grid, levels: &[u8]) -> Option<Mesh> {
        if grid.root_count() > levels.len() {
            return None;
        }
        let mut splits: Splits = Splits::default();
        let mut pending: Vec<([LatticePoint; 3], u8)> =
            (0..grid.root_count()).rev().map(|root| (grid.root(root), 0)).collect();
        for &wanted in levels {
            let (mut points, level) = pending.pop()?;
            if !(level..=Grid::DEEPEST_LEVEL).contains(&wanted) {
                return None;
            }
            for deeper in level + 1..=wanted {
                insert_conforming(&grid, &mut splits, midpoint(points[0], points[1]));
                let [first, second] = halves(points);
                pending.push((second, deeper));
                points = first;
            }
            if splits.len() > levels.len() {
                return None;
            }
        }
        Some(Builder::build(grid, &splits)).filter(|mesh| mesh.levels == levels)
    }

    /// The grid itself, with no triangle bisected.
    pub fn coarsest(grid: Grid) -> Mesh {
        Builder::build(grid, &Splits::default())
    }
}

/// Adds a vertex and, recursively, the vertices that keep it from being a hanging node.
fn insert_conforming(grid: &Grid, splits: &mut Splits, point: LatticePoint) {
    let [x, y] = point;
    let step: i64 = 1 << (x | y | CELL).trailing_zeros();
    if step == CELL || !grid.contains(point) {
        return;
    }
    let count: usize = splits.len();
    if *splits.entry(point).or_insert(count as u32) != count as u32 {
        return;
    }
    let centres_a_square = x & y & step != 0;
    let around: [LatticePoint; 4] =
        if centres_a_square { [[1, 1], [1, -1], [-1, 1], [-1, -1]] } else { [[1, 0], [-1, 0], [0, 1], [0, -1]] };
    for [dx, dy] in around {
        insert_conforming(grid, splits, [x + dx * step, y + dy * step]);
    }
    for image in (0..2).filter_map(|axis| grid.periodic_image(point, axis)) {
        insert_conforming(grid, splits, image);
    }
}
