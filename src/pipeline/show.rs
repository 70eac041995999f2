//! `#show` and its relatives: what a name stands for, as a signature would say it.

use std::rc::Rc;

use super::answers::line;
use super::{Event, Output, Pipeline, Step};
use crate::syntax::Span;
use crate::syntax::ast::LongName;
use crate::typing::error::TypeError;
use crate::typing::signature::{Entry, Group, ModuleDecl, ModuleType, TypeDecl};
use crate::typing::{
    Checker, ConstructorRef, Level, Namespace, Path, PathKind, Printer, Shape, Store,
};

/// Which meaning of a name is asked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    Value,
    Type,
    Constructor,
    Exception,
    Module,
    ModuleType,
}

enum Meaning {
    Entry(Entry),
    Path(Path),
}

impl Pipeline {
    /// Shows every meaning that the name has.
    pub fn show_all(&mut self, name: &LongName, output: &mut Output) -> Step<()> {
        let sorts = [Sort::Value, Sort::Type, Sort::Constructor, Sort::Module, Sort::ModuleType];
        let found = self.statics().ask(|checker| {
            Ok(sorts.iter().filter_map(|sort| meaning(checker, *sort, name).ok()?).collect())
        });
        self.show_meanings(found.result.unwrap_or_default(), name, output)
    }

    pub fn show(&mut self, sort: Sort, name: &LongName, output: &mut Output) -> Step<()> {
        let types = &self.types().clone();
        let (found, _) = self.consult(&[], output, |typer, sources| {
            typer.with_checker(sources, types, |checker| meaning(checker, sort, name))
        })?;
        self.show_meanings(found.into_iter().collect(), name, output)
    }

    fn show_meanings(
        &mut self,
        meanings: Vec<Meaning>,
        name: &LongName,
        output: &mut Output,
    ) -> Step<()> {
        if meanings.is_empty() {
            return Err(self.complain(name, "Unknown element.".into(), output));
        }
        let store = &mut self.typer.store;
        for meaning in meanings {
            let entries = match meaning {
                Meaning::Entry(entry) => vec![entry],
                Meaning::Path(path) => definitions(store, path),
            };
            for entry in entries {
                let mut printer = Printer::new(store, &self.current.types);
                printer.abridge_submodules = matches!(
                    &entry,
                    Entry::Module(_, ModuleDecl { ty: ModuleType::Signature(_), .. })
                );
                let item =
                    printer.unambiguously(|printer| printer.item(std::slice::from_ref(&entry)));
                output.emit(Event::View { text: &line(&item) });
            }
        }
        Ok(())
    }
}

fn meaning(
    checker: &mut Checker,
    sort: Sort,
    name: &LongName,
) -> Result<Option<Meaning>, Box<TypeError>> {
    Ok(Some(match sort {
        Sort::Value => Meaning::Entry(Entry::Value(checker.find_value(name)?.value)),
        Sort::Type => Meaning::Path(checker.find_path(Namespace::Type, name)?),
        Sort::Module => Meaning::Path(checker.find_path(Namespace::Module, name)?),
        Sort::ModuleType => Meaning::Path(checker.find_path(Namespace::ModuleType, name)?),
        Sort::Constructor | Sort::Exception => {
            match checker.constructors_named(name)?.into_iter().next() {
                Some(ConstructorRef::Extension(decl, _)) => Meaning::Entry(Entry::Extension(decl)),
                Some(ConstructorRef::Variant(owner, _)) if sort == Sort::Constructor => {
                    Meaning::Path(owner)
                }
                _ => return Ok(None),
            }
        }
    }))
}

/// A path's definition. That of a module alias is followed by its target's, under the same name.
fn definitions(store: &mut Store, path: Path) -> Vec<Entry> {
    match store.paths.namespace(path) {
        Namespace::Type | Namespace::InlineRecord => vec![type_definition(store, path)],
        Namespace::ModuleType => vec![Entry::ModuleType(path, store.module_type_definition(path))],
        Namespace::Module => {
            let (mut types, mut module) = (Vec::new(), path);
            while let ModuleType::Alias(target) = store.module_type(module) {
                types.push(ModuleType::Alias(target));
                module = target;
            }
            // In OCaml each of the library's modules is itself reached through an alias.
            types.extend(is_in_library(store, module).then_some(ModuleType::Alias(module)));
            types.push(store.module_type(module));
            let span = Span::NOWHERE;
            types
                .into_iter()
                .map(|ty| Entry::Module(path, ModuleDecl { ty, has_field: true, span }))
                .collect()
        }
    }
}

fn type_definition(store: &mut Store, path: Path) -> Entry {
    let mut decl = store.type_decl(path);
    if matches!(*store.paths.kind(path), PathKind::Dot(module, ..) if is_in_library(store, module))
        && decl.manifest.is_none()
    {
        let manifest = Some(store.generic(Shape::Apply(path, decl.parameters.clone())));
        decl = Rc::new(TypeDecl { manifest, ..TypeDecl::clone(&decl) });
    }
    let is_namesake = |store: &Store, other: Path| {
        other != path && *store.paths.kind(other) == *store.paths.kind(path)
    };
    let nodes = store.graph.reachable(decl.manifest.as_slice(), Level::OUTERMOST);
    let shadows = nodes.iter().any(|node| matches!(store.graph.shape(*node), Shape::Apply(other, _) if is_namesake(store, *other)));
    Entry::Type(path, decl, if shadows { Group::NonRecursive } else { Group::First })
}

fn is_in_library(store: &Store, module: Path) -> bool {
    let (PathKind::Dot(unit, ..) | PathKind::Apply(unit, _)) = *store.paths.kind(module) else {
        return store.is_unit(module) && &**store.paths.name(module) != "Stdlib";
    };
    is_in_library(store, unit)
}
