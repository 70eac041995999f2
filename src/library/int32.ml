(* Integers of 32 bits, which wrap around. *)

external neg : int32 -> int32 = "%int32_neg"
external add : int32 -> int32 -> int32 = "%int32_add"
external sub : int32 -> int32 -> int32 = "%int32_sub"
external mul : int32 -> int32 -> int32 = "%int32_mul"
external div : int32 -> int32 -> int32 = "%int32_div"
external rem : int32 -> int32 -> int32 = "%int32_mod"
external logand : int32 -> int32 -> int32 = "%int32_and"
external logor : int32 -> int32 -> int32 = "%int32_or"
external logxor : int32 -> int32 -> int32 = "%int32_xor"
external shift_left : int32 -> int -> int32 = "%int32_lsl"
external shift_right : int32 -> int -> int32 = "%int32_asr"
external shift_right_logical : int32 -> int -> int32 = "%int32_lsr"
external of_int : int -> int32 = "%int32_of_int"
external to_int : int32 -> int = "%int32_to_int"
external of_float : float -> int32 = "caml_int32_of_float"
external to_float : int32 -> float = "caml_int32_to_float"
external of_string : string -> int32 = "caml_int32_of_string"
external bits_of_float : float -> int32 = "caml_int32_bits_of_float"
external float_of_bits : int32 -> float = "caml_int32_float_of_bits"
type t = int32

external format : char -> t -> string = "miniml_format_int32"
external unsigned_div : t -> t -> t = "miniml_int32_unsigned_div"

let zero = 0l
let one = 1l
let minus_one = -1l
let max_int = 0x7FFF_FFFFl
let min_int = 0x8000_0000l
let succ n = add n 1l
let pred n = sub n 1l
let abs n = if n < 0l then neg n else n
let lognot n = logxor n minus_one
let to_string n = format 'd' n
let of_string_opt text = try Some (of_string text) with Failure _ -> None
let equal (x : t) y = x = y
let compare (x : t) y = compare x y
let min (x : t) y = if x <= y then x else y
let max (x : t) y = if x >= y then x else y
let unsigned_compare x y = compare (logxor x min_int) (logxor y min_int)
let unsigned_rem x y = sub x (mul y (unsigned_div x y))
let unsigned_to_int n = Some (to_int n land 0xFFFF_FFFF)

external seeded_hash_param : int -> int -> int -> 'a -> int = "caml_hash"

let seeded_hash seed (x : t) = seeded_hash_param 1 1 seed x
let hash x = seeded_hash 0 x
