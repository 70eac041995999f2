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

(* The translation is mechanical. It leaves no `try` and no `raise`. *)
#cps try 1 + raise (E 2) with E n -> n * 10;;

(* A machine keeps the continuation as data. The SECD machine has a stack of
   the values so far, and code that says what is left to do with them. *)
#secd ~run (1 + 2) * 3;;

(* A call sets the caller's work aside on the dump, and a return takes it back.
   The dump is our k, as a list of frames. *)
#secd ~run (fun x -> x) 2;;

(* Exercise: what must a machine save at a `try`, so that a `raise` can drop
   the right frames? Check your answer with #secd ~run on the first term. *)
