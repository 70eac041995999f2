//! Signs that a page does not say what its author meant: a fence inside a block, or a phrase where
//! none is read. Without them, prose would be taken for a stale answer, and phrases for prose.

use super::finding::{Fault, Finding};
use super::markdown::{Block, Content, Fence, Line, is_indented, is_like_fence, without_lead};
use crate::syntax::{Kind, Lexer};

/// Phrases outside any block. Markup that names OCaml shows that one was meant to be checked.
pub fn in_prose<'a>(lines: &[Line<'a>]) -> Vec<Finding<'a>> {
    let is_markup = |line: &Line| {
        names_ocaml(line.text)
            && ["``", "~~", "<", "{", "::"].iter().any(|it| line.text.contains(it))
    };
    let finding = |at: usize| {
        let written = lines[..=at].iter().rev().filter(|line| !line.text.trim().is_empty());
        unread(&lines[at..], written.take(2).any(is_markup))
    };
    (0..lines.len()).filter(|&at| starts_phrase(&lines[at..])).filter_map(finding).collect()
}

/// In a block that is not run.
pub fn in_other_code<'a>(block: &Block<'a>) -> Option<Finding<'a>> {
    let Block { fence, lines, .. } = block;
    // Showing a fence takes a longer one around it, so this one opens the next block.
    let is_swallowed = |line: &&Line| match Fence::in_line(line.text) {
        _ if !block.is_closed => is_like_fence(line.text),
        inner => !is_indented(line.text) && inner.is_some_and(|inner| inner.outlasts(fence)),
    };
    if let Some(line) = lines.iter().find(is_swallowed) {
        return Some(misplaced_fence(line, block));
    }
    let phrases = (0..lines.len()).map(|at| &lines[at..]).filter(|rest| starts_phrase(rest));
    (phrases.filter(|_| fence.content() != Content::Quoted))
        .find_map(|rest| unread(rest, names_ocaml(fence.info)))
}

/// In the OCaml that comes before a block's first phrase.
pub fn in_source<'a>(lines: &[Line<'a>], block: &Block) -> Option<Finding<'a>> {
    let code = outside_strings_and_comments(lines);
    // A directive is source, unless it has an answer.
    let has_prompt = |line: &Line| {
        after_prompt(line.text).is_some_and(|rest| rest.starts_with(char::is_whitespace))
    };
    let mut phrases = (0..code.len()).map(|at| &code[at..]).filter(|rest| starts_phrase(rest));
    fence_among(&code, block).or_else(|| {
        let phrase = phrases.find(|rest| has_prompt(&rest[0]) || is_answered(rest))?;
        Some(Finding::at(&phrase[0], Fault::Unread))
    })
}

pub fn in_phrase<'a>(lines: &[Line<'a>], block: &Block) -> Option<Finding<'a>> {
    fence_among(&outside_strings_and_comments(lines), block)
}

/// In what stands where an answer should, and is about to be replaced by the `actual` one.
pub fn in_stale_answer<'a>(
    lines: &[Line<'a>],
    actual: &[String],
    prompt: &Line,
    block: &Block,
) -> Option<Finding<'a>> {
    let is_lost = |line: &&Line| actual.iter().all(|kept| kept.trim() != line.text.trim());
    let lost: Vec<Line> = lines.iter().filter(is_lost).cloned().collect();
    let is_code =
        |rest: &[Line]| starts_phrase(rest) || rest[0].text.starts_with("let ") && has_end(rest);
    fence_among(&lost, block).or_else(|| {
        let mut rests = (0..lost.len()).map(|at| &lost[at..]);
        let rest = rests.find(|it| is_code(it) || it[0].is_outdented && !prompt.is_outdented)?;
        Some(Finding::at(&rest[0], Fault::NoAnswer))
    })
}

pub fn fence_among<'a>(lines: &[Line<'a>], block: &Block) -> Option<Finding<'a>> {
    let line = lines.iter().find(|line| !is_indented(line.text) && is_like_fence(line.text))?;
    Some(misplaced_fence(line, block))
}

fn misplaced_fence<'a>(line: &Line<'a>, block: &Block) -> Finding<'a> {
    Finding::at(line, Fault::Mismatched { opening: block.opening.number })
}

fn unread<'a>(phrase: &[Line<'a>], is_ocaml: bool) -> Option<Finding<'a>> {
    let fault = if is_ocaml { Fault::Unread } else { Fault::Unlabelled };
    (is_ocaml || is_answered(phrase)).then(|| Finding::at(&phrase[0], fault))
}

fn names_ocaml(text: &str) -> bool {
    text.to_ascii_lowercase().contains("ocaml")
}

/// What follows `#` or `utop #`, wherever the line starts it.
fn after_prompt(text: &str) -> Option<&str> {
    let text = without_lead(text).trim_start();
    match text.strip_prefix('<') {
        Some(tags) => Some(tags.split_once(">#")?.1),
        None => text.strip_prefix("utop ").unwrap_or(text).strip_prefix('#'),
    }
}

/// The lines up to a blank one or the next prompt.
fn exchange<'l, 'a>(lines: &'l [Line<'a>]) -> &'l [Line<'a>] {
    let goes_on = |line: &&Line| !line.text.trim().is_empty() && after_prompt(line.text).is_none();
    &lines[..1 + lines[1..].iter().take_while(goes_on).count()]
}

fn starts_phrase(lines: &[Line]) -> bool {
    after_prompt(lines[0].text).is_some() && has_end(lines)
}

fn has_end(lines: &[Line]) -> bool {
    let mut rests = exchange(lines).iter().filter_map(|line| line.text.rsplit_once(";;"));
    rests.any(|(_, rest)| rest.trim().is_empty() || rest.trim_start().starts_with(['(', '<']))
}

fn is_answered(phrase: &[Line]) -> bool {
    exchange(phrase)[1..].iter().any(|line| {
        let starts = |word: &&str| without_lead(line.text).starts_with(*word);
        line.text.contains("- : ") || ["val ", "Exception:", "Error:"].iter().any(starts)
    })
}

/// The lines that do not start within a string or a comment that is closed later on.
fn outside_strings_and_comments<'a>(lines: &[Line<'a>]) -> Vec<Line<'a>> {
    let text: String = lines.iter().flat_map(|line| [line.text, "\n"]).collect();
    let mut enclosures = Lexer::new(&text)
        .filter(|token| matches!(token.kind, Kind::Text | Kind::QuotedText | Kind::Comment))
        .peekable();
    let mut next = 0;
    let is_outside = |line: &&Line| {
        let start = next;
        next += line.text.len() as u32 + 1;
        while enclosures.next_if(|token| token.end <= start).is_some() {}
        enclosures.peek().is_none_or(|token| token.start >= start)
    };
    lines.iter().filter(is_outside).cloned().collect()
}
