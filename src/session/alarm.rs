//! The clock behind the time limit.
//!
//! A thread sleeps until the deadline, and then presses Ctrl-C, as it were, for as long as the work
//! goes on. No handler can catch an interrupt, and whatever starts after one meets the next.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use std::{io, thread};

const BETWEEN_RINGS: Duration = Duration::from_millis(2);
/// How long work may go on after the deadline, before it is taken never to heed an interrupt.
const GRACE: Duration = Duration::from_secs(2);

pub struct Alarm(Arc<Shared>);

struct Shared {
    state: Mutex<State>,
    changed: Condvar,
    has_rung: AtomicBool,
    interrupt: Arc<AtomicBool>,
}

#[derive(Default)]
struct State {
    deadline: Option<Instant>,
    last_resort: Option<Box<dyn FnOnce() + Send>>,
    is_dropped: bool,
}

impl Alarm {
    pub fn new(interrupt: Arc<AtomicBool>) -> io::Result<Alarm> {
        let (state, changed, has_rung) = Default::default();
        let shared = Arc::new(Shared { state, changed, has_rung, interrupt });
        let watched = Arc::clone(&shared);
        thread::Builder::new().stack_size(256 << 10).spawn(move || watched.watch())?;
        Ok(Alarm(shared))
    }

    /// What the alarm's thread does if the work ignores it.
    pub fn set_last_resort(&self, action: Box<dyn FnOnce() + Send>) {
        self.0.lock().last_resort = Some(action);
    }

    pub fn start(&self, time: Duration) {
        self.0.lock().deadline = Instant::now().checked_add(time);
        self.0.changed.notify_one();
    }

    pub fn has_rung(&self) -> bool {
        self.0.has_rung.load(Ordering::SeqCst)
    }

    /// Tells whether it has rung.
    pub fn stop(&self) -> bool {
        self.0.lock().deadline = None;
        self.0.has_rung.swap(false, Ordering::SeqCst)
    }
}

impl Drop for Alarm {
    fn drop(&mut self) {
        self.0.lock().is_dropped = true;
        self.0.changed.notify_one();
    }
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn watch(&self) {
        let mut state = self.lock();
        while !state.is_dropped {
            let now = Instant::now();
            let pause = match state.deadline {
                None => Duration::from_secs(3600),
                Some(deadline) if now < deadline => deadline - now,
                Some(deadline) => {
                    self.has_rung.store(true, Ordering::SeqCst);
                    self.interrupt.store(true, Ordering::SeqCst);
                    if let Some(action) = state.last_resort.take_if(|_| now - deadline > GRACE) {
                        action();
                    }
                    BETWEEN_RINGS
                }
            };
            state =
                self.changed.wait_timeout(state, pause).unwrap_or_else(PoisonError::into_inner).0;
        }
    }
}
