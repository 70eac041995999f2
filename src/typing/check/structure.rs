//! The items of a structure, of a file or of a phrase.
//!
//! Items are checked in order, each in the scope that the earlier ones leave. An item adds entries
//! to the signature, code to be run, or both: a `type` has no code, and a lone expression no entry.
//!
//! Invariant: a structure's block has one field for each entry of its signature that takes one, in
//! the same order. Fields are found by counting entries, so any other order would mix them up.

use super::Checker;
use super::annotation::TypeVariables;
use super::binding::Reach;
use super::definitions::{Defined, Definitions, Standing};
use crate::syntax::Span;
use crate::syntax::ast::{self, ItemKind, ModuleExprKind, Word};
use crate::typing::error::Checking;
use crate::typing::path::Namespace;
use crate::typing::signature::{Entry, ModuleDecl, ModuleType, Signature};
use crate::typing::tree::{Address, Expr, Item, Module};
use crate::typing::types::Level;

impl Checker<'_> {
    /// The items of a phrase, which stay in scope.
    pub(in crate::typing) fn phrase(
        &mut self,
        items: &[ast::Item],
    ) -> Checking<(Vec<Item>, Vec<Defined>)> {
        let out = self.at_place(Some(String::new()), |this| this.items(items))?;
        let defined = out.answered().cloned().collect();
        Ok((out.items, defined))
    }

    pub(in crate::typing) fn structure(
        &mut self,
        items: &[ast::Item],
        span: Span,
    ) -> Checking<(Signature, Module)> {
        let mut out = self.scoped(|this| this.items(items))?;
        let mut fields = Vec::new();
        for Defined { entry, address } in out.visible().filter(|defined| defined.entry.has_field())
        {
            let address = entry
                .binder()
                .and_then(|module| self.store.addresses.get(&module))
                .unwrap_or(address);
            fields.push(Module::At(address.clone()));
        }
        let (entries, has_new_fields) = self.signature_of(&mut out, span)?;
        if !has_new_fields {
            return Ok((entries, Module::Structure { items: out.items, fields }));
        }
        // An alias of a hidden module now needs a field. It is filled while that module is in scope.
        let actual = ModuleType::Signature(out.visible().map(|it| it.entry.clone()).collect());
        let (whole, wanted) =
            (self.store.ident(&"module".into()), ModuleType::Signature(entries.clone()));
        let laid_out = self.seal(Module::At(Address::of(&whole)), &actual, &wanted, span)?;
        out.items.push(Item::Module(whole, Module::Structure { items: Vec::new(), fields }));
        let Module::Structure { fields, .. } = laid_out else {
            unreachable!("matching two signatures builds a structure")
        };
        Ok((entries, Module::Structure { items: out.items, fields }))
    }

    /// The definition in `let module`, `let exception` or `let open`.
    pub(super) fn local_item(&mut self, item: &ast::Item) -> Checking<Vec<Item>> {
        let mut out = Definitions::default();
        self.apart(|this| this.item(&mut out, item))?;
        Ok(out.items)
    }

    /// Checks a module that is no part of the one being defined. It has no place there, and its types
    /// do not become the result of a functor around it.
    pub(super) fn apart<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::take(&mut self.in_applicative_functor);
        let result = self.at_place(None, work);
        self.in_applicative_functor = outer;
        result
    }

    pub(super) fn at_place<T>(
        &mut self,
        place: Option<String>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = std::mem::replace(&mut self.place, place);
        let result = work(self);
        self.place = outer;
        result
    }

    fn items(&mut self, items: &[ast::Item]) -> Checking<Definitions> {
        let mut out = Definitions::default();
        for item in items {
            let checked = self.with_variables(TypeVariables::at(self.store.level.next()), |this| {
                this.item(&mut out, item)
            });
            self.poll(item.span).and(checked)?;
        }
        Ok(out)
    }

    fn item(&mut self, out: &mut Definitions, item: &ast::Item) -> Checking<()> {
        match &item.kind {
            ItemKind::Eval(expr) => out.items.push(Item::Eval(self.top_expression(expr)?)),
            ItemKind::Let { recursive, bindings } => {
                let (bindings, bound) = self.bindings(Reach::Exported, *recursive, bindings)?;
                out.items.push(Item::Let(bindings));
                for variable in bound {
                    let defined = Defined {
                        entry: Entry::Value(variable.value()),
                        address: Address::of(&variable.ident),
                    };
                    self.record_definition(out, defined, Standing::Own, variable.span)?;
                }
            }
            ItemKind::Declaration(declaration) => self.declaration(out, declaration, item.span)?,
            ItemKind::Module(name, body) => self.module_binding(out, name, body, item.span)?,
            ItemKind::Open(ast::ModuleExpr { kind: ModuleExprKind::Name(name), span }) => {
                let module = self.find_path(Namespace::Module, name)?;
                self.open(module, *span)?;
            }
            ItemKind::Open(module) => self.splice(out, module, Standing::Opened)?,
            ItemKind::Include(module) => self.splice(out, module, Standing::Included)?,
        }
        Ok(())
    }

    /// An expression on its own, with its type generalised. A lone name has the type of its definition,
    /// so that the answer shows the variables as they were written.
    pub(in crate::typing) fn top_expression(&mut self, expr: &ast::Expr) -> Checking<Expr> {
        let checked = self.nested(|this| this.infer(expr))?;
        self.generalize_value(&checked, checked.ty);
        match &expr.kind {
            ast::ExprKind::Variable(name) => {
                Ok(Expr { ty: self.find_value(name)?.value.ty, ..checked })
            }
            _ => Ok(checked),
        }
    }

    fn module_binding(
        &mut self,
        out: &mut Definitions,
        name: &Word,
        body: &ast::ModuleExpr,
        span: Span,
    ) -> Checking<()> {
        let outer = self.store.level;
        let path = self.store.new_path(Namespace::Module, &name.name);
        let ty = match self.alias(body)? {
            Some(target) => ModuleType::Alias(target),
            None => {
                let (ty, code) =
                    self.at_place(self.place_of(&name.name), |this| this.module(body, true))?;
                let ident = self.store.ident(&name.name);
                self.store.addresses.insert(path, Address::of(&ident));
                out.items.push(Item::Module(ident, code));
                ty
            }
        };
        if &*name.name == "_" {
            return Ok(());
        }
        self.pin_weak_variables(&ty, outer);
        let has_field = !matches!(ty, ModuleType::Alias(_));
        self.define(
            out,
            Entry::Module(path, ModuleDecl { ty, has_field, span }),
            Address::nowhere(),
        )
    }

    /// `include m`, or `open m` where `m` has no name.
    fn splice(
        &mut self,
        out: &mut Definitions,
        module: &ast::ModuleExpr,
        standing: Standing,
    ) -> Checking<()> {
        let (ty, code) = self.at_place(None, |this| this.module(module, true))?;
        let address = match code {
            Module::At(address) => address,
            code => {
                let ident = self.store.ident(&"included".into());
                out.items.push(Item::Module(ident.clone(), code));
                Address::of(&ident)
            }
        };
        self.include(out, &ty, &address, standing, module.span)
    }

    /// Keeps the module's weak variables from ever standing for one of its own types. A functor's
    /// applications all share those variables, but each has its own types.
    fn pin_weak_variables(&mut self, ty: &ModuleType, level: Level) {
        for node in self.store.graph.reachable(&ty.value_types(), level.next()) {
            if self.store.graph.is_variable(node) && self.store.graph.level(node) != Level::GENERIC
            {
                self.store.graph.set_level(node, level);
            }
        }
    }
}
