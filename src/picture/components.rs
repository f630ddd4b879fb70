//! Connected components of solid or fluid pixels, by flood fill. Pixels are connected if they share an edge.

use super::grid::PixelGrid;

/// Whether a path of fluid pixels connects the two sides of an axis.
pub(super) fn has_path(is_solid: &[bool], size: [usize; 2], axis: usize) -> bool {
    let grid = PixelGrid { size, wraps: [false; 2] };
    let starts = (0..size[1 - axis]).map(|line| if axis == 0 { line * size[0] } else { line });
    grid.has_path(|pixel| !is_solid[pixel], starts, |pixel| grid.position(pixel)[axis] + 1 == size[axis])
}

/// The fraction of the pixels that are fluid.
pub(super) fn porosity(is_solid: &[bool]) -> f64 {
    is_solid.iter().filter(|is_solid| !**is_solid).count() as f64 / is_solid.len() as f64
}

/// Calls `visit` with the pixels of each component, solid or fluid.
pub(super) fn for_each_component(is_solid: &[bool], width: usize, mut visit: impl FnMut(&[usize])) {
    let (mut is_seen, mut component) = (vec![false; is_solid.len()], Vec::new());
    for seed in 0..is_solid.len() {
        if is_seen[seed] {
            continue;
        }
        is_seen[seed] = true;
        component.splice(.., [seed]);
        let mut done = 0;
        while let Some(&k) = component.get(done) {
            let (left, right) = (k - usize::from(k % width > 0), k + usize::from(k % width + 1 < width));
            for other in [k.wrapping_sub(width), k + width, left, right] {
                if is_solid.get(other) == Some(&is_solid[seed]) && !is_seen[other] {
                    is_seen[other] = true;
                    component.push(other);
                }
            }
            done += 1;
        }
        visit(&component);
    }
}

/// Removes the components of up to `max_pixels` pixels: first the solid ones, then the holes that remain.
pub(super) fn despeckled(is_solid: &[bool], width: usize, max_pixels: usize) -> Vec<bool> {
    let mut cleaned = is_solid.to_vec();
    for kind in [true, false] {
        let before = cleaned.clone();
        for_each_component(&before, width, |component| {
            if before[component[0]] == kind && component.len() <= max_pixels && component.len() < before.len() {
                component.iter().for_each(|&k| cleaned[k] = !kind);
            }
        });
    }
    cleaned
}
