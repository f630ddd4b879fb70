//! The field of a formula, such as a typed free energy.

use egui::{Align, FontId, Key, Layout, TextEdit, Ui, vec2};

use super::{fields, named_symbol};
use crate::app::arrangement::is_compact;
use crate::app::command::{Command, Outbox};
use crate::app::theme;
use crate::scene::{Parameter, Scene, UNSET, WellKind};

/// A formula of up to this many characters fits beside its name. A longer one gets rows of its own.
const SHORT: usize = 20;
const SHORT_WIDTH: f32 = 146.0;

/// Shows the name and the field of a key that is a formula. A formula that is refused stays in the field, in the colour of
/// an error, so that it can be corrected.
pub fn show(ui: &mut Ui, out: &mut Outbox, name: &str, parameter: &Parameter, scene: &Scene) {
    let given = scene.get(parameter.key).and_then(|value| value.as_str().map(String::from));
    let shown = given.unwrap_or_else(|| default_formula(parameter, scene).into());
    let id = ui.scope_id().with(parameter.key);
    // The typed text belongs to the formula that it was typed over.
    let typed = ui.data_mut(|data| data.remove_temp::<[String; 2]>(id)).filter(|[over, _]| *over == shown);
    let mut draft = typed.map_or_else(|| shown.clone(), |[_, draft]| draft);
    let had_focus = ui.memory(|memory| memory.has_focus(id));
    let (palette, is_refused) = (theme::palette(ui), draft != shown && !had_focus);
    let is_short = draft.chars().count() <= SHORT;

    let mut field = |ui: &mut Ui, width: f32| {
        let field = TextEdit::multiline(&mut draft).id(id).desired_rows(1).desired_width(width).return_key(None);
        let field =
            field.font(FontId::proportional(13.0)).margin(vec2(6.0, if is_compact(ui.ctx()) { 7.0 } else { 3.0 }));
        let field =
            field.background_color(palette.control).text_color(if is_refused { palette.error } else { palette.text });
        ui.add(field.hint_text(UNSET).align(egui::Align2::LEFT_CENTER)).accessible_name(parameter.key)
    };
    let group = ui.vertical(|ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        let beside = ui.horizontal(|ui| {
            ui.label(named_symbol(ui, name, parameter.symbol)).on_hover_ui(|ui| fields::help(ui, parameter));
            let width = SHORT_WIDTH.min(ui.available_width());
            is_short.then(|| ui.with_layout(Layout::right_to_left(Align::Center), |ui| field(ui, width)).inner)
        });
        beside.inner.unwrap_or_else(|| field(ui, ui.available_width()))
    });
    if group.response.contains_pointer() {
        out.pointed_key = Some(parameter.key);
    }
    let response = group.inner.on_hover_ui(|ui| {
        fields::help(ui, parameter);
        ui.weak("Type a formula and press Enter. A new name in it becomes a parameter with a slider.");
    });
    let [enters, escapes] = [Key::Enter, Key::Escape].map(|key| ui.input(|input| input.key_pressed(key)));
    let enters = enters && response.has_focus();
    if enters {
        response.surrender_focus();
    }
    if escapes && (had_focus || response.lost_focus()) {
        return;
    }
    // Enter gives up the focus too, and must not send the formula a second time.
    let was_entered = ui.data_mut(|data| data.remove_temp::<bool>(id)).is_some();
    if draft != shown && (enters || (response.lost_focus() && !was_entered)) {
        let text = draft.split_whitespace().collect::<Vec<_>>().join(" ");
        let is_default = text.is_empty() || text == default_formula(parameter, scene);
        out.push(Command::Set(scene.with_formula(parameter, if is_default { UNSET } else { &text })));
        if is_default || text == shown {
            return;
        }
    }
    ui.data_mut(|data| {
        enters.then(|| data.insert_temp(id, true));
        (draft != shown).then(|| data.insert_temp(id, [shown, draft]));
    });
}

/// What the key stands for while it is left out, as a formula to start from.
fn default_formula(parameter: &Parameter, scene: &Scene) -> &'static str {
    match (parameter.key, scene.well()) {
        ("interface.free_energy", WellKind::Quartic) => "phi^2*(1-phi)^2",
        ("interface.free_energy", WellKind::Octic) => "450*phi^4*(1-phi)^4",
        ("interface.mobility_profile", _) => "1",
        _ => "",
    }
}
