//! The switch between the phase-field model and the sharp-interface model, and a note on the mineral's solute.

use egui::{Button, RichText, Ui};

use crate::app::command::{Command, Outbox};
use crate::app::state::AppState;
use crate::scene::Scene;

/// The value of `solid.motion`, its label, and what it means.
const CHOICES: [(&str, &str, &str); 2] = [
    (
        "advected",
        "Diffuse (phase field)",
        "The phase-field model of the paper: corners round off, thin parts shrink, and the solid creeps with the flow.",
    ),
    (
        "fixed",
        "Sharp (as drawn)",
        "The sharp-interface model: the solid stays as drawn, and only the reaction moves it.",
    ),
];

pub fn show(ui: &mut Ui, app: &AppState, out: &mut Outbox) {
    let Some(scene) = app.constants() else { return };
    ui.label("Interface");
    ui.horizontal(|ui| {
        (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (3.0, 7.0);
        for (value, label, meaning) in CHOICES {
            let is_current = <&str>::from(scene.solid.motion) == value;
            let button = Button::selectable(is_current, label).frame_when_inactive(true);
            let response = ui
                .add_enabled(is_current || supports_both_models(&scene), button)
                .on_hover_text(format!("{meaning} A change runs this branch again, with your edits, as a new branch."))
                .on_disabled_hover_text(
                    "The phase-field model supports only the paper's rate law, and this scene uses another.",
                );
            if response.clicked() && !is_current {
                out.push(Command::set("solid.motion", value));
            }
        }
    });
    if let Some(note) = scene.solute_note().filter(|_| scene.get("reaction.mineral").is_some()) {
        ui.label(RichText::new(note).size(11.5).weak());
    }
    ui.add_space(4.0);
}

fn supports_both_models(scene: &Scene) -> bool {
    scene.rate_law().is_none_or(|law| law.mechanism.is_none())
}
