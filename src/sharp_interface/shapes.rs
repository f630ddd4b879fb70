//! Builds the level set ψ from shapes, on a mesh that resolves their curves, gaps and thin parts.
//!
//! The signed distances d of the shapes are combined by constructive solid geometry: a solid shape gives ψ ← min(ψ, d),
//! and a fluid shape gives ψ ← max(ψ, −d). See Osher and Fedkiw, Level Set Methods and Dynamic Implicit Surfaces
//! (2003).

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};
use std::sync::Arc;

use nalgebra::Vector2;
use rayon::prelude::*;

use super::{gaps, inert, level_set, remesh};
use crate::engine::{AdaptedMesh, Carryover, MeshState, SimulationError, build_mesh};
use crate::fem::{CutCell, Field, Fields, Layout};
use crate::geometry::Point;
use crate::mesh::{Candidate, Mesh};
use crate::physics::fields_of;
use crate::scene::{Formula, Material, Outline, PlacedShape, Scene, Shape};

/// Shapes are enlarged by this fraction of the shorter side, so that two shapes that just touch leave no gap.
const RELATIVE_OVERLAP: f64 = 1e-9;

/// Across a triangle at the wall, ψ may deviate from a linear function by this fraction of the triangle's radius. A
/// disc then has four triangles per radius, and a gap or a bar has three across its width.
const MAX_DEVIATION: f64 = 0.1;

/// The staircase outline of an image makes ψ deviate by up to this fraction of a pixel. The mesh does not resolve that.
const PIXEL_DEVIATION: f64 = 0.25;

/// The half-width of the band around the wall that is refined to `mesh.fine`, in triangle sizes.
const FINE_BAND: f64 = 0.5;

/// If ψ deviates from linear along an edge by more than this fraction of the triangle's size, ψ has a kink there and
/// not a smooth arc.
const KINK_DEVIATION: f64 = 0.1;

/// The directions in which the deviation of ψ from a linear function is sampled.
const DIRECTIONS: [[f64; 2]; 4] =
    [[1.0, 0.0], [0.0, 1.0], [FRAC_1_SQRT_2, FRAC_1_SQRT_2], [FRAC_1_SQRT_2, -FRAC_1_SQRT_2]];

/// The signed distance functions of a list of shapes in a scene's box, and the refinement levels for them.
pub struct ShapeDistances {
    shapes: Vec<PlacedShape>,
    overlap: f64,
    /// The refinement level of `mesh.fine`, and the size of its triangles.
    fine_level: u8,
    fine_size: f64,
    /// The highest refinement level that small features may request.
    max_level: u8,
    /// A deviation of ψ from linear that never causes refinement: that of the pixels of an image.
    ignored_deviation: f64,
}

impl ShapeDistances {
    pub fn new(scene: &Scene, shapes: &[Shape]) -> Self {
        let (max_distance, grid) = (scene.domain.width + scene.domain.height, scene.grid());
        let pitches = shapes.iter().filter_map(|shape| match &shape.outline {
            Outline::Image(image) => Some(image.pitch()),
            _ => None,
        });
        let pitch = pitches.reduce(f64::min);
        let finest = match pitch {
            Some(pitch) if shapes.iter().all(|shape| matches!(shape.outline, Outline::Image(_))) => pitch,
            _ => scene.finest_detail().min(pitch.unwrap_or(f64::INFINITY)),
        };
        let fine_level: u8 = grid.level_for(scene.fine());
        Self {
            shapes: shapes.iter().map(|shape| PlacedShape::new(shape, grid, max_distance)).collect(),
            overlap: RELATIVE_OVERLAP * scene.shorter_side(),
            fine_level,
            fine_size: grid.triangle_size(fine_level),
            max_level: grid.level_for(0.5 * finest),
            ignored_deviation: PIXEL_DEVIATION * pitch.unwrap_or(0.0),
        }
    }

    fn has(&self, material: Material) -> bool {
        self.shapes.iter().any(|shape| shape.material == material)
    }

    /// The signed distance to one kind of solid. `background` is that distance before the shapes are drawn.
    pub fn distance(&self, solid: Material, point: Point, background: f64) -> f64 {
        // Where mineral and inert solid have the same outline, the inert solid lies outside the mineral.
        let overlap = if solid == Material::Inert { 2.0 * self.overlap } else { self.overlap };
        self.shapes.iter().fold(background, |psi, shape| match shape.material {
            Material::Fluid => psi.max(self.overlap - shape.distance_within(point, self.overlap - psi)),
            material if material == solid => psi.min(shape.distance_within(point, psi + overlap) - overlap),
            _ => psi,
        })
    }

    /// Whether a triangle is too coarse for the wall, or for the outline of the inert solid under the mineral.
    fn needs_finer_for_solids(
        &self,
        triangle: &Candidate,
        mineral: impl Fn(Point) -> f64,
        inert: Option<impl Fn(Point) -> f64>,
    ) -> bool {
        let Some(inert) = inert else { return self.needs_finer(triangle, mineral) };
        self.needs_finer(triangle, &inert) || self.needs_finer(triangle, |point| mineral(point).min(inert(point)))
    }

    fn needs_finer(&self, triangle: &Candidate, psi: impl Fn(Point) -> f64) -> bool {
        let Candidate { centre, radius, level } = *triangle;
        if level >= self.fine_level.max(self.max_level) {
            return false;
        }
        let at_centre = psi(centre);
        if level < self.fine_level {
            return at_centre.abs() < radius + FINE_BAND * self.fine_size;
        }
        let deviation = |direction: &[f64; 2]| {
            let offset = Vector2::from(*direction) * radius;
            (psi(centre + offset).midpoint(psi(centre - offset)) - at_centre).abs()
        };
        at_centre.abs() < radius
            && DIRECTIONS
                .iter()
                .any(|direction| deviation(direction) > self.ignored_deviation.max(MAX_DEVIATION * radius))
    }
}

/// Samples ψ at the vertices. At the wall the values are shifted so that the straight segments enclose the same area as
/// the curved outline.
fn sample_level_set(mesh: &Mesh, psi: impl Fn(Point) -> f64 + Sync) -> Vec<f64> {
    let mut values: Vec<f64> = mesh.vertices().par_iter().map(|&point| psi(point)).collect();
    mesh.copy_to_images(&mut values);
    let (mut shifts, mut counts) = (vec![0.0; values.len()], vec![0.0; values.len()]);
    for triangle in CutCell::all(mesh, &values).map(|cut| cut.triangle) {
        let nodes = mesh.triangles()[triangle].map(|node| node as usize);
        let deviations =
            [0, 1, 2].map(|k| psi(mesh.node(nodes[3 + k])) - values[nodes[k]].midpoint(values[nodes[(k + 1) % 3]]));
        if deviations.iter().all(|deviation| deviation.abs() < KINK_DEVIATION * mesh.size(triangle)) {
            for &vertex in &nodes[..3] {
                shifts[vertex] += deviations.iter().sum::<f64>() / 3.0;
                counts[vertex] += 1.0;
            }
        }
    }
    mesh.sum_periodic_images(&mut shifts);
    mesh.sum_periodic_images(&mut counts);
    for ((value, shift), count) in values.iter_mut().zip(shifts).zip(counts) {
        // A vertex keeps its sign, because a change of sign could open or close a contact.
        let shifted = *value + shift / f64::max(count, 1.0);
        *value = if (shifted > 0.0) == (*value > 0.0) { shifted } else { *value };
    }
    level_set::redistance(mesh, &mut values);
    values
}

/// The signed distance to the contour f = ½ of a formula f, estimated as (f − ½)/|∇f| and clamped to ±`max_distance`.
fn distance_by_formula(formula: &Formula, scene: &Scene, point: Point, max_distance: f64) -> f64 {
    let corner = Point::new(scene.domain.width, scene.domain.height);
    let value_at =
        |shift: Vector2<f64>| formula.at(scene.grid().wrapped(point + shift).sup(&Point::origin()).inf(&corner));
    let step = 1e-3 * max_distance;
    let gradient = Vector2::from(
        [Vector2::x(), Vector2::y()].map(|axis| (value_at(axis * step) - value_at(-axis * step)) / (2.0 * step)),
    );
    let excess = value_at(Vector2::zeros()) - 0.5;
    // Only f > ½ is fluid. A region where f is constantly ½ is solid, and not a wall of finite area.
    if excess == 0.0 && gradient == Vector2::zeros() {
        return -max_distance;
    }
    (excess / gradient.norm().max(f64::MIN_POSITIVE)).clamp(-max_distance, max_distance)
}

/// The state at time zero. Every triangle is bisected `extra_levels` more times than it needs; a negative value gives a
/// coarser mesh.
pub fn initial_level_set(scene: &Scene, extra_levels: i8) -> Result<MeshState, SimulationError> {
    let drawing = ShapeDistances::new(scene, &scene.shapes);
    let formula = scene.start_formula()?;
    let background = |point: Point| match &formula {
        Some(formula) => distance_by_formula(formula, scene, point, 4.0 * drawing.fine_size),
        None => scene.domain.width + scene.domain.height,
    };
    let mineral = |point: Point| drawing.distance(Material::Solid, point, background(point));
    let inert = |point: Point| drawing.distance(Material::Inert, point, scene.domain.width + scene.domain.height);
    // A formula can put a wall anywhere, so the whole mesh is refined to `mesh.fine`.
    let is_coarse_for_formula = |triangle: &Candidate| formula.is_some() && triangle.level < drawing.fine_level;
    let needs_finer = |triangle: &Candidate| {
        let Some(level) = triangle.level.checked_add_signed(-extra_levels) else { return true };
        let coarser =
            Candidate { level, radius: triangle.radius * SQRT_2.powi(extra_levels.max(0).into()), ..*triangle };
        is_coarse_for_formula(&coarser)
            || drawing.needs_finer_for_solids(&coarser, mineral, drawing.has(Material::Inert).then_some(inert))
    };
    let AdaptedMesh { mesh, levels_dropped } = build_mesh(scene, needs_finer, |_| false);
    if let Some(point) = mesh.vertices().iter().find(|&&point| background(point).is_nan()) {
        return Err(SimulationError::Start(format!(
            "start.phase: the phase is undefined at x = {:.4e}, y = {:.4e}; make it finite on the whole box",
            point.x, point.y
        )));
    }
    let mut fields = Fields::zeros(Layout::of(&mesh, fields_of(scene)));
    fields[Field::LevelSet].copy_from_slice(&sample_level_set(&mesh, mineral));
    if drawing.has(Material::Inert) {
        fields = with_inert_fields(&mesh, fields);
        fields[Field::Inert].copy_from_slice(&sample_level_set(&mesh, inert));
        inert::redistance(&mesh, &mut fields);
    }
    for solute in scene.solutes() {
        fields[Field::Solute(solute)].fill(scene.kinetics().map_or(0.0, |kinetics| kinetics.initial(solute)));
    }
    // Images are not checked for closed gaps, because pixels that touch at a corner leave no gap.
    let is_closed = drawing.ignored_deviation == 0.0
        && gaps::are_closed_by_the_mesh(scene, &mesh, &fields[Field::LevelSet], |point| {
            mineral(point).min(inert(point))
        });
    let is_limited = levels_dropped > remesh::TOLERATED_MISSING_LEVELS || is_closed;
    let mut start = MeshState { mesh: Arc::new(mesh), fields, is_limited, carryover: Carryover::default() };
    level_set::finish_wall_update(scene, &mut start);
    Ok(start)
}

/// Adds separate level sets for the mineral and the inert solid to the fields. All existing solid is mineral.
fn with_inert_fields(mesh: &Mesh, fields: Fields) -> Fields {
    let (set, mineral) =
        (fields.layout.set.iter().chain([Field::MINERAL, Field::Inert]), fields[Field::LevelSet].to_vec());
    let mut fields = fields.with(mesh, set.collect());
    fields[Field::MINERAL].copy_from_slice(&mineral);
    fields[Field::Inert].fill(level_set::max_distance(mesh));
    fields
}

/// Shapes that are drawn over the state of a running simulation.
struct Overlay<'a> {
    drawing: ShapeDistances,
    state: &'a MeshState,
}

impl Overlay<'_> {
    /// The signed distance to one kind of solid after the shapes are drawn. `field` is the state's level set of that
    /// solid.
    fn distance(&self, solid: Material, field: Field, point: Point) -> f64 {
        let MeshState { mesh, fields, .. } = self.state;
        let cell = mesh.locate(mesh.grid().wrapped(point).sup(&Point::origin()).inf(&mesh.grid().size().into()));
        let background = cell.map_or(level_set::max_distance(mesh), |(triangle, weights)| {
            mesh.interpolate(&fields[field], triangle, weights)
        });
        self.drawing.distance(solid, point, background)
    }

    fn is_near(&self, point: Point, tolerance: f64) -> bool {
        self.drawing.shapes.iter().any(|shape| shape.distance_within(point, tolerance).abs() < tolerance)
    }
}

/// Transfers a state to a mesh that also resolves these shapes.
pub fn refine_for_shapes(scene: &Scene, shapes: &[Shape], mut state: MeshState) -> MeshState {
    let drawing = ShapeDistances::new(scene, shapes);
    if drawing.has(Material::Inert) && !state.fields.has(Field::Inert) {
        state.fields = with_inert_fields(&state.mesh, state.fields);
    }
    let (overlay, mineral_field) = (Overlay { drawing, state: &state }, inert::mineral_field(&state.fields));
    let needs_finer = |triangle: &Candidate| {
        let inert = state
            .fields
            .has(Field::Inert)
            .then_some(|point: Point| overlay.distance(Material::Inert, Field::Inert, point));
        overlay.is_near(triangle.centre, 2.0 * triangle.radius + FINE_BAND * overlay.drawing.fine_size)
            && overlay.drawing.needs_finer_for_solids(
                triangle,
                |point| overlay.distance(Material::Solid, mineral_field, point),
                inert,
            )
    };
    let fitted = build_mesh(scene, needs_finer, |triangle| state.mesh.splits(triangle));
    remesh::transfer_state(scene, state, fitted)
}

/// Adds shapes to a state whose mesh has been refined for them. The wall elsewhere is unchanged.
pub fn add_shapes(scene: &Scene, shapes: &[Shape], before: &MeshState) -> MeshState {
    let (overlay, mut state) = (Overlay { drawing: ShapeDistances::new(scene, shapes), state: before }, before.clone());
    let MeshState { mesh, fields, .. } = &mut state;
    for (solid, field) in [(Material::Solid, inert::mineral_field(fields)), (Material::Inert, Field::Inert)] {
        if fields.has(field) && (overlay.drawing.has(solid) || overlay.drawing.has(Material::Fluid)) {
            let values = sample_level_set(mesh, |point| overlay.distance(solid, field, point));
            let is_away = |cut: &CutCell| !overlay.is_near(mesh.centre(cut.triangle), 2.0 * mesh.size(cut.triangle));
            let is_untouched = level_set::cut_cell_vertex_mask(mesh, CutCell::all(mesh, &values).filter(is_away));
            for ((psi, new_value), is_untouched) in fields[field].iter_mut().zip(values).zip(is_untouched) {
                *psi = if is_untouched { *psi } else { new_value };
            }
        }
    }
    if fields.has(Field::Inert) {
        inert::redistance(mesh, fields);
    }
    state
}

/// Draws a user's shape on a state, and removes the nuclei that it touches.
pub fn draw_shape(scene: &Scene, shape: &Shape, state: MeshState) -> MeshState {
    let shapes: &[Shape] = std::slice::from_ref(shape);
    let (mut state, drawing) =
        (add_shapes(scene, shapes, &refine_for_shapes(scene, shapes, state)), ShapeDistances::new(scene, shapes));
    state.carryover.nuclei.retain(|nucleus| drawing.shapes[0].distance(nucleus.site) > nucleus.radius());
    state
}
