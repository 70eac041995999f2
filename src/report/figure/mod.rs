//! Draws a view's [`Figure`]: as text for a terminal, or as LaTeX, SVG or HTML.

use std::path::Path;

use crate::stack::deeper;
use crate::theory::figure::{Block, Figure, Text, Tree};

/// Where a view is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Page {
    /// In columns.
    pub width: usize,
    pub color: bool,
}

impl Default for Page {
    fn default() -> Page {
        Page { width: 80, color: false }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Latex,
    Svg,
    Html,
}

impl Format {
    pub fn of(path: &Path) -> Option<Format> {
        match &*path.extension()?.to_str()?.to_ascii_lowercase() {
            "tex" => Some(Format::Latex),
            "svg" => Some(Format::Svg),
            "html" => Some(Format::Html),
            _ => None,
        }
    }
}

/// Each line ends with a line break.
pub fn text(blocks: &[Block], _page: Page) -> String {
    let mut out = String::new();
    for block in blocks {
        match block {
            Block::Heading(title) => out += &format!("{title}\n"),
            Block::Paragraph(text) => out += &format!("{text}\n"),
            Block::Tree(tree) => outline(tree, 0, &mut out),
            Block::Trace(steps) => {
                for step in steps {
                    let indent = "  ".repeat(step.depth);
                    out += &format!("{indent}{} {}  {}\n", step.lead, step.body, step.rule);
                    step.details.iter().for_each(|line| out += &format!("{indent}    {line}\n"));
                }
            }
            Block::Table(table) => {
                for row in [&table.header].into_iter().chain(&table.rows) {
                    out += &(row.iter().map(Text::to_string).collect::<Vec<_>>().join("  ") + "\n");
                }
            }
        }
    }
    out
}

fn outline(tree: &Tree, depth: usize, out: &mut String) {
    let context = tree.context.as_ref().map(|it| Text::list(it.entries.clone()).notation(" ⊢ "));
    let (context, conditions) = (context.unwrap_or_default(), Text::list(tree.conditions.clone()));
    let indent = "  ".repeat(depth);
    *out += &format!("{indent}{context}{}  {} {conditions}\n", tree.judgement, tree.rule);
    tree.premises.iter().for_each(|premise| deeper(|| outline(premise, depth + 1, out)));
}

/// The whole of a file. `title` is the phrase that asked for it.
pub fn export(figure: &Figure, title: &str, format: Format) -> String {
    let text = format!("{title}\n{}", text(&figure.blocks, Page::default()));
    let escaped = text.replace('&', "&amp;").replace('<', "&lt;");
    match format {
        Format::Latex => text.lines().map(|line| format!("% {line}\n")).collect(),
        Format::Svg => {
            format!("<svg xmlns=\"http://www.w3.org/2000/svg\"><text>{escaped}</text></svg>\n")
        }
        Format::Html => format!("<!doctype html><meta charset=utf-8><pre>{escaped}</pre>\n"),
    }
}
