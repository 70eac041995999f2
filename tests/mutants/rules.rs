//! The changes that make a mutant. To cover a new construct, give it a few phrases in
//! `tests/transcripts/soundness/`, and rows here that add it, remove it and vary it.
//!
//! In a replacement, `$it` is the text that stood there. `$Type`, or any other [`Role`], is some text
//! of that role in the same program. A name in lower case is drawn from [`FILLERS`].

use fastrand::Rng;

use crate::seeds::Lines;
use crate::sites::Region::{self, Expression, Header};
use crate::sites::{Role, Site, sites};

/// A role; the text that must stand there, or `""` for any; and what may replace it, between ` ¦ `.
type Rule = (Role, &'static str, &'static str);

const IN_TYPE: Role = Role::Word(Region::Type);
const IN_PATTERN: Role = Role::Word(Region::Pattern);
const IN_MODULE: Role = Role::Word(Region::Module);
const IN_SIGNATURE: Role = Role::Word(Region::Signature);

#[rustfmt::skip]
const RULES: &[Rule] = &[
    // Types
    (Role::Type, "", "$type ¦ $Type ¦ $Type ¦ _ ¦ 'a ¦ 'b"),
    (Role::Type, "", "$it $container ¦ ($it -> unit) ¦ (unit -> $it) ¦ ($it * $Type) ¦ ($it as 'a) ¦ (l:$it -> $it) ¦ $it $TypeName"),
    (Role::TypeName, "", "$container ¦ $TypeName ¦ $it $it ¦ "),
    (IN_TYPE, "->", "* ¦ -> unit -> ¦ -> l: ¦ -> ?l:"),
    (IN_TYPE, "*", "-> ¦ * int *"),
    (Role::Definition, "", " ¦ = $type ¦ = $Type ¦ $Definition ¦ = .. ¦ = private .. ¦ = | ¦ = $Type $it ¦ = { field : $Type } ¦ = Only of $Type"),
    (Role::Word(Header), "type", "type nonrec"),
    (Role::Field, "", "$Field"),
    // Annotations
    (Role::Annotation, "", "$scheme ¦ $type ¦ $Annotation ¦ 'a. $it ¦ 'a 'b. $it ¦ type a. $it ¦ ($it) :> $Type"),
    (Role::Binder, "", "$it : $scheme ¦ ($it : $type) ¦ $it (type a) ¦ $it () ¦ $it : $Annotation"),
    (Role::Value, "", "($it : $type) ¦ ($it : $Type) ¦ ($it :> $Type) ¦ ($it : $Type :> $Type) ¦ ($it : 'a) ¦ (fun (type a) -> $it)"),
    (Role::Pattern, "", "($it : $type) ¦ ($it : $Type) ¦ ($it : 'a) ¦ ($it : _)"),
    (IN_TYPE, ".", "'b. ¦ 'z."),
    (Role::Word(Expression), ":>", ":"),
    // Variance, privacy and mutability
    (Role::TypeParameter, "", "+$it ¦ -$it ¦ !$it ¦ +!$it ¦ _ ¦ 'b"),
    (Role::Word(Header), "+", " ¦ -"),
    (Role::Word(Header), "-", " ¦ +"),
    (Role::Word(Header), "=", "= private ¦ :="),
    (Role::Word(Header), "+=", "+= private"),
    (Role::Word(Header), ":=", "="),
    (IN_TYPE, "=", "= private"),
    (IN_TYPE, "private", ""),
    (IN_TYPE, "mutable", ""),
    (Role::Field, "", "mutable $it"),
    // Signatures and modules
    (Role::Specification, "", " ¦ $it $Specification ¦ $Specification $it ¦ $Specification ¦ include sig $it end ¦ $specification $it"),
    (Role::Item, "", " ¦ $it $Item ¦ $Item $it ¦ include struct $it end ¦ open struct $it end ¦ $item $it ¦ $it $item"),
    (Role::Item, "", "include (struct $it end : sig $Specification end) ¦ module Inner = struct $it end $reopen ¦ module Inner (_ : sig end) = struct $it end include Inner (struct end)"),
    (Role::Signature, "", "$Signature ¦ ($it with $constraint) ¦ sig include $it end ¦ sig include $it $specification end ¦ (module type of $Module) ¦ (functor (_ : $Signature) -> $it)"),
    (Role::Module, "", "$Module ¦ $Module ¦ struct include $it end ¦ ($it : $Signature) ¦ ($it : module type of $Module) ¦ $Module ($it) ¦ $it () ¦ struct open $it end"),
    (IN_MODULE, "=", ": $Signature = ¦ () = ¦ (Extra : $Signature) ="),
    (Role::Word(Expression), "include", "open"),
    (Role::Word(Expression), "open", "include"),
    (IN_SIGNATURE, "->", "-> functor () ->"),
    // Patterns
    (Role::Pattern, "", "_ ¦ $pattern ¦ $Pattern ¦ $Pattern ¦ $Constructor"),
    (Role::Pattern, "", "($it as x) ¦ ($it as $Pattern) ¦ ($it | $Pattern) ¦ ($it | $it) ¦ (lazy $it) ¦ (Some $it) ¦ [$it] ¦ [|$it|] ¦ ($it, _) ¦ { contents = $it } ¦ ($Constructor $it) ¦ ~l:$it ¦ ?l:$it"),
    (Role::Constructor, "", "$Constructor ¦ $it _ ¦ ($it $Value)"),
    (Role::Case, "", " ¦ $it $Case ¦ $Case $it ¦ $it | _ -> . ¦ | $pattern -> $Value $it ¦ | exception Exit -> $Value $it"),
    (IN_PATTERN, "->", "when true -> ¦ -> fun _ -> ¦ | $Pattern ->"),
    (Role::Word(Expression), "fun", "function"),
    // Values, and what generalises
    (Role::Value, "", "$value ¦ $Value ¦ $Value ¦ $Binder ¦ ($it $Value) ¦ ~l:$it"),
    (Role::Value, "", "(ref $it) ¦ (lazy $it) ¦ [$it] ¦ [|$it|] ¦ (Some $it) ¦ (fun _ -> $it) ¦ ($it, $Value) ¦ !$it"),
    (Role::Value, "", "(Fun.id $it) ¦ (let x = $it in x) ¦ (let _ = $Value in $it) ¦ ($Binder; $it) ¦ (if true then $it else $Value) ¦ (match $it with x -> x) ¦ (try $it with _ -> $Value) ¦ (let module L = struct let v = $it end in L.v) ¦ (let exception Local in $it)"),
    (Role::Word(Expression), "let", "let rec"),
    (IN_PATTERN, "rec", ""),
    (Role::Binder, "", "rec $it ¦ $Binder ¦ other = $Value and $it"),
    (Role::Label, "", "$Label ¦ ~l: ¦ ?l: ¦ "),
    (Role::Format, "", "$format ¦ $format ¦ $format ¦ ($it ^^ $Format)"),
];

#[rustfmt::skip]
const FILLERS: &[(&str, &str)] = &[
    ("type", "int ¦ float ¦ string ¦ unit ¦ exn ¦ _ ¦ 'a ¦ 'b ¦ $Type ¦ $type $container ¦ ($type -> $type) ¦ ($type * $type)"),
    ("container", "list ¦ ref ¦ array ¦ option ¦ lazy_t"),
    ("scheme", "'a. $type ¦ 'a. 'a -> $type ¦ 'a. $type -> 'a ¦ 'a 'b. $type -> $type ¦ type a. a -> $type ¦ type a. $type ¦ _ -> _"),
    ("pattern", "x ¦ 0 ¦ 1.5 ¦ \"a\" ¦ 'a'..'z' ¦ () ¦ true ¦ [] ¦ (_ :: _) ¦ None ¦ (Some _) ¦ (_, _) ¦ [||] ¦ Exit"),
    ("value", "0 ¦ 1.5 ¦ \"a\" ¦ () ¦ [] ¦ None ¦ [||] ¦ (ref []) ¦ (fun x -> x) ¦ (assert false) ¦ (raise Exit) ¦ compare"),
    ("item", "type t = $type ¦ type t = T ¦ let extra = $value ¦ exception Extra of $Type ¦ module Extra = $Module ¦ include $Module ¦ open $Module ¦ module type Extra = $Signature"),
    ("specification", "type t ¦ type t := $Type ¦ val extra : $type ¦ module Extra = $Module ¦ module Extra : $Signature ¦ module type Extra ¦ include $Signature ¦ exception Extra"),
    ("constraint", "type $TypeName = $Type ¦ type $TypeName := $Type ¦ type 'a $TypeName = $type ¦ type 'a $TypeName := 'a $container ¦ module $Module = $Module ¦ module $Module := $Module ¦ module type $Signature = $Signature"),
    ("reopen", "open Inner ¦ include Inner ¦ module Again = Inner include Again"),
    ("conversion", "d ¦ s ¦ f ¦ c ¦ a ¦ t ¦ r ¦ l ¦ L ¦ B ¦ S ¦ % ¦ %d ¦ %s ¦ %% ¦ @ ¦ _ ¦ * ¦ . ¦ 0 ¦ 3 ¦ - ¦ + ¦ # ¦ ! ¦ , ¦ %( ¦ %) ¦ %{ ¦ %} ¦ [ ¦ ] ¦ ^ ¦ < ¦ > ¦ ; ¦ "),
];

/// Changes one place in one line, and gives that line's index.
pub fn mutate(lines: &mut Lines, rng: &mut Rng) -> usize {
    let all: Vec<Vec<Site>> = lines.iter().map(|line| sites(line)).collect();
    // The last line is what the others are there for.
    let index = if rng.bool() { lines.len() - 1 } else { rng.usize(..lines.len()) };
    let line = &lines[index];
    let fitting = |&(role, text, _): &Rule| -> Vec<&Site> {
        let fits =
            |site: &&Site| site.role == role && ["", &line[site.range.clone()]].contains(&text);
        all[index].iter().filter(fits).collect()
    };
    let rules: Vec<&Rule> = RULES.iter().filter(|rule| !fitting(rule).is_empty()).collect();
    let Some(rule) = rng.choice(rules) else { return index };
    let range = rng.choice(fitting(rule)).unwrap().range.clone();
    let mut filler = Filler { lines, sites: &all, it: &line[range.clone()], rng };
    let text = filler.choose(rule.2);
    // A qualifier must stay next to its dot.
    let space = if line[range.end..].starts_with('.') { "" } else { " " };
    lines[index].replace_range(range, &format!(" {text}{space}"));
    index
}

struct Filler<'a> {
    lines: &'a Lines,
    sites: &'a [Vec<Site>],
    it: &'a str,
    rng: &'a mut Rng,
}

impl Filler<'_> {
    fn choose(&mut self, choices: &str) -> String {
        let choice = self.rng.choice(choices.split(" ¦ ").collect::<Vec<_>>()).unwrap();
        let mut pieces = choice.split('$');
        let mut text = pieces.next().unwrap().to_owned();
        for piece in pieces {
            let (name, rest) =
                piece.split_at(piece.find(|c: char| !c.is_alphabetic()).unwrap_or(piece.len()));
            text += &(self.fill(name) + rest);
        }
        text
    }

    fn fill(&mut self, name: &str) -> String {
        match FILLERS.iter().find(|(own, _)| *own == name) {
            Some((_, choices)) => self.choose(choices),
            None if name == "it" => self.it.to_owned(),
            None if name == "format" => self.edited_format(),
            None => self.borrowed(name),
        }
    }

    /// The text of some site of the role with this name. If the program has none, a stand-in.
    fn borrowed(&mut self, role: &str) -> String {
        let mut texts = Vec::new();
        for (line, sites) in self.lines.iter().zip(self.sites) {
            let fitting = sites.iter().filter(|site| format!("{:?}", site.role) == role);
            texts.extend(fitting.map(|site| &line[site.range.clone()]));
        }
        if let Some(text) = self.rng.choice(texts) {
            return text.to_owned();
        }
        let stand_in = match role {
            "Type" | "Annotation" => "int",
            "TypeName" => "t",
            "Value" | "Pattern" | "Binder" => "()",
            "Constructor" => "None",
            "Module" => "Unit",
            "Signature" => "sig end",
            "Specification" | "Item" => "",
            _ => panic!("${role} is no filler, and no role with a stand-in"),
        };
        stand_in.to_owned()
    }

    /// The string with up to one character replaced, soon after a percent sign.
    fn edited_format(&mut self) -> String {
        let signs: Vec<usize> = self.it.match_indices('%').map(|(at, _)| at).collect();
        let last = self.it.len() - 1;
        let from = last.min(self.rng.choice(signs).unwrap() + self.rng.usize(..3));
        let to = last.min(from + self.rng.usize(..2));
        if self.it[from - 1..to].contains('\\') {
            return self.it.to_owned();
        }
        format!("{}{}{}", &self.it[..from], self.fill("conversion"), &self.it[to..])
    }
}
