//! Figures as SVG: programs in a typewriter font, mathematics in a book face, and bars as lines.
//!
//! The grid of cells gives each piece of text its place. A cell is as wide as a typewriter's
//! character, and the book face is narrower, so the picture holds whatever fonts the reader has.

use unicode_normalization::UnicodeNormalization;

use super::Document;
use super::html::escape;
use super::line::{Ink, Line, Run, is_subscript};
use super::sheet::{self, Row};
use super::stacked::Derivation;
use crate::theory::figure::Role;

const COLUMNS: usize = 120;
/// The size of a cell, in pixels. A monospaced character is 0.6 of its font's size wide.
const CELL_WIDTH: usize = 8;
const CELL_HEIGHT: usize = 20;
/// The height of a row that has only bars and their labels.
const BAR_HEIGHT: usize = 8;
const MARGIN: usize = 16;

const STYLE: &str = "\
text { font: 15px 'Latin Modern Math', 'STIX Two Text', 'Times New Roman', Times, serif; white-space: pre }
line { stroke: black; stroke-width: .8 }
.code { font: 13.3px Menlo, Consolas, 'DejaVu Sans Mono', monospace }
.keyword, .heading { font-weight: bold }
.index { font-size: 70% }
.variable { font-style: italic }
.rule { font-size: 13px; font-variant: small-caps }
.failure { fill: #b3261e }
.faint { fill: #666 }
.guide { stroke: #aaa }
.marked { fill: #0b4f9e; text-decoration: underline; text-underline-offset: 3px }
";

pub fn draw(document: &Document) -> String {
    let mut rows = Row::preamble(document.title.as_slice(), COLUMNS);
    rows.extend(sheet::blocks(document.blocks, COLUMNS, |tree| {
        Derivation::fit_or_shrink(tree, COLUMNS).rows(COLUMNS)
    }));
    rows.extend(document.ending.first().map(|_| Row::default()));
    rows.extend(document.ending.iter().flat_map(|line| Row::paragraph(line, 0, COLUMNS)));

    let (mut body, mut top) = (String::new(), MARGIN);
    for row in &rows {
        let is_bar = |line: &Line| line.runs().all(|run| run.ink == Ink::Bar);
        let is_label = |at: usize| at > 0 && is_bar(&row.cells[at - 1].1);
        let is_thin = (0..row.cells.len()).all(|at| is_label(at) || is_bar(&row.cells[at].1));
        let height = if is_thin && !row.cells.is_empty() { BAR_HEIGHT } else { CELL_HEIGHT };
        for (at, (column, line)) in row.cells.iter().enumerate() {
            // The arrow that leads a step is wider than its cell.
            let is_centered = row.is_centered && !is_label(at) || line.to_string() == "→";
            body += &cell(line, MARGIN + column * CELL_WIDTH, top + height / 2, is_centered);
        }
        top += height;
    }
    let width = rows.iter().map(Row::width).max().unwrap_or(0) * CELL_WIDTH + 2 * MARGIN;
    let (height, title) = (top + MARGIN, escape(&document.name()));
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\" xml:space=\"preserve\">\n\
         <title>{title}</title>\n<style>\n{STYLE}</style>\n\
         <rect width=\"{width}\" height=\"{height}\" fill=\"white\"/>\n{body}</svg>\n"
    )
}

/// `middle` is halfway down its row.
fn cell(line: &Line, left: usize, middle: usize, is_centered: bool) -> String {
    let (text, width) = (line.to_string(), line.width() * CELL_WIDTH);
    if line.runs().all(|run| run.ink == Ink::Bar) {
        let style = if text.starts_with('┄') { " stroke-dasharray=\"2 3\"" } else { "" };
        let right = left + width;
        return format!(
            "<line x1=\"{left}\" x2=\"{right}\" y1=\"{middle}.5\" y2=\"{middle}.5\"{style}/>\n"
        );
    }
    if line.runs().all(|run| run.ink == Ink::Faint) && text.chars().all(|c| "│ ".contains(c)) {
        let (top, bottom) = (middle - CELL_HEIGHT / 2, middle + CELL_HEIGHT / 2);
        let guides = text.chars().enumerate().filter(|(_, c)| *c == '│').map(|(at, _)| {
            let x = left + at * CELL_WIDTH + CELL_WIDTH / 2;
            format!("<line class=\"guide\" x1=\"{x}\" x2=\"{x}\" y1=\"{top}\" y2=\"{bottom}\"/>\n")
        });
        return guides.collect();
    }
    let (x, anchor) =
        if is_centered { (left + width / 2, " text-anchor=\"middle\"") } else { (left, "") };
    let spans: String = line.runs().map(|run| span(&run)).collect();
    format!("<text x=\"{x}\" y=\"{}\"{anchor}>{spans}</text>\n", middle + CELL_HEIGHT / 4)
}

fn span(run: &Run) -> String {
    let class = match run.ink {
        Ink::Text(Role::Code | Role::Literal | Role::Fold { .. }) => "code",
        Ink::Text(Role::Keyword) => "code keyword",
        Ink::Text(Role::Prose | Role::Notation | Role::Type) | Ink::Name | Ink::Bar => "",
        // Small capitals would turn δ into Δ.
        Ink::Rule if run.text.contains(|c| ('α'..='ω').contains(&c)) => "",
        ink => ink.class().unwrap_or_default(),
    };
    let text: String = match run.ink {
        Ink::Text(Role::Type | Role::Notation) | Ink::Name => run
            .words()
            .map(|(word, is_variable)| {
                tspan(if is_variable { "variable" } else { "" }, lowered(&word))
            })
            .collect(),
        Ink::Text(Role::Prose) => lowered(&run.text),
        _ => escape(&run.text),
    };
    tspan(if run.marked { "marked" } else { "" }, tspan(class, text))
}

/// Book faces seldom have subscripts, so plain characters are moved down. The empty one after them
/// goes back up.
fn lowered(text: &str) -> String {
    let characters: Vec<char> = text.chars().collect();
    let parts = characters.chunk_by(|a, b| is_subscript(*a) == is_subscript(*b)).map(|part| {
        if !is_subscript(part[0]) {
            return escape(&String::from_iter(part));
        }
        let plain = escape(&part.iter().copied().nfkd().collect::<String>());
        format!("<tspan class=\"index\" dy=\"3\">{plain}</tspan><tspan dy=\"-3\">&#8203;</tspan>")
    });
    parts.collect()
}

fn tspan(class: &str, inside: String) -> String {
    if class.is_empty() { inside } else { format!("<tspan class=\"{class}\">{inside}</tspan>") }
}
