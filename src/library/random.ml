(* Pseudo-random numbers. The generator is SplitMix (Steele, Lea and Flood, 2014) on 63 bits: a counter
   with an odd step, scrambled. It is not fit for cryptography. *)

module State = struct
  type t = { mutable counter : int }

  external entropy : unit -> int = "miniml_entropy"

  let scramble z =
    let z = (z lxor (z lsr 30)) * 0x3F58476D1CE4E5B9 in
    let z = (z lxor (z lsr 27)) * 0x14D049BB133111EB in
    z lxor (z lsr 31)

  (* All 63 bits are random, the sign too. *)
  let next state =
    state.counter <- state.counter + 0x1E3779B97F4A7C15;
    scramble state.counter

  let make seeds = { counter = Array.fold_left (fun sum seed -> scramble (sum + 1) + seed) 0 seeds }
  let make_self_init () = make [| entropy () |]
  let copy state = { counter = state.counter }
  let bits state = next state lsr 33
  let bool state = next state < 0

  (* Draws again after a number from the last, incomplete run of [bound], which would favour small results. *)
  let rec below state bound =
    let drawn = next state lsr 1 in
    let result = drawn mod bound in
    if drawn - result > max_int - bound + 1 then below state bound else result

  let int state bound =
    if bound <= 0 || bound >= 1 lsl 30 then invalid_arg "Random.int" else below state bound

  let full_int state bound = if bound <= 0 then invalid_arg "Random.full_int" else below state bound
  let float state bound = float_of_int (next state lsr 10) *. 0x1p-53 *. bound
end

let default = State.make [| 0 |]
let get_state () = State.copy default
let set_state state = default.counter <- state.State.counter
let full_init seeds = set_state (State.make seeds)
let init seed = full_init [| seed |]
let self_init () = set_state (State.make_self_init ())
let bits () = State.bits default
let int bound = State.int default bound
let full_int bound = State.full_int default bound
let float bound = State.float default bound
let bool () = State.bool default
