//! What the checker knows about definitions: declarations of types, and the types of modules.
//!
//! The types in a declaration are generic, so each use copies them. Invariant: the paths that a
//! signature binds are defined in the [`Store`](super::Store) just as its items say.

use std::cell::OnceCell;
use std::rc::Rc;

use super::path::Path;
use super::tree::{Primitive, RecordShape, VariantShape};
use super::types::{Ty, Tys};
use crate::syntax::Span;
use crate::syntax::ast::Name;

#[derive(Clone, Debug)]
pub enum ModuleType {
    Named(Path),
    Signature(Signature),
    Functor(Rc<Functor>),
    /// The very module at this path.
    Alias(Path),
}

impl ModuleType {
    /// The entries that it holds without a name between, in submodules and the results of functors too.
    pub fn spelt_out(&self) -> impl Iterator<Item = &Entry> {
        let (mut found, mut pending) = (Vec::new(), vec![self]);
        while let Some(ty) = pending.pop() {
            match ty {
                ModuleType::Signature(entries) => entries.iter().for_each(|entry| {
                    found.push(entry);
                    if let Entry::Module(_, decl) = entry {
                        pending.push(&decl.ty);
                    }
                }),
                ModuleType::Functor(functor) => pending.push(&functor.result),
                ModuleType::Named(_) | ModuleType::Alias(_) => {}
            }
        }
        found.into_iter()
    }

    pub fn value_types(&self) -> Vec<Ty> {
        let ty =
            |entry: &Entry| if let Entry::Value(value) = entry { Some(value.ty) } else { None };
        self.spelt_out().filter_map(ty).collect()
    }
}

pub type Signature = Rc<[Entry]>;

#[derive(Debug)]
pub struct Functor {
    /// `None` for a generative functor. A parameter with no name is called `_`.
    pub parameter: Option<(Path, ModuleType)>,
    pub result: ModuleType,
}

/// One item of a signature.
#[derive(Clone, Debug)]
pub enum Entry {
    Value(Rc<Value>),
    Type(Path, Rc<TypeDecl>, Group),
    Extension(Rc<ExtensionDecl>),
    Module(Path, ModuleDecl),
    /// `None` is an abstract module type.
    ModuleType(Path, Option<ModuleType>),
}

impl Entry {
    /// The path that this entry defines.
    pub fn binder(&self) -> Option<Path> {
        match self {
            Entry::Type(path, ..) | Entry::Module(path, _) | Entry::ModuleType(path, _) => {
                Some(*path)
            }
            Entry::Value(_) | Entry::Extension(_) => None,
        }
    }

    pub fn span(&self) -> Span {
        match self {
            Entry::Value(value) => value.span,
            Entry::Type(_, decl, _) => decl.span,
            Entry::Extension(decl) => decl.span,
            Entry::Module(_, decl) => decl.span,
            Entry::ModuleType(..) => Span::NOWHERE,
        }
    }

    /// Whether it takes a field of its module's block.
    pub fn has_field(&self) -> bool {
        match self {
            Entry::Value(value) => value.primitive.is_none(),
            Entry::Extension(_) => true,
            Entry::Module(_, module) => module.has_field,
            Entry::Type(..) | Entry::ModuleType(..) => false,
        }
    }
}

/// A declaration's place in `type … and …`, or a constructor's in `+= … | …`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    /// First, after `nonrec`.
    NonRecursive,
    First,
    Next,
}

#[derive(Clone, Debug)]
pub struct Value {
    pub name: Name,
    pub ty: Ty,
    pub primitive: Option<Primitive>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct ModuleDecl {
    pub ty: ModuleType,
    /// False for a module that was defined as an alias.
    pub has_field: bool,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct TypeDecl {
    /// Distinct variables.
    pub parameters: Tys,
    pub variances: Vec<Variance>,
    /// The type that this one equals.
    pub manifest: Option<Ty>,
    pub private: bool,
    pub kind: TypeKind,
    pub span: Span,
}

impl TypeDecl {
    pub fn abstract_type(parameters: Tys, span: Span) -> TypeDecl {
        let variances = vec![Variance::UNKNOWN; parameters.len()];
        TypeDecl {
            parameters,
            variances,
            manifest: None,
            private: false,
            kind: TypeKind::Abstract,
            span,
        }
    }

    pub fn is_abstract(&self) -> bool {
        matches!(self.kind, TypeKind::Abstract)
    }

    /// Whether its variances are promises, and do not just follow from a definition that all can see.
    pub fn declares_variance(&self) -> bool {
        self.private
            || (self.manifest.is_none()
                && matches!(self.kind, TypeKind::Abstract | TypeKind::Extensible))
    }

    /// The manifest, unless it is a private abbreviation, which only a coercion sees through.
    pub fn public_manifest(&self) -> Option<Ty> {
        self.manifest.filter(|_| !(self.private && self.is_abstract()))
    }
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    Abstract,
    /// The arguments of each constructor of the shape.
    Variant(Rc<VariantShape>, Vec<Arguments>),
    Record(Record),
    Extensible,
}

impl TypeKind {
    /// As [`Arguments::map`].
    pub fn map(&self, mut change: impl FnMut(&[Ty], Ty) -> Ty) -> TypeKind {
        match self {
            TypeKind::Variant(shape, all) => {
                TypeKind::Variant(shape.clone(), all.iter().map(|it| it.map(&mut change)).collect())
            }
            TypeKind::Record(record) => TypeKind::Record(record.map(change)),
            TypeKind::Abstract | TypeKind::Extensible => self.clone(),
        }
    }
}

#[derive(Clone, Debug)]
pub enum Arguments {
    Tuple(Tys),
    Record(Record),
}

impl Arguments {
    /// The type of each argument, or of each field.
    pub fn types(&self) -> Tys {
        match self {
            Arguments::Tuple(types) => types.clone(),
            Arguments::Record(record) => record.types(),
        }
    }

    /// `change` gets each type, after the variables that are quantified in it.
    pub fn map(&self, mut change: impl FnMut(&[Ty], Ty) -> Ty) -> Arguments {
        match self {
            Arguments::Tuple(types) => {
                Arguments::Tuple(types.iter().map(|ty| change(&[], *ty)).collect())
            }
            Arguments::Record(record) => Arguments::Record(record.map(change)),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Record {
    pub shape: Rc<RecordShape>,
    pub fields: Vec<Polytype>,
}

impl Record {
    pub fn types(&self) -> Tys {
        self.fields.iter().map(|field| field.body).collect()
    }

    pub fn map(&self, mut change: impl FnMut(&[Ty], Ty) -> Ty) -> Record {
        let field = |field: &Polytype| Polytype {
            quantified: field.quantified.clone(),
            body: change(&field.quantified, field.body),
        };
        Record { shape: self.shape.clone(), fields: self.fields.iter().map(field).collect() }
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.shape.fields.iter().position(|field| &*field.name == name)
    }
}

/// `'a 'b. body`, where there may be no variables.
#[derive(Clone, Debug)]
pub struct Polytype {
    pub quantified: Tys,
    pub body: Ty,
}

/// An exception, or a constructor added to another extensible type.
#[derive(Clone, Debug)]
pub struct ExtensionDecl {
    pub name: Name,
    pub extended: Path,
    pub parameters: Tys,
    pub arguments: Arguments,
    pub private: bool,
    /// `None` if it was declared with `exception`.
    pub group: Option<Group>,
    /// The type of its inline record, made when first needed.
    pub inline_record: OnceCell<Path>,
    pub span: Span,
}

/// Where a parameter may occur in the values of a type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Variance {
    pub positive: bool,
    pub negative: bool,
    /// The value restriction keeps it weak: it is negative or, in an abbreviation, left of any arrow.
    pub weak: bool,
    /// Equal types have equal arguments here, as with every variant and record.
    pub injective: bool,
}

impl Variance {
    pub const COVARIANT: Variance = Variance::new(true, false, true);
    pub const CONTRAVARIANT: Variance = Variance::new(false, true, true);
    pub const INVARIANT: Variance = Variance::new(true, true, true);
    pub const UNKNOWN: Variance = Variance::new(true, true, false);

    pub const fn new(positive: bool, negative: bool, injective: bool) -> Variance {
        Variance { positive, negative, weak: negative, injective }
    }

    pub fn is_unused(self) -> bool {
        self == Variance::default()
    }

    fn occurs(self) -> bool {
        self.positive || self.negative
    }

    pub fn union(self, other: Variance) -> Variance {
        Variance {
            positive: self.positive || other.positive,
            negative: self.negative || other.negative,
            weak: self.weak || other.weak,
            injective: self.injective || other.injective,
        }
    }

    /// The variance of a place that is `inner` within a place that is `self`: signs multiply.
    pub fn compose(self, inner: Variance) -> Variance {
        // What is in a cell must keep its very type, even a parameter that no value of it holds.
        if self == Variance::INVARIANT && inner.injective {
            return self;
        }
        Variance {
            positive: (self.positive && inner.positive) || (self.negative && inner.negative),
            negative: (self.positive && inner.negative) || (self.negative && inner.positive),
            weak: (self.weak && inner.occurs()) || (inner.weak && self.occurs()),
            injective: self.injective && inner.injective,
        }
    }

    /// Whether a parameter that varies like this may be declared to vary as `declared`.
    pub fn fits(self, declared: Variance) -> bool {
        (declared.positive || !self.positive)
            && (declared.negative || !self.negative)
            && (self.injective || !declared.injective)
    }
}
