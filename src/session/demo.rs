//! A lecture's file, cut into the phrases that the prompt is to offer one by one.

use std::collections::VecDeque;

use crate::syntax::ast::Phrase;
use crate::syntax::{self, Kind, Lexer, Origin, Sources, Splitter};

/// The cues that are still to come.
pub type Demo = VecDeque<Cue>;

pub struct Cue {
    /// The comments before the phrase, as they were written.
    commentary: String,
    /// With its `;;`. It is empty if the commentary ends the file.
    phrase: String,
}

/// The phrase to offer, which stays the next until it is taken off. Its commentary is shown only once.
pub fn next_cue(demo: &mut Demo, mut show: impl FnMut(&str)) -> Option<String> {
    loop {
        let Cue { commentary, phrase } = demo.front_mut()?;
        if !commentary.is_empty() {
            show(&std::mem::take(commentary));
        }
        if !phrase.is_empty() {
            return Some(phrase.clone());
        }
        demo.pop_front();
    }
}

pub fn cues(text: &str) -> Demo {
    let mut splitter = Splitter::default();
    splitter.push(text);
    let (mut pieces, mut done) = (Vec::new(), 0);
    while let Some(phrase) = splitter.next_phrase() {
        pieces.extend(definitions(&text[done..done + phrase.len()]));
        done += phrase.len();
    }
    pieces.extend(definitions(&text[done..]));
    pieces.into_iter().map(cue).filter(|it| it.phrase.len() + it.commentary.len() > 0).collect()
}

/// A file need not put `;;` between definitions. What does not parse stays whole, since a lecture
/// may show a syntax error on purpose.
fn definitions(text: &str) -> Vec<&str> {
    let mut sources = Sources::default();
    let source = sources.add(Origin::Toplevel, text);
    let phrases = syntax::parse_script(&sources, source).unwrap_or_default();
    let mut cuts = vec![0];
    cuts.extend(phrases.iter().filter_map(|phrase| match phrase {
        Phrase::Items(items) => Some(items.last()?.span.end as usize),
        Phrase::Directive(_) | Phrase::View(_) => None,
    }));
    cuts.push(text.len());
    cuts.windows(2).map(|cut| &text[cut[0]..cut[1]]).collect()
}

fn cue(text: &str) -> Cue {
    let mut tokens = Lexer::new(text).filter(|token| token.kind != Kind::SemiSemi).peekable();
    let mut comments = std::iter::from_fn(|| tokens.next_if(|token| token.kind == Kind::Comment))
        .map(|token| token.start as usize..token.end as usize);
    let commentary = comments
        .next()
        .map_or("", |first| &text[first.start..comments.last().map_or(first.end, |last| last.end)]);
    let code = tokens.next().map_or("", |first| text[first.start as usize..].trim_end());
    let end = if code.is_empty() || code.ends_with(";;") { "" } else { ";;" };
    Cue { commentary: commentary.to_owned(), phrase: format!("{code}{end}") }
}
