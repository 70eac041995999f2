(* Arrays. Every access is checked, here as in any program. *)

type 'a t = 'a array

external length : 'a array -> int = "%array_length"
external get : 'a array -> int -> 'a = "%array_safe_get"
external set : 'a array -> int -> 'a -> unit = "%array_safe_set"
external make : int -> 'a -> 'a array = "caml_make_vect"
external create_float : int -> float array = "caml_make_float_vect"
external append : 'a array -> 'a array -> 'a array = "caml_array_append"
external concat : 'a array list -> 'a array = "caml_array_concat"
external sub : 'a array -> int -> int -> 'a array = "caml_array_sub"
external fill : 'a array -> int -> int -> 'a -> unit = "caml_array_fill"
external blit : 'a array -> int -> 'a array -> int -> int -> unit = "caml_array_blit"

(* Building and copying *)

let init n f =
  if n < 0 then invalid_arg "Array.init"
  else if n = 0 then [||]
  else begin
    let made = make n (f 0) in
    for i = 1 to n - 1 do set made i (f i) done;
    made
  end

let make_matrix rows columns x =
  let matrix = make rows [||] in
  for row = 0 to rows - 1 do set matrix row (make columns x) done;
  matrix

let init_matrix rows columns f =
  if rows < 0 || columns < 0 then invalid_arg "Array.init_matrix";
  init rows (fun row -> init columns (f row))

let copy a = sub a 0 (length a)

(* Traversals *)

let iter f a = for i = 0 to length a - 1 do f (get a i) done
let iteri f a = for i = 0 to length a - 1 do f i (get a i) done
let map f a = init (length a) (fun i -> f (get a i))
let mapi f a = init (length a) (fun i -> f i (get a i))
let map_inplace f a = for i = 0 to length a - 1 do set a i (f (get a i)) done
let mapi_inplace f a = for i = 0 to length a - 1 do set a i (f i (get a i)) done

let rec fold_up f acc a i = if i = length a then acc else fold_up f (f acc (get a i)) a (i + 1)
let rec fold_down f a i acc = if i < 0 then acc else fold_down f a (i - 1) (f (get a i) acc)
let fold_left f acc a = fold_up f acc a 0
let fold_right f a acc = fold_down f a (length a - 1) acc

let fold_left_map f acc a =
  let state = ref acc in
  let mapped = map (fun x -> let next, y = f !state x in state := next; y) a in
  !state, mapped

let check_lengths message a b = if length a <> length b then invalid_arg message

let iter2 f a b =
  check_lengths "Array.iter2: arrays must have the same length" a b;
  iteri (fun i x -> f x (get b i)) a

let map2 f a b =
  check_lengths "Array.map2: arrays must have the same length" a b;
  mapi (fun i x -> f x (get b i)) a

let split pairs = map fst pairs, map snd pairs
let combine a b = check_lengths "Array.combine" a b; map2 (fun x y -> x, y) a b

(* Searching *)

let rec exists_from i p a = i < length a && (p (get a i) || exists_from (i + 1) p a)
let rec for_all_from i p a = i = length a || (p (get a i) && for_all_from (i + 1) p a)
let exists p a = exists_from 0 p a
let for_all p a = for_all_from 0 p a
let mem wanted a = exists (fun x -> compare x wanted = 0) a
let memq wanted a = exists (fun x -> x == wanted) a

let find_mapi f a =
  let rec from i = if i = length a then None else match f i (get a i) with None -> from (i + 1) | answer -> answer in
  from 0

let find_map f a = find_mapi (fun _ x -> f x) a
let find_opt p a = find_mapi (fun _ x -> if p x then Some x else None) a
let find_index p a = find_mapi (fun i x -> if p x then Some i else None) a
let some_pair p a b = find_mapi (fun i x -> if p x (get b i) then Some () else None) a != None
let exists2 p a b = check_lengths "Array.exists2" a b; some_pair p a b
let for_all2 p a b = check_lengths "Array.for_all2" a b; not (some_pair (fun x y -> not (p x y)) a b)

(* Lists and sequences *)

let to_list a = fold_right (fun x xs -> x :: xs) a []
let rec count n = function [] -> n | _ :: rest -> count (n + 1) rest
let rec store a i step = function [] -> a | x :: rest -> set a i x; store a (i + step) step rest
let of_list = function [] -> [||] | x :: _ as xs -> store (make (count 0 xs) x) 0 1 xs

let of_seq seq =
  let rec gather n reversed seq =
    match seq (), reversed with
    | Seq.Cons (x, rest), _ -> gather (n + 1) (x :: reversed) rest
    | Seq.Nil, last :: _ -> store (make n last) (n - 1) (-1) reversed
    | Seq.Nil, [] -> [||]
  in
  gather 0 [] seq

let rec seq_from i view a () = if i < length a then Seq.Cons (view i (get a i), seq_from (i + 1) view a) else Seq.Nil
let to_seq a = seq_from 0 (fun _ x -> x) a
let to_seqi a = seq_from 0 (fun i x -> i, x) a

(* Sorting *)

let swap a i j = let x = get a i in set a i (get a j); set a j x

let shuffle ~rand a =
  for i = length a - 1 downto 1 do
    let j = rand (i + 1) in
    if j < 0 || j > i then invalid_arg "Array.shuffle";
    swap a i j
  done

(* Bottom-up heapsort on a heap in which node [i] has the children [3i + 1] to [3i + 3]. It is not
   stable, and this shape of heap leaves equal elements in the order that OCaml leaves them. *)
let sort cmp a =
  let greater size i j = if j < size && cmp (get a i) (get a j) < 0 then j else i in
  let greatest_child size first = greater size (greater size first (first + 1)) (first + 2) in
  let rec sink size hole x =
    let child = greatest_child size (3 * hole + 1) in
    if child < size && cmp (get a child) x > 0 then (set a hole (get a child); sink size child x) else set a hole x
  in
  let rec hole_to_leaf size hole =
    let child = greatest_child size (3 * hole + 1) in
    if child < size then (set a hole (get a child); hole_to_leaf size child) else hole
  in
  let rec rise hole x =
    let parent = (hole - 1) / 3 in
    if hole > 0 && cmp (get a parent) x < 0 then (set a hole (get a parent); rise parent x) else set a hole x
  in
  let n = length a in
  for node = (n + 1) / 3 - 1 downto 0 do sink n node (get a node) done;
  for last = n - 1 downto 2 do
    let displaced = get a last in
    set a last (get a 0);
    rise (hole_to_leaf last 0) displaced
  done;
  if n >= 2 then swap a 0 1

(* Merge sort, with insertion for short ranges. A merge first moves its left half out of the way. *)
let stable_sort cmp a =
  let left = sub a 0 (length a / 2) in
  let rec insert start hole x =
    if hole > start && cmp (get a (hole - 1)) x > 0 then (set a hole (get a (hole - 1)); insert start (hole - 1) x)
    else set a hole x
  in
  let rec merge i half j stop target =
    if i = half then ()
    else if j = stop then blit left i a target (half - i)
    else if cmp (get left i) (get a j) <= 0 then (set a target (get left i); merge (i + 1) half j stop (target + 1))
    else (set a target (get a j); merge i half (j + 1) stop (target + 1))
  in
  let rec sort_range start n =
    if n <= 5 then for i = start + 1 to start + n - 1 do insert start i (get a i) done
    else begin
      let half = n / 2 in
      sort_range (start + half) (n - half);
      sort_range start half;
      blit a start left 0 half;
      merge 0 half (start + half) (start + n) start
    end
  in
  sort_range 0 (length a)

let fast_sort = stable_sort
