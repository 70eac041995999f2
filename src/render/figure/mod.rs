//! Draws a view's [`Figure`]: as text for a terminal, or as LaTeX, SVG or HTML.
//!
//! Layout is done once, on a grid of character cells: [`stacked`] and [`listing`] place trees and
//! traces, and [`table`] places tables. The four formats then only differ in how they ink a cell.
//!
//! Invariants: no row is wider than its page, and the user's text reaches a format only as a
//! [`Line`], which holds no control character.

mod contexts;
mod html;
mod interrupt;
mod latex;
mod line;
mod listing;
mod sheet;
mod stacked;
mod svg;
mod table;
mod terminal;
#[cfg(test)]
mod tests;
mod textbook;
mod wrap;
mod written;

use std::path::Path;

pub use self::interrupt::unless_interrupted;
use self::line::{Ink, Line};
use crate::theory::figure::{Block, Ending, Figure, Role};

/// A page narrower than this is taken to be this wide.
const NARROWEST: usize = 20;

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
    /// What `#check` reads.
    Written,
}

impl Format {
    pub fn of(path: &Path) -> Option<Format> {
        match &*path.extension()?.to_str()?.to_ascii_lowercase() {
            "tex" => Some(Format::Latex),
            "svg" => Some(Format::Svg),
            "html" => Some(Format::Html),
            "deriv" => Some(Format::Written),
            _ => None,
        }
    }
}

/// Each line ends with a line break. The figure's ending is the caller's to print.
pub fn text(blocks: &[Block], page: Page) -> String {
    terminal::draw(blocks, Page { width: page.width.max(NARROWEST), ..page })
}

/// The whole of a file. `title` is the phrase that asked for it.
pub fn export(figure: &Figure, title: &str, format: Format) -> String {
    let title = title.lines().map(str::trim).collect::<Vec<_>>().join(" ");
    if format == Format::Written {
        return written::draw(&title, &figure.blocks);
    }
    let code = Ink::Text(Role::Code);
    let ending = match &figure.ending {
        Ending::Conclusion(text) => text.lines().map(|line| Line::of(code, line)).collect(),
        Ending::Refusal { headline, label, .. } => format!("Error: {headline}\n{label}")
            .lines()
            .map(|line| Line::of(Ink::Failure, line))
            .collect(),
    };
    Document { title: Some(Line::of(code, &title)), blocks: &figure.blocks, ending }.draw(format)
}

/// As [`export`], with no caption and no last line.
pub fn export_bare(blocks: &[Block], format: Format) -> String {
    Document { title: None, blocks, ending: Vec::new() }.draw(format)
}

/// What goes in a file.
struct Document<'a> {
    title: Option<Line>,
    blocks: &'a [Block],
    ending: Vec<Line>,
}

impl Document<'_> {
    fn draw(self, format: Format) -> String {
        let respelt = || self.blocks.iter().map(textbook::respell).collect::<Vec<_>>();
        match format {
            Format::Latex => latex::draw(&Document { blocks: &respelt(), ..self }),
            Format::Svg => svg::draw(&Document { blocks: &respelt(), ..self }),
            Format::Html => html::draw(&self),
            Format::Written => written::draw("", self.blocks),
        }
    }

    /// What a browser calls its tab.
    fn name(&self) -> String {
        self.title.as_ref().map_or("Figure".into(), Line::to_string)
    }
}
