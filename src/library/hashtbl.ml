(* Hashing with separate chaining. The number of buckets is a power of two, and doubles when there are
   more than two bindings to a bucket. In a bucket, a newer binding comes before an older one. *)

type ('a, 'b) bucket = End | Binding of { mutable key : 'a; mutable data : 'b; mutable older : ('a, 'b) bucket }
type ('a, 'b) t = {
  mutable length : int;
  mutable buckets : ('a, 'b) bucket array;
  mutable traversals : int;  (* how many are under way *)
  seed : int;
  first_width : int;
}
type statistics = { num_bindings : int; num_buckets : int; max_bucket_length : int; bucket_histogram : int array }

external seeded_hash_param : int -> int -> int -> 'a -> int = "caml_hash"
external entropy : unit -> int = "miniml_entropy"
external make_array : int -> 'a -> 'a array = "caml_make_vect"
external width : 'a array -> int = "%array_length"
external get : 'a array -> int -> 'a = "%array_safe_get"
external set : 'a array -> int -> 'a -> unit = "%array_safe_set"

let hash_param leaves visits x = seeded_hash_param leaves visits 0 x
let seeded_hash seed x = seeded_hash_param 10 100 seed x
let hash x = seeded_hash_param 10 100 0 x
let randomized = ref false
let randomize () = randomized := true
let is_randomized () = !randomized

(* What needs neither to hash keys nor to compare them. *)
module Unkeyed = struct
  let create ?(random = !randomized) wanted =
    let rec enough n = if n >= wanted || n >= 1 lsl 53 then n else enough (2 * n) in
    let first_width = enough 16 and seed = if random then entropy () land 0x3FFF_FFFF else 0 in
    { length = 0; buckets = make_array first_width End; traversals = 0; seed; first_width }

  let length table = table.length

  let clear table =
    if table.length > 0 then for i = 0 to width table.buckets - 1 do set table.buckets i End done;
    table.length <- 0

  let reset table =
    if width table.buckets = table.first_width then clear table
    else (table.length <- 0; table.buckets <- make_array table.first_width End)

  let rec fold_bucket f bucket sum =
    match bucket with End -> sum | Binding { key; data; older } -> fold_bucket f older (f key data sum)

  let traversing table work =
    let note step = table.traversals <- table.traversals + step in
    note 1;
    match work () with result -> note (-1); result | exception failure -> note (-1); raise failure

  let fold f table start =
    let buckets = table.buckets in
    let rec from i sum = if i = width buckets then sum else from (i + 1) (fold_bucket f (get buckets i) sum) in
    traversing table (fun () -> from 0 start)

  let iter f table = fold (fun key data () -> f key data) table ()

  (* Makes [rest] follow [previous] in bucket [i], or start the bucket if [previous] is [End]. *)
  let link buckets i previous rest =
    match previous with End -> set buckets i rest | Binding binding -> binding.older <- rest

  (* Deals the bindings, in order, to [count] new buckets. Copies leave the old buckets as they were. *)
  let spread ~copies table count place =
    let buckets = make_array count End and lasts = make_array count End in
    let rec deal = function
      | End -> ()
      | Binding old as here ->
        let i = place old.key land (count - 1) and older = old.older in
        let binding = if copies then Binding { old with older = End } else (old.older <- End; here) in
        link buckets i (get lasts i) binding;
        set lasts i binding;
        deal older
    in
    for i = 0 to width table.buckets - 1 do deal (get table.buckets i) done;
    buckets

  let copy table =
    let buckets = make_array (width table.buckets) End in
    for i = 0 to width buckets - 1 do
      let append key data last =
        let binding = Binding { key; data; older = End } in
        link buckets i last binding; binding
      in
      ignore (fold_bucket append (get table.buckets i) End)
    done;
    { table with buckets; traversals = 0 }

  let filter_map_inplace f table =
    let buckets = table.buckets in
    let rec sift i kept = function
      | End -> ()
      | Binding binding as here -> (
        match f binding.key binding.data with
        | Some data -> binding.data <- data; sift i here binding.older
        | None -> table.length <- table.length - 1; link buckets i kept binding.older; sift i kept binding.older)
    in
    traversing table (fun () -> for i = 0 to width buckets - 1 do sift i End (get buckets i) done)

  let stats { buckets; length; _ } =
    let size i = fold_bucket (fun _ _ n -> n + 1) (get buckets i) 0 and longest = ref 0 in
    for i = 0 to width buckets - 1 do longest := max !longest (size i) done;
    let bucket_histogram = make_array (!longest + 1) 0 in
    for i = 0 to width buckets - 1 do set bucket_histogram (size i) (get bucket_histogram (size i) + 1) done;
    { num_bindings = length; num_buckets = width buckets; max_bucket_length = !longest; bucket_histogram }

  let sequence view { buckets; _ } =
    let rec from i bucket () =
      match bucket with
      | Binding { key; data; older } -> Seq.Cons (view key data, from i older)
      | End -> if i = width buckets then Seq.Nil else from (i + 1) (get buckets i) ()
    in
    from 0 End

  let to_seq table = sequence (fun key data -> (key, data)) table
  let to_seq_keys table = sequence (fun key _ -> key) table
  let to_seq_values table = sequence (fun _ data -> data) table
end

include Unkeyed

(* The key type has a parameter so that the polymorphic tables are an instance too. *)
module Keyed (Key : sig
  type 'a t
  val equal : 'a t -> 'a t -> bool
  val hash : int -> 'a t -> int
end) = struct
  let index table key = Key.hash table.seed key land (width table.buckets - 1)

  (* The rest of the bucket, from the first binding of [key]. *)
  let rec seek key = function
    | Binding binding when not (Key.equal key binding.key) -> seek key binding.older
    | rest -> rest

  let lookup table key = seek key (get table.buckets (index table key))
  let find table key = match lookup table key with Binding b -> b.data | End -> raise Not_found
  let find_opt table key = match lookup table key with Binding b -> Some b.data | End -> None
  let mem table key = lookup table key != End

  let find_all table key =
    let rec reverse onto = function [] -> onto | x :: rest -> reverse (x :: onto) rest in
    let rec gather found = function
      | End -> reverse [] found
      | Binding { data; older; _ } -> gather (data :: found) (seek key older)
    in
    gather [] (lookup table key)

  let insert table i key data =
    let buckets = table.buckets in
    set buckets i (Binding { key; data; older = get buckets i });
    table.length <- table.length + 1;
    if table.length > 2 * width buckets then
      table.buckets <- spread ~copies:(table.traversals > 0) table (2 * width buckets) (Key.hash table.seed)

  let add table key data = insert table (index table key) key data

  let replace table key data =
    let i = index table key in
    match seek key (get table.buckets i) with
    | Binding binding -> binding.key <- key; binding.data <- data
    | End -> insert table i key data

  let rec unlink table i key previous = function
    | End -> ()
    | Binding binding as here ->
      if Key.equal binding.key key then (table.length <- table.length - 1; link table.buckets i previous binding.older)
      else unlink table i key here binding.older

  let remove table key = let i = index table key in unlink table i key End (get table.buckets i)

  let rec pour put table seq =
    match seq () with Seq.Nil -> () | Seq.Cons ((key, data), rest) -> put table key data; pour put table rest

  let add_seq table seq = pour add table seq
  let replace_seq table seq = pour replace table seq
  let of_seq seq = let table = create 16 in replace_seq table seq; table
end

include Keyed (struct
  type 'a t = 'a
  let equal a b = compare a b = 0
  let hash = seeded_hash
end)

let rebuild ?(random = !randomized) table =
  let seed = if random then entropy () land 0x3FFF_FFFF else table.seed in
  { table with seed; traversals = 0; buckets = spread ~copies:true table (width table.buckets) (seeded_hash seed) }

module type HashedType =
  sig type t val equal : t -> t -> bool val hash : t -> int end

module type S = sig
  type key
  type !'a t
  val create : int -> 'a t
  val clear : 'a t -> unit
  val reset : 'a t -> unit
  val copy : 'a t -> 'a t
  val add : 'a t -> key -> 'a -> unit
  val remove : 'a t -> key -> unit
  val find : 'a t -> key -> 'a
  val find_opt : 'a t -> key -> 'a option
  val find_all : 'a t -> key -> 'a list
  val replace : 'a t -> key -> 'a -> unit
  val mem : 'a t -> key -> bool
  val iter : (key -> 'a -> unit) -> 'a t -> unit
  val filter_map_inplace : (key -> 'a -> 'a option) -> 'a t -> unit
  val fold : (key -> 'a -> 'b -> 'b) -> 'a t -> 'b -> 'b
  val length : 'a t -> int
  val stats : 'a t -> statistics
  val to_seq : 'a t -> (key * 'a) Seq.t
  val to_seq_keys : 'a t -> key Seq.t
  val to_seq_values : 'a t -> 'a Seq.t
  val add_seq : 'a t -> (key * 'a) Seq.t -> unit
  val replace_seq : 'a t -> (key * 'a) Seq.t -> unit
  val of_seq : (key * 'a) Seq.t -> 'a t
end

module type SeededHashedType =
  sig type t val equal : t -> t -> bool val hash : int -> t -> int end

module type SeededS = sig
  type key
  type !'a t
  val create : ?random:bool -> int -> 'a t
  val clear : 'a t -> unit
  val reset : 'a t -> unit
  val copy : 'a t -> 'a t
  val add : 'a t -> key -> 'a -> unit
  val remove : 'a t -> key -> unit
  val find : 'a t -> key -> 'a
  val find_opt : 'a t -> key -> 'a option
  val find_all : 'a t -> key -> 'a list
  val replace : 'a t -> key -> 'a -> unit
  val mem : 'a t -> key -> bool
  val iter : (key -> 'a -> unit) -> 'a t -> unit
  val filter_map_inplace : (key -> 'a -> 'a option) -> 'a t -> unit
  val fold : (key -> 'a -> 'b -> 'b) -> 'a t -> 'b -> 'b
  val length : 'a t -> int
  val stats : 'a t -> statistics
  val to_seq : 'a t -> (key * 'a) Seq.t
  val to_seq_keys : 'a t -> key Seq.t
  val to_seq_values : 'a t -> 'a Seq.t
  val add_seq : 'a t -> (key * 'a) Seq.t -> unit
  val replace_seq : 'a t -> (key * 'a) Seq.t -> unit
  val of_seq : (key * 'a) Seq.t -> 'a t
end

module MakeSeeded (H : SeededHashedType) = struct
  type key = H.t
  type nonrec 'a t = (key, 'a) t

  include Unkeyed
  include Keyed (struct type 'a t = key let equal = H.equal let hash = H.hash end)
end

module Make (H : HashedType) = struct
  include MakeSeeded (struct type t = H.t let equal = H.equal let hash _ key = H.hash key end)

  let create wanted = create ~random:false wanted
end
