//! Replaying the transcripts in a page, and finding the answers that are not true.
//!
//! A line that starts with `# ` opens a phrase, which ends where it would at the prompt. Its answer runs
//! up to the next phrase, less the blank lines and comments that come before that.
//!
//! Invariant: once its corrections are made, a page has the same phrases, and needs no more of them.

use std::ops::Range;

use super::markdown::{self, Block, Line};
use crate::syntax::{Progress, Splitter};
use crate::toplevel::timeless;

const PROMPT: &str = "# ";

pub struct Finding<'a> {
    /// The number and the text of the phrase's first line.
    pub line: usize,
    pub phrase: &'a str,
    /// `None` if the phrase never ends, so that its answer cannot be told from it.
    pub correction: Option<Correction<'a>>,
}

pub struct Correction<'a> {
    pub written: Vec<&'a str>,
    pub actual: Vec<String>,
    /// The part of the page to replace, and what with.
    pub bytes: Range<usize>,
    pub text: String,
}

/// Gives each phrase to `answer`, in order.
pub fn replay<'a>(page: &'a str, mut answer: impl FnMut(&str) -> String) -> Vec<Finding<'a>> {
    let mut findings = Vec::new();
    for block in markdown::blocks(page) {
        let mut rest = &block.lines[..];
        while let Some(start) = rest.iter().position(is_prompt) {
            let lines = &rest[start..];
            let finding =
                |correction| Finding { line: lines[0].number, phrase: lines[0].text, correction };
            let (length, phrase) = read_phrase(lines);
            rest = &lines[length..];
            let phrase = match phrase {
                Ok(phrase) => phrase,
                Err(Progress::Nothing | Progress::Blank) => continue,
                Err(Progress::InComment | Progress::InPhrase) => {
                    findings.push(finding(None));
                    continue;
                }
            };
            let printed = answer(&phrase).replace("\r\n", "\n");
            let printed: Vec<&str> = printed.trim_end().split(['\n', '\r']).collect();
            let printed = &printed[printed.iter().take_while(|it| it.trim().is_empty()).count()..];
            let actual: Vec<String> = printed.iter().map(|line| disarm(line, &block)).collect();
            if let Some(after) = skip_answer(rest, &actual).or_else(|| skip_answer(rest, printed)) {
                rest = after;
                continue;
            }
            let written = &rest[..answer_length(rest)];
            let correction = correct(page, &block, &lines[length - 1], written, actual);
            findings.push(finding(Some(correction)));
        }
    }
    findings
}

fn is_prompt(line: &Line) -> bool {
    line.text.starts_with(PROMPT) || line.text == PROMPT.trim_end()
}

fn up_to_prompt<'l, 'a>(lines: &'l [Line<'a>]) -> &'l [Line<'a>] {
    &lines[..lines.iter().position(is_prompt).unwrap_or(lines.len())]
}

/// How many lines the phrase takes, and its text or else how far it got.
fn read_phrase(lines: &[Line]) -> (usize, Result<String, Progress>) {
    let later = up_to_prompt(&lines[1..]);
    let first = lines[0].text.get(PROMPT.len()..).unwrap_or_default();
    let texts = later.iter().map(|line| line.text.strip_prefix("  ").unwrap_or(line.text));
    let (mut splitter, mut phrase, mut has_ended) = (Splitter::default(), String::new(), false);
    for (index, text) in std::iter::once(first).chain(texts).enumerate() {
        let line = format!("{text}\n");
        splitter.push(&line);
        phrase += &line;
        while splitter.next_phrase().is_some() {
            has_ended = true;
        }
        if has_ended && matches!(splitter.progress(), Progress::Nothing | Progress::Blank) {
            return (index + 1, Ok(phrase));
        }
    }
    (later.len() + 1, Err(splitter.progress()))
}

/// Indents a line of an answer that would otherwise be read as a phrase or as the closing fence.
fn disarm(line: &str, block: &Block) -> String {
    let line = line.trim_end();
    let indent = match line {
        _ if block.is_closed_by(line) => "    ",
        _ if line.starts_with(PROMPT) || line == PROMPT.trim_end() => " ",
        _ => "",
    };
    format!("{indent}{line}")
}

/// What follows the answer, if the lines start with just this one. Blanks at a line's end do not count.
fn skip_answer<'l, 'a>(
    lines: &'l [Line<'a>],
    answer: &[impl AsRef<str>],
) -> Option<&'l [Line<'a>]> {
    let blanks = lines.iter().take_while(|line| line.text.trim().is_empty()).count();
    let (written, rest) = lines[blanks..].split_at_checked(answer.len())?;
    let same = |one: &str, other: &str| timeless(one.trim_end()) == timeless(other.trim_end());
    let agrees = written.iter().zip(answer).all(|(line, actual)| same(line.text, actual.as_ref()));
    (agrees && is_aside(up_to_prompt(rest))).then_some(rest)
}

fn answer_length(lines: &[Line]) -> usize {
    let lines = up_to_prompt(lines);
    (0..lines.len()).find(|&index| is_aside(&lines[index..])).unwrap_or(lines.len())
}

/// Whether the lines hold only blanks and comments.
fn is_aside(lines: &[Line]) -> bool {
    let mut splitter = Splitter::default();
    lines.iter().all(|line| {
        splitter.push(&format!("{}\n", line.text));
        splitter.next_phrase().is_none() && splitter.progress() != Progress::InPhrase
    }) && splitter.progress() != Progress::InComment
}

/// New lines end as the `last` line of their phrase does.
fn correct<'a>(
    page: &str,
    block: &Block,
    last: &Line,
    written: &[Line<'a>],
    actual: Vec<String>,
) -> Correction<'a> {
    let mut bytes = last.bytes.end..written.last().unwrap_or(last).bytes.end;
    let before = &page[..bytes.start];
    let ending =
        if before[..before.rfind('\n').unwrap_or(0)].ends_with('\r') { "\r\n" } else { "\n" };
    let indented = actual.iter().map(|line| format!("{}{line}", block.margin));
    let mut text: String = indented.map(|line| format!("{}{ending}", line.trim_end())).collect();
    if !page[..bytes.end].ends_with('\n') {
        // The page ends here with no line ending, and is to stay so.
        bytes.start = before.trim_end_matches(['\r', '\n']).len();
        text = format!("{ending}{text}").trim_end().to_owned();
    }
    Correction { written: written.iter().map(|line| line.text).collect(), actual, bytes, text }
}
