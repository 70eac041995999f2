//! Figures as text. Colours come from the terminal's own palette, leaving out the yellow that
//! fades on white and the blue that sinks into black.

use owo_colors::Style;

use super::contexts::nodes;
use super::interrupt::heeding;
use super::line::{Ink, Run};
use super::sheet::{self, Row};
use super::stacked::Derivation;
use super::{Page, listing};
use crate::theory::figure::{Block, Role, Tree};

/// With more parts than this, a derivation reads better in outline.
const MOST_PARTS: usize = 8;
/// So it does if a judgement takes more rows than this.
const MOST_ROWS: usize = 3;

pub fn draw(blocks: &[Block], page: Page) -> String {
    let mut rows = sheet::blocks(blocks, page.width, |root| tree(root, page.width));
    if let Some(Block::Tree(_)) = blocks.last() {
        // Or the view's last line would look like part of the conclusion.
        rows.push(Row::default());
    }
    let mut out = String::new();
    for row in heeding(&rows) {
        let (mut text, mut marks, mut used) = (String::new(), String::new(), 0);
        for (column, line) in &row.cells {
            let gap = " ".repeat(column - used);
            text += &gap;
            marks += &gap;
            for run in line.runs() {
                match page.color {
                    true => text += &style(&run).style(&run.text).to_string(),
                    false => text += &run.text,
                }
                marks += &if run.marked { "‾" } else { " " }.repeat(run.width);
            }
            used = column + line.width();
        }
        out.extend([text.trim_end_matches(' '), "\n"]);
        if !page.color && marks.contains('‾') {
            out.extend([marks.trim_end(), "\n"]);
        }
    }
    out
}

/// Stacked, unless that takes it apart so far that its shape is lost.
fn tree(tree: &Tree, width: usize) -> Vec<Row> {
    let stacked = Derivation::fit(tree, width);
    let parts = stacked.parts.len();
    let readable = parts <= MOST_PARTS
        && 2 * parts < nodes(tree).count()
        && stacked.all(|node| node.conclusion.len() <= MOST_ROWS);
    let rows = readable.then(|| stacked.rows(width));
    rows.filter(|rows| rows.iter().all(|row| row.width() <= width))
        .unwrap_or_else(|| listing::outline(tree, width))
}

fn style(run: &Run) -> Style {
    let plain = Style::new();
    let style = match run.ink {
        Ink::Text(Role::Prose | Role::Code | Role::Notation | Role::Fold { .. }) | Ink::Bar => {
            plain
        }
        Ink::Text(Role::Keyword) | Ink::Heading => plain.bold(),
        Ink::Text(Role::Literal) => plain.green(),
        Ink::Text(Role::Type) => plain.cyan(),
        Ink::Rule => plain.magenta(),
        Ink::Name => plain.magenta().bold(),
        Ink::Failure => plain.red().bold(),
        Ink::Faint => plain.dimmed(),
    };
    if run.marked { style.bold().underline() } else { style }
}
