(* Pseudo-random numbers. One seed always gives one sequence, which is not OCaml's. *)

val init : int -> unit
val full_init : int array -> unit
val self_init : unit -> unit
val bits : unit -> int
val int : int -> int
val full_int : int -> int
val int32 : Int32.t -> Int32.t
val nativeint : Nativeint.t -> Nativeint.t
val int64 : Int64.t -> Int64.t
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
  val int32 : t -> Int32.t -> Int32.t
  val nativeint : t -> Nativeint.t -> Nativeint.t
  val int64 : t -> Int64.t -> Int64.t
  val float : t -> float -> float
  val bool : t -> bool

  (* Added by OCaml 4.14 to 5.3 *)

  val int_in_range : t -> min:int -> max:int -> int
  val int32_in_range : t -> min:int32 -> max:int32 -> int32
  val nativeint_in_range : t -> min:nativeint -> max:nativeint -> nativeint
  val int64_in_range : t -> min:int64 -> max:int64 -> int64
  val bits32 : t -> Int32.t
  val bits64 : t -> Int64.t
  val nativebits : t -> Nativeint.t
  val split : t -> t
end

val get_state : unit -> State.t
val set_state : State.t -> unit

(* Added by OCaml 4.14 to 5.3 *)

val int_in_range : min:int -> max:int -> int
val int32_in_range : min:int32 -> max:int32 -> int32
val nativeint_in_range : min:nativeint -> max:nativeint -> nativeint
val int64_in_range : min:int64 -> max:int64 -> int64
val bits32 : unit -> Int32.t
val bits64 : unit -> Int64.t
val nativebits : unit -> Nativeint.t
val split : unit -> State.t
