//! The strip under the picture: a step's text on the left, and on the right what the student is asked to do.

use std::sync::Arc;

use egui::{Align, Button, Layout, RichText, ScrollArea, Ui};
use egui_commonmark::{CommonMarkCache, CommonMarkViewer};

use super::expression::Moments;
use super::prose::Prose;
use super::reading::Reading;
use super::{Course, Lesson, Step};
use crate::app::command::Command;
use crate::app::widgets::{self, buttons, fields};
use crate::app::{App, theme};
use crate::scene::{Kind, Parameter};

/// What the student can do to a lesson.
#[derive(Clone, Copy)]
enum Move {
    GoTo(usize),
    Guess(usize),
    Solve,
}

pub fn show(ui: &mut Ui, app: &mut App) {
    let Some(course) = app.course.take() else { return };
    let (lesson, now): (Arc<Lesson>, Option<Reading>) =
        (Arc::clone(&course.lesson), course.done.clone().or_else(|| app.reading()));
    let moments: Option<Moments> =
        now.as_ref().zip(course.before.as_ref()).map(|(now, before)| Moments { now, before });
    let (step, mut command): (&Step, Option<Command>) = (course.step(), None);
    let mut asked: Option<Move> = ui.horizontal(|ui| heading(ui, &course, &mut command)).inner;
    ui.spacing_mut().item_spacing.x = 28.0;
    ui.columns_const(|[left, right]| {
        let column = |ui: &mut Ui, salt: (usize, bool), contents: &mut dyn FnMut(&mut Ui)| {
            ui.spacing_mut().item_spacing = egui::vec2(8.0, 5.0);
            let layout: Layout = Layout::top_down(Align::Min);
            ScrollArea::vertical()
                .id_salt((course.place, salt))
                .auto_shrink(false)
                .show(ui, |ui| ui.with_layout(layout, contents));
        };
        column(left, (0, false), &mut |ui| markdown(ui, &step.text, moments));
        let is_over: bool = course.done.is_some() || step.check.is_empty();
        column(right, (1, is_over), &mut |ui| {
            if course.guess.is_none() && !step.answers.is_empty() && course.done.is_none() {
                asked = prediction(ui, step, moments).or(asked.take());
            } else if is_over {
                result(ui, &course, moments);
            } else {
                asked = task(ui, app, &course, moments).or(asked.take());
            }
        });
    });
    let course: &mut Course = app.course.insert(course);
    match asked {
        Some(Move::GoTo(place)) => *course = Course::new(lesson, place),
        Some(Move::Guess(answer)) => course.guess = Some(answer),
        Some(Move::Solve) => course.solve(),
        None => {}
    }
    if asked.is_some() {
        ui.ctx().request_repaint();
    }
    command.into_iter().for_each(|command| app.perform(ui.ctx(), command));
}

fn heading(ui: &mut Ui, course: &Course, command: &mut Option<Command>) -> Option<Move> {
    let (place, steps, mut asked): (usize, &[Step], Option<Move>) = (course.place, &course.lesson.steps, None);
    let is_over: bool = !course.is_busy() && (course.done.is_some() || course.step().check.is_empty());
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        let mut button = |text: &str, help: &str, is_on: bool, is_lit: bool| {
            ui.add_enabled(is_on, Button::selectable(is_lit, text))
                .on_hover_text(help)
                .on_disabled_hover_text(help)
                .clicked()
        };
        if button("Close", "Leave the lesson; the run stays as it is", true, false) {
            *command = Some(Command::LeaveLesson);
        }
        match (steps.get(place + 1), course.lesson.next()) {
            (Some(next), _) => {
                let may_go: bool = is_over || next.stands_alone();
                let help: &str = if may_go { &next.title } else { "The next step builds on this task" };
                asked = button("Next", help, may_go, is_over).then_some(Move::GoTo(place + 1));
            }
            (None, Some(next)) if button("Next lesson", &next.title, true, is_over) => {
                *command = Some(Command::Lesson(Arc::clone(next)));
            }
            (None, _) => {}
        }
        if button("Again", "Set the experiment up afresh", true, false) {
            asked = Some(Move::GoTo(course.foothold(place)));
        }
        if button("Back", "Go to the experiment before", place > 0, false) {
            asked = Some(Move::GoTo(course.foothold(place - 1)));
        }
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            ui.spacing_mut().item_spacing.x = 12.0;
            ui.add(egui::Label::new(RichText::new(&course.step().title).font(theme::bold(16.0))).truncate());
            let whereabouts: String = format!("{} of {}  ·  {}", place + 1, steps.len(), course.lesson.title);
            ui.add(egui::Label::new(RichText::new(whereabouts).weak()).truncate());
        });
    });
    asked
}

fn markdown(ui: &mut Ui, prose: &Prose, moments: Option<Moments>) {
    ui.scope(|ui| {
        // egui shows strong text by its colour alone.
        ui.visuals_mut().widgets.active.fg_stroke.color = theme::palette(ui).accent;
        ui.spacing_mut().interact_size.y = 19.0;
        CommonMarkViewer::new().show(ui, &mut CommonMarkCache::default(), prose.markdown(moments).trim());
    });
}

fn prediction(ui: &mut Ui, step: &Step, moments: Option<Moments>) -> Option<Move> {
    widgets::section(ui, "Predict");
    markdown(ui, &step.question, moments);
    ui.spacing_mut().item_spacing.y = 3.0;
    let mut is_picked = |answer: &str| {
        ui.add(Button::new(answer).wrap()).on_hover_text("Commit to this answer, then try it out").clicked()
    };
    (0..step.answers.len()).filter(|&place| is_picked(&step.answers[place].0)).last().map(Move::Guess)
}

fn task(ui: &mut Ui, app: &mut App, course: &Course, moments: Option<Moments>) -> Option<Move> {
    let controls = |ui: &mut Ui| {
        let may_solve: bool = !course.is_busy() && !course.step().solution.is_empty();
        let solve = ui.add_enabled(may_solve, Button::selectable(false, "Show me"));
        buttons::plain(ui, app, Command::PlayOrPause);
        solve.on_hover_text("Let the lesson do the task").clicked()
    };
    let row = |ui: &mut Ui| {
        widgets::section(ui, "Try it");
        ui.with_layout(Layout::right_to_left(Align::Center), controls).inner
    };
    let is_given_up: bool = ui.horizontal(row).inner;
    markdown(ui, &course.step().task, moments);
    if let Some(constants) = app.constants() {
        for (parameter, range) in course.sliders.iter().filter_map(|(key, range)| Some((Parameter::find(key)?, range)))
        {
            match range.map(|range| range.low..=range.high).or_else(|| parameter.slider(app.opened.as_ref()?)) {
                Some(range) if !matches!(parameter.kind, Kind::Choice(_)) => {
                    fields::slider(ui, app, &widgets::capitalised(parameter.name()), parameter, &constants, range);
                }
                _ => fields::row(ui, app, parameter, &constants),
            }
        }
    }
    is_given_up.then_some(Move::Solve)
}

fn result(ui: &mut Ui, course: &Course, moments: Option<Moments>) {
    let (step, palette): (&Step, &theme::Palette) = (course.step(), theme::palette(ui));
    let right: Option<&String> = step.answers.iter().find(|answer| answer.1).map(|answer| &answer.0);
    let (verdict, colour) = match (course.guess.map(|guess| step.answers[guess].1), right) {
        (Some(true), _) => ("✓ As you predicted".into(), palette.accent),
        (Some(false), Some(right)) => (format!("Not as you predicted: “{right}” is right"), palette.warning),
        _ if course.done.is_some() => ("✓ Done".into(), palette.accent),
        _ => (String::new(), palette.text),
    };
    if !verdict.is_empty() {
        ui.label(RichText::new(verdict).font(theme::bold(14.0)).color(colour));
    }
    markdown(ui, &step.result, moments);
}
