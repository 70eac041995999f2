//! `#demo`, which lists the lessons or starts to play one.
//!
//! The lessons of `docs/lessons/` are built in, so they play in any folder. A file of the same name
//! comes first.

use std::path::Path;

use crate::pipeline::Step;
use crate::render::Diagnostic;
use crate::session::context::Context;
use crate::session::{demo, files};
use crate::syntax::Span;

/// Each lesson's name and text. The text opens with a comment, whose first line is the title.
const LESSONS: &[(&str, &str)] = &[
    ("closures", include_str!("../../../docs/lessons/1-closures.ml")),
    ("polymorphism", include_str!("../../../docs/lessons/2-polymorphism.ml")),
    ("unification", include_str!("../../../docs/lessons/3-unification.ml")),
    ("safety", include_str!("../../../docs/lessons/4-safety.ml")),
    ("machines", include_str!("../../../docs/lessons/5-machines.ml")),
];

pub fn list_lessons(cx: &mut Context) -> Step<()> {
    let mut list = String::new();
    for (name, text) in LESSONS {
        let title = text.lines().next().unwrap_or_default().trim_start_matches("(* ");
        list += &format!("{name:14}{title}\n");
    }
    cx.output.tell(list + "Play one with #demo \"closures\";;");
    Ok(())
}

/// Gives up any demo that was under way.
pub fn start(cx: &mut Context, name: &str, span: Span) -> Step<()> {
    if !cx.options.interactive {
        let error = Diagnostic::error(span, "A script has no prompt for #demo to use");
        return Err(cx.refuse(&error.with_note("#use runs a file without stopping.")));
    }
    let (path, sources) = (cx.files.find(Path::new(name)), cx.pipeline.sources_mut());
    let source = match LESSONS.iter().find(|(lesson, _)| *lesson == name) {
        Some((_, text)) if !path.is_file() => {
            files::add_source(sources, name, text.as_bytes(), span)
        }
        _ => files::read_source(sources, &path, span),
    };
    let (source, sources) = (source.map_err(|error| cx.refuse(&error))?, cx.pipeline.sources());
    *cx.demo = demo::cues(&sources.literals(source).portable(sources.text(source)));
    Ok(())
}
