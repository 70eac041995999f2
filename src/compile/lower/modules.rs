//! Definitions and modules.
//!
//! A module is a block, and a functor is a function. A definition that can run only once, being in
//! no function or functor, puts what it binds in global slots, so that no closure need capture it.

use super::Lowering;
use crate::compile::ir::{Operator, Step, Storage, Term};
use crate::compile::origin::Source;
use crate::runtime::arrays;
use crate::stack::deeper;
use crate::syntax::Span;
use crate::typing::Ident;
use crate::typing::tree::{Item, Module};

impl Lowering<'_> {
    pub(super) fn top_level(&mut self, items: &[Item]) -> Term {
        let (mut steps, mut result) = (Vec::new(), None);
        for item in items {
            if let Item::Eval(expr) = item {
                let value = self.expr(expr);
                result = Some(self.save(value, &mut steps));
                continue;
            }
            self.global_item(item, &mut steps);
        }
        let result = result.map_or_else(Term::unit, |var| self.mention(var));
        self.scope(steps, result)
    }

    /// Gives a slot to each identifier that the item binds.
    fn global_item(&mut self, item: &Item, outer: &mut Vec<Step>) {
        let mut steps = Vec::new();
        let mut idents = Vec::new();
        match item {
            Item::Module(ident, module) => self.define_module(ident, module, true, &mut steps),
            _ => self.item(item, &mut steps),
        }
        match item {
            Item::Eval(_) => {}
            Item::Let(group) => group.bindings.iter().for_each(|binding| {
                super::patterns::bound_by(&binding.pattern, &mut idents);
            }),
            Item::Extension { identity: ident, .. } | Item::Module(ident, _) => idents.push(ident),
        }
        for ident in idents {
            let (var, slot) = (self.declare(ident), self.machine.new_global());
            self.variable(var).captured = true;
            steps.push(Step::Publish(var, slot));
            self.globals.slots.insert_mut(ident.stamp, slot);
        }
        outer.push(Step::Do(self.scope(steps, Term::unit())));
    }

    pub(super) fn item(&mut self, item: &Item, steps: &mut Vec<Step>) {
        match item {
            Item::Eval(expr) => steps.push(Step::Do(self.expr(expr))),
            Item::Let(bindings) => self.bindings(bindings, steps),
            Item::Extension { identity, name } => {
                let name = self.string(name.as_bytes());
                let value = self.pure(Operator::Call(arrays::new_identity), [name]);
                steps.push(Step::Bind(self.declare(identity), value, Storage::Value));
            }
            Item::Module(ident, module) => self.define_module(ident, module, false, steps),
        }
    }

    fn define_module(&mut self, ident: &Ident, module: &Module, once: bool, steps: &mut Vec<Step>) {
        let value = self.module(module, once);
        steps.push(Step::Bind(self.declare(ident), value, Storage::Value));
    }

    fn module(&mut self, module: &Module, once: bool) -> Term {
        let mut steps = Vec::new();
        let value = deeper(|| match module {
            Module::At(address) => self.address(address),
            Module::Structure { items, fields } => {
                for item in items {
                    if once {
                        self.global_item(item, &mut steps);
                    } else {
                        self.item(item, &mut steps);
                    }
                }
                let fields = fields.iter().map(|field| self.module(field, once)).collect();
                self.immutable(0, fields)
            }
            Module::Primitive(primitive, ty) => self.primitive_value(primitive, *ty, Span::NOWHERE),
            Module::Functor(parameter, body) => self
                .abstraction(Source::Functor(parameter.clone(), body.clone()), |this| {
                    (vec![this.declare(parameter)], this.module(body, false))
                }),
            Module::Apply(functor, argument) => {
                let (functor, argument) = (self.module(functor, once), self.module(argument, once));
                self.apply(functor, vec![argument], Span::NOWHERE)
            }
            Module::Let(ident, first, second) => {
                self.define_module(ident, first, once, &mut steps);
                self.module(second, once)
            }
        });
        self.scope(steps, value)
    }
}
