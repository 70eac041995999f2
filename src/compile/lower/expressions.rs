//! Expressions, from the typed tree to the intermediate form.
//!
//! Here the data types disappear: tuples, records and constructors become blocks or integers, and a
//! field's name becomes an index. A chain of `let`s and `;`s becomes one flat list of steps.
//!
//! Invariant: a record is built, read and written by the layout that its declaration fixed. One of
//! floats holds raw bits, which an ordinary read would take for a pointer.

use std::rc::Rc;

use super::{Lowering, constant_of};
use crate::compile::ir::{Element, Kind, Operator, Step, Storage, Term};
use crate::compile::origin::Source;
use crate::runtime::{Predefined, Value, tag};
use crate::stack::deeper;
use crate::typing::Ty;
use crate::typing::tree::{
    Binding, Bindings, Constant, Constructor, Expr, ExprKind, PatternKind, RecordLayout,
    RecordShape, Representation,
};

impl Lowering<'_> {
    pub(super) fn expr(&mut self, expr: &Expr) -> Term {
        deeper(|| match &expr.kind {
            ExprKind::Constant(constant) => self.literal(constant),
            ExprKind::Variable { address, .. } => self.address(address),
            ExprKind::Primitive { primitive, .. } => {
                self.primitive_value(primitive, expr.ty, expr.span)
            }
            ExprKind::Let(..) | ExprKind::Sequence(_) | ExprKind::Local(..) => self.sequence(expr),
            ExprKind::Function(function) => self.function(function),
            ExprKind::Apply(function, arguments) => {
                self.application(function, arguments, expr.span)
            }
            ExprKind::Match(subject, cases) => self.match_with(subject, cases),
            ExprKind::Try(body, cases) => self.try_with(body, cases),
            ExprKind::Tuple(components) => {
                let components = self.exprs(components);
                self.immutable(0, components)
            }
            ExprKind::Construct(constructor, arguments) => self.construct(constructor, arguments),
            ExprKind::List { cons, heads, tail } => self.list(cons, heads, tail),
            ExprKind::Record { shape, base, fields } => {
                self.record(None, shape, base.as_deref(), fields)
            }
            ExprKind::Field(record, field) => {
                let record = self.expr(record);
                self.pure(getter(&field.record, field.index), [record])
            }
            ExprKind::SetField(record, field, value) => {
                let operands = [self.expr(record), self.expr(value)];
                self.pure(setter(&field.record, field.index), operands)
            }
            ExprKind::Array(elements) => self.array(elements, expr.ty),
            ExprKind::If { condition, then, otherwise } => {
                let (condition, then) = (self.expr(condition), self.expr(then));
                let otherwise = otherwise.as_ref().map_or_else(Term::unit, |expr| self.expr(expr));
                Kind::If(condition, then, otherwise).into()
            }
            ExprKind::While { condition, body } => {
                Kind::While { condition: self.expr(condition), body: self.expr(body) }.into()
            }
            ExprKind::For { counter, from, to, upward, body } => {
                let (counter, from, to) = (self.declare(counter), self.expr(from), self.expr(to));
                Kind::For { counter, from, to, upward: *upward, body: self.expr(body) }.into()
            }
            ExprKind::Assert(condition) => {
                let failure = self.raise_at(Predefined::AssertFailure, expr.span);
                Kind::If(self.expr(condition), Term::unit(), failure).into()
            }
            ExprKind::Lazy(body) => self.suspend(body),
            ExprKind::Unreachable => self.raise_at(Predefined::AssertFailure, expr.span),
        })
    }

    fn exprs(&mut self, exprs: &[Expr]) -> Vec<Term> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    pub(super) fn literal(&mut self, constant: &Constant) -> Term {
        let heap = &mut self.machine.heap;
        let value = match constant {
            Constant::Int(n) => Value::int(*n),
            Constant::Char(c) => Value::int((*c).into()),
            Constant::Int32(n) => heap.new_int32(*n),
            Constant::Int64(n) => heap.new_int64(*n),
            Constant::Nativeint(n) => heap.new_nativeint(*n),
            Constant::Float(x) => heap.new_float(*x),
            Constant::String(text) => heap.new_string(text),
        };
        self.constant(value)
    }

    /// A chain of `let`s and `;`s, as one flat scope.
    fn sequence(&mut self, mut expr: &Expr) -> Term {
        let mut steps = Vec::new();
        loop {
            expr = match &expr.kind {
                ExprKind::Let(bindings, body) => {
                    self.bindings(bindings, &mut steps);
                    body
                }
                ExprKind::Local(item, body) => {
                    self.item(item, &mut steps);
                    body
                }
                ExprKind::Sequence(exprs) => {
                    let (last, effects) = exprs.split_last().expect("a sequence is not empty");
                    steps.extend(effects.iter().map(|effect| Step::Do(self.expr(effect))));
                    last
                }
                _ => break,
            };
        }
        let body = self.expr(expr);
        self.scope(steps, body)
    }

    pub(super) fn bindings(&mut self, bindings: &Bindings, steps: &mut Vec<Step>) {
        if bindings.recursive {
            return self.recursive(&bindings.bindings, steps);
        }
        for binding in &bindings.bindings {
            if let PatternKind::Variable(ident) = &binding.pattern.kind {
                let (value, var) = (self.definition(binding), self.declare(ident));
                if let ExprKind::Apply(_, arguments) = &binding.value.kind
                    && let Kind::Operate(Operator::Block(0), ..) = &*value
                    && let Some(contents) = &arguments[0].value
                {
                    let contents = self.store.representation(contents.ty);
                    self.variable(var).refers_to_float = contents == Representation::Float;
                }
                steps.push(Step::Bind(var, value, Storage::Value));
            } else {
                let subject = self.subject(&binding.value, false, steps);
                self.destructure(&binding.pattern, subject, binding.failure, steps);
            }
        }
    }

    pub(super) fn definition(&mut self, binding: &Binding) -> Term {
        let outer = self.definitions.len();
        if let PatternKind::Variable(ident) = &binding.pattern.kind
            && (outer == 0 || matches!(binding.value.kind, ExprKind::Function(_)))
        {
            self.definitions.push(ident.name.clone());
            self.naming =
                matches!(binding.value.kind, ExprKind::Function(_)).then(|| ident.name.clone());
        }
        let value = self.expr(&binding.value);
        self.definitions.truncate(outer);
        value
    }

    fn construct(&mut self, constructor: &Constructor, arguments: &[Expr]) -> Term {
        let shape = constructor.shape();
        let identity = match constructor {
            Constructor::Variant(..) => None,
            Constructor::Extension(extension) => Some(self.address(&extension.identity)),
        };
        match arguments {
            [] => identity.unwrap_or_else(|| Term::int(shape.tag.into())),
            [record] if shape.inline_record => match &record.kind {
                ExprKind::Record { shape, base, fields } => {
                    self.record(identity, shape, base.as_deref(), fields)
                }
                _ => self.expr(record),
            },
            _ => {
                let fields = identity.into_iter().chain(self.exprs(arguments)).collect();
                self.immutable(shape.tag, fields)
            }
        }
    }

    fn list(&mut self, cons: &Constructor, heads: &[Expr], tail: &Expr) -> Term {
        let (mut heads, mut tail) = (self.exprs(heads), self.expr(tail));
        if let Constructor::Extension(extension) = cons {
            return heads.into_iter().rfold(tail, |tail, head| {
                let identity = self.address(&extension.identity);
                self.immutable(0, vec![identity, head, tail])
            });
        }
        let tag = cons.shape().tag;
        while constant_of(&tail).is_some()
            && let Some(head) = heads.pop_if(|head| constant_of(head).is_some())
        {
            tail = self.immutable(tag, vec![head, tail]);
        }
        if heads.len() > 1 {
            return Kind::List { tag, heads, tail }.into();
        }
        heads.into_iter().fold(tail, |tail, head| self.immutable(tag, vec![head, tail]))
    }

    fn record(
        &mut self,
        identity: Option<Term>,
        shape: &RecordShape,
        base: Option<&Expr>,
        fields: &[Option<Expr>],
    ) -> Term {
        let mut steps = Vec::new();
        let base = base.map(|base| {
            let base = self.expr(base);
            self.save(base, &mut steps)
        });
        let mut terms = Vec::from_iter(identity);
        for (index, field) in fields.iter().enumerate() {
            terms.push(if let Some(field) = field {
                self.expr(field)
            } else {
                let base = self.mention(base.expect("a record that omits a field has a base"));
                self.pure(getter(shape, index), [base])
            });
        }
        let tag = if let RecordLayout::Tagged(tag) = shape.layout { tag } else { 0 };
        let record = if shape.layout == RecordLayout::Floats {
            self.pure(Operator::Floats, terms)
        } else if shape.fields.iter().any(|field| field.mutable) {
            self.pure(Operator::Block(tag), terms)
        } else {
            self.immutable(tag, terms)
        };
        self.scope(steps, record)
    }

    fn array(&mut self, elements: &[Expr], ty: Ty) -> Term {
        let elements = self.exprs(elements);
        let operator = match self.element(Some(ty)) {
            _ if elements.is_empty() => return self.immutable(0, elements),
            Element::Float => Operator::Floats,
            Element::Immediate | Element::NotFloat => Operator::Block(0),
            Element::Unknown => Operator::AnyArray,
        };
        self.pure(operator, elements)
    }

    /// As in OCaml, what is already a value is not suspended, and this shows when it is printed.
    fn suspend(&mut self, body: &Rc<Expr>) -> Term {
        let is_value = match &body.kind {
            ExprKind::Construct(_, arguments) => arguments.is_empty(),
            ExprKind::Constant(_) | ExprKind::Function(_) => true,
            ExprKind::Variable { .. } | ExprKind::Primitive { .. } => true,
            _ => false,
        };
        if is_value {
            let value = self.expr(body);
            return self.pure(Operator::Block(tag::FORCED), [value]);
        }
        let source = Source::Lazy(body.clone());
        let thunk = self.abstraction(source, |this| (vec![this.fresh()], this.expr(body)));
        self.pure(Operator::Block(tag::LAZY), [thunk])
    }
}

pub(super) fn getter(shape: &RecordShape, index: usize) -> Operator {
    match shape.layout {
        RecordLayout::Tagged(_) => Operator::Field(index as u32),
        RecordLayout::AfterIdentity => Operator::Field(index as u32 + 1),
        RecordLayout::Floats => Operator::FloatField(index as u32),
    }
}

fn setter(shape: &RecordShape, index: usize) -> Operator {
    match getter(shape, index) {
        Operator::Field(index) => Operator::SetField(index),
        _ => Operator::SetFloatField(index as u32),
    }
}
