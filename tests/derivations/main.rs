//! Holds the views and `#check` to each other: what a view writes is valid, and with one line spoilt it
//! is not.

mod evaluation;
mod facts;
#[path = "../generator/mod.rs"]
#[allow(dead_code)]
mod generator;
mod notes;
mod terms;
mod typing;

use std::fs;
use std::ops::Range;

use miniml::{Options, Outcome, Session};
use tempfile::TempDir;

/// A session, with a folder for its files.
pub struct Desk {
    session: Session,
    folder: TempDir,
}

impl Desk {
    pub fn new(definitions: &str) -> Desk {
        let mut session = Session::new(Options::default(), &mut Vec::new()).unwrap();
        assert_eq!(session.feed(&format!("{definitions}\n"), &mut Vec::new()), Outcome::Done);
        Desk { session, folder: TempDir::new().unwrap() }
    }

    /// The whole answer to a phrase, which is given without its `;;`.
    pub fn ask(&mut self, phrase: &str) -> String {
        let mut answer = Vec::new();
        self.session.feed(&format!("{phrase};;\n"), &mut answer);
        String::from_utf8_lossy(&answer).trim_end().to_owned()
    }

    /// The last line of the answer, or its `Error:` line.
    pub fn conclusion(&mut self, phrase: &str) -> String {
        let answer = self.ask(phrase);
        let error = answer.lines().find(|line| line.starts_with("Error:"));
        error.or(answer.lines().last()).unwrap_or_default().to_owned()
    }

    /// Makes a file, and gives its name in quotes.
    pub fn file(&self, name: &str, text: &str) -> String {
        let path = self.folder.path().join(name);
        fs::write(&path, text).unwrap();
        format!("{path:?}")
    }

    /// The conclusion of a view, such as `#derive ~mono`, and the `.deriv` file that it writes.
    pub fn write(&mut self, view: &str, subject: &str) -> (String, String) {
        let name = self.file("view.deriv", "");
        let conclusion = self.conclusion(&format!("{view} ~out:{name} {subject}"));
        (conclusion, fs::read_to_string(self.folder.path().join("view.deriv")).unwrap())
    }

    pub fn verdict(&mut self, written: &str) -> String {
        let name = self.file("work.deriv", written);
        self.conclusion(&format!("#check {name}"))
    }

    #[track_caller]
    pub fn assert_valid(&mut self, written: &str) {
        let verdict = self.verdict(written);
        assert!(verdict.starts_with("Valid: "), "{verdict}\n{written}");
    }

    /// Gives the number of the line that is blamed. An `Error:` will not do.
    #[track_caller]
    pub fn assert_invalid(&mut self, written: &str) -> usize {
        let verdict = self.verdict(written);
        let number = verdict.strip_prefix("Invalid: line ").and_then(|it| it.split(':').next());
        number.unwrap_or_else(|| panic!("{verdict}\n{written}")).parse().unwrap()
    }
}

pub fn indentation(line: &str) -> usize {
    line.len() - line.trim_start().len()
}

/// The line at this place, with all that lies above it in the tree.
pub fn subtree(lines: &[&str], at: usize) -> Range<usize> {
    let above = lines[at + 1..].iter().take_while(|it| indentation(it) > indentation(lines[at]));
    at..at + 1 + above.count()
}

/// The place of the conclusion that a line is a premise of.
pub fn parent(lines: &[&str], at: usize) -> Option<usize> {
    lines[..at].iter().rposition(|line| indentation(line) < indentation(lines[at]))
}

/// The file with other lines in the place of some.
pub fn spliced(lines: &[&str], old: Range<usize>, new: &[&str]) -> String {
    [&lines[..old.start], new, &lines[old.end..]].concat().join("\n")
}
