//! Where in the user's code an uncaught exception came from.
//!
//! A call in tail position leaves no frame, so the place is that of the innermost call that still waited.

use crate::compile::origin::{self, Site, Source};
use crate::runtime::{Machine, Predefined, Value};
use crate::syntax::{Origin, Sources, Span};

/// The most characters of source that are quoted.
const QUOTED: usize = 60;

/// A line to follow OCaml's, unless it would only repeat the phrase.
pub fn explain(exception: Value, machine: &Machine, sources: &Sources) -> Option<String> {
    let mut sites = origin::backtrace(machine);
    sites.retain(|site| !matches!(sources.origin(site.span.source), Origin::Library(_)));
    let overflow = exception == machine.identity(Predefined::StackOverflow);
    let deepest = sites.iter().rev().max_by_key(|site| site.frames).filter(|it| it.frames > 1);
    if let (true, Some(site)) = (overflow, deepest) {
        let function = function_around(site).map_or(String::new(), |name| format!(" in {name},"));
        let place = describe(site.span, sources);
        return Some(format!("The recursion is{function} at {place}.\n"));
    }
    let site = sites.first()?;
    if sources.text(site.span.source).trim().trim_end_matches([';', ' '])
        == sources.slice(site.span)
    {
        return None;
    }
    let within = function_around(site).map_or(String::new(), |name| format!(", in {name}"));
    Some(format!("It came from {}{within}.\n", describe(site.span, sources)))
}

/// Code that was inlined is not part of the function that runs it.
fn function_around(Site { source, span, .. }: &Site) -> Option<String> {
    let Source::Function(function, Some(name)) = source else { return None };
    let whole = function.span;
    (whole.source == span.source && (whole.start..whole.end).contains(&span.start))
        .then(|| format!("`{name}`"))
}

fn describe(span: Span, sources: &Sources) -> String {
    let text = sources.slice(span);
    let start: String = text.lines().next().unwrap_or_default().chars().take(QUOTED).collect();
    let more = if start.len() < text.len() { " …" } else { "" };
    let line = sources.position(span).line;
    match sources.origin(span.source) {
        Origin::File(name) => format!("`{start}{more}` on line {line} of {name}"),
        _ if line > 1 => format!("`{start}{more}` on line {line}"),
        _ => format!("`{start}{more}`"),
    }
}
