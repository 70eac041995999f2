//! From a written evaluation, in big steps or in small, to its verdict.
//!
//! The terms are not typed, since the rules of evaluation do not ask that.

use super::context::Context;
use super::evaluation::naming;
use super::question::{expression, under};
use super::subject::subject;
use super::terms::{Purpose, Reading};
use super::world::{Memory, World};
use crate::pipeline::Step;
use crate::render::Diagnostic;
use crate::syntax::ast::{Claim, Entry, Expr, Family, Judgement, Name, Word, Written};
use crate::theory::evaluation::Abort;
use crate::theory::proof::evaluation::{
    Definitions, Entries, Node, Objection, big_steps, small_steps,
};
use crate::theory::proof::{Fault, premises_of};
use crate::theory::term::Term;
use crate::typing::Choices;

/// `cx.settings` are those of the file's first line.
pub fn judge(cx: &mut Context, written: &Written) -> Step<Result<(), Fault>> {
    let (system, span) = (cx.settings.system, written.lines[0].span);
    let mut reader = Reader { cx, definitions: Definitions::default() };
    for (name, entries) in &written.names {
        let entries = reader.entries(entries)?;
        reader.definitions.insert(name.name.clone(), entries);
    }
    let mut nodes = reader.nodes(written)?;
    let (definitions, memory) = (&reader.definitions, &mut Memory::naming(naming(system)));
    let verdict = reader.cx.tentatively(|cx| {
        let world = &mut World::new(cx.pipeline, &mut cx.output, memory).confined();
        match written.system {
            _ if system.enters_library => Err(Objection::Beyond("steps within the library")),
            Family::Eval => {
                nodes[0].term = world.with_constants(&nodes[0].term);
                big_steps(&nodes, definitions, system, world)
            }
            _ => {
                let lines: Vec<_> = nodes
                    .iter()
                    .zip(&written.lines)
                    .map(|(node, line)| (node.term.clone(), line.rule.clone()))
                    .collect();
                small_steps(&lines, definitions, system, world)
            }
        }
    });
    let headline = match verdict {
        Ok(()) => return Ok(Ok(())),
        Err(Objection::Invalid(fault)) => return Ok(Err(fault)),
        Err(Objection::Aborted(Abort::Interrupted)) => return Err(cx.interrupted()),
        Err(Objection::Aborted(Abort::Refused(what))) => format!("#check cannot {what}"),
        Err(Objection::Aborted(_)) => "#check cannot run this term".to_owned(),
        Err(Objection::Beyond(what)) => format!("#check cannot judge {what}"),
    };
    Err(cx.refuse(&Diagnostic::error(span, headline)))
}

struct Reader<'r, 'c> {
    cx: &'r mut Context<'c>,
    definitions: Definitions,
}

impl Reader<'_, '_> {
    /// A trace's lines have their term for a result too.
    fn nodes(&mut self, written: &Written) -> Step<Vec<Node>> {
        let (mut nodes, premises) =
            (Vec::new(), premises_of(written.lines.iter().map(|line| line.depth)));
        for ((index, line), premises) in written.lines.iter().enumerate().zip(premises) {
            let Claim::Judgement(judgement) = &line.claim else {
                unreachable!("the grammar reads a judgement")
            };
            let Judgement { context, phrase, value, stores, .. } = &**judgement;
            let context = self.entries(context.as_deref().unwrap_or_default())?;
            let (expr, _) = expression(phrase).map_err(|error| self.cx.refuse(&error))?;
            let term = match (index, written.system) {
                (0, _) => self.root(&expr, &context)?,
                // A premise may hold part of a labelled call, which must stay as it is written.
                (_, Family::Eval) => self.term(&expr, [Purpose::Syntax, Purpose::Running])?,
                _ => self.value(&expr)?,
            };
            let result =
                value.as_ref().map_or_else(|| Ok(term.clone()), |value| self.value(value))?;
            let mut store =
                |name: &Option<Word>| name.as_ref().map(|name| self.named(name)).transpose();
            let (stores, rule) = (
                [store(&stores[0])?, store(&stores[1])?],
                line.rule.clone().unwrap_or_else(|| "".into()),
            );
            nodes.push(Node { context, term, result, stores, rule, premises });
        }
        Ok(nodes)
    }

    fn root(&mut self, expr: &Expr, context: &Entries) -> Step<Term> {
        let bound: Vec<Name> = context.iter().map(|(name, _)| name.clone()).collect();
        let assumed: Vec<Entry> = bound
            .iter()
            .map(|name| Entry::Named(Word { name: name.clone(), span: expr.span }))
            .collect();
        let (_, choices) = self.cx.check(&under(&assumed, expr.clone()))?;
        let reading = Reading {
            purpose: Purpose::Running,
            is_pure: self.cx.settings.system.is_pure,
            bound: &bound,
        };
        Ok(self.cx.read(expr, &choices, reading)?.term)
    }

    fn value(&mut self, expr: &Expr) -> Step<Term> {
        self.term(expr, [Purpose::Running, Purpose::Syntax])
    }

    /// As it is read for the first of the purposes that allows it.
    fn term(&mut self, expr: &Expr, purposes: [Purpose; 2]) -> Step<Term> {
        let is_pure = self.cx.settings.system.is_pure;
        let [first, second] = purposes.map(|purpose| Reading { purpose, is_pure, bound: &[] });
        let read = subject(self.cx.pipeline, expr, &Choices::default(), first);
        Ok(read.or_else(|_| self.cx.read(expr, &Choices::default(), second))?.term)
    }

    fn entries(&mut self, written: &[Entry]) -> Step<Entries> {
        let mut entries = Vec::new();
        for entry in written {
            match entry {
                Entry::Value(name, value) => entries.push((name.name.clone(), self.value(value)?)),
                Entry::Named(name) | Entry::Type(name, _) => entries.extend(self.named(name)?),
            }
        }
        Ok(entries)
    }

    fn named(&mut self, Word { name, span }: &Word) -> Step<Entries> {
        let error = || {
            Diagnostic::error(*span, format!("No line says what {name} is"))
                .with_label(*span, format!("write {name} = … first"))
        };
        self.definitions.get(name).cloned().ok_or_else(|| self.cx.refuse(&error()))
    }
}
