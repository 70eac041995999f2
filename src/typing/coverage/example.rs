//! Examples of what a match misses, written as OCaml's warning 8 writes them.
//!
//! An example is a pattern without variables, whose `_` stands for the parts that do not matter.
//! The [search](super::search) builds one from the heads that it passed on the way to a missing
//! value.

use std::fmt::{self, Display, Formatter};

use super::head::{self, Head};
use crate::stack::deeper;
use crate::syntax::{quote_bytes, quote_char};
use crate::typing::tree::{Constant, Pattern, PatternKind, RecordShape};

pub struct Example {
    form: Form,
    parts: Vec<Example>,
}

enum Form {
    Any,
    /// A constructor that an extensible type does not have yet.
    Extension,
    /// Any one of the parts.
    Or,
    Node(Head),
}

impl Example {
    pub const ANY: Example = Example { form: Form::Any, parts: Vec::new() };
    pub const EXTENSION: Example = Example { form: Form::Extension, parts: Vec::new() };

    pub fn node(head: Head, parts: Vec<Example>) -> Example {
        Example { form: Form::Node(head), parts }
    }

    /// Any value with one of these heads, unless there are none.
    pub fn one_of(heads: Vec<Head>) -> Option<Example> {
        let with_any_parts = |head: Head| {
            let parts = (0..head.arity()).map(|_| Example::ANY).collect();
            Example::node(head, parts)
        };
        let mut parts: Vec<_> = heads.into_iter().map(with_any_parts).collect();
        if parts.len() > 1 { Some(Example { form: Form::Or, parts }) } else { parts.pop() }
    }

    /// What the pattern accepts.
    pub fn of(pattern: &Pattern) -> Example {
        let mut parts: Vec<_> =
            head::parts(pattern).iter().map(|part| deeper(|| Example::of(part))).collect();
        match Head::of(pattern) {
            Some(head) => Example::node(head, parts),
            None if matches!(pattern.kind, PatternKind::Or(_)) => Example { form: Form::Or, parts },
            None => parts.pop().unwrap_or(Example::ANY),
        }
    }

    /// Whether the pattern accepts some value of this example.
    pub fn overlaps(&self, pattern: &Pattern) -> bool {
        let parts = head::parts(pattern);
        deeper(|| match (&self.form, Head::of(pattern)) {
            _ if head::is_choice(pattern) => parts.iter().any(|part| self.overlaps(part)),
            (Form::Any, _) | (_, None) => true,
            (Form::Extension, _) => false,
            (Form::Or, _) => self.parts.iter().any(|part| part.overlaps(pattern)),
            (Form::Node(own), Some(head)) => {
                own.meets(&head)
                    && self.parts.iter().zip(parts).all(|(own, part)| own.overlaps(part))
            }
        })
    }

    fn is_cons(&self) -> bool {
        matches!(&self.form, Form::Node(Head::Construct(constructor)) if &*constructor.shape().name == "::")
    }

    fn write_in_parentheses_if(&self, needed: bool, f: &mut Formatter) -> fmt::Result {
        if needed { write!(f, "({self})") } else { self.fmt(f) }
    }

    fn write_argument(&self, f: &mut Formatter) -> fmt::Result {
        let is_application =
            matches!(self.form, Form::Node(Head::Construct(_))) && !self.parts.is_empty();
        self.write_in_parentheses_if(is_application, f)
    }

    fn write_parts(&self, [before, between, after]: [&str; 3], f: &mut Formatter) -> fmt::Result {
        f.write_str(before)?;
        for (index, part) in self.parts.iter().enumerate() {
            f.write_str(if index == 0 { "" } else { between })?;
            match (&self.form, &part.form) {
                (Form::Or, Form::Or) => deeper(|| part.write_parts(["", between, ""], f))?,
                _ => part.fmt(f)?,
            }
        }
        f.write_str(after)
    }

    fn write_record(&self, shape: &RecordShape, f: &mut Formatter) -> fmt::Result {
        let fields = shape
            .fields
            .iter()
            .zip(&self.parts)
            .filter(|(_, part)| !matches!(part.form, Form::Any));
        let fields: Vec<_> = fields.map(|(field, part)| format!("{}={part}", field.name)).collect();
        match fields.len() {
            0 => f.write_str("_"),
            shown if shown < self.parts.len() => write!(f, "{{{}; _ }}", fields.join("; ")),
            _ => write!(f, "{{{}}}", fields.join("; ")),
        }
    }

    fn write_node(&self, head: &Head, f: &mut Formatter) -> fmt::Result {
        match (head, &self.parts[..]) {
            (Head::Constant(constant), _) => write_constant(constant, f),
            (Head::Characters(first, _), _) => write_constant(&Constant::Char(*first), f),
            (Head::Tuple(_), _) => self.write_parts(["(", ", ", ")"], f),
            (Head::Array(_), _) => self.write_parts(["[| ", " ; ", " |]"], f),
            (Head::Record(shape), _) => self.write_record(shape, f),
            (Head::Lazy, parts) => {
                f.write_str("lazy ")?;
                parts[0].write_argument(f)
            }
            (Head::Construct(_), [first, rest]) if self.is_cons() => {
                first.write_in_parentheses_if(first.is_cons(), f)?;
                write!(f, "::{rest}")
            }
            (Head::Construct(constructor), parts) => {
                f.write_str(&constructor.shape().name)?;
                match parts {
                    [] => Ok(()),
                    [only] => f.write_str(" ").and_then(|()| only.write_argument(f)),
                    _ => self.write_parts([" (", ", ", ")"], f),
                }
            }
        }
    }
}

impl Display for Example {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        deeper(|| match &self.form {
            Form::Any => f.write_str("_"),
            Form::Extension => f.write_str("*extension*"),
            Form::Or => self.write_parts(["(", "|", ")"], f),
            Form::Node(head) => self.write_node(head, f),
        })
    }
}

/// An example is as deep as the longest list pattern.
impl Drop for Example {
    fn drop(&mut self) {
        if !self.parts.is_empty() {
            deeper(|| self.parts.clear());
        }
    }
}

fn write_constant(constant: &Constant, f: &mut Formatter) -> fmt::Result {
    match constant {
        Constant::Int(number) => write!(f, "{number}"),
        Constant::Int32(number) => write!(f, "{number}l"),
        Constant::Int64(number) => write!(f, "{number}L"),
        Constant::Nativeint(number) => write!(f, "{number}n"),
        Constant::Float(number) if number.fract() == 0.0 => write!(f, "{number}."),
        Constant::Float(number) => write!(f, "{number}"),
        Constant::Char(code) => f.write_str(&String::from_utf8_lossy(&quote_char(*code))),
        Constant::String(text) => f.write_str(&String::from_utf8_lossy(&quote_bytes(text))),
    }
}
