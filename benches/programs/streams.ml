(* Stresses suspensions: a sieve of lazy streams, and a pipeline of sequences. *)
type 'a stream = Cons of 'a * 'a stream Lazy.t

let rec from n = Cons (n, lazy (from (n + 1)))
let rec filter keep (Cons (x, rest)) =
  if keep x then Cons (x, lazy (filter keep (Lazy.force rest))) else filter keep (Lazy.force rest)
let rec sieve (Cons (p, rest)) = Cons (p, lazy (sieve (filter (fun n -> n mod p <> 0) (Lazy.force rest))))
let rec nth (Cons (x, rest)) n = if n = 0 then x else nth (Lazy.force rest) (n - 1)
let rec range low high () = if low > high then Seq.Nil else Seq.Cons (low, range (low + 1) high)

let () =
  let evens = range 1 4_000_000 |> Seq.map (fun n -> 3 * n) |> Seq.filter (fun n -> n mod 2 = 0) in
  Printf.printf "%d %d\n" (nth (sieve (from 2)) 2500) (Seq.fold_left ( + ) 0 evens)
