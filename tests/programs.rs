//! Whole programs. `NAME.ml` must print `NAME.out`, which is what OCaml prints.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

fn assert_programs_print_their_output(folder: &str) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let programs: Vec<_> = paths.filter(|path| path.extension() == Some("ml".as_ref())).collect();
    assert!(!programs.is_empty(), "there are no programs");
    let check = |program: &PathBuf| {
        let scratch = tempfile::tempdir().unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_miniml"));
        command.arg(program).current_dir(&scratch).stdin(Stdio::null());
        let output = command.output().unwrap();
        let context = format!("{}\n{}", program.display(), String::from_utf8_lossy(&output.stderr));
        assert!(output.status.success(), "{context}");
        let wanted = fs::read_to_string(program.with_extension("out")).unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stdout), wanted, "{context}");
    };
    std::thread::scope(|scope| {
        programs.iter().for_each(|program| _ = scope.spawn(|| check(program)))
    });
}

#[test]
fn course_programs_print_their_output() {
    assert_programs_print_their_output("tests/programs");
}

#[test]
fn benchmarks_print_their_output() {
    assert_programs_print_their_output("benches/programs");
}
