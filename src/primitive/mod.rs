//! What can be said of a primitive: its [`Role`], and its [`effects`].
//!
//! The runtime's table, in `runtime/intrinsics.rs`, gives these for each name. The checker asks it
//! once, at the `external`, and every later stage goes by the answer.
//!
//! Invariant: nothing outside that table decides anything by a primitive's name.

pub mod effects;

use self::effects::Effects;

/// Which primitive it is, for the stages that treat some specially.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Inline(Intrinsic),
    MakeArray,
    SubArray,
    AppendArrays,
    ConcatArrays,
    BlitArray,
    FillArray,
    IsForced,
    /// Makes the identity of an exception, or of another extension constructor.
    NewIdentity,
    Hash,
    ConcatStrings,
    OpenFile,
    /// The operators of the notes' pure ML, which only the views have: `fix`, and `+` on a pair.
    Fix,
    AddPair,
    /// A function that every stage just calls.
    Plain,
}

/// A primitive that the compiler turns into instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intrinsic {
    Identity,
    /// The identity too, but never a cast.
    Opaque,
    Ignore,
    Apply,
    ReverseApply,
    Raise,
    Not,
    And,
    Or,
    Negate,
    /// Adds this to its argument.
    Offset(i8),
    Int(IntOperator),
    Float(FloatOperator),
    FloatUnary(FloatFunction),
    FloatOfInt,
    IntOfFloat,
    Physical(Relation),
    Structural(Relation),
    Compare,
    MakeRef,
    Field(u32),
    SetRef,
    /// Adds this to the contents of a reference.
    OffsetRef(i8),
    ArrayLength,
    ArrayGet,
    ArraySet,
    StringLength,
    StringGet,
    StringSet,
    Force,
    LazyFromValue,
    LazyFromFunction,
    LazyUndefined,
    /// Part of the place where it is written; with an argument, paired with that.
    Location(LocationPart),
}

impl Intrinsic {
    pub fn effects(self) -> Effects {
        use Intrinsic::*;
        match self {
            Int(IntOperator::Divide | IntOperator::Modulo) => effects::DIVIDES,
            Identity | Opaque | Ignore | Not | And | Or | Negate | Offset(_) | Int(_)
            | Float(_) | FloatUnary(_) | FloatOfInt | IntOfFloat | Physical(_) | ArrayLength
            | StringLength | Location(_) => effects::PURE,
            Apply | ReverseApply => effects::CALLS,
            Raise => effects::THROWS,
            Structural(_) | Compare => effects::COMPARES,
            // `!` is the first field of a reference, which has no second.
            Field(0) => effects::PROJECTS,
            Field(_) => effects::PURE,
            MakeRef | SetRef | OffsetRef(_) => effects::REFERENCE,
            ArrayGet | ArraySet | StringGet | StringSet => effects::MEMORY,
            Force => effects::FORCES,
            LazyFromValue | LazyFromFunction | LazyUndefined => effects::LAZY,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IntOperator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    ShiftRightSigned,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FloatOperator {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// An index into the runtime's table of binary functions.
    Library(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FloatFunction {
    Negate,
    Abs,
    Sqrt,
    /// An index into the runtime's table of unary functions.
    Library(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LocationPart {
    Description,
    File,
    Line,
    Module,
    Position,
    Function,
}

/// The set of a comparison's outcomes for which a test holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Relation(u8);

/// As its outcomes' signs, such as `<=`. `?` stands for a NaN.
impl std::fmt::Debug for Relation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        use Relation as R;
        let signs = [(R::LESS, "<"), (R::GREATER, ">"), (R::EQUAL, "="), (R::UNORDERED, "?")];
        let mut held = signs.into_iter().filter(|(outcome, _)| self.0 & outcome.0 != 0);
        held.try_for_each(|(_, sign)| f.write_str(sign))
    }
}

impl Relation {
    pub const LESS: Relation = Relation(1);
    pub const EQUAL: Relation = Relation(2);
    pub const GREATER: Relation = Relation(4);
    /// The outcome when a NaN is met.
    const UNORDERED: Relation = Relation(8);
    pub const AT_MOST: Relation = Relation(Relation::LESS.0 | Relation::EQUAL.0);
    pub const AT_LEAST: Relation = Relation(Relation::GREATER.0 | Relation::EQUAL.0);
    const ALWAYS: Relation = Relation(0b1111);
    pub const UNEQUAL: Relation = Relation::EQUAL.negated();

    pub const fn negated(self) -> Relation {
        Relation(self.0 ^ Relation::ALWAYS.0)
    }

    /// Without the outcome that integers never give.
    pub const fn on_integers(self) -> Relation {
        Relation(self.0 & !Relation::UNORDERED.0)
    }

    /// The same test, with its operands exchanged.
    pub const fn flipped(self) -> Relation {
        let (less, greater) = (self.0 & Relation::LESS.0, self.0 & Relation::GREATER.0);
        let symmetric = self.0 & (Relation::EQUAL.0 | Relation::UNORDERED.0);
        Relation(symmetric | less << 2 | greater >> 2)
    }

    #[inline(always)]
    pub fn holds(self, outcome: Option<std::cmp::Ordering>) -> bool {
        let bit = outcome.map_or(Relation::UNORDERED.0, |order| 1 << (order as i8 + 1));
        self.0 & bit != 0
    }
}
