//! Source files that are not quite UTF-8.

use crate::{Home, assert_holds, events, run};

fn home_with(file: &[u8]) -> Home {
    let home = Home::with(&[]);
    home.write("f.ml", file);
    home
}

fn latin1(text: &str) -> Home {
    home_with(&text.chars().map(|c| u8::try_from(c).unwrap()).collect::<Vec<_>>())
}

#[test]
fn a_stray_byte_changes_nothing_else() {
    let code =
        b"print_int (String.length \"\xc3\xa9\"); print_string \"\xc3\xa9\xe8\" (* caf\xe9 *)";
    for mark in ["", "\u{feff}"] {
        let home = home_with(&[mark.as_bytes(), code].concat());
        assert_eq!(home.miniml(&["f.ml"], ""), run(0, "2éè", ""));
    }
}

#[test]
fn latin1_with_no_accented_character_is_recoded() {
    let home = latin1("(* 'é' *) let s = \"'é'\";; print_int (String.length s); print_string s");
    assert_eq!(home.miniml(&["f.ml"], ""), run(0, "4'é'", ""));
}

const BYTES: &str = "(* ['«';'\"'] *)\nlet été = \"é\\n\\u{e9}\" ^ {|à\u{80}|}\n\
                     let kind = function 'à'..'ÿ' -> 1 | _ -> 0\n\
                     let codes = Char.code 'é' :: kind été.[0] :: \
                     List.map Char.code (List.of_seq (String.to_seq été))\n";
const CODES: &str = "int list = [233; 1; 233; 10; 195; 169; 224; 128]";

#[test]
fn latin1_with_an_accented_character_keeps_its_bytes() {
    let said = latin1(BYTES).answers(&[], "#use \"f.ml\";;\nString.length \"é\";;\n");
    assert!(said.ends_with(&format!("{CODES}\n- : int = 2")), "{said}");
    let home = latin1("print_char 'é'; print_string \"à\"");
    assert_eq!(home.command(&["f.ml"]).output().unwrap().stdout, b"\xe9\xe0");
}

#[test]
fn saving_and_playing_keep_the_bytes_too() {
    let home = latin1(BYTES);
    for (directive, name) in [("use", "codes"), ("mod_use", "F.codes")] {
        home.answers(
            &[],
            &format!("#{directive} \"f.ml\";; let mine = \"é\";; #save \"s.ml\";;\n"),
        );
        let said = home.answers(&[], &format!("#use \"s.ml\";; {name};; String.length mine;;\n"));
        assert!(said.ends_with(&format!("- : {CODES}\n- : int = 2")), "{said}");
    }
    assert_holds(&home.answers(&[], "#demo \"f.ml\";;\n\n\n\n"), CODES);
}

#[test]
fn an_error_among_kept_bytes_has_its_place_and_its_fix() {
    let home = latin1("let c = 'é'\nlet n = ('à', \"é\", 1.5 + 2.5)\n");
    let error = &events(&home.miniml(&["--json", "f.ml"], "").stdout)[0];
    let text = "let c = 'é'\nlet n = ('à', \"é\", 1.5 + 2.5)\n";
    assert_eq!(error["span"]["start"], text.find("1.5").unwrap());
    assert_eq!(error["fixes"][0]["edits"][0]["text"], ".");
    assert_holds(&home.miniml(&["f.ml"], "").stderr, "let n = ('à', \"é\", 1.5 + 2.5)");
}

#[test]
fn an_accented_character_in_utf8_is_still_refused() {
    let refused = home_with(b"let c = '\xc3\xa9' (* \xe9 *)").miniml(&["f.ml"], "");
    assert_holds(&refused.stderr, "'é' is not a character");
}
