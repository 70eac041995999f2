//! What reads the same in structures and signatures: types, exceptions and externals.

use chumsky::prelude::*;

use super::combinators::{Grammar, Rule, after, flag, optional, rule};
use super::input::{Input, Lookahead, Parsed};
use super::names::{
    at_constructor_name, constant, constructor_name, name, qualified, type_name, value_name,
};
use super::types::{applied_type, poly_type, type_expr, type_variable};
use crate::syntax::Kind::{self, *};
use crate::syntax::ast::{
    Constant, ConstructorArguments, ConstructorDeclaration, Declaration, FieldDeclaration,
    ModulePath, NewConstructor, Sign, TypeBody, TypeDeclaration, TypeExpr, TypeParameter,
};
use crate::syntax::{Expected, Feature, Span};

/// The token after the name in the `type` definition that comes next: `=`, `:=`, `+=` or another.
pub fn type_definition_sign(input: &mut Input) -> Kind {
    let mut ahead = 1;
    loop {
        match input.lexeme(ahead).kind {
            Quote => ahead += 2,
            Lower => return input.lexeme(ahead + 1).kind,
            Type | Equal | EndOfInput => return Equal,
            _ => ahead += 1,
        }
    }
}

/// `type … and …`, or `type t += …`.
pub fn type_definition<'t>() -> Rule<'t, Declaration> {
    rule(|input| {
        if type_definition_sign(input) == PlusEqual {
            return input.parse(type_extension());
        }
        let recursive = input.kinds() != [Type, Nonrec];
        Ok(Declaration::Types { recursive, declarations: type_declarations(input, Equal)? })
    })
}

/// `type … and …`, where `sign` is `=` or `:=`.
pub fn type_declarations(input: &mut Input, sign: Kind) -> Parsed<Vec<TypeDeclaration>> {
    let keyword = input.expect(Type)?;
    input.eat(Nonrec);
    let mut declarations = vec![type_declaration(input, keyword, sign)?];
    while input.kind() == And {
        let keyword = input.advance();
        let next = type_declaration(input, keyword, sign)?;
        input.append(&mut declarations, next)?;
    }
    Ok(declarations)
}

fn type_declaration(input: &mut Input, keyword: Span, sign: Kind) -> Parsed<TypeDeclaration> {
    let (parameters, name) =
        input.parse(type_parameters().then(name(Lower, Expected::TypeName)))?;
    let (mut manifest, mut private, mut body) = (None, false, TypeBody::Abstract);
    if input.eat(sign) {
        private = input.eat(Private);
        if at_type_body(input) {
            body = input.parse(type_body())?;
        } else {
            manifest = Some(input.parse(type_expr())?);
            if !private && input.eat(Equal) {
                (private, body) = input.parse(flag(Private).then(type_body()))?;
            }
        }
    }
    let constraints = input.parse(type_constraints())?;
    let span = input.since(keyword);
    Ok(TypeDeclaration { name, parameters, manifest, private, body, constraints, span })
}

pub fn type_constraints<'t>() -> impl Grammar<'t, Vec<(TypeExpr, TypeExpr)>> {
    after(Constraint, type_expr()).then(after(Equal, type_expr())).many(|kind| kind == Constraint)
}

pub fn type_parameters<'t>() -> Rule<'t, Vec<TypeParameter>> {
    rule(|input| match input.kind() {
        LeftParen => input.parse(type_parameter().separated(Comma).parenthesized()),
        Quote | Underscore | Plus | Minus | Bang | AddOp | PrefixOp => {
            Ok(vec![input.parse(type_parameter())?])
        }
        _ => Ok(Vec::new()),
    })
}

fn type_parameter<'t>() -> Rule<'t, TypeParameter> {
    rule(|input| {
        let (mut sign, mut injective) = (None, false);
        loop {
            match input.text() {
                "+" if sign.is_none() => sign = Some(Sign::Plus),
                "-" if sign.is_none() => sign = Some(Sign::Minus),
                "!" if !injective => injective = true,
                "+!" | "!+" if sign.is_none() && !injective => {
                    (sign, injective) = (Some(Sign::Plus), true)
                }
                "-!" | "!-" if sign.is_none() && !injective => {
                    (sign, injective) = (Some(Sign::Minus), true)
                }
                _ => break,
            }
            input.advance();
        }
        let start = input.here();
        let name = if input.eat(Underscore) { None } else { Some(input.parse(type_variable())?) };
        Ok(TypeParameter { name, sign, injective, span: input.since(start) })
    })
}

/// Whether constructors, fields or `..` come next, and not a type such as `M.t`.
fn at_type_body(input: &mut Input) -> bool {
    match input.kinds() {
        [Bar | LeftBrace | DotDot, _, _] => true,
        [Upper, Dot, _] | [Upper, LeftParen, Upper] => false,
        _ => at_constructor_name(input),
    }
}

fn type_body<'t>() -> Rule<'t, TypeBody> {
    rule(|input| {
        if input.kind() == LeftBrace {
            return input.parse(field_declarations().map(TypeBody::Record));
        }
        if input.eat(DotDot) {
            return Ok(TypeBody::Extensible);
        }
        if input.eat(Bar) && !at_constructor_name(input) && input.kind() != Lower {
            return Ok(TypeBody::Variant(Vec::new()));
        }
        input.parse(constructor_declaration().separated(Bar).map(TypeBody::Variant))
    })
}

fn constructor_declaration<'t>() -> Rule<'t, ConstructorDeclaration> {
    rule(|input| {
        let name = input.parse(constructor_name())?;
        let arguments = match input.kinds() {
            [Colon, _] => return input.unsupported(Feature::Gadts),
            [Of, LeftBrace] => {
                ConstructorArguments::Record(input.parse(after(Of, field_declarations()))?)
            }
            _ => {
                let types = input.parse(optional(Of, applied_type().separated(Star)))?;
                ConstructorArguments::Tuple(types.unwrap_or_default())
            }
        };
        Ok(ConstructorDeclaration { name, arguments })
    })
}

fn field_declarations<'t>() -> impl Grammar<'t, Vec<FieldDeclaration>> {
    group((flag(Mutable), name(Lower, Expected::FieldName), after(Colon, poly_type())))
        .map(|(mutable, name, ty)| FieldDeclaration { name, mutable, ty })
        .listed(RightBrace)
        .between(LeftBrace, RightBrace)
}

fn type_extension<'t>() -> Rule<'t, Declaration> {
    rule(|input| {
        let (parameters, extended) =
            input.parse(after(Type, type_parameters()).then(type_name()))?;
        if extended.qualifier.as_deref() == Some(&ModulePath::Name("Effect".into())) {
            return input.unsupported(Feature::Effects);
        }
        let constructors = flag(Bar).ignore_then(new_constructor().separated(Bar));
        let (private, constructors) =
            input.parse(after(PlusEqual, flag(Private)).then(constructors))?;
        Ok(Declaration::Extension { extended, parameters, private, constructors })
    })
}

fn new_constructor<'t>() -> Rule<'t, NewConstructor> {
    rule(|input| {
        if input.kinds() != [Upper, Equal] {
            return input.parse(constructor_declaration().map(NewConstructor::Fresh));
        }
        let parts = constructor_name().then(after(Equal, qualified(constructor_name())));
        input.parse(parts.map(|(name, original)| NewConstructor::Rebind(name, original)))
    })
}

pub fn exception<'t>() -> impl Grammar<'t, Declaration> {
    after(Exception, new_constructor()).map(Declaration::Exception)
}

pub fn external<'t>() -> impl Grammar<'t, Declaration> {
    let string = rule(|input| match input.kind() {
        Text | QuotedText if let Constant::String(bytes) = input.parse(constant())? => {
            Ok(String::from_utf8_lossy(&bytes).into())
        }
        _ => input.unexpected(Expected::Token(Text)),
    });
    // Further strings name the primitive for OCaml's native compiler.
    let primitive = string.then_ignore(string.many(|kind| kind == Text));
    group((after(External, value_name()), after(Colon, type_expr()), after(Equal, primitive)))
        .map(|(name, ty, primitive)| Declaration::External { name, ty, primitive })
}
