//! Which values a match misses, and which of its cases and alternatives no value reaches.
//!
//! All three are one question (Maranget, "Warnings for pattern matching", 2007): is a pattern *useful*
//! after some rows, that is, does it accept a value that none of them accepts?
//!
//! Invariant: a match is called exhaustive only once that is proved, because the compiler then omits its
//! last test. The question is NP-hard, so the search has a budget and may end with no verdict.

mod earlier;
mod example;
mod head;
mod search;

use std::rc::Rc;

use self::earlier::Earlier;
use self::search::{OutOfFuel, Pin, Row, Search};
use super::Ty;
use super::tree::{Pattern, PatternKind};
use crate::stack::deeper;
use crate::syntax::Span;

#[derive(Debug, Default)]
pub struct Coverage {
    /// A value that no case without a guard accepts, written as a pattern.
    pub missing: Option<String>,
    /// Whether a case with a guard may accept that value.
    pub guard_may_cover: bool,
    /// The search ran out of budget: the match must be taken as partial, though nothing is `missing`.
    pub gave_up: bool,
    /// The indices of the cases that no value reaches.
    pub unused_cases: Vec<usize>,
    pub unused_alternatives: Vec<Span>,
}

impl Coverage {
    pub fn is_exhaustive(&self) -> bool {
        self.missing.is_none() && !self.gave_up
    }
}

/// Says that a type has no values or, given the index of one of its constructors, none built with that
/// constructor. It is always safe to answer `false`.
pub type IsEmpty<'a> = &'a mut dyn FnMut(Ty, Option<usize>) -> bool;

/// Each case is a pattern, and whether it has a guard.
pub fn check(cases: &[(&Pattern, bool)], is_empty: IsEmpty) -> Coverage {
    let mut coverage = Coverage::default();
    if let [(only, false)] = cases
        && matches!(only.kind, PatternKind::Any | PatternKind::Variable(_))
    {
        coverage.unused_cases.extend(is_empty(only.ty, None).then_some(0));
        return coverage;
    }
    // A suspension of an empty type exists, though forcing it never gives a value.
    let forces = cases.iter().any(|(pattern, _)| has_lazy(pattern));
    let is_empty = &mut |ty, constructor| !forces && is_empty(ty, constructor);
    coverage.gave_up = find_missing(cases, &mut Search::new(is_empty), &mut coverage).is_err();
    // Running out of fuel here only loses warnings.
    let _ = find_unused(cases, &mut Search::new(is_empty), &mut coverage);
    coverage
}

fn has_lazy(pattern: &Pattern) -> bool {
    matches!(pattern.kind, PatternKind::Lazy(_))
        || head::parts(pattern).iter().any(|part| deeper(|| has_lazy(part)))
}

fn find_missing(
    cases: &[(&Pattern, bool)],
    search: &mut Search,
    coverage: &mut Coverage,
) -> Result<(), OutOfFuel> {
    let rows: Vec<Row> =
        cases.iter().filter(|(_, guarded)| !guarded).map(|(pattern, _)| Row::of(pattern)).collect();
    if search.is_useful(rows.clone(), Row::wildcard())? {
        let rows = most_general(rows, search)?;
        if let Some(example) = search.example(rows)? {
            coverage.guard_may_cover =
                cases.iter().any(|&(pattern, guarded)| guarded && example.overlaps(pattern));
            coverage.missing = Some(example.to_string());
        } else {
            // Dropping a row also dropped the type which showed that something has no values, or the reverse.
            coverage.missing = Some("_".into());
        }
    }
    Ok(())
}

/// Drops each row that a single other one covers, which keeps needless detail out of an example.
fn most_general<'p>(
    mut rows: Vec<Row<'p>>,
    search: &mut Search,
) -> Result<Vec<Row<'p>>, OutOfFuel> {
    const MOST_ROWS_WORTH_COMPARING: usize = 100;
    let mut index = 0;
    while index < rows.len() && rows.len() <= MOST_ROWS_WORTH_COMPARING {
        let mut covered = false;
        for other in (0..rows.len()).filter(|&other| other != index) {
            covered =
                covered || !search.is_useful(vec![rows[other].clone()], rows[index].clone())?;
        }
        if covered {
            rows.remove(index);
        } else {
            index += 1;
        }
    }
    Ok(rows)
}

fn find_unused(
    cases: &[(&Pattern, bool)],
    search: &mut Search,
    coverage: &mut Coverage,
) -> Result<(), OutOfFuel> {
    let mut earlier = Earlier::default();
    for (index, &(case, guarded)) in cases.iter().enumerate() {
        let alternatives = match &case.kind {
            PatternKind::Or(alternatives) => alternatives,
            _ => std::slice::from_ref(case),
        };
        let (mut own, mut unused, mut is_used) = (Earlier::default(), Vec::new(), false);
        for (place, case) in alternatives.iter().enumerate() {
            let mut rivals = earlier.rivals(case);
            rivals.extend(own.rivals(case));
            if search.is_useful(rivals.clone(), Row::of(case))? {
                is_used = true;
                let (earlier, unused) = (&mut rivals, &mut unused);
                Alternatives { case, search, earlier, pins: Vec::new(), unused }.visit(case)?;
            } else {
                unused.push(case.span);
            }
            if place + 1 < alternatives.len() {
                own.add(case);
            }
        }
        if is_used {
            coverage.unused_alternatives.extend(unused);
        } else {
            coverage.unused_cases.push(index);
        }
        if !guarded {
            alternatives.iter().for_each(|alternative| earlier.add(alternative));
        }
    }
    Ok(())
}

/// A walk over the or-patterns of one case. An alternative is used if the case, narrowed to that
/// alternative, is useful after the earlier cases and after the case narrowed to the earlier alternatives.
struct Alternatives<'a, 'p, 's> {
    case: &'p Pattern,
    search: &'a mut Search<'s>,
    earlier: &'a mut Vec<Row<'p>>,
    /// The alternatives that lead from the top of the case to the pattern in hand.
    pins: Vec<Pin<'p>>,
    unused: &'a mut Vec<Span>,
}

impl<'p> Alternatives<'_, 'p, '_> {
    fn visit(&mut self, pattern: &'p Pattern) -> Result<(), OutOfFuel> {
        let PatternKind::Or(alternatives) = &pattern.kind else {
            return head::parts(pattern).iter().try_for_each(|part| deeper(|| self.visit(part)));
        };
        for (index, alternative) in alternatives.iter().enumerate() {
            self.pins.push(Pin { or: pattern, alternatives: &alternatives[..index] });
            self.earlier.push(self.narrowed_case());
            self.pins.pop();
            self.pins.push(Pin { or: pattern, alternatives: std::slice::from_ref(alternative) });
            if self.search.is_useful(self.earlier.clone(), self.narrowed_case())? {
                deeper(|| self.visit(alternative))?;
            } else {
                self.unused.push(alternative.span);
            }
            self.pins.pop();
            self.earlier.pop();
        }
        Ok(())
    }

    fn narrowed_case(&self) -> Row<'p> {
        Row::of(self.case).pinned(Rc::from(&self.pins[..]))
    }
}
