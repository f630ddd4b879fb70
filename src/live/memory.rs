//! Counting the memory of snapshots that share meshes and scenes.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Snapshot;
use crate::mesh::Mesh;
use crate::scene::{Action, Event, Outline, Scene, Shape};

/// The bytes held by a set of snapshots, with each shared part counted once.
#[derive(Default)]
pub struct Ledger {
    /// The number of holders of each part, by its address.
    holders: FxHashMap<usize, usize>,
    bytes: usize,
}

impl Ledger {
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn add(&mut self, snapshot: &Snapshot) {
        for (address, bytes) in parts(snapshot) {
            let holders: &mut usize = self.holders.entry(address).or_default();
            *holders += 1;
            if *holders == 1 {
                self.bytes += bytes;
            }
        }
    }

    pub fn remove(&mut self, snapshot: &Snapshot) {
        for (address, bytes) in parts(snapshot) {
            match self.holders.remove(&address) {
                Some(1) => self.bytes -= bytes,
                Some(holders) => _ = self.holders.insert(address, holders - 1),
                None => {}
            }
        }
    }
}

/// The address and size of each allocation behind a snapshot.
fn parts(Snapshot { state, scene, constants }: &Snapshot) -> [(usize, usize); 4] {
    [
        (Arc::as_ptr(state).addr(), size_of_val(&**state) + size_of_val(&state.fields.values[..])),
        (Arc::as_ptr(&state.mesh).addr(), mesh_bytes(&state.mesh)),
        (Arc::as_ptr(scene).addr(), scene_bytes(scene)),
        (Arc::as_ptr(constants).addr(), scene_bytes(constants)),
    ]
}

fn mesh_bytes(mesh: &Mesh) -> usize {
    // The bisection forest has two nodes of eight bytes for each triangle.
    let forest: usize = 16 * mesh.triangles().len();
    size_of_val(mesh.vertices())
        + size_of_val(mesh.edges())
        + size_of_val(mesh.triangles())
        + size_of_val(mesh.levels())
        + size_of_val(mesh.rim())
        + forest
}

fn scene_bytes(scene: &Scene) -> usize {
    let shape = |shape: &Shape| match &shape.outline {
        Outline::Polygon { points } | Outline::Stroke { points, .. } => size_of::<Shape>() + size_of_val(&points[..]),
        _ => size_of::<Shape>(),
    };
    let event = |event: &Event| match &event.action {
        Action::Set(values) => size_of::<Event>() + 2 * size_of_val(&values[..]),
        Action::Draw(drawn) => size_of::<Event>() + shape(drawn),
    };
    size_of::<Scene>() + scene.shapes.iter().map(shape).sum::<usize>() + scene.events.iter().map(event).sum::<usize>()
}
