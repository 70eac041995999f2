//! Any bytes decode, tokens cover the text, and phrases do not depend on how their lines arrive.

#![no_main]

use miniml::fuzzing::{Kind, Lexer, Splitter, decode, decode_line};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    assert!(!decode_line(bytes).contains('\r'));
    let Some(text) = decode(bytes) else { return };
    assert!(!text.contains(['\r', '\0']));
    tokens_cover(&text);

    let lines: Vec<&str> = text.split_inclusive('\n').collect();
    let ends = phrase_ends(&text, &lines, lines.len().max(1));
    for lines_at_a_time in [1, 2] {
        assert_eq!(phrase_ends(&text, &lines, lines_at_a_time), ends);
    }
});

/// Tokens come in order, none is empty, and only blanks lie between them.
fn tokens_cover(text: &str) {
    let is_blank = |gap: &str| gap.chars().all(|c| c.is_whitespace() || c == '\u{feff}');
    let mut covered = 0;
    for token in Lexer::new(text) {
        let (start, end) = (token.start as usize, token.end as usize);
        assert!(start < end && is_blank(&text[covered..start]), "{token:?}");
        covered = end;
    }
    assert!(is_blank(&text[covered..]));
}

/// Where each phrase ends. The splitter may drop the comments that trail a phrase, and nothing else.
fn phrase_ends(text: &str, lines: &[&str], lines_at_a_time: usize) -> Vec<usize> {
    let (mut splitter, mut phrases) = (Splitter::default(), Vec::new());
    for batch in lines.chunks(lines_at_a_time) {
        splitter.push(&batch.concat());
        phrases.extend(std::iter::from_fn(|| splitter.next_phrase()));
    }
    let code_from = |at| {
        let mut tokens = Lexer::resume(text, at, Default::default());
        tokens.find(|token| token.kind != Kind::Comment).map(|token| token.start as usize)
    };
    let mut ends = vec![0];
    for phrase in phrases {
        let (phrase, done) = (phrase.trim_start_matches(' '), ends[ends.len() - 1]);
        let code = code_from(done).expect("a phrase has a token");
        let start = (done..=code).find(|&at| text.as_bytes()[at..].starts_with(phrase.as_bytes()));
        assert!(phrase.ends_with(";;"), "{phrase:?}");
        ends.push(start.expect("no token is lost") + phrase.len());
    }
    let unfinished = splitter.take_unfinished();
    assert_eq!(unfinished.is_some(), code_from(ends[ends.len() - 1]).is_some());
    assert!(
        unfinished.is_none_or(|phrase| text[ends[ends.len() - 1]..].contains(phrase.trim_start()))
    );
    ends
}
