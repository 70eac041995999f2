//! The types and exceptions that exist before any ML is read.
//!
//! The rules themselves mention these: a literal is an `int`, a condition a `bool`. They reach them
//! by path, so a program that defines its own `bool` does not change what `if` takes.
//!
//! Invariant: constructors are numbered in the order declared, those with arguments apart from
//! those without. The runtime counts on it: `false`, `()` and `[]` are 0, and `true` is 1.

use std::cell::OnceCell;
use std::rc::Rc;

use smallvec::smallvec;

use super::path::{Namespace, Path, Paths};
use super::signature::{Arguments, ExtensionDecl, TypeDecl, TypeKind, Variance};
use super::store::Store;
use super::tree::{Constant, ConstructorShape, VariantShape};
use super::types::{Level, Shape, Ty, Tys};
use crate::syntax::Span;
use crate::syntax::ast::Name;

#[derive(Clone, Copy)]
pub struct Predefined {
    pub int: Path,
    pub char: Path,
    pub string: Path,
    pub bytes: Path,
    pub float: Path,
    pub int32: Path,
    pub int64: Path,
    pub nativeint: Path,
    pub bool: Path,
    pub unit: Path,
    pub exn: Path,
    pub array: Path,
    pub list: Path,
    pub option: Path,
    pub lazy: Path,
}

impl Predefined {
    pub(super) fn new(paths: &mut Paths) -> Predefined {
        let mut path = |name: &str| paths.root(Namespace::Type, &name.into(), Level::OUTERMOST);
        Predefined {
            int: path("int"),
            char: path("char"),
            string: path("string"),
            bytes: path("bytes"),
            float: path("float"),
            int32: path("int32"),
            int64: path("int64"),
            nativeint: path("nativeint"),
            bool: path("bool"),
            unit: path("unit"),
            exn: path("exn"),
            array: path("array"),
            list: path("list"),
            option: path("option"),
            lazy: path("lazy_t"),
        }
    }

    fn scalars(&self) -> [Path; 8] {
        [
            self.int,
            self.char,
            self.string,
            self.bytes,
            self.float,
            self.int32,
            self.int64,
            self.nativeint,
        ]
    }

    pub(super) fn all(&self) -> impl Iterator<Item = Path> + use<> {
        let others =
            [self.bool, self.unit, self.exn, self.array, self.list, self.option, self.lazy];
        self.scalars().into_iter().chain(others)
    }

    pub fn type_of(&self, constant: &Constant) -> Path {
        match constant {
            Constant::Int(_) => self.int,
            Constant::Int32(_) => self.int32,
            Constant::Int64(_) => self.int64,
            Constant::Nativeint(_) => self.nativeint,
            Constant::Float(_) => self.float,
            Constant::Char(_) => self.char,
            Constant::String(_) => self.string,
        }
    }
}

/// The kind of a type with these constructors, which are given their tags.
pub(super) fn variant(constructors: Vec<(Name, Arguments)>) -> TypeKind {
    let (mut constants, mut blocks) = (0.., 0..);
    let shapes = constructors.iter().map(|(name, arguments)| {
        let shape = constructor_shape(name, arguments);
        let counter = if shape.arity == 0 { &mut constants } else { &mut blocks };
        ConstructorShape { tag: counter.next().unwrap_or_default(), ..shape }
    });
    let shape = Rc::new(VariantShape { constructors: shapes.collect() });
    TypeKind::Variant(shape, constructors.into_iter().map(|(_, arguments)| arguments).collect())
}

pub(super) fn constructor_shape(name: &Name, arguments: &Arguments) -> ConstructorShape {
    let (arity, inline_record) = match arguments {
        Arguments::Tuple(types) => (types.len(), false),
        Arguments::Record(_) => (1, true),
    };
    ConstructorShape { name: name.clone(), tag: 0, arity, inline_record }
}

impl Store {
    pub(super) fn define_predefined(&mut self) {
        let p = self.predefined;
        let a = self.generic(Shape::Variable(None));
        let a_list = self.generic(Shape::Apply(p.list, smallvec![a]));
        let sum = |cases: &[(&str, &[Ty])]| {
            let case =
                |(name, types): &(&str, &[Ty])| ((*name).into(), Arguments::Tuple((*types).into()));
            variant(cases.iter().map(case).collect())
        };
        let mut define = |path: Path, variance: Option<Variance>, kind: TypeKind| {
            let plain =
                TypeDecl::abstract_type(variance.iter().map(|_| a).collect(), Span::NOWHERE);
            let variances = variance.into_iter().collect();
            self.types.insert(path, Rc::new(TypeDecl { variances, kind, ..plain }));
        };
        for scalar in p.scalars() {
            define(scalar, None, TypeKind::Abstract);
        }
        let covariant = Some(Variance::COVARIANT);
        define(p.bool, None, sum(&[("false", &[]), ("true", &[])]));
        define(p.unit, None, sum(&[("()", &[])]));
        define(p.exn, None, TypeKind::Extensible);
        define(p.array, Some(Variance::INVARIANT), TypeKind::Abstract);
        define(p.list, covariant, sum(&[("[]", &[]), ("::", &[a, a_list])]));
        define(p.option, covariant, sum(&[("None", &[]), ("Some", &[a])]));
        define(p.lazy, covariant, TypeKind::Abstract);
    }

    pub(super) fn predefined_exceptions(&mut self) -> Vec<ExtensionDecl> {
        let string = self.generic(Shape::Apply(self.predefined.string, Tys::new()));
        let int = self.generic(Shape::Apply(self.predefined.int, Tys::new()));
        let place = self.generic(Shape::Tuple(smallvec![string, int, int]));
        let exceptions = [
            ("Out_of_memory", None),
            ("Sys_error", Some(string)),
            ("Failure", Some(string)),
            ("Invalid_argument", Some(string)),
            ("End_of_file", None),
            ("Division_by_zero", None),
            ("Not_found", None),
            ("Match_failure", Some(place)),
            ("Stack_overflow", None),
            ("Sys_blocked_io", None),
            ("Assert_failure", Some(place)),
            ("Undefined_recursive_module", Some(place)),
        ];
        let declare = |(name, argument): (&str, Option<Ty>)| ExtensionDecl {
            name: name.into(),
            extended: self.predefined.exn,
            parameters: Tys::new(),
            arguments: Arguments::Tuple(argument.into_iter().collect()),
            private: false,
            group: None,
            inline_record: OnceCell::new(),
            span: Span::NOWHERE,
        };
        exceptions.map(declare).into()
    }
}
