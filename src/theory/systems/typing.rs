//! The typing rules. `p : τ ⇒ Γ′` says that `p` matches values of type τ and binds Γ′, and `▷ v : τ`
//! that the value `v` has type τ. A pattern that is one variable needs no premise of its own.

use super::Generalization::{Always, Everything, Never, Restricted};
use super::{Schema, rule};

const LET: &[&str] = &["Γ ⊢ e₁ : τ₁", "Γ, x : ∀α. τ₁ ⊢ e₂ : τ₂"];
const LET_REC: &[&str] = &["Γ, f : τ₁ ⊢ e₁ : τ₁", "Γ, f : ∀α. τ₁ ⊢ e₂ : τ₂"];
const LET_IN: &str = "Γ ⊢ let x = e₁ in e₂ : τ₂";
const LET_REC_IN: &str = "Γ ⊢ let rec f = e₁ in e₂ : τ₂";
const NOT_IN_GAMMA: &str = "no α is free in Γ";
const RESTRICTED: &str = "no α is free in Γ; e₁ is a value, or each α is covariant";

#[rustfmt::skip]
pub const RULES: &[Schema] = &[
    rule("Var", &[], "Γ ⊢ x : τ").when("τ ≤ Γ(x)"),
    rule("Const", &[], "Γ ⊢ c : τ").when("the library has c : σ; τ ≤ σ"),
    rule("Int", &[], "Γ ⊢ n : int"),
    rule("Float", &[], "Γ ⊢ r : float"),
    rule("Char", &[], "Γ ⊢ c : char"),
    rule("String", &[], "Γ ⊢ s : string"),
    rule("Format", &[], "Γ ⊢ s : τ").when("the conversions in s give σ; τ ≤ σ"),
    rule("Bool", &[], "Γ ⊢ b : bool"),
    rule("Unit", &[], "Γ ⊢ () : unit"),
    rule("Fun", &["Γ, x : τ₁ ⊢ e : τ₂"], "Γ ⊢ fun x → e : τ₁ → τ₂"),
    rule("App", &["Γ ⊢ e₁ : τ₁ → τ₂", "Γ ⊢ e₂ : τ₁"], "Γ ⊢ e₁ e₂ : τ₂"),
    rule("Op", &["Γ ⊢ e₁ : τ₁", "Γ ⊢ e₂ : τ₂"], "Γ ⊢ e₁ ⊕ e₂ : τ").when("⊕ : σ; τ₁ → τ₂ → τ ≤ σ").only(|it| !it.is_pure),
    rule("Op", &["Γ ⊢ e₁ : τ₁", "Γ ⊢ e₂ : τ₂"], "Γ ⊢ e₁ ⊕ e₂ : τ").when("⊕ : σ; τ₁ → τ₂ → τ ≤ σ; alone, + : int × int → int").only(|it| it.is_pure),
    rule("Fix", &["Γ ⊢ e : τ → τ"], "Γ ⊢ fix e : τ").only(|it| it.is_pure),
    rule("Let", &["Γ ⊢ e₁ : τ₁", "Γ, x : τ₁ ⊢ e₂ : τ₂"], LET_IN).only(|it| it.generalization == Never),
    rule("Let", LET, LET_IN).when(RESTRICTED).only(|it| it.generalization == Restricted),
    rule("Let", LET, LET_IN).when(NOT_IN_GAMMA).only(|it| it.generalization == Always),
    rule("Let", LET, LET_IN).only(|it| it.generalization == Everything),
    rule("Letrec", &["Γ, f : τ₁ ⊢ e₁ : τ₁", "Γ, f : τ₁ ⊢ e₂ : τ₂"], LET_REC_IN).only(|it| it.generalization == Never),
    rule("Letrec", LET_REC, LET_REC_IN).when(RESTRICTED).only(|it| it.generalization == Restricted),
    rule("Letrec", LET_REC, LET_REC_IN).when(NOT_IN_GAMMA).only(|it| it.generalization == Always),
    rule("Letrec", LET_REC, LET_REC_IN).only(|it| it.generalization == Everything),
    rule("If", &["Γ ⊢ e₁ : bool", "Γ ⊢ e₂ : τ", "Γ ⊢ e₃ : τ"], "Γ ⊢ if e₁ then e₂ else e₃ : τ"),
    rule("IfThen", &["Γ ⊢ e₁ : bool", "Γ ⊢ e₂ : unit"], "Γ ⊢ if e₁ then e₂ : unit"),
    rule("Annot", &["Γ ⊢ e : τ"], "Γ ⊢ (e : τ) : τ").when("a variable of an annotation names one type throughout"),
    rule("Pair", &["Γ ⊢ e₁ : τ₁", "Γ ⊢ e₂ : τ₂"], "Γ ⊢ (e₁, e₂) : τ₁ × τ₂"),
    rule("Tuple", &["Γ ⊢ eᵢ : τᵢ"], "Γ ⊢ (e₁, …, eₙ) : τ₁ × … × τₙ"),
    rule("Nil", &[], "Γ ⊢ [] : τ list"),
    rule("Cons", &["Γ ⊢ e₁ : τ", "Γ ⊢ e₂ : τ list"], "Γ ⊢ e₁ :: e₂ : τ list"),
    rule("List", &["Γ ⊢ eᵢ : τ"], "Γ ⊢ [e₁; …; eₙ] : τ list"),
    rule("Constr", &["Γ ⊢ eᵢ : τᵢ"], "Γ ⊢ C (e₁, …, eₙ) : τ").when("C : σ; τ₁ → … → τₙ → τ ≤ σ"),
    rule("Array", &["Γ ⊢ eᵢ : τ"], "Γ ⊢ [|e₁; …; eₙ|] : τ array"),
    rule("Lazy", &["Γ ⊢ e : τ"], "Γ ⊢ lazy e : τ lazy_t"),
    rule("Record", &["Γ ⊢ eᵢ : τᵢ"], "Γ ⊢ {xᵢ = eᵢ} : τ").when("τ has xᵢ : τᵢ"),
    rule("With", &["Γ ⊢ e : τ′", "Γ ⊢ eᵢ : τᵢ"], "Γ ⊢ {e with xᵢ = eᵢ} : τ").when("τ has xᵢ : τᵢ, the other fields being as in τ′"),
    rule("Field", &["Γ ⊢ e : τ′"], "Γ ⊢ e.x : τ").when("τ′ has x : τ"),
    rule("Set", &["Γ ⊢ e₁ : τ′", "Γ ⊢ e₂ : τ"], "Γ ⊢ e₁.x ← e₂ : unit").when("τ′ has mutable x : τ"),
    rule("Match", &["Γ ⊢ e : τ′", "pᵢ : τ′ ⇒ Γᵢ", "Γ, Γᵢ ⊢ eᵢ : τ"], "Γ ⊢ match e with pᵢ → eᵢ : τ").when("Γᵢ is generalised as by Let"),
    rule("Try", &["Γ ⊢ e : τ", "pᵢ : exn ⇒ Γᵢ", "Γ, Γᵢ ⊢ eᵢ : τ"], "Γ ⊢ try e with pᵢ → eᵢ : τ"),
    rule("Pat", &[], "p : τ ⇒ Γ").when("p matches a τ, and its variables have the types in Γ"),
    rule("Deref", &["Γ ⊢ e : τ ref"], "Γ ⊢ !e : τ"),
    rule("Assign", &["Γ ⊢ e₁ : τ ref", "Γ ⊢ e₂ : τ"], "Γ ⊢ e₁ := e₂ : unit"),
    // OCaml only warns when the value that is thrown away is not `()`.
    rule("Seq", &["Γ ⊢ e₁ : τ₁", "Γ ⊢ e₂ : τ₂"], "Γ ⊢ e₁; e₂ : τ₂"),
    rule("While", &["Γ ⊢ e₁ : bool", "Γ ⊢ e₂ : τ"], "Γ ⊢ while e₁ do e₂ done : unit"),
    rule("For", &["Γ ⊢ e₁ : int", "Γ ⊢ e₂ : int", "Γ, i : int ⊢ e : τ"], "Γ ⊢ for i = e₁ to e₂ do e done : unit"),
    rule("Assert", &["Γ ⊢ e : bool"], "Γ ⊢ assert e : unit").when("assert false has every type"),
    rule("ValData", &["▷ vᵢ : τᵢ"], "▷ C (v₁, …, vₙ) : τ").when("C : σ; τ₁ → … → τₙ → τ ≤ σ; likewise for constants, tuples and lists"),
    rule("ValFun", &["▷ vᵢ : τᵢ", "xᵢ : ∀α. τᵢ ⊢ f : τ"], "▷ ⟨f, [xᵢ = vᵢ]⟩ : τ"),
];
