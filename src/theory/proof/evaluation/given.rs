//! What both kinds of step take for granted: δ, the library, the session, and when a pattern matches.

use super::{Judged, Objection};
use crate::primitive::{Intrinsic, Role};
use crate::stack::deeper;
use crate::syntax::Span;
use crate::theory::evaluation::{Abort, Evaluated, Failure, Host, bindings, compute_within};
use crate::theory::systems::{Strategy, System};
use crate::theory::term::{Case, Env, Kind, Name, Pattern, PatternKind, Term, Value};

/// How many transitions of the machine one call of the library may take.
const FUEL: usize = 20_000_000;

#[derive(Clone)]
pub enum Outcome {
    Value(Value),
    Raise(Value),
    Wrong,
}

pub type Bound = Vec<(Name, Term)>;

pub struct Given<'h> {
    pub host: &'h mut dyn Host,
    pub system: System,
}

pub fn outcome(result: Evaluated<Value>) -> Judged<Outcome> {
    match result {
        Ok(value) => Ok(Outcome::Value(value)),
        Err(Abort::Raise(exception)) => Ok(Outcome::Raise(exception)),
        Err(Abort::Wrong(_)) => Ok(Outcome::Wrong),
        Err(abort) => Err(Objection::Aborted(abort)),
    }
}

impl Given<'_> {
    /// What a primitive, a function of the library or a constructor makes of values.
    pub fn ask(&mut self, term: &Term) -> Judged<Outcome> {
        self.ask_in(term, &Env::default())
    }

    /// The environment matters to what the library calls back under dynamic scoping.
    pub fn ask_in(&mut self, term: &Term, env: &Env) -> Judged<Outcome> {
        if matches!(term.kind(), Kind::Lazy(_))
            || term.spine().0.role() == Some(Role::Inline(Intrinsic::Force))
        {
            return Err(Objection::Beyond("lazy values"));
        }
        let result = compute_within(term, env, self.system.scoping, FUEL, self.host);
        outcome(result.ok_or(Objection::Beyond("calls of the library that take so long"))?)
    }

    /// The value that a name of the session stands for, or else the term.
    pub fn meaning(&mut self, term: &Term) -> Judged<Term> {
        match term.kind() {
            Kind::Global(_) if let Outcome::Value(value) = self.ask(term)? => Ok(value.into()),
            _ => Ok(term.clone()),
        }
    }

    /// Outside call by value, a name of the session takes a step of its own to its value.
    fn inspected(&mut self, term: &Term) -> Judged<Term> {
        if self.is_by_value() { self.meaning(term) } else { Ok(term.clone()) }
    }

    pub fn truth(&mut self, term: &Term) -> Judged<Option<bool>> {
        Ok(match self.inspected(term)?.kind() {
            Kind::Value(value) => value.as_bool(),
            Kind::Construct(constructor, _) => constructor.shape().name.parse().ok(),
            _ => None,
        })
    }

    pub fn integer(&mut self, term: &Term) -> Judged<Option<i64>> {
        Ok(match self.meaning(term)?.kind() {
            Kind::Value(value) => value.as_int(),
            Kind::Constant(constant) => Value::from(constant).as_int(),
            _ => None,
        })
    }

    pub fn unit(&self) -> Value {
        self.host.vocabulary().unit.clone()
    }

    pub fn no_match(&mut self, span: Span) -> Value {
        self.host.exception(Failure::Match(span))
    }

    /// Whether the pattern matches, or `None` if the term does not have the form that it asks about.
    pub fn matches(
        &mut self,
        pattern: &Pattern,
        term: &Term,
        bound: &mut Bound,
    ) -> Judged<Option<bool>> {
        let (pattern, shown) = (pattern.outermost(), self.inspected(term)?.outermost());
        let pairs: Vec<(&Pattern, &Term)> = match (pattern.kind(), shown.kind()) {
            (PatternKind::Any, _) => Vec::new(),
            (PatternKind::Exception(_), _) => return Ok(Some(false)),
            (PatternKind::Lazy(_), _) => return Err(Objection::Beyond("lazy values")),
            (PatternKind::Variable(name), _) => {
                bound.push((name.clone(), term.clone()));
                Vec::new()
            }
            (PatternKind::Alias(inner, name), _) => {
                bound.push((name.clone(), term.clone()));
                vec![(inner, term)]
            }
            (PatternKind::Or(alternatives), _) => {
                for alternative in alternatives {
                    let mut own = Vec::new();
                    let verdict = deeper(|| self.matches(alternative, term, &mut own))?;
                    if verdict != Some(false) {
                        bound.extend(own);
                        return Ok(verdict);
                    }
                }
                return Ok(Some(false));
            }
            (PatternKind::Tuple(patterns), Kind::Tuple(parts)) if patterns.len() == parts.len() => {
                patterns.iter().zip(parts).collect()
            }
            (PatternKind::Construct(a, patterns), Kind::Construct(b, parts))
                if a.identity.is_none() && a.shape().name == b.shape().name =>
            {
                patterns.iter().zip(parts).collect()
            }
            (PatternKind::Construct(a, _), Kind::Construct(..))
                if a.identity.is_none() && !self.is_by_value() =>
            {
                return Ok(Some(false));
            }
            (PatternKind::Record(patterns), Kind::Record { base: None, fields })
                if !self.is_by_value() =>
            {
                patterns
                    .iter()
                    .filter_map(|(field, it)| Some((it, &fields.get(field.index)?.1)))
                    .collect()
            }
            _ => return self.matches_value(&pattern, term, bound),
        };
        for (pattern, part) in pairs {
            match deeper(|| self.matches(pattern, part, bound))? {
                Some(true) => {}
                other => return Ok(other),
            }
        }
        Ok(Some(true))
    }

    pub fn is_by_value(&self) -> bool {
        self.system.strategy == Strategy::Value
    }

    /// Constants, exceptions, locations and abstract values are compared by the machine.
    fn matches_value(
        &mut self,
        pattern: &Pattern,
        term: &Term,
        bound: &mut Bound,
    ) -> Judged<Option<bool>> {
        let is_done =
            self.is_by_value() || matches!(term.kind(), Kind::Value(_) | Kind::Constant(_));
        let Some(Outcome::Value(value)) = is_done.then(|| self.ask(term)).transpose()? else {
            return Ok(None);
        };
        match bindings(pattern, &value, &Env::default(), self.host) {
            Ok(found) => Ok(Some(
                found
                    .map(|found| {
                        bound.extend(found.into_iter().map(|(name, it)| (name, it.into())))
                    })
                    .is_some(),
            )),
            Err(abort) => outcome(Err(abort)).map(|_| None),
        }
    }

    /// The place of the first case that matches, which is past the last if none does, and what it binds.
    /// The subject of `exception` cases `is_raised`.
    pub fn first_case(
        &mut self,
        cases: &[Case],
        subject: &Term,
        is_raised: bool,
    ) -> Judged<Option<(usize, Bound)>> {
        for (index, case) in cases.iter().enumerate() {
            for pattern in if is_raised { handlers(&case.pattern) } else { vec![&case.pattern] } {
                let mut bound = Vec::new();
                match self.matches(pattern, subject, &mut bound)? {
                    Some(false) => {}
                    verdict => return Ok(verdict.map(|_| (index, bound))),
                }
            }
        }
        Ok(Some((cases.len(), Vec::new())))
    }
}

/// The patterns that stand after `exception`.
pub fn handlers(pattern: &Pattern) -> Vec<&Pattern> {
    match pattern.kind() {
        PatternKind::Exception(inner) => vec![inner],
        PatternKind::Or(alternatives) => {
            alternatives.iter().flat_map(|it| deeper(|| handlers(it))).collect()
        }
        _ => Vec::new(),
    }
}

/// `&&`, `||` or `|>`, with its two operands.
pub fn connective(term: &Term) -> Option<(Intrinsic, &Term, &Term)> {
    let (head, operands) = term.spine();
    match (head.kind(), head.role(), &operands[..]) {
        (
            Kind::Global(_),
            Some(Role::Inline(it @ (Intrinsic::And | Intrinsic::Or | Intrinsic::ReverseApply))),
            [left, right],
        ) => Some((it, left, right)),
        _ => None,
    }
}

/// The names that a step gets if it is given. `pure` is the one for a primitive that only computes.
pub fn given_rules(term: &Term, outcome: &Outcome, pure: &'static str) -> Vec<&'static str> {
    use Intrinsic::*;
    let (head, operands) = term.spine();
    let is_location = |term: &Term| matches!(term.kind(), Kind::Value(it) if it.as_block().is_some_and(|it| it.is_location()));
    let makes_location =
        matches!(outcome, Outcome::Value(value) if is_location(&value.clone().into()));
    match (term.kind(), head.role(), outcome) {
        (Kind::Apply(..), None, _) => vec!["Library"],
        (_, Some(Role::Inline(Raise)), _) => vec!["Raise"],
        (.., Outcome::Raise(_)) => vec!["Fail"],
        (Kind::Assert(_), ..) => vec!["Assert"],
        (Kind::SetField(..), ..) | (_, Some(Role::Inline(SetRef | OffsetRef(_) | ArraySet)), _) => {
            vec!["Write"]
        }
        (Kind::Field(record, _), ..) => vec![if is_location(record) { "Read" } else { "Field" }],
        (_, Some(Role::Inline(Field(_) | ArrayGet)), _) if is_location(operands[0]) => vec!["Read"],
        (_, Some(Role::Inline(MakeRef)), _) => vec!["Alloc"],
        (_, Some(Role::Inline(_) | Role::AddPair), _) => vec![pure],
        (Kind::Apply(..), ..) => vec![pure, "Alloc", "Read", "Write"],
        _ if makes_location => vec!["Alloc"],
        (Kind::Record { base: Some(_), .. }, ..) => vec!["Field"],
        _ => vec!["Data"],
    }
}

/// The direct subterms.
pub fn parts(term: &Term) -> Vec<Term> {
    term.subterms().into_iter().map(|(part, _)| part.clone()).collect()
}

/// The term with these in the places of its first subterms.
pub fn with_parts(term: &Term, new: Vec<Term>) -> Term {
    let mut pairs = parts(term).into_iter().zip(new).peekable();
    term.map_subterms(&mut |part, _| {
        pairs.next_if(|it| it.0.address() == part.address()).map_or_else(|| part.clone(), |it| it.1)
    })
}
