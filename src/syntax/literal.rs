//! The values of literals. Each function takes the text of a token that the lexer has accepted.

use std::borrow::Cow;
use std::ops::Range;

use super::ast::Constant;
use super::quote::{quote_bytes, quote_char};
use super::{Encoding, Kind, Lexer, Problem, Token};

/// Which bytes a source's strings and characters stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Literals {
    Utf8,
    /// Those of the file, where an accented letter is one byte.
    Windows1252,
}

impl Literals {
    /// Only a file with a character such as `'é'` depends on its bytes. Any other prints better in UTF-8.
    pub fn of(text: &str, encoding: Encoding) -> Literals {
        let is_wide = |token| is_wide_character(token, text);
        match encoding == Encoding::Windows1252 && Lexer::new(text).any(is_wide) {
            true => Literals::Windows1252,
            false => Literals::Utf8,
        }
    }

    /// Whether a token that is no character to the lexer is one here.
    pub fn admits(self, token: Token, text: &str) -> bool {
        self == Literals::Windows1252 && is_wide_character(token, text)
    }

    /// A text that means the same in any source, since its literals have escapes where it matters.
    pub fn portable(self, text: &str) -> Cow<'_, str> {
        if self == Literals::Utf8 {
            return text.into();
        }
        let (mut result, mut copied) = (String::new(), 0);
        for token in Lexer::new(text) {
            let spelling = &text[token.start as usize..token.end as usize];
            let respelt = match token.kind {
                _ if spelling.is_ascii() => None,
                _ if self.admits(token, text) => Some(quote_char(self.bytes(spelling)[1])),
                Kind::Text => unescape(spelling, self).ok().map(|bytes| quote_bytes(&bytes)),
                Kind::QuotedText => Some(quote_bytes(&quoted(spelling, self))),
                _ => None,
            };
            if let Some(respelt) = respelt {
                result += &text[copied..token.start as usize];
                result += &String::from_utf8_lossy(&respelt);
                copied = token.end as usize;
            }
        }
        (result + &text[copied..]).into()
    }

    fn bytes(self, text: &str) -> Cow<'_, [u8]> {
        let narrow = (self == Literals::Windows1252).then(|| Encoding::Windows1252.encode(text));
        narrow.flatten().map_or(text.as_bytes().into(), Cow::Owned)
    }
}

fn is_wide_character(token: Token, text: &str) -> bool {
    token.kind == Kind::BadCharacter
        && text[token.start as usize + 1..].starts_with(|c: char| !c.is_ascii())
}

/// As in OCaml, a decimal literal may reach the size of the type's least value, and any other may
/// use the sign bit. Both then wrap round.
pub fn integer(text: &str) -> Result<Constant, Problem> {
    let (radix, digits) = match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &text[2..]),
        [b'0', b'o' | b'O', ..] => (8, &text[2..]),
        [b'0', b'b' | b'B', ..] => (2, &text[2..]),
        _ => (10, text),
    };
    let (type_name, bits, constant): (_, u32, fn(i64) -> Constant) = match text.as_bytes() {
        [.., b'l'] => ("int32", 32, |n| Constant::Int32(n as i32)),
        [.., b'L'] => ("int64", 64, Constant::Int64),
        [.., b'n'] => ("nativeint", 64, Constant::Nativeint),
        _ => ("int", 63, |n| Constant::Int(wrap_to_63_bits(n))),
    };
    let most = if radix == 10 { 1 << (bits - 1) } else { u64::MAX >> (64 - bits) };
    digits
        .chars()
        .filter_map(|c| c.to_digit(radix))
        .try_fold(0u64, |n, digit| n.checked_mul(radix.into())?.checked_add(digit.into()))
        .filter(|&n| n <= most)
        .map(|n| constant(n as i64))
        .ok_or(Problem::IntegerRange { type_name, bits })
}

fn wrap_to_63_bits(n: i64) -> i64 {
    (n << 1) >> 1
}

/// The opposite of a number, or `None` for any other constant.
pub fn negated(constant: &Constant) -> Option<Constant> {
    Some(match *constant {
        Constant::Int(n) => Constant::Int(wrap_to_63_bits(-n)),
        Constant::Int32(n) => Constant::Int32(n.wrapping_neg()),
        Constant::Int64(n) => Constant::Int64(n.wrapping_neg()),
        Constant::Nativeint(n) => Constant::Nativeint(n.wrapping_neg()),
        Constant::Float(x) => Constant::Float(-x),
        Constant::Char(_) | Constant::String(_) => return None,
    })
}

pub fn real(text: &str) -> f64 {
    let text = text.replace('_', "").to_ascii_lowercase();
    match text.strip_prefix("0x") {
        Some(digits) => hexadecimal_real(digits),
        None => text.parse().expect("the lexer accepts only decimal forms that Rust reads"),
    }
}

fn hexadecimal_real(text: &str) -> f64 {
    let (digits, exponent) = text.split_once('p').unwrap_or((text, "0"));
    let huge = if exponent.starts_with('-') { i32::MIN } else { i32::MAX };
    let fraction = digits.split_once('.').map_or(0, |(_, fraction)| fraction.len());
    let mut exponent = i64::from(exponent.parse().unwrap_or(huge)) - 4 * fraction as i64;
    let mut mantissa = 0u64;
    for digit in digits.chars().filter_map(|c| c.to_digit(16)) {
        if mantissa >> 60 == 0 {
            mantissa = mantissa << 4 | u64::from(digit);
        } else {
            // The digits that do not fit matter only to break a tie in rounding.
            mantissa |= u64::from(digit != 0);
            exponent += 4;
        }
    }
    // Two factors, since 2^exponent alone may be out of range when the product is not.
    let exponent = exponent.clamp(-2000, 2000) as i32;
    mantissa as f64 * 2f64.powi(exponent / 2) * 2f64.powi(exponent - exponent / 2)
}

/// The bytes of a string or character between its quotes, or where in `text` a bad escape is.
pub fn unescape(text: &str, literals: Literals) -> Result<Vec<u8>, Range<usize>> {
    let body = &text[..text.len() - 1];
    let mut bytes = Vec::with_capacity(body.len());
    let mut at = 1;
    while let Some(plain) = body[at..].find('\\') {
        bytes.extend(&*literals.bytes(&body[at..at + plain]));
        at += plain + 1;
        at += escape(&body[at..], &mut bytes).map_err(|length| at - 1..at + length)?;
    }
    bytes.extend(&*literals.bytes(&body[at..]));
    Ok(bytes)
}

/// Adds what the escape after a backslash stands for. Either way, gives its length.
fn escape(rest: &str, bytes: &mut Vec<u8>) -> Result<usize, usize> {
    let number = |digits: Range<usize>, radix| {
        let digits = rest.get(digits).filter(|digits| digits.chars().all(|c| c.is_digit(radix)))?;
        u32::from_str_radix(digits, radix).ok()
    };
    let (code, length) = match rest.as_bytes() {
        [byte @ (b'\\' | b'\'' | b'"' | b' '), ..] => (Some(u32::from(*byte)), 1),
        [b'n', ..] => (Some(10), 1),
        [b't', ..] => (Some(9), 1),
        [b'b', ..] => (Some(8), 1),
        [b'r', ..] => (Some(13), 1),
        [b'x', ..] => (number(1..3, 16), 3),
        [b'o', ..] => (number(1..4, 8), 4),
        [b'\n', ..] => return Ok(rest.len() - rest[1..].trim_start_matches([' ', '\t']).len()),
        [b'u', b'{', digits @ ..] => {
            let count = digits.iter().take_while(|digit| digit.is_ascii_hexdigit()).count();
            if count > 0 && digits.get(count) == Some(&b'}') {
                let scalar =
                    number(2..2 + count, 16).filter(|_| count <= 6).and_then(char::from_u32);
                bytes.extend(scalar.ok_or(count + 3)?.encode_utf8(&mut [0; 4]).bytes());
                return Ok(count + 3);
            }
            (None, 0)
        }
        _ => (number(0..3, 10), 3),
    };
    // A backslash that starts no escape stands for itself.
    let (code, length) = code.map_or((b'\\'.into(), 0), |code| (code, length));
    bytes.push(u8::try_from(code).map_err(|_| length)?);
    Ok(length)
}

/// The bytes of `{id|…|id}`.
pub fn quoted(text: &str, literals: Literals) -> Cow<'_, [u8]> {
    let mark = text.find('|').map_or(0, |bar| bar + 1);
    literals.bytes(&text[mark..text.len() - mark])
}
