//! The strategy `fast` of the phase-field model: nonlinear block Gauss–Seidel with Anderson acceleration (Walker and
//! Ni, SIAM J. Numer. Anal. 49 (2011) 1715).
//!
//! A sweep updates each block b in turn, x_b ← x_b − J_b⁻¹ R_b(x), with the exact residual R_b and a cached LU
//! factorisation of the block's Jacobian J_b. A round is a series of sweeps with the same factorisations.
//!
//! No decision depends on the wall-clock time, so a run is exactly reproducible.

use super::forms::Coefficients;
use super::problem::Problem;
use crate::fem::{Field, Fields, dot, largest_difference};
use crate::physics::{Block, Equations};
use crate::scene::Scheme;
use crate::solver::{
    Anderson, Convergence, DIVERGED, IterationCounts, NEAR_ROUND_OFF, Preconditioner, SolveError, damped_update,
};

/// The largest number of rounds in a step. Each round after the first starts with new factorisations.
const MAX_ROUNDS: usize = 5;
const SWEEPS_IN_A_ROUND: usize = 60;

/// The phase and solute blocks are refactorised when φ has changed by this much. Below that, old factors cost hardly
/// one more sweep.
const MAX_PHASE_DRIFT: f64 = 0.06;

/// When the flow is refactorised, all factors are computed at the φ that is expected this many steps ahead. They then fit
/// best in the middle of their life, and last longer. The other blocks alone are too cheap to repay the added sweeps.
const STEPS_AHEAD: f64 = 2.0;

/// The flow block is refactorised when ln τ has changed by this much. That is just below ln 2: halving τ doubles the
/// mass term.
const MAX_STEP_DRIFT: f64 = 0.6;

/// If one correction leaves more than this fraction of the flow's residual, the flow's factors are the cause of slow
/// convergence. Good factors leave far less.
const SLOW_FLOW: f64 = 0.05;

/// A round ends if a sweep changes φ by more than this. The linearisation is then no longer valid.
const MAX_SWEEP_CHANGE: f64 = 0.5;

/// A sweep near round-off has stalled if it leaves more than this fraction of the residual.
const STALL: f64 = 0.3;

/// The first sweep measures the residual of the initial guess. Its iterate is kept as the best one only if the residual
/// is below this.
const GOOD_GUESS: f64 = 1e-3;

/// The contraction rate is averaged over this many sweeps, because Anderson mixing makes single sweeps vary.
const RATE_SWEEPS: usize = 3;

/// A round ends if its predicted remaining sweeps cost more than a refactorisation plus `SWEEPS_WITH_NEW_FACTORS`
/// sweeps. If the factors are already new, the limit is `MAX_PREDICTED_SWEEPS`.
const SWEEPS_WITH_NEW_FACTORS: f64 = 8.0;
const MAX_PREDICTED_SWEEPS: f64 = 80.0;

/// A step that reduces the residual by fewer digits than this is too short to measure a contraction rate.
const MIN_DIGITS_FOR_RATE: f64 = 2.0;

/// The phase block alone is solved to this fraction of its initial residual. From there the sweeps converge.
const PHASE_REDUCTION: f64 = 1e-3;

/// With more unknowns than this, the buffers of the sweeps are freed during factorisation, and the matrices after it.
const LOW_MEMORY_UNKNOWNS: usize = 400_000;

#[derive(Default)]
pub struct GaussSeidel {
    preconditioner: Preconditioner,
    anderson: Anderson,
    residual: Vec<f64>,
    /// The fewest sweeps per digit of residual reduction that any step has needed with the current factors of the flow.
    best_sweeps_per_digit: f64,
    /// The sweeps beyond that best rate since the flow was factorised. It is refactorised once they cost more than a
    /// factorisation.
    extra_sweeps: f64,
    /// The φ and the coefficients at which the phase and solute blocks were factorised.
    factorised_at: Option<(Vec<f64>, Coefficients)>,
}

impl GaussSeidel {
    /// Discards all data that depends on the mesh. The memory of a small problem is kept for the next factors.
    pub fn reset(&mut self) {
        if self.residual.len() > LOW_MEMORY_UNKNOWNS {
            self.preconditioner = Preconditioner::default();
        }
        self.preconditioner.reset();
    }

    pub fn solve(
        &mut self,
        problem: &Problem,
        x: &mut [f64],
        convergence: &Convergence,
        effort: &mut IterationCounts,
    ) -> Result<(), SolveError> {
        self.residual.resize(x.len(), 0.0);
        convergence.check_interrupt()?;
        self.preconditioner.plan(problem, x, Some(Block::Flow));
        let ratio = |step: f64| (step / problem.coefficients.step).ln().abs();
        let mut renew_flow = self.extra_sweeps > self.preconditioner.refactorisation_cost()
            || self.preconditioner.step(Block::Flow).is_none_or(|step| ratio(step) > MAX_STEP_DRIFT);
        renew_flow &= problem.coefficients.model.has_flow;
        let mut fresh_rounds: usize = 0;
        for round in 0..MAX_ROUNDS {
            // Except with `convex-split`, there may be no solution nearby. A smaller step is then cheaper than a long
            // search.
            if round > 0
                && !self.presolve_phase(problem, x, convergence, effort)?
                && problem.coefficients.scheme != Scheme::ConvexSplit
            {
                break;
            }
            if renew_flow || round > 0 || !self.small_factors_are_current(problem, x) {
                match (renew_flow && round == 0 && x.len() <= LOW_MEMORY_UNKNOWNS).then(|| later_step(problem, x)) {
                    Some([old, new]) => {
                        self.factorise(&problem.starting_from(&old), &new.values, renew_flow, convergence)?
                    }
                    None => self.factorise(problem, x, renew_flow, convergence)?,
                }
            }
            if renew_flow || !problem.coefficients.model.has_flow {
                (self.best_sweeps_per_digit, self.extra_sweeps) = (f64::INFINITY, 0.0);
                fresh_rounds += 1;
            }
            if self.iterate(problem, x, convergence, effort, round > 0 && fresh_rounds > 0)? {
                return Ok(());
            }
            let is_flow_slow = problem.coefficients.model.has_flow && self.flow_contraction(problem, x) > SLOW_FLOW;
            renew_flow = is_flow_slow || (!renew_flow && round > 0);
            if is_flow_slow && fresh_rounds > 1 {
                self.preconditioner.use_double_precision();
            }
        }
        Err(SolveError::NoConvergence)
    }

    /// Factorises the phase and solute blocks at `x`, and the flow block too if `renew_flow`.
    fn factorise(
        &mut self,
        problem: &Problem,
        x: &[f64],
        renew_flow: bool,
        convergence: &Convergence,
    ) -> Result<(), SolveError> {
        self.factorised_at = None;
        if x.len() > LOW_MEMORY_UNKNOWNS && renew_flow {
            self.anderson = Anderson::default();
            [Block::Phase, Block::Ions].into_iter().for_each(|block| self.preconditioner.free_factors(block));
        }
        let small = problem.system.blocks.iter().copied().filter(|&block| block != Block::Flow);
        for block in renew_flow.then_some(Block::Flow).into_iter().chain(small) {
            self.preconditioner.factorise(problem, block, x, convergence.interrupt())?;
            if x.len() > LOW_MEMORY_UNKNOWNS {
                self.preconditioner.free_matrices();
            }
        }
        self.factorised_at =
            Some((x[problem.system.space.layout.range(Field::Phi)].to_vec(), problem.coefficients.clone()));
        Ok(())
    }

    /// Whether the factors of the phase and solute blocks are still close enough to the Jacobians at `x`.
    fn small_factors_are_current(&self, problem: &Problem, x: &[f64]) -> bool {
        let phi = &x[problem.system.space.layout.range(Field::Phi)];
        problem.system.blocks.iter().copied().all(|block| self.preconditioner.step(block).is_some())
            && (self.factorised_at.as_ref()).is_some_and(|(then, coefficients)| {
                *coefficients == problem.coefficients && largest_difference(then, phi) < MAX_PHASE_DRIFT
            })
    }

    /// Runs one round of sweeps, and returns whether it has converged. The round ends early if new factors are likely
    /// to be faster, and then leaves its best iterate in `x`.
    fn iterate(
        &mut self,
        problem: &Problem,
        x: &mut [f64],
        convergence: &Convergence,
        effort: &mut IterationCounts,
        has_new_factors: bool,
    ) -> Result<bool, SolveError> {
        self.anderson.clear();
        let phi = problem.system.space.layout.range(Field::Phi);
        let (mut least, mut best) = (f64::INFINITY, x.to_vec());
        let mut norms: Vec<f64> = Vec::new();
        let mut expected = f64::NAN;
        for sweeps in 1..=SWEEPS_IN_A_ROUND {
            convergence.check_interrupt()?;
            effort.nonlinear += 1;
            let start = x[phi.clone()].to_vec();
            self.sweep(problem, x);
            let (norm, mixed) = self.anderson.mix(x);
            let is_finite = norm.is_finite() && dot(x, x).is_finite();
            if !is_finite || largest_difference(&start, &x[phi.clone()]) > MAX_SWEEP_CHANGE {
                break;
            }
            // The ratio of this sweep's residual to the previous mixed residual predicts the residual of the new
            // iterate.
            let contraction = (norm / expected).min(1.0);
            expected = mixed;
            norms.push(mixed);
            let has_stalled = sweeps > 2 && mixed > STALL * norms[sweeps - 2] && mixed < NEAR_ROUND_OFF;
            if mixed * contraction <= convergence.target
                || (has_stalled && convergence.is_round_off(problem, x, 0.25 * mixed))
            {
                let left = problem.weighted_residual(Block::Whole, x, &mut self.residual);
                if left <= convergence.target || (has_stalled && convergence.is_round_off(problem, x, left)) {
                    self.record_convergence(sweeps, (norms[0] / left).log10());
                    return Ok(true);
                }
            }
            if norm < least && (sweeps > 1 || norm < GOOD_GUESS) {
                least = norm;
                best.copy_from_slice(x);
            }
            if sweeps > RATE_SWEEPS {
                let rate = (norms[sweeps - 1 - RATE_SWEEPS] / mixed).ln().max(1e-9) / RATE_SWEEPS as f64;
                let sweep_limit = if has_new_factors {
                    MAX_PREDICTED_SWEEPS
                } else {
                    SWEEPS_WITH_NEW_FACTORS + self.preconditioner.refactorisation_cost()
                };
                if (mixed / convergence.target).ln() / rate > sweep_limit || norm > DIVERGED * least {
                    break;
                }
            }
        }
        x.copy_from_slice(&best);
        Ok(false)
    }

    fn sweep(&mut self, problem: &Problem, x: &mut [f64]) {
        let weighted = self.anderson.begin(x.len());
        for &block in &problem.system.blocks {
            let range = problem.system.range(block);
            problem.residual(block, x, &mut self.residual);
            let rows = &self.residual[range.clone()];
            let products = rows.iter().zip(&problem.system.weights[range.clone()]).map(|(row, weight)| row * weight);
            rayon::join(
                || self.preconditioner.correct(block, rows, &mut x[range.clone()]),
                || weighted[range.clone()].iter_mut().zip(products).for_each(|(entry, product)| *entry = product),
            );
        }
    }

    fn record_convergence(&mut self, sweeps: usize, digits: f64) {
        if digits > MIN_DIGITS_FOR_RATE && digits.is_finite() {
            self.best_sweeps_per_digit = self.best_sweeps_per_digit.min(sweeps as f64 / digits);
            self.extra_sweeps += sweeps as f64 - self.best_sweeps_per_digit * digits;
        }
    }

    /// The fraction of the flow's residual that remains after one correction with the cached factors.
    fn flow_contraction(&mut self, problem: &Problem, x: &[f64]) -> f64 {
        let (range, mut trial) = (problem.system.range(Block::Flow), x.to_vec());
        let before = problem.weighted_residual(Block::Flow, x, &mut self.residual);
        problem.residual(Block::Flow, x, &mut self.residual);
        self.preconditioner.correct(Block::Flow, &self.residual[range.clone()], &mut trial[range]);
        (problem.weighted_residual(Block::Flow, &trial, &mut self.residual) / before).min(1.0)
    }

    /// Damped Newton steps on the phase block alone, which is cheap and contains the only strong nonlinearity, the
    /// double well. Returns whether they came close to a solution.
    fn presolve_phase(
        &mut self,
        problem: &Problem,
        x: &mut [f64],
        convergence: &Convergence,
        effort: &mut IterationCounts,
    ) -> Result<bool, SolveError> {
        let range = problem.system.range(Block::Phase);
        let first = problem.weighted_residual(Block::Phase, x, &mut self.residual);
        let mut norm = first;
        let (iterations, halvings): (usize, usize) =
            if problem.coefficients.scheme == Scheme::ConvexSplit { (30, 10) } else { (8, 3) };
        for _ in 0..iterations {
            if norm <= (PHASE_REDUCTION * first).max(NEAR_ROUND_OFF) {
                return Ok(true);
            }
            effort.nonlinear += 1;
            self.preconditioner.factorise(problem, Block::Phase, x, convergence.interrupt())?;
            problem.residual(Block::Phase, x, &mut self.residual);
            let mut update = vec![0.0; range.len()];
            self.preconditioner.correct(Block::Phase, &self.residual[range.clone()], &mut update);
            match damped_update(problem, Block::Phase, (x, &update), norm, halvings) {
                Some(smaller) => norm = smaller,
                None => break,
            }
        }
        Ok(false)
    }
}

/// The old and the new fields of the step `STEPS_AHEAD` steps later, if φ and μ keep changing as they do up to the guess
/// `x`. The distance is shortened so that the factors of that step are well within `MAX_PHASE_DRIFT` of this one.
fn later_step(problem: &Problem, x: &[f64]) -> [Fields; 2] {
    let (mut old, mut new) = (problem.old.clone(), Fields { layout: problem.old.layout, values: x.to_vec() });
    let steps = STEPS_AHEAD.min(0.5 * MAX_PHASE_DRIFT / largest_difference(&old[Field::Phi], &new[Field::Phi]));
    // φ must not fall towards −δ, where the model is not defined.
    let lowest: f64 = old[Field::Phi].iter().copied().fold(0.0, f64::min);
    for field in [Field::Phi, Field::Mu] {
        for (old, new) in old[field].iter_mut().zip(&mut new[field]) {
            let least = if field == Field::Phi { lowest - *old } else { f64::NEG_INFINITY };
            let shift = (steps * (*new - *old)).max(least);
            (*old, *new) = (*old + shift, *new + shift);
        }
    }
    [old, new]
}
