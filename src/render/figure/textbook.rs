//! A figure as a textbook spells it: `'a * 'b -> 't1` becomes `α × β → τ₁`.
//!
//! Invariant: two type variables never get one spelling, and strings are left as they are.

use crate::stack::deeper;
use crate::theory::figure::{Block, Context, Piece, Role, Step, Table, Text, Tree, subscript};

/// Without θ, λ, ρ and σ, which mean other things in a figure.
const LATIN: &str = "abcdefghijklmnopt";
const GREEK: &str = "αβγδεζηικμνξφχψωτ";

pub fn respell(block: &Block) -> Block {
    match block {
        Block::Heading(title) => Block::Heading(title),
        Block::Paragraph(paragraph) => Block::Paragraph(text(paragraph)),
        Block::Names(names) => Block::Names(texts(names)),
        Block::Tree(root) => Block::Tree(tree(root)),
        Block::Trace(steps) => Block::Trace(steps.iter().map(step).collect()),
        Block::Table(table) => Block::Table(Table {
            header: texts(&table.header),
            rows: table.rows.iter().map(|row| texts(row)).collect(),
            ..*table
        }),
    }
}

fn tree(node: &Tree) -> Tree {
    Tree {
        context: node.context.as_ref().map(|it| Context { entries: texts(&it.entries), ..*it }),
        judgement: text(&node.judgement),
        rule: node.rule.replace('\'', "′"),
        conditions: texts(&node.conditions),
        premises: node.premises.iter().map(|premise| deeper(|| tree(premise))).collect(),
        ..*node
    }
}

fn step(step: &Step) -> Step {
    let rule = step.rule.replace('\'', "′");
    Step { body: text(&step.body), rule, details: texts(&step.details), ..*step }
}

fn texts(all: &[Text]) -> Vec<Text> {
    all.iter().map(text).collect()
}

fn text(text: &Text) -> Text {
    let respelt = |piece: &Piece| match piece.role {
        Role::Type => variables(&piece.text.replace("->", "→").replace(" * ", " × ")),
        Role::Keyword => piece.text.replace("->", "→"),
        // A closure comes as one piece of code.
        Role::Code if !piece.text.contains('"') => piece.text.replace(" -> ", " → "),
        _ => piece.text.clone(),
    };
    Text { pieces: text.pieces.iter().map(|it| Piece { text: respelt(it), ..*it }).collect() }
}

fn variables(ty: &str) -> String {
    let is_in_name = |c: &char| c.is_alphanumeric() || "_'".contains(*c);
    let characters: Vec<char> = ty.chars().collect();
    let words = characters.chunk_by(|a, b| is_in_name(a) && is_in_name(b)).map(String::from_iter);
    words.map(|word| greek(&word).unwrap_or(word)).collect()
}

/// For a variable that is one letter, and perhaps a number.
fn greek(word: &str) -> Option<String> {
    let (letter, digits) = word.strip_prefix('\'')?.split_at_checked(1)?;
    let letter = GREEK.chars().nth(LATIN.find(letter)?)?;
    let number = digits.parse().ok().filter(|number: &usize| number.to_string() == digits);
    let index = if digits.is_empty() { String::new() } else { subscript(number?) };
    Some(format!("{letter}{index}"))
}
