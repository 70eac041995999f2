//! Figures as SVG: the grid of cells, with bars drawn as lines.
//!
//! Each piece of text is told its length, so the picture holds whatever font the reader has.

use super::Document;
use super::html::escape;
use super::line::{Ink, Line};
use super::sheet::{self, Row};
use super::stacked::Derivation;

const COLUMNS: usize = 120;
/// The size of a cell, in pixels. A monospaced character is 0.6 of its font's size wide.
const CELL_WIDTH: usize = 9;
const CELL_HEIGHT: usize = 20;
const MARGIN: usize = 16;

const STYLE: &str = "\
text { font: 15px 'DejaVu Sans Mono', Menlo, Consolas, monospace; fill: #1f2328; white-space: pre }
line { stroke: #1f2328 }
.keyword, .heading, .name, .failure { font-weight: bold }
.literal { fill: #1a7f37 }
.type { fill: #0b62a4 }
.rule, .name { fill: #8a3fb5 }
.failure { fill: #cf222e }
.faint { fill: #6e7781 }
";

pub fn draw(document: &Document) -> String {
    let mut rows = sheet::blocks(document.blocks, COLUMNS, |tree| {
        Derivation::fit_or_shrink(tree, COLUMNS).rows(COLUMNS)
    });
    rows.push(Row::default());
    rows.extend(document.ending.iter().flat_map(|line| Row::paragraph(line, 0, COLUMNS)));

    let width = rows.iter().map(Row::width).max().unwrap_or(0) * CELL_WIDTH + 2 * MARGIN;
    let height = rows.len() * CELL_HEIGHT + 2 * MARGIN;
    let title = escape(&document.title.to_string());
    let mut out = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\" xml:space=\"preserve\">\n\
         <title>{title}</title>\n<style>\n{STYLE}</style>\n\
         <rect width=\"{width}\" height=\"{height}\" fill=\"white\"/>\n"
    );
    for (at, row) in rows.iter().enumerate() {
        for (column, line) in &row.cells {
            out += &cell(line, MARGIN + column * CELL_WIDTH, MARGIN + at * CELL_HEIGHT);
        }
    }
    out + "</svg>\n"
}

fn cell(line: &Line, left: usize, top: usize) -> String {
    let (mut shapes, mut spans, mut x) = (String::new(), String::new(), left);
    for run in line.runs() {
        let width = run.width * CELL_WIDTH;
        let stroke = |y: usize, style: &str| {
            format!("<line x1=\"{x}\" x2=\"{}\" y1=\"{y}.5\" y2=\"{y}.5\"{style}/>\n", x + width)
        };
        if run.ink == Ink::Bar {
            let style = if run.text.starts_with('┄') { " stroke-dasharray=\"2 3\"" } else { "" };
            return stroke(top + CELL_HEIGHT / 2, style);
        }
        if run.marked {
            let height = CELL_HEIGHT - 2;
            shapes += &format!(
                "<rect x=\"{x}\" y=\"{top}\" width=\"{width}\" height=\"{height}\" fill=\"#fff1b8\"/>\n"
            );
            shapes += &stroke(top + height, "");
        }
        spans += &match run.ink.class() {
            Some(class) => format!("<tspan class=\"{class}\">{}</tspan>", escape(&run.text)),
            None => escape(&run.text),
        };
        x += width;
    }
    let (baseline, length) = (top + CELL_HEIGHT * 3 / 4, x - left);
    format!("{shapes}<text x=\"{left}\" y=\"{baseline}\" textLength=\"{length}\">{spans}</text>\n")
}
