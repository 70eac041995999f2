(* Dynamic programs, written as recursions over a memo table. *)

let memoise ?(table = Hashtbl.create 16) step =
  let rec solve x =
    try Hashtbl.find table x
    with Not_found ->
      let y = step solve x in
      Hashtbl.add table x y;
      y
  in
  solve

let fibonacci =
  memoise (fun fib n -> if n < 2 then Int64.of_int n else Int64.add (fib (n - 1)) (fib (n - 2)))

let common_subsequence a b =
  let longer s t = if String.length s >= String.length t then s else t in
  let step solve (i, j) =
    if i = String.length a || j = String.length b then ""
    else if a.[i] = b.[j] then String.make 1 a.[i] ^ solve (i + 1, j + 1)
    else longer (solve (i + 1, j)) (solve (i, j + 1))
  in
  memoise step (0, 0)

type item = { name : string; weight : int; worth : float }

let knapsack items room =
  let step solve = function
    | [], _ -> (0., [])
    | item :: rest, room when item.weight > room -> solve (rest, room)
    | item :: rest, room ->
      let worth, names = solve (rest, room - item.weight) in
      max (worth +. item.worth, item.name :: names) (solve (rest, room))
  in
  memoise step (items, room)

let change coins amount =
  let table = Hashtbl.create 1 in
  let step solve = function
    | _, 0 -> 1
    | [], _ -> 0
    | (coin :: rest as all), n -> solve (rest, n) + if coin <= n then solve (all, n - coin) else 0
  in
  let ways = memoise ~table step (coins, amount) in
  (ways, Hashtbl.stats table)

module Interval = Hashtbl.Make (struct
  type t = int * int
  let equal = ( = )
  let hash (i, j) = (31 * i) + j
end)

let matrix_chain sizes =
  let table = Interval.create 8 in
  let rec solve i j =
    match Interval.find_opt table (i, j) with
    | Some known -> known
    | None when i = j -> (0, String.make 1 (Char.chr (65 + i)))
    | None ->
      let cut k =
        let a, left = solve i k and b, right = solve (k + 1) j in
        (a + b + (sizes.(i) * sizes.(k + 1) * sizes.(j + 1)), "(" ^ left ^ right ^ ")")
      in
      let best = List.fold_left min (max_int, "") (List.init (j - i) (fun d -> cut (i + d))) in
      Interval.replace table (i, j) best;
      best
  in
  solve 0 (Array.length sizes - 2)

let collatz_table start =
  let table = Hashtbl.create 4 in
  let step solve n = if n = 1 then 0 else 1 + solve (if n mod 2 = 0 then n / 2 else (3 * n) + 1) in
  ignore (memoise ~table step start);
  table

let items =
  [ { name = "map"; weight = 1; worth = 15. };
    { name = "water"; weight = 15; worth = 20.5 };
    { name = "stove"; weight = 9; worth = 12.25 };
    { name = "tent"; weight = 20; worth = 30. };
    { name = "book"; weight = 3; worth = 1. } ]

let () = Printf.printf "%Ld %Ld\n" (fibonacci 90) (fibonacci 100)
let () = print_endline (common_subsequence "dynamic programming" "diagrammatic reasoning")

let () =
  let worth, names = knapsack items 33 in
  Printf.printf "%.2f for %s\n" worth (String.concat ", " names)

let () =
  let ways, { Hashtbl.num_bindings; num_buckets; max_bucket_length; _ } = change [ 50; 20; 10; 5; 2; 1 ] 200 in
  Printf.printf "%d ways, %d entries in %d buckets of at most %d\n" ways num_bindings num_buckets max_bucket_length

let () =
  let cost, plan = matrix_chain [| 30; 35; 15; 5; 10; 20; 25 |] in
  Printf.printf "%d by %s\n" cost plan

let () =
  Hashtbl.iter (Printf.printf "%d:%d ") (collatz_table 27);
  print_newline ()
