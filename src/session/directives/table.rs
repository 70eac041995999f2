//! The table of directives: their names, their help and what they do.

use std::path::Path;

use super::{history, timing};
use crate::disk::cause;
use crate::pipeline::{Halt, Output, Pipeline, Sort, Step};
use crate::render::{Diagnostic, Limits};
use crate::session::context::Context;
use crate::session::script;
use crate::syntax::Span;
use crate::syntax::ast::{Item, LongName};
use crate::views::VIEWS;

pub struct Entry {
    pub name: &'static str,
    /// How `#help` shows the argument.
    argument: &'static str,
    pub summary: &'static str,
    /// Phrases that work in a new session, one a line.
    pub example: &'static str,
    pub action: Action,
    /// Whether it changes how later phrases are answered, so that `#save` must write it.
    pub is_setting: bool,
}

/// What a directive does, by the kind of argument that it takes. The span is the whole directive's.
pub enum Action {
    Bare(fn(&mut Context) -> Step<()>),
    Text(fn(&mut Context, &str, Span) -> Step<()>),
    /// The name of a file or a folder, which the sandbox denies.
    Path(fn(&mut Context, &str, Span) -> Step<()>),
    Name(fn(&mut Pipeline, &LongName, &mut Output) -> Step<()>),
    Item(fn(&mut Context, &Item) -> Step<()>),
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
        is_setting: false,
    },
    Entry {
        name: "mod_use",
        argument: "\"file.ml\"",
        summary: "Define a file's contents as the module File",
        example: "#mod_use \"lists.ml\";;\n#show Lists;;",
        action: Action::Path(use_as_module),
        is_setting: false,
    },
    Entry {
        name: "demo",
        argument: "[\"lesson\" | \"file.ml\"]",
        summary: "List the lessons, or play one or a file, phrase by phrase",
        example: "#demo;;\n#demo \"closures\";;",
        action: Action::Demo,
        is_setting: false,
    },
    Entry {
        name: "cd",
        argument: "\"folder\"",
        summary: "Change the current folder",
        example: "#cd \"..\";;",
        action: Action::Path(change_folder),
        is_setting: false,
    },
    Entry {
        name: "directory",
        argument: "\"folder\"",
        summary: "Add a folder to those where #use looks",
        example: "#directory \"lessons\";;",
        action: Action::Path(add_folder),
        is_setting: false,
    },
    Entry {
        name: "show",
        argument: "name",
        summary: "Show what the name stands for",
        example: "#show List.fold_left;;",
        action: Action::Name(Pipeline::show_all),
        is_setting: false,
    },
    Entry {
        name: "show_val",
        argument: "name",
        summary: "Show the type of a value",
        example: "#show_val List.map;;",
        action: Action::Show(Sort::Value),
        is_setting: false,
    },
    Entry {
        name: "show_type",
        argument: "name",
        summary: "Show the definition of a type",
        example: "#show_type option;;",
        action: Action::Show(Sort::Type),
        is_setting: false,
    },
    Entry {
        name: "show_constructor",
        argument: "Name",
        summary: "Show the definition of a constructor",
        example: "#show_constructor Some;;",
        action: Action::Show(Sort::Constructor),
        is_setting: false,
    },
    Entry {
        name: "show_exception",
        argument: "Name",
        summary: "Show the definition of an exception",
        example: "#show_exception Failure;;",
        action: Action::Show(Sort::Exception),
        is_setting: false,
    },
    Entry {
        name: "show_module",
        argument: "Name",
        summary: "Show the signature of a module",
        example: "#show_module Stack;;",
        action: Action::Show(Sort::Module),
        is_setting: false,
    },
    Entry {
        name: "show_module_type",
        argument: "Name",
        summary: "Show the definition of a module type",
        example: "#show_module_type Set.OrderedType;;",
        action: Action::Show(Sort::ModuleType),
        is_setting: false,
    },
    Entry {
        name: "install_printer",
        argument: "f",
        summary: "Show the values of a type with this function",
        example: "let hex out n = Format.fprintf out \"0x%x\" n;;\n#install_printer hex;;\n[10; 255];;",
        action: Action::Name(Pipeline::install_printer),
        is_setting: true,
    },
    Entry {
        name: "remove_printer",
        argument: "f",
        summary: "Stop showing values with this function",
        example: "let hex out n = Format.fprintf out \"0x%x\" n;;\n#install_printer hex;;\n#remove_printer hex;;",
        action: Action::Name(Pipeline::remove_printer),
        is_setting: true,
    },
    Entry {
        name: "trace",
        argument: "f",
        summary: "Show each call of a function, and its result",
        example: "let rec fact n = if n = 0 then 1 else n * fact (n - 1);;\n#trace fact;;\nfact 2;;",
        action: Action::Name(Pipeline::trace),
        is_setting: true,
    },
    Entry {
        name: "untrace",
        argument: "f",
        summary: "Stop tracing a function",
        example: "#trace fix;;\n#untrace fix;;",
        action: Action::Name(Pipeline::untrace),
        is_setting: true,
    },
    Entry {
        name: "untrace_all",
        argument: "",
        summary: "Stop tracing every function",
        example: "#trace fix;;\n#untrace_all;;",
        action: Action::Bare(untrace_all),
        is_setting: true,
    },
    Entry {
        name: "print_depth",
        argument: "100",
        summary: "Set how deep values are shown",
        example: "#print_depth 2;;\n[[[[1]]]];;",
        action: Action::Limit(|limits| &mut limits.depth),
        is_setting: true,
    },
    Entry {
        name: "print_length",
        argument: "300",
        summary: "Set how many parts of a value are shown",
        example: "#print_length 5;;\nList.init 100 succ;;",
        action: Action::Limit(|limits| &mut limits.length),
        is_setting: true,
    },
    Entry {
        name: "warnings",
        argument: "\"list\"",
        summary: "Switch warnings on or off, as in \"-8+27\"",
        example: "#warnings \"-8\";;\nlet first (x :: _) = x;;",
        action: Action::Text(set_warnings),
        is_setting: true,
    },
    Entry {
        name: "env",
        argument: "",
        summary: "List your bindings, with their values",
        example: "let x = 1;;\nlet x = \"one\" and y = 2;;\n#env;;",
        action: Action::Bare(history::list_bindings),
        is_setting: false,
    },
    Entry {
        name: "undo",
        argument: "",
        summary: "Forget the last definition or #use, but not its effects",
        example: "let x = 1;;\nlet x = 2;;\n#undo;;\nx;;",
        action: Action::Bare(history::undo),
        is_setting: false,
    },
    Entry {
        name: "reset",
        argument: "",
        summary: "Start afresh, with only the preludes loaded",
        example: "let x = 1;;\n#reset;;\n#env;;",
        action: Action::Bare(script::reset),
        is_setting: false,
    },
    Entry {
        name: "save",
        argument: "\"file.ml\"",
        summary: "Write the phrases that succeeded, for #use to run again",
        example: "let x = 6 * 7;;\n#save \"today.ml\";;\n#reset;;\n#use \"today.ml\";;",
        action: Action::Path(history::save),
        is_setting: false,
    },
    Entry {
        name: "time",
        argument: "e",
        summary: "Evaluate an expression, and give its time and allocation",
        example: "#time List.length (List.init 100_000 succ);;",
        action: Action::Item(timing::time),
        is_setting: false,
    },
    Entry {
        name: "help",
        argument: "[name]",
        summary: "List the directives, or explain one",
        example: "#help step;;",
        action: Action::Help,
        is_setting: false,
    },
    Entry {
        name: "quit",
        argument: "",
        summary: "Leave the toplevel, as Ctrl-D does",
        example: "#quit;;",
        action: Action::Bare(|_| Err(Halt::Exit(0))),
        is_setting: false,
    },
];

/// The name of every directive and view, with the names of its options.
pub fn vocabulary() -> impl Iterator<Item = (&'static str, &'static [&'static str])> {
    let directives = DIRECTIVES.iter().map(|entry| (entry.name, &[][..]));
    directives.chain(VIEWS.iter().map(|view| (view.name, view.options)))
}

impl Entry {
    pub fn usage(&self) -> String {
        format!("#{} {}", self.name, self.argument).trim_end().to_owned() + ";;"
    }
}

fn use_file(cx: &mut Context, name: &str, span: Span) -> Step<()> {
    script::load(cx, &cx.files.find(Path::new(name)), span)
}

fn use_as_module(cx: &mut Context, name: &str, span: Span) -> Step<()> {
    script::load_module(cx, &cx.files.find(Path::new(name)), span)
}

fn change_folder(cx: &mut Context, folder: &str, span: Span) -> Step<()> {
    std::env::set_current_dir(folder).map_err(|error| {
        cx.refuse(&Diagnostic::error(span, format!("Cannot enter {folder}: {}", cause(&error))))
    })
}

fn add_folder(cx: &mut Context, folder: &str, _: Span) -> Step<()> {
    cx.files.include.insert(0, folder.into());
    Ok(())
}

fn set_warnings(cx: &mut Context, list: &str, span: Span) -> Step<()> {
    let complaint = Diagnostic::complaint(span, "Ill-formed list of warnings.");
    cx.output.warnings = cx.output.warnings.with(list).ok_or_else(|| cx.refuse(&complaint))?;
    Ok(())
}

fn untrace_all(cx: &mut Context) -> Step<()> {
    cx.pipeline.untrace_all(&mut cx.output);
    Ok(())
}
