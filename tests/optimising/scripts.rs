//! Scripts of several phrases, in which later ones use what earlier ones define.

use crate::generator::{Generator, Reach, Type, forms};

const DECLARATIONS: &str = r#"
type vector = { vx : float; mutable vy : float };;
type token = Red | Green | Blue | Num of float | Name of string | Two of token * token
  | Tagged of { tag : int; weight : float };;
exception Real of float;;
let float_text x = if x <> x then "nan" else Printf.sprintf "%h" x;;
let rec token_text = function
  | Red -> "R" | Green -> "G" | Blue -> "B" | Num x -> float_text x | Name s -> "'" ^ s
  | Two (a, b) -> "(" ^ token_text a ^ " " ^ token_text b ^ ")"
  | Tagged r -> string_of_int r.tag ^ "@" ^ float_text r.weight;;
let exn_text = function
  | Match_failure _ -> "no case" | Assert_failure _ -> "assertion" | Stop -> "stop"
  | Code n -> "code " ^ string_of_int n | Both (s, n) -> s ^ string_of_int n
  | Real x -> float_text x | e -> Printexc.to_string e;;
let flip f x y = f y x;;
let apply3 f x y z = f x y z;;
let rec under n f = if n = 0 then f () else let r = under (n - 1) f in incr total; r;;
module Iterate (S : sig type t val zero : t val step : t -> int -> t end) = struct
  let calls = say 0 (ref 0)
  let rec run n x = if n <= 0 then x else (incr calls; run (n - 1) (S.step x !calls))
  let once x = S.step x 1
  let from_zero n = run (n land 3) S.zero
end;;
"#;

/// Top-level definitions that raise nothing, each with the type that it gives to `$a`.
const DEFINITIONS: &[(&str, &str)] = &[
    ("T", "let $a = `safe T`"),
    ("cell D", "let $a = ref `safe D`"),
    ("T", "let ($a, _) = `safe pair T A`"),
    ("fun A T", "let $a $b = `T, b: A`"),
    ("fun A T", "let $a ($b : `type A`) : `type T` = `T, b: A`"),
    ("fun A fun B T", "let $a $b $c = `T, b: A, c: B`"),
    ("fun T fun T T", "let $a $b $c = `T, b: T, c: T`"),
    ("fun T fun A T", "let $a $b $c = $b"),
    ("fun A fun B T", "let $a $b = `unit, b: A`; fun $c -> `T, b: A, c: B`"),
    ("fun A fun B T", "let $a $b = let $c = `D, b: A` in `fun B T, b: A, c: D`"),
    ("fun option A fun B T", "let $a (Some $b) $c = `T, b: A, c: B`"),
    ("fun pair A B T", "let $a ($b, $c) = `T, b: A, c: B`"),
    ("fun D T", "let $a = function `cases D T`"),
    (
        "fun A T",
        "let $a = let own = ref `safe D` in fun $b -> let $c = own in `T, b: A, c: cell D`",
    ),
    ("fun B T", "let whole$m $b $c = `T, b: A, c: B` let $a = whole$m `safe A`"),
    (
        "fun T fun T T",
        "let rec loop$m n $b $c = if n = 0 then $b else loop$m (n - 1) $c `T, b: T, c: T` \
         let $a = loop$m 3",
    ),
    (
        "fun A T",
        "let rec ping$m n $b = if n = 0 then `T, b: A` else pong$m `B, b: A` (n - 1) $b \
         and pong$m $b n $c = let r = ping$m n `A, b: B, c: A` in `unit, b: B`; r \
         let $a $b = ping$m 2 $b",
    ),
    (
        "fun T T",
        "module M$m = Iterate (struct type t = `type T` let zero = `safe T` \
         let step $b $c = `T, b: T, c: int` end) let $a $b = M$m.run 2 (M$m.once $b)",
    ),
    (
        "fun A T",
        "module F$m (X : sig val it : `type B` end) = struct let unused = say $n 0 \
         let $b = X.it let get $c = `T, b: B, c: A` end \
         module M$m : sig val get : `type fun A T` end = F$m (struct let it = `safe B` end) \
         let $a = M$m.get",
    ),
];

/// What must have run before any [`script`].
pub fn declarations() -> String {
    [forms::DECLARATIONS, forms::MUTABLE_DECLARATIONS, DECLARATIONS].concat()
}

/// A script for the compiler alone, which raises nothing: groups of definitions, each followed by
/// a phrase that uses them and prints its value or its exception.
pub fn script(seed: u64) -> String {
    let mut generator = Generator::new(seed, Reach::Demanding);
    let mut script = format!("print_string \"\\nseed {seed}: \"; total := 0;;\n");
    for _ in 0..3 {
        // The compiler knows the values of earlier phrases, but not those of the same phrase.
        let group = [(); 2].map(|()| definition(&mut generator)).join("\n");
        script += &match generator.rng.usize(..4) {
            0 => format!("module G = struct {group} end open G;;\n"),
            1 => format!("module G () = struct {group} end include G ();;\n"),
            _ => format!("{group};;\n"),
        };
        let ty = generator.any_type(2, false);
        let (main, printer) = (generator.expression(&ty, 3), ty.printer());
        script += &match generator.rng.bool() {
            true => format!("print_string (try {printer} {main} with e -> exn_text e);;\n"),
            false => format!(
                "let main () = {main};;\n\
                 print_string (try {printer} (main ()) with e -> exn_text e);;\n"
            ),
        };
    }
    script
}

fn definition(generator: &mut Generator) -> String {
    let (defined, form) = *generator.rng.choice(DEFINITIONS).unwrap();
    let ty = generator.any_type(1, false);
    let (known, names, depth) =
        (generator.letters(&ty, &[]), generator.names(), generator.rng.usize(1..3));
    let text = generator.fill(form, &known, names, depth);
    generator.scope.push((names[0], Type::read(defined, &known)));
    text
}
