(* Maps as AVL trees, balanced as those of [Set] are. A node holds a key [x] and its value [vx]. *)

module type OrderedType = sig type t val compare : t -> t -> int end

module type S = sig
  type key
  type +!'a t
  val empty : 'a t
  val is_empty : 'a t -> bool
  val mem : key -> 'a t -> bool
  val add : key -> 'a -> 'a t -> 'a t
  val update : key -> ('a option -> 'a option) -> 'a t -> 'a t
  val singleton : key -> 'a -> 'a t
  val remove : key -> 'a t -> 'a t
  val merge : (key -> 'a option -> 'b option -> 'c option) -> 'a t -> 'b t -> 'c t
  val union : (key -> 'a -> 'a -> 'a option) -> 'a t -> 'a t -> 'a t
  val compare : ('a -> 'a -> int) -> 'a t -> 'a t -> int
  val equal : ('a -> 'a -> bool) -> 'a t -> 'a t -> bool
  val iter : (key -> 'a -> unit) -> 'a t -> unit
  val fold : (key -> 'a -> 'b -> 'b) -> 'a t -> 'b -> 'b
  val for_all : (key -> 'a -> bool) -> 'a t -> bool
  val exists : (key -> 'a -> bool) -> 'a t -> bool
  val filter : (key -> 'a -> bool) -> 'a t -> 'a t
  val filter_map : (key -> 'a -> 'b option) -> 'a t -> 'b t
  val partition : (key -> 'a -> bool) -> 'a t -> 'a t * 'a t
  val cardinal : 'a t -> int
  val bindings : 'a t -> (key * 'a) list
  val min_binding : 'a t -> key * 'a
  val min_binding_opt : 'a t -> (key * 'a) option
  val max_binding : 'a t -> key * 'a
  val max_binding_opt : 'a t -> (key * 'a) option
  val choose : 'a t -> key * 'a
  val choose_opt : 'a t -> (key * 'a) option
  val split : key -> 'a t -> 'a t * 'a option * 'a t
  val find : key -> 'a t -> 'a
  val find_opt : key -> 'a t -> 'a option
  val find_first : (key -> bool) -> 'a t -> key * 'a
  val find_first_opt : (key -> bool) -> 'a t -> (key * 'a) option
  val find_last : (key -> bool) -> 'a t -> key * 'a
  val find_last_opt : (key -> bool) -> 'a t -> (key * 'a) option
  val map : ('a -> 'b) -> 'a t -> 'b t
  val mapi : (key -> 'a -> 'b) -> 'a t -> 'b t
  val to_seq : 'a t -> (key * 'a) Seq.t
  val to_rev_seq : 'a t -> (key * 'a) Seq.t
  val to_seq_from : key -> 'a t -> (key * 'a) Seq.t
  val add_seq : (key * 'a) Seq.t -> 'a t -> 'a t
  val of_seq : (key * 'a) Seq.t -> 'a t

  (* Added by OCaml 4.14 to 5.3 *)

  val add_to_list : key -> 'a -> 'a list t -> 'a list t
  val to_list : 'a t -> (key * 'a) list
  val of_list : (key * 'a) list -> 'a t
end

(* The last field is the height. *)
type ('k, 'v) tree = Empty | Node of ('k, 'v) tree * 'k * 'v * ('k, 'v) tree * int

let height = function Empty -> 0 | Node (_, _, _, _, h) -> h

let node left x vx right =
  let hl = match left with Empty -> 0 | Node (_, _, _, _, h) -> h in
  let hr = match right with Empty -> 0 | Node (_, _, _, _, h) -> h in
  Node (left, x, vx, right, if hl > hr then hl + 1 else hr + 1)

(* As [node], for sides whose heights differ by at most 3: one single or double rotation mends that. *)
let balance left x vx right =
  let hl = match left with Empty -> 0 | Node (_, _, _, _, h) -> h in
  let hr = match right with Empty -> 0 | Node (_, _, _, _, h) -> h in
  if hl > hr + 2 then
    match left with
    | Node (a, y, vy, Node (b, z, vz, c, h), _) when h > height a -> node (node a y vy b) z vz (node c x vx right)
    | Node (a, y, vy, b, _) -> node a y vy (node b x vx right)
    | Empty -> assert false
  else if hr > hl + 2 then
    match right with
    | Node (Node (a, y, vy, b, h), z, vz, c, _) when h > height c -> node (node left x vx a) y vy (node b z vz c)
    | Node (a, y, vy, b, _) -> node (node left x vx a) y vy b
    | Empty -> assert false
  else Node (left, x, vx, right, if hl > hr then hl + 1 else hr + 1)

(* As [node], for sides of any heights: the shorter is hung where the taller comes down to it. *)
let rec join left x vx right =
  match (left, right) with
  | Node (a, y, vy, b, h), _ when right == Empty || h > height right + 2 -> balance a y vy (join b x vx right)
  | _, Node (a, y, vy, b, h) when left == Empty || h > height left + 2 -> balance (join left x vx a) y vy b
  | _ -> node left x vx right

let rec leftmost = function Node ((Node _ as left), _, _, _, _) -> leftmost left | tree -> tree
let rec rightmost = function Node (_, _, _, (Node _ as right), _) -> rightmost right | tree -> tree
let root = function Empty -> raise Not_found | Node (_, x, vx, _, _) -> (x, vx)
let root_opt = function Empty -> None | Node (_, x, vx, _, _) -> Some (x, vx)

let rec without_least = function
  | Empty -> Empty
  | Node (Empty, _, _, right, _) -> right
  | Node (left, x, vx, right, _) -> balance (without_least left) x vx right

(* Puts two trees side by side, with the least entry of the second as the root that [link] is given. *)
let glue link left right =
  match leftmost right with
  | Empty -> left
  | Node (_, x, vx, _, _) -> if left == Empty then right else link left x vx (without_least right)

(* A traversal in progress: the next entry, the subtree that follows it, and what comes after that. *)
type ('k, 'v) cursor = Done | Next of 'k * 'v * ('k, 'v) tree * ('k, 'v) cursor

let rec ascend tree rest =
  match tree with Empty -> rest | Node (left, x, vx, right, _) -> ascend left (Next (x, vx, right, rest))

let rec descend tree rest =
  match tree with Empty -> rest | Node (left, x, vx, right, _) -> descend right (Next (x, vx, left, rest))

let rec sequence enter cursor () =
  match cursor with Done -> Seq.Nil | Next (x, vx, tree, rest) -> Seq.Cons ((x, vx), sequence enter (enter tree rest))

let rec first_where holds best = function
  | Empty -> best
  | Node (left, x, _, right, _) as tree -> if holds x then first_where holds tree left else first_where holds best right

let rec last_where holds best = function
  | Empty -> best
  | Node (left, x, _, right, _) as tree -> if holds x then last_where holds tree right else last_where holds best left

module Make (Ord : OrderedType) = struct
  type key = Ord.t
  type 'a t = (key, 'a) tree

  let order = Ord.compare
  let empty = Empty
  let is_empty tree = tree == Empty
  let singleton x vx = Node (Empty, x, vx, Empty, 1)

  (* The subtree that has x vx at its root. *)
  let rec locate x = function
    | Empty -> Empty
    | Node (left, y, _, right, _) as tree ->
      let side = order x y in
      if side = 0 then tree else locate x (if side < 0 then left else right)

  let mem x tree = locate x tree != Empty

  let rec add x vx = function
    | Empty -> Node (Empty, x, vx, Empty, 1)
    | Node (left, y, vy, right, h) as tree ->
      let side = order x y in
      if side = 0 then if vx == vy then tree else Node (left, x, vx, right, h)
      else if side < 0 then
        let grown = add x vx left in
        if grown == left then tree else balance grown y vy right
      else
        let grown = add x vx right in
        if grown == right then tree else balance left y vy grown

  let rec remove x = function
    | Empty -> Empty
    | Node (left, y, vy, right, _) as tree ->
      let side = order x y in
      if side = 0 then glue balance left right
      else if side < 0 then
        let shrunk = remove x left in
        if shrunk == left then tree else balance shrunk y vy right
      else
        let shrunk = remove x right in
        if shrunk == right then tree else balance left y vy shrunk

  let rec split x = function
    | Empty -> (Empty, None, Empty)
    | Node (left, y, vy, right, _) ->
      let side = order x y in
      if side = 0 then (left, Some vy, right)
      else if side < 0 then
        let below, found, above = split x left in
        (below, found, join above y vy right)
      else
        let below, found, above = split x right in
        (join left y vy below, found, above)

  let rec iter f = function Empty -> () | Node (left, x, vx, right, _) -> iter f left; f x vx; iter f right

  let rec fold f tree sum =
    match tree with Empty -> sum | Node (left, x, vx, right, _) -> fold f right (f x vx (fold f left sum))

  let rec for_all holds = function
    | Empty -> true
    | Node (left, x, vx, right, _) -> holds x vx && for_all holds left && for_all holds right

  let exists holds tree = not (for_all (fun x vx -> not (holds x vx)) tree)

  let rec filter holds = function
    | Empty -> Empty
    | Node (left, x, vx, right, _) as tree ->
      let below = filter holds left in
      let kept = holds x vx in
      let above = filter holds right in
      if not kept then glue join below above else if below == left && above == right then tree else join below x vx above

  let rec partition holds = function
    | Empty -> (Empty, Empty)
    | Node (left, x, vx, right, _) ->
      let yes_below, no_below = partition holds left in
      let yes = holds x vx in
      let yes_above, no_above = partition holds right in
      if yes then (join yes_below x vx yes_above, glue join no_below no_above)
      else (glue join yes_below yes_above, join no_below x vx no_above)

  let rec cardinal = function Empty -> 0 | Node (left, _, _, right, _) -> cardinal left + cardinal right + 1

  let to_list tree =
    let rec onto list = function Empty -> list | Node (left, x, vx, right, _) -> onto ((x, vx) :: onto list right) left in
    onto [] tree

  let bindings = to_list
  let min_binding tree = root (leftmost tree)
  let min_binding_opt tree = root_opt (leftmost tree)
  let max_binding tree = root (rightmost tree)
  let max_binding_opt tree = root_opt (rightmost tree)
  let choose = min_binding
  let choose_opt = min_binding_opt
  let find_first holds tree = root (first_where holds Empty tree)
  let find_first_opt holds tree = root_opt (first_where holds Empty tree)
  let find_last holds tree = root (last_where holds Empty tree)
  let find_last_opt holds tree = root_opt (last_where holds Empty tree)
  let to_seq tree = sequence ascend (ascend tree Done)
  let to_rev_seq tree = sequence descend (descend tree Done)

  let to_seq_from low tree =
    let rec start rest = function
      | Empty -> rest
      | Node (left, x, vx, right, _) ->
        let side = order x low in
        if side < 0 then start rest right else start (Next (x, vx, right, rest)) (if side = 0 then Empty else left)
    in
    sequence ascend (start Done tree)

  let rec add_seq seq tree = match seq () with Seq.Nil -> tree | Seq.Cons ((x, vx), rest) -> add_seq rest (add x vx tree)
  let of_seq seq = add_seq seq Empty
  let rec add_list tree = function [] -> tree | (x, vx) :: rest -> add_list (add x vx tree) rest
  let of_list list = add_list Empty list
  let find x tree = match locate x tree with Empty -> raise Not_found | Node (_, _, vx, _, _) -> vx
  let find_opt x tree = match locate x tree with Empty -> None | Node (_, _, vx, _, _) -> Some vx

  let rec update x f = function
    | Empty -> (match f None with None -> Empty | Some vx -> singleton x vx)
    | Node (left, y, vy, right, h) as tree ->
      let side = order x y in
      if side = 0 then
        match f (Some vy) with
        | None -> glue balance left right
        | Some vx -> if vx == vy then tree else Node (left, x, vx, right, h)
      else if side < 0 then
        let changed = update x f left in
        if changed == left then tree else balance changed y vy right
      else
        let changed = update x f right in
        if changed == right then tree else balance left y vy changed

  let add_to_list x item tree = update x (function None -> Some [ item ] | Some items -> Some (item :: items)) tree

  let rec mapi f = function
    | Empty -> Empty
    | Node (left, x, vx, right, h) ->
      let left = mapi f left in
      let vx = f x vx in
      Node (left, x, vx, mapi f right, h)

  let map f tree = mapi (fun _ vx -> f vx) tree
  let join_opt left x value right = match value with Some vx -> join left x vx right | None -> glue join left right

  let rec filter_map f = function
    | Empty -> Empty
    | Node (left, x, vx, right, _) ->
      let left = filter_map f left in
      let value = f x vx in
      join_opt left x value (filter_map f right)

  (* The root of the taller tree splits the other. [f] sees the keys in decreasing order. *)
  let rec merge f a b =
    match (a, b) with
    | Node (left, x, vx, right, h), _ when h >= height b ->
      let below, other, above = split x b in
      join_opt (merge f left below) x (f x (Some vx) other) (merge f right above)
    | _, Node (left, y, vy, right, _) ->
      let below, other, above = split y a in
      join_opt (merge f below left) y (f y other (Some vy)) (merge f above right)
    | _, Empty -> Empty

  let rec union f a b =
    match (a, b) with
    | Empty, tree | tree, Empty -> tree
    | Node (left, x, vx, right, h), _ when h >= height b ->
      let below, other, above = split x b in
      let left = union f left below in
      let right = union f right above in
      join_opt left x (match other with None -> Some vx | Some vy -> f x vx vy) right
    | _, Node (left, y, vy, right, _) ->
      let below, other, above = split y a in
      let left = union f below left in
      let right = union f above right in
      join_opt left y (match other with None -> Some vy | Some vx -> f y vx vy) right

  let rec compare_from by_value a b =
    match (a, b) with
    | Done, Done -> 0
    | Done, _ -> -1
    | _, Done -> 1
    | Next (x, vx, after_x, a), Next (y, vy, after_y, b) ->
      let side = match order x y with 0 -> by_value vx vy | side -> side in
      if side <> 0 then side else compare_from by_value (ascend after_x a) (ascend after_y b)

  let compare by_value a b = compare_from by_value (ascend a Done) (ascend b Done)
  let equal same a b = compare (fun vx vy -> if same vx vy then 0 else 1) a b = 0
end
