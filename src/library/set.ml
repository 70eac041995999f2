(* Sets as AVL trees (Adelson-Velsky and Landis, 1962) whose sibling heights differ by at most 2, with
   the operations on two sets built from [split] and [join] (Adams, 1993).

   Polymorphic comparison and hashing see a tree's shape and a node's fields, so both are as in OCaml.
   That is why sets and maps have each their own type of node. *)

module type OrderedType = sig type t val compare : t -> t -> int end

module type S = sig
  type elt
  type t
  val empty : t
  val is_empty : t -> bool
  val mem : elt -> t -> bool
  val add : elt -> t -> t
  val singleton : elt -> t
  val remove : elt -> t -> t
  val union : t -> t -> t
  val inter : t -> t -> t
  val disjoint : t -> t -> bool
  val diff : t -> t -> t
  val compare : t -> t -> int
  val equal : t -> t -> bool
  val subset : t -> t -> bool
  val iter : (elt -> unit) -> t -> unit
  val map : (elt -> elt) -> t -> t
  val fold : (elt -> 'a -> 'a) -> t -> 'a -> 'a
  val for_all : (elt -> bool) -> t -> bool
  val exists : (elt -> bool) -> t -> bool
  val filter : (elt -> bool) -> t -> t
  val filter_map : (elt -> elt option) -> t -> t
  val partition : (elt -> bool) -> t -> t * t
  val cardinal : t -> int
  val elements : t -> elt list
  val min_elt : t -> elt
  val min_elt_opt : t -> elt option
  val max_elt : t -> elt
  val max_elt_opt : t -> elt option
  val choose : t -> elt
  val choose_opt : t -> elt option
  val split : elt -> t -> t * bool * t
  val find : elt -> t -> elt
  val find_opt : elt -> t -> elt option
  val find_first : (elt -> bool) -> t -> elt
  val find_first_opt : (elt -> bool) -> t -> elt option
  val find_last : (elt -> bool) -> t -> elt
  val find_last_opt : (elt -> bool) -> t -> elt option
  val of_list : elt list -> t
  val to_seq_from : elt -> t -> elt Seq.t
  val to_seq : t -> elt Seq.t
  val to_rev_seq : t -> elt Seq.t
  val add_seq : elt Seq.t -> t -> t
  val of_seq : elt Seq.t -> t

  (* Added by OCaml 4.14 to 5.3 *)

  val to_list : t -> elt list
end

(* The last field is the height. *)
type 'a tree = Empty | Node of 'a tree * 'a * 'a tree * int

let height = function Empty -> 0 | Node (_, _, _, h) -> h

let node left x right =
  let hl = match left with Empty -> 0 | Node (_, _, _, h) -> h in
  let hr = match right with Empty -> 0 | Node (_, _, _, h) -> h in
  Node (left, x, right, if hl > hr then hl + 1 else hr + 1)

(* As [node], for sides whose heights differ by at most 3: one single or double rotation mends that. *)
let balance left x right =
  let hl = match left with Empty -> 0 | Node (_, _, _, h) -> h in
  let hr = match right with Empty -> 0 | Node (_, _, _, h) -> h in
  if hl > hr + 2 then
    match left with
    | Node (a, y, Node (b, z, c, h), _) when h > height a -> node (node a y b) z (node c x right)
    | Node (a, y, b, _) -> node a y (node b x right)
    | Empty -> assert false
  else if hr > hl + 2 then
    match right with
    | Node (Node (a, y, b, h), z, c, _) when h > height c -> node (node left x a) y (node b z c)
    | Node (a, y, b, _) -> node (node left x a) y b
    | Empty -> assert false
  else Node (left, x, right, if hl > hr then hl + 1 else hr + 1)

(* As [node], for sides of any heights: the shorter is hung where the taller comes down to it. *)
let rec join left x right =
  match (left, right) with
  | Node (a, y, b, h), _ when right == Empty || h > height right + 2 -> balance a y (join b x right)
  | _, Node (a, y, b, h) when left == Empty || h > height left + 2 -> balance (join left x a) y b
  | _ -> node left x right

let rec leftmost = function Node ((Node _ as left), _, _, _) -> leftmost left | tree -> tree
let rec rightmost = function Node (_, _, (Node _ as right), _) -> rightmost right | tree -> tree
let root = function Empty -> raise Not_found | Node (_, x, _, _) -> x
let root_opt = function Empty -> None | Node (_, x, _, _) -> Some x

let rec without_least = function
  | Empty -> Empty
  | Node (Empty, _, right, _) -> right
  | Node (left, x, right, _) -> balance (without_least left) x right

(* Puts two trees side by side, with the least entry of the second as the root that [link] is given. *)
let glue link left right =
  match leftmost right with
  | Empty -> left
  | Node (_, x, _, _) -> if left == Empty then right else link left x (without_least right)

(* A traversal in progress: the next entry, the subtree that follows it, and what comes after that. *)
type 'a cursor = Done | Next of 'a * 'a tree * 'a cursor

let rec ascend tree rest =
  match tree with Empty -> rest | Node (left, x, right, _) -> ascend left (Next (x, right, rest))

let rec descend tree rest =
  match tree with Empty -> rest | Node (left, x, right, _) -> descend right (Next (x, left, rest))

let rec sequence enter cursor () =
  match cursor with Done -> Seq.Nil | Next (x, tree, rest) -> Seq.Cons (x, sequence enter (enter tree rest))

let rec first_where holds best = function
  | Empty -> best
  | Node (left, x, right, _) as tree -> if holds x then first_where holds tree left else first_where holds best right

let rec last_where holds best = function
  | Empty -> best
  | Node (left, x, right, _) as tree -> if holds x then last_where holds tree right else last_where holds best left

module Make (Ord : OrderedType) = struct
  type elt = Ord.t
  type t = elt tree

  let order = Ord.compare
  let empty = Empty
  let is_empty tree = tree == Empty
  let singleton x = Node (Empty, x, Empty, 1)

  (* The subtree that has x at its root. *)
  let rec locate x = function
    | Empty -> Empty
    | Node (left, y, right, _) as tree ->
      let side = order x y in
      if side = 0 then tree else locate x (if side < 0 then left else right)

  let mem x tree = locate x tree != Empty

  let rec add x = function
    | Empty -> Node (Empty, x, Empty, 1)
    | Node (left, y, right, _) as tree ->
      let side = order x y in
      if side = 0 then tree
      else if side < 0 then
        let grown = add x left in
        if grown == left then tree else balance grown y right
      else
        let grown = add x right in
        if grown == right then tree else balance left y grown

  let rec remove x = function
    | Empty -> Empty
    | Node (left, y, right, _) as tree ->
      let side = order x y in
      if side = 0 then glue balance left right
      else if side < 0 then
        let shrunk = remove x left in
        if shrunk == left then tree else balance shrunk y right
      else
        let shrunk = remove x right in
        if shrunk == right then tree else balance left y shrunk

  let rec split x = function
    | Empty -> (Empty, false, Empty)
    | Node (left, y, right, _) ->
      let side = order x y in
      if side = 0 then (left, true, right)
      else if side < 0 then
        let below, found, above = split x left in
        (below, found, join above y right)
      else
        let below, found, above = split x right in
        (join left y below, found, above)

  let rec iter f = function Empty -> () | Node (left, x, right, _) -> iter f left; f x; iter f right

  let rec fold f tree sum =
    match tree with Empty -> sum | Node (left, x, right, _) -> fold f right (f x (fold f left sum))

  let rec for_all holds = function
    | Empty -> true
    | Node (left, x, right, _) -> holds x && for_all holds left && for_all holds right

  let exists holds tree = not (for_all (fun x -> not (holds x)) tree)

  let rec filter holds = function
    | Empty -> Empty
    | Node (left, x, right, _) as tree ->
      let below = filter holds left in
      let kept = holds x in
      let above = filter holds right in
      if not kept then glue join below above else if below == left && above == right then tree else join below x above

  let rec partition holds = function
    | Empty -> (Empty, Empty)
    | Node (left, x, right, _) ->
      let yes_below, no_below = partition holds left in
      let yes = holds x in
      let yes_above, no_above = partition holds right in
      if yes then (join yes_below x yes_above, glue join no_below no_above)
      else (glue join yes_below yes_above, join no_below x no_above)

  let rec cardinal = function Empty -> 0 | Node (left, _, right, _) -> cardinal left + cardinal right + 1

  let to_list tree =
    let rec onto list = function Empty -> list | Node (left, x, right, _) -> onto (x :: onto list right) left in
    onto [] tree

  let elements = to_list
  let min_elt tree = root (leftmost tree)
  let min_elt_opt tree = root_opt (leftmost tree)
  let max_elt tree = root (rightmost tree)
  let max_elt_opt tree = root_opt (rightmost tree)
  let choose = min_elt
  let choose_opt = min_elt_opt
  let find_first holds tree = root (first_where holds Empty tree)
  let find_first_opt holds tree = root_opt (first_where holds Empty tree)
  let find_last holds tree = root (last_where holds Empty tree)
  let find_last_opt holds tree = root_opt (last_where holds Empty tree)
  let to_seq tree = sequence ascend (ascend tree Done)
  let to_rev_seq tree = sequence descend (descend tree Done)

  let to_seq_from low tree =
    let rec start rest = function
      | Empty -> rest
      | Node (left, x, right, _) ->
        let side = order x low in
        if side < 0 then start rest right else start (Next (x, right, rest)) (if side = 0 then Empty else left)
    in
    sequence ascend (start Done tree)

  let rec add_seq seq tree = match seq () with Seq.Nil -> tree | Seq.Cons (x, rest) -> add_seq rest (add x tree)
  let of_seq seq = add_seq seq Empty
  let find x tree = root (locate x tree)
  let find_opt x tree = root_opt (locate x tree)

  (* The root of the taller tree splits the other. *)
  let rec union a b =
    match (a, b) with
    | Empty, tree | tree, Empty -> tree
    | Node (left, x, right, ha), Node (_, y, _, hb) when ha >= hb ->
      if hb = 1 then add y a
      else
        let below, _, above = split x b in
        join (union left below) x (union right above)
    | Node (_, x, _, ha), Node (left, y, right, _) ->
      if ha = 1 then add x b
      else
        let below, _, above = split y a in
        join (union below left) y (union above right)

  (* The elements of [a] whose membership of [b] is as [wanted]. *)
  let rec select (wanted : bool) a b =
    match a with
    | Empty -> Empty
    | _ when b == Empty -> if wanted then Empty else a
    | Node (left, x, right, _) ->
      let below, found, above = split x b in
      let right = select wanted right above in
      let left = select wanted left below in
      if found = wanted then join left x right else glue join left right

  let inter a b = select true a b
  let diff a b = select false a b

  let rec disjoint a b =
    match a with
    | Node (left, x, right, _) when b != Empty ->
      a != b
      &&
      let below, found, above = split x b in
      (not found) && disjoint left below && disjoint right above
    | _ -> true

  let rec subset a b =
    match (a, b) with
    | Empty, _ -> true
    | _, Empty -> false
    | Node (left, x, right, _), Node (below, y, above, _) ->
      let side = order x y in
      if side = 0 then subset left below && subset right above
      else if side < 0 then subset (node left x Empty) below && subset right b
      else subset (node Empty x right) above && subset left b

  let rec compare_from a b =
    match (a, b) with
    | Done, Done -> 0
    | Done, _ -> -1
    | _, Done -> 1
    | Next (x, after_x, a), Next (y, after_y, b) ->
      let side = order x y in
      if side <> 0 then side else compare_from (ascend after_x a) (ascend after_y b)

  let compare a b = compare_from (ascend a Done) (ascend b Done)
  let equal a b = compare a b = 0

  (* As [join], where the three parts may be out of order. *)
  let unite left x right =
    if (left == Empty || order (max_elt left) x < 0) && (right == Empty || order x (min_elt right) < 0)
    then join left x right
    else union left (add x right)

  let rec filter_map f = function
    | Empty -> Empty
    | Node (left, x, right, _) as tree -> (
      let below = filter_map f left in
      let image = f x in
      let above = filter_map f right in
      match image with
      | Some y -> if y == x && below == left && above == right then tree else unite below y above
      | None -> glue unite below above)

  let map f tree = filter_map (fun x -> Some (f x)) tree

  (* A tree of the first [n] elements of a sorted list, and the others. *)
  let rec build n sorted =
    if n = 0 then (Empty, sorted)
    else
      match build (n / 2) sorted with
      | left, x :: rest ->
        let right, rest = build ((n - 1) / 2) rest in
        (node left x right, rest)
      | _, [] -> assert false

  let of_list list =
    if List.compare_length_with list 5 <= 0 then List.fold_left (fun tree x -> add x tree) Empty list
    else
      let sorted = List.sort_uniq order list in
      fst (build (List.length sorted) sorted)
end
