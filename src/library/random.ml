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
  let split state = { counter = next state }
  let bits64 state = Int64.(logxor (shift_left (of_int (next state)) 32) (of_int (bits state * 4 + next state land 3)))
  let bits32 state = Int64.to_int32 (bits64 state)
  let nativebits state = Int64.to_nativeint (bits64 state)

  (* Draws as many bits as the span has, until they fall within it. *)
  let between name state low high =
    if low > high then invalid_arg name;
    let span = Int64.sub high low in
    let rec cover mask = if Int64.unsigned_compare mask span >= 0 then mask else cover Int64.(succ (add mask mask)) in
    let mask = cover 0L in
    let rec draw () =
      let offset = Int64.logand (bits64 state) mask in
      if Int64.unsigned_compare offset span <= 0 then Int64.add low offset else draw ()
    in
    draw ()

  let under name state bound = if bound <= 0L then invalid_arg name else between name state 0L (Int64.pred bound)
  let int64 state bound = under "Random.int64" state bound
  let int32 state bound = Int64.(to_int32 (under "Random.int32" state (of_int32 bound)))
  let nativeint state bound = Int64.(to_nativeint (under "Random.nativeint" state (of_nativeint bound)))
  let int64_in_range state ~min ~max = between "Random.int64_in_range" state min max

  let int_in_range state ~min ~max =
    Int64.to_int (between "Random.int_in_range" state (Int64.of_int min) (Int64.of_int max))

  let int32_in_range state ~min ~max =
    Int64.to_int32 (between "Random.int32_in_range" state (Int64.of_int32 min) (Int64.of_int32 max))

  let nativeint_in_range state ~min ~max =
    Int64.to_nativeint (between "Random.nativeint_in_range" state (Int64.of_nativeint min) (Int64.of_nativeint max))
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
let int32 bound = State.int32 default bound
let int64 bound = State.int64 default bound
let nativeint bound = State.nativeint default bound
let bits32 () = State.bits32 default
let bits64 () = State.bits64 default
let nativebits () = State.nativebits default
let split () = State.split default
let int_in_range ~min ~max = State.int_in_range default ~min ~max
let int32_in_range ~min ~max = State.int32_in_range default ~min ~max
let int64_in_range ~min ~max = State.int64_in_range default ~min ~max
let nativeint_in_range ~min ~max = State.nativeint_in_range default ~min ~max
