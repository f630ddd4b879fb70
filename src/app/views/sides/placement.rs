//! Where the card of a side or a port appears.

use egui::{Pos2, Rect, RectAlign, Vec2, pos2, vec2};

/// The size of a typical card. The true size is not used, so that a card stays in place when it gains a row.
const CARD_SIZE: Vec2 = vec2(298.0, 300.0);

/// The distance between a card and the edge of the window.
const INSET: f32 = 4.0;

/// The anchor and the alignment of a card at an edge of the window. It leaves its `segment` visible and covers as
/// little of the `picture` as possible, so it usually lies on the side panel.
pub fn beside_picture(window: Rect, picture: Rect, segment: Rect) -> (Pos2, RectAlign) {
    let window = window.shrink(INSET);
    let top = picture.top().min(window.bottom() - CARD_SIZE.y).max(window.top());
    let places = [
        (pos2(window.right(), top), RectAlign::BOTTOM_END),
        (window.right_bottom(), RectAlign::TOP_END),
        (pos2(window.left(), top), RectAlign::BOTTOM_START),
        (window.left_bottom(), RectAlign::TOP_START),
    ];
    let hidden = |&(anchor, align): &(Pos2, RectAlign)| {
        let card = align.align_rect(&Rect::from_pos(anchor), CARD_SIZE, 0.0);
        let share = |part: Rect| card.intersect(part).size().max(Vec2::ZERO) / part.size().max(Vec2::splat(1.0));
        [picture, segment].map(share).iter().map(|share| share.x * share.y).sum::<f32>()
    };
    places.into_iter().min_by(|a, b| hidden(a).total_cmp(&hidden(b))).unwrap_or(places[0])
}
