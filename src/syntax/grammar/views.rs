//! Views: `#name ~option ~option:value subject`, where the name decides how the subject is read.

use chumsky::prelude::*;

use super::atoms::simple_expression;
use super::binding;
use super::combinators::{Grammar, Rule, after, rule};
use super::expressions::{expr, sequence};
use super::input::{Input, Lookahead, Parsed};
use super::names::{label_name, name, signed_constant};
use super::notation::Dialect;
use super::unification;
use crate::syntax::Expected;
use crate::syntax::Kind::*;
use crate::syntax::ast::{ExprKind, Subject, View, ViewOption};

/// The grammar of a view's subject, or `None` if no view has this name.
pub fn subject_of<'t>(name: &str) -> Option<Rule<'t, Subject>> {
    Some(match name {
        "type" | "derive" | "constraints" | "infer" | "eval" | "step" | "calls" => {
            rule(|input| input.parse(sequence().map(Subject::Expression)))
        }
        "free" | "desugar" | "cps" | "store" | "secd" => {
            rule(|input| input.parse(sequence().map(Subject::Expression)))
        }
        "subst" => rule(binding::substitution),
        "alpha" => rule(binding::pair),
        "imp" => rule(super::imp::program),
        "unify" => rule(unification::equations),
        "apply" => rule(unification::application),
        "instance" => rule(unification::instance),
        "generalize" => rule(unification::generalization),
        _ => return None,
    })
}

pub fn view<'t>(input: &mut Input<'t, '_>, subject: Rule<'t, Subject>) -> Parsed<View> {
    input.expect(Hash)?;
    let name = input.word();
    let options = input.parse(option().many(|kind| matches!(kind, Tilde | NamedLabel)))?;
    let start = input.here();
    input.context().dialect = Dialect::Notes;
    let subject = input.parse(subject)?;
    input.context().dialect = Dialect::Ocaml;
    Ok(View { name, options, subject, subject_span: input.since(start) })
}

/// A value of the wrong kind is read too, since the view can say better what it wants.
fn option<'t>() -> Rule<'t, ViewOption> {
    rule(|input| {
        let start = input.here();
        let (name, value) = match input.kinds() {
            [Tilde, _] => (input.parse(after(Tilde, name(Lower, Expected::ValueName)))?.name, None),
            [_, Minus] => {
                let number = signed_constant().map(ExprKind::Constant).node(expr);
                (label_name(input), Some(input.parse(number)?))
            }
            _ => (label_name(input), Some(input.parse(simple_expression())?)),
        };
        Ok(ViewOption { name, value, span: input.since(start) })
    })
}
