//! The search for a value that a matrix of patterns does not accept, one column at a time.
//!
//! Invariant: all the rows of a matrix, and the query put to it, have the same number of columns.

use std::rc::Rc;

use super::IsEmpty;
use super::example::Example;
use super::head::{self, Absent, Head};
use crate::stack::deeper;
use crate::typing::Ty;
use crate::typing::tree::Pattern;

/// Comparing a head with this many others costs one unit of fuel.
const HEADS_PER_FUEL: usize = 64;

/// How many cells one search may visit: a fraction of a second's worth.
const FUEL: usize = 10_000_000;

pub struct OutOfFuel;

/// Narrows one or-pattern to some of its alternatives.
#[derive(Clone, Copy)]
pub struct Pin<'p> {
    pub or: &'p Pattern,
    pub alternatives: &'p [Pattern],
}

#[derive(Clone)]
pub struct Row<'p> {
    /// A stack, with the first column on top. `None` is a wildcard that the source does not have.
    cells: Vec<Option<&'p Pattern>>,
    pins: Option<Rc<[Pin<'p>]>>,
}

impl<'p> Row<'p> {
    pub fn of(pattern: &'p Pattern) -> Row<'p> {
        Row { cells: vec![Some(pattern)], pins: None }
    }

    pub fn wildcard() -> Row<'p> {
        Row { cells: vec![None], pins: None }
    }

    pub fn pinned(self, pins: Rc<[Pin<'p>]>) -> Row<'p> {
        Row { pins: Some(pins), ..self }
    }

    fn first(&self) -> Option<&'p Pattern> {
        *self.cells.last()?
    }

    fn head(&self) -> Option<Head> {
        Head::of(self.first()?)
    }

    fn rest(&self) -> Row<'p> {
        Row { cells: self.cells[..self.cells.len() - 1].to_vec(), pins: self.pins.clone() }
    }

    /// What is left to match once the first value is known to have this head, if the row accepts that.
    fn specialize(&self, head: &Head) -> Option<Row<'p>> {
        let own = self.head();
        if own.as_ref().is_some_and(|own| !own.meets(head)) {
            return None;
        }
        let mut row = self.rest();
        row.cells.extend(self.first().map_or(&[][..], head::parts).iter().rev().map(Some));
        row.cells.resize(self.cells.len() - 1 + head.arity(), None);
        Some(row)
    }

    fn is_all_wildcards(&self) -> bool {
        self.cells.iter().flatten().all(|cell| !head::is_choice(cell) && Head::of(cell).is_none())
    }

    /// Adds one row for each alternative of the first pattern.
    fn expand(self, rows: &mut Vec<Row<'p>>) {
        let Some(choice) = self.first().filter(|first| head::is_choice(first)) else {
            return rows.push(self);
        };
        let pin = self
            .pins
            .as_deref()
            .unwrap_or_default()
            .iter()
            .find(|pin| std::ptr::eq(pin.or, choice));
        for alternative in pin.map_or(head::parts(choice), |pin| pin.alternatives) {
            let mut row = self.rest();
            row.cells.push(Some(alternative));
            deeper(|| row.expand(rows));
        }
    }
}

/// Rows whose first patterns are heads or wildcards.
struct Matrix<'p> {
    rows: Vec<Row<'p>>,
    /// The heads in the first column.
    column: Vec<Head>,
}

impl<'p> Matrix<'p> {
    fn new(unexpanded: Vec<Row<'p>>) -> Matrix<'p> {
        let mut rows = Vec::with_capacity(unexpanded.len());
        unexpanded.into_iter().for_each(|row| row.expand(&mut rows));
        Matrix { column: rows.iter().filter_map(Row::head).collect(), rows }
    }

    /// Whether each row accepts every value that has its head.
    fn is_settled_by_heads(&self) -> bool {
        self.rows.iter().all(|row| row.cells.len() == 1)
            && self.column.iter().all(|head| head.arity() == 0)
            && !self.column.is_empty()
    }

    fn column_type(&self) -> Option<Ty> {
        self.rows.iter().find_map(Row::first).map(|pattern| pattern.ty)
    }

    /// What is left to match once the first value is known to have none of the column's heads.
    fn default(&self) -> Vec<Row<'p>> {
        self.rows.iter().filter(|row| row.head().is_none()).map(Row::rest).collect()
    }
}

pub struct Search<'a> {
    is_empty: IsEmpty<'a>,
    fuel: usize,
}

/// One example for each column, the first column last.
type Examples = Vec<Example>;

impl<'a> Search<'a> {
    pub fn new(is_empty: IsEmpty<'a>) -> Search<'a> {
        Search { is_empty, fuel: FUEL }
    }

    /// Whether the query accepts some values that no row accepts.
    pub fn is_useful<'p>(&mut self, rows: Vec<Row<'p>>, query: Row<'p>) -> Result<bool, OutOfFuel> {
        self.burn((rows.len() + 1) * (query.cells.len() + 1))?;
        if rows.iter().any(Row::is_all_wildcards) {
            return Ok(false);
        }
        if query.cells.is_empty() {
            return Ok(true);
        }
        let matrix = Matrix::new(rows);
        for query in Matrix::new(vec![query]).rows {
            if deeper(|| self.is_alternative_useful(&matrix, &query))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn is_alternative_useful<'p>(
        &mut self,
        matrix: &Matrix<'p>,
        query: &Row<'p>,
    ) -> Result<bool, OutOfFuel> {
        self.burn(matrix.rows.len())?;
        let ty = query.first().map(|pattern| pattern.ty).or_else(|| matrix.column_type());
        let heads = match query.head() {
            Some(head) => head.pieces(&matrix.column),
            // A value with an absent head escapes the most rows, so no other need be tried.
            None if self.absent(matrix, ty).is_some() => {
                return self.is_useful(matrix.default(), query.rest());
            }
            None if matrix.is_settled_by_heads() => return Ok(false),
            None => self.present(matrix)?,
        };
        for head in heads {
            let query = query.specialize(&head).expect("the query accepts each of its own heads");
            let rows = self.specialize(matrix, &head)?;
            if self.is_useful(rows, query)? && self.has_values(ty, head.index()) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A value that none of these one-column rows accepts.
    pub fn example(&mut self, rows: Vec<Row>) -> Result<Option<Example>, OutOfFuel> {
        Ok(self.examples(rows, 1)?.and_then(|mut examples| examples.pop()))
    }

    /// Like OCaml, this prefers the example that stays closest to the first cases.
    fn examples(&mut self, rows: Vec<Row>, width: usize) -> Result<Option<Examples>, OutOfFuel> {
        self.burn((rows.len() + 1) * (width + 1))?;
        if rows.is_empty() {
            return Ok(Some((0..width).map(|_| Example::ANY).collect()));
        }
        if rows.iter().any(Row::is_all_wildcards) {
            return Ok(None);
        }
        if let [only] = &rows[..]
            && let Some(mut examples) = deeper(|| self.examples(vec![only.rest()], width - 1))?
        {
            examples.push(only.first().map_or(Example::ANY, Example::of));
            return Ok(Some(examples));
        }
        let matrix = Matrix::new(rows);
        let ty = matrix.column_type();
        let mut fallback = None;
        if let Some(absent) = self.absent(&matrix, ty) {
            let Some(mut examples) = deeper(|| self.examples(matrix.default(), width - 1))? else {
                return Ok(None);
            };
            examples.push(absent);
            fallback = Some(examples);
        }
        if matrix.is_settled_by_heads() {
            return Ok(fallback);
        }
        for head in self.present(&matrix)? {
            let rows = self.specialize(&matrix, &head)?;
            if let Some(mut examples) = deeper(|| self.examples(rows, width - 1 + head.arity()))?
                && self.has_values(ty, head.index())
            {
                let parts = examples.drain(width - 1..).rev().collect();
                examples.push(Example::node(head, parts));
                return Ok(Some(examples));
            }
        }
        Ok(fallback)
    }

    fn specialize<'p>(
        &mut self,
        matrix: &Matrix<'p>,
        head: &Head,
    ) -> Result<Vec<Row<'p>>, OutOfFuel> {
        self.burn(matrix.rows.len())?;
        Ok(matrix.rows.iter().filter_map(|row| row.specialize(head)).collect())
    }

    /// The distinct heads of the first column, in the order in which they appear.
    fn present(&mut self, matrix: &Matrix) -> Result<Vec<Head>, OutOfFuel> {
        let mut distinct: Vec<Head> = Vec::new();
        for piece in matrix.column.iter().flat_map(|head| head.pieces(&matrix.column)) {
            self.burn(1 + distinct.len() / HEADS_PER_FUEL)?;
            if !distinct.iter().any(|seen| seen.meets(&piece)) {
                distinct.push(piece);
            }
        }
        Ok(distinct)
    }

    /// The values that have none of the first column's heads, if there are any.
    fn absent(&mut self, matrix: &Matrix, ty: Option<Ty>) -> Option<Example> {
        match head::absent(&matrix.column) {
            Absent::Everything => self.has_values(ty, None).then_some(Example::ANY),
            Absent::Extension => Some(Example::EXTENSION),
            Absent::Heads(mut heads) => {
                heads.retain(|head| self.has_values(ty, head.index()));
                Example::one_of(heads)
            }
        }
    }

    fn has_values(&mut self, ty: Option<Ty>, constructor: Option<usize>) -> bool {
        ty.is_none_or(|ty| !(self.is_empty)(ty, constructor))
    }

    fn burn(&mut self, cells: usize) -> Result<(), OutOfFuel> {
        self.fuel = self.fuel.checked_sub(cells).ok_or(OutOfFuel)?;
        Ok(())
    }
}
