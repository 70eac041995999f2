//! What a typing or evaluation view is asked, as one expression that the checker can take.
//!
//! A definition becomes `let … in` its names, and each entry of a context becomes a `let` around that.

use super::context::Context;
use crate::pipeline::Step;
use crate::render::Diagnostic;
use crate::stack::deeper;
use crate::syntax::Span;
use crate::syntax::ast::{
    Binding, Entry, Expr, ExprKind, FirstOrder, Item, ItemKind, Judgement, LongName, Name, Pattern,
    PatternKind, Quantified, Word,
};
use crate::typing::value_name;

pub struct Question<'j> {
    /// The term, without its context.
    pub expr: Expr,
    pub context: Option<&'j [Entry]>,
    pub ty: Option<&'j FirstOrder>,
    /// What a definition binds. If there are several, the term gives their tuple.
    pub names: Vec<Name>,
}

impl Context<'_> {
    pub fn question<'j>(&mut self, judgement: &'j Judgement) -> Step<Question<'j>> {
        let operator =
            judgement.otherwise.as_ref().filter(|_| self.pipeline.types().value("|-").is_some());
        let (context, ty) = match operator {
            Some(_) => (None, None),
            None => (judgement.context.as_deref(), judgement.ty.as_ref()),
        };
        if let Some(Entry::Named(word)) = context.and_then(<[Entry]>::first) {
            return Err(self.refuse(&unknown_context(word)));
        }
        let (expr, names) = expression(operator.unwrap_or(&judgement.phrase))
            .map_err(|error| self.refuse(&error))?;
        Ok(Question { expr, context, ty, names })
    }
}

pub fn unknown_context(Word { name, span }: &Word) -> Diagnostic {
    Diagnostic::error(*span, format!("Nothing says what {name} holds"))
        .with_label(*span, "write its entries here, or ∅ for none")
}

/// The phrase as an expression, and the names that it defines.
pub fn expression(phrase: &Item) -> Result<(Expr, Vec<Name>), Diagnostic> {
    let span = phrase.span;
    let (recursive, bindings) = match &phrase.kind {
        ItemKind::Eval(expr) => return Ok((expr.clone(), Vec::new())),
        ItemKind::Let { recursive, bindings } => (*recursive, bindings.clone()),
        _ => {
            let error = Diagnostic::error(span, "This view cannot show declarations");
            return Err(error.with_label(span, "it takes an expression or a let"));
        }
    };
    let names: Vec<Name> = bindings.iter().flat_map(|it| bound_by(&it.pattern)).collect();
    let kind = match (&bindings[..], &names[..]) {
        (
            [
                Binding {
                    pattern: Pattern { kind: PatternKind::Variable(_) | PatternKind::Any, .. },
                    value,
                    ..
                },
            ],
            _,
        ) if !recursive => {
            return Ok((value.clone(), names));
        }
        (_, []) => ExprKind::Construct(long_name("()", span), None),
        (_, [only]) => variable(only, span).kind,
        _ => ExprKind::Tuple(names.iter().map(|name| variable(name, span)).collect()),
    };
    Ok((
        Expr {
            kind: ExprKind::Let { recursive, bindings, body: Box::new(Expr { kind, span }) },
            span,
        },
        names,
    ))
}

/// From left to right.
fn bound_by(pattern: &Pattern) -> Vec<Name> {
    use PatternKind::*;
    deeper(|| match &pattern.kind {
        Any | Constant(_) | Range(..) => Vec::new(),
        Variable(word) => vec![word.name.clone()],
        Alias(inner, word) => [bound_by(inner), vec![word.name.clone()]].concat(),
        Tuple(parts) | Array(parts) => parts.iter().flat_map(bound_by).collect(),
        Construct(_, argument) => argument.iter().flat_map(|it| bound_by(it)).collect(),
        List { heads, tail } => heads.iter().chain(tail.as_deref()).flat_map(bound_by).collect(),
        Record(fields) => fields.iter().flat_map(|(_, part)| bound_by(part)).collect(),
        Or(alternatives) => bound_by(&alternatives[0]),
        Annotated(inner, _) | Lazy(inner) | Exception(inner) | Open(_, inner) => bound_by(inner),
    })
}

impl Question<'_> {
    /// The term under its context and with its type.
    pub fn closed(&self) -> Expr {
        under(self.context.unwrap_or_default(), with_type(self.expr.clone(), self.ty))
    }

    /// The last lines: `-`, or `val` and each name, before each of the `ends`.
    pub fn answer(&self, ends: impl IntoIterator<Item = String>) -> String {
        let heads = self
            .names
            .iter()
            .map(|name| format!("val {}", value_name(name)))
            .chain(["-".to_owned()]);
        heads
            .zip(ends)
            .map(|(head, end)| format!("{head} {end}"))
            .collect::<Vec<String>>()
            .join("\n")
    }
}

pub fn with_type(expr: Expr, ty: Option<&FirstOrder>) -> Expr {
    let Some(FirstOrder::Type(ty)) = ty else { return expr };
    Expr { span: expr.span, kind: ExprKind::Annotated(Box::new(expr), ty.clone().into()) }
}

/// A name that is only assumed to have a type gets `assert false`, which has them all.
pub fn under(context: &[Entry], expr: Expr) -> Expr {
    context.iter().rev().fold(expr, |body, entry| {
        let (name, value) = match entry {
            Entry::Value(name, value) => (name, value.clone()),
            Entry::Type(name, Quantified { variables, body }) if variables.is_empty() => {
                (name, with_type(anything(name.span), Some(body)))
            }
            Entry::Type(name, _) | Entry::Named(name) => (name, anything(name.span)),
        };
        let pattern = Pattern { kind: PatternKind::Variable(name.clone()), span: name.span };
        let (bindings, span) = (vec![Binding { pattern, value, span: name.span }], body.span);
        Expr { kind: ExprKind::Let { recursive: false, bindings, body: Box::new(body) }, span }
    })
}

/// `assert false`
pub fn anything(span: Span) -> Expr {
    let no = Expr { kind: ExprKind::Construct(long_name("false", span), None), span };
    Expr { kind: ExprKind::Assert(Box::new(no)), span }
}

fn long_name(name: &str, span: Span) -> LongName {
    LongName { qualifier: None, name: name.into(), span }
}

fn variable(name: &Name, span: Span) -> Expr {
    Expr { kind: ExprKind::Variable(long_name(name, span)), span }
}
