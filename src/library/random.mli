(* Pseudo-random numbers. One seed always gives one sequence, which is not OCaml's. *)

val init : int -> unit
val full_init : int array -> unit
val self_init : unit -> unit
val bits : unit -> int
val int : int -> int
val full_int : int -> int
val float : float -> float
val bool : unit -> bool

module State : sig
  type t
  val make : int array -> t
  val make_self_init : unit -> t
  val copy : t -> t
  val bits : t -> int
  val int : t -> int -> int
  val full_int : t -> int -> int
  val float : t -> float -> float
  val bool : t -> bool
end

val get_state : unit -> State.t
val set_state : State.t -> unit
