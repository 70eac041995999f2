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
