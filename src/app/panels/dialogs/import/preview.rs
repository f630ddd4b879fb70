//! The preview of the segmented picture. Dragging in it crops the picture.

use std::sync::Arc;

use egui::{
    Align, Color32, ColorImage, Context, CursorIcon, Label, Layout, Pos2, Rect, RichText, Role, Sense, Stroke,
    StrokeKind, TextureHandle, TextureOptions, Ui, Vec2, WidgetInfo, vec2,
};

use crate::app::text::sentence;
use crate::app::theme;
use crate::figure::{ColorMap, number};
use crate::input::SceneError;
use crate::picture::{Crop, ImportOptions, Picture, Remark, Remedy, Scan};

/// The size of the preview, in points. `TEXELS` is the maximum number of pixels along a side of its texture.
pub const ROOM: Vec2 = vec2(470.0, 250.0);
const TEXELS: usize = 1024;

/// A drag over fewer pixels than this is ignored as accidental.
const LEAST_CROP: f32 = 4.0;

pub struct Preview {
    pub picture: Arc<Picture>,
    crop: Crop,
    porosity: f64,
    /// The pore width in pixels.
    pore_width: f64,
    pub has_path: bool,
    remarks: Vec<Remark>,
    texture: TextureHandle,
}

impl Preview {
    pub fn new(context: &Context, scan: &Scan, import_options: &ImportOptions) -> Result<Self, SceneError> {
        let picture = Arc::new(scan.picture(import_options)?);
        let [columns, rows] = picture.size();
        let stride = columns.max(rows).div_ceil(TEXELS);
        let kept = (0..rows).step_by(stride).flat_map(|row| (row * columns..).take(columns).step_by(stride));
        let colour = |pixel: usize| match (
            picture.solid_pixels()[pixel],
            picture.inert.as_ref().is_some_and(|inert| inert[pixel]),
        ) {
            (false, _) => theme::opaque(ColorMap::Lagoon.at(0.4)),
            (true, false) => theme::SOLID,
            (true, true) => theme::INERT,
        };
        let texels = kept.map(colour).collect();
        let image = ColorImage::new([columns, rows].map(|side| side.div_ceil(stride)), texels);
        Ok(Self {
            texture: context.load_texture("picture", image, TextureOptions::LINEAR),
            crop: import_options.crop.unwrap_or(scan.whole()),
            porosity: picture.porosity(),
            pore_width: picture.widths()[0],
            has_path: picture.has_path(0),
            remarks: scan.remarks(import_options, &picture),
            picture,
        })
    }

    pub fn show(&self, ui: &mut Ui, import_options: &mut ImportOptions) {
        let (room, response) = ui.allocate_exact_size(vec2(ui.available_width().min(ROOM.x), ROOM.y), Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Preview"));
        let size = Vec2::from(self.picture.size().map(|side| side as f32));
        let frame = Rect::from_center_size(room.center(), size * (room.size() / size).min_elem());
        ui.painter().image(self.texture.id(), frame, Rect::from_min_size(Pos2::ZERO, Vec2::splat(1.0)), Color32::WHITE);

        // egui no longer knows the origin of a drag in the frame in which the drag ends, so store the origin.
        if let Some(origin) = ui.input(|input| input.pointer.press_origin()).filter(|_| response.dragged()) {
            ui.data_mut(|data| data.insert_temp(response.id, origin));
        }
        let origin: Option<Pos2> = ui.data(|data| data.get_temp(response.id));
        if let Some((from, to)) = origin.zip(response.interact_pointer_pos()) {
            let chosen = Rect::from_two_pos(frame.clamp(from), frame.clamp(to));
            for (width, colour) in [(3.5, theme::OUTLINE), (1.5, Color32::WHITE)] {
                ui.painter().rect_stroke(chosen, 0.0, Stroke::new(width, colour), StrokeKind::Middle);
            }
            let pixels = Vec2::from(self.crop.size.map(|side| side as f32));
            let [low, high] =
                [chosen.min, chosen.max].map(|corner| ((corner - frame.min) / frame.size() * pixels).round());
            if response.drag_stopped() && (high - low).min_elem() >= LEAST_CROP {
                let corner = [0, 1].map(|axis| self.crop.corner[axis] + low[axis] as usize);
                import_options.crop = Some(Crop { corner, size: [0, 1].map(|axis| (high - low)[axis] as usize) });
            }
        }
        response.on_hover_cursor(CursorIcon::Crosshair);
        self.findings(ui);
        self.remarks.iter().for_each(|remark| offer(ui, remark, import_options));
    }

    fn findings(&self, ui: &mut Ui) {
        let palette = theme::palette(ui);
        let (path, colour) = if self.has_path {
            ("A path leads through", palette.accent)
        } else {
            ("No path leads through", palette.warning)
        };
        ui.horizontal_wrapped(|ui| {
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
            ui.spacing_mut().item_spacing.x = 20.0;
            ui.label(format!("Porosity {:.3}", self.porosity))
                .on_hover_text("The fraction of the picture that is fluid");
            ui.label(RichText::new(path).color(colour))
                .on_hover_text("Whether fluid pixels join the left side to the right");
            if self.pore_width.is_finite() {
                ui.label(format!("Pores about {} pixels wide", number::brief(self.pore_width, 2))).on_hover_text(
                    "Where throats are only one or two pixels wide, the picture itself limits the accuracy",
                );
            }
        });
    }
}

/// Shows a remark, with a button for its remedy unless the dialog has a control for that already.
fn offer(ui: &mut Ui, remark: &Remark, import_options: &mut ImportOptions) {
    let (label, corrected) = match remark.remedy {
        Some(Remedy::Crop(crop)) => ("Crop it", ImportOptions { crop: Some(crop), ..*import_options }),
        Some(Remedy::Despeckle(despeckle)) => ("Remove them", ImportOptions { despeckle, ..*import_options }),
        Some(Remedy::Solid(solid)) => ("Swap them", ImportOptions { solid: Some(solid), ..*import_options }),
        Some(Remedy::Threshold(threshold)) if remark.is_warning => {
            ("Split the others", ImportOptions { threshold: Some(threshold), ..*import_options })
        }
        _ if remark.is_warning => {
            ui.colored_label(theme::palette(ui).warning, sentence(&remark.text));
            return;
        }
        _ => {
            ui.weak(sentence(&remark.text));
            return;
        }
    };
    ui.allocate_ui_with_layout(
        vec2(ui.available_width().min(ROOM.x), 26.0),
        Layout::right_to_left(Align::Center),
        |ui| {
            if ui.button(label).clicked() {
                *import_options = corrected;
            }
            let text = RichText::new(sentence(&remark.text)).color(theme::palette(ui).warning);
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| ui.add(Label::new(text).wrap()));
        },
    );
}
