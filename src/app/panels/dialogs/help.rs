//! The Help dialogs: the manual, the keyboard shortcuts, and About.

use egui::{Align, Grid, Layout, RichText, ScrollArea, Ui, Vec2, vec2};

use crate::app::menus::{Entry, menus};
use crate::app::state::AppState;
use crate::app::theme;
use crate::app::widgets::{self, buttons};

const PAGES: [&str; 10] = [
    include_str!("../../../../docs/tutorial.md"),
    include_str!("../../../../docs/guide.md"),
    include_str!("../../../../docs/recipes.md"),
    include_str!("../../../../docs/teaching.md"),
    include_str!("../../../../docs/browser.md"),
    include_str!("../../../../docs/laboratory.md"),
    include_str!("../../../../docs/minerals.md"),
    include_str!("../../../../docs/model.md"),
    include_str!("../../../../docs/scenes.md"),
    include_str!("../../../../docs/commands.md"),
];

#[derive(Default)]
pub struct Manual {
    page: usize,
    /// The Markdown of each page that has been shown, converted once.
    converted: [Option<String>; PAGES.len()],
}

impl Manual {
    /// Returns whether the dialog was closed.
    pub fn show(&mut self, ui: &mut Ui) -> bool {
        let (room, is_closed) = heading(ui, "Manual");
        ui.horizontal_top(|ui| {
            ui.allocate_ui_with_layout(vec2(170.0, room.y), Layout::top_down_justified(Align::Min), |ui| {
                for (index, page) in PAGES.iter().enumerate() {
                    let title = page.lines().next().unwrap_or_default().trim_start_matches("# ");
                    ui.selectable_value(&mut self.page, index, title);
                }
            });
            ui.add_space(12.0);
            let page = ScrollArea::vertical().id_salt(self.page).max_height(room.y).min_scrolled_height(room.y);
            let text: &str = self.converted[self.page].get_or_insert_with(|| simplify_markdown(PAGES[self.page]));
            page.auto_shrink(false).show(ui, |ui| {
                ui.set_max_width(ui.available_width() - 14.0);
                ui.with_layout(Layout::top_down(Align::Min), |ui| widgets::markdown(ui, text))
            });
        });
        is_closed
    }
}

/// Removes a page's images and its links to other files. Tables become lists, because cells do not wrap in the window.
fn simplify_markdown(page: &str) -> String {
    let (mut lines, mut fence): (Vec<String>, Option<&str>) = (Vec::new(), None);
    for line in page.lines().filter(|line| !line.starts_with("![")) {
        if fence.is_none_or(|fence| line == fence) && line.starts_with("```") {
            fence = fence.xor(Some(line.trim_end_matches(char::is_alphabetic)));
            lines.push(String::new());
        } else if fence.is_some() {
            // A code block would get a copy button whose icon the fonts lack, so each line becomes inline code.
            lines.push(if line.is_empty() { String::new() } else { format!("```` {line} ````  ") });
        } else if line.starts_with("|---") {
            let heads = lines.pop().unwrap_or_default().replace("**", "");
            lines.push(format!("*{}*\n", heads.trim_start_matches("- ")));
        } else if let Some(row) = line.strip_prefix('|') {
            let cells: Vec<&str> =
                row.trim_end_matches('|').split(" | ").map(str::trim).filter(|cell| !cell.is_empty()).collect();
            lines.push(format!("- {}", cells.join("  ·  ").replace("\\|", "|")));
        } else {
            lines.push(line.into());
        }
    }
    let (mut text, whole) = (String::new(), lines.join("\n"));
    let mut rest: &str = &whole;
    while let Some((before, (address, after))) = rest.split_once("](").and_then(|(a, b)| Some((a, b.split_once(')')?)))
    {
        let (plain, words) = before.rsplit_once('[').unwrap_or((before, ""));
        text += &if address.starts_with("https:") {
            format!("{plain}[{words}]({address})")
        } else {
            format!("{plain}{words}")
        };
        rest = after;
    }
    text + rest
}

/// Sizes a large dialog and adds its heading. Returns the space under the heading, and whether Close was clicked.
fn heading(ui: &mut Ui, title: &str) -> (Vec2, bool) {
    let room = widgets::dialog::set_large(ui, 960.0);
    let row = |ui: &mut Ui| {
        ui.heading(title);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| ui.button("Close").clicked()).inner
    };
    (room, ui.horizontal(row).inner)
}

pub fn keys(ui: &mut Ui, app: &AppState) -> bool {
    let (room, is_closed) = heading(ui, "Keyboard shortcuts");
    let list = |ui: &mut Ui, menu: &Entry| {
        let Entry::Menu(title, _) = menu else { return };
        ui.add_space(6.0);
        widgets::section(ui, title);
        Grid::new(title).min_col_width(84.0).min_row_height(18.0).spacing([8.0, 1.0]).show(ui, |ui| {
            for command in menu.commands() {
                let Some(key) = buttons::key_of(ui, &command) else { continue };
                ui.label(RichText::new(key).color(theme::palette(ui).accent));
                ui.label(command.name_and_help(false).0);
                ui.end_row();
            }
        });
    };
    let has_keys = |menu: &Entry| menu.commands().iter().any(|command| command.shortcut().is_some());
    let keyed: Vec<Entry> = menus(app).into_iter().filter(has_keys).collect();
    ScrollArea::vertical().max_height(room.y).min_scrolled_height(room.y).show(ui, |ui| {
        ui.columns(3, |columns| {
            for menu in &keyed {
                let shortest = columns.iter_mut().min_by(|a, b| a.cursor().top().total_cmp(&b.cursor().top()));
                shortest.into_iter().for_each(|column| list(column, menu));
            }
        });
    });
    is_closed
}

pub fn about(ui: &mut Ui) -> bool {
    widgets::dialog::set_width(ui, 440.0);
    ui.heading(concat!("Dripstone ", env!("CARGO_PKG_VERSION")));
    ui.label(concat!(env!("CARGO_PKG_DESCRIPTION"), "."));
    widgets::markdown(
        ui,
        "The model is that of Riethmüller, von Wolff, Göddeke and Rohde, *Thermodynamically consistent phase-field \
         modeling and numerical simulation for reactive two-phase fluid-solid dynamics*, arXiv:2601.09383.",
    );
    ui.weak("Use it under the MIT licence or the Apache License 2.0, as you choose.");
    widgets::button_row(ui, |ui| ui.button("Close").clicked())
}
