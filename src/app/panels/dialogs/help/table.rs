//! A table of the manual, whose cells wrap.

use std::cell::OnceCell;

use egui::text::LayoutJob;
use egui::{Align, FontId, Label, Rangef, Rect, ScrollArea, Sense, Stroke, TextFormat, Ui, UiBuilder, Vec2, vec2};

use crate::app::theme;

/// The space around the text of a cell.
const PADDING: Vec2 = vec2(7.0, 5.0);

/// A column of sentences is at least this wide, so that it has more than one word on a line.
const LEAST_PROSE_WIDTH: f32 = 110.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Emphasis {
    None,
    Strong,
    Italic,
    Code,
}

pub type Cell = Vec<(String, Emphasis)>;

pub struct Table {
    /// The first row has the headings.
    pub rows: Vec<Vec<Cell>>,
    /// For each column, the least width that breaks no word, and the width that breaks no line.
    limits: OnceCell<Vec<Rangef>>,
}

impl Table {
    pub fn new(rows: Vec<Vec<Cell>>) -> Self {
        Self { rows, limits: OnceCell::new() }
    }

    /// A table that cannot be made narrow enough scrolls sideways.
    pub fn show(&self, ui: &mut Ui) {
        let widths = column_widths(self.limits.get_or_init(|| self.measure(ui)), ui.available_width());
        ScrollArea::horizontal().show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for (index, row) in self.rows.iter().enumerate().filter(|(_, row)| row.iter().any(|cell| !cell.is_empty()))
            {
                show_row(ui, row, &widths, index == 0);
            }
        });
    }

    fn measure(&self, ui: &Ui) -> Vec<Rangef> {
        let mut limits = vec![Rangef::point(0.0); self.rows.first().map_or(0, Vec::len)];
        for (index, row) in self.rows.iter().enumerate() {
            let width =
                |cell: &[(String, Emphasis)]| ui.painter().layout_job(job(ui, cell, index == 0)).size().x.ceil();
            for (limit, cell) in limits.iter_mut().zip(row) {
                let words =
                    cell.iter().flat_map(|(text, emphasis)| text.split(' ').map(|word| (word.into(), *emphasis)));
                let least = words.map(|word| width(&[word])).fold(width(cell).min(LEAST_PROSE_WIDTH), f32::max);
                *limit = Rangef::new(limit.min.max(least), limit.max.max(width(cell)));
            }
        }
        // One more point allows for rounding.
        let padded = |width: f32| width + 2.0 * PADDING.x + 1.0;
        limits.into_iter().map(|limit| Rangef::new(padded(limit.min), padded(limit.max))).collect()
    }
}

/// Gives each column its least width, and shares the rest of `room` in proportion to what each could still use.
fn column_widths(limits: &[Rangef], room: f32) -> Vec<f32> {
    let spare = room - limits.iter().map(|limit| limit.min).sum::<f32>();
    let share = spare / limits.iter().map(|limit| limit.span()).sum::<f32>().max(1.0);
    limits.iter().map(|limit| (limit.min + share.clamp(0.0, 1.0) * limit.span()).floor()).collect()
}

fn show_row(ui: &mut Ui, row: &[Cell], widths: &[f32], is_heading: bool) {
    let lay_out = |(cell, width): (&Cell, &f32)| {
        let mut job = job(ui, cell, is_heading);
        job.wrap.max_width = width - 2.0 * PADDING.x;
        ui.painter().layout_job(job)
    };
    let texts: Vec<_> = row.iter().zip(widths).map(lay_out).collect();
    let height = texts.iter().map(|text| text.size().y).fold(0.0, f32::max) + 2.0 * PADDING.y;
    let (rect, _) = ui.allocate_exact_size(vec2(widths.iter().sum(), height), Sense::hover());
    let palette = theme::palette(ui);
    let rule = Stroke::new(1.0, if is_heading { palette.weak } else { palette.hovered });
    ui.painter().hline(rect.x_range(), rect.bottom() - 0.5, rule);
    let mut corner = rect.min + PADDING;
    for (text, width) in texts.into_iter().zip(widths) {
        ui.new_child(UiBuilder::new().max_rect(Rect::from_min_size(corner, text.size()))).add(Label::new(text));
        corner.x += width;
    }
}

fn job(ui: &Ui, cell: &[(String, Emphasis)], is_heading: bool) -> LayoutJob {
    let (palette, mut job) = (theme::palette(ui), LayoutJob::default());
    let font = if is_heading { theme::bold(13.0) } else { FontId::proportional(13.5) };
    for (text, emphasis) in cell {
        let plain = TextFormat { valign: Align::Center, ..TextFormat::simple(font.clone(), palette.text) };
        let format = match emphasis {
            Emphasis::None => plain,
            Emphasis::Strong => TextFormat { color: palette.accent, ..plain },
            Emphasis::Italic => TextFormat { italics: true, ..plain },
            Emphasis::Code => TextFormat { font_id: FontId::monospace(12.5), background: palette.control, ..plain },
        };
        job.append(text, 0.0, format);
    }
    job
}
