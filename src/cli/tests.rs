//! Checks `docs/commands.md` against the code, and tests the parsers of flags and the warnings during a run.

use std::collections::BTreeSet;
use std::path::Path;

use clap::{CommandFactory, Parser};
use proptest::prelude::*;

use super::Arguments;
use super::cases::{Axis, Shard, cases};
use super::progress::RunWarnings;
use crate::engine::Measurements;
use crate::input::escape_formulas;
use crate::scene::Scene;
use crate::scene::tests::seeded;

const MANUAL: &str = include_str!("../../docs/commands.md");

/// All commands and their subcommands, each with its full name.
fn commands(parent: &clap::Command, prefix: &str) -> Vec<(String, clap::Command)> {
    let with_inner = |command: &clap::Command| {
        let name = format!("{prefix} {}", command.get_name());
        [commands(command, &name), vec![(name, command.clone())]].concat()
    };
    parent.get_subcommands().flat_map(with_inner).collect()
}

#[test]
fn the_manual_has_every_command_flag_and_choice_and_no_other_flag() {
    let mut flags = BTreeSet::new();
    for (name, command) in commands(&Arguments::command(), "dripstone") {
        assert!(MANUAL.contains(&format!("| `{name}")), "{name}");
        for argument in command.get_arguments().filter(|argument| argument.get_action().takes_values()) {
            for choice in argument.get_possible_values() {
                assert!(MANUAL.contains(&format!("`{}`", choice.get_name())), "{name}: {}", choice.get_name());
            }
        }
        flags.extend(command.get_arguments().filter_map(|argument| argument.get_long().map(String::from)));
    }
    let listed = MANUAL.lines().filter_map(|line| line.strip_prefix("| `--")?.split([' ', '`']).next());
    assert_eq!(listed.map(String::from).collect::<BTreeSet<_>>(), flags);
}

#[test]
fn every_example_in_the_manual_parses() {
    let examples: Vec<&str> = MANUAL.lines().filter(|line| line.starts_with("dripstone ")).collect();
    assert!(examples.len() >= 5);
    for example in examples {
        let words =
            example.split([' ', '\r']).filter(|word| !word.is_empty()).take_while(|word| !["#", ">"].contains(word));
        assert!(Arguments::try_parse_from(words).is_ok(), "{example}");
    }
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn each_case_is_in_one_shard(index in 0..100usize, count in 1..9usize, first in 0..2usize) {
        let shards = (first..first + count).map(|number| format!("{number}/{count}").parse::<Shard>().unwrap());
        prop_assert_eq!(shards.filter(|shard| shard.has(index)).count(), 1);
    }

    #[test]
    fn fuzz_the_values_of_a_sweep(list in "[a-c0-9,./\\\\:*() é-]{0,200}") {
        if let Ok(axis) = format!("Title={list}").parse::<Axis>() {
            let (count, cases) = (axis.values.len(), cases(&[axis], Path::new("out")).unwrap());
            prop_assert_eq!(cases.iter().map(|case| &case.name).collect::<BTreeSet<_>>().len(), count);
            prop_assert!(cases.iter().all(|case| case.folder.0.parent() == Some(Path::new("out"))));
        }
    }
}

#[test]
fn text_stays_text_in_any_spreadsheet() {
    for (given, written) in
        [("a;=2+2", "a;'=2+2"), ("-inf", "'-inf"), ("x\t @A1", "x\t' @A1"), ("-1e-3", "-1e-3"), ("a;b", "a;b")]
    {
        assert_eq!(escape_formulas(given), written);
    }
}

#[test]
fn a_note_that_names_a_flag_gets_no_apostrophe() {
    let note =
        "note: it has 3 slices; --page N chooses another | warning: it has a frame; --crop 1,1,8,8 leaves that out";
    assert_eq!(escape_formulas(note), note);
    for formula in ["a;--b c", "a; --SUM(1) b", "a; --b +1", "a; -2+3"] {
        assert!(escape_formulas(formula).starts_with("a;'"), "{formula}");
    }
}

#[test]
fn short_steps_are_reported_once_after_200_in_a_row() {
    for (keys, advice) in [("", "lower reaction.rate"), ("time.step = 1e-7", "time.step allows no longer ones")] {
        let scene = Scene::parse(&format!("solid.motion = 'fixed'\ntime.end = 20\n{keys}")).unwrap();
        let mut run_warnings = RunWarnings::default();
        let row = |step: usize| Measurements {
            step,
            step_size: if step == 150 { 1e-4 } else { 1e-7 },
            ..Measurements::default()
        };
        let told: Vec<String> =
            (1..1000).flat_map(|step| run_warnings.check_measurements(&row(step), 0, &scene)).collect();
        assert!(told.len() == 1 && told[0].contains("at step 350,") && told[0].contains(advice), "{told:?}");
    }
}

#[test]
fn solid_that_appears_by_itself_is_reported_unless_it_is_drawn_or_a_mixture_separates() {
    let is_reported = |phase: &str, events: usize| {
        let scene = Scene::parse(&format!("reaction = {{}}\nstart.phase = '{phase}'")).unwrap();
        let row = |grains: usize, porosity: f64| Measurements {
            grains: Some(grains),
            porosity,
            wall_flux: Some(0.5),
            ..Measurements::default()
        };
        let mut run_warnings = RunWarnings::default();
        run_warnings.check_measurements(&row(1, 0.89), 0, &scene);
        run_warnings.check_measurements(&row(6, 0.87), events, &scene).concat().contains("solid has appeared by itself")
    };
    let grain = "0.5 + 0.5*tanh((sqrt((x - 1)^2 + (y - 0.5)^2) - 0.1)/0.02)";
    assert!(is_reported(grain, 0) && !is_reported(grain, 1) && !is_reported("0.55", 0));
}
