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

external storage_of : Buffer.t -> Buffer_storage.t = "%identity"
let add_to buffer text = Buffer_storage.add_string (storage_of buffer) text

let kbprintf finish buffer format =
  collect (fun pieces -> emit add_to ignore buffer pieces; finish buffer) format

(* Printers run first to last, so those of the earlier pieces have their turn before this one. *)
let rec join later = function
  | [] -> later
  | (Literal text | Data text) :: earlier -> join (text :: later) earlier
  | Flush :: earlier -> join later earlier
  | Custom print :: earlier -> let before = join [] earlier in let text = print () in before @ (text :: later)

let ksprintf finish format = collect (fun pieces -> finish (String.concat "" (join [] pieces))) format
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
