//! One attempt at a time step, by Strang splitting of the solute transport from the wall's motion (Strang, SIAM J.
//! Numer. Anal. 5 (1968) 506; docs/minerals.md).
//!
//! T(ψ, U) advances the solutes by τ/2 with the wall ψ at rest and the flux U. It also gives the decrease of the level
//! set in that time, a = ∫ ν|∇ψ| dt, and its final rate ȧ.
//!
//! ```text
//! 1.  c*, a₁ = T(ψⁿ, Uⁿ) cⁿ          first half step, with the old wall and the old flow
//! 2.  ψ* = ψⁿ − a₁ − ȧ₁ τ/2          predictor of the wall
//! 3.  Uⁿ⁺¹ is solved with the wall ψ*
//! 4.  cⁿ⁺¹, a₂ = T(ψ*, Uⁿ⁺¹) c*      second half step
//! 5.  ψⁿ⁺¹ = ψⁿ − a₁ − a₂            corrector of the wall
//! ```
//!
//! Where the solutes are quasi-steady, this is Heun's method for the wall and the trapezoidal rule for the fluxes.

use std::sync::Arc;

use super::active_values::restrict_to_active;
use super::bare_wall::BareMeshWall;
use super::components::Components;
use super::flow::{self, Flow};
use super::flow_mesh::FlowMesh;
use super::level_set::Extension;
use super::mass_balance::{Corrections, MassBalance};
use super::mineral_balance::MineralBalance;
use super::reactions::Reactions;
use super::shape_distances::ShapeDistances;
use super::solutes::{HalfStep, SoluteProblem};
use super::wall_quadrature::WallGeometry;
use super::water_balance::WaterExchange;
use super::workspace::Workspace;
use super::{gaps, inert, level_set, measure, mineral_regions, nucleation, solutes};
use crate::engine::{BdfHistory, Increment, Measurements, MeshState};
use crate::fem::{ActiveMesh, ActiveSpace, Field, Fields, add_scaled};
use crate::scene::{Scene, Scheme};
use crate::solver::SolveError;
use crate::transport::{Flux, Interval};

/// The mass balance may change the wall's displacement in a step by this fraction. It needs more only when a grain
/// vanishes.
const MAX_DISPLACEMENT_CORRECTION: f64 = 0.3;

/// If the flow changes by less than this fraction of its maximum speed in a step, and the wall does not move, both half
/// steps use the new flow.
const STEADY_FLOW_TOLERANCE: f64 = 1e-3;

pub struct StepAttempt<'a> {
    /// The scene with its boundary values at the start of the step.
    pub scene: &'a Scene,
    /// The scene with its boundary values at the end of the step.
    pub scene_at_end: &'a Scene,
    /// All shapes drawn so far. `None` without nucleation.
    pub drawing: Option<&'a ShapeDistances>,
    pub old: &'a MeshState,
    pub last: &'a Measurements,
    pub bdf_history: &'a BdfHistory,
    pub size: f64,
    /// Whether the boundary conditions or the solid have just been changed, so that the old flow does not satisfy them.
    pub starts_discontinuously: bool,
}

pub struct StepOutcome {
    pub state: MeshState,
    pub measurements: Measurements,
    /// The active mesh of the predicted wall, on which the second half step was solved.
    pub active: Arc<ActiveMesh>,
    /// The mean wall speed in the first half step, at each vertex. `None` if the wall does not move.
    pub first_half_speeds: Option<Vec<f64>>,
    /// The L⁴ norm of ∂c/∂t at the end of the step, relative to the range of c. It is the maximum over the solutes.
    pub solute_change_rate: f64,
    /// The least diffusivity of a solute; infinite without solutes.
    pub least_diffusivity: f64,
    /// The root mean square of the velocity's change.
    pub flow_change: f64,
    /// The expected number of new nuclei per unit time.
    pub nucleation_rate: f64,
    /// The largest rate of growth of a nucleus's radius.
    pub nucleus_speed: f64,
    /// The amount that the step has added to the numerator of `mass_defect`.
    pub mass_correction: f64,
    pub has_narrow_gaps: bool,
    /// The step's entry for the BDF2 history. `None` with any other scheme.
    pub increment: Option<Increment>,
}

/// The results of the first half step, and of the nucleation that follows it.
struct FirstHalf {
    half: HalfStep,
    new_nuclei: usize,
    nucleation_rate: f64,
}

/// The results of the solute transport in the whole step.
#[derive(Default)]
struct SoluteStep {
    inflows: Vec<f64>,
    outlet: Option<Vec<f64>>,
    ionic_strength: f64,
    uptake: f64,
    change_rate: f64,
    new_nuclei: usize,
    nucleation_rate: f64,
}

impl StepAttempt<'_> {
    pub fn solve(&self, workspace: &mut Workspace) -> Result<StepOutcome, SolveError> {
        let Self { scene, old, last, size, .. } = *self;
        let (reactions, mut state) = (Reactions::of(scene, &old.carryover), old.clone());
        let reactions: Option<&Reactions> = reactions.as_ref();
        let old_wall: Arc<ActiveMesh> = workspace.active(&old.mesh, &old.fields[Field::LevelSet]);
        let has_mineral = || inert::mineral_fractions(&old.mesh, &old.fields).any(|(_, fraction)| fraction > 0.0);
        let wall_moves = reactions.is_some_and(Reactions::move_the_wall) && has_mineral();
        let mut first_half: Option<FirstHalf> = None;
        if let Some(reactions) = reactions.filter(|_| wall_moves) {
            let flux = self.old_flux(workspace, &old_wall, wall_moves)?;
            let FirstHalf { half, .. } =
                first_half.insert(self.first_half(workspace, reactions, (&old_wall, &flux), &mut state)?);
            half.motion.predict(&old.mesh, &old.fields, 0.5 * size, &mut state.fields);
        }
        let first_half_speeds = first_half.as_ref().map(|first_half| {
            first_half.half.motion.of_all.decrease.iter().map(|decrease| 2.0 * decrease / size).collect()
        });
        let active =
            if wall_moves { workspace.active(&old.mesh, &state.fields[Field::LevelSet]) } else { old_wall.clone() };
        let flow_mesh: Option<FlowMesh> = wall_moves.then(|| self.flow_mesh(&active)).flatten();
        let active_space: Arc<ActiveSpace> =
            workspace.space(scene, flow_mesh.as_ref().map_or(&active, |flow_mesh| &flow_mesh.coarse));
        let restricted: Option<Fields> = flow_mesh.as_ref().map(|flow_mesh| flow_mesh.restrict(&old.fields));
        let from: &Fields = restricted.as_ref().unwrap_or(&old.fields);
        let (flow, wall_extension) = rayon::join(
            || self.solve_flow(workspace, (self.scene_at_end, &active_space), from, (size, wall_moves)),
            || Extension::new(&active, |_| true),
        );
        let flow: Flow = flow?;
        let mut prolongated = flow_mesh.map(|flow_mesh| flow.prolongated(&flow_mesh, &active));
        if let Some((_, flux)) = &mut prolongated {
            flux.project(&active, &workspace.dissection(&active), workspace.solver.interrupt())?;
        }
        let (solved, flux) = prolongated.as_ref().map_or((&flow.solved, &flow.flux), |(solved, flux)| (solved, flux));
        let flow_change: f64 = flow.change();

        let mut solutes = SoluteStep { outlet: Some(Vec::new()), ..SoluteStep::default() };
        if let Some(reactions) = reactions {
            let first_half: FirstHalf = match first_half {
                Some(first_half) => first_half,
                None if flow_change <= STEADY_FLOW_TOLERANCE * flow.solved.top_speed() => {
                    self.first_half(workspace, reactions, (&active, flux), &mut state)?
                }
                None => {
                    let flux = self.old_flux(workspace, &active, wall_moves)?;
                    self.first_half(workspace, reactions, (&active, &flux), &mut state)?
                }
            };
            let predicted = (&active, flux, &wall_extension, wall_moves);
            solutes = self.second_half(workspace, reactions, predicted, first_half, &mut state)?;
        }
        flow::store(&active, solved, &wall_extension, &mut state.fields);
        level_set::finish_wall_update(scene, &mut state);
        if !state.fields.values.iter().all(|value| value.is_finite()) {
            return Err(SolveError::NoConvergence);
        }
        let SoluteStep { inflows, outlet, ionic_strength, .. } = &solutes;
        let exchange = WaterExchange { inflows, outlet: outlet.as_deref(), ionic_strength: *ionic_strength };
        let measured = measure::measurements(&flow.problem, &flow.solved, &state, solutes.uptake, exchange);
        let increment = || Increment::new(&old.mesh, [&old.fields, &state.fields], size, Vec::new());
        Ok(StepOutcome {
            has_narrow_gaps: measured.flow_rate != Some(0.0)
                && gaps::control_the_flow(&flow.problem, &flow.solved, &flow.flux),
            measurements: Measurements {
                step_size: size,
                nuclei: reactions.map(|_| last.nuclei.unwrap_or(0) + solutes.new_nuclei),
                expected_nuclei: reactions
                    .map(|_| last.expected_nuclei.unwrap_or(0.0) + size * solutes.nucleation_rate),
                ..measured.with_inflows(scene.solutes().zip(inflows).map(|(_, &inflow)| Some(inflow)))
            },
            increment: (scene.time.scheme == Scheme::Bdf2).then(increment),
            nucleus_speed: largest_growth(old, &state) / size,
            mass_correction: state.carryover.corrected_solute - old.carryover.corrected_solute,
            active: active.clone(),
            state,
            first_half_speeds,
            solute_change_rate: solutes.change_rate,
            least_diffusivity: reactions.map_or(f64::INFINITY, Reactions::least_diffusivity),
            flow_change,
            nucleation_rate: solutes.nucleation_rate,
        })
    }

    /// A coarser mesh for the flow, if the old velocity tells where that is enough. The history of `bdf2` belongs to the
    /// state's mesh, and so does its error estimate.
    fn flow_mesh(&self, active: &ActiveMesh) -> Option<FlowMesh> {
        let Scene { mesh, fluid, time, .. } = self.scene;
        let is_allowed = mesh.adapt && fluid.flow && time.scheme != Scheme::Bdf2 && !self.starts_discontinuously;
        is_allowed.then(|| FlowMesh::new(self.scene, active, &self.old.fields))?
    }

    /// Solves the flow from the old flow `from`. `step` has the length of the step, and whether the wall moves.
    fn solve_flow<'b>(
        &self,
        workspace: &mut Workspace,
        domain: (&'b Scene, &'b ActiveSpace),
        from: &Fields,
        step: (f64, bool),
    ) -> Result<Flow<'b>, SolveError> {
        Flow::solve(&mut workspace.solver, domain, (from, self.bdf_history), self.last.time + self.size, step)
    }

    /// The flux for the first half step. It is the old velocity after a Helmholtz projection. If the boundary
    /// conditions or the solid have just changed, the flow is solved again with the old wall instead.
    fn old_flux(
        &self,
        workspace: &mut Workspace,
        active: &Arc<ActiveMesh>,
        wall_moves: bool,
    ) -> Result<Flux, SolveError> {
        if self.starts_discontinuously && self.scene.fluid.flow {
            let active_space: Arc<ActiveSpace> = workspace.space(self.scene, active);
            return Ok(self
                .solve_flow(workspace, (self.scene, &active_space), &self.old.fields, (0.5 * self.size, wall_moves))?
                .flux);
        }
        let mut flux = solutes::stored_flux(self.scene, active, &self.old.fields);
        flux.project(active, &workspace.dissection(active), workspace.solver.interrupt())?;
        Ok(flux)
    }

    /// The first half step. All nuclei of the step appear at its end, with the nucleation rate at that time.
    fn first_half(
        &self,
        workspace: &mut Workspace,
        reactions: &Reactions,
        (active, flux): (&Arc<ActiveMesh>, &Flux),
        state: &mut MeshState,
    ) -> Result<FirstHalf, SolveError> {
        let mineral: Extension = mineral_wall_extension(reactions, active, &state.fields);
        let half = self.half_step(workspace, reactions, (active, flux), state, (0.0, &mineral))?;
        let Some((drawing, wall)) = self.drawing.zip(BareMeshWall::new(self.scene, reactions, active, state)) else {
            return Ok(FirstHalf { half, new_nuclei: 0, nucleation_rate: 0.0 });
        };
        let (times, mut nuclei) = ([self.last.time, self.last.time + self.size], state.carryover.nuclei.clone());
        let births = nucleation::nucleate(self.scene, (&wall, drawing), times, &mut nuclei);
        state.carryover.nuclei = nuclei;
        Ok(FirstHalf { half, new_nuclei: births.count, nucleation_rate: births.rate })
    }

    /// The second half step, with the predicted wall and its flow, followed by the corrector of the wall.
    fn second_half(
        &self,
        workspace: &mut Workspace,
        reactions: &Reactions,
        (active, flux, wall_extension, wall_moves): (&Arc<ActiveMesh>, &Flux, &Extension, bool),
        FirstHalf { half: first, new_nuclei, nucleation_rate }: FirstHalf,
        state: &mut MeshState,
    ) -> Result<SoluteStep, SolveError> {
        let mineral_extension = (state.fields.has(Field::Inert) || !wall_moves)
            .then(|| mineral_wall_extension(reactions, active, &state.fields));
        let second: HalfStep = self.half_step(
            workspace,
            reactions,
            (active, flux),
            state,
            (0.5, mineral_extension.as_ref().unwrap_or(wall_extension)),
        )?;
        if mineral_extension.is_some() {
            extend_solutes_into_solid(reactions, active, wall_extension, &mut state.fields);
        }
        let Corrections { at_wall, remainder } =
            self.correct_wall(reactions, [&first, &second], wall_moves.then_some(wall_extension), state);
        state.is_limited |= second.is_regularised;
        state.carryover.solute_turnover += first.turnover + second.turnover;
        state.carryover.corrected_solute += first.clipped + second.clipped + at_wall + remainder;
        let HalfStep { outlet, ionic_strength, uptake, change_rate, .. } = second;
        let inflows: Vec<f64> =
            first.inflows.iter().zip(second.inflows).map(|(first, second)| first + second).collect();
        Ok(SoluteStep { inflows, outlet, ionic_strength, uptake, change_rate, new_nuclei, nucleation_rate })
    }

    /// Advances the solutes by half a step. `start_fraction` is 0 for the first half and 0.5 for the second.
    fn half_step(
        &self,
        workspace: &mut Workspace,
        reactions: &Reactions,
        (active, flux): (&Arc<ActiveMesh>, &Flux),
        state: &mut MeshState,
        (start_fraction, mineral): (f64, &Extension),
    ) -> Result<HalfStep, SolveError> {
        let interval = Interval {
            start: self.last.time + start_fraction * self.size,
            length: 0.5 * self.size,
            starts_discontinuously: self.starts_discontinuously,
            steps: if start_fraction > 0.0 && active.psi != self.old.fields[Field::LevelSet] { 2 } else { 1 },
        };
        let (dissection, interrupt) = (&workspace.dissection(active), workspace.solver.interrupt());
        let half = SoluteProblem { scene: self.scene, reactions, active, dissection, flux, interrupt }
            .advance(state, interval, mineral)?;
        workspace.solver.effort.nonlinear += half.iterations;
        Ok(half)
    }

    /// Replaces the predicted displacement of the second half step by the computed one, and enforces the mass balance
    /// of each pore. `moved` is the extension from the predicted wall, or `None` if the wall does not move.
    fn correct_wall(
        &self,
        reactions: &Reactions,
        halves: [&HalfStep; 2],
        moved: Option<&Extension>,
        state: &mut MeshState,
    ) -> Corrections {
        let ([first, second], mesh) = (halves, &self.old.mesh);
        let predicted: Vec<f64> = state.fields[Field::LevelSet].to_vec();
        state.fields[Field::WallSpeed].copy_from_slice(&second.motion.speed);
        if let Some(wall) = moved {
            first.motion.correct(&second.motion, wall, (&self.old.fields, 0.5 * self.size), &mut state.fields);
        }
        let mut max_shifts: Vec<Vec<f64>> = first.motion.travel(&second.motion, [&self.old.fields, &state.fields]);
        for (mineral, max_shift) in max_shifts.iter_mut().enumerate() {
            max_shift.iter_mut().for_each(|shift| *shift *= MAX_DISPLACEMENT_CORRECTION);
            mineral_regions::keep_buried_boundaries(&state.fields, mineral, max_shift);
        }
        let mut pores =
            Components::of(mesh, &[&self.old.fields[Field::LevelSet], &predicted, &state.fields[Field::LevelSet]]);
        if reactions.minerals.len() > 1 {
            mineral_regions::redistance(mesh, &mut state.fields);
            pores = pores.deepened(mesh);
        }
        let mut grown: Vec<Vec<f64>> = first.motion.grown.clone();
        grown.iter_mut().zip(&second.motion.grown).for_each(|(sum, other)| add_scaled(sum, 1.0, other));
        let (mut supplied, mut bounds) = (first.supplied.clone(), first.bounds.clone());
        supplied.iter_mut().zip(&second.supplied).for_each(|(sum, other)| add_scaled(sum, 1.0, other));
        bounds
            .iter_mut()
            .zip(&second.bounds)
            .for_each(|(range, other)| [other.low, other.high].into_iter().for_each(|end| range.include(end)));
        let (before, supplied, bounds) = (&self.old.fields, &supplied, &bounds);
        let solutes =
            MassBalance { before, supplied, bounds, pores: &pores, wall_groups: &pores, max_shifts: &max_shifts };
        MineralBalance { solutes, grown: &grown, travels: &first.motion.travel_of_walls(&second.motion) }
            .enforce(self.scene, reactions, state)
    }
}

/// The extension from the part of the wall that the reaction moves.
fn mineral_wall_extension<'a>(reactions: &Reactions, active: &'a ActiveMesh, fields: &Fields) -> Extension<'a> {
    let mineral_thickness: Vec<f64> = inert::mineral_thickness(fields, &fields[Field::MINERAL]);
    Extension::new(active, |cut| {
        reactions.move_the_wall()
            && WallGeometry::mineral_corners(&mineral_thickness, &active.mesh, cut).contains(&true)
    })
}

/// Extends the concentrations from the closest wall into the solid. Vertices where the mineral is the closest solid
/// keep the wall concentrations that the half step gave them.
fn extend_solutes_into_solid(reactions: &Reactions, active: &ActiveMesh, wall: &Extension, fields: &mut Fields) {
    let (neighbours, mineral_thickness) =
        (active.fluid_neighbours(), inert::mineral_thickness(fields, &fields[Field::MINERAL]));
    for (_, field) in reactions.fields() {
        let mut extended: Vec<f64> = fields[field].to_vec();
        wall.extend(&restrict_to_active(active, &neighbours, &fields[field]), &mut extended);
        for (vertex, c) in fields[field].iter_mut().enumerate() {
            if active.psi[vertex] <= 0.0
                && mineral_thickness.get(vertex).is_none_or(|&mineral_thickness| mineral_thickness <= 0.0)
            {
                *c = extended[vertex];
            }
        }
    }
}

/// The largest increase of a nucleus's radius between two states. It relies on the nuclei keeping their order.
fn largest_growth(old: &MeshState, new: &MeshState) -> f64 {
    let mut remaining = &old.carryover.nuclei[..];
    let growths = new.carryover.nuclei.iter().map(|nucleus| {
        remaining =
            &remaining[remaining.iter().position(|earlier| earlier.site == nucleus.site).unwrap_or(remaining.len())..];
        nucleus.radius() - remaining.first().map_or(0.0, |earlier| earlier.radius())
    });
    growths.fold(0.0, f64::max)
}
