//! `#time`: what running a phrase costs. Checking, compiling and printing are not counted.

use std::time::Duration;

use cpu_time::ProcessTime;

use super::journal::Text;
use super::{Outcome, Session, Sink};
use crate::runtime::Machine;
use crate::syntax::ast::Item;

/// The processor time and the words of heap that have been used.
#[derive(Clone, Copy)]
pub struct Cost {
    time: Duration,
    words: u64,
}

impl Cost {
    pub fn so_far(machine: &Machine) -> Cost {
        let time = ProcessTime::try_now().map_or(Duration::ZERO, |time| time.as_duration());
        Cost { time, words: machine.heap.words_allocated() }
    }

    pub fn since(self, start: Cost) -> Cost {
        Cost { time: self.time.saturating_sub(start.time), words: self.words - start.words }
    }
}

impl Session {
    pub(super) fn time(&mut self, item: &Item, sink: &mut dyn Sink) -> Outcome {
        (self.pipeline.last_run, self.pipeline.is_timed) = (None, true);
        let outcome = self.run_items(std::slice::from_ref(item), Text::Written(item.span), sink);
        self.pipeline.is_timed = false;
        if let Some(Cost { time, words }) = self.pipeline.last_run {
            let seconds = time.as_secs_f64();
            let time = match seconds < 1.0 {
                true => format!("{:.3} ms", seconds * 1e3),
                false => format!("{seconds:.3} s"),
            };
            self.tell(format!("Time: {time}; allocated: {words} words ({}).", size(words)), sink);
        }
        outcome
    }
}

/// A line of an answer without the time in it, which is never the same twice.
pub fn timeless(line: &str) -> &str {
    let cost = line.strip_prefix("Time: ").and_then(|rest| rest.find("; allocated: "));
    cost.map_or(line, |at| &line["Time: ".len() + at..])
}

fn size(words: u64) -> String {
    let bytes = words * 8;
    let unit =
        [("GiB", 30), ("MiB", 20), ("KiB", 10)].into_iter().find(|(_, bits)| bytes >> bits > 0);
    unit.map_or(format!("{bytes} bytes"), |(name, bits)| {
        format!("{:.1} {name}", bytes as f64 / f64::from(1 << bits))
    })
}
