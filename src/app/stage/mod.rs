//! The picture of the simulation, with its colour bar and whatever the tools draw over it.

mod callback;
mod canvas;
mod colour_bar;
mod view;

use std::time::Duration;

pub use callback::install;
pub use canvas::Canvas;
use egui::{Align2, FontId, Rect, Response, Role, Sense, Ui, WidgetInfo, vec2};
pub use view::View;

use super::tools::{Tool, navigate};
use super::{App, theme};
use crate::render::{Picture, Projection};
use crate::scene::Action;

/// Room in the viewport for the walls, which lie outside the box.
const RIM: f32 = 4.0;

/// Asks for one frame. Without a delay egui would draw two, which a software rasteriser feels.
pub fn wake(context: &egui::Context) {
    context.request_repaint_after(Duration::from_micros(1));
}

/// Fills the rest of a panel, and returns the part from the top of the box down, where notices go.
pub fn show(ui: &mut Ui, app: &mut App, takes_presses: bool) -> Rect {
    let room: Rect = ui.available_rect_before_wrap();
    let Some(snapshot) = app.session.run().map(|run| run.shown.clone()) else {
        let text: &str = if app.session.is_starting() {
            "Building the mesh…"
        } else {
            "Choose a scene from the menu, or drop a file here"
        };
        ui.painter().text(
            room.center(),
            Align2::CENTER_CENTER,
            text,
            FontId::proportional(16.0),
            theme::palette(ui).weak,
        );
        return room;
    };
    let viewport: Rect = Rect::from_min_max(room.min, room.max - vec2(0.0, colour_bar::HEIGHT)).shrink2(vec2(0.0, RIM));
    let viewport: Rect = egui::emath::GuiRounding::round_to_pixels(viewport, ui.pixels_per_point());
    let response: Response = ui.allocate_rect(viewport, Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, "Simulation"));

    let project = |app: &App| app.camera.project(snapshot.size(), viewport.size().into());
    navigate::apply(&response, &project(app), &mut app.camera, app.tools.current == Tool::Pan);
    let projection: Projection = project(app);
    let picture: Picture = app.view.picture(&snapshot, projection, ui.pixels_per_point());
    ui.painter().add(callback::shape(viewport, response.id.value(), picture.clone()));

    let canvas: Canvas = Canvas::new(ui, response, &picture, takes_presses);
    canvas.walls(&ui.painter_at(viewport.expand(RIM)), theme::palette(ui).wall);
    for action in app.session.pending() {
        if let Action::Draw(shape) = action {
            canvas.preview(shape);
        }
    }
    for action in app.tools.apply(&canvas) {
        if let Action::Draw(shape) = &action {
            canvas.preview(shape);
        }
        app.session.edit(action);
    }

    let seen: Rect = canvas.frame.intersect(viewport);
    let pointer = canvas.response.hover_pos().map(|pointer| canvas.to_box(pointer));
    let below: Rect =
        Rect::from_x_y_ranges(room.x_range(), seen.bottom() + RIM..=seen.bottom() + RIM + colour_bar::HEIGHT);
    colour_bar::show(ui, below, &picture, pointer);
    room.with_min_y(seen.top())
}
