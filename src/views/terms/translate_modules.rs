//! Definitions and modules as terms: a structure is a chain of `let`s that ends in a tuple.
//!
//! A functor is a function, and `M.x` is a field of the tuple, taken by position. The checker has
//! already turned signatures into such positions, so evaluation needs no rule for modules.

use super::translate::Translator;
use crate::syntax::Span;
use crate::theory::term::{Binding, Constant, Kind, Label, Meaning, Pattern, PatternKind, Term};
use crate::typing::Ident;
use crate::typing::tree::{Address, Item, Module};

impl Translator<'_> {
    /// A term that runs the item. Its value is the tuple of what these identifiers are bound to.
    pub fn item(&mut self, item: &Item) -> (Term, Vec<Ident>) {
        let defined = std::cell::RefCell::new(Vec::new());
        let term = self.translate(&[], |this| {
            this.items(std::slice::from_ref(item), &mut |this| {
                let idents = this.scope.clone();
                let value =
                    |it: &Ident| this.address(&it.name, &Address::of(it), None, Span::NOWHERE);
                let tuple =
                    Term::new(Kind::Tuple(idents.iter().map(value).collect()), Span::NOWHERE);
                defined.replace(idents);
                tuple
            })
        });
        (term, defined.take())
    }

    /// A term that runs all the items, and then the body.
    pub fn program(&mut self, items: &[Item], body: &Term) -> Term {
        self.translate(&[], |this| this.items(items, &mut |_| body.clone()))
    }

    pub(super) fn items(
        &mut self,
        items: &[Item],
        body: &mut dyn FnMut(&mut Self) -> Term,
    ) -> Term {
        let groups: Vec<(bool, Vec<Binding>)> = items.iter().map(|item| self.group(item)).collect();
        groups.into_iter().rev().fold(body(self), |body, (recursive, bindings)| {
            let span = body.span();
            Term::new(Kind::Let { recursive, bindings, body }, span)
        })
    }

    /// Whether the item is recursive, and what it binds, which stays in scope.
    fn group(&mut self, item: &Item) -> (bool, Vec<Binding>) {
        let (ident, value) = match item {
            Item::Let(group) => return (group.recursive, self.bindings(group)),
            Item::Eval(expr) => (None, self.term(expr)),
            Item::Module(ident, module) => (Some(ident), self.module(module)),
            Item::Extension { identity, name } => {
                let meaning = super::describe::new_identity();
                let new = self.global(&"new_exception".into(), meaning, None, Span::NOWHERE);
                let name = Term::new(
                    Kind::Constant(Constant::String(name.as_bytes().into())),
                    Span::NOWHERE,
                );
                (Some(identity), Term::new(Kind::Apply(new, Label::None, name), Span::NOWHERE))
            }
        };
        let pattern = match ident {
            Some(ident) => self.binder(ident, value.span()),
            None => Pattern::new(PatternKind::Any, value.span()),
        };
        (false, vec![Binding { pattern, polymorphic: None, value }])
    }

    pub fn functor(&mut self, parameter: &Ident, body: &Module) -> Term {
        self.scoped(|this| Term::fun(this.binder(parameter, Span::NOWHERE), this.module(body)))
    }

    fn module(&mut self, module: &Module) -> Term {
        let span = Span::NOWHERE;
        self.scoped(|this| match module {
            Module::At(address) => this.address(&address.root.name, address, None, span),
            Module::Structure { items, fields } => this.items(items, &mut |this| {
                Term::new(
                    Kind::Tuple(fields.iter().map(|field| this.module(field)).collect()),
                    span,
                )
            }),
            Module::Primitive(primitive, ty) => this.global(
                &primitive.name,
                Meaning::Primitive(primitive.clone(), Some(*ty)),
                Some(*ty),
                span,
            ),
            Module::Functor(parameter, body) => this.functor(parameter, body),
            Module::Apply(functor, argument) => Term::new(
                Kind::Apply(this.module(functor), Label::None, this.module(argument)),
                span,
            ),
            Module::Let(ident, first, second) => {
                let first = this.module(first);
                Term::let_in(this.binder(ident, span), first, this.module(second))
            }
        })
    }
}
