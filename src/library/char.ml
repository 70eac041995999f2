(* Characters, which are bytes. *)

type t = char

external code : char -> int = "%identity"
external of_code : int -> char = "%identity"
external seeded_hash : int -> char -> int = "miniml_hash_int"
external escape : char -> string = "miniml_char_escaped"

let chr n = if 0 <= n && n < 256 then of_code n else invalid_arg "Char.chr"
let escaped c = escape c
let lowercase_ascii c = if 'A' <= c && c <= 'Z' then of_code (code c lor 0x20) else c
let uppercase_ascii c = if 'a' <= c && c <= 'z' then of_code (code c land 0x5f) else c
let compare c d = code c - code d
let equal (c : char) d = c = d
let hash c = seeded_hash 0 c
