//! Damping of a change that would exhaust a reactant in a pore without a supply (the fraction-to-the-boundary rule).
//!
//! A long step takes such a pore all the way to equilibrium. A linearised rate law overshoots that by orders of magnitude,
//! into negative concentrations at which the law has no slope to lead Newton's method back.

use super::problem::Transport;
use crate::mesh::UnionFind;

pub struct Damping {
    /// The pore of each vertex, as the index of one of its vertices.
    pores: Vec<usize>,
    /// The wall points in the pores that have no Dirichlet condition.
    unsupplied: Vec<usize>,
}

impl Damping {
    /// `free` tells for each unknown whether it has no Dirichlet value.
    pub fn new(transport: &Transport, free: &[bool]) -> Self {
        let Transport { active, wall, .. } = *transport;
        if transport.admissible_fraction.is_none() {
            return Self { pores: Vec::new(), unsupplied: Vec::new() };
        }
        let mut components: UnionFind = active.components();
        let pores: Vec<usize> = (0..active.vertex_count()).map(|vertex| components.root(vertex)).collect();
        let mut is_supplied: Vec<bool> = vec![false; pores.len()];
        pores.iter().zip(free).for_each(|(&pore, is_free)| is_supplied[pore] |= !is_free);
        let lacks_supply = |&index: &usize| !is_supplied[pores[active.corners(wall[index].cell)[0]]];
        Self { unsupplied: (0..wall.len()).filter(lacks_supply).collect(), pores }
    }

    /// Shortens the change from `start` to `x` in each pore where it goes too far. Returns whether it has.
    pub fn apply(&self, transport: &Transport, start: &[f64], x: &mut [f64]) -> bool {
        let (Transport { active, wall, .. }, mut fractions) = (transport, vec![1.0; self.pores.len()]);
        let Some(admissible_fraction) = transport.admissible_fraction else { return false };
        for &index in &self.unsupplied {
            let point = &wall[index];
            let [from, to]: [Vec<f64>; 2] = [start, x].map(|values| transport.near_wall(values, point).collect());
            let fraction: &mut f64 = &mut fractions[self.pores[active.corners(point.cell)[0]]];
            *fraction = fraction.min(admissible_fraction(index, [&from, &to]));
        }
        if fractions.iter().all(|&fraction| fraction == 1.0) {
            return false;
        }
        for ((x, start), &pore) in x.iter_mut().zip(start).zip(self.pores.iter().cycle()) {
            *x = start + fractions[pore] * (*x - start);
        }
        true
    }
}
