//! From the parser's tree to a term, by looking its names up in the session.
//!
//! This does not need the tree to be well typed. Where the checker has let a type choose among
//! constructors or fields of one name, the term takes its choice.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::describe_basis;
use crate::stack::deeper;
use crate::syntax::ast::{self, ExprKind, ItemKind, LongName, ModuleExprKind};
use crate::syntax::{Span, quote_constant};
use crate::theory::term::{
    Binding, Case, Constant, Constructor, Global, Kind, Label, Meaning, Name, Pattern, PatternKind,
    Subject, Term,
};
use crate::theory::types::{Form, Scheme, Standard, Symbol, Var};
use crate::typing::error::TypeError;
use crate::typing::{Checker, Choices};

pub enum Refusal {
    /// A construct that terms do not have, named in the plural.
    Unsupported(&'static str, Span),
    Unresolved(Box<TypeError>),
}

impl From<Box<TypeError>> for Refusal {
    fn from(error: Box<TypeError>) -> Refusal {
        Refusal::Unresolved(error)
    }
}

pub(super) type Resolved<T> = Result<T, Refusal>;

/// What a term is wanted for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Typing,
    /// Annotations are dropped, and labelled arguments are put in order.
    Running,
    /// Every name is a variable, whatever the session binds.
    Syntax,
}

/// How an expression is to be read.
#[derive(Clone, Copy)]
pub struct Reading<'r> {
    pub purpose: Purpose,
    /// Whether `fix` and a `+` that is not infix are the operators of pure ML.
    pub is_pure: bool,
    /// The names that a context binds, which hide the session's.
    pub bound: &'r [Name],
}

/// An expression or a `let` of a script, ready to run.
pub struct Definition {
    /// Its value is the tuple of what the names are bound to.
    pub term: Term,
    /// Each with the labels of its parameters, as far as they are known.
    pub names: Vec<(Name, Vec<Label>)>,
    /// Whether it uses a constructor whose name several types have.
    pub is_ambiguous: bool,
}

pub fn resolve(
    expr: &ast::Expr,
    checker: &mut Checker,
    choices: &Choices,
    Reading { purpose, is_pure, bound }: Reading,
) -> Resolved<Subject> {
    let mut resolver = Resolver { is_pure, ..Resolver::new(checker, choices, purpose) };
    let bound: Binders = bound.iter().map(|name| (name.clone(), Vec::new())).collect();
    let term = resolver.binding(&bound, |this| this.term(expr))?;
    let (store, env) = resolver.checker.store_and_env();
    let assumptions = resolver.used.into_iter().map(|((_, name), scheme)| (name, scheme)).collect();
    Ok(Subject {
        pinned: resolver.pinned,
        assumptions,
        ..Subject::new(term, describe_basis(store, env))
    })
}

pub fn resolve_item(
    item: &ast::Item,
    checker: &mut Checker,
    choices: &Choices,
) -> Resolved<Definition> {
    let mut resolver = Resolver::new(checker, choices, Purpose::Running);
    let node = |kind| Term::new(kind, item.span);
    let (term, names) = match &item.kind {
        ItemKind::Eval(expr) => (resolver.term(expr)?, Vec::new()),
        ItemKind::Let { recursive, bindings } => {
            let (bindings, names) = resolver.group(*recursive, bindings)?;
            let values = names.iter().map(|(name, _)| node(Kind::Variable(name.clone())));
            let body = node(Kind::Tuple(values.collect()));
            (node(Kind::Let { recursive: *recursive, bindings, body }), names)
        }
        _ => return Err(Refusal::Unsupported("declarations", item.span)),
    };
    Ok(Definition { term, names, is_ambiguous: resolver.is_ambiguous })
}

/// Names, each with the labels of its parameters.
type Binders = Vec<(Name, Vec<Label>)>;

fn unlabelled(pattern: &Pattern) -> Binders {
    pattern.variables().into_iter().map(|name| (name, Vec::new())).collect()
}

fn is_infix_sum(function: &ast::Expr, arguments: &[(Label, ast::Expr)]) -> bool {
    arguments.len() == 2 && matches!(&function.kind, ExprKind::Variable(name) if &*name.name == "+")
}

/// Which parameter of a function of the session or the library is a format.
fn format_position(function: &Term) -> Option<usize> {
    let Kind::Global(global) = function.kind() else { return None };
    let arrows = std::iter::successors(Some(&global.scheme.body), |ty| ty.arguments().last());
    arrows
        .take_while(|ty| matches!(ty.form(), Form::Apply(Symbol::Arrow(_), _)))
        .position(|arrow| arrow.arguments()[0].is(Standard::Format))
}

pub(super) struct Resolver<'r, 'c> {
    pub checker: &'r mut Checker<'c>,
    pub choices: &'r Choices,
    pub purpose: Purpose,
    /// The names that the term binds around the node being read. Each has the labels of its
    /// parameters for each time that it is bound, the innermost last.
    bound: FxHashMap<Name, Vec<Vec<Label>>>,
    /// The stamps of the term's own exceptions.
    pub exceptions: FxHashSet<u32>,
    pub is_ambiguous: bool,
    pub pinned: Vec<Var>,
    pub wildcards: usize,
    is_pure: bool,
    /// The session's values that the term uses, by their stamps, so the oldest first.
    pub used: BTreeMap<(u32, Name), Scheme>,
    /// The modules that are open around the node being read, each with the names of its values.
    pub opened: Vec<(Name, Vec<Name>)>,
}

impl<'r, 'c> Resolver<'r, 'c> {
    fn new(checker: &'r mut Checker<'c>, choices: &'r Choices, purpose: Purpose) -> Self {
        let (bound, exceptions, is_ambiguous, pinned, wildcards, is_pure, used, opened) =
            Default::default();
        Resolver {
            checker,
            choices,
            purpose,
            bound,
            exceptions,
            is_ambiguous,
            pinned,
            wildcards,
            is_pure,
            used,
            opened,
        }
    }

    /// The labels of the name's parameters, if the term binds it.
    pub(super) fn local(&self, name: &LongName) -> Option<&[Label]> {
        Some(self.bound.get(&name.name).filter(|_| name.qualifier.is_none())?.last()?)
    }

    /// The constructor that is written before so many `parts`, or with `None` before `_`.
    fn applied_constructor(
        &mut self,
        name: &LongName,
        parts: Option<usize>,
    ) -> Resolved<Constructor> {
        if self.purpose == Purpose::Typing {
            self.constructor(name)
        } else {
            self.fitting(name, parts)
        }
    }

    pub(super) fn term(&mut self, expr: &ast::Expr) -> Resolved<Term> {
        deeper(|| self.node(expr))
    }

    fn terms<'e>(&mut self, exprs: impl IntoIterator<Item = &'e ast::Expr>) -> Resolved<Vec<Term>> {
        exprs.into_iter().map(|expr| self.term(expr)).collect()
    }

    fn optional(&mut self, expr: Option<&ast::Expr>) -> Resolved<Option<Term>> {
        expr.map(|expr| self.term(expr)).transpose()
    }

    fn node(&mut self, expr: &ast::Expr) -> Resolved<Term> {
        let span = expr.span;
        let unsupported = |construct| Err(Refusal::Unsupported(construct, span));
        let running = self.purpose == Purpose::Running;
        let kind = match &expr.kind {
            ExprKind::Annotated(inner, _)
            | ExprKind::NewType(_, inner)
            | ExprKind::Coerce { value: inner, .. }
                if running =>
            {
                return self.term(inner);
            }
            ExprKind::Apply { function, arguments, .. }
                if self.is_pure && is_infix_sum(function, arguments) =>
            {
                self.is_pure = false;
                let plus = self.term(function);
                self.is_pure = true;
                let operands = self.terms(arguments.iter().map(|(_, operand)| operand))?;
                let partial = Term::new(Kind::Apply(plus?, Label::None, operands[0].clone()), span);
                Kind::Apply(partial, Label::None, operands[1].clone())
            }
            ExprKind::Apply { function, arguments, .. } if running => {
                return self.call(function, arguments, span);
            }
            ExprKind::LetOperator { bindings, body } => {
                return self.binding_operators(bindings, body);
            }
            ExprKind::Fun { default: Some(default), parameter, body, .. } if running => {
                let (default, case) = (self.term(default)?, self.case(parameter, None, body)?);
                return Ok(self.with_default(default, case));
            }
            ExprKind::Unreachable if running => {
                Kind::Match(Term::new(Kind::Tuple(Vec::new()), span), Vec::new())
            }
            ExprKind::Constant(constant @ Constant::String(text))
                if !running && self.choices.formats.contains(&span) =>
            {
                self.format(constant, text, span)?
            }
            ExprKind::Constant(constant) => Kind::Constant(constant.clone()),
            ExprKind::Variable(name) => self.variable(name, &[])?,
            ExprKind::Let { recursive, bindings, body } => {
                let (bindings, names) = self.group(*recursive, bindings)?;
                let body = self.binding(&names, |this| this.term(body))?;
                Kind::Let { recursive: *recursive, bindings, body }
            }
            ExprKind::Fun { label, parameter, body, implicit, .. }
                if running && matches!(label, Label::Optional(_)) || *label == Label::None =>
            {
                Kind::Fun { cases: vec![self.case(parameter, None, body)?], implicit: *implicit }
            }
            ExprKind::Fun { label: Label::Named(label), parameter, body, implicit, .. } => {
                let mut case = self.case(parameter, None, body)?;
                case.pattern = Pattern::new(
                    PatternKind::Labelled(label.clone(), case.pattern),
                    parameter.span,
                );
                Kind::Fun { cases: vec![case], implicit: *implicit }
            }
            ExprKind::Function(cases) => Kind::Fun { cases: self.cases(cases)?, implicit: false },
            ExprKind::Apply { function, arguments, .. } => {
                return self.application(function, arguments, span);
            }
            ExprKind::Match(value, cases) => Kind::Match(self.term(value)?, self.cases(cases)?),
            ExprKind::Try(body, cases) => Kind::Try(self.term(body)?, self.cases(cases)?),
            ExprKind::Tuple(parts) => Kind::Tuple(self.terms(parts)?),
            ExprKind::Construct(name, argument) => {
                let parts = argument.as_ref().map_or(0, |argument| match &argument.kind {
                    ExprKind::Tuple(parts) => parts.len(),
                    _ => 1,
                });
                let constructor = self.applied_constructor(name, Some(parts))?;
                let arguments = match argument.as_deref() {
                    Some(ast::Expr { kind: ExprKind::Tuple(parts), .. })
                        if constructor.arity > 1 =>
                    {
                        self.terms(parts)?
                    }
                    argument => self.terms(argument)?,
                };
                Kind::Construct(self.saturated(constructor, arguments.len(), span)?, arguments)
            }
            ExprKind::List { heads, tail } => {
                let (cons, heads) = (self.cons(span)?, self.terms(heads)?);
                let Some(tail) = tail else { return Ok(Term::new(Kind::List(cons, heads), span)) };
                let link = |tail, head: Term| {
                    let span = head.span().to(span);
                    Term::new(Kind::Construct(cons.clone(), vec![head, tail]), span)
                };
                return Ok(heads.into_iter().rev().fold(self.term(tail)?, link));
            }
            ExprKind::Record { base, fields } => {
                let base = self.optional(base.as_deref())?;
                let names = self.fields(fields.iter().map(|(name, _)| name), base.is_none())?;
                let values = self.terms(fields.iter().map(|(_, value)| value))?;
                let mut fields: Vec<_> = names.into_iter().zip(values).collect();
                if running {
                    fields.sort_by_key(|(field, _)| field.index);
                }
                Kind::Record { base, fields }
            }
            ExprKind::Field(record, name) => Kind::Field(self.term(record)?, self.field(name)?),
            ExprKind::SetField(record, name, value) => {
                Kind::SetField(self.term(record)?, self.field(name)?, self.term(value)?)
            }
            ExprKind::Array(elements) => Kind::Array(self.terms(elements)?),
            ExprKind::If { condition, then, otherwise } => Kind::If(
                self.term(condition)?,
                self.term(then)?,
                self.optional(otherwise.as_deref())?,
            ),
            ExprKind::Sequence(steps) => {
                let link = |rest: Term, first: Term| {
                    let span = first.span().to(rest.span());
                    Term::new(Kind::Sequence(first, rest), span)
                };
                return Ok(self
                    .terms(steps)?
                    .into_iter()
                    .rev()
                    .reduce(link)
                    .expect("a sequence has steps"));
            }
            ExprKind::While { condition, body } => {
                Kind::While(self.term(condition)?, self.term(body)?)
            }
            ExprKind::For { counter, from, to, upward, body } => Kind::For {
                from: self.term(from)?,
                to: self.term(to)?,
                upward: *upward,
                body: self.case(counter, None, body)?,
            },
            ExprKind::Annotated(inner, annotation) => {
                Kind::Annotated(self.term(inner)?, self.annotation(annotation)?)
            }
            ExprKind::Assert(condition) => Kind::Assert(self.term(condition)?),
            ExprKind::Lazy(inner) => Kind::Lazy(self.term(inner)?),
            ExprKind::Local(item, body) => match &item.kind {
                ItemKind::Open(_) if self.purpose == Purpose::Syntax => {
                    return unsupported("local opens");
                }
                ItemKind::Open(ast::ModuleExpr { kind: ModuleExprKind::Name(module), .. }) => {
                    return self.opening(module, |this| this.term(body));
                }
                ItemKind::Declaration(_) | ItemKind::Module(..) if running => {
                    return self.declaring(item, body);
                }
                ItemKind::Declaration(_) => return unsupported("local exceptions"),
                _ => return unsupported("local modules"),
            },
            ExprKind::Fun { .. } => return unsupported("optional parameters"),
            ExprKind::NewType(..) => return unsupported("locally abstract types"),
            ExprKind::Coerce { .. } => return unsupported("coercions"),
            ExprKind::Unreachable => return unsupported("refutation cases"),
        };
        Ok(Term::new(kind, span))
    }

    /// `labels` are those of the arguments that the name is applied to.
    pub(super) fn variable(&mut self, name: &LongName, labels: &[&Label]) -> Resolved<Kind> {
        if self.is_pure
            && self.local(name).is_none()
            && let Some(operator) = self.pure_operator(name)
        {
            return Ok(Kind::Global(Rc::new(operator)));
        }
        if self.purpose == Purpose::Syntax
            || self.local(name).is_some()
            || (name.qualifier.is_none() && self.checker.env().value(&name.name).is_none())
        {
            return Ok(Kind::Variable(name.written()));
        }
        Ok(Kind::Global(Rc::new(self.global(name, labels)?)))
    }

    fn application(
        &mut self,
        function: &ast::Expr,
        arguments: &[(Label, ast::Expr)],
        span: Span,
    ) -> Resolved<Term> {
        let labels: Vec<&Label> = arguments.iter().map(|(label, _)| label).collect();
        let mut term = match &function.kind {
            ExprKind::Variable(name) => Term::new(self.variable(name, &labels)?, function.span),
            _ => self.term(function)?,
        };
        let format_at = format_position(&term);
        for (index, (label, argument)) in arguments.iter().enumerate() {
            let so_far = if index + 1 == arguments.len() {
                span
            } else {
                Span { start: function.span.start.min(argument.span.start), ..span }
                    .to(argument.span)
            };
            let argument = match &argument.kind {
                // The checker may have stopped at an error before it got to this format.
                ExprKind::Constant(constant @ Constant::String(text))
                    if format_at == Some(index) =>
                {
                    Term::new(self.format(constant, text, argument.span)?, argument.span)
                }
                _ => self.term(argument)?,
            };
            term = Term::new(Kind::Apply(term, label.clone(), argument), so_far);
        }
        Ok(term)
    }

    fn format(&mut self, literal: &Constant, text: &[u8], span: Span) -> Resolved<Kind> {
        let (name, scheme) = (quote_constant(literal).into(), self.format_scheme(text, span)?);
        Ok(Kind::Global(Rc::new(Global {
            name,
            scheme,
            in_library: true,
            meaning: Meaning::Format(literal.clone()),
            value: Default::default(),
        })))
    }

    /// Reads something with a module open. Its values hide the term's own names too.
    fn opening<T>(
        &mut self,
        module: &LongName,
        read: impl FnOnce(&mut Self) -> Resolved<T>,
    ) -> Resolved<T> {
        let outer = self.checker.env().clone();
        let names = self.checker.open_named(module)?;
        let hidden: Vec<_> =
            names.iter().filter_map(|name| self.bound.remove_entry(name)).collect();
        self.opened.push((module.written(), names));
        let result = read(self);
        self.opened.pop();
        self.checker.set_env(outer);
        self.bound.extend(hidden);
        result
    }

    fn binding<T>(&mut self, names: &[(Name, Vec<Label>)], read: impl FnOnce(&mut Self) -> T) -> T {
        for (name, labels) in names {
            self.bound.entry(name.clone()).or_default().push(labels.clone());
        }
        let result = read(self);
        for (name, _) in names {
            self.bound.get_mut(name).and_then(Vec::pop);
        }
        result
    }

    fn group(
        &mut self,
        recursive: bool,
        written: &[ast::Binding],
    ) -> Resolved<(Vec<Binding>, Binders)> {
        let (mut heads, mut names) = (Vec::new(), Vec::new());
        let running = self.purpose == Purpose::Running;
        for ast::Binding { pattern, value, .. } in written {
            let (pattern, polymorphic) = match &pattern.kind {
                // The value of `let x : t = e` already carries the annotation.
                ast::PatternKind::Annotated(name, ty)
                    if let ast::TypeExprKind::Poly(variables, _) = &ty.kind =>
                {
                    let is_kept = !variables.is_empty() && !running;
                    (self.pattern(name)?, is_kept.then(|| self.annotation(ty)).transpose()?)
                }
                _ => (self.pattern(pattern)?, None),
            };
            match pattern.kind() {
                PatternKind::Variable(name) if running => {
                    names.push((name.clone(), self.parameters(value)))
                }
                _ => names.extend(unlabelled(&pattern)),
            }
            heads.push((pattern, polymorphic));
        }
        let values = self.binding(if recursive { &names } else { &[] }, |this| {
            this.terms(written.iter().map(|binding| &binding.value))
        })?;
        let binding = |((pattern, polymorphic), value)| Binding { pattern, polymorphic, value };
        Ok((heads.into_iter().zip(values).map(binding).collect(), names))
    }

    fn cases(&mut self, cases: &[ast::Case]) -> Resolved<Vec<Case>> {
        cases.iter().map(|case| self.case(&case.pattern, case.guard.as_ref(), &case.body)).collect()
    }

    pub(super) fn case(
        &mut self,
        pattern: &ast::Pattern,
        guard: Option<&ast::Expr>,
        body: &ast::Expr,
    ) -> Resolved<Case> {
        let pattern = self.pattern(pattern)?;
        self.binding(&unlabelled(&pattern), |this| {
            Ok(Case { guard: this.optional(guard)?, body: this.term(body)?, pattern })
        })
    }

    fn patterns<'p>(
        &mut self,
        patterns: impl IntoIterator<Item = &'p ast::Pattern>,
    ) -> Resolved<Vec<Pattern>> {
        patterns.into_iter().map(|pattern| deeper(|| self.pattern(pattern))).collect()
    }

    fn pattern(&mut self, pattern: &ast::Pattern) -> Resolved<Pattern> {
        use ast::PatternKind as Written;
        let span = pattern.span;
        let inner = |this: &mut Self, pattern: &ast::Pattern| deeper(|| this.pattern(pattern));
        let kind = match &pattern.kind {
            Written::Any => PatternKind::Any,
            Written::Variable(word) => PatternKind::Variable(word.name.clone()),
            Written::Alias(pattern, word) => {
                PatternKind::Alias(inner(self, pattern)?, word.name.clone())
            }
            Written::Constant(constant) => PatternKind::Constant(constant.clone()),
            Written::Range(low, high) => PatternKind::Range(*low, *high),
            Written::Tuple(parts) => PatternKind::Tuple(self.patterns(parts)?),
            Written::Construct(name, argument) => {
                let parts = argument.as_ref().map_or(Some(0), |argument| match &argument.kind {
                    Written::Any | Written::Annotated(..) => None,
                    Written::Tuple(parts) => Some(parts.len()),
                    _ => Some(1),
                });
                let constructor = self.applied_constructor(name, parts)?;
                let parts = match argument.as_deref() {
                    Some(any @ ast::Pattern { kind: Written::Any, .. }) => {
                        self.patterns(vec![any; constructor.arity])?
                    }
                    Some(ast::Pattern { kind: Written::Tuple(parts), .. })
                        if constructor.arity > 1 =>
                    {
                        self.patterns(parts)?
                    }
                    Some(ast::Pattern { kind: Written::Annotated(..), .. })
                        if constructor.arity > 1 =>
                    {
                        return Err(Refusal::Unsupported("annotations on several arguments", span));
                    }
                    argument => self.patterns(argument)?,
                };
                PatternKind::Construct(self.saturated(constructor, parts.len(), span)?, parts)
            }
            Written::List { heads, tail } => {
                let (cons, heads) = (self.cons(span)?, self.patterns(heads)?);
                let Some(tail) = tail else {
                    return Ok(Pattern::new(PatternKind::List(cons, heads), span));
                };
                let link = |tail, head| {
                    Pattern::new(PatternKind::Construct(cons.clone(), vec![head, tail]), span)
                };
                return Ok(heads.into_iter().rev().fold(inner(self, tail)?, link));
            }
            Written::Record(fields) => {
                let names = self.fields(fields.iter().map(|(name, _)| name), false)?;
                PatternKind::Record(
                    names
                        .into_iter()
                        .zip(self.patterns(fields.iter().map(|(_, part)| part))?)
                        .collect(),
                )
            }
            Written::Array(elements) => PatternKind::Array(self.patterns(elements)?),
            Written::Or(alternatives) => PatternKind::Or(self.patterns(alternatives)?),
            Written::Annotated(pattern, _) if self.purpose == Purpose::Running => {
                return inner(self, pattern);
            }
            Written::Annotated(pattern, annotation) => {
                PatternKind::Annotated(inner(self, pattern)?, self.annotation(annotation)?)
            }
            Written::Lazy(pattern) => PatternKind::Lazy(inner(self, pattern)?),
            Written::Exception(pattern) => PatternKind::Exception(inner(self, pattern)?),
            Written::Open(module, pattern) => {
                return self.opening(module, |this| inner(this, pattern));
            }
        };
        Ok(Pattern::new(kind, span))
    }
}
