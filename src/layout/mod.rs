//! Boxes and breaks, as OCaml's `Format` lays them out.
