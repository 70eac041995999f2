//! Type declarations: `type … and …`.
//!
//! The names of a recursive group first enter the scope as abstract types, so that the bodies can
//! mention them. Checking the bodies then fixes each constructor's tag and each record's layout,
//! and the variances are worked out for the whole group.
//!
//! Invariant: no abbreviation leads back to itself but through a variant or a record. Expanding
//! `type t = t list` would never end.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Checker;
use super::annotation::TypeVariables;
use crate::syntax::Span;
use crate::syntax::ast::{self, Name, Sign, TypeBody, TypeDeclaration, TypeParameter, Word};
use crate::typing::error::{Checking, Difference, ErrorKind, Noun, error, fail};
use crate::typing::path::{Namespace, Path};
use crate::typing::predefined::variant;
use crate::typing::signature::{Arguments, Entry, Group, Record, TypeDecl, TypeKind, Variance};
use crate::typing::tree::{FieldShape, RecordLayout, RecordShape, Representation};
use crate::typing::types::{Level, Shape, Tys};

/// OCaml's limit on the constructors of one type that take arguments.
const MAX_BLOCK_CONSTRUCTORS: usize = 246;

impl Checker<'_> {
    /// Defines the types. Only a recursive group is in scope afterwards, and without its constructors.
    pub(super) fn type_declarations(
        &mut self,
        recursive: bool,
        written: &[TypeDeclaration],
    ) -> Checking<Vec<Entry>> {
        distinct(Noun::Type, written.iter().map(|decl| &decl.name))?;
        let paths: Vec<Path> = written
            .iter()
            .map(|decl| self.store.new_path(Namespace::Type, &decl.name.name))
            .collect();
        for (&path, decl) in paths.iter().zip(written).filter(|_| recursive) {
            let (parameters, _) = self.parameters(&decl.parameters)?;
            self.store.types.insert(path, Rc::new(TypeDecl::abstract_type(parameters, decl.span)));
            self.env.add_path(self.store, path);
        }
        let mut group: Vec<(Path, TypeDecl)> = Vec::new();
        for (path, decl) in paths.into_iter().zip(written) {
            group.push((path, self.type_declaration(decl)?));
        }
        if let Some(index) = self.cyclic_abbreviation(&group) {
            return fail(
                written[index].span,
                ErrorKind::CyclicAbbreviation(written[index].name.name.clone()),
            );
        }
        self.define_types(&mut group, written)?;
        let first = if recursive { Group::First } else { Group::NonRecursive };
        let entry = |(index, (path, decl))| {
            Entry::Type(path, Rc::new(decl), if index == 0 { first } else { Group::Next })
        };
        Ok(group.into_iter().enumerate().map(entry).collect())
    }

    /// Gives the paths their declarations, and checks what could not be checked before that.
    pub(super) fn define_types(
        &mut self,
        group: &mut [(Path, TypeDecl)],
        written: &[TypeDeclaration],
    ) -> Checking<()> {
        self.store.define_with_variance(group).map_err(|(index, parameter)| {
            let TypeParameter { name, span, .. } = &written[index].parameters[parameter];
            error(*span, ErrorKind::BadVariance { parameter: name.clone() })
        })?;
        for (_, decl) in group.iter().filter(|(_, decl)| !decl.is_abstract()) {
            let Some(manifest) = decl.manifest else { continue };
            let verdict = match self.store.graph.shape(manifest).clone() {
                Shape::Apply(original, arguments) if arguments == decl.parameters => {
                    let have = self.store.type_decl(original);
                    self.store.match_type(original, &have, decl)
                }
                Shape::Apply(..) => Err(Difference::Arity),
                _ => Err(Difference::Kind),
            };
            verdict.map_err(|difference| {
                error(decl.span, ErrorKind::BadReexport { manifest, difference })
            })?;
        }
        Ok(())
    }

    /// Generic variables for the parameters, and the scope in which only they are bound.
    pub(super) fn parameters(
        &mut self,
        written: &[TypeParameter],
    ) -> Checking<(Tys, TypeVariables)> {
        let word = |p: &TypeParameter| {
            Some(Word { name: format!("'{}", p.name.as_ref()?).into(), span: p.span })
        };
        distinct(
            Noun::TypeVariable,
            written.iter().filter_map(word).collect::<Vec<Word>>().iter(),
        )?;
        let variable = |p: &TypeParameter| {
            self.store.generic(Shape::Variable(Some(p.name.clone().unwrap_or_else(|| "_".into()))))
        };
        let parameters: Tys = written.iter().map(variable).collect();
        let named = written
            .iter()
            .zip(&parameters)
            .filter_map(|(p, ty)| Some((p.name.clone()?, *ty)))
            .collect();
        Ok((parameters, TypeVariables::only(named)))
    }

    /// The declaration, with its variances as the user wrote them.
    pub(super) fn type_declaration(&mut self, written: &TypeDeclaration) -> Checking<TypeDecl> {
        if let Some((left, right)) = written.constraints.first() {
            return fail(
                left.span.to(right.span),
                ErrorKind::Unsupported("constraints on a type's parameters"),
            );
        }
        let (parameters, variables) = self.parameters(&written.parameters)?;
        let (manifest, kind) = self.declaring(variables, |this| {
            Ok((
                written.manifest.as_ref().map(|ty| this.type_expr(ty)).transpose()?,
                this.type_kind(&written.body, written.span)?,
            ))
        })?;
        let variances = written.parameters.iter().map(declared_variance).collect();
        Ok(TypeDecl {
            parameters,
            variances,
            manifest,
            private: written.private,
            kind,
            span: written.span,
        })
    }

    pub(super) fn declaring<T>(
        &mut self,
        variables: TypeVariables,
        work: impl FnOnce(&mut Self) -> Checking<T>,
    ) -> Checking<T> {
        self.with_variables(variables, |this| this.generically(work))
    }

    fn type_kind(&mut self, body: &TypeBody, span: Span) -> Checking<TypeKind> {
        Ok(match body {
            TypeBody::Abstract => TypeKind::Abstract,
            TypeBody::Extensible => TypeKind::Extensible,
            TypeBody::Record(fields) => TypeKind::Record(self.record(fields, None)?),
            TypeBody::Variant(written) => {
                distinct(Noun::Constructor, written.iter().map(|constructor| &constructor.name))?;
                let (mut constructors, mut blocks) = (Vec::new(), 0);
                for constructor in written {
                    let arguments = self.constructor_arguments(
                        &constructor.arguments,
                        RecordLayout::Tagged(blocks),
                    )?;
                    blocks += u32::from(!arguments.types().is_empty());
                    constructors.push((constructor.name.name.clone(), arguments));
                }
                if blocks as usize > MAX_BLOCK_CONSTRUCTORS {
                    return fail(
                        span,
                        ErrorKind::TooManyConstructors { limit: MAX_BLOCK_CONSTRUCTORS },
                    );
                }
                self.store.has_empty_types |= written.is_empty();
                variant(constructors)
            }
        })
    }

    /// `layout` is that of an inline record, if there is one.
    pub(super) fn constructor_arguments(
        &mut self,
        written: &ast::ConstructorArguments,
        layout: RecordLayout,
    ) -> Checking<Arguments> {
        Ok(match written {
            ast::ConstructorArguments::Tuple(types) => Arguments::Tuple(self.type_exprs(types)?),
            ast::ConstructorArguments::Record(fields) => {
                Arguments::Record(self.record(fields, Some(layout))?)
            }
        })
    }

    fn record(
        &mut self,
        written: &[ast::FieldDeclaration],
        inline: Option<RecordLayout>,
    ) -> Checking<Record> {
        distinct(Noun::Field, written.iter().map(|field| &field.name))?;
        let fields: Vec<_> =
            written.iter().map(|field| self.polytype(&field.ty)).collect::<Checking<_>>()?;
        fields.iter().for_each(|field| self.store.drop_phantoms(field.body, Level::OUTERMOST));
        let floats = fields
            .iter()
            .all(|field| self.store.representation(field.body) == Representation::Float);
        let layout =
            inline.unwrap_or(if floats { RecordLayout::Floats } else { RecordLayout::Tagged(0) });
        let shapes = written
            .iter()
            .map(|field| FieldShape { name: field.name.name.clone(), mutable: field.mutable });
        Ok(Record { shape: Rc::new(RecordShape { fields: shapes.collect(), layout }), fields })
    }

    /// An abbreviation in the group that would expand for ever: one left over when those that mention
    /// no other are taken away, again and again.
    fn cyclic_abbreviation(&mut self, group: &[(Path, TypeDecl)]) -> Option<usize> {
        let mut mentions: Vec<Vec<Path>> = Vec::new();
        for (_, decl) in group {
            let nodes = self.store.graph.reachable(decl.manifest.as_slice(), Level::OUTERMOST);
            let head = |node| {
                if let Shape::Apply(path, _) = self.store.graph.shape(node) {
                    Some(*path)
                } else {
                    None
                }
            };
            mentions.push(nodes.into_iter().filter_map(head).collect());
        }
        let mut left: FxHashSet<Path> = group.iter().map(|(path, _)| *path).collect();
        loop {
            let before = left.len();
            for ((path, _), mentioned) in group.iter().zip(&mentions) {
                if !mentioned.iter().any(|other| left.contains(other)) {
                    left.remove(path);
                }
            }
            if left.len() == before {
                return group.iter().position(|(path, _)| left.contains(path));
            }
        }
    }
}

pub(super) fn declared_variance(
    &TypeParameter { sign, injective, .. }: &TypeParameter,
) -> Variance {
    Variance::new(sign != Some(Sign::Minus), sign != Some(Sign::Plus), injective)
}

fn distinct<'w>(noun: Noun, words: impl Iterator<Item = &'w Word>) -> Checking<()> {
    let mut seen: FxHashMap<&Name, Span> = FxHashMap::default();
    for word in words {
        if let Some(first) = seen.insert(&word.name, word.span) {
            return fail(word.span, ErrorKind::Repeated { noun, name: word.name.clone(), first });
        }
    }
    Ok(())
}
