//! `#help`: a list of the directives and views, or one of them in full. The words are in their tables.

use std::fmt::Write;

use super::table::{DIRECTIVES, vocabulary};
use crate::diagnose::wording::slip_for;
use crate::pipeline::Step;
use crate::render::{Diagnostic, Edit, Fix};
use crate::session::context::Context;
use crate::syntax::Span;
use crate::views::{VIEWS, describe_option};

/// The headings of the list, each with the names under it. Relatives share the line of the first.
const SECTIONS: &[(&str, &[&str])] = &[
    ("The session", &["env", "undo", "reset", "save", "time", "warnings", "help", "quit"]),
    ("Files", &["use", "mod_use", "demo", "cd", "directory"]),
    (
        "Names and values",
        &[
            "show show_val show_type show_constructor show_exception show_module show_module_type",
            "trace untrace untrace_all",
            "install_printer remove_printer",
            "print_depth print_length",
        ],
    ),
    (
        "Views of typing",
        &["type", "derive", "constraints", "infer", "unify", "apply", "instance", "generalize"],
    ),
    ("Views of binding", &["free", "subst", "alpha", "desugar"]),
    ("Views of evaluation", &["eval", "step", "calls", "cps", "store", "secd", "imp"]),
    ("Rules and written work", &["rules", "prove", "check"]),
];

struct Topic {
    usage: String,
    summary: &'static str,
    options: &'static [&'static str],
    example: &'static str,
}

fn topic(name: &str) -> Option<Topic> {
    let directive = DIRECTIVES.iter().find(|entry| entry.name == name).map(|entry| Topic {
        usage: entry.usage(),
        summary: entry.summary,
        options: &[],
        example: entry.example,
    });
    directive.or_else(|| {
        let view = VIEWS.iter().find(|view| view.name == name)?;
        let (summary, options, example) = (view.summary, view.options, view.example);
        Some(Topic { usage: view.usage(), summary, options, example })
    })
}

pub fn help(cx: &mut Context) -> Step<()> {
    let mut text = "Type an expression or a definition, and end it with ;; and Enter.\n".to_owned();
    for (heading, lines) in SECTIONS {
        let _ = writeln!(text, "\n{heading}");
        for line in *lines {
            let names: Vec<&str> = line.split(' ').collect();
            let name = names[0];
            let summary = topic(name).map_or("", |topic| topic.summary);
            let _ = writeln!(text, "  #{name:15} {summary}");
            text += &rows(&names[1..], 19);
        }
    }
    text += "\nA view shows why, and changes nothing. Try #step (1 + 2) * 3;;\n\
                 #help NAME;; gives the syntax, the options and an example. Try #help step;;";
    cx.output.tell(text);
    Ok(())
}

pub fn help_on(cx: &mut Context, name: &str, span: Span) -> Step<()> {
    let name = name.trim_start_matches('#');
    let Some(Topic { usage, summary, options, example }) = topic(name) else {
        return Err(cx.refuse(&no_such_topic(name, span)));
    };
    let mut text = format!("{usage}\n  {summary}.\n");
    if !options.is_empty() {
        text += "\nOptions\n";
        text.extend(options.iter().map(|option| format!("  {}\n", describe_option(option))));
    }
    let mut lines = SECTIONS.iter().flat_map(|(_, lines)| *lines);
    let family = lines.find(|line| line.split(' ').any(|other| other == name)).unwrap_or(&"");
    let relatives: Vec<&str> = family.split(' ').filter(|other| *other != name).collect();
    if !relatives.is_empty() {
        text = text + "\nSee also\n" + &rows(&relatives, 2);
    }
    cx.output.tell(format!("{text}\nExample\n  {}", example.replace('\n', "\n  ")));
    Ok(())
}

fn rows(names: &[&str], indent: usize) -> String {
    names.chunks(3).map(|row| format!("{:indent$}#{}\n", "", row.join(", #"))).collect()
}

fn no_such_topic(name: &str, span: Span) -> Diagnostic {
    let error = Diagnostic::error(span, format!("There is no directive #{name}"));
    match slip_for(name, vocabulary().map(|(name, _)| name)) {
        Some(meant) => error.with_label(span, format!("did you mean {meant}?")).with_fix(Fix::new(
            format!("Write `#help {meant}`."),
            [Edit::replace(span, format!("#help {meant}"))],
        )),
        None => error
            .with_label(span, "#help;; lists the directives")
            .with_note("For a value, a type or a module, use #show."),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_list_names_each_directive_once() {
        let lines = SECTIONS.iter().flat_map(|(_, lines)| *lines);
        let mut listed: Vec<&str> = lines.flat_map(|line| line.split(' ')).collect();
        let mut known: Vec<&str> = vocabulary().map(|(name, _)| name).collect();
        listed.sort_unstable();
        known.sort_unstable();
        assert_eq!(listed, known);
    }
}
