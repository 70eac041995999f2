//! The directives. One table gives their names, their help and what they do.

use std::path::Path;

use super::show::Sort;
use super::views::VIEWS;
use super::{Outcome, Session, Sink, cause};
use crate::report::{Diagnostic, Edit, Fix, Limits};
use crate::syntax::Span;
use crate::syntax::ast::{Directive, DirectiveArgument, Item, LongName, Word};

pub struct Entry {
    pub name: &'static str,
    /// How `#help` shows the argument.
    argument: &'static str,
    pub summary: &'static str,
    /// Phrases that work in a new session, one a line.
    pub example: &'static str,
    action: Action,
}

/// What a directive does, by the kind of argument that it takes. The span is the whole directive's.
enum Action {
    Bare(fn(&mut Session, &mut dyn Sink) -> Outcome),
    Text(fn(&mut Session, &str, Span, &mut dyn Sink) -> Outcome),
    /// The name of a file or a folder, which the sandbox denies.
    Path(fn(&mut Session, &str, Span, &mut dyn Sink) -> Outcome),
    Name(fn(&mut Session, &LongName, &mut dyn Sink) -> Outcome),
    Item(fn(&mut Session, &Item, &mut dyn Sink) -> Outcome),
    /// As `Path`, or with no argument, which lists the lessons.
    Demo,
    Help,
    Show(Sort),
    Limit(fn(&mut Limits) -> &mut i64),
}

pub const DIRECTIVES: &[Entry] = &[
    Entry {
        name: "use",
        argument: "\"file.ml\"",
        summary: "Run the phrases of a file, as if they were typed",
        example: "#use \"lists.ml\";;",
        action: Action::Path(use_file),
    },
    Entry {
        name: "mod_use",
        argument: "\"file.ml\"",
        summary: "Define a file's contents as the module File",
        example: "#mod_use \"lists.ml\";;\n#show Lists;;",
        action: Action::Path(use_as_module),
    },
    Entry {
        name: "demo",
        argument: "[\"lesson\" | \"file.ml\"]",
        summary: "List the lessons, or play one or a file, phrase by phrase",
        example: "#demo;;\n#demo \"closures\";;",
        action: Action::Demo,
    },
    Entry {
        name: "cd",
        argument: "\"folder\"",
        summary: "Change the current folder",
        example: "#cd \"..\";;",
        action: Action::Path(change_folder),
    },
    Entry {
        name: "directory",
        argument: "\"folder\"",
        summary: "Add a folder to those where #use looks",
        example: "#directory \"lessons\";;",
        action: Action::Path(add_folder),
    },
    Entry {
        name: "show",
        argument: "name",
        summary: "Show what the name stands for",
        example: "#show List.fold_left;;",
        action: Action::Name(Session::show_all),
    },
    Entry {
        name: "show_val",
        argument: "name",
        summary: "Show the type of a value",
        example: "#show_val List.map;;",
        action: Action::Show(Sort::Value),
    },
    Entry {
        name: "show_type",
        argument: "name",
        summary: "Show the definition of a type",
        example: "#show_type option;;",
        action: Action::Show(Sort::Type),
    },
    Entry {
        name: "show_constructor",
        argument: "Name",
        summary: "Show the definition of a constructor",
        example: "#show_constructor Some;;",
        action: Action::Show(Sort::Constructor),
    },
    Entry {
        name: "show_exception",
        argument: "Name",
        summary: "Show the definition of an exception",
        example: "#show_exception Failure;;",
        action: Action::Show(Sort::Exception),
    },
    Entry {
        name: "show_module",
        argument: "Name",
        summary: "Show the signature of a module",
        example: "#show_module Stack;;",
        action: Action::Show(Sort::Module),
    },
    Entry {
        name: "show_module_type",
        argument: "Name",
        summary: "Show the definition of a module type",
        example: "#show_module_type Set.OrderedType;;",
        action: Action::Show(Sort::ModuleType),
    },
    Entry {
        name: "install_printer",
        argument: "f",
        summary: "Show the values of a type with this function",
        example: "let hex out n = Format.fprintf out \"0x%x\" n;;\n#install_printer hex;;\n[10; 255];;",
        action: Action::Name(Session::install_printer),
    },
    Entry {
        name: "remove_printer",
        argument: "f",
        summary: "Stop showing values with this function",
        example: "let hex out n = Format.fprintf out \"0x%x\" n;;\n#install_printer hex;;\n#remove_printer hex;;",
        action: Action::Name(Session::remove_printer),
    },
    Entry {
        name: "trace",
        argument: "f",
        summary: "Show each call of a function, and its result",
        example: "let rec fact n = if n = 0 then 1 else n * fact (n - 1);;\n#trace fact;;\nfact 2;;",
        action: Action::Name(Session::trace),
    },
    Entry {
        name: "untrace",
        argument: "f",
        summary: "Stop tracing a function",
        example: "#trace fix;;\n#untrace fix;;",
        action: Action::Name(Session::untrace),
    },
    Entry {
        name: "untrace_all",
        argument: "",
        summary: "Stop tracing every function",
        example: "#trace fix;;\n#untrace_all;;",
        action: Action::Bare(Session::untrace_all),
    },
    Entry {
        name: "print_depth",
        argument: "100",
        summary: "Set how deep values are shown",
        example: "#print_depth 2;;\n[[[[1]]]];;",
        action: Action::Limit(|limits| &mut limits.depth),
    },
    Entry {
        name: "print_length",
        argument: "300",
        summary: "Set how many parts of a value are shown",
        example: "#print_length 5;;\nList.init 100 succ;;",
        action: Action::Limit(|limits| &mut limits.length),
    },
    Entry {
        name: "warnings",
        argument: "\"list\"",
        summary: "Switch warnings on or off, as in \"-8+27\"",
        example: "#warnings \"-8\";;\nlet first (x :: _) = x;;",
        action: Action::Text(set_warnings),
    },
    Entry {
        name: "env",
        argument: "",
        summary: "List your bindings, with their values",
        example: "let x = 1;;\nlet x = \"one\" and y = 2;;\n#env;;",
        action: Action::Bare(Session::list_bindings),
    },
    Entry {
        name: "undo",
        argument: "",
        summary: "Forget the last definition or #use, but not its effects",
        example: "let x = 1;;\nlet x = 2;;\n#undo;;\nx;;",
        action: Action::Bare(Session::undo),
    },
    Entry {
        name: "reset",
        argument: "",
        summary: "Start afresh, with only the preludes loaded",
        example: "let x = 1;;\n#reset;;\n#env;;",
        action: Action::Bare(Session::reset),
    },
    Entry {
        name: "save",
        argument: "\"file.ml\"",
        summary: "Write the phrases that succeeded, for #use to run again",
        example: "let x = 6 * 7;;\n#save \"today.ml\";;\n#reset;;\n#use \"today.ml\";;",
        action: Action::Path(Session::save),
    },
    Entry {
        name: "time",
        argument: "e",
        summary: "Evaluate an expression, and give its time and allocation",
        example: "#time List.length (List.init 100_000 succ);;",
        action: Action::Item(Session::time),
    },
    Entry {
        name: "help",
        argument: "[name]",
        summary: "List the directives, or explain one",
        example: "#help step;;",
        action: Action::Help,
    },
    Entry {
        name: "quit",
        argument: "",
        summary: "Leave the toplevel, as Ctrl-D does",
        example: "#quit;;",
        action: Action::Bare(|_, _| Outcome::Exit(0)),
    },
];

/// The name of every directive and view, with the names of its options.
pub(super) fn vocabulary() -> impl Iterator<Item = (&'static str, &'static [&'static str])> {
    let directives = DIRECTIVES.iter().map(|entry| (entry.name, &[][..]));
    directives.chain(VIEWS.iter().map(|view| (view.name, view.options)))
}

impl Entry {
    pub fn usage(&self) -> String {
        format!("#{} {}", self.name, self.argument).trim_end().to_owned() + ";;"
    }
}

impl Session {
    pub(super) fn run_directive(&mut self, directive: &Directive, sink: &mut dyn Sink) -> Outcome {
        let Some(entry) = DIRECTIVES.iter().find(|entry| *entry.name == *directive.name.name)
        else {
            return self.report(&unknown(&directive.name), sink);
        };
        match (&entry.action, &directive.argument) {
            (Action::Bare(run), None) => run(self, sink),
            (Action::Name(run), Some(DirectiveArgument::Name(name))) => run(self, name, sink),
            (Action::Show(sort), Some(DirectiveArgument::Name(name))) => {
                self.show(*sort, name, sink)
            }
            (Action::Limit(limit), Some(DirectiveArgument::Int(number))) => {
                *limit(&mut self.pipeline.limits) = *number;
                Outcome::Done
            }
            (Action::Demo, None) => self.list_lessons(sink),
            (Action::Path(_) | Action::Demo, _)
                if let Some(error) = self.denial(&format!("#{}", entry.name), directive.span) =>
            {
                self.report(&error, sink)
            }
            (Action::Text(run) | Action::Path(run), Some(DirectiveArgument::String(text))) => {
                run(self, &String::from_utf8_lossy(text), directive.span, sink)
            }
            (Action::Demo, Some(DirectiveArgument::String(name))) => {
                self.start_demo(&String::from_utf8_lossy(name), directive.span, sink)
            }
            (Action::Item(run), Some(DirectiveArgument::Item(item))) => run(self, item, sink),
            (Action::Help, None) => self.help(sink),
            (Action::Help, Some(DirectiveArgument::Name(name))) => {
                self.help_on(&name.written(), directive.span, sink)
            }
            (Action::Help, Some(DirectiveArgument::String(name))) => {
                self.help_on(&String::from_utf8_lossy(name), directive.span, sink)
            }
            _ => self.report(&misused(entry, directive), sink),
        }
    }
}

/// Whether it changes how later phrases are answered, so that `#save` must write it.
pub(super) fn is_setting(directive: &Directive) -> bool {
    matches!(
        &*directive.name.name,
        "install_printer"
            | "remove_printer"
            | "trace"
            | "untrace"
            | "untrace_all"
            | "print_depth"
            | "print_length"
            | "warnings"
    )
}

fn misused(entry: &Entry, directive: &Directive) -> Diagnostic {
    let given = match &directive.argument {
        None => "nothing".to_owned(),
        Some(DirectiveArgument::String(_)) => "a string".to_owned(),
        Some(DirectiveArgument::Item(_)) => "an expression".to_owned(),
        Some(DirectiveArgument::Int(number)) => format!("the number {number}"),
        Some(DirectiveArgument::Bool(truth)) => format!("the boolean {truth}"),
        Some(DirectiveArgument::Name(name)) => format!("the name {}", name.name),
    };
    Diagnostic::error(directive.span, format!("Wrong type of argument for #{}", entry.name))
        .with_label(directive.span, format!("it is given {given}"))
        .with_note(format!("Write {}", entry.usage()))
}

pub(super) fn unknown(word: &Word) -> Diagnostic {
    let complaint =
        || Diagnostic::complaint(word.span, format!("Unknown directive `{}'.", word.name));
    misspelt(word).unwrap_or_else(complaint)
}

/// The error for a name that is nearly a directive's.
pub(super) fn misspelt(Word { name, span }: &Word) -> Option<Diagnostic> {
    let names = vocabulary().map(|(name, _)| name);
    let meant = nearest(name, names).filter(|meant| **meant != **name)?;
    let error = Diagnostic::error(*span, format!("Unknown directive #{name}"));
    let fix = Fix::new(format!("Write `#{meant}`."), [Edit::replace(*span, meant)]);
    Some(error.with_label(*span, format!("did you mean #{meant}?")).with_fix(fix))
}

/// The name that `written` is likely to be a slip for.
pub(super) fn nearest<'a>(written: &str, names: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let written = written.to_lowercase();
    let distance = |name: &&str| strsim::osa_distance(name, &written);
    names.min_by_key(distance).filter(|name| distance(name) <= written.len().div_ceil(4))
}

fn use_file(session: &mut Session, name: &str, span: Span, sink: &mut dyn Sink) -> Outcome {
    session.load(&session.find(Path::new(name)), span, sink)
}

fn use_as_module(session: &mut Session, name: &str, span: Span, sink: &mut dyn Sink) -> Outcome {
    session.load_module(&session.find(Path::new(name)), span, sink)
}

fn change_folder(session: &mut Session, folder: &str, span: Span, sink: &mut dyn Sink) -> Outcome {
    let Err(error) = std::env::set_current_dir(folder) else { return Outcome::Done };
    session
        .report(&Diagnostic::error(span, format!("Cannot enter {folder}: {}", cause(&error))), sink)
}

fn add_folder(session: &mut Session, folder: &str, _: Span, _: &mut dyn Sink) -> Outcome {
    session.include.insert(0, folder.into());
    Outcome::Done
}

fn set_warnings(session: &mut Session, list: &str, span: Span, sink: &mut dyn Sink) -> Outcome {
    let Some(warnings) = session.warnings.with(list) else {
        return session.report(&Diagnostic::complaint(span, "Ill-formed list of warnings."), sink);
    };
    session.warnings = warnings;
    Outcome::Done
}
