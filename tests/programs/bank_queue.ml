(* A simulation of a bank's queue. The arrivals are written to a file and read back with Scanf, and
   the events are an extensible variant. *)

type customer = { name : string; arrives : int; needs : float }
type event = ..
type event += Arrival of customer | Departure of { who : customer; desk : int }

module Agenda = Map.Make (struct
  type t = int * int
  let compare = compare
end)

type bank = {
  mutable agenda : event Agenda.t;
  mutable scheduled : int;
  mutable now : int;
  idle : int Stack.t;
  line : customer Queue.t;
  waits : (string, int) Hashtbl.t;
}

let schedule ?(after = 0) bank event =
  bank.scheduled <- bank.scheduled + 1;
  bank.agenda <- Agenda.add (bank.now + after, bank.scheduled) event bank.agenda

let create ?(desks = 1) () =
  { agenda = Agenda.empty; scheduled = 0; now = 0; line = Queue.create (); waits = Hashtbl.create 8;
    idle = Stack.of_seq (List.to_seq (List.init desks succ)) }

let serve bank ~speed =
  while not (Stack.is_empty bank.idle || Queue.is_empty bank.line) do
    let who = Queue.pop bank.line and desk = Stack.pop bank.idle in
    Hashtbl.replace bank.waits who.name (bank.now - who.arrives);
    schedule bank ~after:(int_of_float (ceil (who.needs /. speed))) (Departure { who; desk })
  done

type event += Desk_opens of int

let handle bank ~log = function
  | Arrival who -> log (who.name ^ " arrives"); Queue.push who bank.line
  | Departure { who; desk } -> log (Printf.sprintf "%s leaves desk %d" who.name desk); Stack.push desk bank.idle
  | Desk_opens desk -> log "a desk opens"; Stack.push desk bank.idle
  | _ -> invalid_arg "unknown event"

let rec run ?(speed = 1.) ?(verbose = false) bank =
  match Agenda.min_binding_opt bank.agenda with
  | None -> ()
  | Some ((time, _ as key), event) ->
    bank.agenda <- Agenda.remove key bank.agenda;
    bank.now <- time;
    handle bank event ~log:(fun text -> if verbose then Printf.printf "%3d  %s\n" time text);
    serve bank ~speed;
    run ~speed ~verbose bank

let write_arrivals file =
  let out = open_out file in
  output_string out "# name, minute, work\n";
  List.iteri
    (fun i name -> Printf.fprintf out "%S, %d, %.2f\n" name (i * i mod 11 + i) (float (3 + i * 7 mod 5) *. 1.25))
    ["Ash"; "Birch"; "Cedar"; "Douglas Fir"; "Elm"; "Fig"; "Gum"];
  output_string out "\"Holly\", soon, 1\n";
  close_out out

let read_arrivals file =
  let source = Scanf.Scanning.open_in file in
  let rec read found =
    match Scanf.bscanf source " %S, %d, %f" (fun name arrives needs -> { name; arrives; needs }) with
    | customer -> read (customer :: found)
    | exception End_of_file -> List.rev found
    | exception Scanf.Scan_failure why ->
      Scanf.bscanf source "%[^\n]" (fun rest -> Printf.printf "skipped %S (%s)\n" rest why);
      read found
  in
  Fun.protect (fun () -> read []) ~finally:(fun () -> Scanf.Scanning.close_in source)

let report ~title bank =
  let waits = List.sort compare (List.of_seq (Hashtbl.to_seq bank.waits)) in
  let total = List.fold_left (fun sum (_, wait) -> sum + wait) 0 waits in
  Format.printf "@[<v 2>%s@,@[<hov>%a@]@,mean %.2f, closed at %d@]@." title
    (Format.pp_print_list ~pp_sep:Format.pp_print_space (fun ppf (name, wait) -> Format.fprintf ppf "%s=%d" name wait))
    waits (float total /. float (List.length waits)) bank.now

let customers =
  let file = Filename.temp_file "arrivals" ".txt" in
  write_arrivals file;
  Fun.protect (fun () -> read_arrivals file) ~finally:(fun () -> Sys.remove file)

let simulate ?desks ?speed ?verbose ?relief title =
  let bank = create ?desks () in
  List.iter (fun who -> schedule bank ~after:who.arrives (Arrival who)) customers;
  Option.iter (fun after -> schedule bank ~after (Desk_opens 9)) relief;
  run ?speed ?verbose bank;
  report bank ~title

let () =
  simulate "one desk";
  simulate ~speed:2. "one fast desk";
  simulate ~desks:3 "three desks";
  simulate ~relief:10 ~verbose:true "relief at ten"

(* How many desks does it take before nobody waits? *)
let () =
  List.init 4 succ
  |> List.iter (fun desks -> simulate ~desks ~speed:1.5 (Printf.sprintf "%d brisk desks" desks))
