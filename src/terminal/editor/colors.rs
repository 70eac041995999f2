//! Colours for source text and for answers.
//!
//! Only magenta, green, cyan and red are used, from the terminal's own palette. Yellow and white
//! vanish on a light background, and blue and black on a dark one.

use std::fmt::Write;

use owo_colors::{OwoColorize, Style};

use super::outline;
use crate::syntax::{Kind, Lexer, Token};

const PLAIN: Style = Style::new();
const KEYWORD: Style = PLAIN.magenta();
const LITERAL: Style = PLAIN.green();
const CAPITAL: Style = PLAIN.cyan();
const TYPE: Style = PLAIN.cyan();
const NAME: Style = PLAIN.bold();
const WRONG: Style = PLAIN.red();
const BRACKET: Style = PLAIN.reversed();
pub const FAINT: Style = PLAIN.dimmed();

fn style(kind: Kind) -> Style {
    use Kind::*;
    match kind {
        Integer | Real | Character | Text | QuotedText | UnclosedText | True | False => LITERAL,
        Comment | UnclosedComment | UnclosedTextInComment => FAINT,
        Upper => CAPITAL,
        BadNumber => WRONG,
        _ if kind.is_keyword() => KEYWORD,
        _ => PLAIN,
    }
}

/// `text` from the byte `from` on. The bracket that matches the one at the cursor is marked.
pub fn source(text: &str, from: usize, cursor: Option<usize>) -> String {
    let tokens: Vec<Token> = Lexer::new(text).collect();
    let partner = cursor.and_then(|cursor| outline::partner(&tokens, cursor));
    let styles = (0..tokens.len()).map(|index| match tokens[index].kind {
        _ if Some(index) == partner => BRACKET,
        _ if outline::is_directive(&tokens, index) || outline::is_directive(&tokens, index + 1) => {
            NAME
        }
        kind => style(kind),
    });
    paint(text, from, tokens.iter().copied().zip(styles))
}

/// In `val x : t = v`, the name and the type stand out too.
pub fn answer(text: &str) -> String {
    let (mut is_type, mut last) = (false, Kind::EndOfInput);
    let styled = Lexer::new(text).map(|token| {
        let kind = token.kind;
        is_type = (is_type || matches!(last, Kind::Colon | Kind::Of))
            && !kind.is_keyword()
            && !matches!(kind, Kind::Equal | Kind::Bar | Kind::Semi | Kind::RightBrace);
        let is_abstract = last == Kind::Less && kind == Kind::Fun;
        let is_name = std::mem::replace(&mut last, kind) == Kind::Val && kind == Kind::Lower;
        let style = match () {
            _ if is_type => TYPE,
            _ if is_name => NAME,
            _ if is_abstract => PLAIN,
            _ => style(kind),
        };
        (token, style)
    });
    paint(text, 0, styled)
}

fn paint(text: &str, from: usize, tokens: impl Iterator<Item = (Token, Style)>) -> String {
    let (mut painted, mut done) = (String::new(), from);
    for (token, style) in tokens.filter(|(token, _)| token.end as usize > from) {
        let (start, end) = ((token.start as usize).max(from), token.end as usize);
        let _ = write!(painted, "{}{}", &text[done..start], (&text[start..end]).style(style));
        done = end;
    }
    painted + &text[done..]
}
