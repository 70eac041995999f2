(* Combinators on functions. *)

external id : 'a -> 'a = "%identity"
val const : 'a -> 'b -> 'a
val flip : ('a -> 'b -> 'c) -> 'b -> 'a -> 'c
val negate : ('a -> bool) -> 'a -> bool
val protect : finally:(unit -> unit) -> (unit -> 'a) -> 'a
exception Finally_raised of exn

(* Added by OCaml 4.14 to 5.3 *)

val compose : ('b -> 'c) -> ('a -> 'b) -> 'a -> 'c
