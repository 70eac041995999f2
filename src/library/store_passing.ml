(* The store that a store-passing program threads through itself. It is a persistent value: a write
   gives a new store, and leaves the old one as it was. *)

(* Cell 1 is the root. The low bit of any other number chooses a branch, and the rest go on from there. *)
type 'a cells = Leaf | Node of 'a * 'a cells * 'a cells

(* The function makes a structural comparison fail, where comparing the numbers would mislead. *)
type location = Cell of (unit -> unit) * int

type any
exception Thrown of exn * any
exception References_compared

let empty () = (1, Leaf)

let rec find cells n =
  match cells, n with
  | Leaf, _ -> raise Not_found
  | Node (v, _, _), 1 -> v
  | Node (_, even, odd), _ -> find (if n land 1 == 0 then even else odd) (n lsr 1)

let rec replace cells n v =
  match cells, n with
  | Leaf, _ -> Node (v, Leaf, Leaf)
  | Node (_, even, odd), 1 -> Node (v, even, odd)
  | Node (old, even, odd), _ ->
    if n land 1 == 0 then Node (old, replace even (n lsr 1) v, odd)
    else Node (old, even, replace odd (n lsr 1) v)

let alloc (next, cells) v = (Cell ((fun () -> ()), next), (next + 1, replace cells next v))
let read (_, cells) (Cell (_, n)) = find cells n
let write (next, cells) (Cell (_, n)) v = (next, replace cells n v)

(* An exception carries the store, so that the writes made before it survive. *)
let throw e store = raise (Thrown (e, store))
let caught = function Thrown (e, store) -> (e, store) | e -> raise e

(* For the exception of a primitive. *)
let screened = function
  | Invalid_argument "compare: functional value" -> raise References_compared
  | e -> e

let failed e store = throw (screened e) store
