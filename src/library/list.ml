(* Lists. Functions that take a function call it from left to right, unless they fold from the right. *)

type 'a t = 'a list = [] | (::) of 'a * 'a list

(* Length and access *)

let rec count n = function [] -> n | _ :: rest -> count (n + 1) rest
let length xs = count 0 xs
let is_empty = function [] -> true | _ :: _ -> false

let rec compare_lengths xs ys =
  match xs, ys with
  | _ :: xs, _ :: ys -> compare_lengths xs ys
  | _ :: _, [] -> 1
  | [], _ :: _ -> -1
  | [], [] -> 0

let rec compare_length_with xs n =
  match xs with
  | _ :: rest when n > 0 -> compare_length_with rest (n - 1)
  | _ :: _ -> 1
  | [] -> compare 0 n

let cons x xs = x :: xs
let hd = function x :: _ -> x | [] -> failwith "hd"
let tl = function _ :: rest -> rest | [] -> failwith "tl"

let rec skip n = function _ :: rest when n > 0 -> skip (n - 1) rest | xs -> xs
let from_index xs n = if n < 0 then invalid_arg "List.nth" else skip n xs
let nth xs n = match from_index xs n with x :: _ -> x | [] -> failwith "nth"
let nth_opt xs n = match from_index xs n with x :: _ -> Some x | [] -> None

(* Building *)

let rec rev_append xs onto = match xs with [] -> onto | x :: rest -> rev_append rest (x :: onto)
let rev xs = rev_append xs []
let append = ( @ )
let rec concat = function [] -> [] | xs :: others -> xs @ concat others
let flatten = concat

let init n f =
  let rec from i made = if i = n then rev made else from (i + 1) (f i :: made) in
  if n < 0 then invalid_arg "List.init" else from 0 []

(* Traversals of one list *)

let rec iter f = function [] -> () | x :: rest -> f x; iter f rest
let rec iter_from i f = function [] -> () | x :: rest -> f i x; iter_from (i + 1) f rest
let iteri f xs = iter_from 0 f xs

let rec map f = function
  | [] -> []
  | x :: rest -> let y = f x in y :: map f rest

let rec map_from i f = function
  | [] -> []
  | x :: rest -> let y = f i x in y :: map_from (i + 1) f rest

let mapi f xs = map_from 0 f xs
let rec rev_map_onto made f = function [] -> made | x :: rest -> rev_map_onto (f x :: made) f rest
let rev_map f xs = rev_map_onto [] f xs
let rec fold_left f acc = function [] -> acc | x :: rest -> fold_left f (f acc x) rest
let rec fold_right f xs acc = match xs with [] -> acc | x :: rest -> f x (fold_right f rest acc)

let filter_map f xs =
  let keep kept x = match f x with Some y -> y :: kept | None -> kept in
  rev (fold_left keep [] xs)

let concat_map f xs = rev (fold_left (fun made x -> rev_append (f x) made) [] xs)

let fold_left_map f acc xs =
  let step (acc, made) x = let acc, y = f acc x in acc, y :: made in
  let acc, made = fold_left step (acc, []) xs in
  acc, rev made

(* Traversals of two lists, which notice unequal lengths only on reaching the end of one *)

let same_end name xs ys = if not (is_empty xs && is_empty ys) then invalid_arg name

let rec fold_pairs name f acc xs ys =
  match xs, ys with
  | x :: xs, y :: ys -> fold_pairs name f (f acc x y) xs ys
  | _ -> same_end name xs ys; acc

let rec map_pairs name f xs ys =
  match xs, ys with
  | x :: xs, y :: ys -> let z = f x y in z :: map_pairs name f xs ys
  | _ -> same_end name xs ys; []

let iter2 f xs ys = fold_pairs "List.iter2" (fun () x y -> f x y) () xs ys
let map2 f xs ys = map_pairs "List.map2" f xs ys
let rev_map2 f xs ys = fold_pairs "List.rev_map2" (fun made x y -> f x y :: made) [] xs ys
let fold_left2 f acc xs ys = fold_pairs "List.fold_left2" f acc xs ys
let combine xs ys = map_pairs "List.combine" (fun x y -> x, y) xs ys

let rec fold_right2 f xs ys acc =
  match xs, ys with
  | x :: xs, y :: ys -> f x y (fold_right2 f xs ys acc)
  | _ -> same_end "List.fold_right2" xs ys; acc

let rec for_all2 p xs ys =
  match xs, ys with
  | x :: xs, y :: ys -> p x y && for_all2 p xs ys
  | _ -> same_end "List.for_all2" xs ys; true

let rec exists2 p xs ys =
  match xs, ys with
  | x :: xs, y :: ys -> p x y || exists2 p xs ys
  | _ -> same_end "List.exists2" xs ys; false

(* Searching. Membership uses [compare], under which [nan] equals itself. *)

let rec for_all p = function [] -> true | x :: rest -> p x && for_all p rest
let rec exists p = function [] -> false | x :: rest -> p x || exists p rest
let rec mem wanted = function [] -> false | x :: rest -> compare x wanted = 0 || mem wanted rest
let rec memq wanted = function [] -> false | x :: rest -> x == wanted || memq wanted rest
let found = function Some x -> x | None -> raise Not_found
let rec find_opt p = function [] -> None | x :: rest -> if p x then Some x else find_opt p rest
let find p xs = found (find_opt p xs)

let rec find_from i f = function
  | [] -> None
  | x :: rest -> match f i x with None -> find_from (i + 1) f rest | answer -> answer

let find_mapi f xs = find_from 0 f xs
let find_map f xs = find_mapi (fun _ x -> f x) xs
let find_index p xs = find_mapi (fun i x -> if p x then Some i else None) xs

(* Selecting *)

let rec select kept p = function
  | [] -> rev kept
  | x :: rest -> select (if p x then x :: kept else kept) p rest

let filter p xs = select [] p xs
let find_all = filter

let filteri p xs =
  let index = ref (-1) in
  filter (fun x -> incr index; p !index x) xs

let take_while p xs =
  let rec gather kept = function x :: rest when p x -> gather (x :: kept) rest | _ -> rev kept in
  gather [] xs

let take n xs =
  let room = ref n in
  if n < 0 then invalid_arg "List.take" else take_while (fun _ -> decr room; !room >= 0) xs

let drop n xs = if n < 0 then invalid_arg "List.drop" else skip n xs
let rec drop_while p = function x :: rest when p x -> drop_while p rest | xs -> xs

let partition p xs =
  let rec deal ins outs = function
    | x :: rest when p x -> deal (x :: ins) outs rest
    | x :: rest -> deal ins (x :: outs) rest
    | [] -> rev ins, rev outs
  in
  deal [] [] xs

let partition_map f xs =
  let deal (lefts, rights) x =
    match f x with
    | Either.Left y -> y :: lefts, rights
    | Either.Right z -> lefts, z :: rights
  in
  let lefts, rights = fold_left deal ([], []) xs in
  rev lefts, rev rights

(* Lists of pairs *)

let rec assoc_opt key = function
  | [] -> None
  | (k, v) :: rest -> if compare k key = 0 then Some v else assoc_opt key rest

let rec assq_opt key = function
  | [] -> None
  | (k, v) :: rest -> if k == key then Some v else assq_opt key rest

let assoc key pairs = found (assoc_opt key pairs)
let assq key pairs = found (assq_opt key pairs)
let mem_assoc key pairs = assoc_opt key pairs != None
let mem_assq key pairs = assq_opt key pairs != None
let rec remove_first p = function [] -> [] | x :: rest -> if p x then rest else x :: remove_first p rest
let remove_assoc key pairs = remove_first (fun (k, _) -> compare k key = 0) pairs
let remove_assq key pairs = remove_first (fun (k, _) -> k == key) pairs
let split pairs = map fst pairs, map snd pairs

(* Sorting

   A merge that takes no stack builds its result backwards. So the levels of the merge sort alternate:
   a run that goes [up] is merged from two that go down, and the reverse. *)

let rec merge cmp xs ys =
  match xs, ys with
  | x :: xs', y :: ys' -> if cmp x y <= 0 then x :: merge cmp xs' ys else y :: merge cmp xs ys'
  | [], rest | rest, [] -> rest

(* Sorts a list, given how to sort its first two or three elements and how to merge runs. *)
let merge_sort sort_few merge_runs xs =
  let unread = ref xs in
  let rec run up n =
    if n <= 3 then begin
      let few = !unread in
      unread := skip n few;
      sort_few up n few
    end else begin
      let first = run (not up) (n / 2) in
      let second = run (not up) (n - n / 2) in
      merge_runs (not up) first second []
    end
  in
  run true (length xs)

let stable_sort cmp xs =
  let before (up : bool) x y = (cmp x y <= 0) = up in
  let sort_few up n = function
    | x :: y :: z :: _ when n = 3 ->
      if before up x y then
        if before up y z then [x; y; z] else if before up x z then [x; z; y] else [z; x; y]
      else if before up x z then [y; x; z]
      else if before up y z then [y; z; x]
      else [z; y; x]
    | x :: y :: _ -> if before up x y then [x; y] else [y; x]
    | short -> short
  in
  let rec merge_runs (up : bool) xs ys merged =
    match xs, ys with
    | x :: xs', y :: ys' ->
      if (cmp x y <= 0) = up then merge_runs up xs' ys (x :: merged) else merge_runs up xs ys' (y :: merged)
    | [], rest | rest, [] -> rev_append rest merged
  in
  merge_sort sort_few merge_runs xs

let sort = stable_sort
let fast_sort = stable_sort

let sort_uniq cmp xs =
  (* Negative if [x] comes first in a run that goes this way. *)
  let order up x y = if up then cmp x y else compare 0 (cmp x y) in
  let pair up x y = match order up x y with 0 -> [x] | c when c < 0 -> [x; y] | _ -> [y; x] in
  let insert up low high z =
    match order up high z with
    | 0 -> [low; high]
    | c when c < 0 -> [low; high; z]
    | _ -> pair up low z @ [high]
  in
  let sort_few up n = function
    | x :: y :: z :: _ when n = 3 ->
      let c = order up x y in
      if c = 0 then pair up y z else if c < 0 then insert up x y z else insert up y x z
    | x :: y :: _ -> pair up x y
    | short -> short
  in
  let rec merge_runs up xs ys merged =
    match xs, ys with
    | x :: xs', y :: ys' ->
      let c = order up x y in
      if c > 0 then merge_runs up xs ys' (y :: merged)
      else merge_runs up xs' (if c = 0 then ys' else ys) (x :: merged)
    | [], rest | rest, [] -> rev_append rest merged
  in
  merge_sort sort_few merge_runs xs

(* Sequences *)

let rec to_seq xs () = match xs with [] -> Seq.Nil | x :: rest -> Seq.Cons (x, to_seq rest)

let of_seq seq =
  let rec gather made seq = match seq () with Seq.Nil -> rev made | Seq.Cons (x, rest) -> gather (x :: made) rest in
  gather [] seq

(* Comparing comes last, because it hides the standard [compare]. *)

let rec equal eq xs ys =
  match xs, ys with
  | x :: xs, y :: ys -> eq x y && equal eq xs ys
  | _ -> is_empty xs && is_empty ys

let rec compare cmp xs ys =
  match xs, ys with
  | x :: xs, y :: ys -> (match cmp x y with 0 -> compare cmp xs ys | order -> order)
  | _ -> compare_lengths xs ys
