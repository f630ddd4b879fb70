//! The phase-field model in strong form: the Cahn–Hilliard, solute transport and Navier–Stokes equations.
//!
//! They are equations (1) to (5) of docs/model.md (arXiv:2601.09383), with (3) and (4) in non-conservative form.

use nalgebra::Vector2;

use super::constants::{Chemistry, ModelConstants};
use crate::chemistry::Solute;
use crate::fem::Field;
use crate::fem::Field::{Mu, Phi, Pressure};
use crate::physics::Value::{Balance, Force, Potential, Production, Scalar};
use crate::physics::{
    DENSITY, Equation, EquationTerm, Nodal, RATE, SIDE_SPEED, STEP, Scalars, TENSION, Term, Vectors, has_flow,
    has_reaction, term,
};
use crate::scene::Scene;

const WIDTH: &str = "interface.width";
const MOBILITY: &str = "interface.mobility";
const DELTA: &str = "interface.regularization";

const PROFILE: &str = "interface.mobility_profile";
const DYNAMICS: &str = "interface.dynamics";

/// The equations, with the forms of the mobility term and the gradient term that the scene has.
pub fn equations(scene: &Scene) -> Vec<Vec<EquationTerm>> {
    let (model, has_profile) = (ModelConstants::new(scene), scene.interface.mobility_profile.is_some());
    let adapted = |row: &EquationTerm| {
        let mut row: EquationTerm = *row;
        match row.term() {
            Some(Term::Relaxation) if !model.is_conserved => {
                row.markup = if has_profile { "−[M m(φ)|ε] μ" } else { "−[M|ε] μ" };
                row.value = Scalar(Term::PhaseConversion, conversion);
            }
            Some(Term::Relaxation) if has_profile => row.markup = "∇·(Mε m(φ) ∇μ)",
            Some(Term::Gradient) if model.anisotropy.is_some() => {
                (row.markup, row.shown) = ("ε ∇·(A²∇φ + A A′ ∇^{⊥}φ)", &["interface.anisotropy"]);
            }
            _ => {}
        }
        row
    };
    EQUATIONS.iter().map(|equation| equation.iter().map(adapted).collect()).collect()
}

const EQUATIONS: [Equation; 6] = [
    &[
        term("", "[∂φ|∂t]", Balance(Term::PhaseChange)).keys(&[], &[STEP]),
        term("+", "∇·(φv)", Scalar(Term::PhaseTransport, |at| at.divergence(|k| at.fields[Phi][k] * at.velocity(k))))
            .keys(&[], &[SIDE_SPEED])
            .when(has_flow),
        term("=", "∇·(Mε∇μ)", Scalar(Term::Relaxation, relaxation)).keys(&[MOBILITY], &[WIDTH, PROFILE, DYNAMICS]),
        term("+", "R", Production(production)).keys(&[], &[RATE, "reaction.curvature"]),
    ],
    &[
        term("", "μ", Potential),
        term("=", "[W ′(φ)|ε]", Scalar(Term::Well, well))
            .keys(&[WIDTH], &["interface.well", "interface.limiter*", "interface.free_energy", "parameters.*"]),
        term("−", "ε Δφ", Scalar(Term::Gradient, gradient_term))
            .keys(&[], &[WIDTH, "interface.symmetry", "interface.orientation", "*.contact_angle"]),
    ],
    &[
        term("", "s [∂c|∂t]", Balance(Term::SoluteChange(Solute::FIRST))).keys(&[DELTA], &[STEP]).when(has_reaction),
        term("+", "a·∇c", Scalar(Term::SoluteAdvection(Solute::FIRST), solute_advection))
            .keys(&[], &[MOBILITY, SIDE_SPEED])
            .when(has_reaction),
        term("=", "∇·(D s ∇c)", Scalar(Term::SoluteDiffusion(Solute::FIRST), diffusion))
            .keys(&["reaction.diffusivity"], &[DELTA])
            .when(has_reaction),
        term("+", "(c^* − c) R", Scalar(Term::Release, release))
            .keys(&["reaction.solid_concentration"], &[RATE])
            .when(has_reaction),
    ],
    &[
        term("", "R", Production(production)),
        term(
            "=",
            "−[q(φ)|ε] r(c)",
            Scalar(Term::Supersaturation, |at| on_surface(at, |chemistry, _, c| chemistry.front_speed(c, c))),
        )
        .keys(&[RATE], &[WIDTH, "*concentration"])
        .when(|scene| scene.kinetics().is_some_and(|kinetics| kinetics.rate > 0.0)),
        term("−", "[q(φ)|ε] ασμ", Scalar(Term::Curvature, curvature))
            .keys(&["reaction.curvature"], &[WIDTH, TENSION])
            .when(has_reaction),
    ],
    &[
        term("", "ρ s [∂v|∂t]", Balance(Term::Acceleration)).keys(&[DENSITY], &[DELTA, STEP]).when(has_flow),
        term("+", "ρ (a·∇ + [R|2]) v", Force(Term::Inertia, inertia)).keys(&[], &[DENSITY, SIDE_SPEED]).when(has_flow),
        term("=", "−f ∇p", Force(Term::PressureForce, pressure)).keys(&[], &[DELTA, "*.pressure"]).when(has_flow),
        term("+", "∇·(2γ∇^{s}v)", Force(Term::Viscosity, viscosity)).keys(&["fluid.viscosity"], &[]).when(has_flow),
        term("−", "[ρ|ε] d(f ) v", Force(Term::Drag, drag))
            .keys(&["solid.drag"], &[DENSITY, WIDTH, "solid.drag_cutoff", "domain.depth"])
            .when(|scene| has_flow(scene) && scene.solid.drag + scene.hele_shaw_drag() > 0.0),
        term("−", "σ (φ − f ) ∇μ", Force(Term::Capillarity, capillarity)).keys(&[TENSION], &[DELTA]).when(has_flow),
        term("+", "f F_{body}", Force(Term::BodyForce, body_force)).keys(&[], &["fluid.force*"]).only(Scene::has_force),
    ],
    &[term("", "∇·(f v)  =  0", Scalar(Term::Expansion, expansion)).keys(&[], &[DELTA]).when(has_flow)],
];

/// The reaction rate R = −q(φ)/ε · (r + ασμ) at each vertex.
pub fn production(at: &Nodal) -> Scalars {
    let model = ModelConstants::new(at.scene);
    at.each(|k| model.production(at.fields[Phi][k], at.fields[Mu][k], at.fields.at(Field::C, k)))
}

fn relaxation(at: &Nodal) -> Scalars {
    let model = ModelConstants::new(at.scene);
    at.div_grad(&at.fields[Mu], |k| model.diffusive_mobility(at.fields[Phi][k]))
}

/// The Allen–Cahn term −M m(φ) μ/ε.
fn conversion(at: &Nodal) -> Scalars {
    let model = ModelConstants::new(at.scene);
    at.each(|k| -model.local_mobility(at.fields[Phi][k]) * at.fields[Mu][k])
}

fn well(at: &Nodal) -> Scalars {
    let model = ModelConstants::new(at.scene);
    at.each(|k| model.well.slope(at.fields[Phi][k]) / model.width)
}

fn gradient_term(at: &Nodal) -> Scalars {
    at.fields[Mu].iter().zip(well(at)).map(|(mu, well)| mu - well).collect()
}

/// The flux of the fluid phase, a = φv − Mε∇μ.
fn flux(at: &Nodal) -> Vectors {
    let (model, gradients) = (ModelConstants::new(at.scene), at.gradient(&at.fields[Mu]));
    at.each(|k| at.fields[Phi][k] * at.velocity(k) - model.diffusive_mobility(at.fields[Phi][k]) * gradients[k])
}

fn solute_advection(at: &Nodal) -> Scalars {
    flux(at).iter().zip(at.gradient(&at.fields[Field::C])).map(|(a, gradient)| a.dot(&gradient)).collect()
}

fn diffusion(at: &Nodal) -> Scalars {
    let model = ModelConstants::new(at.scene);
    let diffusivity = model.chemistry.map_or(0.0, |chemistry| chemistry.diffusivity);
    at.div_grad(&at.fields[Field::C], |k| diffusivity * model.storage_fraction(at.fields[Phi][k]))
}

fn release(at: &Nodal) -> Scalars {
    let (chemistry, production) = (ModelConstants::new(at.scene).chemistry, production(at));
    at.each(|k| chemistry.map_or(0.0, |chemistry| (chemistry.solid - at.fields[Field::C][k]) * production[k]))
}

/// −q(φ)/ε times a speed of growth, which depends on μ and c.
fn on_surface(at: &Nodal, speed: impl Fn(Chemistry, f64, f64) -> f64) -> Scalars {
    let model = ModelConstants::new(at.scene);
    at.each(|k| {
        let [phi, mu, c] = [Phi, Mu, Field::C].map(|field| at.fields.at(field, k));
        model.chemistry.map_or(0.0, |chemistry| -model.surface(phi) * speed(chemistry, mu, c))
    })
}

fn curvature(at: &Nodal) -> Scalars {
    on_surface(at, |chemistry, mu, _| chemistry.curvature * at.scene.interface.surface_tension * mu)
}

fn inertia(at: &Nodal) -> Vectors {
    let (a, [x, y], production, conversion) = (flux(at), at.velocity_gradients(), production(at), conversion(at));
    let convection = |k: usize| Vector2::new(a[k].dot(&x[k]), a[k].dot(&y[k]));
    at.each(|k| at.scene.density() * (convection(k) + 0.5 * (production[k] + conversion[k]) * at.velocity(k)))
}

/// Multiplies the vector at each vertex by a function of φ.
fn weighted(at: &Nodal, vectors: Vectors, factor: impl Fn(&ModelConstants, f64) -> f64) -> Vectors {
    let model = ModelConstants::new(at.scene);
    at.each(|k| vectors[k] * factor(&model, at.fields[Phi][k]))
}

fn pressure(at: &Nodal) -> Vectors {
    weighted(at, at.gradient(&at.fields[Pressure]), |model, phi| -model.fluid_fraction(phi))
}

fn viscosity(at: &Nodal) -> Vectors {
    let (viscosity, rows) = (at.scene.viscosity(), at.velocity_gradients());
    at.stress_divergence(|axis, k| viscosity * (rows[axis][k] + Vector2::new(rows[0][k][axis], rows[1][k][axis])))
}

fn drag(at: &Nodal) -> Vectors {
    weighted(at, at.each(|k| at.velocity(k)), |model, phi| -model.friction(phi))
}

fn body_force(at: &Nodal) -> Vectors {
    weighted(at, at.each(|_| at.scene.fluid.force.into()), ModelConstants::fluid_fraction)
}

fn capillarity(at: &Nodal) -> Vectors {
    weighted(at, at.gradient(&at.fields[Mu]), |model, phi| model.surface_tension * (model.fluid_fraction(phi) - phi))
}

fn expansion(at: &Nodal) -> Scalars {
    let model = ModelConstants::new(at.scene);
    at.divergence(|k| model.fluid_fraction(at.fields[Phi][k]) * at.velocity(k))
}
