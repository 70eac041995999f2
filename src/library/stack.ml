(* A stack is a list with its top first, and its length. *)

type 'a t = { mutable items : 'a list; mutable length : int }

exception Empty

let create () = { items = []; length = 0 }
let push x stack = stack.items <- x :: stack.items; stack.length <- stack.length + 1

let pop stack =
  match stack.items with
  | [] -> raise Empty
  | x :: below -> stack.items <- below; stack.length <- stack.length - 1; x

let drop stack = ignore (pop stack)
let pop_opt stack = if stack.length = 0 then None else Some (pop stack)
let top stack = match stack.items with [] -> raise Empty | x :: _ -> x
let top_opt stack = match stack.items with [] -> None | x :: _ -> Some x
let clear stack = stack.items <- []; stack.length <- 0
let copy { items; length } = { items; length }
let is_empty stack = stack.length = 0
let length stack = stack.length
let iter f stack = List.iter f stack.items
let fold f start stack = List.fold_left f start stack.items
let to_seq stack = List.to_seq stack.items
let rec add_seq stack seq = match seq () with Seq.Nil -> () | Seq.Cons (x, rest) -> push x stack; add_seq stack rest
let of_seq seq = let stack = create () in add_seq stack seq; stack
