(* Mutable strings. They are laid out as strings are, so whatever only reads is [String]'s function at
   another type. A result must never share memory with an argument. *)

type t = bytes

external length : bytes -> int = "%bytes_length"
external get : bytes -> int -> char = "%bytes_safe_get"
external set : bytes -> int -> char -> unit = "%bytes_safe_set"
external create : int -> bytes = "caml_create_bytes"
external fill : bytes -> int -> int -> char -> unit = "caml_fill_bytes"
external blit : bytes -> int -> bytes -> int -> int -> unit = "caml_blit_bytes"
external unsafe_to_string : bytes -> string = "%bytes_to_string"
external unsafe_of_string : string -> bytes = "%bytes_of_string"
external as_bytes_list : string list -> bytes list = "%identity"
external as_string_list : bytes list -> string list = "%identity"

type 'a reader = bytes -> 'a

external reader : (string -> 'a) -> 'a reader = "%identity"
external transformer : (string -> string) -> bytes reader = "%identity"

(* Building and copying *)

let empty = create 0
let make n c = unsafe_of_string (String.make n c)
let init n f = unsafe_of_string (String.init n f)
let of_string = String.to_bytes
let to_string = String.of_bytes
let copy b = of_string (unsafe_to_string b)
let sub_string b start n = String.sub (unsafe_to_string b) start n
let sub b start n = unsafe_of_string (sub_string b start n)
let blit_string = String.blit
let cat b c = unsafe_of_string (unsafe_to_string b ^ unsafe_to_string c)
let concat separator parts = unsafe_of_string (String.concat (unsafe_to_string separator) (as_string_list parts))
let of_seq seq = unsafe_of_string (String.of_seq seq)

let extend b left right =
  let add m n = if (m + n > m) = (n > 0) then m + n else invalid_arg "Bytes.extend" in
  let wider = create (add (add (length b) left) right) in
  let from = max 0 (-left) and start = max 0 left in
  let n = min (length b - from) (length wider - start) in
  if n > 0 then blit b from wider start n;
  wider

(* Transforming *)

let map f b = transformer (String.map f) b
let mapi f b = transformer (String.mapi f) b
let trim b = transformer String.trim (copy b)
let escaped b = transformer String.escaped (copy b)
let split_on_char separator b = as_bytes_list (String.split_on_char separator (unsafe_to_string b))
let uppercase_ascii = transformer String.uppercase_ascii
let lowercase_ascii = transformer String.lowercase_ascii
let capitalize_ascii = transformer String.capitalize_ascii
let uncapitalize_ascii = transformer String.uncapitalize_ascii

(* Reading *)

let compare (b : bytes) c = compare b c
let equal (b : bytes) c = b = c
let starts_with ~prefix b = String.starts_with ~prefix:(unsafe_to_string prefix) (unsafe_to_string b)
let ends_with ~suffix b = String.ends_with ~suffix:(unsafe_to_string suffix) (unsafe_to_string b)
let iter f b = String.iter f (unsafe_to_string b)
let iteri f b = String.iteri f (unsafe_to_string b)
let fold_left f acc b = String.fold_left f acc (unsafe_to_string b)
let fold_right f b acc = String.fold_right f (unsafe_to_string b) acc
let for_all p b = String.for_all p (unsafe_to_string b)
let exists p b = String.exists p (unsafe_to_string b)
let index = reader String.index
let index_opt = reader String.index_opt
let index_from = reader String.index_from
let index_from_opt = reader String.index_from_opt
let rindex = reader String.rindex
let rindex_opt = reader String.rindex_opt
let rindex_from = reader String.rindex_from
let rindex_from_opt = reader String.rindex_from_opt
let contains = reader String.contains
let contains_from = reader String.contains_from
let rcontains_from = reader String.rcontains_from
let to_seq = reader String.to_seq
let to_seqi = reader String.to_seqi
let get_uint8 = reader String.get_uint8
let get_int8 = reader String.get_int8
let get_uint16_ne = reader String.get_uint16_ne
let get_uint16_be = reader String.get_uint16_be
let get_uint16_le = reader String.get_uint16_le
let get_int16_ne = reader String.get_int16_ne
let get_int16_be = reader String.get_int16_be
let get_int16_le = reader String.get_int16_le
let get_int32_ne = reader String.get_int32_ne
let get_int32_be = reader String.get_int32_be
let get_int32_le = reader String.get_int32_le
let get_int64_ne = reader String.get_int64_ne
let get_int64_be = reader String.get_int64_be
let get_int64_le = reader String.get_int64_le
let get_utf_8_uchar = reader String.get_utf_8_uchar
let get_utf_16be_uchar = reader String.get_utf_16be_uchar
let get_utf_16le_uchar = reader String.get_utf_16le_uchar
let is_valid_utf_8 = reader String.is_valid_utf_8
let is_valid_utf_16be = reader String.is_valid_utf_16be
let is_valid_utf_16le = reader String.is_valid_utf_16le

(* Writing binary integers *)

external set_int32_le : bytes -> int -> int32 -> unit = "%caml_bytes_set32"
external set_int64_le : bytes -> int -> int64 -> unit = "%caml_bytes_set64"
external swap32 : int32 -> int32 = "%bswap_int32"
external swap64 : int64 -> int64 = "%bswap_int64"

let set_uint8 b i n = set b i (char_of_int (n land 0xff))

(* Writes both bytes or neither. *)
let set_pair b i first second = ignore (get b i); set_uint8 b (i + 1) second; set_uint8 b i first
let set_uint16_le b i n = set_pair b i n (n asr 8)
let set_uint16_be b i n = set_pair b i (n asr 8) n
let set_int32_be b i n = set_int32_le b i (swap32 n)
let set_int64_be b i n = set_int64_le b i (swap64 n)
let set_int8 = set_uint8
let set_uint16_ne = set_uint16_le
let set_int16_ne = set_uint16_le
let set_int16_le = set_uint16_le
let set_int16_be = set_uint16_be
let set_int32_ne = set_int32_le
let set_int64_ne = set_int64_le

(* Writing Unicode. Each function gives the number of bytes written, which is 0 if they do not fit. *)

let if_room b i n write = ignore (get b i); if n > length b - i then 0 else (write (); n)

let set_utf_8_uchar b i u =
  let n = Uchar.utf_8_byte_length u and code = Uchar.to_int u in
  if_room b i n (fun () ->
    let lead_mark = if n = 1 then 0 else 0xff00 lsr n in
    set_uint8 b i (lead_mark lor (code lsr (6 * (n - 1))));
    for k = 1 to n - 1 do set_uint8 b (i + k) (0x80 + (code lsr (6 * (n - 1 - k))) land 0x3f) done)

let set_utf_16_uchar set_unit b i u =
  let code = Uchar.to_int u in
  if_room b i (Uchar.utf_16_byte_length u) (fun () ->
    if code < 0x10000 then set_unit b i code
    else begin
      set_unit b i (0xd800 + (code - 0x10000) / 1024);
      set_unit b (i + 2) (0xdc00 + code mod 1024)
    end)

let set_utf_16be_uchar b i u = set_utf_16_uchar set_uint16_be b i u
let set_utf_16le_uchar b i u = set_utf_16_uchar set_uint16_le b i u
