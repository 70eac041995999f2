//! Replaying the transcripts in a page, and finding the answers that are not true.
//!
//! A line that starts with `# ` opens a phrase, which ends where it would at the prompt. Its answer runs
//! up to the next phrase, less the blank lines and comments on either side.
//!
//! Invariant: once its corrections are made, a page has the same phrases, and needs no more of them.

use super::answer::{Answer, PROMPT, is_prompt};
use super::finding::{Correction, Fault, Finding};
use super::markdown::{self, Block, Content, Line, Part};
use super::suspicion;
use crate::syntax::{Progress, Splitter};

/// What came of running some phrases.
#[derive(Default)]
pub struct Reply {
    /// Both streams as one, as a plain terminal shows them.
    pub printed: Vec<u8>,
    pub has_failed: bool,
}

/// Gives each phrase to `run`, in order.
pub fn replay<'a>(page: &'a str, run: impl FnMut(&str) -> Reply) -> Vec<Finding<'a>> {
    let mut replay = Replay { page, run, findings: Vec::new() };
    for part in markdown::parts(page) {
        match part {
            Part::Prose(lines) => replay.findings.extend(suspicion::in_prose(&lines)),
            Part::Unclosed(line) => replay.findings.push(Finding::at(&line, Fault::Unclosed)),
            Part::Code(block) => match block.fence.content() {
                Content::Ocaml | Content::Cell => replay.block(&block),
                _ => replay.findings.extend(suspicion::in_other_code(&block)),
            },
        }
    }
    replay.findings.sort_by_key(|finding| finding.line.number);
    replay.findings
}

struct Replay<'a, R> {
    page: &'a str,
    run: R,
    findings: Vec<Finding<'a>>,
}

impl<'a, R: FnMut(&str) -> Reply> Replay<'a, R> {
    fn block(&mut self, block: &Block<'a>) {
        let (source, mut rest) = block.lines.split_at(up_to_prompt(&block.lines).len());
        if let Some(finding) = suspicion::in_source(source, block) {
            self.findings.push(finding);
        } else if rest.is_empty() && block.fence.content() == Content::Cell {
            self.cell(block);
        }
        while !rest.is_empty() {
            match self.exchange(rest, block) {
                Ok(after) => rest = &after[up_to_prompt(after).len()..],
                // What follows may be prose, which is not to be run.
                Err(finding) => return self.findings.push(*finding),
            }
        }
    }

    /// A cell with no prompts has no answers to compare, but it must run.
    fn cell(&mut self, block: &Block<'a>) {
        let (options, code) = block.options_and_code();
        let is_tagged = |tag| options.iter().any(|line| line.text.contains(tag));
        if is_tagged("skip-execution") {
            return;
        }
        let reply = (self.run)(&code.iter().flat_map(|line| [line.text, "\n"]).collect::<String>());
        if reply.has_failed && !is_tagged("raises-exception") {
            let said = Answer::new(&reply.printed).lines();
            self.findings.push(Finding::at(&block.opening, Fault::Fails(said)));
        }
    }

    /// Checks the phrase that starts these lines, and gives what follows it, unless a fence is astray.
    fn exchange<'l>(
        &mut self,
        lines: &'l [Line<'a>],
        block: &Block<'a>,
    ) -> Result<&'l [Line<'a>], Box<Finding<'a>>> {
        let stop = |finding: Option<Finding<'a>>| finding.map_or(Ok(()), |it| Err(Box::new(it)));
        let (length, phrase) = read_phrase(lines);
        let (typed, rest) = lines.split_at(length);
        let phrase = match phrase {
            Ok(phrase) => phrase,
            Err(Progress::Nothing | Progress::Blank) => return Ok(rest),
            Err(Progress::InComment | Progress::InPhrase) => {
                stop(suspicion::fence_among(typed, block))?;
                self.findings.push(Finding::at(&typed[0], Fault::Unfinished));
                return Ok(rest);
            }
        };
        stop(suspicion::in_phrase(typed, block))?;
        let answer = Answer::new(&(self.run)(&phrase).printed);
        let (place, starts) = (up_to_prompt(rest), ends_of_asides(up_to_prompt(rest)));
        let mut afters = starts.iter().filter_map(|&start| answer.strip_from(&rest[start..]));
        if let Some(after) = afters.find(|after| is_aside(up_to_prompt(after))) {
            return Ok(after);
        }
        let end = (0..place.len()).find(|&at| is_aside(&place[at..])).unwrap_or(place.len());
        let start = starts.into_iter().rfind(|&start| start < end).unwrap_or(0);
        let (written, actual) = (&place[start..end], answer.lines());
        match suspicion::in_stale_answer(written, &actual, &typed[0], block) {
            Some(finding @ Finding { fault: Fault::Mismatched { .. }, .. }) => stop(Some(finding))?,
            Some(finding) => self.findings.push(finding),
            None => {
                let correction = self.correct(block, &lines[length + start - 1], written, actual);
                self.findings.push(Finding::at(&typed[0], Fault::Differs(correction)));
            }
        }
        Ok(rest)
    }

    /// New lines end as the one `before` them does.
    fn correct(
        &self,
        block: &Block,
        before: &Line,
        written: &[Line<'a>],
        actual: Vec<String>,
    ) -> Correction<'a> {
        let bytes = before.bytes.end..written.last().unwrap_or(before).bytes.end;
        let whole = &self.page[before.bytes.clone()];
        let ending = &whole[whole.trim_end_matches(['\r', '\n']).len()..];
        let indented = actual.iter().map(|line| format!("{}{line}", block.margin));
        let text = indented.map(|line| format!("{}{ending}", line.trim_end())).collect();
        Correction { written: written.iter().map(|line| line.text).collect(), actual, bytes, text }
    }
}

fn up_to_prompt<'l, 'a>(lines: &'l [Line<'a>]) -> &'l [Line<'a>] {
    &lines[..lines.iter().position(|line| is_prompt(line.text)).unwrap_or(lines.len())]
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

/// Whether the lines hold only blanks and comments.
fn is_aside(lines: &[Line]) -> bool {
    ends_of_asides(lines).last() == Some(&lines.len())
}

/// Each count of first lines that hold only blanks and comments, from none up.
fn ends_of_asides(lines: &[Line]) -> Vec<usize> {
    let (mut splitter, mut ends) = (Splitter::default(), vec![0]);
    for (index, line) in lines.iter().enumerate() {
        splitter.push(&format!("{}\n", line.text));
        if splitter.next_phrase().is_some() || splitter.progress() == Progress::InPhrase {
            break;
        }
        ends.extend((splitter.progress() != Progress::InComment).then_some(index + 1));
    }
    ends
}
