(* What every program can name without a prefix. This file is loaded at each start, and names no other
   module. *)

(* Exceptions *)

external raise : exn -> 'a = "%raise"
external raise_notrace : exn -> 'a = "%raise_notrace"
let invalid_arg message = raise (Invalid_argument message)
let failwith message = raise (Failure message)

exception Exit
exception Match_failure = Match_failure
exception Assert_failure = Assert_failure
exception Invalid_argument = Invalid_argument
exception Failure = Failure
exception Not_found = Not_found
exception Out_of_memory = Out_of_memory
exception Stack_overflow = Stack_overflow
exception Sys_error = Sys_error
exception End_of_file = End_of_file
exception Division_by_zero = Division_by_zero
exception Sys_blocked_io = Sys_blocked_io
exception Undefined_recursive_module = Undefined_recursive_module

(* Comparisons and booleans *)

external ( = ) : 'a -> 'a -> bool = "%equal"
external ( <> ) : 'a -> 'a -> bool = "%notequal"
external ( < ) : 'a -> 'a -> bool = "%lessthan"
external ( > ) : 'a -> 'a -> bool = "%greaterthan"
external ( <= ) : 'a -> 'a -> bool = "%lessequal"
external ( >= ) : 'a -> 'a -> bool = "%greaterequal"
external compare : 'a -> 'a -> int = "%compare"
let min x y = if x <= y then x else y
let max x y = if x >= y then x else y
external ( == ) : 'a -> 'a -> bool = "%eq"
external ( != ) : 'a -> 'a -> bool = "%noteq"
external not : bool -> bool = "%boolnot"
external ( && ) : bool -> bool -> bool = "%sequand"
external ( & ) : bool -> bool -> bool = "%sequand"
external ( || ) : bool -> bool -> bool = "%sequor"
external ( or ) : bool -> bool -> bool = "%sequor"

(* Places in the source *)

external __LOC__ : string = "%loc_LOC"
external __FILE__ : string = "%loc_FILE"
external __LINE__ : int = "%loc_LINE"
external __MODULE__ : string = "%loc_MODULE"
external __POS__ : string * int * int * int = "%loc_POS"
external __FUNCTION__ : string = "%loc_FUNCTION"
external __LOC_OF__ : 'a -> string * 'a = "%loc_LOC"
external __LINE_OF__ : 'a -> int * 'a = "%loc_LINE"
external __POS_OF__ : 'a -> (string * int * int * int) * 'a = "%loc_POS"

(* Application *)

external ( |> ) : 'a -> ('a -> 'b) -> 'b = "%revapply"
external ( @@ ) : ('a -> 'b) -> 'a -> 'b = "%apply"

(* Integers *)

external ( ~- ) : int -> int = "%negint"
external ( ~+ ) : int -> int = "%identity"
external succ : int -> int = "%succint"
external pred : int -> int = "%predint"
external ( + ) : int -> int -> int = "%addint"
external ( - ) : int -> int -> int = "%subint"
external ( * ) : int -> int -> int = "%mulint"
external ( / ) : int -> int -> int = "%divint"
external ( mod ) : int -> int -> int = "%modint"
let abs n = if n < 0 then -n else n
let max_int = 0x3fff_ffff_ffff_ffff
let min_int = -0x4000_0000_0000_0000
external ( land ) : int -> int -> int = "%andint"
external ( lor ) : int -> int -> int = "%orint"
external ( lxor ) : int -> int -> int = "%xorint"
let lnot n = -1 - n
external ( lsl ) : int -> int -> int = "%lslint"
external ( lsr ) : int -> int -> int = "%lsrint"
external ( asr ) : int -> int -> int = "%asrint"

(* Floats *)

external ( ~-. ) : float -> float = "%negfloat"
external ( ~+. ) : float -> float = "%identity"
external ( +. ) : float -> float -> float = "%addfloat"
external ( -. ) : float -> float -> float = "%subfloat"
external ( *. ) : float -> float -> float = "%mulfloat"
external ( /. ) : float -> float -> float = "%divfloat"
external ( ** ) : float -> float -> float = "caml_power_float"
external sqrt : float -> float = "caml_sqrt_float"
external exp : float -> float = "caml_exp_float"
external log : float -> float = "caml_log_float"
external log10 : float -> float = "caml_log10_float"
external expm1 : float -> float = "caml_expm1_float"
external log1p : float -> float = "caml_log1p_float"
external cos : float -> float = "caml_cos_float"
external sin : float -> float = "caml_sin_float"
external tan : float -> float = "caml_tan_float"
external acos : float -> float = "caml_acos_float"
external asin : float -> float = "caml_asin_float"
external atan : float -> float = "caml_atan_float"
external atan2 : float -> float -> float = "caml_atan2_float"
external hypot : float -> float -> float = "caml_hypot_float"
external cosh : float -> float = "caml_cosh_float"
external sinh : float -> float = "caml_sinh_float"
external tanh : float -> float = "caml_tanh_float"
external acosh : float -> float = "caml_acosh_float"
external asinh : float -> float = "caml_asinh_float"
external atanh : float -> float = "caml_atanh_float"
external ceil : float -> float = "caml_ceil_float"
external floor : float -> float = "caml_floor_float"
external abs_float : float -> float = "%absfloat"
external copysign : float -> float -> float = "caml_copysign_float"
external mod_float : float -> float -> float = "caml_fmod_float"
external frexp : float -> float * int = "caml_frexp_float"
external ldexp : float -> int -> float = "caml_ldexp_float"
external modf : float -> float * float = "caml_modf_float"
external float : int -> float = "%floatofint"
external float_of_int : int -> float = "%floatofint"
external truncate : float -> int = "%intoffloat"
external int_of_float : float -> int = "%intoffloat"

open struct
  external float_of_bits : int64 -> float = "caml_int64_float_of_bits"
  external append : string -> string -> string = "miniml_string_append"
  external format_int : char -> int -> string = "miniml_format_int"
  external format_float : char -> int -> float -> string = "miniml_format_float"
  external valid_float_lexem : string -> string = "miniml_float_lexeme"
  external length : string -> int = "%string_length"
  external create : int -> bytes = "caml_create_bytes"
  external cast : 'a -> 'b = "%identity"
  let optional parse text = try Some (parse text) with Failure _ -> None
end

let infinity = 1. /. 0.
let neg_infinity = -1. /. 0.
let nan = float_of_bits 0x7ff0_0000_0000_0001L
let max_float = 1.7976931348623157e308
let min_float = 2.2250738585072014e-308
let epsilon_float = 2.220446049250313e-16
type fpclass = FP_normal | FP_subnormal | FP_zero | FP_infinite | FP_nan
external classify_float : float -> fpclass = "caml_classify_float"

(* Strings, characters and conversions *)

let ( ^ ) left right = append left right
external int_of_char : char -> int = "%identity"
let char_of_int code : char = if 0 <= code && code < 256 then cast code else invalid_arg "char_of_int"
external ignore : 'a -> unit = "%ignore"
let string_of_bool = function true -> "true" | false -> "false"
let bool_of_string_opt text = if text = "true" || text = "false" then Some (text = "true") else None
let bool_of_string text = match bool_of_string_opt text with Some b -> b | None -> invalid_arg "bool_of_string"

open struct
  external parse_int : string -> int = "caml_int_of_string"
  external parse_float : string -> float = "caml_float_of_string"
end

let string_of_int n = format_int 'd' n
let int_of_string_opt text = optional parse_int text
external int_of_string : string -> int = "caml_int_of_string"
let string_of_float x = valid_float_lexem (format_float 'g' 12 x)
let float_of_string_opt text = optional parse_float text
external float_of_string : string -> float = "caml_float_of_string"

(* Pairs and lists *)

external fst : 'a * 'b -> 'a = "%field0"
external snd : 'a * 'b -> 'b = "%field1"
let rec ( @ ) xs ys = match xs with [] -> ys | x :: rest -> x :: (rest @ ys)

(* Channels. At run time a channel is its number in the runtime's table. *)

type in_channel
type out_channel

open struct
  external put_byte : out_channel -> int -> unit = "miniml_output_byte"
  external put : out_channel -> string -> int -> int -> unit = "miniml_output"
  external flush : out_channel -> unit = "miniml_flush"
  external flush_all : unit -> unit = "miniml_flush_all"
  external input_byte : in_channel -> int = "miniml_input_byte"
  external input_line : in_channel -> string = "miniml_input_line"
  external get : in_channel -> bytes -> int -> int -> int = "miniml_input"
  external open_file : bool -> 'flag list -> int -> string -> 'channel = "miniml_open"
  external seek : 'channel -> int -> unit = "miniml_seek"
  external position : 'channel -> int = "miniml_position"
  external file_length : 'channel -> int = "miniml_file_length"
  external close : 'channel -> unit = "miniml_close"
  external to_int64 : int -> int64 = "%int64_of_int"
  external of_int64 : int64 -> int = "%int64_to_int"
  external stop : int -> 'a = "caml_sys_exit"

  let put_string channel text = put channel text 0 (length text)
  let end_line channel = put_byte channel 10; flush channel
  let check_range name text start n = if start < 0 || n < 0 || n > length text - start then invalid_arg name
  let close_quietly channel = try close channel with Sys_error _ -> ()
end

let stdin : in_channel = cast 0
let stdout : out_channel = cast 1
let stderr : out_channel = cast 2

let print_char c = put_byte stdout (int_of_char c)
let print_string text = put_string stdout text
let print_bytes (text : bytes) = print_string (cast text)
let print_int n = print_string (string_of_int n)
let print_float x = print_string (string_of_float x)
let print_endline text = print_string text; end_line stdout
let print_newline () = end_line stdout

let prerr_char c = put_byte stderr (int_of_char c)
let prerr_string text = put_string stderr text
let prerr_bytes (text : bytes) = prerr_string (cast text)
let prerr_int n = prerr_string (string_of_int n)
let prerr_float x = prerr_string (string_of_float x)
let prerr_endline text = prerr_string text; end_line stderr
let prerr_newline () = end_line stderr

let read_line () = flush stdout; input_line stdin
let read_int_opt () = read_line () |> int_of_string_opt
let read_int () = read_line () |> int_of_string
let read_float_opt () = read_line () |> float_of_string_opt
let read_float () = read_line () |> float_of_string

type open_flag =
  | Open_rdonly | Open_wronly | Open_append | Open_creat | Open_trunc | Open_excl
  | Open_binary | Open_text | Open_nonblock

let open_out path : out_channel = open_file true [Open_wronly; Open_creat; Open_trunc] 0o666 path
let open_out_bin = open_out
let open_out_gen (flags : open_flag list) rights path : out_channel = open_file true flags rights path
let flush = flush
let flush_all = flush_all
let output_char channel c = put_byte channel (int_of_char c)
let output_string = put_string
let output_bytes channel (text : bytes) = put_string channel (cast text)
let output channel (text : bytes) start n = check_range "output" (cast text) start n; put channel (cast text) start n
let output_substring channel text start n = check_range "output_substring" text start n; put channel text start n
let output_byte = put_byte
let output_binary_int channel n = for byte = 3 downto 0 do put_byte channel (n asr (8 * byte)) done
let seek_out : out_channel -> int -> unit = seek
let pos_out : out_channel -> int = position
let out_channel_length : out_channel -> int = file_length
let close_out : out_channel -> unit = close
let close_out_noerr : out_channel -> unit = close_quietly
let set_binary_mode_out (_ : out_channel) (_ : bool) = ()

let open_in path : in_channel = open_file false [] 0 path
let open_in_bin = open_in
let open_in_gen (flags : open_flag list) rights path : in_channel = open_file false flags rights path
let input_char channel : char = cast (input_byte channel)
let input_line = input_line
let input channel room start n = check_range "input" (cast room) start n; get channel room start n

let rec really_input channel room start n =
  check_range "really_input" (cast room) start n;
  if n > 0 then
    match get channel room start n with
    | 0 -> raise End_of_file
    | got -> really_input channel room (start + got) (n - got)

let really_input_string channel n : string = let room = create n in really_input channel room 0 n; cast room
let input_byte = input_byte

let input_binary_int channel =
  let shift_in n = (n lsl 8) lor input_byte channel in
  ((0 |> shift_in |> shift_in |> shift_in |> shift_in) lsl 31) asr 31

let seek_in : in_channel -> int -> unit = seek
let pos_in : in_channel -> int = position
let in_channel_length : in_channel -> int = file_length
let close_in : in_channel -> unit = close
let close_in_noerr : in_channel -> unit = close_quietly
let set_binary_mode_in (_ : in_channel) (_ : bool) = ()

module LargeFile = struct
  let seek_out channel place = seek_out channel (of_int64 place)
  let pos_out channel = to_int64 (pos_out channel)
  let out_channel_length channel = to_int64 (out_channel_length channel)
  let seek_in channel place = seek_in channel (of_int64 place)
  let pos_in channel = to_int64 (pos_in channel)
  let in_channel_length channel = to_int64 (in_channel_length channel)
end

(* References and results *)

type 'a ref = { mutable contents : 'a }
external ref : 'a -> 'a ref = "%makemutable"
external ( ! ) : 'a ref -> 'a = "%field0"
external ( := ) : 'a ref -> 'a -> unit = "%setfield0"
external incr : int ref -> unit = "%incr"
external decr : int ref -> unit = "%decr"

type ('a, 'b) result = Ok of 'a | Error of 'b

(* Formats. At run time a format is its text, which says how to read the arguments. So no program may
   hold that very string: [Bytes.unsafe_of_string] could then turn a "%d" into a "%s". *)

type ('a, 'b, 'c, 'd, 'e, 'f) format6
type ('a, 'b, 'c, 'd) format4 = ('a, 'b, 'c, 'c, 'c, 'd) format6
type ('a, 'b, 'c) format = ('a, 'b, 'c, 'c) format4
let string_of_format (format : ('a, 'b, 'c, 'd, 'e, 'f) format6) : string = cast format ^ ""
external format_of_string : ('a, 'b, 'c, 'd, 'e, 'f) format6 -> ('a, 'b, 'c, 'd, 'e, 'f) format6 = "%identity"

(* The empty conversion keeps the end of one format from joining the start of the other. *)
let ( ^^ ) (first : ('a, 'b, 'c, 'd, 'e, 'f) format6) (second : ('f, 'b, 'c, 'e, 'g, 'h) format6)
  : ('a, 'b, 'c, 'd, 'g, 'h) format6 =
  cast (cast first ^ "%," ^ cast second)

(* Ending the program. Each action runs at most once, the latest first. *)

open struct
  let exit_actions : (unit -> unit) list ref = ref []

  let rec do_at_exit () =
    match !exit_actions with
    | action :: earlier -> exit_actions := earlier; action (); do_at_exit ()
    | [] -> flush_all ()
end

let exit status = do_at_exit (); stop status
let at_exit action = exit_actions := action :: !exit_actions
let valid_float_lexem = valid_float_lexem
let do_at_exit = do_at_exit
