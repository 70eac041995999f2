(* Output channels. Most of this is [Stdlib] under other names. *)

include Stdlib

type t = out_channel

let open_bin = open_out_bin
let open_text = open_out
let open_gen = open_out_gen
let close = close_out
let close_noerr = close_out_noerr
let seek = LargeFile.seek_out
let pos = LargeFile.pos_out
let length = LargeFile.out_channel_length
let set_binary_mode = set_binary_mode_out
let using channel f = Fun.protect ~finally:(fun () -> close_noerr channel) (fun () -> f channel)
let with_open_bin name f = using (open_bin name) f
let with_open_text name f = using (open_text name) f
let with_open_gen flags rights name f = using (open_gen flags rights name) f
