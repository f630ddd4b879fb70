use super::*;
use crate::lessons::{Instruction, Lesson, ReadingPair};
use crate::scene::Action;

fn begin(lesson: &std::sync::Arc<Lesson>) -> Window {
    let mut window = Window::empty();
    window.perform(Command::Lesson(lesson.clone()));
    window.until(|window| !window.state().active_lesson.as_ref().unwrap().is_busy());
    window
}

fn play_for_a_score(window: &mut Window) -> Option<f64> {
    window.perform(Command::Play);
    let active_lesson = window.state().active_lesson.as_ref().unwrap();
    active_lesson.step().final_score(ReadingPair {
        now: active_lesson.done.as_ref().unwrap(),
        before: active_lesson.before.as_ref().unwrap(),
    })
}

#[test]
fn each_challenge_rewards_its_solution_over_doing_nothing() {
    assert_eq!(Lesson::challenges().len(), 3);
    for lesson in Lesson::challenges() {
        let mut window = begin(lesson);
        let idle = play_for_a_score(&mut window).unwrap();
        window.choose(&["Try again"]);
        for instruction in &lesson.steps[0].solution {
            match instruction.clone() {
                Instruction::Act(Action::Draw(shape)) => window.perform(Command::Draw(shape)),
                Instruction::Act(Action::Set(values)) => window.perform(Command::Set(values)),
                _ => {}
            }
        }
        let solved = play_for_a_score(&mut window).unwrap();
        println!("{}: {idle} and {solved}", lesson.title);
        assert!(solved > 1.15 * idle, "{}: {idle} and {solved}", lesson.title);
        assert_eq!(window.state().settings.best_scores.values().collect::<Vec<_>>(), [&solved]);
    }
}

#[test]
fn a_challenge_refuses_what_it_does_not_offer_and_gives_no_score_over_its_limit() {
    let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples/lesson-2.md");
    let mut window = begin(&Lesson::load(&sample).unwrap().into());
    window.perform(Command::set("reaction.rate", 0.0));
    window.stroke(PointerButton::Secondary, &[[0.4, 0.05], [0.6, 0.05]]);
    window.perform(Command::ClearShapes);
    assert!(window.shows("does not allow") && window.value("reaction.rate") == 0.05 && window.is_solid(0.5, 0.05));
    window.click("Rectangle");
    window.stroke(PointerButton::Primary, &[[0.8, 0.0], [0.95, 0.1]]);
    window.settle();
    assert_eq!(play_for_a_score(&mut window), None);
    assert!(window.shows("Over the limit") && window.state().settings.best_scores.is_empty());
}

#[test]
fn after_show_me_a_student_scores_with_own_work_and_never_with_the_solution() {
    // One solution draws, and the other sets a value.
    for name in ["keep-it-open", "seal-it-deep"] {
        let mut window = begin(&Lesson::find(name).unwrap());
        let start = window.run().history.scene().clone();
        let is_done = |window: &Window| window.state().active_lesson.as_ref().unwrap().done.is_some();
        window.click("Show me");
        window.until(is_done);
        window.settle();
        assert!(window.shows("does not count") && window.state().settings.best_scores.is_empty());
        let solution = window.run().history.branch();

        window.choose(&["Try again"]);
        assert_eq!(window.run().history.scene(), &start);
        let own = play_for_a_score(&mut window).unwrap();
        assert!(!window.shows("does not count"));
        window.perform(Command::GoToStart);
        window.perform(Command::Branch(solution));
        assert!(play_for_a_score(&mut window).unwrap() > own);
        assert_eq!(window.state().settings.best_scores.values().collect::<Vec<_>>(), [&own]);
    }
}
