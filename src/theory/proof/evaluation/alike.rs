//! Whether what is written is the term that a rule asks for.
//!
//! Bound names may differ. A location, or a function that has left its `let rec`, gets its name from the
//! first line that shows it.
//!
//! Invariant: from then on it has only that name, and nothing else has it.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Definitions, Entries};
use crate::stack::deeper;
use crate::syntax::{Span, quote_constant};
use crate::theory::binding::taken_apart;
use crate::theory::systems::{Scoping, System};
use crate::theory::term::{Block, Closure, Env, Kind, Label, Name, RecordType, Shape, Term, Value};

/// What a name in the file has been found to stand for.
#[derive(Clone)]
enum Bearer {
    Session(Name),
    Recursive(Rc<Closure>),
    Location(Rc<Block>),
}

pub struct Comparer<'d> {
    definitions: &'d Definitions,
    system: System,
    names: Vec<(Name, Bearer)>,
    /// The file's names for closures, each with a value that it is, or is being shown, to stand for.
    proved: FxHashMap<(Name, Option<*const ()>), Value>,
    /// The binders around the two subterms, paired. Those of the first have no say within a value.
    bound: Vec<(Option<Name>, Name)>,
}

/// A closure as it is written: its function, or its `let rec` with that function first, and its entries.
pub struct Enclosed {
    pub function: Term,
    pub entries: Entries,
}

impl<'d> Comparer<'d> {
    pub fn new(definitions: &'d Definitions, system: System) -> Comparer<'d> {
        let (names, proved, bound) = Default::default();
        Comparer { definitions, system, names, proved, bound }
    }

    /// No name is learnt from terms that differ.
    pub fn same(&mut self, wanted: &Term, written: &Term) -> bool {
        let known = self.names.len();
        let is_same = self.term(wanted, written);
        if !is_same {
            self.names.truncate(known);
            self.proved.clear();
        }
        is_same
    }

    pub fn locations(&self) -> Vec<(Name, Rc<Block>)> {
        let location = |(name, bearer): &(Name, Bearer)| match bearer {
            Bearer::Location(block) => Some((name.clone(), block.clone())),
            _ => None,
        };
        self.names.iter().filter_map(location).collect()
    }

    /// The first name on which they differ. A trimmed environment need only have the free names of `term`.
    pub fn difference(&mut self, env: &Env, entries: &Entries, term: &Term) -> Option<Name> {
        let mut seen = FxHashSet::default();
        for (name, written) in entries.iter().rev().filter(|(name, _)| seen.insert(name.clone())) {
            if !env.get(name).is_some_and(|value| self.term(&value.clone().into(), written)) {
                return Some(name.clone());
            }
        }
        let free = term.free_names();
        let is_needed =
            |name: &Name| !self.system.trims || free.iter().any(|it| it.name() == Some(name));
        env.bindings
            .iter()
            .map(|(name, _)| name)
            .find(|name| !seen.contains(*name) && is_needed(name))
            .cloned()
    }

    pub fn as_closure(&self, written: &Term) -> Option<Enclosed> {
        let Kind::Let { recursive: false, bindings, body } = written.kind() else { return None };
        let entries = bindings.iter().flat_map(|binding| match binding.pattern.variables().pop() {
            Some(name) => vec![(name, binding.value.clone())],
            None => binding
                .value
                .name()
                .and_then(|name| self.definitions.get(name))
                .cloned()
                .unwrap_or_default(),
        });
        Some(Enclosed { function: body.clone(), entries: entries.collect() })
    }

    /// The closure that the file has given this name.
    pub fn definition(&self, name: &Name) -> Option<&'d Term> {
        self.definitions.get(name)?.first().filter(|it| it.0 == *name).map(|it| &it.1)
    }

    fn term(&mut self, wanted: &Term, written: &Term) -> bool {
        let (wanted, written) = (plain(wanted), plain(written));
        deeper(|| match (wanted.kind(), written.name()) {
            (Kind::Value(value), _) => {
                let hidden = self.bound.iter().map(|(_, name)| (None, name.clone())).collect();
                let outer = std::mem::replace(&mut self.bound, hidden);
                let is_same = self.value(value, written);
                self.bound = outer;
                is_same
            }
            (Kind::Variable(x), Some(y)) => {
                let own = self.bound.iter().rposition(|pair| pair.0.as_ref() == Some(x));
                own == self.bound.iter().rposition(|pair| pair.1 == *y) && (own.is_some() || x == y)
            }
            // A format is a string, to one who has not typed the line.
            (Kind::Global(global), None) => {
                written.abridged(usize::MAX / 2).to_string() == *global.name
            }
            (Kind::Global(global), Some(name)) => {
                self.is_called(&global.name, Bearer::Session(global.name.clone()), name)
            }
            // `infinity` and `nan` are read as names.
            (Kind::Constant(constant), Some(name)) => quote_constant(constant) == **name,
            (Kind::Variable(_), None) | (_, Some(_)) => false,
            _ => self.node(&wanted.outermost(), &written.outermost()),
        })
    }

    fn node(&mut self, wanted: &Term, written: &Term) -> bool {
        if let (Kind::Construct(a, left), Kind::Construct(b, right)) =
            (wanted.kind(), written.kind())
        {
            // These say where in the source they were raised, which a file cannot know.
            let has_place = matches!(last(&a.name), "Match_failure" | "Assert_failure");
            return last(&a.name) == last(&b.name)
                && (has_place
                    || left.len() == right.len()
                        && left.iter().zip(right).all(|(a, b)| self.term(a, b)));
        }
        let ((outline, left), (other, right)) = (taken_apart(wanted), taken_apart(written));
        outline == other
            && left.iter().zip(&right).all(|(left, right)| {
                let outer = self.bound.len();
                self.bound.extend(left.binders().into_iter().map(Some).zip(right.binders()));
                let is_same = left.terms.iter().zip(&right.terms).all(|(a, b)| self.term(a, b));
                self.bound.truncate(outer);
                is_same
            })
    }

    fn value(&mut self, value: &Value, written: &Term) -> bool {
        let Some(name) = written.name() else { return self.contents(value, written) };
        if let Some(closure) = self.definition(name) {
            return self.proved.insert((name.clone(), value.address()), value.clone()).is_some()
                || self.contents(value, closure);
        }
        match (value, value.bare()) {
            (_, Value::Constant(constant)) if quote_constant(constant) == **name => true,
            (_, Value::Block(block)) if block.is_location() => {
                self.is_called(name, Bearer::Location(block.clone()), name)
                    || matches!(value, Value::Named(own) if own.name == *name)
            }
            (_, Value::Closure(closure))
                if self.system.scoping != Scoping::Substitution && !closure.env.in_library() =>
            {
                false
            }
            (Value::Named(own), Value::Closure(closure))
                if own.scheme.is_none() && closure.group.is_some() =>
            {
                self.is_called(&own.name, Bearer::Recursive(closure.clone()), name)
            }
            (Value::Named(own), _)
                if self.is_called(&own.name, Bearer::Session(own.name.clone()), name) =>
            {
                true
            }
            _ => matches!(&**name, "<abstr>" | "<fun>") && is_abstract(value),
        }
    }

    fn contents(&mut self, value: &Value, written: &Term) -> bool {
        match (value.bare(), self.system.scoping) {
            (Value::Identity(it), _) => {
                matches!(written.kind(), Kind::Construct(own, none) if none.is_empty() && last(&own.name) == last(&it.name))
            }
            (Value::Closure(closure), Scoping::Dynamic) => self.term(&closure.function, written),
            (Value::Closure(closure), Scoping::Static) => {
                let Some(Enclosed { function, entries }) = self.as_closure(written) else {
                    return false;
                };
                let mut own = closure.function.clone();
                let is_same = match (&closure.group, function.kind()) {
                    (Some(group), Kind::Let { recursive: true, bindings, .. })
                        if group.len() == bindings.len() =>
                    {
                        own = Term::new(
                            Kind::Tuple(group.iter().map(|it| it.value.clone()).collect()),
                            own.span(),
                        );
                        self.term(&closure.function, &bindings[0].value)
                            && bindings.iter().all(|written| {
                                let wanted = group.iter().find(|it| {
                                    it.pattern.variables() == written.pattern.variables()
                                });
                                wanted.is_some_and(|it| self.term(&it.value, &written.value))
                            })
                    }
                    (group, _) => group.is_none() && self.term(&closure.function, &function),
                };
                is_same && self.difference(&closure.env, &entries, &own).is_none()
            }
            _ => value.exposed().is_some_and(|term| self.term(&term, written)),
        }
    }

    /// Whether a thing whose `own` name is this may be called `name`, which then stays its name.
    fn is_called(&mut self, own: &str, bearer: Bearer, name: &Name) -> bool {
        let is_location = |it: &Bearer| matches!(it, Bearer::Location(_));
        let is_it = |other: &Bearer| match (&bearer, other) {
            (Bearer::Session(a), Bearer::Session(b)) => a == b,
            (Bearer::Recursive(a), Bearer::Recursive(b)) => a.identity() == b.identity(),
            (Bearer::Location(a), Bearer::Location(b)) => Rc::ptr_eq(a, b),
            _ => false,
        };
        if self.bound.iter().any(|pair| pair.1 == *name) {
            return false;
        }
        let mut rivals = self.names.iter().filter(|it| is_location(&it.1) == is_location(&bearer));
        if let Some((known, other)) = rivals.find(|(known, other)| known == name || is_it(other)) {
            return known == name && is_it(other);
        }
        // Only a name that something else has had first gets primes.
        let is_primed = name
            .strip_prefix(own)
            .is_some_and(|rest| rest.chars().all(|c| c == '\'' || c.is_ascii_digit()));
        let is_fit = own == &**name
            || is_primed
                && (matches!(bearer, Bearer::Recursive(_))
                    || self.names.iter().any(|it| *it.0 == *own));
        self.names.extend(is_fit.then(|| (name.clone(), bearer)));
        is_fit
    }
}

/// Without annotations, and without an optional argument that was not given.
fn plain(mut term: &Term) -> &Term {
    loop {
        term = match term.kind() {
            Kind::Annotated(inner, _) => inner,
            Kind::Apply(function, Label::Optional(_), argument) if matches!(argument.outermost().kind(), Kind::Construct(_, none) if none.is_empty()) => {
                function
            }
            _ => return term,
        };
    }
}

/// Without its modules.
fn last(name: &str) -> &str {
    name.rsplit('.').next().unwrap_or(name)
}

fn is_abstract(value: &Value) -> bool {
    match value.bare() {
        Value::Tag(constructor) => constructor.private,
        Value::Block(block) if let Shape::Variant(constructor) = &block.shape => {
            constructor.private
        }
        Value::Block(block) if let Shape::Record(record) = &block.shape => record.private,
        Value::Identity(_) => false,
        _ => value.exposed().is_none(),
    }
}

/// What a store shows for a location.
pub fn stored(block: &Rc<Block>, reference: &Rc<RecordType>) -> Term {
    let mut fields: Vec<Term> = block.fields.borrow().iter().cloned().map(Term::from).collect();
    let kind = match &block.shape {
        Shape::Record(record) if Rc::ptr_eq(&record.shape, &reference.shape) => {
            return fields.remove(0);
        }
        Shape::Record(record) if !record.private => Kind::Record {
            base: None,
            fields: fields.into_iter().enumerate().map(|(at, it)| (record.field(at), it)).collect(),
        },
        Shape::Array => Kind::Array(fields),
        _ => Kind::Variable("<abstr>".into()),
    };
    Term::new(kind, Span::NOWHERE)
}
