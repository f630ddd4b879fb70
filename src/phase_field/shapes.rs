//! From shapes to a phase field.

use super::double_well::{equilibrium_profile, well_profile};
use crate::geometry::Point;
use crate::mesh::Candidate;
use crate::scene::{Material, PlacedShape, Scene, Shape, ShapeTree, StartProfile, WellKind};

/// The distances from an outline, in units of ε, at which a profile is tested for having reached the pure phase. The first
/// lies beyond the profile that smoothing gives a drawn shape.
const REACHES: [f64; 6] = [6.0, 9.0, 12.0, 24.0, 28.0, 48.0];

/// The octic well's profile approaches 1 only like 1/x, so the product of many profiles is far below 1 everywhere. With
/// more than `FEW_SHAPES` shapes, each profile is therefore bent to reach 1 at `TAPERED_REACH` times ε.
const FEW_SHAPES: usize = 16;
const TAPERED_REACH: f64 = 6.0;

/// The profile of `start.profile` across the outline of a shape.
pub struct ShapeProfile<'a> {
    scene: &'a Scene,
    /// The distance from the outline, in units of ε, beyond which the profile is 1.
    pub reach: f64,
    is_tapered: bool,
}

impl<'a> ShapeProfile<'a> {
    /// The profile counts as 1 where it differs from that by less than `round_off`.
    pub fn new(scene: &'a Scene, round_off: f64) -> Self {
        let whole = Self { scene, reach: f64::INFINITY, is_tapered: false };
        let reach: f64 = reach_of(|x| whole.at(x), round_off);
        let is_tapered: bool = scene.shapes.len() > FEW_SHAPES && reach_of(|x| whole.at(x), 1e-6).is_infinite();
        Self { scene, reach: if is_tapered { TAPERED_REACH } else { reach }, is_tapered }
    }

    /// The value at the signed distance `x` · ε from the outline, from 0 inside to 1 outside.
    pub fn at(&self, x: f64) -> f64 {
        match self.scene.start.profile {
            _ if x > self.reach => 1.0,
            StartProfile::Equilibrium if self.is_tapered && x > 0.0 => {
                1.0 - (1.0 - equilibrium_profile(self.scene, x)) * (1.0 - (x / self.reach).powi(2)).powi(2)
            }
            StartProfile::Equilibrium => equilibrium_profile(self.scene, x),
            StartProfile::Tanh => well_profile(WellKind::Quartic, x),
            StartProfile::Smoothing => f64::from(x > 0.0),
        }
    }
}

/// The distance, in units of ε, beyond which a profile is within `round_off` of 1. The octic well's profile never is.
pub fn reach_of(profile: impl Fn(f64) -> f64, round_off: f64) -> f64 {
    REACHES.into_iter().find(|&x| 1.0 - profile(x) < round_off).unwrap_or(f64::INFINITY)
}

/// Shapes, positioned in the box of a scene.
pub struct Drawing {
    pub shapes: Vec<PlacedShape>,
    tree: ShapeTree,
    /// The interface width ε.
    pub width: f64,
    /// φ of the solid and of the fluid.
    pub phases: [f64; 2],
    fine: u8,
}

impl Drawing {
    pub fn new(scene: &Scene, shapes: &[Shape]) -> Self {
        let shapes: Vec<PlacedShape> = shapes.iter().map(|shape| PlacedShape::in_scene(shape, scene)).collect();
        Self {
            tree: ShapeTree::new(&shapes, |_| true),
            shapes,
            phases: scene.phases(),
            width: scene.interface_width(),
            fine: scene.grid().level_for(scene.fine()),
        }
    }

    /// Whether a triangle is coarser than `mesh.fine` and lies within `widths` · ε of an outline that no later shape
    /// hides.
    pub fn needs_finer(&self, triangle: &Candidate, widths: f64) -> bool {
        let near = widths * self.width + triangle.radius;
        let cover = |is_near: bool, shape: &PlacedShape| {
            let distance = shape.distance(triangle.centre);
            distance.abs() < near || (is_near && distance > 0.0)
        };
        triangle.level < self.fine && self.tree.near(&self.shapes, triangle.centre, near).fold(false, cover)
    }

    /// φ at a point, for the shapes drawn over the value `background`.
    pub fn phase(&self, point: Point, background: f64, profile: &ShapeProfile) -> f64 {
        self.tree.near(&self.shapes, point, profile.reach * self.width).fold(background, |phi, shape| {
            covered(self.phases, shape.material, phi, profile.at(shape.distance(point) / self.width))
        })
    }
}

/// φ under a shape of the initial state. `outside` is the shape's profile, which is 0 inside it and 1 far from it.
pub fn covered([solid, fluid]: [f64; 2], material: Material, phi: f64, outside: f64) -> f64 {
    match material {
        Material::Fluid => fluid - (fluid - phi) * outside,
        _ => solid + (phi - solid) * outside,
    }
}
