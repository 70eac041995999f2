use super::*;

fn parse(text: &str) -> Result<Vec<ast::Phrase>, SyntaxError> {
    let mut sources = Sources::default();
    let source = sources.add(Origin::Toplevel, text);
    parse_script(&sources, source)
}

/// The tree without its spans, or its note of which functions had a `fun` of their own.
fn shape(text: &str) -> String {
    let tree = format!("{:?}", parse(text).unwrap_or_else(|error| panic!("{text}: {error:?}")));
    let tree = tree.replace("implicit: true", "implicit: false");
    tree.split("Span {").map(|part| part.split_once('}').map_or(part, |(_, rest)| rest)).collect()
}

fn assert_same(pairs: &[(&str, &str)]) {
    for (written, meant) in pairs {
        assert_eq!(shape(written), shape(meant), "{written}");
    }
}

fn problem(text: &str) -> Option<Problem> {
    crate::stack::roomy(|| parse(text).err().map(|error| error.problem))
}

#[test]
fn shapes_tell_different_trees_apart() {
    assert_ne!(shape("a - b - c"), shape("a - (b - c)"));
    assert_ne!(shape("a"), shape("b"));
}

#[test]
fn expressions_group_as_in_ocaml() {
    assert_same(&[
        ("a - b - c * d ** e ** f", "(a - b) - (c * (d ** (e ** f)))"),
        ("a = b @ c :: d + e", "a = (b @ (c :: (d + e)))"),
        ("a := b, c || d && e < f", "a := (b, (c || (d && (e < f))))"),
        ("- a ** b", "(- a) ** b"),
        ("- f x", "- (f x)"),
        ("f -1", "f - 1"),
        ("f !r.x", "f ((!r).x)"),
        ("f a #+ b", "f (a #+ b)"),
        ("1 + a.x <- 2, 3", "1 + (a.x <- (2, 3))"),
        ("if a then b := c else d, e; f", "(if a then (b := c) else (d, e)); f"),
        ("if a then if b then c else d", "if a then (if b then c else d)"),
        ("a + let x = b in c; d", "a + (let x = b in (c; d))"),
        ("[fun x -> a; b]", "[(fun x -> (a; b))]"),
        ("Some a :: lazy b :: c", "(Some a) :: (lazy b) :: c"),
        ("function A -> function B -> a | C -> b", "function A -> (function B -> a | C -> b)"),
    ]);
}

#[test]
fn patterns_and_types_group_as_in_ocaml() {
    assert_same(&[
        ("let a, b | c :: d as e = x", "let (((a, b) | (c :: d)) as e) = x"),
        ("let a as b, c = x", "let ((a as b), c) = x"),
        ("let Some Some a :: b = x", "let (Some (Some a)) :: b = x"),
        ("function exception A x | B -> 1", "function (exception (A x)) | B -> 1"),
        ("type t = a * b c -> l:d -> e", "type t = (a * (b c)) -> (l:d -> e)"),
    ]);
}

#[test]
fn sugar_is_expanded() {
    assert_same(&[
        ("let f x ~y ?(z = 1) : t = e", "let f = fun x -> fun ~y:y -> fun ?z:(z = 1) -> (e : t)"),
        ("{ M.x; y : t = 1 }", "{ M.x = x; y = (1 : t) }"),
        ("M.(a)", "let open M in a"),
        ("let f : type a. a = e", "let f : 'a. 'a = fun (type a) -> (e : a)"),
        ("module F (X : S) : T = M", "module F = functor (X : S) -> (M : T)"),
        ("module type F = S -> T", "module type F = functor (_ : S) -> T"),
        ("let[@a [1]] x = 1 [@b] [@@c] [@@@d]", "let x = 1"),
    ]);
}

#[test]
fn other_spellings_mean_the_same() {
    assert_same(&[
        ("fun x\u{a0}→ x ×. 1e−2 −. 1.", "fun x -> x *. 0.01 -. 1."),
        ("0x1.8p1, 0b11, 0x7fff_ffff_ffff_ffff", "3., 3, -1"),
        ("0x1p-1074, 0x1.fffffffffffffp1023", "5e-324, 1.7976931348623157e308"),
        ("\"\\065\\x42\\u{e9}\\q\\\n   z\"", "{id|ABé\\qz|id}"),
        ("#!/bin/miniml\n# 3 \"f.ml\"\nÉté été", "(* \"*)\" '\"' *) Été (été)"),
    ]);
}

#[test]
fn what_miniml_leaves_out_is_named() {
    for (text, feature) in [
        ("object method m = 1 end", Feature::Objects),
        ("let f o = o#m", Feature::Objects),
        ("type t = < m : int >", Feature::Objects),
        ("class c = object end", Feature::Classes),
        ("f `A", Feature::PolymorphicVariants),
        ("function `A -> 1", Feature::PolymorphicVariants),
        ("type t = [ `A | `B ]", Feature::PolymorphicVariants),
        ("type _ t = I : int t", Feature::Gadts),
        ("f (module M : S)", Feature::FirstClassModules),
        ("module M = (val m)", Feature::FirstClassModules),
        ("let f (module M : S) = 1", Feature::FirstClassModules),
        ("module rec M : S = N", Feature::RecursiveModules),
        ("try 1 with effect E, k -> 2", Feature::Effects),
        ("type _ Effect.t += E : int Effect.t", Feature::Effects),
        ("let%test x = 1", Feature::ExtensionNodes),
        ("f [%show: int]", Feature::ExtensionNodes),
    ] {
        assert!(matches!(problem(text), Some(Problem::Unsupported(f)) if f == feature), "{text}");
    }
}

#[test]
fn nesting_works_up_to_its_limit_and_is_refused_far_past_it() {
    for (before, middle, after) in [
        ("(1 + ", "1", ")"),
        ("f (fun x -> ", "x", ")"),
        ("let x = 1 in ", "x", ""),
        ("", "1", " + 1"),
        ("", "r", ".x"),
        ("- ", "x", ""),
        ("let module M = struct let x = ", "1", " end in 1"),
    ] {
        let nest = |depth| before.repeat(depth) + middle + &after.repeat(depth);
        assert!(problem(&nest(MAX_NESTING)).is_none(), "{}", nest(2));
        assert!(matches!(problem(&nest(5 * MAX_NESTING)), Some(Problem::TooDeep)), "{}", nest(2));
    }
}

#[test]
fn runs_work_up_to_their_limit_and_are_refused_far_past_it() {
    for (first, part, last) in
        [("[", "1;", "]"), ("", "1::", "[]"), ("", "a;", "b"), ("", "1;;", "")]
    {
        let run = |length| first.to_owned() + &part.repeat(length) + last;
        assert!(problem(&run(MAX_LENGTH)).is_none(), "{}", run(2));
        assert!(matches!(problem(&run(3 * MAX_LENGTH)), Some(Problem::TooLong)), "{}", run(2));
    }
}

/// A grammar that backtracked would never finish.
#[test]
fn unfinished_nested_input_is_refused() {
    let text = "let x = 1 in x + (".repeat(1000);
    assert!(matches!(problem(&text), Some(Problem::Unexpected { found: Kind::EndOfInput, .. })));
}

#[test]
fn phrases_are_the_same_however_their_lines_arrive() {
    let phrases = ["\"a;;\n\\\";;\";;", " (* ;;\n(* \"*)\n\" *) ;; *) ';';;", "{x|;;\n|};;|x};;"];
    let text = format!("{}{} (* trailing *)\n{}\n", phrases[0], phrases[1], phrases[2]);
    let mut splitter = Splitter::default();
    let mut found = Vec::new();
    for line in text.split_inclusive('\n') {
        splitter.push(line);
        found.extend(std::iter::from_fn(|| splitter.next_phrase()));
    }
    assert_eq!(found, phrases);
    assert_eq!(splitter.progress(), Progress::Nothing);

    splitter.push(&text);
    let at_once: Vec<_> = std::iter::from_fn(|| splitter.next_phrase()).collect();
    assert_eq!(at_once, [phrases[0], phrases[1], &format!(" (* trailing *)\n{}", phrases[2])]);
}

#[test]
fn only_the_first_line_to_arrive_can_name_an_interpreter() {
    let mut splitter = Splitter::default();
    let phrases = ["#!a;;\n", "b;;\n", "#!c struct;;\n"].map(|line| {
        splitter.push(line);
        std::iter::from_fn(|| splitter.next_phrase()).collect::<String>()
    });
    assert_eq!(phrases, ["", "#!a;;\nb;;", " #!c struct;;"]);
}

#[test]
fn a_space_that_the_lexer_refuses_is_not_trimmed_from_the_end() {
    for text in ["\x0b", "1 + \u{2028}"] {
        let mut splitter = Splitter::default();
        splitter.push(&format!("{text} \n"));
        assert_eq!(splitter.next_phrase(), None);
        assert_eq!(splitter.take_unfinished().as_deref(), Some(text));

        let mut sources = Sources::default();
        let source = sources.add(Origin::Toplevel, text);
        assert_eq!(lexemes(&sources, source).last().unwrap().span.start as usize, text.len());
    }
}

#[test]
fn files_decode_to_the_same_text_however_they_were_saved() {
    let utf16 =
        |order: fn(u16) -> [u8; 2]| "\u{feff}é\r\n€".encode_utf16().flat_map(order).collect();
    let files: [Vec<u8>; 5] = [
        "é\n€".into(),
        "\u{feff}é\r€".into(),
        b"\xe9\r\n\x80".into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ];
    for file in files {
        assert_eq!(decode(&file).as_deref(), Some("é\n€"), "{file:?}");
    }
    assert_eq!(decode(b"\x7fELF\0\0"), None);
}
