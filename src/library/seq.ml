(* Sequences on demand. A sequence is a function, so nothing is computed until it is called, and
   everything is computed again if it is called twice. *)

type 'a t = unit -> 'a node
and 'a node = Nil | Cons of 'a * 'a t

exception Forced_twice

(* Building *)

let empty () = Nil
let cons x xs () = Cons (x, xs)
let return x = cons x empty
let rec unfold f state () = match f state with Some (x, next) -> Cons (x, unfold f next) | None -> Nil
let rec ints first () = Cons (first, ints (first + 1))
let rec repeat x () = Cons (x, repeat x)
let rec forever f () = Cons (f (), forever f)
let rec iterate f x () = Cons (x, fun () -> iterate f (f x) ())

let init n f =
  if n < 0 then invalid_arg "Seq.init" else unfold (fun i -> if i < n then Some (f i, i + 1) else None) 0

let rec append xs ys () = match xs () with Cons (x, xs) -> Cons (x, append xs ys) | Nil -> ys ()

let cycle xs () =
  let rec again () = append xs again () in
  match xs () with Cons (x, rest) -> Cons (x, append rest again) | Nil -> Nil

(* Consuming one sequence *)

let uncons xs = match xs () with Cons (x, rest) -> Some (x, rest) | Nil -> None
let is_empty xs = match xs () with Cons _ -> false | Nil -> true
let rec fold_left f acc xs = match xs () with Cons (x, xs) -> fold_left f (f acc x) xs | Nil -> acc
let rec iter f xs = match xs () with Cons (x, xs) -> f x; iter f xs | Nil -> ()
let length xs = fold_left (fun n _ -> n + 1) 0 xs
let rec for_all p xs = match xs () with Cons (x, xs) -> p x && for_all p xs | Nil -> true
let exists p xs = not (for_all (fun x -> not (p x)) xs)

let rec find_map f xs =
  match xs () with
  | Cons (x, xs) -> (match f x with None -> find_map f xs | answer -> answer)
  | Nil -> None

let find p xs = find_map (fun x -> if p x then Some x else None) xs

(* Transforming *)

let rec map f xs () = match xs () with Cons (x, xs) -> Cons (f x, map f xs) | Nil -> Nil

let rec filter_map f xs () =
  match xs () with
  | Cons (x, xs) -> (match f x with Some y -> Cons (y, filter_map f xs) | None -> filter_map f xs ())
  | Nil -> Nil

let filter p xs = filter_map (fun x -> if p x then Some x else None) xs
let rec flat_map f xs () = match xs () with Cons (x, xs) -> append (f x) (flat_map f xs) () | Nil -> Nil
let concat_map = flat_map
let concat xss = flat_map (fun xs -> xs) xss

let rec scan f acc xs () =
  Cons (acc, fun () -> match xs () with Cons (x, xs) -> scan f (f acc x) xs () | Nil -> Nil)

let rec take n xs =
  if n < 0 then invalid_arg "Seq.take"
  else if n = 0 then empty
  else fun () -> match xs () with Cons (x, xs) -> Cons (x, take (n - 1) xs) | Nil -> Nil

let drop n xs =
  let rec skip n xs = match xs () with Cons (_, xs) when n > 0 -> skip (n - 1) xs | node -> node in
  if n < 0 then invalid_arg "Seq.drop" else if n = 0 then xs else fun () -> skip n xs

let rec take_while p xs () = match xs () with Cons (x, xs) when p x -> Cons (x, take_while p xs) | _ -> Nil
let rec drop_while p xs () = match xs () with Cons (x, xs) when p x -> drop_while p xs () | node -> node

let rec group eq xs () =
  match xs () with
  | Cons (x, xs) -> Cons (cons x (take_while (eq x) xs), group eq (drop_while (eq x) xs))
  | Nil -> Nil

(* Sequences that may be called only once, and their cure *)

external force : 'a lazy_t -> 'a = "%lazy_force"

let rec memoize xs =
  let node = lazy (match xs () with Cons (x, xs) -> Cons (x, memoize xs) | Nil -> Nil) in
  fun () -> force node

let rec once xs =
  let called = ref false in
  fun () ->
    if !called then raise Forced_twice;
    called := true;
    match xs () with Cons (x, xs) -> Cons (x, once xs) | Nil -> Nil

let of_dispenser next = unfold (fun () -> match next () with Some x -> Some (x, ()) | None -> None) ()

let to_dispenser xs =
  let unread = ref xs in
  fun () -> match !unread () with Cons (x, xs) -> unread := xs; Some x | Nil -> None

(* Two sequences in step, as far as the shorter goes *)

let rec map2 f xs ys () =
  match xs () with
  | Cons (x, xs) -> (match ys () with Cons (y, ys) -> Cons (f x y, map2 f xs ys) | Nil -> Nil)
  | Nil -> Nil

let zip xs ys = map2 (fun x y -> x, y) xs ys
let iter2 f xs ys = iter (fun (x, y) -> f x y) (zip xs ys)
let fold_left2 f acc xs ys = fold_left (fun acc (x, y) -> f acc x y) acc (zip xs ys)
let for_all2 p xs ys = for_all (fun (x, y) -> p x y) (zip xs ys)
let exists2 p xs ys = exists (fun (x, y) -> p x y) (zip xs ys)
let mapi f xs = map2 f (ints 0) xs
let iteri f xs = iter2 f (ints 0) xs
let fold_lefti f acc xs = fold_left2 f acc (ints 0) xs
let find_mapi f xs = find_map (fun answer -> answer) (mapi f xs)
let find_index p xs = find_mapi (fun i x -> if p x then Some i else None) xs

let rec compare cmp xs ys =
  match xs (), ys () with
  | Cons (x, xs), Cons (y, ys) -> (match cmp x y with 0 -> compare cmp xs ys | order -> order)
  | Cons _, Nil -> 1
  | Nil, Cons _ -> -1
  | Nil, Nil -> 0

let equal eq xs ys = compare (fun x y -> if eq x y then 0 else 1) xs ys = 0

(* Combining and splitting *)

let rec interleave xs ys () = match xs () with Cons (x, xs) -> Cons (x, interleave ys xs) | Nil -> ys ()

let sorted_merge cmp xs ys () =
  let rec merge left right =
    match left, right with
    | Cons (x, xs), Cons (y, _) when cmp x y <= 0 -> Cons (x, fun () -> merge (xs ()) right)
    | Cons _, Cons (y, ys) -> Cons (y, fun () -> merge left (ys ()))
    | Nil, rest | rest, Nil -> rest
  in
  let left = xs () in
  merge left (ys ())

let unzip pairs = map fst pairs, map snd pairs
let split = unzip
let partition p xs = filter p xs, filter (fun x -> not (p x)) xs

let partition_map f xs =
  filter_map (fun x -> match f x with Either.Left y -> Some y | Either.Right _ -> None) xs,
  filter_map (fun x -> match f x with Either.Right z -> Some z | Either.Left _ -> None) xs

(* The first element of each row that has one, and what then remains of those rows. *)
let behead rows = unzip (filter_map uncons rows)

let rec transpose rows () =
  let column, remains = behead rows in
  if is_empty column then Nil else Cons (column, transpose remains)

(* Goes by diagonals, so that every pair is reached even if both sequences are endless: each round
   starts one more row, and takes one element from every row that has started. *)
let map_product f xs ys =
  let rec round waiting started () =
    match waiting () with
    | Cons (row, waiting) -> advance waiting [] (row :: started)
    | Nil -> (match started with [] -> Nil | _ -> advance empty [] started)
  and advance waiting served = function
    | row :: others ->
      (match row () with
       | Cons (z, row) -> Cons (z, fun () -> advance waiting (row :: served) others)
       | Nil -> advance waiting served others)
    | [] -> round waiting (reverse [] served) ()
  and reverse onto = function [] -> onto | row :: rows -> reverse (row :: onto) rows in
  round (map (fun x -> map (f x) ys) xs) []

let product xs ys = map_product (fun x y -> x, y) xs ys
