//! The rules: what each construct does once its operands are values.
//!
//! `e → e'` is one step, `v` is a value, and `e[v/p]` is `e` with the variables of `p` bound to the
//! parts of `v`. A rule that touches the store is written `e / σ → e' / σ'`, with ℓ for a location.
//!
//! Invariant: no rule trusts the checker. An operand of the wrong form gives [`Wrong`], which is
//! how an ill-typed term can be run and seen to get stuck.

use std::cell::OnceCell;
use std::rc::Rc;

use super::application::labels_fit;
use super::contexts::{Frame, Purpose, special_form};
use super::machine::{Control, Currying, Machine};
use super::matching::Subject;
use super::{Abort, Evaluated, Failure, Wrong, wrong};
use crate::primitive::Intrinsic;
use crate::theory::systems::Scoping;
use crate::theory::term::{
    Binding, Block, Case, Constructor, Env, Field, Global, Kind, Meaning, Name, Named, Pattern,
    PatternKind, Shape, Suspension, Term, Value,
};
use crate::typing::tree::RecordLayout;

/// A global with more parts than this, as a cyclic one has, stays a name until it is taken apart.
const LARGEST_UNFOLDED: usize = 100;

pub enum Rule {
    // These only notice that a term is a value already, so they are no steps.
    Constant,
    Variable,
    Function,
    Data,
    Partial,
    Raise,
    Annotation,
    /// A `let rec` that defines data starts on its right-hand sides.
    Knot,
    // The others are.
    /// A name of the session gives way to its value.
    Unfold,
    Call(Call),
    Delta,
    Fix,
    Pipe,
    ShortCircuit,
    Let,
    LetRec,
    If(bool),
    Sequence,
    While,
    For,
    Assert,
    Match,
    Guard(bool),
    Field,
    Allocate,
    Read,
    Write,
    Force,
    /// A `try` whose body gave a value.
    Try,
    Catch,
    /// An exception leaves a context that has no handler for it.
    Propagate,
    /// A primitive, a match or an assertion raises an exception.
    Fail,
}

/// A function's body is entered.
pub struct Call {
    pub function: Value,
    pub arguments: Vec<Value>,
    pub into_library: bool,
    pub from_library: bool,
}

impl Rule {
    pub fn is_step(&self) -> bool {
        use Rule::*;
        !matches!(self, Constant | Variable | Function | Data | Partial | Raise | Annotation | Knot)
    }

    pub fn name(&self) -> &'static str {
        match self {
            Rule::Constant => "Const",
            Rule::Variable | Rule::Unfold => "Var",
            Rule::Function => "Fun",
            Rule::Data => "Data",
            Rule::Partial => "Partial",
            Rule::Raise => "Raise",
            Rule::Annotation => "Val",
            Rule::Call(Call { into_library: true, .. }) => "Library",
            Rule::Call(_) => "App",
            Rule::Delta => "Prim",
            Rule::Fix => "Fix",
            Rule::Pipe => "Pipe",
            Rule::ShortCircuit => "Bool",
            Rule::Let => "Let",
            Rule::LetRec | Rule::Knot => "LetRec",
            Rule::If(true) => "IfTrue",
            Rule::If(false) => "IfFalse",
            Rule::Sequence => "Seq",
            Rule::While => "While",
            Rule::For => "For",
            Rule::Assert => "Assert",
            Rule::Match => "Match",
            Rule::Guard(true) => "WhenTrue",
            Rule::Guard(false) => "WhenFalse",
            Rule::Field => "Field",
            Rule::Allocate => "Alloc",
            Rule::Read => "Read",
            Rule::Write => "Write",
            Rule::Force => "Force",
            Rule::Try => "Try",
            Rule::Catch => "Catch",
            Rule::Propagate => "Propagate",
            Rule::Fail => "Fail",
        }
    }
}

pub(super) type Reduct = Evaluated<(Rule, Control)>;

pub(super) fn gives(rule: Rule, value: Value) -> Reduct {
    Ok((rule, Control::Return(value)))
}

impl Machine<'_> {
    /// Applies the rule for a redex. The rules that have no function of their own are these:
    ///
    /// ```text
    /// x                       →  the session's value for x          Var
    /// v |> f                  →  f v                                Pipe
    /// true && e,  false || e  →  e                                  Bool
    /// false && e              →  false                              Bool
    /// true || e               →  true                               Bool
    /// if true then a else b   →  a                                  IfTrue, WhenTrue
    /// if false then a else b  →  b                                  IfFalse, WhenFalse
    /// if false then a         →  ()                                 IfFalse
    /// v; e                    →  e                                  Seq
    /// while c do e done       →  if c then (e; while c do e done)   While
    /// assert true             →  ()                                 Assert
    /// assert false            →  raise Assert_failure               Fail
    /// try v with …            →  v                                  Try
    /// [| v₁; …; vₙ |] / σ     →  ℓ / σ[ℓ ↦ v₁ … vₙ], for a new ℓ    Alloc
    /// { …; x = v; … }.x       →  v                                  Field
    /// ℓ.x / σ                 →  σ(ℓ).x / σ                         Read
    /// ℓ.x <- v / σ            →  () / σ[ℓ.x ↦ v]                    Write
    /// ```
    pub(super) fn contract(&mut self, redex: &Frame) -> Reduct {
        let Frame { term, env, values, .. } = redex;
        let written = || values.iter().rev().cloned().collect::<Vec<Value>>();
        let next = |rule, term: &Term| Ok((rule, Control::Evaluate(term.clone(), env.clone())));
        if let Purpose::Force(suspension) = &redex.purpose {
            suspension.settle(Suspension::Forced, values[0].clone());
            return gives(Rule::Force, values[0].clone());
        }
        match term.kind() {
            Kind::Constant(constant) => gives(Rule::Constant, constant.into()),
            Kind::Value(value) => gives(Rule::Constant, value.clone()),
            Kind::Variable(_) => gives(Rule::Variable, self.look_up(term, env)?),
            Kind::Global(global) if matches!(global.meaning, Meaning::Format(_)) => {
                gives(Rule::Constant, self.global(global)?)
            }
            Kind::Global(_) => Ok(unfolded(self.look_up(term, env)?)),
            Kind::Fun { .. } if self.currying == Currying::Strict => {
                gives(Rule::Function, Value::closure(term, env))
            }
            Kind::Fun { .. } => gives(Rule::Function, Value::closure(term, &unhidden(env, term))),
            Kind::Annotated(..) | Kind::Marked(_) => gives(Rule::Annotation, values[0].clone()),

            Kind::Apply(..) => match special_form(term) {
                Some((Intrinsic::ReverseApply, ..)) => next(
                    Rule::Pipe,
                    &Term::from(values[1].clone()).applied_to([values[0].clone().into()]),
                ),
                Some((connective, _, right))
                    if truth(&values[0])? == (connective == Intrinsic::And) =>
                {
                    next(Rule::ShortCircuit, right)
                }
                Some(_) => gives(Rule::ShortCircuit, values[0].clone()),
                None if !labels_fit(term, values.len() - 1, &values[values.len() - 1]) => {
                    Err(Abort::Refused(
                        "put labels in order, since no type says which they are".to_owned(),
                    ))
                }
                None => {
                    self.application = term.clone();
                    self.apply(&values[values.len() - 1], &written()[1..], env)
                }
            },

            Kind::Let { recursive: false, bindings, body } => self.rule_let(redex, bindings, body),
            Kind::Let { body, .. } if let Purpose::Knots(knots) = &redex.purpose => {
                knots.iter().zip(values).try_for_each(|(knot, value)| tie(knot, value))?;
                next(Rule::LetRec, body)
            }
            Kind::Let { bindings, body, .. } => self.rule_let_rec(bindings, body, env),

            Kind::If(_, then, otherwise) => match (truth(&values[0])?, otherwise, &redex.purpose) {
                (true, _, Purpose::Guard(_)) => next(Rule::Guard(true), then),
                (false, Some(others), Purpose::Guard(outer)) => {
                    Ok((Rule::Guard(false), Control::Evaluate(others.clone(), outer.clone())))
                }
                (true, ..) => next(Rule::If(true), then),
                (false, Some(otherwise), _) => next(Rule::If(false), otherwise),
                (false, None, _) => gives(Rule::If(false), self.unit()),
            },
            Kind::Sequence(_, rest) => next(Rule::Sequence, rest),
            Kind::While(condition, body) => {
                let again = Term::new(Kind::Sequence(body.clone(), term.clone()), term.span());
                next(Rule::While, &Term::new(Kind::If(condition.clone(), again, None), term.span()))
            }
            Kind::For { upward, body, .. } => self.rule_for(redex, *upward, body),
            Kind::Assert(_) if truth(&values[0])? => gives(Rule::Assert, self.unit()),
            Kind::Assert(_) => self.fail(Failure::Assert(term.span())),

            Kind::Match(_, cases) => {
                let value = match &values[..] {
                    [whole] => whole.clone(),
                    parts => Value::block(Shape::Tuple, parts.to_vec()),
                };
                self.choose(Rule::Match, Subject::Value(value), cases, term.span(), env)
            }
            Kind::Try(..) => gives(Rule::Try, values[0].clone()),

            Kind::Tuple(_) => built(Shape::Tuple, written()),
            Kind::Array(_) => built(Shape::Array, written()),
            Kind::Construct(constructor, _) => {
                gives(Rule::Data, self.construct(constructor, written(), env)?)
            }
            Kind::List(cons, _) => {
                let link = |tail, head: &Value| {
                    Value::block(Shape::Variant(cons.clone()), vec![head.clone(), tail])
                };
                gives(Rule::Data, values.iter().fold(self.host.vocabulary().nil.clone(), link))
            }
            Kind::Record { base, fields } => rule_record(base.is_some(), fields, values),
            Kind::Field(_, field) => {
                let (record, index) = locate(&values[0], field)?;
                let rule = if record.is_location() { Rule::Read } else { Rule::Field };
                gives(rule, record.fields.borrow()[index].clone())
            }
            Kind::SetField(_, field, _) if !field.record.shape.fields[field.index].mutable => {
                wrong(&values[1], format!("a record whose field {} is mutable", field.name))
            }
            Kind::SetField(_, field, _) => {
                let (record, index) = locate(&values[1], field)?;
                record.fields.borrow_mut()[index] = values[0].clone();
                gives(Rule::Write, self.unit())
            }
            Kind::Lazy(body) => self.rule_lazy(body, env),
        }
    }

    /// An exception has reached a frame that handles exceptions.
    ///
    /// ```text
    ///       pᵢ is the first to match v
    /// ────────────────────────────────────── Catch
    /// try raise v with pᵢ -> eᵢ  →  eᵢ[v/pᵢ]
    ///
    ///            no pᵢ matches v
    /// ───────────────────────────────────── Propagate
    /// try raise v with pᵢ -> eᵢ  →  raise v
    /// ```
    ///
    /// The `exception` cases of a `match` do the same. A suspension that was being forced remembers
    /// the exception, and passes it on.
    pub(super) fn catch(&mut self, handler: &Frame, exception: &Value) -> Reduct {
        let (span, env) = (handler.term.span(), &handler.env);
        match (handler.term.kind(), &handler.purpose) {
            (Kind::Try(_, cases), _) => {
                self.choose(Rule::Catch, Subject::Caught(exception.clone()), cases, span, env)
            }
            (Kind::Match(_, cases), _) => {
                self.choose(Rule::Catch, Subject::Raised(exception.clone()), cases, span, env)
            }
            (_, purpose) => {
                if let Purpose::Force(suspension) = purpose {
                    suspension.settle(Suspension::Failed, exception.clone());
                }
                Ok((Rule::Propagate, Control::Raise(exception.clone())))
            }
        }
    }

    pub(super) fn unit(&self) -> Value {
        self.host.vocabulary().unit.clone()
    }

    pub(super) fn fail<T>(&mut self, failure: Failure) -> Evaluated<T> {
        Err(Abort::Raise(self.host.exception(failure)))
    }

    /// The value of a name, or of a module's member.
    pub(super) fn look_up(&mut self, term: &Term, env: &Env) -> Evaluated<Value> {
        let dynamic = self.scoping == Scoping::Dynamic && !env.in_library();
        let name = match term.kind() {
            Kind::Value(value) => return Ok(value.clone()),
            Kind::Field(module, member) => {
                let module = self.look_up(module, env)?;
                return locate(&module, member)
                    .map(|(block, index)| block.fields.borrow()[index].clone());
            }
            Kind::Global(global)
                if !dynamic || global.in_library || global.name.starts_with(char::is_uppercase) =>
            {
                return self.global(global);
            }
            _ => term.name().expect("only names are looked up"),
        };
        let found = match env.get(name) {
            None if dynamic => self.host.latest(name)?,
            found => found.cloned(),
        };
        found.ok_or_else(|| Abort::Wrong(Wrong::Unbound(name.clone())))
    }

    fn global(&mut self, global: &Global) -> Evaluated<Value> {
        if let Some(known) = global.value.get() {
            return Ok(known.clone());
        }
        let value = match &global.meaning {
            Meaning::Format(text) => text.into(),
            _ => self.host.global(global)?,
        };
        // An environment says that a name of the session stands for one of the library.
        let is_alias = !global.in_library
            && self.scoping != Scoping::Substitution
            && matches!(value, Value::Named(_))
            && (value.is_from_library() || matches!(value.bare(), Value::Primitive(_)));
        let value = if is_alias {
            value
        } else {
            value.named(global.name.clone(), Some(global.scheme.clone()))
        };
        Ok(global.value.get_or_init(|| value).clone())
    }

    /// ```text
    ///        p matches v                         p does not match v
    /// ───────────────────────── Let    ────────────────────────────────────── Fail
    /// let p = v in e  →  e[v/p]        let p = v in e  →  raise Match_failure
    /// ```
    fn rule_let(&mut self, redex: &Frame, bindings: &[Binding], body: &Term) -> Reduct {
        let mut bound = Vec::new();
        for (Binding { pattern, value: term, .. }, value) in bindings.iter().zip(&redex.values) {
            let named;
            let value = match (pattern.kind(), term.unannotated().kind(), self.currying) {
                (PatternKind::Variable(name), Kind::Fun { .. }, Currying::Full) => {
                    named = value.clone().named(name.clone(), None);
                    &named
                }
                _ => value,
            };
            if let Some(waiting) = self.bind(pattern, value, &redex.env, &mut bound)? {
                return Ok(self.force_first(waiting, redex.plug(None), &redex.env));
            }
        }
        Ok((Rule::Let, self.enter(body, redex.env.with(bound))))
    }

    /// ```text
    /// v is the closure of fun p -> e₁, in which f is v
    /// ──────────────────────────────────────────────── LetRec
    ///    let rec f = fun p -> e₁ in e₂  →  e₂[v/f]
    /// ```
    ///
    /// Functions remember their group. Any other value is built with its name in it, and the name
    /// then gets that value: this ties the knot.
    fn rule_let_rec(&mut self, bindings: &[Binding], body: &Term, env: &Env) -> Reduct {
        if bindings.iter().all(|it| matches!(it.value.unannotated().kind(), Kind::Fun { .. })) {
            return Ok((Rule::LetRec, self.enter(body, env.with_group(&bindings.into()))));
        }
        let knot = |binding: &Binding| {
            let name = binding.pattern.variables().pop().unwrap_or_else(|| "_".into());
            Rc::new(Named { name, scheme: None, value: OnceCell::new() })
        };
        let knots: Vec<_> = bindings.iter().map(knot).collect();
        let inner = env.with(knots.iter().map(|it| (it.name.clone(), Value::Named(it.clone()))));
        let operands: Vec<_> =
            bindings.iter().map(|it| self.scope(&it.value, inner.clone()).0).collect();
        let scoped =
            |(it, value): (&Binding, &Term)| Binding { value: value.clone(), ..it.clone() };
        let bindings = bindings.iter().zip(&operands).map(scoped).collect();
        let (span, (body, inner)) = (body.span(), self.scope(body, inner));
        let term = Term::new(Kind::Let { recursive: true, bindings, body }, span);
        let frame = Frame { operands, ..self.frame(term, &inner, Purpose::Knots(knots)) };
        Ok((Rule::Knot, self.proceed(frame)))
    }

    /// ```text
    ///                               m ≤ n
    /// ───────────────────────────────────────────────────────────────── For
    /// for i = m to n do e done  →  e[m/i]; for i = m + 1 to n do e done
    ///
    ///              m > n
    /// ─────────────────────────────── For
    /// for i = m to n do e done  →  ()
    /// ```
    ///
    /// `downto` is the mirror image.
    fn rule_for(
        &mut self,
        Frame { term, env, values, .. }: &Frame,
        upward: bool,
        body: &Case,
    ) -> Reduct {
        let (from, to) = (integer(&values[0])?, integer(&values[1])?);
        if if upward { from > to } else { from < to } {
            return gives(Rule::For, self.unit());
        }
        let counter = body.pattern.variables().into_iter().map(|name| (name, Value::int(from)));
        let (first, inner) = self.scope(&body.body, env.with(counter));
        let from = Value::int(if upward { from + 1 } else { from - 1 }).into();
        let rest = Kind::For { from, to: values[1].clone().into(), upward, body: body.clone() };
        let sequence = Kind::Sequence(first.clone(), Term::new(rest, term.span()));
        self.push(self.frame(Term::new(sequence, term.span()), env, Purpose::Plain));
        Ok((Rule::For, Control::Evaluate(first, inner)))
    }

    fn construct(
        &mut self,
        constructor: &Rc<Constructor>,
        mut arguments: Vec<Value>,
        env: &Env,
    ) -> Evaluated<Value> {
        if let Some(identity) = &constructor.identity {
            arguments.insert(0, self.look_up(identity, env)?.bare().clone());
        }
        Ok(match constructor.arity {
            0 => arguments.pop().unwrap_or_else(|| Value::Tag(constructor.clone())),
            _ => Value::block(Shape::Variant(constructor.clone()), arguments),
        })
    }

    /// ```text
    ///              ℓ is new                                     ℓ is new
    /// ─────────────────────────────────── Alloc    ────────────────────────────────── Alloc
    /// lazy e / σ  →  ℓ / σ[ℓ ↦ waiting e]          lazy v / σ  →  ℓ / σ[ℓ ↦ forced v]
    /// ```
    ///
    /// As in OCaml, what is plainly a value is not suspended: a constant, a name or a function.
    fn rule_lazy(&mut self, body: &Term, env: &Env) -> Reduct {
        let (state, contents) = match body.kind() {
            Kind::Constant(constant) => (Suspension::Forced, constant.into()),
            Kind::Variable(_) | Kind::Global(_) | Kind::Value(_) => {
                (Suspension::Forced, self.look_up(body, env)?)
            }
            Kind::Fun { .. } => (Suspension::Forced, Value::closure(body, env)),
            Kind::Construct(it, none) if none.is_empty() => {
                (Suspension::Forced, self.construct(it, Vec::new(), env)?)
            }
            _ => (Suspension::Waiting, Value::closure(&body.suspended(), env)),
        };
        built(Shape::Lazy(state.into()), vec![contents])
    }
}

impl Term {
    /// `fun _ -> self`
    pub fn suspended(&self) -> Term {
        Term::fun(Pattern::new(PatternKind::Any, self.span()), self.clone())
    }
}

fn tie(knot: &Rc<Named>, value: &Value) -> Evaluated<()> {
    if value.address() == Some(Rc::as_ptr(knot).cast()) {
        return wrong(value, "defined before it is used");
    }
    knot.value.get_or_init(|| value.clone());
    Ok(())
}

/// The environment without its newest bindings, as far as the function's parameters hide them. In
/// continuation-passing style, each turn of a loop would otherwise keep the turn before alive.
fn unhidden(env: &Env, function: &Term) -> Env {
    let hides = |name: &Name| {
        let mut term = function;
        while let Kind::Fun { cases, .. } = term.kind()
            && let [Case { pattern, guard: None, body }] = &cases[..]
        {
            if matches!(pattern.kind(), PatternKind::Variable(own) if own == name) {
                return true;
            }
            term = body;
        }
        false
    };
    let mut env = env.clone();
    while env.bindings.first().is_some_and(|(name, _)| hides(name)) {
        env.bindings.drop_first_mut();
    }
    env
}

/// Functions, locations and large values stay names.
fn unfolded(global: Value) -> (Rule, Control) {
    let (mut pending, mut room) = (vec![global.clone()], LARGEST_UNFOLDED);
    while room > 0
        && let Some(part) = pending.pop()
    {
        room -= 1;
        if let Some(block) = part.as_block().filter(|block| !block.is_location()) {
            pending.extend(block.fields.borrow().iter().take(LARGEST_UNFOLDED).cloned());
        }
    }
    let is_opaque =
        |block: &Rc<Block>| block.is_location() || matches!(block.shape, Shape::Hidden(..));
    let stays = !pending.is_empty()
        || !matches!(global, Value::Named(_))
        || global.is_function()
        || global.as_block().is_some_and(is_opaque)
        || matches!(global.bare(), Value::Word(_));
    if stays {
        (Rule::Variable, Control::Return(global))
    } else {
        (Rule::Unfold, Control::Return(global.bare().clone()))
    }
}

/// Making a mutable block is a step, since it gives a new location.
pub(super) fn built(shape: Shape, fields: Vec<Value>) -> Reduct {
    let value = Value::block(shape, fields);
    let is_location = value.as_block().is_some_and(|block| block.is_location());
    gives(if is_location { Rule::Allocate } else { Rule::Data }, value)
}

/// ```text
/// { { x = v; y = w } with x = v' }  →  { x = v'; y = w }             Field
/// { x = v; y = w } / σ              →  ℓ / σ[ℓ ↦ { x = v; y = w }]   Alloc, if a field is mutable
/// ```
fn rule_record(has_base: bool, fields: &[(Field, Term)], values: &[Value]) -> Reduct {
    let record = &fields[0].0.record;
    let mut given = values[usize::from(has_base)..].iter().rev();
    let mut contents = Vec::new();
    for index in 0..record.shape.fields.len() {
        if fields.iter().any(|(field, _)| field.index == index) {
            contents.extend(given.next().cloned());
        } else {
            let (base, index) = locate(&values[0], &record.field(index))?;
            contents.extend(base.field(index));
        }
    }
    let (rule, control) = built(Shape::Record(record.clone()), contents)?;
    Ok((if has_base && !rule.is_step() { Rule::Field } else { rule }, control))
}

/// The block that has this field, and its place there.
pub(super) fn locate<'v>(value: &'v Value, field: &Field) -> Evaluated<(&'v Rc<Block>, usize)> {
    let (shape, index) = (&field.record.shape, field.index);
    let name = &shape.fields[index].name;
    let place = value.as_block().and_then(|block| {
        let index = match &block.shape {
            Shape::Record(own)
                if own.shape.fields.get(index).is_some_and(|it| it.name == *name) =>
            {
                index
            }
            // Without the checker, a field that two types share may have been taken for the other's.
            Shape::Record(own) => own.shape.fields.iter().position(|it| it.name == *name)?,
            Shape::Tuple if name.is_empty() => index,
            Shape::Hidden(..) => index + usize::from(shape.layout == RecordLayout::AfterIdentity),
            _ => return None,
        };
        (index < block.fields.borrow().len()).then_some((block, index))
    });
    place.map_or_else(|| wrong(value, format!("a record with the field {}", field.name)), Ok)
}

fn truth(value: &Value) -> Evaluated<bool> {
    value.as_bool().map_or_else(|| wrong(value, "a boolean"), Ok)
}

pub(super) fn integer(value: &Value) -> Evaluated<i64> {
    value.as_int().map_or_else(|| wrong(value, "an integer"), Ok)
}
