use std::f64::consts::PI;
use std::ops::RangeInclusive;

use super::*;

fn measured(text: &str, direction: Direction) -> Properties {
    Scene::parse(text).unwrap().measure(direction, 0.01).unwrap()
}

fn is_near(value: f64, expected: f64, tolerance: f64) -> bool {
    (value / expected - 1.0).abs() <= tolerance
}

/// Solid fractions of a square array of cylinders, with the drag F/(γU), which is 1/permeability in a cell of side 1.
/// Table 1 of Sangani and Acrivos, Int. J. Multiphase Flow 8 (1982) 193, as transcribed in Basilisk's tests.
const ARRAYS: [(f64, f64); 4] = [(0.1, 24.83), (0.3, 102.90), (0.5, 532.55), (0.7, 1.352e4)];

/// A picture between slip sides, measured as by `dripstone measure PICTURE --direction x`.
fn measured_picture(size: [usize; 2], is_solid: impl Fn(usize, usize) -> bool) -> Properties {
    let is_solid: Vec<bool> = (0..size[0] * size[1]).map(|k| is_solid(k % size[0], k / size[0])).collect();
    let picture = Picture::new(Arc::new(Shades::of_mask(size, &is_solid, Shade::Dark)), Shade::Dark, None);
    let mut scene = Scene::from_picture(Arc::new(picture), false);
    ["top", "bottom"].iter().for_each(|side| scene.set(&format!("boundary.{side}.kind"), "slip").unwrap());
    scene.measure(Direction::X, 0.02).unwrap()
}

/// A picture of `cells` × `cells` cylinders, each in a cell that is `side` pixels wide.
fn measured_array(solid: f64, cells: usize, side: usize) -> Properties {
    let centred = |k: usize| ((k % side) as f64 + 0.5) / side as f64 - 0.5;
    measured_picture([cells * side; 2], |x, y| centred(x).hypot(centred(y)).powi(2) < solid / PI)
}

/// Prints a permeability's relative difference and its estimated error. Each must lie in its band, which is in per
/// cent, and the estimate must cover the difference.
#[track_caller]
fn check_picture(case: &str, exact: f64, passage: Passage, bands: [RangeInclusive<f64>; 2]) {
    let (difference, estimate) = (100.0 * (passage.permeability / exact - 1.0), 100.0 * passage.permeability_error);
    println!("{case}: difference {difference:+.2} %, estimated error {estimate:.2} %");
    assert!(bands[0].contains(&difference) && bands[1].contains(&estimate), "{case} is outside {bands:?}");
    assert!(difference.abs() <= estimate, "{case}: the estimate does not cover the difference");
}

/// The slit of width w = 0.25 has the permeability w³/12 of Poiseuille flow, and conducts as a straight wire does.
#[test]
fn a_slit_beside_a_cavity_has_its_exact_properties_in_any_unit() {
    for (units, scale) in [("scaled", 7.0), ("si", 1e-5)] {
        let band = |low: f64, high: f64, inset: f64| {
            let [left, right, low, high] = [inset, 2.0 - inset, low, high].map(|x| x * scale);
            format!("min = [{left:e}, {low:e}], max = [{right:e}, {high:e}]")
        };
        let text = format!(
            "units = '{units}'\ndomain = {{ width = {:e}, height = {scale:e} }}
            shape = [{{ kind = 'rectangle', {} }}, {{ kind = 'rectangle', material = 'fluid', {} }}]",
            2.0 * scale,
            band(0.25, 1.0, 0.0),
            band(0.5, 0.6, 0.5)
        );
        let (found, unit) = (measured(&text, Direction::Both), if units == "si" { scale } else { 1.0 });
        let (along, across) = (found.x.unwrap(), found.y.unwrap());
        assert!(is_near(found.porosity, 0.3, 1e-4) && is_near(along.connected_porosity, 0.25, 1e-4), "{found:?}");
        assert!(is_near(along.permeability, unit * unit * 0.25f64.powi(3) / 12.0, 1e-4), "{found:?}");
        assert!(is_near(along.tortuosity.unwrap(), 0.3 / 0.25, 1e-4), "{found:?}");
        assert!(is_near(found.specific_surface, 4.2 / 2.0 / unit, 5e-4), "{found:?}");
        assert!(is_near(found.pore_diameter(0.1).unwrap(), 0.1 * unit, 0.02), "{found:?}");
        assert_eq!(across, Passage::default());
    }
}

/// The conductivity is Rayleigh's series as extended by Perrins, McKenzie and McPhedran,
/// Proc. R. Soc. A 369 (1979) 207.
#[test]
fn the_estimate_covers_the_true_error_of_an_array_of_cylinders() {
    for (solid, drag) in ARRAYS {
        let text = format!(
            "domain.width = 1\nboundary = {{ top.kind = 'slip', bottom.kind = 'slip' }}
            shape = [{{ kind = 'disc', center = [0.5, 0.5], radius = {} }}]",
            (solid / PI).sqrt()
        );
        let found = measured(&text, Direction::X);
        let passage = found.x.unwrap();
        assert!(passage.permeability_error <= 0.006 && found.y.is_none());
        let tolerance = passage.permeability_error.min(0.001);
        assert!(is_near(passage.permeability, 1.0 / drag, tolerance), "{solid}: {passage:?}");
        let series = 0.305827 * solid.powi(4) / (1.0 - 1.402958 * solid.powi(8)) + 0.013362 * solid.powi(8);
        let conductivity = 1.0 - 2.0 * solid / (1.0 + solid - series);
        let tolerance = if solid < 0.7 { 0.003 } else { 0.006 };
        assert!(is_near(passage.tortuosity.unwrap(), (1.0 - solid) / conductivity, tolerance), "{solid}: {passage:?}");
        assert!(is_near(found.specific_surface, 2.0 * (PI * solid).sqrt(), 4e-4));
    }
}

/// Brinkman's channel of height H has the permeability d²/12 · (1 − tanh(a)/a), with a = √3 H/d.
#[test]
fn a_thin_cell_has_brinkmans_permeability_with_either_solid() {
    let exact = |height: f64, depth: f64| {
        let a = 3f64.sqrt() * height / depth;
        height * depth * depth / 12.0 * (1.0 - a.tanh() / a)
    };
    for (depth, tolerance) in [(1.0, 1e-4), (0.1, 0.001), (0.01, 0.009)] {
        let text = format!("domain.depth = {depth}\nshape = [{{ kind = 'rectangle', min = [0, 0.6], max = [2, 1] }}]");
        let passage = measured(&text, Direction::X).x.unwrap();
        assert!(is_near(passage.permeability, exact(0.6, depth), tolerance), "{depth}: {passage:?}");
    }
    let text = "domain.depth = 0.5\nfluid.viscosity = 10
        boundary = { left = { kind = 'open', pressure = 1 }, right.kind = 'open' }";
    let mut simulation = Simulation::new(Scene::parse(text).unwrap()).unwrap();
    (0..20).for_each(|_| simulation.advance().unwrap());
    let permeability = simulation.state().measurements().permeability.unwrap();
    assert!(is_near(permeability, exact(1.0, 0.5), 0.001), "{permeability}");
}

#[test]
fn coarse_pixels_are_named_as_the_limit_and_fine_ones_are_not() {
    let (solid, drag) = ARRAYS[2];
    for (side, is_limited, bands) in [(30, true, [-8.5..=-7.8, 8.0..=9.0]), (400, false, [-0.2..=0.2, 0.5..=0.9])] {
        let found = measured_array(solid, 1, side);
        let passage = found.x.unwrap();
        assert_eq!(passage.caveat(0.02).is_some_and(|caveat| caveat.contains("pixels")), is_limited, "{passage:?}");
        check_picture(&format!("a cylinder, 50 % solid, at {side} pixels"), 1.0 / drag, passage, bands);
        assert!(is_near(found.specific_surface, 2.0 * (solid * PI).sqrt(), 0.005), "{found:?}");
    }
}

#[test]
fn pictures_of_dense_arrays_are_within_their_estimated_error() {
    let (solid, drag) = ARRAYS[3];
    for (cells, bands) in [(1, [-0.6..=-0.3, 0.8..=1.1]), (5, [4.0..=4.6, 4.2..=4.8])] {
        let passage = measured_array(solid, cells, 1000 / cells).x.unwrap();
        let case = format!("{cells} × {cells} cylinders, 70 % solid, at 1000 pixels");
        check_picture(&case, 1.0 / (drag * (cells * cells) as f64), passage, bands);
    }
}

/// Poiseuille flow gives w³/12 for the crack of width w = 4/200. Two pixels of solid separate it from the cavity.
#[test]
fn a_crack_of_four_pixels_beside_a_sealed_cavity_has_the_permeability_of_a_slit() {
    let is_pore = |x, y| (100..104).contains(&y) || ((106..160).contains(&y) && (20..280).contains(&x));
    let passage = measured_picture([300, 200], |x, y| !is_pore(x, y)).x.unwrap();
    check_picture("a crack of 4 pixels", 0.02f64.powi(3) / 12.0, passage, [-0.1..=0.1, 13.0..=16.0]);
}

#[test]
fn no_pore_is_wider_than_its_channel() {
    let text = "domain = { width = 4, height = 1 }\nshape = [{ kind = 'disc', center = [2, 0.5], radius = 0.2 }]";
    let found = Scene::parse(text).unwrap().measure(Direction::X, 0.5).unwrap();
    assert!(found.pore_diameter(0.5) == Some(1.0) && found.pore_diameter(1.0) == Some(1.0), "{found:?}");
}

/// A slit of width w at the angle θ has the tensor φ w²/12 · t tᵀ, with t = (cos θ, sin θ).
#[test]
fn a_periodic_cell_has_the_full_permeability_tensor() {
    let (columns, rows) = (96, 48);
    for rises in [true, false] {
        let is_solid = |k: usize| {
            let (x, y) = (k % columns, if rises { k / columns } else { rows - 1 - k / columns });
            (x + 2 * y) % columns >= 32
        };
        let mask: Vec<bool> = (0..columns * rows).map(is_solid).collect();
        let picture = Picture::new(Arc::new(Shades::of_mask([columns, rows], &mask, Shade::Dark)), Shade::Dark, None);
        let periodic = Side::ALL.map(|side| (format!("boundary.{}.kind", side.name()), "periodic".to_owned()));
        let scene = Scene::from_picture(Arc::new(picture), false).overridden(&periodic).unwrap().0;
        let found = scene.measure(Direction::Both, 0.05).unwrap();
        let (along, sign) = ((32.0 / 48.0f64).powi(2) / 5.0 / 12.0 / 3.0, if rises { 1.0 } else { -1.0 });
        let tensor = found.permeability_tensor().unwrap();
        let error = found.x.unwrap().permeability_error;
        assert!(error < 0.05 && is_near(tensor[0][1], 0.5 * sign * tensor[0][0], 1e-4), "{found:?}");
        for (entry, share) in tensor.as_flattened().iter().zip([0.8, 0.4 * sign, 0.4 * sign, 0.2]) {
            assert!(is_near(*entry, share * along, error), "{tensor:?} for {along}");
        }
        let (_, angle) = found.principal_permeabilities().unwrap();
        assert!((angle - sign * 0.5f64.atan().to_degrees()).abs() < 0.5, "{angle}");
    }
}

#[test]
fn a_pore_along_a_side_has_one_diameter_in_either_direction() {
    let diameter = |direction: Direction, is_solid: fn(usize) -> bool| {
        let is_solid: Vec<bool> = (0..1600).map(is_solid).collect();
        let picture = Picture::new(Arc::new(Shades::of_mask([40; 2], &is_solid, Shade::Dark)), Shade::Dark, None);
        Scene::from_picture(Arc::new(picture), false).measure(direction, 0.2).unwrap().pore_diameter(0.5).unwrap()
    };
    assert!(is_near(diameter(Direction::X, |k| k / 40 >= 8), 0.2, 1e-9));
    assert!(is_near(diameter(Direction::Y, |k| k % 40 >= 8), 0.2, 1e-9));
}

#[test]
fn a_sample_may_be_a_formula_with_parameters() {
    let slit = measured("solid.motion = 'fixed'\nstart.phase = 'step(gap - y)'\nparameters.gap = 0.5", Direction::X);
    assert!(is_near(slit.porosity, 0.5, 0.02), "{}", slit.porosity);
}
