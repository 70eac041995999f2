//! Functions on floats. They are the C library's, as OCaml's are, so that the last bit agrees too.
//!
//! Those from one or two floats to a float are plain functions in [`UNARY`] and [`BINARY`], which
//! the machine calls on unboxed operands. The others are ordinary primitives.

use std::num::FpCategory;

use super::strings::string;
use super::{Primitive, numerals};
use crate::primitive::effects::{PARTIAL, PURE};
use crate::runtime::{Fault, Value};

// Rust's own inverse hyperbolic functions are less exact, and it lacks the others.
// SAFETY: these are their C prototypes, and each is defined on all arguments.
unsafe extern "C" {
    safe fn acosh(x: f64) -> f64;
    safe fn asinh(x: f64) -> f64;
    safe fn atanh(x: f64) -> f64;
    safe fn erf(x: f64) -> f64;
    safe fn erfc(x: f64) -> f64;
    safe fn nextafter(x: f64, towards: f64) -> f64;
    safe fn ldexp(x: f64, exponent: std::ffi::c_int) -> f64;
}

pub type Unary = fn(f64) -> f64;
pub type Binary = fn(f64, f64) -> f64;

// The machine calls these two kinds directly, on floats with no box.
pub static UNARY: &[(&str, Unary)] = &[
    ("caml_exp_float", f64::exp),
    ("caml_expm1_float", f64::exp_m1),
    ("caml_log_float", f64::ln),
    ("caml_log10_float", f64::log10),
    ("caml_log1p_float", f64::ln_1p),
    ("caml_cos_float", f64::cos),
    ("caml_sin_float", f64::sin),
    ("caml_tan_float", f64::tan),
    ("caml_acos_float", f64::acos),
    ("caml_asin_float", f64::asin),
    ("caml_atan_float", f64::atan),
    ("caml_cosh_float", f64::cosh),
    ("caml_sinh_float", f64::sinh),
    ("caml_tanh_float", f64::tanh),
    ("caml_acosh_float", |x| acosh(x)),
    ("caml_asinh_float", |x| asinh(x)),
    ("caml_atanh_float", |x| atanh(x)),
    ("caml_ceil_float", f64::ceil),
    ("caml_floor_float", f64::floor),
    ("caml_cbrt_float", f64::cbrt),
    ("caml_exp2_float", f64::exp2),
    ("caml_log2_float", f64::log2),
    ("caml_erf_float", |x| erf(x)),
    ("caml_erfc_float", |x| erfc(x)),
    ("caml_trunc_float", f64::trunc),
    ("caml_round_float", f64::round),
];

pub static BINARY: &[(&str, Binary)] = &[
    ("caml_nextafter_float", |x, y| nextafter(x, y)),
    ("caml_power_float", f64::powf),
    ("caml_atan2_float", f64::atan2),
    ("caml_hypot_float", f64::hypot),
    ("caml_copysign_float", f64::copysign),
    ("caml_fmod_float", std::ops::Rem::rem),
];

pub static TABLE: &[Primitive] = &[
    Primitive::public("caml_fma_float", 3, "float -> float -> float -> float", PURE, |cx, args| {
        let result = cx.float(args[0]).mul_add(cx.float(args[1]), cx.float(args[2]));
        Ok(cx.new_float(result))
    }),
    Primitive::public("caml_signbit_float", 1, "float -> bool", PURE, |cx, args| {
        Ok(Value::bool(cx.float(args[0]).is_sign_negative()))
    }),
    Primitive::public("caml_ldexp_float", 2, "float -> int -> float", PURE, |cx, args| {
        let result = scale(cx.float(args[0]), args[1].as_int());
        Ok(cx.new_float(result))
    }),
    Primitive::public("caml_frexp_float", 1, "float -> float * int", PURE, |cx, args| {
        let (fraction, exponent) = decompose(cx.float(args[0]));
        let fields = [cx.new_float(fraction), Value::int(exponent)];
        Ok(cx.new_block(0, &fields))
    }),
    Primitive::public("caml_modf_float", 1, "float -> float * float", PURE, |cx, args| {
        let x = cx.float(args[0]);
        let fraction = if x.is_infinite() { 0.0 } else { x.fract() };
        let fields = [cx.new_float(fraction.copysign(x)), cx.new_float(x.trunc())];
        Ok(cx.new_block(0, &fields))
    }),
    Primitive::public("caml_classify_float", 1, "float -> fpclass", PURE, |cx, args| {
        Ok(Value::int(match cx.float(args[0]).classify() {
            FpCategory::Normal => 0,
            FpCategory::Subnormal => 1,
            FpCategory::Zero => 2,
            FpCategory::Infinite => 3,
            FpCategory::Nan => 4,
        }))
    }),
    Primitive::public("caml_int64_float_of_bits", 1, "int64 -> float", PURE, |cx, args| {
        let bits = cx.int64(args[0]) as u64;
        Ok(cx.new_float(f64::from_bits(bits)))
    }),
    Primitive::public("caml_float_of_string", 1, "string -> float", PARTIAL, |cx, args| {
        let x = numerals::parse_float(cx.string(args[0]))
            .ok_or_else(|| Fault::failure("float_of_string"))?;
        Ok(cx.new_float(x))
    }),
    Primitive::public(
        "miniml_format_float",
        3,
        "char -> int -> float -> string",
        PURE,
        |cx, args| {
            let precision = usize::try_from(args[1].as_int()).ok();
            cx.afford(precision.unwrap_or(0).saturating_mul(4))?;
            let text =
                numerals::convert_float(args[0].as_int() as u8, precision, cx.float(args[2]));
            string(cx, text.as_bytes())
        },
    ),
    Primitive::public("miniml_float_lexeme", 1, "string -> string", PURE, |cx, args| {
        let text = cx.string(args[0]);
        if numerals::reads_as_integer(text) {
            string(cx, &[text, b"."].concat())
        } else {
            Ok(args[0])
        }
    }),
];

/// `x` times two to this power.
pub fn scale(x: f64, exponent: i64) -> f64 {
    ldexp(x, exponent.clamp(-10_000, 10_000) as std::ffi::c_int)
}

/// The fraction, from a half up to one, and the power of two that give `x`.
fn decompose(x: f64) -> (f64, i64) {
    match x.classify() {
        FpCategory::Zero | FpCategory::Infinite | FpCategory::Nan => (x, 0),
        FpCategory::Subnormal => {
            let (fraction, exponent) = decompose(scale(x, 64));
            (fraction, exponent - 64)
        }
        FpCategory::Normal => {
            let exponent = (x.to_bits() >> 52 & 0x7ff) as i64 - 1022;
            (scale(x, -exponent), exponent)
        }
    }
}
