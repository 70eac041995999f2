//! The parser's view of its input: lookahead, spans, failures, and the limits on size.

use chumsky::error::{Error, LabelError};
use chumsky::input::InputRef;
use chumsky::prelude::*;
use chumsky::util::MaybeRef;

use super::notation::Dialect;
use crate::syntax::lexer::ascii_form;
use crate::syntax::token::{Kind, Token};
use crate::syntax::{
    Expected, Feature, Lexeme, Literals, MAX_LENGTH, MAX_NESTING, Problem, SourceId, Sources, Span,
    SyntaxError, ast::Word,
};

/// What a reader sees as one level, such as `f (fun x -> …)`, takes several in the tree.
const DEEPEST: usize = 4 * MAX_NESTING;
/// Leaves room for what surrounds the longest run that is promised to work.
const LONGEST: usize = 2 * MAX_LENGTH;

pub type Tokens<'t> = &'t [Token];
pub type Extra<'t> = extra::Full<Failure, extra::SimpleState<Context<'t>>, ()>;
pub type Input<'t, 'p> = InputRef<'t, 'p, Tokens<'t>, Extra<'t>>;
pub type Parsed<O> = Result<O, Failure>;

/// Made at most once in a parse, so it is boxed to keep every result small.
pub struct Failure(pub Box<SyntaxError>);

pub fn fail<O>(problem: Problem, span: Span) -> Parsed<O> {
    Err(Failure(Box::new(SyntaxError::new(problem, span))))
}

impl<'t> Error<'t, Tokens<'t>> for Failure {}

/// chumsky makes one of these after every parse, in case no rule left a failure. Ours always do.
impl<'t, L> LabelError<'t, Tokens<'t>, L> for Failure {
    fn expected_found<E: IntoIterator<Item = L>>(
        _: E,
        _: Option<MaybeRef<'t, Token>>,
        _: SimpleSpan,
    ) -> Failure {
        let (expected, found) = (Expected::Token(Kind::EndOfInput), Kind::Illegal);
        let problem = Problem::Unexpected { expected, found, previous: None };
        Failure(Box::new(SyntaxError::new(problem, Span::NOWHERE)))
    }
}

pub struct Context<'t> {
    text: &'t str,
    source: SourceId,
    tokens: Tokens<'t>,
    /// How many nested rules are being read.
    depth: usize,
    /// How deep the lowest leaf of the tree being read lies. Wrapping what has been read in a new
    /// node, as a left-associative operator does, pushes it down.
    lowest: usize,
    pub dialect: Dialect,
    pub literals: Literals,
}

impl<'t> Context<'t> {
    pub fn new(sources: &'t Sources, source: SourceId, tokens: Tokens<'t>) -> Context<'t> {
        let (text, literals) = (sources.text(source), sources.literals(source));
        Context { text, source, tokens, depth: 0, lowest: 0, dialect: Dialect::Ocaml, literals }
    }

    fn lexeme(&self, index: usize) -> Lexeme {
        let index = index.min(self.tokens.len() - 1);
        let Token { mut kind, start, end } = self.tokens[index];
        if self.dialect != Dialect::Ocaml {
            let next = self.tokens.get(index + 1).map_or(Kind::EndOfInput, |next| next.kind);
            kind = self.dialect.reading(kind, &self.text[start as usize..end as usize], next);
        }
        Lexeme { kind, span: Span { source: self.source, start, end } }
    }

    /// The span of a range of tokens.
    pub fn span(&self, tokens: SimpleSpan) -> Span {
        let first = self.lexeme(tokens.start).span;
        first.to(self.lexeme(tokens.end.max(tokens.start + 1) - 1).span)
    }
}

/// What a rule may ask of the input when it chooses its way.
pub trait Lookahead<'t>: Sized {
    fn context(&mut self) -> &mut Context<'t>;

    fn index(&self) -> usize;

    /// Moves past the next token, and gives its span.
    fn advance(&mut self) -> Span;

    fn lexeme(&mut self, ahead: usize) -> Lexeme {
        let index = self.index() + ahead;
        self.context().lexeme(index)
    }

    fn kind(&mut self) -> Kind {
        self.lexeme(0).kind
    }

    /// The kinds of the next `N` tokens.
    fn kinds<const N: usize>(&mut self) -> [Kind; N] {
        std::array::from_fn(|ahead| self.lexeme(ahead).kind)
    }

    /// The span of the next token.
    fn here(&mut self) -> Span {
        self.lexeme(0).span
    }

    /// The text of the next token.
    fn text(&mut self) -> &'t str {
        let span = self.here();
        self.text_of(span)
    }

    fn text_of(&mut self, span: Span) -> &'t str {
        &self.context().text[span.start as usize..span.end as usize]
    }

    fn in_view(&mut self) -> bool {
        self.context().dialect != Dialect::Ocaml
    }

    fn starts_line(&mut self) -> bool {
        let start = self.here().start as usize;
        self.context().text[..start].trim_end_matches([' ', '\t']).ends_with('\n')
    }

    fn previous(&mut self) -> Option<Lexeme> {
        let index = self.index().checked_sub(1)?;
        Some(self.context().lexeme(index))
    }

    /// From `start` to the last token that was read.
    fn since(&mut self, start: Span) -> Span {
        self.previous().map_or(start, |last| start.to(last.span))
    }

    fn eat(&mut self, kind: Kind) -> bool {
        let found = self.kind() == kind;
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, kind: Kind) -> Parsed<Span> {
        if self.kind() == kind {
            Ok(self.advance())
        } else {
            self.unexpected(Expected::Token(kind))
        }
    }

    /// Takes the next token as a name.
    fn word(&mut self) -> Word {
        Word { name: ascii_form(self.text()).into(), span: self.advance() }
    }

    /// Fails at the next token.
    #[cold]
    fn unexpected<O>(&mut self, expected: Expected) -> Parsed<O> {
        let (found, previous) = (self.kind(), self.previous());
        let feature = foreign_feature(self.kinds(), previous.map(|last| last.kind), expected);
        let problem =
            feature.map_or(Problem::Unexpected { expected, found, previous }, Problem::Unsupported);
        fail(problem, self.here())
    }

    fn unsupported<O>(&mut self, feature: Feature) -> Parsed<O> {
        fail(Problem::Unsupported(feature), self.here())
    }

    /// Reads something that may contain itself. Every cycle of rules passes through here.
    fn nested<O>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<O>) -> Parsed<O> {
        self.context().depth += 1;
        let output = self.measured(|input| {
            input.deepen(0)?;
            crate::stack::roomy(|| read(input))
        });
        self.context().depth -= 1;
        output
    }

    /// Reads a tree whose height is counted apart from that of its siblings.
    fn measured<O>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<O>) -> Parsed<O> {
        let context = self.context();
        let siblings = std::mem::replace(&mut context.lowest, context.depth);
        let output = read(self);
        let context = self.context();
        context.lowest = context.lowest.max(siblings);
        output
    }

    /// Accounts for nodes that a loop puts on top of what has been read.
    fn deepen(&mut self, levels: usize) -> Parsed<()> {
        self.context().lowest += levels;
        if self.context().lowest > DEEPEST { fail(Problem::TooDeep, self.here()) } else { Ok(()) }
    }

    /// Adds to a run of list elements, statements, phrases or the like.
    fn append<O>(&mut self, run: &mut Vec<O>, part: O) -> Parsed<()> {
        run.push(part);
        if run.len() > LONGEST { fail(Problem::TooLong, self.here()) } else { Ok(()) }
    }
}

impl<'t> Lookahead<'t> for Input<'t, '_> {
    fn context(&mut self) -> &mut Context<'t> {
        &mut self.state().0
    }

    fn index(&self) -> usize {
        *self.cursor().inner()
    }

    fn advance(&mut self) -> Span {
        let span = self.here();
        self.skip();
        span
    }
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
