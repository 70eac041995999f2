//! An error with the syntax around it: all that the kinds of mistake may look at.

use std::rc::Rc;

use super::{Demand, Proposal};
use crate::layout::Doc;
use crate::render::{Edit, Fix};
use crate::syntax::ast::{
    Binding, Case, Expr, ExprKind, Item, ItemKind, Label, ModuleExpr, ModuleExprKind, Notation,
};
use crate::syntax::{Sources, Span};
use crate::typing::error::{ErrorKind, Reason, TypeError};
use crate::typing::signature::Value;
use crate::typing::{Env, Printer, Shape, Store, Ty};

/// How many of the expressions around an error are searched for its cause.
const REACH: usize = 4;

/// Calls with more arguments than this are not rearranged, as the ways grow with the square.
const MAX_ARGUMENTS: usize = 8;

const COMPARISONS: &[&str] = &["=", "<>", "<", "<=", ">", ">=", "==", "!="];

pub struct Site<'a> {
    pub error: &'a TypeError,
    pub store: &'a mut Store,
    pub env: &'a Env,
    pub sources: &'a Sources,
    /// The definition or expression at fault.
    pub item: Span,
    /// Every expression in it, each before its parts.
    pub expressions: Vec<&'a Expr>,
    /// The expressions that hold the error, innermost first.
    pub around: Vec<&'a Expr>,
    /// The `let`s with a value that holds the error, innermost first, and whether each has `rec`.
    pub definitions: Vec<(bool, &'a [Binding])>,
    /// The two sides of a mismatch.
    pub found: Sort,
    pub expected: Sort,
    pub proposals: Vec<Proposal>,
}

/// A type, as far as its outermost constructor tells.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    Int,
    Float,
    Char,
    String,
    Bool,
    List,
    Ref,
    Function,
    Unknown,
    Other,
}

/// `function a b …`, with no labels.
pub struct Call<'a> {
    pub whole: &'a Expr,
    pub function: &'a Expr,
    pub arguments: Vec<&'a Expr>,
}

impl<'a> Site<'a> {
    pub fn new(
        item: &'a Item,
        error: &'a TypeError,
        store: &'a mut Store,
        env: &'a Env,
        sources: &'a Sources,
    ) -> Site<'a> {
        let (mut expressions, mut definitions) = (Vec::new(), Vec::new());
        let mut pending = vec![Node::Item(item)];
        while let Some(node) = pending.pop() {
            if let Node::Expr(expr) = node {
                expressions.push(expr);
            }
            definitions.extend(node.definition().filter(|(_, bindings)| {
                bindings.iter().any(|binding| contains(binding.value.span, error.span))
            }));
            pending.extend(node.parts().into_iter().rev());
        }
        definitions.reverse();
        let around =
            expressions.iter().rev().copied().filter(|expr| contains(expr.span, error.span));
        let (found, expected) = match error.kind {
            ErrorKind::Mismatch { found, expected, .. } => {
                (sort(store, found), sort(store, expected))
            }
            _ => (Sort::Unknown, Sort::Unknown),
        };
        let (around, item, proposals) = (around.collect(), item.span, Vec::new());
        Site {
            error,
            store,
            env,
            sources,
            item,
            expressions,
            around,
            definitions,
            found,
            expected,
            proposals,
        }
    }

    pub fn propose(
        &mut self,
        demand: Demand,
        message: impl Into<String>,
        edits: impl Into<Vec<Edit>>,
    ) {
        self.proposals.push(Proposal { fix: Fix::new(message, edits), demand });
    }

    pub fn text(&self, span: Span) -> &'a str {
        self.sources.slice(span)
    }

    /// The expression that the error is about, unless it is about a pattern or a type.
    pub fn culprit(&self) -> Option<&'a Expr> {
        self.around.first().copied().filter(|expr| expr.span == self.error.span)
    }

    /// The expressions that have the two types of a mismatch, with those types. The one at fault is first.
    pub fn sides(&self) -> Vec<(&'a Expr, Ty)> {
        let ErrorKind::Mismatch { found, expected, reason, .. } = self.error.kind else {
            return Vec::new();
        };
        let provenance = &self.error.provenance;
        let other = match reason {
            Reason::Scrutinee(span) | Reason::Branch(span) | Reason::Element(span) => Some(span),
            // The operands of a comparison have one type, unlike the arguments of most functions.
            Reason::Argument(function) if COMPARISONS.contains(&self.text(function)) => {
                provenance.earlier_argument
            }
            _ => None,
        };
        let other = other.and_then(|span| self.expressions.iter().find(|expr| expr.span == span));
        let other = other.map(|&expr| (expr, provenance.whole.unwrap_or(expected)));
        self.culprit().map(|expr| (expr, found)).into_iter().chain(other).collect()
    }

    /// The nearest expressions around an error that is about types, and not about a name.
    pub fn nearby(&self) -> Vec<&'a Expr> {
        let reach = if matches!(self.error.kind, ErrorKind::Unbound { .. }) { 0 } else { REACH };
        self.around.iter().copied().take(reach).collect()
    }

    pub fn calls(&self) -> Vec<Call<'a>> {
        self.nearby().into_iter().filter_map(call).collect()
    }

    pub fn involves(&self, sort: Sort) -> bool {
        self.found == sort || self.expected == sort
    }

    /// The left operand, the operator and the right operand.
    pub fn infix(&self, expr: &'a Expr) -> Option<(&'a Expr, Span, &'a Expr)> {
        match &expr.kind {
            ExprKind::Apply { function, arguments, notation: Notation::Infix } => {
                Some((&arguments.first()?.1, function.span, &arguments.last()?.1))
            }
            _ => None,
        }
    }

    /// The value that the expression names, if it is a name.
    pub fn value(&mut self, expr: &Expr) -> Option<Rc<Value>> {
        let ExprKind::Variable(name) = &expr.kind else { return None };
        self.env.value_named(self.store, name)
    }

    /// The types of a function's parameters, if it has a name and they are known.
    pub fn parameters(&mut self, function: &Expr) -> Option<Vec<Ty>> {
        let (mut ty, mut parameters) = (self.value(function)?.ty, Vec::new());
        while let Some(arrow) = self.store.as_arrow(ty) {
            if !matches!(arrow.label, Label::Optional(_)) {
                parameters.push(arrow.parameter);
            }
            ty = arrow.result;
        }
        Some(parameters)
    }

    /// Edits that make a list of one element.
    pub fn bracket(&self, expr: &Expr) -> [Edit; 2] {
        let span = expr.span;
        let drop =
            u32::from(matches!(expr.kind, ExprKind::Apply { .. }) && self.is_parenthesised(expr));
        [
            Edit::replace(Span { end: span.start + drop, ..span }, "["),
            Edit::replace(Span { start: span.end - drop, ..span }, "]"),
        ]
    }

    /// What to call a function in a message.
    pub fn name(&self, function: &Expr) -> String {
        match function.kind {
            ExprKind::Variable(_) => format!("`{}`", self.text(function.span)),
            _ => "this function".to_owned(),
        }
    }

    pub fn is_parenthesised(&self, expr: &Expr) -> bool {
        let starts_it =
            |part: &Node| matches!(part, Node::Expr(part) if part.span.start == expr.span.start);
        self.text(expr.span).starts_with('(') && !Node::Expr(expr).parts().iter().any(starts_it)
    }

    /// Edits that put `before` and `after` round an expression, and parentheses round it all if it
    /// is an argument.
    pub fn surround(&self, expr: &Expr, before: &str, after: &str) -> [Edit; 2] {
        let is_argument = self.around.iter().any(|outer| match &outer.kind {
            ExprKind::Apply {
                arguments,
                notation: Notation::Juxtaposed | Notation::Prefix,
                ..
            } => arguments.iter().any(|(_, argument)| argument.span == expr.span),
            ExprKind::Construct(_, Some(argument)) => argument.span == expr.span,
            _ => false,
        });
        let (open, close) = if is_argument { ("(", ")") } else { ("", "") };
        [
            Edit::before(expr.span, format!("{open}{before}")),
            Edit::after(expr.span, format!("{after}{close}")),
        ]
    }

    /// Where `token` is, between two pieces of syntax.
    pub fn between(&self, left: Span, token: &str, right: Span) -> Option<Span> {
        let start = left.end + self.text(gap(left, right)).find(token)? as u32;
        Some(Span { start, end: start + token.len() as u32, ..left })
    }

    /// A type on one line.
    pub fn show(&mut self, ty: Ty) -> String {
        let (mut printer, mut doc) = (Printer::new(self.store, self.env), Doc::new());
        printer.name_variables_of(&[ty]);
        printer.ty(&mut doc, ty);
        String::from_utf8_lossy(&doc.flat()).into_owned()
    }
}

fn sort(store: &mut Store, ty: Ty) -> Sort {
    let path = match store.head(ty) {
        Shape::Apply(path, _) => path,
        Shape::Arrow(_) => return Sort::Function,
        Shape::Variable(_) => return Sort::Unknown,
        _ => return Sort::Other,
    };
    if store.stdlib_type("ref") == Some(path) {
        return Sort::Ref;
    }
    let known = &store.predefined;
    let sorts = [
        (known.int, Sort::Int),
        (known.float, Sort::Float),
        (known.char, Sort::Char),
        (known.string, Sort::String),
        (known.bool, Sort::Bool),
        (known.list, Sort::List),
    ];
    sorts.iter().find(|(known, _)| *known == path).map_or(Sort::Other, |&(_, sort)| sort)
}

pub fn call(whole: &Expr) -> Option<Call<'_>> {
    let ExprKind::Apply { function, arguments, notation: Notation::Juxtaposed } = &whole.kind
    else {
        return None;
    };
    let plain = arguments.iter().all(|(label, _)| *label == Label::None);
    (plain && arguments.len() <= MAX_ARGUMENTS).then(|| Call {
        whole,
        function,
        arguments: arguments.iter().map(|(_, argument)| argument).collect(),
    })
}

pub fn contains(outer: Span, inner: Span) -> bool {
    outer.source == inner.source && outer.start <= inner.start && inner.end <= outer.end
}

pub fn gap(left: Span, right: Span) -> Span {
    Span { start: left.end, end: right.start.max(left.end), ..left }
}

pub fn parenthesise(span: Span) -> [Edit; 2] {
    [Edit::before(span, "("), Edit::after(span, ")")]
}

/// The syntax that can hold an expression.
#[derive(Clone, Copy)]
enum Node<'a> {
    Expr(&'a Expr),
    Item(&'a Item),
    Module(&'a ModuleExpr),
}

impl<'a> Node<'a> {
    fn definition(self) -> Option<(bool, &'a [Binding])> {
        match self {
            Node::Expr(Expr { kind: ExprKind::Let { recursive, bindings, .. }, .. })
            | Node::Item(Item { kind: ItemKind::Let { recursive, bindings }, .. }) => {
                Some((*recursive, bindings))
            }
            _ => None,
        }
    }

    fn parts(self) -> Vec<Node<'a>> {
        match self {
            Node::Expr(Expr { kind: ExprKind::Local(item, body), .. }) => {
                vec![Node::Item(item), Node::Expr(body)]
            }
            Node::Expr(expr) => subexpressions(expr).into_iter().map(Node::Expr).collect(),
            Node::Item(item) => match &item.kind {
                ItemKind::Eval(expr) => vec![Node::Expr(expr)],
                ItemKind::Let { bindings, .. } => {
                    bindings.iter().map(|binding| Node::Expr(&binding.value)).collect()
                }
                ItemKind::Module(_, module)
                | ItemKind::Open(module)
                | ItemKind::Include(module) => vec![Node::Module(module)],
                ItemKind::Declaration(_) => Vec::new(),
            },
            Node::Module(module) => match &module.kind {
                ModuleExprKind::Name(_) => Vec::new(),
                ModuleExprKind::Structure(items) => items.iter().map(Node::Item).collect(),
                ModuleExprKind::Functor(_, body) | ModuleExprKind::Annotated(body, _) => {
                    vec![Node::Module(body)]
                }
                ModuleExprKind::Apply(functor, argument) => {
                    [&**functor].into_iter().chain(argument.as_deref()).map(Node::Module).collect()
                }
            },
        }
    }
}

fn subexpressions(expr: &Expr) -> Vec<&Expr> {
    use ExprKind::*;
    fn arms(cases: &[Case]) -> impl Iterator<Item = &Expr> {
        cases.iter().flat_map(|case| case.guard.iter().chain([&case.body]))
    }
    match &expr.kind {
        Constant(_) | Variable(_) | Unreachable => Vec::new(),
        Let { bindings, body, .. } => {
            bindings.iter().map(|binding| &binding.value).chain([&**body]).collect()
        }
        LetOperator { bindings, body } => {
            bindings.iter().map(|(_, binding)| &binding.value).chain([&**body]).collect()
        }
        Fun { default, body, .. } => default.as_deref().into_iter().chain([&**body]).collect(),
        Function(cases) => arms(cases).collect(),
        Apply { function, arguments, .. } => {
            [&**function].into_iter().chain(arguments.iter().map(|(_, value)| value)).collect()
        }
        Match(first, cases) | Try(first, cases) => {
            [&**first].into_iter().chain(arms(cases)).collect()
        }
        Tuple(parts) | Array(parts) | Sequence(parts) => parts.iter().collect(),
        Construct(_, argument) => argument.as_deref().into_iter().collect(),
        List { heads, tail } => heads.iter().chain(tail.as_deref()).collect(),
        Record { base, fields } => {
            base.as_deref().into_iter().chain(fields.iter().map(|(_, value)| value)).collect()
        }
        SetField(first, _, second) | While { condition: first, body: second } => {
            vec![first, second]
        }
        If { condition, then, otherwise } => {
            [&**condition, &**then].into_iter().chain(otherwise.as_deref()).collect()
        }
        For { from, to, body, .. } => vec![from, to, body],
        NewType(_, part)
        | Field(part, _)
        | Annotated(part, _)
        | Coerce { value: part, .. }
        | Assert(part)
        | Lazy(part)
        | Local(_, part) => vec![part],
    }
}
