(* The runtime reads and builds these types by the order of their constructors. *)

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
let recording_engine = -1

type value
external cast : 'a -> 'b = "%identity"

let standard_flusher = ref ignore
let recorder : (bool -> (value -> unit) -> unit) ref = ref (fun _ _ -> ())
let marker : (value -> bool) ref = ref (fun _ -> false)
let flush_standard () = !standard_flusher ()

let record (printer : value) parameters (value : value) =
  let marked = ref [] in
  let parameter n formatter (x : value) = if !marker formatter then marked := (n, x) :: !marked in
  let rec supply n (printer : value) = if n >= parameters then printer else supply (n + 1) (cast printer (parameter n)) in
  if parameters < 0 then !recorder true (fun _ -> cast printer value)
  else !recorder false (fun formatter -> cast (supply 0 printer) formatter value);
  Array.of_list (List.rev !marked)
