//! From the core to instructions. The code of a term pushes its value, and leaves the environment
//! as it found it.

use super::{Address, Instruction, code};
use crate::primitive::{IntOperator, Intrinsic, Relation};
use crate::stack::deeper;
use crate::theory::figure::Text;
use crate::theory::term::{Case, Effect, Kind, Pattern, PatternKind, Term};
use crate::theory::transform::{arguments, operation, split_cases};

pub fn compile(program: &Term) -> Vec<Instruction> {
    let mut compiler = Compiler { code: Vec::new() };
    compiler.term(program, false);
    compiler.code
}

struct Compiler {
    code: Vec<Instruction>,
}

/// A jump whose target is not known yet.
const LATER: Address = Address::MAX;

impl Compiler {
    fn emit(&mut self, instruction: Instruction) -> Address {
        self.code.push(instruction);
        self.code.len() - 1
    }

    /// Makes the jump at this address go to the next instruction that is emitted.
    fn land(&mut self, jump: Address) {
        use Instruction::*;
        let here = self.code.len();
        if let Jump(to) | JumpIf(to) | Closure(to) | Match(_, to) | SetJmp(to) =
            &mut self.code[jump]
        {
            *to = here;
        }
    }

    /// `is_tail` says that only `ENDLET`s and jumps lie between the term and a `RETURN`.
    fn term(&mut self, term: &Term, is_tail: bool) {
        deeper(|| match term.kind() {
            Kind::Variable(name) => _ = self.emit(Instruction::Access(name.clone())),
            Kind::Fun { cases, .. } => {
                let closure = self.emit(Instruction::Closure(LATER));
                self.scoped(&cases[0].pattern, &cases[0].body, true);
                self.emit(Instruction::Return);
                self.land(closure);
            }
            Kind::Let { recursive: false, bindings, body } => {
                self.term(&bindings[0].value, false);
                self.scoped(&bindings[0].pattern, body, is_tail);
            }
            Kind::Let { bindings, body, .. } => {
                bindings.iter().for_each(|binding| self.term(&binding.value, false));
                self.emit(Instruction::Rec(
                    bindings.iter().flat_map(|it| it.pattern.variables()).collect(),
                ));
                self.term(body, is_tail);
                self.end_lets(bindings.len());
            }
            Kind::If(test, then, otherwise) => {
                self.term(test, false);
                let to_then = self.emit(Instruction::JumpIf(LATER));
                otherwise.iter().for_each(|otherwise| self.term(otherwise, is_tail));
                let to_end = self.emit(Instruction::Jump(LATER));
                self.land(to_then);
                self.term(then, is_tail);
                self.land(to_end);
            }
            Kind::Try(body, cases) => self.guarded(body, &[], cases, is_tail),
            Kind::Match(subject, cases) => match split_cases(cases) {
                (values, exceptions) if !exceptions.is_empty() => {
                    self.guarded(subject, &values, &exceptions, is_tail)
                }
                _ => {
                    self.term(subject, false);
                    self.cases(cases, is_tail);
                }
            },
            _ => self.strict(term, is_tail),
        })
    }

    /// Pushes the operands in OCaml's order, and then does what the node does.
    fn strict(&mut self, term: &Term, is_tail: bool) {
        let operands = arguments(term);
        operands.iter().for_each(|operand| self.term(operand, false));
        if let Some(instruction) = instruction_for(term, operands.len()) {
            self.emit(instruction);
        } else {
            self.code.extend((2..operands.len()).map(|_| Instruction::Apply));
            self.emit(if is_tail { Instruction::TailApply } else { Instruction::Apply });
        }
    }

    /// Evaluates the body with the top of the stack bound to a pattern that cannot fail.
    fn scoped(&mut self, pattern: &Pattern, body: &Term, is_tail: bool) {
        self.bind(pattern);
        self.term(body, is_tail);
        self.end_lets(pattern.variables().len());
    }

    fn bind(&mut self, pattern: &Pattern) {
        match pattern.kind() {
            PatternKind::Variable(name) => _ = self.emit(Instruction::Let(name.clone())),
            PatternKind::Tuple(parts) => {
                self.emit(Instruction::Destruct);
                parts.iter().for_each(|part| deeper(|| self.bind(part)));
            }
            _ => {
                if !pattern.variables().is_empty() {
                    self.emit(Instruction::Match(pattern.clone(), self.code.len() + 1));
                }
                self.emit(Instruction::Pop);
            }
        }
    }

    fn end_lets(&mut self, count: usize) {
        self.code.extend((0..count).map(|_| Instruction::EndLet));
    }

    /// The value stays on the stack until a case takes it. The last case takes whatever is left.
    fn cases(&mut self, cases: &[Case], is_tail: bool) {
        let Some((last, others)) = cases.split_last() else { return };
        let mut to_end = Vec::new();
        for Case { pattern, guard, body } in others {
            let mut to_next = vec![self.emit(Instruction::Match(pattern.clone(), LATER))];
            if let Some(guard) = guard {
                self.term(guard, false);
                let to_body = self.emit(Instruction::JumpIf(LATER));
                self.end_lets(pattern.variables().len());
                to_next.push(self.emit(Instruction::Jump(LATER)));
                self.land(to_body);
            }
            self.emit(Instruction::Pop);
            self.term(body, is_tail);
            self.end_lets(pattern.variables().len());
            to_end.push(self.emit(Instruction::Jump(LATER)));
            to_next.into_iter().for_each(|jump| self.land(jump));
        }
        self.scoped(&last.pattern, &last.body, is_tail);
        to_end.into_iter().for_each(|jump| self.land(jump));
    }

    fn guarded(&mut self, body: &Term, values: &[Case], exceptions: &[Case], is_tail: bool) {
        let to_handler = self.emit(Instruction::SetJmp(LATER));
        self.term(body, false);
        self.emit(Instruction::UnsetJmp);
        self.cases(values, is_tail);
        let to_end = self.emit(Instruction::Jump(LATER));
        self.land(to_handler);
        self.cases(exceptions, is_tail);
        self.land(to_end);
    }
}

/// The one instruction that does what the node does, unless that is to call a function.
fn instruction_for(term: &Term, operands: usize) -> Option<Instruction> {
    let (mnemonic, detail) = match (term.kind(), operation(term)) {
        _ if operands == 0 => return Some(Instruction::Const(term.clone())),
        (_, Some((_, operation, _))) if operation.raises() => return Some(Instruction::LongJmp),
        (_, Some((global, operation, _))) => match (operation.intrinsic(), operation.effect) {
            (Some(Intrinsic::MakeRef), _) => return Some(Instruction::Alloc(term.clone())),
            (Some(Intrinsic::Field(0)), Effect::State) => ("READ", Text::default()),
            (None, _) if &*global.name == "prInt" => ("PRINT", Text::default()),
            (Some(primitive), _) if let Some(mnemonic) = mnemonic(primitive) => {
                (mnemonic, Text::default())
            }
            _ => ("PRIM", code(&global.name)),
        },
        (Kind::Tuple(parts), _) if parts.len() == 2 => ("PAIR", Text::default()),
        (Kind::Tuple(parts), _) => ("TUPLE", code(parts.len())),
        (Kind::List(_, parts), _) => ("LIST", code(parts.len())),
        (Kind::Array(parts), _) => ("ARRAY", code(parts.len())),
        (Kind::Construct(constructor, _), _) => ("CONSTR", code(&constructor.name)),
        (Kind::Record { base, fields }, _) => (
            if base.is_some() { "UPDATE" } else { "RECORD" },
            Text::list(fields.iter().map(|(field, _)| code(&field.name))),
        ),
        (Kind::Field(_, field), _) => ("FIELD", code(&field.name)),
        (Kind::SetField(_, field, _), _) => ("SETFIELD", code(&field.name)),
        _ => return None,
    };
    Some(Instruction::Compute { mnemonic, detail, term: term.clone(), operands })
}

fn mnemonic(primitive: Intrinsic) -> Option<&'static str> {
    use Intrinsic::{Int, Negate, Not, SetRef, Structural};
    Some(match primitive {
        Int(IntOperator::Add) => "ADD",
        Int(IntOperator::Subtract) => "SUB",
        Int(IntOperator::Multiply) => "MUL",
        Int(IntOperator::Divide) => "DIV",
        Int(IntOperator::Modulo) => "MOD",
        Negate => "NEG",
        Not => "NOT",
        Structural(Relation::EQUAL) => "EQ",
        Structural(Relation::UNEQUAL) => "NEQ",
        Structural(Relation::LESS) => "LT",
        Structural(Relation::AT_MOST) => "LE",
        Structural(Relation::GREATER) => "GT",
        Structural(Relation::AT_LEAST) => "GE",
        SetRef => "WRITE",
        _ => return None,
    })
}
