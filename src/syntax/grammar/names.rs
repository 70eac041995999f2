//! Names, paths and constants.

use chumsky::prelude::*;

use super::combinators::{Rule, Syntax, rule, tokens};
use super::input::Next;
use super::operators::is_value_operator;
use super::state::{Reading, Seen};
use crate::syntax::Kind::{self, *};
use crate::syntax::ast::{Constant, LongName, ModulePath, Name, Word};
use crate::syntax::lexer::ascii_form;
use crate::syntax::{Expected, Problem, Span, literal};

/// What may stand round an index.
pub const INDEX_BRACKETS: [(Kind, Kind); 3] =
    [(LeftParen, RightParen), (LeftBracket, RightBracket), (LeftBrace, RightBrace)];

/// A name of one case, which `role` describes if it is missing.
pub fn name(case: Kind, role: Expected) -> impl Syntax<Word> {
    just(case).word().labelled(role)
}

/// A name of either case, as module types and type variables have.
pub fn any_name(role: Expected) -> impl Syntax<Word> {
    one_of([Lower, Upper]).word().labelled(role)
}

/// `M` or `_`, where a module is bound.
pub fn module_name() -> impl Syntax<Word> {
    one_of([Upper, Underscore]).word().labelled(Expected::ModuleName)
}

/// The name in `~name:` or `?name:`.
pub fn label(kind: Kind) -> impl Syntax<Name> {
    just(kind).map_with(|_, seen: &mut Seen| {
        let text = seen.text();
        text[1..text.len() - 1].into()
    })
}

/// `x` or `( op )`
pub fn value_name() -> Rule<Word> {
    rule(|| {
        let operator =
            select! { kind = seen if is_value_operator(kind) => Reading::word(seen).name };
        let bracketed = choice((index_operator(), operator))
            .delimited_by(just(LeftParen), just(RightParen))
            .node(|name, span| Word { name, span });
        choice((just(Lower).word(), bracketed.when(|next| past_value_name(next).is_some())))
            .labelled(Expected::ValueName)
    })
}

/// What follows the value's name that comes next, if one does.
pub fn past_value_name(next: Next) -> Option<Next> {
    match next.kinds() {
        [Lower, _, _] => Some(next.skip(1)),
        [LeftParen, DotOp, _] => {
            let rest = next.skip(if next.skip(3).kind() == Semi { 6 } else { 4 });
            Some(rest.skip(if rest.kind() == LeftArrow { 2 } else { 1 }))
        }
        [LeftParen, operator, RightParen] if is_value_operator(operator) => Some(next.skip(3)),
        _ => None,
    }
}

/// `.%()`, `.%[;..]<-` and the like.
fn index_operator() -> Rule<Name> {
    rule(|| {
        let indices = INDEX_BRACKETS.map(|(open, close)| {
            let several = just(Semi).then(just(DotDot)).flag();
            several.delimited_by(just(open), just(close)).map(move |several| (open, close, several))
        });
        group((
            just(DotOp).word(),
            choice(indices).labelled(Expected::Index),
            just(LeftArrow).flag(),
        ))
        .map(|(operator, (open, close, several), assigns)| {
            let name = index_operator_name(&operator.name, (open, close), several);
            (name + if assigns { "<-" } else { "" }).into()
        })
    })
}

pub fn index_operator_name(operator: &str, (open, close): (Kind, Kind), several: bool) -> String {
    let [open, close] = [open, close].map(|bracket| bracket.spelling().unwrap_or_default());
    format!("{operator}{open}{}{close}", if several { ";.." } else { "" })
}

/// `C`, `true`, `false`, `()`, `[]` or `(::)`
pub fn constructor_name() -> Rule<Word> {
    rule(|| {
        let symbolic = choice((
            tokens([LeftParen, RightParen]).to("()"),
            tokens([LeftBracket, RightBracket]).to("[]"),
            tokens([LeftParen, ColonColon, RightParen]).to("::"),
        ));
        choice((
            one_of([Upper, True, False]).word(),
            symbolic.node(|name: &str, span| Word { name: name.into(), span }),
        ))
        .labelled(Expected::ConstructorName)
    })
}

/// What follows the constructor's name that comes next, if one does.
pub fn past_constructor_name(next: Next) -> Option<Next> {
    match next.kinds() {
        [Upper | True | False, _, _] => Some(next.skip(1)),
        [LeftParen, RightParen, _] | [LeftBracket, RightBracket, _] => Some(next.skip(2)),
        [LeftParen, ColonColon, RightParen] => Some(next.skip(3)),
        _ => None,
    }
}

pub fn at_constructor_name(next: Next) -> bool {
    past_constructor_name(next).is_some()
}

/// After `M.`, whether the rest is a constructor. `M.()` and `M.[]` open `M` instead.
pub fn at_qualified_constructor(next: Next) -> bool {
    matches!(next.kinds(), [Upper, _] | [LeftParen, ColonColon])
}

/// Whether a constructor comes next, perhaps qualified, and then the first token of an argument.
pub fn at_applied_constructor(next: Next, starts_argument: fn(Kind) -> bool) -> bool {
    let name = past_qualifier(next);
    (next.kinds() != [Upper, Dot] || at_qualified_constructor(name))
        && past_constructor_name(name).is_some_and(|rest| starts_argument(rest.kind()))
}

/// `M.N.`, as the name of that module.
pub fn qualifier() -> Rule<LongName> {
    rule(|| {
        let at_part = |next: Next| next.kinds() == [Upper, Dot];
        let part = just(Upper).word().then_ignore(just(Dot)).when(at_part);
        let extend = |outer: LongName, word: Word, seen: &mut Seen| {
            seen.deepen(1);
            let span = outer.span.to(word.span);
            long_name(Some(outer), word, span)
        };
        part.clone().map(unqualified).foldl_with(part.repeated(), extend).nested().when(at_part)
    })
}

pub fn past_qualifier(mut next: Next) -> Next {
    while next.kinds() == [Upper, Dot] {
        next = next.skip(2);
    }
    next
}

/// `last`, perhaps after `M.N.`.
pub fn qualified(last: impl Syntax<Word>) -> impl Syntax<LongName> {
    qualifier().or_not().then(last).node(|(module, last), span| long_name(module, last, span))
}

pub fn long_name(module: Option<LongName>, last: Word, span: Span) -> LongName {
    let as_path = |module: LongName| match module.qualifier {
        Some(outer) => ModulePath::Dot(outer, module.name),
        None => ModulePath::Name(module.name),
    };
    LongName { qualifier: module.map(as_path).map(Box::new), name: last.name, span }
}

pub fn unqualified(word: Word) -> LongName {
    LongName { qualifier: None, name: word.name, span: word.span }
}

pub fn field_name() -> Rule<LongName> {
    rule(|| qualified(name(Lower, Expected::FieldName)))
}

pub fn qualified_constructor() -> Rule<LongName> {
    rule(|| qualified(constructor_name()))
}

/// `M`, `path.M` or `path(path)`
pub fn module_path() -> Rule<ModulePath> {
    enum Step {
        Dot(Word),
        Apply(ModulePath),
    }
    rule(|| {
        recursive(|path| {
            let step = choice((
                just(Dot)
                    .ignore_then(just(Upper).word())
                    .map(Step::Dot)
                    .when(|next| next.kinds() == [Dot, Upper]),
                path.parenthesized()
                    .map(Step::Apply)
                    .when(|next| next.kinds() == [LeftParen, Upper]),
            ));
            let first = name(Upper, Expected::ModuleName).map(|word| ModulePath::Name(word.name));
            let extend = |path, step, seen: &mut Seen| {
                seen.deepen(1);
                match step {
                    Step::Dot(word) => ModulePath::Dot(Box::new(path), word.name),
                    Step::Apply(argument) => ModulePath::Apply(Box::new(path), Box::new(argument)),
                }
            };
            first.foldl_with(step.repeated(), extend).nested()
        })
    })
}

/// `t` or `path.t`
pub fn type_name() -> Rule<LongName> {
    rule(|| {
        let qualifier = module_path().map(Box::new).then_ignore(just(Dot));
        qualifier
            .when(|next| matches!(next.kinds(), [Upper, Dot | LeftParen]))
            .or_not()
            .then(name(Lower, Expected::TypeName))
            .node(|(qualifier, last), span| LongName { qualifier, name: last.name, span })
    })
}

/// `S`, `s`, `path.S` or `path.s`
pub fn module_type_name() -> Rule<LongName> {
    rule(|| {
        let last = just(Dot).ignore_then(any_name(Expected::ModuleType));
        let long = module_path().then(last.or_not()).map_with(|parts, seen: &mut Seen| {
            let (qualifier, name) = match parts {
                (path, Some(last)) => (Some(Box::new(path)), last.name),
                (ModulePath::Name(name), None) => (None, name),
                (ModulePath::Dot(path, name), None) => (Some(path), name),
                (ModulePath::Apply(..), None) => {
                    seen.miss(Expected::Token(Dot));
                    (None, "".into())
                }
            };
            LongName { qualifier, name, span: seen.span() }
        });
        choice((just(Lower).word().map(unqualified), long)).labelled(Expected::ModuleType)
    })
}

pub fn is_constant(kind: Kind) -> bool {
    matches!(kind, Integer | Real | Character | Text | QuotedText)
}

/// A literal with no sign.
pub fn constant() -> Rule<Constant> {
    rule(|| {
        select! { kind = seen if is_constant(kind) => value_of(kind, seen) }
            .labelled(Expected::Constant)
    })
}

fn value_of(kind: Kind, seen: &mut Seen) -> Constant {
    let (span, literals) = (seen.span(), seen.state().reader.literals);
    let text = seen.text();
    let unescaped = || {
        literal::unescape(text, literals).map_err(|escape| {
            let (start, end) = (span.start + escape.start as u32, span.start + escape.end as u32);
            (Problem::BadEscape, Span { start, end, ..span })
        })
    };
    let value = match kind {
        Integer => literal::integer(text).map_err(|problem| (problem, span)),
        Real => Ok(Constant::Float(literal::real(&ascii_form(text)))),
        Character => unescaped().map(|bytes| Constant::Char(bytes[0])),
        Text => unescaped().map(|bytes| Constant::String(bytes.into())),
        _ => Ok(Constant::String(literal::quoted(text, literals).into())),
    };
    value.unwrap_or_else(|(problem, span)| {
        seen.refuse(problem, span);
        Constant::Int(0)
    })
}

pub fn at_signed_number(next: Next) -> bool {
    matches!(next.kinds(), [Minus | Plus, Integer | Real])
}

/// A literal, which may have `-` or `+` if it is a number.
pub fn signed_constant() -> Rule<Constant> {
    rule(|| {
        let sign = one_of([Minus, Plus]).when(at_signed_number);
        sign.or_not().then(constant()).map(|(sign, constant)| {
            literal::negated(&constant).filter(|_| sign == Some(Minus)).unwrap_or(constant)
        })
    })
}
