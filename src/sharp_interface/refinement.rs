//! The refinement indicators and the marking of the sharp-interface model.
//!
//! At the wall, the triangle size follows from the curvature, the width of gaps and thin solids, and the thickness D
//! Δc/J of the boundary layer. In the fluid, the indicator for c is the gradient-recovery estimate of Zienkiewicz and
//! Zhu (Int. J. Numer. Methods Eng. 24 (1987) 337), and the indicator for u is its deviation from a linear function.
//! Two refinement levels halve the size of a triangle. docs/minerals.md lists the criteria.

use rayon::prelude::*;

use super::reactions::{Reactions, Stoichiometry};
use super::scales::steady_speed;
use super::{inert, mineral_regions, remesh};
use crate::engine::{
    AdaptedMesh, Marking, Measurements, MeshState, MeshStatus, RecoveryIndicator, State, build_mesh, level_for,
    midpoint_deviation,
};
use crate::fem::{CutCell, Field, curvatures, gradient, least};
use crate::geometry::Point;
use crate::mesh::{LevelField, Mesh, SizeField, SizeRequest};
use crate::physics::ValueRange;
use crate::scene::Scene;

/// The number of steps between checks of whether a much smaller mesh would be sufficient.
const COARSENING_INTERVAL: usize = 8;

/// The refined band around a moving wall covers the wall's displacement in this many steps.
const STEPS_AHEAD: f64 = 1.5;

/// The fluid and the solid next to the wall should each be at least this many triangles thick.
const MIN_CLEARANCE: f64 = 1.5;
/// A layer is thick enough if ψ at that distance is at least this fraction of its value for a flat wall.
const CLEARANCE_THRESHOLD: f64 = 0.7;

/// Two walls face each other if the cosine between their normals is below this.
const FACING_COSINE: f64 = -0.7;

/// The maximum product of a triangle's size and the wall's curvature.
const MAX_SIZE_TIMES_CURVATURE: f64 = 0.3;

/// The maximum change of c across a triangle at the wall, as a fraction of the range of c.
const MAX_BOUNDARY_LAYER_DROP: f64 = 0.35;

/// The maximum number of levels beyond `mesh.fine` for curves, for gaps and thin solids (and the flow in them), and for
/// boundary layers. Without a limit, corners, cusps and closing throats would be refined indefinitely.
const CURVE_LEVELS: u8 = 2;
const GAP_LEVELS: u8 = 4;
const BOUNDARY_LAYER_LEVELS: u8 = 8;

/// The wall speed of a mineral is spread over this many triangle sizes of the next mineral's wall.
const JUNCTION_DISTANCE: f64 = 3.0;

/// A triangle is near the wall if its distance is less than this many times its size.
const NEAR_WALL_DISTANCE: f64 = 6.0;

/// A layer or a front is unresolved if it needs this many levels more than are allowed.
const UNRESOLVED_LEVELS: u8 = 2;
/// Unresolved boundary layers are reported once they supply more than this fraction of the uptake.
const UNRESOLVED_UPTAKE_FRACTION: f64 = 0.1;

/// The maximum deviation of the velocity from a linear function along an edge, as a fraction of the maximum speed. The
/// velocity's elements are quadratic, so even this much is resolved well.
const VELOCITY_TOLERANCE: f64 = 0.2;

/// The tolerance for the error of c in a triangle, as a fraction of the range of c.
const SOLUTE_TOLERANCE: f64 = 0.02;

/// The tolerance for the error of c if two streams meet. It is stricter, because their mixing layer determines the
/// result.
const MIXING_LAYER_TOLERANCE: f64 = 0.01;
/// The maximum number of levels beyond `mesh.fine` for a mixing layer. They are allowed far from walls too.
const MIXING_LAYER_LEVELS: u8 = 6;
/// A mixing layer is reported as unresolved once the sizes of the triangles that are too coarse for it add up to this
/// many times the shorter side.
const UNRESOLVED_MIXING_LENGTH: f64 = 2.0;

/// The tolerance for the error of a front or a pulse, as a fraction of its height. It is stricter, because the errors
/// accumulate along the front's path.
const FRONT_TOLERANCE: f64 = 0.005;
/// The maximum number of levels beyond `mesh.fine` for a front.
const FRONT_LEVELS: u8 = 4;
/// The refined region extends this many triangle sizes beyond a front.
const FRONT_MARGIN: f64 = 2.0;

/// Up to this cell Péclet number, physical diffusion soon widens a front more than numerical diffusion does.
const FRONT_CELL_PECLET: f64 = 10.0;
/// Above `FRONT_CELL_PECLET`, a front is reported as unresolved once the sizes of the triangles that are too coarse for
/// it add up to this fraction of the shorter side.
const UNRESOLVED_FRONT_LENGTH: f64 = 0.5;

/// The last state, transferred to the mesh for its next step.
pub fn adapt_mesh(scene: &Scene, last: &State) -> MeshState {
    let (mut state, Measurements { step, time, step_size, .. }) = (last.mesh_state(scene), &last.measurements);
    let marked: MarkingResult = mark(scene, &state, *time, *step_size);
    state.is_limited = marked.exceeds_level_limit || (state.is_limited && !state.carryover.only_gaps_are_unresolved);
    let is_due = marked.all.status != MeshStatus::Adequate;
    if !scene.mesh.adapt || (!is_due && (*step == 0 || !step.is_multiple_of(COARSENING_INTERVAL))) {
        return state;
    }
    let fitted = marked.mesh(scene, &state.mesh, None);
    if is_due || state.is_much_larger_than(&fitted.mesh) { remesh::transfer_state(scene, state, fitted) } else { state }
}

/// The `old` state on a finer mesh, if the `new` state is under-resolved at the wall or, unless `only_at_wall`, in the
/// fluid.
pub fn refine_for_result(
    scene: &Scene,
    [old, new]: [&MeshState; 2],
    [time, step]: [f64; 2],
    only_at_wall: bool,
) -> Option<MeshState> {
    if !scene.mesh.adapt || old.is_limited {
        return None;
    }
    let marked: MarkingResult = mark(scene, new, time, step);
    let is_unresolved = MeshStatus::Unresolved == if only_at_wall { marked.at_wall } else { marked.all.status };
    let fitted = is_unresolved.then(|| marked.mesh(scene, &new.mesh, Some(&old.mesh)))?;
    (fitted.mesh.levels() != old.mesh.levels()).then(|| remesh::transfer_state(scene, old.clone(), fitted))
}

/// The result of marking a state.
struct MarkingResult {
    all: Marking,
    /// The level that the requests of the wall and those of the fluid imply for each marked triangle. Looking it up saves
    /// most searches.
    own_levels: [Vec<u8>; 2],
    /// The status of the triangles at the wall alone.
    at_wall: MeshStatus,
    /// Whether a layer or a front is too thin for the smallest triangles that are allowed.
    exceeds_level_limit: bool,
}

impl MarkingResult {
    /// Builds the requested mesh, which is nowhere coarser than `coarsest`. `marked` is the mesh of the marked state.
    fn mesh(self, scene: &Scene, marked: &Mesh, coarsest: Option<&Mesh>) -> AdaptedMesh {
        let [around_wall, around_fluid] = [self.all.interface, self.all.transport].map(SizeField::new);
        let [of_wall, of_fluid] = self.own_levels.map(|levels| LevelField::new(marked, &levels));
        build_mesh(
            scene,
            |triangle| {
                of_wall.requires_refinement(triangle) || around_wall.requires_refinement(marked.grid(), triangle)
            },
            |triangle| {
                of_fluid.requires_refinement(triangle)
                    || coarsest.is_some_and(|mesh| mesh.splits(triangle))
                    || around_fluid.requires_refinement(marked.grid(), triangle)
            },
        )
    }
}

fn mark(scene: &Scene, state: &MeshState, time: f64, last_step: f64) -> MarkingResult {
    let reactions: Option<Reactions> = Reactions::of(scene, &state.carryover);
    let [mut of_wall, mut of_fluid] = [0; 2].map(|_| Marker::new(scene, reactions.as_ref(), state));
    let (layers, fronts) = rayon::join(|| of_wall.mark_wall(last_step), || of_fluid.mark_fluid(time));
    let (Marking { status: at_wall, interface, .. }, Marking { status, transport, .. }) =
        (of_wall.marking, of_fluid.marking);
    MarkingResult {
        all: Marking { status: status.max(at_wall), interface, transport },
        own_levels: [of_wall.own_levels, of_fluid.own_levels],
        at_wall,
        exceeds_level_limit: layers || fronts,
    }
}

/// Whether fluid enters with different concentrations of a solute.
fn streams_meet(scene: &Scene, reactions: &Reactions) -> bool {
    let inlets = || scene.segments().filter(|segment| scene.fluid.flow && segment.kind().is_permeable());
    let prescribed = |solute: usize| inlets().filter_map(move |inlet| reactions.prescribed(inlet.condition, solute));
    (0..reactions.solutes.len()).any(|solute| ValueRange::of(prescribed(solute)).width() > 0.0)
}

struct Marker<'a> {
    scene: &'a Scene,
    reactions: Option<&'a Reactions<'a>>,
    state: &'a MeshState,
    mesh: &'a Mesh,
    psi: &'a [f64],
    /// The level set that the reaction moves.
    mineral: &'a [f64],
    /// The level of `mesh.fine`.
    fine_level: u8,
    /// The range of each solute.
    ranges: Vec<f64>,
    marking: Marking,
    /// See [`MarkingResult::own_levels`].
    own_levels: Vec<u8>,
}

impl<'a> Marker<'a> {
    fn new(scene: &'a Scene, reactions: Option<&'a Reactions<'a>>, state: &'a MeshState) -> Self {
        let ranges = |reactions: &Reactions| {
            let scale = |solute: usize| reactions.error_scale(solute, reactions.range_of_scene(solute, &state.fields));
            (0..reactions.solutes.len())
                .map(|solute| scale(solute).max(state.carryover.signal_height(solute)))
                .collect()
        };
        Self {
            scene,
            reactions,
            state,
            mesh: &state.mesh,
            psi: &state.fields[Field::LevelSet],
            mineral: &state.fields[state.fields.level_set_of_minerals()],
            fine_level: state.mesh.grid().level_for(scene.fine()),
            ranges: reactions.map(ranges).unwrap_or_default(),
            marking: Marking { status: MeshStatus::Adequate, interface: Vec::new(), transport: Vec::new() },
            own_levels: vec![0; state.mesh.triangles().len()],
        }
    }

    /// Marks the triangles at the wall. Returns whether boundary layers are too thin for the smallest allowed
    /// triangles.
    fn mark_wall(&mut self, last_step: f64) -> bool {
        let (mesh, speeds) = (self.mesh, &self.state.fields[Field::WallSpeed]);
        for request in inert::size_requests(mesh, &self.state.fields, self.fine_level) {
            let current = mesh.locate(request.centre).map_or(request.level, |(triangle, _)| mesh.levels()[triangle]);
            self.marking.update_status(request.level.saturating_sub(current), 1);
            self.marking.interface.push(request);
        }
        self.marking.interface.extend(mineral_regions::size_requests(mesh, &self.state.fields, self.fine_level));
        let reacting = inert::mineral_fractions(mesh, &self.state.fields)
            .filter(|(_, fraction)| *fraction > 0.0)
            .map(|(cut, _)| cut);
        let Some(reactions) = self.reactions.filter(|_| speeds.iter().any(|&speed| speed != 0.0)) else {
            // A wall at rest keeps the triangles that its shapes required.
            let keep = |cut: CutCell| self.request(cut.triangle, mesh.levels()[cut.triangle]);
            let kept: Vec<SizeRequest> = reacting.map(keep).collect();
            self.marking.interface.extend(kept);
            return false;
        };
        let curvatures = curvatures(mesh, self.mineral, f64::MIN_POSITIVE);
        // For each mineral, the product of its speed and the thickness of the boundary layer that this speed causes.
        let layer_scale = |mineral: &Stoichiometry| {
            let of_solutes = reactions.solutes.iter().zip(&self.ranges).enumerate();
            least(of_solutes.map(|(index, (solute, range))| solute.diffusivity * range / mineral.content(index).abs()))
                .1
        };
        let layer_scales: Vec<f64> = reactions.minerals.iter().map(layer_scale).collect();
        let regions: Vec<&[f64]> = mineral_regions::level_sets(&self.state.fields);
        let (mut unresolved_uptake, mut total_uptake) = (0.0, 0.0);
        let level_for_gap = |cut: &CutCell| {
            let max_level = mesh.levels()[cut.triangle].max(self.fine_level + GAP_LEVELS);
            self.level_with_clearance(cut.triangle, mesh.point_in(cut.triangle, cut.middle()), max_level)
        };
        let reacting: Vec<CutCell> = reacting.collect();
        let by_gap: Vec<u8> = reacting.par_iter().with_min_len(128).map(level_for_gap).collect();
        for (cut, by_gap) in reacting.into_iter().zip(by_gap) {
            let (current, middle) = (mesh.levels()[cut.triangle], cut.middle());
            let centre = mesh.point_in(cut.triangle, middle);
            let at_wall = |values: &[f64]| mesh.interpolate(values, cut.triangle, middle).abs();
            // Where minerals meet, the speed may be that of either. The one with the thickest layer is the one that moves.
            let is_near = |mineral: &usize| {
                regions.get(*mineral).is_none_or(|psi| {
                    mesh.interpolate(psi, cut.triangle, middle) < JUNCTION_DISTANCE * mesh.size(cut.triangle)
                })
            };
            let layer_scale =
                (0..layer_scales.len()).filter(is_near).map(|mineral| layer_scales[mineral]).reduce(f64::max);
            let flux = at_wall(speeds) / layer_scale.unwrap_or(f64::INFINITY);
            let by_layer: u8 = mesh.grid().level_for(MAX_BOUNDARY_LAYER_DROP / flux);
            let by_curve: u8 = mesh.grid().level_for(MAX_SIZE_TIMES_CURVATURE / at_wall(&curvatures));
            // A feature that the initial mesh resolved more finely keeps that resolution for as long as it exists.
            let wanted: u8 = (by_gap.max(by_curve.min(current.max(self.fine_level + CURVE_LEVELS))))
                .max(by_layer.min(self.fine_level + BOUNDARY_LAYER_LEVELS));
            // Hysteresis: one excess level is kept, so that the mesh does not alternate between two levels.
            let level: u8 = if wanted + 1 == current { current } else { wanted };
            let radius = (STEPS_AHEAD * last_step * at_wall(speeds)).min(mesh.grid().triangle_size(level));
            self.marking.interface.push(SizeRequest { centre, radius, level });
            self.own_levels[cut.triangle] = level.min(current + 1);
            self.marking.update_status(level.saturating_sub(current), 1);

            let allowed: u8 = if self.scene.mesh.adapt { self.fine_level + BOUNDARY_LAYER_LEVELS } else { current };
            total_uptake += flux * cut.length(mesh);
            unresolved_uptake += if by_layer >= allowed + UNRESOLVED_LEVELS && current + 1 >= allowed {
                flux * cut.length(mesh)
            } else {
                0.0
            };
        }
        unresolved_uptake > UNRESOLVED_UPTAKE_FRACTION * total_uptake
    }

    /// The lowest level, up to `max_level`, at which both the fluid and the solid at a point on the wall are
    /// `MIN_CLEARANCE` triangles thick.
    fn level_with_clearance(&self, triangle: usize, point: Point, max_level: u8) -> u8 {
        let (mesh, corner) = (self.mesh, Point::from(self.mesh.grid().size()));
        let normal = |values: &[f64]| gradient(mesh, triangle, values).try_normalize(0.0).unwrap_or_default();
        let (inward, inert) = (normal(self.mineral), &self.state.fields[Field::Inert]);
        // Inert solid narrows a gap where the mineral faces it, and not where the mineral stands on it.
        let ahead =
            if inert.is_empty() || normal(inert).dot(&inward) < FACING_COSINE { self.psi } else { self.mineral };
        let is_clear = |offset: f64| {
            let (probe, psi) =
                (mesh.grid().wrapped(point + offset * inward), if offset > 0.0 { ahead } else { self.psi });
            // A side of the box narrows a gap as a wall does, but a solid is taken to continue beyond the side.
            let cell = mesh.locate(if offset > 0.0 { probe.sup(&Point::origin()).inf(&corner) } else { probe });
            cell.is_none_or(|(triangle, weights)| {
                mesh.interpolate(psi, triangle, weights) / offset > CLEARANCE_THRESHOLD
            })
        };
        let has_clearance = |level: &u8| {
            [MIN_CLEARANCE, -MIN_CLEARANCE]
                .iter()
                .all(|clearance| is_clear(clearance * mesh.grid().triangle_size(*level)))
        };
        (self.fine_level..max_level).find(has_clearance).unwrap_or(max_level)
    }

    /// Marks the triangles in the fluid. Returns whether a front or a mixing layer is too thin for the smallest allowed
    /// triangles.
    fn mark_fluid(&mut self, time: f64) -> bool {
        let (scene, mesh, fields) = (self.scene, self.mesh, &self.state.fields);
        let wall_distance =
            |triangle: usize| mesh.corners(triangle).iter().map(|&k| self.psi[k]).fold(f64::INFINITY, f64::min);
        let is_fluid = |triangle: usize| wall_distance(triangle) > 0.0;
        let has_mixing_layer = self.reactions.is_some_and(|reactions| streams_meet(scene, reactions));
        let has_front = self.state.carryover.has_front;
        // For each solute: its error indicator, and the factor by which the tolerance of a front is stricter.
        let errors = |reactions: &Reactions, (solute, field): (usize, Field)| {
            let allowed =
                self.ranges[solute] * if has_mixing_layer { MIXING_LAYER_TOLERANCE } else { SOLUTE_TOLERANCE };
            let front_scale = || reactions.front_scale(solute, fields, self.state.carryover.signal_height(solute));
            let front_factor = if has_front { allowed / (FRONT_TOLERANCE * front_scale()) } else { 0.0 };
            (RecoveryIndicator::new(mesh, &fields[field], allowed, is_fluid), front_factor)
        };
        let indicators: Vec<(RecoveryIndicator, f64)> = self
            .reactions
            .iter()
            .flat_map(|reactions| reactions.fields().map(|solute| errors(reactions, solute)))
            .collect();
        let diffusivity = self.reactions.map_or(f64::INFINITY, Reactions::least_diffusivity);
        // The speed scale is at least a tenth of the driving speed, so a nearly blocked flow causes no refinement. A
        // flow that nothing drives causes none either.
        let driving_speed = steady_speed(scene, time);
        let speed = fields.top_speed().max(0.1 * driving_speed);
        let mut unresolved_length = 0.0;
        for triangle in (0..mesh.triangles().len()).filter(|&triangle| is_fluid(triangle)) {
            let (level, size) = (mesh.levels()[triangle], mesh.size(triangle));
            let errors = indicators
                .iter()
                .map(|(indicator, front_factor)| (indicator.error(mesh, triangle) * size, front_factor));
            let [of_solutes, of_front] =
                errors.fold([0.0f64; 2], |[a, b], (error, front_factor)| [a.max(error), b.max(error * front_factor)]);
            let of_flow = if driving_speed > 0.0 {
                midpoint_deviation(mesh, fields, triangle) / (VELOCITY_TOLERANCE * speed)
            } else {
                0.0
            };
            let max_level = |levels: u8| {
                self.fine_level + if wall_distance(triangle) < NEAR_WALL_DISTANCE * size { levels } else { 0 }
            };
            let (for_solutes, for_front) = (level_for(level, of_solutes), level_for(level, of_front));
            let allowed: u8 = max_level(BOUNDARY_LAYER_LEVELS)
                .max(self.fine_level + if has_mixing_layer { MIXING_LAYER_LEVELS } else { 0 });
            let is_unresolved = |wanted: u8, allowed: u8| level >= allowed && wanted >= level + UNRESOLVED_LEVELS;
            if has_mixing_layer && !has_front && scene.mesh.adapt && is_unresolved(for_solutes, allowed) {
                unresolved_length += size / UNRESOLVED_MIXING_LENGTH;
            } else if is_unresolved(for_front, if scene.mesh.adapt { self.fine_level + FRONT_LEVELS } else { 0 })
                && fields.velocity_at(mesh.triangles()[triangle][3] as usize).norm() * size
                    > FRONT_CELL_PECLET * diffusivity
            {
                unresolved_length += size / UNRESOLVED_FRONT_LENGTH;
            }
            let for_front: u8 = for_front.min(self.fine_level + FRONT_LEVELS);
            let wanted: u8 =
                for_solutes.min(allowed).max(for_front).max(level_for(level, of_flow).min(max_level(GAP_LEVELS)));
            if wanted > 0 {
                let margin = if has_front && for_front >= level { FRONT_MARGIN } else { 0.0 };
                let radius = margin * mesh.grid().triangle_size(wanted);
                self.marking.transport.push(SizeRequest { radius, ..self.request(triangle, wanted) });
                self.own_levels[triangle] = wanted.min(level + 1);
                self.marking.update_status(wanted.saturating_sub(level), if has_front { 1 } else { 2 });
            }
        }
        unresolved_length > scene.shorter_side()
    }

    fn request(&self, triangle: usize, level: u8) -> SizeRequest {
        SizeRequest { centre: self.mesh.centre(triangle), radius: 0.0, level }
    }
}
