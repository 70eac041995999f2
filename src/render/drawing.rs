//! Draws a diagnostic: OCaml's location line, the headline, then ariadne's picture of the source.
//!
//! ariadne is given only an excerpt of each source, so a drawing stays small and quick however
//! long the file or its lines are.

use std::fmt::Write;
use std::ops::Range;

use ariadne::{Color, Config, FnCache, IndexType, Report, ReportKind, Source};
use owo_colors::{AnsiColors, OwoColorize};

use super::retouch::{MOST_PADDING, retouch};
use super::{Diagnostic, Edit, Fix, Severity};
use crate::syntax::{Origin, SourceId, Sources, Span};

/// How many bytes of a long line are kept on each side of either end of a label.
const MARGIN: usize = 70;

/// The most lines that are shown of one fix.
const MAX_EDITED_LINES: usize = 4;

/// How errors and warnings are drawn.
#[derive(Clone, Copy, Debug, Default)]
pub struct Style {
    pub color: bool,
    /// Whether to start with the line that editors jump to.
    pub location: bool,
}

/// The text of a diagnostic, ending with a line break.
pub fn draw(diagnostic: &Diagnostic, sources: &Sources, style: Style) -> String {
    let (title, indent, tint) = match diagnostic.severity {
        Severity::Complaint => return format!("{}\n", diagnostic.headline),
        Severity::Error => ("Error:".to_owned(), 7, AnsiColors::Red),
        Severity::Warning { number, name } => {
            (format!("Warning {number} [{name}]:"), 2, AnsiColors::Magenta)
        }
    };
    let paint = |title: &str, tint| {
        if style.color { title.color(tint).bold().to_string() } else { title.to_owned() }
    };
    let mut text = String::new();
    if style.location && diagnostic.span != Span::NOWHERE {
        text += &location_line(diagnostic.span, sources);
    }
    let (mut margin, mut width, mut start) = (paint(&title, tint) + " ", title.len() + 1, 0);
    for line in diagnostic.headline.split('\n') {
        let (line_text, carets) =
            stress(line, start, &diagnostic.stressed, |part| paint(part, tint));
        let _ = writeln!(text, "{margin}{line_text}");
        if !carets.is_empty() {
            let _ = writeln!(text, "{:width$}{carets}", "");
        }
        (margin, width, start) = (" ".repeat(indent), indent, start + line.len() + 1);
    }
    if diagnostic.has_picture {
        text += &picture(diagnostic, sources, style.color);
    }
    for note in &diagnostic.notes {
        let title = paint("Hint:", AnsiColors::Cyan);
        let _ = writeln!(text, "{title} {}", note.text().replace('\n', "\n      "));
    }
    if let Some(fix) = diagnostic.fixes.first() {
        let _ = writeln!(text, "{} {}", paint("Fix:", AnsiColors::Green), fix.message);
        text += &edited_lines(fix, sources, style.color);
    }
    text
}

/// The line of a headline that begins at the byte `start`, and the carets that go under it.
fn stress(
    line: &str,
    start: usize,
    stressed: &[Range<usize>],
    paint: impl Fn(&str) -> String,
) -> (String, String) {
    let (mut text, mut carets, mut done) = (String::new(), String::new(), 0);
    let indentation = line.len() - line.trim_start().len();
    for range in stressed {
        let within =
            |at: usize| line.floor_char_boundary(at.saturating_sub(start).max(indentation));
        let (from, to) = (within(range.start), within(range.end));
        if from < to {
            let (before, part) = (&line[done..from], &line[from..to]);
            text += &format!("{before}{}", paint(part));
            carets += &" ".repeat(before.chars().count());
            carets += &paint(&"^".repeat(part.chars().count()));
            done = to;
        }
    }
    (text + &line[done..], carets)
}

/// The lines that a fix changes, as they would be after it.
fn edited_lines(fix: &Fix, sources: &Sources, color: bool) -> String {
    let Some(first) = fix.edits.first() else { return String::new() };
    // Only the lines from the first edit to the last are copied, since the file may be long.
    let (whole, spans) = (sources.text(first.span.source), fix.edits.iter().map(|edit| edit.span));
    let top = spans.clone().min_by_key(|span| span.start).unwrap_or(first.span);
    let (top_line, from) =
        (sources.position(top).line, top.start - sources.position(top).column as u32);
    let last = whole.floor_char_boundary(spans.map(|span| span.end).max().unwrap_or(from) as usize);
    let to = whole[last..].find('\n').map_or(whole.len(), |at| last + at);
    let mut fix = fix.clone();
    for Edit { span, .. } in &mut fix.edits {
        (span.start, span.end) = (span.start - from, span.end.saturating_sub(from));
    }
    let (edited, places) = fix.apply_and_locate(whole.get(from as usize..to).unwrap_or_default());
    let ends = places.iter().flat_map(|new| [new.start, new.end.saturating_sub(1).max(new.start)]);
    let mut runs: Vec<Range<usize>> = Vec::new();
    for window in ends.map(|at| window(&edited, at)) {
        match runs.last_mut() {
            Some(run) if window.start <= run.end => run.end = run.end.max(window.end),
            _ => runs.push(window),
        }
    }
    let number = |run: &Range<usize>| edited[..run.start].matches('\n').count() + top_line;
    let width = runs.last().map_or(0, |run| number(run).to_string().len());
    let mut text = String::new();
    for run in runs.iter().take(MAX_EDITED_LINES) {
        let plain = |part: Range<usize>| edited[part].replace(is_disruptive, " ");
        let (mut line, mut done) = (String::new(), run.start);
        for new in places.iter().filter(|new| color && new.start < run.end && run.start < new.end) {
            let new = new.start.max(done)..new.end.min(run.end);
            let _ = write!(line, "{}{}", plain(done..new.start), plain(new.clone()).green().bold());
            done = new.end;
        }
        line += &plain(done..run.end);
        let cut = |next: Option<char>| if next.is_some_and(|c| c != '\n') { "…" } else { "" };
        let before = cut(edited[..run.start].chars().next_back());
        let after = cut(edited[run.end..].chars().next());
        let _ = writeln!(text, " {:width$} │ {before}{}{after}", number(run), line.trim_end());
    }
    if runs.len() > MAX_EDITED_LINES {
        let _ = writeln!(text, " {:width$} ┆ and likewise below", "");
    }
    text
}

/// A control character would drive the terminal, or be counted by ariadne as a line break.
fn is_disruptive(c: char) -> bool {
    c.is_ascii_control() && !"\n\t".contains(c)
}

fn short(file: &str) -> &str {
    file.strip_prefix("./").unwrap_or(file)
}

fn location_line(span: Span, sources: &Sources) -> String {
    let (start, end) = (sources.position(span), sources.end_position(span));
    let place = match sources.origin(span.source) {
        Origin::Toplevel => "Line".to_owned(),
        Origin::File(name) | Origin::Library(name) => format!("File \"{}\", line", short(name)),
    };
    let lines = if start.line == end.line {
        format!(" {}", start.line)
    } else {
        format!("s {}-{}", start.line, end.line)
    };
    format!("{place}{lines}, characters {}-{}:\n", start.column, end.column)
}

/// The marked source, as ariadne draws it.
fn picture(diagnostic: &Diagnostic, sources: &Sources, color: bool) -> String {
    let mut marks: Vec<(Span, &str)> =
        diagnostic.labels.iter().map(|label| (label.span, label.message.as_str())).collect();
    if marks.iter().all(|&(span, _)| span != diagnostic.span) {
        marks.insert(0, (diagnostic.span, "here"));
    }
    marks.retain(|(span, _)| !sources.text(span.source).is_empty());
    let Some(&(first, _)) = marks.first() else { return String::new() };
    let main =
        if marks.iter().any(|mark| mark.0 == diagnostic.span) { diagnostic.span } else { first };
    // ariadne opens a new frame whenever a label lies above the one before it.
    marks.sort_by_key(|(span, _)| {
        let line = sources.end_position(*span).line;
        (span.source != main.source, span.source, line, std::cmp::Reverse(span.start))
    });

    let excerpts: Vec<Excerpt> = marks
        .chunk_by(|a, b| a.0.source == b.0.source)
        .map(|group| Excerpt::new(sources, group, main.source, group.len() == marks.len()))
        .collect();
    let locate = |span: Span| {
        let excerpt = excerpts.iter().find(|excerpt| excerpt.source == span.source);
        let excerpt = excerpt.expect("every marked source has an excerpt");
        (excerpt, excerpt.range(span))
    };
    let main_color = match diagnostic.severity {
        Severity::Error | Severity::Complaint => Color::Red,
        Severity::Warning { .. } => Color::Magenta,
    };
    let labels = marks.iter().zip(0..).map(|(&(span, message), order)| {
        ariadne::Label::new(locate(span))
            .with_message(message)
            .with_order(order)
            .with_color(if span == diagnostic.span { main_color } else { Color::Cyan })
    });
    let config = Config::new().with_color(color).with_index_type(IndexType::Byte);
    let report = Report::build(ReportKind::Error, locate(main)).with_config(config);
    let cache = FnCache::new(|_: &&Excerpt| Err::<&str, _>("an excerpt is missing")).with_sources(
        excerpts
            .iter()
            .map(|excerpt| {
                (excerpt, Source::from(&*excerpt.text).with_display_line_offset(excerpt.skipped))
            })
            .collect(),
    );
    let mut drawn = Vec::new();
    report.with_labels(labels).finish().write(cache, &mut drawn).expect("memory takes any write");
    retouch(&String::from_utf8_lossy(&drawn), excerpts[0].skipped)
}

/// The lines of one source from its first mark to its last, with `…` for the dull parts of long ones.
#[derive(Debug, PartialEq, Eq, Hash)]
struct Excerpt {
    source: SourceId,
    title: String,
    text: String,
    /// How many earlier lines have nothing to stand for them.
    skipped: usize,
    /// Each run of bytes that was kept, and where it starts in `text`.
    kept: Vec<(Range<usize>, usize)>,
}

impl Excerpt {
    fn new(
        sources: &Sources,
        marks: &[(Span, &str)],
        current: SourceId,
        is_alone: bool,
    ) -> Excerpt {
        let source = marks[0].0.source;
        let whole = sources.text(source);
        let ends = marks.iter().flat_map(|(span, _)| [span.start, span.end.saturating_sub(1)]);
        let mut windows: Vec<_> = ends.map(|at| window(whole, at as usize)).collect();
        windows.sort_by_key(|window| window.start);

        let start = windows[0].start;
        let lines_before = sources.position(Span { source, start: start as u32, end: 0 }).line - 1;
        let skipped = if is_alone { lines_before.saturating_sub(MOST_PADDING) } else { 0 };
        // Empty lines stand for the earlier ones, since ariadne's margin ignores a line offset.
        let (mut text, mut kept, mut done) =
            ("\n".repeat(lines_before - skipped), Vec::new(), start);
        if start > 0 && !whole[..start].ends_with('\n') {
            text.push('…');
        }
        for window in windows {
            let run = window.start.max(done)..window.end.max(done);
            let gap = whole[done..run.start].split('\n');
            text += &gap
                .map(|part| if part.is_empty() { "" } else { "…" })
                .collect::<Vec<_>>()
                .join("\n");
            kept.push((run.clone(), text.len()));
            text += &whole[run.clone()];
            done = run.end;
        }
        if !whole[done..].is_empty() && !whole[done..].starts_with('\n') {
            text.push('…');
        }
        let mut text = text.replace(is_disruptive, " ");
        text += " ";
        let title = match sources.origin(source) {
            Origin::Toplevel if source == current => "input".to_owned(),
            Origin::Toplevel => "earlier input".to_owned(),
            Origin::File(name) | Origin::Library(name) => short(name).to_owned(),
        };
        Excerpt { source, title, text, skipped, kept }
    }

    /// Where a span lies in the excerpt. It covers whole characters, and at least one.
    fn range(&self, span: Span) -> Range<usize> {
        let offset = |at: u32| {
            let at = at as usize;
            let (run, start) =
                self.kept.iter().rfind(|(run, _)| run.start <= at).unwrap_or(&self.kept[0]);
            start + at.clamp(run.start, run.end) - run.start
        };
        let start = self.text.floor_char_boundary(offset(span.start));
        start..self.text.ceil_char_boundary(offset(span.end).max(start + 1))
    }
}

impl std::fmt::Display for Excerpt {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.title)
    }
}

/// The line that holds a byte, or if that line is long, the part of it around that byte.
fn window(text: &str, at: usize) -> Range<usize> {
    let at = text.floor_char_boundary(at);
    let start = text[..at].rfind('\n').map_or(0, |index| index + 1);
    let end = text[at..].find('\n').map_or(text.len(), |index| at + index);
    if end - start <= 2 * MARGIN {
        return start..end;
    }
    let near = |at: usize| text.floor_char_boundary(at.clamp(start, end));
    near(at.saturating_sub(MARGIN / 2))..near(at + MARGIN / 2)
}
