//! Whole-program transforms, which trade an effect for an extra parameter.
//!
//! | Pass | Gives a program that |
//! |---|---|
//! | [`link`] | is closed: the definitions that it uses have come along |
//! | [`normalize`] | is in a small core, with every failure written out and no name that could be captured |
//! | [`cps`] | has no `try`, and calls only in tail position |
//! | [`store`] | has no references |
//!
//! What is left of the outside world is *operations*: primitives, and the library's functions that
//! rest on the runtime and neither take nor give a function. Each is applied to all its arguments.

mod cps;
mod effects;
mod link;
mod names;
mod normalize;
mod source;
mod store;

use self::names::Names;
use self::normalize::Hiding;
pub use self::normalize::is_reference;
pub use self::source::source;
pub use self::store::check_hashable;

use super::evaluation::{Abort, Currying, Evaluated, Host, Machine, Scoping, operands};
use super::term::{
    Case, Constant, Effect, Env, Global, Kind, Meaning, Operation, Pattern, PatternKind,
    RecordType, Term, Value,
};
use crate::primitive::effects::{Effects, Raises};
use crate::stack::deeper;
use crate::syntax::Span;
use crate::typing::Path;

const LAZY: &str = "transform lazy values, since the runtime itself calls what they suspend";
const CYCLIC: &str = "transform cyclic values, since only a function may mention itself";

/// What the transforms need to know beyond what evaluation does.
pub trait Library: Host {
    /// What the name means in a new session.
    fn standard(&mut self, name: &str) -> Option<Global>;

    /// A value of the store's own ML.
    fn store_function(&mut self, name: &str) -> Evaluated<Global>;

    /// The type at which any program may declare this primitive.
    fn public_type(&self, primitive: &str) -> Option<&'static str>;

    /// What the runtime states of this primitive.
    fn effects(&self, primitive: &str) -> Effects;

    /// Whether writing to a channel is sure to raise nothing.
    fn can_always_print(&self) -> bool;

    /// Whether this type is immutable, and holds no function unless its arguments do.
    fn is_plain(&self, constructor: Path) -> bool;

    /// Whether the checker has found that the cases at this place cover every value.
    fn is_exhaustive(&self, cases: Span) -> bool;

    /// The library's module that holds this place, if one does.
    fn module_at(&self, place: Span) -> Option<&str>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transform {
    Cps,
    Store,
}

#[derive(Clone, Copy, Default)]
pub struct Manner {
    /// Follows the notes' rules to the letter, administrative redexes and all.
    pub raw: bool,
    /// Drops the final store, for a program that is not given to [`run`].
    pub standalone: bool,
    /// Takes `alloc`, `read`, `write` and their like as operations, and leaves their ML behind.
    pub primitive_store: bool,
    /// Gives `⟦e⟧` itself, which still awaits its continuations or its store. `e` may be open.
    pub open: bool,
}

/// The program in the core, after each transform in turn.
pub fn transform(
    term: &Term,
    transforms: &[Transform],
    manner: Manner,
    library: &mut dyn Library,
) -> Evaluated<Term> {
    let link = if manner.open { link::link_open } else { link::link };
    let mut program = link(term, library)?;
    if transforms.is_empty() {
        return normalize::normalize(&program, Hiding::Allowed, library);
    }
    for transform in transforms {
        let reserved: &[&str] = if *transform == Transform::Cps { &["k", "kE"] } else { &["s"] };
        let core = normalize::normalize(&program, Hiding::Avoided { reserved }, library)?;
        program = match transform {
            Transform::Cps => cps::cps(&core, manner, library)?,
            Transform::Store => {
                let with_runtime = link::link(&store::store(&core, manner, library)?, library)?;
                normalize::normalize(&with_runtime, Hiding::Avoided { reserved: &[] }, library)?
            }
        };
    }
    Ok(program)
}

/// Gives the result that the program had before these transforms.
pub fn run(program: &Term, transforms: &[Transform], host: &mut dyn Host) -> Evaluated<Value> {
    let result =
        Machine::new(program, &Env::default(), Scoping::Static, Currying::AsWritten, host).run();
    if transforms.contains(&Transform::Store) { store::settle(result, host) } else { result }
}

/// `what` goes after "cannot", and says why not.
fn refuse<T>(what: impl Into<String>) -> Evaluated<T> {
    Err(Abort::Refused(what.into()))
}

/// The operation that the term applies, and its arguments, if it is given just as many as it takes.
pub fn operation(term: &Term) -> Option<(&Global, &Operation, Vec<&Term>)> {
    let (head, arguments) = term.spine();
    match head.kind() {
        Kind::Global(global)
            if let Meaning::Operation(operation) = &global.meaning
                && operation.arity == arguments.len() =>
        {
            Some((global, operation, arguments))
        }
        _ => None,
    }
}

/// What the node itself may do once its operands are values, unless it directs control.
fn effect(term: &Term) -> Option<Effect> {
    let is_mutable = |record: &RecordType| record.shape.fields.iter().any(|field| field.mutable);
    Some(match term.kind() {
        Kind::Apply(..) => {
            let (_, operation, arguments) = operation(term)?;
            let divides = operation.stated.is_some_and(|it| it.raises == Raises::OnZero);
            match arguments.last().map(|divisor| divisor.kind()) {
                Some(Kind::Constant(Constant::Int(1..))) if divides => Effect::None,
                _ => operation.effect,
            }
        }
        Kind::Record { fields, .. } if is_mutable(&fields[0].0.record) => Effect::State,
        Kind::Field(_, field) if field.record.shape.fields[field.index].mutable => Effect::State,
        Kind::SetField(..) | Kind::Array(_) => Effect::State,
        Kind::Constant(_)
        | Kind::Variable(_)
        | Kind::Global(_)
        | Kind::Value(_)
        | Kind::Fun { .. } => Effect::None,
        Kind::Tuple(_)
        | Kind::Construct(..)
        | Kind::List(..)
        | Kind::Record { .. }
        | Kind::Field(..) => Effect::None,
        _ => return None,
    })
}

/// Whether the term has a value that does not depend on when it is evaluated.
fn is_pure(term: &Term) -> bool {
    effect(term) == Some(Effect::None) && deeper(|| operands(term).into_iter().all(is_pure))
}

/// The operands that a transform must evaluate: all but an operation's name.
pub fn arguments(term: &Term) -> Vec<&Term> {
    let mut operands = operands(term);
    if operation(term).is_some() {
        operands.pop();
    }
    operands
}

fn node(kind: Kind) -> Term {
    Term::new(kind, Span::NOWHERE)
}

fn pattern(kind: PatternKind) -> Pattern {
    Pattern::new(kind, Span::NOWHERE)
}

fn variable(name: &str) -> Term {
    node(Kind::Variable(name.into()))
}

fn binder(name: &str) -> Pattern {
    pattern(PatternKind::Variable(name.into()))
}

fn case(pattern: Pattern, body: Term) -> Case {
    Case { pattern, guard: None, body }
}

/// `fun p₁ … pₙ -> body`
fn function(parameters: Vec<Pattern>, body: Term) -> Term {
    parameters.into_iter().enumerate().rev().fold(body, |body, (index, parameter)| {
        node(Kind::Fun { cases: vec![case(parameter, body)], implicit: index > 0 })
    })
}

/// The cases for a value, and those for an exception without their `exception`.
pub fn split_cases(cases: &[Case]) -> (Vec<Case>, Vec<Case>) {
    fn sort(it: &Pattern, values: &mut Vec<Pattern>, exceptions: &mut Vec<Pattern>) {
        match it.kind() {
            PatternKind::Exception(inner) => exceptions.push(inner.clone()),
            PatternKind::Or(parts) => {
                deeper(|| parts.iter().for_each(|part| sort(part, values, exceptions)))
            }
            _ => values.push(it.clone()),
        }
    }
    let (mut for_values, mut for_exceptions) = (Vec::new(), Vec::new());
    for own in cases {
        let (mut values, mut exceptions) = (Vec::new(), Vec::new());
        sort(&own.pattern, &mut values, &mut exceptions);
        for (mut parts, cases) in [(values, &mut for_values), (exceptions, &mut for_exceptions)] {
            let joined =
                if parts.len() > 1 { Some(pattern(PatternKind::Or(parts))) } else { parts.pop() };
            cases.extend(joined.map(|pattern| Case { pattern, ..own.clone() }));
        }
    }
    (for_values, for_exceptions)
}

/// `match subject with values | exception exceptions`
fn handling(subject: Term, mut values: Vec<Case>, exceptions: Vec<Case>) -> Term {
    let raised =
        |it: Case| Case { pattern: pattern(PatternKind::Exception(it.pattern.clone())), ..it };
    values.extend(exceptions.into_iter().map(raised));
    node(Kind::Match(subject, values))
}

/// The function that has these cases, applied to the value.
fn matching(value: Term, cases: Vec<Case>) -> Term {
    match &cases[..] {
        [Case { pattern, guard: None, body }] => Term::let_in(pattern.clone(), value, body.clone()),
        _ => node(Kind::Match(value, cases)),
    }
}
