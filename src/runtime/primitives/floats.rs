//! Functions on floats. They are the C library's, as OCaml's are, so that the last bit agrees too.

use std::num::FpCategory;

use super::strings::string;
use super::{Primitive, numerals};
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

macro_rules! unary {
    ($name:literal, $function:expr) => {
        Primitive::public($name, 1, "float -> float", |cx, args| {
            let result = $function(cx.float(args[0]));
            Ok(cx.new_float(result))
        })
    };
}

macro_rules! binary {
    ($name:literal, $function:expr) => {
        Primitive::public($name, 2, "float -> float -> float", |cx, args| {
            let result = $function(cx.float(args[0]), cx.float(args[1]));
            Ok(cx.new_float(result))
        })
    };
}

pub static TABLE: &[Primitive] = &[
    unary!("caml_exp_float", f64::exp),
    unary!("caml_expm1_float", f64::exp_m1),
    unary!("caml_log_float", f64::ln),
    unary!("caml_log10_float", f64::log10),
    unary!("caml_log1p_float", f64::ln_1p),
    unary!("caml_cos_float", f64::cos),
    unary!("caml_sin_float", f64::sin),
    unary!("caml_tan_float", f64::tan),
    unary!("caml_acos_float", f64::acos),
    unary!("caml_asin_float", f64::asin),
    unary!("caml_atan_float", f64::atan),
    unary!("caml_cosh_float", f64::cosh),
    unary!("caml_sinh_float", f64::sinh),
    unary!("caml_tanh_float", f64::tanh),
    unary!("caml_acosh_float", acosh),
    unary!("caml_asinh_float", asinh),
    unary!("caml_atanh_float", atanh),
    unary!("caml_ceil_float", f64::ceil),
    unary!("caml_floor_float", f64::floor),
    unary!("caml_cbrt_float", f64::cbrt),
    unary!("caml_exp2_float", f64::exp2),
    unary!("caml_log2_float", f64::log2),
    unary!("caml_erf_float", erf),
    unary!("caml_erfc_float", erfc),
    unary!("caml_trunc_float", f64::trunc),
    unary!("caml_round_float", f64::round),
    binary!("caml_nextafter_float", nextafter),
    Primitive::public("caml_fma_float", 3, "float -> float -> float -> float", |cx, args| {
        let result = cx.float(args[0]).mul_add(cx.float(args[1]), cx.float(args[2]));
        Ok(cx.new_float(result))
    }),
    Primitive::public("caml_signbit_float", 1, "float -> bool", |cx, args| {
        Ok(Value::bool(cx.float(args[0]).is_sign_negative()))
    }),
    binary!("caml_power_float", f64::powf),
    binary!("caml_atan2_float", f64::atan2),
    binary!("caml_hypot_float", f64::hypot),
    binary!("caml_copysign_float", f64::copysign),
    binary!("caml_fmod_float", std::ops::Rem::rem),
    Primitive::public("caml_ldexp_float", 2, "float -> int -> float", |cx, args| {
        let result = scale(cx.float(args[0]), args[1].as_int());
        Ok(cx.new_float(result))
    }),
    Primitive::public("caml_frexp_float", 1, "float -> float * int", |cx, args| {
        let (fraction, exponent) = decompose(cx.float(args[0]));
        let fields = [cx.new_float(fraction), Value::int(exponent)];
        Ok(cx.new_block(0, &fields))
    }),
    Primitive::public("caml_modf_float", 1, "float -> float * float", |cx, args| {
        let x = cx.float(args[0]);
        let fraction = if x.is_infinite() { 0.0 } else { x.fract() };
        let fields = [cx.new_float(fraction.copysign(x)), cx.new_float(x.trunc())];
        Ok(cx.new_block(0, &fields))
    }),
    Primitive::public("caml_classify_float", 1, "float -> fpclass", |cx, args| {
        Ok(Value::int(match cx.float(args[0]).classify() {
            FpCategory::Normal => 0,
            FpCategory::Subnormal => 1,
            FpCategory::Zero => 2,
            FpCategory::Infinite => 3,
            FpCategory::Nan => 4,
        }))
    }),
    Primitive::public("caml_int64_float_of_bits", 1, "int64 -> float", |cx, args| {
        let bits = cx.int64(args[0]) as u64;
        Ok(cx.new_float(f64::from_bits(bits)))
    }),
    Primitive::public("caml_float_of_string", 1, "string -> float", |cx, args| {
        let x = numerals::parse_float(cx.string(args[0]))
            .ok_or_else(|| Fault::failure("float_of_string"))?;
        Ok(cx.new_float(x))
    }),
    Primitive::public("miniml_format_float", 3, "char -> int -> float -> string", |cx, args| {
        let precision = usize::try_from(args[1].as_int()).ok();
        if precision > Some(1 << 28) {
            return Err(Fault::OUT_OF_MEMORY);
        }
        let text = numerals::convert_float(args[0].as_int() as u8, precision, cx.float(args[2]));
        string(cx, text.as_bytes())
    }),
    Primitive::public("miniml_float_lexeme", 1, "string -> string", |cx, args| {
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
