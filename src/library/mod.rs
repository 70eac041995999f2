//! OCaml's standard modules, written in ML and embedded.
