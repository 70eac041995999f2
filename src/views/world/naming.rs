//! The session's names within a function that is read back, which may since have come to mean something else.

use std::rc::Rc;

use super::read_back::Reader;
use super::{Naming, World};
use crate::runtime;
use crate::stack::deeper;
use crate::syntax::Span;
use crate::theory::binding::fresh;
use crate::theory::evaluation::Evaluated;
use crate::theory::term::{
    Binding, Closure, Env, Global, Kind, Meaning, Name, Pattern, PatternKind, Term, Value,
};
use crate::typing::Ty;
use crate::typing::tree::Address;

/// The term, with a variable for each global at one of these addresses that no binder would capture.
fn as_variables(term: &Term, addresses: &[Address], bound: &[Name]) -> Term {
    match term.kind() {
        Kind::Global(global)
            if matches!(&global.meaning, Meaning::Address(it, _) if addresses.contains(it))
                && !global.name.contains('.')
                && !bound.contains(&global.name) =>
        {
            Term::new(Kind::Variable(global.name.clone()), term.span())
        }
        _ => term.map_subterms(&mut |subterm, names| {
            deeper(|| as_variables(subterm, addresses, &[bound, names].concat()))
        }),
    }
}

/// The term, in which a module's member that `is_constant` counts as a name of the library.
fn with_constants(term: &Term, is_constant: &mut dyn FnMut(&Address, Option<Ty>) -> bool) -> Term {
    match term.kind() {
        Kind::Global(global)
            if let Meaning::Address(address, ty) = &global.meaning
                && !global.in_library
                && global.name.contains('.')
                && is_constant(address, *ty) =>
        {
            respelt(global, global.name.clone(), true, term.span())
        }
        _ => term.map_subterms(&mut |part, _| deeper(|| with_constants(part, is_constant))),
    }
}

fn respelt(global: &Global, name: Name, in_library: bool, span: Span) -> Term {
    let Meaning::Address(address, ty) = &global.meaning else {
        unreachable!("it is the session's")
    };
    let (scheme, meaning) = (global.scheme.clone(), Meaning::Address(address.clone(), *ty));
    Term::new(
        Kind::Global(Rc::new(Global {
            name,
            scheme,
            in_library,
            meaning,
            value: Default::default(),
        })),
        span,
    )
}

impl World<'_, '_> {
    /// The term, in which the functions of a module such as `Map.Make (String)` are the library's.
    pub fn with_constants(&mut self, term: &Term) -> Term {
        with_constants(term, &mut |address, ty| {
            self.value_at(address, ty).is_ok_and(|it| it.is_from_library())
        })
    }
}

impl Reader<'_, '_, '_> {
    /// Data of the session whose name now means something else goes into the function's environment,
    /// where the reader can see which value is meant.
    pub(super) fn capture_shadowed(&mut self, function: Term, env: &mut Env) -> Evaluated<Term> {
        let mut shadowed = Vec::new();
        for name in function.free_names() {
            let pipeline = &*self.world.pipeline;
            if let Kind::Global(global) = name.kind()
                && let Meaning::Address(address, ty) = &global.meaning
                && pipeline.types().value(&global.name).is_some_and(|now| now.address != *address)
                && let Some(value) = pipeline.global(address)
                && !matches!(pipeline.machine().view(value), runtime::View::Closure)
                && env.get(&global.name).is_none()
            {
                *env = env.with([(global.name.clone(), self.value(value, *ty)?)]);
                shadowed.push(address.clone());
            }
        }
        Ok(if shadowed.is_empty() { function } else { as_variables(&function, &shadowed, &[]) })
    }

    /// The closure whose environment has the session's values that the function uses, and then `captured`.
    /// A function that uses itself is its own `let rec`.
    pub(super) fn enclosing(
        &mut self,
        function: Term,
        captured: &Env,
        itself: runtime::Value,
    ) -> Evaluated<Value> {
        let function = with_constants(&function, &mut |address, ty| {
            let value = self.world.pipeline.global(address);
            value.is_some_and(|value| self.value(value, ty).is_ok_and(|it| it.is_from_library()))
        });
        let (mut env, mut group) = (Env::default(), None);
        for free in function.free_names() {
            if let Kind::Global(global) = free.kind()
                && let (Meaning::Address(address, ty), false) = (&global.meaning, global.in_library)
                && let Some(value) = self.world.pipeline.global(address)
            {
                if value == itself && !global.name.contains('.') {
                    let pattern =
                        Pattern::new(PatternKind::Variable(global.name.clone()), free.span());
                    group = Some(
                        [Binding { pattern, polymorphic: None, value: function.clone() }].into(),
                    );
                } else {
                    env = env.with([(global.name.clone(), self.value(value, *ty)?)]);
                }
            }
        }
        let captured: Vec<(Name, Value)> = captured.bindings.iter().cloned().collect();
        Ok(Value::Closure(Rc::new(Closure {
            function,
            env: env.with(captured.into_iter().rev()),
            group,
        })))
    }

    /// The term, with each function of the session under its [`Reader::alias`].
    pub(super) fn with_aliases(&mut self, term: &Term) -> Term {
        if let Kind::Global(global) = term.kind()
            && let Meaning::Address(address, _) = &global.meaning
            && !global.in_library
            && let Some(value) = self.world.pipeline.global(address)
        {
            return respelt(global, self.alias(&global.name, value), false, term.span());
        }
        term.map_subterms(&mut |part, _| deeper(|| self.with_aliases(part)))
    }

    /// The name, with primes if the session or the figure has it for another value.
    pub(super) fn alias(&mut self, name: &Name, value: runtime::Value) -> Name {
        let (pipeline, memory) = (&*self.world.pipeline, &mut *self.world.memory);
        let bound = |name: &str| pipeline.types().value(name);
        let is_word = name.chars().all(|c| c.is_alphanumeric() || "_'".contains(c));
        if memory.naming != Naming::Distinct
            || !is_word
            || bound(name).is_some_and(|it| pipeline.global(&it.address) == Some(value))
        {
            return name.clone();
        }
        if let Some((.., alias)) = memory.aliases.iter().find(|it| it.0 == *name && it.1 == value) {
            return alias.clone();
        }
        let mut taken: Vec<Name> = memory.aliases.iter().map(|it| it.2.clone()).collect();
        loop {
            let alias = fresh(name, taken.clone(), &[]);
            if bound(&alias).is_none() {
                memory.aliases.push((name.clone(), value, alias.clone()));
                return alias;
            }
            taken.push(alias);
        }
    }
}
