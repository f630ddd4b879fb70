//! The start of a run with many shapes: its result, its progress, and stopping it.

use std::sync::Mutex;

use super::*;
use crate::engine::uniform;
use crate::mesh::Grid;
use crate::scene::{DrawnRegion, PlacedShape, ShapeTree};

/// `columns` × `rows` discs of radius 0.3, one in each unit square of the lower left part of the box.
fn pack(settings: &str, [columns, rows]: [u32; 2]) -> Scene {
    let mut scene = Scene::parse(settings).unwrap();
    let disc = |k: u32| Shape {
        outline: Outline::Disc {
            center: Point::new(f64::from(k % columns) + 0.5, f64::from(k / columns) + 0.5),
            radius: 0.3,
        },
        material: Material::Solid,
    };
    scene.shapes = (0..columns * rows).map(disc).collect();
    scene
}

fn random_shape(index: u64) -> Shape {
    let number = |k: u64| uniform(&[index, k]);
    let center = Point::new(1.2 * number(0) - 0.1, 1.2 * number(1) - 0.1);
    let radius = if index.is_multiple_of(50) { 0.3 } else { 0.01 + 0.04 * number(2) };
    let corner = |k: u64| center + radius * nalgebra::Vector2::new(number(k), number(k + 1));
    let outline = match index % 4 {
        0 => Outline::Disc { center, radius },
        1 => Outline::Rectangle { min: center, max: corner(3) },
        2 => Outline::Polygon { points: vec![center, corner(3), corner(5)] },
        _ => Outline::Stroke { points: vec![center, corner(3), corner(5)], radius: 0.2 * radius },
    };
    Shape { outline, material: if number(7) < 0.3 { Material::Fluid } else { Material::Solid } }
}

#[test]
fn the_search_for_nearby_shapes_gives_what_all_shapes_in_their_order_give() {
    for wraps in [[false, false], [true, false], [true, true]] {
        let grid = Grid::new(1.0, 1.0, 0.5).wrapping(wraps);
        let shapes: Vec<PlacedShape> =
            (0..300).map(|index| PlacedShape::new(&random_shape(index), grid, 2.0)).collect();
        let adds = |index: usize| shapes[index].material == Material::Solid;
        let region = DrawnRegion::new(&shapes, adds, |index| !adds(index), [1e-3, 2e-3]);
        let tree = ShapeTree::new(&shapes, |_| true);
        for k in 0..500 {
            let point = Point::new(uniform(&[k, 100]), uniform(&[k, 101]));
            let background = [2.0, -2.0, 0.01][k as usize % 3];
            let expected = shapes.iter().fold(background, |psi: f64, shape| match shape.material {
                Material::Solid => psi.min(shape.distance(point) - 1e-3),
                _ => psi.max(2e-3 - shape.distance(point)),
            });
            assert_eq!(region.distance(&shapes, point, background), expected, "at {point}");
            let close = |all: &mut dyn Iterator<Item = &PlacedShape>| -> Vec<f64> {
                all.map(|shape| shape.distance(point)).filter(|&distance| distance < 0.05).collect()
            };
            assert_eq!(close(&mut tree.near(&shapes, point, 0.05)), close(&mut shapes.iter()));
            assert!(tree.near(&shapes, point, 0.05).count() < 40);
        }
    }
}

#[test]
fn every_start_reports_its_progress_and_stops_when_it_is_interrupted() {
    for (motion, method) in [("fixed", "adaptive"), ("fixed", "grid"), ("advected", "adaptive"), ("advected", "grid")] {
        let scene = pack(
            &format!(
                "domain = {{ width = 6, height = 6 }}\nsolid.motion = '{motion}'\ninterface.width = 0.1\n\
                 mesh = {{ kind = '{method}', fine = 0.1 }}"
            ),
            [6, 6],
        );
        let reports_until = |stop: f64| {
            let (interrupt, reports) = (Interrupt::default(), Mutex::new(Vec::new()));
            let progress = |fraction: f64| {
                reports.lock().unwrap().push(fraction);
                if fraction > stop {
                    interrupt.raise();
                }
            };
            let outcome = Simulation::start_with_progress(scene.clone(), interrupt.clone(), &mut |_| {}, &progress);
            (outcome.err(), reports.into_inner().unwrap())
        };
        let (error, reports) = reports_until(1.0);
        assert!(
            error.is_none() && reports.len() > 20 && reports.last() == Some(&1.0),
            "{motion} {method}: {reports:?}"
        );
        assert!(reports.is_sorted_by(|a, b| a < b));
        let (error, reports) = reports_until(0.1);
        assert_eq!(error, Some(SimulationError::Interrupted));
        assert!(reports.iter().all(|&fraction| fraction < 0.4), "{motion} {method}: {reports:?}");
    }
}

#[test]
fn the_tails_of_many_octic_profiles_do_not_add_up() {
    for method in ["adaptive", "grid"] {
        let settings = format!(
            "domain = {{ width = 8, height = 6 }}\ninterface = {{ width = 0.1, well = 'octic' }}\nfluid.flow = false\n\
             mesh = {{ kind = '{method}', fine = 0.05 }}"
        );
        let simulation = Simulation::new(pack(&settings, [6, 6])).unwrap();
        let phi = |x: f64, y: f64| simulation.state().sample(x, y).unwrap().phi;
        // The four nearest discs are 4.07 ε away, where each profile lacks 0.0088 · 0.29. All 36 whole tails give 0.91.
        assert!((phi(3.0, 3.0) - 0.990).abs() < 2e-3, "{method}: {}", phi(3.0, 3.0));
        assert_eq!(phi(7.5, 3.0), 1.0);
    }
}
