//! A picture in a lesson's text. It is small, and a click enlarges it.

use egui::{
    Color32, ColorImage, CursorIcon, Id, Image, Modal, Role, Sense, TextureHandle, TextureOptions, Ui, Vec2,
    WidgetInfo, vec2,
};

use crate::app::widgets;
use crate::lessons::Illustration;

/// In points. The strip under the simulation has room for this and for two lines of text.
const MAX_HEIGHT: f32 = 110.0;

/// An enlarged picture takes at most this share of the window's width and height.
const ENLARGED: f32 = 0.8;

pub fn show(ui: &mut Ui, picture: &Illustration) {
    let id = Id::unique(("illustration", picture.checksum));
    let texture: TextureHandle = ui.data(|data| data.get_temp(id)).unwrap_or_else(|| {
        let size = [picture.pixels.width(), picture.pixels.height()].map(|pixels| pixels as usize);
        let options = TextureOptions::LINEAR.with_mipmap_mode(Some(egui::TextureFilter::Linear));
        let texture =
            ui.ctx().load_texture("illustration", ColorImage::from_rgba_unmultiplied(size, &picture.pixels), options);
        ui.data_mut(|data| data.insert_temp(id, texture.clone()));
        texture
    });
    let fitted = |ui: &mut Ui, room: Vec2, largest_scale: f32| {
        let size = texture.size_vec2() * (room / texture.size_vec2()).min_elem().min(largest_scale);
        let (rect, response) = ui.allocate_exact_size(size, Sense::click());
        // Figures with a transparent background are drawn for white paper.
        ui.painter().rect_filled(rect, 4.0, Color32::WHITE);
        Image::new(&texture).corner_radius(4.0).paint_at(ui, rect);
        response
    };
    let small = ui.horizontal_top(|ui| {
        let small = fitted(ui, vec2(0.7 * ui.available_width(), MAX_HEIGHT), 1.0);
        ui.add(egui::Label::new(egui::RichText::new(&picture.description).weak()).wrap());
        small
    });
    let small = small.inner.on_hover_cursor(CursorIcon::ZoomIn).on_hover_text("Click to enlarge");
    small.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Picture: {}", picture.description)));
    let enlarged = small.id.with("enlarged");
    if small.clicked() || ui.data(|data| data.get_temp(enlarged)) == Some(true) {
        let room = ENLARGED * ui.ctx().content_rect().size();
        let modal = Modal::new(enlarged).frame(widgets::card(ui.style())).show(ui.ctx(), |ui| {
            let large = fitted(ui, room, 2.0).on_hover_cursor(CursorIcon::ZoomOut);
            large.widget_info(|| WidgetInfo::labeled(Role::Button, true, "Close the picture"));
            ui.set_max_width(large.rect.width());
            if !picture.description.is_empty() {
                ui.label(&picture.description);
            }
            large.clicked()
        });
        let stays = small.clicked() || !(modal.inner || modal.should_close());
        ui.data_mut(|data| data.insert_temp(enlarged, stays));
    }
}
