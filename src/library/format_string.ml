(* A format is its text, read anew at each use. Its type, which the checker took from the same text,
   says which arguments follow; the casts here are safe because both read the text alike. *)

type ('b, 'c) piece = Literal of string | Data of string | Custom of ('b -> 'c) | Flush

external cast : 'a -> 'b = "%identity"
external format_int : char -> int -> string = "miniml_format_int"
external format_int32 : char -> int32 -> string = "miniml_format_int32"
external format_int64 : char -> int64 -> string = "miniml_format_int64"
external format_nativeint : char -> nativeint -> string = "miniml_format_nativeint"
external format_float : char -> int -> float -> string = "miniml_format_float"

(* Reading a conversion: % flags width . precision size letter *)

type amount = Absent | Given of int | From_argument

type conversion = {
  flags : string;
  width : amount;
  precision : amount;
  size : char;  (* 'l', 'L' or 'n' before the letter of an integer, and otherwise a space *)
  letter : char;
  next : int;  (* where the format goes on *)
}

let has flag conversion = conversion.flags <> "" && String.contains conversion.flags flag
let is_integer_letter = function 'd' | 'i' | 'u' | 'x' | 'X' | 'o' -> true | _ -> false
let rec skip_flags text i = match text.[i] with '-' | '0' | '+' | ' ' | '#' | '_' -> skip_flags text (i + 1) | _ -> i

let rec read_number text i n =
  match text.[i] with
  | '0' .. '9' as digit -> read_number text (i + 1) (10 * n + Char.code digit - Char.code '0')
  | _ -> Given n, i

let read_amount default text i =
  match text.[i] with '*' -> From_argument, i + 1 | '0' .. '9' -> read_number text i 0 | _ -> default, i

let read_precision text i =
  if text.[i] <> '.' then Absent, i
  else read_amount (Given 0) text (if text.[i + 1] = '+' || text.[i + 1] = '-' then i + 2 else i + 1)

(* The first member of a set of characters may be a bracket. *)
let skip_set text i = String.index_from text (if text.[i] = '^' then i + 2 else i + 1) ']' + 1

let read_conversion text start =
  let i = skip_flags text start in
  let flags = if i = start then "" else String.sub text start (i - start) in
  let width, i = read_amount Absent text i in
  let precision, i = read_precision text i in
  let plain = { flags; width; precision; size = ' '; letter = text.[i]; next = i + 1 } in
  match plain.letter with
  | 'l' | 'L' | 'n' as size when i + 1 < String.length text && is_integer_letter text.[i + 1] ->
    { plain with size; letter = text.[i + 1]; next = i + 2 }
  | 'l' | 'L' | 'n' | 'N' -> { plain with width = Absent; precision = Absent; letter = 'u' }
  | 's' | 'S' | 'b' | 'B' when width == Absent -> { plain with width = precision; precision = Absent }
  | '[' -> { plain with next = skip_set text (i + 1) }
  | _ -> plain

let rec next_percent text i = if i = String.length text || text.[i] = '%' then i else next_percent text (i + 1)

(* The arguments that a nested format takes, as [%{] prints them, and where the outer format goes on.
   Formats with the same description have the same type, so this refuses, with [Invalid_argument],
   whatever the interpreters would not read as it is described. *)
let rec describe closer text i =
  let refuse () = invalid_arg "ill-formed format" in
  let conversion = read_conversion text (next_percent text i + 1) in
  let kept = not (has '_' conversion) in
  let star = function From_argument -> "%i" | Absent | Given _ -> "" in
  let stars = star conversion.width ^ star conversion.precision in
  let continue written next = let rest, stop = describe closer text next in written ^ rest, stop in
  let value written = continue (if kept then stars ^ written else "") conversion.next in
  match conversion.letter with
  | _ when stars <> "" && not kept -> refuse ()
  | 's' | 'S' -> value "%s"
  | 'b' | 'B' -> value "%B"
  | 'f' | 'F' | 'e' | 'E' | 'g' | 'G' | 'h' | 'H' -> value "%f"
  | letter when is_integer_letter letter -> value ("%" ^ String.trim (String.make 1 conversion.size) ^ "i")
  | _ when stars <> "" -> refuse ()
  | '[' -> value "%s"
  | 'c' | 'C' -> value "%c"
  | 'r' -> continue (if kept then "%r" else "%_r") conversion.next
  | '(' ->
    let inner, next = describe ')' text conversion.next in
    continue (if kept then "%(" ^ inner ^ "%)" else inner) next
  | '{' ->
    let inner, next = describe '}' text conversion.next in
    continue (if kept then "%{" ^ inner ^ "%}" else "") next
  | _ when not kept -> refuse ()
  | '!' | '%' | '@' | ',' -> value ""
  | 'a' -> value "%a"
  | 't' -> value "%t"
  | letter -> if letter = closer then "", conversion.next else refuse ()

let nested_type text conversion = describe (if conversion.letter = '(' then ')' else '}') text conversion.next

let rec ends_in_conversion text i =
  let i = next_percent text i in
  i < String.length text
  && match read_conversion text (i + 1) with
     | conversion -> ends_in_conversion text conversion.next
     | exception (Invalid_argument _ | Not_found) -> true

let type_of text =
  match describe ')' (text ^ "%,%)") 0 with
  | written, stop when stop = String.length text + 4 && not (ends_in_conversion text 0) -> Some written
  | _ | exception (Invalid_argument _ | Not_found) -> None

(* Writing one argument. A negative precision is an absent one. *)

let drop n s = String.sub s n (String.length s - n)

(* Zeros go after a sign, or after the mark of hexadecimal. *)
let pad_with_zeros width s =
  let n = String.length s in
  let kept = if String.contains "+- " s.[0] then 1 else if n > 1 && (s.[1] = 'x' || s.[1] = 'X') then 2 else 0 in
  if n >= width then s else String.sub s 0 kept ^ String.make (width - n) '0' ^ drop kept s

let pad conversion zeros_allowed width s =
  let missing = abs width - String.length s in
  if missing <= 0 then s
  else if width < 0 || has '-' conversion then s ^ String.make missing ' '
  else if zeros_allowed && has '0' conversion then pad_with_zeros width s
  else String.make missing ' ' ^ s

let with_sign conversion s =
  if s.[0] = '-' then s else if has '+' conversion then "+" ^ s else if has ' ' conversion then " " ^ s else s

let rec group_thousands s =
  let cut = String.length s - 3 in
  if cut <= 0 || s.[cut - 1] = '-' then s else group_thousands (String.sub s 0 cut) ^ "_" ^ drop cut s

let write_integer conversion precision argument =
  let letter = conversion.letter in
  let digits =
    match conversion.size with
    | 'l' -> format_int32 letter (cast argument)
    | 'L' -> format_int64 letter (cast argument)
    | 'n' -> format_nativeint letter (cast argument)
    | _ -> format_int letter (cast argument)
  in
  let at_least mark s = if precision <= 0 then s else pad_with_zeros (precision + mark) s in
  let alternate = has '#' conversion && digits <> "0" in
  match letter with
  | 'x' | 'X' when alternate -> at_least 2 ("0" ^ String.make 1 letter ^ digits)
  | 'o' when alternate -> at_least 0 ("0" ^ digits)
  | 'x' | 'X' | 'o' -> at_least 0 digits
  | _ ->
    let digits = at_least (if digits.[0] = '-' then 1 else 0) (if alternate then group_thousands digits else digits) in
    if letter = 'u' then digits else with_sign conversion digits

let write_float conversion precision x =
  let format letter default = with_sign conversion (format_float letter (if precision < 0 then default else precision) x) in
  match conversion.letter with
  | 'F' when x <> x -> "nan"
  | 'F' when abs_float x = infinity -> if x > 0. then "infinity" else "neg_infinity"
  | 'F' when has '#' conversion -> format 'h' (-1)
  | 'F' -> let s = format 'g' 12 in if String.contains s '.' || String.contains s 'e' then s else s ^ "."
  | 'h' | 'H' as letter -> format letter (-1)
  | letter -> format letter 6

let write conversion width precision argument =
  match conversion.letter with
  | 's' -> pad conversion false width (cast argument)
  | 'S' -> pad conversion false width ("\"" ^ String.escaped (cast argument) ^ "\"")
  | 'c' -> String.make 1 (cast argument)
  | 'C' -> "'" ^ Char.escaped (cast argument) ^ "'"
  | 'b' | 'B' -> pad conversion false width (string_of_bool (cast argument))
  | letter when is_integer_letter letter ->
    pad conversion (precision < 0) width (write_integer conversion precision argument)
  | _ -> pad conversion true width (write_float conversion precision (cast argument))

(* Taking the arguments. What is left of a format is a function of them all, of type [remainder]. *)

type remainder
type argument

let take (continue : 'a -> remainder) : remainder = cast continue

let rec run finish text i pieces : remainder =
  let stop = next_percent text i in
  let pieces = if stop = i then pieces else Literal (String.sub text i (stop - i)) :: pieces in
  if stop = String.length text then finish pieces
  else
    (* The two commonest conversions need no reading. *)
    match text.[stop + 1] with
    | 'd' -> take (fun n -> run finish text (stop + 2) (Data (format_int 'd' n) :: pieces))
    | 's' -> take (fun s -> run finish text (stop + 2) (Data s :: pieces))
    | _ -> convert finish text (read_conversion text (stop + 1)) pieces

and convert finish text conversion pieces =
  let continue piece = run finish text conversion.next (piece :: pieces) in
  let with_precision width precision = take (fun (x : argument) -> continue (Data (write conversion width precision x))) in
  let with_width width =
    match conversion.precision with
    | Absent -> with_precision width (-1)
    | Given precision -> with_precision width precision
    | From_argument -> take (fun precision -> with_precision width (abs precision))
  in
  match conversion.letter with
  | letter when has '_' conversion || letter = '[' || letter = 'r' ->
    invalid_arg ("Printf: bad conversion %" ^ String.make 1 (if has '_' conversion then '_' else letter))
  | '%' -> continue (Data "%")
  | '@' -> continue (Data "@")
  | '!' -> continue Flush
  | ',' -> run finish text conversion.next pieces
  | 't' -> take (fun print -> continue (Custom print))
  | 'a' -> take (fun print -> take (fun (x : argument) -> continue (Custom (fun target -> print target x))))
  | '{' ->
    let written, next = nested_type text conversion in
    take (fun (_ : argument) -> run finish text next (Data written :: pieces))
  | '(' ->
    let _, next = nested_type text conversion in
    take (fun inner -> run (run finish text next) inner 0 pieces)
  | _ -> (match conversion.width with Absent -> with_width 0 | Given n -> with_width n | From_argument -> take with_width)

let collect finish format = cast (run (cast finish) (cast format) 0 [])
