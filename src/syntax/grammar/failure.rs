//! From chumsky's failures to the one error that is reported.
//!
//! At one token many parsers may fail, and all but the last were optional: after `let x = 1`, each
//! operator is tried, and then `in`. So the error is the last [`Miss`] at the furthest token.

use chumsky::DefaultExpected;
use chumsky::error::{Error, LabelError};
use chumsky::util::MaybeRef;

use super::input::{Next, Tokens};
use crate::syntax::{Expected, Feature, Kind, Problem, Span, SyntaxError};

/// A parser has not found what it wanted.
#[derive(Clone, Copy)]
pub struct Miss {
    /// The offset of the token that it found.
    pub at: u32,
    /// `None` if it has no name for what it wanted.
    pub expected: Option<Expected>,
    /// Whether the parse has ended with this, so that nothing may replace or rename it.
    pub is_final: bool,
}

impl Miss {
    pub fn unnamed(at: u32) -> Miss {
        Miss { at, expected: None, is_final: false }
    }
}

impl Error<'static, Tokens> for Miss {
    #[inline]
    fn merge(self, later: Miss) -> Miss {
        let replaces = later.is_final || (later.at, later.expected.is_some()) >= (self.at, true);
        if replaces && !self.is_final { later } else { self }
    }
}

impl LabelError<'static, Tokens, DefaultExpected<'static, Kind>> for Miss {
    #[inline]
    fn expected_found<E: IntoIterator<Item = DefaultExpected<'static, Kind>>>(
        expected: E,
        _: Option<MaybeRef<'static, Kind>>,
        found: Span,
    ) -> Miss {
        let expected = match expected.into_iter().next() {
            Some(DefaultExpected::Token(kind)) => Some(Expected::Token(*kind)),
            _ => None,
        };
        Miss { expected, ..Miss::unnamed(found.start) }
    }
}

impl LabelError<'static, Tokens, Expected> for Miss {
    fn expected_found<E: IntoIterator<Item = Expected>>(
        expected: E,
        _: Option<MaybeRef<'static, Kind>>,
        found: Span,
    ) -> Miss {
        Miss { expected: expected.into_iter().next(), ..Miss::unnamed(found.start) }
    }

    #[inline]
    fn label_with(&mut self, expected: Expected) {
        if !self.is_final {
            self.expected = Some(expected);
        }
    }
}

/// The error of finding these tokens in the place of what was expected.
pub fn unexpected(next: Next, expected: Expected) -> SyntaxError {
    let (found, previous) = (next.kind(), next.previous());
    let feature = foreign_feature(next.kinds(), previous.map(|last| last.kind), expected);
    let problem =
        feature.map_or(Problem::Unexpected { expected, found, previous }, Problem::Unsupported);
    SyntaxError::new(problem, next.lexeme().span)
}

/// The part of OCaml that these tokens would begin, if it is one that miniml leaves out.
fn foreign_feature(next: [Kind; 2], previous: Option<Kind>, expected: Expected) -> Option<Feature> {
    use Kind::*;
    let wants_name =
        matches!(expected, Expected::Pattern | Expected::ValueName | Expected::FieldName);
    Some(match next {
        [Backquote, Upper] => Feature::PolymorphicVariants,
        [Backquote, Lower] if !matches!(expected, Expected::Token(_)) => {
            Feature::PolymorphicVariants
        }
        [LeftBracket | BracketLess | BracketGreater, _] if expected == Expected::Type => {
            Feature::PolymorphicVariants
        }
        [Hash, Lower | Upper] if expected == Expected::Pattern => Feature::PolymorphicVariants,
        [Hash, Lower | Upper] | [Less, _] if expected == Expected::Type => Feature::Objects,
        [Object | BraceLess, _] | [New, Lower | Upper] if !wants_name => Feature::Objects,
        [Class, Lower | Type | Virtual | LeftBracket] if !wants_name => Feature::Classes,
        [Module | Val, _] if previous == Some(LeftParen) => Feature::FirstClassModules,
        [Extension, _] => Feature::ExtensionNodes,
        [Percent, Lower] if previous.is_some_and(|last| last.is_keyword() || last == Semi) => {
            Feature::ExtensionNodes
        }
        _ => return None,
    })
}
