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
use crate::theory::term::{Env, Kind, Term, Value};

/// How a variable gets its value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scoping {
    /// It is looked up in the environment that the function was made in.
    Static,
    /// It is looked up in the environment that the function is called in.
    Dynamic,
    /// It is replaced as soon as it is bound.
    Substitution,
}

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
            control,
            frames: Vec::new(),
            handlers: Vec::new(),
            call_depth: 0,
            application: Term::hole(),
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
                    self.control = self.proceed(Frame::new(term, env, self.currying));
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

    /// How many frames there are up to the innermost handler, which is the last of them.
    pub(super) fn guarded(&self) -> usize {
        self.handlers.last().map_or(0, |place| place + 1)
    }

    /// Goes into the frame's next operand, or to its rule if there is none.
    pub(super) fn proceed(&mut self, frame: Frame) -> Control {
        let Some(operand) = frame.operands.get(frame.values.len()) else {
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
