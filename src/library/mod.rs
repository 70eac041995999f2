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
    ("ArrayLabels", unit!("array_labels" with interface)),
    ("Bool", unit!("bool" with interface)),
    ("Buffer", unit!("buffer" with interface)),
    ("Bytes", unit!("bytes" with interface)),
    ("BytesLabels", unit!("bytes_labels" with interface)),
    ("Char", unit!("char" with interface)),
    ("Either", unit!("either" with interface)),
    ("Filename", unit!("filename" with interface)),
    ("Float", unit!("float" with interface)),
    ("Format", unit!("format" with interface)),
    ("Format_string", unit!("format_string" with interface)),
    ("Fun", unit!("fun" with interface)),
    ("Hashtbl", unit!("hashtbl" with interface)),
    ("In_channel", unit!("in_channel" with interface)),
    ("Int", unit!("int" with interface)),
    ("Int32", unit!("int32" with interface)),
    ("Int64", unit!("int64" with interface)),
    ("Lazy", unit!("lazy" with interface)),
    ("List", unit!("list" with interface)),
    ("ListLabels", unit!("list_labels" with interface)),
    ("Map", unit!("map" with interface)),
    ("Nativeint", unit!("nativeint" with interface)),
    ("Option", unit!("option" with interface)),
    ("Out_channel", unit!("out_channel" with interface)),
    ("Printexc", unit!("printexc" with interface)),
    ("Printf", unit!("printf" with interface)),
    ("Queue", unit!("queue" with interface)),
    ("Random", unit!("random" with interface)),
    ("Result", unit!("result" with interface)),
    ("Scanf", unit!("scanf" with interface)),
    ("Seq", unit!("seq" with interface)),
    ("Set", unit!("set" with interface)),
    ("Stack", unit!("stack" with interface)),
    ("StdLabels", unit!("std_labels")),
    ("String", unit!("string" with interface)),
    ("StringLabels", unit!("string_labels" with interface)),
    ("Sys", unit!("sys" with interface)),
    ("Uchar", unit!("uchar" with interface)),
    ("Unit", unit!("unit" with interface)),
];

/// Modules that no program may name: most have casts in their types.
const PRIVATE: &[(&str, Unit)] = &[
    ("Boxed_integer", unit!("boxed_integer")),
    ("Buffer_storage", unit!("buffer_storage")),
    ("Format_engine", unit!("format_engine" with interface)),
    ("Scanning_buffer", unit!("scanning_buffer")),
    ("Store_passing", unit!("store_passing")),
    ("Tracing", unit!("tracing")),
];

pub fn unit(name: &str) -> Option<Unit> {
    UNITS.iter().chain(PRIVATE).find(|(known, _)| *known == name).map(|&(_, unit)| unit)
}

/// The modules that programs may name.
pub fn names() -> impl Iterator<Item = &'static str> {
    UNITS.iter().map(|&(name, _)| name)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::{Typing, primitive};
    use crate::{Options, Outcome, Session};

    fn assert_accepted(phrases: &str) {
        let mut output = Vec::new();
        let mut session = Session::new(Options::default(), &mut output).unwrap();
        let outcome = session.run_script("test.ml", phrases.as_bytes(), &mut output);
        assert_eq!(outcome, Outcome::Done, "{phrases}\n{}", String::from_utf8_lossy(&output));
    }

    /// Each in a session of its own, so that none relies on another having been loaded.
    #[test]
    fn every_unit_loads() {
        for name in names() {
            assert_accepted(&format!("module Copy = struct include {name} end"));
        }
    }

    /// A program's `external` is accepted only at an instance of the primitive's type, so the library's
    /// are put to that test. The casts, which no program could declare, are the exceptions.
    #[test]
    fn every_external_agrees_with_its_primitive() {
        for &(name, unit) in UNITS {
            let mut phrases = format!("open {name}\n");
            let lines = unit.implementation.lines().chain(unit.interface.unwrap_or("").lines());
            for declaration in lines.map(str::trim).filter(|line| line.starts_with("external ")) {
                let own_name = declaration.split('"').nth(1).expect("a declaration is one line");
                let signature =
                    primitive(own_name).unwrap_or_else(|| panic!("unknown: {declaration}"));
                let is_cast = own_name == "%identity" || declaration.starts_with("external ( ! )");
                if matches!(signature.typing, Typing::Public(_)) && !is_cast {
                    phrases += &format!("module _ = struct {declaration} end\n");
                } else if signature.arity > 0 {
                    assert_eq!(
                        arrows_outside_brackets(declaration),
                        signature.arity,
                        "{declaration}"
                    );
                }
            }
            assert_accepted(&phrases);
        }
    }

    fn arrows_outside_brackets(text: &str) -> usize {
        let depth = |at: usize| text[..at].matches('(').count() - text[..at].matches(')').count();
        text.match_indices("->").filter(|&(at, _)| depth(at) == 0).count()
    }
}
