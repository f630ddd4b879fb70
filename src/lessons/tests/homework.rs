use super::*;
use crate::lessons::typed_number::read;
use crate::scene::{Address, Scene};

fn sample() -> Lesson {
    Lesson::load(&samples().join("lesson-3.md")).unwrap()
}

/// The sample of format 3, with one piece of text replaced.
fn changed(from: &str, to: &str) -> Result<Lesson, SceneError> {
    assert!(HOMEWORK.contains(from), "{from}");
    parser::lesson(&HOMEWORK.replacen(from, to, 1), Some(&samples()))
}

fn followed(fragment: &str) -> Result<Arc<Lesson>, SceneError> {
    Lesson::of_link(&Address::of(format!("https://example.org/#{fragment}")).unwrap()?).unwrap()
}

#[test]
fn numbers_are_read_as_students_type_them() {
    let quarter =
        ["0.25", " 0,25 ", ",25", ".25", "+0.25", "2.5e-1", "2,5E-1", "2,5·10^-1", "2.5 x 10⁻¹", "1/4", "1 / 4"];
    for text in quarter.into_iter().chain(["25 %", "R = 0,25", "≈ 0.25", "0.25.", "sqrt(1/16)", "0,5^2", "0,5*0,5"]) {
        assert_eq!(read(text, ""), Ok(0.25), "{text}");
    }
    for (text, unit, value) in [
        ("−0,5", "", -0.5),
        ("1,000", "", 1.0),
        ("12 345,5", "", 12345.5),
        ("12.345,5", "", 12345.5),
        ("12,345.5", "", 12345.5),
        ("1,000,000", "", 1e6),
        ("33 %", "%", 33.0),
        ("45 deg", "°", 45.0),
        ("3 grains", "grains", 3.0),
        ("0,25 mm", "mm", 0.25),
        ("250 µm", "mm", 0.25),
        ("2 min", "s", 120.0),
    ] {
        assert!((read(text, unit).unwrap() / value - 1.0).abs() < 1e-12, "{text}");
    }
    for text in
        ["", "much", "1 2", "0,2,5", "0.25 or 0.3", "1/0", "nan", "inf", "1e999", "x", "2*y", "2 mm", "0. 5", "3 +"]
    {
        assert!(read(text, "").is_err(), "{text}");
    }
    assert_eq!(read("2 s", "mm"), Err("Type the number in mm.".into()));
}

#[test]
fn an_error_in_a_question_a_picture_or_a_slider_gives_its_line() {
    let slider = "slider parameters.K 0 2";
    for (right, wrong, words) in [
        ("tolerance = 2 %", "tolerance = some", "such as 5 %"),
        ("tolerance = 2 %", "tolerence = 2 %", "did you mean tolerance?"),
        ("tolerance = 2 %", "value = 1", "given twice"),
        ("value = pi * radius^2", "value = parameters.k", "did you mean parameters.K?"),
        ("lesson-3.png", "lost.png", "no such file"),
        ("lesson-3.png", "lesson-1.md", "not a PNG"),
        ("lesson-3.png", "https://example.org/w.png", "not downloaded"),
        (slider, "slider parameters.k 0 2", "no value"),
        (slider, "slider interface.width -1 1", "cannot reach -1"),
        (slider, "slider time.scheme 0 1", "not a number"),
        (slider, "slider boundary.top.concentration 1 2", "no value"),
        (slider, "slider reaction.partner.diffusivity", "no table"),
        (slider, "slider nucleation.rate 0 1", "no effect"),
        ("set parameters.K 1", slider, "already"),
    ] {
        let (error, line) =
            (changed(right, wrong).unwrap_err(), HOMEWORK.lines().position(|line| line.contains(right)));
        assert!(error.line() == line.map(|index| index + 1) && error.to_string().contains(words), "{wrong}: {error}");
    }
    assert!(changed("tolerance = 2 %", "").unwrap_err().to_string().contains("has no tolerance"));
    changed(slider, "slider boundary.top.concentration 1 2\nset boundary.top.concentration 1.5").unwrap();
    let old = parse(&SAMPLE.replace("slider time.scheme", "slider time.scheme 0 1")).unwrap();
    assert_eq!(old.faults.len(), 1);
}

#[test]
fn a_link_holds_the_scenes_and_pictures_of_a_lesson() {
    let folder = tempfile::tempdir().unwrap();
    let picture = "shape = [{ kind = \"image\", path = \"my well.png\" }]";
    let text = format!(
        "# Own\n## One\n![$W_0$](my%20well.png \"title\")\n```setup\nscene own.toml # beside\n```\n## Two\n```scene\n{picture}\n```\nEnd $x$"
    );
    std::fs::copy(samples().join("lesson-3.png"), folder.path().join("my well.png")).unwrap();
    std::fs::write(folder.path().join("own.toml"), format!("domain.width = 2\n{picture}")).unwrap();
    let lesson = parser::lesson(&text, Some(folder.path())).unwrap();
    assert_eq!(lesson.steps[0].text.plain(), "W₀");
    drop(folder);
    let fragment = lesson.to_fragment().unwrap();
    // The lesson can be passed on from its link.
    let linked = followed(&followed(&fragment).unwrap().to_fragment().unwrap()).unwrap();
    assert!(lesson.faults.is_empty() && linked.faults.is_empty() && linked.checksum == lesson.checksum);
    for (step, original) in linked.steps.iter().zip(&lesson.steps) {
        assert_eq!((&step.text, &step.setup), (&original.text, &original.setup));
    }
    assert!(followed(&fragment[..fragment.len() / 2]).unwrap_err().to_string().contains("cut short"));
    assert!(followed(&fragment.replace("lesson=1.", "lesson=2.")).unwrap_err().to_string().contains("newer"));
    assert_eq!(Lesson::find("ripening").unwrap().to_fragment().unwrap(), "lesson=ripening");
}

#[test]
fn a_stored_link_opens_its_lesson() {
    let link = include_str!("../../../tests/samples/lesson-link-1.txt");
    assert_eq!(followed(link.split_once('#').unwrap().1).unwrap().steps, sample().steps);
}

#[test]
fn a_lesson_in_a_link_reads_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let scene = folder.path().join("own.toml");
    Scene::parse("").unwrap().save(&scene).unwrap();
    let picture = samples().join("lesson-3.png").display().to_string().replace('\\', "/");
    for step in [
        format!("![W]({picture})"),
        format!("```setup\nscene {}\n```", scene.display()),
        format!("```scene\nshape = [{{ kind = \"image\", path = \"{picture}\" }}]\n```"),
        format!("```setup\nscene spinodal\ndraw kind = \"image\"; path = \"{picture}\"\n```"),
    ] {
        let text = format!("<!-- format 3 -->\n# T\n## S\n{step}");
        parse(&text).unwrap();
        let error = followed(&Address::lesson_fragment(&text).unwrap()).unwrap_err();
        assert!(error.to_string().contains("may not name a file"), "{error}");
    }
}

#[test]
fn the_answer_sheet_keeps_text_as_text_and_hides_open_answers() {
    let lesson = changed("How wide is the box?", "=1+1, \"wide\"?").unwrap();
    let reply = |typed: &str, number, verdict| Reply {
        typed: typed.into(),
        number: Some(number),
        expected: Some(-0.9),
        verdict,
        refusal: None,
    };
    let mut worksheet = Worksheet::new(&lesson);
    worksheet.record_reply(0, 0, &reply("=2*3", 6.0, Verdict::Wrong));
    for reply in
        [reply("0,9", 0.9, Verdict::Wrong), reply("-0,9", -0.9, Verdict::Right), reply("5", 5.0, Verdict::Wrong)]
    {
        worksheet.record_reply(0, 1, &reply);
    }
    let stored: Worksheet = toml::from_str(&toml::to_string(&worksheet).unwrap()).unwrap();
    let sheet = stored.answer_sheet(&lesson, "@Zoë").unwrap();
    let rows: Vec<csv::StringRecord> = csv::Reader::from_reader(&sheet[..]).records().map(Result::unwrap).collect();
    let cells = |row: usize| rows[row].iter().skip(4).collect::<Vec<_>>();
    assert_eq!(
        rows[0].iter().take(4).collect::<Vec<_>>(),
        ["'@Zoë", "A grain of radius R₀", "1. Feed it", "prediction"]
    );
    assert_eq!(cells(2)[1..], ["'=2*3", "'=2*3", "1", "wrong", "6.0", ""]);
    assert_eq!(cells(3)[1..], ["'-0,9", "0,9", "2", "right", "-0.9", "-0.9"]);
    assert_eq!(cells(4), ["'=1+1, \"wide\"? [mm]", "", "", "0", "open", "", ""]);
    assert!(!stored.is_complete(&lesson));
}

fn rehearsed(lesson: Lesson) -> Vec<crate::lessons::rehearsal::Outcome> {
    let (steps, mut rehearsal) = (lesson.steps.len(), Rehearsal::new(Arc::new(lesson), 8).unwrap());
    (0..steps).map(|index| rehearsal.play(index)).collect()
}

#[test]
fn a_rehearsal_finds_the_answers() {
    let outcomes = rehearsed(sample());
    assert!(outcomes.iter().all(|outcome| outcome.faults.is_empty()), "{outcomes:?}");
    assert!(outcomes[0].findings[0].ends_with("step 4"), "{outcomes:?}");
    assert_eq!(outcomes[0].findings[2], "answer 2 is −0.9 ± 0.01");
    assert_eq!(outcomes[1].findings, ["answer 1 is 2 mm ± 0.05 mm"]);
}

#[test]
fn a_rehearsal_reports_what_would_stop_a_student() {
    let without_fail = |check: &str| HOMEWORK.replace("step >= 6", "step < 0").replace("step >= 4", check);
    let endless = parser::lesson(&without_fail("porosity > 1"), Some(&samples())).unwrap();
    let ended =
        parser::lesson(&without_fail("step > 7").replace("play\n", "wait step >= 2\n"), Some(&samples())).unwrap();
    for (lesson, words) in [
        (endless, "more than 8 time steps, and the check does not hold: 1 < porosity (which is 0.79"),
        (ended, "7 < step (which is 2)"),
        (changed("set parameters.K 1\n", "").unwrap(), "the fail block holds"),
        (changed("K > parameters.K@before\nstep >= 4", "K > 0").unwrap(), "before the student has done anything"),
        (changed("{{0.15 =", "{{0.3 =").unwrap(), "states 0.3, but radius@before is 0.1"),
        (changed("pi * radius^2", "flow_rate").unwrap(), "flow_rate has no value"),
        (changed("slider parameters.K 0 2", "show speed").unwrap(), "no field"),
    ] {
        let faults = rehearsed(lesson).remove(0).faults;
        assert!(faults.len() == 1 && faults[0].contains(words), "{words}: {faults:?}");
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_number_is_read_back_with_either_decimal_mark(value in -1e6..1e6f64, exponent in -20..20i32) {
        for text in [format!("{value}"), format!("{value}e{exponent}")] {
            prop_assert_eq!(read(&text.replace('.', ","), ""), Ok(text.parse::<f64>().unwrap()));
        }
    }

    #[test]
    fn any_text_is_a_finite_number_or_refused(text in "[-+0-9,.'e^()/ xmµ%°=\u{a0}⁻¹]{0,12}") {
        prop_assert!(read(&text, "mm").ok().is_none_or(f64::is_finite));
    }

    #[test]
    fn corrupted_homework_is_parsed_or_refused_with_a_line_number(at: prop::sample::Index, cut in 0..12usize, new in "[-#`{}$!\\\\()\\[\\] \nφ]{0,4}") {
        let mut letters: Vec<char> = HOMEWORK.chars().collect();
        let start = at.index(letters.len() - cut);
        letters.splice(start..start + cut, new.chars());
        let outcome = parser::lesson(&String::from_iter(letters), Some(&samples()));
        prop_assert!(outcome.as_ref().err().is_none_or(|error| error.line().is_some()), "{outcome:?}");
    }
}

/// These two compute for so long that they are played without a window, unlike the other built-in lessons.
#[test]
fn coarsening_and_the_dendrite_are_as_their_lessons_say() {
    for name in ["coarsening", "dendrite"] {
        let lesson = Lesson::find(name).unwrap();
        let mut rehearsal = Rehearsal::new(Arc::clone(&lesson), 1000).unwrap();
        for outcome in (0..lesson.steps.len()).map(|index| rehearsal.play(index)) {
            assert!(outcome.has_reached_end && outcome.faults.is_empty() && outcome.warnings.is_empty(), "{outcome:?}");
        }
    }
}
