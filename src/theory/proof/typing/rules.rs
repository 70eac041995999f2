//! What each typing rule asks of the types in its conclusion and its premises.

use super::contexts::{Binder, Quantifies, distinct_variables};
use super::patterns::{arguments, contents, factors, field_of, signature};
use super::{About, Check, Line, Node, ensure, quoted};
use crate::primitive::Role;
use crate::theory::figure::Text;
use crate::theory::systems::Generalization;
use crate::theory::term::{
    Binding, Case, Constant, Constructor, Field, Kind, Label, Meaning, PatternKind, Term,
};
use crate::theory::types::instance::matching;
use crate::theory::types::{Form, Scheme, Symbol, Type};

/// The rules whose conclusion has this line's form, the usual one first.
pub fn fitting(line: &Line) -> &'static [&'static str] {
    let term = match &line.about {
        About::Pattern(_) => return &["Pat"],
        About::Value(value) if matches!(value.kind(), Kind::Let { .. }) => return &["ValFun"],
        About::Value(_) => return &["ValData"],
        About::Term(term) => term,
    };
    let is_assumed = |term: &Term| term.name().is_some_and(|name| line.gamma.contains_key(name));
    if let Some((operator, _)) = term.as_operation() {
        return match operator.name().map(|name| &**name) {
            _ if is_assumed(operator) => &["Op", "App"],
            Some("!") => &["Deref", "Op", "App"],
            Some(":=") => &["Assign", "Op", "App"],
            _ => &["Op", "App"],
        };
    }
    match term.kind() {
        Kind::Global(global) if global.in_library && !is_assumed(term) => match global.meaning {
            Meaning::Format(_) => &["Format"],
            _ if matches!(term.role(), Some(Role::Fix | Role::AddPair)) => &["Op", "Const"],
            _ => &["Const"],
        },
        Kind::Variable(_) | Kind::Global(_) | Kind::Value(_) | Kind::Marked(_) => &["Var"],
        Kind::Constant(Constant::Float(_)) => &["Float"],
        Kind::Constant(Constant::Char(_)) => &["Char"],
        Kind::Constant(Constant::String(_)) => &["String"],
        Kind::Constant(_) => &["Int"],
        Kind::Construct(constructor, _) => match &*constructor.name {
            "true" | "false" => &["Bool"],
            "()" => &["Unit"],
            "[]" => &["Nil"],
            "::" => &["Cons"],
            _ => &["Constr"],
        },
        Kind::Apply(fix, ..) if fix.role() == Some(Role::Fix) => &["Fix", "App"],
        Kind::Apply(..) => &["App"],
        Kind::Fun { .. } => &["Fun"],
        Kind::Let { recursive: false, .. } => &["Let"],
        Kind::Let { .. } => &["Letrec"],
        Kind::Match(..) => &["Match"],
        Kind::Try(..) => &["Try"],
        Kind::Tuple(parts) if parts.len() == 2 => &["Pair", "Tuple"],
        Kind::Tuple(_) => &["Tuple"],
        Kind::List(..) => &["List", "Cons"],
        Kind::Record { base: None, .. } => &["Record"],
        Kind::Record { .. } => &["With"],
        Kind::Field(..) => &["Field"],
        Kind::SetField(..) => &["Set"],
        Kind::Array(_) => &["Array"],
        Kind::If(_, _, Some(_)) => &["If"],
        Kind::If(..) => &["IfThen"],
        Kind::Sequence(..) => &["Seq"],
        Kind::While(..) => &["While"],
        Kind::For { .. } => &["For"],
        Kind::Assert(_) => &["Assert"],
        Kind::Lazy(_) => &["Lazy"],
        Kind::Annotated(..) => &["Annot"],
    }
}

impl<'d> Node<'d> {
    pub(super) fn term(&mut self, term: &Term) -> Check {
        let (basis, ty) = (self.basis, &self.line.ty);
        match term.kind() {
            Kind::Constant(constant) => self.conclude(&basis.type_of(constant)),
            Kind::Tuple(parts) => {
                let product = || self.gives(&format!("a product of {} types", parts.len()));
                let types = factors(ty, parts.len()).ok_or_else(product)?;
                self.parts(parts.iter().zip(&types))
            }
            Kind::Construct(constructor, parts) => {
                let types = self.made_by(constructor)?;
                self.parts(parts.iter().zip(&types))
            }
            Kind::List(cons, elements) => {
                let types = self.made_by(cons)?;
                match &elements[..] {
                    [head, rest @ ..] if self.rule == "Cons" => {
                        let tail = Term::new(Kind::List(cons.clone(), rest.to_vec()), term.span());
                        self.parts([head, &tail].into_iter().zip(&types))
                    }
                    _ => self.parts(elements.iter().map(|element| (element, &types[0]))),
                }
            }
            _ if self.rule == "ValData" => Err(format!("{} is not a value", quoted(term))),
            Kind::Variable(_) | Kind::Global(_) | Kind::Value(_) | Kind::Marked(_) => {
                self.instance(term, ty, &self.labels)
            }
            Kind::Apply(_, _, function) if self.rule == "Fix" => {
                self.part_of_type(function, &Type::arrow(ty.clone(), ty.clone()))
            }
            Kind::Apply(..)
                if self.rule != "App"
                    && let Some(it) = term.as_operation() =>
            {
                self.operation(it.0, &it.1)
            }
            Kind::Apply(function, label, argument) => self.application(function, label, argument),
            Kind::Fun { cases, .. } => {
                let label = match cases[0].pattern.kind() {
                    PatternKind::Labelled(label, _) => Label::Named(label.clone()),
                    _ => Label::None,
                };
                let (from, to) = sides(ty, &label).ok_or_else(|| self.gives(&arrow(&label)))?;
                self.cases(cases, from, &Quantifies::Nothing, Some(to))
            }
            Kind::Let { recursive, bindings, body } => self.definition(*recursive, bindings, body),
            Kind::Match(value, cases) => {
                let value = self.part(value)?;
                self.cases(cases, &value.ty, &Quantifies::Allowed(vec![value]), Some(ty))
            }
            Kind::Try(body, cases) => {
                self.part_of_type(body, ty)?;
                self.cases(cases, &basis.exn, &Quantifies::Nothing, Some(ty))
            }
            Kind::Record { base, fields } => self.record(base.as_ref(), fields),
            Kind::Field(record, field) => {
                let scheme = field_in(field, &self.part(record)?.ty)?;
                ensure(matching(ty, &scheme).witness.is_ok(), || {
                    self.gives(&format!("the type {}", Text::from(&scheme)))
                })
            }
            Kind::SetField(record, field, value) => {
                let is_mutable = field.record.shape.fields[field.index].mutable;
                ensure(is_mutable, || format!("the field {} is not mutable", field.name))?;
                let record = self.part(record)?;
                self.stored(field, &record.ty, value)?;
                self.conclude(&basis.unit)
            }
            Kind::Array(elements) => {
                let each =
                    contents(&basis.array, ty).ok_or_else(|| self.gives("a type τ array"))?;
                self.parts(elements.iter().map(|element| (element, &each)))
            }
            Kind::Lazy(inner) => {
                let own = contents(&basis.lazy, ty).ok_or_else(|| self.gives("a type τ lazy_t"))?;
                self.part_of_type(inner, &own)
            }
            Kind::If(condition, then, Some(otherwise)) => {
                self.parts([(condition, &basis.bool), (then, ty), (otherwise, ty)])
            }
            Kind::If(condition, then, None) => {
                self.parts([(condition, &basis.bool), (then, &basis.unit)])?;
                self.conclude(&basis.unit)
            }
            Kind::Sequence(first, second) => {
                self.part(first)?;
                self.part_of_type(second, ty)
            }
            Kind::While(condition, body) => {
                self.part_of_type(condition, &basis.bool)?;
                self.part(body)?;
                self.conclude(&basis.unit)
            }
            Kind::For { from, to, body, .. } => {
                self.parts([(from, &basis.int), (to, &basis.int)])?;
                self.cases(std::slice::from_ref(body), &basis.int, &Quantifies::Nothing, None)?;
                self.conclude(&basis.unit)
            }
            Kind::Assert(condition) => {
                self.part_of_type(condition, &basis.bool)?;
                match condition.kind() {
                    Kind::Construct(constructor, _) if &*constructor.name == "false" => Ok(()),
                    _ => self.conclude(&basis.unit),
                }
            }
            Kind::Annotated(inner, annotation) => {
                self.annotated(annotation, ty)?;
                self.part_of_type(inner, ty)
            }
        }
    }

    fn parts<'t>(&mut self, parts: impl IntoIterator<Item = (&'t Term, &'t Type)>) -> Check {
        parts.into_iter().try_for_each(|(part, ty)| self.part_of_type(part, ty))
    }

    /// The types of the arguments from which a constructor makes this line's type.
    fn made_by(&self, constructor: &Constructor) -> Check<Vec<Type>> {
        arguments(constructor, &self.line.ty).ok_or_else(|| {
            let Scheme { quantified, body } = signature(constructor).1;
            let what = if quantified.is_empty() { "the type" } else { "a type of the form" };
            self.gives(&format!("{what} {body}"))
        })
    }

    /// Checks that `ty` is an instance of the name's scheme, perhaps as a call with `labels` uses it.
    fn instance(&self, name: &Term, ty: &Type, labels: &[Label]) -> Check {
        let (scheme, source) =
            match (name.name().and_then(|it| self.line.gamma.get(it)), name.kind()) {
                (Some(scheme), _) => (scheme, "the context"),
                (None, Kind::Global(global)) if global.in_library => {
                    (&global.scheme, "the library")
                }
                _ => return Err(format!("{} is not in the context", quoted(name))),
            };
        let fits = |count: usize| {
            let body = scheme.body.as_called(&Vec::from_iter(&labels[..count]));
            matching(ty, &Scheme { quantified: scheme.quantified.clone(), body }).witness.is_ok()
        };
        ensure((0..=labels.len()).any(fits), || {
            let said = format!("{source} gives {} the type {}", quoted(name), Text::from(scheme));
            match scheme.quantified[..] {
                [] => format!("{said}, not {ty}"),
                _ => format!("{said}, and {ty} is not an instance of that"),
            }
        })
    }

    fn operation(&mut self, operator: &Term, operands: &[&Term]) -> Check {
        let premises = operands.iter().map(|it| self.part(it)).collect::<Check<Vec<&Line>>>()?;
        let types = premises.iter().map(|premise| premise.ty.clone());
        let used = types.rev().fold(self.line.ty.clone(), |to, from| Type::arrow(from, to));
        self.instance(operator, &used, &vec![Label::None; operands.len()])
    }

    fn application(&mut self, function: &Term, label: &Label, argument: &Term) -> Check {
        let (function, argument) = (self.part(function)?, self.part(argument)?);
        let Some((from, to)) = sides(&function.ty, label) else {
            let (subject, found, wanted) = (function.subject(), &function.ty, arrow(label));
            return Err(format!(
                "App needs {subject} to have {wanted}, but its premise says {found}"
            ));
        };
        match (label, argument.ty.form()) {
            (Label::Optional(_), Form::Apply(Symbol::Constructor(option), given))
                if &*option.name == "option" && given[..] == [from.clone()] => {}
            (Label::Optional(name), _) => return Err(format!("?{name} takes a {from} option")),
            _ => self.require(argument, from)?,
        }
        self.conclude(to)
    }

    /// Each body must have the type `result`, if there is one.
    fn cases(
        &mut self,
        cases: &[Case],
        matched: &Type,
        quantifies: &Quantifies<'d>,
        result: Option<&Type>,
    ) -> Check {
        for Case { pattern, guard, body } in cases {
            let head = self.head(pattern)?;
            let binders = self.binders(&head, matched, quantifies)?;
            if let Some(guard) = guard {
                let guard = self.under(&binders, guard)?;
                self.require(guard, &self.basis.bool)?;
            }
            let body = self.under(&binders, body)?;
            result.iter().try_for_each(|result| self.require(body, result))?;
        }
        Ok(())
    }

    fn definition(&mut self, recursive: bool, bindings: &[Binding], body: &Term) -> Check {
        let (mut heads, mut values) = (Vec::new(), Vec::new());
        for Binding { pattern, value, .. } in bindings {
            heads.push(self.head(pattern)?);
            values.push(self.take_term(value)?);
        }
        let (mut in_values, mut in_body) = (Vec::new(), Vec::new());
        for ((binding, head), &value) in bindings.iter().zip(&heads).zip(&values) {
            // The values of a `let rec` share their variables, so each restricts them all.
            let group = if recursive { values.clone() } else { vec![value] };
            let (early, late) = match self.declared(binding, value, &group)? {
                Some(declared) => (declared.clone(), declared),
                None => (Quantifies::Nothing, Quantifies::Allowed(group)),
            };
            in_values.extend(self.binders(head, &value.ty, &early)?);
            in_body.extend(self.binders(head, &value.ty, &late)?);
        }
        for value in values {
            self.extends(value, if recursive { &in_values } else { &[] })?;
        }
        let body = self.under(&in_body, body)?;
        self.require(body, &self.line.ty)
    }

    /// `let f : 'a. τ = e` asks for that very scheme, which is what lets recursion be polymorphic.
    fn declared(
        &mut self,
        binding: &Binding,
        value: &Line,
        group: &[&Line],
    ) -> Check<Option<Quantifies<'d>>> {
        let Some(annotation) = &binding.polymorphic else { return Ok(None) };
        let images = self.annotated(annotation, &value.ty)?;
        if self.system.generalization == Generalization::Never {
            return Ok(None);
        }
        let (bound, free): (Vec<_>, Vec<_>) =
            images.0.iter().partition(|(name, _)| annotation.scheme.quantified.contains(name));
        let is_own = |name| free.iter().all(|(_, image)| !image.variables().contains(name));
        let names = distinct_variables(bound.iter().map(|(_, image)| image));
        let names = names.as_ref().filter(|names| names.iter().all(is_own));
        let names = names.ok_or_else(|| less_general(value, &annotation.scheme))?;
        self.may_quantify(names, group)?;
        Ok(Some(Quantifies::Declared(names.clone())))
    }

    fn record(&mut self, base: Option<&Term>, fields: &[(Field, Term)]) -> Check {
        let (ty, first) = (&self.line.ty, &fields[0].0);
        if let Some(base) = base {
            let (base, all) = (self.part(base)?, &first.record.shape.fields);
            field_in(first, &base.ty)?;
            for index in (0..all.len()).filter(|at| fields.iter().all(|it| it.0.index != *at)) {
                let copied = &Field { index, ..first.clone() };
                let (old, new) = (field_in(copied, &base.ty)?, field_in(copied, ty)?);
                ensure(old.is_instance_of(&new) && new.is_instance_of(&old), || {
                    format!("the field {} is copied, so it keeps its type", all[index].name)
                })?;
            }
        }
        fields.iter().try_for_each(|(field, value)| self.stored(field, ty, value))
    }

    /// What is put in a polymorphic field must serve at every type.
    fn stored(&mut self, field: &Field, record: &Type, value: &Term) -> Check {
        let (scheme, value) = (field_in(field, record)?, self.part(value)?);
        let Ok(images) = matching(&value.ty, &scheme).witness else {
            return self.require(value, &scheme.body);
        };
        let names = distinct_variables(images.0.iter().map(|(_, image)| image))
            .filter(|names| scheme.free_variables().iter().all(|free| !names.contains(free)));
        self.may_quantify(&names.ok_or_else(|| less_general(value, &scheme))?, &[value])
    }

    pub(super) fn closure(&mut self, closure: &Term) -> Check {
        let (bindings, body) = match closure.kind() {
            Kind::Let { recursive: false, bindings, body }
                if matches!(body.kind(), Kind::Fun { .. } | Kind::Let { recursive: true, .. }) =>
            {
                (bindings, body)
            }
            _ => return Err("ValFun is for a closure ⟨fun x -> e, ρ⟩".to_owned()),
        };
        let mut binders = Vec::new();
        for Binding { pattern, value, .. } in bindings {
            if let Some(name) = pattern.variables().pop() {
                let ty = self.take_value(value)?.ty.clone();
                binders.push(Binder { name, ty, quantifies: Quantifies::Allowed(Vec::new()) });
            }
        }
        let function = self.under(&binders, body)?;
        self.require(function, &self.line.ty)
    }
}

fn sides<'t>(ty: &'t Type, label: &Label) -> Option<(&'t Type, &'t Type)> {
    match ty.form() {
        Form::Apply(Symbol::Arrow(own), sides) if own == label => Some((&sides[0], &sides[1])),
        _ => None,
    }
}

fn arrow(label: &Label) -> String {
    let sides = ["τ₁", "τ₂"].map(Type::variable).to_vec();
    format!("a function's type {}", Type::apply(Symbol::Arrow(label.clone()), sides))
}

fn field_in(field: &Field, record: &Type) -> Check<Scheme> {
    field_of(field, record).ok_or_else(|| format!("the type {record} has no field {}", field.name))
}

fn less_general(value: &Line, scheme: &Scheme) -> String {
    let (subject, scheme) = (value.subject(), Text::from(scheme));
    format!("{subject} must be as general as {scheme}, but its premise says {}", value.ty)
}
