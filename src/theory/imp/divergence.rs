//! A proof that a command has no result, for loops whose states never repeat.
//!
//! The command is run on intervals in place of numbers, with widening at loops (Cousot and Cousot,
//! 1977). Invariant: the intervals hold every state that a real run can be in. So if no state at
//! all comes out, no real run ends. A failed proof shows nothing.

use std::collections::BTreeMap;

use super::state::State;
use crate::stack::deeper;
use crate::syntax::ast::Name;
use crate::syntax::imp::{Command, Expr, ExprKind, INTEGERS, Operator};

/// The least and the greatest value. A condition is 0 when false and 1 when true.
type Interval = (i64, i64);
/// A variable that is left out may be anything.
type Bounds = BTreeMap<Name, Interval>;

const ANY: Interval = (*INTEGERS.start(), *INTEGERS.end());
/// Each level of loops multiplies the work, so the proof gives up after this many rounds.
const ROUNDS: usize = 200;

pub fn is_certain(command: &Command, start: &State) -> bool {
    let bounds = start.iter().map(|(name, &number)| (name.clone(), (number, number))).collect();
    after(command, bounds, &mut { ROUNDS }).is_none()
}

/// Bounds on the states that the command can end in, or `None` if there are none.
fn after(command: &Command, mut bounds: Bounds, rounds: &mut usize) -> Option<Bounds> {
    deeper(|| match command {
        Command::Skip => Some(bounds),
        Command::Assign(name, expr) => {
            bounds.insert(name.clone(), interval(expr, &bounds));
            Some(bounds)
        }
        Command::Sequence(first, second) => after(second, after(first, bounds, rounds)?, rounds),
        Command::If(test, then, otherwise) => {
            let (least, most) = interval(test, &bounds);
            let branches = [(most == 1, then), (least == 0, otherwise)].into_iter();
            branches
                .filter_map(|(taken, it)| taken.then(|| after(it, bounds.clone(), rounds))?)
                .reduce(|one, other| merge(&one, &other, |a, b| (a.0.min(b.0), a.1.max(b.1))))
        }
        Command::While(test, body) => {
            while interval(test, &bounds).1 == 1 {
                if *rounds == 0 {
                    return Some(Bounds::new());
                }
                *rounds -= 1;
                let next = after(body, bounds.clone(), rounds);
                match next.map(|next| merge(&bounds, &next, widen)) {
                    Some(wider) if wider != bounds => bounds = wider,
                    _ => break,
                }
            }
            (interval(test, &bounds).0 == 0).then_some(bounds)
        }
    })
}

/// A bound that has moved is given up, so that the search for an invariant ends.
fn widen(old: Interval, new: Interval) -> Interval {
    (if new.0 < old.0 { ANY.0 } else { old.0 }, if new.1 > old.1 { ANY.1 } else { old.1 })
}

fn merge(one: &Bounds, other: &Bounds, join: fn(Interval, Interval) -> Interval) -> Bounds {
    one.iter().filter_map(|(name, &it)| Some((name.clone(), join(it, *other.get(name)?)))).collect()
}

fn interval(expr: &Expr, bounds: &Bounds) -> Interval {
    deeper(|| match &expr.kind {
        ExprKind::Number(number) => (*number, *number),
        ExprKind::Truth(truth) => (i64::from(*truth), i64::from(*truth)),
        ExprKind::Variable(name) => bounds.get(name).copied().unwrap_or(ANY),
        ExprKind::Negate(it) => operate(Operator::Subtract, (0, 0), interval(it, bounds)),
        ExprKind::Not(it) => operate(Operator::Subtract, (1, 1), interval(it, bounds)),
        ExprKind::Binary(operator, left, right) => {
            operate(*operator, interval(left, bounds), interval(right, bounds))
        }
    })
}

fn operate(operator: Operator, a: Interval, b: Interval) -> Interval {
    // A run that overflows has no result, so what lies outside the integers can be dropped.
    let corners = |operation: fn(i64, i64) -> i64| {
        let all = [(a.0, b.0), (a.0, b.1), (a.1, b.0), (a.1, b.1)];
        let all = all.map(|(a, b)| operation(a, b).clamp(ANY.0, ANY.1));
        all.iter().fold((ANY.1, ANY.0), |(least, most), &it| (least.min(it), most.max(it)))
    };
    match operator {
        Operator::Or => corners(i64::max),
        Operator::And => corners(i64::min),
        Operator::Equal => (i64::from(a == b && a.0 == a.1), i64::from(a.0 <= b.1 && b.0 <= a.1)),
        Operator::Unequal => operate(Operator::Subtract, (1, 1), operate(Operator::Equal, a, b)),
        Operator::Less => corners(|a, b| i64::from(a < b)),
        Operator::AtMost => corners(|a, b| i64::from(a <= b)),
        Operator::Greater => corners(|a, b| i64::from(a > b)),
        Operator::AtLeast => corners(|a, b| i64::from(a >= b)),
        Operator::Add => corners(i64::saturating_add),
        Operator::Subtract => corners(i64::saturating_sub),
        Operator::Multiply => corners(i64::saturating_mul),
        Operator::Divide if b.0 > 0 || b.1 < 0 => corners(i64::saturating_div),
        Operator::Divide | Operator::Modulo => ANY,
    }
}
