(* JSON, read with parser combinators and printed with Format at several widths. *)

type json =
  | Null
  | Bool of bool
  | Number of float
  | Text of string
  | List of json list
  | Object of (string * json) list

module Parser : sig
  type 'a t
  val return : 'a -> 'a t
  val ( let* ) : 'a t -> ('a -> 'b t) -> 'b t
  val ( <|> ) : 'a t -> 'a t -> 'a t
  val span : (char -> bool) -> string t
  val word : string -> unit t
  val fail : 'a t
  val separated : unit t -> 'a t -> 'a list t
  val run : 'a t -> string -> ('a, int) result
end = struct
  type 'a t = string -> int -> ('a * int, int) result

  let return x _ i = Ok (x, i)
  let fail _ i = Error i
  let ( let* ) p f text i = Result.bind (p text i) (fun (x, j) -> f x text j)

  let ( <|> ) p q text i =
    match p text i with
    | Error far -> Result.map_error (max far) (q text i)
    | success -> success

  let span test text i =
    let rec stop j = if j < String.length text && test text.[j] then stop (j + 1) else j in
    let j = stop i in
    Ok (String.sub text i (j - i), j)

  let word w =
    let* _ = span (( = ) ' ') in
    fun text i ->
      let n = String.length w in
      if i + n <= String.length text && String.sub text i n = w then Ok ((), i + n) else Error i

  let separated comma p =
    let rec some () =
      let* x = p in
      let* rest = (let* () = comma in some ()) <|> return [] in
      return (x :: rest)
    in
    some () <|> return []

  let run p text =
    match p text 0 with
    | Ok (x, i) when i = String.length text -> Ok x
    | Ok (_, i) | Error i -> Error i
end

open Parser

let between opener closer p =
  let* () = word opener in
  let* x = p in
  let* () = word closer in
  return x

let map f p = let* x = p in return (f x)
let text = between "\"" "\"" (span (( <> ) '"'))
let constant name value = map (fun () -> value) (word name)

let number =
  let* () = word "" in
  let* digits = span (String.contains "-.0123456789e") in
  try Scanf.sscanf digits "%f%!" (fun x -> return (Number x)) with Scanf.Scan_failure _ | End_of_file -> fail

let rec json () =
  let* () = return () in
  let member = let* name = text in let* () = word ":" in map (fun v -> name, v) (json ()) in
  constant "null" Null <|> constant "true" (Bool true) <|> constant "false" (Bool false)
  <|> number <|> map (fun s -> Text s) text
  <|> map (fun l -> List l) (between "[" "]" (separated (word ",") (json ())))
  <|> map (fun l -> Object l) (between "{" "}" (separated (word ",") member))

open Format

let commas print = pp_print_list ~pp_sep:(fun ppf () -> fprintf ppf ",@ ") print

let rec pp ppf = function
  | Null -> fprintf ppf "null"
  | Bool b -> pp_print_bool ppf b
  | Number x -> fprintf ppf "%g" x
  | Text s -> fprintf ppf "%S" s
  | List items -> fprintf ppf "@[<hov 1>[%a]@]" (commas pp) items
  | Object members -> fprintf ppf "@[<hv 2>{@,%a@;<0 -2>}@]" (commas pp_member) members

and pp_member ppf (name, value) = fprintf ppf "@[<2>%S:@ %a@]" name pp value

let show source =
  match run (json ()) source with
  | Error i -> printf "%s: no parse at %d@." source i
  | Ok value ->
    List.iter (fun margin -> set_margin margin; printf "%a@." pp value) [24; 50; 78];
    let flat = String.map (function '\n' -> ' ' | c -> c) (asprintf "%a" pp value) in
    printf "round trip: %B@." (run (json ()) flat = Ok value)

let () =
  List.iter show
    [ {|{"name": "primes", "items": [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31], "more": {"sorted": true, "gap": -1.5e2}}|};
      {|[[], {}, [null, [false, ["deep", ["deeper", ["deepest"]]]]]]|}; "[1, 2"; "{1}" ]
