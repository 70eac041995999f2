//! The toplevel on a pipe or a dumb terminal. Editors drive it, so it prompts exactly as `ocaml` does.

use std::io::ErrorKind;

use super::streams::Streams;
use crate::disk::cause;
use crate::session::{Outcome, Session};
use crate::syntax::{Progress, decode_line};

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
        let offer = offer(session, streams);
        if offer.is_none() {
            streams.print(prompts.at(session.progress()));
        }
        let mut line = Vec::new();
        match streams.read_line(&mut line) {
            Ok(()) => {}
            Err(error) if error.kind() == ErrorKind::Interrupted => {
                session.discard_input();
                session.demo().clear();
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
        let text = match offer {
            Some(phrase) if !ended && line.trim_ascii().is_empty() => {
                session.demo().pop_front();
                phrase + "\n"
            }
            _ => decode_line(&line),
        };
        if let exit @ Outcome::Exit(_) = session.feed(&text, streams) {
            return exit;
        }
        // On a terminal, Ctrl-D within a phrase ends only that phrase.
        if ended && session.end_input(streams) == Outcome::Done {
            break;
        }
    }
    Outcome::Done
}

/// Shows the demo's next phrase, which an empty line will run. Any other line is typed in between.
fn offer(session: &mut Session, streams: &mut Streams) -> Option<String> {
    if session.progress() != Progress::Nothing {
        return None;
    }
    let phrase = session.next_cue(|commentary| streams.print(&format!("\n{commentary}\n")))?;
    streams.print(&format!("# {}\n", phrase.replace('\n', "\n  ")));
    Some(phrase)
}
