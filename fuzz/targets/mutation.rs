//! Changes that keep a phrase likely to parse. Changes to bytes alone seldom get past the grammar.

use std::ops::Range;

use fastrand::Rng;
use miniml::fuzzing::{Kind, Lexer, Token};

const VIEWS: &str =
    "type derive constraints infer eval step calls free desugar cps store secd time";
const ATOMS: &str = "0;(-1);max_int;min_int;nan;\"\";'a';[];[||];();_;None;Exit;(ref []);(lazy 1);\
    (fun x -> x);(raise Exit);(assert false);(0, true);List.map;compare;stdout;\"%d%a\";'a;int";

/// Gives `None` if there is nothing to change.
pub fn mutate(text: &str, random: &mut Rng) -> Option<String> {
    let tokens: Vec<Token> = Lexer::new(text).collect();
    let (at, other) = (random.choice(0..tokens.len())?, random.usize(..tokens.len()));
    let (here, there) = (group(&tokens[at..]), &text[group(&tokens[other..])]);
    let (place, new) = match random.usize(..9) {
        0..3 => {
            let alike: Vec<_> = tokens.iter().filter(|it| it.kind == tokens[at].kind).collect();
            let alike = alike[random.usize(..alike.len())];
            (bytes(&tokens[at]), text[bytes(alike)].to_owned())
        }
        3 => (here, String::new()),
        4 => (here, there.to_owned()),
        5 => (here.clone(), format!("({} {there})", &text[here])),
        6 => (here, random.choice(ATOMS.split(';').collect::<Vec<_>>())?.to_owned()),
        _ => {
            let last_end = tokens[..at].iter().rfind(|token| token.kind == Kind::SemiSemi);
            let start = last_end.map_or(0, |token| token.end as usize);
            let view = random.choice(VIEWS.split(' ').collect::<Vec<_>>())?;
            (start..start, format!("\n#{view} "))
        }
    };
    Some([&text[..place.start], &new, &text[place.end..]].concat())
}

fn bytes(token: &Token) -> Range<usize> {
    token.start as usize..token.end as usize
}

/// The first token, or all that it encloses if it is an opening bracket.
fn group(tokens: &[Token]) -> Range<usize> {
    let mut open = 0;
    let last = tokens.iter().find(|token| {
        match token.kind {
            Kind::LeftParen | Kind::LeftBracket | Kind::LeftBrace => open += 1,
            Kind::RightParen | Kind::RightBracket | Kind::RightBrace => open -= 1,
            _ => {}
        }
        open <= 0
    });
    bytes(&tokens[0]).start..bytes(last.unwrap_or(&tokens[0])).end
}
