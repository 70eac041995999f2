//! What the user's phrases have done, for `#env`, `#undo` and `#save`.
//!
//! The typing environment is persistent, so undoing a phrase is going back to the copy from before it.
//! The collector keeps the values that such a copy names only within a budget, so a name whose value
//! has gone is taken out of the copy.
//!
//! Invariant: records are only ever added, and the steps cover disjoint ranges of them, in order.

use std::borrow::Cow;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::disk::identity;
use crate::pipeline::Checkpoint;
use crate::syntax::ast::{Item, ItemKind};
use crate::syntax::{Sources, Span};
use crate::typing::{Defined, Env, Namespace};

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

/// What one `#undo` takes back.
pub struct Step {
    records: Range<usize>,
    pub before: Checkpoint,
    /// The file whose phrases these are.
    pub file: Option<String>,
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

    /// Records a phrase of items, which is a step if it binds a name or opens a module.
    pub fn record(
        &mut self,
        text: Text,
        items: &[Item],
        defined: Vec<Defined>,
        before: Checkpoint,
    ) {
        let opens = items.iter().any(|item| matches!(item.kind, ItemKind::Open(_)));
        let index = self.records.len();
        if (opens || !defined.is_empty()) && self.is_between_steps() {
            self.steps.push(Step { records: index..index + 1, before, file: None });
        }
        self.records.push(Record { text, defined, undone: None });
    }

    /// Takes back the latest step, in whose scope the typing environment came to be `after`. Gives
    /// it, with what its phrases defined.
    pub fn undo(&mut self, after: Env) -> Option<(&Step, Vec<Defined>)> {
        let step = self.steps.pop()?;
        let records = self.standing(step.records.clone());
        let defined = records.flat_map(|record| record.defined.clone()).collect();
        let (first, until) = (step.records.start, self.records.len());
        let undone = self.records[first].undone.insert(Box::new(Undone { step, after, until }));
        Some((&undone.step, defined))
    }

    /// What each phrase defined, but for those that were undone.
    pub fn definitions(&self) -> Vec<&[Defined]> {
        self.standing(0..self.records.len()).map(|record| &record.defined[..]).collect()
    }

    /// Whether the file was read, and holds phrases that the records lack.
    pub fn is_partly_read(&self, path: &Path) -> bool {
        self.files.get(&identity(path)) == Some(&false)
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
        self.files.insert(identity(path), is_whole);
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
    pub fn script<'a>(&'a self, sources: &'a Sources) -> Vec<Cow<'a, str>> {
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
            if scopes.is_none_or(|(first, last)| {
                reads_alike(text, &first.step.before.types, &last.after)
            }) {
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
