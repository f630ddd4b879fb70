//! Blocked Gauss–Jordan elimination for small fronts, on which a general matrix product spends most of its time in
//! overhead. See Quintana, Quintana, Sun and van de Geijn, "A note on parallel matrix inversion", SIAM J. Sci. Comput. 22
//! (2001).
//!
//! The pivots are taken in panels of a few columns. Eliminating a panel's pivots within the panel turns its columns
//! [A; C] into P = [A⁻¹; −CA⁻¹]. Every other column [b; d] then becomes [0; d] + P·b.

use bytemuck::{cast_slice, cast_slice_mut};
use pulp::{Arch, Simd, WithSimd};

use super::matrix::GROUP;

/// The largest number of pivots in a panel.
const PANEL: usize = 12;

/// Eliminates the first pivots of a matrix in column-major order, whose columns start `stride` entries apart. It must
/// be padded to whole registers and whole groups of columns.
pub fn eliminate(values: &mut [f32], stride: usize, pivots: usize, scratch: &mut Vec<f32>) {
    Arch::new().dispatch(Elimination { values, stride, pivots, scratch });
}

struct Elimination<'a> {
    values: &'a mut [f32],
    stride: usize,
    pivots: usize,
    scratch: &'a mut Vec<f32>,
}

impl WithSimd for Elimination<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { values, stride, pivots, scratch } = self;
        if scratch.len() < (2 * PANEL + 1) * stride {
            scratch.resize((2 * PANEL + 1) * stride, 0.0);
        }
        let (panel, rest) = scratch.split_at_mut(PANEL * stride);
        let (pivot_column, pivot_rows) = rest.split_at_mut(stride);
        let pivot_rows: &mut [[[f32; GROUP]; PANEL]] = pivot_rows.as_chunks_mut::<GROUP>().0.as_chunks_mut().0;
        for first in (0..pivots).step_by(PANEL) {
            let width = PANEL.min(pivots - first);
            let (columns, panel) = (first * stride..(first + width) * stride, &mut panel[..width * stride]);
            panel.copy_from_slice(&values[columns.clone()]);
            eliminate_in_panel(simd, panel, first, pivot_column);
            for (group, rows) in values.chunks_exact_mut(GROUP * stride).zip(&mut *pivot_rows) {
                for member in 0..GROUP {
                    for (row, entry) in rows.iter_mut().zip(&mut group[member * stride + first..][..width]) {
                        row[member] = std::mem::take(entry);
                    }
                }
            }
            for (index, (group, rows)) in values.chunks_exact_mut(GROUP * stride).zip(&*pivot_rows).enumerate() {
                if index * GROUP < first || (index + 1) * GROUP > first + width {
                    add_product(simd, cast_slice_mut(group), cast_slice(panel), &rows[..width]);
                }
            }
            values[columns].copy_from_slice(panel);
        }
    }
}

/// Eliminates the pivots of a panel, which lie in the rows from `first` on. `pivot_column` is scratch space.
#[inline(always)]
fn eliminate_in_panel<S: Simd>(simd: S, panel: &mut [f32], first: usize, pivot_column: &mut [f32]) {
    let stride = pivot_column.len();
    for k in 0..panel.len() / stride {
        let (row, own) = (first + k, k * stride..(k + 1) * stride);
        let inverse = 1.0 / panel[own.start + row];
        for (target, &entry) in pivot_column.iter_mut().zip(&panel[own.clone()]) {
            *target = -entry * inverse;
        }
        for column in panel.chunks_exact_mut(stride) {
            let (entry, factor) = (column[row], simd.splat_f32s(column[row]));
            for (sum, &multiplier) in cast_slice_mut(column).iter_mut().zip(cast_slice(pivot_column)) {
                *sum = simd.mul_add_e_f32s(multiplier, factor, *sum);
            }
            column[row] = entry * inverse;
        }
        panel[own.clone()].copy_from_slice(pivot_column);
        panel[own.start + row] = inverse;
    }
}

/// group += panel · rows
#[inline(always)]
fn add_product<S: Simd>(simd: S, group: &mut [S::f32s], panel: &[S::f32s], rows: &[[f32; GROUP]]) {
    let height = group.len() / GROUP;
    for pair in 0..height / 2 {
        add_tile::<S, 2>(simd, group, panel, rows, 2 * pair);
    }
    if height % 2 == 1 {
        add_tile::<S, 1>(simd, group, panel, rows, height - 1);
    }
}

/// [`add_product`] for the `N` registers from `top` on in each column. Their sums stay in registers.
#[inline(always)]
fn add_tile<S: Simd, const N: usize>(
    simd: S,
    group: &mut [S::f32s],
    panel: &[S::f32s],
    rows: &[[f32; GROUP]],
    top: usize,
) {
    let height = group.len() / GROUP;
    let mut sums: [[S::f32s; N]; GROUP] = [[simd.splat_f32s(0.0); N]; GROUP];
    for (member, sums) in sums.iter_mut().enumerate() {
        sums.copy_from_slice(&group[member * height + top..][..N]);
    }
    for (k, row) in rows.iter().enumerate() {
        let column = &panel[k * height + top..][..N];
        for member in 0..GROUP {
            for register in 0..N {
                sums[member][register] =
                    simd.mul_add_e_f32s(column[register], simd.splat_f32s(row[member]), sums[member][register]);
            }
        }
    }
    for (member, sums) in sums.iter().enumerate() {
        group[member * height + top..][..N].copy_from_slice(sums);
    }
}
