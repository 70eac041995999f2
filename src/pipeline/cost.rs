//! What a run of the machine costs. Checking, compiling and printing are not counted.

use std::time::Duration;

use cpu_time::ProcessTime;

use super::Pipeline;
use crate::runtime::Machine;

/// The processor time and the words of heap that have been used.
#[derive(Clone, Copy)]
pub struct Cost {
    pub time: Duration,
    pub words: u64,
}

impl Cost {
    fn so_far(machine: &Machine) -> Cost {
        let time = ProcessTime::try_now().map_or(Duration::ZERO, |time| time.as_duration());
        Cost { time, words: machine.heap.words_allocated() }
    }

    fn since(self, start: Cost) -> Cost {
        Cost { time: self.time.saturating_sub(start.time), words: self.words - start.words }
    }
}

/// It is off unless it is wanted, since reading the clock is a call to the system.
#[derive(Default)]
pub struct Stopwatch {
    is_on: bool,
    latest: Option<Cost>,
}

impl Stopwatch {
    pub fn time<T>(&mut self, machine: &mut Machine, run: impl FnOnce(&mut Machine) -> T) -> T {
        let start = self.is_on.then(|| Cost::so_far(machine));
        let result = run(machine);
        self.latest = start.map(|start| Cost::so_far(machine).since(start));
        result
    }
}

impl Pipeline {
    pub fn start_timing(&mut self) {
        self.stopwatch = Stopwatch { is_on: true, latest: None };
    }

    /// The cost of the last run since [`Pipeline::start_timing`], if there was one.
    pub fn stop_timing(&mut self) -> Option<Cost> {
        std::mem::take(&mut self.stopwatch).latest
    }
}
