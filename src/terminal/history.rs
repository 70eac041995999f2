//! The history of phrases, kept in the user's data folder.

use std::path::{Path, PathBuf};

use rustyline::error::ReadlineError;
use rustyline::history::{FileHistory, History as _};

use crate::toplevel::cause;

pub const CAPACITY: usize = 2000;

pub struct History {
    /// `None` once saving has failed, so that the user is told only once.
    file: Option<PathBuf>,
}

impl History {
    pub fn load(entries: &mut FileHistory) -> History {
        let file = super::user_folders().map(|folders| folders.data_dir().join("history"));
        if let Some(file) = &file {
            // There is none at the first run, and any other fault shows when it is saved.
            let _ = entries.load(file);
        }
        History { file }
    }

    /// Adds a phrase and saves it. Appending keeps what other toplevels have saved meanwhile.
    pub fn record(&mut self, entries: &mut FileHistory, phrase: &str) -> Result<(), String> {
        let is_new = entries.add(phrase).unwrap_or(false);
        let Some(file) = self.file.as_ref().filter(|_| is_new) else { return Ok(()) };
        let reason = match append(entries, file) {
            Ok(()) => return Ok(()),
            Err(ReadlineError::Io(error)) => cause(&error),
            Err(error) => error.to_string(),
        };
        let warning = format!("the history will not be saved in {}: {reason}.", file.display());
        self.file = None;
        Err(warning)
    }
}

fn append(entries: &mut FileHistory, file: &Path) -> rustyline::Result<()> {
    file.parent().map_or(Ok(()), std::fs::create_dir_all)?;
    entries.append(file)
}
