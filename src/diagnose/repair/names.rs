//! Names that are not bound.

use super::Demand;
use super::site::Site;
use crate::diagnose::wording;
use crate::library;
use crate::render::Edit;
use crate::syntax::Span;
use crate::syntax::ast::{ExprKind, PatternKind};
use crate::typing::error::{ErrorKind, Noun};

/// The name that the error is about, if it has no module before it.
fn unbound<'a>(site: &Site<'a>) -> Option<(Noun, &'a str)> {
    match &site.error.kind {
        ErrorKind::Unbound { noun, qualifier, name, .. } if qualifier.is_empty() => {
            Some((*noun, name))
        }
        ErrorKind::NotAMember { noun, name, .. } => Some((*noun, name)),
        _ => None,
    }
}

/// Where the name is written within the span of the error, which may be a whole path.
fn place(site: &Site, noun: Noun, name: &str) -> Option<Span> {
    let (span, text) = (site.error.span, site.text(site.error.span));
    let start =
        span.start + if noun == Noun::Module { text.find(name) } else { text.rfind(name) }? as u32;
    Some(Span { start, end: start + name.len() as u32, ..span })
}

/// `let f n = … f (n - 1)`
pub fn missing_rec(site: &mut Site) {
    let Some((Noun::Value, name)) = unbound(site) else { return };
    for (_, bindings) in site.definitions.clone().into_iter().filter(|(recursive, _)| !recursive) {
        let defines = bindings.iter().any(|binding| {
            let pattern = match &binding.pattern.kind {
                PatternKind::Annotated(inner, _) => inner,
                _ => &binding.pattern,
            };
            let is_function = match &binding.value.kind {
                ExprKind::Annotated(inner, _) => &inner.kind,
                kind => kind,
            };
            matches!(&pattern.kind, PatternKind::Variable(word) if &*word.name == name)
                && matches!(
                    is_function,
                    ExprKind::Fun { .. } | ExprKind::Function(_) | ExprKind::NewType(..)
                )
        });
        if defines {
            let keyword =
                Span { end: bindings[0].span.start + "let".len() as u32, ..bindings[0].span };
            let why = format!("`{name}` can be used in its own definition only after `let rec`.");
            site.propose(Demand::Binds(site.error.span), why, [Edit::after(keyword, " rec")]);
        }
    }
}

/// Words of other languages, and what OCaml may have for them.
const SPELLINGS: &[(&[&str], &[&str])] = &[
    (&["True", "TRUE"], &["true"]),
    (&["False", "FALSE"], &["false"]),
    (&["null", "nil", "Nil", "NULL", "Nothing"], &["None", "[]"]),
    (&["Just"], &["Some"]),
    (&["%"], &["mod"]),
    (&["div"], &["/"]),
    (&["==="], &["="]),
    (&["/=", "=/=", "!=="], &["<>"]),
    (&["++"], &["@", "^"]),
    (&["andalso"], &["&&"]),
    (&["orelse"], &["||"]),
    (&["letrec"], &["let rec"]),
    (&["def", "var", "const"], &["let"]),
    (&["len", "size"], &["List.length", "String.length", "Array.length"]),
    (&["head"], &["List.hd"]),
    (&["tail"], &["List.tl"]),
    (&["reverse"], &["List.rev"]),
    (&["foldl"], &["List.fold_left"]),
    (&["foldr"], &["List.fold_right"]),
    (&["print", "println"], &["print_endline", "print_int", "print_float"]),
    (&["throw"], &["raise"]),
    (&["use"], &["#use"]),
    (&["quit"], &["#quit"]),
];

const TYPE_SPELLINGS: &[(&[&str], &[&str])] = &[
    (&["integer"], &["int"]),
    (&["boolean"], &["bool"]),
    (&["real", "double"], &["float"]),
    (&["str"], &["string"]),
    (&["void"], &["unit"]),
];

/// `True`, `x % 2`, `letrec`, `return x` and `// comment`.
pub fn foreign_spelling(site: &mut Site) {
    let Some((noun, name)) = unbound(site) else { return };
    let Some(span) = place(site, noun, name) else { return };
    let table = if noun == Noun::Type { TYPE_SPELLINGS } else { SPELLINGS };
    for meant in table.iter().filter(|(words, _)| words.contains(&name)).flat_map(|row| row.1) {
        let demand = if meant.starts_with("let") { Demand::Binds(span) } else { clears(site) };
        site.propose(
            demand,
            format!("OCaml writes `{meant}` for this."),
            [Edit::replace(span, *meant)],
        );
    }
    let line = site.text(Span { start: span.end, ..site.item }).lines().next().unwrap_or_default();
    if name == "return" {
        let spaces = (line.len() - line.trim_start().len()) as u32;
        let edit = Edit::replace(Span { end: span.end + spaces, ..span }, "");
        site.propose(
            Demand::Types,
            "There is no `return`: a function's result is the value of its body.",
            [edit],
        );
    } else if name == "//" {
        let quotient = [Edit::replace(span, "/")];
        site.propose(Demand::Types, "`/` on integers already drops the remainder.", quotient);
        let end = span.end + line.trim_end().len() as u32;
        let edits = [Edit::replace(span, "(*"), Edit::after(Span { end, ..span }, " *)")];
        site.propose(Demand::Clears(span), "A comment goes between `(*` and `*)`.", edits);
    }
}

/// A new name must fit its place, and if it is applied, its arguments too.
fn clears(site: &Site) -> Demand {
    let applied = site.around.iter().take(2).find(|expr| {
        matches!(&expr.kind, ExprKind::Apply { function, .. } if function.span == site.error.span)
    });
    Demand::Clears(applied.map_or(site.error.span, |expr| expr.span))
}

/// The modules whose values are looked for, the most used first.
const MODULES: &[&str] = &[
    "List", "String", "Array", "Printf", "Char", "Option", "Float", "Hashtbl", "Random", "Fun",
    "Queue", "Stack", "Buffer", "Seq", "Result", "Sys", "Lazy", "Scanf",
];

/// `rev [1]`
pub fn missing_module(site: &mut Site) {
    let Some((Noun::Value, name)) = unbound(site) else { return };
    let Some(span) = place(site, Noun::Value, name) else { return };
    let declares = |line: &str| line.split_whitespace().nth(1) == Some(name);
    for module in MODULES {
        let interface = library::unit(module).and_then(|unit| unit.interface);
        if interface.is_some_and(|text| text.lines().any(declares)) {
            let why = format!("`{name}` is in the module `{module}`.");
            site.propose(clears(site), why, [Edit::before(span, format!("{module}."))]);
        }
    }
}

/// `List.lenght`, and a name with the wrong capitals.
pub fn misspelling(site: &mut Site) {
    let (ErrorKind::Unbound { noun, name, candidates, .. }
    | ErrorKind::NotAMember { noun, name, candidates, .. }) = &site.error.kind
    else {
        return;
    };
    let Some(span) = place(site, *noun, name) else { return };
    let others = match (noun, unbound(site)) {
        (Noun::Value, Some(_)) => site.env.constructor_names(),
        (Noun::Constructor, Some(_)) => site.env.value_names(),
        _ => Vec::new(),
    };
    let mut meant: Vec<&str> = candidates
        .iter()
        .chain(&others)
        .map(|other| &**other)
        .filter(|other| other.eq_ignore_ascii_case(name))
        .collect();
    meant.extend(wording::nearest(name, candidates));
    for meant in meant {
        site.propose(
            clears(site),
            format!("Did you mean `{meant}`?"),
            [Edit::replace(span, meant)],
        );
    }
}
