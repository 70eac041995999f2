(* What stands in for a function while #trace follows it. Only the toplevel can name this module. *)

type event = Call | Return | Raise

(* Shows a value to the toplevel, which knows its type from the trace's number and the level. *)
external observe : int -> int -> event -> 'a -> unit = "miniml_observe"
external cast : 'a -> 'b = "%identity"

(* A curried function of [levels] arguments is followed one argument at a time. *)
let rec follow number levels level f argument =
  observe number level Call argument;
  match f argument with
  | result ->
      observe number level Return result;
      if level + 1 = levels then result else cast (follow number levels (level + 1) (cast result))
  | exception e ->
      observe number level Raise e;
      raise e
