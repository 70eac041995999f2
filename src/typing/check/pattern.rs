//! Patterns: the type of what they match, and of the variables that they bind.
//!
//! `p : τ ⇒ Γ'` says that `p` matches values of type τ and binds Γ'. The type τ is pushed inward,
//! as for an expression, and Γ' is gathered in a [`Binder`], which the caller brings into scope.
//!
//! Invariant: a pattern binds each name once, and all the alternatives of an or-pattern bind the
//! same identifiers at the same types. Otherwise a body could read a variable that was never set.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lookup::plain;
use super::{Checker, Expected};
use crate::stack::deeper;
use crate::syntax::Span;
use crate::syntax::ast::{self, LongName, Name, Word};
use crate::typing::constructor::{ConstructorInstance, ConstructorRef, FieldRef};
use crate::typing::error::{Checking, ErrorKind, Noun, Reason, Subject, fail};
use crate::typing::path::{Ident, Namespace};
use crate::typing::signature::Value;
use crate::typing::tree::{Address, Constructor, Pattern, PatternKind};
use crate::typing::types::{Shape, Ty, Tys};

pub(super) struct Bound {
    pub ident: Ident,
    pub ty: Ty,
    pub span: Span,
}

impl Bound {
    pub fn value(&self) -> Rc<Value> {
        Rc::new(Value {
            name: self.ident.name.clone(),
            ty: self.ty,
            primitive: None,
            span: self.span,
        })
    }
}

/// The variables of one pattern, or of all the patterns of one `let`.
#[derive(Default)]
pub(super) struct Binder {
    pub bound: Vec<Bound>,
    /// One identifier for each name, which the alternatives of an or-pattern share.
    idents: FxHashMap<Name, Ident>,
    /// Where the names in `bound` stand.
    places: FxHashMap<Name, Span>,
    annotated: FxHashSet<Span>,
}

impl Checker<'_> {
    pub(super) fn bring_into_scope(&mut self, bound: &[Bound]) {
        for variable in bound {
            self.env.add_value(variable.value(), Address::of(&variable.ident));
        }
    }

    /// The pattern of a case of `match`, where `exception` may stand.
    pub(super) fn case_pattern(
        &mut self,
        binder: &mut Binder,
        pattern: &ast::Pattern,
        expected: Expected,
    ) -> Checking<Pattern> {
        let kind = match &pattern.kind {
            ast::PatternKind::Exception(inner) => {
                let exn = self.store.constant(self.store.predefined.exn);
                PatternKind::Exception(Box::new(self.pattern(binder, inner, exn.into())?))
            }
            ast::PatternKind::Or(alternatives) => deeper(|| {
                self.or_pattern(binder, alternatives, |this, binder, p| {
                    this.case_pattern(binder, p, expected)
                })
            })?,
            _ => return self.pattern(binder, pattern, expected),
        };
        Ok(Pattern { kind, ty: self.store.instance(expected.ty), span: pattern.span })
    }

    pub(super) fn pattern(
        &mut self,
        binder: &mut Binder,
        pattern: &ast::Pattern,
        expected: Expected,
    ) -> Checking<Pattern> {
        deeper(|| self.pattern_rule(binder, pattern, expected))
    }

    /// ```text
    ///                                       c is a literal or a range of type τ
    /// ───────── Any    ───────────── Var    ─────────────────────────────────── Const
    /// _ : τ ⇒ ∅        x : τ ⇒ x : τ                     c : τ ⇒ ∅
    ///
    /// p : τ ⇒ Γ    p, as an expression, has type τ'
    /// ───────────────────────────────────────────── Alias
    ///            p as x : τ ⇒ Γ, x : τ'
    ///
    ///             pᵢ : τᵢ ⇒ Γᵢ                       ρ has xᵢ : τᵢ    pᵢ : τᵢ ⇒ Γᵢ
    /// ───────────────────────────────────── Tuple    ───────────────────────────── Record
    /// (p₁, …, pₙ) : τ₁ * … * τₙ ⇒ Γ₁, …, Γₙ           { xᵢ = pᵢ } : ρ ⇒ Γ₁, …, Γₙ
    ///
    /// C : τ₁ * … * τₙ → τ    pᵢ : τᵢ ⇒ Γᵢ
    /// ─────────────────────────────────── Construct
    ///    C (p₁, …, pₙ) : τ ⇒ Γ₁, …, Γₙ
    ///
    ///              pᵢ : τ ⇒ Γᵢ                             p : τ ⇒ Γ
    /// ───────────────────────────────────── Array    ───────────────────── Lazy
    /// [| p₁; …; pₙ |] : τ array ⇒ Γ₁, …, Γₙ          lazy p : τ lazy_t ⇒ Γ
    ///
    /// p : τ ⇒ Γ    q : τ ⇒ Γ       t denotes τ    p : τ ⇒ Γ
    /// ────────────────────── Or    ──────────────────────── Annot
    ///     p | q : τ ⇒ Γ                (p : t) : τ ⇒ Γ
    /// ```
    fn pattern_rule(
        &mut self,
        binder: &mut Binder,
        pattern: &ast::Pattern,
        expected: Expected,
    ) -> Checking<Pattern> {
        use ast::PatternKind as Written;
        let (span, predefined) = (pattern.span, self.store.predefined);
        let mut ty = self.store.instance(expected.ty);
        let kind = match &pattern.kind {
            Written::Any => PatternKind::Any,
            Written::Variable(word) => PatternKind::Variable(self.bind(binder, word, ty)?),
            Written::Alias(inner, word) => {
                let inner = self.pattern(binder, inner, expected)?;
                let own = self.nested(|this| this.rebuilt_type(binder, &inner))?;
                self.store.generalize(own);
                ty = inner.ty;
                PatternKind::Alias(Box::new(inner), self.bind(binder, word, own)?)
            }
            Written::Constant(constant) => {
                ty = self.store.constant(predefined.type_of(constant));
                self.require(Subject::Pattern, span, ty, expected)?;
                PatternKind::Constant(constant.clone())
            }
            Written::Range(low, high) => {
                ty = self.store.constant(predefined.char);
                self.require(Subject::Pattern, span, ty, expected)?;
                PatternKind::Range(*low, *high)
            }
            Written::Tuple(parts) => {
                let types = self.tuple_parts(Subject::Pattern, span, parts.len(), expected)?;
                let parts = self.patterns(binder, parts.iter().zip(types), expected)?;
                ty = self.store.make(Shape::Tuple(parts.iter().map(|part| part.ty).collect()));
                PatternKind::Tuple(parts)
            }
            Written::Construct(name, argument) => {
                self.construct_pattern(binder, name, argument.as_deref(), span, expected)?
            }
            Written::List { heads, tail } => {
                return self.list_pattern(binder, heads, tail.as_deref(), span, expected);
            }
            Written::Record(fields) => self.record_pattern(binder, fields, span, expected)?,
            Written::Array(elements) => {
                let element = self.contents(Subject::Pattern, span, predefined.array, expected)?;
                PatternKind::Array(self.patterns(
                    binder,
                    elements.iter().map(|p| (p, element)),
                    expected,
                )?)
            }
            Written::Lazy(inner) => {
                let contents = self.contents(Subject::Pattern, span, predefined.lazy, expected)?;
                PatternKind::Lazy(Box::new(self.pattern(binder, inner, expected.part(contents))?))
            }
            Written::Or(alternatives) => {
                self.or_pattern(binder, alternatives, |this, binder, p| {
                    this.pattern(binder, p, expected)
                })?
            }
            Written::Annotated(inner, annotation) => {
                let declared = self.annotation(annotation)?;
                ty = self.store.instance(declared);
                self.require(Subject::Pattern, span, ty, expected)?;
                binder.annotated.insert(span);
                self.pattern(
                    binder,
                    inner,
                    Expected::because(declared, Reason::Annotation(annotation.span)),
                )?
                .kind
            }
            Written::Open(module, inner) => {
                let module = self.find_path(Namespace::Module, module)?;
                return self.scoped(|this| {
                    this.open(module, span).and_then(|()| this.pattern(binder, inner, expected))
                });
            }
            Written::Exception(_) => return fail(span, ErrorKind::MisplacedException),
        };
        Ok(Pattern { kind, ty, span })
    }

    fn patterns<'p>(
        &mut self,
        binder: &mut Binder,
        parts: impl Iterator<Item = (&'p ast::Pattern, Ty)>,
        whole: Expected,
    ) -> Checking<Vec<Pattern>> {
        parts.map(|(part, ty)| self.pattern(binder, part, whole.part(ty))).collect()
    }

    pub(super) fn bind(&mut self, binder: &mut Binder, word: &Word, ty: Ty) -> Checking<Ident> {
        if let Some(first) = binder.places.insert(word.name.clone(), word.span) {
            return fail(
                word.span,
                ErrorKind::Repeated { noun: Noun::Value, name: word.name.clone(), first },
            );
        }
        let ident = binder
            .idents
            .entry(word.name.clone())
            .or_insert_with(|| self.store.ident(&word.name))
            .clone();
        binder.bound.push(Bound { ident: ident.clone(), ty, span: word.span });
        Ok(ident)
    }

    /// Every alternative must bind the same names, at the same types.
    fn or_pattern(
        &mut self,
        binder: &mut Binder,
        alternatives: &[ast::Pattern],
        check: impl Fn(&mut Self, &mut Binder, &ast::Pattern) -> Checking<Pattern>,
    ) -> Checking<PatternKind> {
        let start = binder.bound.len();
        let (mut checked, mut first): (Vec<Pattern>, Option<Vec<Bound>>) = (Vec::new(), None);
        for alternative in alternatives {
            checked.push(check(self, binder, alternative)?);
            let own = binder.bound.split_off(start);
            own.iter().for_each(|variable| _ = binder.places.remove(&variable.ident.name));
            let Some(first) = &first else {
                first = Some(own);
                continue;
            };
            for (these, those) in [(first, &own), (&own, first)] {
                if let Some(lone) = these.iter().find(|x| those.iter().all(|y| x.ident != y.ident))
                {
                    return fail(
                        alternatives[0].span.to(alternative.span),
                        ErrorKind::OneSidedVariable(lone.ident.name.clone()),
                    );
                }
            }
            for (x, y) in
                own.iter().filter_map(|y| Some((first.iter().find(|x| x.ident == y.ident)?, y)))
            {
                if self.is_inline_record(x.ty) != self.is_inline_record(y.ty) {
                    return fail(y.span, ErrorKind::InlineRecordEscapes);
                }
                self.store
                    .unify(x.ty, y.ty)
                    .or_else(|_| self.unify_at(Subject::Pattern, y.span, y.ty, x.ty))?;
            }
        }
        for variable in first.into_iter().flatten() {
            binder.places.insert(variable.ident.name.clone(), variable.span);
            binder.bound.push(variable);
        }
        Ok(PatternKind::Or(checked))
    }

    /// The constructor, once its result is the expected type. Its arguments' spines are generic.
    fn matched_constructor(
        &mut self,
        name: &LongName,
        span: Span,
        expected: Expected,
    ) -> Checking<ConstructorInstance> {
        let instance = self.nested(|this| {
            let instance = this.choose_constructor(name, expected.ty)?;
            this.require(Subject::Pattern, span, instance.result, expected).map(|()| instance)
        })?;
        instance.arguments.iter().for_each(|ty| self.store.generalize_structure(*ty));
        self.note_constructor(&instance.constructor);
        Ok(instance)
    }

    fn construct_pattern(
        &mut self,
        binder: &mut Binder,
        name: &LongName,
        mut argument: Option<&ast::Pattern>,
        span: Span,
        expected: Expected,
    ) -> Checking<PatternKind> {
        let ConstructorInstance { constructor, arguments, .. } =
            self.matched_constructor(name, span, expected)?;
        // `C ((x, y) : t)` annotates the arguments as if they were a tuple.
        if let (Some(ast::PatternKind::Annotated(inner, annotation)), 2..) =
            (argument.map(|pattern| &pattern.kind), arguments.len())
        {
            let declared = self.annotation(annotation)?;
            let (written, tuple) = (
                self.store.instance(declared),
                self.store.generic(Shape::Tuple(arguments.clone())),
            );
            self.require(Subject::Pattern, annotation.span, written, tuple.into())?;
            argument = Some(inner);
        }
        let given: Vec<&ast::Pattern> = match argument {
            Some(any @ ast::Pattern { kind: ast::PatternKind::Any, .. }) => {
                vec![any; arguments.len()]
            }
            Some(ast::Pattern { kind: ast::PatternKind::Tuple(parts), .. })
                if arguments.len() > 1 =>
            {
                parts.iter().collect()
            }
            argument => argument.into_iter().collect(),
        };
        if given.len() != arguments.len() {
            return fail(
                span,
                ErrorKind::ConstructorArity {
                    name: name.written(),
                    expected: arguments.len(),
                    found: given.len(),
                },
            );
        }
        if constructor.shape().inline_record
            && let Some(annotated) = annotation_of_whole(given[0])
        {
            return fail(annotated, ErrorKind::InlineRecordEscapes);
        }
        Ok(PatternKind::Construct(
            constructor,
            self.patterns(binder, given.into_iter().zip(arguments), expected)?,
        ))
    }

    fn list_pattern(
        &mut self,
        binder: &mut Binder,
        heads: &[ast::Pattern],
        tail: Option<&ast::Pattern>,
        span: Span,
        mut expected: Expected,
    ) -> Checking<Pattern> {
        let mut cells = Vec::new();
        for (index, head) in heads.iter().enumerate() {
            let span = if index == 0 { span } else { head.span.to(span) };
            let ConstructorInstance { constructor, arguments, .. } =
                self.matched_constructor(&plain("::", span), span, expected)?;
            let [element, rest] = arguments[..] else {
                return fail(
                    span,
                    ErrorKind::ConstructorArity {
                        name: "::".into(),
                        expected: arguments.len(),
                        found: 2,
                    },
                );
            };
            cells.push((
                constructor,
                self.pattern(binder, head, expected.part(element))?,
                self.store.instance(expected.ty),
                span,
            ));
            expected = expected.part(rest);
        }
        let nil = ast::Pattern { kind: ast::PatternKind::Construct(plain("[]", span), None), span };
        let tail = self.pattern(binder, tail.unwrap_or(&nil), expected)?;
        let cons = |rest, (constructor, head, ty, span)| Pattern {
            kind: PatternKind::Construct(constructor, vec![head, rest]),
            ty,
            span,
        };
        Ok(cells.into_iter().rev().fold(tail, cons))
    }

    fn record_pattern(
        &mut self,
        binder: &mut Binder,
        given: &[(LongName, ast::Pattern)],
        span: Span,
        expected: Expected,
    ) -> Checking<PatternKind> {
        let names: Vec<&LongName> = given.iter().map(|(name, _)| name).collect();
        let known = self.known_record(expected.ty);
        let fields = self.choose_fields(&names, known, false)?;
        let shape = self.store.field_instance(fields[0]).field.record;
        let mut parts = Vec::new();
        for index in 0..shape.fields.len() {
            let written = fields.iter().position(|field| field.index == index);
            let field = FieldRef { index, ..fields[written.unwrap_or(0)] };
            let instance = self.nested(|this| {
                let instance = this.store.field_instance(field);
                this.require(Subject::Pattern, span, instance.record, expected).map(|()| instance)
            })?;
            let (contents, start) = (instance.contents, binder.bound.len());
            parts.push(match written {
                None => Pattern { kind: PatternKind::Any, ty: contents, span: Span::NOWHERE },
                Some(at) if instance.quantified.is_empty() => {
                    self.store.generalize_structure(contents);
                    self.pattern(binder, &given[at].1, expected.part(contents))?
                }
                // The variables of a polymorphic field stay polymorphic.
                Some(at) => {
                    let part = self.nested(|this| {
                        this.pattern(binder, &given[at].1, expected.part(contents))
                    })?;
                    binder.bound[start..]
                        .iter()
                        .for_each(|variable| self.store.generalize(variable.ty));
                    part
                }
            });
        }
        Ok(PatternKind::Record(shape, parts))
    }

    /// The type that the pattern would have as an expression. It can be more general than that of the
    /// value matched: in `None as n`, `n` has every option type.
    fn rebuilt_type(&mut self, binder: &Binder, pattern: &Pattern) -> Checking<Ty> {
        let owner =
            self.store.concrete(pattern.ty).filter(|(_, decl)| !decl.private).map(|(path, _)| path);
        deeper(|| match (&pattern.kind, owner) {
            _ if binder.annotated.contains(&pattern.span) => Ok(self.store.instance(pattern.ty)),
            (PatternKind::Alias(inner, _), _) => self.rebuilt_type(binder, inner),
            (PatternKind::Tuple(parts), _) => {
                let parts = parts
                    .iter()
                    .map(|part| self.rebuilt_type(binder, part))
                    .collect::<Checking<Tys>>()?;
                Ok(self.store.make(Shape::Tuple(parts)))
            }
            (PatternKind::Construct(Constructor::Variant(_, index), parts), Some(owner)) => {
                let instance =
                    self.store.constructor_instance(&ConstructorRef::Variant(owner, *index));
                parts
                    .iter()
                    .zip(instance.arguments)
                    .try_for_each(|(part, ty)| self.rebuild_as(binder, part, ty))?;
                Ok(instance.result)
            }
            (PatternKind::Record(shape, parts), Some(owner)) => {
                let whole = self.store.variable();
                for (index, part) in parts.iter().enumerate() {
                    let new = self.store.field_instance(FieldRef { owner, index });
                    self.unify_at(Subject::Pattern, pattern.span, whole, new.record)?;
                    if !shape.fields[index].mutable
                        && part.span != Span::NOWHERE
                        && new.quantified.is_empty()
                    {
                        self.rebuild_as(binder, part, new.contents)?;
                    } else {
                        let old = self.store.field_instance(FieldRef { owner, index });
                        self.unify_at(Subject::Pattern, pattern.span, new.contents, old.contents)?;
                        self.require(
                            Subject::Pattern,
                            pattern.span,
                            old.record,
                            pattern.ty.into(),
                        )?;
                    }
                }
                Ok(whole)
            }
            (PatternKind::Or(alternatives), _) => {
                let whole = self.store.variable();
                alternatives
                    .iter()
                    .try_for_each(|alternative| self.rebuild_as(binder, alternative, whole))
                    .map(|()| whole)
            }
            _ => Ok(self.store.instance(pattern.ty)),
        })
    }

    fn rebuild_as(&mut self, binder: &Binder, pattern: &Pattern, ty: Ty) -> Checking<()> {
        let rebuilt = self.rebuilt_type(binder, pattern)?;
        self.unify_at(Subject::Pattern, pattern.span, rebuilt, ty)
    }
}

/// Where the pattern gives a type to the whole of what it matches, if it does.
fn annotation_of_whole(pattern: &ast::Pattern) -> Option<Span> {
    use ast::PatternKind::*;
    deeper(|| match &pattern.kind {
        Annotated(..) => Some(pattern.span),
        Alias(inner, _) | Open(_, inner) => annotation_of_whole(inner),
        Or(alternatives) => alternatives.iter().find_map(annotation_of_whole),
        _ => None,
    })
}
