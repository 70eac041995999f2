//! Running a script without checking its expressions.
//!
//! Declarations and modules go through the checker as ever. So that they can see a name that an
//! unchecked `let` has bound, and can hide it, the checker is told that the name has every type.

use super::views::refusal;
use super::world::World;
use super::{Outcome, Session, Sink};
use crate::report::Diagnostic;
use crate::syntax::Span;
use crate::syntax::ast::{
    Binding, Expr, ExprKind, Item, ItemKind, Label, LongName, Name, Pattern, PatternKind, Word,
};
use crate::theory::evaluation::{Abort, Currying, Display, Machine, Scoping, Wrong};
use crate::theory::term::{Definition, Env, resolve_item};
use crate::typing::{self, Choices};

impl Session {
    pub(super) fn run_untyped(&mut self, items: &[Item], sink: &mut dyn Sink) -> Outcome {
        let run = |item: &Item| match item.kind {
            ItemKind::Eval(_) | ItemKind::Let { .. } => match self.unchecked(item) {
                Ok(definition) => self.define(&definition, item.span, sink),
                Err(error) => {
                    let output = &mut self.output(sink);
                    self.pipeline.machine.state.flush_standard_channels(output);
                    output.report(&error, &self.sources)
                }
            },
            _ => {
                let output = &mut self.output(sink);
                self.pipeline
                    .execute(std::slice::from_ref(item), &mut self.sources, output)
                    .err()
                    .unwrap_or(Outcome::Done)
            }
        };
        items.iter().map(run).find(|&outcome| outcome != Outcome::Done).unwrap_or(Outcome::Done)
    }

    fn unchecked(&mut self, item: &Item) -> Result<Definition, Diagnostic> {
        let (typer, sources, env) =
            (&mut self.pipeline.typer, &mut self.sources, &self.pipeline.env);
        let mut choices = Choices::default();
        let mut resolved =
            typer.with_checker(sources, env, |checker| Ok(resolve_item(item, checker, &choices)));
        // Annotations may tell apart the constructors that types share. The verdict does not matter.
        if matches!(resolved.result, Ok(Ok(Definition { is_ambiguous: true, .. }))) {
            typer.tentatively(|typer| {
                typer.with_checker(sources, env, |checker| {
                    checker.choices_in(item, &mut choices);
                    Ok(())
                })
            });
            resolved = typer
                .with_checker(sources, env, |checker| Ok(resolve_item(item, checker, &choices)));
        }
        let definition = resolved.result.unwrap_or_else(|error| Err(error.into()));
        definition.map_err(|it| refusal(it, "--untyped cannot run", typer, &resolved.env, sources))
    }

    /// Runs the definition, and binds its names.
    fn define(&mut self, definition: &Definition, mut place: Span, sink: &mut dyn Sink) -> Outcome {
        let (env, stamps) = self.admit(&definition.names, place);
        let output = &mut self.output(sink);
        let mut interpreter = self.pipeline.interpreter.take().expect("--untyped runs on eval");
        let mut reason = None;
        let work = |world: &mut World| {
            let (term, empty) = (&definition.term, &Env::default());
            let machine = Machine::new(term, empty, Scoping::Static, Currying::AsWritten, world);
            match machine.run_noting(&mut place) {
                Ok(values) => {
                    let values = values.as_block().map(|tuple| tuple.fields.borrow().clone());
                    for (stamp, value) in stamps.into_iter().zip(values.unwrap_or_default()) {
                        world.define(stamp, value);
                    }
                }
                Err(Abort::Wrong(mut wrong)) => {
                    // The place shows the name, so the message shows what it stands for.
                    if let Wrong::IsNot(value, _) = &mut wrong
                        && !value.is_function()
                    {
                        *value = value.bare().clone();
                    }
                    reason = Display::default().reason(&Abort::Wrong(wrong));
                }
                Err(abort) => return Err(abort),
            }
            Ok(())
        };
        let outcome = interpreter.within(&mut self.pipeline, &mut self.sources, output, work);
        self.pipeline.interpreter = Some(interpreter);
        if let Some(reason) = reason {
            self.pipeline.machine.state.flush_standard_channels(output);
            let at = self.sources.position(place);
            let text = format!(
                "Wrong: {reason}.\n  File \"{}\", line {}, character {}",
                at.file, at.line, at.column
            );
            return output.report(&Diagnostic::complaint(place, text), &self.sources);
        }
        if outcome == Outcome::Done {
            self.pipeline.env = env;
        }
        outcome
    }

    /// The typing environment with these names in it, and their stamps.
    fn admit(&mut self, names: &[(Name, Vec<Label>)], span: Span) -> (typing::Env, Vec<u32>) {
        let (mut env, mut stamps) = (self.pipeline.env.clone(), Vec::new());
        for (name, parameters) in names {
            let item = stand_in(name, parameters, span);
            env = self.pipeline.typer.check_phrase(&mut self.sources, &env, &[item]).env;
            stamps.extend(env.value(name).map(|found| found.address.root.stamp));
        }
        (env, stamps)
    }
}

/// `let name ~label:_ … = assert false`, whose type says nothing but the labels.
fn stand_in(name: &Name, parameters: &[Label], span: Span) -> Item {
    let (expr, pattern) = (|kind| Expr { kind, span }, |kind| Pattern { kind, span });
    let no = ExprKind::Construct(LongName { qualifier: None, name: "false".into(), span }, None);
    let labelled = parameters.iter().any(|label| *label != Label::None);
    let function = |body, label: &Label| {
        let (label, parameter) = (label.clone(), Box::new(pattern(PatternKind::Any)));
        expr(ExprKind::Fun { label, default: None, parameter, body: Box::new(body) })
    };
    let anything = expr(ExprKind::Assert(Box::new(expr(no))));
    let value = parameters.iter().filter(|_| labelled).rev().fold(anything, function);
    let pattern = pattern(PatternKind::Variable(Word { name: name.clone(), span }));
    let bindings = vec![Binding { pattern, value, span }];
    Item { kind: ItemKind::Let { recursive: false, bindings }, span }
}
