//! Store passing. A function takes its argument and the store `s`, and gives its value and the store.
//!
//! ```text
//! ⟦v⟧         = fun s -> (v, s)
//! ⟦e₁ e₂⟧     = fun s -> let (v, s) = ⟦e₂⟧ s in let (f, s) = ⟦e₁⟧ s in f v s
//! ⟦!e⟧        = fun s -> let (l, s) = ⟦e⟧ s in (read s l, s)
//! ⟦e₁ := e₂⟧  = fun s -> let (v, s) = ⟦e₂⟧ s in let (l, s) = ⟦e₁⟧ s in ((), write s l v)
//! ⟦raise e⟧   = fun s -> let (v, s) = ⟦e⟧ s in throw v s
//! ```
//!
//! `alloc`, `read`, `write` and `throw` are ML, in the library's `store_passing.ml`. A program
//! either brings that along, or takes them as operations.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::link::{self};
use super::{
    Library, Manner, Names, arguments, binder, case, effect, function, handling, is_pure, matching,
    node, operation, pattern, refuse, split_cases, variable,
};
use crate::primitive::Intrinsic;
use crate::stack::deeper;
use crate::theory::evaluation::{Abort, Evaluated, Host, with_operands};
use crate::theory::term::{
    Binding, Block, Case, Effect, Kind, Pattern, PatternKind, Shape, Term, Value,
};
use crate::theory::types::Standard;

const COMPARISON: &str = "pass a store through the structural comparison of references or functions, since a comparison cannot read the store";
const ARRAYS: &str = "pass a store through arrays, since the store holds only references";

pub fn store(program: &Term, manner: Manner, library: &mut dyn Library) -> Evaluated<Term> {
    let Manner { raw, standalone, primitive_store, open } = manner;
    let mut store = Store { names: Names::of(program), raw, primitive_store, library };
    if open {
        return Ok(function(vec![binder("s")], store.rule(program)?));
    }
    let unit = store.unit()?;
    let body = Term::let_in(binder("s"), store.call("empty", [unit])?, store.term(program)?);
    if !standalone {
        return Ok(body);
    }
    let raise =
        link::standard("raise", Effect::Failure, store.library)?.applied_to([variable("e")]);
    let uncaught = store.handler(vec![case(binder("e"), raise)])?;
    Ok(handling(body, vec![case(with_store(binder("v")), variable("v"))], uncaught))
}

struct Store<'l> {
    names: Names,
    raw: bool,
    primitive_store: bool,
    library: &'l mut dyn Library,
}

fn with_store(value: Pattern) -> Pattern {
    pattern(PatternKind::Tuple(vec![value, binder("s")]))
}

fn pair(value: Term, store: Term) -> Term {
    node(Kind::Tuple(vec![value, store]))
}

impl Store<'_> {
    /// `⟦term⟧ s`
    fn term(&mut self, term: &Term) -> Evaluated<Term> {
        let body = deeper(|| self.rule(term))?;
        Ok(if self.raw {
            function(vec![binder("s")], body).applied_to([variable("s")])
        } else {
            body
        })
    }

    fn rule(&mut self, term: &Term) -> Evaluated<Term> {
        Ok(match term.kind() {
            Kind::Fun { .. } => pair(self.value(term)?, variable("s")),
            Kind::Let { recursive: true, bindings, body } => {
                let binding =
                    |it: &Binding| Ok(Binding { value: self.value(&it.value)?, ..it.clone() });
                let bindings = bindings.iter().map(binding).collect::<Evaluated<_>>()?;
                node(Kind::Let { recursive: true, bindings, body: self.term(body)? })
            }
            Kind::Let { bindings, body, .. } => {
                self.check_pattern(&bindings[0].pattern)?;
                let rest = self.term(body)?;
                self.bind(bindings[0].pattern.clone(), &bindings[0].value, rest)?
            }
            Kind::If(test, then, otherwise) => self.evaluate(&[test], |this, test| {
                let otherwise = otherwise.as_ref().map(|it| this.term(it)).transpose()?;
                Ok(node(Kind::If(test[0].clone(), this.term(then)?, otherwise)))
            })?,
            Kind::Try(body, cases) => {
                let cases = self.cases(cases)?;
                node(Kind::Try(self.term(body)?, self.handler(cases)?))
            }
            Kind::Match(subject, cases) => match split_cases(cases) {
                (_, exceptions) if exceptions.is_empty() => self
                    .evaluate(&[subject], |this, subject| {
                        Ok(node(Kind::Match(subject[0].clone(), this.cases(cases)?)))
                    })?,
                // An operation leaves the store as it is, so its exception need not carry one.
                (values, exceptions)
                    if effect(subject) == Some(Effect::Failure)
                        && arguments(subject).into_iter().all(is_pure)
                        && !operation(subject).is_some_and(|(_, it, _)| it.raises()) =>
                {
                    self.check(subject)?;
                    let e = self.names.fresh("e");
                    let screened =
                        matching(self.call("screened", [variable(&e)])?, self.cases(&exceptions)?);
                    handling(
                        self.value(subject)?,
                        self.cases(&values)?,
                        vec![case(binder(&e), screened)],
                    )
                }
                (values, exceptions) => {
                    let values = self
                        .cases(&values)?
                        .into_iter()
                        .map(|it| Case { pattern: with_store(it.pattern), ..it });
                    let exceptions = self.cases(&exceptions)?;
                    handling(self.term(subject)?, values.collect(), self.handler(exceptions)?)
                }
            },
            _ => self.evaluate(&arguments(term), |this, values| this.strict(term, values))?,
        })
    }

    /// A node whose operands are now these values, the last written first.
    fn strict(&mut self, term: &Term, mut values: Vec<Term>) -> Evaluated<Term> {
        self.check(term)?;
        let s = variable("s");
        let operation = operation(term).map(|(_, operation, _)| operation);
        let on_state =
            operation.filter(|it| it.effect == Effect::State).and_then(|it| it.intrinsic());
        let unit = self.unit()?;
        Ok(match (on_state, &values[..], effect(term)) {
            (_, [e], _) if operation.is_some_and(|it| it.raises()) => {
                self.call("throw", [e.clone(), s])?
            }
            (Some(Intrinsic::MakeRef), [v], _) => self.call("alloc", [s, v.clone()])?,
            (Some(Intrinsic::Field(0)), [l], _) => {
                pair(self.call("read", [s.clone(), l.clone()])?, s)
            }
            (Some(Intrinsic::SetRef), [v, l], _) => {
                pair(unit, self.call("write", [s, l.clone(), v.clone()])?)
            }
            (Some(Intrinsic::OffsetRef(by)), [l], _) => {
                let step = link::standard(
                    if by > 0 { "succ" } else { "pred" },
                    Effect::None,
                    self.library,
                )?;
                let v = step.applied_to([self.call("read", [s.clone(), l.clone()])?]);
                pair(unit, self.call("write", [s, l.clone(), v])?)
            }
            (.., Some(Effect::None | Effect::State)) => pair(with_operands(term, values), s),
            (.., Some(Effect::Failure)) => {
                let failed = case(binder("e"), self.call("failed", [variable("e"), s.clone()])?);
                handling(
                    with_operands(term, values),
                    vec![case(binder("v"), pair(variable("v"), s))],
                    vec![failed],
                )
            }
            // `f a b` is `let (g, s) = f a s in g b s`.
            (.., None) => {
                let mut callee = values.pop().expect("an application has a function");
                let mut earlier = Vec::new();
                for argument in values.drain(1..).rev() {
                    let f = self.names.fresh("f");
                    earlier.push((
                        binder(&f),
                        std::mem::replace(&mut callee, variable(&f))
                            .applied_to([argument, s.clone()]),
                    ));
                }
                let last = callee.applied_to([values.remove(0), s]);
                earlier
                    .into_iter()
                    .rev()
                    .fold(last, |rest, (f, call)| Term::let_in(with_store(f), call, rest))
            }
        })
    }

    /// `let (p, s) = ⟦term⟧ s in rest`, without the half of the pair that does not change.
    fn bind(&mut self, own: Pattern, term: &Term, rest: Term) -> Evaluated<Term> {
        let computation = self.term(term)?;
        Ok(if self.raw {
            Term::let_in(with_store(own), computation, rest)
        } else {
            sequence(own, &computation, rest)
        })
    }

    /// Evaluates the operands in order, and goes on with a pure term for each.
    fn evaluate(
        &mut self,
        operands: &[&Term],
        rest: impl FnOnce(&mut Self, Vec<Term>) -> Evaluated<Term>,
    ) -> Evaluated<Term> {
        let names: Vec<_> = operands
            .iter()
            .map(|it| (self.raw || !is_pure(it)).then(|| self.names.fresh("v")))
            .collect();
        let value = |(operand, name): (&&Term, &Option<_>)| {
            name.as_deref().map_or_else(|| self.value(operand), |name| Ok(variable(name)))
        };
        let values = operands.iter().zip(&names).map(value).collect::<Evaluated<_>>()?;
        let last = rest(self, values)?;
        operands.iter().zip(names).rev().try_fold(last, |rest, (operand, name)| match name {
            Some(name) => self.bind(binder(&name), operand, rest),
            None => Ok(rest),
        })
    }

    /// A pure term, in which only the functions change.
    fn value(&mut self, term: &Term) -> Evaluated<Term> {
        let Kind::Fun { cases, .. } = term.kind() else {
            return term.try_map_subterms(|part| deeper(|| self.value(part)));
        };
        self.check_pattern(&cases[0].pattern)?;
        Ok(function(
            vec![cases[0].pattern.clone(), binder("s")],
            deeper(|| self.rule(&cases[0].body))?,
        ))
    }

    fn cases(&mut self, cases: &[Case]) -> Evaluated<Vec<Case>> {
        let case = |it: &Case| {
            self.check_pattern(&it.pattern)?;
            let guard = it.guard.as_ref().map(|guard| self.value(guard)).transpose()?;
            Ok(Case { pattern: it.pattern.clone(), guard, body: self.term(&it.body)? })
        };
        cases.iter().map(case).collect()
    }

    /// Takes the store out of the exception, and then tries the cases.
    fn handler(&mut self, cases: Vec<Case>) -> Evaluated<Vec<Case>> {
        let [thrown, e] = ["thrown", "e"].map(|like| self.names.fresh(like));
        let caught = self.call("caught", [variable(&thrown)])?;
        Ok(vec![case(
            binder(&thrown),
            Term::let_in(with_store(binder(&e)), caught, matching(variable(&e), cases)),
        )])
    }

    fn unit(&mut self) -> Evaluated<Term> {
        link::constant(&self.library.vocabulary().unit.clone(), self.library)
    }

    fn call<const N: usize>(&mut self, name: &str, arguments: [Term; N]) -> Evaluated<Term> {
        let global = self.library.store_function(name)?;
        let callee = match self.primitive_store {
            true => link::opaque(global, N, self.library)?,
            false => node(Kind::Global(Rc::new(global))),
        };
        Ok(callee.applied_to(arguments))
    }

    /// Refuses the mutable values that are not references. The library keeps its own to itself.
    fn check(&self, term: &Term) -> Evaluated<()> {
        let is_own = self.library.module_at(term.span()).is_none();
        let Some((global, operation, _)) = operation(term) else {
            return match term.kind() {
                Kind::Array(_) if is_own => refuse(ARRAYS),
                _ if is_own && effect(term) == Some(Effect::State) => refuse(
                    "pass a store through mutable fields, since the store holds only references",
                ),
                _ => Ok(()),
            };
        };
        let mentions = |it| global.scheme.body.nodes().into_iter().any(|ty| ty.is(it));
        match operation.effect {
            Effect::Failure if mentions(Standard::Reference) && !operation.raises() => {
                refuse(COMPARISON)
            }
            Effect::Failure if is_own && mentions(Standard::Array) => refuse(ARRAYS),
            _ => Ok(()),
        }
    }

    fn check_pattern(&self, own: &Pattern) -> Evaluated<Pattern> {
        match own.kind() {
            PatternKind::Record(fields)
                if fields.iter().any(|(field, _)| {
                    field.record.shape.fields[field.index].mutable && &*field.name == "contents"
                }) =>
            {
                refuse(
                    "pass a store through a pattern on the mutable field contents, since a pattern cannot read the store",
                )
            }
            _ => own.try_map_parts(|part| self.check_pattern(part)),
        }
    }
}

/// Binds the value of a computation. Its own `let`s move outward, and its last pair is taken apart.
fn sequence(own: Pattern, computation: &Term, rest: Term) -> Term {
    match computation.kind() {
        Kind::Let { recursive, bindings, body } => node(Kind::Let {
            recursive: *recursive,
            bindings: bindings.clone(),
            body: deeper(|| sequence(own, body, rest)),
        }),
        Kind::Tuple(both) if matches!(both[1].kind(), Kind::Variable(_)) => {
            Term::let_in(own, both[0].clone(), rest)
        }
        Kind::Tuple(both) if matches!(own.kind(), PatternKind::Any) => {
            Term::let_in(binder("s"), both[1].clone(), rest)
        }
        _ => Term::let_in(with_store(own), computation.clone(), rest),
    }
}

/// The result of a store-passing program as that of the original, with references for its locations.
pub fn settle(result: Evaluated<Value>, host: &dyn Host) -> Evaluated<Value> {
    let parts = |value: &Value| {
        value.as_block().map(|block| block.fields.borrow().clone()).unwrap_or_default()
    };
    let load = |value: &Value, store: &Value| {
        Loader { host, cells: parts(store)[1].clone(), done: FxHashMap::default() }.load(value)
    };
    match result {
        Ok(both) if let [value, store] = &parts(&both)[..] => Ok(load(value, store)),
        Err(Abort::Raise(thrown)) => match (thrown.bare(), &parts(&thrown)[..]) {
            (_, [Value::Identity(it), exception, store]) if it.name.ends_with(".Thrown") => {
                Err(Abort::Raise(load(exception, store)))
            }
            (Value::Identity(it), _) if it.name.ends_with(".References_compared") => {
                refuse(COMPARISON)
            }
            _ => Err(Abort::Raise(thrown)),
        },
        other => other,
    }
}

/// Whether the block is what stands for a reference.
fn is_cell(block: &Block) -> bool {
    matches!(&block.shape, Shape::Variant(it) if it.private && &*it.name == "Cell")
}

/// Refuses a value whose hash would be that of a cell's number, and not of its contents.
pub fn check_hashable(value: &Value) -> Evaluated<()> {
    let (mut pending, mut seen) = (vec![value.clone()], FxHashSet::default());
    while let Some(value) = pending.pop() {
        match value.as_block().filter(|block| seen.insert(Rc::as_ptr(block))) {
            Some(block) if is_cell(block) => {
                return refuse(
                    "pass a store through the hashing of references, since a hash cannot read the store",
                );
            }
            Some(block) => pending.extend_from_slice(&block.fields.borrow()),
            None => {}
        }
    }
    Ok(())
}

struct Loader<'h> {
    host: &'h dyn Host,
    cells: Value,
    done: FxHashMap<*const Block, Value>,
}

impl Loader<'_> {
    fn load(&mut self, value: &Value) -> Value {
        let Some(block) = value.as_block() else { return value.clone() };
        if let Some(done) = self.done.get(&Rc::as_ptr(block)) {
            return done.clone();
        }
        let (copy, fields) = match &block.shape {
            _ if is_cell(block) => {
                let reference = Value::block(
                    Shape::Record(self.host.vocabulary().reference.clone()),
                    Vec::new(),
                );
                (
                    reference,
                    block.field(1).and_then(|n| self.find(n.as_int()?)).into_iter().collect(),
                )
            }
            _ => (value.clone(), block.fields.borrow().clone()),
        };
        self.done.insert(Rc::as_ptr(block), copy.clone());
        let fields: Vec<Value> = fields.iter().map(|field| deeper(|| self.load(field))).collect();
        copy.as_block().map(|copy| copy.fields.replace(fields));
        copy
    }

    /// As the store's own `find`.
    fn find(&self, mut number: i64) -> Option<Value> {
        let mut cells = self.cells.clone();
        while number > 1 {
            cells = cells.as_block()?.field(1 + (number & 1) as usize)?;
            number >>= 1;
        }
        cells.as_block()?.field(0)
    }
}
