//! A coarser copy of the mesh, on which the flow is solved while the wall moves.
//!
//! Most triangles in boundary layers and wakes are small only for the sake of the solutes. The quadratic velocity does
//! not need them, and its factorisation is the largest cost of a step. The copy merges triangles where the last velocity
//! is smooth. It keeps every cut cell, so both meshes have the same wall, and the coarse solution is a function of the
//! fine finite element space.

use std::sync::Arc;

use nalgebra::Vector2;

use crate::fem::{ActiveMesh, Field, Fields, Layout, quadratic_shapes};
use crate::mesh::{Candidate, LevelField, Mesh, Subtree, overlay};
use crate::scene::{BoundarySegment, Scene, segment_at};

/// In a merged triangle, the velocity deviates from a linear function along each edge by at most this fraction of the
/// maximum speed. That is an eighth of what the refinement allows.
const VELOCITY_TOLERANCE: f64 = 0.025;

/// The largest Reynolds number of a merged triangle. The flow has no stabilisation against convection.
const MAX_CELL_REYNOLDS: f64 = 2.0;

/// A copy that keeps more than this fraction of the cells saves less time than it takes to build and use.
const MAX_CELL_FRACTION: f64 = 0.7;

pub struct FlowMesh {
    pub coarse: Arc<ActiveMesh>,
    /// For each triangle of the coarse mesh, its nodes and its triangles in the fine mesh.
    subtrees: Vec<Subtree>,
    /// For each node of the coarse mesh, the node of the fine mesh at the same position.
    fine_nodes: Vec<usize>,
}

impl FlowMesh {
    /// The copy of `fine` for a flow like that of the `last` state. `None` if it would not be much coarser, or
    /// if a smooth velocity does not show that the coarser mesh is enough.
    pub fn new(scene: &Scene, fine: &ActiveMesh, last: &Fields) -> Option<Self> {
        // In a thin cell the velocity follows the pressure gradient, which is only of first order. The pressure at a port
        // depends on the triangles far around its ends.
        if scene.hele_shaw_drag() > 0.0 || scene.segments().any(|segment| segment.port.is_some()) {
            return None;
        }
        let (mesh, max_cells) = (&fine.mesh, (MAX_CELL_FRACTION * fine.cell_count() as f64) as usize);
        let merged: Vec<Subtree> = merged_triangles(scene, fine, last);
        let has_fluid = |subtree: &&Subtree| subtree.nodes[..3].iter().any(|&vertex| fine.psi[vertex as usize] > 0.0);
        let count = merged.iter().filter(has_fluid).count();
        // Removing the hanging nodes adds about half as many cells as merging has left uncut.
        if count + count.saturating_sub(fine.cuts.len()) / 2 > max_cells {
            return None;
        }
        let mut levels: Vec<u8> = vec![0; mesh.triangles().len()];
        merged.into_iter().for_each(|subtree| levels[subtree.triangles].fill(subtree.level));
        let requested = LevelField::new(mesh, &levels);
        let is_too_coarse = |triangle: &Candidate| requested.requires_refinement(triangle);
        let coarse = Arc::new(Mesh::graded(*mesh.grid(), mesh.vertices().len(), is_too_coarse)?);
        overlay(mesh, &coarse).into_iter().for_each(|[small, large]| levels[small] = coarse.levels()[large]);
        let subtrees: Vec<Subtree> = mesh.subtrees(|parent| parent.level >= levels[parent.triangles.start]);
        let mut fine_nodes: Vec<usize> = vec![0; coarse.node_count()];
        for (nodes, subtree) in coarse.triangles().iter().zip(&subtrees) {
            nodes.iter().zip(subtree.nodes).for_each(|(&node, fine)| fine_nodes[node as usize] = fine as usize);
        }
        let psi: Vec<f64> = fine_nodes[..coarse.vertices().len()].iter().map(|&vertex| fine.psi[vertex]).collect();
        let coarse = Arc::new(ActiveMesh::new(&coarse, psi));
        Some(Self { coarse, subtrees, fine_nodes })
    }

    /// The velocity and the pressure of fields on the whole fine mesh, at the nodes of the whole coarse mesh.
    pub fn restrict(&self, fields: &Fields) -> Fields {
        let set = [Field::Velocity, Field::Pressure].into_iter().collect();
        let mut coarse = Fields::zeros(Layout::of(&self.coarse.mesh, set));
        for (pressure, &vertex) in coarse[Field::Pressure].iter_mut().zip(&self.fine_nodes) {
            *pressure = fields.at(Field::Pressure, vertex);
        }
        for (velocity, &node) in coarse[Field::Velocity].chunks_exact_mut(2).zip(&self.fine_nodes) {
            velocity.copy_from_slice(&fields.velocity()[node]);
        }
        coarse
    }

    /// For each cell of the fine active mesh, the coarse cell that contains it.
    pub fn parent_cells(&self) -> Vec<usize> {
        let cells = self.coarse.numbering.triangles.iter().enumerate();
        cells.flat_map(|(cell, &triangle)| self.subtrees[triangle].triangles.clone().map(move |_| cell)).collect()
    }

    /// Evaluates a flow on the coarse active mesh at the nodes of the `fine` one.
    pub fn prolongate(&self, fine: &ActiveMesh, flow: &Fields) -> Fields {
        let mut fields = Fields::zeros(Layout::new(flow.layout.set, fine.vertex_count(), fine.origins.len()));
        let (mut velocity, mut is_done) = (vec![[0.0; 2]; fine.origins.len()], vec![false; fine.origins.len()]);
        let (pressure, coarse_pressure) = (&mut fields[Field::Pressure], &flow[Field::Pressure]);
        let coarse_velocity: &[[f64; 2]] = flow.velocity();
        for (cell, parent) in self.parent_cells().into_iter().enumerate() {
            let on_mesh: [u32; 6] = fine.mesh.triangles()[fine.numbering.triangles[cell]];
            for (node, on_mesh) in fine.numbering.nodes[cell].into_iter().map(|node| node as usize).zip(on_mesh) {
                if std::mem::replace(&mut is_done[node], true) {
                    continue;
                }
                let triangle: usize = self.coarse.numbering.triangles[parent];
                let weights = self.coarse.mesh.barycentric(triangle, fine.mesh.node(on_mesh as usize));
                let terms = self.coarse.numbering.nodes[parent].into_iter().zip(quadratic_shapes(weights));
                let terms = terms.map(|(node, shape)| Vector2::from(coarse_velocity[node as usize]) * shape);
                velocity[node] = terms.sum::<Vector2<f64>>().into();
                if let Some(pressure) = pressure.get_mut(node) {
                    *pressure = self.coarse.interpolate(coarse_pressure, parent, weights);
                }
            }
        }
        fields[Field::Velocity].copy_from_slice(velocity.as_flattened());
        fields
    }
}

/// The largest triangles that the flow allows, with hanging nodes.
fn merged_triangles(scene: &Scene, fine: &ActiveMesh, last: &Fields) -> Vec<Subtree> {
    let (mesh, velocity) = (&fine.mesh, last.velocity());
    let mut is_kept: Vec<bool> = vec![false; mesh.triangles().len()];
    fine.cuts.iter().for_each(|(_, cut)| is_kept[cut.triangle] = true);
    // The profile of a pump depends on the edges along its side.
    let segments: Vec<BoundarySegment> = scene.segments().collect();
    for edge in mesh.boundary_edges() {
        let segment = segment_at(&segments, edge.side, mesh.node(mesh.boundary_nodes(edge)[1])).map(|k| &segments[k]);
        is_kept[edge.triangle] |= segment.is_some_and(BoundarySegment::is_pump);
    }
    let max_deviation: f64 = VELOCITY_TOLERANCE * last.top_speed();
    let max_speed_times_size: f64 = MAX_CELL_REYNOLDS * scene.viscosity() / scene.density();
    mesh.subtrees(|parent| {
        let u: [Vector2<f64>; 6] = parent.nodes.map(|node| velocity[node as usize].into());
        let max_speed: f64 = max_speed_times_size / mesh.grid().triangle_size(parent.level);
        let is_smooth = |k: usize| {
            (u[k + 3] - 0.5 * (u[k] + u[(k + 1) % 3])).norm_squared() <= max_deviation.powi(2)
                && u[k + 3].norm_squared() <= max_speed.powi(2)
        };
        !is_kept[parent.triangles.clone()].contains(&true) && (0..3).all(is_smooth)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::BdfHistory;
    use crate::fem::{ActiveSpace, largest_difference};
    use crate::sharp_interface::flow::Flow;
    use crate::sharp_interface::flow_fields;
    use crate::solver::Solver;

    const DISC: &str = "domain = { width = 1, height = 1 }\nsolid.motion = 'fixed'
        fluid = { viscosity = 1, density = 1e-6, force_x = 1 }
        boundary = { left.kind = 'periodic', right.kind = 'periodic' }";

    /// The flow past a disc in a periodic channel, from the flow `from`.
    fn solve(scene: &Scene, active: &Arc<ActiveMesh>, from: &Fields) -> Fields {
        let space = ActiveSpace::new(active.clone(), flow_fields(scene));
        Flow::solve(&mut Solver::default(), (scene, &space), (from, &BdfHistory::default()), 1.0, (1.0, true))
            .unwrap()
            .solved
    }

    /// A uniform mesh with a disc that crosses the periodic sides, and the flow on it.
    fn disc() -> (Scene, Arc<ActiveMesh>, Fields) {
        let grid = crate::mesh::Grid::new(1.0, 1.0, 0.125).wrapping([true, false]);
        let mesh = Arc::new(Mesh::graded(grid, usize::MAX, |triangle| triangle.level < 6).unwrap());
        let distance = |x: f64, y: f64| ((x + 0.45).rem_euclid(1.0) - 0.5).hypot(y - 0.4) - 0.15;
        let active = Arc::new(ActiveMesh::new(&mesh, mesh.vertices().iter().map(|at| distance(at.x, at.y)).collect()));
        let scene = Scene::parse(DISC).unwrap();
        let mut on_mesh = Fields::zeros(Layout::of(&mesh, flow_fields(&scene)));
        let wall = crate::sharp_interface::level_set::Extension::new(&active, |_| true);
        crate::sharp_interface::flow::store(&active, &solve(&scene, &active, &on_mesh), &wall, &mut on_mesh);
        (scene, active.clone(), on_mesh)
    }

    #[test]
    fn a_creeping_flow_is_the_same_on_a_third_of_the_cells() {
        let (scene, fine, last) = disc();
        let copy = FlowMesh::new(&scene, &fine, &last).unwrap();
        assert!(3 * copy.coarse.cell_count() < fine.cell_count() && copy.coarse.cuts.len() == fine.cuts.len());
        let (exact, found) =
            (solve(&scene, &fine, &last), copy.prolongate(&fine, &solve(&scene, &copy.coarse, &copy.restrict(&last))));
        let error = largest_difference(&exact[Field::Velocity], &found[Field::Velocity]) / exact.top_speed();
        assert!(error < 0.01, "{error}");
    }

    #[test]
    fn a_flow_with_inertia_a_depth_or_a_port_keeps_its_mesh() {
        let (_, fine, last) = disc();
        let port = "\nport = [{ side = 'top', from = 0.4, to = 0.5, kind = 'open' }]";
        let texts = [
            DISC.replace("1e-6", "1e6"),
            DISC.replace("height = 1", "height = 1, depth = 0.05"),
            [DISC, port].concat(),
        ];
        for text in texts {
            assert!(FlowMesh::new(&Scene::parse(&text).unwrap(), &fine, &last).is_none(), "{text}");
        }
    }
}
