//! Figures as LaTeX that plain `pdflatex` compiles.
//!
//! Lines are broken and trees are split here, so TeX never meets a box that is too large or too
//! deeply nested. The file is ASCII, and no character of the user's means anything to TeX.

use unicode_normalization::UnicodeNormalization;

use super::Document;
use super::line::{Ink, Line, Run, is_subscript};
use super::sheet::{self, Row};
use super::stacked::{Derivation, Node};
use crate::theory::figure::{Block, Role};

/// As many as fit between the margins.
const COLUMNS: usize = 98;

pub fn draw(document: &Document) -> String {
    let mut out =
        String::from("\\documentclass[a4paper]{article}\n\\usepackage[margin=2cm]{geometry}\n\n");
    out += include_str!("macros.tex");
    out += "\n\\pagestyle{empty}\n\\begin{document}\n\\null\n\\begin{mlfigure}\n";
    if let Some(title) = &document.title {
        out += &(rows(&Row::paragraph(title, 0, COLUMNS)) + "\\medskip\n");
    }
    for (apart, group) in sheet::spaced(document.blocks) {
        out += if apart { "\\medskip\n" } else { "" };
        match group {
            [Block::Tree(tree)] => derivation(&Derivation::fit_or_shrink(tree, COLUMNS), &mut out),
            [block] => out += &rows(&sheet::block(block, COLUMNS, |_| Vec::new())),
            rules => stated(rules, &mut out),
        }
        out += if matches!(group, [Block::Heading(_)]) { "\\nopagebreak\n" } else { "" };
    }
    if !document.ending.is_empty() {
        out += &format!("\\medskip\\ttfamily\n{}", paragraphs(&document.ending));
    }
    out + "\\end{mlfigure}\n\\end{document}\n"
}

fn stated(rules: &[Block], out: &mut String) {
    *out += "\\begin{mlrules}\n";
    for rule in sheet::trees(rules) {
        *out += "\\mlstated{%\n";
        node(&Derivation::fit(rule, COLUMNS).root, 1, out);
        *out += "}\n";
    }
    *out += "\\end{mlrules}\n";
}

fn paragraphs(lines: &[Line]) -> String {
    lines.iter().map(|line| rows(&Row::paragraph(line, 0, COLUMNS))).collect()
}

/// Every row is as wide as the widest, so that a narrow page scales them all alike.
fn rows(rows: &[Row]) -> String {
    let width = rows.iter().map(Row::width).max().unwrap_or(0) + 2;
    let mut out = String::new();
    for row in rows {
        out += "\\mlrow{";
        if let Some((indent @ 1.., _)) = row.cells.first() {
            out += &format!("\\mlcell{{{indent}}}{{}}");
        }
        for (at, (start, line)) in row.cells.iter().enumerate() {
            let end = row.cells.get(at + 1).map_or(width, |(next, _)| *next);
            out += &format!("\\mlcell{{{}}}{{{}}}", (end - start).max(1), text(line));
        }
        out += "}\n";
    }
    out
}

fn derivation(derivation: &Derivation, out: &mut String) {
    *out += &paragraphs(&derivation.definitions);
    let parts = derivation.named_parts().map(|(name, part)| (text(&name) + "${}={}$\\quad", part));
    for (name, part) in parts.chain([(String::new(), &derivation.root)]) {
        *out += &format!("\\mltree{{{name}}}{{%\n");
        node(part, 1, out);
        *out += "}\n";
    }
}

fn node(Node { rule, conclusion, .. }: &Node, depth: usize, out: &mut String) {
    // The braces keep `\\` from reading a `[` or `*` that follows it.
    let lines = |lines: &[Line]| lines.iter().map(text).collect::<Vec<_>>().join("\\\\{}%\n");
    let (indent, conclusion) = ("  ".repeat(depth), lines(conclusion));
    let Some(rule) = rule else { return *out += &format!("{indent}\\mlleaf{{{conclusion}}}%\n") };
    *out += &format!("{indent}\\mlrule{{{}}}{{", text(&rule.label));
    if !rule.premises.is_empty() {
        *out += "%\n";
        rule.premises.iter().for_each(|premise| node(premise, depth + 1, out));
        *out += &indent;
    }
    *out += &format!("}}{{{}}}{{{conclusion}}}%\n", lines(&rule.conditions));
}

fn text(line: &Line) -> String {
    line.runs()
        .map(|it| if it.marked { format!("\\mlmark{{{}}}", run(&it)) } else { run(&it) })
        .collect()
}

fn run(run: &Run) -> String {
    let command = match run.ink {
        Ink::Bar => return format!("\\mlbar{{{}}}", run.width),
        // The arrow that leads a step has one column.
        Ink::Text(Role::Notation) if run.text == "→" => return "\\mlarrow{}".into(),
        Ink::Text(Role::Type) => "mltype",
        Ink::Text(Role::Prose | Role::Notation) | Ink::Name => "textrm",
        Ink::Text(Role::Code | Role::Fold { .. }) => "mlcode",
        Ink::Text(Role::Keyword) => "mlkeyword",
        Ink::Text(Role::Literal) => "mlliteral",
        Ink::Heading => "textbf",
        Ink::Rule => "mlname",
        Ink::Failure => "mlfailure",
        Ink::Faint => "mlfaint",
    };
    let text = match run.ink {
        Ink::Text(Role::Type | Role::Notation) | Ink::Name => {
            let word = |(word, is_variable): (String, bool)| match is_variable && word.is_ascii() {
                true => format!("${word}$"),
                false => escape(&word, symbol),
            };
            run.words().map(word).collect()
        }
        Ink::Text(Role::Prose) | Ink::Heading | Ink::Rule => escape(&run.text, symbol),
        _ => escape(&run.text, glyph),
    };
    format!("\\{command}{{{text}}}")
}

fn escape(text: &str, write: fn(char) -> String) -> String {
    let (mut out, mut previous) = (String::new(), ' ');
    for character in text.nfc() {
        match character {
            // TeX would merge the spaces, and make a dash of the hyphens.
            ' ' if previous == ' ' => out += "\\ ",
            '-' if previous == '-' => out += "{}-",
            _ => out += &write(character),
        }
        previous = character;
    }
    out
}

/// A character among mathematics or prose.
fn symbol(character: char) -> String {
    match character {
        '{' | '}' => format!("$\\{character}$"),
        '<' | '>' | '|' => format!("${{{character}}}$"),
        '→' => "${\\to}$".into(),
        _ => glyph(character),
    }
}

/// A character of a program.
fn glyph(character: char) -> String {
    match character {
        // The typewriter font keeps its upright quotes here.
        '\'' => "\\mlchar{13}".into(),
        '`' => "\\mlchar{18}".into(),
        '#' | '$' | '%' | '&' | '\\' | '^' | '_' | '{' | '}' | '~' | '<' | '>' | '|' | '"' => {
            format!("\\mlchar{{{}}}", u32::from(character))
        }
        ' '..='~' => character.into(),
        '→' => "\\mlarrow{}".into(),
        '│' => "\\mlguide{}".into(),
        _ => lookup(MATH, character)
            .map(|math| format!("${{{math}}}$"))
            .or_else(|| lookup(LETTERS, character).map(|letter| format!("{{{letter}}}")))
            .or_else(|| script(character))
            .or_else(|| accented(character))
            .unwrap_or_else(|| format!("\\mlunicode{{{:04X}}}", u32::from(character))),
    }
}

/// A subscript or superscript.
fn script(character: char) -> Option<String> {
    let sign = match character {
        _ if is_subscript(character) => '_',
        '⁰'..='ⁿ' | '¹' | '²' | '³' | 'ᵃ'..='ᵛ' => '^',
        _ => return None,
    };
    let plain = character.nfkd().next().map(|plain| if plain == '−' { '-' } else { plain })?;
    plain.is_ascii().then(|| format!("${sign}{{{plain}}}$"))
}

fn accented(character: char) -> Option<String> {
    let [letter, accent] = character.nfd().collect::<Vec<_>>()[..] else { return None };
    let command = lookup(ACCENTS, accent).filter(|_| letter.is_ascii_alphabetic())?;
    let accented = format!("{command}{{{letter}}}");
    // The typewriter font lacks these two accents.
    Some(if matches!(command, "\\." | "\\H") {
        format!("\\textrm{{{accented}}}")
    } else {
        accented
    })
}

/// A table is a list of words, each a character followed by how to write it.
fn lookup(table: &'static str, character: char) -> Option<&'static str> {
    table.split_ascii_whitespace().find_map(|entry| entry.strip_prefix(character))
}

const ACCENTS: &str = "\u{300}\\` \u{301}\\' \u{302}\\^ \u{303}\\~ \u{304}\\= \u{306}\\u \u{307}\\. \
    \u{308}\\\" \u{30A}\\r \u{30B}\\H \u{30C}\\v \u{327}\\c";

const LETTERS: &str = r"ß\ss æ\ae Æ\AE œ\oe Œ\OE ø\o Ø\O ı\i ł\textrm{\l} Ł\textrm{\L} ¡!` ¿?`
    –\textrm{--} —\textrm{---} ‘\textrm{`} ’\textrm{'} “\textrm{``} ”\textrm{''}";

const MATH: &str = r"
    α\alpha β\beta γ\gamma δ\delta ε\varepsilon ζ\zeta η\eta θ\theta ι\iota κ\kappa λ\lambda μ\mu
    ν\nu ξ\xi οo π\pi ρ\rho ς\varsigma σ\sigma τ\tau υ\upsilon φ\varphi χ\chi ψ\psi ω\omega
    Γ\Gamma Δ\Delta Θ\Theta Λ\Lambda Ξ\Xi Π\Pi Σ\Sigma Υ\Upsilon Φ\Phi Ψ\Psi Ω\Omega
    ⊢\vdash ⊬\nvdash ⊨\models ∀\forall ∃\exists ∅\varnothing ⊥\bot ⊤\top ¬\neg ∧\wedge ∨\vee
    ≤\leq ≰\nleq ≥\geq ≠\neq ≡\equiv ≈\approx ≐\doteq ≟\stackrel{?}{=} ≔:= ≺\prec ≻\succ ⊑\sqsubseteq
    ∈\in ∉\notin ⊂\subset ⊆\subseteq ∪\cup ∩\cap ⊔\sqcup ∖\setminus ∞\infty
    ←\leftarrow ↔\leftrightarrow ↦\mapsto ⇒\Rightarrow ⇐\Leftarrow ⇔\Leftrightarrow ⇓\Downarrow
    ⇑\Uparrow ↑\uparrow ↓\downarrow ⟶\longrightarrow ⟹\Longrightarrow ⇝\leadsto ↝\leadsto ↛\nrightarrow
    ×\times ÷\div −- ±\pm ⊕\oplus ⊗\otimes ∘\circ ·\cdot •\bullet …\ldots ⋯\cdots ⋮\vdots ′'
    ⟨\langle ⟩\rangle ⟦[\![ ⟧]\!] «\ll »\gg □\square °^\circ ℓ\ell ℕ\mathbb{N} ℤ\mathbb{Z}
    ✗\times ✓\checkmark ▷\triangleright ◁\triangleleft ⊇\supseteq ⋃\bigcup ⇀\rightharpoonup ◦\circ
    ∗\ast ″'' ϑ\vartheta ϕ\phi ϱ\varrho ↺\circlearrowleft";
