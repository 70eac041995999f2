//! Types as the notes have them: first-order terms, which are immutable trees.
//!
//! A subterm may be shared, so a type's text can be exponentially longer than the type. Every
//! function here visits a shared node once.

pub mod instance;
mod labels;
pub mod naive;
mod print;
pub mod triangular;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::stack::deeper;
use crate::syntax::ast::{Label, Name};
use crate::typing::Path;

/// A variable is its name as shown: `'a`, `α` or `X`.
pub type Var = Name;

#[derive(Clone, Debug)]
pub struct Type(Rc<Node>);

#[derive(Debug)]
struct Node {
    form: Form,
    size: usize,
}

/// Substitution can build a term far deeper than any that was written, so this does not recurse.
impl Drop for Node {
    fn drop(&mut self) {
        let Form::Apply(_, pending) = &mut self.form else { return };
        while let Some(Type(argument)) = pending.pop() {
            if let Some(mut last) = Rc::into_inner(argument)
                && let Form::Apply(_, arguments) = &mut last.form
            {
                pending.append(arguments);
            }
        }
    }
}

#[derive(Debug)]
pub enum Form {
    Variable(Var),
    Apply(Symbol, Vec<Type>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Symbol {
    Arrow(Label),
    Tuple,
    /// Written after its arguments, as in `'a list`.
    Constructor(Rc<Constructor>),
    /// Written before them, as in `f(a, X)`.
    Function(Name),
    /// A variable that nothing may be substituted for. The number tells those of one name apart.
    Rigid(Var, usize),
}

#[derive(Debug, PartialEq, Eq)]
pub struct Constructor {
    pub name: Name,
    /// `None` if it is only a name, which the session need not know.
    pub path: Option<Path>,
    /// For each argument, whether the value restriction keeps its variables from being generalised.
    pub weak: Vec<bool>,
    pub standard: Option<Standard>,
}

/// The library's type constructors that some views treat specially, whatever they are now called.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standard {
    Format,
    Reference,
    Array,
}

/// Why two terms cannot be unified.
#[derive(Clone, Debug)]
pub enum Conflict {
    Clash(Type, Type),
    Occurs(Var, Type),
}

pub type Equation = (Type, Type);

impl Type {
    pub fn is(&self, standard: Standard) -> bool {
        matches!(self.form(), Form::Apply(Symbol::Constructor(own), _) if own.standard == Some(standard))
    }

    pub fn variable(name: impl Into<Var>) -> Type {
        Type(Rc::new(Node { form: Form::Variable(name.into()), size: 1 }))
    }

    pub fn apply(symbol: Symbol, arguments: Vec<Type>) -> Type {
        let size =
            arguments.iter().fold(1, |sum: usize, argument| sum.saturating_add(argument.size()));
        Type(Rc::new(Node { form: Form::Apply(symbol, arguments), size }))
    }

    pub fn arrow(parameter: Type, result: Type) -> Type {
        Type::apply(Symbol::Arrow(Label::None), vec![parameter, result])
    }

    pub fn form(&self) -> &Form {
        &self.0.form
    }

    pub fn as_variable(&self) -> Option<&Var> {
        match self.form() {
            Form::Variable(name) => Some(name),
            Form::Apply(..) => None,
        }
    }

    pub fn arguments(&self) -> &[Type] {
        match self.form() {
            Form::Variable(_) => &[],
            Form::Apply(_, arguments) => arguments,
        }
    }

    /// How many symbols it has when written out.
    pub fn size(&self) -> usize {
        self.0.size
    }

    /// Tells shared nodes from equal ones, for as long as both are alive.
    fn identity(&self) -> *const Node {
        Rc::as_ptr(&self.0)
    }

    /// Each node once, from left to right.
    pub fn nodes(&self) -> Vec<&Type> {
        let (mut nodes, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![self]);
        while let Some(ty) = pending.pop() {
            if seen.insert(ty.identity()) {
                nodes.push(ty);
                pending.extend(ty.arguments().iter().rev());
            }
        }
        nodes
    }

    /// ftv(τ), in order of first appearance.
    pub fn variables(&self) -> Vec<Var> {
        let mut seen = FxHashSet::default();
        self.nodes()
            .into_iter()
            .filter_map(Type::as_variable)
            .filter(|name| seen.insert(*name))
            .cloned()
            .collect()
    }

    /// Replaces, all at once, each variable for which `image` has a type.
    pub fn replace(&self, mut image: impl FnMut(&Var) -> Option<Type>) -> Type {
        self.replace_once(&mut image, &mut FxHashMap::default())
    }

    fn replace_once(
        &self,
        image: &mut impl FnMut(&Var) -> Option<Type>,
        done: &mut FxHashMap<*const Node, Type>,
    ) -> Type {
        if self.arguments().is_empty() {
            return self.as_variable().and_then(image).unwrap_or_else(|| self.clone());
        }
        if let Some(known) = done.get(&self.identity()) {
            return known.clone();
        }
        let result = self.map_arguments(|argument| argument.replace_once(image, done));
        done.insert(self.identity(), result.clone());
        result
    }

    /// The same node, if no argument changes.
    fn map_arguments(&self, f: impl FnMut(&Type) -> Type) -> Type {
        let Form::Apply(symbol, old) = self.form() else { return self.clone() };
        let new: Vec<Type> = deeper(|| old.iter().map(f).collect());
        if new.iter().zip(old).all(|(a, b)| a.identity() == b.identity()) {
            self.clone()
        } else {
            Type::apply(symbol.clone(), new)
        }
    }

    /// Whether both apply one symbol to as many arguments.
    pub fn same_head(&self, other: &Type) -> bool {
        matches!((self.form(), other.form()), (Form::Apply(f, xs), Form::Apply(g, ys)) if f == g && xs.len() == ys.len())
    }

    /// Whether the two differ only in the names of their variables.
    pub fn is_renaming_of(&self, other: &Type) -> bool {
        let (own, others) = (self.variables(), other.variables());
        let renaming = Substitution(
            own.iter().cloned().zip(others.iter().cloned().map(Type::variable)).collect(),
        );
        own.len() == others.len() && renaming.apply(self) == *other
    }

    /// With its variables renamed `'a`, `'b` and so on.
    pub fn lettered(&self) -> Type {
        let mut supply = Supply::avoiding([]);
        Scheme { quantified: self.variables(), body: self.clone() }
            .instantiate(|_| Type::variable(supply.fresh()))
    }
}

impl PartialEq for Type {
    fn eq(&self, other: &Type) -> bool {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![(self, other)]);
        while let Some((a, b)) = pending.pop() {
            if !a.same_head(b) && (a.as_variable().is_none() || a.as_variable() != b.as_variable())
            {
                return false;
            }
            if a.identity() != b.identity() && seen.insert((a.identity(), b.identity())) {
                pending.extend(a.arguments().iter().zip(b.arguments()));
            }
        }
        true
    }
}

/// `∀α₁ … αₙ. τ`
#[derive(Clone, Debug)]
pub struct Scheme {
    pub quantified: Vec<Var>,
    pub body: Type,
}

impl From<Type> for Scheme {
    fn from(body: Type) -> Scheme {
        Scheme { quantified: Vec::new(), body }
    }
}

impl Scheme {
    /// `∀α. α`
    pub fn any() -> Scheme {
        Scheme { quantified: vec!["'a".into()], body: Type::variable("'a") }
    }

    /// ftv(σ)
    pub fn free_variables(&self) -> Vec<Var> {
        let bound: FxHashSet<&Var> = self.quantified.iter().collect();
        let mut free = self.body.variables();
        free.retain(|name| !bound.contains(name));
        free
    }

    /// The same scheme, with its bound variables renamed where they are among `avoided`.
    pub fn apart_from(&self, avoided: &FxHashSet<Var>) -> Scheme {
        let mut taken = avoided.clone();
        taken.extend(self.body.variables().into_iter().chain(self.quantified.iter().cloned()));
        let mut rename = |name: &Var| {
            let mut numbered = (1..).map(|number| Var::from(format!("{name}{number}")));
            avoided.contains(name).then(|| numbered.find(|new| taken.insert(new.clone())))?
        };
        let quantified: Vec<Var> =
            self.quantified.iter().map(|name| rename(name).unwrap_or(name.clone())).collect();
        let mut names = quantified.iter().cloned();
        let body = self.instantiate(|old| Type::variable(names.next().unwrap_or(old.clone())));
        Scheme { quantified, body }
    }

    /// The body, with a type for each quantified variable.
    pub fn instantiate(&self, mut choose: impl FnMut(&Var) -> Type) -> Type {
        Substitution(self.quantified.iter().map(|name| (name.clone(), choose(name))).collect())
            .apply(&self.body)
    }
}

/// `[α₁ := τ₁, …]`, which replaces all its variables at once.
#[derive(Clone, Debug, Default)]
pub struct Substitution(pub Vec<(Var, Type)>);

impl Substitution {
    pub fn apply(&self, ty: &Type) -> Type {
        self.applier()(ty)
    }

    /// Applies it to several terms, whose images share what they share.
    fn applier<'a>(&'a self) -> impl FnMut(&'a Type) -> Type {
        let images: FxHashMap<&Var, &Type> =
            self.0.iter().map(|(name, image)| (name, image)).collect();
        let mut done = FxHashMap::default();
        move |ty| ty.replace_once(&mut |name| images.get(name).copied().cloned(), &mut done)
    }

    /// θ₁θ₂, which does what θ₁ does and then what θ₂ does.
    pub fn then(&self, second: &Substitution) -> Substitution {
        let mut apply = second.applier();
        let first = self.0.iter().map(|(name, ty)| (name.clone(), apply(ty)));
        let domain: FxHashSet<&Var> = self.0.iter().map(|(name, _)| name).collect();
        let others = second.0.iter().filter(|(name, _)| !domain.contains(name)).cloned();
        Substitution(
            first.chain(others).filter(|(name, ty)| ty.as_variable() != Some(name)).collect(),
        )
    }
}

/// Names for fresh variables: `'a` to `'z`, then `'a1` and so on.
#[derive(Default)]
pub struct Supply {
    taken: FxHashSet<Var>,
    next: usize,
}

impl Supply {
    pub fn avoiding(taken: impl IntoIterator<Item = Var>) -> Supply {
        Supply { taken: taken.into_iter().collect(), next: 0 }
    }

    pub fn fresh(&mut self) -> Var {
        loop {
            let name = format!("'{}", crate::typing::letter_name(self.next)).into();
            self.next += 1;
            if !self.taken.contains(&name) {
                return name;
            }
        }
    }
}
