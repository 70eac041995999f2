//! Lists, literals, matches and definitions that are written in the wrong form.

use super::Demand;
use super::site::{Call, Site, Sort, call, contains, gap, parenthesise};
use crate::render::Edit;
use crate::syntax::ast::{Case, Constant, Expr, ExprKind, PatternKind};
use crate::syntax::{Span, quote_char, quote_string};
use crate::typing::error::ErrorKind;
use crate::typing::{Clash, Shape};

pub const COMMAS: &str =
    "Commas make a tuple. The elements of a list or an array are separated by `;`.";

pub const QUOTES: &str = "A string has double quotes, and a character has single ones.";

/// `[1, 2, 3]`, which is a list of one tuple, and may fail far from where it is written.
pub fn commas_in_list(site: &mut Site) {
    if !matches!(site.error.kind, ErrorKind::Mismatch { .. }) {
        return;
    }
    let mut all = Vec::new();
    for expr in site.expressions.clone() {
        if let ExprKind::List { heads, tail: None } | ExprKind::Array(heads) = &expr.kind
            && let [tuple @ Expr { kind: ExprKind::Tuple(parts), .. }] = &heads[..]
            && !site.is_parenthesised(tuple)
        {
            let commas =
                parts.windows(2).filter_map(|pair| site.between(pair[0].span, ",", pair[1].span));
            let edits: Vec<Edit> = commas.map(|comma| Edit::replace(comma, ";")).collect();
            if contains(expr.span, site.error.span) {
                site.propose(Demand::Clears(expr.span), COMMAS, edits.clone());
            }
            all.extend(edits);
        }
    }
    if !all.is_empty() {
        site.propose(Demand::Types, COMMAS, all);
    }
}

fn cases(expr: &Expr) -> Option<(&'static str, &[Case])> {
    match &expr.kind {
        ExprKind::Match(_, cases) => Some(("match", cases)),
        ExprKind::Try(_, cases) => Some(("try", cases)),
        ExprKind::Function(cases) => Some(("function", cases)),
        _ => None,
    }
}

/// An inner `match` takes every case that follows, whatever the indentation.
pub fn inner_match(site: &mut Site) {
    let matches: Vec<&Expr> =
        site.around.iter().copied().filter(|expr| cases(expr).is_some()).collect();
    for pair in matches.windows(2) {
        let (inner, error) = (pair[0], site.error.span);
        let Some((keyword, cases)) = cases(inner).filter(|_| !site.is_parenthesised(inner)) else {
            continue;
        };
        let why =
            format!("The inner `{keyword}` takes all the cases after it. Parentheses end it.");
        for last in cases.iter().rev().filter(|case| case.body.span.end <= error.start).take(4) {
            site.propose(Demand::Types, &why, parenthesise(inner.span.to(last.body.span)));
        }
    }
}

/// `'b'` for `"b"`, or the reverse.
pub fn quotes(site: &mut Site) {
    let Some(Expr { kind: ExprKind::Constant(constant), span }) = site.culprit() else { return };
    let text = match (constant, site.expected) {
        (Constant::Char(byte), Sort::String) => quote_string(&[*byte]),
        (Constant::String(bytes), Sort::Char) if bytes.len() == 1 => quote_char(bytes[0]),
        _ => return,
    };
    site.propose(
        Demand::Clears(*span),
        QUOTES,
        [Edit::replace(*span, String::from_utf8_lossy(&text))],
    );
}

/// `l @ x` for `l @ [x]`, and `[l]` for `l`.
pub fn element_for_list(site: &mut Site) {
    let Some(culprit) = site.culprit() else { return };
    // When a call is given something else than a list, the mistake is mostly where that was made.
    let is_passed = !matches!(culprit.kind, ExprKind::Constant(_))
        && site.around.get(1).is_some_and(|parent| call(parent).is_some());
    if site.expected == Sort::List && site.found != Sort::Function && !is_passed {
        let edits = site.bracket(culprit);
        site.propose(
            Demand::Types,
            "A list is needed here. Brackets make a list of one element.",
            edits,
        );
    }
    for expr in site.nearby().into_iter().take(2) {
        if let ExprKind::List { heads, tail: None } = &expr.kind
            && let [only] = &heads[..]
        {
            let bare = matches!(only.kind, ExprKind::Variable(_) | ExprKind::Constant(_))
                || site.is_parenthesised(only);
            let (open, close) = if bare { ("", "") } else { ("(", ")") };
            let edits = [
                Edit::replace(Span { end: only.span.start, ..expr.span }, open),
                Edit::replace(Span { start: only.span.end, ..expr.span }, close),
            ];
            let why = "The brackets wrap this in a list of one element, which is not wanted here.";
            site.propose(Demand::Types, why, edits);
        }
    }
}

/// `[a; rest; b]` for `[a] @ rest @ [b]`.
pub fn list_among_elements(site: &mut Site) {
    let Some(&list) = site.around.get(1).filter(|_| site.involves(Sort::List)) else { return };
    let ExprKind::List { heads, tail: None } = &list.kind else { return };
    let ([first, .., last], false) = (&heads[..], site.is_parenthesised(list)) else { return };
    let Some(at) = heads.iter().position(|head| head.span == site.error.span) else { return };
    // If a list was expected, it is the first element that is one.
    let at = if site.found == Sort::List { at } else { 0 };
    let spliced = &heads[at];
    let is_tight =
        matches!(spliced.kind, ExprKind::Variable(_) | ExprKind::List { tail: None, .. })
            || call(spliced).is_some()
            || site.is_parenthesised(spliced);
    if !is_tight {
        return;
    }
    let before = match at.checked_sub(1) {
        Some(previous) => Edit::replace(gap(heads[previous].span, spliced.span), "] @ "),
        None => Edit::replace(Span { end: first.span.start, ..list.span }, ""),
    };
    let after = match heads.get(at + 1) {
        Some(next) => Edit::replace(gap(spliced.span, next.span), " @ ["),
        None => Edit::replace(Span { start: last.span.end, ..list.span }, ""),
    };
    let [open, close] = site.surround(list, "", "");
    let why = "A list between brackets is one element. To join it to the others, use `@`.";
    site.propose(Demand::Types, why, [open, before, after, close]);
}

/// `a[i]` for `a.(i)` or `s.[i]`.
pub fn indexing(site: &mut Site) {
    for Call { whole, function, arguments } in site.calls().into_iter().take(2) {
        for (indexed, index) in [function].into_iter().chain(arguments.clone()).zip(arguments) {
            let ExprKind::List { heads, tail: None } = &index.kind else { continue };
            if let ([only], true) = (&heads[..], indexed.span.end == index.span.start) {
                let only = site.text(only.span);
                for (text, why) in [
                    (format!(".({only})"), "An element of an array is written `a.(i)`."),
                    (format!(".[{only}]"), "A character of a string is written `s.[i]`."),
                ] {
                    site.propose(
                        Demand::Clears(whole.span),
                        why,
                        [Edit::replace(index.span, text)],
                    );
                }
            }
        }
    }
}

/// A function that calls itself at another type, which inference never guesses.
pub fn polymorphic_recursion(site: &mut Site) {
    let ErrorKind::Mismatch { clash: Clash::Occurs { .. }, expected, .. } = site.error.kind else {
        return;
    };
    // Only a nested data type calls for it. On a list or a tuple, the cycle is a slip.
    if site.expected != Sort::Other || !matches!(site.store.head(expected), Shape::Apply(..)) {
        return;
    }
    let callees: Vec<&str> =
        site.calls().iter().map(|call| site.text(call.function.span)).collect();
    let recursive = site.definitions.iter().filter(|(recursive, _)| *recursive);
    for binding in recursive.flat_map(|(_, bindings)| *bindings).collect::<Vec<_>>() {
        let PatternKind::Variable(word) = &binding.pattern.kind else { continue };
        let Some(value) = site.env.value(&word.name) else { continue };
        if !callees.contains(&&*word.name) {
            continue;
        }
        let ty = site.show(value.value.ty);
        let words = ty.split([' ', '(', ')', ',']);
        let mut variables: Vec<&str> = words.filter(|word| word.starts_with('\'')).collect();
        variables.sort_unstable();
        variables.dedup();
        let annotation = format!(" : {}. {ty}", variables.join(" "));
        let (mut body, mut last) = (&binding.value, None);
        while let ExprKind::Fun { parameter, body: inner, .. } = &body.kind
            && !site.text(body.span).trim_start_matches('(').starts_with("fun ")
        {
            (body, last) = (inner, Some(parameter.span));
        }
        let edits = match last.and_then(|last| site.between(last, "=", body.span)) {
            Some(equals) => {
                vec![Edit::after(word.span, annotation + " = fun"), Edit::replace(equals, "->")]
            }
            None => vec![Edit::after(word.span, annotation)],
        };
        let why = format!(
            "`{}` calls itself at another type, which takes an annotation with `'a.`.",
            word.name
        );
        site.propose(Demand::Types, why, edits);
    }
}
