//! Replays recorded sessions: OCaml's answers under `tests/transcripts/`, and miniml's own in the manual
//! and under `tests/sessions/`, which go through `--verify`. `UPDATE_EXPECT=1 cargo test` gives those to
//! `--update` instead. `TRANSCRIPT=word cargo test` replays only the paths with that word.

mod transcript;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Mutex, PoisonError};
use std::{env, fs};

use miniml::{Options, Session, Warnings};
use transcript::{UNSUPPORTED, exchanges, files, read, unnumbered};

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
    verify(&selected(manual()));
}

#[test]
fn messages_and_views_are_as_recorded() {
    verify(&selected(sessions()));
}

#[test]
fn lessons_are_as_recorded() {
    for lesson in &selected(lessons()) {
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

#[test]
fn a_missing_feature_is_not_a_refusal() {
    in_session(Options::default(), |answer| {
        assert!(is_refusal(&answer("1 + true;;\n")));
        assert!(!is_refusal(&answer("1 + [%nothing];;\n")));
    });
}

#[test]
fn a_filter_that_matches_nothing_fails() {
    let mut command = Command::new(env::current_exe().unwrap());
    let run = command.arg("lessons_are").env("TRANSCRIPT", "no such file").output().unwrap();
    assert!(!run.status.success());
    assert!(
        String::from_utf8_lossy(&[run.stdout, run.stderr].concat()).contains("matches no file")
    );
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
    for page in pages {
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
    let mut report = String::new();
    for transcript in &selected(transcripts()) {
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

fn transcripts() -> Vec<PathBuf> {
    files(&Path::new(ROOT).join("tests/transcripts"), "txt")
}

fn sessions() -> Vec<PathBuf> {
    files(&Path::new(ROOT).join("tests/sessions"), "md")
}

fn lessons() -> Vec<PathBuf> {
    files(&Path::new(ROOT).join("docs/lessons"), "ml")
}

fn manual() -> Vec<PathBuf> {
    [files(&Path::new(ROOT).join("docs"), "md"), vec![Path::new(ROOT).join("README.md")]].concat()
}

/// The paths that `TRANSCRIPT` asks for. It may leave one test nothing to do, but not all of them.
fn selected(mut paths: Vec<PathBuf>) -> Vec<PathBuf> {
    assert!(!paths.is_empty(), "there is nothing to replay");
    let word = env::var("TRANSCRIPT").unwrap_or_default();
    let matches =
        |path: &PathBuf| path.strip_prefix(ROOT).unwrap().to_string_lossy().contains(&word);
    let all = [transcripts(), sessions(), lessons(), manual()].concat();
    assert!(all.iter().any(matches), "TRANSCRIPT={word} matches no file");
    paths.retain(matches);
    paths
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

/// Lacking a feature is no verdict on a program that uses it.
fn is_refusal(answer: &str) -> bool {
    let has_line = |start| answer.lines().any(|line| line.starts_with(start));
    has_line("Error:") && !["val ", "- :", UNSUPPORTED].into_iter().any(has_line)
}
