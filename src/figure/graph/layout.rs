//! The lines and labels of a plot at a given size. Positions are in points from its top left corner.

use super::axis::Axis;
use super::{Graph, Ink, Line, Style, Trace};
use crate::figure::Range;
use crate::figure::canvas::TextStyle;

/// The font size of tick labels, and the height of their row under a plot.
pub const LABEL_SIZE: f64 = 11.0;
const LABEL_ROW: f64 = 16.0;

/// The least width of the labels of the y axis. It lines up the plots of a page, unless their labels are very long.
const LABEL_COLUMN: f64 = 40.0;

/// The space between the ends of the x and y axes and the edge of the plot, which keeps their labels inside it.
const PADDING: [f64; 2] = [11.0, 7.0];

/// The space that a tick needs on the x and y axes, without the unit that follows a number on the x axis.
const TICK_ROOM: [f64; 2] = [44.0, 24.0];

/// The opacity of a [`Element::Band`], which has the colour [`Ink::Weak`].
pub const BAND_OPACITY: f64 = 0.16;

type Place = [f64; 2];

#[derive(Clone, Debug, PartialEq)]
pub enum Element {
    Line {
        path: Vec<Place>,
        ink: Ink,
        width: f64,
        is_dashed: bool,
    },
    Dot {
        centre: Place,
        radius: f64,
        ink: Ink,
    },
    /// A faintly shaded rectangle between two corners.
    Band([Place; 2]),
    /// A filled rectangle between two corners.
    Bar([Place; 2], Ink),
    /// Text that is vertically centred on `at`. The fraction `align` of its width, 0, ½ or 1, lies to the left.
    Label {
        text: String,
        at: Place,
        align: f64,
    },
}

pub struct Layout {
    pub axes: [Axis; 2],
    /// The places of the ends of the x and y axes. The y axis runs upwards, so its `low` is the larger number.
    pub ends: [Range; 2],
    /// From the back to the front.
    pub elements: Vec<Element>,
}

impl Layout {
    /// The height that the labels of the x axis add to a plot.
    pub const LABEL_ROW: f64 = LABEL_ROW;

    fn along(&self, axis: usize, share: f64) -> f64 {
        self.ends[axis].low + share * self.ends[axis].span()
    }

    /// The place of a value on the x (0) or y (1) axis.
    pub fn place(&self, axis: usize, value: f64) -> f64 {
        self.along(axis, self.axes[axis].share(value))
    }

    /// The x at a horizontal position, limited to the axis.
    pub fn x_at(&self, place: f64) -> f64 {
        self.axes[0].value_at(((place - self.ends[0].low) / self.ends[0].span()).clamp(0.0, 1.0))
    }

    fn rule(&mut self, path: [Place; 2], ink: Ink) {
        self.elements.push(Element::Line { path: path.into(), ink, width: 1.0, is_dashed: false });
    }

    /// Shades a range of x, down to `bottom`.
    fn band(&mut self, range: Range, bottom: f64) {
        let [from, to] = [range.low, range.high].map(|x| self.along(0, self.axes[0].share(x).clamp(0.0, 1.0)));
        self.elements.push(Element::Band([[from, 0.0], [to, bottom]]));
    }

    /// Draws a fitted line, as far as it stays within the y axis.
    fn fitted_line(&mut self, line: Line, ink: Ink) {
        let coordinates = self.axes.map(|axis| axis.scale.coordinates());
        let place = |x: f64| [(0, x), (1, line.at(x))].map(|(axis, at)| self.along(axis, coordinates[axis].share(at)));
        let [from, to] = [line.covered.low, line.covered.high].map(place);
        let clip = |[x, y]: Place| {
            let within = y.clamp(0.0, (self.ends[1].low + PADDING[1]).max(0.0));
            [if within == y { x } else { x + (within - y) * (to[0] - from[0]) / (to[1] - from[1]) }, within]
        };
        self.elements.push(Element::Line { path: vec![clip(from), clip(to)], ink, width: 1.5, is_dashed: true });
    }

    fn bars(&mut self, trace: &Trace, width: f64) {
        for &[x, y] in trace.points.iter().filter(|[_, y]| *y > 0.0) {
            // A logarithmic axis lacks x = 0, so the first bar begins at its end.
            let [left, right] = [x - 0.5 * width, x + 0.5 * width].map(|x| self.place(0, x).max(self.ends[0].low));
            let corners = [[left + 0.5, self.place(1, y).min(self.ends[1].low - 1.0)], [right - 0.5, self.ends[1].low]];
            self.elements.push(Element::Bar(corners, trace.ink));
        }
    }

    fn trace(&mut self, trace: &Trace) {
        if let Style::Bars(width) = trace.style {
            return self.bars(trace, width);
        }
        let places: Vec<Place> = trace.points.iter().map(|&[x, y]| [self.place(0, x), self.place(1, y)]).collect();
        let (ink, is_dashed) = (trace.ink, trace.style == Style::Dashed);
        let width = if trace.style == Style::Thin { 1.0 } else { 1.8 };
        // A point that the axes cannot show leaves a gap.
        for path in places.split(|[x, y]| !(x + y).is_finite()) {
            match trace.style {
                Style::Points => {
                    self.elements.extend(path.iter().map(|&centre| Element::Dot { centre, radius: 3.5, ink }));
                }
                _ if path.len() > 1 => self.elements.push(Element::Line { path: path.into(), ink, width, is_dashed }),
                _ => {}
            }
        }
    }
}

impl Graph {
    /// Lays out the plot without its heading and legend. With `has_x_labels`, the height includes their row.
    pub fn layout(&self, [width, height]: [f64; 2], has_x_labels: bool) -> Layout {
        let axes = self.axes();
        let text_width = |text: &str| TextStyle::new(LABEL_SIZE, [0; 3]).width(text);
        let tick_room = [TICK_ROOM[0] + text_width(axes[0].unit.name), TICK_ROOM[1]];
        let count = |axis: usize, length: f64| ((length / tick_room[axis]).round() as usize).clamp(2, 8);
        let bottom = height - if has_x_labels { LABEL_ROW } else { 0.0 };
        let mut y_ticks = axes[1].scale.ticks(count(1, bottom));
        if self.traces.iter().any(|trace| matches!(trace.style, Style::Bars(_))) {
            y_ticks.retain(|(count, _)| (count - count.round()).abs() < 1e-6);
        }
        let left = y_ticks.iter().map(|(_, label)| text_width(label) + 4.0).fold(LABEL_COLUMN, f64::max);
        let ends = [
            Range { low: left + 0.5 * PADDING[0], high: (width - PADDING[0]).max(left + PADDING[0]) },
            Range { low: bottom - PADDING[1], high: PADDING[1] },
        ];
        let mut layout = Layout { axes, ends, elements: Vec::new() };
        self.options.fit.into_iter().for_each(|range| layout.band(range, bottom));
        for (tick, text) in y_ticks {
            let y = layout.along(1, axes[1].scale.share(tick));
            layout.rule([[left, y], [width, y]], Ink::Grid);
            layout.elements.push(Element::Label { text, at: [left - 4.0, y], align: 1.0 });
        }
        for (tick, text) in axes[0].scale.ticks(count(0, ends[0].span())).into_iter().filter(|_| has_x_labels) {
            let x = layout.along(0, axes[0].scale.share(tick));
            let text = if tick == 0.0 { text } else { axes[0].unit.append_to(&text) };
            let at = [x.min(width - 0.5 * text_width(&text)), bottom + 0.5 * LABEL_ROW];
            layout.rule([[x, bottom - 3.0], [x, bottom + 1.0]], Ink::Weak);
            layout.elements.push(Element::Label { text, at, align: 0.5 });
        }
        if let Some(x) = self.now.map(|now| layout.place(0, now)).filter(|x| *x >= left) {
            layout.rule([[x, 0.0], [x, bottom]], Ink::Weak);
        }
        // A dashed line of theory would be hidden under a measurement that agrees with it.
        let mut traces: Vec<&Trace> = self.traces.iter().rev().collect();
        traces.sort_by_key(|trace| (trace.style == Style::Points, trace.style == Style::Dashed));
        traces.into_iter().for_each(|trace| layout.trace(trace));
        if let Some((line, main)) = self.fit().zip(self.traces.first()) {
            layout.fitted_line(line, if main.ink == Ink::Text { Ink::Curve(1) } else { Ink::Text });
        }
        layout
    }
}
