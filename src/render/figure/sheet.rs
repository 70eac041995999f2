//! The grid of character cells on which blocks are laid out, one below the other.

use super::line::{HANG, Ink, Line};
use super::{listing, table};
use crate::theory::figure::{Block, Tree};

/// Lines, each with the column at which it starts. They go from left to right and never overlap.
#[derive(Clone, Default)]
pub struct Row {
    pub cells: Vec<(usize, Line)>,
}

impl Row {
    pub fn at(column: usize, line: Line) -> Row {
        let mut row = Row::default();
        row.put(column, line);
        row
    }

    /// `line` from column `left` to column `right`, broken with a hanging indent.
    pub fn paragraph(line: &Line, left: usize, right: usize) -> Vec<Row> {
        let lines = line.wrap(right.saturating_sub(left)).into_iter().enumerate();
        lines.map(|(at, line)| Row::at(if at == 0 { left } else { left + HANG }, line)).collect()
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

/// Each block, and whether a blank row goes before it.
pub fn spaced(blocks: &[Block]) -> impl Iterator<Item = (bool, &Block)> {
    blocks.iter().enumerate().map(|(at, block)| match (blocks[..at].last(), block) {
        (None | Some(Block::Heading(_)), _) => (false, block),
        (Some(Block::Paragraph(_)), Block::Paragraph(_)) => (false, block),
        _ => (true, block),
    })
}

pub fn blocks(blocks: &[Block], width: usize, tree: impl Fn(&Tree) -> Vec<Row>) -> Vec<Row> {
    let mut rows = Vec::new();
    for (apart, next) in spaced(blocks) {
        rows.extend(apart.then(Row::default));
        rows.extend(block(next, width, &tree));
    }
    rows
}
