//! What a view is given, and how its figure reaches the reader.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::Settings;
use crate::disk::{cause, write_atomically};
use crate::pipeline::{Event, Halt, Output, Pipeline, Step};
use crate::render::{Diagnostic, figure};
use crate::theory::figure::{Ending, Figure};

const LONGEST_TERM: usize = 200;

pub struct Context<'a> {
    pub pipeline: &'a mut Pipeline,
    pub output: Output<'a>,
    pub settings: &'a Settings,
    pub interrupt: &'a Arc<AtomicBool>,
}

impl Context<'_> {
    pub fn refuse(&mut self, error: &Diagnostic) -> Halt {
        self.pipeline.refuse(error, &mut self.output)
    }

    /// How many characters of a term a judgement shows.
    pub fn longest_term(&self) -> usize {
        if self.settings.is_written() { usize::MAX / 2 } else { LONGEST_TERM }
    }

    /// Answers Ctrl-C.
    pub fn interrupted(&mut self) -> Halt {
        self.pipeline.interrupted(&mut self.output)
    }

    /// Does `work`, then takes back what it did to weak variables.
    pub fn tentatively<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let trial = self.pipeline.statics().typer.begin_trial();
        let result = work(self);
        self.pipeline.statics().typer.end_trial(trial);
        result
    }

    /// Draws a figure, or writes it where `~out` says, and then gives its last line or its error.
    pub fn present(&mut self, figure: &Figure) -> Step<()> {
        self.present_with(figure, None)
    }

    /// As [`Context::present`]. A figure that ends in a refusal may have a fuller `error` for it.
    /// After Ctrl-C nothing is shown, and the interrupt is left for the session to answer.
    pub fn present_with(&mut self, figure: &Figure, error: Option<Diagnostic>) -> Step<()> {
        let (settings, page) = (self.settings, self.output.page());
        let draw = || match &settings.out {
            Some(out) if settings.is_written() => {
                figure::export(figure, &settings.header, out.format)
            }
            Some(out) if settings.has("bare") => figure::export_bare(&figure.blocks, out.format),
            Some(out) => figure::export(
                figure,
                &format!("{} {}", settings.header, settings.subject.0),
                out.format,
            ),
            None => figure::text(&figure.blocks, page),
        };
        let Some(mut text) = figure::unless_interrupted(self.interrupt, draw) else {
            return Ok(());
        };
        if let Some(out) = &settings.out
            && let Err(error) = write_atomically(&out.path, std::mem::take(&mut text).as_bytes())
        {
            let headline = format!("Cannot write {}: {}", out.path.display(), cause(&error));
            return Err(self.refuse(&Diagnostic::error(out.span, headline)));
        }
        if let Ending::Conclusion(line) = &figure.ending {
            text = text + line + "\n";
        }
        if !text.is_empty() {
            self.output.emit(Event::View { text: text.as_bytes() });
        }
        match &figure.ending {
            Ending::Conclusion(_) => Ok(()),
            Ending::Refusal { span, headline, label } => {
                let plain = || Diagnostic::error(*span, headline).with_label(*span, label);
                Err(self.refuse(&error.unwrap_or_else(plain)))
            }
        }
    }
}
