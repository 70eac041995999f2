(* A source of characters with one character of lookahead, which [Scanf] shows as [Scanning]. *)

type file_name = string

type in_channel = {
  name : string;
  read : unit -> char;  (* raises [End_of_file] *)
  close : unit -> unit;
  mutable ahead : int;  (* a character's code, [unread] or [ended] *)
  mutable consumed : int;
  mutable lines : int;
  mutable tokens : int;
}

type scanbuf = in_channel

let unread = -2
let ended = -1
let make name read close = { name; read; close; ahead = unread; consumed = 0; lines = 0; tokens = 0 }

(* The end is not remembered, since a terminal or a growing file may have more later. *)
let peek source =
  if source.ahead < 0 then source.ahead <- (try Char.code (source.read ()) with End_of_file -> ended);
  source.ahead

let advance source =
  if source.ahead = 10 then source.lines <- source.lines + 1;
  source.consumed <- source.consumed + 1;
  source.ahead <- unread

let on_channel name channel = make name (fun () -> input_char channel) (fun () -> close_in channel)
let from_channel = on_channel "unnamed Stdlib input channel"
let stdin = on_channel "-" stdin
let open_in name = if name = "-" then stdin else on_channel name (open_in name)
let open_in_bin = open_in
let from_file = open_in
let from_file_bin = open_in
let close_in source = source.close ()
let from_function read = make "unnamed function" read ignore

let from_string text =
  let next = ref 0 in
  let read () = if !next = String.length text then raise End_of_file else (incr next; text.[!next - 1]) in
  make "unnamed character string" read ignore

let end_of_input source = peek source = ended
let beginning_of_input source = source.consumed = 0 && source.ahead < 0
let name_of_input source = source.name
