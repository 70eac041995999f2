//! Values as terms again, so that they can be printed.
//!
//! Values can be shared, mutable and cyclic, and terms cannot. So a location is shown by a name,
//! with its contents listed apart as the store, and a large value is cut short.
//!
//! Invariant: one [`Display`] gives a location one name. That is what lets a reader follow a
//! reference from line to line, and see that two are the same.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::abridge::fitted;
use super::legend::Legend;
use super::{Abort, Request, Wrong};
use crate::primitive;
use crate::stack::deeper;
use crate::syntax::{Span, quote_constant};
use crate::theory::binding::{avoid_capture, substitute_all};
use crate::theory::figure::{Role, Text, subscript};
use crate::theory::term::{
    Block, Closure, Collection, Constant, Env, Global, Kind, Label, Meaning, Name, Named, Shape,
    Suspension, Term, Value, entry,
};
use crate::theory::types::Scheme;

/// How many characters of a value the reason for being stuck quotes.
const LONGEST_CULPRIT: usize = 60;
/// How many parts of one value, or bytes of one string, are shown.
const LARGEST_VALUE: usize = 300;
/// The same, in a file for `#check`. A value that shares its parts may have exponentially many.
const LARGEST_WRITTEN_VALUE: usize = 3000;

/// A closure whose text is longer than this gets a name, which the legend explains.
const LONGEST_CLOSURE: usize = 32;

/// A term is abridged if it takes more rows than this.
const ROWS_PER_TERM: usize = 2;
/// In such a term, a value that is longer than this gets a name.
const LONGEST_VALUE: usize = 56;
/// In a term of more than one row, so does a functional that is longer than this.
const LONGEST_FUNCTIONAL: usize = 40;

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
    legend: Legend,
    /// The closures that have been shown, by their addresses, which they are kept to hold.
    closures: FxHashMap<*const (), (Value, Term)>,
    /// The page's columns, if long terms are to be abridged.
    width: Option<usize>,
    /// Whether it is for `#check` to read, so that only a huge value is cut short.
    is_whole: bool,
    /// Whether contexts keep only the names that their terms use.
    trims: bool,
    names_long_values: bool,
    /// Whether a long function of functions, such as the one under `fix`, gets a name.
    names_functionals: bool,
    /// Whether an optional argument that was not written is shown, as it must be if it has a premise.
    shows_defaults: bool,
    /// Whether anything has been shown that hides a difference, as `<abstr>` does.
    is_lossy: bool,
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

/// The function, with its unbound variables made globals, which no binder around it can seem to capture.
fn out_of_reach(function: &Term) -> Term {
    let unbound = function.free_names().into_iter().filter_map(|free| match free.kind() {
        Kind::Variable(name) => Some((
            name.clone(),
            Global::term(name.clone(), Scheme::any(), Meaning::Shown, free.span()),
        )),
        _ => None,
    });
    substitute_all(function, unbound.collect())
}

/// Whether it is `fun f -> fun …`, and applies `f`.
fn is_functional(term: &Term) -> bool {
    fn applies(term: &Term, f: &Name) -> bool {
        matches!(term.kind(), Kind::Apply(head, ..) if head.name() == Some(f))
            || term
                .subterms()
                .iter()
                .any(|(part, bound)| !bound.contains(f) && deeper(|| applies(part, f)))
    }
    let Kind::Fun { cases, .. } = term.kind() else { return false };
    matches!(&cases[..], [case] if matches!(case.body.kind(), Kind::Fun { .. }) && case.pattern.variables().iter().any(|f| applies(&case.body, f)))
}

fn is_none(term: &Term) -> bool {
    matches!(term.kind(), Kind::Construct(it, _) | Kind::Value(Value::Tag(it)) if &*it.name == "None")
}

impl Display {
    pub fn new(style: Style) -> Display {
        Display { style, ..Display::default() }
    }

    pub(super) fn on(Request { system, width, .. }: Request) -> Display {
        Display { width, is_whole: width.is_none(), trims: system.trims, ..Display::default() }
    }

    pub(super) fn for_judgements(self, style: Style) -> Display {
        Display { style, shows_defaults: true, ..self }
    }

    /// `name = value`, for each name that has been made up since this was last called.
    pub(super) fn take_legend(&mut self) -> Vec<Text> {
        self.legend.take()
    }

    /// Whether terms that have been shown alike are the same.
    pub(super) fn is_faithful(&self) -> bool {
        !self.is_lossy
    }

    /// As [`Display::text`], but a long term gets names for its large values, and then loses branches.
    pub(super) fn line(&mut self, term: &Term) -> Text {
        if term.role() == Some(primitive::Role::AddPair) {
            return Text::of(Role::Code, "+");
        }
        let mut whole = self.text(term);
        if self.style == Style::Closed
            && !matches!(term.kind(), Kind::Value(_))
            && self.width.is_some_and(|width| whole.length() > width || self.legend.has_values())
        {
            self.names_functionals = true;
            whole = self.text(term);
        }
        let has_names = std::mem::take(&mut self.names_functionals);
        let Some(room) =
            self.width.map(|width| width * ROWS_PER_TERM).filter(|room| whole.length() > *room)
        else {
            return whole;
        };
        self.names_long_values =
            self.style == Style::Closures || !matches!(term.kind(), Kind::Value(_));
        self.names_functionals = has_names;
        let named = avoid_capture(&self.term(term));
        (self.names_long_values, self.names_functionals) = (false, false);
        fitted(&named, room)
    }

    /// With parentheses that show the tree of its operations.
    pub(super) fn explicit(&mut self, term: &Term) -> Text {
        let text = avoid_capture(&self.term(term)).explicit();
        if self.width.is_some_and(|width| text.length() > width * ROWS_PER_TERM) {
            self.line(term)
        } else {
            text
        }
    }

    fn hidden(&mut self, text: impl Into<Name>) -> Term {
        self.is_lossy = true;
        symbol(text)
    }

    fn refill(&mut self) {
        self.room = if self.is_whole { LARGEST_WRITTEN_VALUE } else { LARGEST_VALUE };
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
                if !self.ancestors.is_empty() {
                    return self.value(value);
                }
                self.refill();
                let shown = self.value(value);
                match self.names_long_values.then(|| Text::from(&shown)) {
                    Some(text) if text.length() > LONGEST_VALUE && shown.name().is_none() => {
                        symbol(self.legend.value(text))
                    }
                    _ => shown,
                }
            }
            Kind::Global(global)
                if matches!(global.meaning, Meaning::Address(..))
                    && !global.in_library
                    && self.style == Style::Closed =>
            {
                match self.legend.session(&global.name) {
                    name if name == global.name => term.clone(),
                    name => Global::term(name, Scheme::any(), Meaning::Shown, term.span()),
                }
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
            Kind::Apply(function, Label::Optional(_), argument)
                if is_none(argument) && !self.shows_defaults =>
            {
                deeper(|| self.term(function))
            }
            _ => term.map_subterms(&mut |subterm, _| deeper(|| self.term(subterm))),
        }
    }

    /// `ℓ ↦ v` for each location that has been shown.
    pub fn store(&mut self) -> Vec<Text> {
        let mut entries = Vec::new();
        while let Some((name, block)) = self.locations.get(entries.len()).cloned() {
            self.refill();
            let contents = Text::from(&self.contents(&block));
            entries.push(Text::of(Role::Code, name).notation(" ↦ ").then(contents));
        }
        entries
    }

    /// `x = v` for each binding, the oldest first.
    pub(super) fn environment(&mut self, env: &Env, term: &Term) -> Vec<Text> {
        self.entries(env, term).iter().map(|(name, value)| entry(name, value)).collect()
    }

    /// As [`Display::environment`], without the bindings that newer ones hide.
    pub(super) fn visible(&mut self, env: &Env) -> Vec<Text> {
        let mut seen = FxHashSet::default();
        let bindings = env.bindings.iter().filter(|(name, _)| seen.insert(name));
        bindings.map(|(name, value)| entry(name, &self.term(&value.clone().into()))).collect()
    }

    fn entries(&mut self, env: &Env, term: &Term) -> Vec<(Name, Term)> {
        let free = if self.trims { term.free_names() } else { Vec::new() };
        let mut wanted: FxHashSet<&Name> = free.iter().filter_map(|name| name.name()).collect();
        let bindings: Vec<_> =
            env.bindings.iter().filter(|(name, _)| !self.trims || wanted.remove(name)).collect();
        let outer = std::mem::replace(&mut self.names_long_values, self.width.is_some());
        let entries = bindings.into_iter().rev().map(|(name, value)| {
            self.refill();
            (name.clone(), self.term(&value.clone().into()))
        });
        let entries = entries.collect();
        self.names_long_values = outer;
        entries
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
            return self.hidden("...");
        }
        self.room -= 1;
        let mut name = None;
        if let Value::Named(named) = value {
            if named.scheme.is_none() && self.knots.contains(&named.name) {
                return node(Kind::Variable(named.name.clone()));
            }
            name = Some(&named.name);
            let has_environments = matches!(self.style, Style::Closures | Style::Open);
            let is_unfolded = match (self.style, value.bare()) {
                (Style::Typeable, _) => named.scheme.is_none(),
                (_, Value::Closure(closure)) => has_environments && !closure.env.in_library(),
                (_, Value::Primitive(_) | Value::Named(_)) => false,
                (_, Value::Block(_)) if has_environments => {
                    name = None;
                    value.address().is_some_and(|address| !self.ancestors.contains(&address))
                }
                (_, Value::Block(block)) => block.is_location(),
                _ => has_environments,
            };
            if !is_unfolded {
                let scheme = named.scheme.clone().unwrap_or_else(Scheme::any);
                return Global::term(
                    self.spelling(named, value),
                    scheme,
                    Meaning::Shown,
                    Span::NOWHERE,
                );
            }
        }
        let value = value.bare();
        let Some(address) = value.address() else { return self.parts(value, name) };
        if !self.ancestors.insert(address) {
            return match (self.style, value, name) {
                (Style::Closures, Value::Closure(_), _) => {
                    symbol(self.legend.promise(address, name))
                }
                (_, Value::Closure(_), Some(name)) => {
                    Global::term(name.clone(), Scheme::any(), Meaning::Shown, Span::NOWHERE)
                }
                _ => symbol("<cycle>"),
            };
        }
        let term = deeper(|| self.parts(value, name));
        self.ancestors.remove(&address);
        term
    }

    /// The name under which a value is shown, which is no other's.
    fn spelling(&mut self, named: &Named, value: &Value) -> Name {
        match (value.bare(), &named.scheme) {
            _ if self.style != Style::Closed || value.is_from_library() => named.name.clone(),
            (Value::Closure(closure), None) if closure.group.is_some() => {
                self.legend.local(&named.name, closure)
            }
            (Value::Closure(_), Some(_)) => self.legend.session(&named.name),
            _ => named.name.clone(),
        }
    }

    fn values(&mut self, values: &[Value]) -> Vec<Term> {
        values.iter().take(self.room + 1).map(|value| self.value(value)).collect()
    }

    fn parts(&mut self, value: &Value, name: Option<&Name>) -> Term {
        match value {
            Value::Constant(constant) => node(Kind::Constant(constant.clone())),
            Value::String(text)
                if text.borrow().len() > LARGEST_VALUE
                    && !self.is_whole
                    && self.style != Style::Typeable =>
            {
                let start = Constant::String(text.borrow()[..LARGEST_VALUE].into());
                self.hidden(quote_constant(&start) + "...")
            }
            Value::String(text) => node(Kind::Constant(Constant::String(text.borrow()[..].into()))),
            Value::Tag(empty)
                if self.shows_collections()
                    && matches!(empty.collection, Some(Collection::Map | Collection::Set)) =>
            {
                symbol("{}")
            }
            Value::Tag(constructor) if constructor.private => self.hidden("<abstr>"),
            Value::Tag(constructor) => node(Kind::Construct(constructor.clone(), Vec::new())),
            Value::Word(_) => self.hidden("<abstr>"),
            Value::Identity(identity) => {
                symbol(identity.name.strip_prefix("Stdlib.").unwrap_or(&identity.name))
            }
            Value::Block(block) if block.is_location() && self.style != Style::Typeable => {
                self.location(block, name)
            }
            Value::Block(block) => self.contents(block),
            Value::Closure(closure)
                if self.style == Style::Closures && !closure.env.in_library() =>
            {
                self.enclosed(value, closure, name)
            }
            Value::Closure(closure) => self.closure(closure, name),
            Value::Code(code) => symbol(format!("clo({})", code.address)),
            Value::Primitive(_) | Value::Named(_) => self.hidden("<fun>"),
            Value::Partial(partial) => self.value(&partial.0).applied_to(self.values(&partial.1)),
        }
    }

    fn closure(&mut self, closure: &Closure, name: Option<&Name>) -> Term {
        let Closure { function, env, group } = closure;
        match (self.style, group, name) {
            _ if env.in_library() => self.hidden("<fun>"),
            (Style::Open, ..) => self.term(function),
            (Style::Typeable, Some(group), Some(name)) => {
                let body = node(Kind::Variable(name.clone()));
                self.term(
                    &node(Kind::Let { recursive: true, bindings: group.to_vec(), body })
                        .substitute(env),
                )
            }
            (Style::Typeable, ..) => self.term(&function.substitute(&closure.scope())),
            _ => {
                let shown = self.term(&out_of_reach(&function.substitute(&closure.scope())));
                match (self.names_functionals && is_functional(&shown)).then(|| Text::from(&shown))
                {
                    Some(text) if text.length() > LONGEST_FUNCTIONAL => {
                        symbol(self.legend.value(text))
                    }
                    _ => shown,
                }
            }
        }
    }

    /// `⟨function, environment⟩`, or a name for that. The function itself leads its `let rec`.
    fn enclosed(&mut self, value: &Value, closure: &Rc<Closure>, name: Option<&Name>) -> Term {
        let address = Rc::as_ptr(closure).cast();
        if let Some((_, known)) = self.closures.get(&address) {
            return known.clone();
        }
        let mut functions = vec![(None, closure.function.clone())];
        if let Some(group) = &closure.group {
            functions = group
                .iter()
                .map(|it| (it.pattern.variables().pop(), it.value.unannotated().clone()))
                .collect();
            functions.sort_by_key(|(_, function)| function.address() != closure.function.address());
        }
        let all =
            node(Kind::Tuple(functions.iter().map(|(_, function)| function.clone()).collect()));
        let name = functions[0].0.clone().or(name.cloned());
        let functions =
            functions.into_iter().map(|(name, function)| (name, self.term(&function))).collect();
        let written = Term::closure(functions, self.entries(&closure.env, &all));
        let text = Text::from(&written);
        let is_short = text.length() <= LONGEST_CLOSURE && !self.legend.has_promised(address);
        let shown = if is_short {
            written
        } else {
            symbol(self.legend.closure(address, name.as_ref(), text))
        };
        self.closures.insert(address, (value.clone(), shown.clone()));
        shown
    }

    /// What `#check` or a type checker is to read cannot have them.
    fn shows_collections(&self) -> bool {
        !self.is_whole && self.style != Style::Typeable
    }

    /// `{k ↦ v, …}` or `{x, …}`, and `<x, …>` for a queue or a stack, with its next element first.
    fn collection(&mut self, collection: Collection, items: &[Vec<Value>]) -> Term {
        let mut shown: Vec<String> = Vec::new();
        for item in items {
            if self.room < item.len() {
                shown.push("...".to_owned());
                break;
            }
            let parts: Vec<String> =
                self.values(item).iter().map(|part| Text::from(part).to_string()).collect();
            shown.push(parts.join(" ↦ "));
        }
        let [open, close] = if matches!(collection, Collection::Queue | Collection::Stack) {
            ['<', '>']
        } else {
            ['{', '}']
        };
        self.hidden(format!("{open}{}{close}", shown.join(", ")))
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
            _ if self.shows_collections()
                && let Some((collection, items)) = block.items(LARGEST_VALUE) =>
            {
                self.collection(collection, &items)
            }
            Shape::Tuple => node(Kind::Tuple(self.values(&fields))),
            Shape::Array => node(Kind::Array(self.values(&fields))),
            Shape::Hidden(..) => self.hidden("<abstr>"),
            Shape::Variant(constructor) if constructor.private => self.hidden("<abstr>"),
            Shape::Record(record) if record.private => self.hidden("<abstr>"),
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
                _ => self.hidden("<lazy>"),
            },
        }
    }
}
