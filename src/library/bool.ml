(* Truth values. *)

type t = bool = false | true
external ( && ) : bool -> bool -> bool = "%sequand"
external ( || ) : bool -> bool -> bool = "%sequor"

let not = not
let equal (x : t) y = x = y
let compare (x : t) y = compare x y
let to_int b = if b then 1 else 0
let to_float b = if b then 1. else 0.
let to_string = string_of_bool

external seeded_hash_param : int -> int -> int -> 'a -> int = "caml_hash"

let seeded_hash seed (x : t) = seeded_hash_param 1 1 seed x
let hash x = seeded_hash 0 x
