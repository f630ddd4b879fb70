//! The length of the wall and the sizes of the pores, against exact values.

use std::f64::consts::PI;

use super::*;
use crate::picture::{Shade, Shades};

/// `is_solid` is given the centre of each pixel.
fn drawn(size: [usize; 2], is_solid: impl Fn(f64, f64) -> bool) -> Picture {
    let centres = (0..size[0] * size[1]).map(|k| ((k % size[0]) as f64 + 0.5, (k / size[0]) as f64 + 0.5));
    let mask: Vec<bool> = centres.map(|(x, y)| is_solid(x, y)).collect();
    Picture::new(Arc::new(Shades::of_mask(size, &mask, Shade::Dark)), Shade::Dark, Some(0.5))
}

/// The diameter of the pores in which the middle of the distribution lies.
fn median(sizes: &[[f64; 2]]) -> f64 {
    sizes.iter().rfind(|[_, wider]| *wider >= 0.5).unwrap()[0]
}

#[test]
fn walls_along_the_pixels_have_their_exact_length() {
    let square = drawn([128; 2], |x, y| (32.0..96.0).contains(&x) && (32.0..96.0).contains(&y));
    let pillars = drawn([48; 2], |x, y| (4.0..7.0).contains(&(x % 12.0)) && (2.0..10.0).contains(&(y % 12.0)));
    let half = drawn([30, 20], |_, y| y < 10.0);
    assert_eq!([square.perimeter(), pillars.perimeter(), half.perimeter()], [256.0, 16.0 * 22.0, 30.0]);
    assert_eq!(half.periodic_perimeter([true; 2]), 60.0);
}

#[test]
fn inclined_and_curved_walls_have_their_length_to_half_a_per_cent() {
    for degrees in [1.0, 3.0, 7.0, 14.0, 22.5, 30.0, 38.0, 45.0f64] {
        let slope = degrees.to_radians().tan();
        let found = drawn([200, 230], |x, y| y < 10.3 + slope * x).perimeter();
        assert!((found / (200.0 * slope.hypot(1.0)) - 1.0).abs() < 0.005, "{degrees}°: {found}");
    }
    for radius in [20.0, 33.3, 60.0] {
        let found = drawn([130; 2], |x, y| (x - 64.3).hypot(y - 65.1) < radius).perimeter();
        assert!((found / (2.0 * PI * radius) - 1.0).abs() < 0.005, "{radius}: {found}");
    }
}

#[test]
fn a_slit_of_any_width_has_that_pore_diameter() {
    for width in (1..=9).map(f64::from) {
        let is_solid = |across: f64| !(5.0..5.0 + width).contains(&across);
        for slit in [drawn([30, 20], |_, y| is_solid(y)), drawn([20, 30], |x, _| is_solid(x))] {
            assert_eq!(slit.pore_sizes([false; 2], [false; 4]), [[width, 1.0]]);
        }
    }
    let two = drawn([40, 40], |_, y| !(2.0..6.0).contains(&y) && !(10.0..26.0).contains(&y));
    assert_eq!(two.pore_sizes([false; 2], [false; 4]), [[4.0, 1.0], [16.0, 0.8]]);
    let inclined = drawn([100; 2], |x, y| (0.6 * (x - 50.0) + 0.8 * (y - 50.0)).abs() > 6.0);
    assert!((median(&inclined.pore_sizes([false; 2], [false; 4])) - 12.0).abs() < 0.4);
}

#[test]
fn a_pore_has_one_size_wherever_it_lies_in_a_periodic_cell() {
    for centre in [[64.0, 64.0], [0.0, 0.0], [110.5, 114.5], [3.3, 70.8]] {
        let apart = |along: f64, centre: f64| (along - centre + 192.0) % 128.0 - 64.0;
        let cell = drawn([128; 2], |x, y| apart(x, centre[0]).hypot(apart(y, centre[1])) > 30.0);
        let sizes = cell.pore_sizes([true; 2], [false; 4]);
        assert!((median(&sizes) - 60.0).abs() < 0.7, "{centre:?}: {sizes:?}");
        assert!((cell.periodic_perimeter([true; 2]) / (60.0 * PI) - 1.0).abs() < 0.005);
    }
}

#[test]
fn only_a_side_that_is_a_wall_limits_a_pore() {
    let open_on_top = drawn([60, 40], |_, y| y > 10.0);
    assert_eq!(open_on_top.pore_sizes([false; 2], [false, false, false, true]), [[10.0, 1.0]]);
    assert_eq!(open_on_top.pore_sizes([false; 2], [false, true, false, false]), [[19.0, 1.0]]);
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn any_mask_has_a_finite_wall_and_a_whole_distribution(
        pixels in prop::collection::vec(any::<bool>(), 42),
        width in prop::sample::select(vec![1, 2, 6, 21, 42]),
        wraps: [bool; 2],
    ) {
        let picture = drawn([width, 42 / width], |x, y| pixels[y as usize * width + x as usize]);
        let sizes = picture.pore_sizes(wraps, [false; 4]);
        prop_assert!((0.0..=2.0 * 84.0).contains(&picture.periodic_perimeter(wraps)));
        prop_assert!(sizes[0][1] == 1.0 && sizes.array_windows().all(|[a, b]| a[0] < b[0] && a[1] > b[1]));
    }
}
