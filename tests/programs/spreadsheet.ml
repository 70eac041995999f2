(* A spreadsheet. Its cells come from a file, a recursive-descent parser reads their formulas, and
   evaluation detects cycles. *)

type token = Number of float | Name of string | Symbol of char

type formula =
  | Constant of float
  | Cell of string
  | Negate of formula
  | Binary of char * formula * formula
  | Call of string * formula list

exception Syntax of string
exception Cycle of string list

let () =
  Printexc.register_printer (function
    | Cycle path -> Some ("cycle through " ^ String.concat " > " (List.rev path))
    | Syntax why -> Some ("syntax: " ^ why)
    | _ -> None)

let tokens text =
  let source = Scanf.Scanning.from_string text in
  let next format make = Scanf.bscanf source format make in
  let rec read found =
    match next " %0c" Fun.id with
    | exception End_of_file -> List.rev found
    | '0' .. '9' -> read (next "%f" (fun x -> Number x) :: found)
    | 'a' .. 'z' | 'A' .. 'Z' -> read (next "%[a-zA-Z0-9]" (fun s -> Name s) :: found)
    | _ -> read (next "%c" (fun c -> Symbol c) :: found)
  in
  read []

let expect c = function
  | Symbol d :: rest when c = d -> rest
  | _ -> raise (Syntax (Printf.sprintf "%C expected" c))

let chain operators operand input =
  let rec more (left, input) =
    match input with
    | Symbol c :: rest when String.contains operators c ->
      let right, rest = operand rest in
      more (Binary (c, left, right), rest)
    | _ -> left, input
  in
  more (operand input)

let rec sum input = chain "+-" (chain "*/" atom) input

and atom = function
  | Number x :: rest -> Constant x, rest
  | Symbol '-' :: rest -> let f, rest = atom rest in Negate f, rest
  | Symbol '(' :: rest -> let f, rest = sum rest in f, expect ')' rest
  | Name f :: Symbol '(' :: rest -> let all, rest = arguments rest in Call (f, all), expect ')' rest
  | Name cell :: rest -> Cell cell, rest
  | _ -> raise (Syntax "operand expected")

and arguments input =
  match sum input with
  | first, Symbol ',' :: rest -> let others, rest = arguments rest in first :: others, rest
  | only, rest -> [only], rest

let parse text = match sum (tokens text) with f, [] -> f | _ -> raise (Syntax "text left over")

let load file =
  let channel = open_in file in
  let rec lines () =
    match input_line channel with
    | line -> let cell = Scanf.sscanf line "%s = %[^#]" (fun name text -> name, lazy (parse text)) in cell :: lines ()
    | exception End_of_file -> close_in channel; []
  in
  lines ()

let rec evaluate sheet path = function
  | Constant x -> x
  | Cell name when List.mem name path -> raise (Cycle (name :: path))
  | Cell name -> evaluate sheet (name :: path) (Lazy.force (List.assoc name sheet))
  | Negate f -> -. evaluate sheet path f
  | Binary (c, a, b) ->
    let a = evaluate sheet path a in
    List.assoc c ['+', ( +. ); '-', ( -. ); '*', ( *. ); '/', ( /. )] a (evaluate sheet path b)
  | Call (name, all) ->
    let values = List.map (evaluate sheet path) all in
    match name with
    | "sum" -> List.fold_left ( +. ) 0. values
    | "max" -> List.fold_left max neg_infinity values
    | _ -> Printf.ksprintf failwith "no function %s" name

let print sheet =
  let open Format in
  open_tbox ();
  set_tab (); print_string "cell    "; set_tab (); print_string "value";
  sheet |> List.iter (fun (name, _) ->
    print_tab (); print_string name; print_tab ();
    try printf "%8.2f" (evaluate sheet [] (Cell name)) with failure -> print_string (Printexc.to_string failure));
  close_tbox ();
  print_newline ()

let () =
  let file, out = Filename.open_temp_file "sheet" ".txt" in
  List.iter (Printf.fprintf out "%s\n")
    [ "A1 = 12.5 # a price"; "A2 = -A1 * (3 - 1) / 4"; "A3 = sum(A1, A2, max(1, 2e1))"; "B1 = B2 + 1"; "B2 = B1";
      "C1 = (1 + 2"; "C2 = min(1)"; "C3 = Z9" ];
  close_out out;
  print (load file);
  Sys.remove file
