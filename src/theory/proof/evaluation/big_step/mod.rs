//! Big steps: each line must be `ρ ⊢ e / σ ⇓ r / σ′` for the ρ, e and σ that its conclusion's rule asks for.

mod root;
mod rules;

use super::alike::{Comparer, stored};
use super::given::{Given, Outcome};
use super::{Definitions, Entries, Judged, invalid, quoted};
use crate::stack::deeper;
use crate::theory::binding::difference;
use crate::theory::evaluation::{Host, raising};
use crate::theory::systems::{Scoping, System};
use crate::theory::term::{Env, Kind, Name, Term, Value};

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

impl Judge<'_, '_> {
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
