//! The panel that shows the smoothing of the initial shapes, step by step from the sharp field.

use std::sync::Arc;

use egui::{Button, Ui};

use crate::app::command::{Command, Outbox};
use crate::app::plots;
use crate::app::state::{AppState, SECTION_HALF_LENGTH};
use crate::app::widgets;
use crate::app::widgets::fields;
use crate::figure::graph::{Ink, Trace};
use crate::figure::{Graph, Range};
use crate::phase_field::equilibrium_profile;
use crate::scene::Parameter;

pub fn show(ui: &mut Ui, app: &AppState, out: &mut Outbox) {
    let Some(smoothing) = &app.smoothing else { return };
    let (shown, ends, count) = (smoothing.stage(&app.session), smoothing.section, app.session.smoothing().len());
    let stage = smoothing.stage.min(count.saturating_sub(1));
    let Some(scene) = app.session.start().cloned().or_else(|| Some(Arc::clone(&shown.as_ref()?.scene))) else {
        return;
    };
    widgets::section(ui, "Smoothing");
    ui.heading(match shown.as_ref().map_or(0, |shown| shown.measurements().step) {
        0 => "The sharp field".into(),
        step => format!("Step {step} of {}", scene.start.smoothing_steps),
    });
    ui.weak(
        shown.as_ref().map_or("Building the mesh…".into(), |shown| format!("{} triangles", shown.state.cell_count())),
    );
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        for (text, name, target) in [
            ("◂", "Earlier stage", stage.checked_sub(1)),
            ("▸", "Later stage", Some(stage + 1).filter(|next| *next < count)),
        ] {
            let button = ui
                .add_enabled(target.is_some(), Button::new(text).min_size([34.0, 0.0].into()))
                .accessible_name(name)
                .on_hover_text(name);
            out.commands.extend(target.filter(|_| button.clicked()).map(Command::SmoothingStage));
        }
        if ui.button("Replay").on_hover_text("Show the smoothing again from the sharp field").clicked() {
            out.push(Command::ReplaySmoothing);
        }
    });

    let shares =
        || (0..=160).map(|k| f64::from(k) / 160.0).map(|share| (share, SECTION_HALF_LENGTH * (2.0 * share - 1.0)));
    let sample = |(share, x): (f64, f64)| {
        let at = ends?[0].lerp(&ends?[1], share);
        Some([x, shown.as_ref()?.state.sample(at.x, at.y)?.phi])
    };
    let measured: Vec<[f64; 2]> = shares().filter_map(sample).collect();
    // The interface moves a little, so centre the equilibrium profile on the point where φ = ½.
    let crossings = measured
        .windows(2)
        .filter(|pair| pair[0][1] <= 0.5 && pair[1][1] > 0.5)
        .map(|pair| pair[0][0].midpoint(pair[1][0]));
    let middle = crossings.min_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0);
    let at_rest: Vec<[f64; 2]> = shares().map(|(_, x)| [x, equilibrium_profile(&scene, x - middle)]).collect();
    let curves = vec![
        Trace::new("this step", Ink::Curve(0), measured),
        Trace::new("equilibrium", Ink::Curve(1), at_rest).dashed(),
    ];
    let help = "φ along the line in the picture, against the distance in units of ε. Dashed: the equilibrium \
        profile of a flat interface";
    let height: f32 = (ui.clip_rect().bottom() - ui.cursor().top() - 170.0).clamp(90.0, 200.0);
    let across = Range { low: -SECTION_HALF_LENGTH, high: SECTION_HALF_LENGTH };
    plots::show_graph(ui, app, out, Graph::new("Cross-section", help, "x/ε", across, curves).note("φ(x/ε)"), height);

    ui.add_space(4.0);
    for (name, key) in
        [("Smoothing steps", "start.smoothing_steps"), ("Smoothing mobility", "start.smoothing_mobility")]
    {
        let parameter = Parameter::find(key).filter(|_| scene.starts_by_smoothing());
        if let Some((parameter, range)) = parameter.and_then(|parameter| Some((parameter, parameter.slider(&scene)?))) {
            fields::slider(ui, app, out, name, parameter, &scene, range);
        }
    }
}
