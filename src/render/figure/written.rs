//! The form that `#check` reads: one judgement or one term a line, with nothing abridged or wrapped.

use super::line::Line;
use crate::theory::figure::{Block, Status, Step, Text, Tree};

/// `header` names the system. What is neither a tree, a trace nor a name is left out.
pub fn draw(header: &str, blocks: &[Block]) -> String {
    let mut lines = vec![header.to_owned()];
    for block in blocks {
        match block {
            Block::Names(names) => lines.extend(names.iter().map(plain)),
            Block::Tree(root) => tree(root, &mut lines),
            Block::Trace(steps) => lines.extend(steps.iter().filter(|it| !it.fails).map(step)),
            Block::Heading(_) | Block::Paragraph(_) | Block::Table(_) => {}
        }
    }
    lines.join("\n") + "\n"
}

fn plain(text: &Text) -> String {
    Line::from(text).to_string()
}

fn step(Step { lead, body, rule, .. }: &Step) -> String {
    let by = if rule.is_empty() { "" } else { "  by " };
    format!("{lead} {}{by}{rule}", plain(body)).trim_start().to_owned()
}

/// A judgement that was not derived gets a `?` for its rule, so the file is well formed but not valid.
fn tree(root: &Tree, lines: &mut Vec<String>) {
    let mut pending = vec![(0, root)];
    while let Some((depth, node)) = pending.pop() {
        let context = node.context.as_ref().map(|context| match &context.entries[..] {
            [] => "∅ ⊢ ".to_owned(),
            entries => format!("{} ⊢ ", plain(&Text::list(entries.iter().cloned()))),
        });
        let rule =
            if node.status == Status::Unreached || node.rule.is_empty() { "?" } else { &node.rule };
        let (indent, context) = ("  ".repeat(depth), context.unwrap_or_default());
        lines.push(format!("{indent}{context}{}  by {rule}", plain(&node.judgement)));
        pending.extend(node.premises.iter().rev().map(|premise| (depth + 1, premise)));
    }
}
