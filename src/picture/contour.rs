//! The wall between solid and fluid as a smooth curve, by contour tracing along the edges of the pixels.
//!
//! The staircase of edges is too long by a factor from 1 to √2, depending on the wall's direction. So it is smoothed
//! with a binomial filter S, except at true corners. The filter is applied as 2S − S² ("twicing"; Tukey, Exploratory
//! Data Analysis, 1977), which does not shrink curved walls.

use nalgebra::Vector2;

use super::grid::{PixelGrid, STEPS};

/// Two straight runs of at least this many edges meet in a true corner. Where two runs meet on a smooth wall, one of
/// them is shorter.
const CORNER_RUN: usize = 3;

/// The passes of the filter (¼, ½, ¼). They leave an error of 0.2 % in the length of a circle. More passes would
/// round off real detail.
const PASSES: usize = 12;

/// A closed contour of n edges gets at most n² divided by this many passes, so that a small grain keeps its size.
const SMALL_CONTOUR: usize = 200;

/// The edge between a solid pixel and the fluid pixel in the direction `STEPS[side]`.
#[derive(Clone, Copy)]
struct Edge {
    solid: usize,
    side: usize,
}

impl Edge {
    /// The index in `STEPS` of the direction in which a contour follows this edge.
    fn heading(self) -> usize {
        (self.side + 1) % 4
    }
}

/// The part of the smooth wall that belongs to one edge.
pub(super) struct Segment {
    /// The fluid pixel at the edge.
    pub fluid: usize,
    /// The vector from the centre of that pixel to the middle of the segment.
    pub offset: Vector2<f64>,
    pub length: f64,
}

/// Calls `visit` for each edge between a solid and a fluid pixel.
pub(super) fn for_each_segment(is_solid: &[bool], grid: PixelGrid, mut visit: impl FnMut(Segment)) {
    let mut is_traced = vec![[false; 4]; is_solid.len()];
    let fluid_at = |edge: Edge| grid.neighbour(edge.solid, STEPS[edge.side]).filter(|&other| !is_solid[other]);
    // The contours that begin at a side of the picture come first. All that remain are closed.
    for is_closed in [false, true] {
        let solid_pixels = (0..is_solid.len()).filter(|&pixel| is_solid[pixel]);
        for first in solid_pixels.flat_map(|solid| (0..4).map(move |side| Edge { solid, side })) {
            let begins_at_a_side = || grid.neighbour(first.solid, STEPS[(first.heading() + 2) % 4]).is_none();
            if fluid_at(first).is_none() || !(is_closed || begins_at_a_side()) {
                continue;
            }
            let edges: Vec<Edge> = std::iter::successors(Some(first), |&edge| next_edge(is_solid, grid, edge))
                .take_while(|edge| !std::mem::replace(&mut is_traced[edge.solid][edge.side], true))
                .collect();
            let shifts = shifts(&edges, is_closed);
            for (k, &edge) in edges.iter().enumerate() {
                let (start, end) = (shifts[k], shifts[(k + 1) % edges.len()]);
                let offset = 0.5 * (start + end - direction(edge.side));
                let length = (direction(edge.heading()) + end - start).norm();
                fluid_at(edge).into_iter().for_each(|fluid| visit(Segment { fluid, offset, length }));
            }
        }
    }
}

fn direction(index: usize) -> Vector2<f64> {
    STEPS[index].map(|part| part as f64).into()
}

/// The edge that follows; `None` at a side of the picture. Solid pixels that touch at a corner share a contour.
fn next_edge(is_solid: &[bool], grid: PixelGrid, edge: Edge) -> Option<Edge> {
    let ahead = grid.neighbour(edge.solid, STEPS[edge.heading()])?;
    let diagonal = grid.neighbour(ahead, STEPS[edge.side])?;
    Some(match (is_solid[diagonal], is_solid[ahead]) {
        (true, _) => Edge { solid: diagonal, side: (edge.side + 3) % 4 },
        (false, true) => Edge { solid: ahead, ..edge },
        (false, false) => Edge { side: edge.heading(), ..edge },
    })
}

/// How far smoothing moves the vertex at the start of each edge. The two ends of an open contour do not move, so its
/// first entry stands for both.
fn shifts(edges: &[Edge], is_closed: bool) -> Vec<Vector2<f64>> {
    let count = edges.len();
    let heading = |k: usize| edges[k % count].heading();
    let before = |k: usize| if k == 0 { count - 1 } else { k - 1 };
    let after = |k: usize| if k + 1 == count { 0 } else { k + 1 };
    let is_run = |start: usize| (1..CORNER_RUN).all(|k| heading(start + k) == heading(start));
    let is_corner = |k: usize| heading(before(k)) != heading(k) && is_run(k) && is_run(k + CORNER_RUN * (count - 1));
    let is_fixed: Vec<bool> = (0..count).map(|k| (k == 0 && !is_closed) || is_corner(k)).collect();
    let passes = if is_closed { (count.saturating_mul(count) / SMALL_CONTOUR).clamp(1, PASSES) } else { PASSES };

    // S x − x, for a polygon x that is given by its second differences.
    let change = |bends: &[Vector2<f64>]| {
        let pass = |moved: Vec<Vector2<f64>>, _| {
            let filtered = |k: usize| 0.25 * (bends[k] + moved[before(k)] + 2.0 * moved[k] + moved[after(k)]);
            (0..count).map(|k| if is_fixed[k] { Vector2::zeros() } else { filtered(k) }).collect()
        };
        (0..passes).fold(vec![Vector2::zeros(); count], pass)
    };
    let once = change(&(0..count).map(|k| direction(heading(k)) - direction(heading(before(k)))).collect::<Vec<_>>());
    // (2S − S²) x − x = −(S − 1)² x.
    let twice = change(&(0..count).map(|k| once[before(k)] - 2.0 * once[k] + once[after(k)]).collect::<Vec<_>>());
    // The wall must stay between the centres of the solid and the fluid pixels.
    twice.into_iter().map(|shift| shift.map(|part| (-part).clamp(-0.5, 0.5))).collect()
}
