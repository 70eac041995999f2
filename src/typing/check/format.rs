//! Format strings: a literal where a format is expected has a type that its conversions spell out.
//!
//! In `('a, 'b, 'c, 'd, 'e, 'f) format6`, `'a` takes an argument for each conversion and ends in `'f`;
//! `%a` and `%t` print to a `'b` and return a `'c`; `'d` takes a reader for each `%r` and ends in `'e`.
//!
//! Invariant: `library/format_string.ml` finds the same conversions in the text at run time. It casts
//! each argument to the type that its letter says, so a conversion missed here would misread one.

use super::Checker;
use crate::stack::deeper;
use crate::syntax::Span;
use crate::typing::error::{Checking, ErrorKind, error};
use crate::typing::path::Path;
use crate::typing::store::Store;
use crate::typing::types::{Shape, Ty};

enum Conversion {
    /// Takes a value of this type.
    Value(Path),
    /// `%a`, for a value of this type.
    Printer(Ty),
    /// `%t`
    Thunk,
    /// `%r`, or `%_r` if its result is not kept.
    Reader { value: Ty, kept: bool },
    /// `%{ … %}` takes a format of this type.
    Digest(Vec<Conversion>),
    /// `%( … %)` takes such a format, unless it is `%_(`, and then that format's arguments.
    Substitution { inner: Vec<Conversion>, kept: bool },
}

struct Reader<'t> {
    text: &'t [u8],
    at: usize,
    store: &'t mut Store,
}

impl Reader<'_> {
    fn peek(&self) -> Option<u8> {
        self.text.get(self.at).copied()
    }

    fn eat(&mut self, among: &[u8]) -> Option<u8> {
        let found = self.peek().filter(|byte| among.contains(byte))?;
        self.at += 1;
        Some(found)
    }

    fn next(&mut self) -> Result<u8, String> {
        let byte = self
            .peek()
            .ok_or("it ends in the middle of a conversion; write %% for a percent sign")?;
        self.at += 1;
        Ok(byte)
    }

    /// Reads to the end, or to `%` and the byte `closer`.
    fn conversions(&mut self, closer: Option<u8>) -> Result<Vec<Conversion>, String> {
        let mut found = Vec::new();
        while let Some(byte) = self.peek() {
            self.at += 1;
            match byte {
                b'%' if closer.is_some() && self.eat(closer.as_slice()).is_some() => {
                    return Ok(found);
                }
                b'%' => self.conversion(&mut found)?,
                b'@' if self.text[self.at..].starts_with(b"%%") => self.at += 2,
                b'@' => _ = self.eat(b"@"),
                _ => {}
            }
        }
        closer.map_or(Ok(found), |closer| Err(format!("it lacks a closing %{}", closer as char)))
    }

    /// Reads a width or a precision, and says whether it is `*`.
    fn size(&mut self) -> bool {
        let star = self.eat(b"*").is_some();
        while !star && self.eat(b"0123456789").is_some() {}
        star
    }

    fn conversion(&mut self, found: &mut Vec<Conversion>) -> Result<(), String> {
        let kept = self.eat(b"_").is_none();
        while self.eat(b"-0+ #").is_some() {}
        let star_width = self.size();
        let star_precision = self.eat(b".").is_some() && {
            self.eat(b"+-");
            self.size()
        };
        let (letter, types) = (self.next()?, self.store.predefined);
        let integer = b"diuxXo";
        let (conversion, sized) = match letter {
            b'l' if self.eat(integer).is_some() => (Some(Conversion::Value(types.int32)), true),
            b'L' if self.eat(integer).is_some() => (Some(Conversion::Value(types.int64)), true),
            b'n' if self.eat(integer).is_some() => (Some(Conversion::Value(types.nativeint)), true),
            b'd' | b'i' | b'u' | b'x' | b'X' | b'o' => (Some(Conversion::Value(types.int)), true),
            b'f' | b'F' | b'e' | b'E' | b'g' | b'G' | b'h' | b'H' => {
                (Some(Conversion::Value(types.float)), true)
            }
            b's' | b'S' => (Some(Conversion::Value(types.string)), true),
            b'b' | b'B' => (Some(Conversion::Value(types.bool)), true),
            b'l' | b'L' | b'n' | b'N' => (Some(Conversion::Value(types.int)), false),
            b'c' | b'C' => (Some(Conversion::Value(types.char)), false),
            b'[' => (Some(self.character_set()?), false),
            b'a' if kept => (Some(Conversion::Printer(self.store.variable())), false),
            b't' if kept => (Some(Conversion::Thunk), false),
            b'r' => (Some(Conversion::Reader { value: self.store.variable(), kept }), false),
            b'{' => (Some(Conversion::Digest(deeper(|| self.conversions(Some(b'}')))?)), false),
            b'(' => (
                Some(Conversion::Substitution {
                    inner: deeper(|| self.conversions(Some(b')')))?,
                    kept,
                }),
                false,
            ),
            b'!' | b'%' | b'@' | b',' if kept => (None, false),
            _ => {
                return Err(format!(
                    "%{}{} is not a conversion",
                    if kept { "" } else { "_" },
                    letter.escape_ascii()
                ));
            }
        };
        let stars = usize::from(star_width) + usize::from(star_precision);
        if stars > 0 && !(sized && kept) || stars == 2 && b"sSbB".contains(&letter) {
            return Err(format!("* cannot be used with %{}", letter.escape_ascii()));
        }
        found.extend((0..stars).map(|_| Conversion::Value(types.int)));
        found.extend(conversion.filter(|c| {
            kept || matches!(c, Conversion::Reader { .. } | Conversion::Substitution { .. })
        }));
        Ok(())
    }

    /// The rest of `%[a-z]`. A `]` that comes first is a member.
    fn character_set(&mut self) -> Result<Conversion, String> {
        self.eat(b"^");
        self.next()?;
        while self.next()? != b']' {}
        Ok(Conversion::Value(self.store.predefined.string))
    }
}

impl Checker<'_> {
    /// The path of `format6`, if that is what is expected.
    pub(super) fn expected_format(&mut self, expected: Ty) -> Option<Path> {
        let Shape::Apply(path, arguments) = self.store.head(expected) else { return None };
        (arguments.len() == 6 && self.store.stdlib_type("format6") == Some(path)).then_some(path)
    }

    pub(super) fn format_type(&mut self, format6: Path, text: &[u8], span: Span) -> Checking<Ty> {
        let conversions = Reader { text, at: 0, store: self.store }.conversions(None);
        let conversions = conversions.map_err(|why| error(span, ErrorKind::BadFormat(why)))?;
        if let Some(choices) = &mut self.choices {
            choices.formats.insert(span);
        }
        Ok(self.whole_format(format6, &conversions))
    }

    fn whole_format(&mut self, format6: Path, conversions: &[Conversion]) -> Ty {
        let [b, c, e, f] = [(); 4].map(|()| self.store.variable());
        let arguments = self.prepend(format6, conversions, [f, b, c, e, e, f]);
        self.store.apply(format6, &arguments)
    }

    /// The type arguments of a format that starts with `conversions` and goes on as `rest`.
    fn prepend(&mut self, format6: Path, conversions: &[Conversion], rest: [Ty; 6]) -> [Ty; 6] {
        let [mut a, b, c, mut d, e, f] = rest;
        for conversion in conversions.iter().rev() {
            let argument = deeper(|| match conversion {
                Conversion::Value(path) => Some(self.store.constant(*path)),
                Conversion::Thunk => Some(self.store.function(b, c)),
                &Conversion::Printer(value) => {
                    a = self.store.function(value, a);
                    let print = self.store.function(value, c);
                    Some(self.store.function(b, print))
                }
                &Conversion::Reader { value, kept } => {
                    let read = self.store.function(b, value);
                    d = self.store.function(read, d);
                    kept.then_some(value)
                }
                Conversion::Digest(inner) => Some(self.whole_format(format6, inner)),
                // Each level of nesting doubles the type.
                Conversion::Substitution { .. } if self.store.should_give_up() => None,
                Conversion::Substitution { inner, kept } => {
                    self.store.count_unfolding(1 + inner.len());
                    [a, _, _, d, _, _] = self.prepend(format6, inner, [a, b, c, d, e, f]);
                    kept.then(|| self.whole_format(format6, inner))
                }
            });
            a = argument.map_or(a, |argument| self.store.function(argument, a));
        }
        [a, b, c, d, e, f]
    }
}
