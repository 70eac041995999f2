//! Arguments that are grouped or ordered wrongly, missing, or of a neighbouring type.

use super::Demand;
use super::site::{Call, Site, Sort, call, gap, parenthesise};
use crate::render::Edit;
use crate::syntax::Span;
use crate::syntax::ast::{Constant, Expr, ExprKind};
use crate::typing::Shape;
use crate::typing::error::ErrorKind;

/// Every pair of positions below `count`, the smaller first.
fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(move |first| (first + 1..count).map(move |last| (first, last)))
}

/// Whether the expression can stand as an argument as it is.
fn is_atom(site: &Site, expr: &Expr) -> bool {
    use ExprKind::*;
    match expr.kind {
        Constant(_) => !site.text(expr.span).starts_with(['-', '+']),
        Variable(_)
        | Field(..)
        | Construct(_, None)
        | List { tail: None, .. }
        | Array(_)
        | Record { .. } => true,
        _ => site.is_parenthesised(expr),
    }
}

/// `abs -1`
pub fn negative_argument(site: &mut Site) {
    for expr in site.nearby() {
        let Some((left, minus, right)) = site.infix(expr) else { continue };
        let operand = call(right).map_or(right, |call| call.function).span;
        if matches!(site.text(minus), "-" | "-.")
            && left.span.end < minus.start
            && minus.end == operand.start
        {
            let why = "This reads as a subtraction. A negative argument needs parentheses.";
            site.propose(Demand::Clears(expr.span), why, parenthesise(minus.to(operand)));
        }
    }
}

/// `read_line ^ "!"`
pub fn missing_unit(site: &mut Site) {
    for (expr, ty) in site.sides() {
        if site.show(ty).starts_with("unit ->") {
            let why = "A function runs only when it is given its argument, here `()`.";
            site.propose(Demand::Clears(site.error.span), why, site.surround(expr, "", " ()"));
        }
    }
}

/// `List.map (f x) l` for `List.map f l`.
pub fn applied_too_soon(site: &mut Site) {
    let Some(Call { whole, function, arguments }) = site.culprit().and_then(call) else { return };
    if site.expected != Sort::Function || site.found == Sort::Function {
        return;
    }
    let edit = match arguments[..] {
        [.., kept, last] => Edit::replace(Span { start: kept.span.end, ..last.span }, ""),
        _ => Edit::replace(whole.span, site.text(function.span)),
    };
    let why = "A function is needed here, and not the result of calling it.";
    site.propose(Demand::Types, why, [edit]);
}

/// `raise "no"`
pub fn raised_string(site: &mut Site) {
    if site.found == Sort::String
        && let Some(Call { whole, function, .. }) =
            site.calls().into_iter().find(|call| site.text(call.function.span) == "raise")
    {
        let why = "`raise` takes an exception. `failwith` raises one that carries a string.";
        site.propose(Demand::Clears(whole.span), why, [Edit::replace(function.span, "failwith")]);
    }
}

/// `String.make (3, 'a')`
pub fn tuple_for_arguments(site: &mut Site) {
    for Call { whole, function, arguments } in site.calls() {
        for tuple in &arguments {
            let ExprKind::Tuple(parts) = &tuple.kind else { continue };
            let spread = |part: &Expr| match site.text(part.span) {
                text if is_atom(site, part) => text.to_owned(),
                text => format!("({text})"),
            };
            let touches = function.span.end == tuple.span.start;
            let text = parts.iter().map(spread).collect::<Vec<_>>().join(" ");
            let edit = Edit::replace(tuple.span, if touches { format!(" {text}") } else { text });
            let why = format!(
                "Give {} its arguments one after another, not as a tuple.",
                site.name(function)
            );
            // If the parts are just the arguments that it lacks, one of them may have a fault too.
            let fills = tuple.span == site.error.span
                && site
                    .parameters(function)
                    .is_some_and(|all| all.len() + 1 == arguments.len() + parts.len());
            let demand =
                if fills { Demand::Follows(tuple.span) } else { Demand::Clears(whole.span) };
            site.propose(demand, why, [edit]);
        }
    }
}

/// `fst 1 2`
pub fn arguments_for_tuple(site: &mut Site) {
    for Call { function, arguments, .. } in site.calls() {
        for (first, last) in pairs(arguments.len()) {
            let mut edits = parenthesise(arguments[first].span.to(arguments[last].span)).to_vec();
            edits.extend(arguments[first..last].iter().map(|part| Edit::after(part.span, ",")));
            // A parameter of any type would take a tuple too, which is no evidence for one.
            if takes_tuple(site, function, first) {
                let why = format!("Give {} these arguments as one tuple.", site.name(function));
                site.propose(Demand::Types, why, edits);
            }
        }
    }
}

/// Whether the parameter at this position is a tuple, or may be because its type is not at hand.
fn takes_tuple(site: &mut Site, function: &Expr, position: usize) -> bool {
    site.parameters(function).is_none_or(|parameters| {
        parameters.get(position).is_some_and(|&ty| matches!(site.store.head(ty), Shape::Tuple(_)))
    })
}

/// `print_int abs 3`
pub fn ungrouped_argument(site: &mut Site) {
    for Call { function, arguments, .. } in site.calls() {
        // Leaving the function short of arguments often gives a type, but seldom the one meant.
        let needed = site.parameters(function).map_or(0, |parameters| parameters.len());
        let leaves_enough =
            |&(first, last): &(usize, usize)| arguments.len() - (last - first) >= needed;
        for (first, last) in pairs(arguments.len()).filter(leaves_enough) {
            let inner = arguments[first];
            if matches!(inner.kind, ExprKind::Variable(_) | ExprKind::Construct(_, None)) {
                let (inner_name, outer) = (site.text(inner.span), site.name(function));
                let why = format!(
                    "Without parentheses, `{inner_name}` and what follows are separate arguments of {outer}."
                );
                site.propose(Demand::Types, why, parenthesise(inner.span.to(arguments[last].span)));
            }
        }
    }
}

/// `print_int 1 + 2` and `List.length 1 :: []`
pub fn ungrouped_operation(site: &mut Site) {
    for expr in site.nearby() {
        let (left, right) = match (&expr.kind, site.infix(expr)) {
            (ExprKind::List { heads, tail: Some(tail) }, _) => (&heads[0], &**tail),
            (_, Some((left, _, right))) => (left, right),
            _ => continue,
        };
        let Some(Call { function, arguments, .. }) = call(left) else { continue };
        let Some(last) = arguments.last() else { continue };
        if site.is_parenthesised(left) {
            let why = format!(
                "The operator is applied to the result of {}, and not to its argument.",
                site.name(function)
            );
            let closing = Span { start: last.span.end, ..left.span };
            let edits = [
                Edit::before(last.span, "("),
                Edit::replace(closing, ""),
                Edit::after(right.span, "))"),
            ];
            site.propose(Demand::Types, why, edits);
            continue;
        }
        let why = format!(
            "Without parentheses, {} is applied first, and the operator to its result.",
            site.name(function)
        );
        // What looks like the arguments of the right operand may be the rest of the function's.
        for end in [Some(right), call(right).map(|call| call.function)].into_iter().flatten() {
            site.propose(Demand::Types, &why, parenthesise(last.span.to(end.span)));
        }
    }
}

/// `print_int 1 print_int 2`
pub fn missing_semicolon(site: &mut Site) {
    let ErrorKind::NotAFunction { extra, ty, .. } = site.error.kind else { return };
    let Some(Call { whole, arguments, .. }) = site.calls().into_iter().next() else { return };
    if let Some(pair) = arguments.windows(2).find(|pair| pair[1].span == extra)
        && matches!(pair[1].kind, ExprKind::Variable(_))
        && site.show(ty).ends_with("-> unit")
    {
        let why = "Put `;` between one step and the next.";
        site.propose(Demand::Clears(whole.span), why, [Edit::after(pair[0].span, ";")]);
    }
}

/// `List.map [1] succ`
pub fn swapped_arguments(site: &mut Site) {
    for Call { function, arguments, .. } in site.calls() {
        // `failwith` takes any number of arguments, so a swap may type by accident.
        if site.parameters(function).is_some_and(|parameters| parameters.len() < 2) {
            continue;
        }
        for (first, last) in pairs(arguments.len()) {
            let (a, b) = (arguments[first].span, arguments[last].span);
            let why = format!("Give {} its arguments in another order.", site.name(function));
            site.propose(
                Demand::LastResort,
                why,
                [Edit::replace(a, site.text(b)), Edit::replace(b, site.text(a))],
            );
        }
    }
}

/// `max (1 2)`
pub fn overgrouped_arguments(site: &mut Site) {
    for Call { function, arguments, .. } in site.calls() {
        for group in arguments.into_iter().filter_map(call) {
            let (whole, Some(last)) = (group.whole.span, group.arguments.last()) else { continue };
            let open = Span { end: group.function.span.start, ..whole };
            let space = if site.text(gap(function.span, whole)).is_empty() { " " } else { "" };
            let edits = [
                Edit::replace(open, space),
                Edit::replace(Span { start: last.span.end, ..whole }, ""),
            ];
            let why = format!(
                "These parentheses make one argument out of several for {}.",
                site.name(function)
            );
            site.propose(Demand::Types, why, edits);
        }
    }
}

/// `print_string 3`
pub fn wrong_printer(site: &mut Site) {
    let meant = match site.found {
        Sort::Int => "int",
        Sort::Float => "float",
        Sort::Char => "char",
        Sort::String => "string",
        _ => return,
    };
    for Call { whole, function, .. } in site.calls().into_iter().take(2) {
        if let "print_int" | "print_float" | "print_char" | "print_string" =
            site.text(function.span)
        {
            let edit = Edit::replace(function.span, format!("print_{meant}"));
            site.propose(
                Demand::Clears(whole.span),
                "Each type has its own printing function.",
                [edit],
            );
        }
    }
}

/// `"n = " ^ n`. Only conversions that cannot fail or lose anything are proposed.
pub fn conversion(site: &mut Site) {
    let Some(culprit) = site.culprit() else { return };
    let convert = match (site.found, site.expected) {
        (Sort::Int, Sort::Float)
            if !matches!(culprit.kind, ExprKind::Constant(Constant::Int(_))) =>
        {
            "float_of_int"
        }
        (Sort::Int, Sort::String) => "string_of_int",
        (Sort::Float, Sort::String) => "string_of_float",
        (Sort::Bool, Sort::String) => "string_of_bool",
        (Sort::Char, Sort::String) => "String.make 1",
        _ => return,
    };
    let (open, close) = if is_atom(site, culprit) { ("", "") } else { ("(", ")") };
    let edits = site.surround(culprit, &format!("{convert} {open}"), close);
    site.propose(
        Demand::LastResort,
        format!("No value changes its type by itself. Convert it with `{convert}`."),
        edits,
    );
}
