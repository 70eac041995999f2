(* Priority queues behind a signature, used to sort, to build a Huffman code and to run a simulation. *)

module type QUEUE = sig
  type priority
  type 'a t
  val empty : 'a t
  val insert : priority -> 'a -> 'a t -> 'a t
  val extract : 'a t -> (priority * 'a * 'a t) option
end

module Leftist (P : Set.OrderedType) : QUEUE with type priority := P.t = struct
  type 'a t = Leaf | Heap of { rank : int; key : P.t; item : 'a; left : 'a t; right : 'a t }

  let empty = Leaf
  let rank = function Leaf -> 0 | Heap h -> h.rank

  let rec merge a b =
    match (a, b) with
    | Leaf, h | h, Leaf -> h
    | Heap x, Heap y when P.compare x.key y.key > 0 -> merge b a
    | Heap x, _ ->
      let merged = merge x.right b in
      let left, right = if rank x.left >= rank merged then (x.left, merged) else (merged, x.left) in
      Heap { x with rank = rank right + 1; left; right }

  let insert key item = merge (Heap { rank = 1; key; item; left = Leaf; right = Leaf })
  let extract = function Leaf -> None | Heap h -> Some (h.key, h.item, merge h.left h.right)
end

module Buckets (P : Map.OrderedType) : QUEUE with type priority := P.t = struct
  module M = Map.Make (P)

  type 'a t = ('a * 'a list) M.t

  let empty = M.empty
  let insert key item = M.update key (function None -> Some (item, []) | Some (x, xs) -> Some (x, xs @ [ item ]))

  let extract queue =
    M.min_binding_opt queue
    |> Option.map (function
         | key, (x, []) -> (key, x, M.remove key queue)
         | key, (x, y :: ys) -> (key, x, M.add key (y, ys) queue))
end

module By_count = Leftist (Int)
module By_time = Buckets (Float)

let heap_sort list =
  List.fold_left (fun q n -> By_count.insert n () q) By_count.empty list
  |> Seq.unfold (fun q -> Option.map (fun (n, (), q) -> (n, q)) (By_count.extract q))
  |> List.of_seq

type code = Letter of char | Fork of code * code

let huffman text =
  let counts = Hashtbl.create 16 in
  let count c = Hashtbl.replace counts c (1 + Option.value ~default:0 (Hashtbl.find_opt counts c)) in
  String.iter count text;
  let rec combine queue =
    let m, a, queue = Option.get (By_count.extract queue) in
    match By_count.extract queue with
    | None -> a
    | Some (n, b, queue) -> combine (By_count.insert (m + n) (Fork (a, b)) queue)
  in
  combine (Hashtbl.fold (fun c n -> By_count.insert n (Letter c)) counts By_count.empty)

let rec words prefix = function
  | Letter c -> [ (c, prefix) ]
  | Fork (a, b) -> words (prefix ^ "0") a @ words (prefix ^ "1") b

type event = Arrives of string | Leaves

let simulate ~service arrivals =
  let line = Queue.create () in
  let rec run agenda =
    match By_time.extract agenda with
    | None -> ()
    | Some (now, event, agenda) ->
      let starts =
        match event with
        | Arrives who ->
          Queue.add who line;
          Queue.length line = 1
        | Leaves ->
          Printf.printf "%5.2f %s leaves\n" now (Queue.take line);
          not (Queue.is_empty line)
      in
      run (if starts then By_time.insert (now +. service) Leaves agenda else agenda)
  in
  run (ListLabels.fold_left arrivals ~init:By_time.empty ~f:(fun q (t, who) -> By_time.insert t (Arrives who) q))

let () =
  let words_by_length = List.fold_left (fun q w -> By_count.insert (String.length w) w q) By_count.empty in
  By_count.extract (words_by_length [ "three"; "to"; "four" ])
  |> Option.iter (fun (_, shortest, _) -> print_endline shortest);
  List.iter (Printf.printf "%d ") (heap_sort (List.init 20 (fun i -> i * 37 mod 23)));
  print_newline ();
  List.iter (fun (c, word) -> Printf.printf "%C %s\n" c word) (words "" (huffman "abracadabra alakazam"));
  simulate ~service:1.5 [ (0., "first"); (4.75, "last"); (1., "second"); (1., "third") ];
  try ignore (huffman "") with Invalid_argument why -> print_endline why
