//! The history of phrases, kept in the user's data folder.
//!
//! The file is in rustyline's format: `#V2`, then an entry a line, with `\n` and `\\` escaped. An entry
//! is added by one write at the end, so neither a kill nor a second toplevel can lose another. Old
//! entries are dropped only at start-up, by replacing the file whole.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use rustyline::history::History as Entries;

use crate::disk::{cause, write_atomically};

pub const CAPACITY: usize = 2000;

const HEADER: &str = "#V2\n";

pub struct History {
    /// `None` in the sandbox; and once saving has failed, so that the user is told only once.
    file: Option<PathBuf>,
}

impl History {
    pub fn load(entries: &mut dyn Entries, sandbox: bool) -> History {
        let file = super::user_folders()
            .filter(|_| !sandbox)
            .map(|folders| folders.data_dir().join("history"));
        // There is none at the first run, and any other fault shows when an entry is saved.
        for line in file.as_deref().and_then(|file| latest(file).ok()).unwrap_or_default() {
            let parts: Vec<String> =
                line.split("\\\\").map(|part| part.replace("\\n", "\n")).collect();
            let _ = entries.add_owned(parts.join("\\"));
        }
        History { file }
    }

    pub fn record(&mut self, entries: &mut dyn Entries, phrase: &str) -> Result<(), String> {
        let is_new = entries.add(phrase).unwrap_or(false);
        let Some(file) = self.file.as_ref().filter(|_| is_new) else { return Ok(()) };
        let Err(error) = append(file, phrase) else { return Ok(()) };
        let warning =
            format!("the history will not be saved in {}: {}.", file.display(), cause(&error));
        self.file = None;
        Err(warning)
    }
}

/// The last lines of the file, which is cut down to them when it has grown to twice as many.
fn latest(file: &Path) -> io::Result<Vec<String>> {
    let turn = take_turn(file);
    let text = String::from_utf8_lossy(&fs::read(file)?).into_owned();
    let all: Vec<&str> = text.strip_prefix(HEADER).unwrap_or(&text).lines().collect();
    let kept = &all[all.len().saturating_sub(CAPACITY)..];
    if turn.is_ok() && all.len() >= 2 * CAPACITY {
        // If this fails, the file only stays long.
        let _ = write_atomically(file, format!("{HEADER}{}\n", kept.join("\n")).as_bytes());
    }
    Ok(kept.iter().map(|&line| line.to_owned()).collect())
}

fn append(file: &Path, phrase: &str) -> io::Result<()> {
    file.parent().map_or(Ok(()), fs::create_dir_all)?;
    // Some network drives have no locks, and appending is safe without one.
    let _turn = take_turn(file);
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let mut file = options.create(true).append(true).open(file)?;
    let header = if file.metadata()?.len() == 0 { HEADER } else { "" };
    let line = phrase.replace('\\', "\\\\").replace('\n', "\\n");
    file.write_all(format!("{header}{line}\n").as_bytes())
}

/// Waits until no other toplevel is at the file. The lock is on a second file, which is never replaced.
fn take_turn(file: &Path) -> io::Result<File> {
    let lock = File::create(file.with_extension("lock"))?;
    lock.lock().map(|()| lock)
}
