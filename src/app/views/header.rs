//! The row above a view, which selects the field, the overlays and the branch.

use egui::{Align, Color32, Layout, RichText, TextStyle, Ui, vec2};

use super::view_context::ViewContext;
use crate::app::command::{Command, Outbox};
use crate::app::plots::span::{branch_colour, branch_label};
use crate::app::state::AppState;
use crate::app::theme;
use crate::app::widgets::buttons;
use crate::figure::{Overlay, Shading, number, unit};
use crate::live::History;
use crate::scene::Scene;

/// Below this width the field is chosen from a menu.
const WIDE: f32 = 880.0;

/// The overlays have an icon each if the row has room for this many icons. Otherwise they are in a menu.
const ROOM_FOR_OVERLAYS: f32 = 14.3;

/// The width of a menu button without its text, in points.
const MENU_WIDTH: f32 = 40.0;

pub(super) fn height(ui: &Ui) -> f32 {
    theme::icon_size(ui)
}

/// Fills a row. If there is room for a second row, the branch goes there.
pub(super) fn show(ui: &mut Ui, app: &AppState, out: &mut Outbox, context: &ViewContext) {
    let (width, has_focus) = (ui.available_width(), app.view_state.focus() == context.index);
    theme::unfill_large_buttons(ui);
    let (height, has_two_rows) = (height(ui), ui.available_height() > 2.0 * height(ui));
    let icons_width = (Overlay::ALL.len() + 1) as f32 * (height + 2.0) + 10.0;
    let row = |ui: &mut Ui| {
        (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (2.0, 8.0);
        let applies = |shading: &Shading| shading.applies_to(&context.snapshot.constants);
        let shadings: Vec<Shading> = Shading::all().filter(applies).collect();
        let commands: Vec<Command> = shadings.iter().map(|shading| context.in_view(Command::Show(*shading))).collect();
        let labels = (width >= WIDE && context.is_single)
            .then(|| button_labels(ui, &shadings, &context.snapshot.constants, width - icons_width));
        if let Some((labels, padding)) = labels.flatten() {
            ui.spacing_mut().button_padding.x = padding;
            for (command, label) in commands.into_iter().zip(labels) {
                buttons::chip_labelled(ui, app, out, command, label);
            }
        } else {
            let mut name = RichText::new(context.view.shading.name());
            if !context.is_single && has_focus {
                name = name.color(theme::palette(ui).accent);
            }
            buttons::choice(ui, app, out, ["Field", "Second field"][context.index], name, commands);
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if context.is_single || context.index == 1 {
                buttons::icon(ui, app, out, Command::Split);
                ui.add_space(8.0);
            }
            let overlays = Overlay::ALL.map(|overlay| context.in_view(Command::Toggle(overlay)));
            if width >= ROOM_FOR_OVERLAYS * height {
                overlays.into_iter().rev().for_each(|command| _ = buttons::icon(ui, app, out, command));
            } else {
                buttons::choice(
                    ui,
                    app,
                    out,
                    ["Overlays", "Second overlays"][context.index],
                    "Lines".into(),
                    overlays.into(),
                );
            }
            if !context.is_single && !has_two_rows {
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| branch(ui, app, out, context));
            }
        });
    };
    ui.spacing_mut().item_spacing.y = 4.0;
    ui.allocate_ui_with_layout(vec2(width, height), Layout::left_to_right(Align::Center), row);
    if has_two_rows {
        ui.horizontal(|ui| branch(ui, app, out, context));
    }
}

/// The labels of the field buttons and their horizontal padding: the full names if they fit into `width`, or else the
/// short ones. `None` if neither fit.
fn button_labels(ui: &Ui, shadings: &[Shading], scene: &Scene, width: f32) -> Option<(Vec<&'static str>, f32)> {
    let fit = |labels: Vec<&'static str>, least_padding: f32| {
        let spare = (width - labels.iter().map(|label| text_width(ui, label)).sum::<f32>()) / labels.len() as f32;
        let padding = (0.5 * (spare - ui.spacing().item_spacing.x)).floor().min(8.0);
        (padding >= least_padding).then_some((labels, padding))
    };
    fit(shadings.iter().map(|shading| shading.name()).collect(), 8.0)
        .or_else(|| fit(shadings.iter().map(|shading| shading.short_name(scene)).collect(), 4.0))
}

fn branch(ui: &mut Ui, app: &AppState, out: &mut Outbox, context: &ViewContext) {
    let Some(run) = app.session.run().filter(|run| run.history.branch_count() > 1) else { return };
    let (current, all) = (run.history.branch(), 0..run.history.branch_count());
    let shown = app.view_state.compared().filter(|_| context.is_other_branch).unwrap_or(current);
    let commands: Vec<Command> = match context.index {
        0 => all.map(Command::Branch).collect(),
        _ => std::iter::once(None).chain(all.map(Some)).map(Command::Compare).collect(),
    };
    let (time, now) = (context.snapshot.measurements().time, run.history.frame(run.cursor).measurements.time);
    let name = branch_label_within(ui, &run.history, shown, ui.available_width() - MENU_WIDTH);
    buttons::choice(ui, app, out, ["First branch", "Second branch"][context.index], name, commands);
    if context.is_other_branch
        && number::fixed_digits(time, 2) != number::fixed_digits(now, 2)
        && ui.available_width() > 80.0
    {
        ui.add_space(4.0);
        ui.label(
            RichText::new(format!("t = {}", unit::fixed_digits(&context.snapshot.constants, time, unit::TIME, 3)))
                .small()
                .weak(),
        )
        .on_hover_text("This branch has no state at the displayed time; this is the nearest one");
    }
}

/// The name of a branch, or only its number if the name is wider than `room`.
fn branch_label_within(ui: &Ui, history: &History, branch: usize, room: f32) -> RichText {
    let name = branch_label(ui, history, branch);
    if text_width(ui, name.text()) <= room {
        return name;
    }
    RichText::new((branch + 1).to_string()).color(branch_colour(ui, history, branch))
}

fn text_width(ui: &Ui, text: &str) -> f32 {
    ui.painter().layout_no_wrap(text.into(), TextStyle::Button.resolve(ui.style()), Color32::WHITE).size().x
}
