//! Splitting a page of the manual into text, code and tables.
//!
//! The Markdown viewer does not wrap the cells of a table, and its code blocks have a button whose icon the fonts lack.
//! So it gets only the text between them.

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

use super::table::{Cell, Emphasis, Table};

pub enum Block {
    /// Markdown without images, and without links to other files.
    Text(String),
    Code {
        text: String,
        is_shell: bool,
    },
    Table(Table),
}

/// For a browser, a page is given without what only starts the desktop program: a paragraph about `cargo`, and the
/// bare command `dripstone`.
pub fn of_page(page: &str, is_browser: bool) -> Vec<Block> {
    let (mut blocks, mut text, mut copied) = (Vec::new(), String::new(), 0);
    let mut events = Parser::new_ext(page, Options::ENABLE_TABLES).into_offset_iter();
    while let Some((event, range)) = events.next() {
        if range.start < copied {
            continue;
        }
        let source = &page[range.clone()];
        let mut inside = |end: TagEnd| {
            events.by_ref().map(|(event, _)| event).take_while(|event| *event != Event::End(end)).collect::<Vec<_>>()
        };
        let (words, block): (&str, Option<Block>) = match event {
            Event::Start(Tag::Paragraph) if is_browser && source.contains("`cargo ") => ("", None),
            Event::Start(Tag::Image { .. }) => ("", None),
            Event::Start(Tag::Link { dest_url, .. }) if !dest_url.starts_with("https:") => (
                source.strip_prefix('[').and_then(|rest| rest.rsplit_once("](")).map_or(source, |(words, _)| words),
                None,
            ),
            Event::Start(Tag::Table(_)) => ("", Some(Block::Table(table(inside(TagEnd::Table))))),
            Event::Start(Tag::CodeBlock(kind)) => {
                let line = |event| if let Event::Text(line) = event { Some(line.to_string()) } else { None };
                let text: String = inside(TagEnd::CodeBlock).into_iter().filter_map(line).collect();
                let is_shell = kind == CodeBlockKind::Fenced("sh".into());
                let is_shown = !(is_browser && is_shell && (text.trim() == "dripstone" || text.contains("cargo ")));
                ("", is_shown.then(|| Block::Code { text: text.trim_end().into(), is_shell }))
            }
            _ => continue,
        };
        text.extend([&page[copied..range.start], words]);
        copied = range.end;
        if let Some(block) = block {
            blocks.extend([Block::Text(std::mem::take(&mut text)), block]);
        }
    }
    blocks.push(Block::Text(text + &page[copied..]));
    blocks.retain(|block| !matches!(block, Block::Text(text) if text.trim().is_empty()));
    blocks
}

fn table(events: Vec<Event>) -> Table {
    let (mut rows, mut row, mut cell) = (Vec::new(), Vec::new(), Cell::new());
    let mut emphasis = Emphasis::None;
    for event in events {
        match event {
            Event::Text(text) | Event::InlineHtml(text) => cell.push((text.to_string(), emphasis)),
            Event::Code(text) => cell.push((text.to_string(), Emphasis::Code)),
            Event::Start(Tag::Strong) => emphasis = Emphasis::Strong,
            Event::Start(Tag::Emphasis) => emphasis = Emphasis::Italic,
            Event::End(TagEnd::Strong | TagEnd::Emphasis) => emphasis = Emphasis::None,
            Event::End(TagEnd::TableCell) => row.push(std::mem::take(&mut cell)),
            Event::End(TagEnd::TableHead | TagEnd::TableRow) => rows.push(std::mem::take(&mut row)),
            _ => {}
        }
    }
    Table::new(rows)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::super::manual::PAGES;
    use super::*;

    fn all_text(page: &str, is_browser: bool) -> String {
        let text = |block: Block| match block {
            Block::Text(text) | Block::Code { text, .. } => text,
            Block::Table(table) => table.rows.concat().concat().into_iter().map(|(text, _)| text).collect(),
        };
        of_page(page, is_browser).into_iter().map(text).collect()
    }

    #[test]
    fn a_table_keeps_its_empty_cells_and_links_become_their_words() {
        let page =
            "See [the `guide`](guide.md#a).\n\n![A picture](a.png)\n\n| a | b |\n|---|---|\n| | `x\\|y` [z](z.md) |\n";
        let [Block::Text(text), Block::Table(table)] = &of_page(page, false)[..] else { panic!("other blocks") };
        assert_eq!(text.trim(), "See the `guide`.");
        let words = |cell: &Cell| cell.iter().map(|(text, _)| text.as_str()).collect::<String>();
        assert_eq!(table.rows.concat().iter().map(words).collect::<Vec<_>>(), ["a", "b", "", "x|y z"]);
    }

    #[test]
    fn the_manual_in_a_browser_never_asks_for_cargo() {
        assert!(all_text(PAGES[0], false).contains("cargo run"));
        for page in PAGES {
            let text = all_text(page, true);
            assert!(!text.contains("cargo") && !text.contains(".md)") && !text.contains("|---"), "{text}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn no_markup_loses_the_paragraphs_around_it(markup in r"(\||\n|---|\[|\]\(|\)|!|`|\*|é| |\| a \|\n\|---\|\n){0,30}") {
            let text = all_text(&format!("First.\n\n{}\n\nLast.", markup.replace("```", "")), false);
            prop_assert!(text.starts_with("First.") && text.ends_with("Last."), "{text}");
        }
    }
}
