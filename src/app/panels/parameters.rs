//! Sliders for the constants that are most worth playing with.

use std::ops::RangeInclusive;

use egui::{Align, DragValue, Layout, Response, Slider, SliderClamping, Ui};

use crate::app::App;
use crate::app::widgets::{self, number};
use crate::live::Session;
use crate::mesh::Side;
use crate::scene::{Action, Parameter, Scene, SideKind};

#[derive(Default)]
pub struct Sliders {
    /// The key and value of a slider that is being dragged.
    held: Option<(&'static str, f64)>,
}

pub fn show(ui: &mut Ui, app: &mut App) {
    let Some(snapshot) = app.session.run().map(|run| run.shown.clone()) else { return };
    widgets::section(ui, "Parameters");
    let held: Option<(&str, f64)> = app.parameters.held.take();
    for (name, key) in offered(&snapshot.scene) {
        let Some(parameter) = Parameter::find(&key) else { continue };
        let Some((range, set)) = parameter.slider(&snapshot.scene).zip(value_of(&app.session, &key)) else { continue };
        let mut value: f64 = held.filter(|(held, _)| *held == key).map_or(set, |(_, value)| value);
        let is_dragged: bool = ui.push_id(&key, |ui| row(ui, &name, parameter, range, &mut value)).inner;
        if is_dragged {
            app.parameters.held = Some((parameter.key, value));
        }
        // While paused only the value that the hand lets go of matters, so a drag is one edit.
        if value != set && (!is_dragged || app.session.is_playing()) {
            app.session.edit(Action::Set(vec![(key, value.into())]));
        }
    }
}

/// The names and keys of a scene's sliders. A key that the scene does not have is passed over later.
fn offered(scene: &Scene) -> Vec<(String, String)> {
    let mut sliders: Vec<(String, String)> = Vec::new();
    let mut offer = |name: &str, key: &str| sliders.push((name.into(), key.into()));
    offer("Reaction rate", "reaction.rate");
    let open_sides = || Side::ALL.into_iter().filter(|side| scene.side(*side).kind == SideKind::Open);
    let is_pumped: bool = scene.boundary.iter().any(|side| side.kind == SideKind::Inflow);
    let upstream: Option<Side> = open_sides()
        .rev()
        .max_by(|a, b| scene.side(*a).pressure.total_cmp(&scene.side(*b).pressure))
        .filter(|_| open_sides().count() > 1 && !is_pumped);
    for side in Side::ALL {
        let key = |name: &str| format!("boundary.{}.{name}", side.name());
        let kind: SideKind = scene.side(side).kind;
        let is_inlet: bool = kind == SideKind::Inflow || upstream == Some(side);
        if scene.reaction.is_some() {
            let name: String =
                if is_inlet { "Inlet concentration".into() } else { format!("Concentration, {}", side.name()) };
            offer(&name, &key("concentration"));
        }
        match kind {
            _ if !scene.fluid.flow => {}
            SideKind::Inflow => offer("Inflow speed", &key("speed")),
            SideKind::Lid => offer("Lid speed", &key("speed")),
            SideKind::Open if is_inlet => offer("Driving pressure", &key("pressure")),
            _ => {}
        }
    }
    offer("Diffusivity", "reaction.diffusivity");
    offer("Mobility", "interface.mobility");
    sliders
}

/// The value that a key has, or will have once the solver has caught up.
fn value_of(session: &Session, key: &str) -> Option<f64> {
    let asked = session.pending().rev().find_map(|action| match action {
        Action::Set(values) => values.iter().find(|(set, _)| set == key).map(|(_, value)| value.clone()),
        Action::Draw(_) => None,
    });
    asked.or_else(|| session.run()?.shown.constants.get(key))?.as_float()
}

/// A name and a number to type in, above a slider. Returns whether either is being dragged.
fn row(ui: &mut Ui, name: &str, parameter: &Parameter, range: RangeInclusive<f64>, value: &mut f64) -> bool {
    let [least, most]: [String; 2] = [range.start(), range.end()].map(|end| number::brief(*end, 3));
    let help = |ui: &mut Ui| {
        ui.label(parameter.help);
        ui.weak(format!("{}: {least} to {most}. Click the number to type any other.", parameter.key));
    };
    (ui.spacing_mut().item_spacing.y, ui.spacing_mut().interact_size.y) = (1.0, 22.0);
    let speed: f64 =
        if parameter.is_logarithmic { value.max(*range.start()) } else { range.end() - range.start() } / 200.0;
    let heading = |ui: &mut Ui| {
        ui.label(widgets::named_symbol(ui, name, parameter.symbol)).on_hover_ui(help);
        (ui.spacing_mut().button_padding, ui.spacing_mut().interact_size.x) = ([3.0, 2.0].into(), 0.0);
        ui.visuals_mut().widgets.inactive.weak_bg_fill = egui::Color32::TRANSPARENT;
        // Leaving the field untouched must not round the value to the digits that are shown.
        let exact: f64 = *value;
        let parse = move |text: &str| if text == number::brief(exact, 3) { Some(exact) } else { number::parse(text) };
        let field: DragValue = DragValue::new(value)
            .speed(speed)
            .update_while_editing(false)
            .custom_formatter(|value, _| number::brief(value, 3))
            .custom_parser(parse);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| ui.add(field)).inner
    };
    let field: Response = ui.horizontal(heading).inner.accessible_name(format!("{name} value"));

    let slider: Slider =
        Slider::new(value, range).logarithmic(parameter.is_logarithmic).clamping(SliderClamping::Never);
    let slider: Response = widgets::rail(ui, ui.available_width(), slider).accessible_name(name).on_hover_ui(help);
    field.dragged() || slider.dragged()
}
