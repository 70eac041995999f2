//! The formal systems, as tables of named rules.
//!
//! `#rules` prints these tables, the views label their work from them, and `#check` knows no rule that
//! is not in them. A typing rule whose premises are plain subterms also gets its types from here.
//!
//! Invariant: within one [`System`], no two rules have one name.

mod evaluation;
mod typing;

use super::figure::{Role, Status, Text, Tree};
pub use crate::syntax::ast::Family;

/// One system of rules: a view, with the options that change what is derivable or how it is written.
#[derive(Clone, Copy)]
pub struct System {
    pub family: Family,
    pub generalization: Generalization,
    pub scoping: Scoping,
    pub strategy: Strategy,
    /// Whether operands go from left to right, and not in OCaml's order.
    pub goes_left_first: bool,
    /// The notes' pure ML, in which `fix` and a prefix `+` are operators.
    pub is_pure: bool,
    /// Whether a context keeps only the names that its term uses.
    pub trims: bool,
    /// Whether the library's functions are stepped through like any others.
    pub enters_library: bool,
}

/// Which variables a `let` quantifies.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Generalization {
    Never,
    /// Those that are not free in Γ, within the value restriction.
    Restricted,
    /// Those that are not free in Γ.
    Always,
    /// Even those that are, which is unsound.
    Everything,
}

/// How a variable gets its value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scoping {
    /// It is looked up in the environment that the function was made in.
    Static,
    /// It is looked up in the environment that the function is called in.
    Dynamic,
    /// It is replaced as soon as it is bound.
    Substitution,
}

/// Which redex a small step takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Strategy {
    Value,
    Name,
    Normal,
    Parallel,
}

/// A rule, written with metavariables.
pub struct Schema {
    pub name: &'static str,
    pub premises: &'static [&'static str],
    /// Empty if there is none.
    pub condition: &'static str,
    pub conclusion: &'static str,
    is_in: fn(&System) -> bool,
}

const fn rule(
    name: &'static str,
    premises: &'static [&'static str],
    conclusion: &'static str,
) -> Schema {
    Schema { name, premises, condition: "", conclusion, is_in: |_| true }
}

impl Schema {
    const fn when(self, condition: &'static str) -> Schema {
        Schema { condition, ..self }
    }

    const fn only(self, is_in: fn(&System) -> bool) -> Schema {
        Schema { is_in, ..self }
    }
}

impl System {
    /// What the view does with no option.
    pub const fn plain(family: Family) -> System {
        System {
            family,
            generalization: Generalization::Restricted,
            scoping: if matches!(family, Family::Step) {
                Scoping::Substitution
            } else {
                Scoping::Static
            },
            strategy: Strategy::Value,
            goes_left_first: false,
            is_pure: false,
            trims: false,
            enters_library: false,
        }
    }

    pub fn rules(self) -> impl Iterator<Item = &'static Schema> {
        let table = match self.family {
            Family::Derive => typing::RULES,
            Family::Eval => evaluation::BIG_STEPS,
            Family::Step => evaluation::SMALL_STEPS,
            Family::Prove => &[],
        };
        table.iter().filter(move |rule| (rule.is_in)(&self))
    }

    /// Capitals do not matter.
    pub fn rule(self, name: &str) -> Option<&'static Schema> {
        self.rules().find(|rule| rule.name.eq_ignore_ascii_case(name))
    }

    /// The table's own spelling of a name that a view is about to write.
    pub fn label(self, name: &str) -> &'static str {
        self.rule(name).unwrap_or_else(|| panic!("the table lacks the rule {name}")).name
    }

    /// Under substitution, the rules that are written with an environment lose it.
    pub fn draw(self, rule: &Schema) -> Tree {
        let written = |text: &str| match self.scoping {
            Scoping::Substitution => styled(&text.replace("ρ ⊢ ", ""), Role::Keyword),
            Scoping::Static | Scoping::Dynamic => styled(text, Role::Keyword),
        };
        let node = |text: &str, status| Tree { status, ..Tree::new(written(text), "") };
        let condition =
            Some(rule.condition).filter(|it| !it.is_empty()).map(|it| styled(it, Role::Prose));
        Tree {
            rule: rule.name.to_owned(),
            conditions: condition.into_iter().collect(),
            premises: rule.premises.iter().map(|premise| node(premise, Status::Assumed)).collect(),
            ..node(rule.conclusion, Status::Holds)
        }
    }
}

/// Tells a schema's keywords and metavariables from its other words, so that each gets its font. In a
/// condition, what looks like a keyword is English.
fn styled(text: &str, keywords: Role) -> Text {
    let is_letter = |c: char| c.is_alphanumeric() || "_′".contains(c);
    let characters: Vec<char> = text.chars().collect();
    let mut styled = Text::default();
    for word in characters.chunk_by(|a, b| is_letter(*a) == is_letter(*b)) {
        let text: String = word.iter().collect();
        let role = match crate::syntax::Kind::spelt(&text) {
            _ if !is_letter(word[0]) => Role::Notation,
            Some(kind) if kind.is_keyword() => keywords,
            _ if text == "a" => Role::Prose,
            _ if word[1..].iter().all(|c| !c.is_ascii()) => Role::Type,
            _ => Role::Prose,
        };
        styled.push(role, text);
    }
    styled
}
