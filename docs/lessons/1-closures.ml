(* Closures and scope

   A function may use a name that it does not bind. Which binding does it get:
   the one in force where it was written, or the one where it is called? *)
let x = 1;;

let add_x y = x + y;;

(* The body binds y, and leaves x free. *)
#free fun y -> x + y;;

(* A second `let x` assigns nothing. It makes a new x, which hides the first. *)
let x = 100;;

(* Take a vote: 6 or 105? *)
add_x 5;;

(* To remember its x, a function must be more than code. Its value is a closure:
   the code, with the environment in which the `fun` was evaluated. *)
#eval let x = 1 in fun y -> x + y;;

(* A call extends the closure's environment, and ignores the caller's.
   Find the judgement for the body, x + y: to the left of its ⊢, x is 1. *)
#eval add_x 5;;

(* Change that one rule, and we have dynamic scope. A function is only code,
   and its body runs in the caller's environment, where x is 100. *)
#eval ~dynamic add_x 5;;

(* Substitution tells the same story without environments. It must take care:
   a free y may not be captured by the `fun y` that it moves under. *)
#subst x := y in fun y -> x + y;;

(* A closure can outlive the call that made it. Each call of `counter` makes
   a new cell, which only the function that it returns can reach. *)
let counter () =
  let count = ref 0 in
  fun () -> incr count; !count;;

let a = counter () and b = counter ();;

(* What will the three numbers be? *)
let first = a () in
let second = a () in
(first, second, b ());;

(* Exercise: move `let count = ref 0 in` out, in front of counter's parameter.
   Predict the three numbers, then try it. *)
