//! What terms need to know of the session's constructors, records and values.
//!
//! The checker keeps these facts in its store, under paths. A term carries copies of them, with
//! their types as schemes, so that the rules can type it and run it without asking the store.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Importer;
use crate::library;
use crate::primitive::Role;
use crate::runtime::intrinsics;
use crate::syntax::{Origin, Sources, Span};
use crate::theory::term::{Basis, Collection, Constructor, Global, Meaning, Name, RecordType};
use crate::theory::types::{Scheme, Type, Var};
use crate::typing::signature::TypeKind;
use crate::typing::tree::Primitive;
use crate::typing::{ConstructorRef, Env, Path, Store, Ty};

/// The descriptions made so far, so that each is made once.
#[derive(Default)]
pub struct Descriptions {
    constructors: FxHashMap<(Path, usize), Rc<Constructor>>,
    records: FxHashMap<Path, Rc<RecordType>>,
    /// The places of the cases that cover every value.
    pub exhaustive: FxHashSet<Span>,
    /// Whether terms are to be read by people, and so keep labels and modules that running does not need.
    pub are_shown: bool,
}

impl Descriptions {
    pub fn constructor(
        &mut self,
        store: &mut Store,
        env: &Env,
        sources: &Sources,
        owner: Path,
        index: usize,
    ) -> Rc<Constructor> {
        let describe = || {
            let (name, private) =
                (store.member_names(owner).swap_remove(index), is_private(store, sources, owner));
            Rc::new(Constructor {
                private,
                collection: collection(store, sources, owner).filter(|_| private),
                ..describe_constructor(store, env, &ConstructorRef::Variant(owner, index), name)
            })
        };
        self.constructors.entry((owner, index)).or_insert_with(describe).clone()
    }

    pub fn record(
        &mut self,
        store: &mut Store,
        env: &Env,
        sources: &Sources,
        owner: Path,
    ) -> Rc<RecordType> {
        let describe = || {
            let private = is_private(store, sources, owner);
            Rc::new(RecordType {
                private,
                collection: collection(store, sources, owner).filter(|_| private),
                ..describe_record(store, env, owner)
            })
        };
        self.records.entry(owner).or_insert_with(describe).clone()
    }
}

/// Whether a module of the library defines the type, and no program can name its constructors or fields.
fn is_private(store: &mut Store, sources: &Sources, owner: Path) -> bool {
    let Origin::Library(module) = sources.origin(store.type_decl(owner).span.source) else {
        return false;
    };
    let (Some(unit), Some(member)) = (store.unit_named(module), store.member_names(owner).pop())
    else {
        return false;
    };
    library::names().all(|public| public != module)
        || store.constructors_in(unit, &member).is_empty()
            && store.fields_in(unit, &member).is_empty()
}

/// The collection whose module of the library declares the type.
pub fn collection(store: &mut Store, sources: &Sources, owner: Path) -> Option<Collection> {
    let Origin::Library(module) = sources.origin(store.type_decl(owner).span.source) else {
        return None;
    };
    Collection::of(module)
}

pub fn describe_constructor(
    store: &mut Store,
    env: &Env,
    it: &ConstructorRef,
    name: Name,
) -> Constructor {
    let (ty, arity) = store.constructor_scheme(it);
    let definition = store.constructor_instance(it).constructor;
    let identity = match it {
        ConstructorRef::Variant(..) => None,
        ConstructorRef::Extension(_, address) => {
            let meaning = Meaning::Address(address.clone(), None);
            Some(Global::term(name.clone(), Scheme::any(), meaning, Span::NOWHERE))
        }
    };
    Constructor {
        name,
        scheme: Importer::new(store, env).scheme(ty),
        arity,
        definition,
        identity,
        private: false,
        collection: None,
    }
}

pub fn describe_record(store: &mut Store, env: &Env, owner: Path) -> RecordType {
    let decl = store.type_decl(owner);
    let TypeKind::Record(record) = &decl.kind else { unreachable!("a field's owner is a record") };
    let mut importer = Importer::new(store, env);
    let variables = |importer: &mut Importer, types: &[Ty]| -> Vec<Var> {
        types.iter().flat_map(|ty| importer.import(*ty).variables()).collect()
    };
    let parameters = variables(&mut importer, &decl.parameters);
    let fields = record
        .fields
        .iter()
        .map(|field| Scheme {
            quantified: variables(&mut importer, &field.quantified),
            body: importer.import(field.body),
        })
        .collect();
    let arguments: Vec<Type> = parameters.iter().cloned().map(Type::variable).collect();
    let whole = Scheme { quantified: parameters, body: importer.applied(owner, &arguments) };
    RecordType { whole, fields, shape: record.shape.clone(), private: false, collection: None }
}

pub fn describe_basis(store: &mut Store, env: &Env) -> Basis {
    let paths = store.predefined;
    let scalars = [
        paths.int,
        paths.char,
        paths.string,
        paths.float,
        paths.int32,
        paths.int64,
        paths.nativeint,
        paths.bool,
        paths.unit,
        paths.exn,
    ];
    let [int, char, string, float, int32, int64, nativeint, bool, unit, exn] =
        scalars.map(|path| Importer::new(store, env).applied(path, &[]));
    let container = |path| Scheme {
        quantified: vec!["'a".into()],
        body: Importer::new(store, env).applied(path, &[Type::variable("'a")]),
    };
    let [array, lazy] = [paths.array, paths.lazy].map(container);
    Basis { int, char, string, float, int32, int64, nativeint, bool, unit, exn, array, lazy }
}

/// The primitive that a local `exception` calls.
pub fn new_identity() -> Meaning {
    let mut all = intrinsics::functions();
    let found = all.find(|it| it.role == Role::NewIdentity).expect("the runtime has it");
    let primitive = Primitive { name: found.name.into(), arity: found.arity, role: found.role };
    Meaning::Primitive(primitive, None)
}
