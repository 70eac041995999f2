(* Monads with binding operators: a parser, an evaluator that may fail, a counter and a search. *)

module type MONAD = sig
  type 'a t
  val return : 'a -> 'a t
  val bind : 'a t -> ('a -> 'b t) -> 'b t
end

module Syntax (M : MONAD) = struct
  include M
  let ( let* ) = bind
  let ( let+ ) m f = bind m (fun x -> return (f x))
  let ( and+ ) a b = let* x = a in let+ y = b in (x, y)
  let rec traverse f = function
    | [] -> return []
    | x :: rest -> let+ y = f x and+ ys = traverse f rest in y :: ys
end

module Parser = struct
  include Syntax (struct
    type 'a t = char list -> ('a * char list) option
    let return x input = Some (x, input)
    let bind p f input = Option.bind (p input) (fun (x, rest) -> f x rest)
  end)

  let ( <|> ) p q input = match p input with None -> q input | found -> found
  let satisfy holds = function c :: rest when holds c -> Some (c, rest) | _ -> None
  let char c = satisfy (Char.equal c)
  let rec many p = some p <|> return []
  and some p = let* x = p in let+ xs = many p in x :: xs

  let chain operand operator =
    let+ first = operand and+ rest = many (( and+ ) operator operand) in
    List.fold_left (fun left (f, right) -> f left right) first rest
end

type expr = Num of int | Op of char * expr * expr

let parse text =
  let open Parser in
  let text_of chars = String.of_seq (List.to_seq chars) in
  let number =
    let+ digits = some (satisfy (function '0' .. '9' -> true | _ -> false)) in
    Num (int_of_string (text_of digits))
  in
  let operator among = let+ c = satisfy (String.contains among) in fun a b -> Op (c, a, b) in
  let rec sum input = chain (chain atom (operator "*/")) (operator "+-") input
  and atom input = (number <|> let+ _ = char '(' and+ e = sum and+ _ = char ')' in e) input in
  match sum (List.of_seq (String.to_seq text)) with
  | Some (e, []) -> Ok e
  | Some (_, rest) -> Error ("unexpected " ^ text_of rest)
  | None -> Error "no expression"

module Fallible = Syntax (struct
  type 'a t = ('a, string) result
  let return = Result.ok
  let bind = Result.bind
end)

let rec eval =
  let open Fallible in
  function
  | Num n -> return n
  | Op (c, a, b) ->
    let* x = eval a in
    let* y = eval b in
    if c = '/' && y = 0 then Error "division by zero"
    else return (List.assoc c Int.[ ('+', add); ('-', sub); ('*', mul); ('/', div) ] x y)

module Counter = Syntax (struct
  type 'a t = int -> 'a * int
  let return x n = (x, n)
  let bind m f n = let x, n = m n in f x n
end)

let rec compile = function
  | Num n -> Counter.return (string_of_int n, [])
  | Op (c, a, b) ->
    let open Counter in
    let+ x, first = compile a and+ y, second = compile b and+ r = fun n -> (Printf.sprintf "r%d" n, n + 1) in
    (r, first @ second @ [ Printf.sprintf "%s = %s %c %s" r x c y ])

module Choice = Syntax (struct
  type 'a t = 'a list
  let return x = [ x ]
  let bind m f = List.concat_map f m
end)

let () =
  Option.iter (fun (cs, _) -> Printf.printf "%d letters\n" (List.length cs))
    (Parser.(many (char 'a')) [ 'a'; 'a'; 'b' ]);
  [ "1+2*3"; "(1+2)*(10-3)/2"; "4/(2-2)"; "1+"; ")" ]
  |> List.iter (fun text ->
         match Fallible.(let* e = parse text in let+ n = eval e in (n, compile e 0)) with
         | Ok (n, ((_, code), _)) -> Printf.printf "%s = %d by %s\n" text n (String.concat "; " code)
         | Error why -> Printf.printf "%s: %s\n" text why);
  Choice.traverse (fun n -> List.init n succ) [ 6; 6; 6 ]
  |> List.filter (fun dice -> List.fold_left ( + ) 0 dice = 10)
  |> List.length
  |> Printf.printf "%d ways to throw 10\n"
