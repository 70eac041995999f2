//! The places in a phrase that can be changed, and the part that each plays.
//!
//! This is no parser. It follows brackets and a few keywords, which is enough to tell a type from a
//! pattern nearly always, and it takes any text. A wrong guess only gives a mutant that does not parse.

use std::ops::Range;

/// What the tokens at some point spell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Region {
    Expression,
    Pattern,
    /// The parameters and the name in a type declaration.
    Header,
    Type,
    Module,
    Signature,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// A name, a constant or something in brackets.
    Value,
    Pattern,
    Type,
    /// The `list` in `int list`.
    TypeName,
    TypeParameter,
    /// All that follows a colon.
    Annotation,
    /// All that follows a declared type's name.
    Definition,
    /// The name that a `let` defines.
    Binder,
    Constructor,
    Field,
    Label,
    /// A case of a match or of a variant, with its bar.
    Case,
    Module,
    Signature,
    /// An item of a structure.
    Item,
    /// An item of a signature.
    Specification,
    /// A string with a percent sign.
    Format,
    /// A keyword or a symbol.
    Word(Region),
}

pub struct Site {
    pub role: Role,
    pub range: Range<usize>,
}

const KEYWORDS: &str = "and as assert begin do done downto else end exception external for fun function \
    functor if in include lazy let match mod module mutable nonrec of open private rec sig struct then to \
    try type val when while with land lor lxor lsl lsr asr or";
const ITEM_KEYWORDS: [&str; 8] =
    ["let", "type", "module", "exception", "external", "val", "open", "include"];

pub fn starts_item(token: &str) -> bool {
    ITEM_KEYWORDS.contains(&token)
}

/// A name or a path, such as `List.map`.
pub fn is_name(token: &str) -> bool {
    token.starts_with(|first: char| first.is_alphabetic() || first == '_')
        && !KEYWORDS.split(' ').any(|keyword| keyword == token)
}

fn is_atom(token: &str) -> bool {
    is_name(token)
        || token.starts_with(|first: char| first.is_ascii_digit() || "'\"".contains(first))
}

fn ends_term(token: &str) -> bool {
    is_atom(token) || matches!(token, ")" | "]" | "|]" | "}" | "end" | "done")
}

/// How the token changes the depth of brackets.
pub fn nesting(token: &str) -> isize {
    match token {
        "(" | "[" | "[|" | "{" | "begin" | "struct" | "sig" => 1,
        ")" | "]" | "|]" | "}" | "end" => -1,
        _ => 0,
    }
}

/// Where the tokens are. A comment is one.
pub fn tokens(text: &str) -> Vec<Range<usize>> {
    let (mut found, mut start) = (Vec::new(), 0);
    while let Some(skipped) = text[start..].find(|c: char| !c.is_whitespace()) {
        start += skipped;
        let end = text.ceil_char_boundary(start + token_length(&text.as_bytes()[start..]));
        found.push(start..end);
        start = end;
    }
    found
}

fn token_length(text: &[u8]) -> usize {
    let in_word = |byte: &u8| byte.is_ascii_alphanumeric() || b"_'".contains(byte) || *byte > 127;
    let word = |from: usize| from + text[from..].iter().take_while(|byte| in_word(byte)).count();
    let past = |from: usize, end: &[u8]| {
        (from..text.len())
            .find(|at| text[*at..].starts_with(end))
            .map_or(text.len(), |at| at + end.len())
    };
    match text {
        [b'(', b'*', ..] => past(2, b"*)"),
        [b'{', b'|', ..] => past(2, b"|}"),
        [b'[', b'|', ..] | [b'|', b']', ..] | [b';', b';', ..] => 2,
        [b'\'', b'\\', ..] => past(3, b"'"),
        [b'\'', _, b'\'', ..] => 3,
        [b'\'', ..] => word(1),
        [b'"', ..] => {
            let mut end = 1;
            while text.get(end).is_some_and(|byte| *byte != b'"') {
                end += if text[end] == b'\\' { 2 } else { 1 };
            }
            end + 1
        }
        [b'~' | b'?', b'a'..=b'z', ..] => word(1) + usize::from(text.get(word(1)) == Some(&b':')),
        [first, ..] if in_word(first) => {
            let mut end = word(0);
            while text.get(end) == Some(&b'.')
                && (first.is_ascii_digit() || text.get(end + 1).is_some_and(in_word))
            {
                end = word(end + 1);
            }
            end
        }
        _ => text.iter().take_while(|byte| b"!$%&*+-./:<=>?@^|~#".contains(byte)).count().max(1),
    }
}

pub fn sites(text: &str) -> Vec<Site> {
    let mut scanner = Scanner { text, tokens: tokens(text), next: 0, sites: Vec::new() };
    scanner.group("struct", Region::Expression);
    scanner.sites
}

struct Scanner<'t> {
    text: &'t str,
    tokens: Vec<Range<usize>>,
    next: usize,
    sites: Vec<Site>,
}

/// A site of several tokens that has not ended yet: its role, and its first token.
type Run = Option<(Role, usize)>;

impl<'t> Scanner<'t> {
    fn token(&self, index: usize) -> &'t str {
        self.tokens.get(index).map_or("", |range| &self.text[range.clone()])
    }

    fn add(&mut self, role: Role, first: usize, end: usize) {
        if first < end && end <= self.tokens.len() {
            self.sites
                .push(Site { role, range: self.tokens[first].start..self.tokens[end - 1].end });
        }
    }

    fn close(&mut self, run: &mut Run, end: usize) {
        run.take().inspect(|&(role, first)| self.add(role, first, end));
    }

    /// Reads up to and past the bracket that closes `opener`.
    fn group(&mut self, opener: &str, outer: Region) {
        let (mut region, mut defining) = (outer, "let");
        let [mut item, mut case, mut ty]: [Run; 3] = [None; 3];
        let start = self.next;
        while self.next < self.tokens.len() && nesting(self.token(self.next)) >= 0 {
            let (at, token) = (self.next, self.token(self.next));
            let before = if at == start { "" } else { self.token(at - 1) };
            self.next += 1;
            if matches!(opener, "struct" | "sig")
                && starts_item(token)
                && (ends_term(before) || matches!(before, "" | ".." | "." | ";;"))
            {
                [&mut item, &mut case, &mut ty].into_iter().for_each(|run| self.close(run, at));
                item = Some((if opener == "sig" { Role::Specification } else { Role::Item }, at));
            }
            if nesting(token) > 0 {
                self.bracketed(token, region);
            } else {
                self.leaf(at, before, opener, region);
            }
            defining = match (before, token) {
                ("module", "type") => "module type",
                (":", "type") => defining,
                (_, "let" | "type" | "module") => token,
                _ => defining,
            };
            let next = follow(region, token, before, opener, defining);
            if next != region || token == ";" {
                self.close(&mut ty, at);
            }
            match (token, region, next) {
                (":" | ":>", _, Region::Type) => ty = ty.or(Some((Role::Annotation, at + 1))),
                ("=", Region::Header, _) => ty = Some((Role::Definition, at)),
                ("|", Region::Expression | Region::Type, _) => {
                    self.close(&mut case, at);
                    case = Some((Role::Case, at));
                }
                ("in" | "and", ..) => self.close(&mut case, at),
                _ => {}
            }
            region = next;
        }
        [&mut item, &mut case, &mut ty].into_iter().for_each(|run| self.close(run, self.next));
        self.next += 1;
    }

    fn bracketed(&mut self, opener: &str, region: Region) {
        let first = self.next - 1;
        self.group(opener, region);
        let role = match (opener, region) {
            ("struct", _) => Role::Module,
            ("sig", _) => Role::Signature,
            (_, Region::Expression) => Role::Value,
            (_, Region::Pattern) => Role::Pattern,
            ("(", Region::Type) => Role::Type,
            _ => return,
        };
        self.add(role, first, self.next);
    }

    fn leaf(&mut self, at: usize, before: &str, opener: &str, region: Region) {
        let (token, after) = (self.token(at), self.token(at + 1));
        let is_capital = |name: &str| name.starts_with(char::is_uppercase);
        if let Some((qualifier, _)) = token.split_once('.').filter(|_| is_capital(token)) {
            let start = self.tokens[at].start;
            self.sites.push(Site { role: Role::Module, range: start..start + qualifier.len() });
        }
        let starts_field = opener == "{" && matches!(before, "" | ";" | "with" | "mutable");
        let role = match region {
            _ if token.starts_with(['~', '?']) && token.len() > 1 => Role::Label,
            _ if !is_atom(token) => Role::Word(region),
            _ if token.starts_with('"') && token.contains('%') => Role::Format,
            _ if starts_field && after != "with" => Role::Field,
            Region::Module => Role::Module,
            Region::Signature => Role::Signature,
            _ if is_name(token) && token.rsplit('.').next().is_some_and(is_capital) => {
                Role::Constructor
            }
            Region::Header if token.starts_with('\'') || token == "_" => Role::TypeParameter,
            Region::Header => Role::TypeName,
            Region::Type if after == ":" => Role::Field,
            Region::Type if ends_term(before) && is_name(token) => Role::TypeName,
            Region::Type => Role::Type,
            Region::Pattern if matches!(before, "let" | "rec" | "and") => Role::Binder,
            Region::Pattern => Role::Pattern,
            Region::Expression if matches!(before, "val" | "external") => Role::Binder,
            Region::Expression => Role::Value,
        };
        self.add(role, at, at + 1);
    }
}

/// The region after `token`. `defining` is the keyword that an `and` would repeat.
fn follow(region: Region, token: &str, before: &str, opener: &str, defining: &str) -> Region {
    use Region::*;
    match (token, region) {
        ("type", _) if before == "module" => Signature,
        ("type", _) if before == ":" => Type,
        ("type", _) => Header,
        ("and", _) if defining == "type" => Header,
        ("let" | "and" | "fun" | "function", _) | ("|", Expression) => Pattern,
        ("with", Expression) if opener != "{" => Pattern,
        ("exception", Pattern) if matches!(before, "with" | "|") => Pattern,
        ("exception", _) | ("=" | "+=" | ":=", Header) => Type,
        ("include", _) if opener == "sig" => Signature,
        ("module" | "open" | "include", _) | ("of", Signature) => Module,
        ("val" | "external" | "in" | "when", _) | ("->", Pattern) => Expression,
        (":", Module | Signature) => Signature,
        (":" | ":>", _) => Type,
        ("=", Pattern) if opener != "{" => Expression,
        ("=", Type) if defining == "let" => Expression,
        ("=", Signature) if defining == "module" => Module,
        _ => region,
    }
}
