(* Suspensions, which compute their value once, when it is first asked for. *)

type 'a t = 'a lazy_t

(* The runtime raises this one itself. Only the library can name it so. *)
exception Undefined = Lazy_undefined

external force : 'a t -> 'a = "%lazy_force"
external is_val : 'a t -> bool = "%lazy_is_val"
external from_val : 'a -> 'a t = "%lazy_from_val"
external from_fun : (unit -> 'a) -> 'a t = "%lazy_from_fun"

let map f x = lazy (f (force x))
let map_val f x = if is_val x then from_val (f (force x)) else map f x
let force_val x = force x
