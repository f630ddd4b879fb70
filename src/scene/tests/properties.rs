use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::{SAMPLE, scene, seeded};
use crate::geometry::Point;
use crate::input::text;
use crate::scene::{Action, Event, Formula, Kind, Material, Outline, Parameter, Scene, Shape};

fn setting() -> impl Strategy<Value = (&'static str, String)> {
    (any::<Index>(), any::<Index>(), -9.0..3.0, ".{0,12}|[\"'\\\\\n\r“” #]{0,8}").prop_map(
        |(key, pick, exponent, title)| {
            let parameter = key.get(Parameter::all());
            let text = match parameter.kind {
                Kind::Real(_) if parameter.may_vary && pick.index(2) == 0 => format!("1 + sin({exponent}*t)"),
                Kind::Real(_) => 10f64.powf(exponent).to_string(),
                Kind::Integer(..) => pick.index(1000).to_string(),
                Kind::Switch => pick.get(&[true, false]).to_string(),
                Kind::Choice(names) => pick.get(names).to_string(),
                Kind::Pair => format!("[{exponent}, 1]"),
                Kind::Text => title,
                Kind::Formula(variables) => format!("{}^2*{}", variables[0], exponent + 9.0),
            };
            (parameter.key, text)
        },
    )
}

fn shape() -> impl Strategy<Value = Shape> {
    let points = vec((-3.0..3.0, -1e-7..1e-7).prop_map(|(x, y)| Point::new(x, y)), 3..6);
    (points, 1e-9..2.0, 0..4, select(&[Material::Solid, Material::Fluid][..])).prop_map(
        |(points, radius, kind, material)| {
            let outline = match kind {
                0 => Outline::Disc { center: points[0], radius },
                1 => Outline::Rectangle { min: points[0], max: points[0].map(|along| along + radius) },
                2 => Outline::Polygon { points },
                _ => Outline::Stroke { points, radius },
            };
            Shape { outline, material }
        },
    )
}

const PIECES: &[&str] = &[
    "x", "y", "pi", "e", "1", "2.5", "1e-3", ".", "+", "-", "*", "/", "^", "(", ")", "(", ")", ",", " ", "sin", "max(",
    "min", "atan2(", "é", "{",
];

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn a_printed_scene_reads_back(settings in vec(setting(), 0..40), later in vec(setting(), 0..8), shapes in vec(shape(), 0..4)) {
        let mut original = Scene { shapes: shapes.clone(), ..Scene::default() };
        for (key, text) in settings {
            let _ = original.set(key, &text);
        }
        let mut constants = original.clone();
        for (key, text) in later {
            let Ok(next) = constants.changed(&[(key.into(), text.into())]) else { continue };
            original.events.push(Event { time: 0.5, action: Action::Set(vec![(key.into(), next.get(key).unwrap())]) });
            constants = next;
        }
        original.events.extend(shapes.into_iter().map(|shape| Event { time: 1.0, action: Action::Draw(shape) }));

        prop_assert_eq!(&scene(&original.to_text()), &original);
        prop_assert_eq!(scene(&original.to_toml()).to_toml(), original.to_toml());
    }

    #[test]
    fn fuzz_a_damaged_file_is_read_or_refused_with_a_line(edits in vec((any::<Index>(), 0..4usize, ".?|[\\[\\]{}=,.\"'“‘\n0-9e-]{0,3}"), 1..4)) {
        let mut letters: Vec<char> = SAMPLE.chars().collect();
        for (at, cut, inserted) in edits {
            let at = at.index(letters.len() - cut);
            letters.splice(at..at + cut, inserted.chars());
        }
        match Scene::parse(&String::from_iter(letters)) {
            Ok(read) => prop_assert_eq!(scene(&read.to_text()).warnings(), read.warnings()),
            Err(error) => prop_assert!(error.line().is_some(), "{}", error),
        }
    }

    #[test]
    fn fuzz_any_bytes_are_read_or_refused_with_a_remedy(bytes in vec(any::<u8>(), 0..40)) {
        let outcome = text::decode(&bytes).and_then(|text| Scene::parse(&text));
        prop_assert!(outcome.err().is_none_or(|error| error.to_string().contains("; ")));
    }

    #[test]
    fn fuzz_any_formula_is_evaluated_or_refused(texts in vec(vec(select(PIECES), 0..9), 100)) {
        for text in texts.iter().map(|pieces| pieces.concat()) {
            let value = Formula::parse(&text).map(|formula| formula.at(Point::new(0.5, 2.0)));
            prop_assert!(value.err().is_none_or(|error| error.to_string().starts_with("the formula")));
        }
    }
}
