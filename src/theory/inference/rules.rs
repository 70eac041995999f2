//! The typing rules, as the three algorithms use them.
//!
//! A rule is written with metavariables, which each algorithm fills in its own way. One whose
//! premises are plain subterms is read from the table in `systems/typing.rs`. Two are not here,
//! because they read or extend Γ with a scheme: those for a variable and for `let`.
//!
//! Invariant: only a metavariable's name starts with `?`, and each use of a rule fills them afresh.
//! If two uses shared one, two unrelated subterms would be forced to have the same type.

use rustc_hash::FxHashMap;

use super::Unknowns;
use crate::primitive::Role;
use crate::theory::systems::Schema;
use crate::theory::term::{
    Basis, Case, Constant, Constructor, Field, Global, Kind, Label, Meaning, Name, PatternKind,
    RecordType, Term,
};
use crate::theory::types::{Scheme, Symbol, Type, Var};

pub(super) struct Rule<'t> {
    pub name: &'static str,
    /// Each subterm, with the type that it must have.
    pub premises: Vec<(&'t Term, Type)>,
    /// Premises that come after those, and bind variables.
    pub cases: Option<Cases<'t>>,
    pub conclusion: Type,
    /// A name's declared scheme, with the instance of it that the rule uses.
    pub uses: Option<(Name, Scheme, Type)>,
}

/// Each pattern must have type `matched`, and each body type `result`.
pub(super) struct Cases<'t> {
    pub cases: &'t [Case],
    pub matched: Type,
    pub result: Type,
    /// The value that is matched, if the patterns' variables are generalised as by a `let` of it.
    pub generalizes: Option<&'t Term>,
}

/// A metavariable. No unknown has such a name.
fn meta(name: impl std::fmt::Display) -> Type {
    Type::variable(format!("?{name}"))
}

/// A type as the table writes it.
fn written(text: &str, basis: &Basis) -> Type {
    let part = |text| written(text, basis);
    match text.split(' ').collect::<Vec<&str>>()[..] {
        [parameter, "→", result] => Type::arrow(part(parameter), part(result)),
        [left, "×", right] => Type::apply(Symbol::Tuple, vec![part(left), part(right)]),
        [contents, "array"] => basis.array.instantiate(|_| part(contents)),
        [contents, "lazy_t"] => basis.lazy.instantiate(|_| part(contents)),
        ["bool"] => basis.bool.clone(),
        ["unit"] => basis.unit.clone(),
        _ => meta(text),
    }
}

/// The scheme's body, with a metavariable for each quantified variable.
fn open(scheme: &Scheme) -> Type {
    scheme.instantiate(|name| meta(name))
}

impl<'t> Rule<'t> {
    fn new(
        name: &'static str,
        premises: impl IntoIterator<Item = (&'t Term, Type)>,
        conclusion: Type,
    ) -> Rule<'t> {
        Rule { name, premises: premises.into_iter().collect(), cases: None, conclusion, uses: None }
    }

    /// A rule with one premise for many subterms, as that for arrays, asks the same of each.
    fn tabled(schema: &Schema, subterms: &[&'t Term], basis: &Basis) -> Rule<'t> {
        let type_in = |judgement: &str| {
            written(judgement.rsplit_once(" : ").expect("it has a type").1, basis)
        };
        let types = schema.premises.iter().cycle().map(|premise| type_in(premise));
        Rule::new(schema.name, subterms.iter().copied().zip(types), type_in(schema.conclusion))
    }

    fn with_cases(self, cases: &'t [Case], matched: Type, result: Type) -> Rule<'t> {
        Rule { cases: Some(Cases { cases, matched, result, generalizes: None }), ..self }
    }

    /// ```text
    /// Γ ⊢ e₁ : τ₁  …  Γ ⊢ eₙ : τₙ    τ₁ → … → τₙ → τ ≤ σ
    /// ─────────────────────────────────────────────────
    ///                Γ ⊢ c(e₁, …, eₙ) : τ
    /// ```
    fn declared(
        rule: &'static str,
        name: &Name,
        scheme: &Scheme,
        operands: &[&'t Term],
    ) -> Option<Rule<'t>> {
        let whole = open(scheme);
        let (mut premises, mut rest) = (Vec::new(), &whole);
        for &operand in operands {
            let [parameter, result] = rest.arguments() else { return None };
            premises.push((operand, parameter.clone()));
            if !rest.same_head(&Type::arrow(parameter.clone(), result.clone())) {
                return None;
            }
            rest = result;
        }
        let uses = Some((name.clone(), scheme.clone(), whole.clone()));
        Some(Rule { uses, ..Rule::new(rule, premises, rest.clone()) })
    }
}

/// The rule that concludes about this term, unless it is a variable or a `let`.
///
/// Operators, constructors and the names of the session follow [`Rule::declared`], and records
/// [`record_rule`]. The others are drawn here in the order of the code. `p : σ ⇒ Γ'` says that `p`
/// matches values of type σ and binds Γ'; a case's guard must be a `bool` under those bindings.
///
/// ```text
/// c is a literal of type τ
/// ──────────────────────── Int, Float, Char, String
///        Γ ⊢ c : τ
///
/// pᵢ : σ ⇒ Γᵢ    Γ, Γᵢ ⊢ eᵢ : τ        Γ ⊢ f : σ → τ    Γ ⊢ a : σ
/// ───────────────────────────── Fun    ────────────────────────── App
/// Γ ⊢ function pᵢ -> eᵢ : σ → τ               Γ ⊢ f a : τ
///
/// Γ ⊢ e : σ    pᵢ : σ ⇒ Γᵢ    Γ, Gen(Γᵢ) ⊢ eᵢ : τ
/// ─────────────────────────────────────────────── Match
///          Γ ⊢ match e with pᵢ -> eᵢ : τ
///
/// Γ ⊢ e : τ    pᵢ : exn ⇒ Γᵢ    Γ, Γᵢ ⊢ eᵢ : τ
/// ──────────────────────────────────────────── Try
///         Γ ⊢ try e with pᵢ -> eᵢ : τ
///
///  Γ ⊢ e₁ : τ₁  …  Γ ⊢ eₙ : τₙ                 Γ ⊢ e₁ : τ  …  Γ ⊢ eₙ : τ
/// ───────────────────────────── Pair, Tuple    ───────────────────────── List
/// Γ ⊢ (e₁, …, eₙ) : τ₁ * … * τₙ                Γ ⊢ [e₁; …; eₙ] : τ list
///
/// Γ ⊢ e : ρ    ρ has x : τ          Γ ⊢ e₁ : ρ    ρ has x : τ    Γ ⊢ e₂ : τ
/// ──────────────────────── Field    ─────────────────────────────────────── Set
///       Γ ⊢ e.x : τ                          Γ ⊢ e₁.x <- e₂ : unit
///
///   Γ ⊢ e₁ : τ  …  Γ ⊢ eₙ : τ
/// ───────────────────────────── Array
/// Γ ⊢ [| e₁; …; eₙ |] : τ array
///
/// Γ ⊢ c : bool    Γ ⊢ a : τ    Γ ⊢ b : τ       Γ ⊢ c : bool    Γ ⊢ a : unit
/// ────────────────────────────────────── If    ──────────────────────────── IfThen
///       Γ ⊢ if c then a else b : τ                Γ ⊢ if c then a : unit
///
/// Γ ⊢ a : σ    Γ ⊢ b : τ         Γ ⊢ c : bool    Γ ⊢ e : σ
/// ────────────────────── Seq    ──────────────────────────── While
///      Γ ⊢ a; b : τ             Γ ⊢ while c do e done : unit
///
/// Γ ⊢ a : int    Γ ⊢ b : int    Γ, i : int ⊢ e : σ
/// ──────────────────────────────────────────────── For
///       Γ ⊢ for i = a to b do e done : unit
///
///    Γ ⊢ c : bool                 Γ ⊢ false : bool
/// ─────────────────── Assert    ──────────────────── Assert
/// Γ ⊢ assert c : unit           Γ ⊢ assert false : τ
///
///       Γ ⊢ e : τ               v was computed by a run             Γ ⊢ e : τ
/// ───────────────────── Lazy    ─────────────────────── Const    ─────────────── Annot
/// Γ ⊢ lazy e : τ lazy_t                Γ ⊢ v : τ                 Γ ⊢ (e : τ) : τ
/// ```
pub(super) fn rule<'t>(term: &'t Term, unknowns: &mut Unknowns) -> Option<Rule<'t>> {
    if let Some((operator, operands)) = term.as_operation()
        && let Kind::Global(global) = operator.kind()
        && let Some(rule) =
            Rule::declared(operator_rule(global), &global.name, &global.scheme, &operands)
    {
        return Some(rule);
    }
    let (basis, sigma, tau) = (unknowns.basis, meta("σ"), meta("τ"));
    let (bool, unit, int) = (basis.bool.clone(), basis.unit.clone(), basis.int.clone());
    let system = unknowns.system;
    let tabled = |name, subterms: &[&'t Term]| {
        Rule::tabled(system.rule(name).expect("it is in the table"), subterms, basis)
    };
    Some(match term.kind() {
        Kind::Variable(_) | Kind::Let { .. } => return None,
        Kind::Constant(constant) => Rule::new(constant_rule(constant), [], basis.type_of(constant)),
        Kind::Global(global) => {
            Rule::declared(global_rule(global, term), &global.name, &global.scheme, &[])?
        }
        Kind::Fun { cases, .. } => {
            let label = match cases[0].pattern.kind() {
                PatternKind::Labelled(label, _) => Label::Named(label.clone()),
                _ => Label::None,
            };
            let arrow = Type::apply(Symbol::Arrow(label), vec![sigma.clone(), tau.clone()]);
            Rule::new("Fun", [], arrow).with_cases(cases, sigma, tau)
        }
        Kind::Apply(fix, _, function) if fix.role() == Some(Role::Fix) => {
            tabled("Fix", &[function])
        }
        Kind::Apply(function, Label::None, argument) => tabled("App", &[function, argument]),
        Kind::Apply(function, label, argument) => {
            let arrow = Type::apply(Symbol::Arrow(label.clone()), vec![sigma.clone(), tau.clone()]);
            Rule::new("App", [(function, arrow), (argument, sigma)], tau)
        }
        Kind::Match(value, cases) => {
            let cases = Some(Cases {
                cases,
                matched: sigma.clone(),
                result: tau.clone(),
                generalizes: Some(value),
            });
            Rule { cases, ..Rule::new("Match", [(value, sigma)], tau) }
        }
        Kind::Try(body, cases) => Rule::new("Try", [(body, tau.clone())], tau.clone()).with_cases(
            cases,
            basis.exn.clone(),
            tau,
        ),
        Kind::Tuple(parts) if let [first, second] = &parts[..] => tabled("Pair", &[first, second]),
        Kind::Tuple(parts) => {
            let types: Vec<Type> = (0..parts.len()).map(meta).collect();
            Rule::new("Tuple", parts.iter().zip(types.clone()), Type::apply(Symbol::Tuple, types))
        }
        Kind::Construct(constructor, arguments) => Rule::declared(
            constructor_rule(constructor),
            &constructor.name,
            &constructor.scheme,
            &arguments.iter().collect::<Vec<_>>(),
        )?,
        Kind::List(cons, elements) => {
            let (element, list) = list_types(&open(&cons.scheme));
            Rule::new("List", elements.iter().map(|term| (term, element.clone())), list)
        }
        Kind::Record { base, fields } => record_rule(base.as_ref(), fields, unknowns),
        Kind::Field(record, field) => {
            let contents = field.record.fields[field.index].clone();
            let quantified = [&field.record.whole.quantified[..], &contents.quantified].concat();
            Rule::new(
                "Field",
                [(record, open(&field.record.whole))],
                open(&Scheme { quantified, ..contents }),
            )
        }
        Kind::SetField(record, field, value) => Rule::new(
            "Set",
            [(record, open(&field.record.whole)), (value, stored(field, unknowns))],
            unit,
        ),
        Kind::Array(elements) => tabled("Array", &Vec::from_iter(elements)),
        Kind::If(condition, then, Some(otherwise)) => tabled("If", &[condition, then, otherwise]),
        Kind::If(condition, then, None) => tabled("IfThen", &[condition, then]),
        Kind::Sequence(first, second) => tabled("Seq", &[first, second]),
        Kind::While(condition, body) => tabled("While", &[condition, body]),
        Kind::For { from, to, body, .. } => Rule::new(
            "For",
            [(from, int.clone()), (to, int.clone())],
            unit,
        )
        .with_cases(std::slice::from_ref(body), int, sigma),
        Kind::Assert(condition) => {
            let never_returns = matches!(condition.kind(), Kind::Construct(constructor, _) if &*constructor.name == "false");
            Rule::new("Assert", [(condition, bool)], if never_returns { tau } else { unit })
        }
        Kind::Lazy(inner) => tabled("Lazy", &[inner]),
        Kind::Marked(inner) => Rule::new("Annot", [(inner, tau.clone())], tau),
        Kind::Value(_) => Rule::new("Const", [], tau),
        Kind::Annotated(inner, annotation) => {
            Rule::new("Annot", [(inner, open(&annotation.scheme))], open(&annotation.scheme))
        }
    })
}

/// The element's type and the list's, out of the type of `::`.
pub(super) fn list_types(cons: &Type) -> (Type, Type) {
    (cons.arguments()[0].clone(), cons.arguments()[1].arguments()[1].clone())
}

/// ```text
/// ρ has xᵢ : τᵢ    Γ ⊢ eᵢ : τᵢ           Γ ⊢ e : ρ'    ρ has xᵢ : τᵢ    Γ ⊢ eᵢ : τᵢ
/// ──────────────────────────── Record    ────────────────────────────────────────── With
///     Γ ⊢ { xᵢ = eᵢ } : ρ                        Γ ⊢ { e with xᵢ = eᵢ } : ρ
/// ```
///
/// ρ' is ρ, but for those parameters of the record's type that no copied field mentions.
fn record_rule<'t>(
    base: Option<&'t Term>,
    fields: &'t [(Field, Term)],
    unknowns: &mut Unknowns,
) -> Rule<'t> {
    let RecordType { whole, fields: declared, .. } = &*fields[0].0.record;
    let copied =
        (0..declared.len()).filter(|index| fields.iter().all(|(field, _)| field.index != *index));
    let kept: Vec<Var> = copied.flat_map(|index| declared[index].free_variables()).collect();
    let before = whole.instantiate(|name| {
        if kept.contains(name) { meta(name) } else { meta(format!("old {name}")) }
    });
    let given = fields.iter().map(|(field, value)| (value, stored(field, unknowns)));
    Rule::new(
        if base.is_some() { "With" } else { "Record" },
        base.map(|base| (base, before)).into_iter().chain(given),
        open(whole),
    )
}

/// The type of a value that is put in the field. In a polymorphic field it must serve at every type.
fn stored(field: &Field, unknowns: &mut Unknowns) -> Type {
    let body = field.record.fields[field.index].instantiate(|name| unknowns.rigid(name));
    open(&Scheme { quantified: field.record.whole.quantified.clone(), body })
}

fn global_rule(global: &Global, term: &Term) -> &'static str {
    match global.in_library {
        true if matches!(term.role(), Some(Role::Fix | Role::AddPair)) => "Op",
        true if matches!(global.meaning, Meaning::Format(_)) => "Format",
        true => "Const",
        false => "Var",
    }
}

fn constant_rule(constant: &Constant) -> &'static str {
    match constant {
        Constant::Int(_) | Constant::Int32(_) | Constant::Int64(_) | Constant::Nativeint(_) => {
            "Int"
        }
        Constant::Float(_) => "Float",
        Constant::Char(_) => "Char",
        Constant::String(_) => "String",
    }
}

fn constructor_rule(constructor: &Constructor) -> &'static str {
    match &*constructor.name {
        "true" | "false" => "Bool",
        "()" => "Unit",
        "[]" => "Nil",
        "::" => "Cons",
        _ => "Constr",
    }
}

fn operator_rule(operator: &Global) -> &'static str {
    match &*operator.name {
        "!" if operator.in_library => "Deref",
        ":=" if operator.in_library => "Assign",
        _ => "Op",
    }
}

/// What the metavariables of one use of a rule stand for.
#[derive(Default)]
pub(super) struct Metas(FxHashMap<Var, Type>);

impl Metas {
    /// If `wanted` is a metavariable with no meaning yet, it simply names `ty`, and no equation is needed.
    pub fn name(&mut self, wanted: &Type, ty: &Type) -> bool {
        let unmet = wanted
            .as_variable()
            .filter(|name| name.starts_with('?') && !self.0.contains_key(*name));
        unmet.map(|name| self.0.insert(name.clone(), ty.clone())).is_some()
    }

    /// The type, with a fresh unknown for each metavariable that has no meaning yet.
    pub fn fill(&mut self, wanted: &Type, unknowns: &mut Unknowns) -> Type {
        wanted.replace(|name| {
            name.starts_with('?')
                .then(|| self.0.entry(name.clone()).or_insert_with(|| unknowns.fresh()).clone())
        })
    }
}
