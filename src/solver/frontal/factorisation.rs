//! The numerical factorisation over the tree of fronts.

use bytemuck::{Zeroable, cast_slice};

use super::matrix::FrontalMatrix;
use super::plan::{Front, Plan, Source};
use super::precision::Precision;
use super::shape::{BACKWARD, FORWARD};
use super::substitution::{for_both_children, forward_in_front};
use crate::fem::{ElementMatrices, LOCAL_DOFS};
use crate::simd::vectorised;
use crate::solver::interrupt::Interrupt;

/// The number of rows up to which the matrix of a front is kept for the next one.
const MAX_SPARE_SIZE: usize = 320;

pub struct Factorisation<'a> {
    pub plan: &'a Plan,
    pub matrices: &'a ElementMatrices,
    /// The scale of each unknown, if the precision needs them.
    pub scales: &'a [f64],
    pub interrupt: &'a Interrupt,
}

/// Where the results for a subtree go.
pub struct Target<'a, T: Precision> {
    pub forward: Forward<'a, T>,
    pub backward: &'a mut [T::Stored],
}

/// What becomes of the factors for the forward substitution.
pub enum Forward<'a, T: Precision> {
    Stored(&'a mut [T::Stored]),
    /// They are applied to these work vectors while they are still in the cache, and then dropped.
    Applied(&'a mut [T]),
}

pub struct Scratch<T: Precision> {
    /// Matrices that are no longer needed, the most recently used last.
    spare: Vec<FrontalMatrix>,
    values: Vec<T>,
    runs: Vec<usize>,
    factors: Vec<T::Stored>,
}

impl<T: Precision> Default for Scratch<T> {
    fn default() -> Self {
        Self { spare: Vec::new(), values: Vec::new(), runs: Vec::new(), factors: Vec::new() }
    }
}

impl<T: Precision> Target<'_, T> {
    fn for_children(&mut self, front: &Front, first_child: &Front) -> [Target<'_, T>; 2] {
        let (lengths, backward) =
            (T::lengths(first_child), &mut self.backward[T::own_lengths(front.shape)[BACKWARD]..]);
        let (first, second) = match &mut self.forward {
            Forward::Stored(factors) => {
                let (first, second) = factors.split_at_mut(lengths[FORWARD]);
                (Forward::Stored(first), Forward::Stored(second))
            }
            Forward::Applied(vectors) => {
                let (first, second) = vectors.split_at_mut(first_child.total_height);
                (Forward::Applied(first), Forward::Applied(second))
            }
        };
        let backward = backward.split_at_mut(lengths[BACKWARD]);
        [Target { forward: first, backward: backward.0 }, Target { forward: second, backward: backward.1 }]
    }
}

impl Factorisation<'_> {
    /// Factorises a front and its subtree. Returns the front's matrix, which contains its Schur complement, or `None`
    /// after an interrupt.
    pub fn front<T: Precision>(
        &self,
        front: &Front,
        mut target: Target<T>,
        scratch: &mut Scratch<T>,
    ) -> Option<FrontalMatrix> {
        let zeros = |scratch: &mut Scratch<T>| {
            let mut matrix: FrontalMatrix = scratch.spare.pop().unwrap_or_default();
            matrix.reset::<T>(T::padding(front.shape), front.shape.size);
            matrix
        };
        let mut matrix: FrontalMatrix;
        match &front.source {
            Source::Triangles(triangles, positions) => {
                matrix = zeros(scratch);
                self.add_elements(&mut matrix, triangles, positions, &mut scratch.values);
            }
            Source::Children(children) => {
                let parts = target.for_children(front, &children[0]);
                let [first, second] = for_both_children(children, parts, scratch, |child, part, scratch| {
                    self.front(child, part, scratch)
                });
                matrix = zeros(scratch);
                for (child, complement) in children.iter().zip([first?, second?]) {
                    matrix.add_complement::<T>(&complement, child.shape.pivots, &child.in_parent, &mut scratch.runs);
                    // Large matrices are freed, because they would not be in the cache anyway.
                    scratch.spare.extend((complement.stride <= MAX_SPARE_SIZE).then_some(complement));
                }
            }
        }
        if self.interrupt.is_raised() {
            return None;
        }
        let (Scratch { values, factors, .. }, lengths) = (scratch, T::own_lengths(front.shape));
        let backward: &mut [T::Stored] = &mut target.backward[..lengths[BACKWARD]];
        match target.forward {
            Forward::Stored(stored) => {
                let own = &mut stored[T::lengths(front)[FORWARD] - lengths[FORWARD]..][..lengths[FORWARD]];
                T::eliminate(&mut matrix, front.shape, [own, backward], values);
            }
            Forward::Applied(vectors) => {
                factors.resize(factors.len().max(lengths[FORWARD]), T::Stored::zeroed());
                T::eliminate(&mut matrix, front.shape, [factors, backward], values);
                forward_in_front(front, factors, vectors, values);
            }
        }
        Some(matrix)
    }

    fn add_elements<T: Precision>(
        &self,
        matrix: &mut FrontalMatrix,
        triangles: &[u32],
        positions: &[u32],
        scaled: &mut Vec<T>,
    ) {
        let local_dofs: usize = self.matrices.local_dofs.len();
        let elements = triangles.iter().map(|&triangle| triangle as usize).zip(positions.chunks_exact(local_dofs));
        if !T::IS_SCALED {
            return elements.for_each(|(triangle, positions)| {
                matrix.add_element::<T>(cast_slice(self.matrices.of(triangle)), positions)
            });
        }
        scaled.resize(scaled.len().max(local_dofs * local_dofs), T::default());
        vectorised(
            #[inline(always)]
            || {
                for (triangle, positions) in elements {
                    // The flow's size gets unrolled loops.
                    match local_dofs {
                        15 => self.scale_element(triangle, 15, scaled),
                        _ => self.scale_element(triangle, local_dofs, scaled),
                    }
                    matrix.add_element(scaled, positions);
                }
            },
        );
    }

    /// Writes the scaled matrix of a triangle, without its negligible entries.
    #[inline(always)]
    fn scale_element<T: Precision>(&self, triangle: usize, local_dofs: usize, scaled: &mut [T]) {
        let mut scales: [f64; LOCAL_DOFS] = [0.0; LOCAL_DOFS];
        for (scale, &unknown) in scales.iter_mut().zip(&self.plan.unknowns[triangle * local_dofs..][..local_dofs]) {
            *scale = self.scales[unknown as usize];
        }
        let element: &[f64] = self.matrices.of(triangle);
        for column in 0..local_dofs {
            let (start, mut values) = (column * local_dofs, [T::default(); LOCAL_DOFS]);
            for row in 0..local_dofs {
                let value = T::of(element[start..][..local_dofs][row] * scales[row] * scales[column]);
                values[row] = if value.abs() < T::NEGLIGIBLE { T::default() } else { value };
            }
            scaled[start..][..local_dofs].copy_from_slice(&values[..local_dofs]);
        }
    }
}
