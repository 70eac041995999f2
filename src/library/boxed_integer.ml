(* What Int32, Int64 and Nativeint derive alike from their primitives. *)

external seeded_hash_param : int -> int -> int -> 'a -> int = "caml_hash"

module Derive (N : sig
  type t
  val of_int : int -> t
  val add : t -> t -> t
  val sub : t -> t -> t
  val mul : t -> t -> t
  val unsigned_div : t -> t -> t
  val logxor : t -> t -> t
  val min_int : t
  val format : char -> t -> string
  val of_string : string -> t
end) = struct
  open N

  let zero = of_int 0
  let one = of_int 1
  let minus_one = of_int (-1)
  let max_int = sub min_int one
  let succ n = add n one
  let pred n = sub n one
  let abs n = if n < zero then sub zero n else n
  let lognot n = logxor n minus_one
  let to_string n = format 'd' n
  let of_string_opt text = try Some (of_string text) with Failure _ -> None
  let equal (x : t) y = x = y
  let compare (x : t) y = compare x y
  let min (x : t) y = if x <= y then x else y
  let max (x : t) y = if x >= y then x else y
  let unsigned_compare x y = compare (logxor x min_int) (logxor y min_int)
  let unsigned_rem x y = sub x (mul y (unsigned_div x y))
  let seeded_hash seed (x : t) = seeded_hash_param 1 1 seed x
  let hash x = seeded_hash 0 x
end
