//! Matching a value against patterns, the first case first.
//!
//! This is the definition that the compiler's automaton must agree with: each pattern is tried on
//! the value in turn, and nothing is shared between cases.
//!
//! Invariant: testing a pattern runs no code of the program. A guard, or a `lazy` pattern that must
//! force, is handed back to the machine as a term, so that its steps can be seen.

use std::rc::Rc;

use super::contexts::Purpose;
use super::machine::{Control, Currying, Machine};
use super::rules::{Reduct, Rule, locate};
use super::store::{forcing, raising};
use super::{Evaluated, Failure, Host, wrong};
use crate::stack::deeper;
use crate::syntax::Span;
use crate::theory::systems::Scoping;
use crate::theory::term::{
    Case, Constant, Constructor, Env, Kind, Name, Pattern, PatternKind, Shape, Suspension, Term,
    Value,
};
use crate::typing::tree;

/// What cases are tried on.
pub(super) enum Subject {
    Value(Value),
    /// An exception, for the cases of a `try`.
    Caught(Value),
    /// An exception, for the `exception` cases of a `match`.
    Raised(Value),
}

enum Verdict {
    Yes,
    No,
    /// A `lazy` pattern must first force this suspension.
    Waiting(Value),
}

type Bound = Vec<(Name, Value)>;

/// What the pattern binds, if the value matches it without anything being forced.
pub fn bindings(
    pattern: &Pattern,
    value: &Value,
    env: &Env,
    host: &mut dyn Host,
) -> Evaluated<Option<Bound>> {
    let mut machine = Machine::new(&Term::hole(), env, Scoping::Static, Currying::AsWritten, host);
    let mut bound = Vec::new();
    Ok(matches!(machine.test(pattern, value, env, &mut bound)?, Verdict::Yes).then_some(bound))
}

impl Subject {
    /// The term that tries these cases on the subject.
    fn against(&self, cases: &[Case], span: Span) -> Term {
        let kind = match self {
            Subject::Value(value) => Kind::Match(value.clone().into(), cases.to_vec()),
            Subject::Caught(exn) | Subject::Raised(exn) if cases.is_empty() => return raising(exn),
            Subject::Caught(exn) => Kind::Try(raising(exn), cases.to_vec()),
            Subject::Raised(exn) => Kind::Match(raising(exn), cases.to_vec()),
        };
        Term::new(kind, span)
    }
}

impl Machine<'_> {
    /// Enters the first case that matches. `span` is the place that `Match_failure` names.
    ///
    /// ```text
    /// match v with p -> e | rest         →  e[v/p]                  if p matches v
    /// match v with p when g -> e | rest  →  if g[v/p] then e[v/p]   if p matches v
    ///                                       else match v with rest
    /// match v with (no case matches)     →  raise Match_failure
    /// ```
    ///
    /// Cases whose pattern does not match are passed over within the same step.
    pub(super) fn choose(
        &mut self,
        rule: Rule,
        subject: Subject,
        cases: &[Case],
        span: Span,
        env: &Env,
    ) -> Reduct {
        for (index, Case { pattern, guard, body }) in cases.iter().enumerate() {
            let mut bound = Vec::new();
            let verdict = match &subject {
                Subject::Value(value) | Subject::Caught(value) => {
                    self.test(pattern, value, env, &mut bound)?
                }
                Subject::Raised(exception) => {
                    self.test_raised(pattern, exception, env, &mut bound)?
                }
            };
            match (verdict, guard) {
                (Verdict::No, _) => {}
                (Verdict::Yes, None) => return Ok((rule, self.enter(body, env.with(bound)))),
                (Verdict::Yes, Some(guard)) => {
                    let others = match &subject {
                        Subject::Value(_) if index + 1 == cases.len() => {
                            raising(&self.host.exception(Failure::Match(span)))
                        }
                        _ => subject.against(&cases[index + 1..], span),
                    };
                    let inner = env.with(bound);
                    let ((guard, _), (body, inner)) =
                        (self.scope(guard, inner.clone()), self.scope(body, inner));
                    let (others, outer) = self.scope(&others, env.clone());
                    let test = Term::new(Kind::If(guard, body, Some(others)), span);
                    return Ok((
                        rule,
                        self.proceed(self.frame(test, &inner, Purpose::Guard(outer))),
                    ));
                }
                (Verdict::Waiting(suspension), _) => {
                    return Ok((
                        rule,
                        self.force_first(suspension, subject.against(&cases[index..], span), env).1,
                    ));
                }
            }
        }
        match subject {
            Subject::Value(_) if matches!(rule, Rule::Call(_)) => {
                Ok((rule, Control::Raise(self.host.exception(Failure::Match(span)))))
            }
            Subject::Value(_) => self.fail(Failure::Match(span)),
            Subject::Caught(exn) | Subject::Raised(exn) => {
                Ok((Rule::Propagate, Control::Raise(exn)))
            }
        }
    }

    /// Matches a pattern that has no alternative. Gives a suspension, if one must be forced first.
    pub(super) fn bind(
        &mut self,
        pattern: &Pattern,
        value: &Value,
        env: &Env,
        bound: &mut Bound,
    ) -> Evaluated<Option<Value>> {
        match self.test(pattern, value, env, bound)? {
            Verdict::Yes => Ok(None),
            Verdict::No => self.fail(Failure::Match(pattern.span())),
            Verdict::Waiting(suspension) => Ok(Some(suspension)),
        }
    }

    /// `Lazy.force suspension; again`
    pub(super) fn force_first(&self, suspension: Value, again: Term, env: &Env) -> (Rule, Control) {
        let span = again.span();
        let both = Term::new(Kind::Sequence(forcing(suspension.into()), again), span);
        (Rule::Force, self.enter(&both, env.clone()))
    }

    fn test_raised(
        &mut self,
        pattern: &Pattern,
        exception: &Value,
        env: &Env,
        bound: &mut Bound,
    ) -> Evaluated<Verdict> {
        match pattern.kind() {
            PatternKind::Exception(inner) => self.test(inner, exception, env, bound),
            PatternKind::Or(alternatives) => {
                any(alternatives, bound, |it, bound| self.test_raised(it, exception, env, bound))
            }
            _ => Ok(Verdict::No),
        }
    }

    fn test(
        &mut self,
        pattern: &Pattern,
        value: &Value,
        env: &Env,
        bound: &mut Bound,
    ) -> Evaluated<Verdict> {
        let verdict = |matches: bool| Ok(if matches { Verdict::Yes } else { Verdict::No });
        let shape = value.as_block().map(|block| &block.shape);
        let fields =
            || value.as_block().map_or_else(Vec::new, |block| block.fields.borrow().clone());
        deeper(|| match pattern.kind() {
            PatternKind::Any => verdict(true),
            PatternKind::Exception(_) => verdict(false),
            PatternKind::Variable(name) => {
                bound.push((name.clone(), value.clone()));
                verdict(true)
            }
            PatternKind::Alias(inner, name) => {
                bound.push((name.clone(), value.clone()));
                self.test(inner, value, env, bound)
            }
            PatternKind::Annotated(inner, _) | PatternKind::Labelled(_, inner) => {
                self.test(inner, value, env, bound)
            }
            PatternKind::Or(alternatives) => {
                any(alternatives, bound, |it, bound| self.test(it, value, env, bound))
            }
            PatternKind::Constant(constant) => verdict(is_constant(value, constant)?),
            PatternKind::Range(low, high) => {
                verdict((*low.min(high)..=*low.max(high)).contains(&character(value)?))
            }
            PatternKind::Tuple(parts) => match (shape, fields()) {
                (Some(Shape::Tuple | Shape::Hidden(..)), fields) if fields.len() == parts.len() => {
                    self.all(parts.iter().zip(fields), env, bound)
                }
                _ => wrong(value, format!("a tuple of {}", parts.len())),
            },
            PatternKind::Array(parts) => match (shape, fields()) {
                (Some(Shape::Array | Shape::Hidden(..)), fields) if fields.len() == parts.len() => {
                    self.all(parts.iter().zip(fields), env, bound)
                }
                (Some(Shape::Array | Shape::Hidden(..)), _) => verdict(false),
                _ => wrong(value, "an array"),
            },
            PatternKind::Record(parts) => {
                let field = |(field, part)| {
                    locate(value, field)
                        .map(|(block, at)| (part, block.fields.borrow()[at].clone()))
                };
                let pairs: Evaluated<Vec<_>> =
                    parts.iter().map(|(it, part)| field((it, part))).collect();
                self.all(pairs?, env, bound)
            }
            PatternKind::Construct(constructor, parts) => {
                match self.arguments(value, constructor, env)? {
                    Some(arguments) => self.all(parts.iter().zip(arguments), env, bound),
                    None => verdict(false),
                }
            }
            PatternKind::List(cons, parts) => {
                let (mut heads, mut rest) = (Vec::new(), value.clone());
                while heads.len() <= parts.len()
                    && let Some([head, tail]) = self.arguments(&rest, cons, env)?.as_deref()
                {
                    heads.push(head.clone());
                    rest = tail.clone();
                }
                if heads.len() == parts.len() {
                    self.all(parts.iter().zip(heads), env, bound)
                } else {
                    verdict(false)
                }
            }
            PatternKind::Lazy(inner) => match shape {
                Some(Shape::Lazy(state)) if state.get() == Suspension::Forced => {
                    self.test(inner, &fields()[0], env, bound)
                }
                Some(Shape::Lazy(_)) => Ok(Verdict::Waiting(value.clone())),
                _ => wrong(value, "a lazy value"),
            },
        })
    }

    fn all<'p>(
        &mut self,
        pairs: impl IntoIterator<Item = (&'p Pattern, Value)>,
        env: &Env,
        bound: &mut Bound,
    ) -> Evaluated<Verdict> {
        for (pattern, value) in pairs {
            match self.test(pattern, &value, env, bound)? {
                Verdict::Yes => {}
                verdict => return Ok(verdict),
            }
        }
        Ok(Verdict::Yes)
    }

    /// The value's arguments, if this constructor made it.
    fn arguments(
        &mut self,
        value: &Value,
        constructor: &Constructor,
        env: &Env,
    ) -> Evaluated<Option<Vec<Value>>> {
        let own = constructor.shape();
        let is_sibling = |other: &Rc<Constructor>| match &constructor.definition {
            tree::Constructor::Variant(all, _) => all
                .constructors
                .iter()
                .any(|it| it.name == other.shape().name && it.arity == other.arity),
            tree::Constructor::Extension(_) => false,
        };
        let block = value.as_block();
        let matches = match (&constructor.identity, value.bare(), block.map(|block| &block.shape)) {
            (Some(identity), ..) => {
                let wanted = self.look_up(identity, env)?;
                let Some(serial) = serial(value) else { return wrong(value, "an exception") };
                self::serial(&wanted) == Some(serial)
            }
            (_, Value::Word(tag), _) => own.arity == 0 && *tag == i64::from(own.tag),
            (_, _, Some(Shape::Hidden(tag, _))) => own.arity > 0 && *tag == own.tag,
            (_, Value::Tag(other), _) | (_, _, Some(Shape::Variant(other)))
                if is_sibling(other) =>
            {
                other.shape().name == own.name
            }
            _ => return wrong(value, describe(constructor)),
        };
        Ok(matches.then(|| match block {
            Some(block) if own.inline_record && matches!(block.shape, Shape::Hidden(..)) => {
                vec![value.clone()]
            }
            Some(block) => {
                block.fields.borrow()[usize::from(constructor.identity.is_some())..].to_vec()
            }
            None => Vec::new(),
        }))
    }
}

fn any(
    alternatives: &[Pattern],
    bound: &mut Bound,
    mut test: impl FnMut(&Pattern, &mut Bound) -> Evaluated<Verdict>,
) -> Evaluated<Verdict> {
    let before = bound.len();
    for alternative in alternatives {
        match test(alternative, bound)? {
            Verdict::No => bound.truncate(before),
            verdict => return Ok(verdict),
        }
    }
    Ok(Verdict::No)
}

/// The number of the exception's identity.
pub(super) fn serial(exception: &Value) -> Option<i64> {
    let first = exception.as_block().and_then(|block| block.field(0));
    match first.as_ref().unwrap_or(exception).bare() {
        Value::Identity(identity) => Some(identity.serial),
        _ => None,
    }
}

fn describe(constructor: &Constructor) -> String {
    match &*constructor.shape().name {
        "[]" | "::" => "a list".to_owned(),
        "true" | "false" => "a boolean".to_owned(),
        "None" | "Some" => "an option".to_owned(),
        "()" => "()".to_owned(),
        name => format!("of the type that has {name}"),
    }
}

pub(super) fn character(value: &Value) -> Evaluated<u8> {
    match value.bare() {
        Value::Constant(Constant::Char(code)) => Ok(*code),
        Value::Word(code) => Ok(*code as u8),
        _ => wrong(value, "a character"),
    }
}

fn is_constant(value: &Value, constant: &Constant) -> Evaluated<bool> {
    use Constant::*;
    match (constant, value.bare()) {
        (Int(number), _) => Ok(super::rules::integer(value)? == *number),
        (Char(code), _) => Ok(character(value)? == *code),
        (String(text), Value::String(own)) => Ok(**own.borrow() == **text),
        (Float(x), Value::Constant(Float(y))) => Ok(x == y),
        (Int32(m), Value::Constant(Int32(n))) => Ok(m == n),
        (Int64(m), Value::Constant(Int64(n))) | (Nativeint(m), Value::Constant(Nativeint(n))) => {
            Ok(m == n)
        }
        _ => wrong(
            value,
            format!("of the type that has {}", crate::syntax::quote_constant(constant)),
        ),
    }
}
