//! From the whole language to the core that the transforms and the SECD machine take.
//!
//! ```text
//! e ::= x | c | fun p -> e | e e | op e … e | a tuple, constructor, record, field or array
//!     | let p = e in e | let rec f = fun … and … in e | if e then e else e
//!     | match e with p -> e | … | exception p -> e | … | try e with p -> e | …
//! ```
//!
//! Invariant: no match can fail, and every guard is pure. For a transform, no `let` hides a name that
//! is in use in its function, so what follows a `let` may be moved inside it.

use std::rc::Rc;

use rpds::HashTrieMap;
use rustc_hash::FxHashSet;

use super::link::{self, MARK, labelled};
use super::{
    CYCLIC, LAZY, Library, Names, binder, case, function, handling, is_pure, node, pattern, refuse,
    split_cases, variable,
};
use crate::primitive::Intrinsic;
use crate::primitive::effects::Touches;
use crate::stack::deeper;
use crate::syntax::Span;
use crate::theory::evaluation::{Evaluated, Failure};
use crate::theory::term::{
    Binding, Case, Constructor, Effect, Kind, Label, Meaning, Name, Pattern, PatternKind,
    RecordType, Term,
};
use crate::typing::tree;

/// What each variable in scope is now called.
type Scope = HashTrieMap<Name, Name>;

/// Whether a binder may hide another name.
#[derive(Clone, Copy)]
pub enum Hiding<'r> {
    /// For the SECD machine, which moves no code, and so can keep the program's own names.
    Allowed,
    /// No binder gets one of the `reserved` names either.
    Avoided { reserved: &'r [&'r str] },
}

pub fn normalize(program: &Term, hiding: Hiding, library: &mut dyn Library) -> Evaluated<Term> {
    let mut names = Names::of(program);
    if let Hiding::Avoided { reserved } = hiding {
        let introduced = ["raise", "ref", "succ", "pred", "fst", "!", ":=", "!=", "<=", ">="];
        names.outside.extend(reserved.iter().chain(&introduced).map(|name| Name::from(*name)));
    }
    let may_hide = matches!(hiding, Hiding::Allowed);
    Normalizer { library, names, may_hide, in_use: Vec::new(), defined: FxHashSet::default() }
        .term(program, &Scope::new())
}

struct Normalizer<'l> {
    library: &'l mut dyn Library,
    names: Names,
    may_hide: bool,
    /// The names bound so far in this function and around it.
    in_use: Vec<Name>,
    /// What the definitions that came along are called. Nothing may hide these.
    defined: FxHashSet<Name>,
}

pub fn is_reference(record: &RecordType) -> bool {
    matches!(&record.shape.fields[..], [only] if only.mutable && &*only.name == "contents")
}

fn is_irrefutable(it: &Pattern) -> bool {
    deeper(|| match it.kind() {
        PatternKind::Any | PatternKind::Variable(_) => true,
        PatternKind::Alias(inner, _) | PatternKind::Annotated(inner, _) => is_irrefutable(inner),
        PatternKind::Tuple(parts) => parts.iter().all(is_irrefutable),
        PatternKind::Record(fields) => fields.iter().all(|(_, part)| is_irrefutable(part)),
        PatternKind::Construct(constructor, parts) => {
            matches!(&constructor.definition, tree::Constructor::Variant(all, _) if all.constructors.len() == 1)
                && parts.iter().all(is_irrefutable)
        }
        _ => false,
    })
}

pub fn is_total(cases: &[Case]) -> bool {
    cases.iter().any(|it| it.guard.is_none() && is_irrefutable(&it.pattern))
}

impl Normalizer<'_> {
    fn term(&mut self, term: &Term, scope: &Scope) -> Evaluated<Term> {
        deeper(|| self.node(term, scope))
    }

    fn node(&mut self, term: &Term, scope: &Scope) -> Evaluated<Term> {
        let span = term.span();
        Ok(match term.kind() {
            Kind::Variable(name) => variable(scope.get(name).unwrap_or(name)),
            Kind::Annotated(inner, _) | Kind::Marked(inner) => self.term(inner, scope)?,
            Kind::Global(_) | Kind::Apply(..) => self.application(term, scope)?,
            Kind::Fun { cases, implicit } => {
                let cases = match &cases[..] {
                    [only] if is_total(cases) => vec![self.case(only, scope)?],
                    _ => {
                        let x = self.names.fresh("x");
                        vec![case(binder(&x), self.choice(variable(&x), cases, span, scope)?)]
                    }
                };
                node(Kind::Fun { cases, implicit: *implicit })
            }
            Kind::Let { recursive, bindings, body } => {
                self.definition(*recursive, bindings, body, scope)?
            }
            Kind::Sequence(first, rest) => Term::let_in(
                pattern(PatternKind::Any),
                self.term(first, scope)?,
                self.term(rest, scope)?,
            ),
            Kind::If(test, then, otherwise) => {
                let test = self.term(test, scope)?;
                let otherwise = match otherwise {
                    Some(otherwise) => self.term(otherwise, scope)?,
                    None => self.constant(None)?,
                };
                conditional(test, self.term(then, scope)?, otherwise)
            }
            Kind::Assert(test) => conditional(
                self.term(test, scope)?,
                self.constant(None)?,
                self.failure(Failure::Assert(span))?,
            ),
            Kind::While(test, body) => {
                let (name, unit) = (self.names.fresh("loop"), self.constant(None)?);
                let again = variable(&name).applied_to([unit.clone()]);
                let test = self.term(test, scope)?;
                let round =
                    Term::let_in(pattern(PatternKind::Any), self.term(body, scope)?, again.clone());
                looping(&name, pattern(PatternKind::Any), conditional(test, round, unit), again)
            }
            Kind::For { from, to, upward, body } => {
                self.for_loop(from, to, *upward, body, scope)?
            }
            Kind::Match(subject, cases) => self.match_with(subject, cases, span, scope)?,
            Kind::Try(body, cases) => {
                node(Kind::Try(self.term(body, scope)?, self.handlers(cases, scope)?))
            }
            Kind::Lazy(_) => return refuse(LAZY),
            Kind::Field(cell, field) if is_reference(&field.record) => {
                self.on_cell("!", &[cell], scope)?
            }
            Kind::SetField(cell, field, value) if is_reference(&field.record) => {
                self.on_cell(":=", &[cell, value], scope)?
            }
            Kind::Record { base: None, fields } if is_reference(&fields[0].0.record) => {
                self.on_cell("ref", &[&fields[0].1], scope)?
            }
            _ => term.try_map_subterms(|subterm| self.term(subterm, scope))?,
        })
    }

    fn operate(
        &mut self,
        name: &str,
        effect: Effect,
        arguments: impl IntoIterator<Item = Term>,
    ) -> Evaluated<Term> {
        Ok(link::standard(name, effect, self.library)?.applied_to(arguments))
    }

    fn on_cell(&mut self, name: &str, arguments: &[&Term], scope: &Scope) -> Evaluated<Term> {
        let arguments: Evaluated<Vec<Term>> =
            arguments.iter().map(|it| self.term(it, scope)).collect();
        self.operate(name, Effect::State, arguments?)
    }

    /// A boolean, or else `()`.
    fn constant(&mut self, truth: Option<bool>) -> Evaluated<Term> {
        let vocabulary = self.library.vocabulary();
        let value = truth
            .map_or(&vocabulary.unit, |truth| &vocabulary.booleans[usize::from(truth)])
            .clone();
        link::constant(&value, self.library)
    }

    fn failure(&mut self, failure: Failure) -> Evaluated<Term> {
        let exception = self.library.exception(failure);
        let exception = link::constant(&exception, self.library)?;
        self.operate("raise", Effect::Failure, [exception])
    }

    /// An operation gets all its arguments, under a `fun` for each one that it lacks.
    fn application(&mut self, term: &Term, scope: &Scope) -> Evaluated<Term> {
        let (mut head, mut given) = (term, Vec::new());
        while let Kind::Apply(inner, label, argument) = head.kind() {
            given.insert(0, (label.clone(), self.term(argument, scope)?));
            head = inner;
        }
        let operation = match head.kind() {
            Kind::Global(global) if let Meaning::Operation(operation) = &global.meaning => {
                operation
            }
            Kind::Global(_) => return Ok(labelled(head.clone(), given)),
            _ => {
                return Ok(self.term(head, scope)?.applied_to(given.into_iter().map(|(_, it)| it)));
            }
        };
        let (mut saved, mut parameters) = (Vec::new(), Vec::new());
        if given.len() < operation.arity {
            given.iter_mut().rev().for_each(|(_, argument)| self.save(argument, &mut saved));
        }
        while given.len() < operation.arity {
            let x = self.names.fresh("x");
            parameters.push(binder(&x));
            given.push((Label::None, variable(&x)));
        }
        let further = given.split_off(operation.arity).into_iter().map(|(_, it)| it);
        if operation.stated.is_some_and(|it| it.touches == Touches::Suspension) {
            return refuse(LAZY);
        }
        let call = match (operation.intrinsic(), &given[..]) {
            (Some(Intrinsic::And), [(_, a), (_, b)]) => {
                conditional(a.clone(), b.clone(), self.constant(Some(false))?)
            }
            (Some(Intrinsic::Or), [(_, a), (_, b)]) => {
                conditional(a.clone(), self.constant(Some(true))?, b.clone())
            }
            (Some(Intrinsic::Apply), [(_, f), (_, x)]) => f.clone().applied_to([x.clone()]),
            (Some(Intrinsic::ReverseApply), [(_, x), (_, f)]) => f.clone().applied_to([x.clone()]),
            _ => labelled(head.clone(), given),
        };
        let call = match further.len() {
            0 => function(parameters, call),
            // The operation's result is a function, and this keeps the two applications apart.
            _ => {
                let f = self.names.fresh("f");
                Term::let_in(binder(&f), call, variable(&f)).applied_to(further)
            }
        };
        Ok(restore(saved, call))
    }

    /// Puts a variable in the place of a term that is not pure.
    fn save(&mut self, term: &mut Term, saved: &mut Vec<(Name, Term)>) {
        if !is_pure(term) {
            let name = self.names.fresh("v");
            saved.push((name.clone(), std::mem::replace(term, variable(&name))));
        }
    }

    /// The pattern, with its variables renamed where they must be and added to the scope.
    fn bind(&mut self, it: &Pattern, avoids_used: bool, scope: &mut Scope) -> Evaluated<Pattern> {
        let outer = scope.clone();
        for name in it.variables() {
            let plain: Name = name.trim_end_matches(MARK).into();
            let clashes = !self.may_hide && self.names.outside.contains(&plain)
                || self.defined.contains(&plain)
                || avoids_used && self.in_use.contains(&plain);
            let new = if clashes || plain.starts_with(char::is_uppercase) {
                self.names.fresh(&plain)
            } else {
                plain
            };
            if name.ends_with(MARK) {
                self.defined.insert(new.clone());
            }
            self.in_use.push(new.clone());
            scope.insert_mut(name, new);
        }
        self.pattern(it, &outer, scope)
    }

    fn pattern(&mut self, it: &Pattern, outer: &Scope, inner: &Scope) -> Evaluated<Pattern> {
        let mapped = it.try_map_parts(|part| self.pattern(part, outer, inner))?;
        let kind = match mapped.kind() {
            PatternKind::Variable(name) => PatternKind::Variable(inner[name].clone()),
            PatternKind::Alias(part, name) => PatternKind::Alias(part.clone(), inner[name].clone()),
            PatternKind::Annotated(part, _) => return Ok(part.clone()),
            PatternKind::Lazy(_) => return refuse(LAZY),
            PatternKind::Construct(own, parts)
                if let Some(identity) = &own.identity
                    && !matches!(identity.kind(), Kind::Global(_)) =>
            {
                let identity = Some(self.term(identity, outer)?);
                PatternKind::Construct(
                    Rc::new(Constructor { identity, ..(**own).clone() }),
                    parts.clone(),
                )
            }
            _ => return Ok(mapped),
        };
        Ok(Pattern::new(kind, it.span()))
    }

    fn case(&mut self, own: &Case, scope: &Scope) -> Evaluated<Case> {
        let (mut scope, outer) = (scope.clone(), self.in_use.len());
        let pattern = self.bind(&own.pattern, false, &mut scope)?;
        let guard = own.guard.as_ref().map(|guard| self.term(guard, &scope)).transpose()?;
        let body = self.term(&own.body, &scope)?;
        self.in_use.truncate(outer);
        Ok(Case { pattern, guard, body })
    }

    fn definition(
        &mut self,
        recursive: bool,
        bindings: &[Binding],
        body: &Term,
        scope: &Scope,
    ) -> Evaluated<Term> {
        let mut inner = scope.clone();
        // The bindings of `let … and …` become nested, but a later one must not see an earlier one.
        let avoids_used = !self.may_hide || !recursive && bindings.len() > 1;
        let patterns: Evaluated<Vec<Pattern>> =
            bindings.iter().map(|it| self.bind(&it.pattern, avoids_used, &mut inner)).collect();
        let mut done = Vec::new();
        for (binding, pattern) in bindings.iter().zip(patterns?) {
            let value = self.term(&binding.value, if recursive { &inner } else { scope })?;
            if recursive && !matches!(value.kind(), Kind::Fun { .. }) {
                return refuse(CYCLIC);
            }
            done.push(Binding { pattern, polymorphic: None, value });
        }
        let body = self.term(body, &inner)?;
        if recursive {
            return Ok(node(Kind::Let { recursive, bindings: done, body }));
        }
        done.into_iter().rev().try_fold(body, |body, Binding { pattern: own, value, .. }| {
            if is_irrefutable(&own) {
                return Ok(Term::let_in(own, value, body));
            }
            let failure =
                case(pattern(PatternKind::Any), self.failure(Failure::Match(own.span()))?);
            Ok(node(Kind::Match(value, vec![case(own, body), failure])))
        })
    }

    /// The counter is tested before it moves, so that it cannot overflow.
    fn for_loop(
        &mut self,
        from: &Term,
        to: &Term,
        upward: bool,
        body: &Case,
        scope: &Scope,
    ) -> Evaluated<Term> {
        let [name, first, last] = ["loop", "first", "last"].map(|like| self.names.fresh(like));
        let saved =
            vec![(first.clone(), self.term(from, scope)?), (last.clone(), self.term(to, scope)?)];
        let Case { pattern: counter, body, .. } = self.case(body, scope)?;
        let i = counter.variables().pop().unwrap_or_else(|| self.names.fresh("i"));
        let (step, within) = if upward { ("succ", "<=") } else { ("pred", ">=") };
        let unit = self.constant(None)?;
        let again =
            variable(&name).applied_to([self.operate(step, Effect::None, [variable(&i)])?]);
        let again = conditional(
            self.operate("!=", Effect::None, [variable(&i), variable(&last)])?,
            again,
            unit.clone(),
        );
        let test = self.operate(within, Effect::None, [variable(&first), variable(&last)])?;
        let start = conditional(test, variable(&name).applied_to([variable(&first)]), unit);
        Ok(restore(
            saved,
            looping(&name, binder(&i), Term::let_in(pattern(PatternKind::Any), body, again), start),
        ))
    }

    fn match_with(
        &mut self,
        subject: &Term,
        cases: &[Case],
        span: Span,
        scope: &Scope,
    ) -> Evaluated<Term> {
        let (mut subject, mut saved) = (self.term(subject, scope)?, Vec::new());
        let (values, exceptions) = split_cases(cases);
        // After a `match` that has no `exception` case, a tuple is evaluated from left to right.
        if let (Kind::Tuple(parts), []) = (subject.kind(), &exceptions[..]) {
            let mut parts = parts.clone();
            parts.iter_mut().for_each(|part| self.save(part, &mut saved));
            subject = restore(saved, node(Kind::Tuple(parts)));
        }
        if exceptions.is_empty() {
            return self.choice(subject, &values, span, scope);
        }
        let v = self.names.fresh("v");
        let whole = self.choice(variable(&v), &values, span, scope)?;
        let values = match whole.kind() {
            Kind::Match(_, cases) => cases.clone(),
            _ => vec![case(binder(&v), whole)],
        };
        Ok(handling(subject, values, self.handlers(&exceptions, scope)?))
    }

    fn choice(
        &mut self,
        subject: Term,
        cases: &[Case],
        span: Span,
        scope: &Scope,
    ) -> Evaluated<Term> {
        let mut cases: Vec<Case> =
            cases.iter().map(|it| self.case(it, scope)).collect::<Evaluated<_>>()?;
        // A transform writes no place, and only matches that cover everything.
        if !is_total(&cases) && span != Span::NOWHERE && !self.library.is_exhaustive(span) {
            cases.push(case(pattern(PatternKind::Any), self.failure(Failure::Match(span))?));
        }
        if cases.iter().flat_map(|it| &it.guard).all(is_pure) {
            return Ok(node(Kind::Match(subject, cases)));
        }
        let v = self.names.fresh("v");
        Ok(Term::let_in(binder(&v), subject, self.unguarded(&v, cases)?))
    }

    /// The cases for an exception, the last of which raises it again if no other takes it.
    fn handlers(&mut self, cases: &[Case], scope: &Scope) -> Evaluated<Vec<Case>> {
        let mut cases: Vec<Case> =
            cases.iter().map(|it| self.case(it, scope)).collect::<Evaluated<_>>()?;
        if !is_total(&cases) {
            let e = self.names.fresh("e");
            cases.push(case(binder(&e), self.operate("raise", Effect::Failure, [variable(&e)])?));
        }
        if cases.iter().flat_map(|it| &it.guard).all(is_pure) {
            return Ok(cases);
        }
        let e = self.names.fresh("e");
        Ok(vec![case(binder(&e), self.unguarded(&e, cases)?)])
    }

    /// The cases after a guard that is not pure become a function, which is called if it fails.
    fn unguarded(&mut self, subject: &str, mut cases: Vec<Case>) -> Evaluated<Term> {
        let Some(index) =
            cases.iter().position(|it| it.guard.as_ref().is_some_and(|guard| !is_pure(guard)))
        else {
            return Ok(if cases.is_empty() {
                self.constant(None)?
            } else {
                node(Kind::Match(variable(subject), cases))
            });
        };
        let (name, others) = (self.names.fresh("next"), cases.split_off(index + 1));
        let others =
            function(vec![pattern(PatternKind::Any)], deeper(|| self.unguarded(subject, others))?);
        let next = variable(&name).applied_to([self.constant(None)?]);
        if let Some(guard) = cases[index].guard.take() {
            cases[index].body = conditional(guard, cases[index].body.clone(), next.clone());
        }
        if !is_total(&cases) {
            cases.push(case(pattern(PatternKind::Any), next));
        }
        Ok(Term::let_in(binder(&name), others, node(Kind::Match(variable(subject), cases))))
    }
}

fn conditional(test: Term, then: Term, otherwise: Term) -> Term {
    node(Kind::If(test, then, Some(otherwise)))
}

/// `let rec name parameter = body in start`
fn looping(name: &str, parameter: Pattern, body: Term, start: Term) -> Term {
    let binding = Binding {
        pattern: binder(name),
        polymorphic: None,
        value: function(vec![parameter], body),
    };
    node(Kind::Let { recursive: true, bindings: vec![binding], body: start })
}

/// Evaluates what was saved, in order, and then the body.
fn restore(saved: Vec<(Name, Term)>, body: Term) -> Term {
    saved
        .into_iter()
        .rev()
        .fold(body, |body, (name, value)| Term::let_in(binder(&name), value, body))
}
