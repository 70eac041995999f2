//! The forms that programs are made of.
//!
//! A form is source text with holes between backquotes. `` `T, a: list A` `` asks for an expression of
//! type `T` that may use `$a` as a list of `A`. Types are written with their constructor first, so
//! `fun A pair int B` is `A -> int * B`. `T` is the form's own type, and `A` and `B` are drawn at random,
//! unless they are the parts of `T`. `$a` and `$b` are distinct names, and `$n` is a fresh number.
//!
//! Invariant: every program ends. Each loop and each recursion counts down, no hole can name a
//! recursive function, and the store holds only integers.

/// What every program starts with.
pub const DECLARATIONS: &str = "\
type shape = Dot | Line of int | Box of int * shape;;
type point = { px : int; py : string };;
exception Stop;;
exception Code of int;;
exception Both of string * int;;
let say n x = print_int n; print_char ' '; x;;
let twice f x = f (f x);;
let compose f g = fun x -> f (g x);;
let total = ref 0;;
let rec shape_text = function
  | Dot -> \".\" | Line n -> string_of_int n | Box (n, s) -> string_of_int n ^ \"#\" ^ shape_text s;;
";

pub const MUTABLE_DECLARATIONS: &str = "type counter = { step : int; mutable count : int };;\n";

/// Forms of any type.
pub const GENERAL: &[&str] = &[
    "print_string \"p$n \"; `T`",
    "`unit`; `T`",
    "if `bool` then `T` else `T`",
    "let $a = `A` in `T, a: A`",
    "let $a = `A` and $b = `B` in `T, a: A, b: B`",
    "let ($a, $b) = `pair A B` in `T, a: A, b: B`",
    "let $a $b = `B, b: A` in `T, a: fun A B`",
    "let $a = ref `int` in `T, a: ref`",
    "let { px = $a; py = $b } = `point` in `T, a: int, b: string`",
    "`fun A T` `A`",
    "`fun A fun B T` `A` `B`",
    "`A` |> `fun A T`",
    "(fun $a $b -> `T, a: A, b: B`) `A` `B`",
    "let part = (fun $a $b -> `T, a: A, b: B`) `A` in `unit`; part `B`",
    "let same y = y in if same `bool` then same `T` else `T`",
    "twice `fun T T` `T`",
    "compose `fun A T` `fun B A` `B`",
    "fst `pair T A`",
    "snd `pair A T`",
    "let rec go n $a = if n <= 0 then $a else go (n - 1) `T, a: T` in go 2 `T`",
    "let rec go $a = if $a = 0 then `T, a: int` else `fun T T, a: int` (go ($a - 1)) in go 2",
    "let rec even n = if n = 0 then `T` else odd (n - 1) \
     and odd n = if n = 0 then `T` else even (n - 1) in even (`int` land 3)",
    "match `list A` with [] -> `T` | $a :: $b -> `T, a: A, b: list A`",
    "match `list A` with [$a] | [_; $a] -> `T, a: A` | $b -> `T, b: list A`",
    "match `option A` with Some $a when `bool, a: A` -> `T, a: A` | _ -> `T`",
    "match `option A` with Some $a -> `T, a: A`",
    "match `shape` with Dot -> `T` | Line $a | Box ($a, _) -> `T, a: int`",
    "match `shape` with Box (_, (Line _ as $a)) -> `T, a: shape` | _ when `bool` -> `T` | Dot -> `T`",
    "match (`int`, `bool`) with (0, _) | (_, false) -> `T` | ($a, true) -> `T, a: int`",
    "match `string` with \"\" | \"a\" -> `T` | $a -> `T, a: string`",
    "match `A` with $a -> `T, a: A` | exception Code $b -> `T, b: int` | exception Stop -> `T`",
    "try `T` with Stop | Not_found -> `T` | Code $a when `bool, a: int` -> `T, a: int`",
    "try `T` with Both ($a, $b) -> `T, a: string, b: int` | Failure $a -> `T, a: string`",
    "try `T` with Division_by_zero -> `T` | Match_failure _ -> `T`",
    "try if `bool` then raise `exn` else `T` with $a -> `T, a: exn`",
    "if `bool` then raise `exn` else `T`",
    "List.hd `list T`",
    "List.fold_left `fun T fun A T` `T` `list A`",
    "List.fold_right `fun A fun T T` `list A` `T`",
];

/// More of them, with mutable fields, arrays and suspensions.
pub const MUTABLE: &[&str] = &[
    "let cell = { step = `int`; count = `int` } in \
     (say $n cell).count <- `int` + cell.step; let $a = cell.count in `T, a: int`",
    "let row = [| `int`; `int` |] in \
     (say $n row).(`int` land 1) <- `int`; let $a = row.(`int` land 2) in `T, a: int`",
    "let $a = Array.fold_left ( + ) 0 (Array.init 2 `fun int int`) in `T, a: int`",
    "let later = lazy `T` in `unit`; ignore (Lazy.force later); Lazy.force later",
    "match lazy `A` with lazy $a -> `T, a: A`",
];

/// For a type's constructor: the forms that end the recursion, and the others.
pub fn particular(constructor: &str) -> (&'static [&'static str], &'static [&'static str]) {
    match constructor {
        "int" => (
            &["0", "1", "2", "7", "-3", "!total", "say $n 5"],
            &[
                "`int` + `int`",
                "`int` - `int`",
                "`int` * `int`",
                "`int` / `int`",
                "`int` mod `int`",
                "- `int`",
                "! `ref`",
                "`point`.px",
                "List.length `list A`",
                "String.length `string`",
                "max `int` `int`",
            ],
        ),
        "bool" => (
            &["true", "false", "say $n true"],
            &[
                "`bool` && `bool`",
                "`bool` || `bool`",
                "not `bool`",
                "`int` < `int`",
                "`shape` = `shape`",
                "`list int` <> `list int`",
                "`string` >= `string`",
                "List.exists `fun A bool` `list A`",
            ],
        ),
        "string" => (
            &["\"\"", "\"a\"", "\"b\\n\""],
            &["`string` ^ `string`", "string_of_int `int`", "`point`.py", "shape_text `shape`"],
        ),
        "unit" => (
            &["()", "incr total", "print_string \"u$n \""],
            &[
                "`ref` := `int`",
                "decr `ref`",
                "print_int `int`",
                "print_endline `string`",
                "if `bool` then `unit`",
                "ignore `A`",
                "assert (`bool` || `bool`)",
                "for $a = `int` land 1 to `int` land 3 do `unit, a: int` done",
                "for $a = 2 downto `int` land 3 do `unit, a: int` done",
                "let left = ref 2 in while !left > 0 && `bool` do decr left; `unit` done",
                "List.iter `fun A unit` `list A`",
            ],
        ),
        "exn" => (
            &["Stop", "Not_found", "Code $n"],
            &["Code `int`", "Both (`string`, `int`)", "Failure `string`"],
        ),
        "ref" => (&["total", "ref $n"], &["ref `int`"]),
        "shape" => (&["Dot", "Line 1"], &["Line `int`", "Box (`int`, `shape`)"]),
        "point" => (
            &["{ px = $n; py = \"p\" }"],
            &[
                "{ px = `int`; py = `string` }",
                "{ py = `string`; px = `int` }",
                "{ `point` with px = `int` }",
            ],
        ),
        "option" => {
            (&["None", "Some `A`", "Some `A`"], &["Some `A`", "Option.map `fun B A` `option B`"])
        }
        "list" => (
            &["[]", "[`A`]", "[`A`; `A`]"],
            &[
                "`A` :: `T`",
                "[`A`; `A`; `A`]",
                "`T` @ `T`",
                "List.rev `T`",
                "List.map `fun B A` `list B`",
                "List.filter `fun A bool` `T`",
            ],
        ),
        "pair" => (&["`A`, `B`"], &["`A`, `B`"]),
        "fun" => (
            &["fun $a -> `B, a: A`"],
            &[
                "fun $a -> `B, a: A`",
                "function $a when `bool, a: A` -> `B, a: A` | _ -> `B`",
                "`fun int T` `int`",
            ],
        ),
        _ => (&[], &[]),
    }
}
