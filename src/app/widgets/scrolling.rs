//! Scrolling with a finger and with the keyboard.

use egui::style::ScrollAnimation;
use egui::{Key, Modifiers, ScrollArea, Ui, vec2};

use crate::app::command::Outbox;

/// A finger must move this many points before its direction counts.
const TOUCH_SLOP: f32 = 8.0;

/// An arrow key scrolls by this many points, and a paging key keeps as many in view.
const LINE: f32 = 40.0;

/// What a finger that went down in a scroll area is doing.
#[derive(Clone, Copy, PartialEq)]
enum Gesture {
    Undecided,
    Scrolling,
    UsingControl,
}

/// Shows a vertical scroll area with sliders or plots in it.
///
/// These controls cover most of the area, and act as soon as they are pressed. So that a finger can still scroll, their
/// commands are dropped until it lifts or moves sideways.
pub fn show(ui: &mut Ui, area: ScrollArea, out: &mut Outbox, contents: impl FnOnce(&mut Ui, &mut Outbox)) {
    let first = out.commands.len();
    let shown = area.show(ui, |ui| contents(ui, out));
    let (pointer, is_touch) = ui.input(|input| (input.pointer.clone(), input.any_touches()));
    let key = shown.id.with("gesture");
    let mut gesture: Option<Gesture> = ui.data(|data| data.get_temp(key));
    if let Some((origin, now)) = pointer.press_origin().zip(pointer.latest_pos()) {
        let is_inside = || shown.inner_rect.contains(origin) && ui.ctx().layer_id_at(origin) == Some(ui.layer_id());
        if is_touch && pointer.any_pressed() && is_inside() {
            gesture = Some(Gesture::Undecided);
        }
        let moved = (now - origin).abs();
        if gesture == Some(Gesture::Undecided) && moved.max_elem() > TOUCH_SLOP {
            gesture = Some(if moved.y > moved.x { Gesture::Scrolling } else { Gesture::UsingControl });
        }
    }
    if gesture == Some(Gesture::Scrolling) || (gesture == Some(Gesture::Undecided) && pointer.any_down()) {
        out.commands.truncate(first);
    }
    if gesture == Some(Gesture::Scrolling) && pointer.any_down() {
        // egui gives this id to the background of a scroll area.
        ui.ctx().set_dragged_id(shown.id.with("area"));
    }
    ui.data_mut(|data| match gesture.filter(|_| pointer.any_down()) {
        Some(gesture) => _ = data.insert_temp(key, gesture),
        None => data.remove::<Gesture>(key),
    });
}

/// Lets the paging keys move a scroll area. Call it inside the area, after adding the contents.
///
/// The area must not be animated, or a key that is pressed twice in quick succession moves it only once.
pub fn follow_keys(ui: &Ui) {
    let (page, whole) = (ui.clip_rect().height() - LINE, ui.min_rect().height());
    let (plain, shift) = (Modifiers::NONE, Modifiers::SHIFT);
    let mut keys = vec![
        (plain, Key::PageDown, page),
        (plain, Key::PageUp, -page),
        (plain, Key::End, whole),
        (plain, Key::Home, -whole),
    ];
    // A control with the keyboard focus needs these keys itself.
    if ui.memory(|memory| memory.focused().is_none()) {
        keys.extend([(shift, Key::Space, -page), (plain, Key::Space, page)]);
        keys.extend([(plain, Key::ArrowDown, LINE), (plain, Key::ArrowUp, -LINE)]);
    }
    let distance = |(modifiers, key, step): (Modifiers, Key, f32)| {
        step * ui.input_mut(|input| input.count_and_consume_key(modifiers, key)) as f32
    };
    let down: f32 = keys.into_iter().map(distance).sum();
    if down != 0.0 {
        ui.scroll_with_delta_animation(vec2(0.0, -down), ScrollAnimation::none());
    }
}
