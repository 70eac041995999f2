//! The grid of character cells on which blocks are laid out, one below the other.

use super::interrupt::heeding;
use super::line::{HANG, Ink, Line};
use super::{listing, table};
use crate::theory::figure::{Block, Status, Tree};

/// The columns between two rules on one row.
const GAP: usize = 5;

/// Lines, each with the column at which it starts. They go from left to right and never overlap.
#[derive(Clone, Default)]
pub struct Row {
    pub cells: Vec<(usize, Line)>,
    /// Whether text that comes out narrower than its cells belongs in the middle of them.
    pub is_centered: bool,
}

impl Row {
    pub fn at(column: usize, line: Line) -> Row {
        let mut row = Row::default();
        row.put(column, line);
        row
    }

    /// `line` from column `left` to column `right`, broken with a hanging indent.
    pub fn paragraph(line: &Line, left: usize, right: usize) -> Vec<Row> {
        Row::wrapped(line, left, right, HANG)
    }

    /// As [`Row::paragraph`], but a term's later rows need only be `least` columns in.
    pub fn wrapped(line: &Line, left: usize, right: usize, least: usize) -> Vec<Row> {
        let lines = line.wrap(right.saturating_sub(left), least).into_iter();
        lines.map(|(indent, line)| Row::at(left + indent, line)).collect()
    }

    /// `lines`, set apart from what follows.
    pub fn preamble(lines: &[Line], width: usize) -> Vec<Row> {
        let rows = lines.iter().flat_map(|line| Row::paragraph(line, 0, width));
        rows.chain(lines.first().map(|_| Row::default())).collect()
    }

    pub fn put(&mut self, column: usize, line: Line) {
        if !line.is_empty() {
            debug_assert!(column >= self.width(), "cells overlap");
            self.cells.push((column, line));
        }
    }

    pub fn width(&self) -> usize {
        self.cells.last().map_or(0, |(column, line)| column + line.width())
    }
}

/// A block in `width` columns. How best to draw a tree depends on the format.
pub fn block(block: &Block, width: usize, tree: impl FnOnce(&Tree) -> Vec<Row>) -> Vec<Row> {
    match block {
        Block::Heading(title) => Row::paragraph(&Line::of(Ink::Heading, title), 0, width),
        Block::Paragraph(text) => Row::paragraph(&text.into(), 0, width),
        Block::Names(names) => {
            names.iter().flat_map(|name| Row::paragraph(&name.into(), 0, width)).collect()
        }
        Block::Tree(root) => tree(root),
        Block::Trace(steps) => listing::trace(steps, width),
        Block::Table(cells) => table::rows(cells, width),
    }
}

/// The blocks one at a time, but a series of stated rules together, and whether a blank row goes first.
pub fn spaced(blocks: &[Block]) -> impl Iterator<Item = (bool, &[Block])> {
    let mut previous = None;
    blocks.chunk_by(|a, b| is_stated(a) && is_stated(b)).map(move |group| {
        let apart = !matches!(
            (previous.replace(&group[0]), &group[0]),
            (None | Some(Block::Heading(_)), _) | (Some(Block::Paragraph(_)), Block::Paragraph(_))
        );
        (apart, group)
    })
}

/// Whether it is a rule on its own, and no derivation.
fn is_stated(block: &Block) -> bool {
    matches!(block, Block::Tree(rule) if rule.context.is_none()
        && rule.premises.iter().all(|premise| premise.status == Status::Assumed))
}

pub fn trees(blocks: &[Block]) -> impl Iterator<Item = &Tree> {
    blocks.iter().filter_map(|block| if let Block::Tree(tree) = block { Some(tree) } else { None })
}

pub fn blocks(blocks: &[Block], width: usize, tree: impl Fn(&Tree) -> Vec<Row>) -> Vec<Row> {
    let mut rows = Vec::new();
    for (apart, group) in spaced(blocks) {
        rows.extend(apart.then(Row::default));
        rows.extend(match group {
            [only] => block(only, width, &tree),
            rules => shelved(heeding(trees(rules)).map(&tree), width),
        });
    }
    rows
}

/// As many pictures side by side as fit, standing on one line, then the next shelf of them.
fn shelved(pictures: impl Iterator<Item = Vec<Row>>, width: usize) -> Vec<Row> {
    let (mut rows, mut shelf, mut left) = (Vec::new(), Vec::new(), 0);
    for picture in pictures {
        let needed = picture.iter().map(Row::width).max().unwrap_or(0);
        if left > 0 && left + needed > width {
            rows.append(&mut shelf);
            rows.push(Row::default());
            left = 0;
        }
        shelf.splice(..0, vec![Row::default(); picture.len().saturating_sub(shelf.len())]);
        for (row, own) in shelf.iter_mut().rev().zip(picture.into_iter().rev()) {
            row.is_centered = own.is_centered;
            own.cells.into_iter().for_each(|(column, line)| row.put(left + column, line));
        }
        left += needed + GAP;
    }
    rows.append(&mut shelf);
    rows
}
