//! Values as terms again, so that they can be printed.
//!
//! Values can be shared, mutable and cyclic, and terms cannot. So a location is shown by a name,
//! with its contents listed apart as the store, and a large value is cut short.
//!
//! Invariant: one [`Display`] gives a location one name. That is what lets a reader follow a
//! reference from line to line, and see that two are the same.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::rules::with_group;
use super::{Abort, Wrong};
use crate::stack::deeper;
use crate::syntax::{Span, quote_constant};
use crate::theory::binding::avoid_capture;
use crate::theory::figure::{Role, Text, subscript};
use crate::theory::term::{
    Block, Closure, Constant, Env, Global, Kind, Label, Meaning, Name, Shape, Suspension, Term,
    Value,
};
use crate::theory::types::Scheme;

/// How many characters of a value the reason for being stuck quotes.
const LONGEST_CULPRIT: usize = 60;
/// How many characters of a closure's function are shown.
const LONGEST_FUNCTION: usize = 200;

/// How many parts of one value, or bytes of one string, are shown.
const LARGEST_VALUE: usize = 300;

/// A closure whose text is longer than this gets a name, which the legend explains.
const LONGEST_CLOSURE: usize = 32;

/// How a function is shown, unless it has a name.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Style {
    /// With its environment substituted into it.
    #[default]
    Closed,
    /// As `⟨function, environment⟩`.
    Closures,
    /// Without its environment, which dynamic binding ignores.
    Open,
    /// Closed, and for a type checker: a location or a name of unknown type gives way to its contents.
    Typeable,
}

/// Numbers the locations in the order in which they are first shown.
#[derive(Default)]
pub struct Display {
    style: Style,
    locations: Vec<(Name, Rc<Block>)>,
    places: FxHashMap<*const Block, usize>,
    unnamed: usize,
    /// The long closures, by their names.
    legend: Vec<(String, String)>,
    /// The values that the one being shown lies within.
    ancestors: FxHashSet<*const ()>,
    /// The names of the `let rec`s that are building data around the term being shown.
    knots: Vec<Name>,
    room: usize,
}

fn symbol(name: impl Into<Name>) -> Term {
    Term::symbol(name.into(), Scheme::any())
}

fn node(kind: Kind) -> Term {
    Term::new(kind, Span::NOWHERE)
}

fn is_none(term: &Term) -> bool {
    matches!(term.kind(), Kind::Construct(it, _) | Kind::Value(Value::Tag(it)) if &*it.name == "None")
}

impl Display {
    pub fn new(style: Style) -> Display {
        Display { style, ..Display::default() }
    }

    pub fn legend(&self) -> Vec<(Text, Text)> {
        self.legend
            .iter()
            .map(|(name, closure)| (Text::of(Role::Code, name), Text::of(Role::Code, closure)))
            .collect()
    }

    /// Makes [`Display::store`] include the term's locations.
    pub fn note_locations(&mut self, term: &Term) {
        self.term(term);
    }

    pub fn text(&mut self, term: &Term) -> Text {
        Text::from(&avoid_capture(&self.term(term)))
    }

    pub fn value_text(&mut self, value: &Value) -> Text {
        self.text(&value.clone().into())
    }

    /// The term, with no [`Kind::Value`] left in it.
    pub fn term(&mut self, term: &Term) -> Term {
        match term.kind() {
            Kind::Value(value) => {
                if self.ancestors.is_empty() {
                    self.room = LARGEST_VALUE;
                }
                self.value(value)
            }
            Kind::Let { recursive: true, bindings, .. }
                if bindings
                    .iter()
                    .any(|it| !matches!(it.value.unannotated().kind(), Kind::Fun { .. })) =>
            {
                let outer = self.knots.len();
                self.knots.extend(bindings.iter().flat_map(|it| it.pattern.variables()));
                let term = term.map_subterms(&mut |subterm, _| deeper(|| self.term(subterm)));
                self.knots.truncate(outer);
                term
            }
            // An optional argument that was not written.
            Kind::Apply(function, Label::Optional(_), argument) if is_none(argument) => {
                deeper(|| self.term(function))
            }
            _ => term.map_subterms(&mut |subterm, _| deeper(|| self.term(subterm))),
        }
    }

    /// `ℓ ↦ v` for each location that has been shown.
    pub fn store(&mut self) -> Vec<Text> {
        let mut entries = Vec::new();
        while let Some((name, block)) = self.locations.get(entries.len()).cloned() {
            self.room = LARGEST_VALUE;
            let contents = Text::from(&self.contents(&block));
            entries.push(Text::of(Role::Code, name).notation(" ↦ ").then(contents));
        }
        entries
    }

    /// `x = v` for each name that the term needs, the oldest first.
    pub fn environment(&mut self, env: &Env, term: &Term) -> Vec<Text> {
        let free = term.free_names();
        let mut wanted: FxHashSet<&Name> = free.iter().filter_map(|name| name.name()).collect();
        let mut bindings: Vec<_> =
            env.bindings.iter().filter(|(name, _)| wanted.remove(name)).collect();
        bindings.reverse();
        let entry = |(name, value): &(Name, Value)| {
            Text::from(&node(Kind::Variable(name.clone())))
                .notation(" = ")
                .then(self.value_text(value))
        };
        bindings.into_iter().map(entry).collect()
    }

    /// Why evaluation has ended, if it is stuck.
    pub fn reason(&mut self, abort: &Abort) -> Option<Text> {
        match abort {
            Abort::Wrong(Wrong::Unbound(name)) => {
                Some(Text::of(Role::Code, name).prose(" is unbound"))
            }
            Abort::Wrong(Wrong::IsNot(value, expected)) => Some(
                self.value_text(value)
                    .abridged(LONGEST_CULPRIT)
                    .prose(format!(" is not {expected}")),
            ),
            _ => None,
        }
    }

    fn value(&mut self, value: &Value) -> Term {
        if self.room == 0 {
            return symbol("...");
        }
        self.room -= 1;
        let mut name = None;
        if let Value::Named(named) = value {
            if named.scheme.is_none() && self.knots.contains(&named.name) {
                return node(Kind::Variable(named.name.clone()));
            }
            name = Some(&named.name);
            let is_unfolded = match (self.style, value.bare()) {
                (Style::Typeable, _) => named.scheme.is_none(),
                (_, Value::Block(block)) => block.is_location(),
                (Style::Closures, Value::Closure(closure)) => {
                    !closure.env.in_library() && self.ancestors.is_empty()
                }
                _ => false,
            };
            if !is_unfolded {
                let scheme = named.scheme.clone().unwrap_or_else(Scheme::any);
                return Global::term(named.name.clone(), scheme, Meaning::Shown, Span::NOWHERE);
            }
        }
        let value = value.bare();
        let Some(address) = value.address() else { return self.parts(value, name) };
        if !self.ancestors.insert(address) {
            return symbol("<cycle>");
        }
        let term = deeper(|| self.parts(value, name));
        self.ancestors.remove(&address);
        term
    }

    fn values(&mut self, values: &[Value]) -> Vec<Term> {
        values.iter().take(self.room + 1).map(|value| self.value(value)).collect()
    }

    fn parts(&mut self, value: &Value, name: Option<&Name>) -> Term {
        match value {
            Value::Constant(constant) => node(Kind::Constant(constant.clone())),
            Value::String(text)
                if text.borrow().len() > LARGEST_VALUE && self.style != Style::Typeable =>
            {
                let start = Constant::String(text.borrow()[..LARGEST_VALUE].into());
                symbol(quote_constant(&start) + "...")
            }
            Value::String(text) => node(Kind::Constant(Constant::String(text.borrow()[..].into()))),
            Value::Tag(constructor) if constructor.private => symbol("<abstr>"),
            Value::Tag(constructor) => node(Kind::Construct(constructor.clone(), Vec::new())),
            Value::Word(_) => symbol("<abstr>"),
            Value::Identity(identity) => {
                symbol(identity.name.strip_prefix("Stdlib.").unwrap_or(&identity.name))
            }
            Value::Block(block) if block.is_location() && self.style != Style::Typeable => {
                self.location(block, name)
            }
            Value::Block(block) => self.contents(block),
            Value::Closure(closure) => self.closure(closure, name),
            Value::Code(code) => symbol(format!("clo({})", code.address)),
            Value::Primitive(_) | Value::Named(_) => symbol("<fun>"),
            Value::Partial(partial) => self.value(&partial.0).applied_to(self.values(&partial.1)),
        }
    }

    fn closure(&mut self, Closure { function, env, group }: &Closure, name: Option<&Name>) -> Term {
        match (self.style, group, name) {
            _ if env.in_library() => symbol("<fun>"),
            (Style::Open, ..) => self.term(function),
            (Style::Typeable, Some(group), Some(name)) => {
                let body = node(Kind::Variable(name.clone()));
                self.term(
                    &node(Kind::Let { recursive: true, bindings: group.to_vec(), body })
                        .substitute(env),
                )
            }
            (Style::Closed | Style::Typeable, Some(group), _) => {
                self.term(&function.substitute(&with_group(env, group)))
            }
            (Style::Closed | Style::Typeable, None, _) => self.term(&function.substitute(env)),
            (Style::Closures, ..) => {
                let recursion = name
                    .filter(|_| group.is_some())
                    .map_or_else(String::new, |name| format!("rec {name} = "));
                let env = self.environment(env, function);
                let env = if env.is_empty() {
                    "∅".to_owned()
                } else {
                    format!("[{}]", Text::list(env))
                };
                let text = format!(
                    "⟨{recursion}{}, {env}⟩",
                    self.term(function).abridged(LONGEST_FUNCTION)
                );
                symbol(if text.chars().count() > LONGEST_CLOSURE {
                    self.abbreviate(text, name)
                } else {
                    text
                })
            }
        }
    }

    fn abbreviate(&mut self, closure: String, name: Option<&Name>) -> String {
        if let Some((known, _)) = self.legend.iter().find(|(_, other)| *other == closure) {
            return known.clone();
        }
        let own = name
            .map(|name| format!("⟨{name}⟩"))
            .filter(|own| self.legend.iter().all(|(other, _)| other != own));
        let name = own.unwrap_or_else(|| format!("⟨c{}⟩", subscript(self.legend.len() + 1)));
        self.legend.push((name.clone(), closure));
        name
    }

    fn location(&mut self, block: &Rc<Block>, name: Option<&Name>) -> Term {
        let place = *self.places.entry(Rc::as_ptr(block)).or_insert_with(|| {
            let name = name.cloned().unwrap_or_else(|| {
                self.unnamed += 1;
                format!("ℓ{}", subscript(self.unnamed)).into()
            });
            self.locations.push((name, block.clone()));
            self.locations.len() - 1
        });
        symbol(name.unwrap_or(&self.locations[place].0).clone())
    }

    fn contents(&mut self, block: &Rc<Block>) -> Term {
        let fields = block.fields.borrow();
        match &block.shape {
            Shape::Tuple => node(Kind::Tuple(self.values(&fields))),
            Shape::Array => node(Kind::Array(self.values(&fields))),
            Shape::Hidden(_) => symbol("<abstr>"),
            Shape::Variant(constructor) if constructor.private => symbol("<abstr>"),
            Shape::Record(record) if record.private => symbol("<abstr>"),
            Shape::Variant(cons) if cons.is_cons() => {
                let (mut heads, mut rest, mut seen) =
                    (vec![self.value(&fields[0])], fields[1].clone(), vec![Rc::as_ptr(block)]);
                while let Value::Block(cell) = rest.clone()
                    && self.room > 0
                    && matches!(&cell.shape, Shape::Variant(next) if next.is_cons())
                {
                    if seen.contains(&Rc::as_ptr(&cell)) {
                        return Term::list(cons, heads, symbol("<cycle>"), Span::NOWHERE);
                    }
                    seen.push(Rc::as_ptr(&cell));
                    heads.push(self.value(&cell.fields.borrow()[0]));
                    rest = cell.fields.borrow()[1].clone();
                }
                Term::list(cons, heads, self.value(&rest), Span::NOWHERE)
            }
            Shape::Variant(constructor) => {
                let arguments =
                    fields[fields.len() - constructor.arity..].iter().map(|it| self.value(it));
                node(Kind::Construct(constructor.clone(), arguments.collect()))
            }
            Shape::Record(record)
                if self.style != Style::Typeable
                    && matches!(&record.shape.fields[..], [only] if only.mutable && &*only.name == "contents") =>
            {
                self.value(&fields[0])
            }
            Shape::Record(record) => {
                let values = self.values(&fields).into_iter().enumerate();
                node(Kind::Record {
                    base: None,
                    fields: values.map(|(index, it)| (record.field(index), it)).collect(),
                })
            }
            Shape::Lazy(state) if state.get() == Suspension::Forced => {
                node(Kind::Lazy(self.value(&fields[0])))
            }
            Shape::Lazy(state) => match fields[0].bare() {
                Value::Closure(thunk)
                    if state.get() == Suspension::Waiting && !thunk.env.in_library() =>
                {
                    node(Kind::Lazy(self.term(&thunk.cases()[0].body.substitute(&thunk.env))))
                }
                _ => symbol("<lazy>"),
            },
        }
    }
}
