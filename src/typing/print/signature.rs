//! Declarations, signatures and module types.
//!
//! Each item becomes one document. What it binds enters the printer's scope, so that the items
//! after it name a type as the source of a signature would.

use std::rc::Rc;

use super::{Printer, separated};
use crate::layout::BoxKind::{Consistent, Structural};
use crate::layout::Doc;
use crate::stack::deeper;
use crate::typing::path::Path;
use crate::typing::signature::{
    Arguments, Entry, ExtensionDecl, Functor, Group, ModuleType, Record, TypeDecl, TypeKind, Value,
    Variance,
};
use crate::typing::types::Ty;

/// A signature that lies within this many others is printed as `sig ... end`.
const DEEPEST_SIGNATURE: usize = 100;

/// A value's name as `val` shows it: an operator is in parentheses.
pub fn value_name(name: &str) -> String {
    let is_word =
        name.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '\'' || !c.is_ascii());
    let is_keyword = matches!(name, "or" | "mod" | "land" | "lor" | "lxor" | "lsl" | "lsr" | "asr");
    if is_word && !is_keyword { name.to_owned() } else { format!("( {name} )") }
}

impl Printer<'_> {
    /// One document for each item, with the index of its first entry. The constructors of one `+=`
    /// make one item. What the entries bind stays in the printer's scope.
    pub fn items(&mut self, entries: &[Entry]) -> Vec<(usize, Doc)> {
        let continues = |entry: &Entry| matches!(entry, Entry::Extension(decl) if decl.group == Some(Group::Next));
        let (mut items, mut index) = (Vec::new(), 0);
        for item in entries
            .chunk_by(|previous, next| matches!(previous, Entry::Extension(_)) && continues(next))
        {
            if let Entry::Type(path, _, Group::First) = &item[0] {
                let rest = entries[index + 1..]
                    .iter()
                    .take_while(|entry| matches!(entry, Entry::Type(_, _, Group::Next)));
                rest.filter_map(Entry::binder).chain([*path]).for_each(|path| self.bind(path));
            }
            items.push((index, self.unambiguously(|this| this.item(item))));
            item[0].binder().into_iter().for_each(|path| self.bind(path));
            index += item.len();
        }
        items
    }

    fn bind(&mut self, path: Path) {
        self.bound.insert_mut(
            (self.store.paths.namespace(path), self.store.paths.name(path).clone()),
            path,
        );
    }

    /// Prints what binds names for its own length only.
    fn locally(&mut self, print: impl FnOnce(&mut Self)) {
        let outer = self.bound.clone();
        deeper(|| print(self));
        self.bound = outer;
    }

    pub fn item(&mut self, entries: &[Entry]) -> Doc {
        let mut whole = Doc::new();
        let (doc, (_, name)) = (&mut whole, self.store.key(&entries[0]));
        match &entries[0] {
            Entry::Value(value) => self.value(doc, value),
            Entry::Type(_, decl, group) => self.type_decl(doc, &name, decl, *group),
            Entry::Extension(decl) if decl.group.is_none() => {
                self.name_variables_of(&decl.arguments.types());
                self.constructor(
                    doc.open(Structural, 2).text("exception "),
                    &name,
                    &decl.arguments,
                );
                doc.close();
            }
            Entry::Extension(first) => self.extension(doc, first, entries),
            Entry::Module(_, decl) => {
                doc.open(Structural, 2).text(format!("module {name}"));
                match &decl.ty {
                    ModuleType::Alias(target) => {
                        _ = doc.text(" =").space().text(self.path(*target))
                    }
                    ty => self.module_type_up_to(
                        doc.text(" :").space(),
                        ty,
                        self.abridge_submodules && self.depth == 1,
                    ),
                }
                doc.close();
            }
            Entry::ModuleType(_, definition) => {
                doc.open(Structural, 2).text(format!("module type {name}"));
                definition.iter().for_each(|ty| self.module_type(doc.text(" =").space(), ty));
                doc.close();
            }
        }
        whole
    }

    fn value(&mut self, doc: &mut Doc, value: &Value) {
        let keyword = if value.primitive.is_some() { "external" } else { "val" };
        doc.open(Structural, 2).text(format!("{keyword} {} :", value_name(&value.name))).space();
        self.scheme(doc, value.ty);
        if let Some(primitive) = &value.primitive {
            doc.space().text(format!("= \"{}\"", primitive.name));
        }
        doc.close();
    }

    fn type_decl(&mut self, doc: &mut Doc, name: &str, decl: &TypeDecl, group: Group) {
        let mut types: Vec<Ty> = decl.parameters.iter().copied().chain(decl.manifest).collect();
        match &decl.kind {
            TypeKind::Variant(_, all) => types.extend(all.iter().flat_map(Arguments::types)),
            TypeKind::Record(record) => types.extend(record.types()),
            TypeKind::Abstract | TypeKind::Extensible => {}
        }
        self.name_variables_of(&types);
        self.name_wildcards_of(decl.manifest.as_slice());
        doc.open(Structural, 2).open(Consistent, 2).text(match group {
            Group::NonRecursive => "type nonrec ",
            Group::First => "type ",
            Group::Next => "and ",
        });
        let marks = decl.variances.iter().map(|variance| variance_mark(decl, *variance));
        let parameters = decl
            .parameters
            .iter()
            .zip(marks)
            .map(|(ty, mark)| mark + &self.variable(*ty))
            .collect();
        applied(doc, parameters, name);
        let equals = if decl.private { " = private" } else { " =" };
        if let Some(manifest) = decl.manifest {
            self.ty(
                if decl.is_abstract() {
                    doc.text(equals).break_hint(1, 2)
                } else {
                    doc.text(" =").space()
                },
                manifest,
            );
        }
        match &decl.kind {
            TypeKind::Abstract => {}
            TypeKind::Extensible => _ = doc.text(equals).text(" .."),
            TypeKind::Record(record) => self.record(doc.text(equals).text(" "), record),
            TypeKind::Variant(shape, all) => {
                doc.text(equals).break_hint(1, 2).text(if all.is_empty() { "|" } else { "" });
                for (index, (constructor, arguments)) in
                    shape.constructors.iter().zip(all).enumerate()
                {
                    self.constructor(
                        if index > 0 { doc.space().text("| ") } else { &mut *doc },
                        &constructor.name,
                        arguments,
                    );
                }
            }
        }
        doc.close().close();
    }

    fn record(&mut self, doc: &mut Doc, record: &Record) {
        doc.text("{");
        for (field, ty) in record.shape.fields.iter().zip(&record.fields) {
            let mutable = if field.mutable { "mutable " } else { "" };
            self.polytype(
                doc.space().open(Structural, 2).text(format!("{mutable}{} :", field.name)).space(),
                ty,
            );
            doc.close().text(";");
        }
        doc.break_hint(1, -2).text("}");
    }

    fn constructor(&mut self, doc: &mut Doc, name: &str, arguments: &Arguments) {
        let name = if name == "::" { "(::)" } else { name };
        if arguments.types().is_empty() {
            doc.text(name);
            return;
        }
        doc.open(Structural, 2).text(name).text(" of").space();
        match arguments {
            Arguments::Tuple(types) => self.factors(doc, types),
            Arguments::Record(record) => self.record(doc, record),
        }
        doc.close();
    }

    fn extension(&mut self, doc: &mut Doc, first: &ExtensionDecl, entries: &[Entry]) {
        self.name_variables_of(&first.parameters);
        let parameters = first.parameters.iter().map(|ty| self.variable(*ty)).collect();
        applied(doc.open(Consistent, 2).text("type "), parameters, &self.full_path(first.extended));
        doc.text(if first.private { " += private" } else { " +=" }).break_hint(1, 2);
        for (index, entry) in entries.iter().enumerate() {
            let Entry::Extension(decl) = entry else { continue };
            self.name_variables_of(&decl.parameters);
            self.constructor(
                if index > 0 { doc.space().text("| ") } else { &mut *doc },
                &decl.name,
                &decl.arguments,
            );
        }
        doc.close();
    }

    pub fn module_type(&mut self, doc: &mut Doc, ty: &ModuleType) {
        self.module_type_up_to(doc, ty, false);
    }

    /// With `abridged`, the signature that the type ends in is left out.
    fn module_type_up_to(&mut self, doc: &mut Doc, ty: &ModuleType, abridged: bool) {
        self.locally(|this| {
            let (mut functors, mut result): (Vec<&Rc<Functor>>, _) = (Vec::new(), ty);
            while let ModuleType::Functor(functor) = result {
                functors.push(functor);
                result = &functor.result;
            }
            doc.open(Structural, 2);
            this.functor_parameters(doc, &functors);
            match result {
                ModuleType::Signature(_) if abridged => sig_end(doc, |doc| _ = doc.text("...")),
                _ => this.simple_module_type(doc, result),
            }
            doc.close();
        });
    }

    /// Parameters up to the last that has a name follow `functor`; the others are written `S ->`.
    fn functor_parameters(&mut self, doc: &mut Doc, mut functors: &[&Rc<Functor>]) {
        while let Some(first) = functors.first() {
            let is_anonymous = |functor: &&Rc<Functor>| {
                functor
                    .parameter
                    .as_ref()
                    .is_some_and(|(path, _)| &**self.store.paths.name(*path) == "_")
            };
            if let Some((_, ty)) = first.parameter.as_ref().filter(|_| is_anonymous(first)) {
                self.simple_module_type(doc, ty);
                doc.text(" ->").space();
                functors = &functors[1..];
                continue;
            }
            let named;
            (named, functors) = functors.split_at(
                functors
                    .iter()
                    .rposition(|functor| !is_anonymous(functor))
                    .map_or(0, |last| last + 1),
            );
            doc.open(Structural, 2).text("functor");
            for functor in named {
                doc.space().text("(");
                if let Some((path, ty)) = &functor.parameter {
                    self.module_type(doc.text(format!("{} : ", self.store.paths.name(*path))), ty);
                    self.bind(*path);
                }
                doc.text(")");
            }
            doc.close().space().text("->").space();
        }
    }

    fn simple_module_type(&mut self, doc: &mut Doc, ty: &ModuleType) {
        match ty {
            ModuleType::Named(path) => _ = doc.text(self.path(*path)),
            ModuleType::Alias(path) => _ = doc.text(format!("(module {})", self.path(*path))),
            ModuleType::Signature(entries) if entries.is_empty() => _ = doc.text("sig end"),
            ModuleType::Signature(_) if self.depth >= DEEPEST_SIGNATURE => {
                sig_end(doc, |doc| _ = doc.text("..."))
            }
            ModuleType::Signature(entries) => self.locally(|this| {
                this.depth += 1;
                sig_end(doc, |doc| {
                    separated(doc, this.items(entries), "", |doc, (_, item)| _ = doc.append(item));
                    // OCaml breaks once more after a `+=` of several constructors that comes last.
                    if matches!(entries.last(), Some(Entry::Extension(it)) if it.group == Some(Group::Next)) {
                        doc.space();
                    }
                });
                this.depth -= 1;
            }),
            ModuleType::Functor(_) => {
                self.module_type(doc.text("("), ty);
                doc.text(")");
            }
        }
    }
}

fn sig_end(doc: &mut Doc, items: impl FnOnce(&mut Doc)) {
    items(doc.open(Consistent, 2).text("sig").space());
    doc.break_hint(1, -2).text("end").close();
}

/// `t`, `'a t` or `('a, 'b) t`.
fn applied(doc: &mut Doc, parameters: Vec<String>, name: &str) {
    match &parameters[..] {
        [] => doc.text(name),
        [only] => doc.open(Structural, 0).text(only).space().text(name).close(),
        _ => {
            separated(
                doc.open(Structural, 0).text("(").open(Structural, 0),
                parameters,
                ",",
                |doc, parameter| _ = doc.text(parameter),
            );
            doc.text(")").close().space().text(name).close()
        }
    };
}

/// Variance shows only where the definition does not tell it.
fn variance_mark(decl: &TypeDecl, variance: Variance) -> String {
    let is_reexport = matches!(decl.kind, TypeKind::Extensible) && decl.manifest.is_some();
    let sign =
        match (decl.declares_variance() && !is_reexport, variance.positive, variance.negative) {
            (true, _, false) => "+",
            (true, false, true) => "-",
            _ => "",
        };
    let injective = variance.injective && decl.is_abstract() && decl.manifest.is_none();
    format!("{sign}{}", if injective { "!" } else { "" })
}
