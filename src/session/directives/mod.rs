//! The directives, each a plain function of a [`Context`] and its argument.
//!
//! One [`table`] drives running them, `#help`, completion and the mending of a misspelt name.

mod demo;
mod help;
mod history;
mod table;
mod timing;

pub use self::table::vocabulary;
use self::table::{Action, DIRECTIVES, Entry};
pub use self::timing::timeless;
use super::context::Context;
use super::files::Reach;
use super::journal::Text;
use crate::diagnose::wording::slip_for;
use crate::pipeline::Step;
use crate::render::{Diagnostic, Edit, Fix};
use crate::syntax::ast::{self, Directive, DirectiveArgument as Argument, Word};
use crate::views::{Settings, VIEWS};

pub fn run(cx: &mut Context, directive: &Directive, text: Text) -> Step<()> {
    let entry = DIRECTIVES.iter().find(|entry| *entry.name == *directive.name.name);
    let entry = entry.ok_or_else(|| cx.refuse(&unknown(&directive.name)))?;
    perform(cx, entry, directive)?;
    if entry.is_setting {
        cx.journal.note(text);
    }
    Ok(())
}

fn perform(cx: &mut Context, entry: &Entry, directive: &Directive) -> Step<()> {
    let (span, given) = (directive.span, (&entry.action, &directive.argument));
    if let (Action::Path(_), _) | (Action::Demo, Some(_)) = given {
        cx.permit(&format!("#{}", entry.name), span)?;
    }
    let utf8 = String::from_utf8_lossy;
    match given {
        (Action::Bare(run), None) => run(cx),
        (Action::Name(run), Some(Argument::Name(name))) => run(cx.pipeline, name, &mut cx.output),
        (Action::Show(sort), Some(Argument::Name(name))) => {
            cx.pipeline.show(*sort, name, &mut cx.output)
        }
        (Action::Limit(limit), Some(Argument::Int(number))) => {
            *limit(cx.pipeline.limits()) = *number;
            Ok(())
        }
        (Action::Text(run) | Action::Path(run), Some(Argument::String(text))) => {
            run(cx, &utf8(text), span)
        }
        (Action::Item(run), Some(Argument::Item(item))) => run(cx, item),
        (Action::Demo, None) => demo::list_lessons(cx),
        (Action::Demo, Some(Argument::String(name))) => demo::start(cx, &utf8(name), span),
        (Action::Help, None) => help::help(cx),
        (Action::Help, Some(Argument::Name(name))) => help::help_on(cx, &name.written(), span),
        (Action::Help, Some(Argument::String(name))) => help::help_on(cx, &utf8(name), span),
        _ => Err(cx.refuse(&misused(entry, directive))),
    }
}

/// A view's options are all checked before it does any work.
pub fn run_view(cx: &mut Context, request: &ast::View) -> Step<()> {
    let view = VIEWS.iter().find(|view| *view.name == *request.name.name);
    let view = view.ok_or_else(|| cx.refuse(&unknown(&request.name)))?;
    let settings = Settings::read(view, request, cx.pipeline.sources());
    let settings = settings.map_err(|error| cx.refuse(&error))?;
    if let Some(out) = &settings.out {
        cx.permit("~out", out.span)?;
    }
    let shelf = Reach { files: cx.files, is_denied: cx.options.sandbox };
    view.run(&request.subject, &settings, &shelf, cx.pipeline, &mut cx.output)
}

fn misused(entry: &Entry, directive: &Directive) -> Diagnostic {
    let given = match &directive.argument {
        None => "nothing".to_owned(),
        Some(Argument::String(_)) => "a string".to_owned(),
        Some(Argument::Item(_)) => "an expression".to_owned(),
        Some(Argument::Int(number)) => format!("the number {number}"),
        Some(Argument::Bool(truth)) => format!("the boolean {truth}"),
        Some(Argument::Name(name)) => format!("the name {}", name.name),
    };
    Diagnostic::error(directive.span, format!("Wrong type of argument for #{}", entry.name))
        .with_label(directive.span, format!("it is given {given}"))
        .with_note(format!("Write {}", entry.usage()))
}

fn unknown(word: &Word) -> Diagnostic {
    let complaint =
        || Diagnostic::complaint(word.span, format!("Unknown directive `{}'.", word.name));
    misspelt(word).unwrap_or_else(complaint)
}

/// The error for a name that is nearly a directive's.
pub fn misspelt(Word { name, span }: &Word) -> Option<Diagnostic> {
    let names = vocabulary().map(|(name, _)| name);
    let meant = slip_for(name, names).filter(|meant| **meant != **name)?;
    let error = Diagnostic::error(*span, format!("Unknown directive #{name}"));
    let fix = Fix::new(format!("Write `#{meant}`."), [Edit::replace(*span, meant)]);
    Some(error.with_label(*span, format!("did you mean #{meant}?")).with_fix(fix))
}
