//! The primitives that read or write the store, or that change the flow of control. Every other
//! one only computes, and is left to the host's δ-function.
//!
//! The rules must do these themselves. The host works on copies, so a write there would be lost,
//! and two references to one location would come apart.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use super::contexts::Purpose;
use super::machine::{Control, Machine};
use super::matching::{character, serial};
use super::rules::{Reduct, Rule, built, gives, integer, locate};
use super::{Evaluated, Failure, wrong};
use crate::primitive::Intrinsic::{self, *};
use crate::primitive::Relation;
use crate::primitive::Role::{self, Inline};
use crate::theory::binding::substitute_all;
use crate::theory::systems::Scoping;
use crate::theory::term::{
    Block, Case, Constant, Env, PatternKind, Primitive, Shape, Suspension, Term, Value,
};

/// From this length on, OCaml refuses an array as an invalid argument, not for lack of memory.
const INVALID_LENGTH: i64 = 1 << 54;

/// No array is made longer than this.
const LONGEST_ARRAY: i64 = 1 << 27;
const BOUNDS: &str = "index out of bounds";

/// A primitive that a rule's result mentions.
fn operator(intrinsic: Intrinsic, shown: &str, arity: usize) -> Term {
    let primitive = Primitive { name: shown.into(), role: Inline(intrinsic), arity, ty: None };
    Value::Primitive(Rc::new(primitive)).named(shown.into(), None).into()
}

/// `raise v`
pub fn raising(exception: &Value) -> Term {
    operator(Raise, "raise", 1).applied_to([exception.clone().into()])
}

pub(super) fn forcing(suspension: Term) -> Term {
    operator(Force, "Lazy.force", 1).applied_to([suspension])
}

/// `+ (m, n)`
fn sum(pair: &Value) -> Evaluated<Value> {
    match pair
        .as_block()
        .filter(|block| matches!(block.shape, Shape::Tuple))
        .map(|block| block.fields.borrow().clone())
        .as_deref()
    {
        Some([m, n]) => successor(m, integer(n)?),
        _ => wrong(pair, "a pair"),
    }
}

impl Block {
    pub(super) fn settle(&self, state: Suspension, contents: Value) {
        if let Shape::Lazy(own) = &self.shape {
            own.set(state);
            self.fields.replace(vec![contents]);
        }
    }
}

impl Machine<'_> {
    /// ```text
    /// f @@ v,  v |> f   →  f v                     Pipe
    /// ref v / σ         →  ℓ / σ[ℓ ↦ v]            Alloc   for a new ℓ
    /// !ℓ / σ            →  σ(ℓ) / σ                Read
    /// ℓ := v / σ        →  () / σ[ℓ ↦ v]           Write
    /// incr ℓ / σ        →  () / σ[ℓ ↦ σ(ℓ) + 1]    Write
    /// op v₁ … vₙ        →  δ(op, v₁, …, vₙ)        Prim
    /// ```
    pub(super) fn primitive(
        &mut self,
        primitive: &Primitive,
        arguments: &[Value],
        env: &Env,
    ) -> Reduct {
        let call = |f: &Value, x: &Value| {
            let application = Term::from(f.clone()).applied_to([x.clone().into()]);
            Ok((Rule::Pipe, Control::Evaluate(application, env.clone())))
        };
        let truth = |this: &Self, it: bool| {
            gives(Rule::Delta, this.host.vocabulary().booleans[usize::from(it)].clone())
        };
        match (primitive.role, arguments) {
            (Inline(Raise), [exception]) => match serial(exception) {
                Some(_) => Ok((Rule::Raise, Control::Raise(exception.clone()))),
                None => wrong(exception, "an exception"),
            },
            (Inline(Apply), [f, x]) | (Inline(ReverseApply), [x, f]) => call(f, x),
            (Role::Fix, [functional]) => self.unroll(functional, env),
            (Role::AddPair, [pair]) => gives(Rule::Delta, sum(pair)?),
            (Inline(Ignore), _) => gives(Rule::Delta, self.unit()),
            (Inline(Physical(test)), [a, b]) => {
                truth(self, are_one(a, b) == (test == Relation::EQUAL))
            }

            (Inline(MakeRef), _) => {
                built(Shape::Record(self.host.vocabulary().reference.clone()), arguments.to_vec())
            }
            (Inline(Field(index)), [block]) => self.project(primitive, index as usize, block),
            (Inline(SetRef), [cell, value]) => self.write(cell, |_| Ok(value.clone())),
            (Inline(OffsetRef(by)), [cell]) => self.write(cell, |old| successor(old, by.into())),

            (Inline(LazyFromValue), _) => {
                built(Shape::Lazy(Suspension::Forced.into()), arguments.to_vec())
            }
            (Inline(LazyFromFunction), _) => {
                built(Shape::Lazy(Suspension::Waiting.into()), arguments.to_vec())
            }
            (Role::IsForced, [value]) => truth(self, suspension(value)?.1 == Suspension::Forced),
            (Inline(Force), [value]) => self.force(value, env),

            _ => match self.on_arrays(primitive.role, arguments)? {
                Some(reduct) => Ok(reduct),
                None => gives(Rule::Delta, self.on_bytes(primitive, arguments)?),
            },
        }
    }

    /// ```text
    /// fix (fun f -> e)  →  e[fix (fun f -> e)/f]    Fix
    /// ```
    fn unroll(&mut self, functional: &Value, caller: &Env) -> Reduct {
        if let Value::Closure(closure) = functional.bare()
            && let [Case { pattern, guard: None, body }] = closure.cases()
            && let PatternKind::Variable(_) | PatternKind::Any = pattern.kind()
        {
            let itself = match self.scoping {
                Scoping::Substitution => functional.clone().into(),
                Scoping::Static | Scoping::Dynamic => closure.function.clone(),
            };
            let again = self.application.spine().0.clone().applied_to([itself]);
            let body = substitute_all(
                body,
                pattern.variables().into_iter().map(|name| (name, again.clone())).collect(),
            );
            let env =
                if self.scoping == Scoping::Dynamic { caller.clone() } else { closure.scope() };
            return Ok((Rule::Fix, self.enter(&body, env)));
        }
        wrong(functional, "a function of a variable")
    }

    fn contents<'v>(&self, cell: &'v Value) -> Evaluated<&'v Rc<Block>> {
        match locate(cell, &self.host.vocabulary().reference.field(0)) {
            Ok((block, _)) => Ok(block),
            Err(_) => wrong(cell, "a reference"),
        }
    }

    /// `!`, `fst` or `snd`.
    fn project(&mut self, primitive: &Primitive, index: usize, value: &Value) -> Reduct {
        if index == 0 && !self.host.takes_pair(primitive) {
            return gives(Rule::Read, self.contents(value)?.fields.borrow()[0].clone());
        }
        match value.as_block() {
            Some(pair)
                if matches!(pair.shape, Shape::Tuple | Shape::Hidden(..))
                    && pair.fields.borrow().len() == 2 =>
            {
                gives(Rule::Delta, pair.fields.borrow()[index].clone())
            }
            _ => wrong(value, "a pair"),
        }
    }

    fn write(&mut self, cell: &Value, new: impl FnOnce(&Value) -> Evaluated<Value>) -> Reduct {
        let fields = &self.contents(cell)?.fields;
        let value = new(&fields.borrow()[0])?;
        fields.borrow_mut()[0] = value;
        gives(Rule::Write, self.unit())
    }

    /// ```text
    /// Lazy.force ℓ  →  v               Force   if ℓ holds forced v
    /// Lazy.force ℓ  →  raise v         Fail    if ℓ holds failed v
    /// Lazy.force ℓ  →  remember ℓ e    Force   if ℓ holds waiting e
    /// remember ℓ v  →  v               Force   and ℓ now holds forced v
    /// ```
    ///
    /// While `e` runs, ℓ holds `failed Undefined`, which is what a suspension that needs itself
    /// finds.
    fn force(&mut self, value: &Value, env: &Env) -> Reduct {
        let (block, state) = suspension(value)?;
        let contents = block.fields.borrow()[0].clone();
        match state {
            Suspension::Forced => gives(Rule::Force, contents),
            Suspension::Failed => Ok((Rule::Fail, Control::Raise(contents))),
            Suspension::Waiting => {
                block.settle(Suspension::Failed, self.host.exception(Failure::Undefined));
                let (work, env) = match contents.bare() {
                    Value::Closure(thunk)
                        if let ([case], None) = (thunk.cases(), &thunk.group)
                            && matches!(
                                (case.pattern.kind(), &case.guard),
                                (PatternKind::Any, None)
                            )
                            && !thunk.env.in_library() =>
                    {
                        self.scope(&case.body, thunk.env.clone())
                    }
                    _ => (Term::from(contents).applied_to([self.unit().into()]), env.clone()),
                };
                let term = operator(Ignore, "remember", 2)
                    .applied_to([value.clone().into(), work.clone()]);
                let mut frame = self.frame(term, &env, Purpose::Force(block.clone()));
                frame.operands = vec![work];
                Ok((Rule::Force, self.proceed(frame)))
            }
        }
    }

    /// ```text
    /// Array.make n v / σ  →  ℓ / σ[ℓ ↦ v … v]      Alloc   for a new ℓ
    /// ℓ.(i) / σ           →  σ(ℓ).(i) / σ          Read
    /// ℓ.(i) <- v / σ      →  () / σ[ℓ.(i) ↦ v]     Write
    /// ```
    ///
    /// An index out of bounds raises `Invalid_argument`, even in the unsafe variants.
    fn on_arrays(&mut self, role: Role, arguments: &[Value]) -> Evaluated<Option<(Rule, Control)>> {
        let (one, unit) = (Value::int(1), self.unit());
        let reduct = match (role, arguments) {
            (Inline(ArrayLength), [a]) => {
                gives(Rule::Delta, Value::int(array(a)?.borrow().len() as i64))
            }
            (Inline(ArrayGet), [a, index]) => {
                gives(Rule::Read, self.part(a, index, &one, BOUNDS)?.remove(0))
            }
            (Inline(ArraySet), [a, index, value]) => {
                self.overwrite(a, index, vec![value.clone()], BOUNDS)?;
                gives(Rule::Write, unit)
            }
            (Role::MakeArray, [length, value]) => match integer(length)? {
                length @ 0..=LONGEST_ARRAY => {
                    self.afford(length as usize)?;
                    built(Shape::Array, vec![value.clone(); length as usize])
                }
                ..0 | INVALID_LENGTH.. => self.fail(Failure::InvalidArgument("Array.make")),
                _ => self.fail(Failure::OutOfMemory),
            },
            (Role::SubArray, [a, start, length]) => {
                built(Shape::Array, self.part(a, start, length, "Array.sub")?)
            }
            (Role::AppendArrays, [a, b]) => {
                self.afford(array(a)?.borrow().len() + array(b)?.borrow().len())?;
                built(Shape::Array, [&array(a)?.borrow()[..], &array(b)?.borrow()].concat())
            }
            (Role::ConcatArrays, [list]) => {
                let (mut all, mut rest) = (Vec::new(), list.clone());
                while let Some((head, tail)) =
                    rest.as_block().and_then(|it| it.field(0).zip(it.field(1)))
                {
                    self.afford(all.len() + array(&head)?.borrow().len())?;
                    all.extend_from_slice(&array(&head)?.borrow());
                    rest = tail;
                }
                if !matches!(rest.bare(), Value::Tag(_) | Value::Word(_)) {
                    return super::wrong(list, "a list");
                }
                built(Shape::Array, all)
            }
            (Role::BlitArray, [source, from, target, to, length]) => {
                let part = self.part(source, from, length, "Array.blit")?;
                self.overwrite(target, to, part, "Array.blit")?;
                gives(Rule::Write, unit)
            }
            (Role::FillArray, [a, start, length, value]) => {
                let length = self.part(a, start, length, "Array.fill")?.len();
                self.overwrite(a, start, vec![value.clone(); length], "Array.fill")?;
                gives(Rule::Write, unit)
            }
            _ => return Ok(None),
        };
        reduct.map(Some)
    }

    fn afford(&mut self, elements: usize) -> Evaluated<()> {
        match self.host.is_short_of(elements * size_of::<Value>()) {
            true => self.fail(Failure::OutOfMemory),
            false => Ok(()),
        }
    }

    /// One byte is reached without copying the whole string out to δ and back.
    fn on_bytes(&mut self, primitive: &Primitive, arguments: &[Value]) -> Evaluated<Value> {
        match (primitive.role, arguments.first().map(Value::bare), arguments) {
            (Inline(StringLength), Some(Value::String(text)), _) => {
                Ok(Value::int(text.borrow().len() as i64))
            }
            (Inline(StringGet), Some(Value::String(text)), [_, index]) => {
                let at = self.range(text.borrow().len(), index, 1, BOUNDS)?.start;
                Ok(Value::Constant(Constant::Char(text.borrow()[at])))
            }
            (Inline(StringSet), Some(Value::String(text)), [_, index, byte]) => {
                let at = self.range(text.borrow().len(), index, 1, BOUNDS)?.start;
                text.borrow_mut()[at] = character(byte)?;
                Ok(self.unit())
            }
            _ => self.host.delta(primitive, arguments),
        }
    }

    fn range(
        &mut self,
        size: usize,
        start: &Value,
        length: i64,
        culprit: &'static str,
    ) -> Evaluated<Range<usize>> {
        let start = integer(start)?;
        if start < 0 || length < 0 || start + length > size as i64 {
            return self.fail(Failure::InvalidArgument(culprit));
        }
        Ok(start as usize..(start + length) as usize)
    }

    fn part(
        &mut self,
        a: &Value,
        start: &Value,
        length: &Value,
        culprit: &'static str,
    ) -> Evaluated<Vec<Value>> {
        let elements = array(a)?.borrow();
        Ok(elements[self.range(elements.len(), start, integer(length)?, culprit)?].to_vec())
    }

    fn overwrite(
        &mut self,
        a: &Value,
        start: &Value,
        new: Vec<Value>,
        culprit: &'static str,
    ) -> Evaluated<()> {
        let size = array(a)?.borrow().len();
        let range = self.range(size, start, new.len() as i64, culprit)?;
        array(a)?.borrow_mut()[range].clone_from_slice(&new);
        Ok(())
    }
}

/// Wraps around at 63 bits.
fn successor(value: &Value, step: i64) -> Evaluated<Value> {
    Ok(Value::int((integer(value)? + step) << 1 >> 1))
}

fn array(value: &Value) -> Evaluated<&RefCell<Vec<Value>>> {
    match value.as_block() {
        Some(block) if matches!(block.shape, Shape::Array | Shape::Hidden(..)) => Ok(&block.fields),
        _ => wrong(value, "an array"),
    }
}

fn suspension(value: &Value) -> Evaluated<(&Rc<Block>, Suspension)> {
    match value.as_block() {
        Some(block) if let Shape::Lazy(state) = &block.shape => Ok((block, state.get())),
        _ => wrong(value, "a lazy value"),
    }
}

/// Physical equality.
fn are_one(a: &Value, b: &Value) -> bool {
    match (a.bare(), b.bare()) {
        (Value::Identity(a), Value::Identity(b)) => a.serial == b.serial,
        (Value::Constant(Constant::Float(x)), Value::Constant(Constant::Float(y))) => {
            x.to_bits() == y.to_bits()
        }
        (Value::Closure(f), Value::Closure(g)) if f.group.is_some() && g.group.is_some() => {
            let newest = |env: &Env| env.bindings.first().map(std::ptr::from_ref);
            f.function.address() == g.function.address() && newest(&f.env) == newest(&g.env)
        }
        _ => (a.as_word(), a.address()) == (b.as_word(), b.address()),
    }
}
