(* Formatted input. The format is read with [Format_string]'s functions, so the values that it gives are
   those that its type promises, which makes the casts safe. *)

open Format_string
module Scanning = Scanning_buffer
open Scanning_buffer

type ('a, 'b, 'c, 'd) scanner = ('a, Scanning.in_channel, 'b, 'c, 'a -> 'd, 'd) format6 -> 'c
type ('a, 'b, 'c, 'd) scanner_opt = ('a, Scanning.in_channel, 'b, 'c, 'a -> 'd option, 'd) format6 -> 'c

exception Scan_failure of string

type value
external cast : 'a -> 'b = "%identity"
external int32_of_string : string -> int32 = "caml_int32_of_string"
external int64_of_string : string -> int64 = "caml_int64_of_string"
external nativeint_of_string : string -> nativeint = "caml_nativeint_of_string"

let fail format = Printf.ksprintf (fun why -> raise (Scan_failure why)) format

(* Characters *)

let current source = if peek source = ended then raise End_of_file else Char.chr source.ahead
let looking_at source test = peek source <> ended && test (Char.chr source.ahead)
let is_blank = function ' ' | '\t' | '\n' | '\r' -> true | _ -> false
let among letters c = String.contains letters c
let is_decimal c = '0' <= c && c <= '9'
let is_hexadecimal = among "0123456789abcdefABCDEF"
let mismatch wanted found = fail "looking for %C, found %C" wanted found
let exactly source wanted = let c = current source in if c = wanted then advance source else mismatch wanted c

let expect source = function
  | ' ' -> while looking_at source is_blank do advance source done
  | '\n' when current source = '\r' -> advance source; exactly source '\n'
  | c -> exactly source c

(* Tokens. [room] is how many more characters the conversion's width allows. *)

type token = { source : in_channel; text : Buffer.t; mutable room : int }

let sees token test = token.room > 0 && looking_at token.source test
let skip token = advance token.source; token.room <- token.room - 1
let keep token = Buffer.add_char token.text (current token.source); skip token
let accept token test = sees token test && (keep token; true)
let keep_while token test = while accept token test do () done
let sign token = ignore (current token.source); ignore (accept token (among "+-"))

let rec more_digits token test =
  if accept token test then more_digits token test
  else if sees token (( = ) '_') then (skip token; more_digits token test)

let too_short what = fail "scanning of %s failed: the specified length was too short for token" what

let digits token base test =
  if token.room = 0 then too_short (if base = "decimal" then "decimal digits" else "digits");
  let c = current token.source in
  if test c then more_digits token test
  else if base = "decimal" then fail "character %C is not a decimal digit" c
  else fail "character %C is not a valid %s digit" c base

let integer token letter =
  let decimal () = digits token "decimal" is_decimal in
  let prefixed mark = Buffer.add_string token.text mark in
  match letter with
  | 'd' -> sign token; decimal ()
  | 'u' -> prefixed "0u"; decimal ()
  | 'o' -> prefixed "0o"; digits token "octal" (among "01234567")
  | 'x' | 'X' -> prefixed "0x"; digits token "hexadecimal" is_hexadecimal
  | _ ->
    sign token;
    if not (accept token (( = ) '0')) then decimal ()
    else if accept token (among "xX") then digits token "hexadecimal" is_hexadecimal
    else if accept token (( = ) 'o') then digits token "octal" (among "01234567")
    else if accept token (( = ) 'b') then digits token "binary" (among "01")
    else more_digits token is_decimal

let float token letter precision =
  let bad () = fail "no dot or exponent part found in float token" in
  let spelt word = String.iter (fun c -> if not (accept token (fun d -> Char.lowercase_ascii d = c)) then bad ()) word in
  let hexadecimal = among "hH" letter in
  if among "hHF" letter && end_of_input token.source then bad ();
  sign token;
  if hexadecimal && sees token (among "nN") then spelt "nan"
  else if hexadecimal && sees token (among "iI") then spelt "infinity"
  else begin
    if letter = 'F' && not (sees token is_decimal) then bad ();
    let marked = among "hHF" letter && accept token (( = ) '0') && accept token (among "xX") in
    if hexadecimal && not marked then bad ();
    let is_digit = if marked then is_hexadecimal else is_decimal in
    more_digits token is_digit;
    let dotted = accept token (( = ) '.') in
    if dotted then begin
      let beyond = max 0 (token.room - precision) in
      token.room <- token.room - beyond;
      if sees token is_digit then more_digits token is_digit;
      token.room <- token.room + beyond
    end;
    if accept token (among (if marked then "pP" else "eE")) then integer token 'd'
    else if letter = 'F' && not dotted then bad ()
  end

let next_in token what =
  if token.room <= 0 then too_short what;
  if end_of_input token.source then fail "scanning of %s failed: premature end of file occurred before end of token" what;
  current token.source

let escape token =
  let illegal c = fail "illegal escape character %C" c in
  let code mark count test =
    let digit _ = let c = current token.source in if test c then (skip token; c) else illegal c in
    let written = String.init count digit in
    let n = int_of_string (mark ^ written) in
    if n > 255 then fail "bad character decimal encoding \\%s" written else Char.chr n
  in
  match next_in token "a Char" with
  | '0' .. '9' -> code "" 3 is_decimal
  | 'x' -> skip token; code "0x" 2 is_hexadecimal
  | c -> (match String.index_opt "\\'\"ntbr" c with Some i -> skip token; "\\'\"\n\t\b\r".[i] | None -> illegal c)

let quote token mark = exactly token.source mark; token.room <- token.room - 1

let quoted_char token =
  quote token '\'';
  let c = next_in token "a Char" in
  skip token;
  let c = if c = '\\' then escape token else c in
  ignore (next_in token "a Char");
  quote token '\'';
  c

let quoted_string token =
  let next () = next_in token "a String" in
  quote token '"';
  while next () <> '"' do
    if next () <> '\\' then keep token
    else begin
      skip token;
      if among "\r\n" (next ()) then begin
        if next () = '\r' then skip token;
        if next () = '\n' then skip token;
        while next () = ' ' do skip token done
      end
      else Buffer.add_char token.text (escape token)
    end
  done;
  skip token

let boolean token =
  token.room <- (match current token.source with 't' -> 4 | 'f' -> 5 | c -> fail "the character %C cannot start a boolean" c);
  keep_while token (fun c -> not (is_blank c));
  match Buffer.contents token.text with "true" -> true | "false" -> false | other -> fail "invalid boolean '%s'" other

(* The test for the set that lies between the brackets, from [first] up to [stop]. *)
let rec member text first stop c =
  let after i = if i + 1 < stop && text.[i] = '%' && among "%@" text.[i + 1] then i + 2 else i + 1 in
  first < stop
  && let next = after first in
     let low = text.[next - 1] in
     if next + 1 < stop && text.[next] = '-' then
       let beyond = after (next + 1) in (low <= c && c <= text.[beyond - 1]) || member text beyond stop c
     else c = low || member text next stop c

(* Formats that are read as input *)

let checked_format text wanted name =
  match type_of text with
  | Some found when found = wanted -> text
  | Some _ -> fail "bad input: format type mismatch between %S and %S" text name
  | None -> fail "invalid format %S" text

(* The text is copied, so that it cannot change once it has been checked. *)
let like text format =
  let model = string_of_format format in
  match type_of model with
  | Some wanted -> cast (checked_format (text ^ "") wanted model)
  | None -> fail "invalid format %S" model

(* Conversions *)

(* The character that an [@] at [i] says ends a string, and where the format goes on. The percent sign
   of a conversion is never taken for one. *)
let stopper text i =
  if i + 1 >= String.length text || text.[i] <> '@' then None, i
  else if text.[i + 1] <> '%' then Some text.[i + 1], i + 2
  else if i + 2 < String.length text && text.[i + 2] = '%' then Some '%', i + 3
  else None, i

let amount = function Absent -> max_int | Given n -> n | From_argument -> invalid_arg "scanf: bad conversion \"%*\""

let convert token text start conversion : value =
  let source = token.source and contents () = Buffer.contents token.text in
  match conversion.letter with
  | 'u' when among "lLnN" text.[conversion.next - 1] ->
    cast (match text.[conversion.next - 1] with 'l' -> source.lines | 'n' -> source.consumed | _ -> source.tokens)
  | 'd' | 'i' | 'u' | 'x' | 'X' | 'o' as letter ->
    integer token letter;
    (match conversion.size with
     | 'l' -> cast (int32_of_string (contents ()))
     | 'L' -> cast (int64_of_string (contents ()))
     | 'n' -> cast (nativeint_of_string (contents ()))
     | _ -> cast (int_of_string (contents ())))
  | 'f' | 'F' | 'e' | 'E' | 'g' | 'G' | 'h' | 'H' as letter ->
    float token letter (amount conversion.precision);
    cast (float_of_string (contents ()))
  | 'c' -> let c = current source in if token.room > 0 && not (has '0' conversion) then advance source; cast c
  | 'C' -> cast (quoted_char token)
  | 'S' -> quoted_string token; cast (contents ())
  | 'b' | 'B' -> cast (boolean token)
  | 's' ->
    (match fst (stopper text conversion.next) with
     | None -> keep_while token (fun c -> not (is_blank c))
     | Some stop -> keep_while token (( <> ) stop); if sees token (( = ) stop) then skip token);
    cast (contents ())
  | '[' ->
    let first = String.index_from text start '[' + 1 and last = conversion.next - 1 in
    let inside = if text.[first] = '^' then fun c -> not (member text (first + 1) last c) else member text first last in
    (match fst (stopper text conversion.next) with
     | None -> keep_while token inside
     | Some stop -> keep_while token (fun c -> c <> stop && inside c); if not (end_of_input source) then exactly source stop);
    cast (contents ())
  | letter -> invalid_arg ("scanf: bad conversion \"%" ^ String.make 1 letter ^ "\"")

(* Adds the values that the format reads from [i] on to [values], the last first. *)
let rec scan source readers text i values =
  let continue = scan source readers text in
  if i = String.length text then values
  else if text.[i] <> '%' then (expect source text.[i]; continue (i + 1) values)
  else
    let conversion = read_conversion text (i + 1) in
    let add (x : value) = if has '_' conversion then values else x :: values in
    let token = { source; text = Buffer.create 16; room = amount conversion.width } in
    match conversion.letter with
    | '%' | '@' as c -> exactly source c; continue conversion.next values
    | ',' -> continue conversion.next values
    | '!' -> if end_of_input source then continue conversion.next values else fail "end of input not found"
    | 'r' ->
      let read = List.hd !readers in
      readers := List.tl !readers;
      continue conversion.next (add (read source))
    | '{' | '(' as opener ->
      let wanted, next = nested_type text conversion in
      quoted_string token;
      let inner = checked_format (Buffer.contents token.text) wanted wanted in
      let values = add (cast inner) in
      continue next (if opener = '(' then scan source readers inner 0 values else values)
    | letter ->
      let x = convert token text i conversion in
      if not (among "lLnN" text.[conversion.next - 1]) then source.tokens <- source.tokens + 1;
      continue (if letter = 's' || letter = '[' then snd (stopper text conversion.next) else conversion.next) (add x)

let rec count_readers text i =
  let i = next_percent text i in
  if i = String.length text then 0
  else
    let conversion = read_conversion text (i + 1) in
    match conversion.letter with
    | 'r' -> 1 + count_readers text conversion.next
    | '{' -> count_readers text (snd (nested_type text conversion))
    | _ -> count_readers text conversion.next

(* Takes the readers and then the receiver. A failure of the receiver itself is not a failure to scan. *)
let scanner source failed succeeded format =
  let text = string_of_format format in
  let run readers (receiver : value) =
    match scan source (ref readers) text 0 [] with
    | values -> succeeded (List.fold_right (fun (x : value) (f : value) : value -> cast f x) values receiver)
    | exception (Scan_failure _ | Failure _ | End_of_file as failure) -> failed source failure
    | exception Invalid_argument why -> invalid_arg (Printf.sprintf "%s in format %S" why text)
  in
  let rec take n readers : value =
    if n = 0 then cast (run (List.rev readers)) else cast (fun read -> take (n - 1) (read :: readers))
  in
  cast (take (count_readers text 0) [])

let complain source = function
  | Scan_failure why | Failure why -> fail "scanf: bad input at char number %i: %s" source.consumed why
  | failure -> raise failure

let kscanf source failed format = scanner source failed cast format
let bscanf source format = kscanf source complain format
let ksscanf text failed format = kscanf (from_string text) failed format
let sscanf text format = bscanf (from_string text) format
let scanf format = bscanf stdin format
let bscanf_opt source format = scanner source (fun _ _ -> None) (fun x -> Some x) format
let sscanf_opt text format = bscanf_opt (from_string text) format
let scanf_opt format = bscanf_opt stdin format

let bscanf_format source format receiver =
  let token = { source; text = Buffer.create 16; room = max_int } in
  quoted_string token;
  receiver (like (Buffer.contents token.text) format)

let sscanf_format text format receiver = bscanf_format (from_string text) format receiver
let format_from_string = like
let unescaped text = sscanf ("\"" ^ text ^ "\"") "%S%!" (fun plain -> plain)
