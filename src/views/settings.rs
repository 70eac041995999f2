//! A view's options, which are all checked before it does any work.

use std::path::PathBuf;

use super::table::View;
use crate::diagnose::wording::slip_for;
use crate::render::Diagnostic;
use crate::render::figure::Format;
use crate::syntax::ast::{self, Constant, ExprKind, Name, ViewOption};
use crate::syntax::{Sources, Span};

const DEFAULT_LIMIT: usize = 1000;

pub struct Settings {
    /// How many steps or nodes the view may show.
    pub limit: usize,
    pub out: Option<Destination>,
    /// The request without its options, which heads an exported figure.
    pub title: String,
    given: Vec<Name>,
}

pub struct Destination {
    pub path: PathBuf,
    pub format: Format,
    pub span: Span,
}

impl Settings {
    pub fn has(&self, option: &str) -> bool {
        self.given.iter().any(|name| **name == *option)
    }

    pub fn read(
        view: &View,
        request: &ast::View,
        sources: &Sources,
    ) -> Result<Settings, Diagnostic> {
        let title = format!("#{} {}", view.name, sources.slice(request.subject_span));
        let mut settings = Settings { limit: DEFAULT_LIMIT, out: None, title, given: Vec::new() };
        for option in &request.options {
            if !view.options.contains(&&*option.name) {
                return Err(unknown(view, option));
            }
            settings.set(option)?;
        }
        Ok(settings)
    }

    fn set(&mut self, ViewOption { name, value, span }: &ViewOption) -> Result<(), Diagnostic> {
        let refuse = |fault: &str, advice: String| {
            Err(Diagnostic::error(*span, format!("The option ~{name} {fault}"))
                .with_label(*span, advice))
        };
        if self.has(name) {
            return refuse("is given twice", "this is the second time".into());
        }
        match (&**name, value.as_ref().map(|value| &value.kind)) {
            ("limit", Some(ExprKind::Constant(Constant::Int(number @ 1..)))) => {
                self.limit = usize::try_from(*number).unwrap_or(usize::MAX);
            }
            ("limit", _) => {
                return refuse(
                    "takes a whole number, 1 or more",
                    "write it as in ~limit:50".into(),
                );
            }
            ("out", Some(ExprKind::Constant(Constant::String(bytes)))) => {
                let path = PathBuf::from(&*String::from_utf8_lossy(bytes));
                let Some(format) = Format::of(&path) else {
                    return refuse(
                        "cannot write this kind of file",
                        "the name must end in .tex, .svg or .html".into(),
                    );
                };
                self.out = Some(Destination { path, format, span: *span });
            }
            ("out", _) => {
                return refuse(
                    "takes a file's name in quotes",
                    "write it as in ~out:\"figure.svg\"".into(),
                );
            }
            (_, Some(_)) => return refuse("takes no value", format!("write ~{name} alone")),
            (_, None) => {}
        }
        self.given.push(name.clone());
        Ok(())
    }
}

/// How `#help` shows an option.
pub fn usage(option: &str) -> String {
    match option {
        "limit" => "~limit:N".into(),
        "out" => "~out:\"FILE\"".into(),
        flag => format!("~{flag}"),
    }
}

/// An option's line in `#help`.
pub fn describe_option(option: &str) -> String {
    let meaning = match option {
        "limit" => &format!("Stop after N steps or nodes; the default is {DEFAULT_LIMIT}"),
        "out" => "Write a .tex, .svg or .html file, and print only the last line",
        "mono" => "Do not generalize at let",
        "triangular" => "Keep the bindings unapplied, so that shared parts stay shared",
        "subst" => "Substitute values for variables, and use no environments",
        "dynamic" => "Look up a function's free variables where it is called",
        "untyped" => "Skip the type checker, so that the term may go wrong",
        "contexts" => "Split each term into an evaluation context and a redex",
        "types" => "Type each term afresh, which shows preservation",
        "into" => "Step through the library's functions too",
        "calls" => "Keep only the terms that make a call or follow a return",
        "denote" => "Give the denotation: each loop as the limit of its iterates",
        "raw" => "Keep the administrative redexes",
        "run" => "Show every state of the machine",
        _ => unreachable!("each option in the table of views is described"),
    };
    format!("{:12} {meaning}", usage(option))
}

fn unknown(view: &View, ViewOption { name, span, .. }: &ViewOption) -> Diagnostic {
    let error = Diagnostic::error(*span, format!("#{} has no option ~{name}", view.name));
    match slip_for(name, view.options.iter().copied()) {
        Some(meant) => error.with_label(*span, format!("did you mean ~{meant}?")),
        None => {
            error.with_label(*span, "unknown option").with_note(format!("Write {}", view.usage()))
        }
    }
}
