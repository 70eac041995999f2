//! Tests of the machine that need source text, and also a look inside the session.

use super::{Options, Outcome, Session};
use crate::runtime::{Typing, Verdict, intrinsics, primitive};

impl Session {
    /// For the tests that look inside.
    pub(crate) fn pipeline(&mut self) -> &mut crate::pipeline::Pipeline {
        &mut self.state.pipeline
    }
}

fn session_after(script: &str) -> Session {
    let mut output = Vec::new();
    let options = Options { sandbox: true, heap_limit: 16 << 20, ..Options::default() };
    let mut session = Session::new(options, &mut output).unwrap();
    let outcome = session.run_script("test.ml", script.as_bytes(), &mut output);
    assert_eq!(outcome, Outcome::Done, "{}", String::from_utf8_lossy(&output));
    session
}

fn instructions_without(verdicts: &[Verdict]) -> Vec<&'static str> {
    let session = session_after(include_str!("../programs/every_instruction.ml"));
    let all = session.state.pipeline.machine().verdicts().into_iter();
    all.filter(|entry| !verdicts.contains(&entry.1)).map(|entry| entry.0).collect()
}

/// That program is the long loop of `.ci/run`, so a new instruction must be added to it.
#[test]
fn one_program_runs_every_instruction() {
    assert_eq!(instructions_without(&[Verdict::Chained, Verdict::Looped]), [""; 0]);
}

/// A handler that is left to the loop does no harm, but it is several times slower.
#[test]
#[cfg(all(not(debug_assertions), any(target_arch = "x86_64", target_arch = "aarch64")))]
fn every_handler_of_a_release_build_jumps_to_the_next() {
    assert_eq!(instructions_without(&[Verdict::Chained]), [""; 0]);
}

/// Awkward values of a type, as a list. Those of `'a` are `any`.
fn samples(ty: &str) -> &'static str {
    match ty {
        "int" => "[min_int; -1; 0; 1; 9; 1 lsl 32; max_int]",
        "char" => r"['\000'; 'e'; 'g'; 'h'; 'x'; '\255']",
        "unit" => "[()]",
        "float" => "[nan; neg_infinity; -0.; 5e-324; 1.5; max_float]",
        "int32" => "Int32.[min_int; minus_one; zero; max_int]",
        "int64" => "Int64.[min_int; minus_one; zero; max_int]",
        "nativeint" => "Nativeint.[min_int; minus_one; zero; max_int]",
        "string" => r#"[""; "-"; "\255\000"; "0x1p-99999999999999999"; "123456789"]"#,
        "bytes" => "[Bytes.empty; Bytes.create 1; Bytes.create 9]",
        "string list" => r#"[[]; [""]; ["a"; ""; "b"]]"#,
        "'a" => "any",
        "'a array" => "[[||]; Array.of_list any; Array.make 200 (List.hd any)]",
        "'a array list" => "[[]; [[||]]; [[||]; Array.of_list any; [||]; Array.of_list any]]",
        "'a lazy_t" => "[lazy (List.hd any); Lazy.from_val (List.hd any)]",
        _ => panic!("there are no samples of {ty}"),
    }
}

/// A program may declare any of these. It is specialised to the declared type, so each that is
/// polymorphic is tried as it is, and at types whose arrays have each layout.
#[test]
fn public_primitives_are_safe_on_awkward_arguments() {
    let instructions = "%array_length %array_unsafe_get %array_unsafe_set %string_unsafe_get
        %bytes_unsafe_set %divint %modint %lslint %lsrint %asrint %negint %intoffloat %lessthan";
    let names = intrinsics::functions().map(|it| it.name).chain(instructions.split_whitespace());
    let instances = [("int", "[1; 2]"), ("float", "[nan; 2.]"), ("string", r#"["a"; ""]"#)];
    let mut script = String::new();
    for name in names.filter(|&name| name != "caml_sys_exit") {
        let signature = primitive(name).unwrap();
        let Typing::Public(ty) = signature.typing else { continue };
        let (mut call, mut loops) = ("f".to_owned(), String::new());
        for (index, parameter) in ty.split("->").take(signature.arity).enumerate() {
            loops += &format!("{} |> List.iter @@ fun x{index} -> ", samples(parameter.trim()));
            call += &format!(" x{index}");
        }
        for (element, any) in &instances[..if ty.contains("'a") { 3 } else { 1 }] {
            for ty in [ty.to_owned(), ty.replace("'a", element)] {
                script += &format!(
                    "external f : {ty} = {name:?}
                     let try_on any = {loops} match {call} with
                       | result -> ignore (Hashtbl.hash result, result < result)
                       | exception _ -> ()
                     let () = try_on {any};;\n"
                );
            }
        }
    }
    session_after(&script);
}

#[cfg(debug_assertions)]
mod after_a_cast {
    use std::panic::{AssertUnwindSafe, catch_unwind};

    use super::session_after;

    /// Runs a phrase in which `cast` is the identity, at the type `'a -> 'b`.
    #[track_caller]
    fn assert_refused(phrase: &str, wanted: &str) {
        let mut session = session_after(
            "let same x = x and cast _ = raise Exit
             type colour = Red | Green type point = { x : float; y : float }",
        );
        let pipeline = &mut session.state.pipeline;
        let [same, cast] = ["same", "cast"]
            .map(|name| pipeline.global(&pipeline.types().value(name).unwrap().address).unwrap());
        let heap = &mut pipeline.machine_mut().heap;
        heap.set_entry(cast, heap.entry(same));
        let feed = AssertUnwindSafe(|| _ = session.feed(&format!("{phrase};;\n"), &mut Vec::new()));
        let message = *catch_unwind(feed).expect_err(phrase).downcast::<String>().unwrap();
        assert!(message.contains(wanted), "{phrase}: {message}");
    }

    #[test]
    fn the_printer_refuses_a_value_of_another_type() {
        for (phrase, wanted) in [
            ("(cast 1 : string)", "the toplevel assumes a string, but finds the integer 1"),
            ("(cast 1.5 : int)", "an integer, but finds a boxed float"),
            ("(cast 1L : int32)", "an int32, but finds an int64"),
            ("(cast 2 : colour)", "a constant below 2 or a tag below 0, but finds the integer 2"),
            ("(cast (1, 2, 3) : int * int)", "and size 2, but finds a block of tag 0 and size 3"),
            ("(cast (1., 2.) : point)", "a flat block of floats, but finds a block of tag 0"),
            ("(cast [|1.|] : point)", "a block with a field 1"),
            (
                "(cast (1, 2) : int list)",
                "a constant below 1 or a tag below 1, but finds the integer 2",
            ),
            ("(cast (1, 2) : exn)", "an exception or other extension"),
            ("[(cast 1 : int -> int)]", "a closure, but finds the integer 1"),
            ("(cast [|1.|] : string array)", "a string, but finds an unboxed float"),
        ] {
            assert_refused(phrase, wanted);
        }
    }

    #[test]
    fn compiled_code_refuses_a_value_of_another_type() {
        for (phrase, wanted) in [
            ("cast \"one\" + 1", "an integer, but finds a string"),
            ("cast 1 +. 1.", "a block with a field 0, but finds the integer 1"),
            ("(cast (1, 2)).x +. 1.", "an unboxed float in register"),
            ("print_string (cast 1)", "a string, but finds the integer 1"),
            ("(cast [1] : int -> int) 2", "a closure, but finds a block of tag 0"),
        ] {
            assert_refused(phrase, wanted);
        }
    }
}
