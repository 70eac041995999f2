//! Numbers to text and back, as OCaml reads them and as C's `printf` writes them.
//!
//! These are plain functions on bytes and numbers, which know nothing of the heap. Rust's
//! formatting supplies the digits; the work here is in the form around them, such as when `%g`
//! takes an exponent.

use super::floats::scale;

/// Past this many digits, the exact decimal form of any float has only zeros.
const EXACT_DIGITS: usize = 1100;
const FRACTION_BITS: u32 = 52;
const FRACTION_HEX_DIGITS: usize = FRACTION_BITS as usize / 4;
const EXPONENT_BIAS: i64 = 1023;
/// The precision of a conversion that states none, as in C.
const DEFAULT_PRECISION: usize = 6;

/// A float as the toplevel shows it: with 12, 15 or 18 digits, the first that reads back exactly.
pub fn format_float(x: f64) -> String {
    if x.is_nan() {
        return "nan".into();
    }
    if x.is_infinite() {
        return if x > 0.0 { "infinity" } else { "neg_infinity" }.into();
    }
    let with_digits = |digits| convert_float(b'g', Some(digits), x);
    let exact = [12, 15].into_iter().map(with_digits).find(|text| text.parse() == Ok(x));
    let text = exact.unwrap_or_else(|| with_digits(18));
    if reads_as_integer(text.as_bytes()) { text + "." } else { text }
}

pub fn reads_as_integer(text: &[u8]) -> bool {
    text.iter().all(|&byte| byte.is_ascii_digit() || byte == b'-')
}

/// The conversion `%f`, `%e`, `%g` or `%h`, or the same in capitals.
pub fn convert_float(letter: u8, precision: Option<usize>, x: f64) -> String {
    let digits = precision.unwrap_or(DEFAULT_PRECISION);
    let magnitude = match letter.to_ascii_lowercase() {
        _ if x.is_nan() => "nan".into(),
        b'h' if x.is_infinite() => "infinity".into(),
        _ if x.is_infinite() => "inf".into(),
        b'h' => hexadecimal(x.abs(), precision),
        b'e' => {
            let (mantissa, exponent) = scientific(x.abs(), digits);
            format!("{mantissa}e{exponent:+03}")
        }
        b'g' => general(x.abs(), digits.clamp(1, EXACT_DIGITS)),
        _ => fixed(x.abs(), digits),
    };
    let text = if x.is_sign_negative() { format!("-{magnitude}") } else { magnitude };
    if letter.is_ascii_uppercase() { text.to_ascii_uppercase() } else { text }
}

fn fixed(x: f64, decimals: usize) -> String {
    let exact = decimals.min(EXACT_DIGITS);
    format!("{x:.exact$}") + &"0".repeat(decimals - exact)
}

fn scientific(x: f64, decimals: usize) -> (String, i32) {
    let exact = decimals.min(EXACT_DIGITS);
    let (mantissa, exponent) = split(&format!("{x:.exact$e}"));
    (mantissa + &"0".repeat(decimals - exact), exponent)
}

fn split(text: &str) -> (String, i32) {
    let (mantissa, exponent) = text.split_once('e').expect("a finite float has an exponent");
    (mantissa.to_owned(), exponent.parse().expect("an exponent is a number"))
}

/// So many significant digits, without trailing zeros, and with an exponent only if it is far from 0.
fn general(x: f64, digits: usize) -> String {
    // If few enough digits identify the float, they are the answer, and far quicker to find.
    let shortest = Some(split(&format!("{x:e}"))).filter(|(mantissa, _)| {
        digits <= f64::DIGITS as usize && mantissa.len() <= digits + 1 && !x.is_subnormal()
    });
    let (mantissa, exponent) = shortest.unwrap_or_else(|| scientific(x, digits - 1));
    let (first, rest) =
        (&mantissa[..1], mantissa.get(2..).unwrap_or_default().trim_end_matches('0'));
    let point = |fraction: &str| if fraction.is_empty() { "" } else { "." };
    match usize::try_from(exponent) {
        Ok(whole) if whole < digits => {
            let (before, after) = rest.split_at(whole.min(rest.len()));
            format!("{first}{before:0<whole$}{}{after}", point(after))
        }
        Err(_) if exponent >= -4 => {
            format!("0.{}{first}{rest}", "0".repeat((-1 - exponent) as usize))
        }
        _ => format!("{first}{}{rest}e{exponent:+03}", point(rest)),
    }
}

/// With no precision, as many digits as are needed. A tie rounds to even.
fn hexadecimal(x: f64, precision: Option<usize>) -> String {
    let fraction_mask = (1 << FRACTION_BITS) - 1;
    let biased = (x.to_bits() >> FRACTION_BITS) as i64;
    let exponent = if x == 0.0 { 0 } else { biased.max(1) - EXPONENT_BIAS };
    let mut significand = x.to_bits() & fraction_mask | u64::from(biased != 0) << FRACTION_BITS;
    if let Some(digits @ 0..FRACTION_HEX_DIGITS) = precision {
        let dropped = FRACTION_BITS - 4 * digits as u32;
        significand += (1 << (dropped - 1)) - 1 + (significand >> dropped & 1);
    }
    let all = format!("{:013x}", significand & fraction_mask);
    let fraction = match precision {
        None => all.trim_end_matches('0').to_owned(),
        Some(digits) => all.chars().chain(std::iter::repeat('0')).take(digits).collect(),
    };
    let point = if fraction.is_empty() { "" } else { "." };
    format!("0x{}{point}{fraction}p{exponent:+}", significand >> FRACTION_BITS)
}

/// Whether the text starts with a minus, and what follows its sign.
fn split_sign(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [sign @ (b'-' | b'+'), rest @ ..] => (*sign == b'-', rest),
        _ => (false, text),
    }
}

/// A plain decimal must fit in `bits` signed bits. After a prefix, all the bits may be used.
pub fn parse_integer(text: &[u8], bits: u32) -> Option<i64> {
    let (negative, text) = split_sign(text);
    let unsigned_limit = u64::MAX >> (64 - bits);
    let (radix, digits, limit) = match text {
        [b'0', b'x' | b'X', digits @ ..] => (16, digits, unsigned_limit),
        [b'0', b'o' | b'O', digits @ ..] => (8, digits, unsigned_limit),
        [b'0', b'b' | b'B', digits @ ..] => (2, digits, unsigned_limit),
        [b'0', b'u' | b'U', digits @ ..] => (10, digits, unsigned_limit),
        _ => (10, text, unsigned_limit / 2 + u64::from(negative)),
    };
    digits.first().filter(|&&first| first != b'_')?;
    let magnitude =
        digits.iter().filter(|&&byte| byte != b'_').try_fold(0u64, |number, &byte| {
            number.checked_mul(radix.into())?.checked_add(char::from(byte).to_digit(radix)?.into())
        })?;
    (magnitude <= limit)
        .then(|| if negative { (magnitude as i64).wrapping_neg() } else { magnitude as i64 })
}

/// What C's `strtod` accepts, with underscores anywhere.
pub fn parse_float(text: &[u8]) -> Option<f64> {
    let text: Vec<u8> =
        text.iter().filter(|&&byte| byte != b'_').map(u8::to_ascii_lowercase).collect();
    let (negative, text) = split_sign(text.trim_ascii_start());
    let magnitude = match text {
        [b'0', b'x', digits @ ..] => parse_hexadecimal(str::from_utf8(digits).ok()?)?,
        [b'n', b'a', b'n', b'(', .., b')'] => f64::NAN,
        [b'+' | b'-', ..] => return None,
        _ => str::from_utf8(text).ok()?.parse().ok()?,
    };
    Some(if negative { -magnitude } else { magnitude })
}

fn parse_hexadecimal(text: &str) -> Option<f64> {
    let (mantissa, exponent) = text.split_once('p').unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let mut exponent = exponent.parse::<i64>().ok()?.saturating_sub(4 * fraction.len() as i64);
    let mut significand = 0u64;
    for digit in whole.chars().chain(fraction.chars()) {
        let digit = u64::from(digit.to_digit(16)?);
        if significand < 1 << 58 {
            significand = significand * 16 + digit;
        } else {
            // A digit this far down can only break a tie.
            significand |= u64::from(digit != 0);
            exponent = exponent.saturating_add(4);
        }
    }
    (whole.len() + fraction.len() > 0).then(|| scale(significand as f64, exponent))
}
