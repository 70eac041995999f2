//! Causes that the two types do not show, told with a label or a hint since no one edit mends them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::site::{Call, Site, Sort, call, contains, gap};
use crate::render::{Diagnostic, Note};
use crate::syntax::ast::{ExprKind, PatternKind};
use crate::syntax::{Origin, Span};
use crate::typing::error::{ErrorKind, Reason};
use crate::typing::{Clash, Ty};

/// For each weak variable that has been given a type, the phrase that did it.
pub type Settlements = FxHashMap<Ty, Span>;

/// The longest type that a label spells out.
const MAX_TYPE_WIDTH: usize = 60;

pub fn explain(site: &mut Site, settlements: &Settlements, report: &mut Diagnostic) {
    let ErrorKind::Mismatch { reason, .. } = site.error.kind else { return };
    if too_few_arguments(site, report).is_some()
        || weak_variable(site, settlements, report).is_some()
    {
        return;
    }
    let function = if let Reason::Argument(function) = reason { Some(function) } else { None };
    // One more place is shown at most, which keeps the report short.
    let is_short = report.labels.len() <= 2 && report.notes.is_empty();
    let _ = function
        .and_then(|function| parameter_at_two_types(site, function, report))
        .or_else(|| earlier_use(site, report))
        .or_else(|| earlier_definition(site, function?, report))
        .or_else(|| {
            let sides = site.sides().into_iter().filter(|_| is_short);
            let mut heads = sides.map(|(expr, _)| call(expr).map_or(expr, |call| call.function));
            heads.find_map(|head| earlier_definition(site, head.span, report))
        });
}

/// `1 + max 2`
fn too_few_arguments(site: &mut Site, report: &mut Diagnostic) -> Option<()> {
    let is_culprit = match (site.found, site.expected) {
        (Sort::Function, Sort::Function) | (Sort::Unknown, _) | (_, Sort::Unknown) => return None,
        (Sort::Function, _) => true,
        (_, Sort::Function) => false,
        _ => return None,
    };
    let (expr, ty) =
        site.sides().into_iter().find(|(expr, _)| (expr.span == site.error.span) == is_culprit)?;
    let Call { function, arguments, .. } = call(expr)?;
    let (given, missing) = (arguments.len(), site.store.labels(ty).0.len());
    if missing == 0 {
        return None;
    }
    report.notes.push(Note::Fact(format!(
        "Here {} takes {} arguments and is given only {given}, so the result is still a function.",
        site.name(function),
        given + missing
    )));
    Some(())
}

/// A value whose weak variable was fixed by an earlier phrase.
fn weak_variable(
    site: &mut Site,
    settlements: &Settlements,
    report: &mut Diagnostic,
) -> Option<()> {
    let operands = site.around.iter().take(3).flat_map(|expr| match &expr.kind {
        ExprKind::Apply { function, arguments, .. } => {
            [Some(&**function), arguments.first().map(|first| &first.1)]
        }
        _ => [Some(*expr), None],
    });
    let inside = site.expressions.iter().filter(|expr| contains(site.error.span, expr.span));
    let mut names =
        operands.flatten().map(|expr| (expr, true)).chain(inside.map(|&expr| (expr, false)));
    let graph = &site.store.graph;
    let ErrorKind::Mismatch { found, .. } = site.error.kind else { return None };
    let (name, ty, phrase) = names.find_map(|(expr, is_operand)| {
        let value = &site.env.value(site.text(expr.span))?.value;
        // Links are followed one by one, since it is the variables on the way that are recorded.
        let (mut pending, mut seen) = (vec![value.ty], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            // A name deep in the culprit counts only if the culprit has its type from there.
            if let Some(&phrase) = settlements.get(&ty)
                && (is_operand || graph.find(ty) == graph.find(found))
            {
                let is_later =
                    (phrase.source, phrase.start) > (value.span.source, value.span.start);
                return is_later.then_some((&value.name, value.ty, phrase));
            }
            pending
                .extend(graph.shape(ty).children().into_iter().filter(|&part| seen.insert(part)));
        }
        None
    })?;
    let advice = match site.store.as_arrow(ty) {
        Some(_) => {
            format!("\nTo make it polymorphic, define it with a parameter: `let {name} x = … x`.")
        }
        None => String::new(),
    };
    label(report, phrase, format!("this use fixed the type of `{name}`"));
    report.notes.push(Note::Fact(format!(
        "`{name}` had a weak type variable, which stands for one type only.{advice}"
    )));
    Some(())
}

/// `fun id -> (id 1, id true)`
fn parameter_at_two_types(site: &Site, function: Span, report: &mut Diagnostic) -> Option<()> {
    let name = site.text(function);
    let binder = site.env.value(name)?.value.span;
    let scope = site.around.iter().find(|expr| {
        matches!(&expr.kind, ExprKind::Fun { parameter, .. }
            if matches!(parameter.kind, PatternKind::Variable(_)) && contains(parameter.span, binder))
    })?;
    let first = site.expressions.iter().copied().filter_map(call).find(|call| {
        let span = call.whole.span;
        site.text(call.function.span) == name
            && contains(scope.span, span)
            && span.end <= function.start
    })?;
    label(report, first.whole.span, format!("this earlier use fixed the type of `{name}`"));
    report.notes.push(Note::Fact(format!(
        "`{name}` is a parameter, so it has one type throughout. Only `let` makes a name polymorphic."
    )));
    Some(())
}

/// `fun x -> (x + 1, x ^ "a")`: the use through which a variable in the conflict got its type.
fn earlier_use(site: &mut Site, report: &mut Diagnostic) -> Option<()> {
    let ErrorKind::Mismatch { found, clash: Clash::Differ(part, _), reason, .. } = site.error.kind
    else {
        return None;
    };
    // A part of the type may have come from some later use.
    if site.store.graph.find(part) != site.store.graph.find(found) {
        return None;
    }
    // How an earlier branch got its type is one step too far from the conflict.
    let count = if matches!(reason, Reason::Branch(_) | Reason::Element(_)) { 1 } else { 2 };
    let (name, first) = site.sides().into_iter().take(count).find_map(|(expr, _)| {
        let binder = site.value(expr)?.span;
        let first =
            site.error.provenance.open_uses.iter().rfind(|open| open.binder == binder)?.span;
        let is_news = report.labels.iter().all(|label| !contains(label.span, first));
        (is_news && !is_recursion_between(site, first, expr.span))
            .then(|| (site.text(expr.span), first))
    })?;
    label(report, first, format!("`{name}` got its type through this earlier use"));
    Some(())
}

/// Whether a recursive call may have fixed a parameter's type, without naming it, between these two
/// uses. An operator is taken to have fixed it first.
fn is_recursion_between(site: &Site, first: Span, second: Span) -> bool {
    let recursive = site.definitions.iter().filter(|(recursive, _)| *recursive);
    let names: Vec<&str> = recursive
        .flat_map(|(_, bindings)| *bindings)
        .map(|it| site.text(it.pattern.span))
        .collect();
    let mut operations = site.expressions.iter().filter_map(|expr| site.infix(expr));
    let mut callees =
        site.expressions.iter().copied().filter_map(call).map(|call| call.function.span);
    !operations.any(|(left, _, right)| left.span == first || right.span == first)
        && callees.any(|callee| {
            contains(gap(first, second), callee) && names.contains(&site.text(callee))
        })
}

/// Where a name in the conflict was defined, if that was in an earlier phrase or file.
fn earlier_definition(site: &mut Site, function: Span, report: &mut Diagnostic) -> Option<()> {
    let callee = site.expressions.iter().copied().find(|expr| expr.span == function);
    let value = site.value(callee?)?;
    let (name, span) = (site.text(function), value.span);
    if contains(site.item, span) || matches!(site.sources.origin(span.source), Origin::Library(_)) {
        return None;
    }
    let ty = site.show(value.ty);
    let with = if ty.len() <= MAX_TYPE_WIDTH { format!(", with type {ty}") } else { String::new() };
    label(report, span, format!("`{name}` is defined here{with}"));
    Some(())
}

fn label(report: &mut Diagnostic, span: Span, message: String) {
    *report = report.clone().with_label(span, message);
}
