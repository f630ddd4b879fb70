//! The implementation of `Model` for the phase-field model.

use super::constants::{ModelConstants, fluid_fraction};
use super::initial_state::initial_fields;
use super::step::PhaseFieldEngine;
use super::strong_form::{equations, production};
use crate::engine::{Engine, MeshState, Model, SimulationError, State};
use crate::geometry::Point;
use crate::physics::{EquationTerm, Nodal};
use crate::scene::Scene;
use crate::solver::Interrupt;

pub struct PhaseField;

impl Model for PhaseField {
    fn initial_state(
        &self,
        scene: &Scene,
        interrupt: &Interrupt,
        watch: &mut dyn FnMut(&State),
    ) -> Result<MeshState, SimulationError> {
        initial_fields(scene, interrupt, watch)
    }

    fn engine(&self, state: &MeshState, interrupt: Interrupt) -> Box<dyn Engine> {
        Box::new(PhaseFieldEngine::new(state, interrupt))
    }

    fn largest_step(&self, scene: &Scene) -> f64 {
        scene.time_step()
    }

    fn equations(&self, scene: &Scene) -> Vec<Vec<EquationTerm>> {
        equations(scene)
    }

    fn fluid_fraction(&self, scene: &Scene, phi: f64) -> f64 {
        fluid_fraction(scene.interface.regularization, phi)
    }

    fn production(&self, scene: &Scene, state: &State) -> Vec<f64> {
        production(&Nodal { scene, mesh: &state.mesh, fields: &state.fields })
    }

    fn production_at(&self, scene: &Scene, state: &State, point: Point) -> Option<f64> {
        state.sample(point.x, point.y).map(|at| ModelConstants::new(scene).production(at.phi, at.mu, at.c))
    }
}
