//! The nonlinear and linear solvers for the equations of one time step.

mod anderson;
mod chord;
mod convergence;
mod fgmres;
mod frontal;
mod ilu_simple;
mod interrupt;
mod least_squares;
mod newton;
mod preconditioner;
pub mod sdirk;
mod sparse;
#[cfg(test)]
mod tests;

pub use anderson::Anderson;
pub use convergence::{Convergence, DIVERGED, IterationCounts, NEAR_ROUND_OFF};
pub use frontal::{Factors, Plan};
pub use interrupt::{Interrupt, SolveError};
pub use least_squares::LeastSquares;
pub use newton::damped_update;
pub use preconditioner::Preconditioner;

use crate::physics::{Block, Equations};
use crate::scene::Strategy;
use chord::Chord;
use newton::{Newton, Patterns};
use sparse::SparseJacobian;

/// The data that are cached between steps in the same finite element space. They affect only the run time, not the
/// result.
#[derive(Default)]
pub struct Solver {
    /// All iterations so far.
    pub effort: IterationCounts,
    interrupt: Interrupt,
    chord: Chord,
    patterns: Patterns,
}

impl Solver {
    pub fn new(interrupt: Interrupt) -> Self {
        Self { interrupt, ..Self::default() }
    }

    pub fn interrupt(&self) -> &Interrupt {
        &self.interrupt
    }

    /// Discards the data that depend on the finite element space.
    pub fn reset(&mut self) {
        self.chord.reset();
        self.patterns = Patterns::default();
    }

    /// Tells the solver that the next solve will be the only one in its space, so that its factors need not be kept.
    pub fn expect_single_solve(&mut self) {
        self.chord.expect_single_solve();
    }

    /// Solves for `x`, which holds an initial guess. Here the strategy `fast` is the chord method, so each block may
    /// depend only on those before it.
    pub fn solve(&mut self, problem: &dyn Equations, strategy: Strategy, x: &mut [f64]) -> Result<(), SolveError> {
        problem.system().constrain(x);
        if strategy == Strategy::Fast {
            return self.chord.solve(problem, x, &self.interrupt, &mut self.effort);
        }
        let convergence = &Convergence::new(problem, &self.interrupt).ok_or(SolveError::NoConvergence)?;
        Newton { problem, convergence, strategy, patterns: &mut self.patterns, effort: &mut self.effort }.solve(x)
    }
}

/// An estimate of the 1-norm condition number of a block's Jacobian at `x`, unscaled; `None` if it is singular.
pub fn condition(problem: &dyn Equations, block: Block, x: &[f64]) -> Option<f64> {
    let mut jacobian = SparseJacobian::new(problem, block);
    jacobian.assemble(problem, x, &vec![1.0; x.len()]);
    jacobian.condition().ok().filter(|estimate| estimate.is_finite())
}
