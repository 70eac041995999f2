//! From the bytes of a file, however it was saved, to text whose lines end with `\n`, and back.
//!
//! Invariant: a stray byte in UTF-8 changes how no other byte is read.

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// With any stray bytes read as Windows-1252.
    Utf8,
    Utf16Le,
    Utf16Be,
    Windows1252,
}

/// The text of a source file, or `None` if it is not text at all.
pub fn decode(bytes: &[u8]) -> Option<String> {
    let (encoding, mark) = Encoding::of(bytes);
    let text = encoding.decode(&bytes[mark..]);
    (!text.contains('\0')).then(|| with_line_feeds(text))
}

/// The text of one line that was typed or piped.
pub fn decode_line(bytes: &[u8]) -> String {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    with_line_feeds(Encoding::Utf8.decode(bytes))
}

impl Encoding {
    /// A file's encoding, and the length of its byte-order mark.
    pub fn of(bytes: &[u8]) -> (Encoding, usize) {
        let has_stray = || bytes.utf8_chunks().any(|chunk| !chunk.invalid().is_empty());
        let has_utf8 = || bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
        match encoding_rs::Encoding::for_bom(bytes) {
            Some((marked, mark)) if marked == UTF_8 => (Encoding::Utf8, mark),
            Some((marked, mark)) if marked == UTF_16LE => (Encoding::Utf16Le, mark),
            Some((_, mark)) => (Encoding::Utf16Be, mark),
            None if !has_utf8() && has_stray() => (Encoding::Windows1252, 0),
            None => (Encoding::Utf8, 0),
        }
    }

    pub fn decode(self, bytes: &[u8]) -> String {
        let known = match self {
            Encoding::Utf8 => {
                let mut text = String::with_capacity(bytes.len());
                for chunk in bytes.utf8_chunks() {
                    text += chunk.valid();
                    text += &Encoding::Windows1252.decode(chunk.invalid());
                }
                return text;
            }
            Encoding::Utf16Le => UTF_16LE,
            Encoding::Utf16Be => UTF_16BE,
            Encoding::Windows1252 => WINDOWS_1252,
        };
        known.decode_without_bom_handling(bytes).0.into_owned()
    }

    /// `None` if the text has a character that the encoding lacks.
    pub fn encode(self, text: &str) -> Option<Vec<u8>> {
        match self {
            Encoding::Utf8 => Some(text.into()),
            Encoding::Utf16Le => Some(text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
            Encoding::Utf16Be => Some(text.encode_utf16().flat_map(u16::to_be_bytes).collect()),
            Encoding::Windows1252 => {
                let (bytes, _, is_lossy) = WINDOWS_1252.encode(text);
                (!is_lossy).then(|| bytes.into_owned())
            }
        }
    }

    /// How many of the bytes it took to give this start of their text.
    pub fn length(self, bytes: &[u8], start: &str) -> usize {
        start.chars().fold(0, |at, c| match self {
            Encoding::Utf8 if bytes[at..].starts_with(c.encode_utf8(&mut [0; 4]).as_bytes()) => {
                at + c.len_utf8()
            }
            Encoding::Utf8 | Encoding::Windows1252 => at + 1,
            Encoding::Utf16Le | Encoding::Utf16Be => bytes.len().min(at + 2 * c.len_utf16()),
        })
    }
}

fn with_line_feeds(text: String) -> String {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}
