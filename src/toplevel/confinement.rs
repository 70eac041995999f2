//! What keeps a stranger's code within bounds: the time limit and the sandbox.
//!
//! Work that runs out of time is stopped by an interrupt. What it says of that is held back, and one
//! error that names the limit is given in its place.

use std::io;
use std::time::{Duration, Instant};

use super::alarm::Alarm;
use super::{Event, Options, Outcome, Session, Sink};
use crate::report::Diagnostic;
use crate::report::figure::Page;
use crate::syntax::Span;

pub struct Clock {
    alarm: Alarm,
    limit: Duration,
    /// A script has the limit once, for all its parts. At the prompt, each phrase has it anew.
    left: Option<Duration>,
}

impl Clock {
    pub fn new(options: &Options) -> io::Result<Option<Clock>> {
        let Some(limit) = options.time_limit else { return Ok(None) };
        let alarm = Alarm::new(options.interrupt.clone())?;
        Ok(Some(Clock { alarm, limit, left: (!options.interactive).then_some(limit) }))
    }

    fn headline(&self) -> String {
        format!("The time limit of {} s was reached", self.limit.as_secs_f64())
    }
}

impl Session {
    /// Says how to end the process if work goes on well past the time limit. The action is given the
    /// error's headline, on another thread.
    pub(crate) fn set_last_resort(&self, action: fn(&str)) {
        if let Some(clock) = &self.clock {
            let headline = clock.headline();
            clock.alarm.set_last_resort(Box::new(move || action(&headline)));
        }
    }

    /// Does some work within the time limit. A script that has used its time up does no more.
    pub(super) fn confined(
        &mut self,
        sink: &mut dyn Sink,
        work: impl FnOnce(&mut Session, &mut dyn Sink) -> Outcome,
    ) -> Outcome {
        // While it is taken, work within this work finds no clock to start again.
        let Some(mut clock) = self.clock.take() else { return work(self, sink) };
        let mut outcome = Outcome::Failed;
        if clock.left != Some(Duration::ZERO) {
            let start = Instant::now();
            clock.alarm.start(clock.left.unwrap_or(clock.limit));
            outcome = work(self, &mut Hushed { sink, alarm: &clock.alarm });
            let has_rung = clock.alarm.stop();
            clock.left = clock.left.map(|left| left.saturating_sub(start.elapsed()));
            if has_rung || clock.left == Some(Duration::ZERO) {
                self.pipeline.machine.state.flush_standard_channels(&mut self.output(sink));
                outcome = self.report(&Diagnostic::error(Span::NOWHERE, clock.headline()), sink);
            }
        }
        self.clock = Some(clock);
        outcome
    }

    pub(crate) fn has_sandbox(&self) -> bool {
        self.options.sandbox
    }

    /// The refusal of something that would reach a file, if there is a sandbox.
    pub(super) fn denial(&self, what: &str, span: Span) -> Option<Diagnostic> {
        self.options.sandbox.then(|| {
            Diagnostic::error(span, format!("The sandbox denies {what}"))
                .with_label(span, "files and folders are out of reach")
        })
    }
}

/// A sink that, once the time is up, no longer hears how the work was cut short.
struct Hushed<'a> {
    sink: &'a mut dyn Sink,
    alarm: &'a Alarm,
}

impl Sink for Hushed<'_> {
    fn emit(&mut self, event: Event<'_>) -> io::Result<()> {
        match event {
            Event::Exception { .. } | Event::Error(_) if self.alarm.has_rung() => Ok(()),
            event => self.sink.emit(event),
        }
    }

    fn read_input(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.sink.read_input(buffer)
    }

    fn explain(&mut self, text: &str) {
        if !self.alarm.has_rung() {
            self.sink.explain(text);
        }
    }

    fn page(&self) -> Page {
        self.sink.page()
    }
}
