//! The big-step semantics: `c, σ ⇓ σ'` for commands, and `e, σ ⇓ v` for expressions.
//!
//! ```text
//!                        a, σ ⇓ k                    c₁, σ ⇓ σ'   c₂, σ' ⇓ σ''
//! ─────────── Eskip   ──────────────────── Eaff     ───────────────────────── Eseq
//! skip, σ ⇓ σ         x := a, σ ⇓ σ[x ↦ k]               c₁; c₂, σ ⇓ σ''
//!
//!   b, σ ⇓ true   c₁, σ ⇓ σ'              b, σ ⇓ false   c₂, σ ⇓ σ'
//! ──────────────────────────── Eit      ──────────────────────────── Eif
//! if b then c₁ else c₂, σ ⇓ σ'          if b then c₁ else c₂, σ ⇓ σ'
//!
//!    b, σ ⇓ false            b, σ ⇓ true   c, σ ⇓ σ'   while b do c, σ' ⇓ σ''
//! ─────────────────── Ewf   ───────────────────────────────────────────────── Ewt
//! while b do c, σ ⇓ σ                     while b do c, σ ⇓ σ''
//! ```
//!
//! At most one rule applies to a command in a state. So a judgement that needs itself as a premise
//! has no finite derivation.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::state::{State, Value, negate, operate, read, updated};
use super::{Budget, Halt, Run, print};
use crate::stack::deeper;
use crate::syntax::imp::{Command, Expr, ExprKind};
use crate::theory::figure::{Block, Role, Status, Table, Text, Tree};

/// The `i` of a state `σᵢ`. Equal states have equal numbers.
type Sigma = usize;

pub struct Derivation<'a> {
    /// Each node comes before its premises.
    nodes: Vec<Node<'a>>,
    /// The node whose premises are being derived.
    current: usize,
    states: Vec<Rc<State>>,
    numbers: FxHashMap<Rc<State>, Sigma>,
    /// The loops on the way from the root to the current node.
    open_loops: FxHashSet<(*const Command, Sigma)>,
    /// The node at which the run halted, and why.
    failure: Option<(usize, Halt)>,
    budget: Budget<'a>,
}

struct Node<'a> {
    claim: Claim<'a>,
    before: Sigma,
    rule: &'static str,
    parent: usize,
}

/// What is run, and what it gives if that is known.
enum Claim<'a> {
    Command(&'a Command, Option<Sigma>),
    Expr(&'a Expr, Option<Value>),
}

impl<'a> Derivation<'a> {
    pub(super) fn of(
        command: &'a Command,
        start: &State,
        budget: Budget<'a>,
    ) -> (Self, Run<State>) {
        let mut derivation = Derivation {
            nodes: Vec::new(),
            current: 0,
            states: Vec::new(),
            numbers: FxHashMap::default(),
            open_loops: FxHashSet::default(),
            failure: None,
            budget,
        };
        let start = derivation.number(start.clone());
        let result = derivation.command(command, start);
        derivation.failure = result.clone().err().map(|halt| (derivation.current, halt));
        let result = result.map(|last| State::clone(&derivation.states[last]));
        (derivation, result)
    }

    fn command(&mut self, command: &'a Command, before: Sigma) -> Run<Sigma> {
        self.open(Claim::Command(command, None), before)?;
        let after = deeper(|| self.command_premises(command, before))?;
        self.close(Claim::Command(command, Some(after)));
        Ok(after)
    }

    fn command_premises(&mut self, command: &'a Command, before: Sigma) -> Run<Sigma> {
        match command {
            Command::Skip => {
                self.by("Eskip");
                Ok(before)
            }
            Command::Assign(name, expr) => {
                let value = self.by("Eaff").expr(expr, before)?;
                Ok(self.number(updated(&self.states[before], name, value)))
            }
            Command::Sequence(first, second) => {
                let between = self.by("Eseq").command(first, before)?;
                self.command(second, between)
            }
            Command::If(test, then, otherwise) => match self.expr(test, before)?.holds() {
                true => self.by("Eit").command(then, before),
                false => self.by("Eif").command(otherwise, before),
            },
            Command::While(test, body) => {
                let goal = (std::ptr::from_ref(command), before);
                if self.open_loops.contains(&goal) {
                    return Err(Halt::Diverges);
                }
                if !self.expr(test, before)?.holds() {
                    self.by("Ewf");
                    return Ok(before);
                }
                self.open_loops.insert(goal);
                let between = self.by("Ewt").command(body, before)?;
                let after = self.command(command, between)?;
                self.open_loops.remove(&goal);
                Ok(after)
            }
        }
    }

    fn expr(&mut self, expr: &'a Expr, state: Sigma) -> Run<Value> {
        self.open(Claim::Expr(expr, None), state)?;
        let value = deeper(|| self.expr_premises(expr, state))?;
        self.close(Claim::Expr(expr, Some(value)));
        Ok(value)
    }

    /// ```text
    ///                  σ(x) = k         e₁, σ ⇓ v₁   e₂, σ ⇓ v₂           e, σ ⇓ v
    /// ──────── Ecst    ──────── Evar    ─────────────────────── Eop    ────────────── Eop
    /// k, σ ⇓ k         x, σ ⇓ k         e₁ op e₂, σ ⇓ v₁ op v₂         op e, σ ⇓ op v
    /// ```
    ///
    /// No rule applies to an unset variable, a division by zero or an overflow: the run is stuck.
    fn expr_premises(&mut self, expr: &'a Expr, state: Sigma) -> Run<Value> {
        self.by(match expr.kind {
            ExprKind::Number(_) | ExprKind::Truth(_) => "Ecst",
            ExprKind::Variable(_) => "Evar",
            ExprKind::Negate(_) | ExprKind::Not(_) | ExprKind::Binary(..) => "Eop",
        });
        match &expr.kind {
            ExprKind::Number(number) => Ok(Value::Number(*number)),
            ExprKind::Truth(truth) => Ok(Value::Truth(*truth)),
            ExprKind::Variable(name) => read(&self.states[state], name, expr.span),
            ExprKind::Negate(operand) => negate(self.expr(operand, state)?, expr.span),
            ExprKind::Not(operand) => Ok(Value::Truth(!self.expr(operand, state)?.holds())),
            ExprKind::Binary(operator, left, right) => {
                operate(*operator, self.expr(left, state)?, self.expr(right, state)?, expr.span)
            }
        }
    }

    fn open(&mut self, claim: Claim<'a>, before: Sigma) -> Run<()> {
        self.budget.spend()?;
        let parent = std::mem::replace(&mut self.current, self.nodes.len());
        self.nodes.push(Node { claim, before, rule: "", parent });
        Ok(())
    }

    fn by(&mut self, rule: &'static str) -> &mut Self {
        self.nodes[self.current].rule = rule;
        self
    }

    fn close(&mut self, claim: Claim<'a>) {
        self.nodes[self.current].claim = claim;
        self.current = self.nodes[self.current].parent;
    }

    fn number(&mut self, state: State) -> Sigma {
        *self.numbers.entry(Rc::new(state)).or_insert_with_key(|state| {
            self.states.push(state.clone());
            self.states.len() - 1
        })
    }

    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// What each `σᵢ` is, and then the tree.
    pub fn blocks(&self) -> [Block; 2] {
        let row = |(number, state): (Sigma, &Rc<State>)| {
            vec![print::sigma(number).notation(" = ").then(print::state(state))]
        };
        let rows = self.states.iter().enumerate().map(row).collect();
        let mut trees: Vec<Tree> = (0..self.size()).map(|at| self.leaf(at)).collect();
        loop {
            let mut tree = trees.pop().expect("a limit allows at least the root");
            tree.premises.reverse();
            if trees.is_empty() {
                let legend = Table { header: Vec::new(), rows, failing_row: None };
                return [Block::Table(legend), Block::Tree(tree)];
            }
            let parent = self.nodes[trees.len()].parent;
            trees[parent].premises.push(tree);
        }
    }

    /// A node without its premises.
    fn leaf(&self, at: usize) -> Tree {
        let node = &self.nodes[at];
        let (subject, result) = match node.claim {
            Claim::Command(command, after) => (print::command(command), after.map(print::sigma)),
            Claim::Expr(expr, value) => (print::expr(expr), value.map(print::value)),
        };
        let reason = match &self.failure {
            Some((place, Halt::Stuck(fault, _))) if *place == at => Some(print::reason(fault)),
            Some((place, Halt::Diverges)) if *place == at => Some("needs itself".to_owned()),
            _ => None,
        };
        let result = result.unwrap_or_else(|| Text::of(Role::Notation, "?"));
        let judgement = subject.notation(", ").then(print::sigma(node.before));
        Tree {
            context: None,
            judgement: judgement.notation(" ⇓ ").then(result),
            rule: node.rule.to_owned(),
            status: if reason.is_some() { Status::Fails } else { Status::Holds },
            conditions: reason.into_iter().map(|it| Text::of(Role::Prose, it)).collect(),
            premises: Vec::new(),
        }
    }
}
