(* Stresses floats that cross calls: integration by halving, and escape times. *)
let rec integrate f low high depth =
  let middle = (low +. high) /. 2. in
  if depth = 0 then (high -. low) *. f middle
  else integrate f low middle (depth - 1) +. integrate f middle high (depth - 1)

let rec escape cx cy x y steps =
  if steps = 200 || (x *. x) +. (y *. y) > 4. then steps
  else escape cx cy ((x *. x) -. (y *. y) +. cx) ((2. *. x *. y) +. cy) (steps + 1)

let () =
  let total = ref 0 in
  for row = 0 to 299 do
    for column = 0 to 299 do
      total := !total + escape ((float column /. 150.) -. 1.5) ((float row /. 150.) -. 1.) 0. 0. 0
    done
  done;
  Printf.printf "%.6f %d\n" (integrate (fun x -> (sin x *. exp (-.x)) +. (x ** 2.)) 0. 3. 21) !total
