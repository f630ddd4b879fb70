//! Cut cells: the triangles that the zero contour of the level set ψ passes through.
//!
//! ψ is linear in each triangle, and the fluid is where ψ > 0. So the wall is a straight segment, which crosses the
//! edge from corner a to corner b at the fraction ψ(a)/(ψ(a) − ψ(b)) of its length. The fluid part is split into one or
//! two triangles for quadrature, as is usual in CutFEM (see the module `active`).

use super::space::on_edge;
use crate::geometry::Point;
use crate::mesh::Mesh;
use crate::simd::larger;

/// A triangle with fluid at some of its corners, and solid at the others.
#[derive(Clone, Copy)]
pub struct CutCell {
    pub triangle: usize,
    /// The corner that the wall separates from the other two.
    lone_corner: usize,
    is_lone_corner_fluid: bool,
    /// Where the wall crosses the edges from the lone corner to the next corner and to the last, as fractions of their
    /// lengths.
    fractions: [f64; 2],
}

impl CutCell {
    /// `None` if the wall does not pass through the triangle.
    #[inline]
    pub fn of(mesh: &Mesh, psi: &[f64], triangle: usize) -> Option<Self> {
        let [a, b, c] = mesh.corners(triangle);
        let (levels, in_fluid) = ([psi[a], psi[b], psi[c]], [psi[a] > 0.0, psi[b] > 0.0, psi[c] > 0.0]);
        if (in_fluid[0] == in_fluid[1]) & (in_fluid[1] == in_fluid[2]) {
            return None;
        }
        let lone_corner: usize = usize::from(in_fluid[0] == in_fluid[2]) + 2 * usize::from(in_fluid[0] == in_fluid[1]);
        let (lone, fraction) =
            (levels[lone_corner], |lone: f64, k: usize| lone / (lone - levels[(lone_corner + k) % 3]));
        Some(Self {
            triangle,
            lone_corner,
            is_lone_corner_fluid: lone > 0.0,
            fractions: [fraction(lone, 1), fraction(lone, 2)],
        })
    }

    pub fn all<'a>(mesh: &'a Mesh, psi: &'a [f64]) -> impl Iterator<Item = Self> + 'a {
        (0..mesh.triangles().len()).filter_map(|triangle| Self::of(mesh, psi, triangle))
    }

    /// The ends of the wall, in barycentric coordinates.
    #[inline]
    pub fn wall(&self) -> [[f64; 3]; 2] {
        let [lone, next, last] = self.corners_from_lone();
        [on_edge(lone, next, self.fractions[0]), on_edge(lone, last, self.fractions[1])]
    }

    #[inline]
    fn corners_from_lone(&self) -> [usize; 3] {
        [self.lone_corner, (self.lone_corner + 1) % 3, (self.lone_corner + 2) % 3]
    }

    /// The barycentric coordinates of the point at a fraction of the wall's length.
    #[inline]
    pub fn on_wall(&self, fraction: f64) -> [f64; 3] {
        let [start, end] = self.wall();
        let weight = |k: usize| start[k] + fraction * (end[k] - start[k]);
        [weight(0), weight(1), weight(2)]
    }

    pub fn middle(&self) -> [f64; 3] {
        self.on_wall(0.5)
    }

    #[inline]
    pub fn ends(&self, mesh: &Mesh) -> [Point; 2] {
        let [start, end] = self.wall();
        [mesh.point_in(self.triangle, start), mesh.point_in(self.triangle, end)]
    }

    #[inline]
    pub fn length(&self, mesh: &Mesh) -> f64 {
        let [start, end] = self.ends(mesh);
        (end - start).norm()
    }

    /// The fraction of the triangle's area that is fluid.
    #[inline]
    pub fn fluid_fraction(&self) -> f64 {
        let tip = self.fractions[0] * self.fractions[1];
        if self.is_lone_corner_fluid { tip } else { 1.0 - tip }
    }

    /// The triangle between the wall and the lone corner: its corners in barycentric coordinates, its fraction of the
    /// cell's area, and whether it is fluid.
    #[inline]
    pub fn tip(&self) -> ([[f64; 3]; 3], f64, bool) {
        let ([to_next, to_last], lone) = (self.wall(), on_edge(self.lone_corner, self.lone_corner, 0.0));
        ([lone, to_next, to_last], self.fractions[0] * self.fractions[1], self.is_lone_corner_fluid)
    }

    /// The fluid part as one or two triangles, each with its corners in barycentric coordinates and its fraction of the
    /// cell's area.
    #[inline]
    pub fn fluid_parts(&self) -> impl Iterator<Item = ([[f64; 3]; 3], f64)> + use<> {
        let (corner, [lone, next, last]) = (|k: usize| on_edge(k, k, 0.0), self.corners_from_lone());
        let (lone, next, last) = (corner(lone), corner(next), corner(last));
        let ([to_next, to_last], [a, b]) = (self.wall(), self.fractions);
        let parts = if self.is_lone_corner_fluid {
            [Some(([lone, to_next, to_last], a * b)), None]
        } else {
            [Some(([to_next, next, last], 1.0 - a)), Some(([to_next, last, to_last], a * (1.0 - b)))]
        };
        parts.into_iter().flatten()
    }
}

/// The lumped volumes of the fluid (the diagonal of a lumped mass matrix), and the total volume of the solid.
pub struct LumpedVolumes {
    /// The fluid area at each vertex. A triangle's fluid area is divided equally among its corners in the fluid. A
    /// periodic image passes its part to its master.
    pub fluid: Vec<f64>,
    pub solid: f64,
}

impl LumpedVolumes {
    pub fn new(mesh: &Mesh, psi: &[f64]) -> Self {
        let mut volumes = Self { fluid: vec![0.0; psi.len()], solid: 0.0 };
        for triangle in 0..mesh.triangles().len() {
            let (areas, solid) = Self::of_triangle(mesh, psi, triangle);
            volumes.solid += solid;
            mesh.corners(triangle).into_iter().zip(areas).for_each(|(vertex, area)| volumes.fluid[vertex] += area);
        }
        for &[vertex, periodic_master] in mesh.periodic_images().iter().take_while(|[vertex, _]| *vertex < psi.len()) {
            volumes.fluid[periodic_master] += std::mem::take(&mut volumes.fluid[vertex]);
        }
        volumes
    }

    /// The fluid area that a triangle contributes to each of its corners, and the triangle's solid area.
    #[inline(always)]
    pub fn of_triangle(mesh: &Mesh, psi: &[f64], triangle: usize) -> ([f64; 3], f64) {
        let (area, [a, b, c]) = (mesh.area(triangle), mesh.corners(triangle));
        let [a, b, c] = [f64::from(psi[a] > 0.0), f64::from(psi[b] > 0.0), f64::from(psi[c] > 0.0)];
        let fraction: f64 = CutCell::of(mesh, psi, triangle).map_or(a, |cut| cut.fluid_fraction());
        let share: f64 = fraction * area / larger(a + b + c, 1.0);
        ([a * share, b * share, c * share], (1.0 - fraction) * area)
    }
}
