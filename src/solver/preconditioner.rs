//! The block preconditioner of the fast strategy: the LU factors of each block's Jacobian, reused from step to step.

use rayon::prelude::*;

use super::frontal::Factors;
use super::frontal::Plan;
use super::interrupt::{Interrupt, SolveError};
use crate::fem::ElementMatrices;
use crate::mesh::Dissection;
use crate::physics::{Block, Equations, System};

/// The largest number of triangles in a leaf of the dissection. A plan may merge several leaves.
const LEAF_TRIANGLES: usize = 8;

enum Precision {
    Single(Factors<f32>),
    Double(Factors<f64>),
}

struct Factored {
    plan: Plan,
    factors: Precision,
    /// The time step τ for which the factors were computed; `None` if there are no valid factors.
    step: Option<f64>,
}

/// The factors belong to one finite element space. Call [`reset`](Self::reset) when the space changes.
#[derive(Default)]
pub struct Preconditioner {
    dissection: Option<Dissection>,
    blocks: [Option<Factored>; Block::Whole as usize],
    matrices: ElementMatrices,
    /// The block whose Jacobian is already assembled in `matrices`, for the next factorisation.
    ready: Option<Block>,
}

impl Preconditioner {
    /// Invalidates the plans but keeps the allocations, because a moving wall creates a new space in every step.
    pub fn reset(&mut self) {
        self.dissection = None;
    }

    /// Makes sure that each block has a plan for the unknowns that are free in this step. The block `single_precision`
    /// starts with factors in single precision. Planning for a new space leaves threads idle, so they assemble the
    /// flow's Jacobian at `x` meanwhile.
    pub fn plan(&mut self, problem: &dyn Equations, x: &[f64], single_precision: Option<Block>) {
        let (system, mut matrices) = (problem.system(), std::mem::take(&mut self.matrices));
        let ready = Some(Block::Flow).filter(|flow| self.dissection.is_none() && system.blocks.contains(flow));
        rayon::join(
            || self.plan_blocks(system, single_precision),
            || ready.map(|flow| problem.jacobian(flow, x, &mut matrices)),
        );
        (self.matrices, self.ready) = (matrices, ready);
    }

    fn plan_blocks(&mut self, system: &System, single_precision: Option<Block>) {
        let (space, is_new) = (system.space, self.dissection.is_none());
        let dissection = (self.dissection)
            .get_or_insert_with(|| Dissection::new(&space.mesh, &space.numbering.triangles, LEAF_TRIANGLES));
        self.blocks.par_iter_mut().enumerate().for_each(|(index, cached)| {
            let Some(&block) = system.blocks.iter().find(|&&block| block as usize == index) else {
                return *cached = None;
            };
            let free = &system.free[system.range(block)];
            if is_new || !cached.as_ref().is_some_and(|factored| factored.plan.fits(free)) {
                let plan = Plan::new(space, dissection, block.local_dofs(), system.range(block).start, free);
                let factors = match (cached.take().map(|factored| factored.factors), Some(block) == single_precision) {
                    (Some(single @ Precision::Single(_)), true) => single,
                    (Some(double @ Precision::Double(_)), false) => double,
                    (_, true) => Precision::Single(Factors::default()),
                    (_, false) => Precision::Double(Factors::default()),
                };
                *cached = Some(Factored { plan, factors, step: None });
            }
        });
    }

    /// Frees the factors of a block. Its next factors are in double precision.
    pub fn free_factors(&mut self, block: Block) {
        if let Some(cached) = &mut self.blocks[block as usize] {
            (cached.factors, cached.step) = (Precision::Double(Factors::default()), None);
        }
    }

    pub fn free_matrices(&mut self) {
        (self.matrices, self.ready) = Default::default();
    }

    /// The time step τ for which a block's factors were computed.
    pub fn step(&self, block: Block) -> Option<f64> {
        self.blocks[block as usize].as_ref()?.step
    }

    /// The approximate cost of factorising the flow block, in sweeps.
    pub fn refactorisation_cost(&self) -> f64 {
        self.blocks[Block::Flow as usize].as_ref().map_or(0.0, |flow| 5.0 + flow.plan.work_ratio() / 25.0)
    }

    /// Switches the flow's factors from single to double precision.
    pub fn use_double_precision(&mut self) {
        let single =
            self.blocks[Block::Flow as usize].as_mut().filter(|flow| matches!(flow.factors, Precision::Single(_)));
        if let Some(flow) = single {
            (flow.factors, flow.step) = (Precision::Double(Factors::default()), None);
        }
    }

    pub fn factorise(
        &mut self,
        problem: &dyn Equations,
        block: Block,
        x: &[f64],
        interrupt: &Interrupt,
    ) -> Result<(), SolveError> {
        let Some(Factored { plan, factors, step }) = &mut self.blocks[block as usize] else { return Ok(()) };
        interrupt.check()?;
        if self.ready.take() != Some(block) {
            problem.jacobian(block, x, &mut self.matrices);
        }
        interrupt.check()?;
        match factors {
            Precision::Single(factors) => factors.factorise(plan, &self.matrices, interrupt),
            Precision::Double(factors) => factors.factorise(plan, &self.matrices, interrupt),
        }
        let outcome: Result<(), SolveError> = interrupt.check();
        *step = outcome.is_ok().then_some(problem.system().step);
        outcome
    }

    /// One Newton step on a block, with the Jacobian at `x`. Its factors are not kept, which saves time and memory.
    /// `residual` covers only that block.
    pub fn correct_once(
        &mut self,
        (problem, block): (&dyn Equations, Block),
        residual: &[f64],
        x: &mut [f64],
        interrupt: &Interrupt,
    ) -> Result<(), SolveError> {
        if let Some(Factored { plan, factors: Precision::Double(factors), step }) = &mut self.blocks[block as usize] {
            if self.ready.take() != Some(block) {
                problem.jacobian(block, x, &mut self.matrices);
            }
            *step = None;
            factors.correct_once((plan, &self.matrices), residual, &mut x[problem.system().range(block)], interrupt);
        }
        interrupt.check()
    }

    /// One Newton step on a block, with the cached factors. Both slices cover only that block.
    pub fn correct(&mut self, block: Block, residual: &[f64], x: &mut [f64]) {
        match &mut self.blocks[block as usize] {
            Some(Factored { plan, factors: Precision::Single(factors), .. }) => factors.correct(plan, residual, x),
            Some(Factored { plan, factors: Precision::Double(factors), .. }) => factors.correct(plan, residual, x),
            None => {}
        }
    }
}
