//! The outermost test that a pattern makes, and what a column of such tests leaves out.
//!
//! The head of `x :: _` is `::`, and its parts are `x` and `_`. The [search](super::search) knows a
//! pattern only as a head with parts, a wildcard or a choice, so tuples, records, arrays and
//! constants need no algorithm of their own.
//!
//! Invariant: the search asks only about heads that each row accepts wholly or not at all.
//! Character ranges can overlap in part, so they are first cut into [pieces](Head::pieces).

use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::typing::tree::{Constant, Constructor, Pattern, PatternKind, RecordShape};

#[derive(Clone, Debug)]
pub enum Head {
    /// Any constant but a character.
    Constant(Constant),
    Characters(u8, u8),
    Tuple(usize),
    Record(Rc<RecordShape>),
    Construct(Constructor),
    Array(usize),
    Lazy,
}

/// The patterns directly inside this one.
pub fn parts(pattern: &Pattern) -> &[Pattern] {
    match &pattern.kind {
        PatternKind::Any
        | PatternKind::Variable(_)
        | PatternKind::Constant(_)
        | PatternKind::Range(..) => &[],
        PatternKind::Alias(inner, _) | PatternKind::Lazy(inner) | PatternKind::Exception(inner) => {
            std::slice::from_ref(inner)
        }
        PatternKind::Tuple(parts)
        | PatternKind::Construct(_, parts)
        | PatternKind::Record(_, parts)
        | PatternKind::Array(parts)
        | PatternKind::Or(parts) => parts,
    }
}

/// Whether the pattern accepts just what one of its [`parts`] accepts.
pub fn is_choice(pattern: &Pattern) -> bool {
    matches!(pattern.kind, PatternKind::Or(_) | PatternKind::Alias(..) | PatternKind::Exception(_))
}

impl Head {
    /// A wildcard has no head, and neither has a choice.
    pub fn of(pattern: &Pattern) -> Option<Head> {
        Some(match &pattern.kind {
            PatternKind::Any | PatternKind::Variable(_) => return None,
            PatternKind::Or(_) | PatternKind::Alias(..) | PatternKind::Exception(_) => return None,
            PatternKind::Constant(Constant::Char(code)) => Head::Characters(*code, *code),
            PatternKind::Constant(constant) => Head::Constant(constant.clone()),
            PatternKind::Range(one, other) => Head::Characters(*one.min(other), *one.max(other)),
            PatternKind::Tuple(parts) => Head::Tuple(parts.len()),
            PatternKind::Construct(constructor, _) => Head::Construct(constructor.clone()),
            PatternKind::Record(shape, _) => Head::Record(shape.clone()),
            PatternKind::Array(parts) => Head::Array(parts.len()),
            PatternKind::Lazy(_) => Head::Lazy,
        })
    }

    pub fn arity(&self) -> usize {
        match self {
            Head::Constant(_) | Head::Characters(..) => 0,
            Head::Tuple(arity) | Head::Array(arity) => *arity,
            Head::Record(shape) => shape.fields.len(),
            Head::Construct(constructor) => constructor.shape().arity,
            Head::Lazy => 1,
        }
    }

    /// A constructor's place in the declaration of its variant type.
    pub fn index(&self) -> Option<usize> {
        match self {
            Head::Construct(Constructor::Variant(_, index)) => Some(*index),
            _ => None,
        }
    }

    /// Whether some value passes both tests, which are on the same type.
    pub fn meets(&self, other: &Head) -> bool {
        match (self, other) {
            (Head::Constant(one), Head::Constant(other)) => one == other,
            (Head::Characters(low, high), Head::Characters(from, to)) => low <= to && from <= high,
            (Head::Array(one), Head::Array(other)) => one == other,
            (
                Head::Construct(Constructor::Extension(one)),
                Head::Construct(Constructor::Extension(other)),
            ) => one.identity == other.identity,
            _ => self.index() == other.index(),
        }
    }

    /// Heads that stand for all of this one, and that each head of the column accepts wholly or not at
    /// all. Only a range has several: its first character, and each one at which the column changes.
    pub fn pieces(&self, column: &[Head]) -> Vec<Head> {
        let &Head::Characters(low, high) = self else { return vec![self.clone()] };
        let mut starts = vec![low];
        for head in column {
            if let &Head::Characters(from, to) = head {
                starts.extend(
                    [from, to.saturating_add(1)]
                        .into_iter()
                        .filter(|start| (low..=high).contains(start)),
                );
            }
        }
        starts.sort_unstable();
        starts.dedup();
        starts.into_iter().map(|code| Head::Characters(code, code)).collect()
    }
}

/// The values that no head of a column accepts.
pub enum Absent {
    /// These heads, or if there are too many to list, one of them.
    Heads(Vec<Head>),
    /// The column has no heads.
    Everything,
    /// A constructor that may yet be added to an extensible type.
    Extension,
}

pub fn absent(column: &[Head]) -> Absent {
    let Some(first) = column.first() else { return Absent::Everything };
    Absent::Heads(match first {
        Head::Tuple(_) | Head::Record(_) | Head::Lazy => Vec::new(),
        Head::Construct(Constructor::Extension(_)) => return Absent::Extension,
        Head::Construct(Constructor::Variant(variant, _)) => {
            // Below a polymorphic field, a column may also hold the constructors of other types.
            let present: FxHashSet<usize> = column.iter().filter_map(Head::index).collect();
            let indices = (0..variant.constructors.len()).filter(|index| !present.contains(index));
            let mut heads: Vec<_> = indices
                .map(|index| Head::Construct(Constructor::Variant(variant.clone(), index)))
                .collect();
            heads.sort_by_key(|head| head.arity() > 0);
            heads
        }
        Head::Characters(..) => {
            let most_readable_first = [b'a'..=b'z', b'A'..=b'Z', b'0'..=b'9', b' '..=b'~', 0..=255];
            let mut heads =
                most_readable_first.into_iter().flatten().map(|code| Head::Characters(code, code));
            heads
                .find(|head| !column.iter().any(|present| present.meets(head)))
                .into_iter()
                .collect()
        }
        Head::Array(_) => vec![Head::Array(least_absent(column))],
        Head::Constant(constant) => {
            let number = least_absent(column);
            vec![Head::Constant(match constant {
                Constant::Int(_) | Constant::Char(_) => Constant::Int(number as i64),
                Constant::Int32(_) => Constant::Int32(number as i32),
                Constant::Int64(_) => Constant::Int64(number as i64),
                Constant::Nativeint(_) => Constant::Nativeint(number as i64),
                Constant::Float(_) => Constant::Float(number as f64),
                Constant::String(_) => Constant::String(vec![b'*'; number].into()),
            })]
        }
    })
}

/// The least natural number that is not the value, or the length, of any head.
fn least_absent(column: &[Head]) -> usize {
    let measure = |head: &Head| match head {
        Head::Constant(
            Constant::Int(number) | Constant::Int64(number) | Constant::Nativeint(number),
        ) => *number,
        Head::Constant(Constant::Int32(number)) => i64::from(*number),
        Head::Constant(Constant::Float(number)) if number.fract() == 0.0 => *number as i64,
        Head::Constant(Constant::String(text)) => text.len() as i64,
        Head::Array(length) => *length as i64,
        _ => -1,
    };
    let taken: FxHashSet<i64> = column.iter().map(measure).collect();
    (0..column.len()).find(|&number| !taken.contains(&(number as i64))).unwrap_or(column.len())
}
