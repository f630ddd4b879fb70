//! The velocity in the form that the transport equation needs: its moments in each triangle, and the outflow through
//! the sides.
//!
//! A uniform concentration stays uniform only if ∫ u·∇w = ∮ (u·n) w for each linear test function w. The solution of
//! the flow equations satisfies this. A velocity from a stored state needs a discrete Helmholtz projection first. See
//! docs/minerals.md.

use nalgebra::Vector2;

use crate::fem::quadrature::EDGE;
use crate::fem::{ActiveMesh, CutCell, ElementMatrices, Facet, GHOST_WEIGHT, quadratic_shapes, shape_gradients};
use crate::geometry::Side;
use crate::mesh::Dissection;
use crate::solver::{Factors, Interrupt, Plan, SolveError};

/// Regularises the least-squares fit of a ghost node's velocity: nodes that are closer to the wall than this fraction
/// of the triangle's size have little weight.
const NEAR_WALL: f64 = 0.05;

pub struct Flux {
    /// For each triangle, ∫ λ u over its fluid for each barycentric coordinate λ.
    pub(super) moments: Vec<[Vector2<f64>; 3]>,
    /// ∫ λ u·n over each edge of the sides that fluid can cross, for both of its vertices.
    pub(super) outflows: Vec<(Side, usize, f64)>,
}

impl Flux {
    /// `velocity` is given at the nodes of the active mesh, or is empty for fluid at rest. In each cut cell, the
    /// `seepage` velocity of the pressure stabilisation is added to it. Fluid crosses the sides only at the `open`
    /// facets.
    pub fn new(
        active: &ActiveMesh,
        velocity: &[[f64; 2]],
        seepage: impl Fn(usize) -> Vector2<f64>,
        open: &[Facet],
    ) -> Self {
        if velocity.is_empty() {
            return Self { moments: vec![[Vector2::zeros(); 3]; active.cell_count()], outflows: Vec::new() };
        }
        let at_nodes = |cell: usize| active.numbering.nodes[cell].map(|node| Vector2::from(velocity[node as usize]));
        let whole = |(cell, &triangle): (usize, &usize)| whole_moments(at_nodes(cell), active.mesh.area(triangle));
        let mut moments: Vec<[Vector2<f64>; 3]> = active.numbering.triangles.iter().enumerate().map(whole).collect();
        for &(cell, cut) in &active.cuts {
            let seepage: Vector2<f64> = seepage(cell);
            let inside = cut_moments(at_nodes(cell).map(|velocity| velocity + seepage), &cut);
            let area = active.mesh.area(cut.triangle);
            moments[cell] = [0, 1, 2].map(|k| moments[cell][k] * GHOST_WEIGHT + inside[k] * area);
        }
        Self { moments, outflows: open.iter().flat_map(|facet| outflows(facet, velocity)).collect() }
    }

    /// The flow-weighted mean of a field over a side; `None` unless the side has a net outflow.
    pub fn outflow_mean(&self, side: Side, values: &[f64]) -> Option<f64> {
        let on_side = || self.outflows.iter().filter(|outflow| outflow.0 == side);
        let flow: f64 = on_side().map(|&(_, _, flow)| flow).sum();
        (flow > 0.0).then(|| on_side().map(|&(_, vertex, flow)| flow * values[vertex]).sum::<f64>() / flow)
    }

    /// ∫ u over the fluid of a triangle.
    pub fn integral(&self, cell: usize) -> Vector2<f64> {
        self.moments[cell].iter().sum()
    }

    /// The Helmholtz projection: removes the divergence by subtracting a gradient. The flow through the sides is kept,
    /// after inflow and outflow have been balanced.
    pub fn project(
        &mut self,
        active: &ActiveMesh,
        dissection: &Dissection,
        interrupt: &Interrupt,
    ) -> Result<(), SolveError> {
        if self.moments.as_flattened().iter().all(|moment| *moment == Vector2::zeros()) {
            return Ok(());
        }
        let mut components = active.components();
        let roots: Vec<usize> = (0..active.vertex_count()).map(|vertex| components.root(vertex)).collect();
        self.balance_sides(&roots);
        let areas: Vec<f64> = fluid_areas(active);
        let (mut divergence, mut matrices) = (vec![0.0; roots.len()], ElementMatrices::default());
        matrices.reset(0..3, areas.len());
        self.outflows.iter().for_each(|&(_, vertex, flow)| divergence[vertex] += flow);
        for (cell, &triangle) in active.numbering.triangles.iter().enumerate() {
            let gradients = shape_gradients(&active.mesh, triangle);
            for (row, vertex) in active.corners(cell).into_iter().enumerate() {
                divergence[vertex] -= gradients[row].dot(&self.integral(cell));
                (0..3).for_each(|column| {
                    matrices.add(cell, row, column, areas[cell] * gradients[row].dot(&gradients[column]))
                });
            }
        }
        // The potential is fixed at the vertex with the most fluid in each component.
        let mut largest: Vec<usize> = roots.clone();
        for (vertex, &root) in roots.iter().enumerate() {
            if active.volumes[vertex] > active.volumes[largest[root]] {
                largest[root] = vertex;
            }
        }
        let free: Vec<bool> = roots.iter().enumerate().map(|(vertex, &root)| largest[root] != vertex).collect();
        let unknowns: Vec<u32> =
            active.numbering.nodes.iter().flat_map(|nodes| [nodes[0], nodes[1], nodes[2]]).collect();
        let (plan, mut potential) = (Plan::of_unknowns(unknowns, 3, dissection, &free), vec![0.0; roots.len()]);
        Factors::default().correct_once((&plan, &matrices), &divergence, &mut potential, interrupt);
        interrupt.check()?;
        for (cell, &triangle) in active.numbering.triangles.iter().enumerate() {
            let terms = active.corners(cell).into_iter().zip(shape_gradients(&active.mesh, triangle));
            let gradient: Vector2<f64> = terms.map(|(vertex, shape_gradient)| shape_gradient * potential[vertex]).sum();
            self.moments[cell].iter_mut().for_each(|moment| *moment -= gradient * (areas[cell] / 3.0));
        }
        Ok(())
    }

    /// Scales down the larger of each component's inflow and outflow to the smaller.
    fn balance_sides(&mut self, roots: &[usize]) {
        let mut totals: Vec<[f64; 2]> = vec![[0.0; 2]; roots.len()];
        for &(_, vertex, flow) in &self.outflows {
            totals[roots[vertex]][usize::from(flow > 0.0)] += flow.abs();
        }
        for (_, vertex, flow) in self.outflows.iter_mut().filter(|outflow| outflow.2 != 0.0) {
            let totals = totals[roots[*vertex]];
            *flow *= totals[0].min(totals[1]) / totals[usize::from(*flow > 0.0)];
        }
    }
}

/// The area of the fluid in each triangle. A cut cell gets `GHOST_WEIGHT` times its whole area in addition, so that the
/// values at its ghost nodes stay determined.
pub(super) fn fluid_areas(active: &ActiveMesh) -> Vec<f64> {
    let mut areas: Vec<f64> = active.numbering.triangles.iter().map(|&triangle| active.mesh.area(triangle)).collect();
    active.cuts.iter().for_each(|(cell, cut)| areas[*cell] *= cut.fluid_fraction() + GHOST_WEIGHT);
    areas
}

/// The velocity at the nodes of an active mesh, from a velocity on the whole mesh that is zero in the solid. At a ghost
/// node it is u = a·ψ, where the vector a is fitted to the neighbouring nodes in the fluid by least squares.
pub fn extrapolate_to_ghosts(active: &ActiveMesh, on_mesh: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let mut velocity: Vec<[f64; 2]> =
        active.origins.iter().filter_map(|&origin| on_mesh.get(origin).copied()).collect();
    let mut sums: Vec<(Vector2<f64>, f64)> = vec![(Vector2::zeros(), 0.0); velocity.len()];
    for &(cell, cut) in active.cuts.iter().filter(|_| !on_mesh.is_empty()) {
        let nodes = active.numbering.nodes[cell].map(|node| (node as usize, active.level(node as usize)));
        let (mut products, mut squares) = (Vector2::zeros(), (NEAR_WALL * active.mesh.size(cut.triangle)).powi(2));
        for &(node, psi) in nodes.iter().filter(|(_, psi)| *psi > 0.0) {
            (products, squares) = (products + Vector2::from(velocity[node]) * psi, squares + psi * psi);
        }
        for &(ghost, _) in nodes.iter().filter(|(_, psi)| *psi <= 0.0) {
            sums[ghost] = (sums[ghost].0 + products, sums[ghost].1 + squares);
        }
    }
    for (ghost, (products, squares)) in sums.into_iter().enumerate().filter(|(_, (_, squares))| *squares > 0.0) {
        velocity[ghost] = (products * (active.level(ghost) / squares)).into();
    }
    velocity
}

/// The moments ∫ λ u over a whole triangle, exact for a quadratic velocity.
#[inline]
fn whole_moments(u: [Vector2<f64>; 6], area: f64) -> [Vector2<f64>; 3] {
    let (corners, midpoints) = (u[0] + u[1] + u[2], u[3] + u[4] + u[5]);
    let moment = |k: usize| (u[k] * 3.0 - corners + (midpoints * 2.0 - u[3 + (k + 1) % 3]) * 4.0) * (area / 60.0);
    [moment(0), moment(1), moment(2)]
}

/// The moments ∫ λ u over the fluid of a cut cell, divided by the area of the whole cell. The wall cuts a small triangle
/// off one corner, which is either all the fluid or all the solid.
fn cut_moments(u: [Vector2<f64>; 6], cut: &CutCell) -> [Vector2<f64>; 3] {
    let (corners, share, is_fluid) = cut.tip();
    let mut at_nodes: [Vector2<f64>; 6] = [Vector2::zeros(); 6];
    for (node, (from, to)) in at_nodes.iter_mut().zip([(0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (2, 0)]) {
        let weight = |k: usize| 0.5 * (corners[from][k] + corners[to][k]);
        u.iter().zip(quadratic_shapes([weight(0), weight(1), weight(2)])).for_each(|(u, shape)| *node += u * shape);
    }
    let (of_tip, whole) = (whole_moments(at_nodes, share), whole_moments(u, 1.0));
    let moment = |k: usize| {
        let in_tip: Vector2<f64> = of_tip[0] * corners[0][k] + of_tip[1] * corners[1][k] + of_tip[2] * corners[2][k];
        if is_fluid { in_tip } else { whole[k] - in_tip }
    };
    [moment(0), moment(1), moment(2)]
}

fn outflows(facet: &Facet, velocity: &[[f64; 2]]) -> [(Side, usize, f64); 2] {
    let [start, middle, end] = facet.nodes.map(|node| facet.side.outward().dot(&Vector2::from(velocity[node])));
    let ([from, to], mut flows) = (facet.fluid_interval, [0.0; 2]);
    for point in EDGE {
        let s = from + point.linear[0] * (to - from);
        let speed = (1.0 - s) * (1.0 - 2.0 * s) * start + 4.0 * s * (1.0 - s) * middle + s * (2.0 * s - 1.0) * end;
        let flow = speed * point.weight * (to - from) * facet.length;
        flows = [flows[0] + (1.0 - s) * flow, flows[1] + s * flow];
    }
    [(facet.side, facet.nodes[0], flows[0]), (facet.side, facet.nodes[2], flows[1])]
}
