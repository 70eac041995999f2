(* Exceptions as text. An exception does not know the types of its arguments, so only numbers and
   strings are shown. *)

type t = exn = ..
type value
type shape = Opaque | Int of int | Float of float | Text of string | Identity of string * int | Block of value array

external shape : 'a -> shape = "miniml_shape"

let rec identity = function
  | Identity (name, number) -> name, number
  | Block fields -> identity (shape fields.(0))
  | _ -> assert false

let exn_slot_name (e : exn) = fst (identity (shape e))
let exn_slot_id (e : exn) = snd (identity (shape e))

let argument x =
  match shape x with
  | Int n -> string_of_int n
  | Float x -> string_of_float x
  | Text text -> "\"" ^ String.escaped text ^ "\""
  | _ -> "_"

let to_string_default e =
  let at (file, line, column) width what =
    Printf.sprintf "File \"%s\", line %d, characters %d-%d: %s" file line column (column + width) what
  in
  match e, shape e with
  | Out_of_memory, _ -> "Out of memory"
  | Stack_overflow, _ -> "Stack overflow"
  | Match_failure place, _ -> at place 5 "Pattern matching failed"
  | Assert_failure place, _ -> at place 6 "Assertion failed"
  | Undefined_recursive_module place, _ -> at place 6 "Undefined recursive module"
  | _, Block fields -> exn_slot_name e ^ "(" ^ String.concat ", " (List.map argument (List.tl (Array.to_list fields))) ^ ")"
  | _ -> exn_slot_name e

let printers : (exn -> string option) list ref = ref []
let register_printer printer = printers := printer :: !printers
let use_printers e = List.find_map (fun printer -> try printer e with _ -> None) !printers
let to_string e = match use_printers e with Some text -> text | None -> to_string_default e
let print f x = try f x with e -> prerr_endline ("Uncaught exception: " ^ to_string e); raise e

type raw_backtrace = unit

let recording = ref false
let record_backtrace on = recording := on
let backtrace_status () = !recording
let get_backtrace () = ""
let print_backtrace _ = ()
let get_raw_backtrace () = ()
let get_callstack _ = ()
let print_raw_backtrace _ () = ()
let raw_backtrace_to_string () = ""
let raise_with_backtrace e () = raise e
