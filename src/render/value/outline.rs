//! Reading a value by its type.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Installed, Outline, Request, assumed};
use crate::compile::Globals;
use crate::runtime::checks::{Layout, is_strict, refuse};
use crate::runtime::{Machine, Value, View, format_float};
use crate::stack::deeper;
use crate::syntax::{quote_bytes, quote_char, quote_string};
use crate::typing::signature::{Arguments, Record, TypeKind};
use crate::typing::tree::VariantShape;
use crate::typing::{ConstructorRef, Env, Level, Namespace, Path, PathKind, Printer, Shape, Ty};

/// How much of a value is shown.
#[derive(Clone, Copy)]
pub struct Limits {
    pub depth: i64,
    /// How many nodes, in the whole value.
    pub length: i64,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { depth: 100, length: 300 }
    }
}

pub struct Inspector<'a, 'p> {
    printer: &'a mut Printer<'p>,
    /// Decides which constructors and fields need their module's name.
    env: &'a Env,
    machine: &'a Machine,
    globals: &'a Globals,
    limits: Limits,
    installed: &'a [Installed],
    requests: Vec<Request>,
    nodes_left: i64,
    /// The blocks that the one being read lies within. Meeting one again is a cycle.
    ancestors: FxHashSet<Value>,
}

/// A type's parameters, and the arguments that they have here.
type Instance<'t> = (&'t [Ty], &'t [Ty]);

fn atom(text: impl Into<Vec<u8>>) -> Outline {
    Outline::Atom(text.into())
}

fn number(text: String) -> Outline {
    if text.starts_with('-') || text == "neg_infinity" {
        Outline::Phrase(text.into())
    } else {
        atom(text)
    }
}

impl<'a, 'p> Inspector<'a, 'p> {
    pub fn new(
        printer: &'a mut Printer<'p>,
        env: &'a Env,
        machine: &'a Machine,
        globals: &'a Globals,
        limits: Limits,
    ) -> Self {
        Inspector {
            printer,
            env,
            machine,
            globals,
            limits,
            installed: &[],
            requests: Vec::new(),
            nodes_left: 0,
            ancestors: FxHashSet::default(),
        }
    }

    pub fn outline(&mut self, value: Value, ty: Ty) -> Outline {
        self.nodes_left = self.limits.length;
        self.child(value, ty, self.limits.depth.saturating_add(1))
    }

    /// As [`Inspector::outline`], but leaves to these printers the parts that they can print.
    pub fn outline_with(
        mut self,
        installed: &'a [Installed],
        value: Value,
        ty: Ty,
    ) -> (Outline, Vec<Request>) {
        self.installed = installed;
        (self.outline(value, ty), self.requests)
    }

    /// The latest printer that accepts the type has the value.
    fn request(&mut self, value: Value, ty: Ty) -> Option<Outline> {
        let mut latest_first = self.installed.iter().enumerate().rev();
        let (printer, parameters) = latest_first
            .find_map(|(place, printer)| Some((place, printer.accepts(ty, self.printer.store)?)))?;
        let doc = Rc::default();
        self.requests.push(Request { printer, value, parameters, doc: Rc::clone(&doc) });
        Some(Outline::Printed(doc))
    }

    /// A value one level below `depth`.
    fn child(&mut self, value: Value, ty: Ty, depth: i64) -> Outline {
        if !value.is_int() && !self.ancestors.insert(value) {
            return atom("<cycle>");
        }
        let outline = self.node(value, ty, depth - 1);
        self.ancestors.remove(&value);
        outline
    }

    /// Counts one node, and says whether it may be shown.
    fn spend(&mut self, depth: i64) -> bool {
        self.nodes_left = if self.machine.is_interrupted() { -1 } else { self.nodes_left - 1 };
        self.nodes_left >= 0 && depth >= 0
    }

    fn node(&mut self, value: Value, ty: Ty, depth: i64) -> Outline {
        if !self.spend(depth) {
            return Outline::Ellipsis;
        }
        if is_strict() {
            self.machine.heap.assume(value, assumed::layout(self.printer.store, ty));
        }
        if let Some(printed) = self.request(value, ty) {
            return printed;
        }
        deeper(|| match self.printer.store.graph.shape(ty).clone() {
            Shape::Variable(_) | Shape::Link(_) => atom("<poly>"),
            Shape::Arrow(_) => atom("<fun>"),
            Shape::Tuple(types) => Outline::Tuple(
                types
                    .iter()
                    .enumerate()
                    .map(|(at, ty)| self.field(value, at, *ty, depth))
                    .collect(),
            ),
            Shape::Apply(path, arguments) => self.applied(value, path, &arguments, depth),
        })
    }

    fn field(&mut self, block: Value, index: usize, ty: Ty, depth: i64) -> Outline {
        match self.machine.view(block) {
            View::Block { fields, .. } if index < fields.len() => {
                self.child(fields[index], ty, depth)
            }
            View::Floats(floats) if index < floats.len() => {
                self.unboxed_float(floats[index], ty, depth - 1)
            }
            view if is_strict() => {
                refuse(format_args!("a block with a field {index}"), format_args!("{view:?}"))
            }
            _ => atom("<unknown>"),
        }
    }

    /// A float that is stored flat is no value of its own, but its type may still hide it.
    fn unboxed_float(&mut self, float: f64, mut ty: Ty, depth: i64) -> Outline {
        while self.spend(depth) {
            let store = &mut *self.printer.store;
            match store.graph.shape(ty) {
                Shape::Apply(path, _) if *path == store.predefined.float => {
                    return number(format_float(float));
                }
                Shape::Variable(_) => return atom("<poly>"),
                _ => match store.reveal_once(ty) {
                    Some(expansion) => ty = expansion,
                    None if is_strict() && !matches!(assumed::layout(store, ty), Layout::Any) => {
                        refuse(assumed::layout(store, ty), "an unboxed float")
                    }
                    None => return atom("<abstr>"),
                },
            }
        }
        Outline::Ellipsis
    }

    fn applied(&mut self, value: Value, path: Path, arguments: &[Ty], depth: i64) -> Outline {
        let (machine, types) = (self.machine, self.printer.store.predefined);
        match machine.view(value) {
            View::Int(n) if path == types.int => number(n.to_string()),
            View::Int(code) if path == types.char => atom(quote_char(code as u8)),
            View::Int32(n) if path == types.int32 => number(format!("{n}l")),
            View::Int64(n) if path == types.int64 => number(format!("{n}L")),
            View::Nativeint(n) if path == types.nativeint => number(format!("{n}n")),
            View::Float(x) if path == types.float => number(format_float(x)),
            View::String(text) if path == types.string => atom(self.text(text, quote_string)),
            View::String(text) if path == types.bytes => {
                Outline::Phrase([b"Bytes.of_string ", &self.text(text, quote_bytes)[..]].concat())
            }
            View::Lazy(None) if path == types.lazy => atom("<lazy>"),
            View::Lazy(Some(contents))
                if path == types.lazy && self.ancestors.contains(&contents) =>
            {
                atom("<cycle>")
            }
            View::Lazy(Some(contents)) if path == types.lazy => Outline::Constructor(
                "lazy".into(),
                vec![self.child(contents, arguments[0], depth + 1)],
            ),
            View::Block { fields, .. } if path == types.array => {
                self.array(value, fields.len(), arguments[0], depth)
            }
            View::Floats(floats) if path == types.array => {
                self.array(value, floats.len(), arguments[0], depth)
            }
            _ if path == types.list => self.list(value, arguments[0], depth),
            _ => self.declared(value, path, arguments, depth),
        }
    }

    fn text(&self, text: &[u8], quote: fn(&[u8]) -> Vec<u8>) -> Vec<u8> {
        let shown = text.len().min(self.nodes_left as usize);
        let mut quoted = quote(&text[..shown]);
        if shown < text.len() {
            quoted.extend(format!("... (* string length {}; truncated *)", text.len()).bytes());
        }
        quoted
    }

    fn array(&mut self, array: Value, length: usize, element: Ty, depth: i64) -> Outline {
        let mut elements = Vec::new();
        while self.nodes_left >= 0 && elements.len() < length {
            elements.push(self.field(array, elements.len(), element, depth));
        }
        elements.extend((self.nodes_left < 0).then_some(Outline::Ellipsis));
        Outline::Array(elements)
    }

    fn list(&mut self, mut cell: Value, element: Ty, depth: i64) -> Outline {
        let (mut elements, mut entered) = (Vec::new(), Vec::new());
        while let View::Block { fields: &[head, tail], .. } = self.list_cell(cell) {
            elements.push(self.child(head, element, depth));
            if !tail.is_int() && !self.ancestors.insert(tail) {
                elements.push(atom("<cycle>"));
                break;
            }
            entered.push(tail);
            if self.nodes_left < 0 {
                elements.push(Outline::Ellipsis);
                break;
            }
            cell = tail;
        }
        entered.iter().for_each(|cell| _ = self.ancestors.remove(cell));
        Outline::List(elements)
    }

    fn list_cell(&self, cell: Value) -> View<'a> {
        if is_strict() {
            self.machine.heap.assume(cell, Layout::of_list(cell));
        }
        self.machine.view(cell)
    }

    fn declared(&mut self, value: Value, path: Path, arguments: &[Ty], depth: i64) -> Outline {
        let decl = self.printer.store.type_decl(path);
        let instance = (&decl.parameters[..], arguments);
        match (&decl.kind, decl.manifest) {
            (TypeKind::Abstract, None) => atom("<abstr>"),
            (TypeKind::Abstract, Some(manifest)) => {
                let ty = self.specialize(manifest, instance);
                self.node(value, ty, depth)
            }
            (TypeKind::Record(record), _) => self.record(value, 0, path, record, instance, depth),
            (TypeKind::Variant(shape, all), _) => {
                let Some(index) = constructor_index(shape, self.machine.view(value)) else {
                    return atom("<unknown constructor>");
                };
                let name = &shape.constructors[index].name;
                let in_scope = self.env.constructors(name).next().map(ConstructorRef::owner);
                let name =
                    self.qualified(path, in_scope, if &**name == "::" { "(::)" } else { name });
                Outline::Constructor(
                    name,
                    self.arguments(value, 0, path, &all[index], instance, depth),
                )
            }
            (TypeKind::Extensible, _) => self.extension(value, path, arguments, depth),
        }
    }

    fn specialize(&mut self, ty: Ty, (parameters, arguments): Instance) -> Ty {
        self.printer.store.specialize(ty, parameters, arguments, Level::GENERIC)
    }

    /// A constructor's or field's name, with its module unless the bare name means this very one.
    fn qualified(&mut self, owner: Path, in_scope: Option<Path>, name: &str) -> String {
        match *self.printer.store.paths.kind(owner) {
            PathKind::Dot(module, Namespace::Type, _) if in_scope != Some(owner) => {
                format!("{}.{name}", self.printer.path(module))
            }
            _ => name.to_owned(),
        }
    }

    /// The arguments of a constructor, which start at the block's field `start`.
    fn arguments(
        &mut self,
        block: Value,
        start: usize,
        owner: Path,
        arguments: &Arguments,
        instance: Instance,
        depth: i64,
    ) -> Vec<Outline> {
        match arguments {
            Arguments::Record(record) => {
                vec![self.record(block, start, owner, record, instance, depth)]
            }
            Arguments::Tuple(types) => self.fields(block, start, types, instance, depth),
        }
    }

    fn fields(
        &mut self,
        block: Value,
        start: usize,
        types: &[Ty],
        instance: Instance,
        depth: i64,
    ) -> Vec<Outline> {
        let field = |(ty, index): (&Ty, usize)| {
            let ty = self.specialize(*ty, instance);
            self.field(block, index, ty, depth)
        };
        types.iter().zip(start..).map(field).collect()
    }

    fn record(
        &mut self,
        block: Value,
        start: usize,
        owner: Path,
        record: &Record,
        instance: Instance,
        depth: i64,
    ) -> Outline {
        let mut names: Vec<String> =
            record.shape.fields.iter().map(|field| field.name.to_string()).collect();
        if let Some(first) = names.first_mut() {
            let in_scope = self.env.fields(first).next().map(|field| field.owner);
            *first = self.qualified(owner, in_scope, first);
        }
        Outline::Record(
            names
                .into_iter()
                .zip(self.fields(block, start, &record.types(), instance, depth))
                .collect(),
        )
    }

    /// The types of an extension's arguments are known only if its name still leads to it.
    fn extension(&mut self, value: Value, path: Path, arguments: &[Ty], depth: i64) -> Outline {
        let machine = self.machine;
        let (identity, fields) = match machine.view(value) {
            View::Block { fields: [identity, rest @ ..], .. } => (*identity, rest),
            _ => (value, &[][..]),
        };
        let View::Identity { name, .. } = machine.view(identity) else {
            return atom("<extension>");
        };
        let name = String::from_utf8_lossy(name).into_owned();
        match self.printer.store.constructor_spelt(self.env, &name) {
            Some(ConstructorRef::Extension(decl, address))
                if self.globals.value(&address, machine) == Some(identity) =>
            {
                Outline::Constructor(
                    name,
                    self.arguments(
                        value,
                        1,
                        path,
                        &decl.arguments,
                        (&decl.parameters, arguments),
                        depth,
                    ),
                )
            }
            _ if path == self.printer.store.predefined.exn => Outline::Constructor(
                name,
                fields.iter().map(|field| self.untyped(*field)).collect(),
            ),
            _ => atom("<extension>"),
        }
    }

    fn untyped(&self, value: Value) -> Outline {
        match self.machine.view(value) {
            View::Int(n) => number(n.to_string()),
            View::Float(x) => number(format_float(x)),
            View::String(text) => atom(quote_string(text)),
            _ => atom("_"),
        }
    }
}

pub fn constructor_index(shape: &VariantShape, view: View) -> Option<usize> {
    let (constant, tag) = match view {
        View::Int(tag) => (true, tag as u32),
        View::Block { tag, .. } => (false, tag),
        _ => return None,
    };
    shape
        .constructors
        .iter()
        .position(|constructor| constructor.tag == tag && (constructor.arity == 0) == constant)
}
