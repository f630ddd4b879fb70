//! Data that is cached between the steps of the sharp-interface model. It affects only the run time, not the result.

use std::sync::Arc;

use super::flow_problem::flow_fields;
use crate::fem::{ActiveMesh, ActiveSpace};
use crate::mesh::{Dissection, Mesh};
use crate::scene::Scene;
use crate::solver::{Interrupt, Solver};

/// The maximum number of triangles in a leaf of the nested dissection that orders the solutes' unknowns.
const LEAF_TRIANGLES: usize = 24;

pub struct Workspace {
    /// The solver of the flow.
    pub solver: Solver,
    /// The finite element space of the last solve. While the wall does not move, this space and the flow's
    /// factorisation are reused.
    active_space: Option<Arc<ActiveSpace>>,
    /// The nested dissection of the whole mesh. It includes the solid, so it stays valid when the wall moves.
    dissection: Option<(Arc<Mesh>, Dissection)>,
}

impl Workspace {
    pub fn new(interrupt: Interrupt) -> Self {
        Self { solver: Solver::new(interrupt), active_space: None, dissection: None }
    }

    /// The active mesh of a level set. The cached one is returned if the mesh and ψ are unchanged.
    pub fn active(&self, mesh: &Arc<Mesh>, psi: &[f64]) -> Arc<ActiveMesh> {
        let cached = self
            .active_space
            .as_ref()
            .map(|active_space| &active_space.active)
            .filter(|active| Arc::ptr_eq(&active.mesh, mesh) && active.psi == psi);
        cached.cloned().unwrap_or_else(|| Arc::new(ActiveMesh::new(mesh, psi.to_vec())))
    }

    /// The flow's finite element space on an active mesh. Building a new space resets the solver.
    pub fn space(&mut self, scene: &Scene, active: &Arc<ActiveMesh>) -> Arc<ActiveSpace> {
        let is_valid = |active_space: &Arc<ActiveSpace>| {
            Arc::ptr_eq(&active_space.active, active) && active_space.space.layout.set == flow_fields(scene)
        };
        let active_space = self.active_space.take().filter(is_valid).unwrap_or_else(|| {
            self.solver.reset();
            Arc::new(ActiveSpace::new(active.clone(), flow_fields(scene)))
        });
        self.active_space.insert(active_space).clone()
    }

    /// The nested dissection, restricted to the triangles of an active mesh.
    pub fn dissection(&mut self, active: &ActiveMesh) -> Dissection {
        let (mesh, count) = (&active.mesh, active.mesh.triangles().len());
        self.dissection.take_if(|(cached, _)| !Arc::ptr_eq(cached, mesh));
        let dissect_mesh = || (mesh.clone(), Dissection::new(mesh, &Vec::from_iter(0..count), LEAF_TRIANGLES));
        let mut places: Vec<Option<u32>> = vec![None; count];
        active.numbering.triangles.iter().zip(0..).for_each(|(&triangle, cell)| places[triangle] = Some(cell));
        self.dissection.get_or_insert_with(dissect_mesh).1.restricted(&|triangle| places[triangle as usize])
    }
}
