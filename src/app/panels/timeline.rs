//! The timeline of the current branch: drag it to go back.

use egui::{Align2, Event, FontId, Painter, Pos2, Rect, Response, Sense, Stroke, Ui, WidgetInfo, lerp, pos2, vec2};

use crate::app::theme;
use crate::app::widgets::number;
use crate::live::{History, Run, Session};
use crate::render::Range;
use crate::scene::Action;

/// An open-ended run fills the timeline in this many seconds of the clock; after that the scale shrinks.
const SECONDS_SHOWN: f64 = 30.0;

/// The span of time that the timeline shows.
pub fn horizon(history: &History) -> Range {
    let planned: f64 = history.scene().time.end.unwrap_or(SECONDS_SHOWN * history.scene().playback_speed());
    Range { low: 0.0, high: planned.max(history.frame(history.head()).measurements.time) }
}

pub fn show(ui: &mut Ui, session: &mut Session) {
    let (rect, response): (Rect, Response) =
        ui.allocate_exact_size(vec2(ui.available_width(), 38.0), Sense::CLICK | Sense::DRAG);
    let rail: Rect = Rect::from_center_size(rect.center(), vec2(rect.width() - 16.0, 4.0));
    let Some(run) = session.run() else { return };
    // In a slow frame the pointer may have moved on since it let go.
    let release = |event: &Event| match event {
        Event::PointerButton { pos, pressed: false, .. } => Some(*pos),
        _ => None,
    };
    let released: Option<Pos2> = ui.input(|input| input.events.iter().find_map(release));
    if let Some(pointer) = response.interact_pointer_pos().map(|latest| released.unwrap_or(latest)) {
        let share: f64 = ((pointer.x - rail.left()) / rail.width()).into();
        let index: usize = if share > 0.0 { run.history.index_at(share * horizon(&run.history).high) } else { 0 };
        if index != run.cursor || session.is_playing() {
            session.seek(index);
        }
    }
    let Some(run) = session.run() else { return };
    response.widget_info(|| WidgetInfo::slider(true, run.history.frame(run.cursor).measurements.time, "Timeline"));
    paint(ui, rail, run, response.hovered() || response.dragged());
    response.on_hover_text("Drag to go back. A change in the past starts a branch and keeps the old future.");
}

fn paint(ui: &Ui, rail: Rect, run: &Run, is_engaged: bool) {
    let (painter, palette): (&Painter, &theme::Palette) = (ui.painter(), theme::palette(ui));
    let (history, span): (&History, Range) = (&run.history, horizon(&run.history));
    let x_of = |time: f64| lerp(rail.x_range(), span.share(time) as f32);
    let [now, latest] = [run.cursor, history.head()].map(|index| x_of(history.frame(index).measurements.time));
    painter.rect_filled(rail, 2.0, palette.control);
    painter.rect_filled(rail.with_max_x(latest), 2.0, palette.control.lerp_to_gamma(palette.accent, 0.4));
    painter.rect_filled(rail.with_max_x(now), 2.0, palette.accent);
    for tick in span.ticks(8) {
        let (place, label) = (pos2(x_of(tick), rail.bottom() + 6.0), number::on_scale(tick, span.high / 8.0));
        painter.text(place, Align2::CENTER_TOP, label, FontId::proportional(11.0), palette.weak);
    }

    let (mut last_mark, mut was_clogged): (f32, bool) = (f32::MIN, true);
    for frame in history.frames(history.branch()) {
        let (x, is_clogged): (f32, bool) = (x_of(frame.measurements.time), frame.measurements.clogged == Some(true));
        match frame.edit.as_deref() {
            Some(Action::Draw(_)) => _ = painter.circle_filled(pos2(x, rail.top() - 9.0), 3.0, palette.text),
            Some(Action::Set(_)) if x - last_mark >= 3.0 => {
                painter.vline(x, rail.top() - 12.0..=rail.top() - 6.0, Stroke::new(1.5, palette.weak));
                last_mark = x;
            }
            _ => {}
        }
        if is_clogged && !was_clogged {
            painter.vline(x, rail.top() - 12.0..=rail.bottom(), Stroke::new(2.0, palette.warning));
        }
        was_clogged = is_clogged;
    }
    let radius: f32 = if is_engaged { 8.0 } else { 6.5 };
    painter.circle(pos2(now, rail.center().y), radius, palette.accent, Stroke::new(2.0, palette.background));
}
