//! A question whose answer is a number, and the verdicts on the questions before it.

use egui::{Button, Id, Key, RichText, TextEdit, Ui, vec2};

use super::typeset;
use crate::app::command::{Command, LessonAction, Outbox};
use crate::app::{theme, widgets};
use crate::lessons::{ActiveLesson, MAX_ANSWER_LENGTH, ReadingPair, Verdict};

const FIELD_WIDTH: f32 = 110.0;

pub fn show(ui: &mut Ui, out: &mut Outbox, active: &ActiveLesson, index: usize, moments: Option<ReadingPair>) {
    let (question, reply, count) = (&active.step().questions[index], &active.replies[index], active.replies.len());
    ui.horizontal_wrapped(|ui| {
        widgets::section(ui, &if count > 1 { format!("Question {} of {count}", index + 1) } else { "Question".into() });
        verdicts(ui, active);
    });
    typeset::show(ui, &question.text.fill(moments));
    let id = Id::unique(("answer", active.lesson.checksum, active.index, index));
    let mut typed: String = ui.data(|data| data.get_temp(id)).unwrap_or_default();
    let row = ui.horizontal_wrapped(|ui| {
        let field = TextEdit::singleline(&mut typed).id(id).char_limit(MAX_ANSWER_LENGTH).desired_width(FIELD_WIDTH);
        let field = field.hint_text("a number").margin(vec2(8.0, 4.0)).background_color(theme::palette(ui).control);
        let field = ui.add(field).accessible_name("Your answer");
        if !question.unit.is_empty() {
            ui.label(&question.unit);
        }
        let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        let may_check = !typed.trim().is_empty() && !active.is_busy();
        if ui.add_enabled(may_check, Button::new("Check")).clicked() || (may_check && is_entered) {
            out.push(Command::InLesson(LessonAction::Answer(index, Some(typed.clone()))));
        }
        ui.weak(format!("within {}", question.tolerance_text()));
        let help = "The answer sheet records that the answer was shown";
        if reply.verdict == Verdict::Wrong && ui.selectable_label(false, "Show answer").on_hover_text(help).clicked() {
            out.push(Command::InLesson(LessonAction::Answer(index, None)));
        }
    });
    ui.data_mut(|data| data.insert_temp(id, typed));
    let wrong = || Some(format!("{} is not right. Try again.", question.with_unit(reply.number?)));
    if let Some(remark) = reply.refusal.clone().or_else(wrong) {
        let label = ui.label(RichText::new(&remark).color(theme::palette(ui).warning));
        // A long question would push a new remark out of sight.
        if ui.data(|data| data.get_temp::<String>(id.with("remark"))).as_ref() != Some(&remark) {
            ui.scroll_to_rect(row.response.rect.union(label.rect), None);
            ui.data_mut(|data| data.insert_temp(id.with("remark"), remark));
        }
    }
}

/// A label for each question that is settled.
pub fn verdicts(ui: &mut Ui, active: &ActiveLesson) {
    let palette = theme::palette(ui);
    for (question, reply) in active.step().questions.iter().zip(&active.replies) {
        let expected = reply.expected.map_or("unknown".into(), |expected| question.with_unit(expected));
        let (text, colour) = match (reply.verdict, reply.number) {
            (Verdict::Right, Some(number)) => (format!("✓ {} is right", question.with_unit(number)), palette.accent),
            (Verdict::Shown, _) => (format!("The answer is {expected}"), palette.warning),
            _ => continue,
        };
        let label = egui::Label::new(RichText::new(text).font(theme::bold(14.0)).color(colour)).extend();
        ui.add(label).on_hover_text(format!("{} The answer is {expected}.", question.text.plain()));
    }
}
