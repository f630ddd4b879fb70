//! Downsampling of a large picture, in a way that keeps thin walls.

use std::ops::Range;

use super::grid::{PixelGrid, STEPS};

/// A division of a picture into blocks of pixels. Each block becomes one pixel of the reduced picture.
#[derive(Clone, Copy)]
pub(super) struct Blocks {
    pub fine: [usize; 2],
    pub coarse: [usize; 2],
}

/// The properties of a picture before it was downsampled.
#[derive(Clone, Copy)]
pub(super) struct Original {
    pub porosity: f64,
    /// Whether a path leads through along each axis.
    pub has_path: [bool; 2],
}

impl Blocks {
    /// The columns and the rows of a block.
    fn spans(self, block: usize) -> [Range<usize>; 2] {
        let position = [block % self.coarse[0], block / self.coarse[0]];
        [0, 1].map(|axis| {
            let edge = |k: usize| (k as u64 * self.fine[axis] as u64 / self.coarse[axis] as u64) as usize;
            edge(position[axis])..edge(position[axis] + 1)
        })
    }

    /// The column and the row of each pixel of a block.
    pub fn pixels(self, block: usize) -> impl Iterator<Item = [usize; 2]> + Clone {
        let [columns, rows] = self.spans(block);
        rows.flat_map(move |y| columns.clone().map(move |x| [x, y]))
    }

    /// Makes each block solid or fluid, as most of its pixels are. Then closes the paths that this has opened through
    /// walls which are thinner than a block.
    pub fn reduce(self, is_solid: &[bool]) -> Vec<bool> {
        let at = |[x, y]: [usize; 2]| is_solid[y * self.fine[0] + x];
        let solid_share = |block: usize| {
            let pixels = self.pixels(block);
            pixels.clone().filter(|&pixel| at(pixel)).count() as f32 / pixels.count() as f32
        };
        let shares: Vec<f32> = (0..self.coarse[0] * self.coarse[1]).map(solid_share).collect();
        // In a tie the first pixel decides, because a fixed choice would bias the porosity.
        let by_majority = |(block, &share): (usize, &f32)| {
            if share == 0.5 { self.pixels(block).next().is_some_and(at) } else { share > 0.5 }
        };
        let mut reduced: Vec<bool> = shares.iter().enumerate().map(by_majority).collect();
        let grid = PixelGrid { size: self.coarse, wraps: [false; 2] };
        for block in 0..reduced.len() {
            for other in STEPS[..2].iter().filter_map(|&step| grid.neighbour(block, step)) {
                let may_hide_a_wall = !reduced[block] && !reduced[other] && shares[block] + shares[other] > 0.0;
                if may_hide_a_wall && !self.are_connected(at, [block, other]) {
                    reduced[if shares[other] > shares[block] { other } else { block }] = true;
                }
            }
        }
        reduced
    }

    /// Whether a path within two neighbouring blocks joins the fluid pixels that are nearest to their centres.
    fn are_connected(self, is_solid: impl Fn([usize; 2]) -> bool, blocks: [usize; 2]) -> bool {
        let [first, second] = blocks.map(|block| self.spans(block));
        let corner = [first[0].start, first[1].start];
        let grid = PixelGrid { size: [0, 1].map(|axis| second[axis].end - corner[axis]), wraps: [false; 2] };
        let central = |block: usize| {
            let spans = self.spans(block);
            let off_centre = |pixel: &[usize; 2]| -> usize {
                (0..2).map(|axis| (2 * pixel[axis] + 1).abs_diff(spans[axis].start + spans[axis].end).pow(2)).sum()
            };
            let [x, y] = self.pixels(block).filter(|&pixel| !is_solid(pixel)).min_by_key(off_centre)?;
            Some((y - corner[1]) * grid.size[0] + x - corner[0])
        };
        let is_fluid = |pixel: usize| {
            let [x, y] = grid.position(pixel);
            !is_solid([corner[0] + x, corner[1] + y])
        };
        let [start, goal] = blocks.map(central);
        grid.has_path(is_fluid, start.into_iter(), |pixel| Some(pixel) == goal)
    }
}
