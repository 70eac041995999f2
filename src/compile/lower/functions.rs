//! Functions and applications.
//!
//! `fun a -> fun b -> e` becomes one function of two parameters, provided that nobody could tell:
//! matching `a` must neither fail nor depend on when it happens.

use std::rc::Rc;

use super::Lowering;
use super::patterns::reads_state;
use crate::compile::ir::{Arm, Kind, Operator, Scale, Step, Switch, Term, Var};
use crate::compile::origin::Source;
use crate::runtime::bytecode::MAX_ARITY;
use crate::syntax::Span;
use crate::typing::tree::{Argument, Case, Expr, ExprKind, Function, Label};

/// An argument that is waiting for one that its application has skipped.
struct Waiting {
    value: Option<Term>,
    optional: bool,
}

impl Lowering<'_> {
    pub(super) fn function(&mut self, outermost: &Rc<Function>) -> Term {
        let source = Source::Function(outermost.clone(), self.naming.take());
        self.abstraction(source, |this| {
            let (mut parameters, mut steps) = (Vec::new(), Vec::new());
            let mut function = outermost;
            let body = loop {
                let mut subject = this.fresh();
                parameters.push(subject);
                if let Some(default) = &function.default {
                    subject = this.or_default(subject, default, &mut steps);
                }
                let cases = &function.cases;
                if let [Case { pattern, guard: None, body }] = &cases.cases[..]
                    && let ExprKind::Function(inner) = &body.kind
                    && parameters.len() < MAX_ARITY
                    && (function.default.is_some() || cases.exhaustive && !reads_state(pattern))
                {
                    this.destructure(pattern, subject, cases.failure, &mut steps);
                    function = inner;
                } else {
                    break this.cases(subject, cases);
                }
            };
            (parameters, this.scope(steps, body))
        })
    }

    fn or_default(&mut self, option: Var, default: &Expr, steps: &mut Vec<Step>) -> Var {
        let given = self.mention(option);
        let given = Arm { low: 1, high: 1, body: self.pure(Operator::Field(0), [given]) };
        let switch = Switch {
            subject: self.mention(option),
            scale: Scale::Variant { constants: 1, blocks: 1 },
            arms: vec![given],
            default: Some(self.expr(default)),
        };
        self.save(Kind::Switch(switch).into(), steps)
    }

    pub(super) fn application(
        &mut self,
        callee: &Expr,
        arguments: &[Argument],
        span: Span,
    ) -> Term {
        let values = arguments.iter().map(|argument| argument.value.as_ref());
        let values: Vec<_> = values.map(|value| value.map(|value| self.expr(value))).collect();
        if values.iter().any(Option::is_none) {
            let waiting = values.into_iter().zip(arguments).map(|(value, argument)| Waiting {
                value,
                optional: matches!(argument.label, Label::Optional(_)),
            });
            let callee = self.expr(callee);
            return self.skipping(callee, waiting.collect(), span);
        }
        let values = values.into_iter().flatten().collect();
        if let ExprKind::Primitive { primitive, .. } = &callee.kind {
            return self.primitive_call(primitive, callee.ty, values, span);
        }
        let callee = self.expr(callee);
        self.apply(callee, values, span)
    }

    pub(super) fn apply(&mut self, callee: Term, mut arguments: Vec<Term>, span: Span) -> Term {
        if arguments.is_empty() {
            return callee;
        }
        let mut callee = match callee.into_kind() {
            Kind::Apply(inner, first, _) if first.len() + arguments.len() <= MAX_ARITY => {
                arguments.splice(0..0, first);
                inner
            }
            other => other.into(),
        };
        let mut arguments = arguments.into_iter().peekable();
        while arguments.peek().is_some() {
            callee = Kind::Apply(callee, arguments.by_ref().take(MAX_ARITY).collect(), span).into();
        }
        callee
    }

    /// Applies the function to the arguments before the first gap, unless they are all optional;
    /// evaluates those after it from left to right; and gives a function that awaits the gap.
    fn skipping(&mut self, callee: Term, mut arguments: Vec<Waiting>, span: Span) -> Term {
        let values = |given: Vec<Waiting>| given.into_iter().filter_map(|it| it.value).collect();
        let Some(gap) = arguments.iter().position(|argument| argument.value.is_none()) else {
            return self.apply(callee, values(arguments), span);
        };
        let delayed = arguments[..gap].iter().all(|argument| argument.optional);
        let ready = arguments.drain(..if delayed { 0 } else { gap }).collect();
        let mut steps = Vec::new();
        let callee = self.apply(callee, values(ready), span);
        let callee = self.save(callee, &mut steps);
        let saved: Vec<_> = arguments
            .into_iter()
            .map(|it| (it.value.map(|value| self.save(value, &mut steps)), it.optional))
            .collect();
        let awaiting = self.abstraction(Source::Skipping, |this| {
            let parameter = this.fresh();
            let mut filler = Some(parameter);
            let arguments = saved.into_iter().map(|(var, optional)| {
                let value = var.or_else(|| filler.take()).map(|var| this.mention(var));
                Waiting { value, optional }
            });
            let arguments = arguments.collect();
            let callee = this.mention(callee);
            (vec![parameter], crate::stack::deeper(|| this.skipping(callee, arguments, span)))
        });
        self.scope(steps, awaiting)
    }
}
