//! Replays recorded sessions: OCaml's answers under `tests/transcripts/`, and miniml's own in the manual
//! and under `tests/sessions/`, which go through `--verify`. `UPDATE_EXPECT=1 cargo test` gives those to
//! `--update` instead. `TRANSCRIPT=word cargo test` replays only the paths with that word.
//!
//! In a transcript, a line that starts with `# ` opens a phrase, which runs to the first line that ends in
//! `;;`. The lines up to the next phrase are its answer.

use std::path::{Path, PathBuf};
use std::process::Command;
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

#[test]
fn examples_in_the_manual_are_true() {
    let mut pages = files(&Path::new(ROOT).join("docs"), "md");
    pages.push(Path::new(ROOT).join("README.md"));
    verify(&pages);
}

#[test]
fn messages_and_views_are_as_recorded() {
    verify(&files(&Path::new(ROOT).join("tests/sessions"), "md"));
}

#[test]
fn lessons_are_as_recorded() {
    let lessons = files(&Path::new(ROOT).join("docs/lessons"), "ml");
    assert!(!lessons.is_empty(), "there are no lessons");
    for lesson in lessons.iter().filter(|path| is_selected(path)) {
        let shown: String = in_session(Options::default(), |answer| {
            let play = |phrase: &str| {
                let answer = answer(phrase);
                assert!(answer.lines().count() <= 24, "this does not fit a screen:\n{answer}");
                format!("{phrase}{answer}\n")
            };
            read(lesson).split_inclusive(";;\n").map(play).collect()
        });
        let name = Path::new(lesson.file_name().unwrap()).with_extension("txt");
        let snapshot = Path::new(ROOT).join("tests/snapshots/lessons").join(name);
        expect_test::expect_file![snapshot].assert_eq(&shown);
    }
}

/// Works on copies, since a page's phrases may write files beside it.
fn verify(pages: &[PathBuf]) {
    let folder = tempfile::tempdir().unwrap();
    let copy = |path: &Path| folder.path().join(path.strip_prefix(ROOT).unwrap());
    for path in pages.iter().chain(&files(&Path::new(ROOT).join("docs"), "ml")) {
        fs::create_dir_all(copy(path).parent().unwrap()).unwrap();
        fs::copy(path, copy(path)).unwrap();
    }
    let flag = if env::var_os("UPDATE_EXPECT").is_some() { "--update" } else { "--verify" };
    let mut report = String::new();
    for page in pages.iter().filter(|path| is_selected(path)) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_miniml"));
        command.arg(flag).arg(page.strip_prefix(ROOT).unwrap()).current_dir(&folder);
        let run = command.output().unwrap();
        if !run.status.success() {
            report += &format!("{}: {}\n", page.display(), run.status);
            report += &String::from_utf8_lossy(&[run.stdout, run.stderr].concat());
        }
        if flag == "--update" && read(page) != read(&copy(page)) {
            fs::copy(copy(page), page).unwrap();
        }
    }
    assert!(report.is_empty(), "some pages are not true:\n\n{report}");
}

/// A transcript's answers are OCaml's. So warnings are off, and `Error` stands for any refusal.
fn replay_transcripts(collect_always: bool) {
    let transcripts = files(&Path::new(ROOT).join("tests/transcripts"), "txt");
    assert!(!transcripts.is_empty(), "there is nothing to replay");
    let mut report = String::new();
    for transcript in transcripts.iter().filter(|path| is_selected(path)) {
        let exchanges = exchanges(&read(transcript));
        assert!(!exchanges.is_empty(), "{} has no phrases", transcript.display());
        let options = Options { collect_always, warnings: Warnings::NONE, ..Options::default() };
        in_session(options, |answer| {
            for exchange in &exchanges {
                let (wanted, got) = (exchange.answer.trim_matches('\n'), answer(&exchange.phrase));
                if !if wanted == "Error" {
                    is_refusal(&got)
                } else {
                    unnumbered(wanted) == unnumbered(&got)
                } {
                    let (file, phrase) = (transcript.display(), &exchange.phrase);
                    report += &format!(
                        "--- {file}\n# {phrase}{wanted}\n--- but miniml printed\n{got}\n\n"
                    );
                }
            }
        });
    }
    assert!(report.is_empty(), "some answers differ:\n\n{report}");
}

fn is_selected(path: &Path) -> bool {
    path.to_string_lossy().contains(&env::var("TRANSCRIPT").unwrap_or_default())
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

/// Lends a function that answers phrases, in a new session and an empty folder.
fn in_session<T>(options: Options, work: impl FnOnce(&mut dyn FnMut(&str) -> String) -> T) -> T {
    // The current folder belongs to the whole process.
    static CURRENT_FOLDER: Mutex<()> = Mutex::new(());
    let _turn = CURRENT_FOLDER.lock().unwrap_or_else(PoisonError::into_inner);
    let folder = tempfile::tempdir().unwrap();
    env::set_current_dir(&folder).unwrap();

    let mut session = Session::new(options, &mut Vec::new()).expect("the session starts");
    let result = work(&mut |phrase| {
        let mut output = Vec::new();
        session.feed(phrase, &mut output);
        String::from_utf8_lossy(&output).trim_matches('\n').to_owned()
    });
    env::set_current_dir(ROOT).unwrap();
    result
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
