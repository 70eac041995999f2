(* How the program was started, and the limits of the machine that runs it. *)

open struct
  external arguments : unit -> string array = "caml_sys_argv"
  external is_interactive : unit -> bool = "miniml_is_interactive"
end

let argv = arguments ()
let interactive = ref (is_interactive ())
let word_size = 64
let int_size = 63
let max_string_length = 1 lsl 57 - 9
let max_array_length = 1 lsl 54 - 1

external file_exists : string -> bool = "caml_sys_file_exists"
external is_directory : string -> bool = "caml_sys_is_directory"
external is_regular_file : string -> bool = "caml_sys_is_regular_file"
external remove : string -> unit = "caml_sys_remove"
external rename : string -> string -> unit = "caml_sys_rename"
external getenv : string -> string = "caml_sys_getenv"
external command : string -> int = "caml_sys_system_command"
external time : unit -> float = "caml_sys_time"
external chdir : string -> unit = "caml_sys_chdir"
external mkdir : string -> int -> unit = "caml_sys_mkdir"
external rmdir : string -> unit = "caml_sys_rmdir"
external getcwd : unit -> string = "caml_sys_getcwd"
external readdir : string -> string array = "caml_sys_read_directory"
external opaque_identity : 'a -> 'a = "%opaque"

type backend_type = Native | Bytecode | Other of string

exception Break

let executable_name = "miniml"
let getenv_opt name = try Some (getenv name) with Not_found -> None
let backend_type = Bytecode
let os_type = "Unix"
let unix = true
let win32 = false
let cygwin = false
let big_endian = false
let max_floatarray_length = max_array_length
let ocaml_version = "4.13.1"
