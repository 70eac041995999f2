(* Unicode scalar values: the code points that are not surrogates. *)

type t = int

external format_int : char -> int -> string = "miniml_format_int"
external seeded_hash : int -> t -> int = "miniml_hash_int"

let min = 0
let max = 0x10ffff
let bom = 0xfeff
let rep = 0xfffd
let succ u = if u = max then invalid_arg "U+10FFFF has no successor" else if u = 0xd7ff then 0xe000 else u + 1
let pred u = if u = min then invalid_arg "U+0000 has no predecessor" else if u = 0xe000 then 0xd7ff else u - 1
let is_valid n = min <= n && n <= max && n lsr 11 <> 0xd800 lsr 11
let of_int n = if is_valid n then n else invalid_arg (format_int 'X' n ^ " is not an Unicode scalar value")
let to_int u = u
let is_char u = u <= 0xff
let of_char = int_of_char

let to_char u =
  if is_char u then char_of_int u
  else invalid_arg ((if u < 0x1000 then "U+0" else "U+") ^ format_int 'X' u ^ " is not a latin1 character")

let equal (u : t) v = u = v
let compare (u : t) v = compare u v
let hash u = u

(* The outcome of decoding one character. *)

type utf_decode = { valid : bool; length : int; uchar : t }

let utf_decode_is_valid decode = decode.valid
let utf_decode_uchar decode = decode.uchar
let utf_decode_length decode = decode.length
let utf_decode length uchar = { valid = true; length; uchar }
let utf_decode_invalid length = { valid = false; length; uchar = rep }
let utf_8_byte_length u = if u < 0x80 then 1 else if u < 0x800 then 2 else if u < 0x10000 then 3 else 4
let utf_16_byte_length u = if u < 0x10000 then 2 else 4
