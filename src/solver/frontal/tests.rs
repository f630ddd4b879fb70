use nalgebra::DMatrix;
use proptest::prelude::*;

use super::*;
use crate::fem::largest_difference;
use crate::mesh::{Dissection, Grid, Mesh};
use crate::scene::tests::seeded;

/// A nonsymmetric, diagonally dominant system with some fields at the vertices of a graded mesh.
struct Case {
    plan: Plan,
    matrices: ElementMatrices,
    solution: Vec<f64>,
    /// −A times the solution.
    residual: Vec<f64>,
}

fn case(grid: Grid, level: u8, fields: usize, leaf_size: usize, constrained: usize) -> Case {
    let mesh = Mesh::graded(grid, usize::MAX, |triangle| triangle.level < level && triangle.centre.y < 0.6).unwrap();
    let (vertices, triangles, size) = (mesh.vertices().len(), Vec::from_iter(0..mesh.triangles().len()), 3 * fields);
    let free: Vec<bool> = (1..=fields * vertices).map(|unknown| unknown % constrained != 0).collect();
    let solution: Vec<f64> = free.iter().zip(0..).map(|(&free, k)| f64::from(free) * f64::from(k).cos()).collect();
    let (mut matrices, mut residual, mut unknowns) = (ElementMatrices::default(), vec![0.0; free.len()], Vec::new());
    matrices.reset(0..size, triangles.len());
    for &triangle in &triangles {
        let local: Vec<usize> = (0..size).map(|k| k / 3 * vertices + mesh.corners(triangle)[k % 3]).collect();
        let entry = |row: usize, column: usize| ((triangle + 3 * row + column * column) as f64).sin();
        let element = DMatrix::from_fn(size, size, entry) + DMatrix::<f64>::identity(size, size) * size as f64;
        for (row, column) in (0..size * size).map(|k| (k % size, k / size)) {
            matrices.add(triangle, row, column, element[(row, column)]);
            residual[local[row]] -= element[(row, column)] * solution[local[column]];
        }
        unknowns.extend(local.iter().map(|&unknown| unknown as u32));
    }
    let plan = Plan::of_unknowns(unknowns, size, &Dissection::new(&mesh, &triangles, leaf_size), &free);
    Case { plan, matrices, solution, residual }
}

impl Case {
    fn error<T: Precision>(&self) -> f64 {
        let (mut factors, mut x) = (Factors::<T>::default(), vec![0.0; self.solution.len()]);
        factors.factorise(&self.plan, &self.matrices, &Interrupt::default());
        factors.correct(&self.plan, &self.residual, &mut x);
        self.error_of(&x)
    }

    fn error_of_single_solve(&self) -> f64 {
        let mut x = vec![0.0; self.solution.len()];
        Factors::default().correct_once((&self.plan, &self.matrices), &self.residual, &mut x, &Interrupt::default());
        self.error_of(&x)
    }

    fn error_of(&self, x: &[f64]) -> f64 {
        assert!(x.iter().all(|value| value.is_finite()));
        largest_difference(x, &self.solution)
    }

    fn check(&self) {
        assert!(self.error::<f64>() < 1e-12 && self.error_of_single_solve() < 1e-12);
        assert!(self.error::<f32>() < 3e-3, "{}", self.error::<f32>());
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn the_factors_solve_systems_of_any_shape(
        level in 0u8..5,
        fields in 1usize..=8,
        leaf_size in 1usize..60,
        constrained in prop::sample::select(&[1, 2, 7, usize::MAX][..]),
    ) {
        case(Grid::new(1.5, 1.0, 0.4), level, fields, leaf_size, constrained).check();
    }
}

#[test]
fn fronts_with_hundreds_of_pivots_are_solved_too() {
    let large = case(Grid::new(1.0, 1.0, 0.02), 0, 8, 8, 50);
    assert!(large.plan.root.shape.pivots > 380, "{}", large.plan.root.shape.pivots);
    large.check();
}
