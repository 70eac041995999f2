//! Any text parses, or gives an error that lies in the text, can be drawn, and has sound fixes.

#![no_main]

use miniml::Style;
use miniml::fuzzing::{self as syntax, Origin, SourceId, Sources, Span, Splitter, SyntaxError};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(text) = syntax::decode(bytes) else { return };
    let file = || Origin::File("fuzz.ml".into());
    check(file(), &text, syntax::parse_script);
    check(file(), &text, syntax::parse_signature);

    let mut splitter = Splitter::default();
    splitter.push(&text);
    while let Some(phrase) = splitter.next_phrase().or_else(|| splitter.take_unfinished()) {
        check(Origin::Toplevel, &phrase, syntax::parse_phrase);
    }
});

fn check<Tree>(
    origin: Origin,
    text: &str,
    parse: fn(&Sources, SourceId) -> Result<Tree, SyntaxError>,
) {
    let mut sources = Sources::default();
    let source = sources.add(origin, text);
    let Err(error) = parse(&sources, source) else { return };
    let assert_inside = |span: Span| {
        let slice = text.get(span.start as usize..span.end as usize);
        assert!(span.source == source && slice.is_some(), "{span:?} is not in {text:?}");
    };

    let diagnostic = syntax::syntax_error(&error, &sources);
    assert_inside(diagnostic.span);
    diagnostic.labels.iter().for_each(|label| assert_inside(label.span));
    for fix in &diagnostic.fixes {
        let mut spans: Vec<Span> = fix.edits.iter().map(|edit| edit.span).collect();
        spans.iter().copied().for_each(assert_inside);
        spans.sort_by_key(|span| (span.start, span.end));
        assert!(spans.is_sorted_by(|a, b| a.end <= b.start), "the edits of {fix:?} overlap");
        assert_ne!(fix.apply(text), text, "{fix:?} changes nothing");
    }

    let color = text.len().is_multiple_of(2);
    let drawn = syntax::draw(&diagnostic, &sources, Style { color, location: true });
    assert!(drawn.contains("Error:") && drawn.contains('╭') && drawn.ends_with('\n'), "{drawn}");
}
