use std::sync::Arc;

use super::{message, scene};
use crate::chemistry::{Kinetics, Mineral};
use crate::picture::{Picture, Shade, Shades};
use crate::scene::{Address, Scene, Treatment};

/// A scene as printed by the last release without `reaction.stoichiometry`.
const STORED: &str = include_str!("../../../tests/samples/run-mineral-1/scene.toml");

fn text(keys: &str) -> String {
    format!("solid.motion = 'fixed'\nreaction = {{ {keys} }}")
}

fn kinetics(keys: &str) -> Kinetics {
    scene(&text(keys)).kinetics().unwrap()
}

fn assert_reads_back(original: &Scene) {
    assert_eq!(&scene(&original.to_text()), original);
    assert_eq!(scene(&original.to_toml()).kinetics(), original.kinetics());
    assert_eq!(scene(&original.to_toml()).to_toml(), original.to_toml());
    let link = Address::of(format!("#{}", original.to_fragment())).unwrap().unwrap();
    assert_eq!(&link.scene(&[]).unwrap(), original);
    let sent = <Scene as crate::platform::wire::SharedPart>::to_wire(original);
    assert_eq!(<Scene as crate::platform::wire::SharedPart>::from_wire(sent), Some(Arc::new(original.clone())));
}

#[test]
fn a_rate_constant_gives_the_rate_of_its_law() {
    let salt = "law = 'saturation', equilibrium_concentration = '0.5 mM', molar_volume = 1e-4, stoichiometry = 3";
    assert_eq!(kinetics(&format!("{salt}, rate_constant = '2 mmol/(m2 s)'")).rate, 3.0 * 2e-3 / 0.5);
    assert_eq!(kinetics("mineral = 'calcite', law = 'acid', rate_constant = '1e-4 mol/cm2/s'").rate, 2e-3);
    let custom = kinetics("mineral = 'calcite', equilibrium_concentration = '0.5 mmol/L'");
    assert!((custom.rate * custom.equilibrium / 1.549e-6 - 1.0).abs() < 1e-3);

    let mut read = scene(&text("mineral = 'gypsum', rate = 1e-5"));
    read.set("reaction.rate_constant", "0.03").unwrap();
    assert_eq!(read.get("reaction.rate"), Some(0.002.into()));
    assert_reads_back(&read);
    read.set("reaction.rate", "1e-6").unwrap();
    assert_eq!(read.get("reaction.rate_constant"), None);
}

#[test]
fn constants_that_do_not_fit_the_law_are_refused_or_ignored() {
    assert!(message(&text("law = 'acid', rate = 1, rate_constant = 1")).contains("keep one of the two"));
    assert!(message(&text("rate_constant = 1")).contains("give reaction.rate"));
    assert!(message(&text("stoichiometry = 2, partner = {}")).contains("one mole of each"));
    for keys in ["stoichiometry = 2", "saturation_exponent = 2", "saturation_exponent = 2, partner = {}"] {
        let warnings = scene(&text(keys)).warnings();
        assert!(warnings.len() == 1 && warnings[0].contains("has no effect"), "{warnings:?}");
        assert_eq!([kinetics(keys).stoichiometry, kinetics(keys).saturation_exponent], [1.0; 2]);
    }
}

#[test]
fn one_solute_of_a_salt_is_as_saturated_as_two_equal_ones() {
    for keys in ["mineral = 'barite'", "mineral = 'barite', partner = {}"] {
        assert!((kinetics(keys).saturation([0.124; 2]) - 100.0).abs() < 1e-12);
    }
    assert_eq!(kinetics("law = 'saturation'").saturation([3.0, 0.0]), 3.0);
}

#[test]
fn an_old_mineral_scene_keeps_its_meaning_and_gets_a_warning() {
    let mut stored = scene(STORED);
    let Kinetics { stoichiometry, rate, .. } = stored.kinetics().unwrap();
    assert!(stoichiometry == 1.0 && (rate / 5.012e-4 - 1.0).abs() < 1e-3);
    let warnings = stored.warnings();
    assert!(warnings.len() == 1 && warnings[0].starts_with("reaction.stoichiometry is 1"), "{warnings:?}");
    assert_reads_back(&stored);

    stored.set("reaction.stoichiometry", "2").unwrap();
    stored.unset("reaction.rate").unwrap();
    assert!(stored.warnings().is_empty() && stored.kinetics().unwrap().rate == 2.0 * rate);

    let salt = scene(&text("mineral = 'gypsum', rate = 1e-4, solid_concentration = 13500"));
    assert!(salt.kinetics().unwrap().saturation_exponent == 1.0 && salt.warnings()[0].contains("saturation_exponent"));
}

#[test]
fn overriding_mineral_constants_changes_no_other_default() {
    let overrides = [("reaction.rate", "1e-4"), ("reaction.molar_volume", "4e-5")].map(|(a, b)| (a.into(), b.into()));
    for (keys, expected) in [("mineral = 'calcite', law = 'acid'", [2.0, 1.0]), ("mineral = 'calcite'", [1.0, 2.0])] {
        assert_reads_back(&scene(&text(keys)));
        let changed = Scene::parse_with(&text(keys), None, &overrides).unwrap();
        let Kinetics { stoichiometry, saturation_exponent, .. } = changed.kinetics().unwrap();
        assert!([stoichiometry, saturation_exponent] == expected && changed.warnings().is_empty());
        assert_reads_back(&changed);
    }
}

#[test]
fn the_note_names_the_solute_and_the_assumptions() {
    let note = |keys: &str| scene(&text(keys)).solute_note().unwrap_or_default();
    assert_eq!(
        note("mineral = 'gypsum'"),
        "c is the concentration of dissolved CaSO₄; the constants of gypsum assume pure water at 25 °C"
    );
    assert!(note("mineral = 'calcite', law = 'acid'").contains("of H⁺"));
    assert!(note("mineral = 'barite', partner = {}").contains("of Ba²⁺ and SO₄²⁻"));
    assert!(note("law = 'paper'").is_empty());
}

#[test]
fn a_picture_is_dissolved_by_two_moles_of_acid_and_clogged_at_a_saturation_of_three() {
    let is_solid: Vec<bool> = (0..400).map(|pixel| pixel < 200).collect();
    let mut shades = Shades::of_mask([20, 20], &is_solid, Shade::Dark);
    shades.pixel = Some(1e-6);
    let picture = Arc::new(Picture::new(Arc::new(shades), Shade::Dark, None));
    for mineral in [None, Some(Mineral::Calcite)] {
        let treated = |grows: bool| {
            let treatment = Treatment { grows, peclet: 10.0, damkoehler: 1.0, mineral };
            let scene = Scene::from_treatment(Arc::clone(&picture), treatment);
            (scene.kinetics().unwrap(), scene.boundary[0].concentrations[0].unwrap())
        };
        let ((acid, strength), (salt, inflow)) = (treated(false), treated(true));
        assert!((acid.capacity() / strength - 542.0).abs() < 0.1);
        assert!((salt.saturation([inflow, 0.0]) - 3.0).abs() < 0.1 && salt.stoichiometry == 1.0);
    }
}

#[test]
fn the_constants_of_a_printed_scene_follow_its_mineral_and_law() {
    for (own, [from, to]) in [
        ("", [["calcite", "saturation"], ["gypsum", "saturation"]]),
        ("", [["calcite", "acid"], ["calcite", "saturation"]]),
        ("", [["barite", "saturation"], ["calcite", "acid"]]),
        (", partner = {}", [["barite", "saturation"], ["gypsum", "saturation"]]),
        (", rate = 1e-6, saturation_exponent = 1", [["gypsum", "saturation"], ["halite", "saturation"]]),
        (", diffusivity = 2e-9, initial_concentration = 0", [["gypsum", "saturation"], ["barite", "saturation"]]),
    ] {
        let direct = |[mineral, law]: [&str; 2]| scene(&text(&format!("mineral = '{mineral}', law = '{law}'{own}")));
        let (printed, expected) = (direct(from).to_toml(), direct(to).kinetics());
        let lines = |[mineral, law]: [&str; 2]| format!("\nmineral = \"{mineral}\"\nlaw = \"{law}\"");
        // The window saves a printed scene as `to_text` gives it.
        for text in [&printed, &scene(&printed).to_text()] {
            let edited = scene(&text.replace(&lines(from), &lines(to)));
            assert_eq!(edited.kinetics(), expected, "{to:?}{own}");
            assert_eq!(edited.foreign_constants_warning(), None);
            assert_reads_back(&edited);
        }
        let overrides = [("reaction.mineral", to[0]), ("reaction.law", to[1])].map(|(a, b)| (a.into(), b.into()));
        assert_eq!(Scene::parse_with(&printed, None, &overrides).unwrap().kinetics(), expected, "{to:?}{own}");
    }
    let printed = scene(&text("mineral = 'gypsum'")).to_toml();
    assert_eq!(
        scene(&printed.replace("\nmineral = \"gypsum\"", "")).kinetics().unwrap(),
        kinetics("mineral = 'gypsum'")
    );
    assert!(message(&text("constants_of = 'gypsum'")).contains("restore the line"));
}

#[test]
fn a_scene_that_an_earlier_version_printed_keeps_its_constants_until_a_key_is_set() {
    let printed = scene(&text("mineral = 'calcite', law = 'acid'")).to_toml();
    let unmarked: Vec<&str> = printed.lines().filter(|line| !line.starts_with("constants_of")).collect();
    for stored in [STORED, &unmarked.join("\n")] {
        let edited = scene(&stored.replace("mineral = \"calcite\"", "mineral = \"gypsum\""));
        assert_eq!(edited.kinetics(), scene(stored).kinetics());
        assert!(edited.warnings().concat().contains("is gypsum, but the scene lists constants of calcite"));
        assert_reads_back(&edited);
        let edited = scene(&stored.replace("law = \"acid\"", "law = \"saturation\""));
        assert!(edited.warnings().concat().contains("constants of another reaction.law"));

        let overrides =
            [("reaction.mineral", "gypsum"), ("reaction.law", "saturation")].map(|(a, b)| (a.into(), b.into()));
        let (set, gypsum) = (Scene::parse_with(stored, None, &overrides).unwrap(), kinetics("mineral = 'gypsum'"));
        assert_eq!(
            Kinetics { initial_concentrations: gypsum.initial_concentrations, ..set.kinetics().unwrap() },
            gypsum
        );
    }
}
