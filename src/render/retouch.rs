//! The only edits to ariadne's finished picture, each for a setting that its API lacks.
//!
//! | Edit | Why it cannot be asked for |
//! |---|---|
//! | The first row goes | A report always has a headline, and ours has rows of carets and OCaml's indentation |
//! | Rows of bare bars go | The compact style drops the underlines with them |
//! | Unmarked source gets the terminal's own colour | Its grey is fixed, and vanishes on a light background |
//! | Lines are renumbered | A source's line offset moves the title's number, but not those in the margin |
//!
//! The margin's numbers would be right if ariadne were given every earlier line, but for each warning
//! of a long file that takes quadratic time. So it is given at most [`MOST_PADDING`].

use std::ops::Range;

pub const MOST_PADDING: usize = 99;

const PALE_GREY: &str = "\x1b[38;5;249m";
const OWN_COLOR: &str = "\x1b[39m";

/// `skipped` is the number of lines before those that ariadne was given.
pub fn retouch(picture: &str, skipped: usize) -> String {
    let picture = picture.replace(PALE_GREY, OWN_COLOR);
    let picture = if skipped == 0 { picture } else { renumber(&picture, skipped) };
    let rows = picture.lines().skip(1).filter(|row| !is_spacer(row));
    rows.flat_map(|row| [row.trim_end(), "\n"]).collect()
}

/// Whether a row holds only bars.
fn is_spacer(row: &str) -> bool {
    let mut pieces = row.split('\x1b');
    let before_colors = pieces.next();
    let colored = pieces.map(|piece| piece.split_once('m').map_or(piece, |(_, text)| text));
    before_colors.into_iter().chain(colored).flat_map(str::chars).all(|c| " │".contains(c))
}

/// Adds `skipped` to each line's number, and widens the margin to fit.
fn renumber(picture: &str, skipped: usize) -> String {
    let numbers = picture.lines().filter_map(number);
    let growth =
        numbers.map(|(at, line)| (line + skipped).to_string().len().saturating_sub(at.len()));
    let growth = growth.max().unwrap_or(0);
    let mut rows: Vec<String> = picture.lines().map(str::to_owned).collect();
    for row in &mut rows {
        match number(row) {
            Some((at, line)) => {
                let width = at.len() + growth;
                row.replace_range(at, &format!("{:>width$}", line + skipped));
            }
            None if row.starts_with(' ') => row.insert_str(0, &" ".repeat(growth)),
            None => *row = row.replacen('─', &"─".repeat(growth + 1), 1),
        }
    }
    rows.join("\n")
}

/// The number in a row's margin, and where it stands with its padding.
fn number(row: &str) -> Option<(Range<usize>, usize)> {
    let margin = &row[..row.find(" │")?];
    // A colour's code ends with `m`.
    let start = margin.rfind('m').map_or(1, |at| at + 1);
    Some((start..margin.len(), margin.get(start..)?.trim_start().parse().ok()?))
}
