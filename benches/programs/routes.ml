(* Stresses tables and queues: a search over a grid, and a function that remembers its answers. *)
let is_wall (x, y) = x mod 7 = 3 && (x * y) mod 11 <> 5

let distances size =
  let seen = Hashtbl.create 16 and frontier = Queue.create () in
  let visit steps ((x, y) as cell) =
    if 0 <= x && x < size && 0 <= y && y < size && not (is_wall cell || Hashtbl.mem seen cell) then begin
      Hashtbl.add seen cell steps;
      Queue.add cell frontier
    end
  in
  visit 0 (0, 0);
  while not (Queue.is_empty frontier) do
    let x, y = Queue.take frontier in
    List.iter (visit (Hashtbl.find seen (x, y) + 1)) [ (x + 1, y); (x - 1, y); (x, y + 1); (x, y - 1) ]
  done;
  Hashtbl.fold (fun _ steps sum -> sum + steps) seen 0

let known = Hashtbl.create 16

let rec paths (right, down) =
  if right = 0 || down = 0 then 1
  else
    try Hashtbl.find known (right, down)
    with Not_found ->
      let n = (paths (right - 1, down) + paths (right, down - 1)) mod 1_000_003 in
      Hashtbl.add known (right, down) n;
      n

let () =
  let total = ref 0 in
  for _ = 1 to 12 do total := !total + distances 150 done;
  Printf.printf "%d %d\n" !total (paths (500, 500))
