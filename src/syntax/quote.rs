//! Constants, written as the literals that would read back as them.

use super::ast::Constant;

pub fn quote_constant(constant: &Constant) -> String {
    match constant {
        Constant::Int(number) => number.to_string(),
        Constant::Int32(number) => format!("{number}l"),
        Constant::Int64(number) => format!("{number}L"),
        Constant::Nativeint(number) => format!("{number}n"),
        Constant::Float(number) if number.is_nan() => "nan".to_owned(),
        Constant::Float(number) if number.is_infinite() => {
            if *number > 0.0 { "infinity" } else { "neg_infinity" }.to_owned()
        }
        // Rust's shortest digits read back as the same float.
        Constant::Float(number) => {
            let digits = format!("{number:?}");
            digits.strip_suffix(".0").map_or_else(|| digits.clone(), |whole| format!("{whole}."))
        }
        Constant::Char(byte) => String::from_utf8_lossy(&quote_char(*byte)).into_owned(),
        Constant::String(text) => {
            let readable = str::from_utf8(text)
                .is_ok_and(|text| !text.contains(|c: char| c.is_control() && !c.is_ascii()));
            String::from_utf8_lossy(&quote(text, b'"', readable)).into_owned()
        }
    }
}

pub fn quote_char(byte: u8) -> Vec<u8> {
    quote(&[byte], b'\'', false)
}

/// Bytes beyond ASCII stay as they are, so that UTF-8 text can be read.
pub fn quote_string(text: &[u8]) -> Vec<u8> {
    quote(text, b'"', true)
}

/// A string literal in pure ASCII.
pub fn quote_bytes(text: &[u8]) -> Vec<u8> {
    quote(text, b'"', false)
}

fn quote(text: &[u8], mark: u8, keep_high: bool) -> Vec<u8> {
    let mut quoted = vec![mark];
    for &byte in text {
        match byte {
            b'\n' => quoted.extend(b"\\n"),
            b'\t' => quoted.extend(b"\\t"),
            b'\r' => quoted.extend(b"\\r"),
            8 => quoted.extend(b"\\b"),
            _ if byte == mark || byte == b'\\' => quoted.extend([b'\\', byte]),
            b' '..=b'~' => quoted.push(byte),
            128.. if keep_high => quoted.push(byte),
            _ => quoted.extend(format!("\\{byte:03}").bytes()),
        }
    }
    quoted.push(mark);
    quoted
}

/// A type variable as it is written: `'a`, or `α` with no quote.
pub fn quote_variable(name: &str) -> String {
    if name.starts_with(super::lexer::is_greek) { name.into() } else { format!("'{name}") }
}
