//! What can be told of an unfinished phrase from its tokens alone, since it does not parse yet.

use crate::syntax::{Kind, Token};

pub fn spelling(text: &str, token: Token) -> &str {
    &text[token.start as usize..token.end as usize]
}

/// Whether the token is the name of a directive.
pub fn is_directive(tokens: &[Token], index: usize) -> bool {
    let before = tokens.get(..index).filter(|_| index < tokens.len()).unwrap_or_default();
    let mut code =
        before.iter().rev().map(|token| token.kind).filter(|&kind| kind != Kind::Comment);
    code.next() == Some(Kind::Hash) && code.next().is_none_or(|kind| kind == Kind::SemiSemi)
}

/// The tokens since the last `;;`, without comments.
pub fn last_phrase(tokens: impl Iterator<Item = Token>) -> Vec<Token> {
    let mut phrase = Vec::new();
    for token in tokens {
        match token.kind {
            Kind::SemiSemi => phrase.clear(),
            Kind::Comment => {}
            _ => phrase.push(token),
        }
    }
    phrase
}

fn closer(opener: Kind) -> Option<Kind> {
    use Kind::*;
    Some(match opener {
        LeftParen => RightParen,
        LeftBracket | Attribute => RightBracket,
        LeftArray => RightArray,
        LeftBrace => RightBrace,
        Begin | Struct | Sig => End,
        Do => Done,
        _ => return None,
    })
}

/// The index of the bracket that matches the one before the cursor, or else the one under it.
pub fn partner(tokens: &[Token], cursor: usize) -> Option<usize> {
    let (mut open, mut pairs) = (Vec::<usize>::new(), Vec::new());
    for (index, token) in tokens.iter().enumerate() {
        if closer(token.kind).is_some() {
            open.push(index);
        } else if let Some(first) =
            open.pop_if(|last| closer(tokens[*last].kind) == Some(token.kind))
        {
            pairs.extend([(first, index), (index, first)]);
        }
    }
    let touching =
        |edge: fn(Token) -> u32| pairs.iter().find(|pair| edge(tokens[pair.0]) as usize == cursor);
    touching(|token| token.end).or(touching(|token| token.start)).map(|pair| pair.1)
}

/// The names that the phrase itself binds: those between a word such as `let` or `|`, and `=` or `->`.
pub fn binders(tokens: &[Token]) -> impl Iterator<Item = Token> {
    use Kind::*;
    let mut is_pattern = false;
    tokens.iter().copied().filter(move |token| {
        match token.kind {
            Let | And | LetOp | AndOp | Fun | Function | With | Bar | For => is_pattern = true,
            Equal | Arrow | When | Open => is_pattern = false,
            _ => {}
        }
        is_pattern && token.kind == Lower
    })
}

/// Splits off the modules in `A.B.` at the end of the tokens.
pub fn qualifier<'a, 't>(text: &'t str, mut tokens: &'a [Token]) -> (&'a [Token], Vec<&'t str>) {
    let mut modules = Vec::new();
    while let [rest @ .., module @ Token { kind: Kind::Upper, .. }, Token { kind: Kind::Dot, .. }] =
        tokens
    {
        modules.insert(0, spelling(text, *module));
        tokens = rest;
    }
    (tokens, modules)
}

/// The modules that the phrase opens, by `open M` or `M.(…)`, the latest first.
pub fn opened<'t>(text: &'t str, tokens: &[Token]) -> Vec<Vec<&'t str>> {
    let kind = |index: usize| tokens.get(index).map(|token| token.kind);
    let ends = (0..tokens.len()).rev().filter(|&index| kind(index) == Some(Kind::Upper));
    let opened = ends.filter_map(|index| {
        let (before, mut modules) = qualifier(text, &tokens[..index]);
        modules.push(spelling(text, tokens[index]));
        let is_opened = match kind(index + 1) {
            Some(Kind::Dot) => kind(index + 2).is_some_and(|next| closer(next).is_some()),
            _ => before.last().is_some_and(|token| token.kind == Kind::Open),
        };
        is_opened.then_some(modules)
    });
    opened.collect()
}

/// Whether a type is what would come next.
pub fn awaits_type(tokens: &[Token]) -> bool {
    use Kind::*;
    let mut depth = 0;
    let stop = tokens.iter().rev().find(|token| {
        depth += i32::from(token.kind == RightParen);
        let is_inside = depth > 0 && !matches!(token.kind, Colon);
        depth -= i32::from(token.kind == LeftParen && depth > 0);
        !is_inside
            && !matches!(token.kind, Lower | Upper | Dot | Star | Arrow | Quote | LeftParen | Comma)
    });
    let is_declaration = tokens.first().is_some_and(|token| token.kind == Type);
    depth == 0 && stop.is_some_and(|stop| matches!(stop.kind, Colon | Of) || is_declaration)
}
