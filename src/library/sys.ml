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
