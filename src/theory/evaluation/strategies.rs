//! Call by name, normal order and parallel reduction, which rewrite the term itself.
//!
//! An argument is put in place as it stands, so substitution must avoid capture. The first two take the
//! leftmost of the outermost redexes, and differ in whether they look under `fun` and in branches.
//! Parallel reduction takes all the innermost ones. A primitive or a function of the library waits
//! until its arguments are values, and is then left to the machine.

use rustc_hash::FxHashSet;

use super::congruence::{self, Contraction, contracted};
use super::contexts::{catches, special_form};
use super::display::Display;
use super::root::opened;
use super::{Abort, Evaluated, HIDDEN_PER_LINE, Host, Request, Watched, compute_within};
use crate::primitive::{Intrinsic, Role as Primitive};
use crate::stack::deeper;
use crate::theory::binding::substitute_all;
use crate::theory::figure::{Block, Ending, Role, Step, Text};
use crate::theory::systems::{Scoping, Strategy};
use crate::theory::term::{
    Case, Constant, Env, Kind, Name, Pattern, PatternKind, Term, Value, operands_of,
};

/// A term whose text grows past this many characters is given up on.
const LONGEST_TERM: usize = 4000;

pub fn reductions(term: &Term, request: Request, explains: bool, host: &mut dyn Host) -> Watched {
    let mut term = match opened(term, request, host) {
        Ok((term, env)) => term.substitute(&env),
        Err(abort) => return Watched::aborted(abort),
    };
    let (mut display, mut seen) = (Display::on(request), FxHashSet::default());
    let (mut blocks, mut lines, mut rule, mut why) = (Vec::new(), Vec::new(), "", None);
    let mut reducer = Reducer { request, host, contractions: Vec::new(), hides_state: false };
    let mut count = 0;
    let ending = loop {
        let marked = reducer.marked(&term);
        let contractions = std::mem::take(&mut reducer.contractions);
        let (body, details) =
            (display.line(marked.as_ref().unwrap_or(&term)), display.take_legend());
        let lead = if count == 0 { "" } else { "→" };
        lines.push(Step { lead, body, rule: rule.to_owned(), details, ..Step::default() });
        if let Some(tree) = why.take() {
            blocks.extend([Block::Trace(std::mem::take(&mut lines)), Block::Tree(tree)]);
        }
        let whole = Display::on(Request { width: None, ..request }).text(&term).to_string();
        if std::mem::take(&mut reducer.hides_state) {
            seen.clear();
        }
        let marked = match marked {
            Err(abort) => break abort,
            Ok(_) if contractions.is_empty() => {
                break Abort::Ended(Ending::Conclusion(format!("- = {whole}")));
            }
            Ok(_) if whole.len() > LONGEST_TERM => {
                break Abort::Ended(Ending::Conclusion(format!(
                    "Stopped after {count} steps: the term grows too large."
                )));
            }
            Ok(_) if !seen.insert(display.text(&term).to_string()) && display.is_faithful() => {
                break Abort::Ended(Ending::endless(count, "steps", "this term has come back"));
            }
            Ok(_) if count == request.limit => break Abort::Ended(Ending::stopped(count, "steps")),
            Ok(marked) => marked,
        };
        why = explains
            .then(|| congruence::derivation(&marked, &contractions, request.system, &mut display));
        rule = if let [(_, only)] = contractions[..] { only } else { "Parallel" };
        (term, count) = (contracted(&marked, &mut contractions.iter()), count + 1);
    };
    if let Abort::Wrong(_) = ending {
        let body =
            Text::of(Role::Prose, "stuck: ").then(display.reason(&ending).unwrap_or_default());
        lines.push(Step { body, fails: true, ..Step::default() });
    }
    blocks.extend((!lines.is_empty()).then_some(Block::Trace(lines)));
    Watched { blocks, result: Some(Err(ending)) }
}

struct Reducer<'h> {
    request: Request,
    host: &'h mut dyn Host,
    /// What each redex that has been marked becomes.
    contractions: Vec<Contraction>,
    hides_state: bool,
}

/// Whether a pattern matches a term.
enum Fit {
    Yes,
    No,
    /// The term must be reduced further to tell.
    Unknown,
}

impl Reducer<'_> {
    /// The term, with the redexes of its next step marked.
    fn marked(&mut self, term: &Term) -> Evaluated<Term> {
        if self.host.is_interrupted() {
            return Err(Abort::Interrupted);
        }
        let (strategy, before) = (self.request.system.strategy, self.contractions.len());
        let is_parallel = strategy == Strategy::Parallel;
        if !is_parallel && before > 0 {
            return Ok(term.clone());
        }
        if has_effect(term) {
            return Err(effects());
        }
        if !is_parallel && let Some(redex) = self.as_redex(term)? {
            return Ok(redex);
        }
        let term = &if strategy == Strategy::Normal { unnamed(term) } else { term.clone() };
        let reached = reached(term, strategy);
        let inside = term.try_map_subterms(|part| match reached.contains(&part.address()) {
            true => deeper(|| self.marked(part)),
            false => Ok(part.clone()),
        })?;
        let is_innermost = is_parallel && self.contractions.len() == before;
        Ok(if is_innermost { self.as_redex(term)?.unwrap_or(inside) } else { inside })
    }

    fn as_redex(&mut self, term: &Term) -> Evaluated<Option<Term>> {
        let Some(contraction) = self.contract(term)? else { return Ok(None) };
        self.contractions.push(contraction);
        Ok(Some(Term::new(Kind::Marked(term.clone()), term.span())))
    }

    fn contract(&mut self, term: &Term) -> Evaluated<Option<Contraction>> {
        Ok(match term.kind() {
            Kind::Global(global) if !global.in_library => match self.host.global(global)?.bare() {
                partial @ Value::Partial(_) => partial.exposed().map(|it| (it, "Var")),
                value if value.as_block().is_some_and(|it| it.is_location()) => {
                    return Err(effects());
                }
                value => (!value.is_function()).then(|| (value.clone().into(), "Var")),
            },
            Kind::Apply(..) if let Some((form, left, right)) = special_form(term) => {
                match (form, truth(left)) {
                    (Intrinsic::ReverseApply, _) => {
                        Some((right.clone().applied_to([left.clone()]), "Pipe"))
                    }
                    (_, Some(it)) => Some((
                        if it == (form == Intrinsic::And) { right } else { left }.clone(),
                        "Bool",
                    )),
                    (_, None) => None,
                }
            }
            Kind::Apply(function, _, argument) => {
                match (function.role(), self.opened(function)?.kind()) {
                    (Some(Primitive::Fix), _)
                        if let Kind::Fun { cases, .. } = self.opened(argument)?.kind() =>
                    {
                        self.choose(cases, term)?.map(|body| (body, "Fix"))
                    }
                    (Some(Primitive::Inline(Intrinsic::Field(index))), _)
                        if let Kind::Tuple(pair) = argument.outermost().kind() =>
                    {
                        pair.get(index as usize).map(|part| (part.clone(), "δ"))
                    }
                    (_, Kind::Fun { cases, .. }) => {
                        let waiting =
                            || Term::new(Kind::Match(argument.clone(), cases.clone()), term.span());
                        Some((self.choose(cases, argument)?.unwrap_or_else(waiting), "β"))
                    }
                    _ => self.call(term)?,
                }
            }
            Kind::Let { recursive: false, bindings, body } => {
                let mut bound = Vec::new();
                let fits = bindings
                    .iter()
                    .all(|it| matches!(fit(&it.pattern, &it.value, &mut bound), Fit::Yes));
                fits.then(|| (substitute_all(body, bound), "Let"))
            }
            Kind::Let { bindings, body, .. } => {
                let are_functions =
                    bindings.iter().all(|it| matches!(it.value.kind(), Kind::Fun { .. }));
                let own: Vec<Name> =
                    bindings.iter().flat_map(|it| it.pattern.variables()).collect();
                (are_functions && bindings.iter().all(|it| is_closed(&it.value, &own))).then(|| {
                    (body.substitute(&Env::default().with_group(&bindings[..].into())), "LetRec")
                })
            }
            Kind::If(test, then, otherwise) => truth(test).map(|it| match (it, otherwise) {
                (true, _) => (then.clone(), "IfTrue"),
                (false, Some(otherwise)) => (otherwise.clone(), "IfFalse"),
                (false, None) => (self.host.vocabulary().unit.clone().into(), "IfFalse"),
            }),
            Kind::Match(subject, cases) => self.choose(cases, subject)?.map(|body| (body, "Match")),
            Kind::Field(record, field)
                if let Kind::Record { base: None, fields } = record.outermost().kind() =>
            {
                fields.iter().find(|it| it.0.index == field.index).map(|it| (it.1.clone(), "Field"))
            }
            _ => None,
        })
    }

    /// The function that a name stands for, or else the term.
    fn opened(&mut self, term: &Term) -> Evaluated<Term> {
        Ok(match term.kind() {
            Kind::Global(global) if !global.in_library => {
                Term::from(self.host.global(global)?).outermost()
            }
            _ => term.outermost(),
        })
    }

    /// The body of the first case that fits, once no case before it may still do so.
    fn choose(&mut self, cases: &[Case], subject: &Term) -> Evaluated<Option<Term>> {
        for (index, Case { pattern, guard, body }) in cases.iter().enumerate() {
            let mut bound = Vec::new();
            match (fit(pattern, subject, &mut bound), guard) {
                (Fit::No, _) => {}
                (Fit::Unknown, _) => break,
                (Fit::Yes, None) => return Ok(Some(substitute_all(body, bound))),
                (Fit::Yes, Some(guard)) => {
                    let others = match &cases[index + 1..] {
                        [] => {
                            return Err(Abort::Refused(
                                "show a last case with a guard in this order".to_owned(),
                            ));
                        }
                        rest => Term::new(Kind::Match(subject.clone(), rest.to_vec()), body.span()),
                    };
                    let [guard, body] = [guard, body].map(|it| substitute_all(it, bound.clone()));
                    return Ok(Some(Term::new(
                        Kind::If(guard, body, Some(others)),
                        subject.span(),
                    )));
                }
            }
        }
        Ok(None)
    }

    fn call(&mut self, term: &Term) -> Evaluated<Option<Contraction>> {
        let (head, arguments) = term.spine();
        let is_given = match head.kind() {
            Kind::Global(global) => {
                global.in_library || self.host.global(global)?.is_from_library()
            }
            Kind::Value(value) => value.is_function() && value.exposed().is_none(),
            _ => false,
        };
        if !is_given || !arguments.iter().all(|it| is_value(it) && is_closed(it, &[])) {
            return Ok(None);
        }
        let Some(result) = compute_within(
            term,
            &Env::default(),
            Scoping::Substitution,
            self.request.limit.saturating_mul(HIDDEN_PER_LINE),
            self.host,
        ) else {
            return Err(Abort::Ended(Ending::stopped(self.request.limit, "steps")));
        };
        let is_location = |it: &&Term| matches!(it.kind(), Kind::Global(it) if it.value.get().and_then(Value::as_block).is_some_and(|it| it.is_location()));
        if arguments.iter().any(is_location) {
            return Err(effects());
        }
        self.hides_state |= !matches!(head.role(), Some(Primitive::Inline(_) | Primitive::AddPair));
        Ok(match result? {
            Value::Partial(partial) if partial.1.len() == arguments.len() => None,
            value if value.as_block().is_some_and(|block| block.is_location()) => {
                return Err(effects());
            }
            value => Some((value.into(), if head.role().is_some() { "δ" } else { "Library" })),
        })
    }
}

fn effects() -> Abort {
    Abort::Refused("keep effects in order, since only call by value does".to_owned())
}

fn has_effect(term: &Term) -> bool {
    match term.kind() {
        Kind::Match(_, cases) => cases.iter().any(|case| catches(&case.pattern)),
        Kind::Array(elements) => !elements.is_empty(),
        Kind::Record { fields, .. } => fields[0].0.record.shape.fields.iter().any(|it| it.mutable),
        Kind::Try(..) | Kind::Sequence(..) | Kind::While(..) | Kind::For { .. } => true,
        kind => matches!(kind, Kind::Assert(_) | Kind::Lazy(_) | Kind::SetField(..)),
    }
}

/// The subterms in which the strategy looks for a redex.
fn reached(term: &Term, strategy: Strategy) -> Vec<*const ()> {
    let all = term.subterms();
    let count = match term.kind() {
        _ if strategy == Strategy::Normal => all.len(),
        Kind::Fun { .. } | Kind::Let { recursive: true, .. } => 0,
        Kind::If(..) | Kind::Match(..) => 1,
        Kind::Apply(..) if special_form(term).is_some_and(|it| it.0 != Intrinsic::ReverseApply) => {
            1
        }
        Kind::Let { bindings, .. } => bindings.len(),
        _ => all.len(),
    };
    all[..count].iter().map(|(part, _)| part.address()).collect()
}

/// A function that has no name is written out, so that a redex in it can be found.
fn unnamed(term: &Term) -> Term {
    match term.kind() {
        Kind::Value(Value::Closure(_)) => term.outermost(),
        _ => term.clone(),
    }
}

fn truth(term: &Term) -> Option<bool> {
    match term.outermost().kind() {
        Kind::Construct(constructor, _) => Value::Tag(constructor.clone()).as_bool(),
        _ => None,
    }
}

fn is_closed(term: &Term, bound: &[Name]) -> bool {
    !term
        .free_names()
        .iter()
        .any(|it| matches!(it.kind(), Kind::Variable(name) if !bound.contains(name)))
}

fn is_value(term: &Term) -> bool {
    match term.kind() {
        Kind::Constant(_) | Kind::Value(_) | Kind::Global(_) | Kind::Fun { .. } => true,
        Kind::Tuple(_) | Kind::Construct(..) | Kind::List(..) | Kind::Record { .. } => {
            term.subterms().iter().all(|(part, _)| deeper(|| is_value(part)))
        }
        Kind::Apply(_, _, operand) => {
            let is_section = term.spine().0.name().and_then(|name| operands_of(name)) == Some(2);
            is_section && term.spine().1.len() == 1 && is_value(operand)
        }
        _ => false,
    }
}

fn fit(pattern: &Pattern, term: &Term, bound: &mut Vec<(Name, Term)>) -> Fit {
    let mut all = |pairs: Vec<(&Pattern, &Term)>| {
        let mut fits =
            pairs.into_iter().map(|(pattern, part)| deeper(|| fit(pattern, part, bound)));
        fits.find(|it| !matches!(it, Fit::Yes)).unwrap_or(Fit::Yes)
    };
    let verdict = |fits: bool| if fits { Fit::Yes } else { Fit::No };
    match (pattern.outermost().kind(), term.outermost().kind()) {
        (PatternKind::Any, _) => Fit::Yes,
        (PatternKind::Variable(name), _) => {
            bound.push((name.clone(), term.clone()));
            Fit::Yes
        }
        (PatternKind::Alias(inner, name), _) => {
            bound.push((name.clone(), term.clone()));
            fit(inner, term, bound)
        }
        (PatternKind::Or(alternatives), _) => {
            let outer = bound.len();
            let mut fits = alternatives.iter().map(|it| {
                bound.truncate(outer);
                fit(it, term, bound)
            });
            fits.find(|it| !matches!(it, Fit::No)).unwrap_or(Fit::No)
        }
        (PatternKind::Range(low, high), Kind::Constant(Constant::Char(it))) => {
            verdict((low..=high).contains(&it))
        }
        (PatternKind::Constant(a), Kind::Constant(b)) => verdict(a == b),
        (PatternKind::Tuple(patterns), Kind::Tuple(parts)) if patterns.len() == parts.len() => {
            all(patterns.iter().zip(parts).collect())
        }
        (PatternKind::Construct(a, patterns), Kind::Construct(b, parts)) => {
            match a.shape().name == b.shape().name {
                true => all(patterns.iter().zip(parts).collect()),
                false => Fit::No,
            }
        }
        (PatternKind::Record(patterns), Kind::Record { base: None, fields }) => all(patterns
            .iter()
            .filter_map(|(field, it)| Some((it, &fields.get(field.index)?.1)))
            .collect()),
        _ => Fit::Unknown,
    }
}
