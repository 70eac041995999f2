//! `--emit ir` and `--emit bytecode`.

use super::{miniml, run};

const SUM: &str = "let sum n =
  let total = ref 0 and i = ref 1 in
  while !i <= n do total := !total + !i; incr i done;
  !total";

fn listing(stage: &str, program: &str) -> String {
    let run = miniml(&["--emit", stage, "-stdin"], program);
    assert_eq!((run.status, &*run.stderr), (0, ""));
    run.stdout
}

#[test]
fn the_intermediate_form_shows_a_match_as_a_switch() {
    let text = listing("ir", "let head = function [] -> 0.5 | x :: _ -> x *. 2.");
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    let unnumbered = without_numbers(&words);
    let expected = "(let (do (let (head = (fun _ (switch _ (case 0 0.5) (case tag 0 \
        (let (_ = (field 0 _)) (let (x = _) (float.multiply x 2.0))))))) (publish head) 0)) 0)";
    assert_eq!(unnumbered, expected, "{text}");
}

/// `x/3` becomes `x`.
fn without_numbers(text: &str) -> String {
    let mut parts = text.split('/');
    let first = parts.next().unwrap().to_owned();
    parts.fold(first, |text, part| text + part.trim_start_matches(|c: char| c.is_ascii_digit()))
}

#[test]
fn bytecode_keeps_a_loops_references_in_registers() {
    let expected = "\
sum:
   0  Const { dst: 1, value: 0 }
   1  Const { dst: 2, value: 1 }
   2  IfLess { a: 0, b: 2, to: 6 }
   3  Add { dst: 1, a: 1, b: 2 }
   4  AddI { dst: 2, a: 2, n: 1 }
   5  Loop { to: 2 }
   6  Return { src: 1 }

(program):
   0  ReturnConst { value: 0 }
";
    assert_eq!(listing("bytecode", SUM), expected);
}

#[test]
fn a_call_names_its_callee() {
    let program = "let rec fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)
        let rec rows n = if n = 0 then [] else let rest = rows (n - 1) in List.length rest :: rest";
    let text = listing("bytecode", program);
    let (fib, rows) = text.split_once("rows:\n").unwrap();
    assert!(fib.contains("to: fib }") && !fib.contains("to: rows }"), "{text}");
    assert!(rows.contains("to: rows }") && !rows.contains("to: fib }"), "{text}");
}

#[test]
fn nothing_runs() {
    for stage in ["ir", "bytecode"] {
        let text =
            listing(stage, r#"exception Stop;; print_string ("a" ^ "b");; exit 3;; raise Stop"#);
        assert!(text.contains(r#""a""#) && text.contains("new_identity"), "{text}");
        assert!(!text.contains("ab\n") && !text.starts_with("ab"), "{text}");
    }
}

#[test]
fn half_a_program_is_not_listed() {
    for stage in ["ir", "bytecode"] {
        let run = miniml(&["--emit", stage, "-e", "let a = 1 let b = a + true"], "");
        assert_eq!((run.status, &*run.stdout), (2, ""));
        assert!(run.stderr.contains("Error"), "{}", run.stderr);
    }
}

#[test]
fn they_are_no_engines() {
    let refusal = "miniml: --engine takes one of vm, eval, step, secd, cps, store, cps-store, \
        store-cps, not 'ir'.\nTry 'miniml -help' for the options.\n";
    assert_eq!(miniml(&["--engine", "ir", "-e", "()"], ""), run(2, "", refusal));
}

/// Addresses change from run to run, so two listings are equal only if each has been replaced.
#[test]
fn whole_programs_are_listed_with_no_address_and_no_jump_out_of_a_function() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/programs");
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut jumps = 0;
    for path in paths.filter(|path| path.extension().is_some_and(|it| it == "ml")) {
        let program = std::fs::read_to_string(&path).unwrap();
        let [_, bytecode] = ["ir", "bytecode"].map(|stage| {
            let text = listing(stage, &program);
            assert_eq!(text, listing(stage, &program), "{path:?}");
            assert!(!text.contains("Value(") && !text.contains(": primitive "), "{path:?}");
            text
        });
        for function in bytecode.split("\n\n") {
            let targets = function.split("to: ").skip(1).map(|rest| rest.split([' ', ',']).next());
            for target in targets.filter_map(|target| target?.parse::<i64>().ok()) {
                assert!((0..function.lines().count() as i64 - 1).contains(&target), "{function}");
                jumps += 1;
            }
        }
    }
    assert!(jumps > 100, "{jumps}");
}

#[test]
fn the_tour_shows_true_listings() {
    let blocks: Vec<&str> =
        include_str!("../../docs/tour.md").split("$ miniml --emit ").skip(1).collect();
    assert_eq!(blocks.len(), 2);
    for block in blocks {
        let (stage, rest) = block.split_once(" -e '").unwrap();
        let (program, rest) = rest.split_once("'\n").unwrap();
        assert_eq!(listing(stage, program), rest.split("```").next().unwrap());
    }
}
