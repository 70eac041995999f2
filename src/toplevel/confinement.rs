//! What keeps a stranger's code within bounds: the limits on time and memory, and the sandbox.
//!
//! Work that runs out of either is stopped by an interrupt. What it says of that is held back, and one
//! error that names the limit is given in its place.

use std::io;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::alarm::Alarm;
use super::{Event, Options, Outcome, Session, Sink};
use crate::report::Diagnostic;
use crate::report::figure::Page;
use crate::runtime::meter;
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

    fn is_spent(&self) -> bool {
        self.left == Some(Duration::ZERO)
    }

    fn start(&self) -> Instant {
        let now = Instant::now();
        self.alarm.start(self.left.unwrap_or(self.limit));
        now
    }

    /// Tells whether the time ran out.
    fn stop(&mut self, start: Instant) -> bool {
        let has_rung = self.alarm.stop();
        self.left = self.left.map(|left| left.saturating_sub(start.elapsed()));
        has_rung || self.is_spent()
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

    /// Does some work within the limits. A script that has used its time up does no more.
    pub(super) fn confined(
        &mut self,
        sink: &mut dyn Sink,
        work: impl FnOnce(&mut Session, &mut dyn Sink) -> Outcome,
    ) -> Outcome {
        if self.is_confined {
            return work(self, sink);
        }
        if self.clock.as_ref().is_some_and(Clock::is_spent) {
            return Outcome::Failed;
        }
        let (mut clock, interrupt) = (self.clock.take(), self.interrupt.clone());
        let start = clock.as_ref().map(Clock::start);
        let hushed = &mut Hushed { sink, clock: clock.as_ref() };
        self.is_confined = true;
        let outcome = meter::watched(self.budget, &interrupt, || work(self, hushed));
        self.is_confined = false;
        let is_late = clock.as_mut().zip(start).is_some_and(|(clock, start)| clock.stop(start));
        self.clock = clock;
        let headline = match &self.clock {
            Some(clock) if is_late => clock.headline(),
            _ if meter::has_interrupted() => {
                format!("The heap limit of {} MiB was reached", self.options.heap_limit >> 20)
            }
            _ => return outcome,
        };
        interrupt.store(false, Ordering::Relaxed);
        self.pipeline.machine.state.flush_standard_channels(&mut self.output(sink));
        self.report(&Diagnostic::error(Span::NOWHERE, headline), sink)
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

/// A sink that, once a limit is reached, no longer hears how the work was cut short.
struct Hushed<'a> {
    sink: &'a mut dyn Sink,
    clock: Option<&'a Clock>,
}

impl Hushed<'_> {
    fn is_stopped(&self) -> bool {
        meter::has_interrupted() || self.clock.is_some_and(|clock| clock.alarm.has_rung())
    }
}

impl Sink for Hushed<'_> {
    fn emit(&mut self, event: Event<'_>) -> io::Result<()> {
        match event {
            Event::Exception { .. } | Event::Error(_) if self.is_stopped() => Ok(()),
            event => self.sink.emit(event),
        }
    }

    fn read_input(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.sink.read_input(buffer)
    }

    fn hand_over(&mut self, work: &mut dyn FnMut()) {
        self.sink.hand_over(work);
    }

    fn explain(&mut self, text: &str) {
        if !self.is_stopped() {
            self.sink.explain(text);
        }
    }

    fn page(&self) -> Page {
        self.sink.page()
    }
}
