//! Simple expressions: those that can be a function's argument without parentheses.

use chumsky::prelude::*;

use super::combinators::{Rule, Syntax, forbid, on_demand, rule};
use super::expressions::{apply, expr, expression, sequence};
use super::input::Next;
use super::judgements::closure;
use super::names::{
    INDEX_BRACKETS, at_constructor_name, at_qualified_constructor, constant, constructor_name,
    field_name, index_operator_name, is_constant, long_name, module_path, past_qualifier,
    qualifier, unqualified, value_name,
};
use super::state::{Reading, Seen};
use super::types::{type_annotation, type_expr};
use crate::syntax::Kind::{self, *};
use crate::syntax::ast::{
    Expr, ExprKind, Item, ItemKind, Label, LongName, ModuleExpr, ModuleExprKind, ModulePath, Name,
    Notation, TypeExpr, Word,
};
use crate::syntax::{Expected, Feature, Span};

pub fn starts_simple_expression(kind: Kind) -> bool {
    is_constant(kind)
        || matches!(kind, Lower | Upper | True | False | Bang | PrefixOp | Begin)
        || matches!(kind, LeftParen | LeftBracket | LeftArray | LeftBrace | LeftAngle)
}

pub fn variable(word: Word) -> Expr {
    Expr { span: word.span, kind: ExprKind::Variable(unqualified(word)) }
}

/// Accesses joined by `#…` operators, which bind tighter than application.
pub fn simple_expression() -> Rule<Expr> {
    rule(|| {
        let join = |left, (operator, right), seen: &mut Seen| {
            seen.deepen(1);
            expr(apply(variable(operator), [left, right], Notation::Infix), seen.span())
        };
        // A `#` that starts a line is far more often a directive after a forgotten `;;`.
        let is_method = |next: Next| next.kinds() == [Hash, Lower] && !next.starts_line();
        access()
            .foldl_with(just(HashOp).word().then(access()).repeated(), join)
            .then_ignore(forbid(Feature::Objects, is_method))
            .often_a_name(|after| !continues_simple_expression(after), variable)
    })
}

pub fn continues_simple_expression(kind: Kind) -> bool {
    matches!(kind, Dot | DotOp | HashOp | Hash)
}

/// An atom, then any number of `.field`, `.(i)`, `.[i]` and `.%{i}`.
fn access() -> Rule<Expr> {
    rule(|| {
        let suffixes = suffix().starting(|kind| matches!(kind, Dot | DotOp)).repeated();
        let select = |target, suffix, seen: &mut Seen| {
            seen.deepen(1);
            let span = seen.span();
            let kind = match suffix {
                Suffix::Field(field) => ExprKind::Field(Box::new(target), field),
                // The function was never written, so it takes the span of the whole access.
                Suffix::Index { qualifier, name, index } => {
                    let function = ExprKind::Variable(LongName { qualifier, name, span });
                    apply(expr(function, span), [target, index], Notation::Index)
                }
            };
            expr(kind, span)
        };
        atom().foldl_with(suffixes, select).measured()
    })
}

enum Suffix {
    Field(LongName),
    /// The name of the function that does the indexing, and its second argument.
    Index {
        qualifier: Option<Box<ModulePath>>,
        name: Name,
        index: Expr,
    },
}

fn suffix() -> Rule<Suffix> {
    rule(|| {
        choice((
            built_in_index()
                .when(|next| matches!(next.kinds(), [Dot, LeftParen | LeftBracket | LeftBrace])),
            user_index().when(at_user_index),
            just(Dot).ignore_then(field_name()).map(Suffix::Field),
        ))
    })
}

/// `.(i)`, `.[i]` or `.{i}`
fn built_in_index() -> Rule<Suffix> {
    rule(|| {
        let index = |(open, close): (Kind, Kind)| {
            sequence().between(open, close).map(move |index| {
                let module = match open {
                    LeftParen => ModulePath::Name("Array".into()),
                    LeftBracket => ModulePath::Name("String".into()),
                    _ => ModulePath::Dot(
                        Box::new(ModulePath::Name("Bigarray".into())),
                        "Array1".into(),
                    ),
                };
                Suffix::Index { qualifier: Some(Box::new(module)), name: "get".into(), index }
            })
        };
        just(Dot).ignore_then(choice(INDEX_BRACKETS.map(index)))
    })
}

/// `.%(i)`, `.%[i; j]` or `.M.%{i}`
fn user_index() -> Rule<Suffix> {
    rule(|| {
        let indices = |(open, close): (Kind, Kind)| {
            expression()
                .listed(close)
                .between(open, close)
                .node(move |all, span| (open, close, all, span))
        };
        group((
            just(Dot).ignore_then(module_path()).map(Box::new).or_not(),
            just(DotOp).word(),
            choice(INDEX_BRACKETS.map(indices)).labelled(Expected::Index),
        ))
        .map(|(qualifier, operator, (open, close, mut all, span))| {
            let name = index_operator_name(&operator.name, (open, close), all.len() > 1).into();
            let index =
                if all.len() == 1 { all.remove(0) } else { expr(ExprKind::Array(all), span) };
            Suffix::Index { qualifier, name, index }
        })
    })
}

fn at_user_index(mut next: Next) -> bool {
    while next.kinds() == [Dot, Upper] {
        next = next.skip(2);
    }
    next.kind() == DotOp
}

/// Whether `<-` may follow: it is an access, with no parentheses round it.
pub fn is_assignable(target: &Expr) -> bool {
    match &target.kind {
        ExprKind::Field(_, field) => field.span.end == target.span.end,
        ExprKind::Apply { function, notation: Notation::Index, .. } => function.span == target.span,
        _ => false,
    }
}

/// `target <- value`
pub fn assignment(target: Expr, value: Expr) -> ExprKind {
    match target.kind {
        ExprKind::Field(record, field) => ExprKind::SetField(record, field, Box::new(value)),
        ExprKind::Apply { mut function, mut arguments, notation } => {
            if let ExprKind::Variable(LongName { name, .. }) = &mut function.kind {
                *name = if &**name == "get" { "set".into() } else { format!("{name}<-").into() };
            }
            arguments.push((Label::None, value));
            ExprKind::Apply { function, arguments, notation }
        }
        _ => unreachable!("the grammar has refused what is not assignable"),
    }
}

fn atom() -> Rule<Expr> {
    rule(|| {
        let constructor =
            constructor_name().map(|name| ExprKind::Construct(unqualified(name), None));
        choice((
            value_name().map(unqualified).map(ExprKind::Variable),
            constant().map(ExprKind::Constant),
            qualified_atom(),
            constructor.when(at_constructor_name),
            parenthesized(),
            prefixed(),
            list(),
            array(),
            record(),
            block(),
            on_demand(closure).starting(|kind| kind == LeftAngle),
        ))
        .node(expr)
        .labelled(Expected::Expression)
    })
}

/// `M.x`, `M.C` or `M.(e)`
fn qualified_atom() -> Rule<ExprKind> {
    enum Member {
        Value(Word),
        Constructor(Word),
        Opened(Expr),
    }
    rule(|| {
        let bracketed = |next: Next| {
            matches!(
                next.kinds(),
                [LeftParen, RightParen] | [LeftBracket | LeftArray | LeftBrace, _]
            )
        };
        let member = choice((
            value_name().map(Member::Value),
            constructor_name().map(Member::Constructor).when(at_qualified_constructor),
            choice((atom().when(bracketed), sequence().parenthesized())).map(Member::Opened),
        ));
        qualifier().then(member.labelled(Expected::ValueName)).node(|(module, member), span| {
            match member {
                Member::Value(name) => ExprKind::Variable(long_name(Some(module), name, span)),
                Member::Constructor(name) => {
                    ExprKind::Construct(long_name(Some(module), name, span), None)
                }
                Member::Opened(body) => {
                    let span = module.span;
                    let open =
                        ItemKind::Open(ModuleExpr { kind: ModuleExprKind::Name(module), span });
                    ExprKind::Local(Box::new(Item { kind: open, span }), Box::new(body))
                }
            }
        })
    })
}

/// `!r`, which binds tighter even than `.field`.
fn prefixed() -> Rule<ExprKind> {
    rule(|| {
        let operator = one_of([Bang, PrefixOp]).word().map(variable);
        operator
            .then(atom().nested())
            .map(|(operator, operand)| apply(operator, [operand], Notation::Prefix))
    })
}

/// `(e)`, `(e : t)` or `(e :> t)`
fn parenthesized() -> Rule<ExprKind> {
    rule(|| {
        sequence()
            .then(annotation())
            .parenthesized()
            .map(|(inner, annotation)| annotation.around(inner))
    })
}

/// `begin e end` or `begin end`
fn block() -> Rule<ExprKind> {
    rule(|| {
        sequence().unless(End).between(Begin, End).node(|inner, span| match inner {
            Some(inner) => inner.kind,
            None => ExprKind::Construct(unqualified(Word { name: "()".into(), span }), None),
        })
    })
}

/// `[a; b]`
fn list() -> Rule<ExprKind> {
    rule(|| {
        let heads = expression().listed(RightBracket).between(LeftBracket, RightBracket);
        heads.map(|heads| ExprKind::List { heads, tail: None })
    })
}

/// `[|a; b|]`
fn array() -> Rule<ExprKind> {
    rule(|| {
        let elements =
            expression().listed(RightArray).unless(RightArray).between(LeftArray, RightArray);
        elements.map(Option::unwrap_or_default).map(ExprKind::Array)
    })
}

/// `{ x = a; y }` or `{ e with x = a }`
fn record() -> Rule<ExprKind> {
    rule(|| {
        let base = simple_expression().map(Box::new).then_ignore(just(With)).nested();
        base.when(at_record_base)
            .or_not()
            .then(record_field().listed(RightBrace))
            .between(LeftBrace, RightBrace)
            .map(|(base, fields)| ExprKind::Record { base, fields })
    })
}

/// Whether an expression comes next, and not the first field.
fn at_record_base(next: Next) -> bool {
    let [name, after] = past_qualifier(next).kinds();
    starts_simple_expression(next.kind())
        && (!matches!(name, Lower | Upper) || matches!(after, With | Dot | DotOp | HashOp))
}

/// `x : t = e`, where the type and the value may each be left out.
fn record_field() -> Rule<(LongName, Expr)> {
    rule(|| {
        group((field_name(), annotation(), just(Equal).ignore_then(expression()).or_not())).node(
            |(field, annotation, value), span| {
                let pun = || variable(Word { name: field.name.clone(), span: field.span });
                let value = annotation.applied_to(value.unwrap_or_else(pun), span);
                (field, value)
            },
        )
    })
}

pub struct Annotation {
    pub ty: Option<Box<TypeExpr>>,
    pub coercion: Option<Box<TypeExpr>>,
}

/// `: t`, `:> u`, both or neither.
pub fn annotation() -> Rule<Annotation> {
    rule(|| {
        let coercion = just(ColonGreater).ignore_then(type_expr());
        (type_annotation().map(Box::new).or_not())
            .then(coercion.map(Box::new).or_not())
            .map(|(ty, coercion)| Annotation { ty, coercion })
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
