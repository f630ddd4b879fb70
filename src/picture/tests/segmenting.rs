//! Thresholds, downsampling, and the remarks on what surrounds a sample.

use super::*;
use crate::picture::reduction::Blocks;
use crate::picture::scan::Raster;
use crate::picture::{Remedy, Shade, components};

const LIGHT: ImportOptions = ImportOptions {
    solid: Some(Shade::Light),
    crop: None,
    pore: None,
    inert: None,
    threshold: None,
    despeckle: 0,
    pixel: None,
};

/// A scan of 16-bit numbers.
fn scan(size: [usize; 2], value: impl Fn(usize, usize) -> f64) -> Scan {
    let sample = |x, y, _| value(x, y).round();
    let (white, sample) = (65535.0, &sample);
    Raster { size, channels: 1, white, is_numeric: false, orientation: 1, pitch: None, sample, stored: None }.scan()
}

fn warnings(scan: &Scan, options: &ImportOptions) -> Vec<(String, Option<Remedy>)> {
    let remarks = scan.remarks(options, &scan.picture(options).unwrap());
    remarks.into_iter().filter(|remark| remark.is_warning).map(|remark| (remark.text, remark.remedy)).collect()
}

/// Discs in staggered rows, which fill about 40 % of the plane.
fn is_grain(x: usize, y: usize) -> bool {
    (((x + 7 * (y / 17)) % 17) as f64 - 8.0).hypot((y % 17) as f64 - 8.0) < 6.1
}

/// A number from −1 to 1 with a triangular distribution.
fn noise(x: usize, y: usize) -> f64 {
    let hash = crc32fast::hash(&((x * 7919 + y).pow(2) as u64).to_le_bytes());
    (f64::from(hash & 0xffff) - f64::from(hash >> 16)) / 65536.0
}

#[test]
fn outliers_do_not_move_the_threshold() {
    for ([pore, grain], outlier, side) in [
        ([8000.0, 13000.0], 45000.0, 18),
        ([8000.0, 13000.0], 45000.0, 45),
        ([8000.0, 13000.0], 65000.0, 3),
        ([1000.0, 1200.0], 65000.0, 10),
        ([40000.0, 45000.0], 0.0, 12),
    ] {
        let is_outlier = |x: usize, y: usize| x.max(y) < side;
        let usual = |x, y| (if is_grain(x, y) { grain } else { pore }) + 0.25 * (grain - pore) * noise(x, y);
        let scan = scan([160; 2], |x, y| if is_outlier(x, y) { outlier } else { usual(x, y) });
        let picture = scan.picture(&LIGHT).unwrap();
        let expected = |(x, y)| if is_outlier(x, y) { outlier > grain } else { is_grain(x, y) };
        let expected: Vec<bool> = (0..160 * 160).map(|k| expected((k % 160, k / 160))).collect();
        assert!(picture.solid_pixels() == expected, "{outlier}, {side}: {picture}");
        let repeated = scan.picture(&ImportOptions { threshold: Some(picture.threshold()), ..LIGHT }).unwrap();
        assert!(repeated.solid_pixels() == expected && warnings(&scan, &LIGHT).is_empty());
    }
}

#[test]
fn the_few_pores_of_a_rock_with_two_minerals_are_no_outliers() {
    let value = |x, y| if y < 8 { 5000.0 } else { 30000.0 + 8000.0 * f64::from(is_grain(x, y)) };
    let scan = scan([100; 2], |x, y| value(x, y) + 1000.0 * noise(x, y));
    assert_eq!(scan.picture(&LIGHT).unwrap().porosity(), 0.08);
    assert!(matches!(warnings(&scan, &LIGHT)[..], [(_, Some(Remedy::Threshold(_)))]));
}

#[test]
fn a_round_core_is_named_with_a_crop_inside_it() {
    for (centre, radius) in [([80.0, 80.0], 80.0), ([70.0, 92.0], 60.0), ([95.0, 80.0], 70.0)] {
        let distance = |x: f64, y: f64| (x - centre[0]).hypot(y - centre[1]);
        // Air with noise, padding with zeros, and a holder that is as dense as the grains.
        for (outside, outside_noise) in [(20000.0, 900.0), (0.0, 0.0), (26000.0, 900.0)] {
            let scan = scan([160; 2], |x, y| match distance(x as f64 + 0.5, y as f64 + 0.5) < radius {
                true => 20000.0 + 6000.0 * f64::from(is_grain(x, y)) + 900.0 * noise(x, y),
                false => outside + outside_noise * noise(x, y),
            });
            let found = warnings(&scan, &LIGHT);
            let Some((text, Some(Remedy::Crop(crop)))) = found.first() else { panic!("{radius} {outside}: {found:?}") };
            let [x, y] = [0, 1].map(|axis| [0, crop.size[axis]].map(|side| (crop.corner[axis] + side) as f64));
            let reach = x.iter().flat_map(|&x| y.map(|y| distance(x, y))).fold(0.0, f64::max);
            assert!(text.contains("round core") && (radius - 4.0..=radius).contains(&reach), "{text}: {crop}");
            let inside = scan.picture(&ImportOptions { crop: Some(*crop), ..LIGHT }).unwrap();
            assert!((inside.porosity() - 0.58).abs() < 0.03, "{inside}");
        }
    }
}

#[test]
fn pillars_and_single_grains_get_no_warning() {
    let squares = |x: usize, y: usize| (8..24).contains(&(x % 32)) && (8..24).contains(&(y % 32));
    let staggered = |x: usize, y: usize| squares(x, y + 4 * (x / 32 % 2));
    let disc = |x: usize, y: usize| (x as f64 - 64.0).hypot(y as f64 - 64.0) < 50.0;
    for is_solid in [&squares as &dyn Fn(usize, usize) -> bool, &staggered, &disc] {
        assert_eq!(warnings(&scan([128; 2], |x, y| 6e4 * f64::from(!is_solid(x, y))), &ImportOptions::default()), []);
    }
    for (cells, side) in [([2, 1], 24), ([2, 1], 60), ([2, 2], 32), ([3, 3], 40), ([3, 2], 100)] {
        let off_centre = |along: usize| ((along % side) as f64 + 0.5) / side as f64 - 0.5;
        let array =
            scan(cells.map(|count| count * side), |x, y| 6e4 * f64::from(off_centre(x).hypot(off_centre(y)) > 0.3));
        assert_eq!(warnings(&array, &ImportOptions::default()), [], "{cells:?} of {side}");
    }
    let noisy_grain = scan([128; 2], |x, y| 2e4 + 1e4 * f64::from(disc(x, y)) + 1e3 * noise(x, y));
    assert_eq!(warnings(&noisy_grain, &LIGHT), []);
}

#[test]
fn ragged_pores_that_were_taken_for_solid_get_a_warning() {
    let is_cross = |x: usize, y: usize| (x % 20 < 2 && y % 20 < 16) || (y % 20 / 2 == 4 && x % 20 < 16);
    let scan = scan([100; 2], |x, y| 6e4 * f64::from(!is_cross(x, y)));
    assert!(matches!(warnings(&scan, &ImportOptions::default())[..], [(_, Some(Remedy::Solid(Shade::Light)))]));
    assert_eq!(warnings(&scan, &ImportOptions { solid: Some(Shade::Dark), ..LIGHT }), []);
    let of_a_stack = warnings(&Scan { pages: 400, ..scan }, &LIGHT);
    assert!(of_a_stack.len() == 1 && of_a_stack[0].0.contains("one slice cannot give the permeability"));
}

#[test]
fn a_slender_picture_keeps_all_its_pixels() {
    let slit = scan([3000, 40], |_, y| 6e4 * f64::from(!(17..22).contains(&y))).picture(&LIGHT).unwrap();
    assert!(slit.size() == [3000, 40] && slit.porosity() == 0.125);
}

#[test]
fn downsampling_keeps_a_membrane_and_warns_of_a_lost_crack() {
    let membrane = scan([17000, 30], |x, y| 6e4 * f64::from(!(6..24).contains(&y) || x == 9001));
    let picture = membrane.picture(&LIGHT).unwrap();
    assert!(picture.size() == [5666, 10] && !picture.has_path(0) && (picture.porosity() - 0.6).abs() < 1e-3);
    let crack = scan([17000, 30], |_, y| 6e4 * f64::from(y != 13));
    assert!(warnings(&crack, &LIGHT)[0].0.contains("closed the path from left to right"));
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn no_thin_wall_is_lost_in_downsampling(place in 12.0..28.0f64, slope in -0.3..0.3f64, coarse in 8..21usize) {
        let mask: Vec<bool> = (0..1600).map(|k| k % 40 == (place + slope * (k / 40) as f64 * 0.5) as usize).collect();
        let reduced = Blocks { fine: [40; 2], coarse: [coarse; 2] }.reduce(&mask);
        prop_assert!(!components::has_path(&reduced, [coarse; 2], 0) && components::has_path(&reduced, [coarse; 2], 1));
    }
}
