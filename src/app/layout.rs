//! Where the panels stand.

use egui::{CentralPanel, Frame, Key, Margin, Panel, Rect, Ui};

use super::command::Command;
use super::{App, equations, lessons, panels, stage};

pub fn show(ui: &mut Ui, app: &mut App, takes_presses: bool) {
    // Panels have no fill, so that a software rasteriser only has to clear the background.
    let bare = |x: i8, y: i8| Frame::new().inner_margin(Margin::symmetric(x, y));
    let fixed = |panel: Panel, frame: Frame, size: f32| panel.frame(frame).resizable(false).exact_size(size);
    let is_quiet: bool = takes_presses && app.message.is_none() && app.session.notice().is_none();
    if app.is_presenting
        && is_quiet
        && !ui.input(|input| input.pointer.any_down())
        && ui.input(|input| input.key_pressed(Key::Escape))
    {
        app.perform(ui.ctx(), Command::Present);
    }
    if !app.is_presenting {
        Panel::top("menu").frame(bare(8, 4)).show(ui, |ui| panels::menu::show(ui, app));
    }
    Panel::bottom("time").frame(bare(16, 8)).show(ui, |ui| {
        panels::transport::show(ui, app);
        if !app.is_presenting {
            panels::status::show(ui, app);
        }
    });
    if !app.is_presenting {
        fixed(Panel::left("tools"), bare(8, 10), 48.0).show(ui, |ui| panels::rail::show(ui, app));
    }
    // A lesson has sliders of its own and needs the room under the picture, so the equations move aside.
    let (has_equations, has_lesson): (bool, bool) = (app.outlook.shows_equations, app.course.is_some());
    let width: f32 = (0.24 * ui.available_width()).clamp(284.0, 380.0).round();
    if has_equations && has_lesson {
        fixed(Panel::right("side"), bare(12, 10), width).show(ui, |ui| equations::show(ui, app));
    } else if app.is_presenting && !has_lesson {
        fixed(Panel::right("side"), bare(0, 0), 284.0).show(ui, |ui| panels::presenter::show(ui, app));
    } else if !app.outlook.hides_panel {
        fixed(Panel::right("side"), bare(0, 0), width).show(ui, |ui| panels::side::show(ui, app));
    }
    if has_lesson {
        fixed(Panel::bottom("lesson"), bare(18, 8), 200.0).show(ui, |ui| lessons::panel::show(ui, app));
    } else if has_equations {
        fixed(Panel::bottom("equations"), bare(14, 8), equations::HEIGHT + 16.0)
            .show(ui, |ui| equations::show(ui, app));
    }
    CentralPanel::no_frame().frame(bare(6, 10)).show(ui, |ui| {
        let stage: Rect = stage::show(ui, app, takes_presses);
        panels::hints::show(ui, app, stage);
        panels::notice::show(ui, app, stage);
    });
}
