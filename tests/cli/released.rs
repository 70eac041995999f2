//! The files in `tests/released/`, which earlier versions wrote or ran.

use crate::{Home, assert_holds, run};

#[test]
fn a_saved_session_rebuilds_its_bindings() {
    let home = Home::with(&[("s.ml", include_str!("../released/2ff5905/session.ml"))]);
    let all = "(taille (Noeud (Vide, 'a', Vide)), !été, Noms.elements noms, cinq)";
    let said = home.answers(&[], &format!("#use \"s.ml\";; {all};;\n"));
    assert!(said.ends_with("(1, \"très chaud\", [\"a\"; \"b\"], 5)"), "{said}");
}

#[test]
fn an_updated_page_verifies() {
    let page = include_str!("../released/2ff5905/notes.md");
    let home = Home::with(&[("true.md", page), ("false.md", &page.replace("120", "121"))]);
    assert_eq!(home.miniml(&["--verify", "true.md"], ""), run(0, "", ""));
    assert_eq!(home.miniml(&["--update", "false.md"], "").status, 0);
    assert_eq!(home.read("false.md"), page);
}

#[test]
fn a_lesson_plays_to_its_end() {
    let home = Home::with(&[("l.ml", include_str!("../released/2ff5905/lesson.ml"))]);
    let said = home.answers(&[], &format!("#demo \"l.ml\";;\n{}", "\n".repeat(8)));
    let ends = [
        "- : (int -> int) -> int = <fun>",
        "\nUnifier: ",
        "\nNo unifier: ",
        "\nNo unifier: ",
        "- : (int -> 'a) -> 'a",
        "\nYes",
        "- : int",
        "\nError:",
    ];
    let exchanges: Vec<&str> = said.split("\n# ").skip(1).collect();
    assert_eq!(exchanges.len(), ends.len());
    exchanges.iter().zip(ends).for_each(|(exchange, end)| assert_holds(exchange, end));
    assert!(said.ends_with("with #constraints. *)") && said.matches("Error:").count() == 1);
}
