//! Which premises each rule asks for, and what it concludes from them.

use std::rc::Rc;

use super::{Judge, Use};
use crate::primitive::{Intrinsic, Role};
use crate::theory::binding::substitute_all;
use crate::theory::evaluation::raising;
use crate::theory::proof::evaluation::given::{
    Bound, Outcome, connective, given_rules, handlers, outcome, parts, with_parts,
};
use crate::theory::proof::evaluation::{Judged, Objection};
use crate::theory::systems::Scoping;
use crate::theory::term::{Case, Env, Kind, Name, PatternKind, Term, Value};

/// The names that the rule may go by, and its result.
type Conclusion = (Vec<&'static str>, Outcome);

fn by(rule: &'static str, outcome: Outcome) -> Judged<Conclusion> {
    Ok((vec![rule], outcome))
}

impl Judge<'_, '_> {
    pub(super) fn conclude(
        &mut self,
        using: &mut Use,
        env: &Env,
        term: &Term,
    ) -> Judged<Conclusion> {
        let system = self.given.system;
        let (operands, goes_left_first) = self.operands_of(using, term);
        // The record that is copied goes before its new fields, in either order.
        let (base, others) = operands
            .split_at(usize::from(matches!(term.kind(), Kind::Record { base: Some(_), .. })));
        let values = match self.operands(using, base, env, true)? {
            Ok(base) => self
                .operands(using, others, env, goes_left_first)?
                .map(|others| [base, others].concat()),
            other => other,
        };
        let values = match (values, term.kind()) {
            (Ok(values), _) => values,
            (Err(Outcome::Raise(exception)), Kind::Try(_, cases) | Kind::Match(_, cases)) => {
                return self.choose(using, "Catch", term, cases, &Outcome::Raise(exception), env);
            }
            (Err(other), _) => return by("Propagate", other),
        };
        let node = |kind| Term::new(kind, term.span());
        match term.kind() {
            Kind::Variable(name) => by("Var", self.look_up(name, env)?),
            Kind::Global(global) if global.in_library => by("Const", self.given.ask(term)?),
            Kind::Global(global)
                if system.scoping == Scoping::Dynamic && !global.name.contains('.') =>
            {
                by("Var", self.look_up(&global.name, env)?)
            }
            Kind::Global(_) => by("Var", self.given.ask(term)?),
            Kind::Value(value) if value.is_function() && value.exposed().is_some() => {
                Ok((vec!["Fun", "Val"], Outcome::Value(value.clone())))
            }
            Kind::Value(value) if value.as_block().is_some() => {
                Ok((vec!["Val", "Const"], Outcome::Value(value.clone())))
            }
            Kind::Value(_) | Kind::Constant(_) => Ok((vec!["Const", "Val"], self.given.ask(term)?)),
            Kind::Construct(_, none) if none.is_empty() => {
                Ok((vec!["Const", "Val"], self.given.ask(term)?))
            }
            Kind::Fun { .. } => Ok((vec!["Fun", "Val"], Outcome::Value(Value::closure(term, env)))),
            Kind::Apply(..) => match connective(term) {
                Some((Intrinsic::ReverseApply, ..)) => by(
                    "Pipe",
                    self.premise(
                        using,
                        &values[1].clone().applied_to([values[0].clone()]),
                        env.clone(),
                    )?,
                ),
                Some((it, _, right)) => match self.given.truth(&values[0])? {
                    Some(left) if left == (it == Intrinsic::And) => {
                        by("Bool", self.premise(using, right, env.clone())?)
                    }
                    Some(_) => by("Bool", self.given.ask(&values[0])?),
                    None => by("Bool", Outcome::Wrong),
                },
                None if values.len() == term.spine().1.len()
                    && term.is_library_call()
                    && operands[0].address() != term.spine().0.address() =>
                {
                    self.apply(using, term.spine().0, &values, env)
                }
                None => self.apply(using, &values[0], &values[1..], env),
            },
            Kind::Let { recursive: false, bindings, body } => {
                let mut bound = Vec::new();
                for (binding, value) in bindings.iter().zip(&values) {
                    match self.given.matches(&binding.pattern, value, &mut bound)? {
                        Some(true) => {}
                        Some(false) => {
                            return by("Fail", Outcome::Raise(self.given.no_match(term.span())));
                        }
                        None => return by("Let", Outcome::Wrong),
                    }
                }
                by("Let", self.premise(using, body, extended(env, bound))?)
            }
            Kind::Let { bindings, .. }
                if bindings.iter().any(|it| !matches!(it.value.kind(), Kind::Fun { .. })) =>
            {
                Err(Objection::Beyond("cyclic values"))
            }
            Kind::Let { bindings, body, .. } => {
                by("LetRec", self.premise(using, body, env.with_group(&bindings[..].into()))?)
            }
            Kind::If(_, then, otherwise) => match (self.given.truth(&values[0])?, otherwise) {
                (Some(true), _) => by("IfTrue", self.premise(using, then, env.clone())?),
                (Some(false), Some(otherwise)) => {
                    by("IfFalse", self.premise(using, otherwise, env.clone())?)
                }
                (Some(false), None) => by("IfFalse", Outcome::Value(self.given.unit())),
                (None, _) => by("IfTrue", Outcome::Wrong),
            },
            Kind::Match(_, cases) => {
                let subject = self.given.ask(&if values.len() == 1 {
                    values[0].clone()
                } else {
                    node(Kind::Tuple(values))
                })?;
                self.choose(using, "Match", term, cases, &subject, env)
            }
            Kind::Try(..) => by("Try", self.given.ask(&values[0])?),
            Kind::Sequence(_, rest) => by("Seq", self.premise(using, rest, env.clone())?),
            Kind::While(test, body) => {
                let unrolled = node(Kind::If(
                    test.clone(),
                    node(Kind::Sequence(body.clone(), term.clone())),
                    None,
                ));
                by("While", self.premise(using, &unrolled, env.clone())?)
            }
            Kind::For { upward, body, .. } => {
                let (Some(from), Some(to)) =
                    (self.given.integer(&values[0])?, self.given.integer(&values[1])?)
                else {
                    return by("For", Outcome::Wrong);
                };
                let step = if *upward { 1 } else { -1 };
                if (to - from).signum() == -step {
                    return by("For", Outcome::Value(self.given.unit()));
                }
                let counter =
                    body.pattern.variables().into_iter().map(|name| (name, Value::int(from)));
                match self.premise(using, &body.body, env.with(counter))? {
                    Outcome::Value(_) => {
                        let rest = with_parts(
                            term,
                            vec![Value::int(from + step).into(), values[1].clone()],
                        );
                        by("For", self.premise(using, &rest, env.clone())?)
                    }
                    other => by("For", other),
                }
            }
            _ => {
                let redex = with_parts(term, values).substitute(env);
                let result = self.given.ask(&redex)?;
                Ok((given_rules(&redex, &result, "Prim"), result))
            }
        }
    }

    /// The subterms that the rule evaluates first, as they are written, and whether it starts at the left.
    fn operands_of(&mut self, using: &Use, term: &Term) -> (Vec<Term>, bool) {
        let (system, mut all) = (self.given.system, parts(term));
        let first = using.unused.first().map(|line| &self.nodes[*line].term);
        let count = match term.kind() {
            Kind::Apply(..) if let Some((it, left, right)) = connective(term) => {
                let count = if it == Intrinsic::ReverseApply { 2 } else { 1 };
                return ([left.clone(), right.clone()][..count].to_vec(), true);
            }
            Kind::Apply(..)
                if term.is_library_call()
                    || system.scoping == Scoping::Dynamic && !term.applies_primitive() =>
            {
                let (head, arguments) = term.spine();
                // The notes give an operator a premise of its own, which may be left out.
                let has_head = !term.is_library_call()
                    || first.is_some_and(|it| it.name() == head.name())
                        && using.unused.len() > arguments.len();
                let all = has_head.then_some(head).into_iter().chain(arguments).cloned().collect();
                return (all, system.goes_left_first);
            }
            Kind::Match(subject, cases)
                if matches!(subject.kind(), Kind::Tuple(_))
                    && cases.iter().all(|case| handlers(&case.pattern).is_empty())
                    && !first.is_some_and(|it| self.comparer.same(subject, it)) =>
            {
                return (parts(subject), true);
            }
            Kind::Fun { .. }
            | Kind::While(..)
            | Kind::Lazy(_)
            | Kind::Let { recursive: true, .. } => 0,
            Kind::If(..) | Kind::Match(..) | Kind::Try(..) | Kind::Sequence(..) => 1,
            Kind::Let { .. } | Kind::For { .. } => all.len() - 1,
            _ => return (all, system.goes_left_first),
        };
        all.truncate(count);
        (all, true)
    }

    fn look_up(&mut self, name: &Name, env: &Env) -> Judged<Outcome> {
        match env.get(name) {
            Some(value) => Ok(Outcome::Value(value.clone())),
            None if self.given.system.scoping != Scoping::Dynamic => Ok(Outcome::Wrong),
            None => self.given.host.latest(name).transpose().map_or(Ok(Outcome::Wrong), outcome),
        }
    }

    fn apply(
        &mut self,
        using: &mut Use,
        function: &Term,
        arguments: &[Term],
        caller: &Env,
    ) -> Judged<Conclusion> {
        let (written, function) = (function, &self.given.meaning(function)?);
        let closure = match function.kind() {
            Kind::Value(value) if let Value::Partial(partial) = value.bare() => {
                let all: Vec<Term> = partial
                    .1
                    .iter()
                    .cloned()
                    .map(Term::from)
                    .chain(arguments.iter().cloned())
                    .collect();
                return self.apply(using, &partial.0.clone().into(), &all, caller);
            }
            Kind::Value(value)
                if let Value::Closure(closure) = value.bare()
                    && !closure.env.in_library() =>
            {
                closure
            }
            _ => return self.operate(using, written, arguments, caller),
        };
        let is_dynamic = self.given.system.scoping == Scoping::Dynamic;
        let (mut env, mut term) =
            (if is_dynamic { caller.clone() } else { closure.scope() }, &closure.function);
        for (index, argument) in arguments.iter().enumerate() {
            let Kind::Fun { cases, .. } = term.kind() else {
                unreachable!("only a function is gone into")
            };
            if is_dynamic
                && let [Case { pattern, guard: None, body }] = &cases[..]
                && let Kind::Fun { implicit: true, .. } = body.kind()
                && let mut bound = Vec::new()
                && self.given.matches(pattern, argument, &mut bound)? == Some(true)
            {
                (env, term) = (extended(&env, bound), body);
                continue;
            }
            let subject = self.given.ask(argument)?;
            return match self.choose(using, "App", term, cases, &subject, &env)? {
                (_, Outcome::Value(result)) if index + 1 < arguments.len() => {
                    by("App", self.apply(using, &result.into(), &arguments[index + 1..], caller)?.1)
                }
                conclusion => Ok(conclusion),
            };
        }
        let Kind::Value(function) = function.kind() else { unreachable!("it is a closure") };
        let given = arguments
            .iter()
            .filter_map(|it| if let Kind::Value(it) = it.kind() { Some(it.clone()) } else { None });
        by("Partial", Outcome::Value(Value::Partial(Rc::new((function.clone(), given.collect())))))
    }

    /// Applies what is no function of the program's own.
    fn operate(
        &mut self,
        using: &mut Use,
        function: &Term,
        arguments: &[Term],
        env: &Env,
    ) -> Judged<Conclusion> {
        match (function.role(), arguments) {
            (Some(Role::Inline(Intrinsic::Apply)), [f, x])
            | (Some(Role::Inline(Intrinsic::ReverseApply)), [x, f]) => {
                by("Pipe", self.premise(using, &f.clone().applied_to([x.clone()]), env.clone())?)
            }
            (Some(Role::Fix), [functional])
                if let Kind::Value(value) = functional.kind()
                    && let Value::Closure(closure) = value.bare()
                    && let [Case { pattern, guard: None, body }] = closure.cases()
                    && let PatternKind::Variable(_) | PatternKind::Any = pattern.kind() =>
            {
                let again = function.clone().applied_to([closure.function.clone()]);
                let body = substitute_all(
                    body,
                    pattern.variables().into_iter().map(|name| (name, again.clone())).collect(),
                );
                let is_dynamic = self.given.system.scoping == Scoping::Dynamic;
                by(
                    "Fix",
                    self.premise(
                        using,
                        &body,
                        if is_dynamic { env.clone() } else { closure.scope() },
                    )?,
                )
            }
            _ => {
                let call = function.clone().applied_to(arguments.iter().cloned());
                let result = self.given.ask_in(&call, env)?;
                let mut rules = given_rules(&call, &result, "Prim");
                if let Outcome::Value(Value::Partial(_)) = result {
                    rules.insert(0, "Partial");
                }
                Ok((rules, result))
            }
        }
    }

    /// Goes on with the first case of `whole` that takes the subject.
    fn choose(
        &mut self,
        using: &mut Use,
        rule: &'static str,
        whole: &Term,
        cases: &[Case],
        subject: &Outcome,
        env: &Env,
    ) -> Judged<Conclusion> {
        let (value, is_raised) = match subject {
            Outcome::Value(value) => (value, false),
            Outcome::Raise(exception) => (exception, true),
            Outcome::Wrong => return by(rule, Outcome::Wrong),
        };
        let is_try = matches!(whole.kind(), Kind::Try(..));
        let Some((index, bound)) =
            self.given.first_case(cases, &value.clone().into(), is_raised && !is_try)?
        else {
            return by(rule, Outcome::Wrong);
        };
        let Some(Case { guard, body, .. }) = cases.get(index) else {
            return if is_raised {
                by("Propagate", subject.clone())
            } else {
                by("Fail", Outcome::Raise(self.given.no_match(whole.span())))
            };
        };
        let inner = extended(env, bound);
        let holds = match guard
            .as_ref()
            .map(|guard| self.premise(using, guard, inner.clone()))
            .transpose()?
        {
            None => Some(true),
            Some(Outcome::Value(value)) => value.as_bool(),
            Some(other) => return by(rule, other),
        };
        let subject = if is_raised { raising(value) } else { value.clone().into() };
        let others = match cases[index + 1..].to_vec() {
            rest if rest.is_empty() && is_raised => subject,
            rest if rest.is_empty() => raising(&self.given.no_match(whole.span())),
            rest => Term::new(
                if is_try { Kind::Try(subject, rest) } else { Kind::Match(subject, rest) },
                whole.span(),
            ),
        };
        by(
            rule,
            match holds {
                Some(true) => self.premise(using, body, inner)?,
                Some(false) => self.premise(using, &others, env.clone())?,
                None => Outcome::Wrong,
            },
        )
    }
}

fn extended(env: &Env, bound: Bound) -> Env {
    env.with(bound.into_iter().filter_map(|(name, part)| match part.kind() {
        Kind::Value(value) => Some((name, value.clone())),
        _ => None,
    }))
}
