//! The typing of patterns: `p : τ ⇒ Γ'` says that `p` matches values of type τ and binds Γ'.
//!
//! The walk solves nothing. It gives a type, the bindings and a list of equations, so that each of
//! the three algorithms can solve those when its own method says to.

use super::rules::list_types;
use super::{Halt, Unknowns};
use crate::stack::deeper;
use crate::theory::term::{Constant, Name, Pattern, PatternKind};
use crate::theory::types::{Equation, Scheme, Substitution, Symbol, Type};

/// What a pattern says about types, provided that the equations hold.
pub(super) struct Shape {
    pub ty: Type,
    pub bound: Vec<(Name, Type)>,
    pub equations: Vec<Equation>,
}

impl Unknowns<'_> {
    /// `variable` makes the unknown of each name that is bound.
    pub(super) fn shape(
        &mut self,
        pattern: &Pattern,
        variable: &mut dyn FnMut(&mut Self, &Name) -> Type,
    ) -> Shape {
        let mut walk = Walk { unknowns: self, variable, bound: Vec::new(), equations: Vec::new() };
        let ty = walk.pattern(pattern);
        Shape { ty, bound: walk.bound, equations: walk.equations }
    }

    /// The shape with its equations solved. Only the unknowns that outlast them get names.
    pub(super) fn principal_shape(&mut self, pattern: &Pattern) -> (Shape, Result<(), Halt>) {
        let (supply, span) = (self.supply.take(), pattern.span());
        let shape = self.shape(pattern, &mut |unknowns, _| unknowns.fresh());
        let failing =
            shape.equations.iter().find(|(found, wanted)| self.unify(found, wanted, span).is_err());
        self.supply = supply;
        for number in std::mem::take(&mut self.recent) {
            let unknown = Type::variable(number);
            if self.resolve(&unknown) == unknown {
                let named = self.fresh();
                _ = self.solver.unify(&unknown, &named);
            }
        }
        self.recent.clear();
        let solved =
            failing.map_or(Ok(()), |(found, wanted)| self.unify(found, wanted, span).map(drop));
        (shape, solved)
    }
}

struct Walk<'w, 's> {
    unknowns: &'w mut Unknowns<'s>,
    variable: &'w mut dyn FnMut(&mut Unknowns<'s>, &Name) -> Type,
    bound: Vec<(Name, Type)>,
    equations: Vec<Equation>,
}

impl Walk<'_, '_> {
    /// A name has one type, also where the alternatives of an or-pattern each bind it.
    fn bind(&mut self, name: &Name) -> Type {
        if let Some((_, ty)) = self.bound.iter().find(|(other, _)| other == name) {
            return ty.clone();
        }
        let ty = (self.variable)(self.unknowns, name);
        self.bound.push((name.clone(), ty.clone()));
        ty
    }

    fn require(&mut self, pattern: &Pattern, wanted: &Type) {
        if !matches!(pattern.kind(), PatternKind::Any) {
            let ty = self.pattern(pattern);
            self.equations.push((ty, wanted.clone()));
        }
    }

    /// The type of a container, all of whose `parts` have the type of its contents.
    fn container(&mut self, scheme: &Scheme, parts: &[Pattern]) -> Type {
        let contents = self.unknowns.fresh();
        parts.iter().for_each(|part| self.require(part, &contents));
        scheme.instantiate(|_| contents.clone())
    }

    /// The type of the pattern. What it binds goes to `bound`, and what its parts must satisfy to
    /// `equations`.
    ///
    /// ```text
    ///                                       c is a literal or a range of type τ
    /// ───────── Any    ───────────── Var    ─────────────────────────────────── Const
    /// _ : τ ⇒ ∅        x : τ ⇒ x : τ                     c : τ ⇒ ∅
    ///
    /// p : τ ⇒ Γ    p, as an expression, has type τ'
    /// ───────────────────────────────────────────── Alias
    ///            p as x : τ ⇒ Γ, x : τ'
    ///
    ///             pᵢ : τᵢ ⇒ Γᵢ                                 pᵢ : τ ⇒ Γᵢ
    /// ───────────────────────────────────── Tuple    ──────────────────────────────── List
    /// (p₁, …, pₙ) : τ₁ * … * τₙ ⇒ Γ₁, …, Γₙ          [p₁; …; pₙ] : τ list ⇒ Γ₁, …, Γₙ
    ///
    /// C : τ₁ → … → τₙ → τ    pᵢ : τᵢ ⇒ Γᵢ              ρ has xᵢ : τᵢ    pᵢ : τᵢ ⇒ Γᵢ
    /// ─────────────────────────────────── Construct    ───────────────────────────── Record
    ///    C (p₁, …, pₙ) : τ ⇒ Γ₁, …, Γₙ                  { xᵢ = pᵢ } : ρ ⇒ Γ₁, …, Γₙ
    ///
    ///              pᵢ : τ ⇒ Γᵢ                             p : τ ⇒ Γ
    /// ───────────────────────────────────── Array    ───────────────────── Lazy
    /// [| p₁; …; pₙ |] : τ array ⇒ Γ₁, …, Γₙ          lazy p : τ lazy_t ⇒ Γ
    ///
    /// p : τ ⇒ Γ    q : τ ⇒ Γ          p : τ ⇒ Γ                 p : exn ⇒ Γ
    /// ────────────────────── Or    ─────────────── Annot    ─────────────────── Exception
    ///     p | q : τ ⇒ Γ            (p : τ) : τ ⇒ Γ          exception p : τ ⇒ Γ
    /// ```
    fn pattern(&mut self, pattern: &Pattern) -> Type {
        let basis = self.unknowns.basis;
        deeper(|| match pattern.kind() {
            PatternKind::Any => self.unknowns.fresh(),
            PatternKind::Variable(name) => self.bind(name),
            PatternKind::Alias(inner, name) => self.alias(inner, name),
            PatternKind::Constant(constant) => basis.type_of(constant),
            PatternKind::Range(low, _) => basis.type_of(&Constant::Char(*low)),
            PatternKind::Tuple(parts) => {
                Type::apply(Symbol::Tuple, parts.iter().map(|part| self.pattern(part)).collect())
            }
            PatternKind::Construct(constructor, parts) => {
                parts.iter().fold(self.unknowns.instance(&constructor.scheme), |rest, part| {
                    self.require(part, &rest.arguments()[0]);
                    rest.arguments()[1].clone()
                })
            }
            PatternKind::List(cons, elements) => {
                let (element, list) = list_types(&self.unknowns.instance(&cons.scheme));
                elements.iter().for_each(|part| self.require(part, &element));
                list
            }
            PatternKind::Record(fields) => {
                let record = &fields[0].0.record;
                let arguments = Substitution(
                    record
                        .whole
                        .quantified
                        .iter()
                        .map(|name| (name.clone(), self.unknowns.fresh()))
                        .collect(),
                );
                for (field, part) in fields {
                    let Scheme { quantified, body } = &record.fields[field.index];
                    let own = quantified.iter().map(|name| (name.clone(), self.unknowns.fresh()));
                    let contents =
                        Substitution(own.chain(arguments.0.clone()).collect()).apply(body);
                    self.require(part, &contents);
                }
                arguments.apply(&record.whole.body)
            }
            PatternKind::Array(elements) => self.container(&basis.array, elements),
            PatternKind::Lazy(inner) => self.container(&basis.lazy, std::slice::from_ref(inner)),
            PatternKind::Or(alternatives) => {
                let ty = self.pattern(&alternatives[0]);
                alternatives[1..].iter().for_each(|other| self.require(other, &ty));
                ty
            }
            PatternKind::Annotated(inner, annotation) => {
                let ty = self.unknowns.instance(&annotation.scheme);
                self.require(inner, &ty);
                ty
            }
            PatternKind::Labelled(_, inner) => self.pattern(inner),
            PatternKind::Exception(inner) => {
                self.require(inner, &basis.exn);
                self.unknowns.fresh()
            }
        })
    }

    /// As in OCaml, the `x` of `None as x` may have any type that `None` has, not only that of the value.
    fn alias(&mut self, inner: &Pattern, name: &Name) -> Type {
        let ty = self.pattern(inner);
        let (own, variable) = (self.rebuilt(inner, &ty), self.bind(name));
        self.equations.push((variable, own));
        ty
    }

    /// A type for the pattern read as an expression, given the type `matched` of the value.
    fn rebuilt(&mut self, pattern: &Pattern, matched: &Type) -> Type {
        deeper(|| match pattern.kind() {
            PatternKind::Construct(constructor, parts)
                if !constructor.scheme.quantified.is_empty() =>
            {
                let [mut old, mut new] =
                    [(); 2].map(|()| self.unknowns.instance(&constructor.scheme));
                for part in parts {
                    let part = self.rebuilt(part, &old.arguments()[0]);
                    self.equations.push((part, new.arguments()[0].clone()));
                    (old, new) = (old.arguments()[1].clone(), new.arguments()[1].clone());
                }
                self.equations.push((old, matched.clone()));
                new
            }
            PatternKind::Tuple(parts) => {
                let old: Vec<Type> = parts.iter().map(|_| self.unknowns.fresh()).collect();
                self.equations.push((Type::apply(Symbol::Tuple, old.clone()), matched.clone()));
                Type::apply(
                    Symbol::Tuple,
                    parts.iter().zip(&old).map(|(part, old)| self.rebuilt(part, old)).collect(),
                )
            }
            PatternKind::Or(alternatives) => {
                let types: Vec<Type> = alternatives
                    .iter()
                    .map(|alternative| self.rebuilt(alternative, matched))
                    .collect();
                self.equations
                    .extend(types[1..].iter().map(|other| (other.clone(), types[0].clone())));
                types[0].clone()
            }
            PatternKind::Alias(inner, _) => self.rebuilt(inner, matched),
            _ => matched.clone(),
        })
    }
}
