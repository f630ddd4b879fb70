//! Closest-point queries on line segments, with a bounding volume hierarchy (Ericson, Real-Time Collision Detection,
//! 2005). A *packet* of neighbouring query points descends the tree together, with one point in each SIMD lane.

use nalgebra::Vector2;

use super::Grid;
use crate::geometry::Point;
use crate::simd::{larger, vectorised};

const FAN_OUT: usize = 4;
const PACKET: usize = 8;

/// One number for each point of a packet. The loops over them have no branch, and are vectorised.
type Lanes = [f64; PACKET];

/// The point on the segments that is closest to a query point.
#[derive(Clone, Copy, Debug)]
pub struct ClosestPoint {
    pub segment: usize,
    /// How far along the segment it lies, from 0 to 1.
    pub share: f64,
    pub distance: f64,
}

struct Segment {
    start: Point,
    along: Vector2<f64>,
    inverse_square: f64,
}

/// A node of the tree. The nodes are listed depth first, parents before their children.
struct Node {
    /// The corners of the bounding box.
    low: Point,
    high: Point,
    /// The index of the first node after its subtree.
    next: usize,
    /// For a leaf, the index of the first of its up to `FAN_OUT` segments.
    first_segment: Option<usize>,
}

/// A tree of bounding boxes over segments. The boxes are tight if the segments are in the order of a mesh's triangles.
pub struct Segments {
    segments: Vec<Segment>,
    nodes: Vec<Node>,
}

/// The query points, and for each the closest segment so far with its squared distance.
struct Packet {
    x: Lanes,
    y: Lanes,
    squares: Lanes,
    segments: [u64; PACKET],
}

impl Segments {
    /// Returns `None` if there are no segments.
    pub fn new(ends: Vec<[Point; 2]>) -> Option<Self> {
        let segment = |&[start, end]: &[Point; 2]| Segment {
            start,
            along: end - start,
            inverse_square: (end - start).norm_squared().max(f64::MIN_POSITIVE).recip(),
        };
        (!ends.is_empty()).then(|| {
            let mut tree = Self { segments: ends.iter().map(segment).collect(), nodes: Vec::new() };
            tree.add_nodes(&ends, 0);
            tree
        })
    }

    /// Adds the subtree for these segments, the first of which has the index `first`. Returns its bounding box.
    fn add_nodes(&mut self, ends: &[[Point; 2]], first: usize) -> [Point; 2] {
        let (index, [mut low, mut high]) = (self.nodes.len(), [ends[0][0]; 2]);
        self.nodes.push(Node { low, high, next: 0, first_segment: (ends.len() <= FAN_OUT).then_some(first) });
        let length: usize = ends.len().div_ceil(FAN_OUT * FAN_OUT) * FAN_OUT;
        let mut include = |[a, b]: [Point; 2]| (low, high) = (low.inf(&a).inf(&b), high.sup(&a).sup(&b));
        if ends.len() <= FAN_OUT {
            ends.iter().copied().for_each(include);
        } else {
            ends.chunks(length).enumerate().for_each(|(k, part)| include(self.add_nodes(part, first + k * length)));
        }
        self.nodes[index] = Node { low, high, next: self.nodes.len(), ..self.nodes[index] };
        [low, high]
    }

    /// The closest point for each query point, which may lie across a periodic side. The search is fastest if
    /// consecutive query points are near each other.
    pub fn closest_points(&self, grid: &Grid, points: &[Point]) -> Vec<ClosestPoint> {
        let shifts: Vec<Vector2<f64>> = grid.shifts().collect();
        let (mut found, mut last) = (Vec::with_capacity(points.len()), [0; PACKET]);
        vectorised(
            #[inline(always)]
            || {
                for points in points.chunks(PACKET) {
                    let (x, y, squares) = ([0.0; PACKET], [0.0; PACKET], [f64::INFINITY; PACKET]);
                    let mut packet = Packet { x, y, squares, segments: last };
                    for &shift in &shifts {
                        packet.place(points, shift);
                        // The results of the last packet bound the distances, so that few boxes are entered.
                        for segment in [last[1], last[PACKET / 2], last[PACKET - 1]] {
                            packet.visit(&self.segments[segment as usize], segment);
                        }
                        self.search(&mut packet);
                    }
                    last = packet.segments;
                    for (&point, segment) in points.iter().zip(last) {
                        found.push(self.closest_on(segment as usize, point, &shifts));
                    }
                }
            },
        );
        found
    }

    #[inline(always)]
    fn search(&self, packet: &mut Packet) {
        let mut index: usize = 0;
        while let Some(node) = self.nodes.get(index) {
            if !packet.may_improve_in(node) {
                index = node.next;
                continue;
            }
            if let Some(first) = node.first_segment {
                for (segment, number) in self.segments[first..].iter().take(FAN_OUT).zip(first as u64..) {
                    packet.visit(segment, number);
                }
            }
            index += 1;
        }
    }

    /// The closest point on one segment to a point or to any of its periodic images.
    #[inline(always)]
    fn closest_on(&self, segment: usize, point: Point, shifts: &[Vector2<f64>]) -> ClosestPoint {
        let mut best: (f64, f64) = (0.0, f64::INFINITY);
        for shift in shifts {
            let (share, square) = self.segments[segment].share_and_square(point.x + shift.x, point.y + shift.y);
            best = if square < best.1 { (share, square) } else { best };
        }
        ClosestPoint { segment, share: best.0, distance: best.1.sqrt() }
    }
}

impl Segment {
    /// How far along the segment its closest point to (x, y) lies, and the squared distance to that point.
    #[inline(always)]
    fn share_and_square(&self, x: f64, y: f64) -> (f64, f64) {
        let (x, y) = (x - self.start.x, y - self.start.y);
        let share: f64 = larger((x * self.along.x + y * self.along.y) * self.inverse_square, 0.0);
        let share: f64 = if share < 1.0 { share } else { 1.0 };
        let (x, y) = (x - share * self.along.x, y - share * self.along.y);
        (share, x * x + y * y)
    }
}

impl Packet {
    /// Takes these points, shifted. The last one is repeated to fill the packet.
    #[inline(always)]
    fn place(&mut self, points: &[Point], shift: Vector2<f64>) {
        for k in 0..PACKET {
            let point: Point = points[k.min(points.len() - 1)];
            (self.x[k], self.y[k]) = (point.x + shift.x, point.y + shift.y);
        }
    }

    /// Whether the box of a node is closer to any point than that point's closest segment so far.
    #[inline(always)]
    fn may_improve_in(&self, Node { low, high, .. }: &Node) -> bool {
        let mut is_closer = false;
        for k in 0..PACKET {
            let x: f64 = larger(larger(low.x - self.x[k], self.x[k] - high.x), 0.0);
            let y: f64 = larger(larger(low.y - self.y[k], self.y[k] - high.y), 0.0);
            is_closer |= x * x + y * y < self.squares[k];
        }
        is_closer
    }

    #[inline(always)]
    fn visit(&mut self, segment: &Segment, index: u64) {
        for k in 0..PACKET {
            let (_, square) = segment.share_and_square(self.x[k], self.y[k]);
            let is_closer: bool = square < self.squares[k];
            self.segments[k] = if is_closer { index } else { self.segments[k] };
            self.squares[k] = if is_closer { square } else { self.squares[k] };
        }
    }
}
