//! Type expressions, from the loosest form to the tightest: arrows, tuples, applications.
//!
//! There is one method for each level, which hands what is tighter to the next. Parentheses appear
//! only where the tightest level meets a looser form, as in `(int -> int) list`.

use super::{MARK, Printer, separated};
use crate::layout::BoxKind::{Packed, Structural};
use crate::layout::Doc;
use crate::stack::deeper;
use crate::syntax::ast::Label;
use crate::typing::Marked;
use crate::typing::signature::Polytype;
use crate::typing::types::{Shape, Ty};

/// Sharing can make a type's text exponentially longer than the type, so the rest becomes `...`.
const MAX_PRINTED_NODES: usize = 50_000;

impl Printer<'_> {
    /// A type with its own variable names, in which those that are not generic are weak.
    pub fn scheme(&mut self, doc: &mut Doc, scheme: Ty) {
        self.name_variables_of_scheme(scheme);
        self.ty(doc, scheme);
    }

    /// A type that shares its variable names with those printed since [`Printer::name_variables_of`].
    pub fn ty(&mut self, doc: &mut Doc, ty: Ty) {
        self.budget = MAX_PRINTED_NODES;
        self.arrow(doc, ty);
    }

    /// As [`Printer::ty`], with [`MARK`] on each side of one part.
    pub fn marked(&mut self, doc: &mut Doc, Marked { whole, part }: Marked) {
        self.marked = Some(part);
        self.ty(doc, whole);
        self.marked = None;
    }

    /// Prints the type between marks and says so, if it is the marked one.
    fn mark(&mut self, doc: &mut Doc, ty: Ty, print: fn(&mut Self, &mut Doc, Ty)) -> bool {
        let is_marked = self.marked.take_if(|marked| *marked == ty).is_some();
        if is_marked {
            print(self, doc.text(MARK), ty);
            doc.text(MARK);
        }
        is_marked
    }

    pub(super) fn polytype(&mut self, doc: &mut Doc, ty: &Polytype) {
        if ty.quantified.is_empty() {
            return self.ty(doc, ty.body);
        }
        doc.open(Packed, 2);
        separated(doc, &ty.quantified, "", |doc, variable| _ = doc.text(self.variable(*variable)));
        self.ty(doc.text(".").space(), ty.body);
        doc.close();
        self.release(&ty.quantified);
    }

    /// The arguments of a constructor.
    pub(super) fn factors(&mut self, doc: &mut Doc, parts: &[Ty]) {
        self.budget = MAX_PRINTED_NODES;
        separated(doc, parts, " *", |doc, part| self.simple(doc, *part));
    }

    fn arrow(&mut self, doc: &mut Doc, ty: Ty) {
        if self.mark(doc, ty, Self::arrow) {
            return;
        }
        let (Shape::Arrow(arrow), 1..) = (self.store.graph.shape(ty).clone(), self.budget) else {
            return self.tuple(doc, ty);
        };
        let mut parameter = arrow.parameter;
        doc.open(Structural, 0);
        match &arrow.label {
            Label::None => {}
            Label::Named(name) => _ = doc.text(format!("{name}:")),
            Label::Optional(name) => {
                doc.text(format!("?{name}:"));
                parameter = self
                    .store
                    .arguments_of(parameter, self.store.predefined.option)
                    .map_or(parameter, |contents| contents[0]);
            }
        }
        self.tuple(doc, parameter);
        deeper(|| self.arrow(doc.text(" ->").space(), arrow.result));
        doc.close();
    }

    fn tuple(&mut self, doc: &mut Doc, ty: Ty) {
        if self.mark(doc, ty, Self::tuple) {
            return;
        }
        let (Shape::Tuple(parts), 1..) = (self.store.graph.shape(ty).clone(), self.budget) else {
            return self.simple(doc, ty);
        };
        separated(doc.open(Structural, 0), parts, " *", |doc, part| self.simple(doc, part));
        doc.close();
    }

    fn simple(&mut self, doc: &mut Doc, ty: Ty) {
        if self.mark(doc, ty, Self::simple) {
            return;
        }
        if self.budget <= 1 {
            self.budget = 0;
            doc.text("...");
            return;
        }
        self.budget -= 1;
        deeper(|| match self.store.graph.shape(ty).clone() {
            Shape::Variable(_) | Shape::Link(_) => _ = doc.text(self.variable(ty)),
            Shape::Apply(path, arguments) => {
                doc.open(Structural, 0);
                match arguments[..] {
                    [] => {}
                    [only] => {
                        self.simple(doc, only);
                        doc.space();
                    }
                    _ => {
                        separated(doc.open(Structural, 1).text("("), arguments, ",", |doc, ty| {
                            self.arrow(doc, ty)
                        });
                        doc.text(")").close().space();
                    }
                }
                doc.text(self.path(path)).close();
            }
            Shape::Arrow(_) | Shape::Tuple(_) => {
                self.arrow(doc.open(Structural, 1).text("("), ty);
                doc.text(")").close();
            }
        })
    }
}
