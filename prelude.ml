(* The prelude: the vocabulary of the course, loaded before the first phrase.

   It is ordinary ML. To add your own, write a file like this one and start with
   `miniml --prelude FILE`; `--no-prelude` leaves this one out.

   Keep common names such as `map` and `length` out of a prelude. A student who forgets `rec`, or
   misspells a definition, would silently get the prelude's function instead of an error. *)

(* The exception that carries an integer: `try raise (E 3) with E n -> n + 1` is 4. *)
exception E of int

(* Prints an integer on a line of its own and gives it back, so that it can wrap any subexpression:
   `prInt 1 + prInt 2` shows which operand is evaluated first. *)
let prInt n =
  print_int n;
  print_newline ();
  n

(* The fixed point of a functional, which gives recursion without `let rec`:

     let fact = fix (fun self n -> if n = 0 then 1 else n * self (n - 1))

   The parameter `x` matters. Under call by value, `let rec fix f = f (fix f)` would never return. *)
let rec fix f x = f (fix f) x
