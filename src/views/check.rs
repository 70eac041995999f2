//! `#check`: from a file of written work to its verdict.
//!
//! The file's first line is read as a view's options are, but only to choose the rules.

use std::path::{Path, PathBuf};

use super::context::Context;
use super::rules::{Shelf, no_rules, read_rules};
use super::settings::Settings;
use super::table::View;
use super::{check_evaluation, check_typing};
use crate::diagnose::wording;
use crate::pipeline::{Output, Pipeline, Step};
use crate::render::Diagnostic;
use crate::syntax::ast::{Claim, Family, Line, Word, Written};
use crate::syntax::{SourceId, Span, parse_written};
use crate::theory::figure::{Block, Ending, Figure, Role, Text};
use crate::theory::proof::{Fault, facts};

/// How many characters of a line a verdict quotes.
const LONGEST_QUOTE: usize = 200;

pub struct Verdict {
    pub is_valid: bool,
    pub last_line: String,
    /// The line at fault, and the rule that it names.
    evidence: Vec<Block>,
}

pub fn check(cx: &mut Context, topic: Option<&Word>, shelf: &dyn Shelf) -> Step<()> {
    let Some(Word { name, span }) = topic else {
        let error = Diagnostic::error(cx.settings.subject.1, "#check needs a file's name");
        return Err(cx.refuse(&error.with_note("Write #check \"FILE\";;")));
    };
    let source = shelf.read(cx.pipeline.sources_mut(), Path::new(&**name), *span);
    let source = source.map_err(|error| cx.refuse(&error))?;
    let rules = cx.settings.rules.as_ref();
    let verdict = judge_file(source, rules, shelf, cx.pipeline, &mut cx.output)?;
    cx.present(&Figure { blocks: verdict.evidence, ending: Ending::Conclusion(verdict.last_line) })
}

/// `rules` take the place of any that the file names.
pub fn judge_file(
    source: SourceId,
    rules: Option<&(PathBuf, Span)>,
    shelf: &dyn Shelf,
    pipeline: &mut Pipeline,
    output: &mut Output,
) -> Step<Verdict> {
    let sources = pipeline.sources();
    let written = parse_written(sources, source, rules.is_some())
        .map_err(|error| pipeline.refuse(&wording::syntax_error(&error, sources), output))?;
    let view = View::of(written.system);
    let settings = match &written.header {
        Some(header) if rules.is_some() && written.system != Family::Prove => {
            let headline = format!("This file is in the rules of #{}", view.name);
            Err(Diagnostic::error(header.name.span, headline).with_note("Leave ~rules out."))
        }
        Some(header) => Settings::read(view, header, sources),
        None => Ok(Settings::plain(view, written.lines[0].span, sources)),
    };
    let settings = &settings.map_err(|error| pipeline.refuse(&error, output))?.without_out();
    let interrupt = &pipeline.interrupt().clone();
    let cx = &mut Context { pipeline, output: output.quiet(), settings, interrupt };
    let judged = match written.system {
        Family::Derive => check_typing::judge(cx, &written)?,
        Family::Eval | Family::Step => check_evaluation::judge(cx, &written)?,
        Family::Prove => judge_facts(cx, &written, rules.or(settings.rules.as_ref()), shelf)?,
    };
    if cx.pipeline.is_interrupted() {
        return Err(cx.interrupted());
    }
    Ok(match judged {
        Ok(()) => valid(cx, &written),
        Err(Fault { line, reason }) => invalid(cx, &written.lines[line], &reason),
    })
}

fn judge_facts(
    cx: &mut Context,
    written: &Written,
    rules: Option<&(PathBuf, Span)>,
    shelf: &dyn Shelf,
) -> Step<Result<(), Fault>> {
    let (name, span) = rules.ok_or_else(|| cx.refuse(&no_rules(cx.settings.subject.1)))?;
    let rules = read_rules(cx, shelf, name, *span)?;
    let lines: Vec<facts::Fact> = cx.first_order(|reader| {
        let fact = |Line { depth, claim, rule, .. }: &Line| {
            let Claim::Fact(term) = claim else { unreachable!("the system decides the claims") };
            let rule = rule.clone().unwrap_or_default();
            Ok(facts::Fact { depth: *depth, term: reader.term(term)?, rule })
        };
        written.lines.iter().map(fact).collect()
    })?;
    Ok(facts::judge(&rules, &lines))
}

/// It says what has been shown and in which rules, since the file chooses both.
fn valid(cx: &Context, written: &Written) -> Verdict {
    let (lines, system) = (&written.lines, &cx.settings.header);
    let quoted = |line: &Line| {
        let text = quote(cx, line).to_string();
        let claim = line.rule.as_ref().and(text.rsplit_once(" by ")).map_or(&*text, |it| it.0);
        Text::of(Role::Code, claim.trim_start_matches("-->").trim_start_matches(['→', ' ']))
            .abridged(LONGEST_QUOTE)
    };
    let shown = match (written.system, &lines[..]) {
        (Family::Step, [first, .., last]) => format!("{} →* {}", quoted(first), quoted(last)),
        (Family::Step, _) => format!("{} takes no step", quoted(&lines[0])),
        _ => quoted(&lines[0]).to_string(),
    };
    Verdict { is_valid: true, last_line: format!("Valid: {shown}  ({system})"), evidence: vec![] }
}

fn invalid(cx: &Context, line: &Line, reason: &str) -> Verdict {
    let (system, number) = (cx.settings.system, cx.pipeline.sources().position(line.span).line);
    let mut evidence = vec![Block::Paragraph(quote(cx, line).abridged(LONGEST_QUOTE))];
    let rule = line.rule.as_ref().and_then(|name| system.rule(name));
    evidence.extend(rule.map(|rule| Block::Tree(system.draw(rule))));
    Verdict { is_valid: false, last_line: format!("Invalid: line {number}: {reason}."), evidence }
}

fn quote(cx: &Context, line: &Line) -> Text {
    let words: Vec<&str> = cx.pipeline.sources().slice(line.span).split_whitespace().collect();
    Text::of(Role::Code, words.join(" "))
}
