//! The rules of evaluation, in big steps and in small.
//!
//! `r` is a result: a value, or `raise v`, which the notes write ⊥. A rule that does not mention the
//! store hands it from each premise to the next.

use super::Scoping::{Dynamic, Static, Substitution};
use super::Strategy::{Normal, Parallel, Value};
use super::{Schema, System, rule};

fn substitutes(system: &System) -> bool {
    system.scoping == Substitution
}

fn has_environments(system: &System) -> bool {
    system.scoping != Substitution
}

const OPERANDS: &[&str] = &["ρ ⊢ eᵢ ⇓ vᵢ"];
const CALL: &str = "ρ ⊢ e₁ e₂ ⇓ r";
const GOES_WRONG: &[&str] = &["ρ ⊢ eᵢ ⇓ Wrong"];

#[rustfmt::skip]
pub const BIG_STEPS: &[Schema] = &[
    rule("Const", &[], "ρ ⊢ c ⇓ c").when("c is a constant, or a name of the library"),
    rule("Var", &[], "ρ ⊢ x ⇓ ρ(x)").only(has_environments),
    rule("Var", &[], "x ⇓ v").when("the session has x = v").only(substitutes),
    rule("Val", &[], "ρ ⊢ v ⇓ v"),
    rule("Fun", &[], "ρ ⊢ fun x → e ⇓ ⟨fun x → e, ρ⟩").only(|it| it.scoping == Static),
    rule("Fun", &[], "ρ ⊢ fun x → e ⇓ fun x → e").only(|it| it.scoping != Static),
    rule("App", &["ρ ⊢ e₁ ⇓ ⟨fun x → e, ρ′⟩", "ρ ⊢ e₂ ⇓ v", "ρ′, x = v ⊢ e ⇓ r"], CALL).only(|it| it.scoping == Static),
    rule("App", &["ρ ⊢ e₁ ⇓ fun x → e", "ρ ⊢ e₂ ⇓ v", "ρ, x = v ⊢ e ⇓ r"], CALL).when("likewise with several arguments; parameters after one fun are bound together").only(|it| it.scoping == Dynamic),
    rule("App", &["e₁ ⇓ fun x → e", "e₂ ⇓ v", "e[v/x] ⇓ r"], CALL).only(substitutes),
    rule("Prim", OPERANDS, "ρ ⊢ e₁ ⊕ e₂ ⇓ v").when("v = δ(⊕, v₁, v₂)").only(|it| !it.is_pure),
    rule("Prim", &["ρ ⊢ e₁ ⇓ op", "ρ ⊢ e₂ ⇓ v₂"], "ρ ⊢ e₁ e₂ ⇓ v").when("v = δ(op, v₂); an infix operator has only its operands for premises").only(|it| it.is_pure),
    rule("Fix", &["ρ ⊢ e ⇓ ⟨fun f → e′, ρ′⟩", "ρ′ ⊢ e′[fix (fun f → e′)/f] ⇓ r"], "ρ ⊢ fix e ⇓ r").only(|it| it.is_pure && has_environments(it)),
    rule("Fix", &["e ⇓ fun f → e′", "e′[fix (fun f → e′)/f] ⇓ r"], "fix e ⇓ r").only(|it| it.is_pure && substitutes(it)),
    rule("Library", OPERANDS, "ρ ⊢ f e₁ … eₙ ⇓ r").when("the library's f gives r"),
    rule("Partial", OPERANDS, "ρ ⊢ f e₁ … eₙ ⇓ f v₁ … vₙ").when("f takes more arguments"),
    rule("Let", &["ρ ⊢ e₁ ⇓ v", "ρ, x = v ⊢ e₂ ⇓ r"], "ρ ⊢ let x = e₁ in e₂ ⇓ r").only(has_environments),
    rule("Let", &["e₁ ⇓ v", "e₂[v/x] ⇓ r"], "let x = e₁ in e₂ ⇓ r").only(substitutes),
    rule("LetRec", &["ρ, f = ⟨rec f = e₁, ρ⟩ ⊢ e₂ ⇓ r"], "ρ ⊢ let rec f = e₁ in e₂ ⇓ r").only(has_environments),
    rule("LetRec", &["e₂ ⇓ r"], "let rec f = e₁ in e₂ ⇓ r").when("f now stands for e₁").only(substitutes),
    rule("IfTrue", &["ρ ⊢ e₁ ⇓ true", "ρ ⊢ e₂ ⇓ r"], "ρ ⊢ if e₁ then e₂ else e₃ ⇓ r"),
    rule("IfFalse", &["ρ ⊢ e₁ ⇓ false", "ρ ⊢ e₃ ⇓ r"], "ρ ⊢ if e₁ then e₂ else e₃ ⇓ r"),
    rule("Bool", &["ρ ⊢ e₁ ⇓ true", "ρ ⊢ e₂ ⇓ r"], "ρ ⊢ e₁ && e₂ ⇓ r").when("false needs no e₂; dually for ||"),
    rule("Pipe", &["ρ ⊢ e₁ ⇓ v₁", "ρ ⊢ e₂ ⇓ v₂", "ρ ⊢ v₂ v₁ ⇓ r"], "ρ ⊢ e₁ |> e₂ ⇓ r"),
    rule("Data", OPERANDS, "ρ ⊢ (e₁, …, eₙ) ⇓ (v₁, …, vₙ)").when("likewise for constructors, lists and records"),
    rule("Field", &["ρ ⊢ e ⇓ {x = v; …}"], "ρ ⊢ e.x ⇓ v").when("likewise for the copy {e with …}"),
    rule("Match", &["ρ ⊢ e ⇓ v", "ρ, ρᵢ ⊢ eᵢ ⇓ r"], "ρ ⊢ match e with pᵢ → eᵢ ⇓ r").when("pᵢ is the first that matches v, binding ρᵢ").only(has_environments),
    rule("Match", &["e ⇓ v", "eᵢ[v/pᵢ] ⇓ r"], "match e with pᵢ → eᵢ ⇓ r").when("pᵢ is the first that matches v").only(substitutes),
    rule("Seq", &["ρ ⊢ e₁ ⇓ v", "ρ ⊢ e₂ ⇓ r"], "ρ ⊢ e₁; e₂ ⇓ r"),
    rule("While", &["ρ ⊢ if e₁ then (e₂; while e₁ do e₂ done) ⇓ r"], "ρ ⊢ while e₁ do e₂ done ⇓ r"),
    rule("For", &["ρ ⊢ e₁ ⇓ m", "ρ ⊢ e₂ ⇓ n", "ρ ⊢ e ⇓ v", "ρ ⊢ for i = m + 1 … ⇓ r"], "ρ ⊢ for i = e₁ to e₂ do e done ⇓ r").when("m ≤ n, and i is m in e; if m > n it gives ()"),
    rule("Assert", &["ρ ⊢ e ⇓ true"], "ρ ⊢ assert e ⇓ ()"),
    rule("Alloc", &["ρ ⊢ e / σ ⇓ v / σ′"], "ρ ⊢ ref e / σ ⇓ ℓ / σ′[ℓ ↦ v]").when("ℓ is fresh"),
    rule("Read", &["ρ ⊢ e / σ ⇓ ℓ / σ′"], "ρ ⊢ !e / σ ⇓ σ′(ℓ) / σ′"),
    rule("Write", &["ρ ⊢ e₁ / σ₁ ⇓ ℓ / σ₂", "ρ ⊢ e₂ / σ ⇓ v / σ₁"], "ρ ⊢ e₁ := e₂ / σ ⇓ () / σ₂[ℓ ↦ v]").when("likewise for incr, fields and arrays"),
    rule("Force", &["ρ ⊢ e / σ ⇓ ℓ / σ₁", "ρ ⊢ e′ / σ₁ ⇓ v / σ₂"], "ρ ⊢ Lazy.force e / σ ⇓ v / σ₂[ℓ ↦ v]").when("σ₁(ℓ) = lazy e′"),
    rule("Raise", &["ρ ⊢ e ⇓ v"], "ρ ⊢ raise e ⇓ raise v"),
    rule("Fail", OPERANDS, "ρ ⊢ e₁ ⊕ e₂ ⇓ raise v").when("δ raises v, as in 1 / 0; likewise a match or an assertion"),
    rule("Propagate", &["ρ ⊢ eᵢ ⇓ raise v"], "ρ ⊢ e ⇓ raise v").when("eᵢ is the next operand of e, and no case takes v"),
    rule("Try", &["ρ ⊢ e ⇓ v"], "ρ ⊢ try e with pᵢ → eᵢ ⇓ v"),
    rule("Catch", &["ρ ⊢ e ⇓ raise v", "ρ ⊢ eᵢ ⇓ r"], "ρ ⊢ try e with pᵢ → eᵢ ⇓ r").when("pᵢ is the first that matches v, and binds its variables in eᵢ"),
    rule("VarWrong", &[], "ρ ⊢ x ⇓ Wrong").when("x is unbound"),
    rule("AppWrong", &["ρ ⊢ e₁ ⇓ v₁", "ρ ⊢ e₂ ⇓ v₂"], "ρ ⊢ e₁ e₂ ⇓ Wrong").when("v₁ is no function, or none that takes v₂"),
    rule("PrimWrong", OPERANDS, "ρ ⊢ e₁ ⊕ e₂ ⇓ Wrong").when("⊕ does not take some vᵢ"),
    rule("IfWrong", &["ρ ⊢ e₁ ⇓ v"], "ρ ⊢ if e₁ then e₂ else e₃ ⇓ Wrong").when("v is no boolean"),
    rule("DataWrong", OPERANDS, "ρ ⊢ e ⇓ Wrong").when("e takes some vᵢ apart, which has another form"),
    rule("PAppWrong", GOES_WRONG, "ρ ⊢ e₁ e₂ ⇓ Wrong").when("eᵢ is the next premise of App"),
    rule("PPrimWrong", GOES_WRONG, "ρ ⊢ e₁ ⊕ e₂ ⇓ Wrong").when("eᵢ is the next premise of Prim"),
    rule("PIfWrong", GOES_WRONG, "ρ ⊢ if e₁ then e₂ else e₃ ⇓ Wrong").when("eᵢ is the condition, or the branch that it chooses"),
    rule("PLetWrong", GOES_WRONG, "ρ ⊢ let x = e₁ in e₂ ⇓ Wrong").when("eᵢ is the next premise of Let or LetRec"),
    rule("PDataWrong", GOES_WRONG, "ρ ⊢ e ⇓ Wrong").when("eᵢ is the next premise of any other rule"),
];

fn by_value(system: &System) -> bool {
    system.strategy == Value
}

fn by_term(system: &System) -> bool {
    system.strategy != Value
}

fn rightmost_first(system: &System) -> bool {
    by_value(system) && !system.goes_left_first
}

fn leftmost_first(system: &System) -> bool {
    by_value(system) && system.goes_left_first
}

const STEP: &[&str] = &["e → e′"];

#[rustfmt::skip]
pub const SMALL_STEPS: &[Schema] = &[
    rule("β", &[], "(fun x → e) v → e[v/x]").when("function … is fun x → match x with …").only(by_value),
    rule("β", &[], "(fun x → e) e′ → e[e′/x]").only(by_term),
    rule("δ", &[], "v₁ ⊕ v₂ → δ(⊕, v₁, v₂)"),
    rule("Fix", &[], "fix (fun f → e) → e[fix (fun f → e)/f]").only(|it| it.is_pure),
    rule("Library", &[], "f v₁ … vₙ → r").when("the library's f gives r"),
    rule("Var", &[], "x → v").when("the session has x = v"),
    rule("Let", &[], "let x = v in e → e[v/x]").only(by_value),
    rule("Let", &[], "let x = e′ in e → e[e′/x]").only(by_term),
    rule("LetRec", &[], "let rec f = v in e → e").when("f now stands for v"),
    rule("IfTrue", &[], "if true then e₁ else e₂ → e₁"),
    rule("IfFalse", &[], "if false then e₁ else e₂ → e₂"),
    rule("Bool", &[], "true && e → e").when("false && e → false; dually for ||"),
    rule("Pipe", &[], "v₁ |> v₂ → v₂ v₁"),
    rule("Field", &[], "{x = v; …}.x → v").when("likewise for the copy {v with …}"),
    rule("Match", &[], "match v with pᵢ → eᵢ → eᵢ[v/pᵢ]").when("pᵢ is the first that matches v; its guard becomes an if"),
    rule("WhenTrue", &[], "if true then e₁ else e₂ → e₁").when("the condition was a guard").only(by_value),
    rule("WhenFalse", &[], "if false then e₁ else e₂ → e₂").when("the condition was a guard").only(by_value),
    rule("Seq", &[], "v; e → e").only(by_value),
    rule("While", &[], "while e₁ do e₂ done → if e₁ then (e₂; while e₁ do e₂ done)").only(by_value),
    rule("For", &[], "for i = m to n do e done → e[m/i]; for i = m + 1 to n do e done").when("m ≤ n; otherwise it gives ()").only(by_value),
    rule("Assert", &[], "assert true → ()").only(by_value),
    rule("Alloc", &[], "ref v / σ → ℓ / σ[ℓ ↦ v]").when("ℓ is fresh").only(by_value),
    rule("Read", &[], "!ℓ / σ → σ(ℓ) / σ").only(by_value),
    rule("Write", &[], "ℓ := v / σ → () / σ[ℓ ↦ v]").only(by_value),
    rule("Force", &[], "Lazy.force ℓ → remember ℓ e").when("σ(ℓ) = lazy e; remember ℓ v → v, which stores v").only(by_value),
    rule("Fail", &[], "v₁ ⊕ v₂ → raise v").when("δ raises v, as in 1 / 0; likewise a match or an assertion").only(by_value),
    rule("Propagate", &[], "E[raise v] → raise v").when("no handler in E takes v").only(by_value),
    rule("Try", &[], "try v with pᵢ → eᵢ → v").only(by_value),
    rule("Catch", &[], "try raise v with pᵢ → eᵢ → eᵢ[v/pᵢ]").when("pᵢ is the first that matches v").only(by_value),
    rule("OpRight", STEP, "e₁ ⊕ e → e₁ ⊕ e′").only(rightmost_first),
    rule("OpLeft", STEP, "e ⊕ v → e′ ⊕ v").only(rightmost_first),
    rule("AppRight", STEP, "e₁ e → e₁ e′").only(rightmost_first),
    rule("AppLeft", STEP, "e v → e′ v").only(rightmost_first),
    rule("OpLeft", STEP, "e ⊕ e₂ → e′ ⊕ e₂").only(|it| !rightmost_first(it)),
    rule("OpRight", STEP, "v ⊕ e → v ⊕ e′").only(|it| !rightmost_first(it)),
    rule("AppLeft", STEP, "e e₂ → e′ e₂").only(|it| !rightmost_first(it)),
    rule("AppRight", STEP, "v e → v e′").only(leftmost_first),
    rule("AppRight", STEP, "e₁ e → e₁ e′").when("e₁ needs its argument, or can take no step").only(by_term),
    rule("LetLeft", STEP, "let x = e in e₂ → let x = e′ in e₂"),
    rule("IfTest", STEP, "if e then e₁ else e₂ → if e′ then e₁ else e₂"),
    rule("Part", STEP, "(…, e, …) → (…, e′, …)").when("e is the next operand, here or in any other form"),
    rule("Body", STEP, "fun x → e → fun x → e′").when("likewise in a branch").only(|it| it.strategy == Normal),
    rule("Parallel", &["eᵢ → eᵢ′"], "E[e₁, …, eₙ] → E[e₁′, …, eₙ′]").when("the eᵢ are all the innermost redexes").only(|it| it.strategy == Parallel),
];
