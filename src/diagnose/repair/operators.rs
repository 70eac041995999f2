//! The wrong operator, or a missing one.

use super::Demand;
use super::site::{Site, Sort};
use crate::render::Edit;
use crate::syntax::Span;
use crate::syntax::ast::{Constant, Expr, ExprKind, Notation};
use crate::typing::Clash;
use crate::typing::error::ErrorKind;

/// The operator and the operands, if this is `+`, `-`, `*` or `/`, with or without a dot.
fn operation<'a>(site: &Site, expr: &'a Expr) -> Option<(Span, Vec<&'a Expr>)> {
    let ExprKind::Apply { function, arguments, notation: Notation::Infix | Notation::Prefix } =
        &expr.kind
    else {
        return None;
    };
    matches!(site.text(function.span).trim_end_matches('.'), "+" | "-" | "*" | "/")
        .then(|| (function.span, arguments.iter().map(|(_, operand)| operand).collect()))
}

/// `1.5 + 2.5` and `2.5 *. 2`: the whole formula is moved to floats, or to integers.
pub fn arithmetic(site: &mut Site) {
    let Some(culprit) = site.culprit().filter(|_| site.involves(Sort::Float)) else { return };
    let outer = site.around[1..].iter().take_while(|expr| operation(site, expr).is_some());
    let formula = outer.last().copied().unwrap_or(culprit);
    // The edits towards each type: to operators, then to literals.
    let (mut floats, mut integers) = ([vec![], vec![]], [vec![], vec![]]);
    let mut pending = match site.around.get(1).map(|parent| &parent.kind) {
        Some(ExprKind::List { heads, tail: None } | ExprKind::Array(heads)) => {
            heads.iter().collect()
        }
        _ => vec![formula],
    };
    let mut has_only_integers = true;
    while let Some(expr) = pending.pop() {
        has_only_integers &= operation(site, expr).is_some()
            || matches!(expr.kind, ExprKind::Constant(Constant::Int(_)));
        let text = site.text(expr.span).trim_end_matches([')', ' ']);
        let literal = Span { end: expr.span.start + text.len() as u32, ..expr.span };
        if let Some((operator, operands)) = operation(site, expr) {
            match site.text(operator).strip_suffix('.') {
                Some(plain) => integers[0].push(Edit::replace(operator, plain)),
                None => floats[0].push(Edit::after(operator, ".")),
            }
            pending.extend(operands);
        } else if let ExprKind::Constant(Constant::Int(_)) = expr.kind {
            floats[1].push(Edit::after(literal, "."));
        } else if let ExprKind::Constant(Constant::Float(_)) = expr.kind
            && let Some(whole) = text.trim_end_matches('0').strip_suffix('.')
        {
            integers[1].push(Edit::replace(literal, whole));
        }
    }
    let mut ways = [
        (
            floats,
            [
                "Floats have their own operators: `+.`, `-.`, `*.` and `/.`.",
                "A float is written with a dot.",
            ],
        ),
        (
            integers,
            ["The operators on integers have no dot.", "An integer is written without a dot."],
        ),
    ];
    // A literal lacks its dot more often than an operator has one by accident, unless all of them do.
    ways.sort_by_key(|([operators, literals], _)| {
        operators.len() + if has_only_integers { literals.len() } else { 0 }
    });
    for (edits, reasons) in ways {
        let reasons = edits.iter().zip(reasons).filter(|(edits, _)| !edits.is_empty());
        let message = reasons.map(|(_, reason)| reason).collect::<Vec<_>>().join(" ");
        if !message.is_empty() {
            site.propose(Demand::Clears(formula.span), message, edits.concat());
        }
    }
}

/// What was written, what may have been meant, and why.
const CONFUSIONS: &[(&[&str], &str, &str)] = &[
    (&["+", "+.", "@"], "^", "Strings are joined with `^`."),
    (&["+", "^"], "@", "Lists are joined with `@`."),
    (&["@", "+"], "::", "`::` puts one element in front of a list; `@` joins two lists."),
    (&["^"], "**", "`^` joins strings. A power of floats is written `**`."),
    (&["=", ":="], "<-", "To change a field or an element of an array, use `<-`."),
    (&["=", "=="], ":=", "`=` compares. To change what a reference holds, use `:=`."),
];

/// `"a" + "b"`, `1 @ [2]` and `r = 1`.
pub fn wrong_operator(site: &mut Site) {
    for (depth, expr) in site.nearby().into_iter().enumerate().take(2) {
        let Some((_, operator, _)) = site.infix(expr) else { continue };
        let written = site.text(operator);
        let is_link = |expr| site.infix(expr).filter(|(_, other, _)| site.text(*other) == written);
        let links = site.around[depth..].iter().take_while(|expr| is_link(expr).is_some());
        let chain = links.last().copied().unwrap_or(expr);
        let (mut operators, mut pending) = (Vec::new(), vec![chain]);
        while let Some(next) = pending.pop() {
            if let Some((left, operator, right)) = is_link(next) {
                operators.push(operator);
                pending.extend([left, right]);
            }
        }
        for (_, meant, why) in CONFUSIONS.iter().filter(|(wrong, ..)| wrong.contains(&written)) {
            let all: Vec<Edit> = operators.iter().map(|&at| Edit::replace(at, *meant)).collect();
            if all.len() > 1 {
                site.propose(Demand::Clears(chain.span), *why, all);
            }
            site.propose(Demand::Clears(chain.span), *why, [Edit::replace(operator, *meant)]);
        }
    }
}

/// `List.fold_left (+) 0.5 l`, where the operator is an argument.
pub fn operator_as_argument(site: &mut Site) {
    let (meant, why) = match site.found {
        Sort::Float => (None, "Floats have their own operators: `+.`, `-.`, `*.` and `/.`."),
        Sort::String => (Some("^"), "Strings are joined with `^`."),
        Sort::List => (Some("@"), "Lists are joined with `@`."),
        _ => return,
    };
    for argument in site.calls().into_iter().flat_map(|call| call.arguments) {
        let meant = match (site.text(argument.span).trim_matches(['(', ' ', ')']), meant) {
            (written @ ("+" | "-" | "*" | "/"), None) => format!("( {written}. )"),
            ("+", Some(meant)) => format!("( {meant} )"),
            _ => continue,
        };
        site.propose(Demand::Types, why, [Edit::replace(argument.span, meant)]);
    }
}

/// `!r := 1` and `!r = 1`, for `r := 1`.
pub fn assignment_to_contents(site: &mut Site) {
    for expr in site.nearby().into_iter().take(2) {
        if let Some((left, operator, _)) = site.infix(expr)
            && (site.text(operator) == ":="
                || site.text(operator) == "=" && expr.span == site.error.span)
            && let ExprKind::Apply { function, .. } = &left.kind
            && site.text(function.span) == "!"
        {
            let edits = [Edit::replace(function.span, ""), Edit::replace(operator, ":=")];
            let why = "To change what a reference holds, use `:=`, with no `!` on its left.";
            site.propose(Demand::Clears(expr.span), why, edits);
        }
    }
}

/// `[1] :: [2]` and `[1] :: 2`.
pub fn cons_for_append(site: &mut Site) {
    for expr in site.nearby() {
        let ExprKind::List { heads, tail: Some(tail) } = &expr.kind else { continue };
        let rights = heads[1..].iter().chain([&**tail]);
        for (left, right) in heads.iter().zip(rights) {
            let Some(cons) = site.between(left.span, "::", right.span) else { continue };
            let append = Edit::replace(cons, "@");
            let why = "`@` joins two lists; `::` puts one element in front of a list.";
            site.propose(Demand::Types, why, [append.clone()]);
            if right.span == tail.span {
                let why =
                    "`::` only adds at the front. To add at the end, append a list of one element.";
                let [open, close] = site.bracket(tail);
                let edits = [append, open, close];
                site.propose(Demand::Types, why, edits);
                // In a cycle the right side is an element, though `@` alone may also give a type.
                if matches!(
                    site.error.kind,
                    ErrorKind::Mismatch { clash: Clash::Occurs { .. }, .. }
                ) {
                    let count = site.proposals.len();
                    site.proposals.swap(count - 2, count - 1);
                }
            }
        }
    }
}

/// `r + 1` for `!r + 1`, and `!b` for `not b`.
pub fn dereference(site: &mut Site) {
    let Some(culprit) = site.culprit().filter(|_| site.involves(Sort::Ref)) else { return };
    let parent = site.around.get(1).copied();
    let (reference, cleared) = match parent.and_then(|parent| site.infix(parent)) {
        Some((left, ..)) if site.found != Sort::Ref => (left, left.span.to(culprit.span)),
        _ => (culprit, culprit.span),
    };
    let why = "This is a reference. `!` reads what it holds.";
    if matches!(reference.kind, ExprKind::Variable(_)) || site.is_parenthesised(reference) {
        // A symbol just before it would make one operator with the `!`.
        let before = site.text(Span { start: 0, end: reference.span.start, ..reference.span });
        let touches = before.ends_with(|c| "+-*/=<>@^|&:.".contains(c));
        let bang = Edit::before(reference.span, if touches { " !" } else { "!" });
        site.propose(Demand::Clears(cleared), why, [bang]);
    } else {
        let edits = [Edit::before(reference.span, "!("), Edit::after(reference.span, ")")];
        site.propose(Demand::Clears(cleared), why, edits);
    }
    if let Some(Expr { kind: ExprKind::Apply { function, .. }, span }) = parent
        && site.text(function.span) == "!"
    {
        let (meant, why) = match site.found {
            Sort::Bool => ("not ", "`!` reads a reference. The negation of a boolean is `not`."),
            _ => ("", "This is not a reference, so it needs no `!`."),
        };
        site.propose(Demand::Clears(*span), why, [Edit::replace(function.span, meant)]);
    }
}
