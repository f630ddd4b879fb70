//! What a picture, a film or a page of plots shows, and its size, theme and caption; and the name on an answer sheet.

use egui::{ComboBox, Grid, TextEdit, Ui, vec2};

use crate::app::command::{Command, Export, Format, LessonAction, Outbox};
use crate::app::state::AppState;
use crate::app::widgets;
use crate::view_state::Plots;

/// The widths to choose from, in pixels.
const WIDTHS: [u32; 5] = [720, 1280, 1600, 2400, 3840];

/// Below this width of the dialog, in points, its rows are more compact.
const NARROW: f32 = 440.0;

pub fn show(ui: &mut Ui, app: &AppState, out: &mut Outbox, format: Format) {
    if format == Format::Answers {
        return answer_sheet(ui, app, out);
    }
    let Some(usual) = format.default_width() else { return };
    let (mut export, room) = (app.export.clone(), ui.available_width());
    if format == Format::Svg && app.graphs.is_empty() {
        // Only plots on screen are exported, so bring some there.
        let page = app.view_state.plots;
        out.push(Command::Plot(if app.is_chosen(&Command::Plot(page)) { Plots::Flow } else { page }));
    }
    Grid::new("export").spacing([12.0, 4.0]).show(ui, |ui| {
        if format == Format::Svg {
            choose_plot(ui, app, &mut export, (room - 100.0).min(250.0));
        } else if app.view_state.is_split {
            let views =
                [(None, "Both"), (Some(0), "First"), (Some(1), "Second")].map(|(view, name)| (view, name.into()));
            choose(ui, "Views", export.view, views, "").into_iter().for_each(|view| export.view = view);
        }
        let (widths, unit) =
            (WIDTHS.map(|width| (width, width.to_string())), if room < NARROW { "" } else { " pixels" });
        export.width = choose(ui, "Width", export.width.unwrap_or(usual), widths, unit).or(export.width);
        let (is_dark, themes) = (export.is_dark.unwrap_or(ui.visuals().dark_mode), [(true, "Dark"), (false, "Light")]);
        export.is_dark =
            choose(ui, "Theme", is_dark, themes.map(|(is_dark, name)| (is_dark, name.into())), "").or(export.is_dark);
        ui.label("Caption");
        ui.horizontal(|ui| {
            let title = app.session.run().map_or("", |run| run.shown.scene.title());
            let field = TextEdit::singleline(&mut export.caption).hint_text(title).margin(vec2(8.0, 4.0));
            let field = field.desired_width((room - 170.0).min(340.0)).align(egui::Align2::LEFT_CENTER);
            ui.add_enabled(!export.is_bare, field).accessible_name("Caption text");
            ui.checkbox(&mut export.is_bare, "None").on_hover_text("The picture alone, without caption and colour bar");
        });
    });
    if export != app.export {
        out.push(Command::ExportAs(export));
    }
}

fn answer_sheet(ui: &mut Ui, app: &AppState, out: &mut Outbox) {
    let mut student = app.export.student.clone();
    widgets::button_row(ui, |ui| {
        ui.menu_button("Clear answers", |ui| {
            if ui.button("Forget all my work on this lesson, and begin again").clicked() {
                out.commands.extend([Command::InLesson(LessonAction::ClearAnswers), Command::CloseDialog]);
            }
        });
        let field = TextEdit::singleline(&mut student).hint_text("Your name").margin(vec2(8.0, 4.0));
        ui.add(field.desired_width(ui.available_size_before_wrap().x - 1.0)).accessible_name("Your name");
    });
    if student != app.export.student {
        out.push(Command::ExportAs(Export { student, ..app.export.clone() }));
    }
}

/// A row of the grid with a few choices. Returns the one that was clicked.
fn choose<T: PartialEq>(
    ui: &mut Ui,
    label: &str,
    current: T,
    choices: impl IntoIterator<Item = (T, String)>,
    unit: &str,
) -> Option<T> {
    ui.label(label);
    let mut clicked = None;
    ui.horizontal(|ui| {
        (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (2.0, 6.0);
        for (value, name) in choices {
            if ui.selectable_label(value == current, name).clicked() {
                clicked = Some(value);
            }
        }
        ui.weak(unit);
    });
    ui.end_row();
    clicked
}

fn choose_plot(ui: &mut Ui, app: &AppState, export: &mut Export, width: f32) {
    const ALL: &str = "All on screen";
    export.plot.take_if(|title| app.graphs.iter().all(|graph| graph.title != *title));
    ui.label("Plot");
    let current = export.plot.clone().unwrap_or(ALL.into());
    let menu = ComboBox::from_id_salt("plot").width(width).selected_text(current).show_ui(ui, |ui| {
        ui.selectable_value(&mut export.plot, None, ALL);
        for graph in &app.graphs {
            ui.selectable_value(&mut export.plot, Some(graph.title.clone()), &graph.title);
        }
    });
    menu.response.accessible_name("Plot to export");
    ui.end_row();
}
