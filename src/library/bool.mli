(* Truth values. *)

type t = bool = false | true
val not : bool -> bool
external ( && ) : bool -> bool -> bool = "%sequand"
external ( || ) : bool -> bool -> bool = "%sequor"
val equal : bool -> bool -> bool
val compare : bool -> bool -> int
val to_int : bool -> int
val to_float : bool -> float
val to_string : bool -> string

(* Added by OCaml 4.14 to 5.3 *)

val seeded_hash : int -> bool -> int
val hash : bool -> int
