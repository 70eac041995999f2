//! The SECD machine: a Stack, an Environment, an array of Code, and a Dump of calls to return to.
//! It also has a stack of exception handlers and a bounded memory for references.
//!
//! [`compile`] takes the core that `transform` gives, [`machine`] runs the result, and [`mod@trace`]
//! shows it running.

mod compile;
mod machine;
mod trace;

pub use self::compile::compile;
pub use self::machine::run;
pub use self::trace::trace;
use super::evaluation::Display;
use super::figure::{Role, Text};
use super::term::{Name, Pattern, Term};

/// How many characters of a constant or a value a listing or a trace shows.
const LONGEST_VALUE: usize = 60;

pub type Address = usize;

pub enum Instruction {
    /// `CONST`, `BOOL` or `UNIT`.
    Const(Term),
    Access(Name),
    /// Pops the operands of the term, which stands for an operation or for making or reading a
    /// datum, and pushes its value: `ADD`, `PAIR`, `READ` and all their like.
    Compute {
        mnemonic: &'static str,
        detail: Text,
        term: Term,
        operands: usize,
    },
    /// As `Compute`, for `ref`. It takes a cell of the memory.
    Alloc(Term),
    Destruct,
    Pop,
    Let(Name),
    /// Pops a closure for each name, and binds them all, in each other too.
    Rec(Vec<Name>),
    EndLet,
    Jump(Address),
    JumpIf(Address),
    /// Pushes a closure of the code that follows, and jumps past that.
    Closure(Address),
    Apply,
    /// As `Apply`, but the function returns straight to this one's caller.
    TailApply,
    Return,
    /// Binds the pattern's variables if the top of the stack matches it, and jumps if it does not.
    Match(Pattern, Address),
    SetJmp(Address),
    UnsetJmp,
    LongJmp,
}

impl Instruction {
    pub fn text(&self, display: &mut Display) -> Text {
        let (mnemonic, operand) = match self {
            Instruction::Const(term) => match display.text(term) {
                text if text.to_string() == "()" => ("UNIT", Text::default()),
                text if text.to_string().parse::<bool>().is_ok() => ("BOOL", text),
                text => ("CONST", text.abridged(LONGEST_VALUE)),
            },
            Instruction::Access(name) => ("ACCESS", code(name)),
            Instruction::Compute { mnemonic, detail, .. } => (*mnemonic, detail.clone()),
            Instruction::Alloc(_) => ("ALLOC", Text::default()),
            Instruction::Destruct => ("DESTRUCT", Text::default()),
            Instruction::Pop => ("POP", Text::default()),
            Instruction::Let(name) => ("LET", code(name)),
            Instruction::Rec(names) => ("REC", code(names.join(" "))),
            Instruction::EndLet => ("ENDLET", Text::default()),
            Instruction::Jump(to) => ("JUMP", code(to)),
            Instruction::JumpIf(to) => ("JUMPIF", code(to)),
            Instruction::Closure(end) => ("CLOSURE", code(end)),
            Instruction::Apply => ("APPLY", Text::default()),
            Instruction::TailApply => ("TAILAPPLY", Text::default()),
            Instruction::Return => ("RETURN", Text::default()),
            Instruction::Match(pattern, to) => {
                ("MATCH", Text::from(pattern).prose(" else ").then(code(to)))
            }
            Instruction::SetJmp(to) => ("SETJMP", code(to)),
            Instruction::UnsetJmp => ("UNSETJMP", Text::default()),
            Instruction::LongJmp => ("LONGJMP", Text::default()),
        };
        let mnemonic = Text::of(Role::Keyword, mnemonic);
        if operand.pieces.is_empty() {
            mnemonic
        } else {
            mnemonic.with(Role::Code, " ").then(operand)
        }
    }
}

fn code(text: impl ToString) -> Text {
    Text::of(Role::Code, text.to_string())
}

/// Each instruction after its address.
pub fn listing(program: &[Instruction]) -> Vec<Text> {
    let (mut display, width) =
        (Display::default(), program.len().saturating_sub(1).to_string().len());
    let line = |(address, it): (Address, &Instruction)| {
        Text::of(Role::Literal, format!("{address:width$}  ")).then(it.text(&mut display))
    };
    program.iter().enumerate().map(line).collect()
}
