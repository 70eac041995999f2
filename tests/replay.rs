//! Replays recorded sessions: the transcripts under `tests/transcripts/`, and the manual's examples.
//!
//! A line that starts with `# ` opens a phrase, which runs to the first line that ends in `;;`. The lines
//! up to the next phrase are its answer. `TRANSCRIPT=word cargo test` replays only the paths with that word.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::{env, fs};

use miniml::{Options, Session, Warnings};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

#[test]
fn transcripts_get_their_answers() {
    replay_transcripts(false);
}

#[test]
fn transcripts_get_their_answers_with_a_collection_at_every_allocation() {
    replay_transcripts(true);
}

/// The `ocaml` blocks of one page are one session, and its messages are compared in full.
#[test]
fn examples_in_the_manual_are_true() {
    let mut pages = files(&Path::new(ROOT).join("docs"), "md");
    pages.push(Path::new(ROOT).join("README.md"));
    let replay_page = |page: &Path| {
        let text = read(page);
        let blocks = text.split("```ocaml\n").skip(1).filter_map(|rest| rest.split("```").next());
        let exchanges: Vec<_> = blocks.flat_map(exchanges).collect();
        differences(&exchanges, Options::default(), |wanted, got| {
            wanted.lines().map(str::trim_end).eq(got.lines().map(str::trim_end))
        })
    };
    assert_no_differences(&pages, replay_page);
}

/// A transcript's answers are OCaml's. So warnings are off, and `Error` stands for any refusal.
fn replay_transcripts(collect_always: bool) {
    let transcripts = files(&Path::new(ROOT).join("tests/transcripts"), "txt");
    assert_no_differences(&transcripts, |transcript| {
        let exchanges = exchanges(&read(transcript));
        assert!(!exchanges.is_empty(), "{} has no phrases", transcript.display());
        let options = Options {
            collect_always,
            warnings: Warnings::NONE,
            interactive: true,
            ..Options::default()
        };
        differences(&exchanges, options, |wanted, got| {
            if wanted == "Error" { is_refusal(got) } else { unnumbered(wanted) == unnumbered(got) }
        })
    });
}

fn assert_no_differences(paths: &[PathBuf], replay: impl Fn(&Path) -> Vec<String>) {
    assert!(!paths.is_empty(), "there is nothing to replay");
    let word = env::var("TRANSCRIPT").unwrap_or_default();
    let mut report = String::new();
    for path in paths.iter().filter(|path| path.to_string_lossy().contains(&word)) {
        for difference in replay(path) {
            report += &format!("--- {}\n{difference}\n\n", path.display());
        }
    }
    assert!(report.is_empty(), "some answers differ:\n\n{report}");
}

struct Exchange {
    phrase: String,
    answer: String,
}

fn exchanges(transcript: &str) -> Vec<Exchange> {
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

/// Runs the phrases in a new session and an empty folder, and describes each answer that does not agree.
fn differences(
    exchanges: &[Exchange],
    options: Options,
    agree: fn(&str, &str) -> bool,
) -> Vec<String> {
    // The current folder belongs to the whole process.
    static CURRENT_FOLDER: Mutex<()> = Mutex::new(());
    let _turn = CURRENT_FOLDER.lock().unwrap_or_else(PoisonError::into_inner);
    let folder = tempfile::tempdir().unwrap();
    env::set_current_dir(&folder).unwrap();

    let mut session = Session::new(options, &mut Vec::new()).expect("the session starts");
    let mut differences = Vec::new();
    for Exchange { phrase, answer } in exchanges {
        let mut output = Vec::new();
        session.feed(phrase, &mut output);
        let output = String::from_utf8_lossy(&output);
        let (wanted, got) = (answer.trim_matches('\n'), output.trim_matches('\n'));
        if !agree(wanted, got) {
            differences.push(format!("# {phrase}{wanted}\n--- but miniml printed\n{got}"));
        }
    }
    env::set_current_dir(ROOT).unwrap();
    differences
}

fn is_refusal(answer: &str) -> bool {
    let has_line = |start| answer.lines().any(|line| line.starts_with(start));
    has_line("Error:") && !has_line("val ") && !has_line("- :")
}

/// Drops the numbers in `'_weak1` and `t/2`, which depend on all that came before.
fn unnumbered(answer: &str) -> String {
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
fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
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

fn read(path: &Path) -> String {
    let bytes = fs::read(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    String::from_utf8_lossy(&bytes).into_owned()
}
