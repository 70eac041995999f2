//! `let rec`.
//!
//! Among values, each block whose size is known in advance starts as a placeholder, which is later
//! overwritten (Hirschowitz, Leroy and Wells, 2003). The checker has made sure that nothing looks
//! inside a placeholder before then, and that the other values do not depend on the group.

use rustc_hash::FxHashMap;

use super::Lowering;
use crate::compile::ir::{Kind, Operator, Step, Storage, Term, Var};
use crate::runtime::{Value, arrays, tag};
use crate::stack::deeper;
use crate::typing::tree::{Binding, Constant, PatternKind, Representation};

impl Lowering<'_> {
    pub(super) fn recursive(&mut self, bindings: &[Binding], steps: &mut Vec<Step>) {
        let vars = bindings.iter().map(|binding| match &binding.pattern.kind {
            PatternKind::Variable(ident) => self.declare(ident),
            _ => self.fresh(),
        });
        let vars: Vec<Var> = vars.collect();
        let values: Vec<Term> = bindings.iter().map(|binding| self.definition(binding)).collect();
        let functions = vars.iter().zip(&values).map(|(&var, value)| match &**value {
            Kind::Function(function) => Some((var, function.clone())),
            _ => None,
        });
        if let Some(functions) = functions.collect() {
            return steps.push(Step::Recursive(functions));
        }
        let (mut independent, mut patches) = (Vec::new(), Vec::new());
        for ((var, value), binding) in vars.into_iter().zip(values).zip(bindings) {
            // It is bound twice, so it must be stored in the plain way.
            self.variable(var).captured = true;
            let Some(placeholder) = placeholder(&value, &mut FxHashMap::default()) else {
                // Merely storing a float may take it out of its box, so its stand-in needs one.
                let stand_in = match self.store.representation(binding.pattern.ty) {
                    Representation::Float => self.literal(&Constant::Float(Value::DUMMY_FLOAT)),
                    _ => self.constant(Value::DUMMY),
                };
                steps.push(Step::Bind(var, stand_in, Storage::Value));
                independent.push(Step::Bind(var, value, Storage::Value));
                continue;
            };
            steps.push(Step::Bind(var, self.pure(placeholder, []), Storage::Value));
            let patch = match placeholder {
                Operator::Indirection(_) => Operator::SetField(1),
                _ => Operator::Call(arrays::overwrite),
            };
            let operands = [self.mention(var), value];
            patches.push(Step::Do(self.pure(patch, operands)));
        }
        steps.append(&mut independent);
        steps.append(&mut patches);
    }
}

/// The operator that makes a block of the same size as the term's value, if that size is known.
fn placeholder(term: &Term, locals: &mut FxHashMap<Var, Operator>) -> Option<Operator> {
    deeper(|| match &**term {
        Kind::Var(var) => locals.get(var).copied(),
        Kind::Function(function) => Some(Operator::Indirection(function.parameters.len())),
        Kind::List { tag, .. } => Some(Operator::Blank { tag: *tag, size: 2 }),
        Kind::Operate(operator, fields, _) => match *operator {
            Operator::Block(tag) => Some(Operator::Blank { tag, size: fields.len() }),
            Operator::AnyArray => Some(Operator::Blank { tag: 0, size: fields.len() }),
            Operator::Floats => Some(Operator::Blank { tag: tag::FLOATS, size: fields.len() }),
            Operator::Blank { .. } | Operator::Indirection(_) => Some(*operator),
            _ => None,
        },
        Kind::Let(steps, body) => {
            for step in steps {
                match step {
                    Step::Bind(var, value, _) => {
                        let found = placeholder(value, locals);
                        locals.extend(found.map(|operator| (*var, operator)));
                    }
                    Step::Recursive(group) => locals.extend(group.iter().map(|(var, function)| {
                        (*var, Operator::Indirection(function.parameters.len()))
                    })),
                    Step::Do(_) | Step::Join(_) | Step::Publish(..) => {}
                }
            }
            placeholder(body, locals)
        }
        _ => None,
    })
}
