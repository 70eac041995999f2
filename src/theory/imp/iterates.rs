//! A loop's iterates as a table: a row for each state, and a column for each `Fⁱ(∅)`.
//!
//! `Fⁱ(∅)` is defined at the states from which the loop ends in fewer than `i` turns. So each row
//! is ⊥ up to some column and constant from there on, and the last column, their union, is the
//! loop's meaning.

use super::denotation::{Chain, Loop};
use super::{Halt, print};
use crate::theory::figure::{Block, Role, Table, Text};

/// Even a loop that ends nowhere shows this many iterates after `F⁰(∅)`.
const FEWEST: usize = 2;
/// Past this iterate, the last column says where each row becomes defined.
const MOST: usize = 10;
/// Columns that would pass this width go on in a table below.
const WIDTH: usize = 80;

/// Its header, and then its cells.
type Column = Vec<Text>;

pub fn blocks(it: &Loop) -> Vec<Block> {
    let column = |header: String, cell: &dyn Fn(&Chain) -> Text| -> Column {
        [Text::of(Role::Notation, header)].into_iter().chain(it.chains.values().map(cell)).collect()
    };
    let defined = it.chains.values().filter(|chain| chain.limit.is_ok());
    let last = defined.map(|chain| chain.undefined + 1).max().unwrap_or(0).clamp(FEWEST, MOST);
    let iterates = (0..=last).map(|i| column(name(i), &|chain| iterate(chain, i)));
    let columns = iterates.chain([column("∪ Fⁱ(∅)".to_owned(), &union)]);
    let states = it.chains.keys().map(print::state);
    let states: Column = [Text::of(Role::Notation, "σ")].into_iter().chain(states).collect();

    let mut tables = vec![vec![states.clone()]];
    for column in columns {
        match tables.last_mut() {
            Some(table) if table.len() == 1 || fits(table, &column) => table.push(column),
            _ => tables.push(vec![states.clone(), column]),
        }
    }
    let title = Text::of(Role::Prose, "Iterates of ").then(print::command(it.command));
    let more = Text::of(Role::Prose, "More states reach this loop; ~limit:N shows them.");
    let more = it.has_more.then_some(Block::Paragraph(more));
    let tables = tables.iter().map(|columns| Block::Table(table(columns)));
    [Block::Paragraph(title)].into_iter().chain(tables).chain(more).collect()
}

fn name(i: usize) -> String {
    format!("F{}(∅)", print::in_digits(i, "⁰¹²³⁴⁵⁶⁷⁸⁹"))
}

fn iterate(chain: &Chain, i: usize) -> Text {
    print::result(if i <= chain.undefined { &Err(Halt::Diverges) } else { &chain.limit })
}

fn union(chain: &Chain) -> Text {
    let result = print::result(&chain.limit);
    match chain.limit.is_ok() && chain.undefined >= MOST {
        true => result.prose(" from ").notation(name(chain.undefined + 1)),
        false => result,
    }
}

fn fits(table: &[Column], next: &Column) -> bool {
    let width = |column: &Column| {
        2 + column.iter().map(|cell| cell.to_string().chars().count()).max().unwrap_or(0)
    };
    table.iter().chain([next]).map(width).sum::<usize>() <= WIDTH
}

fn table(columns: &[Column]) -> Table {
    let row = |at: usize| columns.iter().map(|column| column[at].clone()).collect();
    Table { header: row(0), rows: (1..columns[0].len()).map(row).collect(), failing_row: None }
}
