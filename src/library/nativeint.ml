(* Integers of a machine word, 64 bits, which wrap around. *)

external neg : nativeint -> nativeint = "%nativeint_neg"
external add : nativeint -> nativeint -> nativeint = "%nativeint_add"
external sub : nativeint -> nativeint -> nativeint = "%nativeint_sub"
external mul : nativeint -> nativeint -> nativeint = "%nativeint_mul"
external div : nativeint -> nativeint -> nativeint = "%nativeint_div"
external rem : nativeint -> nativeint -> nativeint = "%nativeint_mod"
external logand : nativeint -> nativeint -> nativeint = "%nativeint_and"
external logor : nativeint -> nativeint -> nativeint = "%nativeint_or"
external logxor : nativeint -> nativeint -> nativeint = "%nativeint_xor"
external shift_left : nativeint -> int -> nativeint = "%nativeint_lsl"
external shift_right : nativeint -> int -> nativeint = "%nativeint_asr"
external shift_right_logical : nativeint -> int -> nativeint = "%nativeint_lsr"
external of_int : int -> nativeint = "%nativeint_of_int"
external to_int : nativeint -> int = "%nativeint_to_int"
external of_float : float -> nativeint = "caml_nativeint_of_float"
external to_float : nativeint -> float = "caml_nativeint_to_float"
external of_int32 : int32 -> nativeint = "%nativeint_of_int32"
external to_int32 : nativeint -> int32 = "%nativeint_to_int32"
external of_string : string -> nativeint = "caml_nativeint_of_string"
type t = nativeint

external format : char -> t -> string = "miniml_format_nativeint"
external unsigned_div : t -> t -> t = "miniml_nativeint_unsigned_div"

let size = 64
let zero = 0n
let one = 1n
let minus_one = -1n
let max_int = 0x7FFF_FFFF_FFFF_FFFFn
let min_int = 0x8000_0000_0000_0000n
let succ n = add n 1n
let pred n = sub n 1n
let abs n = if n < 0n then neg n else n
let lognot n = logxor n minus_one
let to_string n = format 'd' n
let of_string_opt text = try Some (of_string text) with Failure _ -> None
let equal (x : t) y = x = y
let compare (x : t) y = compare x y
let min (x : t) y = if x <= y then x else y
let max (x : t) y = if x >= y then x else y
let unsigned_compare x y = compare (logxor x min_int) (logxor y min_int)
let unsigned_rem x y = sub x (mul y (unsigned_div x y))
let unsigned_to_int n = if shift_right_logical n 62 = 0n then Some (to_int n) else None

external seeded_hash_param : int -> int -> int -> 'a -> int = "caml_hash"

let seeded_hash seed (x : t) = seeded_hash_param 1 1 seed x
let hash x = seeded_hash 0 x
