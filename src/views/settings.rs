//! A view's options, which are all checked before it does any work.

use std::path::PathBuf;

use super::table::View;
use crate::diagnose::wording::slip_for;
use crate::render::Diagnostic;
use crate::render::figure::Format;
use crate::syntax::ast::{self, Constant, ExprKind, Name, ViewOption};
use crate::syntax::{Sources, Span};
use crate::theory::systems::{Family, Generalization, Scoping, Strategy, System};

const DEFAULT_LIMIT: usize = 1000;

/// Options that cannot both be given, and why.
const EXCLUSIONS: &[(&str, &str, &str)] = &[
    ("subst", "dynamic", "Substitution always binds statically."),
    ("mono", "gen", "Under ~mono no let generalizes."),
    ("by", "left", "~left is an order for call by value."),
    ("by", "calls", "Calls and returns are those of call by value."),
    ("by", "into", "Only call by value steps through the library."),
    ("by", "contexts", "Evaluation contexts are those of call by value."),
    ("by", "types", "Terms are not typed in the other orders."),
    ("why", "calls", "A derivation is of one step, and ~calls skips steps."),
];

pub struct Settings {
    /// How many steps or nodes the view may show.
    pub limit: usize,
    pub out: Option<Destination>,
    /// The file that has the user's own rules.
    pub rules: Option<(PathBuf, Span)>,
    pub system: System,
    /// The view's name and its options but `~out` and `~bare`, which head what is exported.
    pub header: String,
    /// The subject as it was written, and its place.
    pub subject: (String, Span),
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

    /// Whether the figure is for `#check` to read, so that nothing may be left out of it.
    pub fn is_written(&self) -> bool {
        self.out.as_ref().is_some_and(|out| out.format == Format::Written)
    }

    /// The first option given that `view` does not take.
    pub fn foreign_to(&self, view: &View) -> Option<&Name> {
        self.given.iter().find(|name| !view.options.contains(&&***name))
    }

    /// What these options would choose for a view of another family.
    pub fn system_of(&self, family: Family) -> System {
        let is_own = family == Family::Eval;
        let scoping = if is_own { self.system.scoping } else { System::plain(family).scoping };
        System { family, scoping, ..self.system }
    }

    /// With no option.
    pub fn plain(view: &View, subject: Span, sources: &Sources) -> Settings {
        Settings {
            limit: DEFAULT_LIMIT,
            out: None,
            rules: None,
            system: System::plain(view.family().unwrap_or(Family::Derive)),
            header: format!("#{}", view.name),
            subject: (sources.slice(subject).to_owned(), subject),
            given: Vec::new(),
        }
    }

    /// The same, but with nothing to be written.
    pub fn without_out(self) -> Settings {
        Settings { out: None, ..self }
    }

    pub fn read(
        view: &View,
        request: &ast::View,
        sources: &Sources,
    ) -> Result<Settings, Diagnostic> {
        let mut settings = Settings::plain(view, request.subject_span, sources);
        for option in &request.options {
            if !view.options.contains(&&*option.name) {
                return Err(unknown(view, option));
            }
            settings.set(option)?;
            if let Some((a, b, why)) =
                EXCLUSIONS.iter().find(|(a, b, _)| settings.has(a) && settings.has(b))
            {
                return Err(Diagnostic::error(
                    option.span,
                    format!("~{a} and ~{b} exclude each other"),
                )
                .with_note(*why));
            }
            if !matches!(&*option.name, "out" | "bare") {
                settings.header = format!("{} {}", settings.header, sources.slice(option.span));
            }
        }
        if let Some(out) = &settings.out
            && settings.is_written()
            && (!view.is_checkable() || settings.has("calls"))
        {
            let error = Diagnostic::error(out.span, "This figure is not one that #check reads");
            return Err(
                error.with_note("A .deriv file holds the work of #derive, #eval, #step or #prove.")
            );
        }
        settings.choose_system();
        Ok(settings)
    }

    fn choose_system(&mut self) {
        let generalizations = [
            ("mono", Generalization::Never),
            ("gen", Generalization::Everything),
            ("pure", Generalization::Always),
        ];
        let scopings = [("subst", Scoping::Substitution), ("dynamic", Scoping::Dynamic)];
        let generalization = generalizations.into_iter().find(|it| self.has(it.0));
        let scoping = scopings.into_iter().find(|it| self.has(it.0));
        self.system = System {
            generalization: generalization.map_or(self.system.generalization, |it| it.1),
            scoping: scoping.map_or(self.system.scoping, |it| it.1),
            goes_left_first: self.has("left"),
            is_pure: self.has("pure"),
            trims: self.has("trim"),
            enters_library: self.has("into"),
            ..self.system
        };
    }

    fn set(&mut self, ViewOption { name, value, span }: &ViewOption) -> Result<(), Diagnostic> {
        let refuse = |fault: &str, advice: String| {
            Err(Diagnostic::error(*span, format!("The option ~{name} {fault}"))
                .with_label(*span, advice))
        };
        if self.has(name) {
            return refuse("is given twice", "this is the second time".into());
        }
        let word = value.as_ref().and_then(|value| match &value.kind {
            ExprKind::Variable(word) => Some(&*word.name),
            _ => None,
        });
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
                        "the name must end in .tex, .svg, .html or .deriv".into(),
                    );
                };
                self.out = Some(Destination { path, format, span: *span });
            }
            ("rules", Some(ExprKind::Constant(Constant::String(bytes)))) => {
                self.rules = Some((PathBuf::from(&*String::from_utf8_lossy(bytes)), *span));
            }
            ("rules", _) => {
                return refuse(
                    "takes a file's name in quotes",
                    "write it as in ~rules:\"even.rules\"".into(),
                );
            }
            ("gen", _) if word == Some("all") => {}
            ("gen", _) => return refuse("takes the word all", "write ~gen:all".into()),
            ("by", _) => {
                self.system.strategy = match word {
                    Some("value") => Strategy::Value,
                    Some("name") => Strategy::Name,
                    Some("normal") => Strategy::Normal,
                    Some("parallel") => Strategy::Parallel,
                    _ => {
                        return refuse(
                            "takes name, normal or parallel",
                            "write it as in ~by:name".into(),
                        );
                    }
                };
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
        "rules" => "~rules:\"FILE\"".into(),
        "gen" => "~gen:all".into(),
        "by" => "~by:ORDER".into(),
        flag => format!("~{flag}"),
    }
}

/// An option's line in `#help`.
pub fn describe_option(option: &str) -> String {
    let meaning = match option {
        "limit" => &format!("Stop after N steps or nodes; the default is {DEFAULT_LIMIT}"),
        "out" => "Write a .tex, .svg, .html or .deriv file; print the last line",
        "bare" => "Leave the caption and the last line out of that file",
        "trim" => "Keep in each context only the names that its term uses",
        "pure" => "Pure ML: every let generalizes; fix and + (a, b) are operators",
        "gen" => "Generalize even the variables of Γ, which is unsound",
        "substitutions" => "Have each call return a substitution and a type",
        "tree" => "Draw the constraints as a derivation",
        "why" => "Draw the derivation of each step",
        "left" => "Evaluate from left to right",
        "by" => "Reduce by name, in normal order or in parallel: ~by:name",
        "rules" => "Use the rules in this file",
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
    format!("{:14} {meaning}", usage(option))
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
