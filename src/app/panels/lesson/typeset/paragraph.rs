//! Breaking words and formulas into lines that share a baseline.

use egui::{Rect, vec2};

use super::Typeset;

/// The space that every line has above and below its baseline, in points. Taller formulas move their neighbours away.
const LINE: [f32; 2] = [13.0, 4.5];

/// The least distance between the ink of two lines, in points.
const LEADING: f32 = 2.0;

#[derive(Default)]
pub struct Paragraph {
    words: Vec<Word>,
    /// What comes before the next part.
    joint: Joint,
    /// The text for a screen reader.
    pub plain: String,
    pub is_centred: bool,
}

/// Parts that stay on one line, such as a formula and the full stop after it.
struct Word {
    joint: Joint,
    typeset: Typeset,
    link: Option<String>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Joint {
    #[default]
    None,
    /// A space of this width, at which a line may end.
    Space(f32),
    NewLine,
}

/// A paragraph with its lines broken. The origin is its top left corner.
#[derive(Default)]
pub struct Lines {
    pub typeset: Typeset,
    pub links: Vec<(Rect, String)>,
    pub first_baseline: f32,
}

impl Paragraph {
    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    pub fn separate(&mut self, joint: Joint) {
        if self.joint != Joint::NewLine {
            self.joint = joint;
        }
    }

    pub fn add(&mut self, part: Typeset, link: Option<&String>) {
        match (std::mem::take(&mut self.joint), self.words.last_mut()) {
            (Joint::None, Some(word)) => {
                word.typeset.append(part);
                word.link = word.link.take().or(link.cloned());
            }
            (joint, _) => self.words.push(Word { joint, typeset: part, link: link.cloned() }),
        }
    }

    pub fn broken(self, width: f32) -> Lines {
        let (mut lines, mut line) = (Lines::default(), Lines::default());
        for (index, Word { joint, typeset, link }) in self.words.into_iter().enumerate() {
            let end = line.typeset.width;
            // Each word is painted at a whole pixel. Rounding here keeps the errors of two words from adding up.
            let left = match joint {
                _ if index == 0 => 0.0,
                Joint::Space(space) if end + space + typeset.width <= width => (end + space).round(),
                _ => {
                    lines.add(std::mem::take(&mut line), self.is_centred.then_some(width));
                    0.0
                }
            };
            let area = Rect::from_x_y_ranges(left..=left + typeset.width, -LINE[0]..=LINE[1]);
            line.links.extend(link.map(|link| (area, link)));
            line.typeset.put(vec2(left, 0.0), typeset);
        }
        lines.add(line, self.is_centred.then_some(width));
        lines
    }
}

impl Lines {
    /// Adds a line at the bottom. It is centred if the width of the paragraph is given.
    fn add(&mut self, mut line: Self, width: Option<f32>) {
        let typeset = &mut line.typeset;
        typeset.ascent = LINE[0].max(typeset.ascent + 0.5 * LEADING);
        typeset.descent = LINE[1].max(typeset.descent + 0.5 * LEADING);
        let left = width.map_or(0.0, |width| 0.5 * (width - typeset.width).max(0.0));
        let shift = vec2(left, (self.typeset.descent + typeset.ascent).round());
        if self.typeset.descent == 0.0 {
            self.first_baseline = shift.y;
        }
        self.links.extend(line.links.into_iter().map(|(area, link)| (area.translate(shift), link)));
        self.typeset.put(shift, line.typeset);
    }
}
