//! Primitives, each specialised to the type at which it is used.
//!
//! A primitive with all its arguments becomes an operator or a call of the runtime; with fewer, it
//! is wrapped in a function. The type picks the operator: `<` compares words at `int`, floats at
//! `float`, and otherwise walks both values.
//!
//! Invariant: a special operator is chosen only when the representation is certain. Comparing two
//! strings as words would compare their addresses.

use super::{Lowering, constant_of};
use crate::compile::ir::{Comparison, Element, Kind, Operator, Term};
use crate::compile::origin::Source;
use crate::primitive::{IntOperator, Intrinsic, LocationPart, Relation};
use crate::runtime::intrinsics::Implementation;
use crate::runtime::{self, Predefined, Signature, Value, tag};
use crate::syntax::Span;
use crate::typing::Ty;
use crate::typing::tree::{Primitive, Representation};

fn signature(primitive: &Primitive) -> Signature {
    let found = runtime::primitive(&primitive.name);
    let mut signature =
        found.unwrap_or_else(|| panic!("no primitive is called {}", primitive.name));
    if let Implementation::Inline(Intrinsic::Location(_)) = signature.implementation {
        signature.arity = primitive.arity.min(1);
    }
    signature
}

impl Lowering<'_> {
    /// A primitive that is not applied: a function that applies it.
    pub(super) fn primitive_value(&mut self, primitive: &Primitive, ty: Ty, span: Span) -> Term {
        let arity = signature(primitive).arity;
        if arity == 0 {
            return self.primitive_call(primitive, ty, Vec::new(), span);
        }
        self.abstraction(Source::Primitive(primitive.clone(), ty), |this| {
            let parameters: Vec<_> = (0..arity).map(|_| this.fresh()).collect();
            let operands = parameters.iter().map(|&var| this.mention(var)).collect();
            (parameters, this.primitive_call(primitive, ty, operands, span))
        })
    }

    pub(super) fn primitive_call(
        &mut self,
        primitive: &Primitive,
        ty: Ty,
        mut operands: Vec<Term>,
        span: Span,
    ) -> Term {
        let Signature { arity, implementation, .. } = signature(primitive);
        if operands.len() < arity {
            let function = self.primitive_value(primitive, ty, span);
            return self.apply(function, operands, span);
        }
        let further = operands.split_off(arity);
        let result = match implementation {
            Implementation::Call(function) => {
                self.operate(Operator::Call(function), operands, span)
            }
            Implementation::Inline(intrinsic) => self.intrinsic(intrinsic, ty, operands, span),
        };
        self.apply(result, further, span)
    }

    fn intrinsic(&mut self, intrinsic: Intrinsic, ty: Ty, operands: Vec<Term>, span: Span) -> Term {
        if let Some(operator) = self.operator(intrinsic, ty, &operands) {
            return self.operate(operator, operands, span);
        }
        let mut operands = operands.into_iter();
        if let Intrinsic::Location(part) = intrinsic {
            let location = self.location(part, span);
            let Some(value) = operands.next() else { return location };
            return self.immutable(0, vec![location, value]);
        }
        let a = operands.next().expect("an intrinsic has an operand");
        let mut steps = Vec::new();
        let result = match (intrinsic, operands.next()) {
            (Intrinsic::Identity | Intrinsic::Opaque, _) => a,
            (Intrinsic::Ignore, _) => {
                self.save(a, &mut steps);
                Term::unit()
            }
            (Intrinsic::LazyUndefined, _) => {
                self.save(a, &mut steps);
                Kind::Constant(self.machine.identity(Predefined::LazyUndefined)).into()
            }
            (Intrinsic::Apply, Some(b)) => self.apply(a, vec![b], span),
            (Intrinsic::ReverseApply, Some(b)) => self.apply(b, vec![a], span),
            (Intrinsic::Not, _) => Kind::If(a, Term::int(0), Term::int(1)).into(),
            (Intrinsic::And, Some(b)) => Kind::If(a, b, Term::int(0)).into(),
            (Intrinsic::Or, Some(b)) => Kind::If(a, Term::int(1), b).into(),
            (Intrinsic::Negate, _) => {
                self.pure(Operator::Int(IntOperator::Subtract), [Term::int(0), a])
            }
            (Intrinsic::Offset(n), _) => self.offset(a, n),
            (Intrinsic::OffsetRef(n), _) => {
                let (var, target) = if let Kind::Var(var) = *a {
                    (var, a)
                } else {
                    let var = self.save(a, &mut steps);
                    (var, self.mention(var))
                };
                let source = self.mention(var);
                let contents = self.pure(Operator::Field(0), [source]);
                let contents = self.offset(contents, n);
                self.pure(Operator::SetField(0), [target, contents])
            }
            _ => unreachable!("{intrinsic:?} is an operator, or lacks an operand"),
        };
        self.scope(steps, result)
    }

    fn offset(&mut self, term: Term, n: i8) -> Term {
        self.pure(Operator::Int(IntOperator::Add), [term, Term::int(n.into())])
    }

    /// The operator, for an intrinsic that is one.
    fn operator(&mut self, intrinsic: Intrinsic, ty: Ty, operands: &[Term]) -> Option<Operator> {
        let mut first_parameter = || self.store.arrow_parts(ty).map(|(parameter, _)| parameter);
        Some(match intrinsic {
            Intrinsic::Raise => Operator::Raise,
            Intrinsic::Int(operator) => Operator::Int(operator),
            Intrinsic::Float(operator) => Operator::Float(operator),
            Intrinsic::FloatUnary(function) => Operator::FloatUnary(function),
            Intrinsic::FloatOfInt => Operator::FloatOfInt,
            Intrinsic::IntOfFloat => Operator::IntOfFloat,
            Intrinsic::Physical(relation) => Operator::Test(Comparison::Word, relation),
            Intrinsic::Structural(relation) => {
                let with_immediate = matches!(relation, Relation::EQUAL | Relation::UNEQUAL)
                    && operands.iter().filter_map(constant_of).any(Value::is_int);
                let comparison = match first_parameter().map(|ty| self.store.representation(ty)) {
                    _ if with_immediate => Comparison::Word,
                    Some(Representation::Immediate) => Comparison::Word,
                    Some(Representation::Float) => Comparison::Float,
                    _ => Comparison::Structural,
                };
                Operator::Test(comparison, relation)
            }
            Intrinsic::Compare => Operator::Compare,
            Intrinsic::MakeRef => Operator::Block(0),
            Intrinsic::Field(index) => Operator::Field(index),
            Intrinsic::SetRef => Operator::SetField(0),
            Intrinsic::ArrayLength => Operator::ArrayLength,
            Intrinsic::ArrayGet => {
                let array = first_parameter();
                Operator::ArrayGet(self.element(array))
            }
            Intrinsic::ArraySet => {
                let array = first_parameter();
                Operator::ArraySet(self.element(array))
            }
            Intrinsic::StringLength => Operator::StringLength,
            Intrinsic::StringGet => Operator::StringGet,
            Intrinsic::StringSet => Operator::StringSet,
            Intrinsic::Force => Operator::Force,
            Intrinsic::LazyFromValue => Operator::Block(tag::FORCED),
            Intrinsic::LazyFromFunction => Operator::Block(tag::LAZY),
            _ => return None,
        })
    }

    pub(super) fn element(&mut self, array: Option<Ty>) -> Element {
        let element = array.and_then(|array| self.store.array_element(array));
        match element.map(|element| self.store.representation(element)) {
            Some(Representation::Immediate) => Element::Immediate,
            Some(Representation::Float) => Element::Float,
            Some(Representation::Unknown) | None => Element::Unknown,
            Some(_) => Element::NotFloat,
        }
    }

    fn location(&mut self, part: LocationPart, span: Span) -> Term {
        let position = self.sources.position(span);
        let (file, line, start) = (position.file, position.line, position.column);
        let end = start + (span.end - span.start) as usize;
        let text = match part {
            LocationPart::Line => return Term::int(line as i64),
            LocationPart::Position => {
                let mut fields = vec![self.string(file.as_bytes())];
                fields.extend([line, start, end].map(|n| Term::int(n as i64)));
                return self.immutable(0, fields);
            }
            LocationPart::Description => {
                format!("File \"{file}\", line {line}, characters {start}-{end}")
            }
            LocationPart::File => file.to_owned(),
            LocationPart::Module => {
                format!("//{}//", file.rsplit('/').find(|part| !part.is_empty()).unwrap_or(file))
            }
            LocationPart::Function if self.definitions.is_empty() => "<unknown>".to_owned(),
            LocationPart::Function => self.definitions.join("."),
        };
        self.string(text.as_bytes())
    }
}
