(* The interpreter of format strings, for the modules that print with them. *)

(* Part of the output. A custom printer takes a ['b] and gives a ['c]. *)
type ('b, 'c) piece =
  | Literal of string  (* text of the format itself *)
  | Data of string  (* what a conversion gave *)
  | Custom of ('b -> 'c)  (* [%a] or [%t] *)
  | Flush  (* [%!] *)

(* [collect finish format] takes the arguments that the format asks for. Once it has the last of them,
   and not before, it calls [finish] with the pieces, the last piece first. *)
val collect : (('b, 'c) piece list -> 'f) -> ('a, 'b, 'c, 'd, 'e, 'f) format6 -> 'a

(* Reading a format, for the modules that interpret it otherwise. *)

type amount = Absent | Given of int | From_argument
type conversion = { flags : string; width : amount; precision : amount; size : char; letter : char; next : int }

val has : char -> conversion -> bool
val next_percent : string -> int -> int

(* Reads from just after a percent sign. *)
val read_conversion : string -> int -> conversion

(* Describes the type of the format that [%(] or [%{] opens, and says where the outer one goes on. *)
val nested_type : string -> conversion -> string * int

(* Describes the type of any text that is a format. Equal descriptions mean equal types. *)
val type_of : string -> string option
