//! Applications, with their labelled and optional arguments.
//!
//! Arguments are first paired with the parameters of the function's type, and only then checked, in
//! the order of those parameters.
//!
//! Invariant: the typed node lists its arguments in that order too, with a gap for each parameter
//! that is left out. The compiler passes arguments by position.

use std::collections::VecDeque;
use std::rc::Rc;

use smallvec::SmallVec;

use super::{Checker, Expected};
use crate::primitive::Intrinsic;
use crate::syntax::Span;
use crate::syntax::ast::{self, Label};
use crate::typing::error::{Checking, ErrorKind, Reason, Subject, fail};
use crate::typing::nonexpansive::is_nonexpansive;
use crate::typing::path::Ident;
use crate::typing::tree::{
    Address, Argument, Binding, Bindings, Case, Cases, Expr, ExprKind, Function, Pattern,
    PatternKind,
};
use crate::typing::types::{Arrow, Shape, Ty};

/// For how many parameters of a call an error can name the argument that fixed their type.
const FOLLOWED_PARAMETERS: usize = 6;

type Given<'t> = (&'t Label, &'t ast::Expr);

/// What a parameter gets.
enum Supply<'t> {
    Given(&'t ast::Expr),
    /// An argument of a function whose type was not known, which is taken just as it is.
    Guessed(&'t ast::Expr),
    /// `~x:e` for the parameter `?x`, which gets `Some e`.
    Wrapped(&'t ast::Expr),
    /// An optional parameter before a positional argument, which gets `None`.
    Defaulted,
    Omitted,
}

impl Supply<'_> {
    fn span(&self) -> Option<Span> {
        match self {
            Supply::Given(value) | Supply::Guessed(value) | Supply::Wrapped(value) => {
                Some(value.span)
            }
            Supply::Defaulted | Supply::Omitted => None,
        }
    }
}

impl Checker<'_> {
    /// ```text
    /// Γ ⊢ f : τ₁ → τ₂    Γ ⊢ a : τ₁
    /// ───────────────────────────── App
    ///         Γ ⊢ f a : τ₂
    /// ```
    pub(super) fn rule_app(
        &mut self,
        function: &ast::Expr,
        given: &[(Label, ast::Expr)],
        span: Span,
        expected: Expected,
    ) -> Checking<Expr> {
        let written = function;
        let mut function = self.infer(written)?;
        self.note_call(written, given);
        let mut given: VecDeque<Given> =
            given.iter().map(|(label, value)| (label, value)).collect();
        if let Some((callee, argument)) = piped(&function, &given) {
            (function, given) = (self.infer(callee)?, VecDeque::from([argument]));
        }
        let ignored = given
            .front()
            .map(|&(_, value)| value)
            .filter(|_| function.intrinsic() == Some(Intrinsic::Ignore));
        let (supplies, mut result) = self.pair_up(&function, given)?;
        for (arrow, _) in
            supplies.iter().rev().filter(|(_, supply)| matches!(supply, Supply::Omitted))
        {
            result = self.store.arrow(arrow.label.clone(), arrow.parameter, result);
        }
        let reason = Reason::Argument(function.span);
        let mut arguments = Vec::new();
        // For each parameter, the last argument that was checked while its type was unknown.
        let mut fixers: SmallVec<[(Ty, Option<Span>); FOLLOWED_PARAMETERS]> = supplies
            .iter()
            .take(FOLLOWED_PARAMETERS)
            .map(|(arrow, _)| (arrow.parameter, None))
            .collect();
        for (index, (Arrow { label, parameter, .. }, supply)) in supplies.into_iter().enumerate() {
            let graph = &self.store.graph;
            let fixer =
                fixers.get(index).filter(|_| !graph.is_variable(parameter)).and_then(|it| it.1);
            for later in fixers.iter_mut().skip(index + 1).filter(|it| graph.is_variable(it.0)) {
                later.1 = supply.span();
            }
            let checked = self.supply(supply, Expected::because(parameter, reason), span);
            let value = checked.map_err(|mut error| {
                if matches!(error.kind, ErrorKind::Mismatch { reason: Reason::Argument(of), .. } if of == function.span) {
                    error.provenance.earlier_argument = fixer;
                }
                error
            })?;
            arguments.push(Argument { label, value });
        }
        if let (Some(written), [Argument { value: Some(value), .. }]) = (ignored, &arguments[..]) {
            self.note_ignored(written, value.ty);
        }
        // The tree is kept for as long as the code, for the views.
        arguments.shrink_to_fit();
        self.conclude(ExprKind::Apply(Box::new(function), arguments), result, span, expected)
            .inspect_err(|_| self.note_misfit_call(result, span))
    }

    /// What each parameter gets, and the type that is left.
    fn pair_up<'t>(
        &mut self,
        function: &Expr,
        mut given: VecDeque<Given<'t>>,
    ) -> Checking<(Vec<(Arrow, Supply<'t>)>, Ty)> {
        let in_order = self.omits_all_labels(function.ty, &given);
        let (mut supplies, mut ty) = (Vec::new(), function.ty);
        while !given.is_empty()
            && let Some(arrow) = self.store.as_arrow(ty).filter(|arrow| arrow.known)
        {
            let optional = matches!(arrow.label, Label::Optional(_));
            let fits =
                |(label, _): &Given| name(label) == name(&arrow.label) || (in_order && !optional);
            let supply = match given.iter().position(fits).and_then(|at| given.remove(at)) {
                Some((Label::Named(_), value)) if optional => Supply::Wrapped(value),
                Some((_, value)) => Supply::Given(value),
                None if optional && given.iter().any(|(label, _)| **label == Label::None) => {
                    Supply::Defaulted
                }
                None => Supply::Omitted,
            };
            ty = arrow.result;
            supplies.push((arrow, supply));
        }
        for (label, value) in given {
            let arrow = match self.store.head(ty) {
                Shape::Arrow(arrow) if arrow.label == *label => arrow,
                Shape::Variable(_) => {
                    let (parameter, result) = (self.store.variable(), self.store.variable());
                    let arrow = Arrow {
                        label: label.clone(),
                        parameter: self.passed_as(label, parameter),
                        result,
                        known: false,
                    };
                    let guess = self.store.make(Shape::Arrow(arrow.clone()));
                    self.unify_at(Subject::Expression, function.span, ty, guess)?;
                    arrow
                }
                shape
                    if matches!(shape, Shape::Arrow(_))
                        || supplies.iter().any(|(_, supply)| matches!(supply, Supply::Omitted)) =>
                {
                    return fail(
                        value.span,
                        ErrorKind::WrongLabel { label: label.clone(), function: function.ty },
                    );
                }
                _ => {
                    return fail(
                        function.span,
                        ErrorKind::NotAFunction {
                            ty: function.ty,
                            arguments_taken: supplies.len(),
                            extra: value.span,
                        },
                    );
                }
            };
            ty = arrow.result;
            supplies.push((arrow, Supply::Guessed(value)));
        }
        Ok((supplies, ty))
    }

    /// A call that gives every required argument may leave out all their labels.
    fn omits_all_labels(&mut self, function: Ty, given: &VecDeque<Given>) -> bool {
        if given.iter().any(|(label, _)| **label != Label::None) {
            return false;
        }
        let (labels, open_ended) = self.store.labels(function);
        !open_ended
            && labels.iter().filter(|label| !matches!(label, Label::Optional(_))).count()
                == given.len()
    }

    fn supply(
        &mut self,
        supply: Supply,
        parameter: Expected,
        span: Span,
    ) -> Checking<Option<Expr>> {
        Ok(Some(match supply {
            Supply::Given(value) => self.argument(value, parameter)?,
            Supply::Guessed(value) => self.check(value, parameter)?,
            Supply::Wrapped(value) => {
                let contents = self.contents(
                    Subject::Expression,
                    value.span,
                    self.store.predefined.option,
                    parameter,
                )?;
                let value = self.argument(value, parameter.part(contents))?;
                self.option(value.span, Some(value), parameter.ty)
            }
            Supply::Defaulted => self.option(span, None, parameter.ty),
            Supply::Omitted => return Ok(None),
        }))
    }

    fn option(&mut self, span: Span, contents: Option<Expr>, ty: Ty) -> Expr {
        let constructor = self.option_constructor(contents.is_some()).constructor;
        Expr { kind: ExprKind::Construct(constructor, contents.into_iter().collect()), ty, span }
    }

    /// Checks an argument. Where a plain function is expected, one that starts with optional
    /// parameters will do, and they get their defaults.
    pub(super) fn argument(&mut self, value: &ast::Expr, expected: Expected) -> Checking<Expr> {
        let wanted = self
            .store
            .as_arrow(expected.ty)
            .filter(|arrow| arrow.label == Label::None && is_inferred(value));
        let Some(wanted) = wanted else {
            let value = self.check(value, expected)?;
            self.require(Subject::Expression, value.span, value.ty, expected)?;
            return Ok(value);
        };
        let function = self.infer(value)?;
        let (mut skipped, mut rest) = (Vec::new(), function.ty);
        while let Some(arrow) =
            self.store.as_arrow(rest).filter(|arrow| matches!(arrow.label, Label::Optional(_)))
        {
            rest = arrow.result;
            skipped.push(arrow);
        }
        let adapts = !skipped.is_empty()
            && match self.store.head(rest) {
                Shape::Arrow(next) => {
                    next.label == Label::None
                        && (self.has_no_labels(next.result) || self.has_no_labels(wanted.result))
                }
                shape => matches!(shape, Shape::Variable(_)) && self.has_no_labels(wanted.result),
            };
        self.require(
            Subject::Expression,
            function.span,
            if adapts { rest } else { function.ty },
            expected,
        )?;
        Ok(if adapts { self.with_defaults(function, skipped, rest) } else { function })
    }

    fn has_no_labels(&mut self, ty: Ty) -> bool {
        let (labels, open_ended) = self.store.labels(ty);
        !open_ended && labels.iter().all(|label| *label == Label::None)
    }

    /// `let f = function in fun x -> f ?a:None … x`, whose type is the arrow `ty`.
    fn with_defaults(&mut self, function: Expr, skipped: Vec<Arrow>, ty: Ty) -> Expr {
        let span = function.span;
        let (parameter, result) = self.store.arrow_parts(ty).expect("it was unified with an arrow");
        let (binding, callee) = self.temporary("f", function);
        let x = self.store.ident(&"x".into());
        let mut arguments: Vec<Argument> = skipped
            .into_iter()
            .map(|arrow| Argument {
                value: Some(self.option(span, None, arrow.parameter)),
                label: arrow.label,
            })
            .collect();
        arguments.push(Argument { label: Label::None, value: Some(use_of(&x, parameter, span)) });
        let body = Expr { kind: ExprKind::Apply(Box::new(callee), arguments), ty: result, span };
        let case = Case {
            pattern: Pattern { kind: PatternKind::Variable(x), ty: parameter, span },
            guard: None,
            body,
        };
        let cases = Cases { cases: vec![case], exhaustive: true, failure: span };
        let function = ExprKind::Function(Rc::new(Function {
            label: Label::None,
            default: None,
            cases,
            implicit: false,
            span,
        }));
        Expr { kind: ExprKind::Let(binding, Box::new(Expr { kind: function, ty, span })), ty, span }
    }

    /// A binding of the value to a variable that no source can name, and a use of that variable.
    pub(super) fn temporary(&mut self, name: &str, value: Expr) -> (Bindings, Expr) {
        let (ident, ty, span) = (self.store.ident(&name.into()), value.ty, value.span);
        let variable = use_of(&ident, ty, span);
        let pattern = Pattern { kind: PatternKind::Variable(ident), ty, span };
        (
            Bindings {
                are_values: is_nonexpansive(&value),
                recursive: false,
                bindings: vec![Binding { pattern, value, failure: span }],
            },
            variable,
        )
    }
}

fn use_of(ident: &Ident, ty: Ty, span: Span) -> Expr {
    Expr {
        kind: ExprKind::Variable { written: ident.name.clone(), address: Address::of(ident) },
        ty,
        span,
    }
}

fn name(label: &Label) -> Option<&str> {
    match label {
        Label::None => None,
        Label::Named(name) | Label::Optional(name) => Some(name),
    }
}

/// `f @@ x` and `x |> f` are checked as `f x`, so that the type of `f` guides that of `x`.
fn piped<'t>(operator: &Expr, given: &VecDeque<Given<'t>>) -> Option<(&'t ast::Expr, Given<'t>)> {
    let intrinsic = operator.intrinsic()?;
    if given.len() != 2 || given.iter().any(|(label, _)| **label != Label::None) {
        return None;
    }
    match intrinsic {
        Intrinsic::Apply => Some((given[0].1, given[1])),
        Intrinsic::ReverseApply if is_inferred(given[1].1) => Some((given[1].1, given[0])),
        _ => None,
    }
}

/// Whether the expression has a type of its own, which no expectation would guide.
fn is_inferred(expr: &ast::Expr) -> bool {
    use ast::ExprKind::*;
    crate::stack::deeper(|| match &expr.kind {
        Variable(_) | Apply { .. } | Field(..) | Annotated(..) | Coerce { .. } => true,
        Sequence(steps) => steps.last().is_some_and(is_inferred),
        Local(item, body) => matches!(item.kind, ast::ItemKind::Open(_)) && is_inferred(body),
        If { then, otherwise: Some(otherwise), .. } => is_inferred(then) && is_inferred(otherwise),
        _ => false,
    })
}
