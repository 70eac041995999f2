//! Causes that the two types do not show, told with a label or a hint since no one edit mends them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::site::{Call, Site, Sort, call, contains};
use crate::report::Diagnostic;
use crate::syntax::ast::{ExprKind, PatternKind};
use crate::syntax::{Origin, Span};
use crate::typing::Ty;
use crate::typing::error::{ErrorKind, Reason};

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
    if let Reason::Argument(function) = reason
        && parameter_at_two_types(site, function, report).is_none()
    {
        earlier_definition(site, function, report);
    }
}

/// `1 + max 2`
fn too_few_arguments(site: &mut Site, report: &mut Diagnostic) -> Option<()> {
    let ErrorKind::Mismatch { found, .. } = site.error.kind else { return None };
    if site.found != Sort::Function || matches!(site.expected, Sort::Function | Sort::Unknown) {
        return None;
    }
    let Call { function, arguments, .. } = call(site.culprit()?)?;
    let (given, missing) = (arguments.len(), site.store.labels(found).0.len());
    report.notes.push(format!(
        "Here {} takes {} arguments and is given only {given}, so the result is still a function.",
        site.name(function),
        given + missing
    ));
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
    let (name, ty, phrase) = operands.flatten().find_map(|expr| {
        let value = &site.env.value(site.text(expr.span))?.value;
        // Links are followed one by one, since it is the variables on the way that are recorded.
        let (mut pending, mut seen) = (vec![value.ty], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            if let Some(&phrase) = settlements.get(&ty) {
                let is_later =
                    (phrase.source, phrase.start) > (value.span.source, value.span.start);
                return is_later.then_some((&value.name, value.ty, phrase));
            }
            pending.extend(
                site.store.graph.shape(ty).children().into_iter().filter(|&part| seen.insert(part)),
            );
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
    report.notes.push(format!(
        "`{name}` had a weak type variable, which stands for one type only.{advice}"
    ));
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
    report.notes.push(format!(
        "`{name}` is a parameter, so it has one type throughout. Only `let` makes a name polymorphic."
    ));
    Some(())
}

/// The other side of the conflict, when the function was defined in an earlier phrase or file.
fn earlier_definition(site: &mut Site, function: Span, report: &mut Diagnostic) {
    let callee = site.expressions.iter().copied().find(|expr| expr.span == function);
    let Some(value) = callee.and_then(|callee| site.value(callee)) else { return };
    let (name, span) = (site.text(function), value.span);
    if contains(site.item, span) || matches!(site.sources.origin(span.source), Origin::Library(_)) {
        return;
    }
    let ty = site.show(value.ty);
    let with = if ty.len() <= MAX_TYPE_WIDTH { format!(", with type {ty}") } else { String::new() };
    label(report, span, format!("`{name}` is defined here{with}"));
}

fn label(report: &mut Diagnostic, span: Span, message: String) {
    *report = report.clone().with_label(span, message);
}
