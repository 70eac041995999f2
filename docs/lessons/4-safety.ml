(* Small steps and safety

   To run a program is to rewrite it, one redex at a time, down to a value. *)
#step (fun x -> x * x) (1 + 2);;

(* Which redex is next? A term splits in just one way into an evaluation context
   and a redex. Here, as in OCaml, the right operand goes first. *)
#step ~contexts (1 + 2) * (3 + 4);;

(* Not every term gets to a value. With the checker off, this one loops... *)
#step ~untyped (fun x -> x x) (fun x -> x x);;

(* ...and this one gets stuck: it is not a value, and yet no rule applies. *)
#step ~untyped (fun f -> f 2) (0 + 1);;

(* The checker refuses that term without running it. *)
(fun f -> f 2) (0 + 1);;

(* Safety says that it refuses every term that would get stuck. The proof has
   two halves.
     Progress:      a well-typed term is a value, or raises, or can step.
     Preservation:  a step keeps the type, so progress applies again.
   Watch the term change, and the type stay. *)
#step ~types (fun x -> if x > 0 then [x] else []) (1 + 2);;

(* Safe does not mean successful. An exception is an outcome that the rules
   provide for, so this term is not stuck. *)
#step 1 + 10 / (2 - 2);;

(* And safety has a price. This term never gets stuck... *)
#step ~untyped if true then 1 else "one";;

(* ...but the checker does not run the test, and so refuses it. *)
if true then 1 else "one";;

(* Exercise: find an ill-typed term that steps to a well-typed one.
   Why does that not contradict preservation? *)
