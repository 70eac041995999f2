(* The part of Buffer that Printf needs, so that a format does not load the rest, and Bytes with it.
   The storage doubles when it is full, so adding takes constant time on average.
   Invariant: [used <= capacity storage]. *)

type t = { mutable storage : bytes; mutable used : int; initial_size : int }

external capacity : bytes -> int = "%bytes_length"
external allocate : int -> bytes = "caml_create_bytes"
external blit_bytes : bytes -> int -> bytes -> int -> int -> unit = "caml_blit_bytes"
external blit_string : string -> int -> bytes -> int -> int -> unit = "caml_blit_string"

let grow buffer n =
  let larger = allocate (capacity buffer.storage + max n (capacity buffer.storage)) in
  blit_bytes buffer.storage 0 larger 0 buffer.used;
  buffer.storage <- larger

(* Makes the buffer [n] bytes longer, and gives the place of the first of them. *)
let claim buffer n =
  let start = buffer.used in
  if n > capacity buffer.storage - start then grow buffer n;
  buffer.used <- start + n;
  start

let add_range buffer s from n = let i = claim buffer n in blit_string s from buffer.storage i n
let add_string buffer s = add_range buffer s 0 (String.length s)
