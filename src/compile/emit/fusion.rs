//! Pairs of neighbouring instructions that become one.
//!
//! Going from one instruction to the next costs more than most of them do. These are the pairs that
//! ran most often in the benchmarks. Unless it returns, the fused one writes every register that the
//! two did, so nothing need be known of what is read later.

use crate::primitive::Relation;
use crate::runtime::Value;
use crate::runtime::bytecode::{Offset, Op, Reg, Sum};

/// One instruction that does the work of two.
pub fn fuse(first: Op, second: Op) -> Option<Op> {
    match second {
        Op::Return { src } => match first {
            Op::Const { dst, value } if dst == src => Some(Op::ReturnConst { value }),
            Op::Add { dst, a, b } if dst == src => Some(Op::ReturnAdd { a, b }),
            Op::AddI { dst, a, n } if dst == src => Some(Op::ReturnAddI { a, n }),
            Op::Block2 { dst, fields, tag } if dst == src => Some(Op::ReturnBlock2 { fields, tag }),
            _ => None,
        },
        Op::Field { dst, src: block, index } => {
            let next = (dst, u16::try_from(index).ok()?);
            match first {
                Op::Field { dst, src, index } if src == block && dst != src => {
                    Some(Op::Field2 { src, fields: [(dst, u16::try_from(index).ok()?), next] })
                }
                Op::Field { dst, src, index } => Some(Op::Fields {
                    loads: [(dst, src, u16::try_from(index).ok()?), (next.0, block, next.1)],
                }),
                Op::Field2 { src, fields: [a, b] } if src == block && b.0 != src => {
                    Some(Op::Field3 { src, fields: [a, b, next] })
                }
                Op::IfInt { a: src, to } if src == block => {
                    Some(Op::Unpack1 { src, fields: [next], to })
                }
                Op::IfNotTag { a: src, tag, to } if src == block => {
                    Some(Op::UnpackTag { src, fields: [next], tag, to })
                }
                Op::Unpack1 { src, fields: [a], to } if src == block && a.0 != src => {
                    Some(Op::Unpack2 { src, fields: [a, next], to })
                }
                _ => None,
            }
        }
        _ => match (first, second) {
            (Op::AddI { dst, a, n }, call) => with_sum(
                Sum { dst: dst.try_into().ok()?, a: a.try_into().ok()?, n: n.try_into().ok()? },
                call,
            ),
            (Op::Compare { dst, a, b }, test) => {
                let (relation, to) = test_against_zero(test, dst)?;
                Some(Op::IfCompared { dst, a, b, relation, to })
            }
            (Op::Const { dst, value }, Op::SetField { block, src, index })
                if src == dst && value.is_int() =>
            {
                Some(Op::SetFieldI { block, src, index: index.try_into().ok()?, value })
            }
            (Op::Const { dst, value }, Op::Move { dst: target, src }) => {
                Some(Op::ConstMove { dst, copy: (target, src), value })
            }
            (Op::Move { dst: target, src }, Op::Const { dst, value })
                if dst != target && dst != src =>
            {
                Some(Op::ConstMove { dst, copy: (target, src), value })
            }
            (Op::Move { dst, src }, Op::Move { dst: target, src: source }) => {
                Some(Op::Move2 { moves: [(dst, src), (target, source)] })
            }
            _ => None,
        },
    }
}

fn with_sum(sum: Sum, call: Op) -> Option<Op> {
    Some(match call {
        Op::Call1 { dst, base, args, to } => Op::AddCall1 { dst, base, sum, args, to },
        Op::Call2 { dst, base, args, to } => Op::AddCall2 { dst, base, sum, args, to },
        Op::Call3 { dst, base, args, to } => Op::AddCall3 { dst, base, sum, args, to },
        Op::TailCall2 { args, to } => Op::AddTailCall2 { sum, args, to },
        Op::TailCall3 { args, to } => Op::AddTailCall3 { sum, args, to },
        Op::TailCall4 { args, to } => Op::AddTailCall4 { sum, args, to },
        _ => return None,
    })
}

fn test_against_zero(test: Op, reg: Reg) -> Option<(Relation, Offset)> {
    let (relation, a, to, value) = match test {
        Op::IfLessI { a, to, value } => (Relation::LESS, a, to, value),
        Op::IfAtMostI { a, to, value } => (Relation::AT_MOST, a, to, value),
        Op::IfGreaterI { a, to, value } => (Relation::GREATER, a, to, value),
        Op::IfAtLeastI { a, to, value } => (Relation::AT_LEAST, a, to, value),
        Op::IfEqualI { a, to, value } => (Relation::EQUAL, a, to, value),
        Op::IfUnequalI { a, to, value } => (Relation::UNEQUAL, a, to, value),
        _ => return None,
    };
    (a == reg && value == Value::int(0)).then_some((relation, to))
}
