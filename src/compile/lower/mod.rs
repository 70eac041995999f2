//! From the typed tree to the intermediate form.
//!
//! Every mention of a variable is made by [`Lowering::mention`], which counts it. So when a scope
//! ends it is known which variables a function captures, which floats need no box, and which
//! references never leave their function.

mod expressions;
mod functions;
mod matching;
mod modules;
mod patterns;
mod primitives;
mod recursion;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Globals;
use super::ir::{Function, Kind, Label, Operator, Step, Storage, Term, Var};
use super::origin::Source;
use crate::runtime::{Machine, Predefined, Value};
use crate::syntax::{Sources, Span};
use crate::typing::tree::{Address, Item, Name};
use crate::typing::{Ident, Store};

/// Gives the phrase as a function of `()`, and the environment that holds once it has run.
pub fn phrase(
    items: &[Item],
    globals: &Globals,
    store: &mut Store,
    sources: &Sources,
    machine: &mut Machine,
) -> Lowered {
    let literals_slot = machine.new_global();
    let mut lowering = Lowering {
        store,
        sources,
        machine,
        globals: globals.clone(),
        variables: Vec::new(),
        named: FxHashMap::default(),
        enclosing: Vec::new(),
        imports: Vec::new(),
        literals: Vec::new(),
        literals_slot,
        exits: Vec::new(),
        components: FxHashMap::default(),
        definitions: Vec::new(),
        naming: None,
    };
    let parameter = lowering.fresh();
    let body = lowering.top_level(items);
    let literals = lowering.machine.heap.new_block(0, &lowering.literals);
    lowering.machine.set_global(literals_slot, literals);
    let body = Kind::Let(lowering.imports, body).into();
    let (parameters, storage) = (vec![parameter], vec![Storage::Value]);
    let main = Function {
        parameters,
        storage,
        body,
        free: Vec::new(),
        source: Source::Phrase,
        literals: Some(literals_slot),
        opaque: false.into(),
    };
    Lowered { main, globals: lowering.globals, variables: lowering.variables }
}

/// A phrase in the intermediate form.
pub struct Lowered {
    pub main: Function,
    /// The evaluation environment once it has run.
    pub globals: Globals,
    variables: Vec<Variable>,
}

impl Lowered {
    /// What the source calls a variable, unless the compiler made it up.
    pub fn name(&self, var: Var) -> Option<&str> {
        Some(&self.variables[var.0 as usize].ident.as_ref()?.name)
    }
}

struct Lowering<'a> {
    store: &'a mut Store,
    sources: &'a Sources,
    machine: &'a mut Machine,
    globals: Globals,
    variables: Vec<Variable>,
    /// By stamp.
    named: FxHashMap<u32, Var>,
    /// The free variables of each function that is being lowered, the outermost first.
    enclosing: Vec<Free>,
    /// Bindings of the earlier phrases' definitions that this one mentions.
    imports: Vec<Step>,
    /// The blocks that are built at compile time, and the global slot that is to hold them.
    literals: Vec<Value>,
    literals_slot: u32,
    /// For each label, whether anything exits to it.
    exits: Vec<bool>,
    /// The tuples that are matched without being built.
    components: FxHashMap<Var, Vec<Var>>,
    /// The names of the definitions around, for `__FUNCTION__`.
    definitions: Vec<Name>,
    /// The name that the function about to be lowered is bound to.
    naming: Option<Name>,
}

#[derive(Default)]
struct Variable {
    ident: Option<Ident>,
    /// How many functions enclose its binding.
    depth: usize,
    captured: bool,
    mentions: u32,
    /// How many of the mentions are operands that are unboxed.
    as_float: u32,
    /// How many of them read or write its first field.
    as_cell: u32,
    /// It is bound to a `ref` of a float.
    refers_to_float: bool,
}

#[derive(Default)]
struct Free {
    order: Vec<Var>,
    seen: FxHashSet<Var>,
}

impl Lowering<'_> {
    fn fresh(&mut self) -> Var {
        self.variables.push(Variable { depth: self.enclosing.len(), ..Variable::default() });
        Var(self.variables.len() as u32 - 1)
    }

    fn variable(&mut self, var: Var) -> &mut Variable {
        &mut self.variables[var.0 as usize]
    }

    /// The variable for an identifier that is bound here; the first call brings it into scope.
    fn declare(&mut self, ident: &Ident) -> Var {
        if let Some(&var) = self.named.get(&ident.stamp) {
            return var;
        }
        let var = self.fresh();
        self.variable(var).ident = Some(ident.clone());
        self.named.insert(ident.stamp, var);
        var
    }

    fn mention(&mut self, var: Var) -> Term {
        self.variable(var).mentions += 1;
        self.capture(var);
        Kind::Var(var).into()
    }

    fn capture(&mut self, var: Var) {
        let variable = &mut self.variables[var.0 as usize];
        if let Some(free) = self.enclosing[variable.depth..].last_mut() {
            variable.captured = true;
            if free.seen.insert(var) {
                free.order.push(var);
            }
        }
    }

    fn address(&mut self, address: &Address) -> Term {
        let imported = !self.named.contains_key(&address.root.stamp);
        let root = self.declare(&address.root);
        if imported {
            let value = self.globals.value(&Address::of(&address.root), self.machine);
            let value = value.unwrap_or_else(|| panic!("{} has no value", address.root.name));
            self.variable(root).depth = 0;
            self.imports.push(Step::Bind(root, Kind::Constant(value).into(), Storage::Value));
        }
        let root = self.mention(root);
        address
            .fields
            .iter()
            .fold(root, |module, &index| self.pure(Operator::Member(index), [module]))
    }

    fn operate(&mut self, operator: Operator, operands: impl Into<Vec<Term>>, span: Span) -> Term {
        let operands = operands.into();
        for (index, operand) in operands.iter().enumerate() {
            if let Kind::Var(var) = **operand {
                let accesses = matches!(operator, Operator::Field(0) | Operator::SetField(0));
                self.variable(var).as_float += u32::from(operator.unboxes(index));
                self.variable(var).as_cell += u32::from(accesses && index == 0);
            }
        }
        Kind::Operate(operator, operands, span).into()
    }

    /// An operation that needs no place, because the program cannot be blamed for its failure.
    fn pure(&mut self, operator: Operator, operands: impl Into<Vec<Term>>) -> Term {
        self.operate(operator, operands, Span::NOWHERE)
    }

    /// Evaluates a term now, for use later.
    fn save(&mut self, term: Term, steps: &mut Vec<Step>) -> Var {
        let var = self.fresh();
        steps.push(Step::Bind(var, term, Storage::Value));
        var
    }

    /// Closes the scope of some steps, all of whose variables' mentions have been made.
    fn scope(&mut self, mut steps: Vec<Step>, body: Term) -> Term {
        for step in &mut steps {
            if let Step::Bind(var, term, storage) = step {
                *storage = self.variable(*var).storage(term);
            }
        }
        if steps.is_empty() { body } else { Kind::Let(steps, body).into() }
    }

    /// Makes a function of the parameters and the body that `inside` lowers.
    fn abstraction(
        &mut self,
        source: Source,
        inside: impl FnOnce(&mut Self) -> (Vec<Var>, Term),
    ) -> Term {
        self.enclosing.push(Free::default());
        let (parameters, body) = inside(self);
        let free = self.enclosing.pop().expect("it was pushed above").order;
        free.iter().for_each(|&var| self.capture(var));
        let free = free.into_iter().map(|var| (var, self.variable(var).ident.clone())).collect();
        let storage =
            parameters.iter().map(|&var| self.variable(var).storage(&Kind::Unreachable)).collect();
        Kind::Function(Rc::new(Function {
            parameters,
            storage,
            body,
            free,
            source,
            literals: Some(self.literals_slot),
            opaque: false.into(),
        }))
        .into()
    }

    fn label(&mut self) -> Label {
        self.exits.push(false);
        Label(self.exits.len() as u32 - 1)
    }

    fn exit(&mut self, label: Label, arguments: Vec<Term>) -> Term {
        self.exits[label.0 as usize] = true;
        Kind::Exit(label, arguments).into()
    }

    fn constant(&mut self, value: Value) -> Term {
        self.literals.extend((!value.is_int()).then_some(value));
        Kind::Constant(value).into()
    }

    fn string(&mut self, text: &[u8]) -> Term {
        let string = self.machine.heap.new_string(text);
        self.constant(string)
    }

    /// A block that is never written to, and so is built only once if its fields are constants.
    fn immutable(&mut self, tag: u32, fields: Vec<Term>) -> Term {
        let constants: Option<Vec<Value>> = fields.iter().map(constant_of).collect();
        let Some(constants) = constants else { return self.pure(Operator::Block(tag), fields) };
        let block = self.machine.heap.new_block(tag, &constants);
        self.constant(block)
    }

    /// Raises `Match_failure` or `Assert_failure`.
    fn raise_at(&mut self, exception: Predefined, span: Span) -> Term {
        let position = self.sources.position(span);
        let file = self.string(position.file.as_bytes());
        let (line, column) = (Term::int(position.line as i64), Term::int(position.column as i64));
        let place = self.immutable(0, vec![file, line, column]);
        let identity = Kind::Constant(self.machine.identity(exception)).into();
        let exception = self.immutable(0, vec![identity, place]);
        self.operate(Operator::Raise, [exception], span)
    }
}

fn constant_of(term: &Term) -> Option<Value> {
    if let Kind::Constant(value) = **term { Some(value) } else { None }
}

impl Variable {
    /// A float stays unboxed if at most one mention boxes it, so that it never gets two identities.
    fn storage(&self, value: &Kind) -> Storage {
        let boxings = self.mentions - self.as_float;
        match value {
            _ if self.captured => Storage::Value,
            Kind::Operate(Operator::Block(_), fields, _)
                if fields.len() == 1 && self.mentions == self.as_cell =>
            {
                if self.refers_to_float {
                    Storage::FloatCell
                } else {
                    Storage::Cell
                }
            }
            _ if self.as_float > 0 && boxings == 0 => Storage::Float,
            Kind::Operate(Operator::Float(_) | Operator::FloatUnary(_), ..) if boxings <= 1 => {
                Storage::Float
            }
            _ => Storage::Value,
        }
    }
}
