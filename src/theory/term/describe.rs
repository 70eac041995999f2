//! What terms need to know of the session's constructors, records and values.

use std::rc::Rc;

use super::{Constructor, Global, Kind, Meaning, Name, RecordType, Term};
use crate::syntax::Span;
use crate::theory::types::{Importer, Scheme, Type, Var};
use crate::typing::signature::TypeKind;
use crate::typing::tree::{self, FieldShape, RecordLayout, RecordShape};
use crate::typing::{ConstructorRef, Env, Path, Store, Ty};

impl Constructor {
    pub fn describe(store: &mut Store, env: &Env, it: &ConstructorRef, name: Name) -> Constructor {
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
        }
    }

    pub fn shape(&self) -> &tree::ConstructorShape {
        self.definition.shape()
    }
}

impl RecordType {
    pub fn describe(store: &mut Store, env: &Env, owner: Path) -> RecordType {
        let decl = store.type_decl(owner);
        let TypeKind::Record(record) = &decl.kind else {
            unreachable!("a field's owner is a record")
        };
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
        RecordType { whole, fields, shape: record.shape.clone() }
    }

    /// A record about whose types nothing is known.
    pub fn untyped(shape: Rc<RecordShape>) -> RecordType {
        RecordType { whole: Scheme::any(), fields: vec![Scheme::any(); shape.fields.len()], shape }
    }

    /// A module with at least this many members. They go by position, so their names are empty.
    pub fn module(members: usize) -> RecordType {
        let fields = (0..members).map(|_| FieldShape { name: "".into(), mutable: false }).collect();
        RecordType::untyped(Rc::new(RecordShape { fields, layout: RecordLayout::Tagged(0) }))
    }
}

impl Global {
    /// A name that is not the library's.
    pub fn term(name: Name, scheme: Scheme, meaning: Meaning, span: Span) -> Term {
        let global = Global { name, scheme, in_library: false, meaning, value: Default::default() };
        Term::new(Kind::Global(Rc::new(global)), span)
    }
}

impl Scheme {
    /// `∀α. α`
    pub fn any() -> Scheme {
        Scheme { quantified: vec!["'a".into()], body: Type::variable("'a") }
    }
}
