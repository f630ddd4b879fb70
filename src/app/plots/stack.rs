//! Plots one above the other, each with its heading, its menu and its legend.

use egui::containers::menu::{MenuButton, MenuConfig};
use egui::{Align, Button, Rect, RichText, Role, Sense, TextWrapMode, Ui, Vec2, WidgetInfo, vec2};

use super::{fit_range, painting};
use crate::app::arrangement::is_compact;
use crate::app::command::{Command, Export, Format, Outbox};
use crate::app::state::AppState;
use crate::app::widgets;
use crate::figure::Graph;
use crate::figure::graph::{Layout, Options};
use crate::view_state::Adjustment;

/// The height of a heading, and of a row of a legend, each with the space around it.
const HEADING: f32 = 25.0;
const LEGEND_ROW: f32 = 19.0;

/// The least height of a plot, and the greatest height of one of several and of a single one.
const LOWEST: f32 = 40.0;
const TALLEST: f32 = 220.0;
const TALLEST_SINGLE: f32 = 340.0;

/// The least height of a plot, and the size of the button of its menu, on a small screen. The panel scrolls there anyway.
const LOWEST_COMPACT: f32 = 96.0;
const FINGER: f32 = 32.0;

/// Shows plots that fill the rest of the panel, as far as their heights allow.
pub fn fill(ui: &mut Ui, app: &AppState, out: &mut Outbox, graphs: Vec<Graph>, spare: f32) {
    let graphs: Vec<Graph> = graphs.into_iter().map(|graph| with_options(app, graph)).collect();
    let room = ui.clip_rect().height() - (ui.cursor().top() - ui.min_rect().top()) - 24.0 - spare;
    // A plot needs no labels under it if the next one has the same x axis.
    let x_axes: Vec<_> = graphs.iter().map(|graph| (graph.x_name, graph.axes()[0])).collect();
    let has_x_labels = |index: usize| x_axes.get(index + 1) != Some(&x_axes[index]) || rows_under(&graphs[index]) > 0;
    let has_x_labels: Vec<bool> = (0..graphs.len()).map(has_x_labels).collect();
    let extras = graphs.iter().zip(&has_x_labels).map(|(graph, has_x_labels)| {
        HEADING + ui.spacing().item_spacing.y + LEGEND_ROW * rows_under(graph) as f32 + label_row(*has_x_labels)
    });
    let lowest = if is_compact(ui.ctx()) { LOWEST_COMPACT } else { LOWEST };
    let tallest = if graphs.len() == 1 { TALLEST_SINGLE } else { TALLEST };
    let height = ((room - extras.sum::<f32>()) / graphs.len().max(1) as f32).clamp(lowest, tallest);
    for (graph, has_x_labels) in graphs.into_iter().zip(has_x_labels) {
        show(ui, app, out, graph, height + label_row(has_x_labels), has_x_labels);
    }
}

/// Shows one plot of a given height.
pub fn one(ui: &mut Ui, app: &AppState, out: &mut Outbox, graph: Graph, height: f32) {
    show(ui, app, out, with_options(app, graph), height, true);
}

fn with_options(app: &AppState, graph: Graph) -> Graph {
    Graph { options: app.view_state.plot_options.get(&graph.title).copied().unwrap_or_default(), ..graph }
}

fn set_options(out: &mut Outbox, graph: &Graph, options: Options) {
    if options != graph.options {
        out.push(Command::Adjust(Adjustment::Plot(graph.title.clone(), options)));
    }
}

fn rows_under(graph: &Graph) -> usize {
    graph.keys().len().div_ceil(2) + graph.remarks().len()
}

fn label_row(has_x_labels: bool) -> f32 {
    if has_x_labels { Layout::LABEL_ROW as f32 } else { 0.0 }
}

fn show(ui: &mut Ui, app: &AppState, out: &mut Outbox, graph: Graph, height: f32, has_x_labels: bool) {
    ui.scope(|ui| {
        (ui.spacing_mut().interact_size.y, ui.spacing_mut().item_spacing) = (LEGEND_ROW - 2.0, Vec2::new(14.0, 2.0));
        ui.add_space(4.0);
        ui.horizontal(|ui| heading(ui, app, out, &graph));
        plot(ui, out, &graph, height, has_x_labels);
        for pair in graph.keys().chunks(2) {
            ui.columns(2, |columns| columns.iter_mut().zip(pair).for_each(|(ui, key)| painting::key(ui, key)));
        }
        graph.remarks().into_iter().for_each(|remark| _ = ui.small(remark));
    });
    out.graphs.push(graph);
}

fn heading(ui: &mut Ui, app: &AppState, out: &mut Outbox, graph: &Graph) {
    ui.with_layout(egui::Layout::right_to_left(Align::Center), |ui| {
        (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding) = (4.0, vec2(2.0, 0.0));
        let button = Button::new(RichText::new("⋯").weak()).frame_when_inactive(false);
        let button = if is_compact(ui.ctx()) { button.min_size(Vec2::splat(FINGER)) } else { button };
        let config = MenuConfig::new().close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside);
        let (button, _) = MenuButton::from_button(button).config(config).ui(ui, |ui| menu(ui, app, out, graph));
        button
            .accessible_name(format!("Options of {}", graph.title.to_lowercase()))
            .on_hover_text("Logarithmic axes, a fitted slope, and export");
        ui.label(RichText::new(graph.note_text()).size(13.0)).on_hover_text(&graph.help);
        ui.add_space(3.0);
        ui.with_layout(egui::Layout::left_to_right(Align::Center), |ui| {
            ui.style_mut().wrap_mode = Some(TextWrapMode::Truncate);
            widgets::section(ui, &graph.title).on_hover_text(&graph.help);
        });
    });
}

fn menu(ui: &mut Ui, app: &AppState, out: &mut Outbox, graph: &Graph) {
    (ui.spacing_mut().button_padding, ui.spacing_mut().item_spacing.y) = (vec2(8.0, 4.0), 1.0);
    let (mut options, mut has_fit) = (graph.options, graph.options.fit.is_some());
    ui.checkbox(&mut options.is_log[0], "Logarithmic x axis");
    ui.checkbox(&mut options.is_log[1], "Logarithmic y axis");
    let help = "Drag across the plot to choose the range. The fit is a power law if both axes are logarithmic, and an \
        exponential rate if only y is";
    if ui.checkbox(&mut has_fit, "Fit a slope").on_hover_text(help).changed() {
        options.fit = has_fit.then(|| graph.first_fit_range());
    }
    set_options(out, graph, options);
    ui.separator();
    let ask = Command::AskToWrite(Format::Svg);
    if ui.add_enabled(app.can(&ask), Button::new("Export this plot…")).clicked() {
        out.push(Command::ExportAs(Export { plot: Some(graph.title.clone()), ..app.export.clone() }));
        out.push(ask);
        ui.close();
    }
}

/// Paints a plot. A press on a plot over time goes to that time, but with a fit a drag sets its range instead.
fn plot(ui: &mut Ui, out: &mut Outbox, graph: &Graph, height: f32, has_x_labels: bool) {
    let (whole, _) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::hover());
    let layout = graph.layout([whole.width().into(), whole.height().into()], has_x_labels);
    painting::elements(ui, whole.min, &layout.elements);

    let corner = whole.min + vec2(layout.ends[0].low as f32 - 6.0, 0.0);
    let inside = Rect::from_min_max(corner, whole.max - vec2(0.0, label_row(has_x_labels)));
    let sense =
        if graph.now.is_some() || graph.options.fit.is_some() { Sense::CLICK | Sense::DRAG } else { Sense::hover() };
    let response = ui.interact(inside, ui.scope_id().with(&graph.title), sense);
    response.widget_info(|| WidgetInfo::labeled(Role::Image, true, format!("Plot of {}", graph.title.to_lowercase())));
    if let Some(range) = graph.options.fit.and_then(|range| fit_range::dragged(&response, &layout, whole.left(), range))
    {
        set_options(out, graph, Options { fit: Some(range), ..graph.options });
    }
    let seeks = graph.now.is_some() && (graph.options.fit.is_none() || response.clicked());
    if let Some(pointer) = response.interact_pointer_pos().filter(|_| seeks) {
        out.push(Command::GoTo(layout.x_at((pointer.x - whole.left()).into())));
    }
}
