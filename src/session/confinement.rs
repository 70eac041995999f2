//! What keeps a stranger's code within bounds: the limits on time and memory.
//!
//! Work that runs out of either is stopped by an interrupt. What it says of that is held back, and one
//! error that names the limit is given in its place.

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use super::Options;
use super::alarm::Alarm;
use crate::pipeline::{Event, Halt, Sink, Step};
use crate::render::figure::Page;
use crate::runtime::meter::{self, Budget};
use crate::stack::ROOM;

struct Clock {
    alarm: Alarm,
    limit: Duration,
    /// A script has the limit once, for all its parts. At the prompt, each phrase has it anew.
    left: Option<Duration>,
}

impl Clock {
    fn new(options: &Options) -> io::Result<Option<Clock>> {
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

pub struct Confinement {
    clock: Option<Clock>,
    /// For the memory that is not in the ML heap.
    budget: Budget,
    heap_limit: usize,
    interrupt: Arc<AtomicBool>,
}

/// The headline of the error that names the limit which was reached.
pub struct Breach(pub String);

impl Confinement {
    /// `room` is how much more memory may be held outside the ML heap.
    pub fn new(options: &Options, room: usize) -> io::Result<Confinement> {
        Ok(Confinement {
            clock: Clock::new(options)?,
            budget: Budget::from_now(room),
            heap_limit: options.heap_limit,
            interrupt: options.interrupt.clone(),
        })
    }

    pub fn set_last_resort(&self, action: fn(&str)) {
        if let Some(clock) = &self.clock {
            let headline = clock.headline();
            clock.alarm.set_last_resort(Box::new(move || action(&headline)));
        }
    }

    /// Does some work within the limits. A script that has used its time up does no more.
    pub fn run(
        &mut self,
        sink: &mut dyn Sink,
        work: impl FnOnce(&mut dyn Sink) -> Step<()>,
    ) -> Result<Step<()>, Breach> {
        if self.clock.as_ref().is_some_and(Clock::is_spent) {
            return Ok(Err(Halt::Failed));
        }
        let start = self.clock.as_ref().map(Clock::start);
        let hushed = &mut Hushed { sink, clock: self.clock.as_ref() };
        let done = meter::watched(self.budget, &self.interrupt, || work(hushed));
        if let Some((clock, start)) = self.clock.as_mut().zip(start)
            && clock.stop(start)
        {
            return Err(Breach(clock.headline()));
        }
        if meter::has_interrupted() {
            return Err(Breach(format!(
                "The heap limit of {} MiB was reached",
                self.heap_limit >> 20
            )));
        }
        Ok(done)
    }
}

/// Whether the system gives a session room for its stack, its nursery and its first heap.
pub fn has_room_to_start() -> bool {
    meter::address_space(2 * ROOM) >= 2 * ROOM
}

/// For a process that is miniml and nothing else, before its first session.
pub fn prepare_process() {
    meter::prepare_for_start();
    // A panic is our bug, unless it comes of the system's refusing memory, as for a new stack segment.
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if meter::address_space(ROOM) < ROOM {
            meter::system_is_full();
        }
        usual(panic);
    }));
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
