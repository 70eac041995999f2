//! What a phrase printed, as lines that a page can hold.
//!
//! Invariant: whatever the bytes, no line is read back as a phrase, a fence or a line ending.

use super::markdown::{Line, is_like_fence};
use crate::session::timeless;

pub const PROMPT: &str = "# ";

pub fn is_prompt(line: &str) -> bool {
    line.starts_with(PROMPT) || line == PROMPT.trim_end()
}

pub struct Answer {
    /// With a decimal escape for each control character, and each byte that is not UTF-8.
    escaped: Vec<String>,
    /// As a terminal shows them, which a page may have instead.
    shown: Vec<String>,
}

impl Answer {
    /// Blank lines at either end are left out.
    pub fn new(printed: &[u8]) -> Answer {
        let lines = printed.split(|&byte| byte == b'\n');
        let lines = lines.map(|line| line.strip_suffix(b"\r").unwrap_or(line));
        let lines: Vec<&[u8]> = lines.flat_map(|line| line.split(|&byte| byte == b'\r')).collect();
        let has_text = |line: &&[u8]| !String::from_utf8_lossy(line).trim().is_empty();
        let end = lines.iter().rposition(has_text).map_or(0, |last| last + 1);
        let lines = &lines[lines.iter().position(has_text).unwrap_or(0)..end];
        Answer {
            escaped: lines.iter().map(|line| escaped(line)).collect(),
            shown: lines.iter().map(|line| String::from_utf8_lossy(line).into_owned()).collect(),
        }
    }

    /// As they are to be written.
    pub fn lines(&self) -> Vec<String> {
        self.escaped.iter().map(|line| disarmed(line)).collect()
    }

    /// What follows this answer, if the lines start with it. Blanks at a line's end do not count.
    pub fn strip_from<'l, 'a>(&self, lines: &'l [Line<'a>]) -> Option<&'l [Line<'a>]> {
        let (written, rest) = lines.split_at_checked(self.shown.len())?;
        let agrees = |(line, (escaped, shown)): (&Line, (&String, &String))| {
            let same = |form: &str| timeless(form.trim_end()) == timeless(line.text.trim_end());
            [escaped, shown].into_iter().any(|form| same(form) || same(&disarmed(form)))
        };
        written.iter().zip(self.escaped.iter().zip(&self.shown)).all(agrees).then_some(rest)
    }
}

fn escaped(line: &[u8]) -> String {
    let mut text = String::new();
    for chunk in line.utf8_chunks() {
        for c in chunk.valid().chars() {
            match c.is_ascii_control() && c != '\t' {
                true => text += &format!("\\{:03}", c as u8),
                false => text.push(c),
            }
        }
        text.extend(chunk.invalid().iter().map(|byte| format!("\\{byte:03}")));
    }
    text
}

/// Indents a line that would otherwise be read as a phrase or a fence.
fn disarmed(line: &str) -> String {
    let indent = match line.trim_end() {
        line if is_like_fence(line) && !line.starts_with("    ") => "    ",
        line if is_prompt(line) => " ",
        _ => "",
    };
    format!("{indent}{}", line.trim_end())
}
