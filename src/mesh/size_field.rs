//! A mesh size field: discs that request a refinement level, in a bounding volume hierarchy for fast queries.

use super::bisection::Candidate;
use super::grid::Grid;
use crate::geometry::Point;
use crate::simd::{larger, vectorised};

/// Every triangle that touches this disc should have at least this level.
#[derive(Clone, Copy, Debug)]
pub struct SizeRequest {
    pub centre: Point,
    pub radius: f64,
    pub level: u8,
}

const FAN_OUT: usize = 8;

/// One number for each child of a node. The loops over them have no branch, and are vectorised.
type Lanes = [f64; FAN_OUT];

/// The children of a node. Each covers the points within its radius of its box, and has the highest level in it. A
/// request is a point with a radius, and a group of requests is a box without one. A missing child has level 0.
#[derive(Clone, Copy, Default)]
struct Node {
    low: [Lanes; 2],
    high: [Lanes; 2],
    radii: Lanes,
    levels: Lanes,
}

/// A tree of bounding boxes over requests. The boxes are tight if the requests are in the order of a mesh's triangles.
pub struct SizeField {
    /// The children of the first layer are the requests, and those of each further layer the nodes of the previous one.
    layers: Vec<Vec<Node>>,
    highest_level: u8,
}

impl SizeField {
    pub fn new(requests: Vec<SizeRequest>) -> Self {
        let mut layers: Vec<Vec<Node>> = vec![requests.chunks(FAN_OUT).map(Node::of_requests).collect()];
        while let Some(layer) = layers.last().filter(|layer| layer.len() > 1) {
            layers.push(layer.chunks(FAN_OUT).map(Node::enclosing).collect());
        }
        Self { layers, highest_level: requests.iter().map(|request| request.level).max().unwrap_or(0) }
    }

    /// Whether a request near the triangle asks for a higher level than the triangle has.
    #[inline]
    pub fn requires_refinement(&self, grid: &Grid, triangle: &Candidate) -> bool {
        if triangle.level >= self.highest_level {
            return false;
        }
        if grid.wraps() == [false; 2] {
            return self.search(triangle);
        }
        grid.shifts().any(|shift| self.search(&Candidate { centre: triangle.centre + shift, ..*triangle }))
    }

    fn search(&self, triangle: &Candidate) -> bool {
        vectorised(
            #[inline(always)]
            || {
                // For each layer above the current one, a byte with the children that remain to be searched.
                let (mut layer, mut index, mut pending): (usize, usize, u128) = (self.layers.len() - 1, 0, 0);
                loop {
                    let mut children: u8 = self.layers[layer][index].children_that_refine(triangle);
                    if layer == 0 && children != 0 {
                        return true;
                    }
                    while children == 0 {
                        if pending == 0 {
                            return false;
                        }
                        (children, pending) = (pending as u8, pending >> FAN_OUT);
                        (layer, index) = (layer + 1, index / FAN_OUT);
                    }
                    pending = pending << FAN_OUT | u128::from(children & (children - 1));
                    (layer, index) = (layer - 1, FAN_OUT * index + children.trailing_zeros() as usize);
                }
            },
        )
    }
}

impl Node {
    fn of_requests(requests: &[SizeRequest]) -> Self {
        let mut node = Self::default();
        for (k, &SizeRequest { centre, radius, level }) in requests.iter().enumerate() {
            (node.low[0][k], node.low[1][k], node.radii[k], node.levels[k]) =
                (centre.x, centre.y, radius, level.into());
        }
        Self { high: node.low, ..node }
    }

    fn enclosing(children: &[Self]) -> Self {
        let [low, high] = [f64::INFINITY, f64::NEG_INFINITY].map(|bound| [[bound; FAN_OUT]; 2]);
        let mut node = Self { low, high, ..Self::default() };
        for (k, child) in children.iter().enumerate() {
            for lane in (0..FAN_OUT).filter(|&lane| child.levels[lane] > 0.0) {
                for axis in 0..2 {
                    node.low[axis][k] = node.low[axis][k].min(child.low[axis][lane] - child.radii[lane]);
                    node.high[axis][k] = node.high[axis][k].max(child.high[axis][lane] + child.radii[lane]);
                }
                node.levels[k] = node.levels[k].max(child.levels[lane]);
            }
        }
        node
    }

    /// A bit for each child that touches the triangle and has a higher level.
    #[inline(always)]
    fn children_that_refine(&self, &Candidate { centre, radius, level, .. }: &Candidate) -> u8 {
        let mut bits: [u64; FAN_OUT] = [0; FAN_OUT];
        for (k, bit) in bits.iter_mut().enumerate() {
            let x: f64 = larger(larger(self.low[0][k] - centre.x, centre.x - self.high[0][k]), 0.0);
            let y: f64 = larger(larger(self.low[1][k] - centre.y, centre.y - self.high[1][k]), 0.0);
            let reach: f64 = self.radii[k] + radius;
            *bit = if (x * x + y * y < reach * reach) & (self.levels[k] > f64::from(level)) { 1 << k } else { 0 };
        }
        bits.iter().fold(0, |all, bit| all | bit) as u8
    }
}
