//! Big steps: each line must be `ρ ⊢ e / σ ⇓ r / σ′` for the ρ, e and σ that its conclusion's rule asks for.

use std::rc::Rc;

use super::alike::{Comparer, Enclosed, stored};
use super::given::{
    Bound, Given, Outcome, connective, given_rules, handlers, outcome, parts, with_parts,
};
use super::{Definitions, Entries, Judged, Objection, invalid, quoted};
use crate::primitive::{Intrinsic, Role};
use crate::stack::deeper;
use crate::theory::binding::{difference, substitute_all};
use crate::theory::evaluation::{Host, raising};
use crate::theory::systems::{Scoping, System};
use crate::theory::term::{Case, Closure, Env, Kind, Name, PatternKind, Shape, Term, Value};

/// A line of the derivation.
pub struct Node {
    pub context: Entries,
    pub term: Term,
    pub result: Term,
    /// Before and after.
    pub stores: [Option<Entries>; 2],
    pub rule: Name,
    /// Their places among the lines.
    pub premises: Vec<usize>,
}

pub fn big_steps(
    nodes: &[Node],
    definitions: &Definitions,
    system: System,
    host: &mut dyn Host,
) -> Judged<()> {
    let mut judge = Judge {
        nodes,
        given: Given { host, system },
        comparer: Comparer::new(definitions, system),
        reading: Vec::new(),
    };
    let env = judge.root()?;
    let (term, env) = judge.scope(&nodes[0].term, env);
    judge.line(0, &env, &term).map(drop)
}

struct Judge<'j, 'h> {
    nodes: &'j [Node],
    given: Given<'h>,
    comparer: Comparer<'j>,
    /// The file's names whose values are being read.
    reading: Vec<Name>,
}

/// A line, and those of its premises that its rule has not yet used.
struct Use {
    line: usize,
    unused: Vec<usize>,
}

/// The names that the rule may go by, and its result.
type Conclusion = (Vec<&'static str>, Outcome);

fn by(rule: &'static str, outcome: Outcome) -> Judged<Conclusion> {
    Ok((vec![rule], outcome))
}

impl Judge<'_, '_> {
    /// An entry that is written as the session has it is the session's, abstract parts and all.
    fn root(&mut self) -> Judged<Env> {
        let mut env = Env::default();
        for (name, written) in &self.nodes[0].context {
            let own = match self.nodes[0]
                .term
                .free_names()
                .iter()
                .find(|it| it.name() == Some(name))
                .map(|it| it.kind())
            {
                Some(Kind::Global(member)) => self.given.host.global(member).map(Some),
                _ => self.given.host.latest(name),
            };
            let own = own.map_err(Objection::Aborted)?;
            let value = match own.filter(|own| self.comparer.same(&own.clone().into(), written)) {
                Some(own) => own,
                None => self.value(written)?,
            };
            env = env.with([(name.clone(), value)]);
        }
        Ok(env)
    }

    /// The value that is written so in the first line.
    fn value(&mut self, written: &Term) -> Judged<Value> {
        if let Some(Enclosed { function, entries }) = self.comparer.as_closure(written) {
            let mut env = Env::default();
            for (name, value) in entries {
                env = env.with([(name, deeper(|| self.value(&value))?)]);
            }
            let (function, group) = match function.kind() {
                Kind::Let { recursive: true, bindings, .. } => {
                    (bindings[0].value.clone(), Some(bindings[..].into()))
                }
                _ => (function, None),
            };
            if matches!(function.kind(), Kind::Fun { .. }) {
                return Ok(Value::Closure(Rc::new(Closure { function, env, group })));
            }
        }
        let term = match written.kind() {
            Kind::Variable(name) if !self.reading.contains(name) => {
                self.reading.push(name.clone());
                let value = self.named(name, written);
                self.reading.pop();
                return value;
            }
            Kind::Constant(_) | Kind::Global(_) => written.clone(),
            Kind::Fun { .. } if self.given.system.scoping != Scoping::Static => {
                return Ok(Value::closure(written, &Env::default()));
            }
            Kind::Tuple(_)
            | Kind::Construct(..)
            | Kind::List(..)
            | Kind::Record { base: None, .. }
            | Kind::Array(_)
            | Kind::Apply(..) => {
                written.try_map_subterms(|part| deeper(|| self.value(part)).map(Term::from))?
            }
            _ => {
                return invalid(
                    0,
                    format!(
                        "{} is not a value; a closure is written ⟨fun …, […]⟩",
                        quoted(written)
                    ),
                );
            }
        };
        match self.given.ask(&term)? {
            Outcome::Value(value)
                if value.is_function() || !matches!(term.kind(), Kind::Apply(..)) =>
            {
                Ok(value)
            }
            _ => invalid(0, format!("{} is not a value", quoted(written))),
        }
    }

    /// A closure that the file has named, or a location of the first store.
    fn named(&mut self, name: &Name, written: &Term) -> Judged<Value> {
        if let Some(closure) = self.comparer.definition(name) {
            return self.value(closure);
        }
        if let Some((_, block)) = self.comparer.locations().into_iter().find(|it| it.0 == *name) {
            return Ok(Value::Block(block));
        }
        let Some((_, contents)) = self.nodes[0].stores[0].iter().flatten().find(|it| it.0 == *name)
        else {
            return invalid(0, format!("nothing says what {name} is"));
        };
        let value = match self.value(contents)? {
            value
                if contents.name().is_none()
                    && value.as_block().is_some_and(|it| it.is_location()) =>
            {
                value
            }
            value => Value::block(
                Shape::Record(self.given.host.vocabulary().reference.clone()),
                vec![value],
            ),
        };
        self.comparer.same(&value.clone().into(), written);
        Ok(value)
    }

    fn scope(&self, body: &Term, env: Env) -> (Term, Env) {
        match self.given.system.scoping {
            Scoping::Substitution => (body.substitute(&env), Env::default()),
            Scoping::Static | Scoping::Dynamic => (body.clone(), env),
        }
    }

    /// Holds a line to be about this term, in this environment and the present store.
    fn line(&mut self, line: usize, env: &Env, term: &Term) -> Judged<Outcome> {
        let (node, system) = (&self.nodes[line], self.given.system);
        if system.rule(&node.rule).is_none() {
            return invalid(line, format!("there is no rule {}", node.rule));
        }
        if !self.comparer.same(term, &node.term) {
            return invalid(line, format!("the rule below needs a premise about {}", quoted(term)));
        }
        if let Some(name) = self.comparer.difference(env, &node.context, term) {
            return invalid(
                line,
                match env.get(&name) {
                    Some(value) => {
                        format!("here the environment must have {name} = {}", self.described(value))
                    }
                    None => format!("nothing has bound {name} here"),
                },
            );
        }
        self.store(line, 0)?;
        let term = &self.as_taken(node, term)?;
        let mut using = Use { line, unused: node.premises.clone() };
        let (mut rules, result) = deeper(|| self.conclude(&mut using, env, term))?;
        if let Some(extra) = using.unused.first() {
            return invalid(*extra, format!("{} does not need this premise", rules[0]));
        }
        if let Outcome::Wrong = result {
            rules = vec![wrong_rule(
                term,
                node.premises.iter().any(|it| is_wrong(&self.nodes[*it].result)),
            )];
        }
        if !rules.iter().any(|rule| rule.eq_ignore_ascii_case(&node.rule)) {
            return invalid(line, format!("the rule here is {}, not {}", rules[0], node.rule));
        }
        let (is_right, wanted) = match &result {
            Outcome::Value(value) => (false, value.clone().into()),
            Outcome::Raise(exception) => {
                (node.result.name().is_some_and(|it| &**it == "⊥"), raising(exception))
            }
            Outcome::Wrong => {
                (is_wrong(&node.result), Term::new(Kind::Variable("Wrong".into()), term.span()))
            }
        };
        if !is_right && !self.comparer.same(&wanted, &node.result) {
            let wanted = if let Kind::Value(value) = wanted.kind() {
                self.described(value)
            } else {
                quoted(&wanted)
            };
            return invalid(line, format!("{} gives {wanted}", rules[0]));
        }
        if let (["Alloc"], Some(name)) = (&rules[..], node.result.name())
            && node.stores[0].iter().flatten().any(|it| it.0 == *name)
        {
            return invalid(
                line,
                format!("{name} is in the store already, and Alloc needs a fresh location"),
            );
        }
        self.store(line, 1).map(|()| result)
    }

    fn described(&self, value: &Value) -> String {
        match (value.bare(), self.given.system.scoping) {
            (Value::Closure(closure), Scoping::Dynamic) if !closure.env.in_library() => {
                quoted(&closure.function)
            }
            (Value::Closure(closure), Scoping::Static) if !closure.env.in_library() => {
                let mut names: Vec<&str> = closure.env.bindings.iter().map(|it| &*it.0).collect();
                names.reverse();
                let env = if names.is_empty() {
                    "∅".to_owned()
                } else {
                    format!("the bindings of {}", names.join(", "))
                };
                let kind = if closure.group.is_some() { "recursive closure" } else { "closure" };
                format!("the {kind} of {} and {env}", quoted(&closure.function))
            }
            _ => quoted(&value.clone().into()),
        }
    }

    /// Data that is a value already may be concluded by Val or built by Data. This is it as the line takes it.
    fn as_taken(&mut self, node: &Node, term: &Term) -> Judged<Term> {
        Ok(match term.kind() {
            Kind::Value(value) if !node.premises.is_empty() && !value.is_function() => {
                term.outermost()
            }
            Kind::Tuple(_) | Kind::Construct(..) | Kind::List(..)
                if node.rule.eq_ignore_ascii_case("Val")
                    && is_data(term)
                    && let Outcome::Value(value) = self.given.ask(term)? =>
            {
                value.into()
            }
            _ => term.clone(),
        })
    }

    /// Each location that a line has shown must hold what it holds now, and any other what it did at first.
    fn store(&mut self, line: usize, side: usize) -> Judged<()> {
        let (written, when) = (
            self.nodes[line].stores[side].as_deref().unwrap_or_default(),
            ["before", "after"][side],
        );
        let mut checked = 0;
        while let Some((name, block)) = self.comparer.locations().get(checked) {
            let contents = stored(block, &self.given.host.vocabulary().reference);
            if !written
                .iter()
                .rfind(|it| it.0 == *name)
                .is_some_and(|it| self.comparer.same(&contents, &it.1))
            {
                return invalid(
                    line,
                    format!("the store {when} must have {name} ↦ {}", quoted(&contents)),
                );
            }
            checked += 1;
        }
        let (shown, first) =
            (self.comparer.locations(), self.nodes[0].stores[0].as_deref().unwrap_or_default());
        for (name, _) in
            first.iter().chain(written).filter(|it| shown.iter().all(|known| known.0 != it.0))
        {
            match [first, written].map(|store| store.iter().rfind(|it| it.0 == *name)) {
                [Some((_, old)), Some((_, new))] if difference(old, new).is_ok() => {}
                [Some((_, old)), _] => {
                    return invalid(
                        line,
                        format!("the store {when} must still have {name} ↦ {}", quoted(old)),
                    );
                }
                [None, _] => return invalid(line, format!("nothing has allocated {name}")),
            }
        }
        Ok(())
    }

    /// The next premise, which is about `body` under `env`.
    fn premise(&mut self, using: &mut Use, body: &Term, env: Env) -> Judged<Outcome> {
        let (body, env) = self.scope(body, env);
        if using.unused.is_empty() {
            return invalid(using.line, format!("it needs a premise about {}", quoted(&body)));
        }
        self.line(using.unused.remove(0), &env, &body)
    }

    /// The values of the operands, whose premises stand as they are written; or else the first other result.
    fn operands(
        &mut self,
        using: &mut Use,
        operands: &[Term],
        env: &Env,
        goes_left_first: bool,
    ) -> Judged<Result<Vec<Term>, Outcome>> {
        let mut values = Vec::new();
        for done in 0..operands.len() {
            let operand = &operands[if goes_left_first { done } else { operands.len() - 1 - done }];
            let count = using.unused.len().min(operands.len() - done);
            if !goes_left_first && count > 0 {
                using.unused[..count].rotate_right(1);
            }
            let is_short = using.unused.len() < operands.len() - done;
            if is_short
                && !using
                    .unused
                    .first()
                    .is_some_and(|line| self.comparer.same(operand, &self.nodes[*line].term))
            {
                return invalid(
                    using.line,
                    format!("it needs a premise about {}", quoted(operand)),
                );
            }
            match self.premise(using, operand, env.clone())? {
                Outcome::Value(value) => {
                    values.insert(if goes_left_first { done } else { 0 }, value.into())
                }
                other => return Ok(Err(other)),
            }
        }
        Ok(Ok(values))
    }

    fn conclude(&mut self, using: &mut Use, env: &Env, term: &Term) -> Judged<Conclusion> {
        let system = self.given.system;
        let (operands, goes_left_first) = self.operands_of(using, term);
        let values = match (self.operands(using, &operands, env, goes_left_first)?, term.kind()) {
            (Ok(values), _) => values,
            (Err(Outcome::Raise(exception)), Kind::Try(_, cases) | Kind::Match(_, cases)) => {
                return self.choose(using, "Catch", term, cases, &Outcome::Raise(exception), env);
            }
            (Err(other), _) => return by("Propagate", other),
        };
        let node = |kind| Term::new(kind, term.span());
        match term.kind() {
            Kind::Variable(name) => by("Var", self.look_up(name, env)?),
            Kind::Global(global) if global.in_library => by("Const", self.given.ask(term)?),
            Kind::Global(global)
                if system.scoping == Scoping::Dynamic && !global.name.contains('.') =>
            {
                by("Var", self.look_up(&global.name, env)?)
            }
            Kind::Global(_) => by("Var", self.given.ask(term)?),
            Kind::Value(value) if value.is_function() && value.exposed().is_some() => {
                Ok((vec!["Fun", "Val"], Outcome::Value(value.clone())))
            }
            Kind::Value(value) if value.as_block().is_some() => {
                Ok((vec!["Val", "Const"], Outcome::Value(value.clone())))
            }
            Kind::Value(_) | Kind::Constant(_) => Ok((vec!["Const", "Val"], self.given.ask(term)?)),
            Kind::Construct(_, none) if none.is_empty() => {
                Ok((vec!["Const", "Val"], self.given.ask(term)?))
            }
            Kind::Fun { .. } => Ok((vec!["Fun", "Val"], Outcome::Value(Value::closure(term, env)))),
            Kind::Apply(..) => match connective(term) {
                Some((Intrinsic::ReverseApply, ..)) => by(
                    "Pipe",
                    self.premise(
                        using,
                        &values[1].clone().applied_to([values[0].clone()]),
                        env.clone(),
                    )?,
                ),
                Some((it, _, right)) => match self.given.truth(&values[0])? {
                    Some(left) if left == (it == Intrinsic::And) => {
                        by("Bool", self.premise(using, right, env.clone())?)
                    }
                    Some(_) => by("Bool", self.given.ask(&values[0])?),
                    None => by("Bool", Outcome::Wrong),
                },
                None if values.len() == term.spine().1.len()
                    && term.is_library_call()
                    && operands[0].address() != term.spine().0.address() =>
                {
                    self.apply(using, term.spine().0, &values, env)
                }
                None => self.apply(using, &values[0], &values[1..], env),
            },
            Kind::Let { recursive: false, bindings, body } => {
                let mut bound = Vec::new();
                for (binding, value) in bindings.iter().zip(&values) {
                    match self.given.matches(&binding.pattern, value, &mut bound)? {
                        Some(true) => {}
                        Some(false) => {
                            return by("Fail", Outcome::Raise(self.given.no_match(term.span())));
                        }
                        None => return by("Let", Outcome::Wrong),
                    }
                }
                by("Let", self.premise(using, body, extended(env, bound))?)
            }
            Kind::Let { bindings, .. }
                if bindings.iter().any(|it| !matches!(it.value.kind(), Kind::Fun { .. })) =>
            {
                Err(Objection::Beyond("cyclic values"))
            }
            Kind::Let { bindings, body, .. } => {
                by("LetRec", self.premise(using, body, env.with_group(&bindings[..].into()))?)
            }
            Kind::If(_, then, otherwise) => match (self.given.truth(&values[0])?, otherwise) {
                (Some(true), _) => by("IfTrue", self.premise(using, then, env.clone())?),
                (Some(false), Some(otherwise)) => {
                    by("IfFalse", self.premise(using, otherwise, env.clone())?)
                }
                (Some(false), None) => by("IfFalse", Outcome::Value(self.given.unit())),
                (None, _) => by("IfTrue", Outcome::Wrong),
            },
            Kind::Match(_, cases) => {
                let subject = self.given.ask(&if values.len() == 1 {
                    values[0].clone()
                } else {
                    node(Kind::Tuple(values))
                })?;
                self.choose(using, "Match", term, cases, &subject, env)
            }
            Kind::Try(..) => by("Try", self.given.ask(&values[0])?),
            Kind::Sequence(_, rest) => by("Seq", self.premise(using, rest, env.clone())?),
            Kind::While(test, body) => {
                let unrolled = node(Kind::If(
                    test.clone(),
                    node(Kind::Sequence(body.clone(), term.clone())),
                    None,
                ));
                by("While", self.premise(using, &unrolled, env.clone())?)
            }
            Kind::For { upward, body, .. } => {
                let (Some(from), Some(to)) =
                    (self.given.integer(&values[0])?, self.given.integer(&values[1])?)
                else {
                    return by("For", Outcome::Wrong);
                };
                let step = if *upward { 1 } else { -1 };
                if (to - from).signum() == -step {
                    return by("For", Outcome::Value(self.given.unit()));
                }
                let counter =
                    body.pattern.variables().into_iter().map(|name| (name, Value::int(from)));
                match self.premise(using, &body.body, env.with(counter))? {
                    Outcome::Value(_) => {
                        let rest = with_parts(
                            term,
                            vec![Value::int(from + step).into(), values[1].clone()],
                        );
                        by("For", self.premise(using, &rest, env.clone())?)
                    }
                    other => by("For", other),
                }
            }
            _ => {
                let redex = with_parts(term, values).substitute(env);
                let result = self.given.ask(&redex)?;
                Ok((given_rules(&redex, &result, "Prim"), result))
            }
        }
    }

    /// The subterms that the rule evaluates first, as they are written, and whether it starts at the left.
    fn operands_of(&mut self, using: &Use, term: &Term) -> (Vec<Term>, bool) {
        let (system, mut all) = (self.given.system, parts(term));
        let first = using.unused.first().map(|line| &self.nodes[*line].term);
        let count = match term.kind() {
            Kind::Apply(..) if let Some((it, left, right)) = connective(term) => {
                let count = if it == Intrinsic::ReverseApply { 2 } else { 1 };
                return ([left.clone(), right.clone()][..count].to_vec(), true);
            }
            Kind::Apply(..)
                if term.is_library_call()
                    || system.scoping == Scoping::Dynamic && !term.applies_primitive() =>
            {
                let (head, arguments) = term.spine();
                // The notes give an operator a premise of its own, which may be left out.
                let has_head = !term.is_library_call()
                    || first.is_some_and(|it| it.name() == head.name())
                        && using.unused.len() > arguments.len();
                let all = has_head.then_some(head).into_iter().chain(arguments).cloned().collect();
                return (all, system.goes_left_first);
            }
            Kind::Match(subject, cases)
                if matches!(subject.kind(), Kind::Tuple(_))
                    && cases.iter().all(|case| handlers(&case.pattern).is_empty())
                    && !first.is_some_and(|it| self.comparer.same(subject, it)) =>
            {
                return (parts(subject), true);
            }
            Kind::Fun { .. }
            | Kind::While(..)
            | Kind::Lazy(_)
            | Kind::Let { recursive: true, .. } => 0,
            Kind::If(..) | Kind::Match(..) | Kind::Try(..) | Kind::Sequence(..) => 1,
            Kind::Let { .. } | Kind::For { .. } => all.len() - 1,
            _ => return (all, system.goes_left_first),
        };
        all.truncate(count);
        (all, true)
    }

    fn look_up(&mut self, name: &Name, env: &Env) -> Judged<Outcome> {
        match env.get(name) {
            Some(value) => Ok(Outcome::Value(value.clone())),
            None if self.given.system.scoping != Scoping::Dynamic => Ok(Outcome::Wrong),
            None => self.given.host.latest(name).transpose().map_or(Ok(Outcome::Wrong), outcome),
        }
    }

    fn apply(
        &mut self,
        using: &mut Use,
        function: &Term,
        arguments: &[Term],
        caller: &Env,
    ) -> Judged<Conclusion> {
        let (written, function) = (function, &self.given.meaning(function)?);
        let closure = match function.kind() {
            Kind::Value(value) if let Value::Partial(partial) = value.bare() => {
                let all: Vec<Term> = partial
                    .1
                    .iter()
                    .cloned()
                    .map(Term::from)
                    .chain(arguments.iter().cloned())
                    .collect();
                return self.apply(using, &partial.0.clone().into(), &all, caller);
            }
            Kind::Value(value)
                if let Value::Closure(closure) = value.bare()
                    && !closure.env.in_library() =>
            {
                closure
            }
            _ => return self.operate(using, written, arguments, caller),
        };
        let is_dynamic = self.given.system.scoping == Scoping::Dynamic;
        let (mut env, mut term) =
            (if is_dynamic { caller.clone() } else { closure.scope() }, &closure.function);
        for (index, argument) in arguments.iter().enumerate() {
            let Kind::Fun { cases, .. } = term.kind() else {
                unreachable!("only a function is gone into")
            };
            if is_dynamic
                && let [Case { pattern, guard: None, body }] = &cases[..]
                && let Kind::Fun { implicit: true, .. } = body.kind()
                && let mut bound = Vec::new()
                && self.given.matches(pattern, argument, &mut bound)? == Some(true)
            {
                (env, term) = (extended(&env, bound), body);
                continue;
            }
            let subject = self.given.ask(argument)?;
            return match self.choose(using, "App", term, cases, &subject, &env)? {
                (_, Outcome::Value(result)) if index + 1 < arguments.len() => {
                    by("App", self.apply(using, &result.into(), &arguments[index + 1..], caller)?.1)
                }
                conclusion => Ok(conclusion),
            };
        }
        let Kind::Value(function) = function.kind() else { unreachable!("it is a closure") };
        let given = arguments
            .iter()
            .filter_map(|it| if let Kind::Value(it) = it.kind() { Some(it.clone()) } else { None });
        by("Partial", Outcome::Value(Value::Partial(Rc::new((function.clone(), given.collect())))))
    }

    /// Applies what is no function of the program's own.
    fn operate(
        &mut self,
        using: &mut Use,
        function: &Term,
        arguments: &[Term],
        env: &Env,
    ) -> Judged<Conclusion> {
        match (function.role(), arguments) {
            (Some(Role::Inline(Intrinsic::Apply)), [f, x])
            | (Some(Role::Inline(Intrinsic::ReverseApply)), [x, f]) => {
                by("Pipe", self.premise(using, &f.clone().applied_to([x.clone()]), env.clone())?)
            }
            (Some(Role::Fix), [functional])
                if let Kind::Value(value) = functional.kind()
                    && let Value::Closure(closure) = value.bare()
                    && let [Case { pattern, guard: None, body }] = closure.cases()
                    && let PatternKind::Variable(_) | PatternKind::Any = pattern.kind() =>
            {
                let again = function.clone().applied_to([closure.function.clone()]);
                let body = substitute_all(
                    body,
                    pattern.variables().into_iter().map(|name| (name, again.clone())).collect(),
                );
                let is_dynamic = self.given.system.scoping == Scoping::Dynamic;
                by(
                    "Fix",
                    self.premise(
                        using,
                        &body,
                        if is_dynamic { env.clone() } else { closure.scope() },
                    )?,
                )
            }
            _ => {
                let call = function.clone().applied_to(arguments.iter().cloned());
                let result = self.given.ask_in(&call, env)?;
                let mut rules = given_rules(&call, &result, "Prim");
                if let Outcome::Value(Value::Partial(_)) = result {
                    rules.insert(0, "Partial");
                }
                Ok((rules, result))
            }
        }
    }

    /// Goes on with the first case of `whole` that takes the subject.
    fn choose(
        &mut self,
        using: &mut Use,
        rule: &'static str,
        whole: &Term,
        cases: &[Case],
        subject: &Outcome,
        env: &Env,
    ) -> Judged<Conclusion> {
        let (value, is_raised) = match subject {
            Outcome::Value(value) => (value, false),
            Outcome::Raise(exception) => (exception, true),
            Outcome::Wrong => return by(rule, Outcome::Wrong),
        };
        let is_try = matches!(whole.kind(), Kind::Try(..));
        let Some((index, bound)) =
            self.given.first_case(cases, &value.clone().into(), is_raised && !is_try)?
        else {
            return by(rule, Outcome::Wrong);
        };
        let Some(Case { guard, body, .. }) = cases.get(index) else {
            return if is_raised {
                by("Propagate", subject.clone())
            } else {
                by("Fail", Outcome::Raise(self.given.no_match(whole.span())))
            };
        };
        let inner = extended(env, bound);
        let holds = match guard
            .as_ref()
            .map(|guard| self.premise(using, guard, inner.clone()))
            .transpose()?
        {
            None => Some(true),
            Some(Outcome::Value(value)) => value.as_bool(),
            Some(other) => return by(rule, other),
        };
        let subject = if is_raised { raising(value) } else { value.clone().into() };
        let others = match cases[index + 1..].to_vec() {
            rest if rest.is_empty() && is_raised => subject,
            rest if rest.is_empty() => raising(&self.given.no_match(whole.span())),
            rest => Term::new(
                if is_try { Kind::Try(subject, rest) } else { Kind::Match(subject, rest) },
                whole.span(),
            ),
        };
        by(
            rule,
            match holds {
                Some(true) => self.premise(using, body, inner)?,
                Some(false) => self.premise(using, &others, env.clone())?,
                None => Outcome::Wrong,
            },
        )
    }
}

fn extended(env: &Env, bound: Bound) -> Env {
    env.with(bound.into_iter().filter_map(|(name, part)| match part.kind() {
        Kind::Value(value) => Some((name, value.clone())),
        _ => None,
    }))
}

fn is_data(term: &Term) -> bool {
    match term.kind() {
        Kind::Tuple(parts) | Kind::Construct(_, parts) | Kind::List(_, parts) => {
            parts.iter().all(|it| deeper(|| is_data(it)))
        }
        kind => matches!(kind, Kind::Constant(_) | Kind::Value(_)),
    }
}

fn is_wrong(result: &Term) -> bool {
    match result.kind() {
        Kind::Construct(constructor, _) => &*constructor.name == "Wrong",
        _ => result.name().is_some_and(|name| &**name == "err"),
    }
}

fn wrong_rule(term: &Term, is_passed_on: bool) -> &'static str {
    match (term.kind(), is_passed_on) {
        (Kind::Variable(_) | Kind::Global(_), _) => "VarWrong",
        (Kind::Apply(..), false) if term.is_library_call() => "PrimWrong",
        (Kind::Apply(..), true) if term.is_library_call() => "PPrimWrong",
        (Kind::Apply(..), false) => "AppWrong",
        (Kind::Apply(..), true) => "PAppWrong",
        (Kind::If(..), false) => "IfWrong",
        (Kind::If(..), true) => "PIfWrong",
        (Kind::Let { .. }, true) => "PLetWrong",
        (_, false) => "DataWrong",
        (_, true) => "PDataWrong",
    }
}
