(* Stresses short-lived closures: a state monad, and parsers made of combinators. *)
let return x state = (x, state)
let ( >>= ) m f state = let x, state = m state in f x state
let get state = (state, state)
let put state _ = ((), state)
let rec count n = if n = 0 then return () else get >>= fun sum -> put (sum + n) >>= fun () -> count (n - 1)

let succeed x input = Some (x, input)
let ( let* ) p f input = match p input with Some (x, rest) -> f x rest | None -> None
let ( <|> ) p q input = match p input with None -> q input | found -> found
let such_that test = function c :: rest when test c -> Some (c, rest) | _ -> None
let symbol c = such_that (fun d -> d = c)

let rec chain operand mark combine left =
  (let* _ = symbol mark in let* right = operand in chain operand mark combine (combine left right)) <|> succeed left

let rec sum input = (let* first = product in chain product '+' ( + ) first) input
and product input = (let* first = atom in chain atom '*' ( * ) first) input

and atom input =
  ((let* c = such_that (fun c -> '0' <= c && c <= '9') in succeed (Char.code c - 48))
  <|> let* _ = symbol '(' in let* n = sum in let* _ = symbol ')' in succeed n) input

let () =
  let text = List.of_seq (String.to_seq "(1+2*3)*(4+5)+6*(7+8*(9+1))") and total = ref 0 in
  for _ = 1 to 100_000 do
    match sum text with Some (n, []) -> total := !total + n | _ -> failwith "syntax"
  done;
  Printf.printf "%d %d\n" (snd (count 3_000_000 0)) !total
