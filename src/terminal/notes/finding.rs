//! What can be wrong with a page, how much it matters, and how it is told.

use std::ops::Range;
use std::path::Path;

use super::markdown::Line;

pub struct Finding<'a> {
    pub line: Line<'a>,
    pub fault: Fault<'a>,
}

pub enum Fault<'a> {
    Differs(Correction<'a>),
    /// A phrase never ends, so that its answer cannot be told from it.
    Unfinished,
    /// A cell with no prompts fails, and this is what it says.
    Fails(Vec<String>),
    /// A block runs to the end of its page or its quotation.
    Unclosed,
    /// There is something like a fence within the block that starts on that line.
    Mismatched {
        opening: usize,
    },
    /// What stands in the place of an answer is something else.
    NoAnswer,
    /// A phrase is marked as OCaml, but is not where or how phrases are read.
    Unread,
    /// A phrase is not marked as OCaml.
    Unlabelled,
}

pub struct Correction<'a> {
    pub written: Vec<&'a str>,
    pub actual: Vec<String>,
    /// The part of the page to replace, and what with.
    pub bytes: Range<usize>,
    pub text: String,
}

impl<'a> Finding<'a> {
    pub fn at(line: &Line<'a>, fault: Fault<'a>) -> Finding<'a> {
        Finding { line: line.clone(), fault }
    }

    pub fn correction(&self) -> Option<&Correction<'a>> {
        if let Fault::Differs(correction) = &self.fault { Some(correction) } else { None }
    }

    /// Whether the page may be true all the same. What an unclosed block swallows is another finding.
    pub fn is_remark(&self) -> bool {
        matches!(self.fault, Fault::Unlabelled | Fault::Unclosed)
    }

    /// Whether a change to the page could lose text, or would leave it untrue.
    pub fn forbids_changes(&self) -> bool {
        !matches!(self.fault, Fault::Differs(_) | Fault::Unfinished | Fault::Unlabelled)
    }

    pub fn describe(&self, path: &Path) -> String {
        let what = match &self.fault {
            Fault::Differs(_) => "the page (<) and miniml (>) differ",
            Fault::Unfinished => "this phrase has no ;; to end it, so it was not run",
            Fault::Fails(_) => "this cell fails, and is not tagged raises-exception",
            Fault::Unclosed => "this fence is never closed",
            Fault::Mismatched { opening } => {
                &format!("this fence does not close the block that starts on line {opening}")
            }
            Fault::NoAnswer => {
                "this does not look like a part of the answer above; move it, or delete it if it is"
            }
            Fault::Unread => {
                "this phrase was not checked; start its line with \"# \", in a fenced ocaml block"
            }
            Fault::Unlabelled => "this phrase was not checked, since it is not in an ocaml block",
        };
        let details = match &self.fault {
            Fault::Differs(correction) => correction.difference(),
            Fault::Fails(said) => said.iter().map(|line| format!("> {line}\n")).collect(),
            _ => String::new(),
        };
        let Line { number, text, .. } = self.line;
        format!("File \"{}\", line {number}: {what}.\n  {text}\n{details}", path.display())
    }
}

impl Correction<'_> {
    fn difference(&self) -> String {
        let same = |(old, new): &(&&str, &String)| old.trim_end() == *new;
        let head = self.written.iter().zip(&self.actual).take_while(same).count();
        let (written, actual) = (&self.written[head..], &self.actual[head..]);
        let tail = written.iter().rev().zip(actual.iter().rev()).take_while(same).count();
        let mut text = String::from(if head > 0 { "  …\n" } else { "" });
        text.extend(written[..written.len() - tail].iter().map(|line| format!("< {line}\n")));
        text.extend(actual[..actual.len() - tail].iter().map(|line| format!("> {line}\n")));
        text
    }
}
