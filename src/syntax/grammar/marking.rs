//! Finds the signs of a judgement among OCaml's tokens.
//!
//! The same comma may part a pair or two entries of a context, and `|-` may be an operator. Only the
//! brackets around a token can tell, so this pass gives such tokens kinds of their own, and the rules
//! in [`super::judgements`] then need no lookahead.

use super::input::Reader;
use crate::syntax::Kind::{self, *};
use crate::syntax::Token;

/// The last token stands for the end, and stays the last.
pub fn mark(reader: &Reader, tokens: &[Token]) -> Vec<Token> {
    let mut tokens = join_names(reader, tokens);
    // For each open bracket, the place of its latest comma.
    let mut commas: Vec<Option<usize>> = Vec::new();
    let mut has_turnstile = false;
    for at in 0..tokens.len() - 1 {
        let (text, next) = (reader.spelling(tokens[at]), reader.spelling(tokens[at + 1]));
        match tokens[at].kind {
            Comma => commas.last_mut().into_iter().for_each(|latest| *latest = Some(at)),
            kind if nesting(kind) > 0 => commas.push(None),
            kind if nesting(kind) < 0 => {
                if let (RightAngle, Some(Some(comma))) = (kind, commas.pop()) {
                    tokens[comma].kind = NextEntry;
                    mark_entries(&mut tokens[comma + 1..at]);
                }
            }
            _ if !commas.is_empty() => {}
            _ if matches!(text, "⊢" | "|-") && !std::mem::replace(&mut has_turnstile, true) => {
                tokens[at].kind = Turnstile;
                mark_entries(&mut tokens[..at]);
            }
            _ if matches!(text, "⇓" | "⇒" | "=>") => tokens[at].kind = Gives,
            _ if text == "/" && next.starts_with('σ') => tokens[at].kind = Over,
            _ => {}
        }
    }
    // In the notes, an operator can be a whole term.
    for at in 0..tokens.len() - 1 {
        let starts = at == 0 || matches!(tokens[at - 1].kind, Turnstile | Gives);
        let ends = matches!(tokens[at + 1].kind, Colon | Gives | Over) || at + 2 == tokens.len();
        if tokens[at].kind == Plus && starts && ends {
            tokens[at].kind = Lower;
        }
    }
    tokens
}

/// Marks the commas and semicolons of a context, which may be in brackets.
pub fn mark_entries(tokens: &mut [Token]) {
    let enclosed =
        tokens.first().is_some_and(|first| matches!(first.kind, LeftBracket | LeftBrace));
    let mut depth = -i32::from(enclosed);
    for at in 0..tokens.len() {
        depth += nesting(tokens[at].kind);
        if depth == 0 && matches!(tokens[at].kind, Comma | Semi) && starts_entry(&tokens[at + 1..])
        {
            tokens[at].kind = NextEntry;
        }
    }
}

fn starts_entry(tokens: &[Token]) -> bool {
    let mut rest = tokens;
    while let [Token { kind: Upper, .. }, Token { kind: Dot, .. }, after @ ..] = rest {
        rest = after;
    }
    let name = if rest.first().is_some_and(|first| first.kind == LeftParen) { 3 } else { 1 };
    rest.get(name).is_some_and(|sign| matches!(sign.kind, Colon | Equal | LeftArrow | ColonEqual))
}

pub fn nesting(kind: Kind) -> i32 {
    match kind {
        LeftParen | LeftBracket | LeftBrace | LeftArray | LeftAngle | Begin => 1,
        RightParen | RightBracket | RightBrace | RightArray | RightAngle | End => -1,
        _ => 0,
    }
}

/// Makes one token of each name that figures write with several: `Γ₁`, `ℓ₂`, `⟨c₁⟩`, `<fun>`.
fn join_names(reader: &Reader, tokens: &[Token]) -> Vec<Token> {
    let mut joined: Vec<Token> = Vec::new();
    for &token in tokens {
        let text = reader.spelling(token);
        let touches = joined.last().is_some_and(|last| last.end == token.start);
        let is_index = text.starts_with(|c: char| c.is_numeric() || c == '′');
        let kind = match (&mut joined[..], text) {
            _ if token.kind == EndOfInput => EndOfInput,
            ([.., Token { kind: Lower | Upper, end, .. }], _) if touches && is_index => {
                *end = token.end;
                continue;
            }
            ([.., open, name], "⟩" | ">")
                if touches && is_bracketed_name(reader, *open, *name, text) =>
            {
                *open = Token { kind: Lower, end: token.end, ..*open };
                joined.pop();
                continue;
            }
            // `⟨rec f = e, ρ⟩` is read by the rule for `let rec`.
            ([.., Token { kind: LeftAngle, .. }], "rec") => {
                joined.push(Token { kind: Let, end: token.start, ..token });
                Rec
            }
            (_, "Γ" | "Δ") => Upper,
            (_, "ℓ" | "…" | "⊥") | ([.., Token { kind: Gives | Illegal, .. }], "?") => Lower,
            (_, "⟨") => LeftAngle,
            (_, "⟩") => RightAngle,
            (_, "▷" | "⊳") => Triangle,
            (_, "∅") => EmptySet,
            (_, "←" | "↦") => LeftArrow,
            _ => token.kind,
        };
        joined.push(Token { kind, ..token });
    }
    joined
}

fn is_bracketed_name(reader: &Reader, open: Token, name: Token, close: &str) -> bool {
    match close {
        "⟩" => open.kind == LeftAngle && name.kind == Lower,
        _ => open.kind == Less && matches!(reader.spelling(name), "abstr" | "fun"),
    }
}
