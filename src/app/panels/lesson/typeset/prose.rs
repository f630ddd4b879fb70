//! The text of a lesson: Markdown with formulas and pictures.
//!
//! The Markdown viewer of the manual aligns the parts of a line at their bottom, so it cannot put a formula on the
//! baseline of the text.

use std::sync::Arc;

use egui::text::LayoutJob;
use egui::{
    Color32, CursorIcon, FontId, OpenUrl, Painter, Response, Role, Sense, Stroke, TextFormat, Ui, WidgetInfo, vec2,
};
use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

use super::formula::{LEAST_SIZE, Level, Style};
use super::paragraph::{Joint, Lines, Paragraph};
use super::{Typeset, picture};
use crate::app::theme::{self, Palette};
use crate::lessons::math::Node;
use crate::lessons::{Filled, Illustration, Inset};

const TEXT_SIZE: f32 = 14.0;

/// The serif font has smaller letters than the font of the text.
const FORMULA_SIZE: f32 = 14.5;

/// In points, as are the two lengths after it.
const SPACE: f32 = 4.0;
const INDENT: f32 = 18.0;
const PARAGRAPH_GAP: f32 = 8.0;

enum Block {
    /// A paragraph, or the cells of a row of a table.
    Text {
        cells: Vec<Paragraph>,
        indent: f32,
        marker: String,
        gap: f32,
    },
    Picture(Arc<Illustration>),
}

/// Turns the events of the Markdown parser into blocks.
struct Builder<'a> {
    painter: &'a Painter,
    palette: &'a Palette,
    text: &'a Filled,
    width: f32,
    /// Whether displayed formulas and pictures must stay within the paragraph.
    is_one_paragraph: bool,
    blocks: Vec<Block>,
    paragraph: Paragraph,
    cells: Vec<Paragraph>,
    /// The tags that have begun and not ended.
    open: Vec<TagEnd>,
    /// For each open list, the number of its next item if it is numbered.
    lists: Vec<Option<u64>>,
    marker: String,
    link: Option<String>,
}

pub fn show(ui: &mut Ui, text: &Filled) {
    let mut builder = Builder::new(ui, text, ui.available_width());
    Parser::new_ext(&text.markdown, Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH)
        .for_each(|event| builder.event(event));
    builder.end_paragraph();
    let blocks = builder.blocks;
    ui.vertical(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        for (index, block) in blocks.into_iter().enumerate() {
            let gap = if let Block::Text { gap, .. } = block { gap } else { PARAGRAPH_GAP };
            ui.add_space(if index > 0 { gap } else { 0.0 });
            match block {
                Block::Text { cells, indent, marker, .. } => show_row(ui, cells, indent, &marker),
                Block::Picture(illustration) => picture::show(ui, &illustration),
            }
        }
    });
}

/// A button whose text may contain formulas, but no Markdown.
pub fn button(ui: &mut Ui, text: &Filled) -> Response {
    let padding = ui.spacing().button_padding;
    let width = ui.available_width() - 2.0 * padding.x;
    let mut builder = Builder::new(ui, text, width);
    builder.is_one_paragraph = true;
    builder.words(&text.markdown, false);
    let (name, typeset) = (builder.paragraph.plain.trim().to_owned(), builder.paragraph.broken(width).typeset);
    let height = (typeset.descent + 2.0 * padding.y).max(ui.spacing().interact_size.y);
    let (rect, response) = ui.allocate_exact_size(vec2(typeset.width + 2.0 * padding.x, height), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, ui.is_enabled(), &name));
    let visuals = ui.style().interact(&response);
    ui.painter().rect_filled(rect, visuals.corner_radius, visuals.weak_bg_fill);
    let corner = rect.min + vec2(padding.x, (0.5 * (height - typeset.descent)).round());
    typeset.paint(ui.painter(), corner, visuals.text_color());
    response
}

fn show_row(ui: &mut Ui, cells: Vec<Paragraph>, indent: f32, marker: &str) {
    let (width, colour) = (ui.available_width(), theme::palette(ui).text);
    let column = (width - indent) / cells.len() as f32;
    let plain = cells.iter().map(|cell| cell.plain.trim()).collect::<Vec<_>>().join(", ");
    let room = if cells.len() > 1 { column - 2.0 * SPACE } else { column };
    let cells: Vec<Lines> = cells.into_iter().map(|cell| cell.broken(room)).collect();
    let height = cells.iter().map(|cell| cell.typeset.descent).fold(0.0, f32::max);
    let (rect, response) = ui.allocate_exact_size(vec2(width, height), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, &plain));
    let marker = Typeset::text(ui.painter(), marker, FontId::proportional(TEXT_SIZE));
    let baseline = cells.first().map_or(0.0, |cell| cell.first_baseline);
    marker.paint(ui.painter(), rect.min + vec2(indent - marker.width - SPACE, baseline), colour);
    for (index, Lines { typeset, links, .. }) in cells.into_iter().enumerate() {
        let corner = rect.min + vec2(indent + index as f32 * column, 0.0);
        typeset.paint(ui.painter(), corner, colour);
        for (number, (area, url)) in links.into_iter().enumerate() {
            let word = ui.interact(area.translate(corner.to_vec2()), response.id.with((index, number)), Sense::click());
            word.widget_info(|| WidgetInfo::labeled(Role::Link, true, &url));
            if word.on_hover_cursor(CursorIcon::PointingHand).on_hover_text(&url).clicked() {
                ui.ctx().open_url(OpenUrl::new_tab(url));
            }
        }
    }
}

impl<'a> Builder<'a> {
    fn new(ui: &'a Ui, text: &'a Filled, width: f32) -> Self {
        Self {
            painter: ui.painter(),
            palette: theme::palette(ui),
            text,
            width,
            is_one_paragraph: false,
            blocks: Vec::new(),
            paragraph: Paragraph::default(),
            cells: Vec::new(),
            open: Vec::new(),
            lists: Vec::new(),
            marker: String::new(),
            link: None,
        }
    }

    fn event(&mut self, event: Event) {
        match event {
            Event::Start(tag) => self.begin(&tag),
            Event::End(tag) => self.end(tag),
            Event::Text(text) if self.open.contains(&TagEnd::CodeBlock) => {
                for line in text.lines() {
                    self.words(line, true);
                    self.paragraph.separate(Joint::NewLine);
                }
            }
            Event::Text(text) | Event::Html(text) | Event::InlineHtml(text) => self.words(&text, false),
            Event::Code(text) => self.words(&text, true),
            Event::SoftBreak => self.words(" ", false),
            Event::HardBreak => self.paragraph.separate(Joint::NewLine),
            _ => {}
        }
    }

    fn begin(&mut self, tag: &Tag) {
        match tag {
            Tag::List(first) => {
                self.end_paragraph();
                self.lists.push(*first);
            }
            Tag::Item => {
                let number = self.lists.last_mut().and_then(|next| next.replace((*next)? + 1));
                self.marker = number.map_or("•".into(), |number| format!("{number}."));
            }
            // A lesson may come from anyone, so its links lead only to web pages and mail.
            Tag::Link { dest_url, .. }
                if ["https:", "http:", "mailto:"].iter().any(|scheme| dest_url.starts_with(scheme)) =>
            {
                self.link = Some(dest_url.to_string());
            }
            _ => {}
        }
        self.open.push(tag.to_end());
    }

    fn end(&mut self, tag: TagEnd) {
        match tag {
            TagEnd::Emphasis | TagEnd::Strong | TagEnd::Strikethrough | TagEnd::Image => {}
            TagEnd::Link => self.link = None,
            TagEnd::TableCell => self.cells.push(std::mem::take(&mut self.paragraph)),
            TagEnd::List(_) => _ = self.lists.pop(),
            _ => self.end_paragraph(),
        }
        self.open.pop();
    }

    fn indent(&self) -> f32 {
        let quotes = self.open.iter().filter(|tag| matches!(tag, TagEnd::BlockQuote(_))).count();
        (INDENT * (self.lists.len() + quotes) as f32).min(0.5 * self.width)
    }

    fn end_paragraph(&mut self) {
        let paragraph = std::mem::take(&mut self.paragraph);
        self.cells.extend((!paragraph.is_empty()).then_some(paragraph));
        if !self.cells.is_empty() {
            let is_close = !self.marker.is_empty() || self.open.contains(&TagEnd::TableRow);
            let gap = if is_close { 0.4 * PARAGRAPH_GAP } else { PARAGRAPH_GAP };
            let (cells, marker) = (std::mem::take(&mut self.cells), std::mem::take(&mut self.marker));
            self.blocks.push(Block::Text { cells, indent: self.indent(), marker, gap });
        }
    }

    fn words(&mut self, text: &str, is_code: bool) {
        // A no-break space joins its neighbours.
        let is_space = |letter: char| letter.is_whitespace() && !"\u{a0}\u{202f}".contains(letter);
        let (filled, mut word) = (self.text, String::new());
        for letter in text.chars() {
            let inset = filled.inset(letter);
            if inset.is_none() && !is_space(letter) {
                word.push(letter);
                continue;
            }
            self.word(&std::mem::take(&mut word), is_code);
            if let Some(inset) = inset {
                self.inset(inset);
            } else {
                self.paragraph.separate(Joint::Space(SPACE));
                self.paragraph.plain.push(' ');
            }
        }
        self.word(&word, is_code);
    }

    fn word(&mut self, word: &str, is_code: bool) {
        if word.is_empty() {
            return;
        }
        let is_heading = self.open.iter().any(|tag| matches!(tag, TagEnd::Heading(_) | TagEnd::TableHead));
        let is_accented = self.open.contains(&TagEnd::Strong) || self.link.is_some();
        let line = |is_drawn: bool, colour: Color32| if is_drawn { Stroke::new(1.0, colour) } else { Stroke::NONE };
        let format = TextFormat {
            font_id: match () {
                () if is_code => FontId::monospace(TEXT_SIZE - 1.0),
                () if is_heading => theme::bold(TEXT_SIZE),
                () => FontId::proportional(TEXT_SIZE),
            },
            color: if is_accented { self.palette.accent } else { Color32::PLACEHOLDER },
            italics: self.open.contains(&TagEnd::Emphasis),
            underline: line(self.link.is_some(), self.palette.accent),
            strikethrough: line(self.open.contains(&TagEnd::Strikethrough), self.palette.text),
            ..TextFormat::default()
        };
        let typeset = Typeset::of_galley(self.painter.layout_job(LayoutJob::single_section(word.into(), format)));
        if typeset.width > self.width - self.indent() && word.chars().nth(1).is_some() {
            // A long address, or a sentence in a script without spaces, may be broken anywhere.
            for letter in word.chars() {
                self.word(&String::from(letter), is_code);
                self.paragraph.separate(Joint::Space(0.0));
            }
            return;
        }
        self.paragraph.plain += word;
        // Slanted letters lean into the space after them.
        let lean = if self.open.contains(&TagEnd::Emphasis) { 0.4 * SPACE } else { 0.0 };
        let typeset = Typeset { width: typeset.width + lean, ..typeset };
        self.paragraph.add(typeset, self.link.as_ref());
    }

    fn inset(&mut self, inset: &Inset) {
        let may_break = !self.is_one_paragraph && !self.open.contains(&TagEnd::TableCell);
        match inset {
            Inset::Math { formula, is_displayed: true } if may_break => {
                self.end_paragraph();
                self.paragraph.is_centred = true;
                self.formula(formula, Level::Displayed);
                self.end_paragraph();
            }
            Inset::Math { formula, .. } => self.formula(formula, Level::InText),
            Inset::Picture(picture) if may_break => {
                self.end_paragraph();
                self.blocks.push(Block::Picture(Arc::clone(picture)));
            }
            Inset::Picture(picture) => self.word(&picture.description, false),
        }
    }

    fn formula(&mut self, formula: &Node, level: Level) {
        let pieces = |size: f32| Style { painter: self.painter, size, level }.pieces(formula);
        let usual = pieces(FORMULA_SIZE);
        // A piece that is wider than the column is set smaller, down to what can still be read.
        let fit = (self.width - self.indent()) / usual.iter().map(|piece| piece.width).fold(1.0, f32::max);
        let pieces = if fit < 1.0 { pieces((FORMULA_SIZE * fit).floor().max(LEAST_SIZE)) } else { usual };
        for (index, piece) in pieces.into_iter().enumerate() {
            if index > 0 {
                self.paragraph.separate(Joint::Space(0.0));
            }
            self.paragraph.add(piece, self.link.as_ref());
        }
        self.paragraph.plain += &formula.plain();
    }
}
