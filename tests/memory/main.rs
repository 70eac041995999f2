//! The heap limit holds between definitions, and what no name or value leads to is freed.
//!
//! The heap here has room for two of the arrays that `BIG` makes, and not for three. So a session that
//! goes on making them shows that they are freed, and one that is refused shows that they are kept.

mod random_sessions;

use miniml::{Options, Outcome, Session};

const HEAP_LIMIT: usize = 8 << 20;
const FULL: &str = "Out of memory during evaluation.";

struct Prompt(Session);

impl Prompt {
    fn new() -> Prompt {
        Prompt::with(Options { heap_limit: HEAP_LIMIT, ..Options::default() })
    }

    fn with(options: Options) -> Prompt {
        Prompt(Session::new(options, &mut Vec::new()).unwrap())
    }

    fn says(&mut self, phrases: &str) -> String {
        let mut said = Vec::new();
        self.0.feed(&format!("{};;\n", expand(phrases)), &mut said);
        String::from_utf8_lossy(&said).trim_end().to_owned()
    }

    #[track_caller]
    fn accepts(&mut self, phrases: &str) {
        let said = self.says(phrases);
        assert!(!said.contains(FULL) && !said.contains("Error"), "{phrases}\n{said}");
    }

    /// Asserts how many of those arrays are live, by how many more there is room for.
    #[track_caller]
    fn assert_holds(&mut self, arrays: usize, context: &str) {
        let count = "let rec more l = match BIG with
            a -> more (a :: l) | exception Out_of_memory -> List.length l in more []";
        assert_eq!(self.says(count), format!("- : int = {}", 2 - arrays), "{context}");
    }
}

fn expand(phrases: &str) -> String {
    phrases.replace("BIG", "(Array.make 400_000 7)")
}

#[test]
fn the_limit_holds_between_the_definitions_of_a_script() {
    for definition in [
        "let a@ = BIG",
        "let a@ = Bytes.create 3_200_000",
        "let a@ = Array.create_float 400_000",
        "let a@ = List.init 130_000 succ",
        "let a@ = Printf.sprintf \"%3200000d\" 1",
        "module M@ = struct let a = BIG end",
        "module F () = struct let a = BIG end module M@ = F ()",
        "let () = let a = BIG in at_exit (fun () -> ignore a.(0))",
    ] {
        let each =
            |n: usize| format!("{};; print_int {n};;", definition.replace('@', &n.to_string()));
        let script = expand(&(1..9).map(each).collect::<String>());
        let mut said = Vec::new();
        let outcome = Prompt::new().0.run_script("a.ml", script.as_bytes(), &mut said);
        let said = String::from_utf8_lossy(&said);
        assert_eq!(outcome, Outcome::Failed, "{definition}");
        assert!(
            [format!("1{FULL}\n"), format!("12{FULL}\n")].contains(&said.to_string()),
            "{said}"
        );
    }
}

#[test]
fn the_limit_holds_for_literals() {
    let (mut prompt, text) = (Prompt::new(), "x".repeat(3_200_000));
    prompt.accepts(&format!("let a () = \"{text}\";; let b () = \"{text}\""));
    assert_eq!(prompt.says(&format!("let c () = \"{text}\"")), FULL);
    prompt.accepts("let b = 0");
    prompt.assert_holds(1, "only the first text is left");
}

#[test]
fn a_full_heap_costs_no_binding_and_can_be_emptied() {
    let mut prompt = Prompt::new();
    prompt.accepts("let s = \"first\";; let s = \"second\";; let a = BIG;; let l = ref []");
    assert_eq!(prompt.says("let b = BIG and c = BIG"), FULL);
    let mut lengths = Vec::new();
    for _ in 0..20 {
        assert_eq!(prompt.says("while true do l := 1 :: !l done"), FULL);
        let length = prompt.says("List.length !l");
        lengths.extend(length.strip_prefix("- : int = ").map(|n| n.parse::<usize>().unwrap()));
    }
    let held = lengths[lengths.len() - 1] * 24 + 3_200_000;
    assert!(lengths.len() > 15 && held < HEAP_LIMIT / 2 * 3, "{lengths:?}");
    assert_eq!(prompt.says("a.(5)"), "- : int = 7");
    prompt.accepts("let l = 0");
    prompt.assert_holds(1, "the list is shadowed");
    prompt.accepts("#undo;; #undo;; #undo;; #undo");
    assert_eq!(prompt.says("s"), "- : string = \"first\"");
}

#[test]
fn what_is_defined_again_is_freed() {
    for phrases in [
        "let a = BIG",
        "let a = BIG;; let get i = a.(i);; let sum () = get 0 + get 1;; sum ()",
        "let a = BIG let rec get i = if i = 0 then a.(0) else get (i - 1)",
        "let get = let a = BIG in fun i -> for _ = 1 to 2 do () done; a.(i);; get 0",
        "let z = let a = BIG in lazy a.(0)",
        "let a = BIG;; let get i = a.(i);; #trace get;; get 0",
        "exception E of int array;; let e = E BIG",
        "module M = struct let a = BIG let get i = a.(i) end;; module N = M",
        "module M = struct exception E let a = BIG end;; open M",
        "module M = struct type t = .. type t += A let a = BIG end;; open M",
        "include struct let a = BIG end",
        "open struct let a = BIG end",
        "module F () = struct let a = BIG let get i = a.(i) end;; module M = F ();; M.get 0",
    ] {
        let mut prompt = Prompt::new();
        (0..6).for_each(|_| prompt.accepts(phrases));
        prompt.assert_holds(1, phrases);
    }
}

#[test]
fn a_file_can_be_used_again_and_again() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("a.ml");
    std::fs::write(&file, expand("let a = BIG\nlet get i = a.(i)\nlet first = get 0")).unwrap();
    let mut prompt = Prompt::new();
    (0..20).for_each(|_| prompt.accepts(&format!("#use {file:?}")));
    prompt.assert_holds(1, "the latest array is in scope");
}

#[test]
fn what_no_name_leads_to_is_freed() {
    for phrases in [
        "BIG",
        "let _ = BIG",
        "let a = BIG let () = failwith \"no\"",
        "module M = struct let a = BIG let get i = a.(i) let () = raise Exit end",
        "exception E of int array;; raise (E BIG)",
        "let a = BIG;; #undo",
        "let a = BIG;; let get i = a.(i);; #undo;; #undo;; let b = 1;; let c = 2",
        "let a = BIG let a = 0",
        "module M = struct let a = BIG let a = 0 end",
        "module M : sig end = struct let a = BIG end",
        "include struct let a = BIG let s = \"kept\" end;; let a = 0",
        "module M = struct module N = struct let a = BIG let n = 1 end end;; open M.N;;
         let a = 0;; module M = struct end",
        "let a = BIG;; let get i = a.(i);; #eval 1;; let a = 0;; let get = 0",
    ] {
        let mut prompt = Prompt::new();
        let said = [(); 4].map(|()| prompt.says(phrases)).concat();
        assert!(!said.contains(FULL) && !said.contains("Error"), "{phrases}\n{said}");
        prompt.assert_holds(0, phrases);
    }
}

#[test]
fn what_can_still_be_reached_is_kept() {
    const SHADOW: &str = "let a = 0 module M = struct end";
    for (phrases, reading) in [
        ("let get i = a.(i)", "get 0"),
        ("let get i = a.(i);; let first () = get 0;; let get = 0", "first ()"),
        ("let get i = a.(i);; #trace get", "get 0"),
        ("let z = lazy a.(0)", "Lazy.force z"),
        ("module M = struct let b = a end;; module N = M", "N.b.(0)"),
        ("module M = struct let b = a end;; module P = struct module N = M end", "P.N.b.(0)"),
        ("module M = struct let b = a end;; open M", "b.(0)"),
        (
            "module M = struct let b = a end;; module F () = struct module N = M end",
            "let module P = F () in P.N.b.(0)",
        ),
        (
            "module M = struct let b = a end;; module type S = sig module N = M end",
            "let module F (X : S) = struct let n () = X.N.b.(0) end in 7",
        ),
        ("let r = ref succ;; let () = r := Array.get a; raise Exit", "!r 0"),
        ("let r = ref succ;; let b = a let () = r := (fun i -> b.(i)); raise Exit", "!r 0"),
        ("let r = ref succ;; let get i = a.(i);; r := get;; #undo", "!r 0"),
        (
            "type t = T let show f T = Format.pp_print_int f a.(0);; #install_printer show;;
             let show = 0",
            "T",
        ),
    ] {
        let mut prompt = Prompt::new();
        prompt.accepts(&format!("let a = BIG;; {phrases};; {SHADOW}"));
        prompt.assert_holds(1, phrases);
        let said = prompt.says(reading);
        assert!(said.ends_with(" = 7"), "{phrases}\n{said}");
    }
}

#[test]
fn printers_and_views_are_not_charged_for_what_is_shadowed() {
    let printer =
        "type t = T let show f T = Format.pp_print_int f (Array.length (fst (BIG, BIG)));;
        #install_printer show";
    for (phrase, answer) in [
        ("T", "- : t = 400000"),
        ("#eval Bytes.length (Bytes.create 6_000_000)", "- : int = 6000000"),
    ] {
        let mut prompt = Prompt::new();
        prompt.accepts(&format!("{printer};; let a = BIG;; let a = 0"));
        let said = prompt.says(phrase);
        assert!(said.ends_with(answer), "{phrase}");
    }
}

#[test]
fn undo_brings_back_what_there_was_room_for() {
    let mut prompt = Prompt::new();
    prompt.accepts("let a = BIG;; let a = 0;; for _ = 1 to 20 do ignore BIG done");
    assert_eq!(prompt.says("#undo;; a.(0)"), "Forgot a. The earlier a is back.\n- : int = 7");
}

#[test]
fn undo_says_what_it_could_not_keep() {
    let mut prompt = Prompt::new();
    prompt.accepts("module M = struct let b = BIG let n = 3 end open M let a = b let s = \"text\"");
    prompt.accepts("module M = struct end let a = 0 and b = 0 and s = 0");
    prompt.assert_holds(0, "what #undo would need is not live");
    assert_eq!(
        prompt.says("#undo"),
        "Forgot module M, a, b and s. The earlier s is back. The earlier module M, a and b cannot \
         come back: #undo keeps at most 128 MiB of shadowed values, and less when the heap is \
         nearly full."
    );
    assert_eq!(prompt.says("s, n"), "- : string * int = (\"text\", 3)");
    for (name, error) in [("a", "value a"), ("b", "value b"), ("M.n", "module M")] {
        assert!(prompt.says(name).contains(&format!("Error: Unbound {error}")));
    }
}
