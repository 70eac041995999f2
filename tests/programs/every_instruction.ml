(* Runs every instruction of the machine in a loop, with each test going both ways. An argument gives
   the number of rounds, in eights, and does not change what is printed.

   [quiet] neither allocates nor calls a primitive, so nothing in it unwinds the native stack: one
   handler that left a word there would overflow it. A function is recursive, or in a reference,
   where it must not be inlined. *)

type shape = Dot | Dash | A of int | B of int | C of int | D of int
type either = Left of int | Right of int
type point = { mutable x : float; mutable y : float }
type counter = { mutable count : int; mutable items : int list; third : int }

let rounds = 8 * if Array.length Sys.argv > 1 then int_of_string Sys.argv.(1) else 2

let integers a b =
  (a + b) + (a - b) + (a * b) + (a / b) + (a mod b) + (a land b) + (a lor b) + (a lxor b)
  + (a lsl b) + (a lsr b) + (a asr b) + (a * 3) + (a / 3) + (a mod 3) + (a / 4) + (a mod 4)
  + (a land 5) + (a lsl 2) + (a lsr 1) + (a asr 1)

let point = { x = 1.; y = 2. }
let flat = [| 1.; 2. |]

let floats n =
  let x = float n in
  point.x <- (x +. 1.) *. (x -. 2.) /. 4.;
  flat.(n land 1) <- sqrt (abs_float (-.x)) +. floor x +. (x ** 2.);
  (if x < 3. then 1 else 2) + truncate (point.x +. flat.(n land 1))

let tests (a : int) b =
  (if a < b then 1 else 0) + (if a <= b then 2 else 0) + (if a = b then 4 else 0)
  + (if a <> b then 8 else 0) + (if a < 3 then 1 else 0) + (if a <= 3 then 2 else 0)
  + (if a > 3 then 4 else 0) + (if a >= 3 then 8 else 0) + (if a = 3 then 1 else 0)
  + (if a <> 3 then 2 else 0) + Bool.to_int (a = b)

let rec structural a b =
  if a == b && b != a then structural b a
  else
    (if a < b then 1 else 0) + (if a = b then 2 else 0) + (if compare a b > 0 then 4 else 0)
    + compare a b

let shapes = [| Dot; Dash; A 1; B 2; C 3; D 4; Dot; A 5 |]
let eithers = [| Left 1; Right 2 |]
let options = [| None; Some 3 |]
let lists = [| []; [ 1; 2 ] |]
let words = [| "a"; "a long word"; "a long wore"; "b" |]

let matches n =
  (match shapes.(n) with Dot -> 1 | Dash -> 2 | A k -> k | B k -> k + 1 | C k -> k + 2 | D k -> -k)
  + (match shapes.(n) with C _ -> 1 | _ -> 0)
  + (match eithers.(n land 1) with Left k -> k | Right k -> -k)
  + (match options.(n land 1) with None -> 0 | Some k -> k)
  + (match lists.(n land 1) with [] -> 0 | k :: rest -> if rest == [] then k else -k)
  + match n with 0 -> 5 | 1 -> 3 | 2 -> 9 | 4 -> 1 | _ -> 7

let counter = { count = 0; items = []; third = 3 }
let text = Bytes.of_string "abcdefgh"
let numbers = Array.make 8 0

let rec fields n c (a, b, d) p q =
  if n < 0 then fields 0 c (a, b, d) p q
  else begin
    c.count <- 0;
    c.items <- lists.(n land 1);
    let k = c.count and l = c.third in
    a + b + d + k + l + (fst p + snd q) + counter.count
  end

let rec swap n array = if n < 0 then swap 0 array else array.(n) <- array.(n)

let arrays n =
  numbers.(n) <- n;
  lists.(0) <- [];
  swap n numbers;
  Bytes.set text n (Bytes.get text n);
  Array.length numbers + Bytes.length text

let loops n =
  let total = ref 0 and left = ref n and other = ref n in
  for i = 1 to n do total := !total + i done;
  while !left > 0 do
    let kept = !total in
    total := !other;
    other := kept;
    decr left
  done;
  let zero = ref 0 and copy = ref n in
  if n > 3 then (zero := n; copy := 1);
  !total + !other + !zero + !copy

let rec sum1 n = if n <= 0 then 0 else n + sum1 (n - 1)
let rec sum2 n a = if n <= 0 then a else 1 + sum2 (n - 1) a
let rec sum3 n a b = if n <= 0 then a else b + sum3 (n - 1) a b
let rec tail1 n = if n <= 0 then 1 else tail1 (n / 2)
let rec tail2 n a = if n <= 0 then a else if n > 1 then tail2 (n - 1) a else tail2 (n / 2) a
let rec tail3 n a b = if n <= 0 then a else if n > 1 then tail3 (n - 1) b a else tail3 (n / 2) b a

let rec tail4 n a b c =
  if n <= 0 then a else if n > 1 then tail4 (n - 1) b c a else tail4 (n / 2) b c a

let rec tail5 n a b c d = if n <= 0 then a else tail5 (n / 2) b c d a
let rec tail6 n a b c d e = if n <= 0 then a else tail6 (n / 2) b c d e a
let rec tail7 n a b c d e f = if n <= 0 then a else tail7 (n / 2) b c d e f a

let calls n =
  sum1 n + sum2 n n + sum3 n n n + tail1 n + tail2 n n + tail3 n n n + tail4 n n n n
  + tail5 n n n n n + tail6 n n n n n n + tail7 n n n n n n n

let one = ref tail1 and two = ref tail2 and three = ref tail3 and four = ref tail4
let last1 = ref (tail2 1) and last2 = ref (tail3 1) and last3 = ref (tail4 1)
let deep1 = ref (tail4 1 2 3) and deep2 = ref (tail4 1 2)
let staged = ref (fun n -> if n > 3 then tail1 else sum1)

let rec tail_applications n =
  match n with
  | 0 -> !one n
  | 1 -> !two n n
  | 2 -> !three n n n
  | 3 -> !four n n n n
  | _ -> tail_applications (n - 4)

let applications n =
  !one n + !two n n + !three n n n + !four n n n n + !last1 n + !last2 n n + !last3 n n n
  + !deep1 n + !deep2 n n + !staged n n + tail_applications n

let forced = lazy (sum1 3)

let handlers n =
  Lazy.force forced
  + try (try if n > 3 then raise Exit else n with Not_found -> 0) with Exit -> 1

let quiet n =
  integers (n + 20) (n + 1) + floats n + tests n 4 + structural n 4
  + structural words.(n land 3) words.(1) + matches n + fields n counter (1, 2, 3) (4, 5) (6, 7)
  + arrays n + loops n + calls n + applications n + handlers n

let rec pair n = if n < 0 then pair 0 else (n, n)
let keep = ref (fun () -> 0)

let allocating n =
  let a = n + 1 and b = n + 2 and c = n + 3 in
  let total = ref 0 in
  keep := (fun () -> a);
  keep := (fun () -> a + b);
  keep := (fun () -> a + b + c);
  keep := (fun () -> a + b + c + n);
  swap (n land 1) flat;
  last1 := !two 1;
  total := Hashtbl.hash (Some a, (a, b), (a, b, c), (a, b, c, n), pair n);
  !total + !keep () + Lazy.force (lazy (a + b)) + String.length (string_of_int n ^ "!")

let repeat round =
  let total = ref 0 in
  for i = 0 to rounds - 1 do
    if i land 7 = 0 then total := 0;
    total := !total + round (i land 7)
  done;
  !total

(* A phrase reaches its own definitions through global slots. *)
include struct
  let first = repeat quiet
  let second = repeat (fun n -> allocating n + first)
end

let () = Printf.printf "%d %d\n" first second
