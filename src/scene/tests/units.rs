use proptest::prelude::*;
use proptest::sample::select;

use super::{scene, seeded};
use crate::chemistry::Solute;
use crate::scene::{Parameter, Scene, length, units};

fn number(scene: &Scene, key: &str) -> f64 {
    scene.get(key).unwrap().as_float().unwrap()
}

fn error_message(text: &str) -> String {
    Scene::parse(text).unwrap_err().to_string()
}

#[test]
fn a_number_reads_the_same_in_every_spelling_of_its_unit() {
    let spellings: [(&str, f64, &[&str]); 8] = [
        (
            "domain.width",
            2.5e-4,
            &["250 um", "250 \u{b5}m", "250\u{3bc}m", "0.25 mm", "2.5e-2 cm", " 250\u{a0}microns "],
        ),
        ("time.end", 2700.0, &["45 min", "0.75 h", "2.7e3 s", "45 Minutes", "0.03125 days"]),
        ("boundary.left.speed", -1.2e-3, &["-1.2 mm/s", "−1.2 mm s-1", "-72 mm/min", "-1.2 mm·s⁻¹", "-0.12 cm s^-1"]),
        (
            "boundary.left.concentration",
            10.0,
            &["10 mmol/L", "10 mM", "0.01 M", "10 mol/m3", "1e-5 mol/cm³", "10 mmol/l"],
        ),
        ("reaction.molar_volume", 3.69e-5, &["36.9 cm3/mol", "36.9 mL/mol", "0.0369 dm^3/mol"]),
        ("reaction.diffusivity", 1e-9, &["1e-9 m2/s", "1e-5 cm²/s", "1000 um2/s"]),
        ("fluid.viscosity", 1.5e-3, &["1.5 mPa s", "1.5 cP", "1.5 mPa.s", "1.5 g/(m*s)", "1.5e-3 kg/m/s"]),
        ("boundary.left.pressure", 2e5, &["2 bar", "0.2 MPa", "2000 hPa", "2e5 N/m2"]),
    ];
    for (key, value, texts) in spellings {
        for text in texts {
            let read = scene("domain = { width = 1e-3, height = 1e-3 }");
            let mut set = read.clone();
            set.set(key, text).unwrap();
            assert!(number(&set, key) == value && set.is_si() && !read.is_si(), "{text}: {}", number(&set, key));
        }
    }
}

#[test]
fn a_unit_anywhere_makes_the_fluid_water_but_text_does_not() {
    for text in [
        "units = 'SI'",
        "shape = [{ kind = 'disc', center = [1, '50 cm'], radius = 0.2 }]",
        "event = [{ time = '1 min', set = { 'time.end' = 100 } }]",
        "event = [{ time = 1, set = { 'time.end' = '2 h' } }]",
        "solid.motion = 'fixed'\nreaction.mineral = 'gypsum'",
    ] {
        let read = scene(text);
        assert_eq!([read.density(), read.viscosity()], [1000.0, 1e-3], "{text}");
        assert_eq!(scene(&read.to_text()), read);
        assert!(read.to_toml().contains("units = \"si\"") && read.to_toml().contains("viscosity = 0.001"));
    }
    assert!(!scene("title = '3 m of sand'\nstart.phase = '1 - 0*x'").is_si());
    assert_eq!(scene("units = 'si'\nfluid.viscosity = 0.5").viscosity(), 0.5);
}

#[test]
fn the_error_for_a_wrong_unit_names_the_expected_one() {
    for (text, words) in [
        ("domain.width = '3 s'", "s measures a time, not a length; give a length in a unit like m"),
        ("reaction.rate = '1 mol/m2/s'", "measures a rate constant, not a speed"),
        ("reaction.rate = '1 mol/s'", "does not measure a speed"),
        ("fluid.viscosity = '1 cSt'", "not a dynamic viscosity"),
        ("time.end = '3 fortnights'", "`fortnights` is not a known unit; give a time"),
        ("time.end = '2 hs'", "`hs` is not a known unit"),
        ("time.end = '2 ds'", "`ds` is not a known unit"),
        ("time.end = '2 myr'", "`myr` is not a known unit"),
        ("boundary.left.pressure = '2 mpa'", "`mpa` is not a known unit"),
        ("time.end = '2×10^ s'", "not valid here"),
        ("domain.width = '3 mm/'", "not a known unit"),
        ("domain.width = '0,5 mm'", "decimal comma"),
        ("domain.width = '-1 mm'", "out of range"),
        ("domain.width = '1 km99/m98'", "too extreme"),
        ("solver.tolerance = '1 m'", "pure number"),
        ("shape = [{ kind = 'disc', center = [1, '1 Pa'], radius = 1 }]", "not a length"),
        ("units = 'scaled'\ntime.end = '1 s'", "line 2 has a number with a unit"),
    ] {
        assert!(error_message(text).contains(words), "{}", error_message(text));
    }
}

#[test]
fn a_mineral_fills_in_what_is_left_out() {
    let of = |keys: &str| scene(&format!("solid.motion = 'fixed'\nreaction = {{ {keys} }}")).kinetics().unwrap();
    // Each dissolves in pure water at its measured rate.
    for (mineral, volume, log_rate) in
        [("calcite", 36.9, -5.81), ("gypsum", 73.9, -2.79), ("barite", 52.9, -7.9), ("Halite", 27.1, -0.21)]
    {
        let kinetics = of(&format!("mineral = '{mineral}'"));
        assert!(
            (1e6 / kinetics.solid - volume).abs() < 1e-9 && kinetics.initial(Solute::FIRST) == kinetics.equilibrium
        );
        assert!(((kinetics.rate * kinetics.equilibrium).log10() - log_rate).abs() < 1e-9);
    }
    let acid = of("mineral = 'calcite', law = 'acid', diffusivity = 2e-9");
    assert!(
        (acid.rate / (2.0 * 5.012e-4) - 1.0).abs() < 1e-3
            && (acid.diffusivity(Solute::FIRST), acid.initial(Solute::FIRST)) == (2e-9, 0.0)
    );
    assert!(
        error_message("solid.motion = 'fixed'\nreaction = { mineral = 'halite', law = 'acid' }")
            .contains("give reaction.rate")
    );
    assert!(error_message("reaction.mineral = 'calcite'").contains("solid.motion = \"fixed\""));
}

#[test]
fn molar_volume_and_solid_concentration_are_one_constant() {
    assert!(error_message("[reaction]\nmolar_volume = 0.1\nsolid_concentration = 10").contains("keep one of the two"));
    let mut read =
        scene("reaction.solid_concentration = 4\nevent = [{ time = 1, set = { 'reaction.molar_volume' = 0.2 } }]");
    assert_eq!(scene(&read.to_toml()).kinetics(), read.kinetics());
    read.set("reaction.molar_volume", "0.125").unwrap();
    assert_eq!(number(&scene(&read.to_toml()), "reaction.solid_concentration"), 8.0);
}

#[test]
fn a_real_solid_without_its_constants_gets_a_warning() {
    let warnings =
        scene("units = 'si'\nsolid.motion = 'fixed'\nreaction = { law = 'acid', order = 2, rate = 1e-4 }").warnings();
    assert!(
        warnings.len() == 2 && warnings[0].contains("order") && warnings[1].contains("molar_volume"),
        "{warnings:?}"
    );
}

#[test]
fn the_spellings_of_laboratory_notes_are_read() {
    let spellings: [(&str, f64, &[&str]); 12] = [
        ("T", 1_209_600.0, &["2 weeks", "2 wk", "336 hrs"]),
        ("T", 15_778_800.0, &["6 months", "0.5 years"]),
        ("T", 3.15576e13, &["1000 kyr", "1000 ka", "1 Myr", "1 Ma"]),
        ("T", 2e-3, &["2 ms", "2 msec", "2 milliseconds", "2e-6 ks"]),
        ("L³/T", 1e-7, &["6 cc/min", "0.36 litre/h", "6 Milliliters/minute", "100 microlitres/s"]),
        ("M/(L·T)", 1.5e-3, &["1.5 cp", "1.5 mPas", "1.5 centipoise", "0.0015 Pas"]),
        ("M/(L·T²)", 2e3, &["2 KPa", "2 kpa", "2 kilopascals", "20 millibar"]),
        ("M/(L·T²)", 1_333.223_874_15, &["10 mmHg", "10 mm Hg"]),
        ("M/(L·T²)", 101_325.0, &["760 Torr"]),
        ("L", 2.5e-4, &["250 micrometers", "0.25 millimetre", "0.00025 meters"]),
        ("L²/T", 1e-9, &["1e-9 m**2/s", "10^-9 m**2 s**-1", "10⁻⁵ cm²/s"]),
        ("L/T", 1.2e-3, &["1.2×10^-3 m/s", "1.2 x 10^−3 m/s", "1.2*10**-3m/s", "0.012·10² mm/s"]),
    ];
    for (dimension, value, texts) in spellings {
        for text in texts {
            let (number, unit) = units::split(text).expect(text);
            assert_eq!(units::in_si(number, unit, dimension).unwrap(), value, "{text}");
        }
    }
}

#[test]
fn a_power_of_ten_is_not_a_unit() {
    for text in ["1.2×10^-3", "1.2x10^-3", "1.2 × 10⁻³"] {
        let read = scene(&format!("fluid.viscosity = '{text}'\nboundary.top = {{ kind = 'lid', speed = '{text}' }}"));
        assert!(!read.is_si() && read.viscosity() == 1.2e-3 && number(&read, "boundary.top.speed") == 1.2e-3, "{text}");
        assert!(length(text).unwrap_err().contains("with its unit"));
    }
    assert_eq!(scene("mesh.max_unknowns = '2×10^5'").mesh.max_unknowns, 200_000);
}

#[test]
fn the_last_unit_of_a_list_applies_to_all_its_values() {
    let values =
        |key: &str, list: &str| Parameter::find(key).unwrap().split_values(list).map(|values| values.join("|"));
    for (key, list, expected) in [
        ("reaction.rate", "1,2, 5 um/s", "1 um/s|2 um/s|5 um/s"),
        ("reaction.rate", "0,1um/s,2 mm/s", "0|1um/s|2 mm/s"),
        ("reaction.rate", "1,2", "1|2"),
        ("domain.depth", "none,10,20um,none", "none|10 um|20um|none"),
        ("boundary.left.speed", "min(1,t),2 mm/s", "min(1,t) mm/s|2 mm/s"),
        ("fluid.force", "[1,0],[0,1]", "[1,0]|[0,1]"),
        ("title", "1,2 m", "1|2 m"),
    ] {
        assert_eq!(values(key, list).unwrap(), expected);
    }
    for list in ["1 um/s,2,5", "1,2 um/s,5 mm/s", "1,sin(t) mm/s"] {
        assert!(values("boundary.left.speed", list).unwrap_err().contains("has no unit"), "{list}");
    }
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn a_power_of_ten_equals_the_exponent_form(
        digits in -999..999, power in -20..20, times in select(&["×", " x ", "*", "·"][..]), to in select(&["^", "**"][..])
    ) {
        let (text, expected) = (format!("{digits}.5{times}10{to}{power}"), format!("{digits}.5e{power}").parse::<f64>().ok());
        prop_assert_eq!(units::plain_number(&text), expected);
        prop_assert_eq!(units::split(&format!("{text} mm")).map(|(number, _)| number), expected);
    }

    #[test]
    fn fuzz_any_list_of_quantities_is_read_or_refused(list in "(10|[0-9.,e×x*^⁻³−/( )-]|m|µ|s|milli|Hg|K){0,12}") {
        for value in Parameter::find("boundary.top.speed").unwrap().split_values(&list).into_iter().flatten() {
            let outcome = Scene::default().set("boundary.top.speed", &value);
            prop_assert!(outcome.err().is_none_or(|error| error.to_string().contains("; ")));
        }
    }
}
