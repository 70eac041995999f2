//! Names, paths and constants.

use chumsky::prelude::*;

use super::combinators::{Grammar, Rule, rule};
use super::input::{Input, Lookahead, Parsed, fail};
use super::operators::is_value_operator;
use crate::syntax::Kind::{self, *};
use crate::syntax::ast::{Constant, LongName, ModulePath, Name, Word};
use crate::syntax::lexer::ascii_form;
use crate::syntax::{Expected, Problem, Span, literal};

/// A name of one case, which `role` describes if it is missing.
pub fn name<'t>(case: Kind, role: Expected) -> impl Grammar<'t, Word> {
    custom(
        move |input: &mut Input<'t, '_>| {
            if input.kind() == case { Ok(input.word()) } else { input.unexpected(role) }
        },
    )
}

/// A name of either case, as module types and type variables have.
pub fn any_name<'t>(role: Expected) -> impl Grammar<'t, Word> {
    custom(move |input: &mut Input<'t, '_>| match input.kind() {
        Lower | Upper => Ok(input.word()),
        _ => input.unexpected(role),
    })
}

/// `M` or `_`, where a module is bound.
pub fn module_name<'t>() -> Rule<'t, Word> {
    rule(|input| match input.kind() {
        Upper | Underscore => Ok(input.word()),
        _ => input.unexpected(Expected::ModuleName),
    })
}

/// Takes `~name:` or `?name:`.
pub fn label_name(input: &mut Input) -> Name {
    let text = input.text();
    input.advance();
    text[1..text.len() - 1].into()
}

/// Whether `x` or `( op )` comes next.
pub fn at_value_name(input: &mut Input) -> bool {
    match input.kinds() {
        [Lower, _, _] | [LeftParen, DotOp, _] => true,
        [LeftParen, operator, RightParen] => is_value_operator(operator),
        _ => false,
    }
}

pub fn value_name<'t>() -> Rule<'t, Word> {
    rule(|input| {
        if !at_value_name(input) {
            return input.unexpected(Expected::ValueName);
        }
        if input.kind() == Lower {
            return Ok(input.word());
        }
        let start = input.advance();
        let name = if input.kind() == DotOp { index_operator(input)? } else { input.word().name };
        Ok(Word { name, span: start.to(input.expect(RightParen)?) })
    })
}

/// `.%()`, `.%[;..]<-` and the like.
fn index_operator(input: &mut Input) -> Parsed<Name> {
    let operator = input.word().name;
    let brackets = index_brackets(input)?;
    input.advance();
    let several = input.eat(Semi);
    if several {
        input.expect(DotDot)?;
    }
    input.expect(brackets.1)?;
    let assigns = if input.eat(LeftArrow) { "<-" } else { "" };
    Ok((index_operator_name(&operator, brackets, several) + assigns).into())
}

/// The opening bracket that comes next, and its partner.
pub fn index_brackets(input: &mut Input) -> Parsed<(Kind, Kind)> {
    match input.kind() {
        LeftParen => Ok((LeftParen, RightParen)),
        LeftBracket => Ok((LeftBracket, RightBracket)),
        LeftBrace => Ok((LeftBrace, RightBrace)),
        _ => input.unexpected(Expected::Index),
    }
}

pub fn index_operator_name(operator: &str, (open, close): (Kind, Kind), several: bool) -> String {
    let [open, close] = [open, close].map(|bracket| bracket.spelling().unwrap_or_default());
    format!("{operator}{open}{}{close}", if several { ";.." } else { "" })
}

/// The constructor that comes next, if it is spelt with symbols, and how many tokens it takes.
fn symbolic_constructor(input: &mut Input) -> Option<(&'static str, usize)> {
    match input.kinds() {
        [LeftParen, RightParen, _] => Some(("()", 2)),
        [LeftBracket, RightBracket, _] => Some(("[]", 2)),
        [LeftParen, ColonColon, RightParen] => Some(("::", 3)),
        _ => None,
    }
}

pub fn at_constructor_name(input: &mut Input) -> bool {
    matches!(input.kind(), Upper | True | False) || symbolic_constructor(input).is_some()
}

pub fn constructor_name<'t>() -> Rule<'t, Word> {
    rule(|input| match (input.kind(), symbolic_constructor(input)) {
        (Upper | True | False, _) => Ok(input.word()),
        (_, Some((name, tokens))) => {
            let start = input.here();
            (0..tokens).for_each(|_| input.skip());
            Ok(Word { name: name.into(), span: input.since(start) })
        }
        _ => input.unexpected(Expected::ConstructorName),
    })
}

/// After `M.`, whether the rest is a constructor. `M.()` and `M.[]` open `M` instead.
pub fn at_qualified_constructor(input: &mut Input) -> bool {
    matches!(input.kinds(), [Upper, _] | [LeftParen, ColonColon])
}

fn extend(path: Option<Box<ModulePath>>, name: Name) -> Box<ModulePath> {
    Box::new(match path {
        Some(path) => ModulePath::Dot(path, name),
        None => ModulePath::Name(name),
    })
}

/// The `M.N.` before a name, if any.
pub fn qualifier(input: &mut Input) -> Parsed<Option<Box<ModulePath>>> {
    if input.kinds() != [Upper, Dot] {
        return Ok(None);
    }
    input.nested(|input| {
        let mut path = None;
        while input.kinds() == [Upper, Dot] {
            path = Some(extend(path, input.word().name));
            input.advance();
            input.deepen(1)?;
        }
        Ok(path)
    })
}

pub fn long_name(qualifier: Option<Box<ModulePath>>, last: Word, start: Span) -> LongName {
    LongName { qualifier, name: last.name, span: start.to(last.span) }
}

pub fn unqualified(word: Word) -> LongName {
    LongName { qualifier: None, name: word.name, span: word.span }
}

/// The module that is named by the qualifier just read, from `start` to its last dot.
pub fn opened_module(input: &mut Input, path: ModulePath, start: Span) -> LongName {
    let dot = input.index() - 1;
    path_as_name(path, start.to(input.context().span((dot - 1..dot).into())))
}

fn path_as_name(path: ModulePath, span: Span) -> LongName {
    match path {
        ModulePath::Name(name) => LongName { qualifier: None, name, span },
        ModulePath::Dot(path, name) => LongName { qualifier: Some(path), name, span },
        ModulePath::Apply(..) => unreachable!("the caller has seen the path end with a name"),
    }
}

/// `last`, perhaps after `M.N.`.
pub fn qualified<'t>(last: impl Grammar<'t, Word>) -> impl Grammar<'t, LongName> {
    rule(qualifier).then(last).node(|(qualifier, last), span| long_name(qualifier, last, span))
}

pub fn field_name<'t>() -> impl Grammar<'t, LongName> {
    qualified(name(Lower, Expected::FieldName))
}

/// `M.F(N).P`: a module path that may apply functors.
pub fn module_path<'t>() -> Rule<'t, ModulePath> {
    rule(|input| {
        input.nested(|input| {
            let mut path = ModulePath::Name(input.parse(name(Upper, Expected::ModuleName))?.name);
            loop {
                path = match input.kinds() {
                    [Dot, Upper] => {
                        input.advance();
                        ModulePath::Dot(Box::new(path), input.word().name)
                    }
                    [LeftParen, Upper] => {
                        let argument = input.parse(module_path().parenthesized())?;
                        ModulePath::Apply(Box::new(path), Box::new(argument))
                    }
                    _ => return Ok(path),
                };
                input.deepen(1)?;
            }
        })
    })
}

/// `t` or `F(M).t`.
pub fn type_name<'t>() -> Rule<'t, LongName> {
    rule(|input| {
        let start = input.here();
        let qualifier = match input.kinds() {
            [Upper, Dot | LeftParen] => Some(Box::new(input.parse(module_path())?)),
            _ => None,
        };
        if qualifier.is_some() {
            input.expect(Dot)?;
        }
        Ok(long_name(qualifier, input.parse(name(Lower, Expected::TypeName))?, start))
    })
}

/// `S`, `s` or `F(M).S`.
pub fn module_type_name<'t>() -> Rule<'t, LongName> {
    rule(|input| {
        if input.kind() != Upper {
            return input.parse(name(Lower, Expected::ModuleType)).map(unqualified);
        }
        let start = input.here();
        match input.parse(module_path())? {
            path if input.kind() == Dot || matches!(path, ModulePath::Apply(..)) => {
                input.expect(Dot)?;
                let last = input.parse(any_name(Expected::ModuleType))?;
                Ok(long_name(Some(Box::new(path)), last, start))
            }
            path => Ok(path_as_name(path, input.since(start))),
        }
    })
}

pub fn is_constant(kind: Kind) -> bool {
    matches!(kind, Integer | Real | Character | Text | QuotedText)
}

/// A literal with no sign.
pub fn constant<'t>() -> Rule<'t, Constant> {
    rule(|input| {
        let (text, span, literals) = (input.text(), input.here(), input.context().literals);
        let unescaped = || {
            literal::unescape(text, literals).or_else(|escape| {
                let (start, end) =
                    (span.start + escape.start as u32, span.start + escape.end as u32);
                fail(Problem::BadEscape, Span { start, end, ..span })
            })
        };
        let constant = match input.kind() {
            Integer => literal::integer(text).or_else(|problem| fail(problem, span))?,
            Real => Constant::Float(literal::real(&ascii_form(text))),
            Character => Constant::Char(unescaped()?[0]),
            Text => Constant::String(unescaped()?.into()),
            QuotedText => Constant::String(literal::quoted(text, literals).into()),
            _ => return input.unexpected(Expected::Constant),
        };
        input.advance();
        Ok(constant)
    })
}

pub fn signed_constant<'t>() -> Rule<'t, Constant> {
    rule(|input| {
        let signed = matches!(input.kinds(), [Minus | Plus, Integer | Real]);
        let negative = signed && input.word().name.as_ref() == "-";
        let constant = input.parse(constant())?;
        Ok(literal::negated(&constant).filter(|_| negative).unwrap_or(constant))
    })
}
