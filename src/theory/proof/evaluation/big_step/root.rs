//! The environment of the first line, whose values are read from what is written.

use std::rc::Rc;

use super::Judge;
use crate::stack::deeper;
use crate::theory::proof::evaluation::alike::Enclosed;
use crate::theory::proof::evaluation::given::Outcome;
use crate::theory::proof::evaluation::{Judged, Objection, invalid, quoted};
use crate::theory::systems::Scoping;
use crate::theory::term::{Closure, Env, Kind, Name, Shape, Term, Value};

impl Judge<'_, '_> {
    /// An entry that is written as the session has it is the session's, abstract parts and all.
    pub(super) fn root(&mut self) -> Judged<Env> {
        let mut env = Env::default();
        for (name, written) in &self.nodes[0].context {
            let own = match self.nodes[0]
                .term
                .free_names()
                .iter()
                .find(|it| it.name() == Some(name))
                .map(|it| it.kind())
            {
                Some(Kind::Global(member)) => self.given.host.global(member).map(Some),
                _ => self.given.host.latest(name),
            };
            let own = own.map_err(Objection::Aborted)?;
            let value = match own.filter(|own| self.comparer.same(&own.clone().into(), written)) {
                Some(own) => own,
                None => self.value(written)?,
            };
            env = env.with([(name.clone(), value)]);
        }
        Ok(env)
    }

    /// The value that is written so in the first line.
    fn value(&mut self, written: &Term) -> Judged<Value> {
        if let Some(Enclosed { function, entries }) = self.comparer.as_closure(written) {
            let mut env = Env::default();
            for (name, value) in entries {
                env = env.with([(name, deeper(|| self.value(&value))?)]);
            }
            let (function, group) = match function.kind() {
                Kind::Let { recursive: true, bindings, .. } => {
                    (bindings[0].value.clone(), Some(bindings[..].into()))
                }
                _ => (function, None),
            };
            if matches!(function.kind(), Kind::Fun { .. }) {
                return Ok(Value::Closure(Rc::new(Closure { function, env, group })));
            }
        }
        let term = match written.kind() {
            Kind::Variable(name) if !self.reading.contains(name) => {
                self.reading.push(name.clone());
                let value = self.named(name, written);
                self.reading.pop();
                return value;
            }
            Kind::Constant(_) | Kind::Global(_) => written.clone(),
            Kind::Fun { .. } if self.given.system.scoping != Scoping::Static => {
                return Ok(Value::closure(written, &Env::default()));
            }
            Kind::Tuple(_)
            | Kind::Construct(..)
            | Kind::List(..)
            | Kind::Record { base: None, .. }
            | Kind::Array(_)
            | Kind::Apply(..) => {
                written.try_map_subterms(|part| deeper(|| self.value(part)).map(Term::from))?
            }
            _ => {
                return invalid(
                    0,
                    format!(
                        "{} is not a value; a closure is written ⟨fun …, […]⟩",
                        quoted(written)
                    ),
                );
            }
        };
        match self.given.ask(&term)? {
            Outcome::Value(value)
                if value.is_function() || !matches!(term.kind(), Kind::Apply(..)) =>
            {
                Ok(value)
            }
            _ => invalid(0, format!("{} is not a value", quoted(written))),
        }
    }

    /// A closure that the file has named, or a location of the first store.
    fn named(&mut self, name: &Name, written: &Term) -> Judged<Value> {
        if let Some(closure) = self.comparer.definition(name) {
            return self.value(closure);
        }
        if let Some((_, block)) = self.comparer.locations().into_iter().find(|it| it.0 == *name) {
            return Ok(Value::Block(block));
        }
        let Some((_, contents)) = self.nodes[0].stores[0].iter().flatten().find(|it| it.0 == *name)
        else {
            return invalid(0, format!("nothing says what {name} is"));
        };
        let value = match self.value(contents)? {
            value
                if contents.name().is_none()
                    && value.as_block().is_some_and(|it| it.is_location()) =>
            {
                value
            }
            value => Value::block(
                Shape::Record(self.given.host.vocabulary().reference.clone()),
                vec![value],
            ),
        };
        self.comparer.same(&value.clone().into(), written);
        Ok(value)
    }
}
