//! From a closure of the runtime to the function that was written, with its environment.

use std::rc::Rc;

use super::Naming;
use super::read_back::{Reader, refused};
use crate::compile::origin::{self, Source};
use crate::runtime;
use crate::stack::deeper;
use crate::syntax::{Origin, Span};
use crate::theory::evaluation::Evaluated;
use crate::theory::term::{self, Env, Name, Named, Value};
use crate::theory::types::Scheme;
use crate::typing::tree::{self, Address, ExprKind};
use crate::typing::{Ident, Level, Shape, Store, Ty, Tys};

/// What the variables in a polymorphic function's types stand for in one of its closures.
#[derive(Default)]
struct Instance {
    variables: Tys,
    types: Tys,
}

impl Instance {
    /// Learns from the type that the closure is known to have.
    fn learn(&mut self, store: &mut Store, general: Ty, known: Ty) {
        let general = store.expand(general);
        match (store.head(general), store.head(known)) {
            (_, Shape::Variable(_)) => {}
            (Shape::Variable(_), _) if !self.variables.contains(&general) => {
                self.variables.push(general);
                self.types.push(known);
            }
            (Shape::Apply(own, _), Shape::Apply(other, _)) if own != other => {}
            (own, other) if std::mem::discriminant(&own) == std::mem::discriminant(&other) => {
                for (general, known) in own.children().into_iter().zip(other.children()) {
                    deeper(|| self.learn(store, general, known));
                }
            }
            _ => {}
        }
    }

    fn apply(&self, store: &mut Store, ty: Ty) -> Ty {
        store.specialize(ty, &self.variables, &self.types, Level::GENERIC)
    }
}

/// The type that the function was given where it was written.
fn written_type(store: &mut Store, source: &Source) -> Option<Ty> {
    match source {
        Source::Primitive(_, ty) => Some(*ty),
        Source::Function(function, _) => {
            let case = function.cases.cases.first()?;
            let parameter =
                if function.default.is_some() { store.variable() } else { case.pattern.ty };
            Some(store.function(parameter, case.body.ty))
        }
        _ => None,
    }
}

impl Reader<'_, '_, '_> {
    pub(super) fn function(&mut self, closure: runtime::Value, ty: Option<Ty>) -> Evaluated<Value> {
        if self.unfinished.contains_key(&closure) {
            let name = match origin::meaning(closure, self.world.pipeline.machine()) {
                Some(origin::Meaning::Closure {
                    source: Source::Function(_, Some(name)), ..
                }) => name,
                _ => "self".into(),
            };
            let (name, scheme) = (self.alias(&name, closure), Some(Scheme::any()));
            let knot = Rc::new(Named { name, scheme, value: Default::default() });
            self.unfinished.entry(closure).or_default().push(knot.clone());
            return Ok(Value::Named(knot));
        }
        self.unfinished.insert(closure, Vec::new());
        let function = deeper(|| match origin::meaning(closure, self.world.pipeline.machine()) {
            Some(origin::Meaning::Closure { source, environment }) => {
                self.closure(&source, environment, ty, closure)
            }
            Some(origin::Meaning::Partial { function, arguments }) => {
                self.partial(function, &arguments, ty)
            }
            None => refused("show a function that has no source"),
        })?;
        for knot in self.unfinished.remove(&closure).into_iter().flatten() {
            let _ = knot.value.set(function.clone());
        }
        Ok(function)
    }

    fn partial(
        &mut self,
        function: runtime::Value,
        arguments: &[runtime::Value],
        ty: Option<Ty>,
    ) -> Evaluated<Value> {
        let pipeline = &mut *self.world.pipeline;
        let meaning = origin::meaning(function, pipeline.machine());
        let store = pipeline.store_mut();
        let whole = match meaning {
            Some(origin::Meaning::Closure { source, .. }) => written_type(store, &source),
            _ => None,
        };
        let (mut rest, mut parameters, mut instance) = (whole, Vec::new(), Instance::default());
        for _ in arguments {
            let (parameter, result) = rest.and_then(|ty| store.arrow_parts(ty)).unzip();
            parameters.push(parameter);
            rest = result;
        }
        if let (Some(general), Some(known)) = (rest, ty) {
            instance.learn(store, general, known);
        }
        let types: Vec<Option<Ty>> = [whole]
            .iter()
            .chain(&parameters)
            .map(|ty| Some(instance.apply(store, (*ty)?)))
            .collect();
        let function = self.value(function, types[0])?;
        let arguments: Evaluated<Vec<Value>> =
            arguments.iter().zip(&types[1..]).map(|(it, ty)| self.value(*it, *ty)).collect();
        let arguments = arguments?;
        Ok(if arguments.is_empty() {
            function
        } else {
            Value::Partial(Rc::new((function, arguments)))
        })
    }

    fn closure(
        &mut self,
        source: &Source,
        mut captured: Vec<(Ident, runtime::Value)>,
        ty: Option<Ty>,
        itself: runtime::Value,
    ) -> Evaluated<Value> {
        let pipeline = &mut *self.world.pipeline;
        captured.retain(|(ident, _)| pipeline.global(&Address::of(ident)).is_none());
        let mut instance = Instance::default();
        if let (Some(general), Some(known)) = (written_type(pipeline.store_mut(), source), ty) {
            instance.learn(pipeline.store_mut(), general, known);
        }
        let free: Vec<Ident> = captured.iter().map(|(ident, _)| ident.clone()).collect();
        let mut translator = self.world.translator();
        let (function, in_library) = match source {
            Source::Function(function, _) => {
                (translator.translate(&free, |it| it.function(function)), None)
            }
            Source::Lazy(body) => {
                (translator.translate(&free, |it| it.term(body)).suspended(), None)
            }
            Source::Functor(parameter, body) => {
                (translator.translate(&free, |it| it.functor(parameter, body)), Some(true))
            }
            Source::Primitive(primitive, ty) => {
                let name = self.external_name(primitive);
                return Ok(self
                    .world
                    .primitive(primitive, Some(*ty))?
                    .named(name, Some(Scheme::any())));
            }
            _ => {
                return refused("show a function that awaits a labelled argument which it skipped");
            }
        };
        let names: Vec<Name> = free.iter().map(|it| translator.name(it)).collect();
        let uses = translator.uses;
        let library = self.library_of(function.span());
        let is_opaque = in_library
            .unwrap_or(library.is_some() && !self.drives_the_program(source, library.as_deref()));
        let mut env = Env { caller: is_opaque.then(Default::default), ..Env::default() };
        for (name, (ident, value)) in names.into_iter().zip(&captured) {
            let pipeline = &mut *self.world.pipeline;
            let members = match pipeline.machine().view(*value) {
                runtime::View::Block { fields, .. } => Some(fields.to_vec()),
                _ => None,
            };
            let mut type_at = |place| {
                Some(instance.apply(pipeline.store_mut(), *uses.get(&(ident.stamp, place))?))
            };
            let is_module =
                uses.keys().any(|(stamp, place)| *stamp == ident.stamp && place.is_some());
            let value = match members {
                Some(fields) if is_module => {
                    let members = fields.iter().zip(0..).map(|(it, at)| (*it, type_at(Some(at))));
                    let members = members.collect();
                    self.block(term::Shape::Tuple, members).named(name.clone(), None)
                }
                _ => {
                    let ty = type_at(None);
                    self.value(*value, ty)?
                }
            };
            env = env.with([(name, value)]);
        }
        let closure = match self.world.memory.naming {
            _ if is_opaque => Value::closure(&function, &env),
            Naming::Enclosed => self.enclosing(function, &env, itself)?,
            Naming::AsWritten | Naming::Latest => {
                Value::closure(&self.capture_shadowed(function, &mut env)?, &env)
            }
            Naming::Distinct => {
                let function = self.capture_shadowed(function, &mut env)?;
                Value::closure(&self.with_aliases(&function), &env)
            }
        };
        // A name would hide what the function has captured.
        let keeps_name =
            is_opaque || captured.is_empty() || captured.iter().any(|(_, value)| *value == itself);
        Ok(match (source, library.as_deref()) {
            (Source::Function(_, Some(name)), library) if keeps_name => {
                let module = library.filter(|module| !matches!(*module, "Stdlib" | "Prelude"));
                closure.named(
                    module.map_or_else(
                        || self.alias(name, itself),
                        |module| format!("{module}.{name}").into(),
                    ),
                    Some(Scheme::any()),
                )
            }
            _ => closure,
        })
    }

    /// The library's module, or the prelude, that holds this place.
    fn library_of(&self, span: Span) -> Option<String> {
        let Origin::Library(file) = self.world.pipeline.sources().origin(span.source) else {
            return None;
        };
        let stem = file.split('.').next()?;
        Some(stem.get(..1)?.to_uppercase() + &stem[1..])
    }

    /// A function of the prelude that takes a function, as `fix` does, is watched like the user's own.
    fn drives_the_program(&mut self, source: &Source, library: Option<&str>) -> bool {
        let Source::Function(function, _) = source else { return false };
        let first = function
            .cases
            .cases
            .first()
            .filter(|case| matches!(case.body.kind, ExprKind::Function(_)));
        library == Some("Prelude")
            && matches!(self.head(first.map(|case| case.pattern.ty)), Some(Shape::Arrow(_)))
    }

    /// A name in scope for the primitive, or else the runtime's.
    fn external_name(&self, primitive: &tree::Primitive) -> Name {
        let env = self.world.pipeline.types();
        let means_it = |name: &Name| {
            env.value(name).is_some_and(|it| it.value.primitive.as_ref() == Some(primitive))
        };
        env.value_names()
            .into_iter()
            .filter(means_it)
            .max_by_key(|name| name.len())
            .unwrap_or_else(|| primitive.name.clone())
    }
}
