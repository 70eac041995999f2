//! The abstract machine that finds the next redex, and carries values and exceptions back.
//!
//! Its continuation is data, so the depth of a program's recursion costs none of Rust's stack, and a
//! call in tail position pushes nothing.
//!
//! Invariant: `handlers` lists exactly the frames that catch exceptions, in order. Raising cuts the
//! continuation back to the last of them without looking at the frames in between.

use super::contexts::{Frame, Purpose};
use super::rules::Rule;
use super::{Abort, Evaluated, Failure, Host};
use crate::primitive::{Intrinsic, Role};
use crate::theory::systems::{Family, Scoping, System};
use crate::theory::term::{Env, Kind, Shape, Term, Value};

/// How many arguments one application of the program's own function takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Currying {
    /// One, as in the notes.
    Strict,
    /// As many as a named function is given, up to all that it has. An anonymous function takes one.
    ByName,
    /// Those that are written after one `fun` or `let f`.
    AsWritten,
    /// All, however they are written.
    Full,
}

#[derive(Clone)]
pub enum Control {
    Evaluate(Term, Env),
    Reduce(Frame),
    Return(Value),
    Raise(Value),
}

/// The value of a term whose first operands have these values.
pub fn compute(
    term: &Term,
    values: Vec<Value>,
    env: &Env,
    host: &mut dyn Host,
) -> Evaluated<Value> {
    let mut machine = Machine::new(term, env, Scoping::Static, Currying::AsWritten, host);
    machine.control =
        machine.proceed(Frame { values, ..machine.frame(term.clone(), env, Purpose::Plain) });
    machine.run()
}

/// The term's value, unless that takes more than `fuel` transitions.
pub fn compute_within(
    term: &Term,
    env: &Env,
    scoping: Scoping,
    fuel: usize,
    host: &mut dyn Host,
) -> Option<Evaluated<Value>> {
    let currying = if scoping == Scoping::Dynamic { Currying::AsWritten } else { Currying::ByName };
    let mut machine = Machine::new(term, env, scoping, currying, host);
    let value = match machine.finish(0, fuel) {
        Ok(_) => machine.result()?,
        Err(abort) => Err(abort),
    };
    Some(match (value, term.spine()) {
        (Ok(Value::Word(word)), (function, arguments))
            if let Kind::Global(function) = function.kind() =>
        {
            Ok(host.result(function, arguments.len(), word))
        }
        (value, _) => value,
    })
}

/// A rule that has just been applied.
pub struct Fired {
    pub rule: Rule,
    /// How many frames lay around the redex.
    pub depth: usize,
}

pub struct Machine<'h> {
    pub(super) host: &'h mut dyn Host,
    pub(super) scoping: Scoping,
    pub(super) currying: Currying,
    /// Whether the program's own operands go from left to right.
    pub(super) goes_left_first: bool,
    /// Whether a call of `function …` becomes a `match`, which then takes a step of its own.
    pub(super) shows_matches: bool,
    /// Whether the last redex had an operand that can change unseen: bytes, or a value of a hidden type.
    has_opaque_operand: bool,
    pub(super) control: Control,
    /// The continuation, its innermost frame last.
    pub(super) frames: Vec<Frame>,
    /// The places in `frames` that catch exceptions.
    handlers: Vec<usize>,
    /// How many frames lay around the body of the last function that was entered.
    pub(super) call_depth: usize,
    /// The last application that was reduced.
    pub(super) application: Term,
}

impl<'h> Machine<'h> {
    pub fn new(
        term: &Term,
        env: &Env,
        scoping: Scoping,
        currying: Currying,
        host: &'h mut dyn Host,
    ) -> Machine<'h> {
        let control = match scoping {
            Scoping::Substitution => Control::Evaluate(term.substitute(env), Env::default()),
            _ => Control::Evaluate(term.clone(), env.clone()),
        };
        Machine {
            host,
            scoping,
            currying,
            goes_left_first: false,
            shows_matches: false,
            has_opaque_operand: false,
            control,
            frames: Vec::new(),
            handlers: Vec::new(),
            call_depth: 0,
            application: Term::hole(),
        }
    }

    pub(super) fn of(
        system: System,
        term: &Term,
        env: &Env,
        currying: Currying,
        host: &'h mut dyn Host,
    ) -> Machine<'h> {
        Machine {
            goes_left_first: system.goes_left_first,
            shows_matches: system.family == Family::Step,
            ..Machine::new(term, env, system.scoping, currying, host)
        }
    }

    /// Runs to the end, unwatched.
    pub fn run(mut self) -> Evaluated<Value> {
        loop {
            if let Some(result) = self.result() {
                return result;
            }
            self.advance()?;
        }
    }

    pub(super) fn result(&self) -> Option<Evaluated<Value>> {
        match &self.control {
            Control::Return(value) if self.frames.is_empty() => Some(Ok(value.clone())),
            Control::Raise(exn) if self.frames.is_empty() => Some(Err(Abort::Raise(exn.clone()))),
            _ => None,
        }
    }

    /// One transition. If it fails, the redex that is to blame stays in `control`.
    ///
    /// ```text
    ///    r  →  e               E is not empty, and has no handler
    /// ───────────── Context    ────────────────────────────────── Propagate
    /// E[r]  →  E[e]                  E[raise v]  →  raise v
    /// ```
    pub(super) fn advance(&mut self) -> Evaluated<Option<Fired>> {
        if self.host.is_interrupted() {
            return Err(Abort::Interrupted);
        }
        let (redex, exception) =
            match std::mem::replace(&mut self.control, Control::Return(Value::Word(0))) {
                Control::Evaluate(term, env) => {
                    let mut frame = Frame::new(term, env, self.currying);
                    if self.goes_left_first && !frame.env.in_library() {
                        frame.mirror();
                    }
                    self.control = self.proceed(frame);
                    return Ok(None);
                }
                Control::Return(value) => {
                    let mut frame = self.pop();
                    frame.values.push(value);
                    self.control = self.proceed(frame);
                    return Ok(None);
                }
                Control::Raise(exception) if self.frames.len() > self.guarded() => {
                    self.frames.truncate(self.guarded());
                    self.control = Control::Raise(exception);
                    return Ok(Some(Fired { rule: Rule::Propagate, depth: self.frames.len() }));
                }
                Control::Raise(exception) => (self.pop(), Some(exception)),
                Control::Reduce(redex) => (redex, None),
            };
        let depth = self.frames.len();
        self.has_opaque_operand = redex.values.iter().any(|value| match value.bare() {
            Value::Block(block) => matches!(block.shape, Shape::Hidden(..)),
            other => matches!(other, Value::String(_)),
        });
        let reduct = match &exception {
            Some(exception) => self.catch(&redex, exception),
            None if self.host.is_short_of(0) => self.fail(Failure::OutOfMemory),
            None => self.contract(&redex),
        };
        let rule;
        (rule, self.control) = match reduct {
            Ok(reduct) => reduct,
            Err(Abort::Raise(exception)) => (Rule::Fail, Control::Raise(exception)),
            Err(abort) => {
                self.control = Control::Reduce(redex);
                return Err(abort);
            }
        };
        Ok(Some(Fired { rule, depth }))
    }

    /// Runs a call of the library, which lies within `depth` frames, to its end, unless that takes
    /// more than `fuel` transitions. Says whether it got there. If the call gives a function of the
    /// library and has arguments left for it, as `printf` does, that is part of the call.
    pub(super) fn finish_library_call(&mut self, depth: usize, fuel: usize) -> Evaluated<bool> {
        let (mut inner, application) = (self.call_depth, self.application.clone());
        for _ in 0..fuel {
            match &self.control {
                Control::Return(value) if self.frames.len() == inner => {
                    if inner == depth || !value.is_from_library() {
                        // What comes out of an abstract container gets its type from the call.
                        if let (Value::Word(word), true) = (value, inner == depth)
                            && let (function, arguments) = application.spine()
                            && let Kind::Global(function) = function.kind()
                        {
                            let value = self.host.result(function, arguments.len(), *word);
                            self.control = Control::Return(value);
                        }
                        return Ok(true);
                    }
                    self.advance()?;
                    self.advance()?;
                    inner = if self.frames.len() == depth { depth } else { self.call_depth };
                }
                Control::Raise(_) if self.guarded() <= depth => {
                    self.frames.truncate(depth);
                    return Ok(true);
                }
                _ => _ = self.advance()?,
            }
        }
        Ok(false)
    }

    /// Runs until only `depth` frames are left, unless that takes more than `fuel` transitions. Says
    /// whether it got there.
    pub(super) fn finish(&mut self, depth: usize, fuel: usize) -> Evaluated<bool> {
        for _ in 0..fuel {
            match self.control {
                Control::Return(_) if self.frames.len() == depth => return Ok(true),
                Control::Raise(_) if self.guarded() <= depth => {
                    self.frames.truncate(depth);
                    return Ok(true);
                }
                _ => _ = self.advance()?,
            }
        }
        Ok(false)
    }

    /// Whether the last rule may have used a state that no figure shows, such as the clock's.
    pub(super) fn may_hide_state(&self, rule: &Rule) -> bool {
        match rule {
            Rule::Call(call) => call.into_library,
            Rule::Write | Rule::Delta if self.has_opaque_operand => true,
            Rule::Delta
                if matches!(
                    self.application.spine().0.role(),
                    Some(Role::Inline(Intrinsic::Physical(_)))
                ) =>
            {
                true
            }
            Rule::Delta => {
                !matches!(self.application.spine().0.role(), Some(Role::Inline(_) | Role::AddPair))
            }
            _ => false,
        }
    }

    /// How many frames there are up to the innermost handler, which is the last of them.
    pub(super) fn guarded(&self) -> usize {
        self.handlers.last().map_or(0, |place| place + 1)
    }

    /// Goes into the frame's next operand, or to its rule if there is none.
    pub(super) fn proceed(&mut self, mut frame: Frame) -> Control {
        let Some(operand) = frame.operands.get(frame.values.len()) else {
            if frame.is_mirrored {
                frame.mirror();
            }
            return Control::Reduce(frame);
        };
        if self.frames.len() >= self.host.deepest() {
            return Control::Raise(self.host.exception(Failure::StackOverflow));
        }
        let next = Control::Evaluate(operand.clone(), frame.env.clone());
        self.push(frame);
        next
    }

    pub(super) fn push(&mut self, frame: Frame) {
        if frame.is_handler() {
            self.handlers.push(self.frames.len());
        }
        self.frames.push(frame);
    }

    fn pop(&mut self) -> Frame {
        self.handlers.pop_if(|place| *place + 1 == self.frames.len());
        self.frames.pop().expect("a machine that has its result is not advanced")
    }

    /// The term and the environment with which evaluation goes on under new bindings. This is the
    /// one place where substitution and environments differ.
    pub(super) fn scope(&self, body: &Term, env: Env) -> (Term, Env) {
        match self.scoping {
            Scoping::Substitution => (body.substitute(&env), env.emptied()),
            Scoping::Static | Scoping::Dynamic => (body.clone(), env),
        }
    }

    pub(super) fn enter(&self, body: &Term, env: Env) -> Control {
        let (body, env) = self.scope(body, env);
        Control::Evaluate(body, env)
    }

    pub(super) fn frame(&self, term: Term, env: &Env, purpose: Purpose) -> Frame {
        Frame { purpose, ..Frame::new(term, env.clone(), self.currying) }
    }
}
