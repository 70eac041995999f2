//! From a written typing derivation to the lines that its judge takes.
//!
//! The checker sees each line, but only to choose among constructors or fields of one name. Its
//! verdict is not asked for.

use rustc_hash::FxHashMap;

use super::context::Context;
use super::question::{anything, expression, under, unknown_context, with_type};
use super::terms::{Purpose, Reading};
use crate::pipeline::Step;
use crate::render::Diagnostic;
use crate::syntax::ast::{self, Claim, Entry, Expr, ExprKind, Label, Name, Word, Written};
use crate::theory::proof::Fault;
use crate::theory::proof::typing::{self, About, Gamma, Line};
use crate::theory::term::{Basis, Kind};

/// What each named context holds.
type Names = FxHashMap<Name, Vec<Entry>>;

pub fn judge(cx: &mut Context, written: &Written) -> Step<Result<(), Fault>> {
    let mut names = Names::default();
    for (Word { name, span }, entries) in &written.names {
        let entries = in_full(entries, &names).map_err(|error| cx.refuse(&error))?;
        if names.insert(name.clone(), entries).is_some() {
            let error = Diagnostic::error(*span, format!("Two contexts are named {name}"));
            return Err(cx.refuse(&error.with_label(*span, "this is the second")));
        }
    }
    let (root, basis) = read(cx, &written.lines[0], &names)?;
    let mut lines = vec![root];
    for line in &written.lines[1..] {
        let (mut line, _) = read(cx, line, &names)?;
        // No value shows its Γ, so all have the root's.
        if let About::Value(_) = line.about {
            line.gamma = lines[0].gamma.clone();
        }
        lines.push(line);
    }
    Ok(typing::judge(cx.settings.system, &basis, &lines))
}

fn in_full(entries: &[Entry], names: &Names) -> Result<Vec<Entry>, Diagnostic> {
    let mut all = Vec::new();
    for entry in entries {
        match entry {
            Entry::Named(word) => {
                all.extend_from_slice(names.get(&word.name).ok_or_else(|| unknown_context(word))?)
            }
            Entry::Type(..) | Entry::Value(..) => all.push(entry.clone()),
        }
    }
    Ok(all)
}

fn read(cx: &mut Context, line: &ast::Line, names: &Names) -> Step<(Line, Basis)> {
    let (entries, expr, ty) = match &line.claim {
        Claim::Judgement(it) if let Some(ty) = &it.ty => {
            let (expr, _) = expression(&it.phrase).map_err(|error| cx.refuse(&error))?;
            (it.context.as_deref().unwrap_or_default(), expr, ty)
        }
        Claim::Pattern(pattern, ty, bound) => (&bound[..], function_of(pattern.clone()), ty),
        _ => unreachable!("each line of a typing derivation has a type"),
    };
    let entries = in_full(entries, names).map_err(|error| cx.refuse(&error))?;
    let mut choices = cx.choices(&match (&line.claim, ty) {
        (Claim::Pattern(pattern, ..), ast::FirstOrder::Type(ty)) => {
            let kind = ast::PatternKind::Annotated(Box::new(pattern.clone()), ty.clone().into());
            function_of(ast::Pattern { kind, span: pattern.span })
        }
        _ => under(&entries, with_type(expr.clone(), Some(ty))),
    });
    // Whether a string is a format is for the line's rule to say.
    let rule = line.rule.clone().unwrap_or_default();
    choices.formats.clear();
    choices.formats.extend(rule.eq_ignore_ascii_case("Format").then_some(expr.span));
    let (given, ty) = cx.first_order(|it| Ok((it.assumptions(&entries)?, it.term(ty)?)))?;
    let bound: Vec<Name> = given.iter().map(|(name, _)| name.clone()).collect();
    let is_pure = cx.settings.system.is_pure;
    let reading = Reading { purpose: Purpose::Typing, is_pure, bound: &bound };
    let subject = cx.read(&expr, &choices, reading)?;
    let mut gamma = Gamma::new();
    let about = match (&line.claim, subject.term.kind()) {
        (Claim::Pattern(..), Kind::Fun { cases, .. }) => About::Pattern(cases[0].pattern.clone()),
        (Claim::Judgement(it), _) if it.is_of_value => {
            gamma.extend(subject.assumptions);
            About::Value(subject.term)
        }
        _ => About::Term(subject.term),
    };
    gamma.extend(given);
    Ok((Line { depth: line.depth, gamma, about, ty, rule }, subject.basis))
}

/// An expression that holds the pattern.
fn function_of(parameter: ast::Pattern) -> Expr {
    let span = parameter.span;
    let (parameter, body) = (parameter.into(), Box::new(anything(span)));
    Expr {
        kind: ExprKind::Fun { implicit: false, label: Label::None, default: None, parameter, body },
        span,
    }
}
