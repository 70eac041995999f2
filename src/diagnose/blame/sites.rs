//! The expressions of an item, as a flat list in which each comes before its parts, and its binders.
//!
//! Invariant: the parts of site `i` are exactly the sites between `i` and `i + size`, and a call's
//! function is site `i + 1`. The search clears a whole subtree as one slice, and finds a callee, by
//! that arithmetic alone.

use crate::stack::deeper;
use crate::syntax::Span;
use crate::syntax::ast::{
    Binding, Case, Expr, ExprKind, Item, ItemKind, ModuleExpr, ModuleExprKind, Pattern,
    PatternKind, Word,
};

/// What an expression is to the one around it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The right side of a `let`.
    Definition,
    FunctionBody,
    /// The function or the operator of an application.
    Callee,
    Other,
}

pub struct Site<'t> {
    pub expr: &'t Expr,
    pub role: Role,
    pub parent: Option<usize>,
    /// How many sites it covers, itself included. They are the next ones in the list.
    pub size: usize,
}

/// A name where a pattern binds it.
#[derive(Clone, Copy)]
pub struct Binder<'t> {
    pub word: &'t Word,
    /// Whether it is the whole left side of a `let`.
    pub by_let: bool,
    /// Whether the item itself defines it, for later ones to use.
    pub is_outermost: bool,
}

pub fn sites(item: &Item) -> (Vec<Site<'_>>, Vec<Binder<'_>>) {
    let mut walk = Walk { sites: Vec::new(), binders: Vec::new(), parent: None };
    walk.item(item);
    (walk.sites, walk.binders)
}

pub fn holds(outer: Span, inner: Span) -> bool {
    outer.source == inner.source && outer.start <= inner.start && inner.end <= outer.end
}

struct Walk<'t> {
    sites: Vec<Site<'t>>,
    binders: Vec<Binder<'t>>,
    parent: Option<usize>,
}

impl<'t> Walk<'t> {
    fn item(&mut self, item: &'t Item) {
        match &item.kind {
            ItemKind::Eval(expr) => self.expr(expr, Role::Definition),
            ItemKind::Let { bindings, .. } => self.bindings(bindings),
            ItemKind::Module(_, module) | ItemKind::Open(module) | ItemKind::Include(module) => {
                self.module(module)
            }
            ItemKind::Declaration(_) => {}
        }
    }

    fn module(&mut self, module: &'t ModuleExpr) {
        deeper(|| match &module.kind {
            ModuleExprKind::Name(_) => {}
            ModuleExprKind::Structure(items) => items.iter().for_each(|item| self.item(item)),
            ModuleExprKind::Functor(_, inner) | ModuleExprKind::Annotated(inner, _) => {
                self.module(inner)
            }
            ModuleExprKind::Apply(functor, argument) => {
                self.module(functor);
                argument.iter().for_each(|argument| self.module(argument));
            }
        })
    }

    fn bindings(&mut self, bindings: impl IntoIterator<Item = &'t Binding>) {
        for Binding { pattern, value, .. } in bindings {
            self.pattern(pattern, true);
            self.expr(value, Role::Definition);
        }
    }

    fn pattern(&mut self, pattern: &'t Pattern, by_let: bool) {
        use PatternKind::*;
        let parts: Vec<&Pattern> = match &pattern.kind {
            Any | Constant(_) | Range(..) | Variable(_) => Vec::new(),
            Tuple(parts) | Array(parts) | Or(parts) => parts.iter().collect(),
            Construct(_, argument) => argument.as_deref().into_iter().collect(),
            List { heads, tail } => heads.iter().chain(tail.as_deref()).collect(),
            Record(fields) => fields.iter().map(|(_, part)| part).collect(),
            Alias(inner, _)
            | Annotated(inner, _)
            | Lazy(inner)
            | Exception(inner)
            | Open(_, inner) => vec![inner],
        };
        if let Variable(word) | Alias(_, word) = &pattern.kind {
            self.binders.push(Binder { word, by_let, is_outermost: self.parent.is_none() });
        }
        parts.into_iter().for_each(|part| deeper(|| self.pattern(part, false)));
    }

    fn cases(&mut self, cases: &'t [Case]) {
        for case in cases {
            self.pattern(&case.pattern, false);
            self.all(&case.guard, Role::Other);
            self.expr(&case.body, Role::Other);
        }
    }

    fn all(&mut self, exprs: impl IntoIterator<Item = &'t Expr>, role: Role) {
        exprs.into_iter().for_each(|expr| self.expr(expr, role));
    }

    fn expr(&mut self, expr: &'t Expr, role: Role) {
        let (index, parent) = (self.sites.len(), self.parent);
        self.sites.push(Site { expr, role, parent, size: 0 });
        self.parent = Some(index);
        deeper(|| self.parts(expr));
        self.parent = parent;
        self.sites[index].size = self.sites.len() - index;
    }

    fn parts(&mut self, expr: &'t Expr) {
        use ExprKind::*;
        match &expr.kind {
            Constant(_) | Variable(_) | Unreachable => {}
            Let { bindings, body, .. } => {
                self.bindings(bindings);
                self.expr(body, Role::Other);
            }
            LetOperator { bindings, body } => {
                self.bindings(bindings.iter().map(|(_, binding)| binding));
                self.expr(body, Role::Other);
            }
            Local(item, body) => {
                self.item(item);
                self.expr(body, Role::Other);
            }
            Fun { default, parameter, body, .. } => {
                self.pattern(parameter, false);
                self.all(default.as_deref(), Role::Other);
                self.expr(body, Role::FunctionBody);
            }
            Function(cases) => self.cases(cases),
            Apply { function, arguments, .. } => {
                self.expr(function, Role::Callee);
                self.all(arguments.iter().map(|(_, argument)| argument), Role::Other);
            }
            Match(first, cases) | Try(first, cases) => {
                self.expr(first, Role::Other);
                self.cases(cases);
            }
            If { condition, then, otherwise } => {
                self.all([&**condition, then].into_iter().chain(otherwise.as_deref()), Role::Other)
            }
            Tuple(parts) | Array(parts) | Sequence(parts) => self.all(parts, Role::Other),
            Construct(_, argument) => self.all(argument.as_deref(), Role::Other),
            List { heads, tail } => {
                self.all(heads, Role::Other);
                self.all(tail.as_deref(), Role::Other);
            }
            Record { base, fields } => {
                self.all(base.as_deref(), Role::Other);
                self.all(fields.iter().map(|(_, value)| value), Role::Other);
            }
            SetField(first, _, second) | While { condition: first, body: second } => {
                self.all([&**first, second], Role::Other)
            }
            For { from, to, body, .. } => self.all([&**from, to, body], Role::Other),
            NewType(_, inner)
            | Field(inner, _)
            | Annotated(inner, _)
            | Coerce { value: inner, .. }
            | Assert(inner)
            | Lazy(inner) => self.expr(inner, Role::Other),
        }
    }
}
