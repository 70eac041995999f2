//! Traces, and derivations in outline: one entry below the other, with guide lines in the left
//! margin and rules in a column on the right.
//!
//! Invariant: however deep an entry lies, its margin takes about a third of the page at most.

use std::collections::VecDeque;

use super::contexts::Contexts;
use super::interrupt::heeding;
use super::line::{HANG, Ink, Line, widest};
use super::sheet::Row;
use super::stacked::part_name;
use crate::stack::deeper;
use crate::theory::figure::{Role, Status, Step, Tree};

/// The least space before a rule.
const GAP: usize = 2;

struct Entry {
    /// The guide lines of its first row, and those of its later rows.
    margins: [Line; 2],
    lead: Line,
    /// The column at which the body starts.
    left: usize,
    body: Line,
    label: Line,
    details: Vec<Line>,
}

pub fn trace(steps: &[Step], width: usize) -> Vec<Row> {
    let lead = |step: &Step| Line::of(Ink::Text(Role::Notation), step.lead);
    let longest_lead = steps.iter().map(|step| lead(step).width()).max().unwrap_or(0);
    let gutter = if longest_lead == 0 { 0 } else { longest_lead + 1 };
    let entries = heeding(steps).map(|step| {
        let margin = depth_margin(step.depth, width);
        let (lead, body) = match gutter <= width / 4 {
            true => (lead(step), Line::from(&step.body)),
            false => (Line::default(), lead(step).notation(" ").then(&(&step.body).into())),
        };
        Entry {
            left: margin.width() + if gutter <= width / 4 { gutter } else { 0 },
            margins: [margin.clone(), margin],
            lead,
            body,
            label: step_label(step),
            details: step.details.iter().map(Line::from).collect(),
        }
    });
    rows(&entries.collect::<Vec<_>>(), width)
}

pub fn step_label(step: &Step) -> Line {
    label(&step.rule, if step.fails { Status::Fails } else { Status::Holds })
}

fn label(rule: &str, status: Status) -> Line {
    Line::label(&if rule.is_empty() { String::new() } else { format!("({rule})") }, status)
}

/// A guide line for each level. Where there is no room for more, the depth is given as a number.
pub fn depth_margin(depth: usize, width: usize) -> Line {
    let levels = width / 6;
    if depth <= levels {
        return Line::of(Ink::Faint, &"│ ".repeat(depth));
    }
    let number = format!("[{depth}] ");
    let guides = "│ ".repeat((levels + 1).saturating_sub(number.len().div_ceil(2)));
    Line::of(Ink::Faint, &(guides + &number))
}

/// The root first, with each premise indented below what it supports. A premise that lies too
/// deep is given a name, and starts again from the left margin further down.
pub fn outline(tree: &Tree, width: usize) -> Vec<Row> {
    let contexts = Contexts::naming(tree, (width / 4).max(12));
    let mut outline =
        Outline { contexts, width, entries: Vec::new(), parts: VecDeque::new(), named: 0 };
    outline.add(tree, "", "");
    while let Some((name, part)) = outline.parts.pop_front() {
        outline.entries.push(Entry::plain("", Line::default()));
        outline.entries.push(Entry::plain("", name.notation(" =")));
        outline.add(part, "", "");
    }
    let mut all = Row::preamble(&outline.contexts.definitions, width);
    all.extend(rows(&outline.entries, width));
    all
}

struct Outline<'t> {
    contexts: Contexts<'t>,
    width: usize,
    entries: Vec<Entry>,
    /// Named, and yet to be drawn.
    parts: VecDeque<(Line, &'t Tree)>,
    named: usize,
}

impl<'t> Outline<'t> {
    /// `branch` leads to the tree's own row, and `trunk` passes by all that is below that.
    fn add(&mut self, tree: &'t Tree, branch: &str, trunk: &str) {
        let mut entry = Entry::plain(branch, self.contexts.conclusion(tree));
        let goes_on = tree.premises.iter().any(|premise| !premise.premises.is_empty());
        if entry.left > (self.width / 3).min(60) - 2 && goes_on {
            self.named += 1;
            self.parts.push_back((part_name(self.named), tree));
            return self.entries.push(Entry::plain(branch, part_name(self.named)));
        }
        let stem = if tree.premises.is_empty() { "" } else { "│" };
        entry.margins[1] = Line::of(Ink::Faint, &format!("{trunk}{stem}"));
        entry.label = label(&tree.rule, tree.status);
        // Without a bullet, a condition would look like more of a broken conclusion.
        let bulleted = |condition| Line::of(Ink::Faint, "• ").then(&Line::from(condition));
        entry.details = tree.conditions.iter().map(bulleted).collect();
        self.entries.push(entry);
        let (arm, under_arm) = if self.width < 60 { (" ", " ") } else { ("─ ", "  ") };
        for (at, premise) in heeding(&tree.premises).enumerate() {
            let (fork, past) =
                if at + 1 < tree.premises.len() { ('├', '│') } else { ('└', ' ') };
            let (branch, trunk) =
                (format!("{trunk}{fork}{arm}"), format!("{trunk}{past}{under_arm}"));
            deeper(|| self.add(premise, &branch, &trunk));
        }
    }
}

impl Entry {
    fn plain(margin: &str, body: Line) -> Entry {
        let margin = Line::of(Ink::Faint, margin);
        let (lead, label) = Default::default();
        let (left, margins) = (margin.width(), [margin.clone(), margin]);
        Entry { margins, lead, left, body, label, details: Vec::new() }
    }
}

fn rows(entries: &[Entry], width: usize) -> Vec<Row> {
    // A label that would squeeze its body too much goes on a row of its own.
    let is_beside = |entry: &&Entry| {
        let label = entry.label.width();
        label > 0 && label <= width / 3 && entry.left + label + GAP + 12 <= width
    };
    let beside = || entries.iter().filter(is_beside);
    let longest = beside().map(|entry| entry.left + entry.body.width()).max().unwrap_or(0);
    let column = (longest + GAP).min(width - widest(beside().map(|entry| &entry.label)));

    let wrap = |entry: &Entry| {
        let aligned = is_beside(&entry) && (longest < column || entry.left + GAP + 12 <= column);
        let right = if aligned { column - GAP } else { width };
        // In an outline, the line down to the premises passes under the body's first column.
        let least = if entry.margins[1].width() > entry.left { HANG } else { 0 };
        (aligned, Row::wrapped(&entry.body, entry.left, right, least))
    };
    let bodies: Vec<_> = heeding(entries).map(wrap).collect();
    // A term that has been folded may leave much of its room unused.
    let ends = entries.iter().zip(&bodies).filter(|(_, (aligned, _))| *aligned);
    let ends = ends.flat_map(|(entry, (_, own))| own.iter().map(|row| row.width().max(entry.left)));
    let column = column.min(ends.max().unwrap_or(0) + GAP);

    let mut rows = Vec::new();
    for (entry, (aligned, mut own)) in heeding(entries).zip(bodies) {
        if aligned {
            own[0].put(column, entry.label.clone());
        }
        let below = Some(&entry.label).filter(|label| !aligned && !label.is_empty());
        for line in below.into_iter().chain(&entry.details) {
            own.extend(Row::paragraph(line, entry.left + HANG, width));
        }
        for (at, text) in own.into_iter().enumerate() {
            let mut row = Row::at(0, entry.margins[at.min(1)].clone());
            if at == 0 {
                row.put(row.width(), entry.lead.clone());
            }
            text.cells.into_iter().for_each(|(column, line)| row.put(column, line));
            rows.push(row);
        }
    }
    rows
}
