//! What Tab offers. The tokens before the cursor tell which kind of name is wanted, and the session
//! knows the names.

use std::path::Path;

use super::outline::{self, spelling};
use crate::session::{Noun, Session, vocabulary};
use crate::syntax::ast::Name;
use crate::syntax::{Kind, Lexer, Token};

/// Offered only when no name fits, and only the ones that miniml has a use for.
const KEYWORDS: &str = "assert begin done downto else exception external false function functor \
    include lazy match module mutable nonrec private struct then true type when while with";

fn phrase(before: &str) -> Vec<Token> {
    outline::last_phrase(Lexer::new(before))
}

/// Whether the cursor is in a comment, or in a string that does not name a file.
pub fn is_in_prose(before: &str) -> bool {
    let tokens = phrase(before);
    tokens.last().is_some_and(|last| match last.kind {
        Kind::UnclosedComment | Kind::UnclosedTextInComment => true,
        Kind::UnclosedText => !names_file(before, &tokens),
        _ => false,
    })
}

/// Whether the string at the end is a directive's argument, or follows a function that opens files.
fn names_file(text: &str, tokens: &[Token]) -> bool {
    let [.., before, _] = tokens else { return false };
    let word = spelling(text, *before);
    outline::is_directive(tokens, tokens.len() - 2) || word == "~out:" || word.starts_with("open_")
}

/// Whether enough has been typed to tell what to offer.
pub fn has_begun(before: &str) -> bool {
    match phrase(before)[..] {
        [Token { kind: Kind::Hash, .. }, name] if spelling(before, name) == "help" => true,
        [.., last] if last.end as usize == before.len() => {
            use Kind::*;
            is_word(last) || matches!(last.kind, Dot | Hash | Tilde | Question | UnclosedText)
        }
        _ => false,
    }
}

/// Where the unfinished word starts, and what may replace it, in order.
pub fn complete(before: &str, session: &mut Session) -> (usize, Vec<String>) {
    let tokens = phrase(before);
    let (context, start) = match tokens.split_last() {
        Some((last, _)) if last.kind == Kind::UnclosedText => {
            let start = last.start as usize + 1;
            return if session.has_sandbox() { (start, Vec::new()) } else { files(before, start) };
        }
        Some((last, context)) if is_word(*last) && last.end as usize == before.len() => {
            (context, last.start as usize)
        }
        _ => (&tokens[..], before.len()),
    };
    let typed = &before[start..];
    let mut words = words(before, context, session);
    words.retain(|word| {
        word.starts_with(typed) && (word.starts_with(char::is_alphabetic) || !typed.is_empty())
    });
    let is_plain = context
        .last()
        .is_none_or(|last| !matches!(last.kind, Kind::Dot | Kind::Hash | Kind::Tilde));
    if words.is_empty() && is_plain && !typed.is_empty() {
        words.extend(KEYWORDS.split(' ').filter(|word| word.starts_with(typed)).map(String::from));
    }
    words.sort();
    words.dedup();
    (start, words)
}

fn is_word(token: Token) -> bool {
    matches!(token.kind, Kind::Lower | Kind::Upper) || token.kind.is_keyword()
}

fn words(text: &str, context: &[Token], session: &mut Session) -> Vec<String> {
    let directives = || vocabulary().map(|(name, _)| name.to_owned()).collect();
    let directive = context.get(1).filter(|_| outline::is_directive(context, 1));
    let directive = directive.map_or("", |name| spelling(text, *name));
    let kinds: Vec<Kind> = context.iter().map(|token| token.kind).collect();
    match kinds[..] {
        [Kind::Hash] => directives(),
        [_, _] if directive == "help" => directives(),
        [.., Kind::Tilde | Kind::Question] => {
            let labels = labels(text, context, session);
            let options = vocabulary().find(|(name, _)| *name == directive && labels.is_empty());
            let options = options.into_iter().flat_map(|(_, options)| options).map(|&option| {
                if matches!(option, "limit" | "out") {
                    format!("{option}:")
                } else {
                    option.to_owned()
                }
            });
            options.chain(labels.iter().map(|label| format!("{label}:"))).collect()
        }
        _ => names(text, context, directive, session),
    }
}

/// The labels of the nearest function before the cursor that has any.
fn labels(text: &str, context: &[Token], session: &mut Session) -> Vec<Name> {
    let names = (0..context.len()).rev().filter(|&at| context[at].kind == Kind::Lower);
    let mut labels = names.map(|at| {
        let (_, modules) = outline::qualifier(text, &context[..at]);
        session.labels_of(&modules, spelling(text, context[at]))
    });
    labels.find(|labels| !labels.is_empty()).unwrap_or_default()
}

fn names(text: &str, context: &[Token], directive: &str, session: &mut Session) -> Vec<String> {
    use Noun::*;
    let (before, modules) = outline::qualifier(text, context);
    let last = before.last().map(|token| token.kind);
    let nouns: &[Noun] = match last {
        Some(Kind::Dot) => &[Field, Module],
        Some(Kind::Open | Kind::Include) => &[Module],
        _ if directive.starts_with("show") => &[Value, Constructor, Type, Module, ModuleType],
        _ if outline::awaits_type(before) => &[Type, Module, ModuleType],
        _ if has_open_brace(before) => &[Field, Value, Constructor, Module],
        _ => &[Value, Constructor, Module],
    };
    let mut words = Vec::new();
    let mut scopes = vec![modules];
    if scopes[0].is_empty() {
        scopes.extend(outline::opened(text, context));
        let locals = outline::binders(context).filter(|_| nouns.contains(&Value));
        words.extend(locals.map(|token| spelling(text, token).to_owned()));
    }
    let takes_module =
        matches!(last, Some(Kind::Open | Kind::Include)) || directive.starts_with("show");
    for (scope, &noun) in
        scopes.iter().flat_map(|scope| nouns.iter().map(move |noun| (scope, noun)))
    {
        // After a record, a module is offered only once a capital asks for one.
        if noun == Module && last == Some(Kind::Dot) && text.ends_with('.') {
            continue;
        }
        let dot = if noun == Module && !takes_module { "." } else { "" };
        words.extend(session.names(noun, scope).iter().map(|name| format!("{name}{dot}")));
    }
    words
}

fn has_open_brace(tokens: &[Token]) -> bool {
    let count = |kind: Kind| tokens.iter().filter(|token| token.kind == kind).count();
    count(Kind::LeftBrace) > count(Kind::RightBrace)
}

/// A folder's name ends with `/`, and a file's with the closing quote.
fn files(before: &str, start: usize) -> (usize, Vec<String>) {
    let start = before[start..].rfind('/').map_or(start, |slash| start + slash + 1);
    let (folder, typed) =
        (before[..start].rsplit('"').next().unwrap_or_default(), &before[start..]);
    let entries = Path::new(".").join(folder).read_dir().into_iter().flatten().flatten();
    let names = entries.filter_map(|entry| {
        let name = entry.file_name().into_string().ok()?.replace('\\', "\\\\").replace('"', "\\\"");
        let is_hidden =
            name.contains(char::is_control) || name.starts_with('.') && typed.is_empty();
        (name.starts_with(typed) && !is_hidden)
            .then(|| name + if entry.path().is_dir() { "/" } else { "\"" })
    });
    let mut names: Vec<String> = names.collect();
    names.sort();
    (start, names)
}
