//! Running many phrases in a row: a file, a script, or the preludes that a session starts with.

use std::path::Path;

use super::context::Context;
use super::files::{Reach, read_source};
use super::journal::{Journal, Text};
use super::phrase::{self, Input};
use crate::diagnose::wording;
use crate::disk::identity;
use crate::pipeline::{Halt, Step, Warnings};
use crate::render::Diagnostic;
use crate::syntax::ast::{Item, ItemKind, ModuleExpr, ModuleExprKind, Phrase, Word};
use crate::syntax::{self, Origin, SourceId, Span};
use crate::views::{Interpreter, judge_file};

const PRELUDE: &str = include_str!("../../prelude.ml");

/// Brings a new pipeline to where the options ask for.
pub fn start(cx: &mut Context) -> Step<()> {
    let options = cx.options;
    (cx.output.warnings, cx.files.include) = (Warnings::NONE, options.include.clone());
    let run_text = |cx: &mut Context, origin: Origin, text: String| {
        let source = cx.pipeline.sources_mut().add(origin, text);
        cx.silently(|cx| run_source(cx, source))
    };
    if options.prelude {
        run_text(cx, Origin::Library("prelude.ml".into()), PRELUDE.into())?;
        cx.pipeline.standardize();
    }
    for name in &options.open {
        run_text(cx, Origin::File("command line".into()), format!("open {name}"))?;
    }
    cx.journal.settle();
    cx.output.warnings = options.warnings;
    *cx.engine = Interpreter::new(options.engine, options.emit, options.untyped);
    Ok(())
}

/// Ends the program and starts another, so that the state of the library and the preludes is new too.
pub fn reset(cx: &mut Context) -> Step<()> {
    if cx.engine.is_some() {
        return Err(
            cx.refuse(&Diagnostic::error(Span::NOWHERE, "#reset works only on the engine vm"))
        );
    }
    // What goes wrong as the old program ends has been reported, and does not stop the new one.
    let _ = cx.pipeline.finish(&mut cx.output.quiet());
    cx.pipeline.restart(cx.options.setup(), &mut cx.output.quiet());
    *cx.journal = Journal::default();
    let loading = std::mem::take(&mut cx.files.loading);
    let mut done = start(cx);
    for prelude in std::mem::take(&mut cx.files.preludes) {
        done = done.and(run_prelude(cx, &prelude));
    }
    cx.files.loading = loading;
    if cx.output.answers {
        cx.output.tell("The session starts afresh.");
    }
    done
}

/// Gives no answers. An engine that takes whole programs runs this one once it has been read.
pub fn run_script(cx: &mut Context, read: impl FnOnce(&mut Context) -> Step<()>) -> Step<()> {
    cx.silently(|cx| {
        let reading = read(cx);
        match cx.engine {
            Some(engine) => engine.end_script(reading, cx.pipeline, &mut cx.output),
            None => reading,
        }
    })
}

/// An engine that takes whole programs would keep none of the definitions, so it sits this out.
pub fn run_prelude(cx: &mut Context, path: &Path) -> Step<()> {
    let resting = cx.engine.take_if(|engine| engine.takes_whole_programs());
    let done = run_script(cx, |cx| load(cx, path, Span::NOWHERE));
    if resting.is_some() {
        *cx.engine = resting;
    }
    cx.files.preludes.push(identity(path));
    cx.journal.settle();
    done
}

/// Runs a file's phrases. `request` is the directive that asked for it, if any.
pub fn load(cx: &mut Context, path: &Path, request: Span) -> Step<()> {
    if cx.files.loading.iter().any(|open| identity(open) == identity(path)) {
        let error = Diagnostic::error(request, format!("The file {} uses itself", path.display()));
        return Err(cx.refuse(&error.with_label(request, "it is already being loaded")));
    }
    let source = read(cx, path, request)?;
    cx.files.loading.push(path.into());
    let done = run_source(cx, source);
    cx.files.loading.pop();
    cx.journal.read(path, done.is_ok());
    done
}

/// Defines a module that holds a file's items, and is named after it. Its directives are skipped.
pub fn load_module(cx: &mut Context, path: &Path, request: Span) -> Step<()> {
    let source = read(cx, path, request)?;
    let phrases = syntax::parse_script(cx.pipeline.sources(), source)
        .map_err(|error| cx.refuse(&wording::syntax_error(&error, cx.pipeline.sources())))?;
    let items_of = |phrase| if let Phrase::Items(items) = phrase { items } else { Vec::new() };
    let items: Vec<Item> = phrases.into_iter().flat_map(items_of).collect();
    let mut name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    name.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
    let sources = cx.pipeline.sources();
    let portable = |span: Span| sources.literals(span.source).portable(sources.slice(span));
    let written: String = items.iter().map(|item| portable(item.span) + ";;\n").collect();
    let is_name = name.starts_with(char::is_uppercase) && syntax::spellings(&name).count() == 1;
    let text = format!("module {} = struct\n{written}end", if is_name { &name } else { "_" });
    cx.journal.read(path, false);
    let body = ModuleExpr { kind: ModuleExprKind::Structure(items), span: request };
    let kind = ItemKind::Module(Word { name: name.into(), span: request }, body);
    let phrase = Phrase::Items(vec![Item { kind, span: request }]);
    phrase::run(cx, Input::Parsed(phrase, Text::Made(text)))
}

/// Checks a file without running it, and emits its signature.
pub fn show_signature(cx: &mut Context, path: &Path) -> Step<()> {
    let source = read(cx, path, Span::NOWHERE)?;
    let parsed = syntax::parse_structure(cx.pipeline.sources(), source);
    let items = parsed.map_err(|error| phrase::refuse(cx, &error))?;
    cx.pipeline.show_signature(&items, &mut cx.output)
}

/// Emits the verdict on a written derivation, after the file's name, and fails unless it is valid.
pub fn mark(cx: &mut Context, path: &Path) -> Step<()> {
    let verdict = read(cx, path, Span::NOWHERE).and_then(|source| {
        let shelf = Reach { files: cx.files, is_denied: cx.options.sandbox };
        judge_file(source, None, &shelf, cx.pipeline, &mut cx.output)
    });
    let words = verdict.as_ref().map_or("Not checked, because of an error.", |it| &it.last_line);
    cx.output.tell(format!("{}: {words}", path.display()));
    if verdict?.is_valid { Ok(()) } else { Err(Halt::Failed) }
}

/// Runs a text's phrases up to the first failure, as one step for `#undo`.
pub fn run_source(cx: &mut Context, source: SourceId) -> Step<()> {
    let parsed = syntax::parse_script(cx.pipeline.sources(), source);
    let phrases = parsed.map_err(|error| phrase::refuse(cx, &error))?;
    let is_undo = |it: &Phrase| matches!(it, Phrase::Directive(it) if &*it.name.name == "undo");
    let file = cx.journal.begin_file(phrases.iter().any(is_undo));
    // A phrase's text starts where the one before it ended, so that it has the comments between them.
    let mut text = Span { source, start: 0, end: 0 };
    let done = phrases.into_iter().try_for_each(|phrase| {
        let Some(last) = phrase.last_span() else { return Ok(()) };
        text = Span { start: text.end, ..last };
        phrase::run_heeding_interrupt(cx, Input::Parsed(phrase, Text::Written(text)))
    });
    cx.journal.end_file(file, cx.pipeline.sources().position(Span { start: 0, ..text }).file);
    done
}

pub fn read(cx: &mut Context, path: &Path, request: Span) -> Step<SourceId> {
    read_source(cx.pipeline.sources_mut(), path, request).map_err(|error| cx.refuse(&error))
}
