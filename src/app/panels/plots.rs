//! The flow rate and the energy over time.

use egui::{Align, Color32, Layout, RichText, Sense, Ui, Vec2};
use egui_plot::{GridInput, GridMark, Line, Plot, VLine};

use super::timeline::horizon;
use crate::app::widgets::{self, number};
use crate::app::{App, theme};
use crate::live::Run;
use crate::render::Range;
use crate::simulation::Measurements;

/// More points than a plot has pixels would only cost time.
const POINTS: usize = 250;

#[derive(Clone, Copy)]
struct Curve {
    name: &'static str,
    help: &'static str,
    value: fn(&Measurements) -> Option<f64>,
}

const FLOW_RATE: Curve = Curve { name: "Flow rate", help: "∫ f v·n over the outlet", value: |row| row.flow_rate };
const ENERGY: Curve =
    Curve { name: "Energy", help: "The free energy F, the sum of its parts", value: |row| Some(row.energy) };
const ENERGY_PARTS: [Curve; 4] = [
    Curve { name: "ions", help: "∫ ½κ s(φ) (c − c_eq)²", value: |row| row.energy_ions },
    Curve { name: "well", help: "∫ σ W(φ)/ε", value: |row| Some(row.energy_well) },
    Curve { name: "gradient", help: "∫ ½σε |∇φ|²", value: |row| Some(row.energy_gradient) },
    Curve { name: "kinetic", help: "∫ ½ρ s(φ) |v|²", value: |row| Some(row.energy_kinetic) },
];

pub fn show(ui: &mut Ui, app: &App) {
    let Some(run) = app.session.run() else { return };
    let palette: &theme::Palette = theme::palette(ui);
    let now: &Measurements = &run.history.frame(run.cursor).measurements;
    let room: f32 = ui.clip_rect().bottom() - ui.cursor().top() - 140.0;
    if now.flow_rate.is_some() {
        heading(ui, FLOW_RATE, now);
        plot(ui, run, &[(FLOW_RATE, palette.accent)], (0.42 * room).clamp(56.0, 200.0));
    }
    let parts = ENERGY_PARTS.into_iter().zip(palette.curves).filter(|(part, _)| (part.value)(now).is_some());
    let curves: Vec<(Curve, Color32)> = std::iter::once((ENERGY, palette.text)).chain(parts).collect();
    heading(ui, ENERGY, now);
    plot(ui, run, &curves, (0.58 * room).clamp(72.0, 260.0));
    ui.spacing_mut().item_spacing = Vec2::new(14.0, 2.0);
    for pair in curves[1..].chunks(2) {
        ui.columns(2, |columns| {
            columns.iter_mut().zip(pair).for_each(|(ui, (part, colour))| key(ui, *part, *colour, now))
        });
    }
}

fn reading(curve: Curve, now: &Measurements) -> String {
    number::steady((curve.value)(now).unwrap_or(f64::NAN), 3)
}

fn heading(ui: &mut Ui, curve: Curve, now: &Measurements) {
    ui.add_space(10.0);
    ui.spacing_mut().interact_size.y = 16.0;
    ui.horizontal(|ui| {
        widgets::section(ui, curve.name);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.label(reading(curve, now)).on_hover_text(curve.help)
        });
    });
}

fn key(ui: &mut Ui, curve: Curve, colour: Color32, now: &Measurements) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 5.0;
        let (dot, _) = ui.allocate_exact_size(Vec2::splat(8.0), Sense::hover());
        ui.painter().circle_filled(dot.center(), 3.5, colour);
        ui.label(RichText::new(curve.name).small().weak()).on_hover_text(curve.help);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| ui.small(reading(curve, now)));
    });
}

fn plot(ui: &mut Ui, run: &Run, curves: &[(Curve, Color32)], height: f32) {
    let palette: &theme::Palette = theme::palette(ui);
    let head: usize = run.history.head();
    let rows =
        || (0..head).step_by(head / POINTS + 1).chain([head]).map(|index| &run.history.frame(index).measurements);
    let points = |curve: &Curve| rows().filter_map(|row| Some([row.time, (curve.value)(row)?])).collect::<Vec<_>>();
    let lines: Vec<Vec<[f64; 2]>> = curves.iter().map(|(curve, _)| points(curve)).collect();
    let (whole, latest): (f64, f64) = (horizon(&run.history).high, run.history.frame(head).measurements.time);
    let times: Range =
        Range { low: 0.0, high: [whole / 4.0, whole / 2.0].into_iter().find(|end| *end >= latest).unwrap_or(whole) };
    let values: Range = Range::of(lines.iter().flatten().map(|[_, value]| *value).chain([0.0])).rounded();

    let marks = |range: Range, count: usize| {
        let step_size: f64 = range.span() / 3.0;
        move |_: GridInput| range.ticks(count).into_iter().map(|value| GridMark { value, step_size }).collect()
    };
    let plot: Plot = Plot::new(curves[0].0.name)
        .height(height)
        .sense(Sense::hover())
        .allow_zoom(false)
        .allow_scroll(false)
        .allow_drag(false)
        .allow_axis_zoom_drag(false)
        .show_background(false)
        .show_x(false)
        .show_y(false)
        .show_grid([false, true])
        .grid_color(palette.hovered)
        .grid_fade(0.0)
        .x_grid_spacer(marks(times, 5))
        .y_grid_spacer(marks(values, if height < 90.0 { 3 } else { 5 }))
        .custom_x_axes(vec![axis(egui_plot::AxisHints::new_x(), palette.weak)])
        .custom_y_axes(vec![axis(egui_plot::AxisHints::new_y(), palette.weak).min_thickness(30.0)]);
    ui.scope(|ui| {
        ui.style_mut().override_text_style = Some(egui::TextStyle::Small);
        plot.show(ui, |plot| {
            plot.set_plot_bounds_x(-0.03 * times.high..=1.03 * times.high);
            plot.set_plot_bounds_y(values.low - 0.1 * values.span()..=values.high + 0.1 * values.span());
            plot.vline(
                VLine::new("now", run.history.frame(run.cursor).measurements.time).color(palette.weak).width(1.0),
            );
            for ((curve, colour), points) in curves.iter().zip(lines).rev() {
                plot.line(Line::new(curve.name, points).color(*colour).width(1.6));
            }
        });
    });
}

fn axis(hints: egui_plot::AxisHints<'_>, colour: Color32) -> egui_plot::AxisHints<'_> {
    hints
        .formatter(|mark, _| number::on_scale(mark.value, mark.step_size))
        .label_spacing(4.0..=5.0)
        .tick_label_color(colour)
        .tick_label_font(egui::FontId::proportional(11.0))
}
