//! What reads the same in structures and signatures: types, exceptions and externals.

use chumsky::prelude::*;

use super::combinators::{Rule, Run, Syntax, forbid, prepend, rule, spelt};
use super::input::Next;
use super::names::{
    at_constructor_name, constant, constructor_name, name, qualified_constructor, type_name,
    value_name,
};
use super::state::{Reading, Seen};
use super::types::{factors, poly_type, type_annotation, type_expr, type_variable};
use crate::syntax::Kind::{self, *};
use crate::syntax::ast::{
    Constant, ConstructorArguments, ConstructorDeclaration, Declaration, FieldDeclaration,
    ModulePath, NewConstructor, Sign, TypeBody, TypeDeclaration, TypeExpr, TypeParameter,
};
use crate::syntax::{Expected, Feature, Problem, Span};

/// Whether a `type` definition comes next, and has this token after its name.
pub fn at_type_with(sign: Kind, next: Next) -> bool {
    let mut rest = next.skip(1);
    while next.kind() == Type && !matches!(rest.kind(), Type | Equal | EndOfInput) {
        if rest.kind() == Lower {
            return rest.skip(1).kind() == sign;
        }
        rest = rest.skip(if rest.kind() == Quote { 2 } else { 1 });
    }
    false
}

/// `type … and …`, or `type t += …`.
pub fn type_definition() -> Rule<Declaration> {
    rule(|| {
        choice((
            type_extension().when(|next| at_type_with(PlusEqual, next)),
            type_declarations(Equal)
                .map(|(recursive, declarations)| Declaration::Types { recursive, declarations }),
        ))
    })
}

/// `type … and …`, where `sign` is `=` or `:=`, and whether it lacks `nonrec`.
pub fn type_declarations(sign: Kind) -> impl Syntax<(bool, Vec<TypeDeclaration>)> {
    let declaration = type_declaration(sign).boxed();
    let first = just(Type)
        .ignore_then(just(Nonrec).flag())
        .then(declaration.clone())
        .node(|(nonrec, first), span| (!nonrec, TypeDeclaration { span, ..first }));
    let others =
        just(And).ignore_then(declaration).node(|next, span| TypeDeclaration { span, ..next });
    first
        .then(others.repeated().list())
        .map(|((recursive, first), others)| (recursive, prepend(first, others)))
        .boxed()
}

/// `('a, 'b) t = … constraint …`
fn type_declaration(sign: Kind) -> impl Syntax<TypeDeclaration> {
    let definition = just(sign).ignore_then(definition()).or_not();
    group((type_parameters(), name(Lower, Expected::TypeName), definition, type_constraints()))
        .node(|(parameters, name, definition, constraints), span: Span| {
            let (manifest, (private, body)) =
                definition.unwrap_or((None, (false, TypeBody::Abstract)));
            TypeDeclaration { name, parameters, manifest, private, body, constraints, span }
        })
}

/// `body`, `t` or `t = body`, where `private` may come before the last part.
fn definition() -> Rule<(Option<TypeExpr>, (bool, TypeBody))> {
    rule(|| {
        let body = || just(Private).flag().then(type_body());
        let past_private =
            |next: Next| at_type_body(next.skip(usize::from(next.kind() == Private)));
        let repeated = just(Equal).ignore_then(body()).or_not();
        choice((
            body().map(|body| (None, body)).when(past_private),
            just(Private).ignore_then(type_expr()).map(|ty| (Some(ty), (true, TypeBody::Abstract))),
            type_expr()
                .then(repeated)
                .map(|(ty, body)| (Some(ty), body.unwrap_or((false, TypeBody::Abstract)))),
        ))
    })
}

/// `constraint t = u …`
pub fn type_constraints() -> Rule<Vec<(TypeExpr, TypeExpr)>> {
    rule(|| {
        just(Constraint)
            .ignore_then(type_expr())
            .then_ignore(just(Equal))
            .then(type_expr())
            .repeated()
            .list()
    })
}

/// `('a, 'b)`, `'a` or nothing.
pub fn type_parameters() -> Rule<Vec<TypeParameter>> {
    rule(|| {
        let starts =
            |kind| matches!(kind, Quote | Underscore | Plus | Minus | Bang | AddOp | PrefixOp);
        choice((
            type_parameter().separated_by(just(Comma)).at_least(1).list().parenthesized(),
            type_parameter().starting(starts).or_not().map(Vec::from_iter),
        ))
    })
}

/// `'a` or `_`, after a variance and `!` in either order, which may be left out.
fn type_parameter() -> Rule<TypeParameter> {
    rule(|| {
        let sign = || select! { Plus => Sign::Plus, Minus => Sign::Minus };
        let marks = choice((
            spelt("+!").or(spelt("!+")).to((Some(Sign::Plus), true)),
            spelt("-!").or(spelt("!-")).to((Some(Sign::Minus), true)),
            just(Bang).ignore_then(sign().or_not()).map(|sign| (sign, true)),
            sign().or_not().then(just(Bang).flag()),
        ));
        let name = choice((just(Underscore).to(None), type_variable().map(|word| Some(word.name))));
        marks
            .then(name.node(|name, span| (name, span)))
            .map(|((sign, injective), (name, span))| TypeParameter { name, sign, injective, span })
    })
}

/// Whether constructors, fields or `..` come next, and not a type such as `M.t`.
fn at_type_body(next: Next) -> bool {
    match next.kinds() {
        [Bar | LeftBrace | DotDot, _, _] => true,
        [Upper, Dot, _] | [Upper, LeftParen, Upper] => false,
        _ => at_constructor_name(next),
    }
}

/// `{ fields }`, `..`, `|` or `A | B of t`
fn type_body() -> Rule<TypeBody> {
    rule(|| {
        let is_lone_bar = |next: Next| {
            next.kind() == Bar && !at_constructor_name(next.skip(1)) && next.skip(1).kind() != Lower
        };
        let constructors =
            constructor_declaration().separated_by(just(Bar)).allow_leading().at_least(1);
        choice((
            field_declarations().map(TypeBody::Record),
            just(DotDot).map(|_| TypeBody::Extensible),
            just(Bar).map(|_| TypeBody::Variant(Vec::new())).when(is_lone_bar),
            constructors.list().map(TypeBody::Variant),
        ))
    })
}

/// `C`, `C of t * u` or `C of { fields }`
fn constructor_declaration() -> Rule<ConstructorDeclaration> {
    rule(|| {
        let arguments = choice((
            field_declarations().map(ConstructorArguments::Record),
            factors().map(ConstructorArguments::Tuple),
        ));
        constructor_name()
            .then_ignore(forbid(Feature::Gadts, |next| next.kind() == Colon))
            .then(just(Of).ignore_then(arguments).or_not())
            .map(|(name, arguments)| ConstructorDeclaration {
                name,
                arguments: arguments.unwrap_or(ConstructorArguments::Tuple(Vec::new())),
            })
    })
}

/// `{ mutable x : 'a. t; … }`
fn field_declarations() -> Rule<Vec<FieldDeclaration>> {
    rule(|| {
        group((
            just(Mutable).flag(),
            name(Lower, Expected::FieldName),
            just(Colon).ignore_then(poly_type()),
        ))
        .map(|(mutable, name, ty)| FieldDeclaration { name, mutable, ty })
        .listed(RightBrace)
        .between(LeftBrace, RightBrace)
    })
}

/// `type 'a M.t += private A | B`
fn type_extension() -> Rule<Declaration> {
    rule(|| {
        let extended = type_name().map_with(|name, seen: &mut Seen| {
            if name.qualifier.as_deref() == Some(&ModulePath::Name("Effect".into())) {
                seen.refuse_next(Problem::Unsupported(Feature::Effects));
            }
            name
        });
        group((
            just(Type).ignore_then(type_parameters()),
            extended,
            just(PlusEqual).ignore_then(just(Private).flag()),
            new_constructor().separated_by(just(Bar)).allow_leading().at_least(1).list(),
        ))
        .map(|(parameters, extended, private, constructors)| Declaration::Extension {
            extended,
            parameters,
            private,
            constructors,
        })
    })
}

/// `C = M.D`, or a constructor's declaration.
fn new_constructor() -> Rule<NewConstructor> {
    rule(|| {
        let rebinding = constructor_name()
            .then_ignore(just(Equal))
            .then(qualified_constructor())
            .map(|(name, original)| NewConstructor::Rebind(name, original));
        choice((
            rebinding.when(|next| next.kinds() == [Upper, Equal]),
            constructor_declaration().map(NewConstructor::Fresh),
        ))
    })
}

/// `exception C of t`
pub fn exception() -> Rule<Declaration> {
    rule(|| just(Exception).ignore_then(new_constructor()).map(Declaration::Exception))
}

/// `external f : t = "name"`. Further strings name the primitive for OCaml's native compiler.
pub fn external() -> Rule<Declaration> {
    rule(|| {
        let primitive = constant()
            .starting(|kind| matches!(kind, Text | QuotedText))
            .labelled(Expected::Token(Text))
            .then_ignore(constant().starting(|kind| kind == Text).repeated())
            .map(|name| match name {
                Constant::String(bytes) => String::from_utf8_lossy(&bytes).into(),
                _ => "".into(),
            });
        group((
            just(External).ignore_then(value_name()),
            type_annotation(),
            just(Equal).ignore_then(primitive),
        ))
        .map(|(name, ty, primitive)| Declaration::External { name, ty, primitive })
    })
}
