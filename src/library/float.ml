(* IEEE 754 numbers of double precision. *)

external neg : float -> float = "%negfloat"
external add : float -> float -> float = "%addfloat"
external sub : float -> float -> float = "%subfloat"
external mul : float -> float -> float = "%mulfloat"
external div : float -> float -> float = "%divfloat"
external fma : float -> float -> float -> float = "caml_fma_float"
external rem : float -> float -> float = "caml_fmod_float"
external abs : float -> float = "%absfloat"
external of_int : int -> float = "%floatofint"
external to_int : float -> int = "%intoffloat"
external of_string : string -> float = "caml_float_of_string"
type fpclass = Stdlib.fpclass = FP_normal | FP_subnormal | FP_zero | FP_infinite | FP_nan
external classify_float : float -> fpclass = "caml_classify_float"
external pow : float -> float -> float = "caml_power_float"
external sqrt : float -> float = "caml_sqrt_float"
external cbrt : float -> float = "caml_cbrt_float"
external exp : float -> float = "caml_exp_float"
external exp2 : float -> float = "caml_exp2_float"
external log : float -> float = "caml_log_float"
external log10 : float -> float = "caml_log10_float"
external log2 : float -> float = "caml_log2_float"
external expm1 : float -> float = "caml_expm1_float"
external log1p : float -> float = "caml_log1p_float"
external cos : float -> float = "caml_cos_float"
external sin : float -> float = "caml_sin_float"
external tan : float -> float = "caml_tan_float"
external acos : float -> float = "caml_acos_float"
external asin : float -> float = "caml_asin_float"
external atan : float -> float = "caml_atan_float"
external atan2 : float -> float -> float = "caml_atan2_float"
external hypot : float -> float -> float = "caml_hypot_float"
external cosh : float -> float = "caml_cosh_float"
external sinh : float -> float = "caml_sinh_float"
external tanh : float -> float = "caml_tanh_float"
external acosh : float -> float = "caml_acosh_float"
external asinh : float -> float = "caml_asinh_float"
external atanh : float -> float = "caml_atanh_float"
external erf : float -> float = "caml_erf_float"
external erfc : float -> float = "caml_erfc_float"
external trunc : float -> float = "caml_trunc_float"
external round : float -> float = "caml_round_float"
external ceil : float -> float = "caml_ceil_float"
external floor : float -> float = "caml_floor_float"
external next_after : float -> float -> float = "caml_nextafter_float"
external copy_sign : float -> float -> float = "caml_copysign_float"
external sign_bit : float -> bool = "caml_signbit_float"
external frexp : float -> float * int = "caml_frexp_float"
external ldexp : float -> int -> float = "caml_ldexp_float"
external modf : float -> float * float = "caml_modf_float"
type t = float

external of_bits : int64 -> float = "caml_int64_float_of_bits"

let zero = 0.
let one = 1.
let minus_one = -1.
let infinity = infinity
let neg_infinity = neg_infinity
let nan = nan
let signaling_nan = of_bits 0x7FF0_0000_0000_0001L
let quiet_nan = of_bits 0x7FF8_0000_0000_0001L
let pi = 3.14159265358979323846
let max_float = max_float
let min_float = min_float
let epsilon = epsilon_float
let succ x = next_after x infinity
let pred x = next_after x neg_infinity
let is_finite x = abs x < infinity
let is_infinite x = abs x = infinity
let is_nan (x : t) = x <> x
let is_integer x = is_finite x && trunc x = x
let of_string_opt = float_of_string_opt
let to_string = string_of_float
let compare (x : t) y = compare x y
let equal x y = compare x y = 0

(* The order of numbers in which -0. comes before 0. *)
let before (x : t) y = x < y || (x = y && sign_bit x && not (sign_bit y))

let min x y = if is_nan x || before x y then x else y
let max x y = if is_nan x || before y x then x else y
let min_max x y = (min x y, max x y)
let min_num x y = if is_nan y || before x y then x else y
let max_num x y = if is_nan y || before y x then x else y
let min_max_num x y = (min_num x y, max_num x y)

external seeded_hash_param : int -> int -> int -> 'a -> int = "caml_hash"

let seeded_hash seed (x : t) = seeded_hash_param 1 1 seed x
let hash x = seeded_hash 0 x

(* An array of floats is unboxed already. *)
module Array = struct
  include (Array : module type of Array with type 'a t := 'a array)

  type t = float array

  let create = create_float
  let mem_ieee (x : float) array = exists (fun y -> x = y) array
  let map_to_array = map
  let map_from_array = map
end
