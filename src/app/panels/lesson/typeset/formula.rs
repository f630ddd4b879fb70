//! The layout of a formula, after the rules of TeX. Lengths that are multiplied by `size` are in ems.

use egui::{Painter, vec2};

use super::{Typeset, strokes};
use crate::app::theme;
use crate::lessons::math::{Class, Columns, Face, FractionSize, Node, classes};

/// The height of a fraction bar and of a minus sign above the baseline, in ems.
const AXIS: f32 = 0.31;

/// Smaller letters cannot be read on a screen, in points.
pub const LEAST_SIZE: f32 = 8.5;

/// A delimiter of the font is tall enough for a formula of this height, in ems.
const LINE_HEIGHT: f32 = 1.3;

#[derive(Clone, Copy)]
pub struct Style<'a> {
    pub painter: &'a Painter,
    pub size: f32,
    pub level: Level,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Level {
    Displayed,
    InText,
    /// Scripts and small fractions, which have no space around their operators.
    Script,
}

impl Style<'_> {
    fn scaled(self, factor: f32, level: Level) -> Self {
        Self { size: (factor * self.size).max(LEAST_SIZE.min(self.size)), level, ..self }
    }

    pub fn typeset(self, node: &Node) -> Typeset {
        match node {
            Node::Symbol(text, class, face) => self.symbol(text, *class, *face),
            Node::Space(width) => Typeset { width: width * self.size, ..Typeset::default() },
            Node::Row(_) => {
                let mut row = Typeset::default();
                self.pieces(node).into_iter().for_each(|piece| row.append(piece));
                row
            }
            Node::Fraction(parts, size) => self.fraction(parts, *size),
            Node::Scripts { base, below, above } => self.scripts(base, below.as_deref(), above.as_deref()),
            Node::Root { degree, radicand } => {
                let (mut whole, root) = (Typeset::default(), strokes::root(self.typeset(radicand), self.size));
                if let Some(degree) = degree {
                    whole.put(vec2(0.0, -0.55 * root.ascent), self.scaled(0.55, Level::Script).typeset(degree));
                    whole.width -= 0.3 * self.size;
                }
                whole.append(root);
                whole
            }
            Node::Accent(accent, base) => strokes::accented(*accent, self.typeset(base), self.size),
            Node::Fenced(delimiters, inside) => self.fenced(*delimiters, self.typeset(inside)),
            Node::Table(rows, columns) => self.table(rows, *columns),
        }
    }

    /// A formula in pieces between which a line may be broken: after a relation or an operator outside brackets.
    pub fn pieces(self, formula: &Node) -> Vec<Typeset> {
        let (items, mut pieces, mut piece) = (formula.items(), Vec::new(), Typeset::default());
        let (mut previous, mut brackets): (Option<Class>, usize) = (None, 0);
        for (item, class) in items.iter().zip(classes(items)) {
            if !matches!(item, Node::Space(_)) {
                piece.width += previous.map_or(0.0, |previous| self.space_between(previous, class));
                if brackets == 0 && matches!(previous, Some(Class::Relation | Class::Binary)) && previous != Some(class)
                {
                    pieces.push(std::mem::take(&mut piece));
                }
                brackets =
                    (brackets + usize::from(class == Class::Open)).saturating_sub(usize::from(class == Class::Close));
                previous = Some(class);
            }
            piece.append(self.typeset(item));
        }
        pieces.push(piece);
        pieces
    }

    fn space_between(self, left: Class, right: Class) -> f32 {
        use Class::*;
        let ems = match (left, right) {
            (Function | Limit | Sum | Integral, Ordinary | Function | Limit | Sum) => 0.15,
            (Ordinary | Close, Function | Limit | Sum | Integral) => 0.15,
            _ if self.level == Level::Script => 0.0,
            (Relation, Relation) | (Open, _) | (_, Close | Punctuation) => 0.0,
            (Relation, _) | (_, Relation) => 0.24,
            (Binary, _) | (_, Binary) => 0.16,
            (Punctuation, _) => 0.17,
            _ => 0.0,
        };
        ems * self.size
    }

    fn symbol(self, text: &str, class: Class, face: Face) -> Typeset {
        let size = self.size
            * match (class, self.level) {
                (Class::Integral, Level::Displayed) => 1.8,
                (Class::Sum, Level::Displayed) => 1.35,
                (Class::Integral, _) => 1.1,
                _ => 1.0,
            };
        let font = if face == Face::Bold { theme::bold(0.95 * size) } else { theme::serif(size, face == Face::Italic) };
        let mut symbol = Typeset::text(self.painter, text, font);
        if face == Face::Italic {
            // The italic correction keeps a slanted letter clear of what follows it.
            symbol.width += if text == "f" || text.starts_with(char::is_uppercase) { 0.08 } else { 0.02 } * size;
        }
        if matches!(class, Class::Sum | Class::Integral) { self.centred_on_axis(symbol) } else { symbol }
    }

    fn centred_on_axis(self, part: Typeset) -> Typeset {
        let mut centred = Typeset::default();
        centred.put(vec2(0.0, 0.5 * (part.ascent - part.descent) - AXIS * self.size), part);
        centred
    }

    fn fraction(self, parts: &[Node; 2], size: FractionSize) -> Typeset {
        let is_large =
            size == FractionSize::Large || (size == FractionSize::Automatic && self.level == Level::Displayed);
        let (style, gap) =
            if is_large { (self.scaled(0.92, Level::InText), 0.2) } else { (self.scaled(0.76, Level::Script), 0.13) };
        let [top, bottom] = parts.each_ref().map(|part| style.typeset(part));
        let (bar, gap, margin) = (-AXIS * self.size, gap * self.size, 0.08 * self.size);
        let width = top.width.max(bottom.width) + 4.0 * margin;
        // These least distances give neighbouring fractions the same baselines.
        let (depth, height) = (top.descent.max(0.14 * style.size), bottom.ascent.max(0.72 * style.size));
        let mut fraction = Typeset { width, ..Typeset::default() };
        fraction.put(vec2(0.5 * (width - top.width), bar - gap - depth), top);
        fraction.put(vec2(0.5 * (width - bottom.width), bar + gap + height), bottom);
        fraction.draw([vec2(margin, bar), vec2(width - margin, bar)]);
        fraction
    }

    fn scripts(self, base: &Node, below: Option<&Node>, above: Option<&Node>) -> Typeset {
        let (class, base, size) = (base.class(), self.typeset(base), self.size);
        let [below, above] = [below, above].map(|script| Some(self.scaled(0.72, Level::Script).typeset(script?)));
        let (end, ascent, descent) = (base.width, base.ascent, base.descent);
        let mut whole = Typeset::default();
        if self.level == Level::Displayed && matches!(class, Class::Sum | Class::Limit) {
            let width = below.iter().chain(&above).map(|limit| limit.width).fold(end, f32::max);
            let under = below.map(|limit| (descent + 0.15 * size + limit.ascent, limit));
            let over = above.map(|limit| (-ascent - 0.15 * size - limit.descent, limit));
            for (y, part) in under.into_iter().chain(over).chain([(0.0, base)]) {
                whole.put(vec2(0.5 * (width - part.width), y), part);
            }
            return whole;
        }
        whole.append(base);
        if let Some(below) = below {
            let least = if above.is_some() { 0.3 } else { 0.2 } * size;
            let drop = least.max(descent - 0.05 * size).max(below.ascent - 0.5 * size);
            // The foot of an integral sign is on the left.
            let tuck = if class == Class::Integral { 0.35 * end } else { 0.0 };
            whole.put(vec2(end - tuck, drop), below);
        }
        if let Some(above) = above {
            let rise = (0.38 * size).max(ascent - 0.38 * size).max(above.descent + 0.2 * size);
            whole.put(vec2(end + 0.02 * size, -rise), above);
        }
        whole.width += 0.04 * size;
        whole
    }

    fn fenced(self, [open, close]: [Option<char>; 2], inside: Typeset) -> Typeset {
        let axis = AXIS * self.size;
        let reach = (inside.ascent - axis).max(inside.descent + axis) + 0.06 * self.size;
        let is_tall = inside.height() > LINE_HEIGHT * self.size;
        let delimiter = |letter: Option<char>| match letter {
            Some(letter) if is_tall => strokes::delimiter(letter, [-axis - reach, reach - axis], self.size),
            Some(letter) => self.symbol(&String::from(letter), Class::Ordinary, Face::Upright),
            None => Typeset::default(),
        };
        let mut whole = Typeset::default();
        [delimiter(open), inside, delimiter(close)].into_iter().for_each(|part| whole.append(part));
        whole
    }

    fn table(self, rows: &[Vec<Node>], columns: Columns) -> Typeset {
        let is_aligned = columns == Columns::Aligned;
        let style = if is_aligned || self.level == Level::Script { self } else { self.scaled(1.0, Level::InText) };
        let cell = |(column, node): (usize, &Node)| match column % 2 {
            // An empty operand gives the sign at the start of the cell its usual space.
            1 if is_aligned => style.typeset(&Node::Row([&[Node::Row(Vec::new())], node.items()].concat())),
            _ => style.typeset(node),
        };
        let rows: Vec<Vec<Typeset>> = rows.iter().map(|cells| cells.iter().enumerate().map(cell).collect()).collect();
        let widest = |column: usize| {
            rows.iter().filter_map(|cells| cells.get(column)).map(|cell| cell.width).fold(0.0, f32::max)
        };
        let widths: Vec<f32> = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(widest).collect();
        let (mut table, mut top) = (Typeset::default(), 0.0);
        for cells in rows {
            let (mut line, mut left) =
                (Typeset { ascent: 0.75 * self.size, descent: 0.2 * self.size, ..Typeset::default() }, 0.0);
            for (column, cell) in cells.into_iter().enumerate() {
                let (share, gap) = match columns {
                    Columns::Centred => (0.5, 0.8),
                    Columns::Aligned if column % 2 == 0 => (1.0, 0.0),
                    Columns::Aligned | Columns::Left => (0.0, 1.0),
                };
                line.put(vec2(left + share * (widths[column] - cell.width), 0.0), cell);
                left += widths[column] + gap * self.size;
            }
            let (baseline, height) = (top + line.ascent, line.height());
            table.put(vec2(0.0, baseline), line);
            top += height + 0.3 * self.size;
        }
        self.centred_on_axis(table)
    }
}
