//! The built-in scenes as pictures with a sentence each, and the lessons.

use std::sync::Arc;

use egui::text::LayoutJob;
use egui::{
    Align, ColorImage, Context, CursorIcon, FontId, Id, Layout, Rect, Response, Role, ScrollArea, Sense, TextFormat,
    TextureHandle, TextureOptions, Ui, Vec2, WidgetInfo, vec2,
};

use crate::app::arrangement::is_compact;
use crate::app::command::{Command, GalleryTab, Outbox};
use crate::app::state::AppState;
use crate::app::theme;
use crate::app::widgets::{self, buttons};
use crate::lessons::Lesson;
use crate::scene::{BuiltIn, Scene};

const GAP: f32 = 6.0;
const PADDING: f32 = 8.0;

/// Returns whether something was chosen, or the gallery closed.
pub fn show(ui: &mut Ui, app: &AppState, out: &mut Outbox, tab: GalleryTab) -> bool {
    let room = widgets::dialog::set_large(ui, 1120.0);
    let tabs = |ui: &mut Ui| {
        for (entry, name, help) in [
            (GalleryTab::Scenes, "Gallery", "The scenes that come with Dripstone"),
            (GalleryTab::Lessons, "Lessons", "Guided experiments, a few minutes each"),
        ] {
            if ui.selectable_label(entry == tab, name).on_hover_text(help).clicked() {
                out.push(Command::Browse(entry));
            }
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.button("Close").clicked()
                | (tab == GalleryTab::Lessons && buttons::plain(ui, app, out, Command::AskToOpen).clicked())
        })
    };
    let is_closed = ui.horizontal(tabs).inner.inner;
    let mut chosen: Option<Command> = None;
    ScrollArea::vertical().id_salt(tab as usize).max_height(room.y).min_scrolled_height(room.y).animated(false).show(
        ui,
        |ui| {
            match tab {
                GalleryTab::Scenes => {
                    for (title, scenes) in BuiltIn::groups() {
                        ui.add_space(8.0);
                        ui.horizontal(|ui| (ui.add_space(PADDING), widgets::section(ui, title)));
                        let cards: Vec<Card> = scenes.iter().map(|scene| Card::of_scene(ui.ctx(), scene)).collect();
                        chosen = grid(ui, &cards, if is_compact(ui.ctx()) { 170.0 } else { 230.0 }).or(chosen.take());
                    }
                }
                GalleryTab::Lessons => {
                    ui.add_space(8.0);
                    let card = |(lesson, number): (&Arc<Lesson>, usize)| Card {
                        title: format!("{number}.  {}", lesson.title),
                        ..Card::of_lesson(app, lesson)
                    };
                    chosen = grid(ui, &Lesson::built_in().iter().zip(1..).map(card).collect::<Vec<Card>>(), 380.0);
                    ui.add_space(8.0);
                    ui.horizontal(|ui| (ui.add_space(PADDING), widgets::section(ui, "Challenges")));
                    let card = |entry: &Arc<Lesson>| Card::of_lesson(app, entry);
                    chosen = grid(ui, &Lesson::challenges().iter().map(card).collect::<Vec<Card>>(), 280.0)
                        .or(chosen.take());
                }
            }
            widgets::scrolling::follow_keys(ui);
        },
    );
    let is_over = is_closed || chosen.is_some();
    out.commands.extend(chosen);
    is_over
}

#[derive(Clone)]
struct Card {
    title: String,
    sentence: String,
    picture: Option<TextureHandle>,
    is_finished: bool,
    command: Command,
}

impl Card {
    /// The card of a built-in scene. It is built once and cached in the egui context.
    fn of_scene(context: &Context, scene: &'static BuiltIn) -> Self {
        let id = Id::unique(("card", scene.name));
        context.data(|data| data.get_temp(id)).unwrap_or_else(|| {
            let picture = image::load_from_memory(scene.thumbnail).ok().map(|picture| {
                let size = [picture.width(), picture.height()].map(|pixels| pixels as usize);
                context.load_texture(
                    scene.name,
                    ColorImage::from_rgb(size, &picture.into_rgb8()),
                    TextureOptions::LINEAR,
                )
            });
            let title: String = Scene::built_in(scene.name).map_or(scene.name.into(), |scene| scene.title().into());
            let card: Self = Self {
                title,
                sentence: scene.description().into(),
                picture,
                is_finished: false,
                command: Command::OpenBuiltIn(scene),
            };
            context.data_mut(|data| data.insert_temp(id, card.clone()));
            card
        })
    }

    fn of_lesson(app: &AppState, lesson: &Arc<Lesson>) -> Self {
        Self {
            title: lesson.title.clone(),
            sentence: lesson.summary.clone(),
            picture: None,
            is_finished: app.settings.has_finished(lesson),
            command: Command::Lesson(Arc::clone(lesson)),
        }
    }

    fn show(&self, ui: &mut Ui, width: f32) -> Response {
        let (palette, inner) = (theme::palette(ui), width - 2.0 * PADDING);
        let mut title = LayoutJob::simple(self.title.clone(), theme::bold(14.0), palette.text, inner);
        if self.is_finished {
            title.append("✓", PADDING, TextFormat::simple(theme::bold(14.0), palette.accent));
        }
        let title = ui.painter().layout_job(title);
        let sentence = ui.painter().layout(self.sentence.clone(), FontId::proportional(13.0), palette.weak, inner);
        let picture_height: f32 = if self.picture.is_some() { 0.5 * inner + PADDING } else { 0.0 };
        let height = picture_height + title.size().y + sentence.size().y + 3.0 + 2.0 * PADDING;
        let (rect, response) = ui.allocate_exact_size(vec2(width, height), Sense::click());
        response.widget_info(|| {
            WidgetInfo::labeled(
                Role::Button,
                true,
                format!("{}{}", self.title, if self.is_finished { ", finished" } else { "" }),
            )
        });
        if response.hovered() || response.has_focus() {
            ui.painter().rect_filled(rect, 10.0, palette.control);
        }
        let corner = rect.min + Vec2::splat(PADDING);
        if let Some(picture) = &self.picture {
            let frame = Rect::from_min_size(corner, vec2(inner, 0.5 * inner));
            let fitted = picture.size_vec2() * (frame.size() / picture.size_vec2()).min_elem();
            ui.painter().rect_filled(frame, 6.0, palette.background);
            egui::Image::new(picture).corner_radius(6.0).paint_at(ui, Rect::from_center_size(frame.center(), fitted));
        }
        ui.painter().galley(corner + vec2(0.0, picture_height + title.size().y + 3.0), sentence, palette.weak);
        ui.painter().galley(corner + vec2(0.0, picture_height), title, palette.text);
        response.on_hover_cursor(CursorIcon::PointingHand)
    }
}

/// Rows of cards that are at least `least` wide. Returns the command of the one that was clicked.
fn grid(ui: &mut Ui, cards: &[Card], least: f32) -> Option<Command> {
    let columns: usize = ((ui.available_width() / least) as usize).max(1);
    let width = ((ui.available_width() - 10.0 + GAP) / columns as f32 - GAP).floor();
    let row = |cards: &[Card]| {
        let clicked = |ui: &mut Ui| {
            ui.spacing_mut().item_spacing.x = GAP;
            cards.iter().filter(|card| card.show(ui, width).clicked()).last().map(|card| card.command.clone())
        };
        ui.horizontal_top(clicked).inner
    };
    cards.chunks(columns).filter_map(row).last()
}
