(* Integers of 63 bits, which wrap around. *)

type t = int
external neg : int -> int = "%negint"
external add : int -> int -> int = "%addint"
external sub : int -> int -> int = "%subint"
external mul : int -> int -> int = "%mulint"
external div : int -> int -> int = "%divint"
external rem : int -> int -> int = "%modint"
external succ : int -> int = "%succint"
external pred : int -> int = "%predint"
external logand : int -> int -> int = "%andint"
external logor : int -> int -> int = "%orint"
external logxor : int -> int -> int = "%xorint"
external shift_left : int -> int -> int = "%lslint"
external shift_right : int -> int -> int = "%asrint"
external shift_right_logical : int -> int -> int = "%lsrint"
external to_float : int -> float = "%floatofint"
external of_float : float -> int = "%intoffloat"

let zero = 0
let one = 1
let minus_one = -1
let abs = abs
let max_int = max_int
let min_int = min_int
let lognot = lnot
let equal (x : t) y = x = y
let compare (x : t) y = compare x y
let min (x : t) y = if x <= y then x else y
let max (x : t) y = if x >= y then x else y
let to_string = string_of_int

external seeded_hash_param : int -> int -> int -> 'a -> int = "caml_hash"

let seeded_hash seed (x : t) = seeded_hash_param 1 1 seed x
let hash x = seeded_hash 0 x
