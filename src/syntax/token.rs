//! Tokens. A token holds no text of its own, only its kind and its place.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: Kind,
    pub start: u32,
    pub end: u32,
}

/// Declares [`Kind`] so that each fixed spelling is written once.
macro_rules! kinds {
    (
        varying { $($(#[$doc:meta])* $varying:ident,)* }
        keywords { $($keyword:ident $word:literal)* }
        symbols { $($symbol:ident $mark:literal)* }
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Kind {
            $($(#[$doc])* $varying,)*
            $($keyword,)*
            $($symbol,)*
        }

        impl Kind {
            /// The kind of the token that is always spelt this way.
            pub fn spelt(text: &str) -> Option<Kind> {
                match text {
                    $($word => Some(Kind::$keyword),)*
                    $($mark => Some(Kind::$symbol),)*
                    _ => None,
                }
            }

            pub fn spelling(self) -> Option<&'static str> {
                match self {
                    $(Kind::$keyword => Some($word),)*
                    $(Kind::$symbol => Some($mark),)*
                    Kind::Turnstile => Some("⊢"),
                    Kind::NextEntry => Some(","),
                    Kind::RightAngle => Some("⟩"),
                    _ => None,
                }
            }

            pub fn is_keyword(self) -> bool {
                matches!(self, $(Kind::$keyword)|*)
            }
        }
    };
}

kinds! {
    varying {
        /// A name that starts with a small letter or `_`.
        Lower,
        /// A name that starts with a capital.
        Upper,
        /// `~name:`
        NamedLabel,
        /// `?name:`
        OptionalLabel,
        Integer,
        Real,
        Character,
        Text,
        /// `{id|…|id}`
        QuotedText,
        /// `!…`, `~…` or `?…`
        PrefixOp,
        /// `=…`, `<…`, `>…`, `|…`, `&…`, `$…` or `!=`
        CompareOp,
        /// `@…` or `^…`
        ConcatOp,
        /// `+…` or `-…`
        AddOp,
        /// `*…`, `/…`, `%…`, `mod`, `land`, `lor` or `lxor`
        MultiplyOp,
        /// `**…`, `lsl`, `lsr` or `asr`
        PowerOp,
        /// `#…`
        HashOp,
        /// `.%` and the like, which start an indexing operator.
        DotOp,
        /// `let*` and the like.
        LetOp,
        /// `and*` and the like.
        AndOp,
        /// `[@`, `[@@` or `[@@@`
        Attribute,
        /// `[%`, `[%%` or `{%name|…|}`
        Extension,
        /// Also a `#!` line or a line directive.
        Comment,
        /// A number with letters stuck to it.
        BadNumber,
        /// Something between apostrophes that is not one byte.
        BadCharacter,
        UnclosedText,
        UnclosedComment,
        /// A comment that stays open because a string inside it does.
        UnclosedTextInComment,
        /// In a view, a variable written without a quote, such as `α`.
        Unknown,
        /// In a view, `∀`.
        Forall,
        /// In a view, `∅`.
        EmptySet,
        /// In a judgement, `⊢` or `|-`.
        Turnstile,
        /// In a judgement, `⇓`, `⇒` or `=>`.
        Gives,
        /// In a judgement, `▷`.
        Triangle,
        /// In a judgement, the `/` before a store.
        Over,
        /// In a judgement, the comma between two entries of a context, or before a closure's.
        NextEntry,
        /// In a judgement, `⟨`.
        LeftAngle,
        /// In a judgement, `⟩`.
        RightAngle,
        /// A character that no token starts with.
        Illegal,
        EndOfInput,
    }
    keywords {
        And "and"  As "as"  Assert "assert"  Begin "begin"  Class "class"  Constraint "constraint"
        Do "do"  Done "done"  Downto "downto"  Else "else"  End "end"  Exception "exception"
        External "external"  False "false"  For "for"  Fun "fun"  Function "function"
        Functor "functor"  If "if"  In "in"  Include "include"  Inherit "inherit"
        Initializer "initializer"  Lazy "lazy"  Let "let"  Match "match"  Method "method"
        Module "module"  Mutable "mutable"  New "new"  Nonrec "nonrec"  Object "object"  Of "of"
        Open "open"  Or "or"  Private "private"  Rec "rec"  Sig "sig"  Struct "struct"  Then "then"
        To "to"  True "true"  Try "try"  Type "type"  Val "val"  Virtual "virtual"  When "when"
        While "while"  With "with"
    }
    symbols {
        LeftParen "("  RightParen ")"  LeftBracket "["  RightBracket "]"  LeftBrace "{"
        RightBrace "}"  LeftArray "[|"  RightArray "|]"  BracketLess "[<"  BracketGreater "[>"
        BraceLess "{<"  Comma ","  Semi ";"  SemiSemi ";;"  Colon ":"  ColonColon "::"
        ColonEqual ":="  ColonGreater ":>"  Dot "."  DotDot ".."  Arrow "->"  LeftArrow "<-"
        Bar "|"  BarBar "||"  Ampersand "&"  AmperAmper "&&"  Equal "="  Less "<"  Plus "+"
        PlusDot "+."  PlusEqual "+="  Minus "-"  MinusDot "-."  Star "*"  Percent "%"  Bang "!"
        Tilde "~"  Question "?"  Hash "#"  Quote "'"  Backquote "`"  Underscore "_"
    }
}
