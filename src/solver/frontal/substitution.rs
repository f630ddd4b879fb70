//! The forward and the backward substitution over the tree of fronts.
//!
//! Each front has a work vector. Those of a subtree are contiguous, children first.

use super::plan::{Front, Source};
use super::precision::Precision;
use super::shape::{BACKWARD, FORWARD};

/// A subtree with fewer entries than this is not worth giving to another thread.
const PARALLEL_THRESHOLD: usize = 30_000;

/// Runs a job on both children, each with its part of the data. A child on another thread gets its own scratch space.
#[inline(always)]
pub fn for_both_children<D: Send, S: Default + Send, R: Send>(
    children: &[Front; 2],
    [first, second]: [D; 2],
    scratch: &mut S,
    job: impl Fn(&Front, D, &mut S) -> R + Sync,
) -> [R; 2] {
    if children[1].strip_lengths[FORWARD] < PARALLEL_THRESHOLD || rayon::current_num_threads() == 1 {
        return [job(&children[0], first, scratch), job(&children[1], second, scratch)];
    }
    rayon::join(|| job(&children[0], first, scratch), || job(&children[1], second, &mut S::default())).into()
}

/// `factors` begins with those of the subtree, children first.
pub fn forward<T: Precision>(front: &Front, factors: &[T::Stored], vectors: &mut [T], scratch: &mut Vec<T>) {
    if let Source::Children(children) = &front.source {
        let parts = split_for_children(children, FORWARD, factors, vectors);
        for_both_children(children, parts, scratch, |child, part, scratch| forward(child, part.0, part.1, scratch));
    }
    let below: usize = T::lengths(front)[FORWARD] - T::own_lengths(front.shape)[FORWARD];
    forward_in_front(front, &factors[below..], vectors, scratch);
}

/// The part of [`forward`] that follows the children's. `factors` begins with those of this front.
#[inline]
pub fn forward_in_front<T: Precision>(front: &Front, factors: &[T::Stored], vectors: &mut [T], scratch: &mut Vec<T>) {
    let (mut below, own) = vectors[..front.total_height].split_at_mut(front.total_height - front.shape.height());
    if let Source::Children(children) = &front.source {
        let unpadded: &mut [T] = &mut own[front.shape.padding()..];
        for child in children.iter() {
            for (&position, &value) in child.in_parent.iter().zip(&below[boundary_start(child)..]) {
                unpadded[position as usize] = unpadded[position as usize] + value;
            }
            below = &mut below[child.total_height..];
        }
    }
    T::forward(front.shape, factors, own, scratch);
}

/// `factors` begins with those of the subtree, children last.
pub fn backward<T: Precision>(front: &Front, factors: &[T::Stored], vectors: &mut [T], scratch: &mut Vec<T>) {
    let (below, own) = vectors[..front.total_height].split_at_mut(front.total_height - front.shape.height());
    T::backward(front.shape, factors, own, scratch);
    let Source::Children(children) = &front.source else { return };
    let (factors, solved) = (&factors[T::own_lengths(front.shape)[BACKWARD]..], &own[front.shape.padding()..]);
    let parts = split_for_children(children, BACKWARD, factors, below);
    for_both_children(children, parts, scratch, |child, (factors, vectors), scratch| {
        for (value, &position) in vectors[boundary_start(child)..].iter_mut().zip(&child.in_parent) {
            *value = solved[position as usize];
        }
        backward(child, factors, vectors, scratch);
    });
}

/// The index of a front's first boundary unknown in the work vectors of its subtree.
#[inline]
fn boundary_start(Front { shape, total_height, .. }: &Front) -> usize {
    total_height - shape.height() + shape.padding() + shape.pivots
}

/// Splits the factors of one pass and the work vectors between the two children of a front.
#[inline]
fn split_for_children<'a, T: Precision>(
    [first_child, _]: &[Front; 2],
    pass: usize,
    factors: &'a [T::Stored],
    vectors: &'a mut [T],
) -> [(&'a [T::Stored], &'a mut [T]); 2] {
    let (first, second) = vectors.split_at_mut(first_child.total_height);
    [(factors, first), (&factors[T::lengths(first_child)[pass]..], second)]
}
