//! Parallel loops over long vectors. The chunks have a fixed length, and their sums are added in order, so no result
//! depends on the number of threads.
//!
//! The closures must be `#[inline(always)]`, or they are compiled without the vector instructions.

use std::ops::Range;

use rayon::prelude::*;

use super::lanes::Lanes;
use crate::simd::vectorised;

/// The length of one task: some microseconds of work, which is well above the cost of handing it to another thread.
pub const CHUNK: usize = 1024;

/// Runs a job on a thread of the pool, from where a parallel loop starts without waking another thread.
pub fn in_pool<R: Send>(job: impl FnOnce() -> R + Send) -> R {
    rayon::scope(|_| job())
}

/// Calls `job` with each chunk and the index of its first item, and adds up the results.
pub fn sum_over_chunks<T: Send>(items: &mut [T], job: impl Fn(usize, &mut [T]) -> f64 + Sync) -> f64 {
    let run = |(index, chunk): (usize, &mut [T])| {
        vectorised(
            #[inline(always)]
            || job(index * CHUNK, chunk),
        )
    };
    if items.len() <= CHUNK {
        return run((0, items));
    }
    items.par_chunks_mut(CHUNK).enumerate().map(run).collect::<Vec<_>>().iter().sum()
}

/// Calls `job` with each item and its index.
pub fn update<T: Send>(items: &mut [T], job: impl Fn(usize, &mut T) + Sync) {
    sum_over_chunks(
        items,
        #[inline(always)]
        |first, chunk| {
            for (index, item) in (first..).zip(chunk) {
                job(index, item);
            }
            0.0
        },
    );
}

/// The results of `job` for the chunks of `0..count`.
pub fn map_chunks<R: Send>(count: usize, job: impl Fn(Range<usize>) -> R + Sync) -> Vec<R> {
    (0..count.div_ceil(CHUNK)).into_par_iter().map(|index| job(index * CHUNK..count.min((index + 1) * CHUNK))).collect()
}

pub fn sum(count: usize, term: impl Fn(usize) -> f64 + Sync) -> f64 {
    map_chunks(count, |range| range.map(&term).sum::<f64>()).iter().sum()
}

/// The dot product, summed in double precision over the chunks.
pub fn dot<const N: usize>(a: &[Lanes<N>], b: &[Lanes<N>]) -> f64 {
    map_chunks(a.len(), |range| {
        let (mut sums, (a, a_rest), (b, b_rest)) =
            ([Lanes::ZERO; 4], a[range.clone()].as_chunks::<4>(), b[range].as_chunks::<4>());
        for (a, b) in a.iter().zip(b) {
            (0..4).for_each(|k| sums[k] += a[k] * b[k]);
        }
        a_rest.iter().zip(b_rest).for_each(|(&a, &b)| sums[0] += a * b);
        sums.into_iter().map(Lanes::sum).sum::<f64>()
    })
    .iter()
    .sum()
}

/// The largest magnitude in the first `lanes` lanes.
pub fn largest<const N: usize>(values: &[Lanes<N>], lanes: usize) -> f32 {
    let of_chunk = |rows| {
        // The bits of magnitudes are ordered like them, and their maximum is faster to find.
        let rows: &[Lanes<N>] = &values[rows];
        rows.iter().flat_map(|row| &row.0[..lanes]).map(|value| value.abs().to_bits()).fold(0, u32::max)
    };
    f32::from_bits(map_chunks(values.len(), of_chunk).into_iter().fold(0, u32::max))
}

/// y += factor · x
pub fn add_scaled<const N: usize>(y: &mut [Lanes<N>], factor: f64, x: &[Lanes<N>]) {
    update(
        y,
        #[inline(always)]
        |row, y| *y += x[row] * factor as f32,
    );
}

pub fn tabulate<T: Send>(count: usize, item: impl Fn(usize) -> T + Sync + Send) -> Vec<T> {
    (0..count).into_par_iter().with_min_len(CHUNK).map(item).collect()
}

/// Lists of different lengths, one after the other, as in the compressed sparse row format.
pub struct Lists<T> {
    /// Each block holds [`CHUNK`] lists, so that the threads fill their blocks independently.
    blocks: Vec<Block<T>>,
    count: usize,
}

struct Block<T> {
    starts: Box<[u32; CHUNK + 1]>,
    items: Vec<T>,
}

impl<T: Send> Lists<T> {
    /// `fill` appends the items of one list.
    pub fn new(count: usize, fill: impl Fn(usize, &mut Vec<T>) + Sync) -> Self {
        let blocks = map_chunks(count, |range| {
            let mut block = Block { starts: Box::new([0; CHUNK + 1]), items: Vec::with_capacity(6 * range.len()) };
            for list in range {
                fill(list, &mut block.items);
                block.starts[list % CHUNK + 1] = block.items.len() as u32;
            }
            block.items.shrink_to_fit();
            block
        });
        Self { blocks, count }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    #[inline(always)]
    pub fn get(&self, list: usize) -> &[T] {
        let block = &self.blocks[list / CHUNK];
        &block.items[block.starts[list % CHUNK] as usize..block.starts[list % CHUNK + 1] as usize]
    }
}
