//! Forms aimed at what an optimising compiler can get wrong, written as in [`super::forms`].
//!
//! They add a third name `$c`, a number `$m` that is the same throughout a form, and a random type
//! `D` that holds no function. Four more holes ask for something else than an expression:
//!
//! | Hole | Gives |
//! |---|---|
//! | `` `safe T` `` | an expression that raises nothing |
//! | `` `show D` `` | a function that prints a `D` |
//! | `` `type T` `` | the type in OCaml's syntax |
//! | `` `cases D T` `` | the cases of a match from `D` to `T` |
//!
//! Invariant: the store holds no function, so every program still ends. And nothing shows what OCaml
//! leaves open, such as the sign of a NaN or whether two constants are shared.

/// Forms of any type.
pub const GENERAL: &[&str] = &[
    // Known functions, given too few arguments, too many, or just enough.
    "let known $a $b $c = `T, a: A, b: B, c: D` in known `A` `B` `D`",
    "let known $a $b = `T, a: A, b: B` in let $c = known `A` `B` in `unit`; known `A, c: T` `B, c: T`",
    "let known $a $b $c = `T, a: A, b: B, c: D` in \
     let one = known `A` in let two = one `B` in ignore (one `B` `D`); two `D`",
    "let known $a = `unit, a: A`; fun $b $c -> `T, a: A, b: B, c: D` in known `A` `B` `D`",
    "let known $a $b = `fun D T, a: A, b: B` in apply3 known `A` `B` `D`",
    "let known $a = `fun B fun D T, a: A` in (known `A` `B`) `D`",
    "let known (Some $a) $b = `T, a: A, b: B` in let part = known `option A` in `unit`; part `B`",
    "let known $a $b = `unit`; $b in known `A` `T`",
    "let known $a $b = $a in known `fun A T` `B` `A`",
    "let known ($a, $b) $c = `T, a: A, b: B, c: D` in known (`A`, `B`) `D`",
    "let known ($a, $b) = `T, a: A, b: B` in ignore (known (`A`, `B`)); known `pair A B`",
    "let known ?(first = `A`) ~second () = let $a = first and $b = second in `T, a: A, b: B` in \
     ignore (known ~second:`B` ()); known ~second:`B` ~first:`A` ()",
    "flip `fun A fun B T` `B` `A`",
    "`fun A T` @@ `A`",
    "let ($a, $b) = (`A`, `B`) in `T, a: A, b: B`",
    "let ($a, $b) = if `bool` then (`A`, `B`) else `pair A B` in `T, a: A, b: B`",
    // Tail calls that permute their arguments.
    "let rec go n $a $b $c = if n = 0 then `T, a: D, b: D, c: D` \
     else go (n - 1) $c $a `D, a: D, b: D` in go 3 `D` `D` `D`",
    "let rec go (n, $a, $b) = if n = 0 then $a else go (n - 1, $b, `T, a: T`) in go (3, `T`, `T`)",
    "let rec left n $a = if n = 0 then `T, a: A` else right `B, a: A` (n - 1) \
     and right $b n = try left n `A, b: B` with Stop -> `T, b: B` in left 2 `A`",
    "let rec go n $a later = if n = 0 then later () \
     else go (n - 1) `D, a: D` (fun () -> `show D` $a; later ()) in go 2 `D` (fun () -> `T`)",
    // Local references, which may live in registers.
    "let $a = ref `D` in $a := `D, a: cell D`; `show D` !$a; `T, a: cell D`",
    "let $a = ref `D` in for $b = 0 to 2 do $a := `D, a: cell D, b: int` done; \
     `show D` !$a; `T, a: cell D`",
    "let $a = ref `D` in let $b = !$a in $a := `D, b: D`; `show pair D D` ($b, !$a); `T, b: D`",
    "let $a = ref `D` in `show pair D pair D D` (!$a, (($a := `D`; `D, a: cell D`), !$a)); `T`",
    "let $a = ref `D` in let known $b $c = $a := `D, b: D, c: D`; `show pair D D` ($b, $c) in \
     known !$a `D, a: cell D`; `T, a: cell D`",
    "let $a = ref `D` in (try $a := `D`; `unit, a: cell D`; under 2 (fun () -> raise `exn`) \
     with _ -> `show D` !$a); `T, a: cell D`",
    "let $a = ref `D` and turns = ref 0 in \
     while incr turns; !turns < 3 do try $a := `D, a: cell D` with Stop | Code _ -> () done; \
     `show D` !$a; `T`",
    "let saved = ref [] in for $a = 1 to 2 do let $b = ref `D, a: int` in \
     saved := (fun () -> `unit, a: int, b: cell D`; `show D` !$b) :: !saved done; \
     List.iter (fun run -> run (); run ()) !saved; `T`",
    "let $a = ref `float` in for $b = 1 to 3 do $a := !$a *. `float, a: cell float` +. float $b done; \
     `show float` !$a; `T, a: cell float`",
    "let $a = `array D` in for $b = 0 to Array.length $a - 1 do \
     $a.($b) <- `D, a: array D, b: int` done; `show array D` $a; `T, a: array D`",
    "let $a = `float` in let $b = `float, a: float` in `T, a: float, b: float`",
    "let $a = `vector` in let $b = $a.vy in $a.vy <- `float, b: float`; `T, a: vector, b: float`",
    // Exceptions across frames.
    "let $a = `A` in try under 3 (fun () -> `T, a: A`) with Real $b -> `T, a: A, b: float`",
    "try if `bool` then raise_notrace (Real `float`) else `T` with Real $a -> `T, a: float`",
    "let exception Leave of `type T` in \
     try List.iter (fun $a -> if `bool, a: A` then raise (Leave `T, a: A`)) `list A`; `T` \
     with Leave r -> r",
    "Fun.protect ~finally:(fun () -> `safe unit`) (fun () -> `T`)",
    "`safe T`",
    // Matches.
    "match `D` with `cases D T`",
    "match `D`, `token` with `cases pair D token T`",
    "match `D` with exception (Stop | Code _) -> `T` | `cases D T`",
    "let test = function `cases D T` in \
     List.iter (fun x -> try ignore (test x) with _ -> ()) [`D`; `D`; `D`; `D`]; test `D`",
    "let test = function `cases pair D list int T` in \
     List.iter (fun x -> List.iter (fun y -> try ignore (test (x, y)) with _ -> ()) \
     [[]; [0]; [1; 2]; [7; 0; 1]]) [`D`; `D`]; `T`",
    "match `array D` with [| $a |] | [| _; _; $a |] -> `T, a: D` | [| $a; $b |] -> `T, a: D, b: D` \
     | _ -> `T`",
    // Modules.
    "let module M = Iterate (struct type t = `type T` let zero = `T` \
     let step $a $b = `T, a: T, b: int` end) in M.once (M.from_zero `int`)",
    "let module M = struct let $a = `A` let get $b = `T, a: A, b: B` end in M.get `B`",
    "`show D` `D`; `T`",
];

/// For a type's constructor: more forms that end the recursion, and more of the others.
pub fn particular(constructor: &str) -> (&'static [&'static str], &'static [&'static str]) {
    match constructor {
        "int" => (
            &["-1", "3", "256", "32768", "-2147483649", "max_int", "min_int"],
            &[
                "`int` + 1",
                "1 - `int`",
                "`int` * 4",
                "`int` / 2",
                "`int` / (-1)",
                "`int` mod 8",
                "`int` - 2147483648",
                "`int` land `int`",
                "`int` lor `int`",
                "`int` lxor `int`",
                "`int` lsl (`int` land 31)",
                "`int` lsr 1",
                "`int` asr (`int` land 31)",
                "abs `int`",
                "pred `int`",
                "min `int` `int`",
                "compare `D` `D`",
                "let $a = `D` in compare [$a; `D, a: D`] [$a; `D, a: D`]",
                "Hashtbl.hash `D`",
                "Char.code `char`",
                "Array.length `array D`",
                "let x = `float` in if abs_float x < 1e9 then truncate x else 0",
                "let module S = Set.Make (struct type t = `type D` let compare = compare end) in \
                 S.cardinal (List.fold_right S.add `list D` S.empty)",
            ],
        ),
        "bool" => (
            &[],
            &[
                "`D` = `D`",
                "`D` <> `D`",
                "`D` < `D`",
                "`D` <= `D`",
                "`D` > `D`",
                "not (`D` >= `D`)",
                "let $a = `D` in $a = `D, a: D`",
                "compare `D` `D` <= 0",
                "let less x y = x < y in less `D` `D`",
                "`float` < `float`",
                "not (`float` <= `float`)",
                "`float` <> `float`",
                "`float` >= 0.",
                "`int` = 0",
                "1 >= `int`",
                "`string` = \"a\"",
                "`list A` = []",
                "`option A` <> None",
                "`token` = Green",
                "`cell D` == `cell D`",
                "List.mem `D` `list D`",
            ],
        ),
        "float" => (
            &["0.", "-0.", "1.", "1.5", "-2.25", "0.1", "1e308", "5e-324", "nan", "infinity"],
            &[
                "`float` +. `float`",
                "`float` -. `float`",
                "`float` *. `float`",
                "`float` /. `float`",
                "`float` *. `float` +. `float`",
                "`float` -. `float` *. `float`",
                "2. -. `float`",
                "`float` /. 3.",
                "-. `float`",
                "`float` ** 2.",
                "float `int`",
                "sqrt `float`",
                "abs_float `float`",
                "floor `float`",
                "sin `float`",
                "cos `float`",
                "exp `float`",
                "log `float`",
                "atan2 `float` `float`",
                "mod_float `float` `float`",
                "min `float` `float`",
                "max `float` `float`",
                "`vector`.vx",
                "`vector`.vy",
                "`array float`.(0)",
                "! `cell float`",
                "Array.fold_left ( +. ) 0. `array float`",
            ],
        ),
        "char" => (
            &["'a'", "'b'", "'z'", "'\\000'", "'\\255'"],
            &["`string`.[`int` land 1]", "Char.chr (`int` land 255)", "max `char` `char`"],
        ),
        "string" => (
            &["\"ab\"", "\"a\\000\"", "\"abcdefgh\"", "\"abcdefghi\"", "\"\\255\""],
            &["String.make 1 `char`", "min `string` `string`", "String.sub `string` 0 1"],
        ),
        "unit" => (
            &[],
            &[
                "`show D` `D`",
                "`cell D` := `D`",
                "`array D`.(`int` land 1) <- `D`",
                "`vector`.vy <- `float`",
                "for $a = max_int - 1 to max_int do `unit, a: int` done",
                "for $a = min_int + 1 downto min_int do `unit, a: int` done",
            ],
        ),
        "exn" => (&["Real 0.5"], &["Real `float`"]),
        "vector" => (
            &["{ vx = `float`; vy = `float` }"],
            &["{ vy = `float`; vx = `float` }", "{ `vector` with vx = `float` }"],
        ),
        "token" => (
            &["Red", "Green", "Blue", "Num `float`", "Name `string`", "Two (Red, Num 1.)"],
            &["Two (`token`, `token`)", "Tagged { tag = `int`; weight = `float` }", "Num `float`"],
        ),
        "cell" => (&["ref `A`"], &["ref `A`", "{ contents = `A` }"]),
        "array" => (
            &["[| `A` |]", "[| `A`; `A` |]"],
            &[
                "[||]",
                "[| `A`; `A`; `A` |]",
                "Array.make 2 `A`",
                "Array.init 3 `fun int A`",
                "Array.map `fun D A` `array D`",
                "Array.of_list `list A`",
                "Array.append `T` `T`",
                "let both x y = [| x; y |] in both `A` `A`",
            ],
        ),
        _ => (&[], &[]),
    }
}
