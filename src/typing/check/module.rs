//! Module expressions: names, structures, functors, their applications, and sealing.
//!
//! Checking one gives two things: its module type, and the code that builds it. The type says which
//! fields the module's block has, and in what order.
//!
//! Invariant: the code builds the block that the type describes. So a module that takes on another
//! type must be coerced as well; with the type alone changed, `M.x` would read the wrong field.

use std::rc::Rc;

use super::Checker;
use crate::stack::deeper;
use crate::syntax::Span;
use crate::syntax::ast::{FunctorParameter, ModuleExpr, ModuleExprKind};
use crate::typing::error::{Checking, ErrorKind, error, fail};
use crate::typing::path::{Ident, Namespace, Path};
use crate::typing::signature::{Entry, Functor, ModuleType};
use crate::typing::subst::Subst;
use crate::typing::tree::{Address, Module};
use crate::typing::types::Level;

impl Checker<'_> {
    /// With `strengthen`, the abstract types of a module that has a path are equal to that path's.
    pub(super) fn module(
        &mut self,
        module: &ModuleExpr,
        strengthen: bool,
    ) -> Checking<(ModuleType, Module)> {
        let span = module.span;
        deeper(|| match &module.kind {
            ModuleExprKind::Name(name) => {
                let path = self.find_path(Namespace::Module, name)?;
                let address = self.locate(path, span)?;
                self.note_use(&address);
                let ty = if strengthen {
                    self.store.strengthened(path)
                } else {
                    let target = self.store.normalize(path);
                    self.store.module_type(target)
                };
                Ok((ty, Module::At(address)))
            }
            ModuleExprKind::Structure(items) => self
                .structure(items, span)
                .map(|(entries, code)| (ModuleType::Signature(entries), code)),
            ModuleExprKind::Functor(parameter, body) => self.functor(parameter, body),
            ModuleExprKind::Apply(functor, argument) => {
                self.application(functor, argument.as_deref(), strengthen, span)
            }
            ModuleExprKind::Annotated(inner, signature) => {
                let (actual, code) = self.module(inner, true)?;
                let wanted = self.module_type(signature)?;
                let code = self.seal(code, &actual, &wanted, inner.span)?;
                Ok((wanted, code))
            }
        })
    }

    pub(super) fn seal(
        &mut self,
        code: Module,
        actual: &ModuleType,
        wanted: &ModuleType,
        span: Span,
    ) -> Checking<Module> {
        let code = self.store.coerce(code, actual, wanted);
        let code = code.map_err(|why| error(span, ErrorKind::SignatureMismatch(why)))?;
        // Substitution can make an alias of `F(X)`, which has a type but no place at run time.
        let copying = if let Module::Let(_, _, part) = &code { part } else { &code };
        if !self.drops_code && reads_nowhere(copying) {
            return fail(span, ErrorKind::Unsupported("aliases of a functor's application"));
        }
        Ok(code)
    }

    /// `module type of m`. A name gives the type that its module was declared with, and an alias adds
    /// its equations with its target.
    pub(super) fn type_of_module(&mut self, module: &ModuleExpr) -> Checking<ModuleType> {
        let ty = match &module.kind {
            ModuleExprKind::Name(name) => {
                let path = self.find_path(Namespace::Module, name)?;
                // In OCaml the library's modules are reached through aliases too.
                let in_library = self.store.paths.mentions(path, &|part| self.store.is_unit(part));
                match self.store.module_type(path) {
                    ty if !matches!(ty, ModuleType::Alias(_)) && !in_library => ty,
                    _ => self.store.strengthened_without_aliases(path),
                }
            }
            _ => {
                let outer = std::mem::replace(&mut self.drops_code, true);
                let checked = self.apart(|this| this.module(module, true));
                self.drops_code = outer;
                checked?.0
            }
        };
        // Many modules can have one module type, so they would all share the variable.
        let graph = &mut self.store.graph;
        if graph.variables(&ty.value_types()).iter().any(|it| graph.level(*it) != Level::GENERIC) {
            return fail(module.span, ErrorKind::WeakSignature(ty));
        }
        Ok(Subst::as_written().module_type(self.store, &ty))
    }

    /// The module that this one is only another name for.
    pub(super) fn alias(&mut self, module: &ModuleExpr) -> Checking<Option<Path>> {
        let ModuleExprKind::Name(name) = &module.kind else { return Ok(None) };
        let path = self.find_path(Namespace::Module, name)?;
        // A part of a functor's parameter may itself be an alias of something outside.
        let target = self.store.normalize(path);
        Ok([path, target].into_iter().find(|path| self.store.can_alias(*path)))
    }

    /// Brings a functor's parameter into scope.
    pub(super) fn functor_parameter(
        &mut self,
        parameter: &FunctorParameter,
    ) -> Checking<(Option<(Path, ModuleType)>, Ident)> {
        let FunctorParameter::Named(name, written) = parameter else {
            return Ok((None, self.store.ident(&"()".into())));
        };
        let ty = self.module_type(written)?;
        let ty = self.without_inner_aliases(ty);
        self.store.enter();
        let path = self.store.new_parameter(&name.name, ty.clone(), self.store.level);
        let ident = self.store.ident(&name.name);
        self.store.addresses.insert(path, Address::of(&ident));
        if &*name.name != "_" {
            self.env.add_path(self.store, path);
        }
        Ok((Some((path, ty)), ident))
    }

    /// A parameter has no aliases, so where its type says `module B = A` of two of its own parts, `B`
    /// need only be a module with the same types.
    fn without_inner_aliases(&mut self, ty: ModuleType) -> ModuleType {
        let unfolded = self.store.unfold_names(&ty);
        if !unfolded.spelt_out().any(|entry| matches!(entry, Entry::Module(_, it) if !it.has_field))
        {
            return ty;
        }
        let mut subst = Subst::for_parameter();
        let spelt_out = subst.module_type(self.store, &unfolded);
        if subst.lost_alias.is_some() { spelt_out } else { ty }
    }

    fn functor(
        &mut self,
        parameter: &FunctorParameter,
        body: &ModuleExpr,
    ) -> Checking<(ModuleType, Module)> {
        self.scoped(|this| {
            let (parameter, ident) = this.functor_parameter(parameter)?;
            let place = this
                .place
                .as_ref()
                .filter(|_| parameter.is_some())
                .map(|place| format!("{place}({})", ident.name));
            let outer = std::mem::replace(&mut this.in_applicative_functor, parameter.is_some());
            let (result, code) = this.at_place(place, |this| this.module(body, true))?;
            this.in_applicative_functor = outer;
            Ok((
                ModuleType::Functor(Rc::new(Functor { parameter, result })),
                Module::Functor(ident, Rc::new(code)),
            ))
        })
    }

    /// The result's type names the argument by its path. If it has none, the type must do without it.
    fn application(
        &mut self,
        functor: &ModuleExpr,
        argument: Option<&ModuleExpr>,
        strengthen: bool,
        span: Span,
    ) -> Checking<(ModuleType, Module)> {
        let empty = ModuleExpr { kind: ModuleExprKind::Structure(Vec::new()), span };
        let argument = argument.unwrap_or(&empty);
        let (actual, argument_code) = self.at_place(None, |this| this.module(argument, true))?;
        let path = self.path_of(argument);
        let (ty, functor_code) =
            self.at_place(None, |this| this.module(functor, strengthen && path.is_some()))?;
        let ModuleType::Functor(unfolded) = self.store.unfold(&ty) else {
            return fail(functor.span, ErrorKind::NotAFunctor(ty));
        };
        let apply = |argument| Module::Apply(Box::new(functor_code), Box::new(argument));
        let Some((parameter, wanted)) = &unfolded.parameter else {
            if !matches!(&argument.kind, ModuleExprKind::Structure(items) if items.is_empty()) {
                return fail(argument.span, ErrorKind::GenerativeArgument);
            }
            // Two applications of the functor around this would have one name for two new types.
            if self.in_applicative_functor && self.store.has_own_types(&unfolded.result) {
                return fail(span, ErrorKind::GenerativeInApplicative);
            }
            return Ok((
                Subst::default().module_type(self.store, &unfolded.result),
                apply(argument_code),
            ));
        };
        let code = apply(self.seal(argument_code, &actual, wanted, argument.span)?);
        let named = path.unwrap_or_else(|| {
            let stand_in = self.store.paths.root(
                Namespace::Module,
                &self.store.paths.name(*parameter).clone(),
                self.store.level,
            );
            self.store.modules.insert(stand_in, actual);
            stand_in
        });
        let result = Subst::of(*parameter, named).module_type(self.store, &unfolded.result);
        if path.is_some() {
            return Ok((result, code));
        }
        let mut hiding = Subst::hiding(vec![named]);
        let result = hiding.module_type(self.store, &result);
        // The functor's code has laid its result out already, so no alias can be given a field.
        (hiding.stuck.or(hiding.lost_alias))
            .map_or(Ok((result, code)), |path| fail(span, ErrorKind::CannotHide(path)))
    }

    /// The path of a module expression that is already checked.
    fn path_of(&mut self, module: &ModuleExpr) -> Option<Path> {
        deeper(|| match &module.kind {
            ModuleExprKind::Name(name) => self.find_path(Namespace::Module, name).ok(),
            ModuleExprKind::Apply(functor, argument) => {
                let (functor, argument) =
                    (self.path_of(functor)?, self.path_of(argument.as_ref()?)?);
                Some(self.store.paths.apply(functor, argument))
            }
            ModuleExprKind::Annotated(inner, _) => self.path_of(inner),
            ModuleExprKind::Structure(_) | ModuleExprKind::Functor(..) => None,
        })
    }
}

/// Whether the code that lays a module out takes a field from an address that does not exist.
fn reads_nowhere(code: &Module) -> bool {
    deeper(|| match code {
        Module::At(address) => address.root == Address::nowhere().root,
        Module::Structure { fields, .. } => fields.iter().any(reads_nowhere),
        Module::Primitive(..) => false,
        Module::Functor(_, body) => reads_nowhere(body),
        Module::Apply(first, second) | Module::Let(_, first, second) => {
            reads_nowhere(first) || reads_nowhere(second)
        }
    })
}
