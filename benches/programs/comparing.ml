(* Stresses polymorphic comparison: of trees, of pairs, and of strings in a match. *)
type tree = Leaf | Node of tree * int * tree

let rec full depth = if depth = 0 then Leaf else Node (full (depth - 1), depth, full (depth - 1))

let weight = function
  | "let" -> 1 | "in" -> 2 | "fun" -> 3 | "if" -> 4 | "then" -> 5 | "else" -> 6 | "match" -> 7 | "with" -> 8
  | _ -> 0

let () =
  let a = full 12 and b = full 12 and same = ref 0 and total = ref 0 in
  for _ = 1 to 2000 do if a = b then incr same done;
  let words = [| "with"; "x"; "fun"; "else"; "identifier" |] in
  for i = 1 to 3_000_000 do total := !total + weight words.(i mod 5) done;
  let pairs = List.init 50_000 (fun i -> (i * 7919 mod 500, string_of_int (i mod 300))) in
  for _ = 1 to 5 do total := !total + List.length (List.sort_uniq compare pairs) done;
  Printf.printf "%d %d\n" !same !total
