//! The dimensions of a front, and the storage that its factors need in each precision.

/// The factorisation in double precision works on square blocks of this size. A column of one fills a cache line.
pub const BLOCK: usize = 8;

/// The two passes of a solve: forward substitution from the leaves to the root, and backward substitution in reverse.
pub const FORWARD: usize = 0;
pub const BACKWARD: usize = 1;

#[derive(Clone, Copy)]
pub struct Shape {
    /// The number of unknowns that the front eliminates.
    pub pivots: usize,
    /// The number of all its unknowns.
    pub size: usize,
}

impl Shape {
    /// The number of unused rows before the first pivot, with which the pivots end at a multiple of [`BLOCK`].
    #[inline]
    pub fn padding(self) -> usize {
        self.pivots.next_multiple_of(BLOCK) - self.pivots
    }

    /// The number of rows, with the padding before the pivots and after the last unknown.
    #[inline]
    pub fn height(self) -> usize {
        (self.padding() + self.size).next_multiple_of(BLOCK)
    }

    /// For each pass, the number of columns of blocks that the factors in double precision have.
    #[inline]
    pub fn block_lengths(self) -> [usize; 2] {
        let (blocks, rows) = (self.pivots.div_ceil(BLOCK), self.height() / BLOCK);
        let pairs: usize = blocks * blocks.saturating_sub(1) / 2;
        [BLOCK * (blocks * rows - pairs) - self.padding() * rows, BLOCK * pairs + blocks * (self.size - self.pivots)]
    }

    /// For each pass, the number of values that the factors in single precision have: a scale, and then the full pivot
    /// columns or the remainder of the pivot rows.
    #[inline]
    pub fn strip_lengths(self) -> [usize; 2] {
        [1 + self.size * self.pivots, 1 + self.pivots * (self.size - self.pivots)]
    }
}
