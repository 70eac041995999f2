//! Bytecode as text: each function's instructions, numbered, and spelt as in `runtime/bytecode.rs`.
//!
//! An operand that the machine holds as an address or a distance is replaced by what it leads to.

use super::{constant, primitive_name, title};
use crate::compile::emit::Note;
use crate::runtime::bytecode::Op;
use crate::runtime::primitives::{BINARY, UNARY};
use crate::runtime::{Code, FunctionId, Machine};

pub fn listing(functions: &[FunctionId], machine: &Machine) -> String {
    let function = |id: &FunctionId| {
        let (entry, ops) = machine.code.instructions(*id);
        let line = |(position, op): (usize, &Op)| {
            format!("{position:4}  {}\n", instruction(*op, entry, position, machine))
        };
        let lines: String = ops.iter().enumerate().map(line).collect();
        format!("{}:\n{lines}", name(*id, &machine.code))
    };
    functions.iter().map(function).collect::<Vec<String>>().join("\n")
}

fn name(id: FunctionId, code: &Code) -> String {
    let note = code.note::<Note>(id);
    let function = note.as_ref().and_then(|note| note.function.as_ref());
    function.map_or("(program)", |function| title(&function.source)).into()
}

fn instruction(mut op: Op, entry: usize, position: usize, machine: &Machine) -> String {
    let text = format!("{op:?}");
    let code_at = |index: usize| match machine.code.locate(index) {
        Some((id, _)) => name(id, &machine.code),
        None => "(partial application)".into(),
    };
    let (mut jump, mut call) = (op, op);
    let jump = jump.jump_mut().map(|to| {
        (format!("to: {to}"), format!("to: {}", position.wrapping_add_signed(*to as isize)))
    });
    let call = call.callee_mut().map(|to| {
        let callee = code_at((entry + position).wrapping_add_signed(*to as isize));
        (format!("to: {to}"), format!("to: {callee}"))
    });
    let closure = (op.entry_mut())
        .map(|entry| (format!("entry: {entry}"), format!("entry: {}", code_at(*entry as usize))));
    let operands = [jump, call, closure, embedded(op, machine)];
    operands.into_iter().flatten().fold(text, |text, (raw, plain)| text.replacen(&raw, &plain, 1))
}

/// The value or the Rust function that an instruction holds: as `Debug` writes it, and for a reader.
fn embedded(op: Op, machine: &Machine) -> Option<(String, String)> {
    use Op::*;
    use std::ptr::fn_addr_eq;
    Some(match op {
        Const { value, .. }
        | ConstMove { value, .. }
        | ConstField { block: value, .. }
        | SetFieldI { value, .. }
        | AndI { mask: value, .. }
        | IfLessI { value, .. }
        | IfAtMostI { value, .. }
        | IfGreaterI { value, .. }
        | IfAtLeastI { value, .. }
        | IfEqualI { value, .. }
        | IfUnequalI { value, .. }
        | ReturnConst { value } => (format!("{value:?}"), constant(value, machine)),
        Primitive { function, .. } | PrimitiveOn { function, .. } => {
            (format!("{function:?}"), primitive_name(function).into())
        }
        FCall1 { function, .. } => {
            let (name, _) = UNARY.iter().find(|(_, known)| fn_addr_eq(*known, function))?;
            (format!("{function:?}"), name.to_string())
        }
        FCall2 { function, .. } => {
            let (name, _) = BINARY.iter().find(|(_, known)| fn_addr_eq(*known, function))?;
            (format!("{function:?}"), name.to_string())
        }
        _ => return None,
    })
}
