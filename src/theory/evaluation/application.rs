//! Applying a function to values: `(fun p -> e) v → e[v/p]`.
//!
//! In theory arguments come one by one, but a trace reads better when `f a b` is one step.
//! [`Currying`] says how many a call takes. Too few make a partial application, which is a value,
//! and those left over wait in a frame.
//!
//! Invariant: parameters are taken together only if all but the last always match and read nothing
//! mutable. Otherwise putting their matching off would change what the program does.

use std::rc::Rc;

use smallvec::SmallVec;

use super::contexts::{Frame, Purpose};
use super::machine::{Currying, Machine};
use super::matching::Subject;
use super::rules::{Call, Reduct, Rule, gives};
use super::wrong;
use crate::stack::deeper;
use crate::theory::systems::Scoping;
use crate::theory::term::{Case, Closure, Env, Kind, Label, Pattern, PatternKind, Term, Value};

impl Machine<'_> {
    /// `env` is the caller's.
    ///
    /// ```text
    /// f v₁ … vₖ             is a value             if f needs more than k arguments to start
    /// f v₁ … vₙ w₁ … wₖ  →  (f v₁ … vₙ) w₁ … wₖ    if f takes only n at once
    /// ```
    pub(super) fn apply(&mut self, function: &Value, arguments: &[Value], env: &Env) -> Reduct {
        let (least, most) = match function.bare() {
            Value::Partial(partial) => {
                let arguments = [&partial.1, arguments].concat();
                return deeper(|| self.apply(&partial.0, &arguments, env));
            }
            Value::Primitive(primitive) => (primitive.arity, primitive.arity),
            Value::Closure(closure) => self.arity(closure, matches!(function, Value::Named(_))),
            _ => return wrong(function, "a function"),
        };
        if arguments.len() < least {
            return gives(
                Rule::Partial,
                Value::Partial(Rc::new((function.clone(), arguments.to_vec()))),
            );
        }
        let (now, later) = arguments.split_at(most.min(arguments.len()));
        let depth = self.frames.len();
        if !later.is_empty() {
            self.push(awaiting(later, labels(&self.application, later.len()), env));
        }
        self.call_depth = self.frames.len();
        let reduct = match function.bare() {
            Value::Primitive(primitive) => self.primitive(primitive, now, env),
            Value::Closure(closure) => self.call(function, closure, now, env),
            _ => unreachable!("any other value has been dealt with"),
        };
        if reduct.is_err() {
            self.frames.truncate(depth);
        }
        reduct
    }

    /// How few arguments start the function's body, and how many it can take at once.
    fn arity(&self, closure: &Closure, is_named: bool) -> (usize, usize) {
        let (mut written, mut all, mut cases) = (1, 1, closure.cases());
        while let [Case { pattern, guard: None, body }] = cases
            && always_matches(pattern)
            && let Kind::Fun { cases: inner, implicit } = body.kind()
        {
            written += usize::from(*implicit && written == all);
            (all, cases) = (all + 1, inner);
        }
        match self.currying {
            _ if closure.env.in_library() => (all, all),
            Currying::Full => (all, all),
            Currying::AsWritten => (written, written),
            Currying::ByName if is_named => (written, all),
            Currying::ByName | Currying::Strict => (1, 1),
        }
    }

    /// ```text
    ///                each pᵢ matches vᵢ
    /// ───────────────────────────────────────────────── App
    /// (fun p₁ … pₙ -> e) v₁ … vₙ  →  e[v₁/p₁, …, vₙ/pₙ]
    /// ```
    ///
    /// The other names of `e` come from the closure's environment, or from the caller's under
    /// dynamic scoping.
    fn call(
        &mut self,
        function: &Value,
        closure: &Closure,
        arguments: &[Value],
        caller: &Env,
    ) -> Reduct {
        let program = caller.caller.as_ref().unwrap_or(&caller.bindings);
        let into_library = closure.env.in_library();
        let dynamic = self.scoping == Scoping::Dynamic;
        let mut env = match &closure.group {
            _ if dynamic && !into_library => Env { bindings: program.clone(), caller: None },
            Some(group) => closure.env.with_group(group),
            None => closure.env.clone(),
        };
        if dynamic && into_library {
            env.caller = Some(program.clone());
        }
        let (last, first) = arguments.split_last().expect("a function is applied to something");
        let (mut term, mut bound) = (&closure.function, Vec::new());
        for argument in first {
            let Kind::Fun { cases, .. } = term.kind() else { unreachable!("its arity counts it") };
            self.bind(&cases[0].pattern, argument, &env, &mut bound)?;
            term = &cases[0].body;
        }
        let Kind::Fun { cases, .. } = term.kind() else { unreachable!("its arity counts it") };
        let call = Call {
            function: function.clone(),
            arguments: arguments.to_vec(),
            into_library,
            from_library: caller.in_library(),
        };
        if self.shows_matches && !into_library && cases.len() > 1 {
            let body = Term::new(Kind::Match(last.clone().into(), cases.clone()), term.span());
            return Ok((Rule::Call(call), self.enter(&body, env.with(bound))));
        }
        let subject = Subject::Value(last.clone());
        self.choose(Rule::Call(call), subject, cases, term.span(), &env.with(bound))
    }
}

/// The labels of an application's last `count` arguments, as far as it has so many.
pub(super) fn labels(mut application: &Term, count: usize) -> Vec<Label> {
    let mut labels = vec![Label::None; count];
    for slot in labels.iter_mut().rev() {
        let Kind::Apply(function, label, _) = application.kind() else { break };
        (*slot, application) = (label.clone(), function);
    }
    labels
}

/// Whether each label in the application is that of the parameter in its place, as far as the function shows.
pub(super) fn labels_fit(application: &Term, count: usize, function: &Value) -> bool {
    let mut applications = std::iter::successors(Some(application), |term| match term.kind() {
        Kind::Apply(function, ..) => Some(function),
        _ => None,
    });
    if !applications.any(|term| matches!(term.kind(), Kind::Apply(_, Label::Named(_), _))) {
        return true;
    }
    let (function, given) = match function.bare() {
        Value::Partial(partial) => (partial.0.bare(), partial.1.len()),
        other => (other, 0),
    };
    let Value::Closure(closure) = function else { return true };
    let (mut own, mut term) = (SmallVec::<[_; 8]>::new(), &closure.function);
    while let Kind::Fun { cases, .. } = term.kind()
        && let Some(case) = cases.first()
    {
        own.push(if let PatternKind::Labelled(label, _) = case.pattern.kind() {
            Some(label)
        } else {
            None
        });
        term = &case.body;
    }
    own.iter().all(Option::is_none)
        || labels(application, count).iter().zip(own.iter().skip(given)).all(|(label, own)| {
            match label {
                Label::Named(label) => *own == Some(label),
                Label::None | Label::Optional(_) => true,
            }
        })
}

/// The context `[ ] v₁ … vₙ`.
fn awaiting(arguments: &[Value], labels: Vec<Label>, env: &Env) -> Frame {
    let mut operands: Vec<Term> = arguments.iter().cloned().map(Term::from).collect();
    let term = Term::hole().labelled(labels, operands.clone());
    operands.reverse();
    operands.push(Term::hole());
    let values = arguments.iter().rev().cloned().collect();
    Frame { term, env: env.clone(), operands, values, purpose: Purpose::Plain, is_mirrored: false }
}

/// Whether matching can neither fail nor depend on when it happens.
fn always_matches(pattern: &Pattern) -> bool {
    deeper(|| match pattern.kind() {
        PatternKind::Any | PatternKind::Variable(_) => true,
        PatternKind::Alias(inner, _)
        | PatternKind::Annotated(inner, _)
        | PatternKind::Labelled(_, inner) => always_matches(inner),
        PatternKind::Tuple(parts) => parts.iter().all(always_matches),
        PatternKind::Construct(constructor, _) => &*constructor.name == "()",
        PatternKind::Record(fields) => fields.iter().all(|(field, part)| {
            !field.record.shape.fields[field.index].mutable && always_matches(part)
        }),
        _ => false,
    })
}
