//! The one lexer, which serves the grammar, the phrase splitter and the colours.
//!
//! It never fails: what is wrong becomes a token of its own kind. It only finds where tokens end;
//! [`super::literal`] gives literals their values. When the text ends inside a string or a comment,
//! an [`Enclosure`] says so, and lexing can resume there once more lines have come.

use std::borrow::Cow;

use super::token::{Kind, Token};

const SYMBOLS: &str = "!$%&*+-./:<=>?@^|~";
const SYMBOLS_AND_HASH: &str = "!$%&*+-./:<=>?@^|~#";
const AFTER_DOT: &str = "!$%&*+-/:=>?@^|";
const AFTER_LET: &str = "$&*+-/<=>@^|";

/// The strings and comments that are open at some place.
#[derive(Clone, Debug, Default)]
pub struct Enclosure {
    pub comments: usize,
    /// What ends the open string: `"` or `|id}`.
    closer: Option<Cow<'static, str>>,
}

pub struct Lexer<'a> {
    text: &'a str,
    at: usize,
    enclosure: Enclosure,
}

/// The text of each token.
pub fn spellings(text: &str) -> impl Iterator<Item = &str> {
    Lexer::resume(text, 0, Enclosure::default())
        .map(|token| &text[token.start as usize..token.end as usize])
}

impl Iterator for Lexer<'_> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        self.skip_while(is_blank);
        let start = self.at;
        let kind = self.token(self.peek()?);
        Some(Token { kind, start: start as u32, end: self.at as u32 })
    }
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Lexer<'a> {
        Lexer::resume(text, 0, Enclosure::default())
    }

    /// Goes on from where [`Lexer::suspend`] stopped, which must be between tokens or lines.
    pub fn resume(text: &'a str, at: usize, enclosure: Enclosure) -> Lexer<'a> {
        let mut lexer = Lexer { text, at, enclosure };
        lexer.leave_enclosure();
        lexer
    }

    pub fn suspend(self) -> (usize, Enclosure) {
        (self.at, self.enclosure)
    }

    fn token(&mut self, first: char) -> Kind {
        let start = self.at;
        match self.rest().as_bytes() {
            [b'0'..=b'9', ..] => self.number(),
            _ if starts_name(first) => self.word(first),
            _ if is_greek(first) => {
                self.at += first.len_utf8();
                self.skip_while(|c| continues_name(c) || matches!(c, '₀'..='₉' | '′'));
                Kind::Illegal
            }
            [b'(', b'*', ..] => self.comment(),
            [b'"', ..] => self.string(Kind::Text),
            [b'{', b'%', ..] if self.string_opener().is_some() => self.string(Kind::Extension),
            [b'{', ..] if self.string_opener().is_some() => self.string(Kind::QuotedText),
            [b'\'', ..] => self.apostrophe(),
            [b'[', b'@', b'@', b'@', ..] => self.take(4, Kind::Attribute),
            [b'[', b'@', b'@', ..] => self.take(3, Kind::Attribute),
            [b'[', b'@', ..] => self.take(2, Kind::Attribute),
            [b'[', b'%', b'%', ..] => self.take(3, Kind::Extension),
            [b'[', b'%', ..] => self.take(2, Kind::Extension),
            [b'[', b'|' | b'<' | b'>', ..]
            | [b'|', b']', ..]
            | [b'{', b'<', ..]
            | [b';', b';', ..]
            | [b'.', b'.', ..]
            | [b':', b':' | b'=' | b'>', ..] => self.punctuation(2),
            [b'(' | b')' | b'[' | b']' | b'{' | b'}' | b',' | b';' | b':' | b'`', ..] => {
                self.punctuation(1)
            }
            [b'#', ..] if self.at_line_directive() => {
                self.skip_while(|c| c != '\n');
                Kind::Comment
            }
            _ => {
                self.at += first.len_utf8();
                self.operator(plain(first), start)
            }
        }
    }

    fn punctuation(&mut self, length: usize) -> Kind {
        self.take(length, Kind::spelt(&self.rest()[..length]).unwrap_or(Kind::Illegal))
    }

    /// An operator's first character gives its precedence, unless the whole has a kind of its own.
    fn operator(&mut self, first: char, start: usize) -> Kind {
        let (kind, others) = match first {
            '~' if self.eat_label() => return Kind::NamedLabel,
            '?' if self.eat_label() => return Kind::OptionalLabel,
            '.' if !self.eat_one_of(AFTER_DOT) => return Kind::Dot,
            '.' => (Kind::DotOp, SYMBOLS),
            '!' | '~' | '?' => (Kind::PrefixOp, SYMBOLS_AND_HASH),
            '#' => (Kind::HashOp, SYMBOLS_AND_HASH),
            '=' | '<' | '>' | '|' | '&' | '$' => (Kind::CompareOp, SYMBOLS),
            '@' | '^' => (Kind::ConcatOp, SYMBOLS),
            '+' | '-' => (Kind::AddOp, SYMBOLS),
            '*' if self.eat_one_of("*") => (Kind::PowerOp, SYMBOLS),
            '*' | '/' | '%' => (Kind::MultiplyOp, SYMBOLS),
            _ => return Kind::Illegal,
        };
        while self.eat_one_of(others) {}
        match &*ascii_form(&self.text[start..self.at]) {
            "!=" => Kind::CompareOp,
            operator => Kind::spelt(operator).unwrap_or(kind),
        }
    }

    /// Takes `name:`, if that is what follows.
    fn eat_label(&mut self) -> bool {
        let start = self.at;
        if self.peek().is_some_and(|c| starts_name(c) && !c.is_uppercase()) {
            self.skip_while(continues_name);
            if self.eat_one_of(":") {
                return true;
            }
        }
        self.at = start;
        false
    }

    fn word(&mut self, first: char) -> Kind {
        let start = self.at;
        self.skip_while(continues_name);
        if first.is_uppercase() {
            return Kind::Upper;
        }
        match &self.text[start..self.at] {
            "mod" | "land" | "lor" | "lxor" => Kind::MultiplyOp,
            "lsl" | "lsr" | "asr" => Kind::PowerOp,
            word @ ("let" | "and") if self.eat_one_of(AFTER_LET) => {
                while self.eat_one_of(AFTER_DOT) {}
                if word == "let" { Kind::LetOp } else { Kind::AndOp }
            }
            word => Kind::spelt(word).unwrap_or(Kind::Lower),
        }
    }

    fn number(&mut self) -> Kind {
        let radix = match self.rest().as_bytes() {
            [b'0', b'x' | b'X', digit, ..] if digit.is_ascii_hexdigit() => 16,
            [b'0', b'o' | b'O', b'0'..=b'7', ..] => 8,
            [b'0', b'b' | b'B', b'0' | b'1', ..] => 2,
            _ => 10,
        };
        self.at += if radix == 10 { 0 } else { 2 };
        self.skip_digits(radix);
        let mut kind = Kind::Integer;
        if radix >= 10 && self.eat_one_of(".") {
            self.skip_digits(radix);
            kind = Kind::Real;
        }
        if radix >= 10 && self.eat_exponent(if radix == 10 { "eE" } else { "pP" }) {
            kind = Kind::Real;
        }
        if kind == Kind::Integer {
            self.eat_one_of("lLn");
        }
        let end = self.at;
        self.skip_while(continues_name);
        if self.at == end { kind } else { Kind::BadNumber }
    }

    fn eat_exponent(&mut self, letters: &str) -> bool {
        let start = self.at;
        if self.eat_one_of(letters) {
            self.eat_one_of("+-");
            if self.peek().is_some_and(|c| c.is_ascii_digit()) {
                self.skip_digits(10);
                return true;
            }
        }
        self.at = start;
        false
    }

    /// A character, a failed attempt at one, or the quote of a type variable.
    fn apostrophe(&mut self) -> Kind {
        if let Some(length) = character_length(self.rest().as_bytes()) {
            return self.take(length, Kind::Character);
        }
        self.at += 1;
        let mut after = self.rest().chars();
        match (after.next(), after.next()) {
            (Some('\''), _) => self.take(1, Kind::BadCharacter),
            (Some(wide), Some('\'')) if wide != '\\' => {
                self.take(wide.len_utf8() + 1, Kind::BadCharacter)
            }
            (Some('\\'), _) => {
                self.at += 1;
                self.skip_while(|c| c.is_alphanumeric() || "{}".contains(c));
                self.eat_one_of("'");
                Kind::BadCharacter
            }
            _ => Kind::Quote,
        }
    }

    fn comment(&mut self) -> Kind {
        self.at += 2;
        self.enclosure.comments = 1;
        self.leave_enclosure();
        match self.enclosure {
            Enclosure { comments: 0, .. } => Kind::Comment,
            Enclosure { closer: None, .. } => Kind::UnclosedComment,
            Enclosure { closer: Some(_), .. } => Kind::UnclosedTextInComment,
        }
    }

    fn string(&mut self, kind: Kind) -> Kind {
        self.enter_string();
        self.leave_enclosure();
        if self.enclosure.closer.is_none() { kind } else { Kind::UnclosedText }
    }

    /// If a string starts here, the length of its opening mark and the mark that will end it.
    fn string_opener(&self) -> Option<(usize, Cow<'static, str>)> {
        let rest = self.rest();
        if rest.starts_with('"') {
            return Some((1, "\"".into()));
        }
        let mut tag = rest.strip_prefix('{')?;
        if let Some(name) = tag.strip_prefix("%%").or(tag.strip_prefix('%')) {
            tag =
                name.trim_start_matches(|c| continues_name(c) || c == '.').trim_start_matches(' ');
        }
        let after = tag.trim_start_matches(|c: char| c.is_ascii_lowercase() || c == '_');
        let body = after.strip_prefix('|')?;
        Some((rest.len() - body.len(), format!("|{}}}", &tag[..tag.len() - after.len()]).into()))
    }

    fn enter_string(&mut self) -> bool {
        let Some((length, closer)) = self.string_opener() else { return false };
        self.at += length;
        self.enclosure.closer = Some(closer);
        true
    }

    /// Moves past the end of every open string and comment, or to the end of the text.
    fn leave_enclosure(&mut self) {
        while let Some(next) = self.peek() {
            let rest = self.rest();
            match &self.enclosure.closer {
                Some(closer) if rest.starts_with(&**closer) => {
                    self.at += closer.len();
                    self.enclosure.closer = None;
                }
                Some(closer) if next == '\\' && closer == "\"" => {
                    self.at += 1;
                    self.eat_one_of("\\\"");
                }
                Some(_) => self.at += next.len_utf8(),
                None if self.enclosure.comments > 0 => self.step_in_comment(next),
                None => return,
            }
        }
    }

    /// Strings, characters and names are lexed in comments too, so that code can be commented out.
    fn step_in_comment(&mut self, next: char) {
        match self.rest().as_bytes() {
            [b'(', b'*', ..] => {
                self.enclosure.comments += 1;
                self.at += 2;
            }
            [b'*', b')', ..] => {
                self.enclosure.comments -= 1;
                self.at += 2;
            }
            [b'\'', b'\'', ..] => self.at += 2,
            [b'\'', 0x80..=0xff, ..] if self.rest().chars().nth(2) == Some('\'') => {
                _ = self.apostrophe()
            }
            rest @ [b'\'', ..] => self.at += character_length(rest).unwrap_or(1),
            [b'"' | b'{', ..] if self.enter_string() => {}
            _ if starts_name(next) => self.skip_while(continues_name),
            _ => self.at += next.len_utf8(),
        }
    }

    /// Whether this line is a script's `#!…` or a preprocessor's `# 12 "file"`.
    fn at_line_directive(&self) -> bool {
        if self.at == 0 && self.text.starts_with("#!") {
            return true;
        }
        let number = self.rest()[1..].trim_start_matches([' ', '\t']);
        let file = number.trim_start_matches(|c: char| c.is_ascii_digit());
        (self.at == 0 || self.text[..self.at].ends_with('\n'))
            && file.len() < number.len()
            && file.trim_start_matches([' ', '\t']).starts_with('"')
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    fn take(&mut self, length: usize, kind: Kind) -> Kind {
        self.at += length;
        kind
    }

    fn eat_one_of(&mut self, set: &str) -> bool {
        let next =
            self.peek().filter(|&c| set.bytes().any(|member| char::from(member) == plain(c)));
        self.at += next.map_or(0, char::len_utf8);
        next.is_some()
    }

    fn skip_while(&mut self, test: impl Fn(char) -> bool) {
        // Most text is ASCII, which needs no decoding.
        self.at += self.rest().bytes().take_while(|&it| it.is_ascii() && test(it.into())).count();
        if self.rest().as_bytes().first().is_some_and(|byte| !byte.is_ascii()) {
            self.at = self.text.len() - self.rest().trim_start_matches(test).len();
        }
    }

    fn skip_digits(&mut self, radix: u32) {
        self.skip_while(|c| c.is_digit(radix) || c == '_');
    }
}

/// The length of the character literal that starts these bytes, apostrophes included.
fn character_length(bytes: &[u8]) -> Option<usize> {
    match &bytes[1..] {
        [b'\\', b'\\' | b'\'' | b'"' | b'n' | b't' | b'b' | b'r' | b' ', b'\'', ..] => Some(4),
        [b'\\', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', b'\'', ..] => Some(6),
        [b'\\', b'o', b'0'..=b'7', b'0'..=b'7', b'0'..=b'7', b'\'', ..] => Some(7),
        [b'\\', b'x', a, b, b'\'', ..] if a.is_ascii_hexdigit() && b.is_ascii_hexdigit() => Some(6),
        [byte, b'\'', ..] if !b"\\'".contains(byte) => Some(3),
        _ => None,
    }
}

/// Includes the no-break spaces and the byte-order mark that come with pasted text.
pub fn is_blank(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\n' | '\r' | '\x0c' | '\u{a0}' | '\u{2007}' | '\u{202f}' | '\u{feff}')
}

/// Latin letters only, which leaves Greek ones free for mathematical notation.
fn starts_name(c: char) -> bool {
    matches!(c, 'a'..='z' | 'A'..='Z' | '_' | 'À'..='Ö' | 'Ø'..='ö' | 'ø'..='ɏ' | 'Ḁ'..='ỿ')
}

fn continues_name(c: char) -> bool {
    starts_name(c) || matches!(c, '0'..='9' | '\'' | '\u{300}'..='\u{36f}')
}

/// Whether this starts the name of a type variable in a view, as `α` starts `α₁`.
pub fn is_greek(c: char) -> bool {
    matches!(c, 'α'..='ω' | 'ϑ' | 'ϕ' | 'ϱ' | 'ϵ') && c != 'λ'
}

/// The first character of a typeset symbol's ASCII form.
fn plain(c: char) -> char {
    match c {
        '→' | '−' => '-',
        '×' => '*',
        other => other,
    }
}

/// A token's text, with the symbols that students paste from typeset notes made ASCII.
pub fn ascii_form(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return text.into();
    }
    text.replace('→', "->").replace('≤', "<=").replace('⊕', "+").chars().map(plain).collect()
}
