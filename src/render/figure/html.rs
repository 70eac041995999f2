//! Figures as one self-contained HTML page.
//!
//! The browser lays the page out, so that a tree closes up when a subtree is folded. Folding needs
//! only the style sheet. With scripts off, a trace is shown whole and a wide tree scrolls.

use super::Document;
use super::line::{CROSS, Ink, Line};
use super::listing::{depth_margin, step_label};
use super::sheet;
use super::stacked::{Derivation, Node};
use crate::theory::figure::{Block, Status, Step, Table, Text, Tree};

/// About as many as a laptop's window holds.
const COLUMNS: usize = 120;
/// Those that are left for a term in a trace, beside its rule.
const TERM_COLUMNS: usize = 96;

pub fn draw(document: &Document) -> String {
    let mut out = format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{}</title>\n<style>\n{}</style>\n</head>\n<body>\n{}",
        escape(&document.name()),
        include_str!("page.css"),
        elements("h1", document.title.as_slice()),
    );
    // What follows a trace is shown with that trace's last step, and a legend with what it explains.
    let mut steps: usize = 0;
    let mut groups = sheet::spaced(document.blocks).map(|(_, group)| group).peekable();
    while let Some(group) = groups.next() {
        let next = if let Some([Block::Trace(next)]) = groups.peek() { &next[..] } else { &[] };
        let is_early = matches!(group, [Block::Names(_)]) && !next.is_empty();
        let mut step = (steps + usize::from(is_early)).saturating_sub(1);
        let (mut class, mut inside) = ("", String::new());
        match group {
            [Block::Table(listing)] if next.iter().any(|step| step.row.is_some()) => {
                class = " class=\"machine\"";
                table(listing, &mut inside);
                trace(next, &mut inside);
                steps += next.len();
                groups.next();
            }
            [only] => block(only, &mut inside),
            rules => {
                class = " class=\"rules\"";
                sheet::trees(rules).for_each(|rule| derivation(rule, &mut inside));
            }
        }
        if let [Block::Trace(own)] = group {
            (step, steps) = (steps, steps + own.len());
        }
        out += &format!("<section{class} data-step=\"{step}\">\n{inside}</section>\n");
    }
    if !document.ending.is_empty() {
        let (last, ending) = (steps.saturating_sub(1), elements("p", &document.ending));
        out += &format!("<footer data-step=\"{last}\">\n{ending}</footer>\n");
    }
    if document.blocks.iter().any(|block| matches!(block, Block::Trace(_))) {
        out += &format!("<script>\n{}</script>\n", include_str!("stepper.js"));
    }
    if document.blocks.iter().any(|block| matches!(block, Block::Tree(_))) {
        out += &format!("<script>\n{}</script>\n", include_str!("shrink.js"));
    }
    out + "</body>\n</html>\n"
}

fn block(block: &Block, out: &mut String) {
    match block {
        Block::Heading(title) => *out += &format!("<h2>{}</h2>\n", escape(title)),
        Block::Paragraph(text) => *out += &element("p", &text.into()),
        Block::Names(names) => *out += &elements("p", &lines(names)),
        Block::Tree(tree) => derivation(tree, out),
        Block::Trace(steps) => trace(steps, out),
        Block::Table(cells) => table(cells, out),
    }
}

/// For the text of an HTML or XML element.
pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn spans(line: &Line) -> String {
    let spans = line.runs().map(|run| {
        let span = match run.ink.class() {
            Some(class) => format!("<span class=\"{class}\">{}</span>", escape(&run.text)),
            None => escape(&run.text),
        };
        if run.marked { format!("<mark>{span}</mark>") } else { span }
    });
    spans.collect::<String>().replace("</mark><mark>", "")
}

/// A browser only fills lines, so a long term is laid out here.
fn element(tag: &str, line: &Line) -> String {
    let rows = if line.has_folds() { line.wrap_padded(TERM_COLUMNS) } else { vec![line.clone()] };
    format!("<{tag}>{}</{tag}>\n", joined(&rows))
}

fn joined(rows: &[Line]) -> String {
    rows.iter().map(spans).collect::<Vec<_>>().join("\n")
}

fn elements(tag: &str, lines: &[Line]) -> String {
    lines.iter().map(|line| element(tag, line)).collect()
}

fn lines(texts: &[Text]) -> Vec<Line> {
    texts.iter().map(Line::from).collect()
}

fn derivation(tree: &Tree, out: &mut String) {
    let derivation = Derivation::fit_or_shrink(tree, COLUMNS);
    *out += &elements("p", &derivation.definitions);
    for (name, part) in derivation.named_parts() {
        *out += &format!("<details open>{}<figure>\n", element("summary", &name));
        node(part, out);
        *out += "</figure></details>\n";
    }
    *out += "<figure>\n";
    node(&derivation.root, out);
    *out += "</figure>\n";
}

fn node(Node { rule, conclusion, .. }: &Node, out: &mut String) {
    let conclusion = format!("<p>{}</p>\n", joined(conclusion));
    let Some(rule) = rule else { return *out += &conclusion };
    *out += match rule.status {
        Status::Holds | Status::Assumed => "<div class=\"node\">",
        Status::Fails => "<div class=\"node fails\">",
        Status::Unreached => "<div class=\"node unreached\">",
    };
    let mut switch = "";
    if !rule.premises.is_empty() {
        switch = "<input type=\"checkbox\" title=\"Fold or unfold the premises\" checked>";
        *out += "<div class=\"premises\">\n";
        rule.premises.iter().for_each(|premise| node(premise, out));
        *out += "</div>";
    }
    *out += &format!(
        "<p>{}</p><hr><label>{}{switch}</label>\
         <div class=\"conclusion\">{conclusion}</div></div>\n",
        joined(&rule.conditions),
        spans(&rule.label),
    );
}

fn trace(steps: &[Step], out: &mut String) {
    let gutter = steps.iter().map(|step| step.lead.chars().count()).max().unwrap_or(0);
    *out += "<ol class=\"trace\">\n";
    for step in steps {
        let lead = if gutter == 0 { String::new() } else { format!("{:gutter$} ", step.lead) };
        *out += &format!(
            "<li{}{}><span class=\"lead\">{}</span><div>{}{}</div>{}</li>\n",
            if step.fails { " class=\"fails\"" } else { "" },
            step.row.map(|row| format!(" data-row=\"{row}\"")).unwrap_or_default(),
            spans(&depth_margin(step.depth, COLUMNS).notation(&lead)),
            element("p", &(&step.body).into()),
            elements("p", &lines(&step.details)),
            element("p", &step_label(step)),
        );
    }
    *out += "</ol>\n";
}

fn table(table: &Table, out: &mut String) {
    *out += "<div class=\"table\"><table>\n";
    if !table.header.is_empty() {
        *out += &format!(
            "<thead><tr><td></td>{}</tr></thead>\n",
            elements("th", &lines(&table.header))
        );
    }
    for (at, row) in table.rows.iter().enumerate() {
        let (class, sign) =
            if table.failing_row == Some(at) { (" class=\"fails\"", CROSS) } else { ("", "") };
        let sign = element("td", &Line::of(Ink::Failure, sign));
        *out += &format!("<tr{class}>{sign}{}</tr>\n", elements("td", &lines(row)));
    }
    *out += "</table></div>\n";
}
