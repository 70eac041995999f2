//! From the checker's typed tree to a term that can be run.
//!
//! The checker has put labelled arguments in order and resolved every name, so the whole language
//! fits: a module becomes a tuple and a functor a function ([`super::translate_modules`]).

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Descriptions, Importer};
use crate::stack::deeper;
use crate::syntax::{Sources, Span, quote_constant};
use crate::theory::term::{
    Binding, Case, Constant, Constructor, Field, Global, Kind, Label, Meaning, Name, Pattern,
    PatternKind, RecordType, Term,
};
use crate::theory::types::Scheme;
use crate::typing::signature::TypeKind;
use crate::typing::tree::{self, Address, Expr, ExprKind, RecordShape};
use crate::typing::{ConstructorRef, Env, Ident, PathKind, Ty, Typer};

pub struct Translator<'t> {
    pub(super) typer: &'t mut Typer,
    env: &'t Env,
    sources: &'t Sources,
    descriptions: &'t mut Descriptions,
    /// The identifiers bound around the node being read. Any other is a global.
    pub(super) scope: Vec<Ident>,
    /// The stamps of those that hide another of the same name which is still needed. The checker
    /// can reach a hidden identifier, as when a module is opened and then shadowed.
    renamed: FxHashSet<u32>,
    /// The type at which a bound identifier, or a member of it, is first used: by stamp and place.
    pub uses: FxHashMap<(u32, Option<u32>), Ty>,
}

impl<'t> Translator<'t> {
    pub fn new(
        typer: &'t mut Typer,
        env: &'t Env,
        sources: &'t Sources,
        descriptions: &'t mut Descriptions,
    ) -> Translator<'t> {
        let (scope, renamed, uses) = Default::default();
        Translator { typer, env, sources, descriptions, scope, renamed, uses }
    }

    /// Reads something in the scope of `free`, and does so again if a binder must change its name.
    pub fn translate(&mut self, free: &[Ident], read: impl Fn(&mut Self) -> Term) -> Term {
        loop {
            let renamed = self.renamed.len();
            self.scope = free.to_vec();
            let term = read(self);
            if self.renamed.len() == renamed {
                return term;
            }
        }
    }

    pub fn name(&self, ident: &Ident) -> Name {
        if self.renamed.contains(&ident.stamp) {
            format!("{}'{}", ident.name, ident.stamp).into()
        } else {
            ident.name.clone()
        }
    }

    pub(super) fn scoped<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.len();
        let result = deeper(|| read(self));
        self.scope.truncate(outer);
        result
    }

    /// Brings an identifier into scope.
    pub(super) fn binder(&mut self, ident: &Ident, span: Span) -> Pattern {
        self.scope.push(ident.clone());
        Pattern::new(PatternKind::Variable(self.name(ident)), span)
    }

    fn scheme(&mut self, ty: Option<Ty>) -> Scheme {
        ty.map_or_else(Scheme::any, |ty| Importer::new(&mut self.typer.store, self.env).closed(ty))
    }

    pub(super) fn global(
        &mut self,
        name: &Name,
        meaning: Meaning,
        ty: Option<Ty>,
        span: Span,
    ) -> Term {
        let in_library = match &meaning {
            Meaning::Address(address, _) => self.typer.is_in_library(address),
            _ => true,
        };
        let (name, scheme, value) = (name.clone(), self.scheme(ty), Default::default());
        Term::new(Kind::Global(Rc::new(Global { name, scheme, in_library, meaning, value })), span)
    }

    pub(super) fn address(
        &mut self,
        written: &Name,
        address: &Address,
        ty: Option<Ty>,
        span: Span,
    ) -> Term {
        let Address { root, fields } = address;
        let Some(place) = self.scope.iter().rposition(|bound| bound.stamp == root.stamp) else {
            // A term has no `open`, so it must say which module a name is from.
            let is_opened = fields.len() == 1
                && ty.is_some()
                && !written.contains('.')
                && self.env.value(written).is_none_or(|now| now.address != *address);
            let name =
                if is_opened { format!("{}.{written}", root.name).into() } else { written.clone() };
            return self.global(&name, Meaning::Address(address.clone(), ty), ty, span);
        };
        let hiding = self.scope[place + 1..].iter().filter(|inner| inner.name == root.name);
        self.renamed.extend(hiding.map(|inner| inner.stamp));
        if let (Some(ty), [] | [_]) = (ty, &fields[..]) {
            self.uses.entry((root.stamp, fields.first().copied())).or_insert(ty);
        }
        let mut names = written.rsplit('.').take(fields.len()).collect::<Vec<&str>>();
        names.resize(fields.len(), "_");
        let member = |module: Term, (&index, name): (&u32, &&str)| {
            let (index, name) = (index as usize, (*name).into());
            let field = Field { name, record: Rc::new(RecordType::module(index + 1)), index };
            Term::new(Kind::Field(module, field), span)
        };
        let root = Term::new(Kind::Variable(self.name(root)), span);
        fields.iter().zip(names.iter().rev()).fold(root, member)
    }

    fn terms<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Vec<Term> {
        exprs.into_iter().map(|expr| self.term(expr)).collect()
    }

    pub fn term(&mut self, expr: &Expr) -> Term {
        self.scoped(|this| this.node(expr))
    }

    fn node(&mut self, &Expr { ref kind, ty, span }: &Expr) -> Term {
        let kind = match kind {
            ExprKind::Constant(format @ Constant::String(_)) if self.is_format(ty) => {
                return self.global(
                    &quote_constant(format).into(),
                    Meaning::Format(format.clone()),
                    Some(ty),
                    span,
                );
            }
            ExprKind::Constant(constant) => Kind::Constant(constant.clone()),
            ExprKind::Variable { written, address } => {
                return self.address(written, address, Some(ty), span);
            }
            ExprKind::Primitive { written, primitive } => {
                return self.global(
                    written,
                    Meaning::Primitive(primitive.clone(), Some(ty)),
                    Some(ty),
                    span,
                );
            }
            ExprKind::Let(bindings, body) => {
                return self.definition(bindings, |this| this.term(body), span);
            }
            ExprKind::Local(item, body) => {
                return self.items(std::slice::from_ref(item), &mut |this| this.term(body));
            }
            ExprKind::Function(function) => return self.function(function),
            ExprKind::Apply(function, arguments) => {
                return self.application(function, arguments, span);
            }
            ExprKind::Match(value, cases) => {
                self.descriptions.exhaustive.extend(cases.exhaustive.then_some(cases.failure));
                return Term::new(
                    Kind::Match(self.term(value), self.cases(&cases.cases)),
                    cases.failure,
                );
            }
            ExprKind::Try(body, cases) => Kind::Try(self.term(body), self.cases(cases)),
            ExprKind::Tuple(parts) => Kind::Tuple(self.terms(parts)),
            ExprKind::Construct(constructor, arguments) => {
                let types = arguments.iter().map(|argument| argument.ty).collect();
                Kind::Construct(
                    self.constructor(constructor, types, ty, span),
                    self.terms(arguments),
                )
            }
            ExprKind::List { cons, heads, tail } => {
                let cons = self.constructor(cons, vec![heads[0].ty, tail.ty], ty, span);
                return Term::list(&cons, self.terms(heads), self.term(tail), span);
            }
            ExprKind::Record { shape, base, fields } => {
                let record = self.record(shape, ty);
                let given = fields.iter().enumerate().filter_map(|(index, value)| {
                    Some((record.field(index), self.term(value.as_ref()?)))
                });
                Kind::Record {
                    fields: given.collect(),
                    base: base.as_ref().map(|base| self.term(base)),
                }
            }
            ExprKind::Field(record, field) => Kind::Field(
                self.term(record),
                self.record(&field.record, record.ty).field(field.index),
            ),
            ExprKind::SetField(record, field, value) => {
                let field = self.record(&field.record, record.ty).field(field.index);
                Kind::SetField(self.term(record), field, self.term(value))
            }
            ExprKind::Array(elements) => Kind::Array(self.terms(elements)),
            ExprKind::If { condition, then, otherwise } => Kind::If(
                self.term(condition),
                self.term(then),
                otherwise.as_ref().map(|otherwise| self.term(otherwise)),
            ),
            ExprKind::Sequence(steps) => {
                let link = |rest, first| Term::new(Kind::Sequence(first, rest), span);
                return self
                    .terms(steps)
                    .into_iter()
                    .rev()
                    .reduce(link)
                    .expect("a sequence has steps");
            }
            ExprKind::While { condition, body } => {
                Kind::While(self.term(condition), self.term(body))
            }
            ExprKind::For { counter, from, to, upward, body } => Kind::For {
                from: self.term(from),
                to: self.term(to),
                upward: *upward,
                body: Case {
                    pattern: self.binder(counter, span),
                    guard: None,
                    body: self.term(body),
                },
            },
            ExprKind::Assert(condition) => Kind::Assert(self.term(condition)),
            ExprKind::Lazy(body) => Kind::Lazy(self.term(body)),
            ExprKind::Unreachable => {
                let bool = self.typer.store.predefined.bool;
                let no = self.descriptions.constructor(
                    &mut self.typer.store,
                    self.env,
                    self.sources,
                    bool,
                    0,
                );
                Kind::Assert(Term::new(Kind::Construct(no, Vec::new()), span))
            }
        };
        Term::new(kind, span)
    }

    fn is_format(&mut self, literal: Ty) -> bool {
        !self.typer.store.head(literal).children().is_empty()
    }

    /// Leaves the names that it binds in scope.
    pub(super) fn bindings(&mut self, group: &tree::Bindings) -> Vec<Binding> {
        let values =
            |this: &mut Self| this.terms(group.bindings.iter().map(|binding| &binding.value));
        let before = (!group.recursive).then(|| values(self));
        let patterns: Vec<Pattern> = group
            .bindings
            .iter()
            .map(|binding| self.pattern_at(&binding.pattern, binding.failure))
            .collect();
        let binding = |(pattern, value)| Binding { pattern, polymorphic: None, value };
        patterns.into_iter().zip(before.unwrap_or_else(|| values(self))).map(binding).collect()
    }

    fn definition(
        &mut self,
        group: &tree::Bindings,
        body: impl FnOnce(&mut Self) -> Term,
        span: Span,
    ) -> Term {
        let bindings = self.bindings(group);
        Term::new(Kind::Let { recursive: group.recursive, bindings, body: body(self) }, span)
    }

    pub fn function(&mut self, function: &tree::Function) -> Term {
        self.scoped(|this| this.parameters(function, Vec::new()))
    }

    fn abstraction(&self, function: &tree::Function, mut cases: Vec<Case>) -> Term {
        if let (Label::Named(label), [Case { pattern, .. }], true) =
            (&function.label, &mut cases[..], self.descriptions.are_shown)
        {
            *pattern =
                Pattern::new(PatternKind::Labelled(label.clone(), pattern.clone()), pattern.span());
        }
        Term::new(Kind::Fun { cases, implicit: function.implicit }, function.cases.failure)
    }

    /// `fun ?(p = d) x -> e` is `fun o x -> let p = match o with Some v -> v | None -> d in e`.
    fn parameters(&mut self, function: &tree::Function, mut defaults: Vec<Binding>) -> Term {
        let tree::Cases { cases, failure, exhaustive } = &function.cases;
        self.descriptions.exhaustive.extend(exhaustive.then_some(*failure));
        if function.default.is_none() && defaults.is_empty() {
            let cases = self.cases(cases);
            return self.abstraction(function, cases);
        }
        let name: Name = match &function.label {
            Label::Optional(label) | Label::Named(label) => {
                format!("{label}'{}", defaults.len()).into()
            }
            Label::None => format!("arg'{}", defaults.len()).into(),
        };
        let mut parameter = Pattern::new(PatternKind::Variable(name.clone()), *failure);
        let argument = Term::new(Kind::Variable(name), *failure);
        let body = match &cases[..] {
            [tree::Case { pattern, guard: None, body }] => {
                let value = match &function.default {
                    Some(default) => self.or_default(argument, default),
                    None => argument,
                };
                match self.pattern_at(pattern, *failure) {
                    pattern if function.default.is_none() && can_precede(&pattern, &defaults) => {
                        parameter = pattern
                    }
                    pattern => defaults.push(Binding { pattern, polymorphic: None, value }),
                }
                match &body.kind {
                    ExprKind::Function(inner) => {
                        deeper(|| self.parameters(inner, std::mem::take(&mut defaults)))
                    }
                    _ => self.term(body),
                }
            }
            _ => Term::new(Kind::Match(argument, self.cases(cases)), *failure),
        };
        let body = defaults
            .into_iter()
            .rev()
            .fold(body, |body, binding| Term::let_in(binding.pattern, binding.value, body));
        self.abstraction(function, vec![Case { pattern: parameter, guard: None, body }])
    }

    fn or_default(&mut self, option: Term, default: &Expr) -> Term {
        let (owner, span) = (self.typer.store.predefined.option, default.span);
        let [none, some] = [0, 1].map(|index| {
            self.descriptions.constructor(
                &mut self.typer.store,
                self.env,
                self.sources,
                owner,
                index,
            )
        });
        let case = |constructor, parts, body| Case {
            pattern: Pattern::new(PatternKind::Construct(constructor, parts), span),
            guard: None,
            body,
        };
        let given = Pattern::new(PatternKind::Variable("v".into()), span);
        let cases = vec![
            case(some, vec![given], Term::new(Kind::Variable("v".into()), span)),
            case(none, Vec::new(), self.term(default)),
        ];
        Term::new(Kind::Match(option, cases), span)
    }

    /// An application that skips a parameter gives a function that awaits it.
    fn application(&mut self, function: &Expr, arguments: &[tree::Argument], span: Span) -> Term {
        let apply = |function, (label, argument): (Label, Term)| {
            Term::new(Kind::Apply(function, label, argument), span)
        };
        let given = arguments.iter().take_while(|argument| argument.value.is_some()).count();
        let delayed = given < arguments.len()
            && arguments[..given]
                .iter()
                .all(|argument| matches!(argument.label, Label::Optional(_)));
        let (ready, waiting) = arguments.split_at(if delayed { 0 } else { given });
        let mut call = self.term(function);
        for tree::Argument { label, value } in ready {
            call = value.iter().map(|value| (label.clone(), self.term(value))).fold(call, apply);
        }
        if waiting.is_empty() {
            return call;
        }
        let mut values = vec![Some(call)];
        values.extend(waiting.iter().map(|argument| Some(self.term(argument.value.as_ref()?))));
        let names: Vec<Name> =
            (0..values.len()).map(|index| format!("arg{index}").into()).collect();
        let variable = |name: &Name| Term::new(Kind::Variable(name.clone()), span);
        let labels = waiting.iter().map(|argument| argument.label.clone());
        let mut body = labels.zip(names[1..].iter().map(variable)).fold(variable(&names[0]), apply);
        let mut bindings = Vec::new();
        for (name, value) in names.iter().zip(values).rev() {
            let pattern = Pattern::new(PatternKind::Variable(name.clone()), span);
            match value {
                Some(value) => bindings.insert(0, Binding { pattern, polymorphic: None, value }),
                None => body = Term::fun(pattern, body),
            }
        }
        Term::new(Kind::Let { recursive: false, bindings, body }, span)
    }

    /// With its module, if its name alone means another constructor or none.
    fn constructor(
        &mut self,
        it: &tree::Constructor,
        arguments: Vec<Ty>,
        ty: Ty,
        span: Span,
    ) -> Rc<Constructor> {
        let plain = self.unqualified(it, arguments, ty, span);
        if !self.descriptions.are_shown
            || plain.private
            || !plain.name.starts_with(char::is_uppercase)
        {
            return plain;
        }
        let (store, meant) = (&mut self.typer.store, self.env.constructors(&plain.name).next());
        let module = match (it, meant) {
            (tree::Constructor::Extension(own), Some(ConstructorRef::Extension(_, meant)))
                if own.identity == *meant =>
            {
                None
            }
            (tree::Constructor::Extension(own), _) => {
                (own.identity.fields.len() == 1).then(|| own.identity.root.name.clone())
            }
            (_, Some(ConstructorRef::Variant(..))) => None,
            _ => store.concrete(ty).and_then(|(owner, _)| match *store.paths.kind(owner) {
                PathKind::Dot(module, ..) => Some(store.paths.name(module).clone()),
                _ => None,
            }),
        };
        match module.filter(|module| &**module != "Stdlib") {
            Some(module) => Rc::new(Constructor {
                name: format!("{module}.{}", plain.name).into(),
                ..(*plain).clone()
            }),
            None => plain,
        }
    }

    fn unqualified(
        &mut self,
        it: &tree::Constructor,
        arguments: Vec<Ty>,
        ty: Ty,
        span: Span,
    ) -> Rc<Constructor> {
        let name = it.shape().name.clone();
        let identity = match it {
            tree::Constructor::Extension(it) => Some(self.address(&name, &it.identity, None, span)),
            tree::Constructor::Variant(_, index) => match self.typer.store.concrete(ty) {
                Some((owner, decl)) if matches!(decl.kind, TypeKind::Variant(..)) => {
                    return self.descriptions.constructor(
                        &mut self.typer.store,
                        self.env,
                        self.sources,
                        owner,
                        *index,
                    );
                }
                _ => None,
            },
        };
        let curried =
            arguments.iter().rev().fold(ty, |rest, it| self.typer.store.function(*it, rest));
        let scheme = self.scheme(Some(curried));
        Rc::new(Constructor {
            name,
            scheme,
            arity: arguments.len(),
            definition: it.clone(),
            identity,
            private: false,
            collection: None,
        })
    }

    fn record(&mut self, shape: &Rc<RecordShape>, ty: Ty) -> Rc<RecordType> {
        match self.typer.store.concrete(ty) {
            Some((owner, decl)) if matches!(decl.kind, TypeKind::Record(_)) => {
                self.descriptions.record(&mut self.typer.store, self.env, self.sources, owner)
            }
            _ => Rc::new(RecordType::untyped(shape.clone())),
        }
    }

    fn cases(&mut self, cases: &[tree::Case]) -> Vec<Case> {
        let case = |tree::Case { pattern, guard, body }: &tree::Case| {
            self.scoped(|this| Case {
                pattern: this.pattern(pattern),
                guard: guard.as_ref().map(|guard| this.term(guard)),
                body: this.term(body),
            })
        };
        cases.iter().map(case).collect()
    }

    fn pattern(&mut self, pattern: &tree::Pattern) -> Pattern {
        deeper(|| self.pattern_at(pattern, pattern.span))
    }

    /// Brings its variables into scope. `span` is the place that `Match_failure` names.
    fn pattern_at(&mut self, pattern: &tree::Pattern, span: Span) -> Pattern {
        use tree::PatternKind as Typed;
        let all = |this: &mut Self, parts: &[tree::Pattern]| -> Vec<Pattern> {
            parts.iter().map(|part| this.pattern(part)).collect()
        };
        let kind = match &pattern.kind {
            Typed::Any => PatternKind::Any,
            Typed::Variable(ident) => return self.binder(ident, span),
            Typed::Alias(inner, ident) => {
                self.scope.push(ident.clone());
                PatternKind::Alias(self.pattern(inner), self.name(ident))
            }
            Typed::Constant(constant) => PatternKind::Constant(Constant::clone(constant)),
            Typed::Range(low, high) => PatternKind::Range(*low, *high),
            Typed::Tuple(parts) => PatternKind::Tuple(all(self, parts)),
            Typed::Construct(constructor, parts) => {
                let types = parts.iter().map(|part| part.ty).collect();
                let constructor = self.constructor(constructor, types, pattern.ty, span);
                let parts = all(self, parts);
                match &parts[..] {
                    [head, tail]
                        if constructor.is_cons()
                            && let Some(rest) = tail.as_elements() =>
                    {
                        PatternKind::List(constructor, [std::slice::from_ref(head), rest].concat())
                    }
                    _ => PatternKind::Construct(constructor, parts),
                }
            }
            Typed::Record(shape, parts) => {
                let record = self.record(shape, pattern.ty);
                let fields = all(self, parts)
                    .into_iter()
                    .enumerate()
                    .map(|(index, part)| (record.field(index), part));
                let (mut named, mut ignored): (Vec<_>, Vec<_>) =
                    fields.partition(|(_, part)| !matches!(part.kind(), PatternKind::Any));
                named.extend(ignored.pop().filter(|_| named.is_empty()));
                PatternKind::Record(named)
            }
            Typed::Array(parts) => PatternKind::Array(all(self, parts)),
            Typed::Or(alternatives) => PatternKind::Or(all(self, alternatives)),
            Typed::Lazy(inner) => PatternKind::Lazy(self.pattern(inner)),
            Typed::Exception(inner) => PatternKind::Exception(self.pattern(inner)),
        };
        Pattern::new(kind, span)
    }
}

/// Whether a parameter may be matched before the defaults that are written ahead of it.
fn can_precede(parameter: &Pattern, defaults: &[Binding]) -> bool {
    match parameter.kind() {
        PatternKind::Variable(name) => defaults.iter().all(|Binding { pattern, value, .. }| {
            !pattern.variables().contains(name)
                && value.free_names().iter().all(|it| it.name() != Some(name))
        }),
        PatternKind::Construct(constructor, _) => &*constructor.name == "()",
        kind => matches!(kind, PatternKind::Any),
    }
}
