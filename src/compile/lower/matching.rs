//! Pattern matching, compiled to a backtracking automaton (Augustsson, 1985).
//!
//! The rows are cut into runs that all test the same variable. A run is one switch, whose arms go
//! on with the rows that agree; when none is left, it exits to the next run. No row is ever copied,
//! so the code is linear in the patterns. The last run of an exhaustive match cannot fail, and
//! leaves out the tests that could only say so.

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Lowering;
use super::expressions::getter;
use crate::compile::ir::{
    Arm, Comparison, Join, Kind, Label, Operator, Scale, Step, Storage, Switch, Term, Var,
};
use crate::primitive::Relation;
use crate::stack::deeper;
use crate::typing::Ident;
use crate::typing::tree::{Address, Constant, Constructor, Pattern, PatternKind};

/// What is left of a case.
pub struct Row<'p> {
    /// The leftmost is last. None is a wildcard, a variable or an alias.
    tests: Vec<(Var, &'p Pattern)>,
    bindings: Vec<(&'p Ident, Var)>,
    guard: Option<Term>,
    body: Term,
}

/// Where to go if no row matches; `None` if one is sure to.
type Failure = Option<Label>;

/// Rows that have passed the same test, each with the pattern that made it.
type Group<'p> = Vec<(&'p Pattern, Row<'p>)>;

impl<'p> Row<'p> {
    pub fn new(subject: Var, pattern: &'p Pattern, guard: Option<Term>, body: Term) -> Row<'p> {
        let mut row = Row { tests: Vec::new(), bindings: Vec::new(), guard, body };
        row.add(subject, pattern);
        row
    }

    fn add(&mut self, subject: Var, mut pattern: &'p Pattern) {
        while let PatternKind::Alias(inner, ident) = &pattern.kind {
            self.bindings.push((ident, subject));
            pattern = inner;
        }
        match &pattern.kind {
            PatternKind::Any => {}
            PatternKind::Variable(ident) => self.bindings.push((ident, subject)),
            _ => self.tests.push((subject, pattern)),
        }
    }

    fn test_of(&self, subject: Var) -> Option<&'p Pattern> {
        self.tests.iter().rfind(|test| test.0 == subject).map(|test| test.1)
    }

    fn remove(&mut self, subject: Var) -> Option<&'p Pattern> {
        let position = self.tests.iter().rposition(|test| test.0 == subject)?;
        Some(self.tests.remove(position).1)
    }
}

impl Lowering<'_> {
    pub(super) fn decide(&mut self, rows: Vec<Row>, failure: Failure) -> Term {
        // Each handler may exit to those before it.
        let mut handlers = Vec::new();
        let mut rows = self.spread_alternatives(rows, &mut handlers);
        let mut runs = Vec::new();
        let last = loop {
            let next = self.label();
            let (term, can_fail) = deeper(|| self.run(&mut rows, next, failure));
            if rows.is_empty() || !can_fail {
                break term;
            }
            runs.push((term, next));
        };
        let automaton = runs.into_iter().rfold(last, |rest, (body, label)| {
            Kind::Catch(Join { body, label, parameters: Vec::new() }, rest).into()
        });
        handlers.into_iter().rfold(automaton, |body, (label, parameters, handler)| {
            Kind::Catch(Join { body, label, parameters }, handler).into()
        })
    }

    /// A row with nothing left but an or-pattern becomes one row for each alternative.
    fn spread_alternatives<'p>(
        &mut self,
        mut rows: Vec<Row<'p>>,
        handlers: &mut Vec<(Label, Vec<Var>, Term)>,
    ) -> VecDeque<Row<'p>> {
        let mut spread = VecDeque::with_capacity(rows.len());
        rows.reverse();
        while let Some(mut row) = rows.pop() {
            if let ([(subject, pattern)], None) = (&row.tests[..], &row.guard)
                && let PatternKind::Or(alternatives) = &pattern.kind
            {
                let (label, parameters) = (self.label(), self.variables_of(pattern));
                let alternatives = self.alternatives(*subject, alternatives, label, &parameters);
                rows.extend(alternatives.into_iter().rev());
                row.tests.clear();
                handlers.push((label, parameters, self.accept(row, None)));
            } else {
                spread.push_back(row);
            }
        }
        spread
    }

    fn alternatives<'p>(
        &mut self,
        subject: Var,
        alternatives: &'p [Pattern],
        label: Label,
        parameters: &[Var],
    ) -> Vec<Row<'p>> {
        let row = |pattern| Row::new(subject, pattern, None, self.exit_with(label, parameters));
        alternatives.iter().map(row).collect()
    }

    /// Compiles the first run of the rows, which exits to `next` if others are left.
    fn run(&mut self, rows: &mut VecDeque<Row>, next: Label, last: Failure) -> (Term, bool) {
        let onward = |rows: &VecDeque<Row>| if rows.is_empty() { last } else { Some(next) };
        let Some(first) = rows.front() else { return (self.fail(last), false) };
        let Some(&(subject, pattern)) = first.tests.last() else {
            let row = rows.pop_front().expect("it was just seen");
            let guarded = row.guard.is_some();
            return (self.accept(row, onward(rows)), guarded);
        };
        let term = match &pattern.kind {
            PatternKind::Tuple(_) | PatternKind::Record(..) => {
                let joins = |row: &&Row| row.test_of(subject).is_none_or(|it| alike(pattern, it));
                let length = rows.iter().take_while(joins).count();
                let run = rows.drain(..length).map(|mut row| (row.remove(subject), row)).collect();
                self.open(subject, pattern, run, onward(rows))
            }
            PatternKind::Or(alternatives) => {
                let mut row = rows.pop_front().expect("it was just seen");
                row.tests.pop();
                let (label, parameters) = (self.label(), self.variables_of(pattern));
                let alternatives = self.alternatives(subject, alternatives, label, &parameters);
                let body = self.decide(alternatives, onward(rows));
                let rest = self.decide(vec![row], onward(rows));
                Kind::Catch(Join { body, label, parameters }, rest).into()
            }
            _ if interval(pattern).is_some() => {
                let groups = take_intervals(rows, subject, pattern);
                self.switch(subject, pattern, groups, onward(rows))
            }
            _ => {
                let groups = take_equalities(rows, subject);
                self.compare_each(subject, groups, onward(rows))
            }
        };
        (term, true)
    }

    fn fail(&mut self, failure: Failure) -> Term {
        failure.map_or_else(|| Kind::Unreachable.into(), |label| self.exit(label, Vec::new()))
    }

    /// The code for a row that has passed all its tests.
    fn accept(&mut self, row: Row, failure: Failure) -> Term {
        let mut steps = Vec::new();
        for (ident, subject) in row.bindings {
            let var = self.declare(ident);
            if var != subject {
                steps.push(Step::Bind(var, self.whole(subject), Storage::Value));
            }
        }
        let body = match row.guard {
            Some(guard) => Kind::If(guard, row.body, self.fail(failure)).into(),
            None => row.body,
        };
        sequence(steps, body)
    }

    /// A subject as a value, even if it is a tuple that has not been built.
    fn whole(&mut self, subject: Var) -> Term {
        let Some(components) = self.components.get(&subject).cloned() else {
            return self.mention(subject);
        };
        let components = components.into_iter().map(|var| deeper(|| self.whole(var)));
        let components: Vec<Term> = components.collect();
        self.pure(Operator::Block(0), components)
    }

    /// Loads the parts of a subject that is known to have the form of `model`, and goes on with
    /// the rows, each of which now tests those parts in place of the subject.
    fn open<'p>(
        &mut self,
        subject: Var,
        model: &'p Pattern,
        run: Vec<(Option<&'p Pattern>, Row<'p>)>,
        failure: Failure,
    ) -> Term {
        let mut steps = Vec::new();
        let vars = self.components.get(&subject).cloned().unwrap_or_else(|| {
            let load = |index: usize| {
                let mut patterns = run.iter().filter_map(|(pattern, _)| *pattern);
                let wanted = matches!(model.kind, PatternKind::Lazy(_))
                    || patterns.any(|it| !matches!(parts(it)[index].kind, PatternKind::Any));
                let part = wanted.then(|| self.part(subject, model, index));
                part.map_or(subject, |part| self.save(part, &mut steps))
            };
            (0..parts(model).len()).map(load).collect()
        });
        let rows = run.into_iter().map(|(pattern, mut row)| {
            let parts = pattern.map_or(&[][..], parts);
            parts.iter().zip(&vars).rev().for_each(|(part, &var)| row.add(var, part));
            row
        });
        sequence(steps, self.decide(rows.collect(), failure))
    }

    fn open_group(&mut self, subject: Var, group: Group, failure: Failure) -> Term {
        let model = group[0].0;
        let run = group.into_iter().map(|(pattern, row)| (Some(pattern), row)).collect();
        self.open(subject, model, run, failure)
    }

    fn part(&mut self, subject: Var, model: &Pattern, index: usize) -> Term {
        let mut operands = vec![self.mention(subject)];
        let operator = match &model.kind {
            PatternKind::Construct(constructor, _) if constructor.shape().inline_record => {
                return operands.remove(0);
            }
            PatternKind::Construct(Constructor::Extension(_), _) => {
                Operator::Field(index as u32 + 1)
            }
            PatternKind::Record(shape, _) => getter(shape, index),
            PatternKind::Lazy(_) => Operator::Force,
            PatternKind::Array(_) => {
                operands.push(Term::int(index as i64));
                Operator::ArrayGet(self.element(Some(model.ty)))
            }
            _ => Operator::Field(index as u32),
        };
        self.operate(operator, operands, model.span)
    }

    fn switch(&mut self, var: Var, model: &Pattern, groups: Intervals, failure: Failure) -> Term {
        let (mut scale, mut complete) = (Scale::Integers, false);
        if let PatternKind::Construct(Constructor::Variant(variant, _), _) = &model.kind {
            let all = variant.constructors.len() as u32;
            let constants = variant.constructors.iter().filter(|it| it.arity == 0).count() as u32;
            scale = Scale::Variant { constants, blocks: all - constants };
            complete = groups.len() as u32 == all;
        }
        let mut arms = Vec::new();
        for (mut low, (mut high, group)) in groups {
            if let (Scale::Variant { constants, .. }, true) = (scale, low >= FIRST_TAG) {
                low += i64::from(constants) - FIRST_TAG;
                high = low;
            }
            arms.push(Arm { low, high, body: self.open_group(var, group, failure) });
        }
        let default = (failure.is_some() && !complete).then(|| self.fail(failure));
        if arms.len() == 1 && default.is_none() {
            return arms.remove(0).body;
        }
        let mut subject = self.mention(var);
        if let PatternKind::Array(_) = model.kind {
            subject = self.pure(Operator::ArrayLength, [subject]);
        }
        Kind::Switch(Switch { subject, scale, arms, default }).into()
    }

    /// Tests for one string, float, boxed integer or extension after another.
    fn compare_each(&mut self, subject: Var, groups: Vec<Group>, failure: Failure) -> Term {
        let mut otherwise = None;
        for group in groups.into_iter().rev() {
            let test = self.equality(subject, group[0].0);
            let then = self.open_group(subject, group, failure);
            otherwise = Some(match test {
                Some(test) => {
                    Kind::If(test, then, otherwise.unwrap_or_else(|| self.fail(failure))).into()
                }
                None => then,
            });
        }
        otherwise.expect("a run has a row")
    }

    fn equality(&mut self, subject: Var, model: &Pattern) -> Option<Term> {
        let mut value = self.mention(subject);
        let (comparison, expected) = match &model.kind {
            PatternKind::Constant(x @ Constant::Float(_)) => (Comparison::Float, self.literal(x)),
            PatternKind::Constant(constant) => (Comparison::Structural, self.literal(constant)),
            PatternKind::Construct(Constructor::Extension(extension), arguments) => {
                // If the value is an identity, this is its name, which is no identity.
                if !arguments.is_empty() {
                    value = self.pure(Operator::Field(0), [value]);
                }
                (Comparison::Word, self.address(&extension.identity))
            }
            _ => return None,
        };
        Some(self.pure(Operator::Test(comparison, Relation::EQUAL), [value, expected]))
    }
}

/// Steps whose variables may have mentions still to come, and so keep their plain storage.
fn sequence(steps: Vec<Step>, body: Term) -> Term {
    if steps.is_empty() { body } else { Kind::Let(steps, body).into() }
}

fn parts(pattern: &Pattern) -> &[Pattern] {
    use PatternKind::*;
    match &pattern.kind {
        Tuple(parts) | Construct(_, parts) | Record(_, parts) | Array(parts) => parts,
        Lazy(inner) => std::slice::from_ref(inner),
        _ => &[],
    }
}

/// Whether two patterns test values of one form. Those of a column may not, below a polymorphic field:
/// `{ none = Some 1 }` can stand beside `{ none = Some (a, b) }`, since no value gets that far.
fn alike(one: &Pattern, other: &Pattern) -> bool {
    use PatternKind::{Array, Constant, Construct, Range, Record, Tuple};
    match (&one.kind, &other.kind) {
        (Tuple(xs), Tuple(ys)) | (Record(_, xs), Record(_, ys)) => xs.len() == ys.len(),
        (Construct(Constructor::Variant(x, _), _), Construct(Constructor::Variant(y, _), _)) => {
            Rc::ptr_eq(x, y)
        }
        (Array(_), Array(_)) | (Constant(_) | Range(..), Constant(_) | Range(..)) => true,
        _ => false,
    }
}

/// Where `interval` puts the constructors that have arguments.
const FIRST_TAG: i64 = 1 << 32;

/// The numbers that a pattern accepts, if a switch can test it.
fn interval(pattern: &Pattern) -> Option<(i64, i64)> {
    let number = match &pattern.kind {
        PatternKind::Range(a, b) => return Some((*a.min(b) as i64, *a.max(b) as i64)),
        PatternKind::Constant(Constant::Int(n)) => *n,
        PatternKind::Constant(Constant::Char(c)) => *c as i64,
        PatternKind::Array(elements) => elements.len() as i64,
        PatternKind::Construct(constructor @ Constructor::Variant(..), _) => {
            let shape = constructor.shape();
            shape.tag as i64 + if shape.arity == 0 { 0 } else { FIRST_TAG }
        }
        _ => return None,
    };
    Some((number, number))
}

/// From the low end of each interval to its high end and its rows.
type Intervals<'p> = BTreeMap<i64, (i64, Group<'p>)>;

fn pop_tested<'p>(rows: &mut VecDeque<Row<'p>>, subject: Var) -> (&'p Pattern, Row<'p>) {
    let mut row = rows.pop_front().expect("the caller has seen it");
    (row.remove(subject).expect("the caller has seen it"), row)
}

/// The first rows, for as long as their intervals are equal or disjoint.
fn take_intervals<'p>(
    rows: &mut VecDeque<Row<'p>>,
    subject: Var,
    model: &Pattern,
) -> Intervals<'p> {
    let mut groups = Intervals::new();
    while let Some(test) = rows.front().and_then(|row| row.test_of(subject))
        && let Some((low, high)) = interval(test).filter(|_| alike(model, test))
    {
        if let Some((&start, &(end, _))) = groups.range(..=high).next_back()
            && end >= low
            && (start, end) != (low, high)
        {
            break;
        }
        groups.entry(low).or_insert((high, Vec::new())).1.push(pop_tested(rows, subject));
    }
    groups
}

#[derive(PartialEq, Eq, Hash)]
enum Key<'p> {
    Bits(u64),
    Text(&'p [u8]),
    Extension(&'p Address),
    Lazy,
}

fn key(pattern: &Pattern) -> Option<Key<'_>> {
    Some(match &pattern.kind {
        PatternKind::Constant(Constant::String(text)) => Key::Text(text),
        // Adding zero makes the two zeros one.
        PatternKind::Constant(Constant::Float(x)) => Key::Bits((x + 0.0).to_bits()),
        PatternKind::Constant(Constant::Int32(n)) => Key::Bits(*n as u64),
        PatternKind::Constant(Constant::Int64(n) | Constant::Nativeint(n)) => Key::Bits(*n as u64),
        PatternKind::Construct(Constructor::Extension(it), _) => Key::Extension(&it.identity),
        PatternKind::Lazy(_) => Key::Lazy,
        _ => return None,
    })
}

/// The first rows that test for equality, grouped by what they expect. Two extension constructors
/// may be one under different names, so a run has only one of them.
fn take_equalities<'p>(rows: &mut VecDeque<Row<'p>>, subject: Var) -> Vec<Group<'p>> {
    let (mut groups, mut positions) = (Vec::<Group>::new(), FxHashMap::default());
    while let Some(key) = rows.front().and_then(|row| key(row.test_of(subject)?)) {
        if matches!(key, Key::Extension(_)) && !groups.is_empty() && !positions.contains_key(&key) {
            break;
        }
        let position = *positions.entry(key).or_insert(groups.len());
        if position == groups.len() {
            groups.push(Vec::new());
        }
        groups[position].push(pop_tested(rows, subject));
    }
    groups
}
