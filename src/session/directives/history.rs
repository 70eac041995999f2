//! `#env`, `#undo` and `#save`, which read the journal.

use std::fmt::Write;
use std::path::Path;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::disk::{cause, write_atomically};
use crate::pipeline::{Pipeline, Step};
use crate::render::Diagnostic;
use crate::runtime::SPARE_BYTES;
use crate::session::context::Context;
use crate::syntax::Span;
use crate::syntax::ast::Name;
use crate::typing::signature::{Entry, Group};
use crate::typing::{Defined, Env, Namespace, Sort};

/// How many names `#undo` spells out.
const MOST_NAMES: usize = 8;

pub fn list_bindings(cx: &mut Context) -> Step<()> {
    let (pipeline, mut seen) = (&*cx.pipeline, FxHashSet::default());
    let mut is_visible =
        |entry: &Entry| seen.insert(pipeline.key(entry)) && pipeline.is_bound(entry);
    let latest_first = cx.journal.definitions().into_iter().rev();
    let mut phrases: Vec<Vec<Defined>> =
        latest_first.map(|all| only(all, &mut is_visible)).collect();
    phrases.retain(|defined| !defined.is_empty());
    if phrases.is_empty() {
        cx.output.tell("You have no bindings yet.");
    }
    phrases.iter().rev().for_each(|defined| cx.pipeline.answer_again(defined, &mut cx.output));
    Ok(())
}

pub fn undo(Context { pipeline, journal, output, .. }: &mut Context) -> Step<()> {
    let after = pipeline.types().clone();
    let Some((step, defined)) = journal.undo(after.clone()) else {
        output.tell("There is nothing to undo.");
        return Ok(());
    };
    let mut lost = pipeline.rewind(&step.before);
    let mut seen = FxHashSet::default();
    let mut entries: Vec<&Entry> = defined.iter().map(|defined| &defined.entry).collect();
    entries.retain(|entry| seen.insert(pipeline.key(entry)));
    let mut text = match enumerate(entries.iter().map(|entry| describe(entry, pipeline))) {
        Some(names) => format!("Forgot {names}"),
        None => "Forgot the last `open`".to_owned(),
    };
    if let Some(file) = &step.file {
        let _ = write!(text, ", from {file}");
    }
    entries.retain(|entry| has_namesake(pipeline.key(entry), pipeline.types()));
    if let Some(names) = enumerate(entries.iter().map(|entry| describe(entry, pipeline))) {
        let verb = if entries.len() == 1 { "is" } else { "are" };
        let _ = write!(text, ". The earlier {names} {verb} back");
    }
    // The others were lost to an earlier `#undo`, which has said so.
    lost.retain(|key| seen.contains(key) || has_namesake(key.clone(), &after));
    lost.sort_by(|a, b| a.1.cmp(&b.1));
    if let Some(names) = enumerate(lost.iter().map(describe_name)) {
        let _ = write!(
            text,
            ". The earlier {names} cannot come back: #undo keeps at most {} MiB of shadowed \
                 values, and less when the heap is nearly full",
            SPARE_BYTES >> 20
        );
    }
    output.tell(text + ".");
    Ok(())
}

pub fn save(cx: &mut Context, name: &str, span: Span) -> Step<()> {
    let path = Path::new(name);
    let refusal = |why: &str| Diagnostic::error(span, format!("Cannot write {name}: {why}"));
    if cx.journal.is_partly_read(path) && path.exists() {
        return Err(cx.refuse(&refusal("some of its phrases would be lost").with_note(
            "It is a prelude or a module's file, or #use stopped before its end. Choose another name.",
        )));
    }
    let phrases = cx.journal.script(cx.pipeline.sources());
    let count = phrases.len();
    let contents: String = phrases.iter().flat_map(|phrase| [&**phrase, ";;\n"]).collect();
    if count == 0 && path.metadata().is_ok_and(|file| file.len() > 0) {
        return Err(cx.refuse(&refusal("there is nothing to save, and it would be emptied")));
    }
    write_atomically(path, contents.as_bytes())
        .map_err(|error| cx.refuse(&refusal(&cause(&error))))?;
    let plural = if count == 1 { "" } else { "s" };
    cx.output.tell(format!("Saved {count} phrase{plural} in {name}."));
    Ok(())
}

/// Some of a phrase's definitions. One that followed `and` or `|` comes first if its leader is left out.
fn only(all: &[Defined], mut keep: impl FnMut(&Entry) -> bool) -> Vec<Defined> {
    let (mut kept, mut has_leader) = (Vec::new(), false);
    for defined in all {
        let mut defined = defined.clone();
        let is_kept = keep(&defined.entry);
        match &mut defined.entry {
            Entry::Type(_, _, group @ Group::Next) if !has_leader => *group = Group::First,
            Entry::Extension(decl) if decl.group == Some(Group::Next) && !has_leader => {
                Rc::make_mut(decl).group = Some(Group::First);
            }
            _ => {}
        }
        has_leader = is_kept;
        kept.extend(is_kept.then_some(defined));
    }
    kept
}

fn has_namesake((sort, name): (Sort, Name), env: &Env) -> bool {
    match sort {
        Sort::Path(namespace) => env.path(namespace, &name).is_some(),
        Sort::Value => env.value(&name).is_some(),
        Sort::Extension => env.constructors(&name).next().is_some(),
    }
}

fn describe(entry: &Entry, pipeline: &Pipeline) -> String {
    match entry {
        Entry::Extension(decl) if decl.group.is_none() => format!("exception {}", decl.name),
        _ => describe_name(&pipeline.key(entry)),
    }
}

fn describe_name((sort, name): &(Sort, Name)) -> String {
    match sort {
        Sort::Value => crate::typing::value_name(name),
        Sort::Extension => format!("constructor {name}"),
        Sort::Path(Namespace::Type | Namespace::InlineRecord) => format!("type {name}"),
        Sort::Path(Namespace::Module) => format!("module {name}"),
        Sort::Path(Namespace::ModuleType) => format!("module type {name}"),
    }
}

/// `x, f and type t`
fn enumerate(all: impl ExactSizeIterator<Item = String>) -> Option<String> {
    let count = all.len();
    let mut names: Vec<String> = all.take(MOST_NAMES).collect();
    if count > MOST_NAMES {
        names.push(format!("{} more", count - MOST_NAMES));
    }
    let last = names.pop()?;
    Some(if names.is_empty() { last } else { format!("{} and {last}", names.join(", ")) })
}
