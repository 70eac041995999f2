(* Polymorphism and the value restriction

   The identity asks nothing of its argument, so it works at every type. *)
let id = fun x -> x;;

(id 1, id true);;

(* At a `let`, the type is generalised to a scheme. A use of the name then
   takes an instance of it: here, int -> int. *)
#derive let f = fun x -> x in f 1;;

(* A parameter gets no scheme. This term would run without harm,
   but f must have one type throughout. *)
(fun f -> (f 1, f true)) (fun x -> x);;

(* Nor may `let` generalise every variable. One that is free in the environment
   stands for a type that the surrounding code has yet to decide. *)
#generalize 'b -> 'a * 'b in x : 'a;;

(* References spoil the picture. If r had the scheme 'a. 'a list ref, we could
   put in a boolean and take out an integer. Without the checker: *)
#step ~untyped let r = ref [] in r := [true]; List.hd !r + 1;;

(* Hence the value restriction: generalise only if the definition is a value,
   which cannot make a cell. Otherwise the variable is weak: one type, as yet
   unknown. *)
let r = ref [];;

(* The first use decides it. *)
r := [true];;

(* So the addition is refused, and the error points back at that use. *)
List.hd !r + 1;;

(* The rule looks only at syntax, so it also catches the innocent.
   This application makes no cell, but it is not a value. *)
let map_id = List.map id;;

(* The cure is to name the argument. A function is a value. *)
let map_id list = List.map id list;;

(* Exercise: `let fresh () = ref []` is polymorphic. Why is that safe? *)
