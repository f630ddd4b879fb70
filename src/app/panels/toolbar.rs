//! The rows above the picture: the tools, and what is shown.

use egui::{Align, Layout, Slider, Ui};

use crate::app::App;
use crate::app::command::Command;
use crate::app::tools::{Tool, brush};
use crate::app::widgets::{self, buttons};
use crate::render::{Camera, Quantity};

/// In a narrower panel the two groups get a row each.
const ONE_ROW: f32 = 960.0;

pub fn show(ui: &mut Ui, app: &mut App) {
    let fits: bool = ui.available_width() >= ONE_ROW;
    ui.horizontal(|ui| {
        tools(ui, app);
        if fits {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| layers(ui, app));
        }
    });
    if !fits {
        ui.horizontal(|ui| layers(ui, app));
    }
}

fn tools(ui: &mut Ui, app: &mut App) {
    ui.spacing_mut().item_spacing.x = 2.0;
    for tool in Tool::ALL {
        buttons::chip(ui, app, Command::Use(tool));
    }
    ui.add_space(10.0);
    widgets::rail(ui, 76.0, Slider::new(&mut app.tools.brush.width, brush::WIDTHS).step_by(1.0))
        .accessible_name("Brush width")
        .on_hover_text("The width of the brush and the eraser, from 4 to 20 interface widths ε");
    ui.add_space(6.0);
    ui.weak(format!("{} ε", app.tools.brush.width));
    if app.camera != Camera::default() {
        ui.add_space(6.0);
        buttons::plain(ui, app, Command::Fit);
    }
}

fn layers(ui: &mut Ui, app: &mut App) {
    ui.spacing_mut().item_spacing.x = 2.0;
    let mut row: Vec<Option<Command>> = Quantity::ALL.map(|quantity| Some(Command::Show(quantity))).into();
    row.extend([None, Some(Command::Arrows), Some(Command::Mesh)]);
    if ui.layout().prefer_right_to_left() {
        row.reverse();
    }
    for command in row {
        match command {
            Some(command) => buttons::chip(ui, app, command),
            None => ui.add(egui::Separator::default().spacing(12.0).shrink(4.0)),
        };
    }
}
