(* A pretty-printer for a small imperative language, with the fewest parentheses and tagged keywords. *)

open Format

type operator = Or | Less | Equal | Plus | Minus | Times | Modulo

type expr =
  | Int of int
  | Var of string
  | Binary of operator * expr * expr
  | Call of string * expr list

type statement =
  | Assign of string * expr
  | If of expr * statement list * statement list
  | While of expr * statement list
  | Return of expr
  | Comment of string

type procedure = { name : string; parameters : string list; body : statement list }

let describe = function
  | Or -> "||", 1
  | Less -> "<", 2
  | Equal -> "==", 2
  | Plus -> "+", 3
  | Minus -> "-", 3
  | Times -> "*", 4
  | Modulo -> "%", 4

let keyword ppf word = fprintf ppf "@{<keyword>%s@}" word
let commas print = pp_print_list ~pp_sep:(fun ppf () -> fprintf ppf ",@ ") print

let rec expr level ppf = function
  | Int n -> pp_print_int ppf n
  | Var x -> pp_print_string ppf x
  | Call (f, arguments) -> fprintf ppf "%s(@[<hv>%a@])" f (commas (expr 0)) arguments
  | Binary (operator, left, right) ->
    let symbol, own = describe operator in
    let inside = dprintf "%a@ %s %a" (expr own) left symbol (expr (own + 1)) right in
    fprintf ppf (if own < level then "@[<1>(%t)@]" else "@[%t@]") inside

let rec statement ppf = function
  | Assign (x, e) -> fprintf ppf "@[<2>%s =@ %a;@]" x (expr 0) e
  | Return e -> fprintf ppf "@[<2>%a@ %a;@]" keyword "return" (expr 0) e
  | Comment text -> fprintf ppf "@[<hov 3>/* %a */@]" pp_print_text text
  | While (test, body) -> fprintf ppf "@[<hv>%a (%a) %a@]" keyword "while" (expr 0) test block body
  | If (test, yes, no) ->
    fprintf ppf "@[<hv>%a (%a) %a" keyword "if" (expr 0) test block yes;
    if no <> [] then fprintf ppf " %a %a" keyword "else" block no;
    pp_close_box ppf ()

and block ppf body = fprintf ppf "{@;<1 2>@[<v>%a@]@ }" (pp_print_list statement) body

let procedure ppf { name; parameters; body } =
  fprintf ppf "@[<v>%a %s(@[%a@]) %a@]" keyword "proc" name (commas pp_print_string) parameters block body

let render ?(marked = false) ~margin p =
  let buffer = Buffer.create 256 in
  let ppf = formatter_of_buffer buffer in
  pp_set_geometry ppf ~max_indent:(margin - 4) ~margin;
  pp_set_mark_tags ppf marked;
  pp_set_formatter_stag_functions ppf
    { (pp_get_formatter_stag_functions ppf ()) with
      mark_open_stag = (function String_tag "keyword" -> "*" | _ -> "");
      mark_close_stag = (fun _ -> "*") };
  fprintf ppf "%a@?" procedure p;
  Buffer.contents buffer

let numbered p =
  let ppf = formatter_of_out_channel stdout and line = ref 1 in
  let out = pp_get_formatter_out_functions ppf () in
  let out_newline () = incr line; Printf.printf "\n%2d|" !line in
  pp_set_formatter_out_functions ppf { out with out_newline };
  Stdlib.print_string " 1|";
  fprintf ppf "%a@?" procedure p;
  Stdlib.print_newline ()

let collatz =
  let n = Var "number" and steps = Var "steps" in
  let plus a b = Binary (Plus, a, b) in
  { name = "collatz";
    parameters = ["number"; "steps"; "greatest_so_far"];
    body =
      [ Comment "Counts the steps that take a number down to one, if they ever do.";
        While
          ( Binary (Or, Binary (Less, Int 1, n), Binary (Less, n, Int 0)),
            [ If
                ( Binary (Equal, Binary (Modulo, n, Int 2), Int 0),
                  [Assign ("number", Call ("divide", [n; Int 2]))],
                  [Assign ("number", plus (Binary (Times, Int 3, n)) (Int 1))] );
              Assign ("steps", plus steps (Int 1)) ] );
        Return (Binary (Times, plus steps n, Binary (Minus, Var "greatest_so_far", Binary (Minus, n, steps)))) ] }

let () =
  [28; 45; 100] |> List.iter (fun margin ->
    print_endline (String.make margin '-');
    print_endline (render ~margin collatz));
  print_endline (render ~marked:true ~margin:45 collatz);
  numbered collatz
