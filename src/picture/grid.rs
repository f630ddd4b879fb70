//! The neighbours of a pixel, in a picture whose opposite sides may be periodic.

use std::collections::VecDeque;

/// A step along the columns and the rows.
pub(super) type Step = [isize; 2];

/// The steps to the four pixels that share an edge with a pixel. Each is the previous one turned by 90°.
pub(super) const STEPS: [Step; 4] = [[1, 0], [0, 1], [-1, 0], [0, -1]];

#[derive(Clone, Copy)]
pub(super) struct PixelGrid {
    pub size: [usize; 2],
    /// Whether each axis is periodic.
    pub wraps: [bool; 2],
}

impl PixelGrid {
    /// The column and the row of a pixel.
    pub fn position(self, pixel: usize) -> [usize; 2] {
        [pixel % self.size[0], pixel / self.size[0]]
    }

    /// The column or row with this number; `None` if it is beyond a side that is not periodic.
    pub fn line(self, axis: usize, number: isize) -> Option<usize> {
        let count = self.size[axis] as isize;
        if (0..count).contains(&number) {
            return Some(number as usize);
        }
        self.wraps[axis].then(|| number.rem_euclid(count) as usize)
    }

    /// The pixel that a step leads to; `None` if it is beyond a side that is not periodic.
    pub fn neighbour(self, pixel: usize, step: Step) -> Option<usize> {
        let [x, y] = self.position(pixel);
        Some(self.line(1, y as isize + step[1])? * self.size[0] + self.line(0, x as isize + step[0])?)
    }

    /// Whether a path of open pixels that share edges leads from a start to a goal, by breadth-first search.
    pub fn has_path(
        self,
        is_open: impl Fn(usize) -> bool,
        starts: impl Iterator<Item = usize>,
        is_goal: impl Fn(usize) -> bool,
    ) -> bool {
        let mut is_seen = vec![false; self.size[0] * self.size[1]];
        let mut is_new = |pixel: &usize| !std::mem::replace(&mut is_seen[*pixel], true) && is_open(*pixel);
        let mut front: VecDeque<usize> = starts.filter(&mut is_new).collect();
        while let Some(pixel) = front.pop_front() {
            if is_goal(pixel) {
                return true;
            }
            front.extend(STEPS.into_iter().filter_map(|step| self.neighbour(pixel, step)).filter(&mut is_new));
        }
        false
    }
}
