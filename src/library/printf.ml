(* Formatted output. Nothing is written until a format has all its arguments. *)

open Format_string

(* The pieces come last first. *)
let rec emit write flush target = function
  | [] -> ()
  | piece :: earlier ->
    emit write flush target earlier;
    match piece with
    | Literal text | Data text -> write target text
    | Custom print -> print target
    | Flush -> flush target

let kfprintf finish channel format =
  collect (fun pieces -> emit output_string flush channel pieces; finish channel) format

let kbprintf finish buffer format =
  collect (fun pieces -> emit Buffer.add_string ignore buffer pieces; finish buffer) format

let rec join = function
  | [] -> []
  | piece :: earlier ->
    let texts = join earlier in
    match piece with
    | Literal text | Data text -> text :: texts
    | Custom print -> print () :: texts
    | Flush -> texts

let rec reverse onto = function [] -> onto | text :: texts -> reverse (text :: onto) texts
let ksprintf finish format = collect (fun pieces -> finish (String.concat "" (reverse [] (join pieces)))) format
let kprintf = ksprintf
let ikfprintf finish target format = collect (fun _ -> finish target) format
let ikbprintf = ikfprintf
let fprintf channel format = kfprintf ignore channel format
let printf format = fprintf stdout format
let eprintf format = fprintf stderr format
let sprintf format = ksprintf (fun text -> text) format
let bprintf buffer format = kbprintf ignore buffer format
let ifprintf target format = ikfprintf ignore target format
let ibprintf = ifprintf
