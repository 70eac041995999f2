//! Running a script without checking its expressions.
//!
//! Declarations and modules go through the checker as ever. So that they can see a name that an
//! unchecked `let` has bound, and can hide it, the checker is told that the name has every type.

use super::question::anything;
use super::subject::refusal;
use super::terms::{Definition, resolve_item};
use super::world::{Memory, World};
use crate::pipeline::{Output, Pipeline, Step};
use crate::render::Diagnostic;
use crate::syntax::Span;
use crate::syntax::ast::{
    Binding, Expr, ExprKind, Item, ItemKind, Label, Name, Pattern, PatternKind, Word,
};
use crate::theory::evaluation::{Abort, Currying, Display, Machine, Scoping, Wrong};
use crate::theory::term::Env;
use crate::typing::{self, Choices, Statics};

/// Runs an expression or a `let`, and binds its names.
pub fn run(
    item: &Item,
    memory: &mut Memory,
    pipeline: &mut Pipeline,
    output: &mut Output,
) -> Step<()> {
    let definition = unchecked(item, &mut pipeline.statics()).map_err(|error| {
        pipeline.flush(output);
        pipeline.refuse(&error, output)
    })?;
    let (types, stamps) = admit(&definition.names, item.span, pipeline.statics());
    let (mut place, mut reason) = (item.span, None);
    World::new(pipeline, output, memory).attempt(|world| {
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
    })?;
    if let Some(reason) = reason {
        pipeline.flush(output);
        let at = pipeline.sources().position(place);
        let text = format!(
            "Wrong: {reason}.\n  File \"{}\", line {}, character {}",
            at.file, at.line, at.column
        );
        return Err(pipeline.refuse(&Diagnostic::complaint(place, text), output));
    }
    pipeline.adopt_types(types);
    Ok(())
}

fn unchecked(item: &Item, statics: &mut Statics) -> Result<Definition, Diagnostic> {
    let mut choices = Choices::default();
    let mut resolved = statics.ask(|checker| Ok(resolve_item(item, checker, &choices)));
    // Annotations may tell apart the constructors that types share. The verdict does not matter.
    if matches!(resolved.result, Ok(Ok(Definition { is_ambiguous: true, .. }))) {
        statics.tentatively(|statics| {
            statics.ask(|checker| {
                checker.choices_in(item, &mut choices);
                Ok(())
            })
        });
        resolved = statics.ask(|checker| Ok(resolve_item(item, checker, &choices)));
    }
    let definition = resolved.result.unwrap_or_else(|error| Err(error.into()));
    definition.map_err(|it| refusal(it, "--untyped cannot run", &resolved.env, statics))
}

/// The typing environment with these names in it, and their stamps.
fn admit(names: &[(Name, Vec<Label>)], span: Span, statics: Statics) -> (typing::Env, Vec<u32>) {
    let (mut env, mut stamps) = (statics.env.clone(), Vec::new());
    for (name, parameters) in names {
        let item = stand_in(name, parameters, span);
        env = statics.typer.check_phrase(statics.sources, &env, &[item]).env;
        stamps.extend(env.value(name).map(|found| found.address.root.stamp));
    }
    (env, stamps)
}

/// `let name ~label:_ … = assert false`, whose type says nothing but the labels.
fn stand_in(name: &Name, parameters: &[Label], span: Span) -> Item {
    let (expr, pattern) = (|kind| Expr { kind, span }, |kind| Pattern { kind, span });
    let labelled = parameters.iter().any(|label| *label != Label::None);
    let function = |body, label: &Label| {
        let (label, parameter) = (label.clone(), Box::new(pattern(PatternKind::Any)));
        expr(ExprKind::Fun {
            label,
            default: None,
            parameter,
            body: Box::new(body),
            implicit: true,
        })
    };
    let value = parameters.iter().filter(|_| labelled).rev().fold(anything(span), function);
    let pattern = pattern(PatternKind::Variable(Word { name: name.clone(), span }));
    let bindings = vec![Binding { pattern, value, span }];
    Item { kind: ItemKind::Let { recursive: false, bindings }, span }
}
