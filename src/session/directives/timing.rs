//! `#time`: what running a phrase costs.

use crate::pipeline::{Cost, Step};
use crate::session::context::Context;
use crate::session::journal::Text;
use crate::session::phrase::{self, Input};
use crate::syntax::ast::{Item, Phrase};

pub fn time(cx: &mut Context, item: &Item) -> Step<()> {
    let input = Input::Parsed(Phrase::Items(vec![item.clone()]), Text::Written(item.span));
    cx.pipeline.start_timing();
    let done = phrase::run(cx, input);
    if let Some(Cost { time, words }) = cx.pipeline.stop_timing() {
        let seconds = time.as_secs_f64();
        let time = match seconds < 1.0 {
            true => format!("{:.3} ms", seconds * 1e3),
            false => format!("{seconds:.3} s"),
        };
        cx.output.tell(format!("Time: {time}; allocated: {words} words ({}).", size(words)));
    }
    done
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
