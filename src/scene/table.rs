//! Every key of the scene file, described once. A new key is a field in `settings.rs` and an entry here.

use super::kind::Bounds::{Any, Below, Closed, NotNegative, Positive, UpTo};
use super::kind::Kind::{Choice, Formula, Integer, Real, Switch, Text};
use super::parameter::{Access, Parameter};
use super::stored::{Named, Stored};
use super::{Scheme, SideKind, SpeedProfile, StartProfile, Strategy, WellKind};
use crate::mesh::Side;

/// The entry for a field of the scene, whose path is its key. Writing to `reaction` creates that table.
macro_rules! key {
    (@ $key:expr, $kind:expr, |$scene:ident| $read:expr, $place:expr) => {{
        let access: Access = Access {
            read: |$scene| $read.to_value(),
            write: |$scene, value| {
                if let Some(value) = Stored::from_value(value) {
                    $place = value;
                }
            },
        };
        Parameter::new($key, access, $kind)
    }};
    (reaction.$name:ident, $kind:expr) => {
        key!(@ concat!("reaction.", stringify!($name)), $kind,
            |scene| scene.reaction.as_ref()?.$name, scene.reaction.get_or_insert_default().$name)
    };
    (boundary[$side:ident].$name:ident, $kind:expr) => {
        key!(@ format!("boundary.{}.{}", Side::ALL[$side].name(), stringify!($name)).leak(), $kind,
            |scene| scene.boundary[$side].$name, scene.boundary[$side].$name)
    };
    ($first:ident $(.$name:ident)?, $kind:expr) => {
        key!(@ concat!(stringify!($first) $(, ".", stringify!($name))?), $kind,
            |scene| scene.$first$(.$name)?, scene.$first$(.$name)?)
    };
}

pub(super) fn parameters() -> Vec<Parameter> {
    let title: Vec<Parameter> = vec![key!(title, Text).help("A name for the scene.")];
    let sides: Vec<Parameter> = [side::<0>(), side::<1>(), side::<2>(), side::<3>()].concat();
    [title, domain(), flow(), interface(), reaction(), sides, start(), mesh(), stepping()].concat()
}

fn domain() -> Vec<Parameter> {
    vec![
        key!(domain.width, Real(Positive))
            .quantity("", "L")
            .logarithmic(0.1, 20.0)
            .fixed()
            .help("The extent of the box in x."),
        key!(domain.height, Real(Positive))
            .quantity("", "L")
            .logarithmic(0.1, 20.0)
            .fixed()
            .help("The extent of the box in y."),
    ]
}

fn flow() -> Vec<Parameter> {
    vec![
        key!(fluid.flow, Switch).help("Whether the flow is solved; without it v = 0."),
        key!(fluid.density, Real(Positive))
            .quantity("ρ", "M/L³")
            .logarithmic(0.01, 1e3)
            .help("The density of the fluid."),
        key!(fluid.viscosity, Real(Positive))
            .quantity("γ", "M/(L·T)")
            .logarithmic(1e-4, 10.0)
            .help("The dynamic viscosity of the fluid."),
        key!(solid.drag, Real(NotNegative))
            .quantity("d₀", "L/T")
            .logarithmic(1.0, 1e6)
            .help("How strongly the solid resists flow through it."),
        key!(solid.drag_cutoff, Real(UpTo(1.0)))
            .quantity("d_max", "")
            .linear(0.1, 1.0)
            .help("The fluid fraction above which there is no drag."),
    ]
}

fn interface() -> Vec<Parameter> {
    vec![
        key!(interface.width, Real(Positive))
            .quantity("ε", "L")
            .logarithmic(0.005, 0.1)
            .help("The length over which solid turns into fluid."),
        key!(interface.mobility, Real(Positive))
            .quantity("M", "L²/T")
            .logarithmic(1e-4, 10.0)
            .help("How fast the interface relaxes; a large value rounds corners and makes small grains vanish."),
        key!(interface.surface_tension, Real(Positive))
            .quantity("σ", "M/T²")
            .logarithmic(0.01, 100.0)
            .help("The scale of the interface's energy."),
        key!(interface.regularization, Real(Below(0.5)))
            .quantity("δ", "")
            .logarithmic(0.005, 0.2)
            .help("The share of the solid that stays open to ions and inertia."),
        key!(interface.limiter_pole, Real(Below(0.5)))
            .quantity("δ_dw", "")
            .logarithmic(0.001, 0.2)
            .derived("2/3 of regularization", |scene| scene.limiter_pole().to_value())
            .help("How far outside [0, 1] the limiter of φ has its pole; at most the regularization."),
        key!(interface.limiter_knee, Real(Below(0.5)))
            .quantity("γ_dw", "")
            .logarithmic(0.001, 0.2)
            .derived("3/4 of limiter_pole", |scene| scene.limiter_knee().to_value())
            .help("How far outside [0, 1] the limiter becomes a straight line; less than the pole."),
        key!(interface.well, Choice(WellKind::NAMES))
            .quantity("W", "")
            .derived("octic with a reaction, else quartic", |scene| scene.well().to_value())
            .help("The double well. The octic one has a thinner interface and needs triangles four times smaller."),
    ]
}

fn reaction() -> Vec<Parameter> {
    vec![
        key!(reaction.rate, Real(NotNegative))
            .quantity("k_c", "L/T")
            .logarithmic(1e-3, 10.0)
            .help("How fast the solid grows in supersaturated fluid and dissolves in undersaturated fluid."),
        key!(reaction.diffusivity, Real(Positive))
            .quantity("D", "L²/T")
            .logarithmic(1e-3, 10.0)
            .help("How fast ions spread in the fluid."),
        key!(reaction.solid_concentration, Real(Positive))
            .quantity("c*", "C")
            .linear(0.5, 5.0)
            .help("The concentration of ions bound in the solid."),
        key!(reaction.equilibrium_concentration, Real(Positive))
            .quantity("c_eq", "C")
            .linear(0.05, 0.95)
            .help("The concentration at which a flat solid neither grows nor dissolves; less than that of the solid."),
        key!(reaction.curvature, Real(NotNegative))
            .quantity("α", "L²·T/M")
            .logarithmic(1e-4, 0.1)
            .help("How strongly curvature dissolves small grains; 0 stands for the regularization."),
        key!(reaction.initial_concentration, Real(NotNegative))
            .quantity("c₀", "C")
            .linear(0.0, 0.95)
            .fixed()
            .derived("equilibrium_concentration", |scene| scene.reaction.as_ref()?.initial_concentration().to_value())
            .help("The concentration everywhere at the start."),
    ]
}

fn side<const SIDE: usize>() -> Vec<Parameter> {
    vec![
        key!(boundary[SIDE].kind, Choice(SideKind::NAMES)).help(
            "Fluid sticks to a wall, glides along a slip side, is dragged by a lid, \
             enters an inflow at a set speed, and crosses an open side freely.",
        ),
        key!(boundary[SIDE].speed, Real(Any))
            .quantity("U", "L/T")
            .linear(0.0, 2.0)
            .help("The peak speed of a lid, towards +x or +y, or of an inflow, inwards."),
        key!(boundary[SIDE].profile, Choice(SpeedProfile::NAMES))
            .help("How the speed varies along the side. A wall wins at a corner."),
        key!(boundary[SIDE].pressure, Real(Any))
            .quantity("p", "M/(L·T²)")
            .linear(0.0, 100.0)
            .help("The pressure outside an open side. A difference between two open sides drives a flow."),
        key!(boundary[SIDE].concentration, Real(NotNegative))
            .quantity("c", "C")
            .linear(0.0, 0.95)
            .optional("no diffusive flux")
            .help("The concentration of ions held on this side."),
        key!(boundary[SIDE].until, Real(NotNegative))
            .quantity("", "T")
            .linear(0.0, 10.0)
            .optional("never stops")
            .help("The speed is 0 in steps that end after this time."),
    ]
}

fn start() -> Vec<Parameter> {
    let parameters: [Parameter; 6] = [
        key!(start.profile, Choice(StartProfile::NAMES)).help(
            "How sharp shapes become a phase field: by the well's profile at rest, \
             by the quartic well's, or by a few smoothing steps.",
        ),
        key!(start.smoothing_steps, Integer(0, 1000)).linear(0.0, 20.0).help("The number of smoothing steps."),
        key!(start.smoothing_mobility, Real(Positive))
            .quantity("M", "L²/T")
            .logarithmic(0.1, 1e4)
            .help("The mobility in the smoothing steps."),
        key!(start.phase, Formula)
            .quantity("φ₀", "")
            .optional("1, all fluid")
            .help("The phase behind the shapes: 1 is fluid and 0 solid."),
        key!(start.noise, Real(Closed(0.0, 1.0))).linear(0.0, 0.1).help("The amplitude of noise added to the phase."),
        key!(start.seed, Integer(0, i64::MAX)).linear(0.0, 100.0).help("Equal seeds give equal noise."),
    ];
    parameters.map(Parameter::fixed).into()
}

fn mesh() -> Vec<Parameter> {
    vec![
        key!(mesh.adapt, Switch)
            .help("Whether the mesh follows the interface; if not, it stays as fitted to the start."),
        key!(mesh.coarse, Real(Positive))
            .quantity("", "L")
            .logarithmic(0.02, 0.5)
            .fixed()
            .derived("1/8 of the shorter side", |scene| scene.coarse().to_value())
            .help("The size of the largest triangles."),
        key!(mesh.fine, Real(Positive))
            .quantity("h", "L")
            .logarithmic(0.002, 0.1)
            .derived("ε/2 (quartic) or ε/8 (octic)", |scene| scene.fine().to_value())
            .help("The size of the triangles at the interface."),
        key!(mesh.max_unknowns, Integer(100, 100_000_000))
            .logarithmic(1e3, 2e6)
            .help("Refinement stops short of this many unknowns."),
    ]
}

fn stepping() -> Vec<Parameter> {
    vec![
        key!(time.scheme, Choice(Scheme::NAMES)).help(
            "The implicit scheme conserves ions and moves fronts at their true speed; \
             convex splitting loses energy at any step size, but slows fronts down.",
        ),
        key!(time.step, Real(Positive))
            .quantity("τ", "T")
            .logarithmic(1e-4, 1.0)
            .help("The step of convex splitting, and the largest step of the implicit scheme."),
        key!(time.end, Real(NotNegative))
            .quantity("", "T")
            .linear(0.0, 10.0)
            .optional("no end")
            .help("The time at which the run ends."),
        key!(solver.strategy, Choice(Strategy::NAMES)).help("How the equations of a step are solved."),
        key!(solver.tolerance, Real(Closed(1e-14, 0.1)))
            .logarithmic(1e-12, 1e-3)
            .help("A step is solved when its residual has fallen to this share of what the last state leaves in it."),
        key!(playback.speed, Real(Positive))
            .quantity("", "T/s")
            .logarithmic(0.01, 10.0)
            .derived("10 × time.step", |scene| scene.playback_speed().to_value())
            .help("Simulated time per second in the window."),
    ]
}
