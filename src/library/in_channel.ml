(* Input channels. Most of this is [Stdlib] under other names. *)

include Stdlib

type t = in_channel

let open_bin = open_in_bin
let open_text = open_in
let open_gen = open_in_gen
let close = close_in
let close_noerr = close_in_noerr
let seek = LargeFile.seek_in
let pos = LargeFile.pos_in
let length = LargeFile.in_channel_length
let set_binary_mode = set_binary_mode_in
let using channel f = Fun.protect ~finally:(fun () -> close_noerr channel) (fun () -> f channel)
let with_open_bin name f = using (open_bin name) f
let with_open_text name f = using (open_text name) f
let with_open_gen flags rights name f = using (open_gen flags rights name) f

let unless_ended read x = try Some (read x) with End_of_file -> None
let input_char channel = unless_ended input_char channel
let input_byte channel = unless_ended input_byte channel
let input_line channel = unless_ended input_line channel
let really_input channel room start n = unless_ended (really_input channel room start) n
let really_input_string channel n = unless_ended (really_input_string channel) n

let rec fold_lines f result channel =
  match input_line channel with Some line -> fold_lines f (f result line) channel | None -> result

let input_lines channel = List.rev (fold_lines (fun lines line -> line :: lines) [] channel)

let input_all channel =
  let all = Buffer.create 4096 and room = Bytes.create 4096 in
  let rec read () =
    match input channel room 0 4096 with 0 -> Buffer.contents all | n -> Buffer.add_subbytes all room 0 n; read ()
  in
  read ()
