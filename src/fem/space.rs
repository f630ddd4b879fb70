//! A mesh prepared for assembly: the unknowns and the geometry of its triangles, in batches for the vector unit.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use nalgebra::Vector2;
use rayon::prelude::*;

use super::element::{SLOTS, slots};
use super::{Field, Layout};
use crate::mesh::{Mesh, Point, Side};

/// The number of elements in a batch: as many as the widest vector register holds.
pub(super) const BATCH: usize = 8;

/// One number for each element of a batch.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub(super) struct Pack(pub [f64; BATCH]);

pub(super) struct Batch {
    /// The gradients of the second and third barycentric coordinate, then the measure.
    pub geometry: [Pack; 5],
    pub unknowns: [[u32; BATCH]; SLOTS],
}

/// Elements to integrate over: all triangles, or the edges of one side. An edge is its triangle, turned so that
/// the edge comes first. The last batch is filled with elements of measure zero.
pub struct Patch {
    pub(super) batches: Vec<Batch>,
    /// The triangle of each element.
    pub(super) triangles: Vec<usize>,
}

/// The values of a state at the unknowns of each batch of a patch.
pub struct Gathered(pub(super) Vec<[Pack; SLOTS]>);

impl Patch {
    /// An element is a triangle, its first corner, and its measure.
    fn new(mesh: &Mesh, elements: &[(usize, usize, f64)]) -> Self {
        let batch = |elements: &[(usize, usize, f64)]| {
            let mut batch = Batch { geometry: Default::default(), unknowns: [[0; BATCH]; SLOTS] };
            for (lane, &(triangle, first, measure)) in elements.iter().enumerate() {
                let slopes: [Vector2<f64>; 3] = slopes(mesh, triangle);
                let [b, c]: [Vector2<f64>; 2] = [1, 2].map(|k| slopes[(first + k) % 3]);
                for (pack, value) in batch.geometry.iter_mut().zip([b.x, b.y, c.x, c.y, measure]) {
                    pack.0[lane] = value;
                }
                for (slot, unknown) in batch.unknowns.iter_mut().zip(unknowns(mesh, triangle, first)) {
                    slot[lane..].fill(unknown);
                }
            }
            batch
        };
        Self {
            batches: elements.par_chunks(BATCH).with_min_len(256).map(batch).collect(),
            triangles: elements.iter().map(|element| element.0).collect(),
        }
    }

    pub fn gather(&self, values: &[f64]) -> Gathered {
        Gathered(self.batches.par_iter().with_min_len(256).map(|batch| batch.gather(values)).collect())
    }

    /// The unknown in one slot of an element.
    pub fn unknown(&self, element: usize, slot: usize) -> usize {
        self.batches[element / BATCH].unknowns[slot][element % BATCH] as usize
    }
}

impl Batch {
    #[inline(always)]
    pub fn gather(&self, values: &[f64]) -> [Pack; SLOTS] {
        let mut packs: [Pack; SLOTS] = Zeroable::zeroed();
        for (pack, unknowns) in packs.iter_mut().zip(&self.unknowns) {
            for (value, &unknown) in pack.0.iter_mut().zip(unknowns) {
                *value = values[unknown as usize];
            }
        }
        packs
    }
}

/// The gradients of a triangle's barycentric coordinates.
pub fn slopes(mesh: &Mesh, triangle: usize) -> [Vector2<f64>; 3] {
    let [a, b, c]: [Point; 3] = mesh.corner_points(triangle);
    let scale: f64 = 1.0 / (b - a).perp(&(c - a));
    [c - b, a - c, b - a].map(|edge| Vector2::new(-edge.y, edge.x) * scale)
}

fn unknowns(mesh: &Mesh, triangle: usize, first: usize) -> [u32; SLOTS] {
    let nodes: [u32; 6] = std::array::from_fn(|k| mesh.triangles()[triangle][k / 3 * 3 + (k + first) % 3]);
    let mut unknowns: [u32; SLOTS] = [0; SLOTS];
    for field in Field::ALL {
        let start: u32 = Layout::of(mesh).range(field).start as u32;
        for (k, unknown) in unknowns[slots(field)].iter_mut().enumerate() {
            *unknown = start + if field == Field::Velocity { 2 * nodes[k / 2] + k as u32 % 2 } else { nodes[k] };
        }
    }
    unknowns
}

pub struct Space {
    pub mesh: Arc<Mesh>,
    pub layout: Layout,
    pub interior: Patch,
    /// In the order of [`Side::ALL`].
    pub sides: [Patch; 4],
    pub vertex_areas: Vec<f64>,
}

impl Space {
    pub fn new(mesh: Arc<Mesh>) -> Self {
        let triangles: Vec<(usize, usize, f64)> = (0..mesh.triangles().len()).map(|t| (t, 0, mesh.area(t))).collect();
        let sides: [Patch; 4] = Side::ALL.map(|side| {
            let edges = mesh.rim().iter().filter(|edge| edge.side == side).map(|edge| {
                let [start, _, end]: [usize; 3] = mesh.rim_nodes(edge);
                (edge.triangle, edge.corner, (mesh.node(end) - mesh.node(start)).norm())
            });
            Patch::new(&mesh, &edges.collect::<Vec<_>>())
        });
        let interior: Patch = Patch::new(&mesh, &triangles);
        Self { layout: Layout::of(&mesh), interior, sides, vertex_areas: vertex_areas(&mesh), mesh }
    }
}

/// The integral of each vertex's linear shape function.
pub fn vertex_areas(mesh: &Mesh) -> Vec<f64> {
    let mut areas: Vec<f64> = vec![0.0; mesh.vertices().len()];
    for triangle in 0..mesh.triangles().len() {
        let share: f64 = mesh.area(triangle) / 3.0;
        mesh.corners(triangle).into_iter().for_each(|vertex| areas[vertex] += share);
    }
    areas
}
