(* What [Format] and the toplevel share: the way to the runtime's line-breaking engine. *)

(* Flushes [Format.std_formatter] before an answer. *)
val flush_standard : unit -> unit

(* [record printer parameters value] runs an installed printer on a formatter that only records. The
   printer for each type parameter leaves a mark, and the result lists what belongs at the marks: the
   parameter's number and a value. With [-1] parameters, the printer takes no formatter. *)
type value
val record : value -> int -> value -> (int * value) array

(* [Format] sets these. *)
val standard_flusher : (unit -> unit) ref
val recorder : (bool -> (value -> unit) -> unit) ref
val marker : (value -> bool) ref

type box = Horizontal | Vertical | Consistent | Packed | Structural

type command =
  | Text of int * string
  | Open of box * int
  | Hint of int * int * string * string * string * string
  | Tab_hint of int * int
  | Close | Force_newline | If_newline | Open_tabs | Close_tabs | Set_tab | Mark

type decided =
  | Nothing
  | Write of string * decided
  | End_line of unit * decided
  | Spaces of int * decided
  | Indent of int * decided
  | Reach_mark of bool * decided  (* true if the mark is skipped *)

(* An engine is a number. [start] takes the margin, the greatest indentation, and whether the last
   thing written was a break. *)
external start : int -> int -> bool -> int = "miniml_layout_start"
external send : int -> command -> decided = "miniml_layout_send"
external finish : int -> decided = "miniml_layout_finish"
val recording_engine : int
