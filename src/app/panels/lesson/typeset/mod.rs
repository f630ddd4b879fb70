//! Typesetting with boxes, as in TeX: formulas, and paragraphs that contain them.

mod formula;
mod paragraph;
mod picture;
mod prose;
mod strokes;

pub use prose::{button, show};

use std::sync::Arc;

use egui::{Color32, FontId, Galley, Painter, Pos2, Shape, Stroke, Vec2, vec2};

/// Letters and lines that are ready to paint. Positions are relative to the left end of the baseline, with y down.
#[derive(Clone, Default)]
pub struct Typeset {
    letters: Vec<(Vec2, Arc<Galley>)>,
    lines: Vec<Vec<Vec2>>,
    pub width: f32,
    /// How far the ink reaches above the baseline.
    pub ascent: f32,
    /// How far the ink reaches below the baseline.
    pub descent: f32,
}

impl Typeset {
    fn text(painter: &Painter, text: &str, font: FontId) -> Self {
        Self::of_galley(painter.layout_no_wrap(text.into(), font, Color32::PLACEHOLDER))
    }

    fn of_galley(galley: Arc<Galley>) -> Self {
        let baseline = galley.rows.first().and_then(|row| Some(row.pos.y + row.glyphs.first()?.pos.y)).unwrap_or(0.0);
        let ink = galley.mesh_bounds;
        let (ascent, descent) =
            if ink.is_positive() { (baseline - ink.top(), ink.bottom() - baseline) } else { (0.0, 0.0) };
        // The size of a galley is rounded, which would space the letters of a formula unevenly.
        let width = galley.rows.iter().flat_map(|row| &row.glyphs).map(|glyph| glyph.advance_width).sum();
        Self { width, ascent, descent, letters: vec![(vec2(0.0, -baseline), galley)], lines: Vec::new() }
    }

    fn height(&self) -> f32 {
        self.ascent + self.descent
    }

    /// Adds a part, with its origin at `shift`.
    fn put(&mut self, shift: Vec2, part: Self) {
        self.width = self.width.max(shift.x + part.width);
        self.ascent = self.ascent.max(part.ascent - shift.y);
        self.descent = self.descent.max(part.descent + shift.y);
        self.letters.extend(part.letters.into_iter().map(|(place, letter)| (place + shift, letter)));
        self.lines.extend(part.lines.into_iter().map(|line| line.into_iter().map(|point| point + shift).collect()));
    }

    fn append(&mut self, part: Self) {
        let end = self.width + part.width;
        self.put(vec2(self.width, 0.0), part);
        self.width = end;
    }

    fn draw(&mut self, line: impl IntoIterator<Item = Vec2>) {
        let line: Vec<Vec2> = line.into_iter().collect();
        for point in &line {
            (self.ascent, self.descent) = (self.ascent.max(-point.y), self.descent.max(point.y));
        }
        self.lines.push(line);
    }

    pub fn paint(&self, painter: &Painter, origin: Pos2, colour: Color32) {
        self.letters.iter().for_each(|(place, letter)| painter.galley(origin + *place, Arc::clone(letter), colour));
        let stroke = Stroke::new(1.0, colour);
        for line in &self.lines {
            let mut points: Vec<Pos2> = line.iter().map(|point| origin + *point).collect();
            // A horizontal or vertical line is sharp only in the middle of a row of pixels.
            for (index, pair) in line.windows(2).enumerate() {
                for axis in (0..2).filter(|&axis| pair[0][axis] == pair[1][axis]) {
                    let centred = painter.round_to_pixel_center(points[index][axis]);
                    (points[index][axis], points[index + 1][axis]) = (centred, centred);
                }
            }
            painter.add(Shape::line(points, stroke));
        }
    }
}
