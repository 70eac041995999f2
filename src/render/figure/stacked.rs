//! Derivations as they are drawn on a board, with premises side by side over a bar.
//!
//! The tree is measured from the leaves down. Where a rule's premises do not fit, the widest are
//! split off as parts of their own, D₁, D₂ and so on, and their names take their place.
//!
//! Invariant: a part names only parts before it, and is low enough to recurse on unguarded.

use std::cmp::Reverse;
use std::ops::Range;

use super::contexts::Contexts;
use super::interrupt::heeding;
use super::line::{Ink, Line, widest};
use super::sheet::Row;
use crate::stack::deeper;
use crate::theory::figure::{Status, Tree};

/// The columns between two premises.
const GAP: usize = 3;
/// A premise with more rows than this is split off, so that each part fits on a sheet of paper.
const TALLEST: usize = 40;
/// The most columns that are still legible when they are shrunk to a page.
const WIDEST_SHRUNK: usize = 140;
/// How far a part is indented under its name.
const INDENT: usize = 2;

pub struct Derivation {
    /// What the names of contexts stand for.
    pub definitions: Vec<Line>,
    /// D₁, D₂ and so on.
    pub parts: Vec<Node>,
    pub root: Node,
}

pub struct Node {
    /// `None` for the name of a part, and for a premise that is assumed.
    pub rule: Option<Rule>,
    pub conclusion: Vec<Line>,
    shape: Shape,
}

pub struct Rule {
    pub premises: Vec<Node>,
    /// The rows between the premises and the bar.
    pub conditions: Vec<Line>,
    pub label: Line,
    pub status: Status,
}

/// Columns count from the node's left edge.
struct Shape {
    width: usize,
    height: usize,
    premises_at: usize,
    bar: Range<usize>,
    conclusion: Range<usize>,
}

impl Derivation {
    /// In `width` columns, with as few names for contexts and parts as will do.
    pub fn fit(tree: &Tree, width: usize) -> Derivation {
        Derivation::whole(tree, width).unwrap_or_else(|| Derivation::in_parts(tree, width))
    }

    /// As [`Derivation::fit`], for a format that can shrink a tree a little to keep it whole.
    pub fn fit_or_shrink(tree: &Tree, width: usize) -> Derivation {
        Derivation::whole(tree, width)
            .or_else(|| Derivation::whole(tree, WIDEST_SHRUNK))
            .unwrap_or_else(|| Derivation::in_parts(tree, width))
    }

    fn whole(tree: &Tree, width: usize) -> Option<Derivation> {
        [None, Some(30), Some(12)].into_iter().find_map(|longest| {
            let contexts = longest.map(|it| Contexts::naming(tree, it)).unwrap_or_default();
            let root = unbroken(tree, &contexts, width, TALLEST / 2)?;
            Some(Derivation { definitions: contexts.definitions, parts: Vec::new(), root })
        })
    }

    fn in_parts(tree: &Tree, width: usize) -> Derivation {
        let contexts = Contexts::naming(tree, 12);
        let [even, sparing] = [width / 2, width].map(|widest_kept| {
            let (contexts, width) = (&contexts, width - INDENT);
            let mut splitter = Splitter { contexts, width, widest_kept, parts: Vec::new() };
            (splitter.split(tree), splitter.parts)
        });
        // Large premises read best when they are treated alike, unless that takes more parts.
        let (root, parts) = if even.1.len() <= sparing.1.len() { even } else { sparing };
        Derivation { definitions: contexts.definitions, parts, root }
    }

    pub fn named_parts(&self) -> impl Iterator<Item = (Line, &Node)> {
        self.parts.iter().zip(1..).map(|(part, number)| (part_name(number), part))
    }

    /// Whether `test` holds of every node.
    pub fn all(&self, test: impl Fn(&Node) -> bool) -> bool {
        let mut pending: Vec<&Node> = self.parts.iter().chain([&self.root]).collect();
        while let Some(node) = pending.pop() {
            if !test(node) {
                return false;
            }
            pending.extend(node.rule.iter().flat_map(|rule| &rule.premises));
        }
        true
    }

    pub fn rows(&self, width: usize) -> Vec<Row> {
        let mut rows = Row::preamble(&self.definitions, width);
        for (name, part) in heeding(self.named_parts()) {
            rows.push(Row::at(0, name.notation(" =")));
            rows.extend(part.rows(INDENT));
            rows.push(Row::default());
        }
        rows.extend(self.root.rows(0));
        rows
    }
}

pub fn part_name(number: usize) -> Line {
    Line::name('D', number)
}

/// The tree in one piece with no line broken, if it fits and is at most `levels` deep.
fn unbroken(tree: &Tree, contexts: &Contexts, width: usize, levels: usize) -> Option<Node> {
    let levels = levels.checked_sub(1)?;
    let premises = tree.premises.iter().map(|it| unbroken(it, contexts, width, levels));
    let rule = Rule::of(tree, premises.collect::<Option<_>>()?, usize::MAX);
    Some(Node::new(rule, vec![contexts.conclusion(tree)])).filter(|node| node.width() <= width)
}

struct Splitter<'a> {
    contexts: &'a Contexts<'a>,
    width: usize,
    /// When a premise is split off, any beside it that are wider than this go too.
    widest_kept: usize,
    parts: Vec<Node>,
}

impl Splitter<'_> {
    fn split(&mut self, tree: &Tree) -> Node {
        let premises = heeding(&tree.premises).map(|premise| deeper(|| self.split(premise)));
        let premises = premises.collect();
        let room = self.width.saturating_sub(Line::label(&tree.rule, tree.status).width() + 1);
        let mut rule = Rule::of(tree, premises, room);
        let conclusion = self.contexts.conclusion(tree).wrap_padded(room);
        let is_stated = tree.premises.iter().all(|premise| premise.status == Status::Assumed);
        if is_stated && rule.shape(&conclusion).width > self.width {
            // A name would be no shorter to read, so the premises go one above the other.
            let premises = tree.premises.iter().map(|premise| self.contexts.conclusion(premise));
            rule.conditions.splice(..0, premises.flat_map(|line| line.wrap_padded(room)));
            rule.premises.clear();
        }
        self.name_premises(&mut rule, &conclusion);
        if rule.shape(&conclusion).width > self.width {
            // Every premise is a name by now, and the names need several rows.
            let names = rule.premises.drain(..).flat_map(|name| name.conclusion);
            let names = names.reduce(|row, name| row.notation(" ").then(&name));
            rule.conditions.splice(..0, names.iter().flat_map(|names| names.wrap_padded(room)));
        }
        Node::new(rule, conclusion)
    }

    /// Splits off premises, the widest first, until the rule fits or none is left.
    fn name_premises(&mut self, rule: &mut Rule, conclusion: &[Line]) {
        // Until it is known which go, the longest name that any may get holds their place.
        let longest_name = part_name(self.parts.len() + rule.premises.len());
        let is_tall = |node: &Node| node.shape.height > TALLEST;
        let mut order: Vec<usize> = (0..rule.premises.len()).collect();
        order.sort_by_key(|&at| Reverse((is_tall(&rule.premises[at]), rule.premises[at].width())));
        let (mut gone, mut total) = (Vec::new(), side_by_side(&rule.premises));
        for at in order {
            let next = &rule.premises[at];
            let may_stay = !is_tall(next) && (gone.is_empty() || next.width() <= self.widest_kept);
            if may_stay && total <= self.width && rule.shape(conclusion).width <= self.width {
                break;
            }
            let part =
                std::mem::replace(&mut rule.premises[at], Node::bare(vec![longest_name.clone()]));
            total = total - part.width() + longest_name.width();
            gone.push((at, part));
        }
        gone.sort_by_key(|(at, _)| *at);
        for (at, part) in gone {
            self.parts.push(part);
            rule.premises[at].conclusion = vec![part_name(self.parts.len())];
        }
    }
}

fn side_by_side(nodes: &[Node]) -> usize {
    nodes.iter().map(|node| node.width() + GAP).sum::<usize>().saturating_sub(GAP)
}

impl Rule {
    fn of(tree: &Tree, premises: Vec<Node>, room: usize) -> Rule {
        let conditions =
            tree.conditions.iter().flat_map(|it| Line::from(it).wrap_padded(room)).collect();
        let label = Line::label(&tree.rule, tree.status);
        Rule { premises, conditions, label, status: tree.status }
    }

    /// The bar spans the premises' conclusions, but not what overhangs them further up.
    fn shape(&self, conclusion: &[Line]) -> Shape {
        let above = side_by_side(&self.premises);
        let start = self.premises.first().map_or(0, |first| first.shape.conclusion.start);
        let end = above - self.premises.last().map_or(0, |it| it.width() - it.shape.conclusion.end);
        let length = (end - start).max(widest(self.conditions.iter().chain(conclusion)));
        let overhang = (length - (end - start)) / 2;
        let premises_at = overhang.saturating_sub(start);
        let bar_at = premises_at + start - overhang;
        let conclusion_at = bar_at + (length - widest(conclusion)) / 2;
        let tallest = self.premises.iter().map(|premise| premise.shape.height).max().unwrap_or(0);
        Shape {
            width: (premises_at + above).max(bar_at + length + 1 + self.label.width()),
            height: tallest + self.conditions.len() + 1 + conclusion.len(),
            premises_at,
            bar: bar_at..bar_at + length,
            conclusion: conclusion_at..conclusion_at + widest(conclusion),
        }
    }
}

impl Node {
    fn new(rule: Rule, conclusion: Vec<Line>) -> Node {
        if rule.status == Status::Assumed {
            return Node::bare(conclusion);
        }
        Node { shape: rule.shape(&conclusion), rule: Some(rule), conclusion }
    }

    /// With no bar above it.
    fn bare(conclusion: Vec<Line>) -> Node {
        let (width, height) = (widest(&conclusion), conclusion.len());
        let shape = Shape { width, height, premises_at: 0, bar: 0..0, conclusion: 0..width };
        Node { rule: None, conclusion, shape }
    }

    pub fn width(&self) -> usize {
        self.shape.width
    }

    fn rows(&self, left: usize) -> Vec<Row> {
        let mut rows = vec![Row { is_centered: true, ..Row::default() }; self.shape.height];
        self.draw(left, &mut rows);
        rows
    }

    /// Draws it standing on the last of `rows`.
    fn draw(&self, left: usize, rows: &mut [Row]) {
        let Shape { premises_at, bar, conclusion, .. } = &self.shape;
        let rows = put_last(rows, left + conclusion.start, &self.conclusion);
        let (Some(rule), Some((bar_row, rows))) = (&self.rule, rows.split_last_mut()) else {
            return;
        };
        let stroke = if rule.status == Status::Unreached { "┄" } else { "─" };
        bar_row.put(left + bar.start, Line::of(Ink::Bar, &stroke.repeat(bar.len())));
        bar_row.put(left + bar.end + 1, rule.label.clone());
        let centered = left + bar.start + (bar.len() - widest(&rule.conditions)) / 2;
        let rows = put_last(rows, centered, &rule.conditions);
        let mut left = left + premises_at;
        for premise in &rule.premises {
            premise.draw(left, rows);
            left += premise.width() + GAP;
        }
    }
}

/// Puts `lines` on the last of `rows`, and gives the rows above them.
fn put_last<'r>(rows: &'r mut [Row], column: usize, lines: &[Line]) -> &'r mut [Row] {
    let (above, last) = rows.split_at_mut(rows.len() - lines.len());
    last.iter_mut().zip(lines).for_each(|(row, line)| row.put(column, line.clone()));
    above
}
