use proptest::prelude::*;

use super::{Element, Graph, Ink, Line, Options, Trace};
use crate::figure::{Figure, Range, unit};
use crate::scene::Scene;

fn graph(times: impl Iterator<Item = f64>, y: fn(f64) -> f64, is_log: [bool; 2], [low, high]: [f64; 2]) -> Graph {
    let trace = Trace::new("y", Ink::Text, times.map(|t| [t, y(t)])).unlisted();
    let across = Range::of(trace.points.iter().map(|[t, _]| *t));
    let options = Options { is_log, fit: Some(Range { low, high }) };
    Graph { options, ..Graph::new("Size", "", "Time", across, vec![trace]) }
}

fn steps() -> impl Iterator<Item = f64> {
    (0..=100).map(|step| 12.0 * f64::from(step))
}

#[test]
fn a_fit_is_a_power_a_rate_or_a_slope_in_the_displayed_units() {
    let scene = Scene::parse("units = 'si'").unwrap();
    let text = |y: fn(f64) -> f64, is_log: [bool; 2]| {
        graph(steps(), y, is_log, [120.0, 600.0]).in_units(&scene, [unit::TIME, unit::LENGTH]).remarks().join(" ")
    };
    // Outside the range the curve follows another law.
    assert_eq!(text(|t| 1e-3 * t.clamp(100.0, 700.0).cbrt(), [true, true]), "Fit from 2 to 10 min: power 0.333");
    assert_eq!(text(|t| 2e-3 * (-t / 240.0).exp(), [false, true]), "Fit from 2 to 10 min: rate −0.250 per min");
    assert_eq!(text(|t| 5e-6 * t, [false, false]), "Fit from 2 to 10 min: slope 0.300 mm per min");
    assert_eq!(text(|t| 2e-3 * t.log10(), [true, false]), "Fit from 2 to 10 min: slope 2.00 mm per decade");
    assert_eq!(
        text(|t| -t, [true, true]),
        "Values of 0 or less are left out. The range of the fit has fewer than two points."
    );
}

#[test]
fn uneven_steps_do_not_bias_a_fit() {
    // The best line through t² on [0, 1] has the slope 1. Counting each of these points alike would give 0.8.
    for crowding in [1, 4] {
        let times = (0..=400).map(|step| (f64::from(step) / 400.0).powi(crowding));
        let line = graph(times, |t| t * t, [false; 2], [0.0, 1.0]).fit().unwrap();
        assert!((line.slope - 1.0).abs() < 1e-4, "{line:?}");
    }
    assert_eq!(Line::fitted(&[[0.0, 0.0], [1.0, 1.0]], Range { low: 0.2, high: 0.8 }), None);
}

#[test]
fn a_power_law_is_straight_on_logarithmic_axes_and_the_export_has_the_fit() {
    let graph = graph(steps(), f64::sqrt, [true, true], [100.0, 1000.0]);
    let layout = graph.layout([300.0, 200.0], true);
    let paths = layout.elements.iter().filter_map(|element| match element {
        Element::Line { path, width, .. } if *width > 1.0 => Some(path),
        _ => None,
    });
    let [curve, fit] = paths.collect::<Vec<_>>()[..] else { panic!("there is a curve and a fit") };
    let height = |x: f64| fit[0][1] + (x - fit[0][0]) * (fit[1][1] - fit[0][1]) / (fit[1][0] - fit[0][0]);
    assert!(curve.len() == 100 && curve.iter().all(|[x, y]| (y - height(*x)).abs() < 1e-6));
    assert!((layout.x_at(fit[0][0]) - 100.0).abs() < 1e-6);
    let text = Figure::of(&Scene::default()).svg(&Scene::default(), &[graph]);
    assert!(
        [">Fit from 100 to 1000: power 0.500<", ">100<", ">1000<", "dasharray"].iter().all(|part| text.contains(part))
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn everything_stays_inside_the_plot_for_any_values_and_axes(
        values in prop::collection::vec((-1i32..4, -30i32..30), 0..6),
        is_log: [bool; 2],
        fit in [-2.0..8.0, -2.0..8.0f64],
    ) {
        let point = |(x, &(digit, power)): (usize, &(i32, i32))| [x as f64, f64::from(digit) * 10f64.powi(power)];
        let trace = Trace::new("y", Ink::Text, values.iter().enumerate().map(point));
        let graph = Graph::new("", "", "", Range { low: 0.0, high: 5.0 }, vec![trace]);
        let graph = Graph { options: Options { is_log, fit: Some(Range::of(fit)) }, now: Some(0.0), ..graph };
        for element in graph.layout([300.0, 200.0], true).elements {
            let places = match &element {
                Element::Line { path, .. } => path.clone(),
                Element::Band(corners) | Element::Bar(corners, _) => corners.to_vec(),
                Element::Dot { centre: at, .. } | Element::Label { at, .. } => vec![*at],
            };
            let is_inside = |[x, y]: &[f64; 2]| (0.0..=300.0).contains(x) && (0.0..=200.0).contains(y);
            prop_assert!(places.iter().all(is_inside), "{element:?}");
        }
    }
}
