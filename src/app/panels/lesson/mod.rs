//! A step of a lesson: its text, and what the student is asked to do. On a small screen they share one column.

mod question;
mod typeset;

use std::sync::Arc;

use egui::{Align, Button, Layout, RichText, ScrollArea, Ui};

use crate::app::arrangement::is_compact;
use crate::app::command::{Command, Format, LessonAction, Outbox};
use crate::app::state::AppState;
use crate::app::text::capitalised;
use crate::app::theme;
use crate::app::widgets::{self, buttons, fields, key_row};
use crate::figure::number;
use crate::lessons::{ActiveLesson, Host, Prose, ReadingPair, Step};
use crate::scene::{Kind, Parameter};
use crate::view_state::controls;

/// On a small screen, `below` adds what follows the step in its column.
pub fn show(ui: &mut Ui, app: &AppState, out: &mut Outbox, below: impl FnOnce(&mut Ui, &mut Outbox)) {
    let Some(active_lesson) = &app.active_lesson else { return };
    let (step, displayed) = (active_lesson.step(), app.reading());
    let moments = active_lesson.readings(displayed.as_ref());
    ui.horizontal(|ui| heading(ui, app, active_lesson, out));
    let activity = |ui: &mut Ui, out: &mut Outbox| {
        if active_lesson.guess.is_none() && !step.choices.is_empty() && active_lesson.done.is_none() {
            prediction(ui, step, moments, out);
        } else if !active_lesson.is_past_task() {
            task(ui, app, out, active_lesson, moments);
        } else if step.score.is_some() {
            score(ui, app, out, active_lesson, moments);
        } else {
            match active_lesson.open_question() {
                Some(index) => question::show(ui, out, active_lesson, index, moments),
                None => result(ui, active_lesson, moments),
            }
            if step.check.is_empty() {
                sliders(ui, app, out, active_lesson);
            }
        }
    };
    if is_compact(ui.ctx()) {
        let area = ScrollArea::vertical().id_salt(active_lesson.index).auto_shrink(false);
        return widgets::scrolling::show(ui, area, out, |ui, out| {
            ui.label(RichText::new(&step.title).font(theme::bold(16.0)));
            markdown(ui, &step.text, moments);
            ui.add_space(6.0);
            activity(ui, out);
            ui.add_space(8.0);
            ui.vertical(|ui| below(ui, out));
        });
    }
    ui.spacing_mut().item_spacing.x = 28.0;
    ui.columns_const(|[left, right]| {
        let column = |ui: &mut Ui, salt: Option<(bool, bool, Option<usize>)>, contents: &mut dyn FnMut(&mut Ui)| {
            ui.spacing_mut().item_spacing = egui::vec2(8.0, 5.0);
            let layout = Layout::top_down(Align::Min);
            ScrollArea::vertical()
                .id_salt((active_lesson.index, salt))
                .auto_shrink(false)
                .show(ui, |ui| ui.with_layout(layout, contents));
        };
        column(left, None, &mut |ui| markdown(ui, &step.text, moments));
        // Each new activity begins at the top.
        let stage = (active_lesson.is_past_task(), active_lesson.has_failed, active_lesson.open_question());
        column(right, Some(stage), &mut |ui| activity(ui, out));
    });
}

fn heading(ui: &mut Ui, app: &AppState, active_lesson: &ActiveLesson, out: &mut Outbox) {
    let (index, steps) = (active_lesson.index, &active_lesson.lesson.steps);
    let is_past_task = !active_lesson.is_busy() && active_lesson.is_past_task();
    let is_over = is_past_task && active_lesson.open_question().is_none();
    let is_roomy = !is_compact(ui.ctx());
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        let mut button = |text: &str, help: &str, is_on: bool, is_highlighted: bool| {
            ui.add_enabled(is_on, Button::selectable(is_highlighted, text))
                .on_hover_text(help)
                .on_disabled_hover_text(help)
                .clicked()
        };
        if button("Close", "Leave the lesson; the run stays as it is", true, false) {
            out.push(Command::LeaveLesson);
        }
        match (steps.get(index + 1), active_lesson.lesson.next()) {
            (Some(next), _) => {
                let may_go = is_past_task || next.opens_scene();
                let help = if may_go { &next.title } else { "The next step builds on this task" };
                if button("Next", help, may_go, is_over) {
                    out.push(Command::InLesson(LessonAction::GoTo(index + 1)));
                }
            }
            (None, Some(next)) if button("Next lesson", &next.title, true, is_over) => {
                out.push(Command::Lesson(Arc::clone(next)));
            }
            (None, _) => {}
        }
        if button("Again", "Restart this experiment", true, false) {
            out.push(Command::InLesson(LessonAction::GoTo(active_lesson.restart_step(index))));
        }
        if button("Back", "Go to the previous experiment", index > 0, false) {
            out.push(Command::InLesson(LessonAction::GoTo(active_lesson.restart_step(index - 1))));
        }
        let has_sheet = is_roomy && steps.iter().any(|step| !step.questions.is_empty());
        if has_sheet && button("Answer sheet…", Format::Answers.help(), true, is_over && index + 1 == steps.len()) {
            out.push(Command::AskToWrite(Format::Answers));
        }
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            ui.spacing_mut().item_spacing.x = 12.0;
            let mut position_text = format!("{} of {}", index + 1, steps.len());
            if is_roomy {
                ui.add(egui::Label::new(RichText::new(&active_lesson.step().title).font(theme::bold(16.0))).truncate());
                position_text += &format!("  ·  {}", active_lesson.lesson.title);
            }
            ui.add(egui::Label::new(RichText::new(position_text).weak()).truncate());
            if app.settings.has_finished(&active_lesson.lesson) {
                let tick = RichText::new("✓ Finished").color(theme::palette(ui).accent);
                ui.add(egui::Label::new(tick).truncate())
                    .on_hover_text("You have been through every step of this lesson");
            }
        });
    });
}

fn markdown(ui: &mut Ui, prose: &Prose, moments: Option<ReadingPair>) {
    typeset::show(ui, &prose.fill(moments));
}

fn prediction(ui: &mut Ui, step: &Step, moments: Option<ReadingPair>, out: &mut Outbox) {
    widgets::section(ui, "Predict");
    markdown(ui, &step.prediction, moments);
    ui.spacing_mut().item_spacing.y = 3.0;
    for (index, choice) in step.choices.iter().enumerate() {
        if typeset::button(ui, &choice.text.fill(moments))
            .on_hover_text("Choose this answer, then try it out")
            .clicked()
        {
            out.push(Command::InLesson(LessonAction::Guess(index)));
        }
    }
}

fn task(ui: &mut Ui, app: &AppState, out: &mut Outbox, active_lesson: &ActiveLesson, moments: Option<ReadingPair>) {
    let has_failed = active_lesson.has_failed;
    let actions = |ui: &mut Ui| {
        let may_solve = !active_lesson.is_busy() && !active_lesson.step().solution.is_empty();
        let solve = ui.add_enabled(may_solve, Button::selectable(false, "Show me"));
        if !has_failed {
            buttons::plain(ui, app, out, Command::PlayOrPause);
        }
        if active_lesson.offers_retry(&app.session)
            && ui
                .add(Button::new("Try again").selected(has_failed))
                .on_hover_text("Go back to where the task began")
                .clicked()
        {
            out.push(Command::InLesson(LessonAction::TryAgain));
        }
        if solve.on_hover_text("Let the lesson do the task").clicked() {
            out.push(Command::InLesson(LessonAction::Solve));
        }
    };
    let row = |ui: &mut Ui| {
        if has_failed {
            ui.label(RichText::new("That did not work").font(theme::bold(14.0)).color(theme::palette(ui).warning));
        } else {
            widgets::section(ui, "Try it");
        }
        ui.with_layout(Layout::right_to_left(Align::Center), actions);
    };
    ui.horizontal(row);
    let step = active_lesson.step();
    markdown(ui, if has_failed && !step.hint.is_empty() { &step.hint } else { &step.task }, moments);
    if !has_failed {
        sliders(ui, app, out, active_lesson);
    }
}

fn sliders(ui: &mut Ui, app: &AppState, out: &mut Outbox, active_lesson: &ActiveLesson) {
    if let Some(constants) = app.constants() {
        for (parameter, range) in
            active_lesson.sliders.iter().filter_map(|(key, range)| Some((Parameter::find(key)?, range)))
        {
            match range.map(|range| range.low..=range.high).or_else(|| parameter.slider(app.opened.as_ref()?)) {
                Some(range) if matches!(parameter.kind, Kind::Real(_) | Kind::Integer(..)) => {
                    let name = controls::slider_name(&constants, parameter.key)
                        .unwrap_or_else(|| capitalised(parameter.name()));
                    fields::slider(ui, app, out, &name, parameter, &constants, range);
                }
                _ => key_row::show(ui, out, parameter, &constants),
            }
        }
    }
}

fn result(ui: &mut Ui, active_lesson: &ActiveLesson, moments: Option<ReadingPair>) {
    let (step, palette) = (active_lesson.step(), theme::palette(ui));
    let right = step.choices.iter().find(|choice| choice.is_right).map(|choice| choice.text.fill(moments));
    let right = right.map(|text| text.plain(text.markdown.trim()));
    let (verdict, colour) = match (active_lesson.guess.map(|guess| step.choices[guess].is_right), right) {
        (Some(true), _) => ("✓ As you predicted".into(), palette.accent),
        (Some(false), Some(right)) => (format!("Not as you predicted: “{right}” is right"), palette.warning),
        _ if active_lesson.done.is_some() && step.questions.is_empty() => ("✓ Done".into(), palette.accent),
        _ => (String::new(), palette.text),
    };
    if !step.questions.is_empty() {
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing.x = 16.0;
            question::verdicts(ui, active_lesson);
        });
    }
    if !verdict.is_empty() {
        ui.label(RichText::new(verdict).font(theme::bold(14.0)).color(colour));
    }
    markdown(ui, &step.result, moments);
}

fn score(ui: &mut Ui, app: &AppState, out: &mut Outbox, active_lesson: &ActiveLesson, moments: Option<ReadingPair>) {
    let (step, palette) = (active_lesson.step(), theme::palette(ui));
    let (verdict, colour) = match moments.and_then(|moments| step.final_score(moments)) {
        Some(score) => (format!("Score {}", number::fixed_digits(score, 3)), palette.accent),
        None => ("Over the limit, so no score".into(), palette.warning),
    };
    ui.label(RichText::new(verdict).font(theme::bold(20.0)).color(colour));
    if app.session.run().is_some_and(|run| active_lesson.uses_solution(run.history.scene())) {
        ui.weak("This run uses the lesson's solution, so it does not count as your score.");
    }
    markdown(ui, &step.result, moments);
    ui.horizontal(|ui| {
        if ui.button("Try again").on_hover_text("Go back to the start, and keep what you drew there yourself").clicked()
        {
            out.push(Command::InLesson(LessonAction::TryAgain));
        }
        let best = app.settings.best_scores.get(&active_lesson.name());
        best.into_iter().for_each(|best| _ = ui.weak(format!("Your best: {}", number::fixed_digits(*best, 3))));
    });
}
