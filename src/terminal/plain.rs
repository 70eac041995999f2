//! The toplevel on a pipe or a dumb terminal. Editors drive it, so it prompts exactly as `ocaml` does.

use std::io::ErrorKind;

use super::streams::Streams;
use crate::syntax::{Progress, decode_line};
use crate::toplevel::{Outcome, Session, cause};

/// Which lines get a prompt.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Prompts {
    None,
    First,
    All,
}

impl Prompts {
    pub fn at(self, progress: Progress) -> &'static str {
        match (self, progress) {
            (Prompts::First | Prompts::All, Progress::Nothing) => "# ",
            (Prompts::All, Progress::InComment) => "* ",
            (Prompts::All, _) => "  ",
            (Prompts::None | Prompts::First, _) => "",
        }
    }
}

pub fn converse(session: &mut Session, streams: &mut Streams, prompts: Prompts) -> Outcome {
    while streams.failure().is_none() {
        streams.print(prompts.at(session.progress()));
        let mut line = Vec::new();
        match streams.read_line(&mut line) {
            Ok(()) => {}
            Err(error) if error.kind() == ErrorKind::Interrupted => {
                session.discard_input();
                streams.print("Interrupted.\n");
                continue;
            }
            Err(error) => {
                streams.complain(&format!("cannot read the input: {}.", cause(&error)));
                return Outcome::Failed;
            }
        }
        let ended = !line.ends_with(b"\n");
        if ended {
            streams.print("\n");
        }
        if let exit @ Outcome::Exit(_) = session.feed(&decode_line(&line), streams) {
            return exit;
        }
        // On a terminal, Ctrl-D within a phrase ends only that phrase.
        if ended && session.end_input(streams) == Outcome::Done {
            break;
        }
    }
    Outcome::Done
}
