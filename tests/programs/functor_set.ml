(* Two implementations of one signature of sets, and clients that work with either. *)

module type ORDERED = sig
  type t
  val compare : t -> t -> int
  val show : t -> string
end

module type SET = sig
  type elt
  type t
  exception Empty
  val empty : t
  val add : elt -> t -> t
  val mem : elt -> t -> bool
  val least : t -> elt
  val fold : (elt -> 'a -> 'a) -> t -> 'a -> 'a
end

module Sorted_list (O : ORDERED) : SET with type elt = O.t = struct
  type elt = O.t
  type t = elt list
  exception Empty
  let empty = []
  let rec add x = function
    | [] -> [ x ]
    | y :: rest as all ->
      let c = O.compare x y in
      if c = 0 then all else if c < 0 then x :: all else y :: add x rest
  let mem x = List.exists (fun y -> O.compare x y = 0)
  let least = function [] -> raise Empty | x :: _ -> x
  let fold f s a = List.fold_left (Fun.flip f) a s
end

module Red_black (O : ORDERED) : SET with type elt = O.t = struct
  type elt = O.t
  type colour = R | B
  type t = Leaf | T of colour * t * elt * t
  exception Empty
  let empty = Leaf
  let balance = function
    | B, T (R, T (R, a, x, b), y, c), z, d
    | B, T (R, a, x, T (R, b, y, c)), z, d
    | B, a, x, T (R, T (R, b, y, c), z, d)
    | B, a, x, T (R, b, y, T (R, c, z, d)) -> T (R, T (B, a, x, b), y, T (B, c, z, d))
    | colour, l, x, r -> T (colour, l, x, r)
  let add x s =
    let rec insert = function
      | Leaf -> T (R, Leaf, x, Leaf)
      | T (colour, l, y, r) as t -> (
        match O.compare x y with
        | 0 -> t
        | c when c < 0 -> balance (colour, insert l, y, r)
        | _ -> balance (colour, l, y, insert r))
    in
    match insert s with T (_, l, y, r) -> T (B, l, y, r) | Leaf -> assert false
  let rec mem x = function
    | Leaf -> false
    | T (_, l, y, r) -> let c = O.compare x y in c = 0 || mem x (if c < 0 then l else r)
  let rec least = function Leaf -> raise Empty | T (_, Leaf, x, _) -> x | T (_, l, _, _) -> least l
  let rec fold f s a = match s with Leaf -> a | T (_, l, x, r) -> fold f r (f x (fold f l a))
end

module Extend (O : ORDERED) (Make : functor (O : ORDERED) -> SET with type elt = O.t) = struct
  include Make (O)
  let of_list l = List.fold_right add l empty
  let elements s = List.rev (fold List.cons s [])
  let union = fold add
  let inter a b = fold (fun x s -> if mem x b then add x s else s) a empty
  let compare a b = List.compare O.compare (elements a) (elements b)
  let show s = "{" ^ String.concat ", " (List.map O.show (elements s)) ^ "}"
end

module Number = struct include Int let show = to_string end

module Word = struct
  type t = string
  let compare a b = String.(compare (lowercase_ascii a) (lowercase_ascii b))
  let show = Printf.sprintf "%S"
end

module Numbers = Extend (Number) (Red_black)
module Words = Extend (Word) (Sorted_list)
module Families = Extend (Numbers) (Red_black)

let powerset s =
  let double x family = Families.fold (fun m -> Families.add (Numbers.add x m)) family family in
  Numbers.fold double s (Families.of_list [ Numbers.empty ])

module Squares (S : SET with type elt = int) = struct
  let modulo n =
    let s = List.fold_left (fun s i -> S.add (i * i mod n) s) S.empty (List.init n Fun.id) in
    S.fold (fun _ -> succ) s 0
end

module Fast = Squares (Numbers)
module Slow = Squares (Sorted_list (Number))

let () =
  let a = Numbers.of_list [ 5; 3; 9; 1; 3 ] and b = Numbers.of_list [ 9; 2; 5 ] in
  List.iter (fun s -> print_endline (Numbers.show s)) Numbers.[ union a b; inter a b ];
  print_endline (Families.show (powerset b));
  print_endline Words.(show (of_list (String.split_on_char ' ' "The cat saw the other Cat")));
  Printf.printf "%d %d\n" (Fast.modulo 1000) (Slow.modulo 1000);
  try print_string Words.(least empty) with Numbers.Empty -> print_endline "wrong" | Words.Empty -> print_endline "empty"
