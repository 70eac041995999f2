(* Stresses formats, buffers and conversions: a ledger is written out, and read back. *)
let line i = Printf.sprintf "%06d,%s,%.2f,%c" i (if i mod 3 = 0 then "rent" else "food") (float i /. 8.) 'x'

let amount text =
  match String.split_on_char ',' text with
  | [ number; _; price; _ ] -> float (int_of_string number) +. float_of_string price
  | _ -> failwith "a line has four fields"

let () =
  let page = Buffer.create 16 and total = ref 0. in
  for i = 1 to 300_000 do
    let text = line i in
    total := !total +. amount text;
    if i mod 1000 = 0 then Buffer.clear page;
    Buffer.add_string page (String.concat " | " [ text; string_of_float !total ]);
    Buffer.add_char page '\n'
  done;
  Printf.printf "%.2f %d\n" !total (Buffer.length page)
