//! The programs that are mutated: each is one phrase, after the earlier ones that it needs.

use std::collections::BTreeSet;
use std::path::Path;

use fastrand::Rng;

use crate::generator::Program;
use crate::sites::{is_name, nesting, starts_item, tokens};
use crate::transcript::{exchanges, files, read};

/// The folders of transcripts that are drawn on, and how often. The others are about the library's
/// results, or about what OCaml 4.13 lacks.
const FOLDERS: [(&str, usize); 7] = [
    ("soundness", 8),
    ("typing", 3),
    ("modules", 3),
    ("core", 2),
    ("exercises", 1),
    ("engine", 1),
    ("library", 1),
];
/// One seed in so many is a generated program.
const GENERATED: usize = 16;
/// A longer program is slow to check, and hard to read when it fails.
const MAX_BYTES: usize = 2500;

/// Items of a structure, each on one line.
pub type Lines = Vec<String>;

pub struct Seeds(Vec<Vec<Lines>>);

impl Seeds {
    pub fn load() -> Seeds {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/transcripts");
        let of_file = |path: &Path| {
            let exchanges = exchanges(&read(path));
            let fails =
                |answer: &str| answer.starts_with("Error") || answer.starts_with("Exception");
            slices(exchanges.iter().map(|it| (it.phrase.as_str(), !fails(&it.answer))))
        };
        let of_folder = |(folder, _)| {
            files(&root.join(folder), "txt").iter().flat_map(|path| of_file(path)).collect()
        };
        Seeds(FOLDERS.map(of_folder).into())
    }

    pub fn choose(&self, rng: &mut Rng) -> Lines {
        if rng.usize(..GENERATED) == 0 {
            let script = Program::generate(rng.u64(..), true).script();
            let all = slices(script.split_inclusive(";;\n").map(|phrase| (phrase, true)));
            return rng.choice(all).expect("the declarations are short");
        }
        let weighted = self.0.iter().zip(FOLDERS).flat_map(|(all, (_, weight))| vec![all; weight]);
        let folder = rng.choice(weighted.collect::<Vec<_>>()).unwrap();
        rng.choice(folder).expect("every folder has phrases").clone()
    }
}

/// One program for each phrase. A phrase comes with whether its definitions took effect.
fn slices<'t>(phrases: impl Iterator<Item = (&'t str, bool)>) -> Vec<Lines> {
    let mut earlier: Vec<Phrase> = Vec::new();
    for (text, binds) in phrases {
        let Some(line) = as_item(text, earlier.len()) else { continue };
        let words: Vec<&str> = tokens(&line).into_iter().map(|range| &line[range]).collect();
        let defined = if binds { defined_by(&words) } else { Vec::new() };
        let mut needs = BTreeSet::from([earlier.len()]);
        for name in words.iter().flat_map(|word| word.split('.')).chain([ANY_NAME]) {
            let definer = earlier.iter().rfind(|it| it.defined.iter().any(|own| own == name));
            let is_own = name != ANY_NAME && defined.iter().any(|own| own == name);
            needs.extend(definer.filter(|_| !is_own).into_iter().flat_map(|it| &it.needs));
        }
        earlier.push(Phrase { line, defined, needs });
    }
    let slice = |phrase: &Phrase| phrase.needs.iter().map(|at| earlier[*at].line.clone()).collect();
    earlier.iter().map(slice).filter(|lines: &Lines| lines.concat().len() <= MAX_BYTES).collect()
}

/// What an `open` or an `include` is taken to define, and every phrase to use.
const ANY_NAME: &str = "*any*";

struct Phrase {
    line: String,
    defined: Vec<String>,
    /// Itself, and the phrases that it needs at any remove.
    needs: BTreeSet<usize>,
}

/// The phrase on one line, with a name for its value if it is an expression. `None` for a directive.
fn as_item(phrase: &str, number: usize) -> Option<String> {
    let (mut line, mut end, mut depth, mut open_lets) = (String::new(), 0, 0, 0);
    for range in tokens(phrase) {
        let token = &phrase[range.clone()];
        if token.starts_with("(*") || token == ";;" {
            continue;
        }
        depth += nesting(token);
        let is_let = token == "let";
        open_lets += if depth == 0 { i32::from(is_let) - i32::from(token == "in") } else { 0 };
        line += if range.start > end && !line.is_empty() { " " } else { "" };
        line += token;
        end = range.end;
    }
    let first = line.split(' ').next()?;
    if line.is_empty() || line.starts_with('#') || line.contains('\n') || !line.is_ascii() {
        return None;
    }
    let is_item = starts_item(first) && (first != "let" || open_lets > 0);
    Some(if is_item { line } else { format!("let it{number} = {line}") })
}

/// The names that an item defines, roughly.
fn defined_by(words: &[&str]) -> Vec<String> {
    let (mut names, mut depth, mut keyword, mut in_header) = (Vec::new(), 0, "", false);
    for (at, &word) in words.iter().enumerate() {
        let (before, after) = (words[at.saturating_sub(1)], words.get(at + 1).copied());
        depth += nesting(word);
        if depth == 0 && (starts_item(word) || word == "and") && !matches!(before, "with" | ":") {
            keyword = if word == "and" || before == "module" { keyword } else { word };
            in_header = !matches!(before, "=" | "in" | "->");
        }
        let is_member = matches!(keyword, "type")
            && (after == Some(":")
                || (word.starts_with(char::is_uppercase) && !word.contains('.')));
        if matches!(word, "open" | "include") && depth == 0 && before != "let" {
            names.push(ANY_NAME.to_owned());
        } else if is_name(word) && word != "_" && (in_header || is_member) && after != Some("+=") {
            names.push(word.to_owned());
            in_header &= after == Some(",") || depth > 0;
        }
        in_header &= word != "=";
    }
    names
}
