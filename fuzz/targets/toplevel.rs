//! A session takes any text: every event is well formed and can be shown, and the session goes on.

#![no_main]

mod mutation;

use std::time::{Duration, Instant};

use miniml::{Engine, Event, Message, Options, Outcome, Page, Session, Sink, Style};

const PHRASE_TIME: Duration = Duration::from_millis(150);
const ENGINES: [Engine; 5] =
    [Engine::Eval, Engine::Step, Engine::Secd, Engine::Cps, Engine::StoreCps];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The length chooses the mode, so that an input is plain source.
    let mode = bytes.len() % 32;
    let options = Options {
        engine: ENGINES.get(mode).copied().unwrap_or_default(),
        untyped: mode == ENGINES.len(),
        collect_always: mode >= 28,
        sandbox: true,
        time_limit: Some(PHRASE_TIME),
        heap_limit: 64 << 20,
        stack_limit: 1 << 20,
        ..Options::default()
    };
    let judge = &mut Judge { color: mode % 2 == 1, errors: 0 };
    let mut session = Session::new(options, judge).expect("the session starts");
    if mode <= ENGINES.len() + 1 {
        session.run_script("fuzz.ml", bytes, judge);
    } else {
        type_in(&String::from_utf8_lossy(bytes), &mut session, judge);
    }
    session.finish(judge);
});

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    let random = &mut fastrand::Rng::with_seed(seed.into());
    let text = str::from_utf8(&data[..size]).ok().filter(|_| random.usize(..8) > 0);
    match text.and_then(|text| mutation::mutate(text, random)) {
        Some(text) if text.len() <= max_size => {
            data[..text.len()].copy_from_slice(text.as_bytes());
            text.len()
        }
        _ => libfuzzer_sys::fuzzer_mutate(data, size, max_size),
    }
});

fn type_in(text: &str, session: &mut Session, judge: &mut Judge) {
    let start = Instant::now();
    for line in text.split_inclusive('\n').take_while(|_| start.elapsed() < 4 * PHRASE_TIME) {
        if let Outcome::Exit(_) = session.feed(line, judge) {
            return;
        }
    }
    session.end_input(judge);
    let errors = judge.errors;
    session.feed("exception Alive;;\n", judge);
    assert_eq!(judge.errors, errors, "the session refuses a sound phrase");
}

struct Judge {
    color: bool,
    errors: usize,
}

impl Sink for Judge {
    fn emit(&mut self, event: Event<'_>) -> std::io::Result<()> {
        let text = event.text(Style { color: self.color, location: true });
        let is_whole = text.is_empty() || text.ends_with(b"\n");
        assert!(is_whole || matches!(event, Event::Output { .. }), "{}", text.escape_ascii());
        if let Event::Error(message) | Event::Warning(message) = event {
            self.errors += usize::from(matches!(event, Event::Error(_)));
            check(message);
        }
        Ok(())
    }

    fn page(&self) -> Page {
        Page { color: self.color, ..Page::default() }
    }
}

fn check(message: Message) {
    assert!(!message.headline().is_empty());
    for place in message.place().into_iter().chain(message.suspects()) {
        assert!(place.start <= place.end, "{place:?}");
    }
    for (sentence, edits) in message.fixes() {
        let mut spans: Vec<_> = edits.iter().map(|(place, _)| (place.start, place.end)).collect();
        spans.sort();
        assert!(!spans.is_empty() && spans.iter().all(|(start, end)| start <= end), "{sentence}");
        assert!(spans.is_sorted_by(|a, b| a.1 <= b.0), "edits overlap: {sentence} {edits:?}");
    }
}
