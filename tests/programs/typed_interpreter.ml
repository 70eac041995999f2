(* A small functional language: type inference by unification, then evaluation with closures. *)

type expr =
  | Int of int
  | Bool of bool
  | Var of string
  | Op of string * expr * expr
  | If of expr * expr * expr
  | Fun of string * expr
  | App of expr * expr
  | Let of string * expr * expr
  | Fix of string * string * expr

type ty = TInt | TBool | Arrow of ty * ty | Unknown of int * ty option ref

module Env = Map.Make (String)

exception Ill_typed of string

let counter = ref 0
let fresh () = incr counter; Unknown (!counter, ref None)
let rec resolve = function Unknown (_, { contents = Some t }) -> resolve t | t -> t

let rec unknowns t =
  match resolve t with
  | Unknown (n, _) -> [n]
  | Arrow (a, b) -> unknowns a @ unknowns b
  | TInt | TBool -> []

let rec pp_ty ppf t =
  match resolve t with
  | TInt -> Format.pp_print_string ppf "int"
  | TBool -> Format.pp_print_string ppf "bool"
  | Unknown (n, _) -> Format.fprintf ppf "'t%d" n
  | Arrow (a, b) -> Format.fprintf ppf "@[<1>(%a ->@ %a)@]" pp_ty a pp_ty b

let refuse format = Format.kasprintf (fun why -> raise (Ill_typed why)) format

let rec unify a b =
  match resolve a, resolve b with
  | TInt, TInt | TBool, TBool -> ()
  | Unknown (m, _), Unknown (n, _) when m = n -> ()
  | Unknown (n, link), t | t, Unknown (n, link) ->
    if List.mem n (unknowns t) then refuse "'t%d occurs in %a" n pp_ty t;
    link := Some t
  | Arrow (a, b), Arrow (c, d) -> unify a c; unify b d
  | a, b -> refuse "%a is not %a" pp_ty a pp_ty b

let instantiate (bound, t) =
  let copies = List.map (fun n -> n, fresh ()) bound in
  let rec copy t =
    match resolve t with
    | Unknown (n, _) as t -> Option.value (List.assoc_opt n copies) ~default:t
    | Arrow (a, b) -> Arrow (copy a, copy b)
    | t -> t
  in
  copy t

let rec infer env = function
  | Int _ -> TInt
  | Bool _ -> TBool
  | Var x -> (try instantiate (Env.find x env) with Not_found -> refuse "%s is unbound" x)
  | Op (op, a, b) ->
    List.iter (fun e -> unify (infer env e) TInt) [a; b];
    if op = "<" then TBool else TInt
  | If (test, yes, no) ->
    unify (infer env test) TBool;
    let t = infer env yes in
    unify t (infer env no); t
  | Fun (x, body) -> let t = fresh () in Arrow (t, infer (Env.add x ([], t) env) body)
  | App (f, x) ->
    let result = fresh () in
    let tf = infer env f in
    unify tf (Arrow (infer env x, result)); result
  | Let (x, e, body) ->
    let t = infer env e in
    let free = Env.fold (fun _ (_, t) all -> unknowns t @ all) env [] in
    infer (Env.add x (List.filter (fun n -> not (List.mem n free)) (unknowns t), t) env) body
  | Fix (f, x, body) ->
    let t = fresh () in
    unify t (infer (Env.add f ([], t) env) (Fun (x, body))); t

type value = Number of int | Truth of bool | Closure of (value -> value)

let rec eval env = function
  | Int n -> Number n
  | Bool b -> Truth b
  | Var x -> Env.find x env
  | Op (op, a, b) ->
    (match op, eval env a, eval env b with
     | "<", Number a, Number b -> Truth (a < b)
     | _, Number a, Number b -> Number (List.assoc op ["+", ( + ); "-", ( - ); "*", ( * ); "/", ( / )] a b)
     | _ -> assert false)
  | If (test, yes, no) -> eval env (match eval env test with Truth true -> yes | _ -> no)
  | Fun (x, body) -> Closure (fun v -> eval (Env.add x v env) body)
  | App (f, x) -> (match eval env f with Closure f -> f (eval env x) | _ -> assert false)
  | Let (x, e, body) -> eval (Env.add x (eval env e) env) body
  | Fix (f, x, body) ->
    let rec self = Closure (fun v -> eval (env |> Env.add f self |> Env.add x v) body) in
    self

let show = function Number n -> string_of_int n | Truth b -> string_of_bool b | Closure _ -> "<fun>"

let run e =
  counter := 0;
  try let t = infer Env.empty e in Format.printf "@[<2>- : %a =@ %s@]@." pp_ty t (show (eval Env.empty e))
  with failure -> Format.printf "failed: %s@." (Printexc.to_string failure)

let () =
  let n = Var "n" in
  List.iter run
    [ App (Fix ("f", "n", If (Op ("<", n, Int 1), Int 1, Op ("*", n, App (Var "f", Op ("-", n, Int 1))))), Int 10);
      Let ("id", Fun ("n", n), If (App (Var "id", Bool true), App (Var "id", Int 1), Int 2));
      Fun ("f", Fun ("g", Fun ("n", App (App (Var "f", n), App (Var "g", n)))));
      Fun ("n", App (n, n)); If (Int 1, n, n); n; Op ("/", Int 1, Int 0) ]
