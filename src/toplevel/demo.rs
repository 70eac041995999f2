//! `#demo`: a lecture's file, cut into the phrases that the prompt is to offer one by one.
//!
//! The lessons of `docs/lessons/` are built in, so they play in any folder. A file of the same name
//! comes first.

use std::collections::VecDeque;
use std::path::Path;

use super::{Outcome, Session, Sink, files};
use crate::report::Diagnostic;
use crate::syntax::ast::Phrase;
use crate::syntax::{self, Kind, Lexer, Origin, Sources, Span, Splitter};

/// Each lesson's name and text. The text opens with a comment, whose first line is the title.
const LESSONS: &[(&str, &str)] = &[
    ("closures", include_str!("../../docs/lessons/1-closures.ml")),
    ("polymorphism", include_str!("../../docs/lessons/2-polymorphism.ml")),
    ("unification", include_str!("../../docs/lessons/3-unification.ml")),
    ("safety", include_str!("../../docs/lessons/4-safety.ml")),
    ("machines", include_str!("../../docs/lessons/5-machines.ml")),
];

/// The cues that are still to come.
pub type Demo = VecDeque<Cue>;

pub struct Cue {
    /// The comments before the phrase, as they were written.
    commentary: String,
    /// With its `;;`. It is empty if the commentary ends the file.
    phrase: String,
}

impl Session {
    pub(super) fn list_lessons(&mut self, sink: &mut dyn Sink) -> Outcome {
        let mut list = String::new();
        for (name, text) in LESSONS {
            let title = text.lines().next().unwrap_or_default().trim_start_matches("(* ");
            list += &format!("{name:14}{title}\n");
        }
        self.tell(list + "Play one with #demo \"closures\";;", sink)
    }

    /// Gives up any demo that was under way.
    pub(super) fn start_demo(&mut self, name: &str, span: Span, sink: &mut dyn Sink) -> Outcome {
        if !self.options.interactive {
            let error = Diagnostic::error(span, "A script has no prompt for #demo to use");
            return self.report(&error.with_note("#use runs a file without stopping."), sink);
        }
        let path = self.find(Path::new(name));
        let source = match LESSONS.iter().find(|(lesson, _)| *lesson == name) {
            Some((_, text)) if !path.is_file() => {
                files::add_source(&mut self.sources, name, text.as_bytes(), span)
            }
            _ => files::read_source(&mut self.sources, &path, span),
        };
        match source {
            Ok(source) => {
                self.demo =
                    cues(&self.sources.literals(source).portable(self.sources.text(source)));
                Outcome::Done
            }
            Err(error) => self.report(&error, sink),
        }
    }

    /// The phrase to offer, which stays the next until it is taken off. Its commentary is shown only once.
    pub(crate) fn next_cue(&mut self, mut show: impl FnMut(&str)) -> Option<String> {
        loop {
            let Cue { commentary, phrase } = self.demo.front_mut()?;
            if !commentary.is_empty() {
                show(&std::mem::take(commentary));
            }
            if !phrase.is_empty() {
                return Some(phrase.clone());
            }
            self.demo.pop_front();
        }
    }

    pub(crate) fn demo(&mut self) -> &mut Demo {
        &mut self.demo
    }
}

fn cues(text: &str) -> Demo {
    let mut splitter = Splitter::default();
    splitter.push(text);
    let (mut pieces, mut done) = (Vec::new(), 0);
    while let Some(phrase) = splitter.next_phrase() {
        pieces.extend(definitions(&text[done..done + phrase.len()]));
        done += phrase.len();
    }
    pieces.extend(definitions(&text[done..]));
    pieces.into_iter().map(cue).filter(|it| it.phrase.len() + it.commentary.len() > 0).collect()
}

/// A file need not put `;;` between definitions. What does not parse stays whole, since a lecture
/// may show a syntax error on purpose.
fn definitions(text: &str) -> Vec<&str> {
    let mut sources = Sources::default();
    let source = sources.add(Origin::Toplevel, text);
    let phrases = syntax::parse_script(&sources, source).unwrap_or_default();
    let mut cuts = vec![0];
    cuts.extend(phrases.iter().filter_map(|phrase| match phrase {
        Phrase::Items(items) => Some(items.last()?.span.end as usize),
        Phrase::Directive(_) | Phrase::View(_) => None,
    }));
    cuts.push(text.len());
    cuts.windows(2).map(|cut| &text[cut[0]..cut[1]]).collect()
}

fn cue(text: &str) -> Cue {
    let mut tokens = Lexer::new(text).filter(|token| token.kind != Kind::SemiSemi).peekable();
    let mut comments = std::iter::from_fn(|| tokens.next_if(|token| token.kind == Kind::Comment))
        .map(|token| token.start as usize..token.end as usize);
    let commentary = comments
        .next()
        .map_or("", |first| &text[first.start..comments.last().map_or(first.end, |last| last.end)]);
    let code = tokens.next().map_or("", |first| text[first.start as usize..].trim_end());
    let end = if code.is_empty() || code.ends_with(";;") { "" } else { ";;" };
    Cue { commentary: commentary.to_owned(), phrase: format!("{code}{end}") }
}
