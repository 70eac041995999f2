//! Tables: columns take the width that they need, and the widest give way and wrap.

use super::line::{CROSS, HANG, Ink, Line, widest};
use super::sheet::Row;
use crate::theory::figure::Table;

/// The margin that holds the failing row's cross, and the space between columns.
const GAP: usize = 2;
/// Rather than squeeze a column further, each cell gets a row of its own.
const NARROWEST: usize = 8;

pub fn rows(table: &Table, width: usize) -> Vec<Row> {
    let header: Vec<Line> =
        table.header.iter().map(|it| Line::from(it).inked(Ink::Heading)).collect();
    let body: Vec<Vec<Line>> =
        table.rows.iter().map(|row| row.iter().map(Line::from).collect()).collect();
    let all = || body.iter().chain([&header]);
    let count = all().map(Vec::len).max().unwrap_or(0);
    let needs = (0..count).map(|at| widest(all().filter_map(|row| row.get(at))));
    let widths = share(needs.collect(), width.saturating_sub(GAP * count));

    let mut rows = Vec::new();
    if let Some(widths) = widths.as_ref().filter(|_| !header.is_empty()) {
        let bars: Vec<_> = widths.iter().map(|&it| Line::of(Ink::Bar, &"─".repeat(it))).collect();
        rows.extend([&header, &bars].into_iter().flat_map(|cells| in_columns(cells, widths)));
    }
    for (at, cells) in body.iter().enumerate() {
        let mut own = match &widths {
            Some(widths) => in_columns(cells, widths),
            None => as_record(cells, &header, width),
        };
        if let Some(first) = own.first_mut().filter(|_| table.failing_row == Some(at)) {
            first.cells.insert(0, (0, Line::of(Ink::Failure, CROSS)));
        }
        rows.extend((widths.is_none() && at > 0).then(Row::default));
        rows.extend(own);
    }
    rows
}

/// Serves the narrowest column first, with no more than an equal share of what is left.
fn share(mut widths: Vec<usize>, mut room: usize) -> Option<Vec<usize>> {
    let mut order: Vec<usize> = (0..widths.len()).collect();
    order.sort_by_key(|&at| widths[at]);
    for (served, &at) in order.iter().enumerate() {
        let share = room / (order.len() - served);
        if share < widths[at].clamp(1, NARROWEST) {
            return None;
        }
        widths[at] = widths[at].min(share);
        room -= widths[at];
    }
    Some(widths)
}

fn in_columns(cells: &[Line], widths: &[usize]) -> Vec<Row> {
    let (mut rows, mut left) = (vec![Row::default()], GAP);
    for (cell, width) in cells.iter().zip(widths) {
        let lines = Row::paragraph(cell, left, left + width);
        rows.resize(rows.len().max(lines.len()), Row::default());
        rows.iter_mut().zip(lines).for_each(|(row, line)| row.cells.extend(line.cells));
        left += width + GAP;
    }
    rows
}

fn as_record(cells: &[Line], header: &[Line], width: usize) -> Vec<Row> {
    let field = |(at, cell)| {
        let title = header.get(at).filter(|title: &&Line| !title.is_empty());
        let title = title.map(|title| title.clone().notation(": ")).unwrap_or_default();
        Row::paragraph(&title.then(cell), HANG, width)
    };
    cells.iter().enumerate().flat_map(field).collect()
}
