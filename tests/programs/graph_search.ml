(* Searches of a weighted, directed graph, with Map, Set, Queue and Stack. *)

module Names = Set.Make (String)
module By_name = Map.Make (String)

module Frontier = Set.Make (struct
  type t = int * string
  let compare = compare
end)

type graph = (string * int) list By_name.t

let add_edge (graph : graph) (a, b, cost) : graph =
  graph
  |> By_name.update a (fun old -> Some (Option.value old ~default:[] @ [ (b, cost) ]))
  |> By_name.update b (function None -> Some [] | known -> known)

let of_edges = List.fold_left add_edge By_name.empty
let next graph v = List.map fst (By_name.find v graph)

let breadth_first graph start =
  let queue = Queue.create () and depths = ref (By_name.singleton start 0) in
  Queue.add start queue;
  while not (Queue.is_empty queue) do
    let v = Queue.pop queue in
    next graph v
    |> List.iter (fun w ->
           if not (By_name.mem w !depths) then begin
             depths := By_name.add w (By_name.find v !depths + 1) !depths;
             Queue.push w queue
           end)
  done;
  !depths

let reachable graph start =
  let stack = Stack.create () in
  let rec loop seen =
    match Stack.pop stack with
    | exception Stack.Empty -> seen
    | v when Names.mem v seen -> loop seen
    | v ->
      Stack.add_seq stack (List.to_seq (next graph v));
      loop (Names.add v seen)
  in
  Stack.push start stack;
  loop Names.empty

let dijkstra graph start =
  let rec loop frontier settled =
    match Frontier.min_elt_opt frontier with
    | None -> settled
    | Some ((d, v) as nearest) ->
      let frontier = Frontier.remove nearest frontier in
      if By_name.mem v settled then loop frontier settled
      else
        let relax frontier (w, cost) = Frontier.add (d + cost, w) frontier in
        loop (List.fold_left relax frontier (By_name.find v graph)) (By_name.add v d settled)
  in
  loop (Frontier.singleton (0, start)) By_name.empty

exception Cycle of string list

let topological graph =
  let rec visit path order v =
    if List.mem v path then raise (Cycle (List.rev (v :: path)))
    else if List.mem v order then order
    else v :: List.fold_left (visit (v :: path)) order (next graph v)
  in
  match By_name.fold (fun v _ order -> visit [] order v) graph [] with
  | order -> Ok order
  | exception Cycle path -> Error path

module Components = Set.Make (Names)

let components graph =
  let reach = By_name.mapi (fun v _ -> reachable graph v) graph in
  let component v = Names.filter (fun w -> Names.mem v (By_name.find w reach)) in
  By_name.fold (fun v seen -> Components.add (component v seen)) reach Components.empty

let show_table title table =
  print_string title;
  By_name.iter (Printf.printf " %s=%d") table;
  print_newline ()

let report graph =
  show_table "hops:" (breadth_first graph "a");
  show_table "cost:" (dijkstra graph "a");
  topological graph
  |> Result.fold ~ok:(String.concat " < ") ~error:(fun path -> "cycle " ^ String.concat " -> " path)
  |> print_endline;
  Components.iter (fun c -> Printf.printf "[%s]" (String.concat "" (Names.elements c))) (components graph);
  print_newline ()

let roads =
  [ ("a", "b", 7); ("a", "c", 9); ("a", "f", 14); ("b", "c", 10); ("b", "d", 15);
    ("c", "d", 11); ("c", "f", 2); ("d", "e", 6); ("f", "e", 9); ("g", "a", 1) ]

let () =
  report (of_edges roads);
  report (of_edges (("e", "c", 1) :: roads))
