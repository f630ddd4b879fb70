//! The finite element space: a mesh with its degrees of freedom, prepared for assembly.

use std::sync::Arc;

use super::field::FieldSet;
use super::fields::Layout;
use super::linear::vertex_areas;
use super::patch::{Numbering, Patch, Piece};
use crate::geometry::{Point, Side};
use crate::mesh::{BoundaryEdge, Mesh};

pub struct Space {
    pub mesh: Arc<Mesh>,
    pub layout: Layout,
    pub numbering: Numbering,
    pub interior: Patch,
    /// The edges on the sides of the box.
    pub boundary_edges: Vec<BoundaryFacet>,
    /// The lumped area of each vertex.
    pub vertex_areas: Vec<f64>,
}

/// An edge on a side of the box. `nodes` and `points` list its start, midpoint and end.
pub struct BoundaryFacet {
    pub side: Side,
    pub nodes: [usize; 3],
    pub points: [Point; 3],
    /// The interval that is integrated over, as fractions of the edge's length from its start.
    ends: [f64; 2],
    piece: Piece,
}

impl BoundaryFacet {
    /// The integral over the interval `ends` of the parabola with these values at the nodes, by Simpson's rule.
    pub fn integral(&self, [start, middle, end]: [f64; 3]) -> f64 {
        let at =
            |s: f64| (1.0 - s) * (1.0 - 2.0 * s) * start + 4.0 * s * (1.0 - s) * middle + s * (2.0 * s - 1.0) * end;
        let [from, to] = self.ends;
        self.piece.measure * (at(from) + 4.0 * at(from.midpoint(to)) + at(to)) / 6.0
    }
}

/// A boundary edge, the index of its cell, and the interval that is integrated over, as fractions of its length.
pub(super) struct BoundaryPart<'a> {
    pub edge: &'a BoundaryEdge,
    pub cell: usize,
    pub ends: [f64; 2],
}

impl Space {
    /// A space on the whole box. The unknowns of periodic images are not used.
    pub fn new(mesh: Arc<Mesh>, set: FieldSet) -> Self {
        let triangles: Vec<usize> = (0..mesh.triangles().len()).collect();
        let areas: Vec<f64> = triangles.iter().map(|&triangle| mesh.area(triangle)).collect();
        let to_masters = |nodes: &[u32; 6]| nodes.map(|node| mesh.periodic_master(node as usize) as u32);
        let numbering = Numbering { triangles, nodes: mesh.triangles().iter().map(to_masters).collect() };
        let boundary_edges: Vec<BoundaryPart> = mesh
            .boundary_edges()
            .iter()
            .map(|edge| BoundaryPart { edge, cell: edge.triangle, ends: [0.0, 1.0] })
            .collect();
        Self::with_numbering(&mesh, Layout::of(&mesh, set), numbering, &areas, &boundary_edges, vertex_areas(&mesh))
    }

    pub(super) fn with_numbering(
        mesh: &Arc<Mesh>,
        layout: Layout,
        numbering: Numbering,
        measures: &[f64],
        parts: &[BoundaryPart],
        vertex_areas: Vec<f64>,
    ) -> Self {
        let facet = |part @ &BoundaryPart { edge, cell, ends }: &BoundaryPart| BoundaryFacet {
            ends,
            piece: part.piece(mesh),
            side: edge.side,
            nodes: [edge.corner, edge.corner + 3, (edge.corner + 1) % 3].map(|k| numbering.nodes[cell][k] as usize),
            points: mesh.boundary_nodes(edge).map(|node| mesh.node(node)),
        };
        let (interior, boundary_edges) =
            (Patch::whole(mesh, &layout, &numbering, measures), parts.iter().map(facet).collect());
        Self { mesh: mesh.clone(), layout, numbering, interior, boundary_edges, vertex_areas }
    }

    pub fn patch_of(&self, edges: &[&BoundaryFacet]) -> Patch<true> {
        let pieces: Vec<Piece> = edges.iter().map(|edge| edge.piece).collect();
        Patch::cut(&self.mesh, &self.layout, &self.numbering, &pieces)
    }
}

impl BoundaryPart<'_> {
    fn piece(&self, mesh: &Mesh) -> Piece {
        let [start, end] = self.ends.map(|fraction| on_edge(self.edge.corner, (self.edge.corner + 1) % 3, fraction));
        let [first, _, last] = mesh.boundary_nodes(self.edge).map(|node| mesh.node(node));
        let measure = (last - first).norm() * (self.ends[1] - self.ends[0]);
        Piece { cell: self.cell, corners: [start, end, end], measure, normal: [0.0; 2] }
    }
}

/// The barycentric coordinates of the point at a fraction of the way from one corner to another.
#[inline]
pub(super) fn on_edge(from: usize, to: usize, fraction: f64) -> [f64; 3] {
    // Looking the corners up is several times as fast as storing the weights at computed indices.
    static CORNERS: [[f64; 3]; 3] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    let weight = |k: usize| CORNERS[from][k] * (1.0 - fraction) + CORNERS[to][k] * fraction;
    [weight(0), weight(1), weight(2)]
}
