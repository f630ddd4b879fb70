//! The active mesh of a cut finite element method (CutFEM): the triangles that contain fluid, where the level set ψ is
//! positive. See Burman, Claus, Hansbo, Larson and Massing, "CutFEM: Discretizing geometry and partial differential
//! equations", Int. J. Numer. Meth. Engng 104 (2015).
//!
//! A cut cell keeps all its nodes. The nodes in the solid are ghost nodes, which extend the fluid's polynomials to the
//! wall. Where fluid lies on both sides of a thin solid, each side has its own ghost node, so that nothing leaks.
//!
//! A *cell* is a triangle of the active mesh. Its index is its position in [`Numbering::triangles`].

use std::sync::Arc;

use super::cut::{CutCell, LumpedVolumes};
use super::patch::Numbering;
use super::space::BoundaryPart;
use crate::geometry::{Point, Side};
use crate::mesh::{Mesh, UnionFind};

/// Forms are integrated over the fluid part of a cut cell, and with this small weight over the whole cell too. That
/// keeps the equations of the ghost nodes non-singular, however thin the fluid part is.
pub const GHOST_WEIGHT: f64 = 1e-5;

pub struct ActiveMesh {
    pub mesh: Arc<Mesh>,
    /// ψ at the vertices of the mesh.
    pub psi: Vec<f64>,
    /// The cells and their nodes. Vertices are numbered before edge midpoints.
    pub numbering: Numbering,
    /// For each node of the active mesh, the node of the full mesh at the same position.
    pub origins: Vec<usize>,
    /// The cut cells, each with its cell index.
    pub cuts: Vec<(usize, CutCell)>,
    /// The lumped volume of fluid at each vertex; 0 at a ghost node.
    pub volumes: Vec<f64>,
}

/// An edge on a side of the box that touches fluid.
pub struct Facet {
    pub side: Side,
    /// Its start, midpoint and end.
    pub nodes: [usize; 3],
    pub middle: Point,
    pub length: f64,
    /// The interval of the edge that lies in the fluid, as fractions of the edge's length from its start.
    pub fluid_interval: [f64; 2],
}

/// A quadrature point of a reacting surface.
#[derive(Clone, Copy)]
pub struct WallPoint {
    /// The index of the cell that contains the point.
    pub cell: usize,
    /// The barycentric coordinates of the point.
    pub on_wall: [f64; 3],
    /// The barycentric coordinates at which the concentrations for the rate law are evaluated.
    pub in_fluid: [f64; 3],
    /// The quadrature weight.
    pub length: f64,
}

impl ActiveMesh {
    pub fn new(mesh: &Arc<Mesh>, psi: Vec<f64>) -> Self {
        let has_fluid = |triangle: &usize| mesh.corners(*triangle).iter().any(|&vertex| psi[vertex] > 0.0);
        let triangles: Vec<usize> = (0..mesh.triangles().len()).filter(has_fluid).collect();
        let cut_at = |(cell, &triangle): (usize, &usize)| Some((cell, CutCell::of(mesh, &psi, triangle)?));
        let cuts: Vec<(usize, CutCell)> = triangles.iter().enumerate().filter_map(cut_at).collect();
        let (numbering, origins) = number_nodes(mesh, &psi, triangles, &cuts);
        let on_mesh: Vec<f64> = LumpedVolumes::new(mesh, &psi).fluid;
        let volumes: Vec<f64> = origins.iter().map_while(|&origin| on_mesh.get(origin).copied()).collect();
        Self { mesh: mesh.clone(), psi, numbering, origins, cuts, volumes }
    }

    /// The number of vertices, ghost nodes included.
    pub fn vertex_count(&self) -> usize {
        self.volumes.len()
    }

    /// The number of triangles that contain fluid.
    pub fn cell_count(&self) -> usize {
        self.numbering.triangles.len()
    }

    /// The value of the level set ψ at a node.
    pub fn level(&self, node: usize) -> f64 {
        let origin = self.origins[node];
        match origin.checked_sub(self.psi.len()) {
            None => self.psi[origin],
            Some(edge) => self.mesh.edges()[edge].iter().map(|&end| 0.5 * self.psi[end as usize]).sum(),
        }
    }

    /// The indices of a cell's three vertices.
    #[inline]
    pub fn corners(&self, cell: usize) -> [usize; 3] {
        let [a, b, c, ..] = self.numbering.nodes[cell];
        [a as usize, b as usize, c as usize]
    }

    /// The cell index of a triangle of the full mesh; `None` if the triangle contains no fluid.
    pub fn cell_of(&self, triangle: usize) -> Option<usize> {
        self.numbering.triangles.binary_search(&triangle).ok()
    }

    /// The vertex of a cell at which ψ is largest.
    pub fn deepest_fluid_corner(&self, cell: usize) -> usize {
        let [a, b, c] = self.corners(cell);
        [b, c].into_iter().fold(a, |best, other| if self.level(other) > self.level(best) { other } else { best })
    }

    /// Maps each ghost vertex to a neighbouring vertex in the fluid, and every other vertex to itself.
    pub fn fluid_neighbours(&self) -> Vec<usize> {
        let mut neighbours: Vec<usize> = (0..self.vertex_count()).collect();
        for &(cell, _) in &self.cuts {
            for ghost in self.corners(cell).into_iter().filter(|&vertex| self.level(vertex) <= 0.0) {
                neighbours[ghost] = self.deepest_fluid_corner(cell);
            }
        }
        neighbours
    }

    /// The connected components of the fluid.
    pub fn components(&self) -> UnionFind {
        let links = (0..self.cell_count()).map(|cell| self.corners(cell)).flat_map(|[a, b, c]| [[a, b], [a, c]]);
        UnionFind::new(self.vertex_count(), links)
    }

    /// Evaluates a linear field, given at the vertices, at barycentric coordinates in a cell. An empty field is 0.
    #[inline]
    pub fn interpolate(&self, values: &[f64], cell: usize, weights: [f64; 3]) -> f64 {
        self.corners(cell)
            .iter()
            .zip(weights)
            .map(|(&vertex, weight)| weight * values.get(vertex).unwrap_or(&0.0))
            .sum()
    }

    pub fn facets(&self) -> Vec<Facet> {
        let facet = |BoundaryPart { edge, cell, ends }: BoundaryPart| {
            let [start, middle, end] = self.mesh.boundary_nodes(edge).map(|node| self.mesh.node(node));
            let local_dofs = [edge.corner, edge.corner + 3, (edge.corner + 1) % 3];
            let nodes = local_dofs.map(|local_dof| self.numbering.nodes[cell][local_dof] as usize);
            Facet { side: edge.side, nodes, middle, length: (end - start).norm(), fluid_interval: ends }
        };
        self.boundary().into_iter().map(facet).collect()
    }

    pub(super) fn boundary(&self) -> Vec<BoundaryPart<'_>> {
        let part = |edge| {
            let [start, _, end] = self.mesh.boundary_nodes(edge);
            let (start, end) = (self.psi[start], self.psi[end]);
            let ends = match (start > 0.0, end > 0.0) {
                (true, true) => [0.0, 1.0],
                (true, false) => [0.0, start / (start - end)],
                (false, true) => [start / (start - end), 1.0],
                (false, false) => return None,
            };
            Some(BoundaryPart { edge, cell: self.cell_of(edge.triangle)?, ends })
        };
        self.mesh.boundary_edges().iter().filter_map(part).collect()
    }
}

/// Numbers the nodes, vertices before midpoints, and returns the numbering and [`ActiveMesh::origins`]. Two cells share
/// the nodes of an edge only if fluid can cross that edge.
fn number_nodes(mesh: &Mesh, psi: &[f64], triangles: Vec<usize>, cuts: &[(usize, CutCell)]) -> (Numbering, Vec<usize>) {
    const UNNUMBERED: u32 = u32::MAX;
    let mut nodes: Vec<[u32; 6]> = vec![[0; 6]; triangles.len()];
    let mut origins: Vec<usize> = Vec::with_capacity(mesh.node_count());
    // The number of each node of the mesh, and after those the number of each group of ghost vertices.
    let mut numbers: Vec<u32> = vec![UNNUMBERED; mesh.node_count() + 3 * cuts.len()];
    let mut number_of = |key: Option<usize>, origin: usize| {
        let mut unshared: u32 = UNNUMBERED;
        let number: &mut u32 = key.map_or(&mut unshared, |key| &mut numbers[key]);
        if *number == UNNUMBERED {
            *number = origins.len() as u32;
            origins.push(origin);
        }
        *number
    };
    let (mut ghosts, mut cuts_before) = (shared_corners(mesh, psi, cuts), 0);
    for (cell, &triangle) in triangles.iter().enumerate() {
        for (k, vertex) in mesh.corners(triangle).into_iter().enumerate() {
            let origin: usize = mesh.periodic_master(vertex);
            let key = if psi[vertex] > 0.0 { origin } else { mesh.node_count() + ghosts.root(3 * cuts_before + k) };
            nodes[cell][k] = number_of(Some(key), origin);
        }
        cuts_before += usize::from(cuts.get(cuts_before).is_some_and(|&(cut_cell, _)| cut_cell == cell));
    }
    for (cell, &triangle) in triangles.iter().enumerate() {
        let is_fluid: [bool; 3] = mesh.corners(triangle).map(|vertex| psi[vertex] > 0.0);
        for k in 0..3 {
            let origin: usize = mesh.periodic_master(mesh.triangles()[triangle][k + 3] as usize);
            nodes[cell][k + 3] = number_of((is_fluid[k] || is_fluid[(k + 1) % 3]).then_some(origin), origin);
        }
    }
    (Numbering { triangles, nodes }, origins)
}

/// Groups the corners that cut cells share along the edges that the wall crosses. Corner k of the cut cell with the
/// index i in `cuts` has the index 3i + k.
fn shared_corners(mesh: &Mesh, psi: &[f64], cuts: &[(usize, CutCell)]) -> UnionFind {
    let mut first_seen: Vec<Option<[u32; 2]>> = vec![None; mesh.edges().len()];
    let mut links: Vec<[usize; 2]> = Vec::with_capacity(2 * cuts.len());
    for (index, (_, cut)) in cuts.iter().enumerate() {
        let nodes = mesh.triangles()[cut.triangle].map(|node| node as usize);
        for corner in (0..3).filter(|&k| (psi[nodes[k]] > 0.0) != (psi[nodes[(k + 1) % 3]] > 0.0)) {
            let ends: [usize; 2] = [corner, (corner + 1) % 3].map(|k| 3 * index + k);
            let edge: usize = mesh.periodic_master(nodes[corner + 3]) - psi.len();
            // The neighbour traverses the edge in the opposite direction.
            if let Some([start, end]) = first_seen[edge].replace(ends.map(|end| end as u32)) {
                links.extend([[ends[0], end as usize], [ends[1], start as usize]]);
            }
        }
    }
    UnionFind::new(3 * cuts.len(), links.into_iter())
}
