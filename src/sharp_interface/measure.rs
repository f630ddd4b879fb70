//! The measurements of a state of the sharp-interface model.

use super::flow_problem::{BoundaryFlow, FlowProblem};
use super::scales::phase_width;
use super::water_balance::WaterExchange;
use super::{inert, mass_balance, mineral_regions, water_balance};
use crate::chemistry::Solute;
use crate::engine::{Carryover, Channel, Measurements, MeshState};
use crate::fem::{Field, Fields, LumpedVolumes, dot, smoothed_heaviside};
use crate::geometry::Side;
use crate::physics::ValueRange;
use crate::scene::{Scene, SideKind};

/// All measurements of a state. The flow's come from `solved`, which has the values at ghost nodes that the state
/// lacks. `uptake` is ∫ J along the mineral.
pub fn measurements(
    problem: &FlowProblem,
    solved: &Fields,
    state: &MeshState,
    uptake: f64,
    exchange: WaterExchange,
) -> Measurements {
    let (scene, [kinetic, viscous, in_x, in_y]) = (problem.system.scene, problem.totals(&solved.values));
    let channel: Option<Channel> = Channel::of(scene);
    let flow = channel.as_ref().map(|channel| channel_measurements(problem, channel, solved, state, [in_x, in_y]));
    let mut flow: Measurements = flow.unwrap_or_default();
    let outlet =
        exchange.outlet.filter(|_| flow.flow_rate > Some(0.0) && channel.is_some_and(|channel| !channel.wraps));
    match water_balance::of_exchange(scene, &state.carryover, WaterExchange { outlet, ..exchange }) {
        Some(water) => flow = flow.with_water(water),
        None => flow.outlet_concentration = outlet.and_then(|means| means.first().copied()),
    }
    let measured = with_geometry(scene, state, flow);
    let mean_uptake = measured.mineral_surface.map(|surface| uptake / surface);
    Measurements {
        energy: kinetic,
        energy_kinetic: kinetic,
        dissipation_viscous: viscous,
        wall_flux: mean_uptake.filter(|flux| flux.is_finite() && scene.reaction.is_some()),
        ..measured
    }
}

/// The amount dissolved in the fluid, summed over the solutes. A water counts as one unit of a component, because its
/// components are measured from the most dilute water and not from zero.
pub fn dissolved_amount(scene: &Scene, state: &MeshState) -> f64 {
    let volumes: Vec<f64> = LumpedVolumes::new(&state.mesh, &state.fields[Field::LevelSet]).fluid;
    if scene.has_chemistry() {
        return volumes.iter().sum();
    }
    scene.solutes().map(|solute| dot(&volumes, &state.fields[Field::Solute(solute)])).sum()
}

/// Combines the measurements that follow from the state alone, such as areas and amounts, with those in `of_step`.
pub fn with_geometry(scene: &Scene, state: &MeshState, of_step: Measurements) -> Measurements {
    let MeshState { mesh, fields, carryover, .. } = state;
    let (volumes, law) = (LumpedVolumes::new(mesh, &fields[Field::LevelSet]), scene.wall_reaction());
    let (pore_volume, in_nuclei): (f64, f64) = (volumes.fluid.iter().sum(), carryover.nuclei_area());
    let mineral_area = volumes.solid - inert::area(mesh, fields) + in_nuclei;
    let [interface_length, mineral_surface] = inert::mineral_fractions(mesh, fields)
        .fold([0.0; 2], |[all, mineral], (cut, fraction)| {
            [all + cut.length(mesh), mineral + fraction * cut.length(mesh)]
        });
    let arcs: f64 = carryover.nuclei.iter().map(|nucleus| std::f64::consts::PI * nucleus.radius()).sum();
    let amount = |solute: Solute| {
        Some(dot(&volumes.fluid, &fields[Field::Solute(solute)]) + law?.solute_per_solid() * mineral_area)
    };
    let inflows = scene.solutes().zip(of_step.inflows()).map(|(_, inflow)| inflow.or(Some(0.0)));
    let (psi, width) = (&fields[Field::LevelSet], phase_width(scene));
    let ValueRange { low, high } = ValueRange::of(psi.iter().copied());
    // A vertex that lies on the wall, within round-off, does not connect two grains.
    let is_inside = |&psi: &f64| psi < -0.5 * f64::EPSILON * width;
    let is_grain: Vec<bool> =
        if fields.has(Field::Inert) { inert::is_mineral(mesh, fields) } else { psi.iter().map(is_inside).collect() };
    let common = Measurements::of_state(scene, state, &is_grain, [low, high].map(|psi| smoothed_heaviside(psi, width)));
    let reacts = law.is_some() || scene.has_chemistry();
    let components: usize = carryover.water.as_ref().map_or(0, |basis| basis.components.len());
    let water = of_step.water().map(|water| water_balance::with_amounts(scene, state, &volumes.fluid, water));
    let measured = Measurements {
        unknowns: common.unknowns + (components + mineral_regions::count(fields)) * mesh.vertices().len(),
        fluid_volume: pore_volume - in_nuclei,
        porosity: (pore_volume - in_nuclei) / (pore_volume + volumes.solid),
        interface_length,
        mineral_area: Some(mineral_area),
        mineral_surface: Some(mineral_surface + arcs),
        nuclei: reacts.then(|| of_step.nuclei.unwrap_or(0)),
        expected_nuclei: reacts.then(|| of_step.expected_nuclei.unwrap_or(0.0)),
        mass_defect: reacts.then(|| mass_balance::mass_defect(carryover)),
        step_size: of_step.step_size,
        energy: of_step.energy,
        energy_kinetic: of_step.energy_kinetic,
        dissipation_viscous: of_step.dissipation_viscous,
        wall_flux: of_step.wall_flux,
        flow_rate: of_step.flow_rate,
        pressure_drop: of_step.pressure_drop,
        permeability: of_step.permeability,
        outlet_concentration: of_step.outlet_concentration,
        clogged: of_step.clogged,
        ..common.with_amounts(scene.solutes().map(amount)).with_inflows(inflows)
    };
    water.into_iter().fold(measured, Measurements::with_water)
}

/// Adds the water that has filled the volume that the fluid has gained since `last` to a step's inflows.
pub fn with_filling_water(carryover: &Carryover, last: &Measurements, measured: Measurements) -> Measurements {
    let (Some(basis), Some(water)) = (&carryover.water, measured.water()) else { return measured };
    let gained_volume = measured.fluid_volume - last.fluid_volume;
    measured.with_water(water_balance::with_filling_water(basis, gained_volume, water))
}

/// The flow rate, the pressure drop and the permeability of a channel, and whether it is clogged. `integral` is the
/// integral of the velocity over the box.
fn channel_measurements(
    problem: &FlowProblem,
    channel: &Channel,
    solved: &Fields,
    state: &MeshState,
    integral: [f64; 2],
) -> Measurements {
    let (scene, active) = (problem.system.scene, &problem.active_space.active);
    let is_clogged = channel.is_clogged(&state.mesh, &state.fields[Field::LevelSet], 0.0);
    // With an opening in a third side, fluid may reach the outlet without coming from the inlet.
    let axis = channel.inlet.normal_axis();
    let is_cut_off = (is_clogged || channel.is_clogged(&active.mesh, &active.psi, 0.0))
        && scene.segments().all(|segment| segment.side.normal_axis() == axis || !segment.kind().is_permeable());
    let openings_on = |side: Side| {
        let openings = problem.openings.iter().filter(move |opening| opening.segment.side == side);
        openings.map(|opening| (opening, problem.boundary_flow(opening, &solved.values)))
    };
    let total =
        |side: Side, part: fn(BoundaryFlow) -> f64| openings_on(side).fold(0.0, |sum, (_, flow)| sum + part(flow));
    let pressure = |side: Side| {
        let (length, count) = (total(side, |flow| flow.length), openings_on(side).count() as f64);
        openings_on(side).try_fold(0.0, |mean, (opening, flow)| {
            let opening_pressure =
                if opening.segment.kind() == SideKind::Open { opening.pressure } else { flow.pressure };
            // A stalled pump's pressure is not known.
            let is_known = !(is_cut_off && opening.segment.is_pump());
            is_known.then(|| mean + opening_pressure * if length > 0.0 { flow.length / length } else { count.recip() })
        })
    };
    let (flow_rate, pressure_drop) = if channel.wraps {
        (channel.mean_flow(integral), Some(channel.body_force_drop()))
    } else {
        let drop = pressure(channel.inlet).zip(pressure(channel.outlet)).map(|(before, after)| before - after);
        (total(channel.outlet, |flow| flow.flow_rate), drop)
    };
    let flow_rate = if is_cut_off { 0.0 } else { flow_rate };
    let by_darcy = pressure_drop.filter(|_| flow_rate != 0.0).and_then(|drop| channel.permeability(flow_rate, drop));
    Measurements {
        flow_rate: Some(flow_rate),
        pressure_drop,
        permeability: if is_cut_off { Some(0.0) } else { by_darcy },
        clogged: Some(is_clogged),
        ..Measurements::default()
    }
}
