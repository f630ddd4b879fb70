//! A multifrontal block LU factorisation, computed directly from the element matrices along a nested dissection of the
//! mesh. See Liu, "The multifrontal method for sparse matrix solution: theory and practice", SIAM Review 34 (1992).
//!
//! Each node of the dissection has a dense *front* [A B; C D]. It eliminates its pivot block A, and passes the Schur
//! complement D − CA⁻¹B to its parent. The two children of a front are independent, and are processed in parallel.
//!
//! The project has its own factorisation because the fast strategy spends much of its time solving with old factors.
//! Unlike a general sparse LU, such as faer's in the module `sparse`, this one needs no assembled matrix and no pivot
//! search, can store its factors in 16 bits in the order in which a solve reads them, and can be interrupted.

mod block_lu;
mod factorisation;
mod gauss_jordan;
mod inversion;
mod matrix;
mod plan;
mod precision;
mod shape;
mod strips;
mod substitution;
#[cfg(test)]
mod tests;

pub use plan::Plan;

use factorisation::{Factorisation, Forward, Scratch, Target};
use plan::CONSTRAINED;
use precision::Precision;
use rayon::prelude::*;
use shape::{BACKWARD, FORWARD};
use strips::STRIP;
use substitution::{backward, forward};

use super::anderson::CHUNK_LENGTH;
use super::interrupt::Interrupt;
use crate::fem::{ElementMatrices, LOCAL_DOFS};

pub struct Factors<T: Precision> {
    /// The factors for the forward substitution, then those for the backward substitution, each in the order in which a
    /// solve reads them.
    entries: Vec<T::Stored>,
    /// In single precision, the factors are those of S·A·S for this diagonal S, which brings the pivots near one.
    scales: Vec<f64>,
    /// The work vectors of all fronts, concatenated.
    vectors: Vec<T>,
}

impl<T: Precision> Default for Factors<T> {
    fn default() -> Self {
        Self { entries: Vec::new(), scales: Vec::new(), vectors: Vec::new() }
    }
}

impl<T: Precision> Factors<T> {
    /// After an interrupt the factors are invalid.
    pub fn factorise(&mut self, plan: &Plan, matrices: &ElementMatrices, interrupt: &Interrupt) {
        if T::IS_SCALED {
            self.scales = scales(plan, matrices);
        }
        let lengths: [usize; 2] = T::lengths(&plan.root);
        self.reserve(lengths[FORWARD] + lengths[BACKWARD] + STRIP);
        let (stored, backward) = self.entries.split_at_mut(lengths[FORWARD]);
        let target: Target<T> = Target { forward: Forward::Stored(stored), backward };
        Factorisation { plan, matrices, scales: &self.scales, interrupt }.front(
            &plan.root,
            target,
            &mut Scratch::default(),
        );
    }

    /// Subtracts A⁻¹·residual from `x`.
    pub fn correct(&mut self, plan: &Plan, residual: &[f64], x: &mut [f64]) {
        let size: f64 = self.load(plan, residual);
        forward(&plan.root, &self.entries, &mut self.vectors, &mut Vec::new());
        backward(&plan.root, &self.entries[T::lengths(&plan.root)[FORWARD]..], &mut self.vectors, &mut Vec::new());
        self.subtract_solution(plan, size, x);
    }

    fn reserve(&mut self, length: usize) {
        if !(length..=2 * length).contains(&self.entries.len()) {
            // Freeing the old factors first halves the peak memory. Spare zeroed pages cost nothing until they are
            // used.
            self.entries = Vec::new();
            self.entries = bytemuck::zeroed_vec(length + length / 8);
        }
    }

    /// Copies a residual into the work vectors. Returns the size by which it was divided to fit the range of the numbers.
    fn load(&mut self, plan: &Plan, residual: &[f64]) -> f64 {
        self.vectors.clear();
        self.vectors.resize(plan.root.total_height, T::default());
        let scaled =
            |unknown: usize| if T::IS_SCALED { residual[unknown] * self.scales[unknown] } else { residual[unknown] };
        let larger = |size: f64, row: f64| if row.abs() > size { row.abs() } else { size };
        let size = if T::IS_SCALED { (0..self.scales.len()).map(scaled).fold(f64::MIN_POSITIVE, larger) } else { 1.0 };
        for (unknown, &offset) in plan.offsets.iter().enumerate() {
            // The offset of a constrained unknown lies outside the vectors.
            if let Some(entry) = self.vectors.get_mut(offset as usize) {
                *entry = T::of(scaled(unknown) * size.recip());
            }
        }
        size
    }

    fn subtract_solution(&self, plan: &Plan, size: f64, x: &mut [f64]) {
        let chunks = x.par_chunks_mut(CHUNK_LENGTH).zip(plan.offsets.par_chunks(CHUNK_LENGTH)).enumerate();
        chunks.for_each(|(chunk, (x, offsets))| {
            for ((x, &offset), unknown) in x.iter_mut().zip(offsets).zip(chunk * CHUNK_LENGTH..) {
                if let Some(entry) = self.vectors.get(offset as usize) {
                    *x -= entry.into_f64() * if T::IS_SCALED { self.scales[unknown] * size } else { 1.0 };
                }
            }
        });
    }
}

impl Factors<f64> {
    /// Like [`factorise`](Self::factorise) followed by [`correct`](Self::correct), for a matrix that is needed only once.
    /// Less than half of the factors are stored, and they are invalid afterwards.
    pub fn correct_once(
        &mut self,
        (plan, matrices): (&Plan, &ElementMatrices),
        residual: &[f64],
        x: &mut [f64],
        interrupt: &Interrupt,
    ) {
        self.reserve(plan.root.block_lengths[BACKWARD]);
        self.load(plan, residual);
        let target = Target { forward: Forward::Applied(&mut self.vectors), backward: &mut self.entries };
        let job = Factorisation { plan, matrices, scales: &[], interrupt };
        if job.front(&plan.root, target, &mut Scratch::default()).is_some() {
            backward(&plan.root, &self.entries, &mut self.vectors, &mut Vec::new());
            self.subtract_solution(plan, 1.0, x);
        }
    }
}

/// The diagonal scaling 1/√|aᵢᵢ|. A pressure has no diagonal entry, so an estimate of its pivot is used instead.
fn scales(plan: &Plan, matrices: &ElementMatrices) -> Vec<f64> {
    let (local_dofs, mut pivots) = (matrices.local_dofs.len(), vec![0.0; plan.offsets.len()]);
    for (triangle, unknowns) in plan.unknowns.chunks_exact(local_dofs).enumerate() {
        let (matrix, mut inverses) = (matrices.of(triangle), [0.0; LOCAL_DOFS]);
        let diagonal = |k: usize| matrix[k * (local_dofs + 1)].abs();
        (0..local_dofs).filter(|&k| diagonal(k) > 0.0).for_each(|k| inverses[k] = diagonal(k).recip());
        for (k, &unknown) in unknowns.iter().enumerate() {
            let column = matrix[k * local_dofs..][..local_dofs].iter().zip(&inverses);
            let estimate = || column.map(|(entry, inverse)| entry * entry * inverse).sum::<f64>();
            pivots[unknown as usize] += if diagonal(k) > 0.0 { diagonal(k) } else { estimate() };
        }
    }
    pivots
        .iter()
        .zip(&plan.offsets)
        .map(|(pivot, &offset)| if offset == CONSTRAINED { 0.0 } else { pivot.sqrt().recip() })
        .collect()
}
