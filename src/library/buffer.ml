(* Strings that grow at the end. *)

include Buffer_storage

let create size =
  let initial_size = max size 8 in
  { storage = Bytes.create initial_size; used = 0; initial_size }

let length buffer = buffer.used
let clear buffer = buffer.used <- 0
let reset buffer = clear buffer; buffer.storage <- Bytes.create buffer.initial_size
let check_range name size start n = if start < 0 || n < 0 || n > size - start then invalid_arg name
let truncate buffer n = check_range "Buffer.truncate" buffer.used 0 n; buffer.used <- n

(* Reading *)

let contents buffer = Bytes.sub_string buffer.storage 0 buffer.used
let to_bytes buffer = Bytes.sub buffer.storage 0 buffer.used
let sub buffer start n = check_range "Buffer.sub" buffer.used start n; Bytes.sub_string buffer.storage start n
let nth buffer i = check_range "Buffer.nth" buffer.used i 1; Bytes.get buffer.storage i
let output_buffer channel buffer = output channel buffer.storage 0 buffer.used

let blit buffer from target start n =
  check_range "Buffer.blit" buffer.used from n;
  check_range "Buffer.blit" (Bytes.length target) start n;
  Bytes.blit buffer.storage from target start n

let rec seq_from i view buffer () =
  if i < buffer.used then Seq.Cons (view i (nth buffer i), seq_from (i + 1) view buffer) else Seq.Nil

let to_seq buffer = seq_from 0 (fun _ c -> c) buffer
let to_seqi buffer = seq_from 0 (fun i c -> i, c) buffer

(* Adding *)

let add_char buffer c = let i = claim buffer 1 in Bytes.set buffer.storage i c
let add_bytes buffer b = add_string buffer (Bytes.unsafe_to_string b)

let add_substring buffer s from n =
  check_range "Buffer.add_substring/add_subbytes" (String.length s) from n;
  add_range buffer s from n

let add_subbytes buffer b from n = add_substring buffer (Bytes.unsafe_to_string b) from n
let add_buffer buffer other = add_subbytes buffer other.storage 0 other.used

(* What was read stays in the buffer even if the input ends too soon. *)
let add_channel buffer channel n =
  if n < 0 then invalid_arg "Buffer.add_channel";
  for _ = 1 to n do add_char buffer (input_char channel) done

let rec add_seq buffer seq =
  match seq () with Seq.Cons (c, rest) -> add_char buffer c; add_seq buffer rest | Seq.Nil -> ()

let of_seq seq = let buffer = create 16 in add_seq buffer seq; buffer

(* Replaces each [$name], [$(name)] and [${name}]; a backslash keeps a dollar sign as it is. *)
let add_substitute buffer replace s =
  let n = String.length s in
  let rec word_end i =
    if i = n then i else match s.[i] with 'a' .. 'z' | 'A' .. 'Z' | '0' .. '9' | '_' -> word_end (i + 1) | _ -> i
  in
  let rec bracket_end opening closing depth i =
    if i = n then raise Not_found
    else if s.[i] = closing && depth = 0 then i
    else
      let depth = if s.[i] = opening then depth + 1 else if s.[i] = closing then depth - 1 else depth in
      bracket_end opening closing depth (i + 1)
  in
  let rec from i =
    if i < n then
      match s.[i] with
      | '\\' when i + 1 < n ->
        if s.[i + 1] <> '$' then add_char buffer '\\';
        add_char buffer s.[i + 1];
        from (i + 2)
      | '$' when i + 1 = n -> raise Not_found
      | '$' when s.[i + 1] = '(' -> bracketed (i + 2) (bracket_end '(' ')' 0 (i + 2))
      | '$' when s.[i + 1] = '{' -> bracketed (i + 2) (bracket_end '{' '}' 0 (i + 2))
      | '$' -> let stop = word_end (i + 2) in variable (i + 1) stop; from stop
      | c -> add_char buffer c; from (i + 1)
  and bracketed start stop = variable start stop; from (stop + 1)
  and variable start stop = add_string buffer (replace (String.sub s start (stop - start))) in
  from 0

(* Unicode and binary integers *)

let add_with set n buffer x = let i = claim buffer n in ignore (set buffer.storage i x)
let add_utf_8_uchar buffer u = add_with Bytes.set_utf_8_uchar (Uchar.utf_8_byte_length u) buffer u
let add_utf_16le_uchar buffer u = add_with Bytes.set_utf_16le_uchar (Uchar.utf_16_byte_length u) buffer u
let add_utf_16be_uchar buffer u = add_with Bytes.set_utf_16be_uchar (Uchar.utf_16_byte_length u) buffer u
let add_uint8 = add_with Bytes.set_uint8 1
let add_int8 = add_with Bytes.set_int8 1
let add_uint16_ne = add_with Bytes.set_uint16_ne 2
let add_uint16_be = add_with Bytes.set_uint16_be 2
let add_uint16_le = add_with Bytes.set_uint16_le 2
let add_int16_ne = add_with Bytes.set_int16_ne 2
let add_int16_be = add_with Bytes.set_int16_be 2
let add_int16_le = add_with Bytes.set_int16_le 2
let add_int32_ne = add_with Bytes.set_int32_ne 4
let add_int32_be = add_with Bytes.set_int32_be 4
let add_int32_le = add_with Bytes.set_int32_le 4
let add_int64_ne = add_with Bytes.set_int64_ne 8
let add_int64_be = add_with Bytes.set_int64_be 8
let add_int64_le = add_with Bytes.set_int64_le 8
