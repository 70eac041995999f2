(* The names of files, as Unix writes them. *)

let current_dir_name = "."
let parent_dir_name = ".."
let dir_sep = "/"
let null = "/dev/null"
let first n name = String.sub name 0 n
let concat folder name = if folder = "" || String.ends_with ~suffix:"/" folder then folder ^ name else folder ^ "/" ^ name
let is_relative name = not (String.starts_with ~prefix:"/" name)
let is_implicit name = not (List.exists (fun prefix -> String.starts_with ~prefix name) ["/"; "./"; "../"])
let check_suffix name suffix = String.ends_with ~suffix name

let chop_suffix name suffix =
  let kept = String.length name - String.length suffix in
  if kept < 0 then invalid_arg "Filename.chop_suffix" else first kept name

let chop_suffix_opt ~suffix name = if check_suffix name suffix then Some (chop_suffix name suffix) else None

(* Goes back from [stop] over the characters that pass the test. *)
let rec back test name stop = if stop > 0 && test name.[stop - 1] then back test name (stop - 1) else stop
let over_slashes = back (( = ) '/')
let over_component = back (( <> ) '/')

(* The dots that begin a component start no extension. *)
let extension name =
  let length = String.length name in
  let dot = back (fun c -> c <> '.' && c <> '/') name length - 1 in
  if dot < 0 || name.[dot] = '/' || back (( = ) '.') name dot = over_component name dot then ""
  else String.sub name dot (length - dot)

let remove_extension name = chop_suffix name (extension name)
let chop_extension name = if extension name = "" then invalid_arg "Filename.chop_extension" else remove_extension name

let basename name =
  match over_slashes name (String.length name) with
  | 0 -> if name = "" then "." else "/"
  | stop -> let start = over_component name stop in String.sub name start (stop - start)

let dirname name =
  match over_slashes name (over_component name (over_slashes name (String.length name))) with
  | 0 -> if is_relative name then "." else "/"
  | stop -> first stop name

let temporary = ref (match Sys.getenv_opt "TMPDIR" with Some folder -> folder | None -> "/tmp")
let get_temp_dir_name () = !temporary
let set_temp_dir_name folder = temporary := folder

(* [create] must refuse a name that is taken. The program's own random numbers are left alone. *)
let names = lazy (Random.State.make_self_init ())

let rec fresh attempts folder prefix suffix create =
  let name = concat folder (Printf.sprintf "%s%06x%s" prefix (Random.State.bits (Lazy.force names) land 0xffffff) suffix) in
  try name, create name with Sys_error _ when attempts > 1 -> fresh (attempts - 1) folder prefix suffix create

let open_temp_file ?(mode = [Open_text]) ?(perms = 0o600) ?(temp_dir = !temporary) prefix suffix =
  fresh 100 temp_dir prefix suffix (open_out_gen (Open_wronly :: Open_creat :: Open_excl :: mode) perms)

let temp_file ?temp_dir prefix suffix =
  let name, channel = open_temp_file ?temp_dir prefix suffix in
  close_out channel;
  name

let temp_dir ?(temp_dir = !temporary) ?(perms = 0o700) prefix suffix =
  fst (fresh 100 temp_dir prefix suffix (fun name -> Sys.mkdir name perms))

let quote text = "'" ^ String.concat "'\\''" (String.split_on_char '\'' text) ^ "'"

let quote_command program ?stdin ?stdout ?stderr arguments =
  let redirect arrow = function Some file -> arrow ^ quote file | None -> "" in
  String.concat " " (List.map quote (program :: arguments))
  ^ redirect " <" stdin ^ redirect " >" stdout
  ^ if stderr <> None && stderr = stdout then " 2>&1" else redirect " 2>" stderr
