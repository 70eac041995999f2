//! The intermediate form as S-expressions, with one shape for each kind of term.
//!
//! A variable is written with its number, as in `n/3`, since one name may be bound many times.

use super::{constant, primitive_name};
use crate::compile::ir::{
    Arm, Comparison, Element, Function, Join, Kind, Operator, Scale, Step, Storage, Term, Var,
};
use crate::compile::lower::Lowered;
use crate::layout::{BoxKind, Doc};
use crate::primitive::{FloatFunction, FloatOperator};
use crate::runtime::Machine;
use crate::runtime::primitives::{BINARY, UNARY};
use crate::stack::deeper;

pub fn listing(lowered: &Lowered, machine: &Machine) -> Vec<u8> {
    let mut writer = Writer { doc: Doc::new(), lowered, machine };
    writer.term(&lowered.main.body);
    let mut text = writer.doc.render();
    text.push(b'\n');
    text
}

struct Writer<'a> {
    doc: Doc,
    lowered: &'a Lowered,
    machine: &'a Machine,
}

impl Writer<'_> {
    fn term(&mut self, term: &Term) {
        deeper(|| match &**term {
            Kind::Constant(value) => _ = self.doc.text(constant(*value, self.machine)),
            Kind::Var(var) => _ = self.doc.text(self.name(*var)),
            Kind::Let(steps, body) if steps.is_empty() => self.term(body),
            Kind::Let(steps, body) => self.form("let", |writer| {
                steps.iter().for_each(|step| writer.step(step));
                writer.terms([body]);
            }),
            Kind::Function(function) => self.function(function),
            Kind::Apply(function, arguments, _) => {
                self.plain("apply", [function].into_iter().chain(arguments))
            }
            Kind::Operate(operator, operands, _) => self.plain(&spelling(*operator), operands),
            Kind::List { tag, heads, tail } => {
                self.plain(&format!("list {tag}"), heads.iter().chain([tail]))
            }
            Kind::If(condition, then, otherwise) => self.plain("if", [condition, then, otherwise]),
            Kind::Switch(switch) => self.form("switch", |writer| {
                writer.terms([&switch.subject]);
                for arm in &switch.arms {
                    writer.clause(&case(arm, switch.scale), [&arm.body]);
                }
                switch.default.iter().for_each(|body| writer.clause("default", [body]));
            }),
            Kind::Catch(join, handler) => self.form("catch", |writer| {
                writer.terms([&join.body]);
                writer.clause(&format!("with {}", writer.label(join)), [handler]);
            }),
            Kind::Exit(label, values) => self.plain(&format!("exit L{}", label.0), values),
            Kind::Try { body, exception, handler } => self.form("try", |writer| {
                writer.terms([body]);
                writer.clause(&format!("with {}", writer.name(*exception)), [handler]);
            }),
            Kind::While { condition, body } => self.plain("while", [condition, body]),
            Kind::For { counter, from, to, upward, body } => {
                let direction = if *upward { "up" } else { "down" };
                self.plain(&format!("for {} {direction}", self.name(*counter)), [from, to, body])
            }
            Kind::Unreachable => _ = self.doc.text("unreachable"),
        })
    }

    fn step(&mut self, step: &Step) {
        match step {
            Step::Do(term) => self.clause("do", [term]),
            Step::Bind(var, term, storage) => {
                let storage = match storage {
                    Storage::Value => "",
                    Storage::Float => " : float",
                    Storage::Cell => " : cell",
                    Storage::FloatCell => " : float cell",
                };
                self.clause(&format!("{}{storage} =", self.name(*var)), [term]);
            }
            Step::Recursive(functions) => {
                for (index, (var, function)) in functions.iter().enumerate() {
                    let keyword = if index == 0 { "rec" } else { "and" };
                    self.doc.space();
                    self.form(&format!("{keyword} {} =", self.name(*var)), |writer| {
                        writer.doc.space();
                        writer.function(function);
                    });
                }
            }
            Step::Join(join) => self.clause(&format!("join {}", self.label(join)), [&join.body]),
            Step::Publish(var, _) => self.clause(&format!("publish {}", self.name(*var)), []),
        }
    }

    fn function(&mut self, function: &Function) {
        self.plain(&format!("fun{}", self.names(&function.parameters)), [&function.body]);
    }

    /// `(head rest)`, on one line, or with a line for each part of the rest.
    fn form(&mut self, head: &str, rest: impl FnOnce(&mut Self)) {
        self.doc.open(BoxKind::Consistent, 2).text("(").text(head);
        rest(self);
        self.doc.text(")").close();
    }

    fn plain<'t>(&mut self, head: &str, parts: impl IntoIterator<Item = &'t Term>) {
        self.form(head, |writer| writer.terms(parts));
    }

    /// A form that is a part of another.
    fn clause<'t>(&mut self, head: &str, parts: impl IntoIterator<Item = &'t Term>) {
        self.doc.space();
        self.plain(head, parts);
    }

    fn terms<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>) {
        for term in terms {
            self.doc.space();
            self.term(term);
        }
    }

    fn name(&self, var: Var) -> String {
        format!("{}/{}", self.lowered.name(var).unwrap_or("_"), var.0)
    }

    /// With a space before each.
    fn names(&self, vars: &[Var]) -> String {
        vars.iter().map(|var| format!(" {}", self.name(*var))).collect()
    }

    fn label(&self, join: &Join) -> String {
        format!("L{}{}", join.label.0, self.names(&join.parameters))
    }
}

fn case(arm: &Arm, scale: Scale) -> String {
    let point = |n: i64| match scale {
        Scale::Variant { constants, .. } if n >= i64::from(constants) => {
            format!("tag {}", n - i64::from(constants))
        }
        _ => n.to_string(),
    };
    match arm.low == arm.high {
        true => format!("case {}", point(arm.low)),
        false => format!("case {} .. {}", point(arm.low), point(arm.high)),
    }
}

fn spelling(operator: Operator) -> String {
    let element = |element: Element| match element {
        Element::Immediate => "int",
        Element::Float => "float",
        Element::NotFloat => "boxed",
        Element::Unknown => "any",
    };
    match operator {
        Operator::Int(operator) => format!("int.{operator:?}").to_lowercase(),
        Operator::Float(FloatOperator::Library(index)) => BINARY[index].0.into(),
        Operator::Float(operator) => format!("float.{operator:?}").to_lowercase(),
        Operator::FloatUnary(FloatFunction::Library(index)) => UNARY[index].0.into(),
        Operator::FloatUnary(function) => format!("float.{function:?}").to_lowercase(),
        Operator::FloatOfInt => "float.of_int".into(),
        Operator::IntOfFloat => "int.of_float".into(),
        Operator::Test(Comparison::Word, relation) => format!("word.{relation:?}"),
        Operator::Test(Comparison::Float, relation) => format!("float.{relation:?}"),
        Operator::Test(Comparison::Structural, relation) => format!("any.{relation:?}"),
        Operator::Compare => "any.compare".into(),
        Operator::Block(tag) => format!("block {tag}"),
        Operator::Floats => "floats".into(),
        Operator::AnyArray => "array".into(),
        Operator::Blank { tag, size } => format!("blank {tag} {size}"),
        Operator::Indirection(arity) => format!("indirection {arity}"),
        Operator::Field(index) => format!("field {index}"),
        Operator::Member(index) => format!("member {index}"),
        Operator::FloatField(index) => format!("float.field {index}"),
        Operator::SetField(index) => format!("set_field {index}"),
        Operator::SetFloatField(index) => format!("float.set_field {index}"),
        Operator::ArrayLength => "array.length".into(),
        Operator::ArrayGet(kind) => format!("array.get.{}", element(kind)),
        Operator::ArraySet(kind) => format!("array.set.{}", element(kind)),
        Operator::StringLength => "string.length".into(),
        Operator::StringGet => "string.get".into(),
        Operator::StringSet => "string.set".into(),
        Operator::Force => "force".into(),
        Operator::Raise => "raise".into(),
        Operator::Reraise => "reraise".into(),
        Operator::Call(function) => primitive_name(function).into(),
    }
}
