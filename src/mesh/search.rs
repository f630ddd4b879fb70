//! Point location by descending the bisection forest, and the overlay of two meshes.

use std::hint::select_unpredictable;

use super::bisection::TreePath;
use super::grid::{CELL, LatticePoint};
use super::{Candidate, Grid, Mesh, TreeNode};
use crate::geometry::Point;

impl Mesh {
    /// The triangle that contains `point`, and the point's barycentric coordinates in it; `None` outside the box.
    pub fn locate(&self, point: Point) -> Option<(usize, [f64; 3])> {
        if !(0..2).all(|axis| (0.0..=self.grid.size()[axis]).contains(&point[axis])) {
            return None;
        }
        let position = self.grid.position(point);
        let first: usize = self.grid.cell_root(position);
        // The first two barycentric coordinates in a base triangle, whose legs are as long as a cell.
        let in_root = |root: usize| {
            let [a, b, c] = self.grid.root(root);
            let along =
                |end: LatticePoint, axis: usize| (position[axis] - c[axis] as f64) * (end[axis] - c[axis]) as f64;
            [(along(a, 0) + along(a, 1)) / (CELL * CELL) as f64, (along(b, 0) + along(b, 1)) / (CELL * CELL) as f64]
        };
        let [a, b] = in_root(first);
        let (mut tree_node, [mut a, mut b]) =
            if a + b <= 1.0 { (first, [a, b]) } else { (first + 1, in_root(first + 1)) };
        loop {
            match self.forest[tree_node] {
                TreeNode::Triangle(index) => return Some((index as usize, self.barycentric(index as usize, point))),
                TreeNode::Halves(first) => {
                    let (is_second, c, gap) = (a < b, 1.0 - a - b, (a - b).abs());
                    (a, b) = (select_unpredictable(is_second, gap, c), select_unpredictable(is_second, c, gap));
                    tree_node = first as usize + usize::from(is_second);
                }
            }
        }
    }

    /// Whether this mesh has bisected a triangle.
    pub fn splits(&self, triangle: &Candidate) -> bool {
        match self.forest[self.tree_node(triangle.path)] {
            TreeNode::Triangle(_) => false,
            TreeNode::Halves(_) if triangle.level == triangle.path.depth => true,
            // The triangle counts as finer than it is.
            TreeNode::Halves(_) => {
                self.locate(triangle.centre).is_some_and(|(found, _)| self.levels[found] > triangle.level)
            }
        }
    }

    /// The node of the bisection forest at the end of a path, or the leaf at which the path leaves this mesh.
    pub(super) fn tree_node(&self, TreePath { root, depth, turns }: TreePath) -> usize {
        let mut node: usize = root;
        for level in 0..depth {
            let TreeNode::Halves(first) = self.forest[node] else { break };
            node = first as usize + (turns >> level & 1) as usize;
        }
        node
    }

    /// Evaluates a linear field, given at the vertices, at barycentric coordinates in a triangle.
    #[inline]
    pub fn interpolate(&self, values: &[f64], triangle: usize, weights: [f64; 3]) -> f64 {
        self.corners(triangle).iter().zip(weights).map(|(&vertex, weight)| weight * values[vertex]).sum()
    }

    /// The point with these barycentric coordinates in a triangle.
    #[inline]
    pub fn point_in(&self, triangle: usize, weights: [f64; 3]) -> Point {
        let [a, b, c] = self.corner_points(triangle);
        a + (b - a) * weights[1] + (c - a) * weights[2]
    }

    /// The barycentric coordinates of `point` in a triangle.
    #[inline]
    pub fn barycentric(&self, triangle: usize, point: Point) -> [f64; 3] {
        let [a, b, c] = self.corner_points(triangle);
        let (a, b, c) = (a - point, b - point, c - point);
        let areas = [b.perp(&c), c.perp(&a), a.perp(&b)];
        let whole: f64 = areas.iter().sum();
        [areas[0] / whole, areas[1] / whole, areas[2] / whole]
    }
}

/// All pairs of overlapping triangles of two meshes on one grid. In each pair one contains the other.
pub fn overlay(first: &Mesh, second: &Mesh) -> Vec<[usize; 2]> {
    // Both meshes list their triangles in the same depth-first order, so it is enough to compare accumulated areas.
    let area = |mesh: &Mesh, triangle: usize| 1u64 << (Grid::DEEPEST_LEVEL - mesh.levels[triangle]);
    let mut pairs: Vec<[usize; 2]> = Vec::with_capacity(first.levels.len().max(second.levels.len()));
    let (mut at, mut covered) = ([0usize; 2], [0u64; 2]);
    while at[0] < first.levels.len() {
        pairs.push(at);
        let areas: [u64; 2] = [area(first, at[0]), area(second, at[1])];
        for k in 0..2 {
            covered[k] += areas[0].min(areas[1]);
            if covered[k] == areas[k] {
                (at[k], covered[k]) = (at[k] + 1, 0);
            }
        }
    }
    pairs
}
