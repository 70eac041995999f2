//! Running the code, one match arm for each instruction.
//!
//! A call saves its return address and environment on the dump, and `RETURN` takes them back; a
//! tail call saves nothing. Operations on data borrow the rules of
//! [`evaluation`](crate::theory::evaluation).
//!
//! Invariant: a handler records the heights of the stack and the dump, and raising cuts both back
//! to them. Otherwise the code after a `try` would find the operands and calls that were abandoned.

use std::rc::Rc;

use super::{Address, Instruction};
use crate::theory::evaluation::{Abort, Evaluated, Failure, Host, bindings, compute};
use crate::theory::term::{Code, Env, Name, Value};

/// How many references a program may make. None is ever freed.
const MEMORY_CELLS: usize = 4_000_000;

pub struct Secd<'m> {
    host: &'m mut dyn Host,
    code: &'m [Instruction],
    pub pc: Address,
    pub stack: Vec<Value>,
    pub env: Env,
    /// For each call, where it returns to and in which environment.
    pub dump: Vec<(Address, Env)>,
    pub handlers: Vec<Handler>,
    cells_used: usize,
}

/// What `SETJMP` saves and `LONGJMP` restores.
pub struct Handler {
    pub address: Address,
    pub env: Env,
    pub stack: usize,
    dump: usize,
}

pub fn run(code: &[Instruction], host: &mut dyn Host) -> Evaluated<Value> {
    let mut machine = Secd::new(code, host);
    while machine.pc < code.len() {
        machine.step()?;
    }
    Ok(machine.pop())
}

impl<'m> Secd<'m> {
    pub fn new(code: &'m [Instruction], host: &'m mut dyn Host) -> Secd<'m> {
        let (pc, stack, env, dump, handlers, cells_used) = Default::default();
        Secd { host, code, pc, stack, env, dump, handlers, cells_used }
    }

    pub fn pop(&mut self) -> Value {
        self.stack.pop().expect("compiled code pops only what it has pushed")
    }

    /// An exception, whether of `LONGJMP` or of a primitive, goes to the latest handler.
    pub fn step(&mut self) -> Evaluated<()> {
        if self.host.is_interrupted() {
            return Err(Abort::Interrupted);
        }
        self.pc += 1;
        match self.execute(&self.code[self.pc - 1]) {
            Err(Abort::Raise(exception)) if let Some(handler) = self.handlers.pop() => {
                self.stack.truncate(handler.stack);
                self.dump.truncate(handler.dump);
                (self.pc, self.env) = (handler.address, handler.env);
                self.stack.push(exception);
                Ok(())
            }
            outcome => outcome,
        }
    }

    fn execute(&mut self, instruction: &Instruction) -> Evaluated<()> {
        match instruction {
            Instruction::Const(term) => {
                self.stack.push(compute(term, Vec::new(), &self.env, self.host)?)
            }
            Instruction::Access(name) => {
                self.stack.push(self.env.get(name).expect("the program is closed").clone())
            }
            Instruction::Compute { term, operands, .. } => {
                let operands = self.stack.split_off(self.stack.len() - operands);
                self.stack.push(compute(term, operands, &self.env, self.host)?);
            }
            Instruction::Alloc(_) if self.cells_used == MEMORY_CELLS => {
                return Err(Abort::Raise(self.host.exception(Failure::OutOfMemory)));
            }
            Instruction::Alloc(term) => {
                let contents = vec![self.pop()];
                self.cells_used += 1;
                self.stack.push(compute(term, contents, &self.env, self.host)?);
            }
            Instruction::Destruct => {
                let tuple = self.pop();
                self.stack.extend(
                    tuple.as_block().iter().flat_map(|it| it.fields.borrow().clone()).rev(),
                );
            }
            Instruction::Pop => _ = self.pop(),
            Instruction::Let(name) => {
                let value = self.pop();
                self.env.bindings.push_front_mut((name.clone(), value));
            }
            Instruction::Rec(names) => {
                let closures = self.stack.split_off(self.stack.len() - names.len());
                let member = |(name, closure): (&Name, &Value)| {
                    Ok((name.clone(), as_code(closure)?.address))
                };
                let group = names.iter().zip(&closures).map(member).collect::<Evaluated<_>>()?;
                self.env = with_group(&self.env, &group);
            }
            Instruction::EndLet => _ = self.env.bindings.drop_first_mut(),
            Instruction::Jump(to) => self.pc = *to,
            Instruction::JumpIf(to) => {
                if self.pop().as_bool() == Some(true) {
                    self.pc = *to;
                }
            }
            Instruction::Closure(end) => {
                self.stack.push(Value::Code(Rc::new(Code {
                    address: self.pc,
                    env: self.env.clone(),
                    group: Rc::default(),
                })));
                self.pc = *end;
            }
            Instruction::Apply if self.dump.len() >= 2 * self.host.deepest() => {
                return Err(Abort::Raise(self.host.exception(Failure::StackOverflow)));
            }
            Instruction::Apply | Instruction::TailApply if self.host.is_short_of(0) => {
                return Err(Abort::Raise(self.host.exception(Failure::OutOfMemory)));
            }
            Instruction::Apply | Instruction::TailApply => {
                if matches!(instruction, Instruction::Apply) {
                    self.dump.push((self.pc, self.env.clone()));
                }
                let function = self.pop();
                let Code { address, env, group } = as_code(&function)?;
                (self.pc, self.env) = (*address, with_group(env, group));
            }
            Instruction::Return => {
                (self.pc, self.env) = self.dump.pop().expect("a function was called")
            }
            Instruction::Match(pattern, otherwise) => {
                match bindings(pattern, &self.stack[self.stack.len() - 1], &self.env, self.host)? {
                    Some(bound) => self.env = self.env.with(bound),
                    None => self.pc = *otherwise,
                }
            }
            Instruction::SetJmp(address) => {
                self.handlers.push(Handler {
                    address: *address,
                    env: self.env.clone(),
                    stack: self.stack.len(),
                    dump: self.dump.len(),
                });
            }
            Instruction::UnsetJmp => _ = self.handlers.pop(),
            Instruction::LongJmp => return Err(Abort::Raise(self.pop())),
        }
        Ok(())
    }
}

/// Only an operation could give a function that was not compiled.
fn as_code(function: &Value) -> Evaluated<&Code> {
    match function.bare() {
        Value::Code(code) => Ok(code),
        _ => Err(Abort::Refused(
            "run a function that the library has made, since it has no SECD code".to_owned(),
        )),
    }
}

/// The environment, and in it the functions of a `REC` that was executed there.
pub fn with_group(env: &Env, group: &Rc<[(Name, Address)]>) -> Env {
    let closure = |address: &Address| {
        Value::Code(Rc::new(Code { address: *address, env: env.clone(), group: group.clone() }))
    };
    env.with(group.iter().map(|(name, address)| (name.clone(), closure(address))))
}
