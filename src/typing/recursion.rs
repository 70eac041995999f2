//! Which right-hand sides `let rec` allows (Reynaud, Scherer and Yallop, "A practical mode system for
//! recursive definitions", 2021).
//!
//! A recursive value is built by allocating an empty block for each name, evaluating the right-hand
//! sides, and then filling the blocks in. So a right-hand side may store the names but not look into
//! them, and it may mention them only if the size of its own block is known beforehand. A look that
//! this pass missed would take whatever the empty block holds for a pointer.

use rustc_hash::FxHashMap;

use super::tree::{
    Address, Argument, Binding, Bindings, Case, Constructor, Expr, ExprKind, Item, Module, Pattern,
    PatternKind, RecordLayout, Representation,
};
use super::{Ident, Store};
use crate::primitive::Intrinsic;
use crate::stack::deeper;
use crate::syntax::Span;

/// Gives the place of the first right-hand side that is not allowed.
pub fn check(group: &Bindings, store: &mut Store) -> Result<(), Span> {
    for Binding { value, .. } in &group.bindings {
        if matches!(value.kind, ExprKind::Function(_)) {
            continue;
        }
        let mut uses = Uses { store, modes: Default::default(), walked: Default::default() };
        uses.expr(value, Mode::Return);
        let allowed = if has_static_size(value, &mut FxHashMap::default()) {
            Mode::Guard
        } else {
            Mode::Ignore
        };
        if group.bindings.iter().any(|binding| uses.of_pattern(&binding.pattern) > allowed) {
            return Err(value.span);
        }
    }
    Ok(())
}

/// How much an evaluation demands of a variable, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Mode {
    Ignore,
    /// Under a `fun` or a `lazy`.
    Delay,
    /// Stored in a block, or discarded.
    Guard,
    /// It is the result.
    Return,
    /// Its contents are read.
    Dereference,
}

impl Mode {
    /// The mode of a use at `inner`, within a term that is itself used at this mode.
    fn then(self, inner: Mode) -> Mode {
        match (self, inner) {
            (Mode::Ignore, _) | (_, Mode::Ignore) => Mode::Ignore,
            (Mode::Dereference | Mode::Delay, _) | (Mode::Guard, Mode::Return) => self,
            (Mode::Guard | Mode::Return, _) => inner,
        }
    }
}

/// `known` holds the answer for the variables that are bound on the way to the result.
fn has_static_size(expr: &Expr, known: &mut FxHashMap<Ident, bool>) -> bool {
    deeper(|| match &expr.kind {
        ExprKind::Let(group, body) => {
            let mut sizes = Vec::new();
            for binding in &group.bindings {
                if let PatternKind::Variable(name) = &binding.pattern.kind {
                    sizes.push((name.clone(), has_static_size(&binding.value, known)));
                }
            }
            known.extend(sizes);
            has_static_size(body, known)
        }
        ExprKind::Variable { address, .. } => {
            address.fields.is_empty() && known.get(&address.root) == Some(&true)
        }
        ExprKind::Sequence(steps) => steps.last().is_none_or(|last| has_static_size(last, known)),
        ExprKind::Local(_, body) => has_static_size(body, known),
        ExprKind::Apply(function, arguments) => only_stores(function, arguments),
        ExprKind::Constant(_)
        | ExprKind::Function(_)
        | ExprKind::Tuple(_)
        | ExprKind::Construct(..)
        | ExprKind::List { .. }
        | ExprKind::Record { .. }
        | ExprKind::Array(_)
        | ExprKind::Lazy(_)
        | ExprKind::SetField(..)
        | ExprKind::While { .. }
        | ExprKind::For { .. }
        | ExprKind::Unreachable => true,
        ExprKind::Primitive { .. }
        | ExprKind::Match(..)
        | ExprKind::Try(..)
        | ExprKind::Field(..)
        | ExprKind::If { .. }
        | ExprKind::Assert(_) => false,
    })
}

/// `ref e` calls nothing, and neither does an application that skips the first parameter.
fn only_stores(function: &Expr, arguments: &[Argument]) -> bool {
    let is_ref = function.intrinsic() == Some(Intrinsic::MakeRef);
    is_ref || arguments.first().is_some_and(|first| first.value.is_none())
}

/// The strongest use of each variable so far. A scope is walked before the definitions that it sees,
/// since what it demands of a variable is demanded of that variable's definition.
struct Uses<'s> {
    store: &'s mut Store,
    modes: FxHashMap<Ident, Mode>,
    /// The mode at which each definition was last walked. Only a stronger one can tell anything new.
    walked: FxHashMap<*const Binding, Mode>,
}

impl Uses<'_> {
    fn expr(&mut self, expr: &Expr, mode: Mode) {
        let [delay, guard, read] =
            [Mode::Delay, Mode::Guard, Mode::Dereference].map(|inner| mode.then(inner));
        deeper(|| match &expr.kind {
            ExprKind::Constant(_) | ExprKind::Primitive { .. } | ExprKind::Unreachable => {}
            ExprKind::Variable { address, .. } => self.address(address, mode),
            ExprKind::Let(group, body) => {
                self.expr(body, mode);
                self.bindings(group, mode);
            }
            ExprKind::Function(function) => {
                self.all(&function.default, delay);
                self.cases(&function.cases.cases, delay);
            }
            ExprKind::Apply(function, arguments) => {
                let mode = if only_stores(function, arguments) { guard } else { read };
                self.expr(function, mode);
                self.all(arguments.iter().flat_map(|argument| &argument.value), mode);
            }
            ExprKind::Match(subject, cases) => {
                let demand = self.cases(&cases.cases, mode);
                self.expr(subject, mode.then(demand));
            }
            ExprKind::Try(body, handlers) => {
                self.expr(body, mode);
                self.cases(handlers, mode);
            }
            ExprKind::Tuple(parts) => self.all(parts, guard),
            // An array of floats copies them out of their boxes, and one of an unknown type looks at
            // its first item to see whether it is such an array.
            ExprKind::Array(items) => {
                let item = self.store.array_element(expr.ty);
                match item.map(|item| self.store.representation(item)) {
                    Some(Representation::Float | Representation::Unknown) | None => {
                        self.all(items, read)
                    }
                    Some(_) => self.all(items, guard),
                }
            }
            ExprKind::Construct(constructor, parts) => {
                if let Constructor::Extension(extension) = constructor {
                    self.address(&extension.identity, read);
                }
                // An inline record is the constructor's own block.
                let is_block = constructor.shape().inline_record;
                self.all(parts, if is_block { mode } else { guard });
            }
            ExprKind::List { heads, tail, .. } => self.all(heads.iter().chain([&**tail]), guard),
            ExprKind::Record { shape, base, fields } => {
                self.all(base.as_deref(), read);
                self.all(
                    fields.iter().flatten(),
                    if shape.layout == RecordLayout::Floats { read } else { guard },
                );
            }
            ExprKind::Field(inner, _) | ExprKind::Assert(inner) => self.expr(inner, read),
            ExprKind::SetField(record, _, value) => self.all([&**record, value], read),
            ExprKind::If { condition, then, otherwise } => {
                self.expr(condition, read);
                self.expr(then, mode);
                self.all(otherwise.as_deref(), mode);
            }
            ExprKind::Sequence(steps) => {
                self.all(steps.iter().rev().skip(1), guard);
                self.all(steps.last(), mode);
            }
            ExprKind::While { condition, body } => {
                self.expr(condition, read);
                self.expr(body, guard);
            }
            ExprKind::For { from, to, body, .. } => {
                self.all([&**from, to], read);
                self.expr(body, guard);
            }
            // OCaml does not suspend a lone variable.
            ExprKind::Lazy(body) if matches!(body.kind, ExprKind::Variable { .. }) => {
                self.expr(body, mode)
            }
            ExprKind::Lazy(body) => self.expr(body, delay),
            ExprKind::Local(item, body) => {
                self.expr(body, mode);
                self.item(item, mode);
            }
        })
    }

    fn all<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>, mode: Mode) {
        exprs.into_iter().for_each(|expr| self.expr(expr, mode));
    }

    fn address(&mut self, address: &Address, mode: Mode) {
        let mode = if address.fields.is_empty() { mode } else { mode.then(Mode::Dereference) };
        let strongest = self.modes.entry(address.root.clone()).or_insert(mode);
        *strongest = mode.max(*strongest);
    }

    /// Gives what the cases demand of the value that they match.
    fn cases(&mut self, cases: &[Case], mode: Mode) -> Mode {
        let mut demand = Mode::Guard;
        for case in cases {
            self.all(&case.guard, mode.then(Mode::Dereference));
            self.expr(&case.body, mode);
            demand = demand.max(self.of_pattern(&case.pattern));
        }
        demand
    }

    /// Definitions that use one another pass their demands round until none grows.
    fn bindings(&mut self, group: &Bindings, mode: Mode) {
        let mut grown = true;
        while std::mem::take(&mut grown) {
            for binding in &group.bindings {
                let demand = mode.then(self.of_pattern(&binding.pattern).max(Mode::Guard));
                if self
                    .walked
                    .get(&std::ptr::from_ref(binding))
                    .is_none_or(|&before| before < demand)
                {
                    self.walked.insert(binding, demand);
                    self.expr(&binding.value, demand);
                    grown = group.recursive;
                }
            }
        }
    }

    fn item(&mut self, item: &Item, mode: Mode) {
        match item {
            Item::Eval(expr) => self.expr(expr, mode.then(Mode::Guard)),
            Item::Let(group) => self.bindings(group, mode),
            Item::Extension { .. } => {}
            Item::Module(name, module) => self.named_module(name, module, mode),
        }
    }

    fn named_module(&mut self, name: &Ident, module: &Module, mode: Mode) {
        self.module(module, mode.then(self.of(name).max(Mode::Guard)));
    }

    fn module(&mut self, module: &Module, mode: Mode) {
        deeper(|| match module {
            Module::At(address) => self.address(address, mode),
            Module::Structure { items, fields } => {
                fields.iter().for_each(|field| self.module(field, mode.then(Mode::Guard)));
                items.iter().rev().for_each(|item| self.item(item, mode));
            }
            Module::Primitive(..) => {}
            Module::Functor(_, body) => self.module(body, mode.then(Mode::Delay)),
            Module::Apply(functor, argument) => {
                self.module(functor, mode.then(Mode::Dereference));
                self.module(argument, mode.then(Mode::Dereference));
            }
            Module::Let(name, first, second) => {
                self.module(second, mode);
                self.named_module(name, first, mode);
            }
        })
    }

    fn of(&self, name: &Ident) -> Mode {
        self.modes.get(name).copied().unwrap_or(Mode::Ignore)
    }

    /// What a pattern demands of its value: to be read if it is tested, and else as its variables are used.
    fn of_pattern(&self, pattern: &Pattern) -> Mode {
        deeper(|| match &pattern.kind {
            PatternKind::Any | PatternKind::Exception(_) => Mode::Ignore,
            PatternKind::Variable(name) => self.of(name),
            PatternKind::Alias(inner, name) => self.of(name).max(self.of_pattern(inner)),
            PatternKind::Or(choices) => {
                choices.iter().map(|choice| self.of_pattern(choice)).fold(Mode::Ignore, Mode::max)
            }
            _ => Mode::Dereference,
        })
    }
}
