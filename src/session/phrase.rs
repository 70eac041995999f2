//! A phrase's way: parse, check, compile, run, answer.
//!
//! Invariant: the environments that come out are adopted together, and only after the run. So a name
//! that has a type always has a value.

use super::context::Context;
use super::directives;
use super::journal::Text;
use crate::diagnose;
use crate::pipeline::{Environments, Halt, Step};
use crate::syntax::ast::Phrase;
use crate::syntax::{self, SourceId, Span, SyntaxError};

pub enum Input {
    /// From the prompt.
    Typed(SourceId),
    /// From a file, which is parsed whole so that a syntax error anywhere runs nothing.
    Parsed(Phrase, Text),
}

pub fn run(cx: &mut Context, input: Input) -> Step<()> {
    let (phrase, text) = match input {
        Input::Typed(source) => parse(cx, source)?,
        Input::Parsed(phrase, text) => (phrase, text),
    };
    let items = match &phrase {
        Phrase::Items(items) if items.is_empty() => return Ok(()),
        Phrase::Items(items) => items,
        Phrase::Directive(directive) => return directives::run(cx, directive, text),
        Phrase::View(view) => return directives::run_view(cx, view),
    };
    let Context { pipeline, engine, journal, output, .. } = cx;
    let before = pipeline.checkpoint(journal.is_between_steps());
    if let Some(engine) = engine {
        journal.record(text, items, engine.execute(items, pipeline, output)?, before);
        return Ok(());
    }

    let (checked, types) = pipeline.check(items, &before.types, output)?;
    let values = pipeline.link(&checked.code.needs, output)?;
    let (bytecode, values) = pipeline.compile(&checked.code.items, &values);
    let value = pipeline.run(bytecode, output)?;
    pipeline.adopt(Environments { types, values });
    pipeline.answer(value, &checked.answer, &before.types, output);

    journal.record(text, items, checked.answer.defined(), before);
    Ok(())
}

/// As [`run`]. Work that Ctrl-C only cuts short, such as printing a value, is answered here.
pub fn run_heeding_interrupt(cx: &mut Context, input: Input) -> Step<()> {
    let done = run(cx, input);
    match cx.pipeline.take_interrupt() {
        true if done.is_ok() => Err(cx.pipeline.interrupted(&mut cx.output)),
        _ => done,
    }
}

fn parse(cx: &mut Context, source: SourceId) -> Step<(Phrase, Text)> {
    let parsed = syntax::parse_phrase(cx.pipeline.sources(), source);
    let phrase = parsed.map_err(|error| refuse(cx, &error))?;
    let end = phrase.last_span().map_or(0, |last| last.end);
    Ok((phrase, Text::Written(Span { source, start: 0, end })))
}

pub fn refuse(cx: &mut Context, error: &SyntaxError) -> Halt {
    // The subject of a misspelt view is read by the wrong grammar, which is not the mistake.
    let misspelt = syntax::directive_around(cx.pipeline.sources(), error.span)
        .and_then(|name| directives::misspelt(&name));
    let report =
        misspelt.unwrap_or_else(|| diagnose::syntax_error(error, &mut cx.pipeline.statics()));
    cx.refuse(&report)
}
