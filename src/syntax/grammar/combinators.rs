//! What the grammar adds to chumsky's combinators. Only this file drives the input by hand.

use std::any::{Any, TypeId};
use std::cell::RefCell;
use std::rc::Rc;

use chumsky::input::InputRef;
use chumsky::prelude::*;
use chumsky::recursive::Indirect;
use rustc_hash::FxHashMap;

use super::failure::Miss;
use super::input::{GONE, Next, Reader, Tokens};
use super::notation::Dialect;
use super::state::{Extra, Reading, Seen, State};
use crate::syntax::ast::Word;
use crate::syntax::{Feature, Kind, Problem, Span, SyntaxError, Token};

/// A parser with its type erased, which lets rules name one another and keeps builds quick.
pub type Rule<O> = Recursive<Indirect<'static, 'static, Tokens, O, Extra>>;

type Input<'p> = InputRef<'static, 'p, Tokens, Extra>;

thread_local! {
    /// The rules that have been built, by the type of the closure that builds each.
    static RULES: RefCell<FxHashMap<TypeId, Box<dyn Any>>> = RefCell::default();
}

/// The rule that `build` defines. It is declared before it is built, and built once, so `build` may
/// call any rule's function, its own included.
pub fn rule<O: 'static, P: Syntax<O>, F: FnOnce() -> P + 'static>(build: F) -> Rule<O> {
    const { assert!(size_of::<F>() == 0, "a rule is built once, so it can have no parameter") };
    declared(TypeId::of::<F>()).unwrap_or_else(|mut rule| {
        rule.define(build());
        rule
    })
}

/// The error is a new rule, which is still to be defined.
fn declared<O: 'static>(key: TypeId) -> Result<Rule<O>, Rule<O>> {
    RULES.with_borrow_mut(|rules| {
        if let Some(known) = rules.get(&key).and_then(|rule| rule.downcast_ref::<Rule<O>>()) {
            return Ok(known.clone());
        }
        let rule: Rule<O> = Recursive::declare();
        rules.insert(key, Box::new(rule.clone()));
        Err(rule)
    })
}

/// Any parser of tokens.
pub trait Syntax<O: 'static>: Parser<'static, Tokens, O, Extra> + Clone + 'static {
    /// Builds a node from the output and the span that it was read from.
    fn node<N: 'static>(self, build: impl Fn(O, Span) -> N + Clone + 'static) -> impl Syntax<N> {
        self.map_with(move |output, seen| build(output, seen.span()))
    }

    /// The token as a name.
    fn word(self) -> impl Syntax<Word> {
        self.map_with(|_, seen: &mut Seen| seen.word())
    }

    /// Whether this optional part is there.
    fn flag(self) -> impl Syntax<bool> {
        self.or_not().map(|found| found.is_some())
    }

    /// Chooses by what lies ahead. If the test fails, so does this, without taking a token. If it
    /// holds, this is the only way on: its failure is the error, even at its first token.
    fn when(self, test: impl Fn(Next) -> bool + Clone + 'static) -> impl Syntax<O> {
        custom(move |input: &mut Input| {
            let next = look(input)?;
            if !test(next) {
                return Err(Miss::unnamed(next.lexeme().span.start));
            }
            input.parse(&self).map_err(|miss| end_with(input, miss))
        })
    }

    /// As [`Syntax::when`], by the next token alone.
    fn starting(self, test: impl Fn(Kind) -> bool + Clone + 'static) -> impl Syntax<O> {
        self.when(move |next| test(next.kind()))
    }

    /// Nothing, if the next token is `close`.
    fn unless(self, close: Kind) -> impl Syntax<Option<O>> {
        self.starting(move |kind| kind != close).or_not()
    }

    /// One or more up to `close`, separated and perhaps ended by `;`.
    fn listed(self, close: Kind) -> impl Syntax<Vec<O>> {
        let separator = semicolon_before(move |kind| kind != close);
        self.separated_by(separator).at_least(1).list().then_ignore(just(Kind::Semi).or_not())
    }

    fn between(self, open: Kind, close: Kind) -> impl Syntax<O> {
        self.delimited_by(just(open), just(close)).construct()
    }

    fn parenthesized(self) -> impl Syntax<O> {
        self.between(Kind::LeftParen, Kind::RightParen)
    }

    /// Marks a construct that its first token names, so that an error inside can point back to it.
    fn construct(self) -> impl Syntax<O> {
        custom(move |input: &mut Input| {
            let opening = look(input)?.lexeme();
            let result = attempt(input, &self);
            if input.state().has_failed {
                input.state().within.push(opening);
            }
            result
        })
    }

    /// Marks something that may contain itself. Every cycle of rules passes through here.
    fn nested(self) -> impl Syntax<O> {
        self.nested_by(1)
    }

    fn nested_by(self, levels: u32) -> impl Syntax<O> {
        custom(move |input: &mut Input| crate::stack::roomy(|| subtree(input, levels, &self)))
    }

    /// Marks a tree that a loop builds, whose height is counted apart from that of its siblings.
    fn measured(self) -> impl Syntax<O> {
        custom(move |input: &mut Input| subtree(input, 0, &self))
    }

    /// The same parser, made quicker. Most uses of some rules read one name and then try every way of
    /// going on. `stops` tells from the token after a name that none will do, and `build` makes the node.
    fn often_a_name(self, stops: fn(Kind) -> bool, build: fn(Word) -> O) -> impl Syntax<O> {
        let name = just(Kind::Lower).word().map(build);
        custom(move |input: &mut Input| match look(input)?.kinds() {
            [Kind::Lower, after] if stops(after) => input.parse(&name),
            _ => attempt(input, &self),
        })
    }

    /// Reads with another meaning for some tokens. An error is worded in that dialect too.
    fn in_dialect(self, dialect: Dialect) -> impl Syntax<O> {
        custom(move |input: &mut Input| {
            look(input)?;
            let outer = input.state().reader.dialect.replace(dialect);
            let output = input.parse(&self).map_err(|miss| end_with(input, miss))?;
            if !input.state().has_failed {
                input.state().reader.dialect.set(outer);
            }
            Ok(output)
        })
    }
}

impl<O: 'static, P: Parser<'static, Tokens, O, Extra> + Clone + 'static> Syntax<O> for P {}

/// What `repeated` and `separated_by` give.
pub trait Run<O: 'static>: IterParser<'static, Tokens, O, Extra> + Clone + 'static {
    /// As `collect`, within the limit on a run's length.
    fn list(self) -> impl Syntax<Vec<O>> {
        empty().map(|()| Vec::new()).foldl_with(self, |mut run, part, seen: &mut Seen| {
            seen.append(&mut run, part);
            run
        })
    }
}

impl<O: 'static, P: IterParser<'static, Tokens, O, Extra> + Clone + 'static> Run<O> for P {}

/// A rule that most texts never reach, and so is built only when one does.
pub fn on_demand<O: 'static>(rule: fn() -> Rule<O>) -> impl Syntax<O> {
    custom(move |input: &mut Input| attempt(input, &rule()))
}

/// All of these tokens, or none.
pub fn tokens<const N: usize>(kinds: [Kind; N]) -> impl Syntax<()> {
    just(kinds).ignored().when(move |next| next.kinds() == kinds)
}

/// A `;` that separates two parts of a run, as the token after it tells. Another may end the run.
pub fn semicolon_before(test: impl Fn(Kind) -> bool + Clone + 'static) -> impl Syntax<Kind> {
    just(Kind::Semi).when(move |next| next.kind() == Kind::Semi && test(next.skip(1).kind()))
}

/// A token that is known by its text.
pub fn spelt(text: &'static str) -> impl Syntax<()> {
    chumsky::primitive::select(move |kind, seen: &mut Seen| {
        (kind != GONE && Reading::text(seen) == text).then_some(())
    })
}

/// Whether the next token passes the test. Takes nothing.
pub fn followed_by(test: impl Fn(Kind) -> bool + Clone + 'static) -> impl Syntax<bool> {
    custom(move |input: &mut Input| Ok(look(input).is_ok_and(|next| test(next.kind()))))
}

/// Ends the parse if what lies ahead begins a part of OCaml that miniml leaves out. Takes nothing.
pub fn forbid(feature: Feature, test: impl Fn(Next) -> bool + Clone + 'static) -> impl Syntax<()> {
    custom(move |input: &mut Input| {
        if let Some(next) = look(input).ok().filter(|next| test(*next)) {
            let error = SyntaxError::new(Problem::Unsupported(feature), next.lexeme().span);
            input.state().refuse(error);
        }
        Ok(())
    })
}

/// Ends the parse, blaming the next token. It is the last alternative of a rule that words its own error.
pub fn refusal<O: 'static>(problem: impl Fn(Next) -> Problem + Clone + 'static) -> impl Syntax<O> {
    custom(move |input: &mut Input| {
        let next = look(input)?;
        let error = SyntaxError::new(problem(next), next.lexeme().span);
        input.state().refuse(error);
        Err(Miss::unnamed(0))
    })
}

/// Parses all of a reader's tokens.
pub fn read<O: 'static>(reader: Rc<Reader>, rule: impl Syntax<O>) -> Result<O, SyntaxError> {
    let (input, mut state) = (reader.input(), State::new(reader));
    let whole = rule.then_ignore(just(Kind::EndOfInput));
    crate::stack::roomy(|| {
        let result = whole.parse_with_state(input, &mut state).into_result();
        state.conclude(result)
    })
}

/// Parses some of a reader's tokens apart, in its dialect. The last of them stands for their end.
pub fn read_part<O: 'static>(
    reader: &Reader,
    tokens: &[Token],
    rule: Rule<O>,
) -> Result<O, SyntaxError> {
    let mut tokens = tokens.to_vec();
    tokens.last_mut().expect("a part has an end").kind = Kind::EndOfInput;
    let part = reader.with_tokens(tokens);
    part.dialect.set(reader.dialect.get());
    read(part, rule)
}

/// Takes the rest of the phrase, if `reading` makes something of its tokens.
pub fn reread<O: 'static>(
    reading: impl Fn(&Reader, &[Token]) -> Option<Result<O, SyntaxError>> + Clone + 'static,
) -> impl Syntax<O> {
    custom(move |input: &mut Input| {
        let next = look(input)?;
        let (tokens, start) = (next.rest_of_phrase(), next.lexeme().span.start);
        let result = reading(next.reader(), &tokens).ok_or(Miss::unnamed(start))?;
        (1..tokens.len()).for_each(|_| input.skip());
        result.map_err(|error| {
            input.state().refuse(error);
            Miss::unnamed(0)
        })
    })
}

pub fn prepend<O>(first: O, mut rest: Vec<O>) -> Vec<O> {
    rest.reserve_exact(1);
    rest.insert(0, first);
    rest
}

fn index(input: &Input) -> usize {
    input.cursor().inner().1
}

/// The next tokens, unless they are gone.
#[inline]
fn look<'i>(input: &'i mut Input) -> Result<Next<'i>, Miss> {
    let index = index(input);
    let reader = &input.state().reader;
    if reader.visit(index) { Ok(reader.at(index)) } else { Err(Miss::unnamed(0)) }
}

fn end_with(input: &mut Input, miss: Miss) -> Miss {
    input.state().fail();
    Miss { is_final: true, ..miss }
}

/// chumsky dates the failure of a `custom` parser from where that started, so one from further on
/// is marked as final, lest it be taken for the absence of the whole.
#[inline]
fn attempt<O: 'static>(input: &mut Input, parser: &impl Syntax<O>) -> Result<O, Miss> {
    let start = index(input);
    match input.parse(parser) {
        Err(miss) if input.state().reader.is_gone(start) => Err(end_with(input, miss)),
        result => result,
    }
}

#[inline]
fn subtree<O: 'static>(input: &mut Input, levels: u32, parser: &impl Syntax<O>) -> Result<O, Miss> {
    let offset = look(input)?.lexeme().span.start;
    let outer = input.state().descend(levels, offset);
    let result = attempt(input, parser);
    input.state().ascend(outer);
    result
}
