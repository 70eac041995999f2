//! From the bytes of a file, however it was saved, to text whose lines end with `\n`.

use std::borrow::Cow;

use encoding_rs::{Encoding, WINDOWS_1252};

/// The text of a source file, or `None` if it is not text at all.
pub fn decode(bytes: &[u8]) -> Option<String> {
    let text = match Encoding::for_bom(bytes) {
        Some((encoding, mark)) => encoding.decode_without_bom_handling(&bytes[mark..]).0,
        None => unmarked(bytes),
    };
    (!text.contains('\0')).then(|| with_line_feeds(text))
}

/// The text of one line that was typed or piped.
pub fn decode_line(bytes: &[u8]) -> String {
    with_line_feeds(unmarked(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes)))
}

fn unmarked(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes)
        .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::from)
}

fn with_line_feeds(text: Cow<str>) -> String {
    if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.into_owned()
    }
}
