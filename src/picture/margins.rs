//! Finding the parts of a picture that surround the sample: a frame, the margins of a plot, or the air round a core.

use super::components::porosity;
use super::round_core::inner_rectangle;
use super::{Crop, Picture, Scan};

/// The image inside a plot spans at least this fraction of the file's width and height.
const MIN_PLOT_FRACTION: f64 = 0.3;

/// Grains that a margin cuts off cover at least this fraction of each edge. Whole grains that touch an edge cover less.
const MIN_CUT_FRACTION: f64 = 0.25;

/// A round object is a core only if both its solid and its pores fill this fraction of it. Otherwise it is one grain.
const MIN_CORE_PHASE: f64 = 0.01;

pub(super) fn has_both_phases(porosity: f64) -> bool {
    porosity.min(1.0 - porosity) >= MIN_CORE_PHASE
}

impl Scan {
    /// A rectangle inside a round core, if the `picture` that was made from the crop shows one.
    pub(super) fn within_core(&self, crop: Crop, picture: &Picture) -> Option<Crop> {
        let size = picture.size();
        let scale = [0, 1].map(|axis| crop.size[axis] as f64 / size[axis] as f64);
        let in_file = |pixel: [usize; 2]| {
            [0, 1].map(|axis| crop.corner[axis] + ((pixel[axis] as f64 + 0.5) * scale[axis]) as usize)
        };
        let corners = [[0, 0], [size[0] - 1, 0], [0, size[1] - 1], [size[0] - 1, size[1] - 1]];
        // A core that is not centred may cover one corner.
        let around = |are_alike: &dyn Fn([usize; 2], [usize; 2]) -> bool| {
            let is_outside =
                |corner: &[usize; 2]| corners.iter().filter(|&&other| are_alike(other, *corner)).count() > 2;
            let outside = corners.into_iter().find(is_outside)?;
            inner_rectangle(size, |x, y| !are_alike([x, y], outside))
        };
        // Padding has one exact value. Air is noisy, but lies on one side of the threshold.
        let is_solid = |[x, y]: [usize; 2]| picture.solid_pixels()[y * size[0] + x];
        let has_same_value = |pixel: [usize; 2], other: [usize; 2]| {
            let [x, y] = in_file(other);
            self.has_value(in_file(pixel), self.at(x, y))
        };
        // A threshold for the inside of a single grain would divide its noise, so the present one must find pores.
        let is_porous = |[low, high]: &[[f64; 2]; 2]| {
            let lines = |axis: usize| low[axis].ceil() as usize..high[axis] as usize;
            has_both_phases(porosity(
                &lines(1).flat_map(|y| lines(0).map(move |x| is_solid([x, y]))).collect::<Vec<_>>(),
            ))
        };
        let [low, high] =
            around(&has_same_value).or_else(|| around(&|a, b| is_solid(a) == is_solid(b)).filter(is_porous))?;
        let start = [0, 1].map(|axis| (low[axis] * scale[axis]).ceil() as usize);
        Some(Crop {
            corner: [0, 1].map(|axis| crop.corner[axis] + start[axis]),
            size: [0, 1].map(|axis| ((high[axis] * scale[axis]) as usize).saturating_sub(start[axis])),
        })
    }

    fn has_value(&self, [x, y]: [usize; 2], value: f32) -> bool {
        self.at(x, y) == value || (self.at(x, y).is_nan() && value.is_nan())
    }

    /// The fraction of a row (axis 0) or a column (axis 1) of a crop that differs from `value`.
    fn differing_fraction(&self, crop: Crop, axis: usize, line: usize, value: f32) -> f64 {
        let pixel = |along: usize| if axis == 0 { [along, line] } else { [line, along] };
        let differing =
            (crop.corner[axis]..).take(crop.size[axis]).filter(|&along| !self.has_value(pixel(along), value));
        differing.count() as f64 / crop.size[axis] as f64
    }

    /// The rectangle inside a uniform frame that has the value of the corner pixel; `None` unless all four sides have
    /// one.
    pub(super) fn within_frame(&self, crop: Crop) -> Option<Crop> {
        let (value, mut inner) = (self.at(crop.corner[0], crop.corner[1]), crop);
        for axis in 0..2 {
            let lines = crop.corner[axis]..crop.corner[axis] + crop.size[axis];
            let has_content = |line: &usize| self.differing_fraction(crop, 1 - axis, *line, value) > 0.0;
            let (first, last) = (lines.clone().find(has_content)?, lines.clone().rfind(has_content)?);
            if first == lines.start || last + 1 == lines.end {
                return None;
            }
            (inner.corner[axis], inner.size[axis]) = (first, last + 1 - first);
        }
        Some(inner)
    }

    /// Finds the image inside a plot: a rectangle with straight edges against the background, inside the axes if there
    /// are any.
    pub(super) fn within_margins(&self, crop: Crop) -> Option<Crop> {
        let background = self.at(crop.corner[0], crop.corner[1]);
        let content = self.within_frame(crop)?;
        let is_large =
            |inner: &Crop| (0..2).all(|axis| inner.size[axis] as f64 >= MIN_PLOT_FRACTION * crop.size[axis] as f64);
        let has_edges = |inner: &Crop, min_fraction: f64| {
            let ends = |axis: usize| [inner.corner[axis], inner.corner[axis] + inner.size[axis] - 1];
            (0..2).all(|axis| {
                ends(axis)
                    .iter()
                    .all(|&line| self.differing_fraction(*inner, 1 - axis, line, background) >= min_fraction)
            })
        };
        let boxed = self.longest_lines(content, background).filter(|inner| is_large(inner) && has_edges(inner, 0.9));
        // Straight lanes of background run between the pillars of an array, but not through a scan.
        let has_lanes = |inner: &Crop| {
            (0..2).any(|axis| {
                let mut lines = (inner.corner[axis]..).take(inner.size[axis]);
                lines.any(|line| self.differing_fraction(*inner, 1 - axis, line, background) == 0.0)
            })
        };
        let is_cut_off = |inner: &Crop| is_large(inner) && has_edges(inner, MIN_CUT_FRACTION) && !has_lanes(inner);
        let inner = boxed.or(Some(content).filter(is_cut_off))?;
        // A uniform rectangle is an obstacle, not a plot.
        let middle = self.at(inner.corner[0] + inner.size[0] / 2, inner.corner[1] + inner.size[1] / 2);
        let has_content =
            (inner.corner[1]..).take(inner.size[1]).any(|row| self.differing_fraction(inner, 0, row, middle) > 0.05);
        has_content.then_some(inner)
    }

    /// The rectangle from the first to the last row whose longest run of foreground pixels is nearly the longest of
    /// all. This excludes the ticks and labels beside a plot.
    fn longest_lines(&self, content: Crop, background: f32) -> Option<Crop> {
        let longest = |y: usize| {
            let (mut best, mut start) = (0..0, content.corner[0]);
            for x in (content.corner[0]..).take(content.size[0]) {
                if self.has_value([x, y], background) {
                    start = x + 1;
                } else if x + 1 - start > best.len() {
                    best = start..x + 1;
                }
            }
            (y, best)
        };
        let mut rows: Vec<_> = (content.corner[1]..).take(content.size[1]).map(longest).collect();
        let max_length = rows.iter().map(|(_, line)| line.len()).max()?;
        rows.retain(|(_, line)| line.len() * 10 >= max_length * 9);
        let (start, end) = (rows.iter().map(|row| row.1.start).max()?, rows.iter().map(|row| row.1.end).min()?);
        let (top, bottom) = (rows.first()?.0, rows.last()?.0);
        (start < end).then(|| Crop { corner: [start, top], size: [end - start, bottom + 1 - top] })
    }
}
