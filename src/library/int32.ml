(* Integers of 32 bits, which wrap around. *)

module Primitives = struct
  type t = int32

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
  external format : char -> t -> string = "miniml_format_int32"
  external unsigned_div : t -> t -> t = "miniml_int32_unsigned_div"

  let min_int = 0x8000_0000l
end

include Primitives
include Boxed_integer.Derive (Primitives)

let unsigned_to_int n = Some (to_int n land 0xFFFF_FFFF)
