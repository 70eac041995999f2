//! OCaml's standard modules, written in ML and embedded.
//!
//! `Stdlib` is open in every other unit and names none of them, and no units depend on each other in
//! a cycle. An interface hides a unit's helpers, and spares the checker its implementation until a
//! value is needed.

/// The source of one module.
#[derive(Clone, Copy, Debug)]
pub struct Unit {
    pub implementation: &'static str,
    pub interface: Option<&'static str>,
}

macro_rules! unit {
    ($file:literal) => {
        Unit { implementation: include_str!(concat!($file, ".ml")), interface: None }
    };
    ($file:literal with interface) => {
        Unit { interface: Some(include_str!(concat!($file, ".mli"))), ..unit!($file) }
    };
}

const UNITS: &[(&str, Unit)] = &[
    ("Stdlib", unit!("stdlib")),
    ("Array", unit!("array" with interface)),
    ("Buffer", unit!("buffer" with interface)),
    ("Bytes", unit!("bytes" with interface)),
    ("Char", unit!("char" with interface)),
    ("Either", unit!("either" with interface)),
    ("Format_string", unit!("format_string" with interface)),
    ("Lazy", unit!("lazy" with interface)),
    ("List", unit!("list" with interface)),
    ("Printf", unit!("printf" with interface)),
    ("Seq", unit!("seq" with interface)),
    ("String", unit!("string" with interface)),
    ("Uchar", unit!("uchar" with interface)),
];

pub fn unit(name: &str) -> Option<Unit> {
    UNITS.iter().find(|(known, _)| *known == name).map(|&(_, unit)| unit)
}

pub fn names() -> impl Iterator<Item = &'static str> {
    UNITS.iter().map(|&(name, _)| name)
}
