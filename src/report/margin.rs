//! The line numbers in a picture's margin.
//!
//! ariadne numbers lines from the start of the text that it is given. To give it every earlier line,
//! for each warning of a long file, would take quadratic time. So it is given at most [`MOST_PADDING`],
//! and the numbers are put right afterwards.

use std::ops::Range;

pub const MOST_PADDING: usize = 99;

/// Adds `skipped` to each line's number, and widens the margin to fit.
pub fn renumber(picture: &str, skipped: usize) -> String {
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
