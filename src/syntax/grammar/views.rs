//! Views: `#name ~option ~option:value subject`, where the name decides how the subject is read.

use chumsky::prelude::*;

use super::atoms::simple_expression;
use super::combinators::{Rule, Run, Syntax, rule};
use super::expressions::{expr, sequence};
use super::names::{label, name, signed_constant, value_name};
use super::notation::Dialect::{self, FirstOrder, Notes};
use super::{imp, unification};
use crate::syntax::Expected;
use crate::syntax::Kind::*;
use crate::syntax::ast::{ExprKind, Subject, Substitution, View, ViewOption};

/// The views whose subject is one expression.
const OF_EXPRESSIONS: &[&str] = &[
    "type",
    "derive",
    "constraints",
    "infer",
    "eval",
    "step",
    "calls",
    "free",
    "desugar",
    "cps",
    "store",
    "secd",
];

pub fn view() -> Rule<View> {
    rule(|| {
        choice([
            view_of(OF_EXPRESSIONS, Notes, rule(|| sequence().map(Subject::Expression))),
            view_of(&["subst"], Notes, substitution()),
            view_of(&["alpha"], Notes, pair()),
            view_of(&["imp"], Notes, imp::program()),
            view_of(&["unify"], FirstOrder, unification::equations()),
            view_of(&["apply"], FirstOrder, unification::application()),
            view_of(&["instance"], FirstOrder, unification::instance()),
            view_of(&["generalize"], FirstOrder, unification::generalization()),
        ])
    })
}

fn view_of(
    names: &'static [&'static str],
    dialect: Dialect,
    subject: Rule<Subject>,
) -> impl Syntax<View> {
    group((
        just(Hash).ignore_then(one_of([Lower, Type]).word()),
        option().repeated().list(),
        subject.node(|subject, span| (subject, span)).in_dialect(dialect),
    ))
    .map(|(name, options, (subject, subject_span))| View { name, options, subject, subject_span })
    .construct()
    .when(move |next| names.contains(&next.skip(1).text()))
}

/// `~name` or `~name:value`. A value of the wrong kind is read too, since the view can say better
/// what it wants.
fn option() -> Rule<ViewOption> {
    rule(|| {
        let negative =
            signed_constant().map(ExprKind::Constant).node(expr).starting(|kind| kind == Minus);
        choice((
            just(Tilde).ignore_then(name(Lower, Expected::ValueName)).map(|word| (word.name, None)),
            label(NamedLabel).then(choice((negative, simple_expression())).map(Some)),
        ))
        .node(|(name, value), span| ViewOption { name, value, span })
    })
}

/// `x := v in e`
fn substitution() -> Rule<Subject> {
    rule(|| {
        group((
            value_name(),
            just(ColonEqual).ignore_then(sequence()),
            just(In).ignore_then(sequence()),
        ))
        .map(|(variable, value, target)| {
            Subject::Substitution(Substitution { variable, value, target })
        })
    })
}

/// `e and e'`
fn pair() -> Rule<Subject> {
    rule(|| {
        sequence().then_ignore(just(And)).then(sequence()).map(|both| Subject::Pair(both.into()))
    })
}
