(* Characters, which are bytes. *)

external code : char -> int = "%identity"
val chr : int -> char
val escaped : char -> string
val lowercase_ascii : char -> char
val uppercase_ascii : char -> char
type t = char
val compare : t -> t -> int
val equal : t -> t -> bool

(* Added by OCaml 4.14 to 5.3 *)

val hash : t -> int
val seeded_hash : int -> t -> int
