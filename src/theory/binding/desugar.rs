//! `let` and `let rec` as sugar.
//!
//! | Written | Means |
//! |---|---|
//! | `let x = a in b` | `(fun x -> b) a` |
//! | `let rec f = a in b` | `(fun f -> b) (fix (fun f -> a))` |
//! | `let rec f = a and g = b in c` | `(fun (f, g) -> c) (fix (fun self _ -> (a, b)) ())` |
//!
//! Under call by value `fix` can only make a function, hence the `()`. In the last rule, `f` and `g`
//! within `a` and `b` become the parts of `self ()`.

use super::substitution::fresh;
use super::{avoid_capture, is_free, substitute};
use crate::stack::deeper;
use crate::syntax::Span;
use crate::theory::term::{Binding, Kind, Name, Pattern, PatternKind, Term};
use crate::theory::types::Scheme;

/// The term without `let`, or else the place of a recursive value that is not a function.
pub fn desugar(term: &Term) -> Result<Term, Span> {
    let mut refused = None;
    let term = without_let(term, &mut refused);
    refused.map_or_else(|| Ok(avoid_capture(&term)), Err)
}

fn without_let(term: &Term, refused: &mut Option<Span>) -> Term {
    let term = term.map_subterms(&mut |subterm, _| deeper(|| without_let(subterm, refused)));
    let Kind::Let { recursive, bindings, body } = term.kind() else { return term };
    let names: Vec<Name> = bindings.iter().flat_map(|it| it.pattern.variables()).collect();
    let is_function = |it: &Binding| {
        matches!(it.value.unannotated().kind(), Kind::Fun { .. })
            && it.pattern.variables().len() == 1
    };
    match bindings.iter().find(|it| !is_function(it)) {
        _ if !recursive => application(bindings, body),
        None => recursion(bindings, &names, body),
        Some(other) => {
            if bindings.iter().any(|it| names.iter().any(|name| is_free(name, &it.value))) {
                refused.get_or_insert(other.value.span());
            }
            application(bindings, body)
        }
    }
}

/// A `fun` that is printed with its own keyword, though it was written as a parameter of a `let`.
fn explicit(value: &Term) -> Term {
    let Kind::Fun { cases, .. } = value.kind() else { return value.clone() };
    Term::new(Kind::Fun { cases: cases.clone(), implicit: false }, value.span())
}

fn application(bindings: &[Binding], body: &Term) -> Term {
    let is_value = |it: &&Binding| {
        matches!(it.value.kind(), Kind::Constant(_) | Kind::Variable(_) | Kind::Fun { .. })
    };
    let mut bindings: Vec<&Binding> = bindings.iter().collect();
    // `let … and …` runs from the left, and arguments run from the right.
    if bindings.iter().filter(|it| !is_value(it)).count() > 1 {
        bindings.reverse();
    }
    let function =
        bindings.iter().rfold(body.clone(), |body, it| Term::fun(it.pattern.clone(), body));
    function.applied_to(bindings.iter().map(|it| explicit(&it.value)))
}

fn recursion(bindings: &[Binding], names: &[Name], body: &Term) -> Term {
    let span = body.span();
    let (node, pattern) = (|kind| Term::new(kind, span), |kind| Pattern::new(kind, span));
    let symbol = |name: &str| Term::symbol(name.into(), Scheme::any());
    let mut values: Vec<Term> = bindings.iter().map(|it| explicit(&it.value)).collect();
    if let [Binding { pattern, .. }] = bindings {
        let fixed = symbol("fix").applied_to([Term::fun(pattern.clone(), values.remove(0))]);
        return Term::fun(pattern.clone(), body.clone()).applied_to([fixed]);
    }
    let group = fresh("self", names.to_vec(), &values);
    let all = node(Kind::Variable(group.clone())).applied_to([symbol("()")]);
    for name in names {
        let part = |other: &Name| {
            pattern(if other == name {
                PatternKind::Variable(name.clone())
            } else {
                PatternKind::Any
            })
        };
        let parts = pattern(PatternKind::Tuple(names.iter().map(part).collect()));
        let member = Term::fun(parts, node(Kind::Variable(name.clone()))).applied_to([all.clone()]);
        values = values.iter().map(|it| substitute(it, name, &member, &mut Vec::new())).collect();
    }
    let delayed = node(Kind::Tuple(values)).suspended();
    let functional = Term::fun(pattern(PatternKind::Variable(group)), delayed);
    let patterns =
        pattern(PatternKind::Tuple(bindings.iter().map(|it| it.pattern.clone()).collect()));
    Term::fun(patterns, body.clone())
        .applied_to([symbol("fix").applied_to([functional, symbol("()")])])
}
