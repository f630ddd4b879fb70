//! The unknowns of a mesh in one vector.

use std::ops::Range;

use crate::mesh::{Mesh, Point};

/// A field's place in the vector of unknowns. Each has a value per vertex, but for the velocity, with two per node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    Phi,
    Mu,
    C,
    Velocity,
    Pressure,
}

impl Field {
    pub const ALL: [Field; 5] = [Field::Phi, Field::Mu, Field::C, Field::Velocity, Field::Pressure];
}

/// The numbering of the unknowns: field by field, in the order of [`Field::ALL`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layout {
    vertices: usize,
    nodes: usize,
}

impl Layout {
    pub fn of(mesh: &Mesh) -> Self {
        Self { vertices: mesh.vertices().len(), nodes: mesh.node_count() }
    }

    pub fn range(self, field: Field) -> Range<usize> {
        let (vertices, velocities): (usize, usize) = (self.vertices, 2 * self.nodes);
        match field {
            Field::Velocity => 3 * vertices..3 * vertices + velocities,
            Field::Pressure => 3 * vertices + velocities..self.len(),
            _ => field as usize * vertices..(field as usize + 1) * vertices,
        }
    }

    pub fn len(self) -> usize {
        4 * self.vertices + 2 * self.nodes
    }
}

/// All five fields on one mesh. One that the model leaves out is zero.
#[derive(Clone, Debug, PartialEq)]
pub struct Fields {
    pub layout: Layout,
    pub values: Vec<f64>,
}

impl Fields {
    pub fn zeros(mesh: &Mesh) -> Self {
        let layout: Layout = Layout::of(mesh);
        Self { layout, values: vec![0.0; layout.len()] }
    }

    /// The velocity at each node.
    pub fn velocity(&self) -> &[[f64; 2]] {
        self[Field::Velocity].as_chunks().0
    }

    /// The greatest |v| at a node.
    pub fn top_speed(&self) -> f64 {
        self.velocity().iter().map(|[x, y]| x * x + y * y).fold(0.0, f64::max).sqrt()
    }

    /// The values at a point; `None` outside the box.
    pub fn sample(&self, mesh: &Mesh, point: Point) -> Option<Sample> {
        mesh.locate(point).map(|(triangle, weights)| self.sample_in(mesh, triangle, weights))
    }

    /// The values at barycentric coordinates in a triangle.
    pub fn sample_in(&self, mesh: &Mesh, triangle: usize, weights: [f64; 3]) -> Sample {
        let nodes: [usize; 6] = mesh.triangles()[triangle].map(|node| node as usize);
        let linear = |field: Field| (0..3).map(|k| weights[k] * self[field][nodes[k]]).sum::<f64>();
        let shapes: [f64; 6] = quadratic_shapes(weights);
        Sample {
            phi: linear(Field::Phi),
            mu: linear(Field::Mu),
            c: linear(Field::C),
            velocity: [0, 1].map(|axis| (0..6).map(|k| shapes[k] * self.velocity()[nodes[k]][axis]).sum()),
            pressure: linear(Field::Pressure),
        }
    }
}

impl std::ops::Index<Field> for Fields {
    type Output = [f64];

    fn index(&self, field: Field) -> &[f64] {
        &self.values[self.layout.range(field)]
    }
}

impl std::ops::IndexMut<Field> for Fields {
    fn index_mut(&mut self, field: Field) -> &mut [f64] {
        &mut self.values[self.layout.range(field)]
    }
}

/// The values of all fields at one point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// The phase: 1 in the fluid, 0 in the solid.
    pub phi: f64,
    /// The chemical potential of the phase.
    pub mu: f64,
    /// The concentration of ions; 0 without a reaction.
    pub c: f64,
    /// The velocity v; the flow is f(φ)·v.
    pub velocity: [f64; 2],
    /// The physical pressure.
    pub pressure: f64,
}

/// The six quadratic shape functions at barycentric coordinates, in the order of a triangle's nodes.
pub const fn quadratic_shapes([a, b, c]: [f64; 3]) -> [f64; 6] {
    [a * (2.0 * a - 1.0), b * (2.0 * b - 1.0), c * (2.0 * c - 1.0), 4.0 * a * b, 4.0 * b * c, 4.0 * c * a]
}
