//! `--verify` and `--update`: keeping the transcripts in course notes true.
//!
//! Each page has a session of its own, which runs in the page's folder. So its answers are the same
//! from wherever it is checked.

use std::fmt::Write;
use std::path::{self, Path, PathBuf};
use std::{env, fs, io};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::FAILURE;
use super::arguments::Settings;
use super::streams::Streams;
use super::transcript::{self, Correction, Finding};
use crate::report::Style;
use crate::toplevel::{Event, Outcome, Session, Sink, cause, write_atomically};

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
    let plain = if str::from_utf8(&bytes).is_ok() { UTF_8 } else { WINDOWS_1252 };
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or((plain, 0));
    let page = (encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]))
        .filter(|page| !page.contains('\0'))
        .ok_or_else(|| io::Error::other("it is not text"))?;
    let findings = replay(&page, path, settings, streams)?;

    let corrections: Vec<&Correction> = findings.iter().flat_map(|it| &it.correction).collect();
    let left: Vec<&Finding> =
        findings.iter().filter(|it| !update || it.correction.is_none()).collect();
    let mut report: String = left.iter().map(|finding| describe(finding, path)).collect();
    if update && !corrections.is_empty() {
        let contents =
            [&bytes[..mark], &encode(&corrected(&page, &corrections), encoding)?].concat();
        if fs::read(path)? != bytes {
            return Err(io::Error::other(
                "it was changed while its phrases ran, so it is left alone",
            ));
        }
        write_atomically(path, &contents)?;
        let plural = if corrections.len() == 1 { "" } else { "s" };
        let _ =
            writeln!(report, "Updated {} answer{plural} in {}.", corrections.len(), path.display());
    }
    if !report.is_empty() {
        // The streams keep their own failure.
        let _ = streams.emit(Event::View { text: report.as_bytes() });
    }
    Ok(if left.is_empty() { 0 } else { DIFFERS })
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
    session.finish(&mut Screen::default());
    env::set_current_dir(home)?;
    findings
}

/// The page goes on after `exit`, so that the rest of it is checked too.
fn answer(session: &mut Session, phrase: &str) -> String {
    let mut screen = Screen::default();
    session.feed(phrase, &mut screen);
    session.discard_input();
    String::from_utf8_lossy(&screen.0).into_owned()
}

/// Both streams as one, as a plain terminal shows them.
#[derive(Default)]
struct Screen(Vec<u8>);

impl Sink for Screen {
    fn emit(&mut self, event: Event<'_>) -> io::Result<()> {
        self.0.extend_from_slice(&event.text(Style { color: false, location: true }));
        Ok(())
    }
}

fn describe(Finding { line, phrase, correction }: &Finding, path: &Path) -> String {
    let place = format!("File \"{}\", line {line}", path.display());
    let Some(Correction { written, actual, .. }) = correction else {
        return format!(
            "{place}: this phrase has no ;; to end it, so it was not run.\n  {phrase}\n"
        );
    };
    let same = |(old, new): &(&&str, &String)| old.trim_end() == *new;
    let head = written.iter().zip(actual).take_while(same).count();
    let (written, actual) = (&written[head..], &actual[head..]);
    let tail = written.iter().rev().zip(actual.iter().rev()).take_while(same).count();
    let mut text = format!("{place}: the page (<) and miniml (>) differ.\n  {phrase}\n");
    text += if head > 0 { "  …\n" } else { "" };
    text.extend(written[..written.len() - tail].iter().map(|line| format!("< {line}\n")));
    text.extend(actual[..actual.len() - tail].iter().map(|line| format!("> {line}\n")));
    text
}

fn corrected(page: &str, corrections: &[&Correction]) -> String {
    let (mut result, mut copied) = (String::new(), 0);
    for Correction { bytes, text, .. } in corrections {
        result.extend([&page[copied..bytes.start], text]);
        copied = bytes.end;
    }
    result + &page[copied..]
}

fn encode(text: &str, encoding: &'static Encoding) -> io::Result<Vec<u8>> {
    // `encoding_rs` reads UTF-16, but does not write it.
    if encoding == UTF_16LE || encoding == UTF_16BE {
        let order = if encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
        return Ok(text.encode_utf16().flat_map(order).collect());
    }
    match encoding.encode(text) {
        (bytes, _, false) => Ok(bytes.into_owned()),
        _ => Err(io::Error::other("its encoding cannot hold the answers; save it as UTF-8")),
    }
}
