//! What each axiom makes of its redex.

use super::{Found, Judge, Reduct, by, is_closed, raised};
use crate::primitive::{Intrinsic, Role};
use crate::theory::binding::substitute_all;
use crate::theory::evaluation::raising;
use crate::theory::proof::evaluation::given::{Outcome, connective, given_rules, with_parts};
use crate::theory::proof::evaluation::{Judged, Objection};
use crate::theory::term::{Case, Env, Kind, PatternKind, Term, Value};

impl Judge<'_> {
    /// What the axiom for the term makes of it, if there is one.
    pub(super) fn contract(&mut self, term: &Term) -> Judged<Reduct> {
        let (node, unit) = (|kind| Term::new(kind, term.span()), Term::from(self.given.unit()));
        Ok(match term.kind() {
            Kind::Global(global) if self.given.is_by_value() || !global.in_library => {
                match self.given.meaning(term)?.kind() {
                    Kind::Value(value)
                        if !self.given.is_by_value()
                            && matches!(value.bare(), Value::Partial(_)) =>
                    {
                        value.exposed().and_then(|it| by("Var", it))
                    }
                    Kind::Value(value)
                        if !value.is_function()
                            && (value.exposed().is_some()
                                || matches!(value.bare(), Value::Identity(_))) =>
                    {
                        by("Var", value.bare().clone().into())
                    }
                    _ => None,
                }
            }
            Kind::Apply(..) if let Some((it, left, right)) = connective(term) => {
                match (it, self.given.truth(left)?) {
                    (Intrinsic::ReverseApply, _) => {
                        by("Pipe", right.clone().applied_to([left.clone()]))
                    }
                    (_, truth) => truth.and_then(|truth| {
                        by(
                            "Bool",
                            if truth == (it == Intrinsic::And) { right } else { left }.clone(),
                        )
                    }),
                }
            }
            Kind::Apply(..) => self.apply(term)?,
            Kind::Let { recursive: false, bindings, body } => {
                let mut bound = Vec::new();
                for binding in bindings {
                    match self.given.matches(&binding.pattern, &binding.value, &mut bound)? {
                        Some(true) => {}
                        verdict => return Ok(verdict.and_then(|_| self.no_match(term))),
                    }
                }
                by("Let", substitute_all(body, bound))
            }
            Kind::Let { bindings, .. }
                if bindings.iter().any(|it| !matches!(it.value.kind(), Kind::Fun { .. })) =>
            {
                return Err(Objection::Beyond("cyclic values"));
            }
            Kind::Let { bindings, body, .. } => {
                let definition =
                    node(Kind::Let { recursive: true, bindings: bindings.clone(), body: unit });
                let reduct = body.substitute(&Env::default().with_group(&bindings[..].into()));
                by("LetRec", reduct).filter(|_| self.given.is_by_value() || is_closed(&definition))
            }
            Kind::If(test, then, otherwise) => self.given.truth(test)?.map(|truth| match truth {
                true => (then.clone(), vec!["IfTrue", "WhenTrue"]),
                false => (otherwise.clone().unwrap_or(unit), vec!["IfFalse", "WhenFalse"]),
            }),
            Kind::Match(subject, cases) | Kind::Try(subject, cases)
                if raised(subject).is_some() =>
            {
                self.choose("Catch", term, cases, subject)?
            }
            Kind::Match(subject, cases) => self.choose("Match", term, cases, subject)?,
            Kind::Field(record, field)
                if let Kind::Record { base: None, fields } = record.outermost().kind() =>
            {
                fields
                    .iter()
                    .find(|it| it.0.index == field.index)
                    .and_then(|it| by("Field", it.1.clone()))
            }
            _ if !self.given.is_by_value() => None,
            Kind::Try(body, _) => by("Try", body.clone()),
            Kind::Sequence(_, rest) => by("Seq", rest.clone()),
            Kind::While(test, body) => by(
                "While",
                node(Kind::If(
                    test.clone(),
                    node(Kind::Sequence(body.clone(), term.clone())),
                    None,
                )),
            ),
            Kind::For { from, to, upward, body } => {
                self.given.integer(from)?.zip(self.given.integer(to)?).and_then(|(m, n)| {
                    let step = if *upward { 1 } else { -1 };
                    let first = substitute_all(
                        &body.body,
                        body.pattern
                            .variables()
                            .into_iter()
                            .map(|name| (name, Value::int(m).into()))
                            .collect(),
                    );
                    let rest = with_parts(term, vec![Value::int(m + step).into()]);
                    by(
                        "For",
                        if (n - m).signum() == -step {
                            unit
                        } else {
                            node(Kind::Sequence(first, rest))
                        },
                    )
                })
            }
            Kind::Variable(_) => None,
            _ => self.operate(term)?,
        })
    }

    fn apply(&mut self, term: &Term) -> Judged<Reduct> {
        let (head, arguments) = self.call(term)?;
        let is_by_value = self.given.is_by_value();
        if !is_by_value && arguments.len() > term.spine().1.len() {
            return Ok(None);
        }
        let is_built = |it: &Term| !it.subterms().is_empty();
        if matches!(head.role(), Some(Role::Inline(Intrinsic::Physical(_))))
            && arguments.iter().any(is_built)
        {
            return Err(Objection::Beyond("traces that compare data with `==`"));
        }
        match (head.role(), &arguments[..]) {
            (Some(Role::Inline(Intrinsic::Apply)), [f, x])
            | (Some(Role::Inline(Intrinsic::ReverseApply)), [x, f])
                if is_by_value =>
            {
                return Ok(by("Pipe", f.clone().applied_to([x.clone()])));
            }
            (Some(Role::Fix), [functional]) => {
                let function = self.given.meaning(functional)?.outermost();
                let Kind::Fun { cases, .. } = function.kind() else { return Ok(None) };
                let is_plain =
                    matches!(cases[0].pattern.kind(), PatternKind::Variable(_) | PatternKind::Any);
                return if is_plain { self.choose("Fix", term, cases, term) } else { Ok(None) };
            }
            (Some(Role::Inline(Intrinsic::Field(index))), [pair])
                if !is_by_value && let Kind::Tuple(both) = pair.outermost().kind() =>
            {
                return Ok(both.get(index as usize).and_then(|it| by("δ", it.clone())));
            }
            _ => {}
        }
        let mut reduct = head.outermost();
        if !matches!(reduct.kind(), Kind::Fun { .. }) {
            let is_given = matches!(head.kind(), Kind::Value(value) if value.is_function());
            let is_ready = is_by_value
                || is_given
                    && self.awaits_more(term)?.is_none()
                    && arguments.iter().all(|it| self.is_value(it));
            return if is_ready { self.operate(term) } else { Ok(None) };
        }
        if !is_by_value && arguments.len() > 1 {
            return Ok(None);
        }
        for argument in &arguments {
            let Kind::Fun { cases, .. } = reduct.kind() else { return Ok(None) };
            reduct = match self.choose("β", &reduct, cases, argument)? {
                Some((body, _)) => body,
                None if is_by_value => return Ok(None),
                None => Term::new(Kind::Match(argument.clone(), cases.clone()), term.span()),
            };
        }
        Ok(by("β", reduct))
    }

    /// What β gives if it stops short: before the last argument, or at the `match` of a `function`.
    pub(super) fn shorter_calls(&mut self, term: &Term) -> Judged<Vec<Term>> {
        let (head, arguments) = self.call(term)?;
        let (mut function, mut reducts) = (head.outermost(), Vec::new());
        for (index, argument) in arguments.iter().enumerate() {
            let Kind::Fun { cases, .. } = function.kind() else { break };
            if index + 1 == arguments.len() {
                reducts.push(Term::new(Kind::Match(argument.clone(), cases.clone()), term.span()));
            } else if let Some((body, _)) = self.choose("β", &function, cases, argument)? {
                reducts.push(body.clone().applied_to(arguments[index + 1..].iter().cloned()));
                function = body;
            }
        }
        Ok(reducts)
    }

    fn is_value(&mut self, term: &Term) -> bool {
        let is_value =
            is_closed(term) && matches!(self.find(term, &mut Vec::new(), false), Ok(Found::Value));
        self.redexes.clear();
        is_value
    }

    pub(super) fn operate(&mut self, term: &Term) -> Judged<Reduct> {
        let redex = match term.kind() {
            Kind::Apply(..) => {
                let (head, arguments) = self.call(term)?;
                head.applied_to(
                    arguments
                        .iter()
                        .map(|it| self.given.meaning(it))
                        .collect::<Judged<Vec<Term>>>()?,
                )
            }
            _ => term.try_map_subterms(|part| self.given.meaning(part))?,
        };
        let outcome = self.given.ask(&redex)?;
        let mut rules = given_rules(&redex, &outcome, "δ");
        // A name of the library may stand for a primitive without saying so.
        rules.extend((term.is_library_call() && !term.applies_primitive()).then_some("Library"));
        Ok(match outcome {
            Outcome::Value(value) => Some((value.into(), rules)),
            Outcome::Raise(exception) => Some((raising(&exception), rules)),
            Outcome::Wrong => None,
        })
    }

    /// The first case of `whole` that takes the subject. Its guard becomes an `if`.
    fn choose(
        &mut self,
        rule: &'static str,
        whole: &Term,
        cases: &[Case],
        subject: &Term,
    ) -> Judged<Reduct> {
        let (is_try, exception) =
            (matches!(whole.kind(), Kind::Try(..)), raised(subject).filter(|_| rule == "Catch"));
        let found = self.given.first_case(
            cases,
            exception.unwrap_or(subject),
            exception.is_some() && !is_try,
        )?;
        let Some((index, bound)) = found else { return Ok(None) };
        let others = match cases.get(index + 1..).unwrap_or_default().to_vec() {
            rest if rest.is_empty() && exception.is_some() => by("Propagate", subject.clone()),
            rest if rest.is_empty() => self.no_match(whole),
            rest => by(
                rule,
                Term::new(
                    if is_try {
                        Kind::Try(subject.clone(), rest)
                    } else {
                        Kind::Match(subject.clone(), rest)
                    },
                    whole.span(),
                ),
            ),
        };
        let Some(Case { guard, body, .. }) = cases.get(index) else { return Ok(others) };
        let body = substitute_all(body, bound.clone());
        Ok(match guard {
            None => by(rule, body),
            Some(guard) => others.and_then(|(others, _)| {
                by(
                    rule,
                    Term::new(
                        Kind::If(substitute_all(guard, bound), body, Some(others)),
                        whole.span(),
                    ),
                )
            }),
        })
    }

    fn no_match(&mut self, term: &Term) -> Reduct {
        by("Fail", raising(&self.given.no_match(term.span()))).filter(|_| self.given.is_by_value())
    }
}
