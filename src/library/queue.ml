(* A queue is a chain of links from its oldest item to its newest. Both ends are [End] when it is empty. *)

type 'a chain = End | Link of { item : 'a; mutable newer : 'a chain }
type 'a t = { mutable length : int; mutable oldest : 'a chain; mutable newest : 'a chain }

exception Empty

let create () = { length = 0; oldest = End; newest = End }
let clear queue = queue.length <- 0; queue.oldest <- End; queue.newest <- End
let is_empty queue = queue.length = 0
let length queue = queue.length

(* Puts a chain of [count] links at the back. *)
let attach queue first last count =
  (match queue.newest with End -> queue.oldest <- first | Link link -> link.newer <- first);
  queue.newest <- last;
  queue.length <- queue.length + count

let add item queue = let link = Link { item; newer = End } in attach queue link link 1
let push = add

let take queue =
  match queue.oldest with
  | End -> raise Empty
  | Link { item; newer } ->
    if newer == End then queue.newest <- End;
    queue.oldest <- newer;
    queue.length <- queue.length - 1;
    item

let pop = take
let drop queue = ignore (take queue)
let take_opt queue = if queue.length = 0 then None else Some (take queue)
let peek queue = match queue.oldest with End -> raise Empty | Link link -> link.item
let top = peek
let peek_opt queue = if queue.length = 0 then None else Some (peek queue)

let fold f start queue =
  let rec from sum = function End -> sum | Link { item; newer } -> from (f sum item) newer in
  from start queue.oldest

let iter f queue = fold (fun () item -> f item) () queue
let copy queue = fold (fun twin item -> add item twin; twin) (create ()) queue

let transfer source target =
  if source.length > 0 then (attach target source.oldest source.newest source.length; clear source)

let to_seq queue =
  let rec from chain () = match chain with End -> Seq.Nil | Link { item; newer } -> Seq.Cons (item, from newer) in
  from queue.oldest

let rec add_seq queue seq = match seq () with Seq.Nil -> () | Seq.Cons (x, rest) -> add x queue; add_seq queue rest
let of_seq seq = let queue = create () in add_seq queue seq; queue
