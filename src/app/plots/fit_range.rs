//! Dragging the range over which a line is fitted.

use egui::{CursorIcon, Response};

use crate::figure::Range;
use crate::figure::graph::Layout;

/// A press within this distance of an end of the range, in points, takes hold of that end.
const GRIP: f64 = 7.0;

/// Returns the new range during a drag. A drag from an end of the range moves that end, and any other drag spans a new
/// range. `left` is the position of the layout on the screen.
pub fn dragged(response: &Response, layout: &Layout, left: f32, range: Range) -> Option<Range> {
    let (context, place) = (&response.ctx, |pointer: egui::Pos2| f64::from(pointer.x - left));
    let opposite_end = |place: f64| {
        let distance = |end: f64| (layout.place(0, end) - place).abs();
        let [near, far] =
            if distance(range.low) < distance(range.high) { [range.low, range.high] } else { [range.high, range.low] };
        (distance(near) <= GRIP).then_some(far)
    };
    if let Some(pointer) = response.hover_pos() {
        let is_on_end = opposite_end(place(pointer)).is_some();
        context.set_cursor_icon(if is_on_end { CursorIcon::ResizeHorizontal } else { CursorIcon::Crosshair });
    }
    // The end that stays is kept as a value of x, because the axis may grow during the drag.
    let mut anchor: Option<f64> = context.data_mut(|data| data.remove_temp(response.id));
    if response.is_pointer_button_down_on() {
        let pressed = context.input(|input| input.pointer.press_origin()).map(place);
        anchor = anchor.or(pressed.map(|place| opposite_end(place).unwrap_or_else(|| layout.x_at(place))));
        anchor.into_iter().for_each(|anchor| _ = context.data_mut(|data| data.insert_temp(response.id, anchor)));
    }
    let pointer = response.interact_pointer_pos().filter(|_| response.dragged() || response.drag_stopped())?;
    Some(Range::of([anchor?, layout.x_at(place(pointer))])).filter(|range| range.span() > 0.0)
}
