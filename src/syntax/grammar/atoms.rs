//! Simple expressions: those that can be a function's argument without parentheses.

use chumsky::prelude::*;

use super::combinators::{Grammar, Rule, after, optional, rule, token};
use super::expressions::{apply, expr, expression, sequence};
use super::input::{Input, Lookahead, Parsed, fail};
use super::names::{
    at_constructor_name, at_qualified_constructor, at_value_name, constant, constructor_name,
    field_name, index_brackets, index_operator_name, is_constant, long_name, module_path,
    opened_module, qualifier, unqualified, value_name,
};
use super::types::type_expr;
use crate::syntax::Kind::{self, *};
use crate::syntax::ast::{
    Expr, ExprKind, Item, ItemKind, Label, LongName, ModuleExpr, ModuleExprKind, ModulePath,
    Notation, TypeExpr, Word,
};
use crate::syntax::{Expected, Feature, Problem, Span};

pub fn starts_simple_expression(kind: Kind) -> bool {
    is_constant(kind)
        || matches!(kind, Lower | Upper | True | False | Bang | PrefixOp | Begin)
        || matches!(kind, LeftParen | LeftBracket | LeftArray | LeftBrace)
}

pub fn variable(word: Word) -> Expr {
    Expr { span: word.span, kind: ExprKind::Variable(unqualified(word)) }
}

/// Accesses joined by `#…` operators, which bind tighter than application.
pub fn simple_expression<'t>() -> Rule<'t, Expr> {
    rule(|input| {
        let mut left = access(input)?;
        while input.kind() == HashOp {
            let (start, operator) = (left.span, variable(input.word()));
            let kind = apply(operator, [left, access(input)?], Notation::Infix);
            left = expr(kind, input.since(start));
            input.deepen(1)?;
        }
        // A `#` that starts a line is far more often a directive after a forgotten `;;`.
        if input.kinds() == [Hash, Lower] && !input.starts_line() {
            return input.unsupported(Feature::Objects);
        }
        Ok(left)
    })
}

/// An atom, then any number of `.field`, `.(i)`, `.[i]` and `.%{i}`.
fn access(input: &mut Input) -> Parsed<Expr> {
    input.measured(|input| {
        let mut target = input.parse(atom())?;
        while matches!(input.kind(), Dot | DotOp) {
            target = suffix(input, target)?;
            input.deepen(1)?;
        }
        Ok(target)
    })
}

fn suffix(input: &mut Input, target: Expr) -> Parsed<Expr> {
    let start = target.span;
    let kind = match input.kinds() {
        [Dot, LeftParen | LeftBracket | LeftBrace] => built_in_index(input, target)?,
        _ if at_user_index(input) => user_index(input, target)?,
        _ => ExprKind::Field(Box::new(target), input.parse(after(Dot, field_name()))?),
    };
    Ok(expr(kind, input.since(start)))
}

fn built_in_index(input: &mut Input, target: Expr) -> Parsed<ExprKind> {
    input.advance();
    let (open, close) = index_brackets(input)?;
    let index = input.parse(sequence().between(open, close))?;
    let module = match open {
        LeftParen => ModulePath::Name("Array".into()),
        LeftBracket => ModulePath::Name("String".into()),
        _ => ModulePath::Dot(Box::new(ModulePath::Name("Bigarray".into())), "Array1".into()),
    };
    Ok(indexing(input, Some(Box::new(module)), "get", target, index))
}

/// Whether `.%` or `.M.%` comes next.
fn at_user_index(input: &mut Input) -> bool {
    let mut ahead = 0;
    while input.lexeme(ahead).kind == Dot && input.lexeme(ahead + 1).kind == Upper {
        ahead += 2;
    }
    input.lexeme(ahead).kind == DotOp
}

fn user_index(input: &mut Input, target: Expr) -> Parsed<ExprKind> {
    let module = input.parse(optional(Dot, module_path().map(Box::new)))?;
    let operator = input.word().name;
    let (open, close) = index_brackets(input)?;
    let start = input.here();
    let mut indices = input.parse(expression().listed(close).between(open, close))?;
    let name = index_operator_name(&operator, (open, close), indices.len() > 1);
    let index = match indices.len() {
        1 => indices.remove(0),
        _ => expr(ExprKind::Array(indices), input.since(start)),
    };
    Ok(indexing(input, module, &name, target, index))
}

/// The function was never written, so it takes the span of the whole access.
fn indexing(
    input: &mut Input,
    qualifier: Option<Box<ModulePath>>,
    name: &str,
    target: Expr,
    index: Expr,
) -> ExprKind {
    let span = input.since(target.span);
    let function = expr(ExprKind::Variable(LongName { qualifier, name: name.into(), span }), span);
    apply(function, [target, index], Notation::Index)
}

/// The `<- e` after `target`, which must be an access with no parentheses round it.
pub fn assignment(input: &mut Input, target: Expr) -> Parsed<ExprKind> {
    let value = after(LeftArrow, expression());
    match target.kind {
        ExprKind::Field(record, field) if field.span.end == target.span.end => {
            Ok(ExprKind::SetField(record, field, Box::new(input.parse(value)?)))
        }
        ExprKind::Apply { mut function, mut arguments, notation: notation @ Notation::Index }
            if function.span == target.span =>
        {
            if let ExprKind::Variable(LongName { name, .. }) = &mut function.kind {
                *name = if &**name == "get" { "set".into() } else { format!("{name}<-").into() };
            }
            arguments.push((Label::None, input.parse(value)?));
            Ok(ExprKind::Apply { function, arguments, notation })
        }
        _ => fail(Problem::NotAssignable, target.span.to(input.here())),
    }
}

fn atom<'t>() -> Rule<'t, Expr> {
    rule(|input| {
        let start = input.here();
        let form = match input.kind() {
            Lower => return Ok(variable(input.word())),
            Upper => path(),
            Bang | PrefixOp => prefixed(),
            LeftArray => array(),
            LeftBrace => record(),
            Begin => block(),
            kind if is_constant(kind) => {
                rule(|input| input.parse(constant().map(ExprKind::Constant)))
            }
            _ if at_value_name(input) || at_constructor_name(input) => path(),
            LeftParen => parenthesized(),
            LeftBracket => list(),
            _ => return input.unexpected(Expected::Expression),
        };
        let kind = input.parse(form)?;
        Ok(expr(kind, input.since(start)))
    })
}

/// A value or a constructor that modules may qualify, or `M.(e)`.
fn path<'t>() -> Rule<'t, ExprKind> {
    rule(|input| {
        let start = input.here();
        let qualifier = qualifier(input)?;
        if at_value_name(input) {
            return Ok(ExprKind::Variable(long_name(qualifier, input.parse(value_name())?, start)));
        }
        match qualifier {
            Some(module) if !at_qualified_constructor(input) => {
                let module = opened_module(input, *module, start);
                local_open(input, module)
            }
            _ => {
                let name = long_name(qualifier, input.parse(constructor_name())?, start);
                Ok(ExprKind::Construct(name, None))
            }
        }
    })
}

fn local_open(input: &mut Input, module: LongName) -> Parsed<ExprKind> {
    let body = match input.kinds() {
        [LeftParen, RightParen] | [LeftBracket | LeftArray | LeftBrace, _] => input.parse(atom())?,
        [LeftParen, _] => input.parse(sequence().parenthesized())?,
        _ => return input.unexpected(Expected::ValueName),
    };
    let span = module.span;
    let open = ItemKind::Open(ModuleExpr { kind: ModuleExprKind::Name(module), span });
    Ok(ExprKind::Local(Box::new(Item { kind: open, span }), Box::new(body)))
}

/// `!r`, which binds tighter even than `.field`.
fn prefixed<'t>() -> Rule<'t, ExprKind> {
    rule(|input| {
        let operator = variable(input.word());
        let operand = input.nested(|input| input.parse(atom()))?;
        Ok(apply(operator, [operand], Notation::Prefix))
    })
}

fn parenthesized<'t>() -> Rule<'t, ExprKind> {
    rule(|input| {
        let (inner, annotation) = input.parse(sequence().then(annotation()).parenthesized())?;
        Ok(annotation.around(inner))
    })
}

fn block<'t>() -> Rule<'t, ExprKind> {
    rule(|input| {
        input.parse(sequence().unless(End).between(Begin, End).node(|inner, span| match inner {
            Some(inner) => inner.kind,
            None => ExprKind::Construct(unqualified(Word { name: "()".into(), span }), None),
        }))
    })
}

fn list<'t>() -> Rule<'t, ExprKind> {
    rule(|input| {
        let heads =
            input.parse(expression().listed(RightBracket).between(LeftBracket, RightBracket))?;
        Ok(ExprKind::List { heads, tail: None })
    })
}

fn array<'t>() -> Rule<'t, ExprKind> {
    rule(|input| {
        let elements = expression().listed(RightArray).unless(RightArray);
        Ok(ExprKind::Array(
            input.parse(elements.between(LeftArray, RightArray))?.unwrap_or_default(),
        ))
    })
}

fn record<'t>() -> Rule<'t, ExprKind> {
    rule(|input| {
        let fields = record_base().then(record_field().listed(RightBrace));
        let (base, fields) = input.parse(fields.between(LeftBrace, RightBrace))?;
        Ok(ExprKind::Record { base, fields })
    })
}

/// `e with`, unless the first field comes next.
fn record_base<'t>() -> Rule<'t, Option<Box<Expr>>> {
    rule(|input| {
        let mut ahead = 0;
        while input.lexeme(ahead).kind == Upper && input.lexeme(ahead + 1).kind == Dot {
            ahead += 2;
        }
        let after_name = input.lexeme(ahead + 1).kind;
        if !starts_simple_expression(input.kind())
            || matches!(input.lexeme(ahead).kind, Lower | Upper)
                && !matches!(after_name, With | Dot | DotOp | HashOp)
        {
            return Ok(None);
        }
        let base =
            input.nested(|input| input.parse(simple_expression().then_ignore(token(With))))?;
        Ok(Some(Box::new(base)))
    })
}

fn record_field<'t>() -> impl Grammar<'t, (LongName, Expr)> {
    group((field_name(), annotation(), optional(Equal, expression()))).node(
        |(field, annotation, value), span| {
            let pun = || variable(Word { name: field.name.clone(), span: field.span });
            let value = annotation.applied_to(value.unwrap_or_else(pun), span);
            (field, value)
        },
    )
}

/// `: t`, `:> u`, both or neither.
pub struct Annotation {
    pub ty: Option<Box<TypeExpr>>,
    pub coercion: Option<Box<TypeExpr>>,
}

pub fn annotation<'t>() -> Rule<'t, Annotation> {
    rule(|input| {
        let part = |mark| optional(mark, type_expr().map(Box::new));
        input.parse(
            part(Colon).then(part(ColonGreater)).map(|(ty, coercion)| Annotation { ty, coercion }),
        )
    })
}

impl Annotation {
    fn around(self, value: Expr) -> ExprKind {
        match (self.ty, self.coercion) {
            (None, None) => value.kind,
            (Some(ty), None) => ExprKind::Annotated(Box::new(value), ty),
            (from, Some(to)) => ExprKind::Coerce { value: Box::new(value), from, to },
        }
    }

    /// The annotated value, which covers `span`, or else the value as it is.
    pub fn applied_to(self, value: Expr, span: Span) -> Expr {
        if self.ty.is_none() && self.coercion.is_none() {
            value
        } else {
            expr(self.around(value), span)
        }
    }
}
