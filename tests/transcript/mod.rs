//! Reading transcripts.
//!
//! In a transcript, a line that starts with `# ` opens a phrase, which runs to the first line that ends in
//! `;;`. The lines up to the next phrase are its answer.

use std::fs;
use std::path::{Path, PathBuf};

/// How miniml starts to say that it lacks a feature.
pub const UNSUPPORTED: &str = "Error: miniml does not support";

pub struct Exchange {
    pub phrase: String,
    pub answer: String,
}

pub fn exchanges(transcript: &str) -> Vec<Exchange> {
    let mut exchanges: Vec<Exchange> = Vec::new();
    for line in transcript.split_inclusive('\n') {
        match (exchanges.last_mut(), line.strip_prefix("# ")) {
            (Some(last), _) if !last.phrase.trim_end().ends_with(";;") => {
                last.phrase += line.strip_prefix("  ").unwrap_or(line);
            }
            (_, Some(start)) => {
                exchanges.push(Exchange { phrase: start.into(), answer: String::new() })
            }
            (Some(last), None) => last.answer += line,
            (None, None) => {}
        }
    }
    exchanges
}

/// Drops the numbers in `'_weak1` and `t/2`, which depend on all that came before.
pub fn unnumbered(answer: &str) -> String {
    let mut kept = String::new();
    let mut rest = answer.chars().peekable();
    while let Some(next) = rest.next() {
        let follows_name = kept.ends_with(|last: char| last.is_ascii_alphabetic() || last == '_');
        let starts_stamp =
            next == '/' && follows_name && rest.peek().is_some_and(char::is_ascii_digit);
        if !starts_stamp {
            kept.push(next);
        }
        if starts_stamp || kept.ends_with("'_weak") {
            while rest.next_if(char::is_ascii_digit).is_some() {}
        }
    }
    kept
}

/// The files with this extension, at any depth.
pub fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            found.extend(files(&path, extension));
        } else if path.extension().is_some_and(|own| own == extension) {
            found.push(path);
        }
    }
    found.sort();
    found
}

pub fn read(path: &Path) -> String {
    let bytes = fs::read(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    String::from_utf8_lossy(&bytes).into_owned()
}
