//! Fixes for syntax errors: guess at small edits near the error, and let the parser judge them.
//!
//! Invariant: a fix is offered only if the edited text parses, or at least gets past the line of the error.

use super::syntax_error::opener_of;
use crate::render::{Edit, Fix};
use crate::syntax::{self, Expected, Kind, Lexeme, Origin, Problem, Sources, Span, SyntaxError};

/// Each guess costs a parse of the whole text.
const MOST_GUESSES: usize = 12;
const MOST_FIXES: usize = 3;
/// How many tokens before the error may hold its cause.
const REACH: usize = 400;

/// Words of other languages that read as names, so that the error shows only later.
const FOREIGN_WORDS: [(&str, &str); 11] = [
    ("letrec", "let rec"),
    ("elif", "else if"),
    ("elsif", "else if"),
    ("elseif", "else if"),
    ("fn", "fun"),
    ("lambda", "fun"),
    ("datatype", "type"),
    ("def", "let"),
    ("var", "let"),
    ("Let", "let"),
    ("If", "if"),
];

/// Tokens that are wrong just where they stand, each with one that may have been meant.
const SLIPS: [(&str, &str); 10] = [
    ("=>", "->"),
    ("=", "->"),
    ("->", "="),
    ("==", "="),
    (":=", "="),
    (",", ";"),
    ("val", "let"),
    ("and", "&&"),
    ("of", "with"),
    ("do", "then"),
];

/// The guesses that parse, or failing that, the first that gets past the error.
pub fn syntax_fixes(error: &SyntaxError, sources: &Sources) -> Vec<Fix> {
    let lexemes = syntax::lexemes(sources, error.span.source);
    let at = lexemes.partition_point(|lexeme| lexeme.span.start < error.span.start);
    let mut phrases = lexemes[at.saturating_sub(REACH)..at].rsplit(|it| it.kind == Kind::SemiSemi);
    let (Some(before), Some(&found)) = (phrases.next(), lexemes.get(at)) else { return Vec::new() };
    let text = sources.text(error.span.source);
    let scene = Scene { error, sources, text, lexemes: &lexemes, before, found };
    let (mut whole, mut partial): (Vec<Fix>, _) = (Vec::new(), None);
    for fix in scene.guesses().into_iter().take(MOST_GUESSES) {
        if whole.len() == MOST_FIXES || whole.iter().any(|other| other.edits == fix.edits) {
            continue;
        }
        match scene.judge(&fix) {
            Verdict::Parses => whole.push(fix),
            Verdict::GetsPast => partial = partial.or(Some(fix)),
            Verdict::Fails => {}
        }
    }
    if whole.is_empty() { Vec::from_iter(partial) } else { whole }
}

enum Verdict {
    Parses,
    GetsPast,
    Fails,
}

struct Scene<'a> {
    error: &'a SyntaxError,
    sources: &'a Sources,
    text: &'a str,
    lexemes: &'a [Lexeme],
    /// The tokens of this phrase that lead up to `found`.
    before: &'a [Lexeme],
    found: Lexeme,
}

impl Scene<'_> {
    fn judge(&self, fix: &Fix) -> Verdict {
        let (edited, mut scratch) = (fix.apply(self.text), Sources::default());
        let rest = self.text.len() - self.rest_of_line(self.found.span).end as usize;
        let line_end = edited.len().saturating_sub(rest);
        let source = scratch.add_with(
            Origin::Toplevel,
            edited,
            self.sources.literals(self.found.span.source),
        );
        let one_phrase = *self.sources.origin(self.found.span.source) == Origin::Toplevel
            && !fix.edits.iter().any(|edit| edit.text.starts_with(";;"));
        let error = match one_phrase {
            true => syntax::parse_phrase(&scratch, source).err(),
            false => syntax::parse_script(&scratch, source).err(),
        };
        // A construct that the edit has left open fails later too, but is no progress.
        let is_later = |span: Span| span.start as usize > line_end;
        match error {
            None => Verdict::Parses,
            Some(error)
                if is_later(error.span)
                    && error.within.first().is_none_or(|it| is_later(it.span)) =>
            {
                Verdict::GetsPast
            }
            Some(_) => Verdict::Fails,
        }
    }

    /// The likeliest first.
    fn guesses(&self) -> Vec<Fix> {
        let expected = match self.error.problem {
            Problem::Unexpected { expected, .. } => expected,
            Problem::LetInAfterDefinition { keyword } => {
                let last = self.before.iter().rfind(|it| it.span.start < keyword.start);
                let end = |last: &Lexeme| Edit::after(last.span, ";;");
                let fix = last.map(|last| Fix::new("End the definition with `;;`.", [end(last)]));
                return self.foreign_words().chain(fix).collect();
            }
            Problem::NotAssignable => {
                let mut onward = self.onward(self.error.span);
                let arrow = onward.find(|it| self.sources.slice(it.span) == "<-");
                let why = "If this is a reference, assign to it with `:=`.";
                return Vec::from_iter(
                    arrow.map(|it| Fix::new(why, [Edit::replace(it.span, ":=")])),
                );
            }
            Problem::CurriedConstructor { constructor } => return self.one_argument(constructor),
            _ => return Vec::new(),
        };
        let mut guesses = Vec::from_iter(self.quotes());
        guesses.extend(self.comment());
        guesses.extend(self.foreign_words());
        if self.found.kind == Kind::Else {
            guesses.extend(self.whole_branch());
        }
        match expected {
            Expected::Token(Kind::In) => guesses.extend(self.missing_in()),
            Expected::Token(wanted) if opener_of(wanted).is_some() => {
                guesses.extend(self.missing_token(wanted));
                guesses.extend(self.closers());
            }
            _ => {}
        }
        let found = self.sources.slice(self.found.span);
        let slips = SLIPS.iter().filter(|(wrong, _)| *wrong == found);
        guesses.extend(slips.clone().map(|(_, right)| self.respell(self.found.span, right)));
        guesses.extend(slips.map(|(wrong, right)| {
            let edits = self.respell_onward(self.found.span, right);
            Fix::new(format!("Write `{right}` for each `{wrong}`."), edits)
        }));
        if matches!(self.found.kind, Kind::RightParen | Kind::RightBracket) {
            guesses.push(self.remove(self.found.span));
        }
        let conjunction = self.before.iter().rfind(|it| it.kind == Kind::And);
        guesses.extend(conjunction.map(|and| self.respell(and.span, "&&")));
        guesses.extend(self.before.first().filter(|it| it.kind == Kind::Hash).and_then(|hash| {
            let prompt = Span { end: hash.span.end + 1, ..hash.span };
            (self.sources.slice(prompt) == "# ")
                .then(|| Fix::new("Leave out the prompt.", [Edit::replace(prompt, "")]))
        }));
        guesses
    }

    fn quotes(&self) -> Option<Fix> {
        let span = self.found.span;
        let line = self.rest_of_line(span);
        let rest = self.sources.slice(line);
        let string = |length: usize| {
            let text = format!("\"{}\"", rest.get(1..length - 1)?);
            let edit = Edit::replace(Span { end: span.start + length as u32, ..span }, text);
            Some(Fix::new("Write a string, in double quotes.", [edit]))
        };
        match self.found.kind {
            Kind::BadCharacter if rest.starts_with("'\\") => None,
            Kind::BadCharacter | Kind::Quote => string(rest.get(1..)?.find('\'')? + 2),
            Kind::UnclosedComment if rest.starts_with("(*)") => {
                Some(self.respell(Span { end: span.start + 3, ..span }, "( * )"))
            }
            Kind::Illegal => {
                // What lies between a pair of quotes is text, and stays as it is.
                let (mut edits, mut quoted) = (Vec::new(), false);
                for (at, character) in rest.char_indices() {
                    let plain = if character == '"' { Some("\"") } else { ascii(character) };
                    quoted ^= plain == Some("\"");
                    if let Some(plain) = plain.filter(|&plain| !quoted || plain == "\"") {
                        let start = span.start + at as u32;
                        let end = start + character.len_utf8() as u32;
                        edits.push(Edit::replace(Span { start, end, ..span }, plain));
                    }
                }
                edits.retain(|edit| self.sources.slice(edit.span) != edit.text);
                (!edits.is_empty()).then(|| Fix::new("Use the keyboard's plain characters.", edits))
            }
            _ => None,
        }
    }

    fn comment(&self) -> Option<Fix> {
        let opens = |it: &&Lexeme| ["//", "/*"].contains(&self.sources.slice(it.span));
        let opening = self.before.iter().chain([&self.found]).rfind(opens)?.span;
        let closing = if self.sources.slice(opening) == "//" {
            Edit::after(self.rest_of_line(opening), " *)")
        } else {
            let start = opening.end + self.text[opening.end as usize..].find("*/")? as u32;
            Edit::replace(Span { start, end: start + 2, ..opening }, "*)")
        };
        Some(Fix::new("Write the comment as `(* … *)`.", [Edit::replace(opening, "(*"), closing]))
    }

    /// Each word is replaced throughout, since `elif` seldom comes alone.
    fn foreign_words(&self) -> impl Iterator<Item = Fix> {
        FOREIGN_WORDS.iter().filter_map(|&(word, ours)| {
            let spelt = |it: &&Lexeme| self.sources.slice(it.span) == word;
            let first = self.before.iter().find(spelt)?.span;
            let edits = self.respell_onward(first, ours);
            Some(Fix::new(format!("OCaml spells `{word}` as `{ours}`."), edits))
        })
    }

    /// The tokens from the start of `from`.
    fn onward(&self, from: Span) -> impl Iterator<Item = &Lexeme> {
        self.lexemes.iter().skip_while(move |it| it.span.start < from.start)
    }

    /// `C a b` as `C (a, b)` or as `C (a b)`.
    fn one_argument(&self, constructor: Span) -> Vec<Fix> {
        let (mut arguments, mut depth, mut after_dot) = (Vec::<Span>::new(), 0, false);
        for lexeme in self.onward(Span { start: constructor.end, ..constructor }) {
            let text = self.sources.slice(lexeme.span);
            let opens = ["(", "[", "[|", "{"].contains(&text);
            let is_atom = ["true", "false", "_"].contains(&text)
                || !lexeme.kind.is_keyword()
                    && text.starts_with(|c: char| c.is_alphanumeric() || "_\"'".contains(c));
            match arguments.last_mut() {
                Some(last) if depth > 0 || after_dot || text == "." => *last = last.to(lexeme.span),
                _ if opens || is_atom => arguments.push(lexeme.span),
                _ => break,
            }
            depth += i32::from(opens) - i32::from([")", "]", "|]", "}"].contains(&text));
            after_dot = text == ".";
        }
        let [first, .., last] = arguments[..] else { return Vec::new() };
        let call = [Edit::before(first, "("), Edit::after(last, ")")];
        let commas = arguments.iter().filter(|&&it| it != last).map(|&it| Edit::after(it, ","));
        let tuple: Vec<Edit> = commas.chain(call.clone()).collect();
        let mut guesses = vec![
            Fix::new("Give the constructor its arguments as a tuple.", tuple),
            Fix::new("Put the call in parentheses.", call),
        ];
        // These hold one value of any type, so a tuple would always type.
        if ["Some", "Ok", "Error"].contains(&self.sources.slice(constructor)) {
            guesses.reverse();
        }
        guesses
    }

    /// An `else` that a `;` has cut off from its `if`.
    fn whole_branch(&self) -> Vec<Fix> {
        let Some(last) = self.before.last() else { return Vec::new() };
        let thens = self.before.iter().rev().filter(|it| it.kind == Kind::Then).take(4);
        let enclose = |then: &Lexeme| {
            let edits = [Edit::after(then.span, " begin"), Edit::after(last.span, " end")];
            Fix::new("Put the branch in `begin … end`.", edits)
        };
        let semicolon = (last.kind == Kind::Semi).then(|| self.remove(last.span));
        semicolon.into_iter().chain(thens.map(enclose)).collect()
    }

    /// The layout tells where the definition was meant to end: before the first line that is not
    /// indented under its `let`. Failing that, a literal is followed by what cannot be its argument.
    fn missing_in(&self) -> Vec<Fix> {
        let Some(keyword) = self.error.within.first().map(|it| it.span) else { return Vec::new() };
        let (outside, inside) =
            self.before.split_at(self.before.partition_point(|it| it.span.start < keyword.start));
        let place = |span| self.sources.position(span);
        let pairs = || inside.iter().zip(inside.iter().skip(1).chain([&self.found]));
        let by_layout = pairs().filter(|(last, next)| {
            place(next.span).line > place(last.span).line
                && place(next.span).column <= place(keyword).column
                && !matches!(next.kind, Kind::Bar | Kind::And)
        });
        let by_literal = pairs().filter(|(last, next)| {
            matches!(last.kind, Kind::Integer | Kind::Real | Kind::Text) && next.kind == Kind::Lower
        });
        let at_error = pairs().last();
        let add = |(last, _): (&Lexeme, &Lexeme)| match last.kind {
            Kind::Semi => Fix::new("Write `in` for this `;`.", [Edit::replace(last.span, " in")]),
            _ => Fix::new("Add `in`.", [Edit::after(last.span, " in")]),
        };
        let by_semicolon = pairs().find(|(last, _)| last.kind == Kind::Semi);
        let made_local =
            outside.last().filter(|it| it.kind == Kind::Semi && place(keyword).column == 0);
        let ends = by_layout.take(2).chain(at_error).chain(by_semicolon).chain(by_literal.take(2));
        made_local.map(|it| self.remove(it.span)).into_iter().chain(ends.map(add)).collect()
    }

    fn missing_token(&self, wanted: Kind) -> Option<Fix> {
        let edit = Edit::after(self.before.last()?.span, spaced(wanted)?);
        Some(Fix::new(format!("Add `{}`.", wanted.spelling()?), [edit]))
    }

    /// Closes every bracket that is open.
    fn closers(&self) -> Option<Fix> {
        let closers = self.error.within.iter().filter_map(|opening| match opening.kind {
            Kind::LeftParen => spaced(Kind::RightParen),
            Kind::LeftBracket => spaced(Kind::RightBracket),
            Kind::LeftArray => spaced(Kind::RightArray),
            Kind::LeftBrace => spaced(Kind::RightBrace),
            Kind::Begin | Kind::Struct | Kind::Sig => spaced(Kind::End),
            Kind::For | Kind::While => spaced(Kind::Done),
            _ => None,
        });
        let text: String = closers.collect();
        let edit = Edit::after(self.before.last()?.span, text);
        Some(Fix::new("Close all that is open.", [edit]))
    }

    fn respell(&self, span: Span, right: &str) -> Fix {
        let message = format!("Write `{right}` for `{}`.", self.sources.slice(span));
        Fix::new(message, [Edit::replace(span, right)])
    }

    /// Replaces this token, and those like it in the rest of the phrase.
    fn respell_onward(&self, first: Span, right: &str) -> Vec<Edit> {
        let onward = self.lexemes.iter().skip_while(|it| it.span != first);
        let phrase = onward.take_while(|it| it.kind != Kind::SemiSemi);
        let alike = phrase.filter(|it| self.sources.slice(it.span) == self.sources.slice(first));
        alike.map(|it| Edit::replace(it.span, right)).collect()
    }

    fn remove(&self, span: Span) -> Fix {
        Fix::new(format!("Remove the `{}`.", self.sources.slice(span)), [Edit::replace(span, "")])
    }

    fn rest_of_line(&self, from: Span) -> Span {
        let line = self.text[from.start as usize..].lines().next().unwrap_or_default();
        Span { end: from.start + line.len() as u32, ..from }
    }
}

/// A token as it is written after another.
fn spaced(kind: Kind) -> Option<String> {
    let gap = if kind.is_keyword() || kind == Kind::Arrow { " " } else { "" };
    Some(format!("{gap}{}", kind.spelling()?))
}

fn ascii(character: char) -> Option<&'static str> {
    Some(match character {
        '“' | '”' | '„' | '«' | '»' => "\"",
        '‘' | '’' | '´' => "'",
        '–' | '—' => "-",
        '≤' => "<=",
        '≥' => ">=",
        '≠' => "<>",
        _ => return None,
    })
}
