//! The structured base mesh, and the integer lattice that contains the vertices of all its refinements.

use nalgebra::Vector2;

use crate::geometry::{Point, Side};

/// A point of the lattice. Integer coordinates make the comparison of vertices exact.
pub(super) type LatticePoint = [i64; 2];

/// A cell of the grid is this many lattice units wide and high.
pub(super) const CELL: i64 = 1 << (Grid::DEEPEST_LEVEL / 2 + 1);

/// Equal rectangular cells, each cut into two triangles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    size: [f64; 2],
    cells: [usize; 2],
    /// For each axis, whether it is periodic.
    wraps: [bool; 2],
}

impl Grid {
    pub const DEEPEST_LEVEL: u8 = 36;

    /// The grid with the fewest cells that are no longer than `coarse`, and at least two cells along each axis.
    pub fn new(width: f64, height: f64, coarse: f64) -> Self {
        let size = [width, height];
        Self::with_cells(size, size.map(|length| ((length / coarse - 1e-9).ceil() as usize).max(2)))
    }

    pub fn with_cells(size: [f64; 2], cells: [usize; 2]) -> Self {
        Self { size, cells, wraps: [false; 2] }
    }

    pub fn wrapping(self, wraps: [bool; 2]) -> Self {
        Self { wraps, ..self }
    }

    pub fn wraps(&self) -> [bool; 2] {
        self.wraps
    }

    /// Maps a point into the box along the periodic axes. A point on a high side maps to the low side.
    pub fn wrapped(&self, point: Point) -> Point {
        let along = |axis: usize| if self.wraps[axis] { point[axis].rem_euclid(self.size[axis]) } else { point[axis] };
        Point::from([0, 1].map(along))
    }

    /// The zero vector, and the translations from the box to its neighbouring periodic copies.
    pub fn shifts(&self) -> impl Iterator<Item = Vector2<f64>> + use<> {
        let Self { size, wraps, .. } = *self;
        let along = move |axis: usize| [0.0, -size[axis], size[axis]].into_iter().take(if wraps[axis] { 3 } else { 1 });
        along(0).flat_map(move |x| along(1).map(move |y| Vector2::new(x, y)))
    }

    /// The corresponding point on the opposite side, if `point` lies on a periodic side of this axis.
    pub(super) fn periodic_image(&self, mut point: LatticePoint, axis: usize) -> Option<LatticePoint> {
        let is_on_periodic_side = self.wraps[axis] && point[axis] % self.extent(axis) == 0;
        point[axis] = self.extent(axis) - point[axis];
        is_on_periodic_side.then_some(point)
    }

    /// Maps a lattice point on a high periodic side to the low side. Other points stay.
    pub(super) fn periodic_master(&self, point: LatticePoint) -> LatticePoint {
        [0, 1].map(|axis| if self.wraps[axis] { point[axis] % self.extent(axis) } else { point[axis] })
    }

    /// The width and height of the box.
    pub fn size(&self) -> [f64; 2] {
        self.size
    }

    /// The number of triangles of level 0.
    pub fn root_count(&self) -> usize {
        2 * self.cells[0] * self.cells[1]
    }

    /// The area of a triangle that was bisected `level` times.
    #[inline]
    pub fn area(&self, level: u8) -> f64 {
        // The second factor is 2 to the power of −level.
        self.size[0] * self.size[1] / self.root_count() as f64 * f64::from_bits((1023 - u64::from(level)) << 52)
    }

    /// The size of a triangle, √(2·area).
    #[inline]
    pub fn triangle_size(&self, level: u8) -> f64 {
        (2.0 * self.area(level)).sqrt()
    }

    /// The largest eigenvalue of −Δ with linear elements on the triangles of a level. For square cells it is 36/h².
    pub fn laplace_eigenvalue(&self, level: u8) -> f64 {
        let [x, y] =
            [0, 1].map(|axis| (self.cells[axis] as f64 / self.size[axis]).powi(2) * f64::from(level / 2 * 2).exp2());
        // Even levels have right triangles, and odd levels isosceles ones.
        if level.is_multiple_of(2) { 12.0 * (x + y + ((x - y).powi(2) + x * y).sqrt()) } else { 72.0 * x.max(y) }
    }

    /// The first level whose triangles are no larger than `size`.
    pub fn level_for(&self, size: f64) -> u8 {
        let fits = |level: &u8| self.triangle_size(*level) <= size * (1.0 + 1e-9);
        // Each level halves the area, so the exponent of this ratio is at most two less than the level.
        let ratio: f64 = self.area(0) / (size * size);
        let least = (ratio.to_bits() >> 52).saturating_sub(1023).min(Self::DEEPEST_LEVEL.into()) as u8;
        (least..Self::DEEPEST_LEVEL).find(fits).unwrap_or(Self::DEEPEST_LEVEL)
    }

    /// The corners of a base triangle, anticlockwise. The first two are the ends of its refinement edge.
    ///
    /// Diagonals point at the nearest corner of the box, so that no triangle has two edges on the boundary. In such a
    /// triangle, too few free velocities would remain to determine the pressure at the corner.
    #[inline]
    pub(super) fn root(&self, index: usize) -> [LatticePoint; 3] {
        let (i, j) = (index / 2 / self.cells[1], index / 2 % self.cells[1]);
        let (x, y) = (i as i64 * CELL, j as i64 * CELL);
        let ring: [LatticePoint; 4] = [[x, y], [x + CELL, y], [x + CELL, y + CELL], [x, y + CELL]];
        let rises = (self.wraps[0] || 2 * i < self.cells[0]) == (self.wraps[1] || 2 * j < self.cells[1]);
        let first = usize::from(!rises) + 2 * (index % 2);
        [ring[first], ring[(first + 2) % 4], ring[(first + 3) % 4]]
    }

    /// The first base triangle of the cell that contains `position`, which is in lattice units.
    pub(super) fn cell_root(&self, position: [f64; 2]) -> usize {
        let [i, j] = [0, 1].map(|axis| ((position[axis] / CELL as f64) as usize).min(self.cells[axis] - 1));
        2 * (i * self.cells[1] + j)
    }

    /// The number of corners of cells.
    pub(super) fn corner_count(&self) -> usize {
        (self.cells[0] + 1) * (self.cells[1] + 1)
    }

    /// The index of a corner of a cell.
    pub(super) fn corner_index(&self, [x, y]: LatticePoint) -> usize {
        (x / CELL) as usize * (self.cells[1] + 1) + (y / CELL) as usize
    }

    fn extent(&self, axis: usize) -> i64 {
        self.cells[axis] as i64 * CELL
    }

    pub(super) fn contains(&self, point: LatticePoint) -> bool {
        (0..2).all(|axis| (0..=self.extent(axis)).contains(&point[axis]))
    }

    #[inline]
    pub(super) fn point(&self, point: LatticePoint) -> Point {
        let along = |axis: usize| point[axis] as f64 / self.extent(axis) as f64 * self.size[axis];
        Point::new(along(0), along(1))
    }

    /// The position of a point in lattice units.
    #[inline]
    pub(super) fn position(&self, point: Point) -> [f64; 2] {
        [0, 1].map(|axis| point[axis] / self.size[axis] * self.extent(axis) as f64)
    }

    /// The side on which a lattice point lies. At a corner it is the left or the right side.
    #[inline]
    pub(super) fn side_of(&self, point: LatticePoint) -> Option<Side> {
        Side::ALL.into_iter().find(|side| {
            let axis = side.normal_axis();
            point[axis] == if matches!(side, Side::Left | Side::Bottom) { 0 } else { self.extent(axis) }
        })
    }
}

pub(super) fn midpoint(a: LatticePoint, b: LatticePoint) -> LatticePoint {
    [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2]
}

/// The two halves of a triangle. The newest vertex comes last, so each half splits an old edge next.
pub(super) fn halves([a, b, c]: [LatticePoint; 3]) -> [[LatticePoint; 3]; 2] {
    let middle: LatticePoint = midpoint(a, b);
    [[c, a, middle], [b, c, middle]]
}
