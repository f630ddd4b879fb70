//! Conforming triangle meshes of a rectangle, graded by newest-vertex bisection.
//!
//! A mesh is immutable. Adaptation builds a new mesh on the same [`Grid`]. So of any two overlapping triangles of two
//! meshes one contains the other, and fields are transferred through the meshes' [`overlay`].

mod bisection;
mod builder;
mod cell_grid;
mod dissection;
mod grid;
mod level_field;
mod periodic;
mod search;
mod segments;
mod size_field;
mod subtrees;
#[cfg(test)]
mod tests;
mod union_find;
mod vtk_image;

pub use bisection::Candidate;
pub use cell_grid::CellGrid;
pub use dissection::Dissection;
pub use grid::Grid;
pub use level_field::LevelField;
pub use search::overlay;
pub use segments::{ClosestPoint, Segments};
pub use size_field::{SizeField, SizeRequest};
pub use subtrees::Subtree;
pub use union_find::UnionFind;
pub use vtk_image::{ImageValues, VtkImage, xml_attribute};

use crate::geometry::{Point, Side};

/// An edge on the boundary of the box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BoundaryEdge {
    pub side: Side,
    pub triangle: usize,
    /// The edge runs from this corner of the triangle to the next.
    pub corner: usize,
}

/// A node of the bisection forest.
#[derive(Clone, Copy, Debug, PartialEq)]
enum TreeNode {
    Triangle(u32),
    /// The index of the first half; the second follows it.
    Halves(u32),
}

/// The *nodes* of a mesh are its vertices, followed by the midpoints of its edges.
#[derive(Debug, PartialEq)]
pub struct Mesh {
    grid: Grid,
    vertices: Vec<Point>,
    edges: Vec<[u32; 2]>,
    triangles: Vec<[u32; 6]>,
    levels: Vec<u8>,
    boundary_edges: Vec<BoundaryEdge>,
    /// The pairs `[image, master]` of periodic nodes, sorted by image.
    periodic_images: Vec<[usize; 2]>,
    forest: Vec<TreeNode>,
}

impl Mesh {
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    pub fn vertices(&self) -> &[Point] {
        &self.vertices
    }

    /// The two vertices of each edge.
    pub fn edges(&self) -> &[[u32; 2]] {
        &self.edges
    }

    /// The nodes of each triangle: its corners anticlockwise, then the midpoints of edges 01, 12 and 20.
    pub fn triangles(&self) -> &[[u32; 6]] {
        &self.triangles
    }

    /// The refinement level of each triangle: the number of bisections that lead to it from the base grid.
    pub fn levels(&self) -> &[u8] {
        &self.levels
    }

    pub fn boundary_edges(&self) -> &[BoundaryEdge] {
        &self.boundary_edges
    }

    /// The memory that the mesh occupies.
    pub fn bytes(&self) -> usize {
        // The bisection forest has two nodes of eight bytes for each triangle.
        let forest = 16 * self.triangles().len();
        size_of_val(self.vertices())
            + size_of_val(self.edges())
            + size_of_val(self.triangles())
            + size_of_val(self.levels())
            + size_of_val(self.boundary_edges())
            + forest
    }

    pub fn node_count(&self) -> usize {
        self.vertices.len() + self.edges.len()
    }

    pub fn node(&self, node: usize) -> Point {
        match node.checked_sub(self.vertices.len()) {
            None => self.vertices[node],
            Some(edge) => {
                let [a, b] = self.edges[edge].map(|vertex| self.vertices[vertex as usize]);
                nalgebra::center(&a, &b)
            }
        }
    }

    /// The indices of a triangle's three vertices.
    #[inline]
    pub fn corners(&self, triangle: usize) -> [usize; 3] {
        let [a, b, c, ..] = self.triangles[triangle];
        [a as usize, b as usize, c as usize]
    }

    #[inline]
    pub fn corner_points(&self, triangle: usize) -> [Point; 3] {
        let [a, b, c] = self.corners(triangle);
        [self.vertices[a], self.vertices[b], self.vertices[c]]
    }

    #[inline]
    pub fn centre(&self, triangle: usize) -> Point {
        centroid(self.corner_points(triangle))
    }

    #[inline]
    pub fn area(&self, triangle: usize) -> f64 {
        self.grid.area(self.levels[triangle])
    }

    /// √(2·area)
    #[inline]
    pub fn size(&self, triangle: usize) -> f64 {
        self.grid.triangle_size(self.levels[triangle])
    }

    /// The nodes at the start, midpoint and end of a boundary edge.
    pub fn boundary_nodes(&self, edge: &BoundaryEdge) -> [usize; 3] {
        [edge.corner, edge.corner + 3, (edge.corner + 1) % 3].map(|k| self.triangles[edge.triangle][k] as usize)
    }
}

fn centroid([a, b, c]: [Point; 3]) -> Point {
    Point::from((a.coords + b.coords + c.coords) / 3.0)
}
