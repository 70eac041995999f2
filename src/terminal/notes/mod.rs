//! `--verify` and `--update`: keeping the transcripts in course notes true.
//!
//! Each page has a session of its own, which runs in the page's folder. So its answers are the same
//! from wherever it is checked.
//!
//! Invariant: a page is rewritten whole or not at all, and every byte outside its stale answers stays.

mod answer;
mod finding;
mod markdown;
mod suspicion;
mod transcript;

use std::path::{self, Path, PathBuf};
use std::{env, fs, io};

use self::finding::{Correction, Finding};
use self::transcript::Reply;
use super::FAILURE;
use super::arguments::Settings;
use super::streams::Streams;
use crate::disk::{cause, write_atomically};
use crate::render::Style;
use crate::session::{Event, Outcome, Session, Sink};
use crate::syntax::{Encoding, Progress};

/// The status when a page is not true.
const DIFFERS: i32 = 1;

/// Gives the worst status of any page.
pub fn check(pages: &[PathBuf], update: bool, settings: &Settings, streams: &mut Streams) -> i32 {
    let status = |path: &PathBuf| {
        check_page(path, update, settings, streams).unwrap_or_else(|fault| {
            streams.complain(&format!("{}: {}.", path.display(), cause(&fault)));
            FAILURE
        })
    };
    pages.iter().map(status).max().unwrap_or(0)
}

fn check_page(
    path: &Path,
    update: bool,
    settings: &Settings,
    streams: &mut Streams,
) -> io::Result<i32> {
    if !path.metadata()?.is_file() {
        return Err(io::Error::other("it is not a file"));
    }
    let bytes = fs::read(path)?;
    let (encoding, mark) = Encoding::of(&bytes);
    let page = encoding.decode(&bytes[mark..]);
    if let Some((before, _)) = page.split_once('\0') {
        let line = before.split('\n').count();
        return Err(io::Error::other(format!("it is not text, since line {line} has a NUL byte")));
    }
    let findings = replay(&page, path, settings, streams)?;

    let is_held = update && findings.iter().any(Finding::forbids_changes);
    let (made, left): (Vec<&Finding>, Vec<&Finding>) =
        findings.iter().partition(|it| update && !is_held && it.correction().is_some());
    let mut report: String = left.iter().map(|finding| finding.describe(path)).collect();
    if is_held {
        report += &format!("Left {} as it was.\n", path.display());
    } else if !made.is_empty() {
        let corrections = made.iter().filter_map(|finding| finding.correction());
        let contents = corrected(&bytes, &page, corrections).ok_or_else(|| {
            io::Error::other("its encoding cannot hold the answers; save it as UTF-8")
        })?;
        if fs::read(path)? != bytes {
            return Err(io::Error::other(
                "it was changed while its phrases ran, so it is left alone",
            ));
        }
        write_atomically(path, &contents)?;
        let plural = if made.len() == 1 { "" } else { "s" };
        report += &format!("Updated {} answer{plural} in {}.\n", made.len(), path.display());
    }
    if !report.is_empty() {
        // The streams keep their own failure.
        let _ = streams.emit(Event::View { text: report.as_bytes() });
    }
    Ok(if is_held || !left.iter().all(|it| it.is_remark()) { DIFFERS } else { 0 })
}

fn replay<'a>(
    page: &'a str,
    path: &Path,
    settings: &Settings,
    streams: &mut Streams,
) -> io::Result<Vec<Finding<'a>>> {
    let home = env::current_dir()?;
    let mut options = settings.options.clone();
    options.include = options.include.iter().map(|folder| home.join(folder)).collect();
    options.include.insert(0, home.clone());
    let unready = || io::Error::other("its session could not start");
    let mut session = super::start(options, streams).ok_or_else(unready)?;
    let file = path::absolute(path)?;
    let mut preludes = settings.preludes.iter();
    let findings = match preludes.all(|it| session.run_prelude(it, streams) == Outcome::Done) {
        true => env::set_current_dir(file.parent().unwrap_or(&home))
            .map(|()| transcript::replay(page, |phrase| answer(&mut session, phrase))),
        false => Err(unready()),
    };
    session.finish(&mut Reply::default());
    env::set_current_dir(home)?;
    findings
}

/// The page goes on after `exit`, so that the rest of it is checked too.
fn answer(session: &mut Session, phrases: &str) -> Reply {
    let mut reply = Reply::default();
    if !matches!(session.feed(phrases, &mut reply), Outcome::Exit(_)) {
        // A cell's last phrase needs no `;;`.
        if session.progress() == Progress::InPhrase {
            session.feed(";;\n", &mut reply);
        }
        session.end_input(&mut reply);
    }
    session.discard_input();
    reply
}

impl Sink for Reply {
    fn emit(&mut self, event: Event<'_>) -> io::Result<()> {
        self.has_failed |= matches!(event, Event::Error(_) | Event::Exception { .. });
        self.printed.extend_from_slice(&event.text(Style { color: false, location: true }));
        Ok(())
    }
}

/// The file with new answers, unless it would then be read as some other text. The rest is copied and
/// not encoded again, so that even stray bytes stay.
fn corrected<'a>(
    file: &[u8],
    page: &str,
    corrections: impl Iterator<Item = &'a Correction<'a>>,
) -> Option<Vec<u8>> {
    let (encoding, mark) = Encoding::of(file);
    let (mut contents, mut rest) = (file[..mark].to_vec(), &file[mark..]);
    let (mut meant, mut done) = (String::new(), 0);
    for Correction { bytes, text, .. } in corrections {
        let (kept, stale) = rest.split_at(encoding.length(rest, &page[done..bytes.start]));
        contents.extend([kept, &encoding.encode(text)?].concat());
        meant.extend([&page[done..bytes.start], text]);
        (rest, done) = (&stale[encoding.length(stale, &page[bytes.clone()])..], bytes.end);
    }
    contents.extend(rest);
    let (encoding, mark) = Encoding::of(&contents);
    (encoding.decode(&contents[mark..]) == meant + &page[done..]).then_some(contents)
}
