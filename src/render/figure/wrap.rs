//! Breaking a line that is too long, from the outside in: between the parts of a judgement, then at a
//! term's folds or around its brackets. Only text with no fold is filled, as prose is.
//!
//! Invariant: only the spaces at which a line breaks are lost.

use std::cmp::Reverse;

use super::line::{Glyph, HANG, Ink, Line};
use crate::theory::figure::Role;

/// The columns in one level of a fold's indentation.
const LEVEL: usize = 2;
/// A part that lies within more broken parts than this is filled, which bounds the work.
const DEEPEST: usize = 40;

impl Line {
    /// At least one row, each with its indentation, in `width` columns. A term's later rows line up
    /// with its start, but are indented by `least` at least, which is [`HANG`] at most.
    pub fn wrap(&self, width: usize, least: usize) -> Vec<(usize, Line)> {
        let mut wrapper = Wrapper { width, least, rows: vec![(0, Line::default())], used: 0 };
        if self.has_folds() {
            wrapper.pack(&self.0, &clause_ends(&self.0), Within::default());
        } else {
            wrapper.fill(&self.0, HANG);
        }
        wrapper.rows
    }

    /// As [`Line::wrap`], with spaces for the indentation.
    pub fn wrap_padded(&self, width: usize) -> Vec<Line> {
        let pad = |indent| Line::of(Ink::Text(Role::Code), &" ".repeat(indent));
        self.wrap(width, 0).into_iter().map(|(indent, row)| pad(indent).then(&row)).collect()
    }

    pub fn has_folds(&self) -> bool {
        has_folds(&self.0)
    }
}

struct Wrapper {
    width: usize,
    least: usize,
    /// The last is being written.
    rows: Vec<(usize, Line)>,
    /// The column that it has reached.
    used: usize,
}

/// What a part lies within.
#[derive(Clone, Copy, Default)]
struct Within {
    /// The indentation of the nearest fold that was taken.
    level: u8,
    /// How many broken parts.
    depth: usize,
}

impl Wrapper {
    fn write(&mut self, glyphs: &[Glyph]) {
        self.used += columns(glyphs);
        self.rows.last_mut().expect("there is always a row").1.0.extend(glyphs);
    }

    /// Starts a row for `next`, further left than `column` if its first word needs the room.
    fn start_row(&mut self, column: usize, next: &[Glyph]) {
        let column = column.min(self.width / 2).max(self.least);
        let spare = self.width.checked_sub(self.first_word(next)).filter(|it| *it >= self.least);
        self.used = spare.map_or(column, |spare| column.min(spare));
        self.rows.push((self.used, Line::default()));
    }

    fn first_word(&self, glyphs: &[Glyph]) -> usize {
        let word = glyphs.iter().take(self.width + 1).take_while(|glyph| !glyph.is_break());
        word.map(Glyph::width).sum()
    }

    fn fits(&self, column: usize, glyphs: &[Glyph]) -> bool {
        column + columns(glyphs) <= self.width
    }

    /// Writes a part of a term from where the row has got to.
    fn term(&mut self, glyphs: &[Glyph], within: Within) {
        if self.fits(self.used, glyphs) || !has_folds(glyphs) || within.depth > DEEPEST {
            return self.fill(glyphs, self.used + HANG);
        }
        let within = Within { depth: within.depth + 1, ..within };
        let mut spaces = outermost_spaces(glyphs);
        let folds = || spaces.iter().filter_map(|&at| fold_of(&glyphs[at]));
        if let Some((rank, level)) = folds().min() {
            spaces.retain(|&at| fold_of(&glyphs[at]).is_some_and(|fold| fold.0 == rank));
            let inset = if level > within.level { LEVEL } else { 0 };
            return self.fold(glyphs, &spaces, inset, Within { level, ..within });
        }
        let ends_item = |&at: &usize| ",;".contains(glyphs[at - 1].character);
        if spaces.iter().any(ends_item) {
            spaces.retain(ends_item);
        }
        self.pack(glyphs, &spaces, within);
    }

    /// Breaks at all of `spaces`.
    fn fold(&mut self, glyphs: &[Glyph], spaces: &[usize], inset: usize, within: Within) {
        let column = (self.used + inset).max(self.least + inset);
        let parts: Vec<_> = parts(glyphs, spaces).map(trimmed).collect();
        self.term(parts[0], within);
        for (at, part) in parts.iter().enumerate().skip(1) {
            // The first arm has no bar of its own, and lines up with those that do.
            let is_first_arm = ["with", "function"].iter().any(|it| ends_with(parts[at - 1], it))
                && parts
                    .get(at + 1)
                    .and_then(|it| it.first())
                    .is_some_and(|it| it.character == '|');
            self.start_row(column + if is_first_arm { LEVEL } else { 0 }, part);
            self.term(part, within);
        }
    }

    /// Breaks at as few of `spaces` as keep the parts between them whole. One that is too long for
    /// any row starts where it is, if that leaves it most of the page.
    fn pack(&mut self, glyphs: &[Glyph], spaces: &[usize], within: Within) {
        let (column, mut was_broken) = (self.used + HANG, false);
        for (at, spaced) in parts(glyphs, spaces).enumerate() {
            let part = if at == 0 { spaced } else { trimmed(spaced) };
            let gap = &spaced[..spaced.len() - part.len()];
            let starts_here = !self.fits(column, part)
                && self.used <= self.width / 3
                && self.used + gap.len() + self.first_word(part) <= self.width;
            if at == 0 || !was_broken && (self.fits(self.used, spaced) || starts_here) {
                self.write(gap);
            } else if !part.is_empty() {
                self.start_row(column, part);
            }
            let rows = self.rows.len();
            self.term(part, within);
            was_broken = self.rows.len() > rows;
        }
    }

    /// The later rows start at `column`.
    fn fill(&mut self, mut rest: &[Glyph], column: usize) {
        loop {
            // A row that is too narrow for one character takes it all the same.
            let is_fresh = self.rows.last().is_some_and(|(_, row)| row.is_empty());
            let length = first_row(rest, self.width.saturating_sub(self.used));
            let (row, after) = rest.split_at(length.max(is_fresh.into()).min(rest.len()));
            self.write(row);
            rest = trimmed(after);
            if rest.is_empty() {
                return;
            }
            self.start_row(column, rest);
        }
    }
}

/// Each but the first starts with one of the `spaces`.
fn parts<'g>(glyphs: &'g [Glyph], spaces: &[usize]) -> impl Iterator<Item = &'g [Glyph]> {
    let starts = std::iter::once(0).chain(spaces.iter().copied());
    starts.zip(spaces.iter().copied().chain([glyphs.len()])).map(|(start, end)| &glyphs[start..end])
}

/// Where the breaks that lie within the fewest brackets are.
fn outermost_spaces(glyphs: &[Glyph]) -> Vec<usize> {
    let (mut nesting, mut spaces) = (0, Vec::new());
    for (at, glyph) in glyphs.iter().enumerate() {
        nesting += opens(glyph);
        if at > 0 && glyph.is_break() {
            spaces.push((nesting, at));
        }
    }
    let fewest = spaces.iter().map(|space| space.0).min();
    spaces.into_iter().filter(|space| Some(space.0) == fewest).map(|space| space.1).collect()
}

/// How many brackets it opens: -1 if it closes one.
fn opens(glyph: &Glyph) -> i32 {
    match glyph.character {
        _ if glyph.ink == Ink::Text(Role::Literal) => 0,
        '(' | '[' | '{' | '⟨' => 1,
        ')' | ']' | '}' | '⟩' => -1,
        _ => 0,
    }
}

fn columns(glyphs: &[Glyph]) -> usize {
    glyphs.iter().map(Glyph::width).sum()
}

fn trimmed(glyphs: &[Glyph]) -> &[Glyph] {
    &glyphs[glyphs.iter().take_while(|glyph| glyph.is_break()).count()..]
}

fn ends_with(glyphs: &[Glyph], word: &str) -> bool {
    glyphs.iter().rev().take(word.len()).map(|glyph| glyph.character).eq(word.chars().rev())
}

/// Its rank and its level of indentation.
fn fold_of(glyph: &Glyph) -> Option<(u8, u8)> {
    match glyph.ink {
        Ink::Text(Role::Fold { rank, indent }) => Some((rank, indent)),
        _ => None,
    }
}

fn has_folds(glyphs: &[Glyph]) -> bool {
    glyphs.iter().any(|glyph| fold_of(glyph).is_some())
}

/// The spaces outside any term that end an item, or come between a term and what is said of it.
fn clause_ends(glyphs: &[Glyph]) -> Vec<usize> {
    let mut can_fold = false;
    let ends_clause = |&at: &usize| {
        let (before, after) = glyphs.split_at(at);
        let is_result = after.get(1).is_some_and(|it| "⇓→".contains(it.character));
        let ends = matches!(after[0].ink, Ink::Text(Role::Notation | Role::Prose))
            && after[0].is_break()
            && (is_result || clause_boundary(before, after) + u8::from(can_fold) >= 2);
        can_fold = !ends && (can_fold || fold_of(&after[0]).is_some());
        ends
    };
    (1..glyphs.len()).filter(ends_clause).collect()
}

/// How many glyphs go on a row of `room` columns. Of the spaces in the row's later half, the one
/// within the fewest brackets is the best break, above all if it ends a clause, which may be as
/// early as a third of the way. With no space to break at, the row ends between two words of a
/// string, or after punctuation.
fn first_row(glyphs: &[Glyph], room: usize) -> usize {
    let (mut used, mut nesting, mut best, mut between_words) = (0, 0, None, None);
    for (at, glyph) in glyphs.iter().enumerate() {
        if glyph.is_break() && at > 0 && !glyphs[at - 1].is_break() {
            let clause = clause_boundary(&glyphs[..at], &glyphs[at..]);
            let is_late = 2 * used >= room || clause > 0 && 3 * used >= room;
            let merit = is_late.then_some((Reverse(nesting), clause));
            best = best.max(Some((merit, at)));
        }
        used += glyph.width();
        if used > room {
            return best.map(|(_, at)| at).or(between_words).unwrap_or(at);
        }
        if " ()[],;".contains(glyph.character) {
            between_words = Some(at + 1);
        }
        nesting += opens(glyph);
    }
    glyphs.len()
}

/// How large a clause ends at the space with which `after` starts: 0 for none.
fn clause_boundary(before: &[Glyph], after: &[Glyph]) -> u8 {
    let ends_item = before.last().is_some_and(|it| matches!(it.character, ',' | ';' | '⊢'));
    if ends_item || after[0].ink == Ink::Text(Role::Prose) {
        return 2;
    }
    let starts_clause = match after {
        [_, next, ..] if next.ink == Ink::Text(Role::Keyword) => true,
        [_, Glyph { character: '=', ink, .. }, ..] => *ink == Ink::Text(Role::Notation),
        [_, next, space, ..] => "|:≤⇓⇒".contains(next.character) && space.is_break(),
        _ => false,
    };
    starts_clause.into()
}
