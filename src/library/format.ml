(* Pretty-printing. The runtime's engine decides where lines end. This module sends it commands, and
   carries out its decisions with the formatter's output functions. *)

open Format_engine

type stag = ..
type tag = string
type stag += String_tag of tag
type geometry = { max_indent : int; margin : int }

type formatter_out_functions = {
  out_string : string -> int -> int -> unit;
  out_flush : unit -> unit;
  out_newline : unit -> unit;
  out_spaces : int -> unit;
  out_indent : int -> unit;
}

type formatter_stag_functions = {
  mark_open_stag : stag -> string;
  mark_close_stag : stag -> string;
  print_open_stag : stag -> unit;
  print_close_stag : stag -> unit;
}

type mark = Opening of stag | Closing

type formatter = {
  mutable engine : int option;  (* held from the first command until the next flush *)
  mutable out : formatter_out_functions;
  mutable geometry : geometry;
  mutable least_room : int;  (* a new margin keeps this much to the right of the greatest indentation *)
  mutable depth : int;  (* how many boxes are open, counting the outermost *)
  mutable just_broke : bool;  (* outlives the engine, since a flush does not change it *)
  mutable max_boxes : int;
  mutable ellipsis : string;
  mutable stags : formatter_stag_functions;
  mutable print_tags : bool;
  mutable mark_tags : bool;
  mutable printed_tags : stag list;  (* the open tags, as the commands are sent *)
  mutable marked_tags : stag list;  (* and as they are written *)
  mutable marks : mark list * mark list;  (* the queue of those in the engine: its front, and its back reversed *)
}

(* Driving the engine *)

let write ppf text = ppf.out.out_string text 0 (String.length text)

let rec reach_mark ppf skipped =
  match ppf.marks with
  | [], [] -> ()
  | [], back -> ppf.marks <- List.rev back, []; reach_mark ppf skipped
  | mark :: front, back ->
    ppf.marks <- front, back;
    match mark, ppf.marked_tags with
    | _ when skipped -> ()
    | Opening tag, around -> write ppf (ppf.stags.mark_open_stag tag); ppf.marked_tags <- tag :: around
    | Closing, tag :: around -> ppf.marked_tags <- around; write ppf (ppf.stags.mark_close_stag tag)
    | Closing, [] -> ()

let rec carry_out ppf = function
  | Nothing -> ()
  | Write (text, rest) -> ppf.just_broke <- false; write ppf text; carry_out ppf rest
  | End_line ((), rest) -> ppf.just_broke <- true; ppf.out.out_newline (); carry_out ppf rest
  | Spaces (n, rest) -> ppf.out.out_spaces n; carry_out ppf rest
  | Indent (n, rest) -> ppf.out.out_indent n; carry_out ppf rest
  | Reach_mark (skipped, rest) -> reach_mark ppf skipped; carry_out ppf rest

let rec command ppf c =
  match ppf.engine with
  | Some engine -> carry_out ppf (send engine c)
  | None -> ppf.engine <- Some (start ppf.geometry.margin ppf.geometry.max_indent ppf.just_broke); command ppf c

let visible ppf c = if ppf.depth < ppf.max_boxes then command ppf c
let is_recording ppf = match ppf.engine with Some engine -> engine = recording_engine | None -> false

(* Gives the engine back, with whatever was still waiting in it. *)
let release ppf =
  match ppf.engine with
  | Some engine when engine <> recording_engine -> ppf.engine <- None; ppf.depth <- 1; finish engine
  | _ -> Nothing

let forget_tags ppf = ppf.printed_tags <- []; ppf.marked_tags <- []; ppf.marks <- [], []
let reset ppf = ignore (release ppf); forget_tags ppf

(* Boxes *)

let open_any ppf box indent =
  ppf.depth <- ppf.depth + 1;
  if ppf.depth = ppf.max_boxes then command ppf (Text (String.length ppf.ellipsis, ppf.ellipsis))
  else visible ppf (Open (box, indent))

let pp_open_box ppf indent = open_any ppf Structural indent
let pp_open_hbox ppf () = open_any ppf Horizontal 0
let pp_open_vbox ppf indent = open_any ppf Vertical indent
let pp_open_hvbox ppf indent = open_any ppf Consistent indent
let pp_open_hovbox ppf indent = open_any ppf Packed indent
let pp_close_box ppf () = if ppf.depth > 1 then (visible ppf Close; ppf.depth <- ppf.depth - 1)
let pp_open_tbox ppf () = ppf.depth <- ppf.depth + 1; visible ppf Open_tabs

let pp_close_tbox ppf () =
  if ppf.depth > 1 && ppf.depth < ppf.max_boxes then (command ppf Close_tabs; ppf.depth <- ppf.depth - 1)

(* Text and breaks *)

let pp_print_as ppf width text = visible ppf (Text (width, text))
let pp_print_string ppf text = pp_print_as ppf (String.length text) text
let pp_print_substring_as ~pos ~len ppf width text = pp_print_as ppf width (String.sub text pos len)
let pp_print_substring ~pos ~len ppf text = pp_print_substring_as ~pos ~len ppf len text
let pp_print_bytes ppf text = pp_print_string ppf (Bytes.to_string text)
let pp_print_int ppf n = pp_print_string ppf (string_of_int n)
let pp_print_float ppf x = pp_print_string ppf (string_of_float x)
let pp_print_char ppf c = pp_print_string ppf (String.make 1 c)
let pp_print_bool ppf b = pp_print_string ppf (string_of_bool b)
let pp_print_nothing _ () = ()

let pp_print_custom_break ppf ~fits:(before, spaces, after) ~breaks:(ending, offset, beginning) =
  visible ppf (Hint (spaces, offset, before, after, ending, beginning))

let pp_print_break ppf spaces offset = visible ppf (Hint (spaces, offset, "", "", "", ""))
let pp_print_space ppf () = pp_print_break ppf 1 0
let pp_print_cut ppf () = pp_print_break ppf 0 0
let pp_force_newline ppf () = visible ppf Force_newline
let pp_print_if_newline ppf () = visible ppf If_newline
let pp_set_tab ppf () = visible ppf Set_tab
let pp_print_tbreak ppf spaces offset = visible ppf (Tab_hint (spaces, offset))
let pp_print_tab ppf () = pp_print_tbreak ppf 0 0

(* Tags *)

let add_mark ppf mark =
  if ppf.mark_tags && not (is_recording ppf) then begin
    ppf.marks <- fst ppf.marks, mark :: snd ppf.marks;
    command ppf Mark
  end

let pp_open_stag ppf tag =
  if ppf.print_tags then (ppf.printed_tags <- tag :: ppf.printed_tags; ppf.stags.print_open_stag tag);
  add_mark ppf (Opening tag)

let pp_close_stag ppf () =
  add_mark ppf Closing;
  match ppf.printed_tags with
  | tag :: around when ppf.print_tags -> ppf.printed_tags <- around; ppf.stags.print_close_stag tag
  | _ -> ()

let pp_set_print_tags ppf on = ppf.print_tags <- on
let pp_set_mark_tags ppf on = ppf.mark_tags <- on
let pp_set_tags ppf on = pp_set_print_tags ppf on; pp_set_mark_tags ppf on
let pp_get_print_tags ppf () = ppf.print_tags
let pp_get_mark_tags ppf () = ppf.mark_tags
let pp_set_formatter_stag_functions ppf functions = ppf.stags <- functions
let pp_get_formatter_stag_functions ppf () = ppf.stags

(* Flushing *)

let empty ppf =
  List.iter (fun _ -> pp_close_stag ppf ()) ppf.printed_tags;
  carry_out ppf (release ppf);
  forget_tags ppf

let pp_print_flush ppf () = empty ppf; ppf.out.out_flush ()

let pp_print_newline ppf () =
  if is_recording ppf then pp_force_newline ppf () else (empty ppf; ppf.out.out_newline (); ppf.out.out_flush ())

(* Settings. A change of geometry discards whatever is waiting. *)

let pp_infinity = 1_000_000_010

let set_least_room ppf room =
  if room >= 1 then begin
    ppf.least_room <- min room (pp_infinity - 1);
    ppf.geometry <- { ppf.geometry with max_indent = ppf.geometry.margin - ppf.least_room };
    reset ppf
  end

let pp_set_max_indent ppf n = if n > 1 then set_least_room ppf (ppf.geometry.margin - n)

let pp_set_margin ppf n =
  if n >= 1 then begin
    let margin = min n (pp_infinity - 1) and indent = ppf.geometry.max_indent in
    ppf.geometry <- { ppf.geometry with margin };
    pp_set_max_indent ppf (if indent <= margin then indent else max (margin - ppf.least_room) (margin / 2))
  end

let pp_get_margin ppf () = ppf.geometry.margin
let pp_get_max_indent ppf () = ppf.geometry.max_indent
let pp_get_geometry ppf () = ppf.geometry
let check_geometry { max_indent; margin } = 2 <= max_indent && max_indent < margin
let impose ppf { max_indent; margin } = pp_set_margin ppf margin; pp_set_max_indent ppf max_indent
let pp_update_geometry ppf update = impose ppf (update ppf.geometry)

let pp_safe_set_geometry ppf ~max_indent ~margin =
  if check_geometry { max_indent; margin } then impose ppf { max_indent; margin }

let pp_set_geometry ppf ~max_indent ~margin =
  if max_indent < 2 then invalid_arg "Format.pp_set_geometry: max_indent < 2";
  if margin <= max_indent then invalid_arg "Format.pp_set_geometry: margin <= max_indent";
  impose ppf { max_indent; margin }

let pp_set_max_boxes ppf n = if n > 1 then ppf.max_boxes <- n
let pp_get_max_boxes ppf () = ppf.max_boxes
let pp_over_max_boxes ppf () = ppf.depth = ppf.max_boxes
let pp_set_ellipsis_text ppf text = ppf.ellipsis <- text
let pp_get_ellipsis_text ppf () = ppf.ellipsis

(* Formatters *)

let pp_set_formatter_out_functions ppf out = ppf.out <- out
let pp_get_formatter_out_functions ppf () = ppf.out
let pp_set_formatter_output_functions ppf out_string out_flush = ppf.out <- { ppf.out with out_string; out_flush }
let pp_get_formatter_output_functions ppf () = ppf.out.out_string, ppf.out.out_flush
let blanks = String.make 80 ' '

let rec write_blanks ppf n =
  if n > 0 then (ppf.out.out_string blanks 0 (min n 80); write_blanks ppf (n - 80))

(* Line ends and blanks go to whatever [out_string] is at the time. *)
let write_plainly ppf out_string out_flush =
  let out_spaces = write_blanks ppf in
  ppf.out <- { out_string; out_flush; out_newline = (fun () -> write ppf "\n"); out_spaces; out_indent = out_spaces }

let pp_set_formatter_out_channel ppf channel = write_plainly ppf (output_substring channel) (fun () -> flush channel)

let angle_brackets =
  let mark opener = function String_tag name -> opener ^ name ^ ">" | _ -> "" in
  { mark_open_stag = mark "<"; mark_close_stag = mark "</"; print_open_stag = ignore; print_close_stag = ignore }

let formatter_of_out_functions out =
  { engine = None; out; geometry = { margin = 78; max_indent = 68 }; least_room = 10; depth = 1; just_broke = true;
    max_boxes = max_int; ellipsis = "."; stags = angle_brackets; print_tags = false; mark_tags = false;
    printed_tags = []; marked_tags = []; marks = [], [] }

let make_formatter out_string out_flush =
  let ppf = formatter_of_out_functions { out_string; out_flush; out_newline = ignore; out_spaces = ignore; out_indent = ignore } in
  write_plainly ppf out_string out_flush;
  ppf

let formatter_of_out_channel channel = make_formatter (output_substring channel) (fun () -> flush channel)
let formatter_of_buffer buffer = make_formatter (Buffer.add_substring buffer) ignore
let std_formatter = formatter_of_out_channel stdout
let err_formatter = formatter_of_out_channel stderr
let stdbuf = Buffer.create 512
let str_formatter = formatter_of_buffer stdbuf
let take_text ppf buffer = empty ppf; let text = Buffer.contents buffer in Buffer.reset buffer; text
let flush_str_formatter () = take_text str_formatter stdbuf
let get_std_formatter () = std_formatter
let get_err_formatter () = err_formatter
let get_str_formatter () = str_formatter
let get_stdbuf () = stdbuf

type symbolic_output_item =
  | Output_flush | Output_newline | Output_string of string | Output_spaces of int | Output_indent of int

type symbolic_output_buffer = symbolic_output_item list ref

let make_symbolic_output_buffer () = ref []
let clear_symbolic_output_buffer items = items := []
let get_symbolic_output_buffer items = List.rev !items
let flush_symbolic_output_buffer items = let all = List.rev !items in items := []; all
let add_symbolic_output_item items item = items := item :: !items

let formatter_of_symbolic_output_buffer items =
  let add = add_symbolic_output_item items in
  formatter_of_out_functions
    { out_string = (fun text start n -> add (Output_string (String.sub text start n)));
      out_flush = (fun () -> add Output_flush);
      out_newline = (fun () -> add Output_newline);
      out_spaces = (fun n -> add (Output_spaces n));
      out_indent = (fun n -> add (Output_indent n)) }

(* Printers for containers *)

let pp_print_iter ?(pp_sep = pp_print_cut) iter print ppf container =
  let started = ref false in
  iter (fun x -> if !started then pp_sep ppf (); started := true; print ppf x) container

let pp_print_list ?pp_sep print ppf xs = pp_print_iter ?pp_sep List.iter print ppf xs
let pp_print_array ?pp_sep print ppf xs = pp_print_iter ?pp_sep Array.iter print ppf xs
let pp_print_seq ?pp_sep print ppf xs = pp_print_iter ?pp_sep Seq.iter print ppf xs
let pp_print_option ?(none = pp_print_nothing) print ppf = function None -> none ppf () | Some x -> print ppf x
let pp_print_result ~ok ~error ppf = function Ok x -> ok ppf x | Error e -> error ppf e
let pp_print_either ~left ~right ppf = function Either.Left x -> left ppf x | Either.Right x -> right ppf x

let pp_print_text ppf text =
  let word start stop = pp_print_string ppf (String.sub text start (stop - start)) in
  let rec from start i =
    if i = String.length text then (if start < i then word start i)
    else match text.[i] with
      | ' ' -> word start i; pp_print_space ppf (); from (i + 1) (i + 1)
      | '\n' -> word start i; pp_force_newline ppf (); from (i + 1) (i + 1)
      | _ -> from start (i + 1)
  in
  from 0 0

(* Formats. No [@] indication takes an argument, so they are read only once the conversions are done. *)

open Format_string

let after i text = String.sub text i (String.length text - i)
let words text = List.filter (( <> ) "") (String.split_on_char ' ' text)

let open_described ppf description =
  let refuse () = failwith (Printf.sprintf "invalid box description %S" description) in
  let text = String.trim description in
  let rec name_end i = if i < String.length text && 'a' <= text.[i] && text.[i] <= 'z' then name_end (i + 1) else i in
  let cut = name_end 0 in
  let indent = match String.trim (after cut text) with "" -> Some 0 | digits -> int_of_string_opt digits in
  let box =
    match String.sub text 0 cut with
    | "" | "b" -> Structural | "h" -> Horizontal | "v" -> Vertical | "hv" -> Consistent | "hov" -> Packed
    | _ -> refuse ()
  in
  match indent with Some indent -> open_any ppf box indent | None -> refuse ()

(* The numbers between angle brackets at [i], and where the text goes on. *)
let bracketed_numbers text i =
  match String.index_from_opt text i '>' with
  | Some stop when text.[i] = '<' -> List.map int_of_string_opt (words (String.sub text (i + 1) (stop - i - 1))), stop + 1
  | _ -> [], i

(* [custom] runs a [%a] or a [%t]. *)
let rec interpret custom ppf = function
  | [] -> ()
  | Literal text :: rest -> literal custom ppf None text 0 rest
  | Data text :: rest -> pp_print_string ppf text; interpret custom ppf rest
  | Custom print :: rest -> custom ppf print; interpret custom ppf rest
  | Flush :: rest -> pp_print_flush ppf (); interpret custom ppf rest

(* [width] is what an [@<n>] has said of the next text. *)
and literal custom ppf width text i rest =
  let length = String.length text in
  let print part = match width with Some n -> pp_print_as ppf n part | None -> pp_print_string ppf part in
  let continue i = literal custom ppf None text i rest in
  if i = length then
    match rest with
    | Data part :: rest -> print part; interpret custom ppf rest
    | _ -> interpret custom ppf rest
  else if text.[i] <> '@' then begin
    let stop = match String.index_from_opt text i '@' with Some stop -> stop | None -> length in
    print (String.sub text i (stop - i));
    continue stop
  end
  else if i + 1 = length then (match rest with Data "%" :: _ -> continue length | _ -> print "@"; continue length)
  else
    match text.[i + 1] with
    | '[' -> described custom ppf (open_described ppf) text (i + 2) rest
    | '{' -> described custom ppf (fun name -> pp_open_stag ppf (String_tag name)) text (i + 2) rest
    | ';' ->
      (match bracketed_numbers text (i + 2) with
       | [Some spaces], next -> pp_print_break ppf spaces 0; continue next
       | [Some spaces; Some offset], next -> pp_print_break ppf spaces offset; continue next
       | _ -> pp_print_space ppf (); continue (i + 2))
    | '<' ->
      (match bracketed_numbers text (i + 1) with
       | [Some _ as width], next -> literal custom ppf width text next rest
       | _ -> print "@<"; continue (i + 2))
    | indication ->
      (match indication with
       | ']' -> pp_close_box ppf ()
       | '}' -> pp_close_stag ppf ()
       | ' ' -> pp_print_space ppf ()
       | ',' -> pp_print_cut ppf ()
       | '.' -> pp_print_newline ppf ()
       | '?' -> pp_print_flush ppf ()
       | '\n' -> pp_force_newline ppf ()
       | '@' -> print "@"
       | other -> print "@"; pp_print_char ppf other);
      continue (i + 2)

(* The description of a box or a tag may hold conversions, and so may span several pieces. *)
and described custom ppf opening text i rest =
  let rec gather parts = function
    | Literal part :: rest when String.contains part '>' ->
      let stop = String.index part '>' in
      opening (String.concat "" (List.rev_map (fun part -> part ()) ((fun () -> String.sub part 0 stop) :: parts)));
      literal custom ppf None part (stop + 1) rest
    | (Literal part | Data part) :: rest -> gather ((fun () -> part) :: parts) rest
    | Custom _ as piece :: rest -> gather ((fun () -> to_string custom [piece]) :: parts) rest
    | Flush :: rest -> gather parts rest
    | [] -> undescribed ()
  and undescribed () = opening ""; literal custom ppf None text i rest in
  if i < String.length text && text.[i] = '<' then gather [] (Literal (after (i + 1) text) :: rest) else undescribed ()

and to_string custom pieces =
  let buffer = Buffer.create 64 in
  let ppf = formatter_of_buffer buffer in
  match interpret custom ppf pieces with
  | () -> take_text ppf buffer
  | exception failure -> reset ppf; raise failure

let directly ppf print = print ppf
let through_string ppf print = pp_print_string ppf (print ())
let kdprintf finish format = collect (fun pieces -> finish (fun ppf -> interpret directly ppf (List.rev pieces))) format
let kfprintf finish ppf format = collect (fun pieces -> interpret directly ppf (List.rev pieces); finish ppf) format
let kasprintf finish format = collect (fun pieces -> finish (to_string directly (List.rev pieces))) format
let ksprintf finish format = collect (fun pieces -> finish (to_string through_string (List.rev pieces))) format
let ikfprintf finish ppf format = collect (fun _ -> finish ppf) format
let fprintf ppf format = kfprintf ignore ppf format
let ifprintf ppf format = ikfprintf ignore ppf format
let printf format = fprintf std_formatter format
let eprintf format = fprintf err_formatter format
let sprintf format = ksprintf (fun text -> text) format
let asprintf format = kasprintf (fun text -> text) format
let dprintf format = kdprintf (fun print -> print) format

(* For the toplevel *)

external cast : 'a -> 'b = "%identity"

(* A printer that takes no formatter prints on the standard one. *)
let record_on standard print =
  let ppf = if standard then std_formatter else make_formatter (fun _ _ _ -> ()) ignore in
  let engine = ppf.engine and depth = ppf.depth in
  let restore () = ppf.engine <- engine; ppf.depth <- depth in
  ppf.engine <- Some recording_engine;
  match print (cast ppf) with () -> restore () | exception failure -> restore (); raise failure

let mark_parameter ppf = if is_recording ppf then (command ppf Mark; true) else (pp_print_string ppf "<poly>"; false)

let () =
  standard_flusher := pp_print_flush std_formatter;
  recorder := record_on;
  marker := cast mark_parameter;
  at_exit (fun () -> pp_print_flush std_formatter (); pp_print_flush err_formatter ())

(* The same, on the standard formatter *)

let open_box = pp_open_box std_formatter
let close_box = pp_close_box std_formatter
let open_hbox = pp_open_hbox std_formatter
let open_vbox = pp_open_vbox std_formatter
let open_hvbox = pp_open_hvbox std_formatter
let open_hovbox = pp_open_hovbox std_formatter
let print_string = pp_print_string std_formatter
let print_bytes = pp_print_bytes std_formatter
let print_as = pp_print_as std_formatter
let print_int = pp_print_int std_formatter
let print_float = pp_print_float std_formatter
let print_char = pp_print_char std_formatter
let print_bool = pp_print_bool std_formatter
let print_space = pp_print_space std_formatter
let print_cut = pp_print_cut std_formatter
let print_break = pp_print_break std_formatter
let force_newline = pp_force_newline std_formatter
let print_if_newline = pp_print_if_newline std_formatter
let print_flush = pp_print_flush std_formatter
let print_newline = pp_print_newline std_formatter
let set_margin = pp_set_margin std_formatter
let get_margin = pp_get_margin std_formatter
let set_max_indent = pp_set_max_indent std_formatter
let get_max_indent = pp_get_max_indent std_formatter
let set_geometry = pp_set_geometry std_formatter
let safe_set_geometry = pp_safe_set_geometry std_formatter
let update_geometry = pp_update_geometry std_formatter
let get_geometry = pp_get_geometry std_formatter
let set_max_boxes = pp_set_max_boxes std_formatter
let get_max_boxes = pp_get_max_boxes std_formatter
let over_max_boxes = pp_over_max_boxes std_formatter
let open_tbox = pp_open_tbox std_formatter
let close_tbox = pp_close_tbox std_formatter
let set_tab = pp_set_tab std_formatter
let print_tab = pp_print_tab std_formatter
let print_tbreak = pp_print_tbreak std_formatter
let set_ellipsis_text = pp_set_ellipsis_text std_formatter
let get_ellipsis_text = pp_get_ellipsis_text std_formatter
let open_stag = pp_open_stag std_formatter
let close_stag = pp_close_stag std_formatter
let set_tags = pp_set_tags std_formatter
let set_print_tags = pp_set_print_tags std_formatter
let set_mark_tags = pp_set_mark_tags std_formatter
let get_print_tags = pp_get_print_tags std_formatter
let get_mark_tags = pp_get_mark_tags std_formatter
let set_formatter_out_channel = pp_set_formatter_out_channel std_formatter
let set_formatter_output_functions = pp_set_formatter_output_functions std_formatter
let get_formatter_output_functions = pp_get_formatter_output_functions std_formatter
let set_formatter_out_functions = pp_set_formatter_out_functions std_formatter
let get_formatter_out_functions = pp_get_formatter_out_functions std_formatter
let set_formatter_stag_functions = pp_set_formatter_stag_functions std_formatter
let get_formatter_stag_functions = pp_get_formatter_stag_functions std_formatter
let print_substring ~pos ~len text = pp_print_substring ~pos ~len std_formatter text
let print_substring_as ~pos ~len width text = pp_print_substring_as ~pos ~len std_formatter width text
