(* Immutable strings of bytes. A new string is filled as [bytes] and then frozen, which copies nothing. *)

type t = string

external length : string -> int = "%string_length"
external get : string -> int -> char = "%string_safe_get"
external sub : string -> int -> int -> string = "miniml_string_sub"
external blit : string -> int -> bytes -> int -> int -> unit = "caml_blit_string"
external escaped : string -> string = "miniml_string_escaped"
external seeded_hash : int -> string -> int = "miniml_hash_string"
external create : int -> bytes = "caml_create_bytes"
external set : bytes -> int -> char -> unit = "%bytes_safe_set"
external fill : bytes -> int -> int -> char -> unit = "caml_fill_bytes"
external freeze : bytes -> string = "%bytes_to_string"
external thaw : string -> bytes = "%bytes_of_string"

(* Building *)

let empty = ""
let make n c = let made = create n in fill made 0 n c; freeze made

let init n f =
  let made = create n in
  for i = 0 to n - 1 do set made i (f i) done;
  freeze made

let copy s = sub s 0 (length s)
let of_bytes b = copy (freeze b)
let to_bytes s = thaw (copy s)
let cat = ( ^ )
external concat : string -> string list -> string = "miniml_string_concat"

(* Comparing *)

let equal (s : string) t = s = t
let compare (s : string) t = compare s t
let hash s = seeded_hash 0 s
let occurs_at start part s = length part <= length s && sub s start (length part) = part
let starts_with ~prefix s = occurs_at 0 prefix s
let ends_with ~suffix s = occurs_at (length s - length suffix) suffix s

(* Traversals *)

let iter f s = for i = 0 to length s - 1 do f (get s i) done
let iteri f s = for i = 0 to length s - 1 do f i (get s i) done
let mapi f s = init (length s) (fun i -> f i (get s i))

let map f s =
  let made = create (length s) in
  for i = 0 to length s - 1 do set made i (f (get s i)) done;
  freeze made

let rec fold_up f acc s i = if i = length s then acc else fold_up f (f acc (get s i)) s (i + 1)
let rec fold_down f s i acc = if i < 0 then acc else fold_down f s (i - 1) (f (get s i) acc)
let fold_left f acc s = fold_up f acc s 0
let fold_right f s acc = fold_down f s (length s - 1) acc
let rec skip_while p s i = if i < length s && p (get s i) then skip_while p s (i + 1) else i
let for_all p s = skip_while p s 0 = length s
let exists p s = not (for_all (fun c -> not (p c)) s)

(* Searching. The helpers answer -1 if the character is not there. *)

external next : string -> int -> char -> int = "miniml_string_index"
let rec previous s i c = if i < 0 || get s i = c then i else previous s (i - 1) c
let refuse name = invalid_arg ("String." ^ name ^ " / Bytes." ^ name)
let forward name s i c = if i < 0 || i > length s then refuse name else next s i c
let backward name s i c = if i < -1 || i >= length s then refuse name else previous s i c
let found i = if i < 0 then raise Not_found else i
let optional i = if i < 0 then None else Some i

let index s c = found (next s 0 c)
let index_opt s c = optional (next s 0 c)
let rindex s c = found (previous s (length s - 1) c)
let rindex_opt s c = optional (previous s (length s - 1) c)
let index_from s i c = found (forward "index_from" s i c)
let index_from_opt s i c = optional (forward "index_from_opt" s i c)
let rindex_from s i c = found (backward "rindex_from" s i c)
let rindex_from_opt s i c = optional (backward "rindex_from_opt" s i c)
let contains s c = next s 0 c >= 0
let contains_from s i c = forward "contains_from" s i c >= 0
let rcontains_from s i c = if i < 0 then refuse "rcontains_from" else backward "rcontains_from" s i c >= 0

(* Transforming *)

let split_on_char separator s =
  let rec before stop pieces =
    let cut = previous s (stop - 1) separator in
    let pieces = sub s (cut + 1) (stop - cut - 1) :: pieces in
    if cut < 0 then pieces else before cut pieces
  in
  before (length s) []

let is_blank c = c <= ' ' && contains " \t\n\r\012" c

let trim s =
  let start = skip_while is_blank s 0 in
  let rec shrink stop = if stop > start && is_blank (get s (stop - 1)) then shrink (stop - 1) else stop in
  let n = shrink (length s) - start in
  if n = length s then s else sub s start n

let uppercase_ascii s = map Char.uppercase_ascii s
let lowercase_ascii s = map Char.lowercase_ascii s
let map_first f s = mapi (fun i c -> if i = 0 then f c else c) s
let capitalize_ascii s = map_first Char.uppercase_ascii s
let uncapitalize_ascii s = map_first Char.lowercase_ascii s

(* Sequences *)

let rec seq_from i view s () = if i < length s then Seq.Cons (view i (get s i), seq_from (i + 1) view s) else Seq.Nil
let to_seq s = seq_from 0 (fun _ c -> c) s
let to_seqi s = seq_from 0 (fun i c -> i, c) s

let of_seq seq =
  let rec gather room n seq =
    match seq () with
    | Seq.Nil -> sub (freeze room) 0 n
    | Seq.Cons (c, rest) ->
      let room = if n < length (freeze room) then room else thaw (freeze room ^ freeze room) in
      set room n c;
      gather room (n + 1) rest
  in
  gather (create 16) 0 seq

(* Binary integers. The native order is little-endian on every machine. *)

external get_int32_le : string -> int -> int32 = "%caml_string_get32"
external get_int64_le : string -> int -> int64 = "%caml_string_get64"
external swap32 : int32 -> int32 = "%bswap_int32"
external swap64 : int64 -> int64 = "%bswap_int64"

let signed bits n = n - ((n lsr (bits - 1)) lsl bits)
let get_uint8 s i = int_of_char (get s i)
let get_int8 s i = signed 8 (get_uint8 s i)
let get_uint16_le s i = get_uint8 s i + 256 * get_uint8 s (i + 1)
let get_uint16_be s i = 256 * get_uint8 s i + get_uint8 s (i + 1)
let get_int16_le s i = signed 16 (get_uint16_le s i)
let get_int16_be s i = signed 16 (get_uint16_be s i)
let get_int32_be s i = swap32 (get_int32_le s i)
let get_int64_be s i = swap64 (get_int64_le s i)
let get_uint16_ne = get_uint16_le
let get_int16_ne = get_int16_le
let get_int32_ne = get_int32_le
let get_int64_ne = get_int64_le

(* Unicode. A bad sequence extends as far as it could still have begun a good one. *)

let decoded n code = Uchar.utf_decode n (Uchar.of_int code)

let get_utf_8_uchar s i =
  (* [seen] bytes of [total] have given [code], and the next must lie between [low] and [high]. *)
  let rec continue total seen code low high =
    if seen = total then decoded total code
    else
      let byte = if i + seen < length s then get_uint8 s (i + seen) else 0 in
      if byte < low || byte > high then Uchar.utf_decode_invalid seen
      else continue total (seen + 1) (64 * code + byte - 0x80) 0x80 0xbf
  in
  match get_uint8 s i with
  | lead when lead < 0x80 -> decoded 1 lead
  | lead when lead < 0xc2 || lead > 0xf4 -> Uchar.utf_decode_invalid 1
  | lead ->
    let total = if lead < 0xe0 then 2 else if lead < 0xf0 then 3 else 4 in
    let low = match lead with 0xe0 -> 0xa0 | 0xf0 -> 0x90 | _ -> 0x80 in
    let high = match lead with 0xed -> 0x9f | 0xf4 -> 0x8f | _ -> 0xbf in
    continue total 1 (lead land (0x7f lsr total)) low high

let get_utf_16_uchar get_unit s i =
  let is_leading code = code lsr 10 = 0x36 and is_trailing code = code lsr 10 = 0x37 in
  ignore (get s i);
  let room = length s - i in
  if room < 2 then Uchar.utf_decode_invalid room
  else
    let first = get_unit s i in
    if Uchar.is_valid first then decoded 2 first
    else if is_leading first && room < 4 then Uchar.utf_decode_invalid room
    else if is_leading first && is_trailing (get_unit s (i + 2)) then
      decoded 4 (0x10000 + 1024 * (first - 0xd800) + get_unit s (i + 2) - 0xdc00)
    else Uchar.utf_decode_invalid 2

let get_utf_16be_uchar s i = get_utf_16_uchar get_uint16_be s i
let get_utf_16le_uchar s i = get_utf_16_uchar get_uint16_le s i

let rec is_valid_from i decode s =
  i = length s
  || let next = decode s i in
  Uchar.utf_decode_is_valid next && is_valid_from (i + Uchar.utf_decode_length next) decode s

let is_valid_utf_8 s = is_valid_from 0 get_utf_8_uchar s
let is_valid_utf_16be s = is_valid_from 0 get_utf_16be_uchar s
let is_valid_utf_16le s = is_valid_from 0 get_utf_16le_uchar s
