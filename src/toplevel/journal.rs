//! What the user's phrases have done, for `#env`, `#undo` and `#save`.
//!
//! The typing environment is persistent, so undoing a phrase is going back to the copy from before it.
//! The collector keeps the values that such a copy names only within a budget, so a name whose value
//! has gone is taken out of the copy.
//!
//! Invariant: records are only ever added, and the steps cover disjoint ranges of them, in order.

use std::borrow::Cow;
use std::fmt::Write;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::pipeline::Pipeline;
use super::{Outcome, Session, Sink, cause, files};
use crate::report::Diagnostic;
use crate::runtime::SPARE_BYTES;
use crate::syntax::ast::Name;
use crate::syntax::{Sources, Span};
use crate::typing::signature::{Entry, Group};
use crate::typing::{ConstructorRef, Defined, Env, Namespace, Sort, Store};

/// How many names `#undo` spells out.
const MOST_NAMES: usize = 8;

#[derive(Default)]
pub struct Journal {
    records: Vec<Record>,
    /// What `#undo` can take back, the latest last.
    steps: Vec<Step>,
    /// Within a file that has no `#undo`, its first record. One step then does for all that follow.
    merging_from: Option<usize>,
    /// The files that have been read, and whether the records hold all of each.
    files: FxHashMap<PathBuf, bool>,
}

/// A phrase that succeeded.
struct Record {
    text: Text,
    defined: Vec<Defined>,
    undone: Option<Box<Undone>>,
}

/// A phrase as `#save` writes it, with the comments before it and without its `;;`.
pub enum Text {
    Written(Span),
    Made(String),
}

struct Step {
    records: Range<usize>,
    before: Env,
    /// The first global slot that its phrases were given.
    first_slot: u32,
    /// The file whose phrases these are.
    file: Option<String>,
}

/// Marks the first record of a step that was undone.
struct Undone {
    step: Step,
    after: Env,
    /// The records from the step's end up to this one ran while its names were bound.
    until: usize,
}

/// What [`Journal::end_file`] needs to know of a file's start.
pub struct FileStart {
    first: usize,
    merging_from: Option<usize>,
}

impl Journal {
    /// Records a phrase that binds nothing, but may have had an effect.
    pub fn note(&mut self, text: Text) {
        self.records.push(Record { text, defined: Vec::new(), undone: None });
    }

    pub fn define(&mut self, text: Text, defined: Vec<Defined>, before: Env, first_slot: u32) {
        let index = self.records.len();
        self.records.push(Record { text, defined, undone: None });
        if self.is_between_steps() {
            self.steps.push(Step { records: index..index + 1, before, first_slot, file: None });
        }
    }

    /// Whether the next definition will begin a step.
    pub fn is_between_steps(&self) -> bool {
        let latest = self.steps.last().map(|step| step.records.start);
        self.merging_from.is_none() || latest < self.merging_from
    }

    pub fn begin_file(&mut self, has_undo: bool) -> FileStart {
        let first = self.records.len();
        let merging_from = std::mem::replace(&mut self.merging_from, (!has_undo).then_some(first));
        FileStart { first, merging_from }
    }

    /// Makes one step of all that the file has defined.
    pub fn end_file(&mut self, FileStart { first, merging_from }: FileStart, name: &str) {
        self.merging_from = merging_from;
        let earlier = self.steps.partition_point(|step| step.records.start < first);
        self.steps.truncate(earlier + 1);
        if let Some(step) = self.steps.get_mut(earlier) {
            (step.records.end, step.file) = (self.records.len(), Some(name.into()));
        }
    }

    /// Notes that a file was read, and whether saving onto it would keep all its phrases.
    pub fn read(&mut self, path: &Path, is_whole: bool) {
        self.files.insert(files::identity(path), is_whole);
    }

    /// Makes all so far a part of the session's start, which is not listed, undone or saved.
    pub fn settle(&mut self) {
        self.records.clear();
        self.steps.clear();
        self.files.values_mut().for_each(|is_whole| *is_whole = false);
    }

    /// The records in a range, without those of the steps that were undone.
    fn standing(&self, mut range: Range<usize>) -> impl Iterator<Item = &Record> {
        std::iter::from_fn(move || {
            loop {
                let record = &self.records[range.next()?];
                match &record.undone {
                    Some(undone) => range.start = undone.step.records.end,
                    None => return Some(record),
                }
            }
        })
    }

    /// The phrases that rebuild the session. One that named what has since been undone is left out,
    /// since it would now fail, or mean something else.
    fn script<'a>(&'a self, sources: &'a Sources) -> Vec<Cow<'a, str>> {
        let (mut phrases, mut index) = (Vec::new(), 0);
        // The steps that were in force at this record and were undone later, the earliest first.
        let mut doomed: Vec<&Undone> = Vec::new();
        while let Some(record) = self.records.get(index) {
            while doomed.pop_if(|undone| undone.until <= index).is_some() {}
            if let Some(undone) = &record.undone {
                doomed.push(undone);
                index = undone.step.records.end;
                continue;
            }
            let text = record.text.get(sources);
            let scopes = doomed.first().zip(doomed.last());
            if scopes.is_none_or(|(first, last)| reads_alike(text, &first.step.before, &last.after))
            {
                phrases.push(match record.text {
                    Text::Written(span) => sources.literals(span.source).portable(text),
                    Text::Made(_) => text.into(),
                });
            }
            index += 1;
        }
        phrases
    }
}

impl Text {
    fn get<'a>(&'a self, sources: &'a Sources) -> &'a str {
        let text = match self {
            Text::Written(span) => sources.slice(*span),
            Text::Made(text) => text,
        };
        let text =
            if text.starts_with("#!") { text.split_once('\n').unwrap_or_default().1 } else { text };
        text.trim_start_matches(|c: char| c == ';' || c.is_whitespace())
    }
}

impl Session {
    pub(super) fn list_bindings(&mut self, sink: &mut dyn Sink) -> Outcome {
        let (store, env) = (&self.pipeline.typer.store, &self.pipeline.env);
        let records: Vec<&Record> = self.journal.standing(0..self.journal.records.len()).collect();
        let mut seen = FxHashSet::default();
        let mut phrases: Vec<Vec<Defined>> = Vec::new();
        for record in records.iter().rev() {
            let is_visible =
                |entry: &Entry| seen.insert(store.key(entry)) && is_bound(entry, store, env);
            phrases.push(only(&record.defined, is_visible));
        }
        phrases.retain(|defined| !defined.is_empty());
        if phrases.is_empty() {
            return self.tell("You have no bindings yet.".into(), sink);
        }
        let output = &mut self.output(sink);
        phrases.iter().rev().for_each(|defined| self.pipeline.list(defined, output));
        Outcome::Done
    }

    pub(super) fn undo(&mut self, sink: &mut dyn Sink) -> Outcome {
        let Some(step) = self.journal.steps.pop() else {
            return self.tell("There is nothing to undo.".into(), sink);
        };
        let Pipeline { typer, machine, env, globals, retention, .. } = &mut self.pipeline;
        let (store, after) = (&typer.store, std::mem::replace(env, step.before.clone()));
        retention.undo(step.first_slot..machine.slot_count());
        let mut lost = Vec::new();
        if machine.has_freed_spare {
            lost = env.forget_lost(store, |address| globals.is_lost(address, machine));
        }
        let mut seen = FxHashSet::default();
        let entries: Vec<&Entry> = (self.journal.standing(step.records.clone()))
            .flat_map(|record| &record.defined)
            .map(|defined| &defined.entry)
            .filter(|entry| seen.insert(store.key(entry)))
            .collect();
        let mut text = match enumerate(entries.iter().map(|entry| describe(entry, store))) {
            Some(names) => format!("Forgot {names}"),
            None => "Forgot the last `open`".to_owned(),
        };
        if let Some(file) = &step.file {
            let _ = write!(text, ", from {file}");
        }
        let back: Vec<&Entry> =
            entries.into_iter().filter(|entry| has_namesake(store.key(entry), env)).collect();
        if let Some(names) = enumerate(back.iter().map(|entry| describe(entry, store))) {
            let verb = if back.len() == 1 { "is" } else { "are" };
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
        let (first, until) = (step.records.start, self.journal.records.len());
        self.journal.records[first].undone = Some(Box::new(Undone { step, after, until }));
        self.tell(text + ".", sink)
    }

    pub(super) fn save(&mut self, name: &str, span: Span, sink: &mut dyn Sink) -> Outcome {
        let path = Path::new(name);
        let refusal = |why: &str| Diagnostic::error(span, format!("Cannot write {name}: {why}"));
        if self.journal.files.get(&files::identity(path)) == Some(&false) && path.exists() {
            let error = refusal("some of its phrases would be lost").with_note(
                "It is a prelude or a module's file, or #use stopped before its end. Choose another name.",
            );
            return self.report(&error, sink);
        }
        let phrases = self.journal.script(&self.sources);
        if phrases.is_empty() && path.metadata().is_ok_and(|file| file.len() > 0) {
            return self
                .report(&refusal("there is nothing to save, and it would be emptied"), sink);
        }
        let contents: String = phrases.iter().flat_map(|phrase| [&**phrase, ";;\n"]).collect();
        if let Err(error) = files::write_atomically(path, contents.as_bytes()) {
            return self.report(&refusal(&cause(&error)), sink);
        }
        let plural = if phrases.len() == 1 { "" } else { "s" };
        self.tell(format!("Saved {} phrase{plural} in {name}.", phrases.len()), sink)
    }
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

/// Whether the entry's name still leads to it, which an `open` or a later constructor may prevent.
fn is_bound(entry: &Entry, store: &Store, env: &Env) -> bool {
    let (_, name) = store.key(entry);
    match entry {
        Entry::Value(value) => env.value(&name).is_some_and(|found| found.value.span == value.span),
        Entry::Extension(decl) => matches!(
            env.constructors(&name).next(),
            Some(ConstructorRef::Extension(found, _)) if found.span == decl.span
        ),
        Entry::Type(path, ..) | Entry::Module(path, _) | Entry::ModuleType(path, _) => {
            env.path(store.paths.namespace(*path), &name) == Some(*path)
        }
    }
}

fn has_namesake((sort, name): (Sort, Name), env: &Env) -> bool {
    match sort {
        Sort::Path(namespace) => env.path(namespace, &name).is_some(),
        Sort::Value => env.value(&name).is_some(),
        Sort::Extension => env.constructors(&name).next().is_some(),
    }
}

/// Whether each word and operator of a phrase stands for the same in both environments.
fn reads_alike(phrase: &str, one: &Env, other: &Env) -> bool {
    crate::syntax::spellings(phrase).all(|name| {
        let meanings = |env: &Env| {
            let value = env.value(name).map(|found| Rc::as_ptr(&found.value));
            let paths = [Namespace::Type, Namespace::Module, Namespace::ModuleType]
                .map(|namespace| env.path(namespace, name));
            let constructor = env.constructors(name).next().map(std::ptr::from_ref);
            (value, paths, constructor, env.fields(name).next().map(std::ptr::from_ref))
        };
        meanings(one) == meanings(other)
    })
}

fn describe(entry: &Entry, store: &Store) -> String {
    match entry {
        Entry::Extension(decl) if decl.group.is_none() => format!("exception {}", decl.name),
        _ => describe_name(&store.key(entry)),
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
