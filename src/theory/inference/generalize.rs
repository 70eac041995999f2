//! Gen(τ, Γ), and the value restriction on it.
//!
//! This is the textbook's definition: quantify the variables of τ that are not free in Γ. The real
//! checker gets the same set from levels, without searching Γ.
//!
//! Invariant: the solution so far is applied before the variables are compared. An unknown that Γ
//! reaches only through it would otherwise be quantified.

use rustc_hash::FxHashSet;

use super::{Gamma, Halt, MAX_SCHEME_NODES, Unknowns};
use crate::primitive::{Intrinsic, Role};
use crate::stack::deeper;
use crate::theory::figure::Text;
use crate::theory::systems::Generalization;
use crate::theory::term::{Binding, Case, Kind, Pattern, PatternKind, Term};
use crate::theory::types::{Form, Scheme, Symbol, Type, Var};

/// How many characters of a term a side condition quotes.
const QUOTED: usize = 24;

/// What became of each variable of a type when it was generalised.
pub(super) struct Generalized {
    pub scheme: Scheme,
    /// Not quantified, because Γ mentions them.
    pub in_gamma: Vec<Var>,
    /// Not quantified, because of the value restriction.
    pub weak: Vec<Var>,
    /// The bound term, if it is not a value.
    pub computation: Option<Term>,
}

/// A bound term that is not a value, and its type.
pub(super) struct Computation {
    term: Term,
    ty: Type,
}

/// Those of the terms that are not values. The bindings of a `let rec` share their variables, so they
/// are given together, and each restricts them all.
pub(super) fn computations<'t>(
    bound: impl IntoIterator<Item = (&'t Term, &'t Type)>,
) -> Vec<Computation> {
    let others = bound.into_iter().filter(|(term, _)| !is_value(term));
    others.map(|(term, ty)| Computation { term: term.clone(), ty: ty.clone() }).collect()
}

/// The [`computations`] that restrict the binding at `index`, when the values have these `types`.
pub(super) fn restricting(
    bindings: &[Binding],
    types: &[Type],
    recursive: bool,
    index: usize,
) -> Vec<Computation> {
    let group = if recursive { 0..bindings.len() } else { index..index + 1 };
    computations(group.map(|index| (&bindings[index].value, &types[index])))
}

/// `e is not a value`
pub(super) fn not_a_value(term: &Term) -> Text {
    term.abridged(QUOTED).prose(" is not a value")
}

impl Unknowns<'_> {
    /// Generalises `ty`, which is part of the type of what is bound.
    ///
    /// A term that is not a syntactic value may make a reference, so a variable is kept back if it stands,
    /// anywhere in that term's type, left of an arrow or under a mutable type (Wright, 1995; Garrigue, 2004).
    pub(super) fn generalize(
        &self,
        gamma: &Gamma,
        ty: &Type,
        computations: &[Computation],
        how: Generalization,
    ) -> Result<Generalized, Halt> {
        let computations = if how == Generalization::Restricted { computations } else { &[] };
        let body = self.resolve(ty);
        if body.nodes().len() > MAX_SCHEME_NODES {
            return Err(Halt::TooLarge);
        }
        let fixed = self.assumed(gamma).variables();
        let (in_gamma, own): (Vec<Var>, Vec<Var>) = body
            .variables()
            .into_iter()
            .partition(|name| how != Generalization::Everything && fixed.contains(name));
        let types = computations.iter().map(|computation| computation.ty.clone()).collect();
        let dangerous = dangerous(&self.resolve(&Type::apply(Symbol::Tuple, types)));
        let computation = computations.first().map(|computation| computation.term.clone());
        let (weak, quantified) = own.into_iter().partition(|name| dangerous.contains(name));
        Ok(Generalized { scheme: Scheme { quantified, body }, in_gamma, weak, computation })
    }

    /// One type that holds all that the variables free in Γ, and the pinned ones, now stand for.
    fn assumed(&self, gamma: &Gamma) -> Type {
        let free = gamma
            .0
            .iter()
            .flat_map(|(_, scheme)| scheme.free_variables())
            .chain(self.pinned.iter().cloned());
        self.resolve(&Type::apply(Symbol::Tuple, free.map(Type::variable).collect()))
    }

    /// Checks that a value, which was given the type `rigid`, did not tie its constants to Γ.
    pub(super) fn check_general(
        &self,
        gamma: &Gamma,
        rigid: &Type,
        value: &Term,
    ) -> Result<(), Halt> {
        let mut constants = rigid
            .nodes()
            .into_iter()
            .filter(|node| matches!(node.form(), Form::Apply(Symbol::Rigid(..), _)));
        if constants.any(|constant| self.assumed(gamma).nodes().contains(&constant)) {
            Err(Halt::NotGeneral(value.span()))
        } else {
            Ok(())
        }
    }
}

/// The variables that stand left of an arrow, or in an argument of which the type may store values.
fn dangerous(ty: &Type) -> FxHashSet<Var> {
    let mut parts = Vec::new();
    for node in ty.nodes() {
        match node.form() {
            Form::Apply(Symbol::Arrow(_), sides) => parts.push(sides[0].clone()),
            Form::Apply(Symbol::Constructor(constructor), arguments) => {
                parts.extend(
                    arguments
                        .iter()
                        .zip(&constructor.weak)
                        .filter(|(_, weak)| **weak)
                        .map(|(argument, _)| argument.clone()),
                );
            }
            _ => {}
        }
    }
    Type::apply(Symbol::Tuple, parts).variables().into_iter().collect()
}

/// Whether the term's result surely holds no reference that its evaluation made.
fn is_value(term: &Term) -> bool {
    deeper(|| match term.kind() {
        Kind::Constant(_) | Kind::Variable(_) | Kind::Global(_) | Kind::Fun { .. } => true,
        Kind::Apply(function, _, exception) => {
            function.role() == Some(Role::Inline(Intrinsic::Raise)) && is_value(exception)
        }
        Kind::Match(_, cases) if cases.iter().any(|Case { pattern, .. }| catches(pattern)) => false,
        Kind::Record { fields, .. }
            if fields.iter().any(|(field, _)| field.record.shape.fields[field.index].mutable) =>
        {
            false
        }
        Kind::Array(elements) => elements.is_empty(),
        Kind::If(_, then, otherwise) => is_value(then) && otherwise.as_ref().is_none_or(is_value),
        Kind::Sequence(_, last) => is_value(last),
        Kind::Try(..) | Kind::SetField(..) | Kind::While(..) | Kind::For { .. } => false,
        Kind::Let { .. }
        | Kind::Match(..)
        | Kind::Tuple(_)
        | Kind::Construct(..)
        | Kind::List(..)
        | Kind::Record { .. }
        | Kind::Field(..)
        | Kind::Assert(_)
        | Kind::Lazy(_)
        | Kind::Value(_)
        | Kind::Marked(_)
        | Kind::Annotated(..) => term.subterms().into_iter().all(|(subterm, _)| is_value(subterm)),
    })
}

fn catches(pattern: &Pattern) -> bool {
    match pattern.kind() {
        PatternKind::Or(alternatives) => deeper(|| alternatives.iter().any(catches)),
        kind => matches!(kind, PatternKind::Exception(_)),
    }
}
