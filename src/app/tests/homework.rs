use super::*;
use crate::app::command::{GalleryTab, LessonAction};
use crate::figure::Quantity;
use crate::lessons::{ActiveLesson, Lesson};
use crate::live::DimensionlessNumbers;

fn active(window: &Window) -> &ActiveLesson {
    window.state().active_lesson.as_ref().unwrap()
}

fn wait_for_lesson(window: &mut Window) {
    window.until(|window| !active(window).is_busy() && window.state().session.is_idle());
}

fn open_sample(window: &mut Window) {
    window.perform(Command::Open(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples/lesson-3.md")));
    wait_for_lesson(window);
}

#[test]
fn a_student_fails_tries_again_answers_and_hands_in_the_sheet() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::with_user_paths(user_paths(folder.path()));
    open_sample(&mut window);
    assert!(window.shows("W(φ) = φ²(1 − φ)², is") && window.shows("costs $5 or $6, and $7 if"));
    window.choose(&["∂_tR < 0", "Play"]);
    assert!(window.shows("Move the slider before you play.") && window.step() == 6);
    window.choose(&["Try again"]);
    assert!(window.step() == 0 && !window.shows("did not work"));
    // The page of controls has a second field for K.
    window.choose(&["Plots"]);
    window.enter("K value", "0,5");
    window.choose(&["Play"]);
    assert!(window.step() == 4 && !window.shows("the grain has grown"));

    // The box has an area of 0.5.
    let area = 0.5 * (1.0 - window.porosity());
    window.enter("Your answer", "about this");
    assert!(window.shows("not a number"));
    window.enter("Your answer", &format!("{:.5}", 1.03 * area));
    assert!(window.shows("is not right"));
    window.enter("Your answer", &format!("{:.5}", 1.01 * area).replace('.', ","));
    window.enter("Your answer", "0,4");
    window.choose(&["Show answer"]);
    assert!(window.shows("The answer is −0.4") && window.shows("With K = 0.5, the grain has grown"));
    window.click("Next");
    wait_for_lesson(&mut window);
    assert!(!window.shows("Finished"));
    window.enter("Your answer", "2000 µm");
    assert!(window.shows("✓ 2 mm is right") && window.shows("✓ Finished"));

    // The work outlasts the window.
    drop(window);
    let (mut window, path) = (Window::with_user_paths(user_paths(folder.path())), folder.path().join("sheet.csv"));
    open_sample(&mut window);
    window.choose(&["∂_tR > 0", "Answer sheet…"]);
    window.fill("Your name", "=Ada");
    window.fill("Path", path.to_str().unwrap());
    window.choose(&["Save"]);
    let rows: Vec<csv::StringRecord> = csv::Reader::from_path(&path).unwrap().records().map(Result::unwrap).collect();
    let column = |index: usize| rows.iter().map(|row| &row[index]).collect::<Vec<_>>();
    assert_eq!(column(0), ["'=Ada"; 5]);
    assert_eq!(column(7), ["", "", "2", "1", "1"]);
    assert_eq!(column(8), ["wrong", "done", "right", "shown", "right"]);
    window.choose(&["Answer sheet…", "Clear answers", "Forget all my work on this lesson, and begin again"]);
    assert!(!window.shows("Finished") && !window.state().files.has_dialog());
}

#[test]
fn a_lesson_opens_from_its_link_with_its_picture() {
    let mut window = Window::empty();
    open_sample(&mut window);
    window.0.state_mut().state.perform(Command::CopyLink);
    let commands = window.0.ctx.output(|output| output.commands.clone());
    let copied = commands.iter().find_map(|command| match command {
        egui::OutputCommand::CopyText(link) => Some(link.clone()),
        _ => None,
    });
    let mut window = Window::empty();
    window.perform(Command::Pasted(copied.unwrap()));
    wait_for_lesson(&mut window);
    assert_eq!(window.value("parameters.K"), 0.1);
    window.0.get_by_label("Picture: The double well").scroll_to_me();
    window.0.run_steps(10);
    window.click("Picture: The double well");
    assert_eq!(window.rect("Close the picture").size(), Vec2::new(640.0, 400.0));
    window.click("Close the picture");
    assert!(!window.shows("Close the picture"));
}

#[test]
fn an_old_lesson_with_a_fault_opens_and_names_it() {
    let (folder, mut window) = (tempfile::tempdir().unwrap(), Window::empty());
    let text = include_str!("../../../tests/samples/lesson-1.md").replace("**more**", "5 $ of $\\moar$");
    std::fs::write(folder.path().join("old.md"), text).unwrap();
    window.perform(Command::Open(folder.path().join("old.md")));
    wait_for_lesson(&mut window);
    assert!(window.shows("holds 5 $ of $\\moar$ ions") && window.shows("old.md, line 8: \\moar"));
}

#[test]
fn ripening_shows_which_grain_grows_and_lets_a_failed_try_be_repeated() {
    let mut window = Window::empty();
    window.perform(Command::Lesson(Lesson::find("ripening").unwrap()));
    window.perform(Command::InLesson(LessonAction::GoTo(2)));
    wait_for_lesson(&mut window);
    // The rate at which fluid is produced, averaged along the outline of each grain.
    let rates = |window: &Window| {
        let shown = &window.run().shown;
        [(0.25, 0.12), (0.6, 0.065)].map(|(x, radius)| {
            let outline = (0..24).map(|k| f64::from(k) * std::f64::consts::TAU / 24.0);
            let points = outline.map(|angle| Point::new(x + radius * angle.cos(), 0.2 + radius * angle.sin()));
            points.map(|point| Quantity::Reaction.at(&shown.state, &shown.constants, point).unwrap()).sum::<f64>()
                / 24.0
        })
    };
    let critical_radius = |window: &Window| DimensionlessNumbers::of(&window.run().shown).critical_radius.unwrap();
    // The speed of a front is proportional to 1/R_critical − 1/R.
    let ([large, small], critical) = (rates(&window), critical_radius(&window));
    let ratio = (1.0 / critical - 1.0 / 0.065) / (1.0 / critical - 1.0 / 0.12);
    assert!(large < 0.0 && small > 0.0 && (small / large / ratio - 1.0).abs() < 0.2, "{large} {small} {ratio}");

    window.choose(&["Play"]);
    assert!(window.shows("did not work") && window.run().shown.state.grains() == 1);
    window.choose(&["Try again"]);
    window.perform(Command::set("boundary.top.concentration", 1.6));
    assert!(window.step() == 0 && critical_radius(&window) < 0.065);
    window.choose(&["Play"]);
    assert!(active(&window).done.is_some());
}

#[test]
fn a_finished_lesson_has_a_tick_in_the_list() {
    let folder = tempfile::tempdir().unwrap();
    let (mut window, lesson) = (Window::with_user_paths(user_paths(folder.path())), Lesson::find("smoothing").unwrap());
    window.perform(Command::Lesson(lesson.clone()));
    for (index, step) in lesson.steps.iter().enumerate() {
        assert!(!window.state().settings.has_finished(&lesson));
        window.perform(Command::InLesson(LessonAction::GoTo(index)));
        wait_for_lesson(&mut window);
        window.perform(Command::InLesson(LessonAction::Solve));
        window.until(|window| step.check.is_empty() || active(window).done.is_some());
    }
    drop(window);
    let mut window = Window::with_user_paths(user_paths(folder.path()));
    window.perform(Command::Browse(GalleryTab::Lessons));
    assert!(window.shows(&format!("{}, finished", lesson.title)));
    assert_eq!(window.0.query_all_by_label_contains(", finished").count(), 1);
}
