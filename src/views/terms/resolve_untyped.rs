//! What a term needs in order to run, where the checker would have provided it.
//!
//! A function takes its arguments by position, so labelled ones are put in order here. That needs
//! the function's parameters, which are known for a name whose definition or type shows them.
//! Any other call stays as it is written, and the machine refuses it if its labels are out of order.

use std::rc::Rc;

use super::describe_constructor;
use super::resolve::{Purpose, Refusal, Resolved, Resolver};
use crate::stack::deeper;
use crate::syntax::Span;
use crate::syntax::ast::{self, ExprKind, LongName};
use crate::theory::term::{
    Binding, Case, Constant, Constructor, Field, Global, Kind, Label, Name, Pattern, PatternKind,
    RecordType, Term,
};
use crate::theory::types::{Form, Scheme, Symbol};
use crate::typing::ConstructorRef;
use crate::typing::signature::{Arguments, TypeKind};
use crate::typing::tree::{self, RecordShape, VariantShape};

/// What a call gives to one parameter.
#[derive(Clone, Copy, PartialEq)]
enum Slot {
    /// The argument at this place in the call.
    Given(usize),
    Defaulted,
    Awaited,
}

fn is_optional(label: &Label) -> bool {
    matches!(label, Label::Optional(_))
}

/// One slot for each parameter.
fn assign(parameters: &[Label], arguments: &[(Label, ast::Expr)]) -> Vec<Slot> {
    let in_order = arguments.iter().all(|(label, _)| *label == Label::None)
        && arguments.len() == parameters.iter().filter(|label| !is_optional(label)).count();
    let (mut slots, mut passed) = (vec![Slot::Awaited; parameters.len()], 0);
    for (place, (given, _)) in arguments.iter().enumerate() {
        let fits = |own: &Label| match (given, own) {
            (Label::Named(a), Label::Optional(b)) => a == b,
            _ => own == given || (in_order && !is_optional(own)),
        };
        let is_free = |&index: &usize| slots[index] == Slot::Awaited && fits(&parameters[index]);
        let Some(index) = (0..slots.len()).find(is_free) else { continue };
        slots[index] = Slot::Given(place);
        passed = if *given == Label::None { index } else { passed };
    }
    for (slot, own) in slots.iter_mut().zip(parameters).take(passed) {
        if *slot == Slot::Awaited && is_optional(own) {
            *slot = Slot::Defaulted;
        }
    }
    slots
}

fn apply(function: Term, (label, argument): (Label, Term), span: Span) -> Term {
    Term::new(Kind::Apply(function, label, argument), span)
}

/// A variable, as a pattern and as a term.
fn both_ways(name: Name, span: Span) -> (Pattern, Term) {
    (Pattern::new(PatternKind::Variable(name.clone()), span), Term::new(Kind::Variable(name), span))
}

impl Resolver<'_, '_> {
    /// The labels of the parameters that the expression is known to have.
    pub(super) fn parameters(&mut self, mut expr: &ast::Expr) -> Vec<Label> {
        // Under a binder, a name may not mean what it means here.
        let (mut labels, mut is_under_binder) = (Vec::new(), false);
        loop {
            match &expr.kind {
                ExprKind::Fun { label, body, .. } => {
                    labels.push(label.clone());
                    (expr, is_under_binder) = (body, true);
                }
                ExprKind::Let { body, .. } => (expr, is_under_binder) = (body, true),
                ExprKind::Annotated(inner, _) | ExprKind::NewType(_, inner) => expr = inner,
                ExprKind::Function(_) => return [labels, vec![Label::None]].concat(),
                ExprKind::Variable(name) if !is_under_binder => return self.parameters_of(name),
                ExprKind::Apply { function, arguments, .. } if !is_under_binder => {
                    let all = deeper(|| self.parameters(function));
                    let slots = assign(&all, arguments).into_iter().zip(all);
                    return slots.filter(|it| it.0 == Slot::Awaited).map(|it| it.1).collect();
                }
                _ => return labels,
            }
        }
    }

    fn parameters_of(&mut self, name: &LongName) -> Vec<Label> {
        if let Some(labels) = self.local(name) {
            return labels.to_vec();
        }
        // Looking for a missing name is slow, since the error suggests others.
        let is_missing = name.qualifier.is_none() && self.checker.env().value(&name.name).is_none();
        let Some(Ok(global)) = (!is_missing).then(|| self.global(name, &[])) else {
            return Vec::new();
        };
        std::iter::successors(Some(&global.scheme.body), |ty| ty.arguments().last())
            .map_while(|ty| match ty.form() {
                Form::Apply(Symbol::Arrow(label), _) => Some(label.clone()),
                _ => None,
            })
            .collect()
    }

    /// `None` and `Some`, whatever those names mean now.
    fn option(&mut self, index: usize) -> Rc<Constructor> {
        let (store, env) = self.checker.store_and_env();
        let it = ConstructorRef::Variant(store.predefined.option, index);
        Rc::new(describe_constructor(store, env, &it, ["None", "Some"][index].into()))
    }

    fn wrapped(&mut self, contents: Option<Term>, span: Span) -> Term {
        let constructor = self.option(contents.iter().len());
        Term::new(Kind::Construct(constructor, contents.into_iter().collect()), span)
    }

    /// A function that is passed to another takes the defaults of its first parameters.
    fn argument(&mut self, expr: &ast::Expr) -> Resolved<Term> {
        let mut term = self.term(expr)?;
        let parameters = self.parameters(expr);
        let optional = parameters.iter().take_while(|label| is_optional(label)).count();
        if parameters.get(optional) == Some(&Label::None) {
            for label in parameters.into_iter().take(optional) {
                term = apply(term, (label, self.wrapped(None, expr.span)), expr.span);
            }
        }
        Ok(term)
    }

    /// A call with its arguments in order. If it skips a parameter, it gives a function that awaits it.
    pub(super) fn call(
        &mut self,
        function: &ast::Expr,
        arguments: &[(Label, ast::Expr)],
        span: Span,
    ) -> Resolved<Term> {
        let (mut call, parameters) = (self.term(function)?, self.parameters(function));
        let slots = assign(&parameters, arguments);
        let mut ordered = Vec::new();
        for (slot, own) in slots.iter().zip(&parameters) {
            let value = match *slot {
                Slot::Given(place) => {
                    let (given, argument) = &arguments[place];
                    let value = self.argument(argument)?;
                    let is_bare = is_optional(own) && !is_optional(given);
                    Some(if is_bare { self.wrapped(Some(value), span) } else { value })
                }
                Slot::Defaulted => Some(self.wrapped(None, span)),
                Slot::Awaited => None,
            };
            ordered.push((own.clone(), value));
        }
        for (place, (label, argument)) in arguments.iter().enumerate() {
            if slots.contains(&Slot::Given(place)) {
                continue;
            }
            if *label != Label::None && parameters.iter().any(|own| *own != Label::None) {
                return Err(Refusal::Unsupported("labels that the function lacks", argument.span));
            }
            ordered.push((label.clone(), Some(self.argument(argument)?)));
        }
        while ordered.pop_if(|(_, value)| value.is_none()).is_some() {}
        if ordered.iter().all(|(_, value)| value.is_some()) {
            let given = ordered.into_iter().filter_map(|(label, value)| Some((label, value?)));
            return Ok(given.fold(call, |call, argument| apply(call, argument, span)));
        }
        let (pattern, head) = both_ways("callee".into(), span);
        let value = std::mem::replace(&mut call, head);
        let (mut bindings, mut awaited) =
            (vec![Binding { pattern, polymorphic: None, value }], vec![]);
        for (index, (label, value)) in ordered.into_iter().enumerate() {
            let (pattern, variable) = both_ways(format!("arg{index}").into(), span);
            call = apply(call, (label, variable), span);
            match value {
                Some(value) => bindings.push(Binding { pattern, polymorphic: None, value }),
                None => awaited.push(pattern),
            }
        }
        let body = awaited.into_iter().rev().fold(call, |body, pattern| Term::fun(pattern, body));
        Ok(Term::new(Kind::Let { recursive: false, bindings, body }, span))
    }

    /// `fun ?(p = d) -> e` is `fun o -> let p = match o with Some v -> v | None -> d in e`.
    pub(super) fn with_default(&mut self, default: Term, Case { pattern, body, .. }: Case) -> Term {
        let span = pattern.span();
        // No name of the program has a `?`, so this one captures nothing.
        let ((parameter, option), (given, value)) =
            (both_ways("?option".into(), span), both_ways("v".into(), span));
        let mut case = |parts: Vec<Pattern>, body| {
            let kind = PatternKind::Construct(self.option(parts.len()), parts);
            Case { pattern: Pattern::new(kind, span), guard: None, body }
        };
        let cases = vec![case(vec![given], value), case(Vec::new(), default)];
        Term::fun(
            parameter,
            Term::let_in(pattern, Term::new(Kind::Match(option, cases), span), body),
        )
    }

    /// `let* p = e and* q = f in b` is `( let* ) (( and* ) e f) (fun (p, q) -> b)`.
    pub(super) fn binding_operators(
        &mut self,
        bindings: &[(ast::Word, ast::Binding)],
        body: &ast::Expr,
    ) -> Resolved<Term> {
        let mut operators = Vec::new();
        for (ast::Word { name, span }, _) in bindings {
            let name = LongName { qualifier: None, name: name.clone(), span: *span };
            operators.push(Term::new(self.variable(&name, &[])?, *span));
        }
        let (mut pattern, mut value) =
            (bindings[0].1.pattern.clone(), self.term(&bindings[0].1.value)?);
        for (operator, (_, next)) in operators.iter().zip(bindings).skip(1) {
            value = operator.clone().applied_to([value, self.term(&next.value)?]);
            let kind = ast::PatternKind::Tuple(vec![pattern, next.pattern.clone()]);
            pattern = ast::Pattern { kind, span: next.pattern.span };
        }
        let Case { pattern, body, .. } = self.case(&pattern, None, body)?;
        Ok(operators.swap_remove(0).applied_to([value, Term::fun(pattern, body)]))
    }

    /// A local exception is a variable, spelt as it is, that holds a new identity.
    pub(super) fn declaring(&mut self, item: &ast::Item, body: &ast::Expr) -> Resolved<Term> {
        let (outer, span) = (self.checker.env().clone(), item.span);
        let term = match &self.checker.declare(item)?[..] {
            [] => self.term(body)?,
            [tree::Item::Extension { identity, name }] => {
                let meaning = super::describe::new_identity();
                let text =
                    Term::new(Kind::Constant(Constant::String(name.as_bytes().into())), span);
                let (name, scheme, value) =
                    ("new_exception".into(), Scheme::any(), Default::default());
                let new = Global { name, scheme, in_library: true, meaning, value };
                let new = Term::new(Kind::Global(Rc::new(new)), span);
                self.exceptions.insert(identity.stamp);
                let (pattern, _) = both_ways(identity.name.clone(), span);
                Term::let_in(pattern, new.applied_to([text]), self.term(body)?)
            }
            _ => return Err(Refusal::Unsupported("local modules", span)),
        };
        self.checker.set_env(outer);
        Ok(term)
    }

    /// The constructor of this name that takes what it is given: so many `parts`, or with `None` any.
    pub(super) fn fitting(
        &mut self,
        name: &LongName,
        parts: Option<usize>,
    ) -> Resolved<Constructor> {
        let chosen = match self.constructor(name) {
            // Mere syntax needs only a constructor's spelling.
            Err(_) if self.purpose == Purpose::Syntax => {
                let arity = parts.unwrap_or(1);
                return Ok(Constructor {
                    name: name.written(),
                    arity,
                    ..Constructor::clone(&self.option(1))
                });
            }
            chosen => chosen?,
        };
        let candidates = self.checker.constructors_named(name)?;
        let (store, env) = self.checker.store_and_env();
        if let Some(ConstructorRef::Extension(_, address)) = candidates.first()
            && self.exceptions.contains(&address.root.stamp)
        {
            let identity = Some(both_ways(address.root.name.clone(), name.span).1);
            let local = describe_constructor(store, env, &candidates[0], name.written());
            return Ok(Constructor { identity, ..local });
        }
        if candidates.len() < 2 {
            return Ok(chosen);
        }
        self.is_ambiguous = true;
        let others =
            candidates.iter().map(|it| describe_constructor(store, env, it, name.written()));
        let all: Vec<Constructor> = std::iter::once(chosen).chain(others).collect();
        let fits =
            |it: &&Constructor| parts.is_none_or(|n| n == it.arity || (n > 1 && it.arity == 1));
        let mut chosen = all.iter().find(fits).unwrap_or(&all[0]).clone();
        // The value that it meets may be of any of these types, so it counts as one of each.
        if let tree::Constructor::Variant(own, _) = &mut chosen.definition {
            let mut constructors = own.constructors.to_vec();
            for other in &all {
                if let tree::Constructor::Variant(shape, _) = &other.definition {
                    constructors.extend_from_slice(&shape.constructors);
                }
            }
            *own = Rc::new(VariantShape { constructors });
        }
        Ok(chosen)
    }

    /// The fields, if a constructor's inline record has them: with `complete`, these and no others.
    pub(super) fn inline_fields(
        &mut self,
        names: &[&LongName],
        complete: bool,
    ) -> Option<Vec<Field>> {
        let (store, env) = self.checker.store_and_env();
        let fields_in = |shape: &Rc<RecordShape>| -> Option<Vec<Field>> {
            let record = Rc::new(RecordType::untyped(shape.clone()));
            let place = |name: &Name| shape.fields.iter().position(|it| it.name == *name);
            let is_all =
                shape.fields.iter().all(|it| names.iter().any(|name| name.name == it.name));
            (!complete || (is_all && names.len() == shape.fields.len())).then_some(())?;
            names.iter().map(|name| Some(record.field(place(&name.name)?))).collect()
        };
        let constructors = env.constructor_names();
        constructors.iter().flat_map(|name| env.constructors(name)).find_map(|it| {
            let arguments = match it {
                ConstructorRef::Extension(decl, _) => decl.arguments.clone(),
                ConstructorRef::Variant(owner, index) => match &store.type_decl(*owner).kind {
                    TypeKind::Variant(_, all) => all[*index].clone(),
                    _ => return None,
                },
            };
            if let Arguments::Record(record) = &arguments { fields_in(&record.shape) } else { None }
        })
    }
}
