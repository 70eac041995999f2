//! Small steps: each term must come from the one before by one axiom, at the redex that the order picks.
//!
//! Some liberties are allowed. A function may take its arguments one by one or together, `function` may
//! choose its case at once or become a `match`, and an exception may leave its context in several steps.

mod axioms;

use super::alike::Comparer;
use super::given::{Given, connective, handlers, parts, with_parts};
use super::{Definitions, Judged, invalid, quoted};
use crate::primitive::{Intrinsic, Role};
use crate::stack::deeper;
use crate::theory::evaluation::Host;
use crate::theory::systems::{Strategy, System};
use crate::theory::term::{Case, Kind, Name, Term, Value};

/// Each line has its term, and perhaps the name of the axiom that led to it.
pub fn small_steps(
    lines: &[(Term, Option<Name>)],
    definitions: &Definitions,
    system: System,
    host: &mut dyn Host,
) -> Judged<()> {
    let (mut judge, mut comparer) = (
        Judge { given: Given { host, system }, redexes: Vec::new() },
        Comparer::new(definitions, system),
    );
    let mut term = lines[0].0.clone();
    comparer.same(&term, &term);
    if lines.len() == 1 && judge.steps(&term, &mut |_| true)?.is_some() {
        return invalid(0, "this trace takes no step: each one is a line that starts with →");
    }
    for (line, (written, rule)) in lines.iter().enumerate().skip(1) {
        let mut refused = None;
        let step = judge.steps(&term, &mut |step| {
            comparer.same(&step.whole, written) || {
                refused = Some(step.clone());
                false
            }
        })?;
        let Some(Step { whole, rules, .. }) = step else {
            return invalid(
                line,
                match refused {
                    Some(Step { redex, reduct, rules, .. }) => format!(
                        "the next redex is {}, and {} makes it {}",
                        quoted(&redex),
                        rules[0],
                        quoted(&reduct)
                    ),
                    None => format!("{} takes no step", quoted(&term)),
                },
            );
        };
        if let Some(rule) = rule.as_deref().map(|it| {
            if it.eq_ignore_ascii_case("beta") {
                "β"
            } else if it.eq_ignore_ascii_case("delta") {
                "δ"
            } else {
                it
            }
        }) && !rules.iter().any(|own| own.eq_ignore_ascii_case(rule))
        {
            return invalid(line, format!("the rule here is {}, not {rule}", rules[0]));
        }
        term = whole;
    }
    Ok(())
}

#[derive(Clone)]
struct Step {
    redex: Term,
    reduct: Term,
    /// The term with the one in place of the other.
    whole: Term,
    rules: Vec<&'static str>,
}

type Reduct = Option<(Term, Vec<&'static str>)>;

fn by(rule: &'static str, reduct: Term) -> Reduct {
    Some((reduct, vec![rule]))
}

/// What call by value finds in a term.
enum Found {
    Value,
    /// `raise v`, under forms that have no handler.
    Raise(Term),
    /// A redex that must be taken before anything further out, or something stuck.
    Work,
}

struct Judge<'h> {
    given: Given<'h>,
    /// The way down to each redex that may be taken, and the `raise v` that it gives if it has no axiom of its own.
    redexes: Vec<(Vec<usize>, Option<Term>)>,
}

impl Judge<'_> {
    /// The first of the term's possible steps that is `accepted`. Only the last can have an effect.
    fn steps(
        &mut self,
        term: &Term,
        accepted: &mut dyn FnMut(&Step) -> bool,
    ) -> Judged<Option<Step>> {
        if !self.given.is_by_value() {
            let mut taken = Vec::new();
            let whole = self.rewrite(term, &mut taken)?;
            let step = match &taken[..] {
                [] => None,
                [only] => Some(Step { whole, ..only.clone() }),
                _ => Some(Step {
                    redex: term.clone(),
                    reduct: whole.clone(),
                    whole,
                    rules: vec!["Parallel"],
                }),
            };
            return Ok(step.filter(|it| accepted(it)));
        }
        self.find(term, &mut Vec::new(), false)?;
        for (mut path, raised) in std::mem::take(&mut self.redexes) {
            let redex = at(term, &path);
            for reduct in if raised.is_none() { self.shorter_calls(&redex)? } else { Vec::new() } {
                let step = Step {
                    whole: replaced(term, &path, reduct.clone()),
                    redex: redex.clone(),
                    reduct,
                    rules: vec!["β"],
                };
                if accepted(&step) {
                    return Ok(Some(step));
                }
            }
            let reduct = if let Some(raised) = raised {
                by("Propagate", raised)
            } else {
                self.contract(&redex)?
            };
            let Some((mut reduct, rules)) = reduct else { continue };
            // A call such as `printf`'s goes on to take the arguments that are left.
            while rules[0] == "Library"
                && path.last() == Some(&0)
                && matches!(reduct.kind(), Kind::Value(value) if value.is_from_library())
                && let Kind::Apply(_, _, argument) = at(term, &path[..path.len() - 1]).kind()
                && let Some((further, _)) =
                    self.operate(&reduct.clone().applied_to([argument.clone()]))?
            {
                reduct = further;
                path.pop();
            }
            let step = Step { whole: replaced(term, &path, reduct.clone()), redex, reduct, rules };
            if accepted(&step) {
                return Ok(Some(step));
            }
        }
        Ok(None)
    }

    /// Notes the redexes of call by value. A tuple that `is_matched` goes from left to right.
    fn find(&mut self, term: &Term, path: &mut Vec<usize>, is_matched: bool) -> Judged<Found> {
        let all = parts(term);
        let has_handler = match term.kind() {
            Kind::Match(_, cases) => cases.iter().any(|case| !handlers(&case.pattern).is_empty()),
            kind => matches!(kind, Kind::Try(..)),
        };
        let order: Vec<usize> = match term.kind() {
            Kind::Apply(..) if let Some((it, ..)) = connective(term) => {
                if it == Intrinsic::ReverseApply { vec![0, 1] } else { vec![0] }
            }
            Kind::Fun { .. }
            | Kind::While(..)
            | Kind::Lazy(_)
            | Kind::Let { recursive: true, .. } => Vec::new(),
            Kind::If(..) | Kind::Match(..) | Kind::Try(..) | Kind::Sequence(..) => vec![0],
            Kind::Let { .. } | Kind::For { .. } => (0..all.len() - 1).collect(),
            _ if self.given.system.goes_left_first
                || is_matched && matches!(term.kind(), Kind::Tuple(_)) =>
            {
                (0..all.len()).collect()
            }
            Kind::Record { base: Some(_), .. } => {
                [0].into_iter().chain((1..all.len()).rev()).collect()
            }
            _ => (0..all.len()).rev().collect(),
        };
        // From left to right, a call of the library still evaluates all its arguments before it starts.
        if self.given.system.goes_left_first
            && term.is_library_call()
            && connective(term).is_none()
            && !term.applies_primitive()
        {
            let (outer, arguments) = (self.redexes.len(), term.spine().1);
            for (index, argument) in arguments.iter().enumerate() {
                let mut inner = [&path[..], &vec![0; arguments.len() - 1 - index], &[1]].concat();
                match deeper(|| self.find(argument, &mut inner, false))? {
                    Found::Value => {}
                    Found::Raise(_) => break,
                    Found::Work => return Ok(Found::Work),
                }
            }
            self.redexes.truncate(outer);
        }
        for place in order {
            path.push(place);
            let found = deeper(|| {
                self.find(&all[place], path, !has_handler && matches!(term.kind(), Kind::Match(..)))
            })?;
            path.pop();
            match found {
                Found::Value => {}
                Found::Raise(raised) if !has_handler => {
                    self.redexes.push((path.clone(), Some(raised.clone())));
                    return Ok(Found::Raise(raised));
                }
                Found::Raise(raised) if raised.address() == all[0].address() => break,
                Found::Raise(_) | Found::Work => {
                    // `(fun x y -> e) v₁ v₂` may take both at once.
                    let is_head = place == 0
                        && matches!(term.kind(), Kind::Apply(..))
                        && !self.given.system.goes_left_first;
                    let is_next = self.redexes.last().is_some_and(|(inner, raised)| {
                        raised.is_none() && inner[..] == [&path[..], &[0]].concat()
                    });
                    if is_head
                        && is_next
                        && matches!(term.spine().0.outermost().kind(), Kind::Fun { .. })
                    {
                        self.redexes.push((path.clone(), None));
                    }
                    return Ok(Found::Work);
                }
            }
        }
        let (is_redex, found) = match term.kind() {
            Kind::Constant(_)
            | Kind::Value(_)
            | Kind::Fun { .. }
            | Kind::Tuple(_)
            | Kind::Construct(..)
            | Kind::List(..) => (false, Found::Value),
            Kind::Record { base: None, fields }
                if fields[0].0.record.shape.fields.iter().all(|it| !it.mutable) =>
            {
                (false, Found::Value)
            }
            Kind::Array(none) if none.is_empty() => (false, Found::Value),
            Kind::Global(_) => (true, Found::Value),
            Kind::Apply(..) if raised(term).is_some() => (false, Found::Raise(term.clone())),
            Kind::Apply(..)
                if connective(term).is_none()
                    && let Some(is_own) = self.awaits_more(term)? =>
            {
                (is_own, Found::Value)
            }
            _ => (true, Found::Work),
        };
        self.redexes.extend(is_redex.then(|| (path.clone(), None)));
        Ok(found)
    }

    /// The function that is applied, as a value unless it is written out, and all its arguments.
    fn call(&mut self, term: &Term) -> Judged<(Term, Vec<Term>)> {
        let (head, arguments) = term.spine();
        let (head, arguments): (Term, Vec<Term>) =
            (self.given.meaning(head)?, arguments.into_iter().cloned().collect());
        match head.kind() {
            Kind::Value(value) if matches!(value.bare(), Value::Partial(_)) => {
                self.call(&head.outermost().applied_to(arguments))
            }
            _ => Ok((head, arguments)),
        }
    }

    /// If it gives a named function too few arguments: whether that is the program's own.
    fn awaits_more(&mut self, term: &Term) -> Judged<Option<bool>> {
        let (head, arguments) = self.call(term)?;
        let Kind::Value(value) = head.kind() else { return Ok(None) };
        let arity = match value.bare() {
            Value::Primitive(primitive) => primitive.arity,
            Value::Closure(closure) => {
                let inner = |function: &Term| match function.kind() {
                    Kind::Fun { cases, .. }
                        if let [Case { guard: None, body, .. }] = &cases[..] =>
                    {
                        matches!(body.kind(), Kind::Fun { .. }).then(|| body.clone())
                    }
                    _ => None,
                };
                std::iter::successors(Some(closure.function.clone()), inner).count()
            }
            _ => 0,
        };
        Ok((arguments.len() < arity).then(|| value.exposed().is_some()))
    }

    /// The term after a step in another order than by value. What is contracted is added to `taken`.
    fn rewrite(&mut self, term: &Term, taken: &mut Vec<Step>) -> Judged<Term> {
        let (strategy, before) = (self.given.system.strategy, taken.len());
        let contract = |this: &mut Self, taken: &mut Vec<Step>| -> Judged<Option<Term>> {
            let Some((reduct, rules)) = this.contract(term)? else { return Ok(None) };
            taken.push(Step {
                redex: term.clone(),
                whole: reduct.clone(),
                reduct: reduct.clone(),
                rules,
            });
            Ok(Some(reduct))
        };
        if strategy != Strategy::Parallel
            && let Some(reduct) = contract(self, taken)?
        {
            return Ok(reduct);
        }
        let is_opened =
            strategy == Strategy::Normal && matches!(term.kind(), Kind::Value(Value::Closure(_)));
        let shown = if is_opened { term.outermost() } else { term.clone() };
        let mut all = parts(&shown);
        let count = match shown.kind() {
            _ if strategy == Strategy::Normal => all.len(),
            Kind::Fun { .. } | Kind::Let { recursive: true, .. } => 0,
            Kind::If(..) | Kind::Match(..) => 1,
            Kind::Let { .. } => all.len() - 1,
            _ if connective(term).is_some_and(|it| it.0 != Intrinsic::ReverseApply) => 1,
            _ => all.len(),
        };
        for part in &mut all[..count] {
            if strategy == Strategy::Parallel || taken.is_empty() {
                *part = deeper(|| self.rewrite(part, taken))?;
            }
        }
        if strategy == Strategy::Parallel
            && taken.len() == before
            && let Some(reduct) = contract(self, taken)?
        {
            return Ok(reduct);
        }
        Ok(with_parts(&shown, all))
    }
}

/// The `v` of `raise v`.
fn raised(term: &Term) -> Option<&Term> {
    match term.kind() {
        Kind::Apply(function, _, exception)
            if function.role() == Some(Role::Inline(Intrinsic::Raise)) =>
        {
            Some(exception)
        }
        _ => None,
    }
}

fn is_closed(term: &Term) -> bool {
    term.free_names().iter().all(|it| matches!(it.kind(), Kind::Global(_)))
}

fn at(term: &Term, path: &[usize]) -> Term {
    path.iter().fold(term.clone(), |term, place| parts(&term).swap_remove(*place))
}

fn replaced(term: &Term, path: &[usize], new: Term) -> Term {
    let [place, rest @ ..] = path else { return new };
    let mut all = parts(term);
    all[*place] = deeper(|| replaced(&all[*place], rest, new));
    with_parts(term, all)
}
