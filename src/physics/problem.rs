//! The equations of one step on one mesh, as residuals and Jacobians.

use std::ops::Range;

use super::Model;
use super::forms::{Flow, IonOutflow, Ions, Phase, PhaseOutflow, Terms, Traction};
use super::sides::held_values;
use super::weights::row_weights;
use crate::fem::{Assembler, ElementMatrices, Field, Fields, Form, Gathered, Layout, Space, Vec2, dot, slots};
use crate::mesh::Side;
use crate::scene::{Scene, SideKind};

/// Equations that are solved together, with their unknowns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Block {
    /// (1) and (2), for φ and μ.
    Phase,
    /// (3), for c.
    Ions,
    /// (4) and (5), for v and p.
    Flow,
    Whole,
}

impl Block {
    const fn fields(self) -> [Field; 2] {
        match self {
            Block::Phase => [Field::Phi, Field::Mu],
            Block::Ions => [Field::C, Field::C],
            Block::Flow => [Field::Velocity, Field::Pressure],
            Block::Whole => [Field::Phi, Field::Pressure],
        }
    }

    /// Its unknowns among those of a triangle.
    pub const fn slots(self) -> Range<usize> {
        slots(self.fields()[0]).start..slots(self.fields()[1]).end
    }

    /// Its unknowns among all.
    pub fn range(self, layout: Layout) -> Range<usize> {
        layout.range(self.fields()[0]).start..layout.range(self.fields()[1]).end
    }
}

pub struct Problem<'a> {
    pub space: &'a Space,
    pub scene: &'a Scene,
    pub old: &'a Fields,
    pub terms: Terms,
    /// Which unknowns are solved for: not those that a side holds, nor those of a field that the model leaves out.
    pub free: Vec<bool>,
    /// Factors that make each residual a pure number; zero for an unknown that is not free.
    pub weights: Vec<f64>,
    /// Taken from the residuals, so that a manufactured solution solves the step.
    #[cfg(test)]
    pub load: Vec<f64>,
    pub(super) held: Vec<(usize, f64)>,
    old_inside: Gathered,
    /// The sides that fluid can cross, with the last state on them.
    old_on_sides: Vec<(Side, Gathered)>,
}

impl<'a> Problem<'a> {
    /// The step of length `step` from `old` that ends at `time`.
    pub fn new(scene: &'a Scene, space: &'a Space, old: &'a Fields, time: f64, step: f64) -> Self {
        let terms = Terms { model: Model::new(scene), scheme: scene.time.scheme, step, decoupled: false };
        let held: Vec<(usize, f64)> = held_values(scene, space, time);
        let mut free: Vec<bool> = vec![true; space.layout.len()];
        free[Block::Ions.range(space.layout)].fill(scene.reaction.is_some());
        free[Block::Flow.range(space.layout)].fill(scene.fluid.flow);
        held.iter().for_each(|&(unknown, _)| free[unknown] = false);
        if is_closed(scene) {
            // Only differences of pressure matter, so one value stays put: in the fluid, where it holds the rest best.
            let anchor: usize = old[Field::Phi].iter().position(|&phi| phi > 0.9).unwrap_or(0);
            free[space.layout.range(Field::Pressure).start + anchor] = false;
        }
        let mut weights: Vec<f64> = row_weights(scene, space, old, time, step);
        weights.iter_mut().zip(&free).filter(|(_, free)| !**free).for_each(|(weight, _)| *weight = 0.0);
        let permeable = Side::ALL.into_iter().filter(|&side| scene.fluid.flow && scene.side(side).kind.is_permeable());
        let old_on_sides = permeable.map(|side| (side, space.sides[side as usize].gather(&old.values))).collect();
        Self {
            space,
            scene,
            old,
            terms,
            free,
            weights,
            #[cfg(test)]
            load: Vec::new(),
            held,
            old_inside: space.interior.gather(&old.values),
            old_on_sides,
        }
    }

    /// The blocks that the model has, in the order in which a sweep takes them.
    pub fn blocks(&self) -> impl Iterator<Item = Block> + use<> {
        let model: Model = self.terms.model;
        let blocks = [(Block::Phase, true), (Block::Flow, model.has_flow), (Block::Ions, model.chemistry.is_some())];
        blocks.into_iter().filter_map(|(block, is_present)| is_present.then_some(block))
    }

    pub fn range(&self, block: Block) -> Range<usize> {
        block.range(self.space.layout)
    }

    /// Gives the unknowns that are not solved for their values.
    pub fn constrain(&self, x: &mut [f64]) {
        if !self.terms.model.has_flow {
            x[self.range(Block::Flow)].fill(0.0);
        }
        self.held.iter().for_each(|&(unknown, value)| x[unknown] = value);
    }

    /// Shifts the pressure of a closed box to mean zero.
    pub fn settle(&self, fields: &mut Fields) {
        if is_closed(self.scene) {
            let area: f64 = self.scene.domain.width * self.scene.domain.height;
            let mean: f64 = dot(&fields[Field::Pressure], &self.space.vertex_areas) / area;
            fields[Field::Pressure].iter_mut().for_each(|p| *p -= mean);
        }
    }

    /// Writes a block's residuals at `x` into its range of `residual`; those of held unknowns too.
    pub fn residual(&self, block: Block, x: &[f64], residual: &mut [f64]) {
        for part in self.parts(block) {
            let range: Range<usize> = self.range(part);
            residual[range.clone()].fill(0.0);
            self.visit(part, x, &mut Residuals { first: range.start, rows: &mut residual[range] });
            #[cfg(test)]
            self.range(part)
                .zip(self.load.iter().skip(self.range(part).start))
                .for_each(|(row, load)| residual[row] -= load);
        }
    }

    /// Like [`residual`](Self::residual), with each row times its weight; returns their 2-norm.
    pub fn weighted_residual(&self, block: Block, x: &[f64], residual: &mut [f64]) -> f64 {
        self.residual(block, x, residual);
        let squares = self.parts(block).map(|part| {
            let rows: &mut [f64] = &mut residual[self.range(part)];
            rows.iter_mut().zip(&self.weights[self.range(part)]).for_each(|(row, weight)| *row *= weight);
            dot(rows, rows)
        });
        squares.sum::<f64>().sqrt()
    }

    /// The derivatives of a block's residuals by its own unknowns.
    pub fn jacobian(&self, block: Block, x: &[f64], matrices: &mut ElementMatrices) {
        matrices.reset(block.slots(), self.space.mesh.triangles().len());
        for part in self.parts(block) {
            self.visit(part, x, &mut Jacobians { space: self.space, matrices });
        }
    }

    pub(super) fn inside<'b>(&'b self, x: &'b [f64]) -> Assembler<'b> {
        Assembler::new(&self.space.interior, &self.old_inside, x)
    }

    /// The sides that fluid can cross, with their outward normals.
    pub(super) fn openings<'b>(&'b self, x: &'b [f64]) -> impl Iterator<Item = (Side, Vec2<f64>, Assembler<'b>)> {
        self.old_on_sides.iter().map(move |(side, old)| {
            let normal: Vec2<f64> = Vec2::new(side.outward().x, side.outward().y);
            (*side, normal, Assembler::new(&self.space.sides[*side as usize], old, x))
        })
    }

    fn parts(&self, block: Block) -> impl Iterator<Item = Block> + use<> {
        self.blocks().filter(move |&part| part == block || block == Block::Whole)
    }

    /// Shows each integral of a block to `sum`.
    fn visit(&self, block: Block, x: &[f64], sum: &mut impl Sum) {
        let terms: &Terms = &self.terms;
        match (block, &terms.model.chemistry) {
            (Block::Phase, _) => {
                sum.inside(self.inside(x), &Phase(terms));
                self.openings(x).for_each(|(_, normal, side)| sum.on_side(side, &PhaseOutflow(normal)));
            }
            (Block::Ions, Some(chemistry)) => {
                sum.inside(self.inside(x), &Ions(terms, chemistry));
                self.openings(x).for_each(|(_, normal, side)| sum.on_side(side, &IonOutflow(terms, chemistry, normal)));
            }
            (Block::Flow, _) => {
                sum.inside(self.inside(x), &Flow(terms));
                for (side, normal, edges) in
                    self.openings(x).filter(|(side, ..)| self.scene.side(*side).kind == SideKind::Open)
                {
                    sum.on_side(
                        edges,
                        &Traction { model: &terms.model, normal, pressure: self.scene.side(side).pressure },
                    );
                }
            }
            _ => {}
        }
    }
}

fn is_closed(scene: &Scene) -> bool {
    scene.boundary.iter().all(|side| side.kind != SideKind::Open)
}

/// Residuals and Jacobians add up the same integrals.
trait Sum {
    fn inside(&mut self, triangles: Assembler, form: &impl Form);
    fn on_side(&mut self, edges: Assembler, form: &impl Form);
}

struct Residuals<'a> {
    first: usize,
    rows: &'a mut [f64],
}

impl Sum for Residuals<'_> {
    fn inside(&mut self, triangles: Assembler, form: &impl Form) {
        triangles.add_residual(form, self.first, self.rows);
    }

    fn on_side(&mut self, edges: Assembler, form: &impl Form) {
        edges.add_residual(form, self.first, self.rows);
    }
}

struct Jacobians<'a> {
    space: &'a Space,
    matrices: &'a mut ElementMatrices,
}

impl Sum for Jacobians<'_> {
    fn inside(&mut self, triangles: Assembler, form: &impl Form) {
        triangles.add_jacobian(form, self.matrices);
    }

    fn on_side(&mut self, edges: Assembler, form: &impl Form) {
        edges.add_side_jacobian(form, &self.space.interior, self.matrices);
    }
}
