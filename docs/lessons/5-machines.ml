(* From exceptions to machines

   A raise throws away the work that is waiting, up to the nearest handler.
   Watch what becomes of the `1 +`. *)
#step try 1 + raise (E 2) with E n -> n * 10;;

(* That waiting work is the continuation. We can make it a function, k, and pass
   it along. Nothing returns any more: to give a result is to call k. *)
let rec product list k =
  match list with
  | [] -> k 1
  | x :: rest -> product rest (fun p -> k (x * p));;

product [2; 3; 4] (fun p -> p);;

(* Now pass a second continuation, h, for the handler. To raise is to call h and
   drop k, with all the multiplications that it holds. *)
let rec product list k h =
  match list with
  | [] -> k 1
  | 0 :: _ -> h ()
  | x :: rest -> product rest (fun p -> k (x * p)) h;;

product [2; 0; 4] string_of_int (fun () -> "a zero, and no multiplying");;

(* The translation is mechanical. The waiting `1 +` becomes a function, which
   check gets as its k, and the handler becomes kE1. A raise is now a call of kE.
   Only the outermost kE still raises, for an exception that nothing handles. *)
#cps
  let check n = if n < 0 then raise (E n) else n in
  try 1 + check (-2) with E n -> n * 10;;

(* A machine keeps the continuation as data. The SECD machine has a stack of
   the values so far, and code that says what is left to do with them. *)
#secd ~run (1 + 2) * 3;;

(* A call sets the caller's work aside on the dump, and a return takes it back.
   The dump is our k, as a list of frames: an address and an environment each. *)
#secd ~run (fun x -> x) 2;;

(* Exercise: at a `try`, the machine saves a handler in X: an address, an
   environment and a stack. Write down that environment and that stack for

     let a = 1 in (try let a = 5 in raise Exit with _ -> a) + 2

   Then write down S and E just after the raise. To check your four answers, give
   the term to #secd ~run, and read the states under SETJMP and LONGJMP. *)
