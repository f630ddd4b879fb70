//! The chord method (simplified Newton method): x ← x − J₀⁻¹ F(x), where the factors of an old Jacobian J₀ are reused
//! as long as the residual falls quickly. See Kelley, Iterative Methods for Linear and Nonlinear Equations, 1995.
//!
//! This is the strategy `fast` for block triangular systems. The blocks are solved in order, so each may depend only on
//! those before it.

use super::convergence::{Convergence, IterationCounts, NEAR_ROUND_OFF};
use super::interrupt::{Interrupt, SolveError};
use super::preconditioner::Preconditioner;
use crate::physics::{Block, Equations};

const MAX_ITERATIONS: usize = 60;

/// The Jacobian is factorised again when a correction leaves more than this fraction of the residual.
const SLOW_CONTRACTION: f64 = 0.1;

/// How often a correction from fresh factors is halved before the block counts as unsolved.
const MAX_HALVINGS: usize = 8;

/// If fresh factors leave more than this fraction of a small residual, the iteration has reached round-off.
const STALLED_CONTRACTION: f64 = 0.5;

#[derive(Default)]
pub struct Chord {
    preconditioner: Preconditioner,
    residual: Vec<f64>,
    /// Whether the next solve is expected to be the only one in its space.
    is_single_solve: bool,
}

impl Chord {
    /// Discards the data that depend on the finite element space.
    pub fn reset(&mut self) {
        self.preconditioner.reset();
    }

    pub fn expect_single_solve(&mut self) {
        self.is_single_solve = true;
    }

    pub fn solve(
        &mut self,
        problem: &dyn Equations,
        x: &mut [f64],
        interrupt: &Interrupt,
        effort: &mut IterationCounts,
    ) -> Result<(), SolveError> {
        self.residual.resize(x.len(), 0.0);
        interrupt.check()?;
        self.preconditioner.plan(problem, x, None);
        problem.system().blocks.iter().try_for_each(|&block| self.solve_block(problem, block, x, interrupt, effort))
    }

    fn solve_block(
        &mut self,
        problem: &dyn Equations,
        block: Block,
        x: &mut [f64],
        interrupt: &Interrupt,
        effort: &mut IterationCounts,
    ) -> Result<(), SolveError> {
        let first = self.norm(problem, block, x);
        let target = (problem.system().scene.solver.tolerance * first.min(1.0)).max(Convergence::FLOOR);
        let mut norm = first;
        let mut refactorises = self.preconditioner.step(block).is_none();
        if std::mem::take(&mut self.is_single_solve) && refactorises && norm > target {
            effort.nonlinear += 1;
            norm = self.newton_step(problem, block, x, norm, interrupt)?;
        }
        for _ in 0..MAX_ITERATIONS {
            if norm <= target {
                return Ok(());
            }
            interrupt.check()?;
            effort.nonlinear += 1;
            if refactorises {
                self.preconditioner.factorise(problem, block, x, interrupt)?;
            }
            let new_norm = self.line_search(problem, block, x, norm, if refactorises { MAX_HALVINGS } else { 0 });
            if refactorises && new_norm > STALLED_CONTRACTION * norm && new_norm <= NEAR_ROUND_OFF * first.max(1.0) {
                return Ok(());
            }
            if refactorises && new_norm >= norm {
                break;
            }
            refactorises = new_norm > SLOW_CONTRACTION * norm;
            norm = new_norm;
        }
        Err(SolveError::NoConvergence)
    }

    /// One step of Newton's method, which solves a linear block. If it does not lower the residual below `norm`, `x` is
    /// unchanged. Returns the new norm.
    fn newton_step(
        &mut self,
        problem: &dyn Equations,
        block: Block,
        x: &mut [f64],
        norm: f64,
        interrupt: &Interrupt,
    ) -> Result<f64, SolveError> {
        let start: Vec<f64> = x.to_vec();
        self.preconditioner.correct_once(
            (problem, block),
            &self.residual[problem.system().range(block)],
            x,
            interrupt,
        )?;
        let new_norm: f64 = self.norm(problem, block, x);
        if new_norm < norm {
            return Ok(new_norm);
        }
        x.copy_from_slice(&start);
        Ok(self.norm(problem, block, x))
    }

    /// Backtracking line search: applies the largest of 1, ½, ¼, … times the correction that lowers the residual below
    /// `norm`. If none does, `x` is unchanged. Returns the new norm.
    fn line_search(&mut self, problem: &dyn Equations, block: Block, x: &mut [f64], norm: f64, halvings: usize) -> f64 {
        let range = problem.system().range(block);
        let start = x[range.clone()].to_vec();
        self.preconditioner.correct(block, &self.residual[range.clone()], &mut x[range.clone()]);
        for _ in 0..=halvings {
            let new_norm = self.norm(problem, block, x);
            if new_norm < norm {
                return new_norm;
            }
            x[range.clone()].iter_mut().zip(&start).for_each(|(x, start)| *x = x.midpoint(*start));
        }
        x[range].copy_from_slice(&start);
        self.norm(problem, block, x)
    }

    /// The weighted norm of a block's residual. The unweighted residual is left in `self.residual`.
    fn norm(&mut self, problem: &dyn Equations, block: Block, x: &[f64]) -> f64 {
        problem.residual(block, x, &mut self.residual);
        let range = problem.system().range(block);
        let rows = self.residual[range.clone()].iter().zip(&problem.system().weights[range]);
        rows.map(|(row, weight)| (row * weight).powi(2)).sum::<f64>().sqrt()
    }
}
