use expect_test::expect;
use fastrand::Rng;
use unicode_width::UnicodeWidthStr;

use super::{Format, Page, export, export_bare, text, textbook};
use crate::theory::figure::{
    Block, Context, Ending, Figure, Role, Status, Step, Table, Text, Tree,
};
use crate::theory::systems::{Family, System};

fn code(text: &str) -> Text {
    Text::of(Role::Code, text)
}

fn marked(text: &str) -> Text {
    let mut text = code(text);
    text.pieces[0].marked = true;
    text
}

fn rule(name: &str, context: &[&str], judgement: &str, premises: Vec<Tree>) -> Tree {
    Tree {
        context: Some(Context {
            letter: 'Γ',
            entries: context.iter().copied().map(code).collect(),
        }),
        judgement: code(judgement),
        rule: name.into(),
        conditions: Vec::new(),
        premises,
        status: Status::Holds,
    }
}

fn plain(blocks: &[Block], width: usize) -> String {
    text(blocks, Page { width, color: false })
}

fn exported(blocks: Vec<Block>, words: &str, format: Format) -> String {
    export(&Figure { blocks, ending: Ending::Conclusion(words.into()) }, words, format)
}

fn failing_derivation() -> Block {
    let (outer, inner) = (["f : int -> bool"], ["f : int -> bool", "x : string"]);
    let wrong = Tree {
        conditions: vec![code("but x : string")],
        status: Status::Fails,
        ..rule("Var", &inner, "x : int", vec![])
    };
    let call = rule(
        "App",
        &inner,
        "f x : bool",
        vec![rule("Var", &inner, "f : int -> bool", vec![]), wrong],
    );
    let unreached = Tree { status: Status::Unreached, ..rule("", &[], "1 : int", vec![]) };
    let function = rule("Fun", &outer, "fun x -> f x : string -> bool", vec![call]);
    Block::Tree(rule("Pair", &outer, "(fun x -> f x), 1 : t", vec![function, unreached]))
}

#[test]
fn a_tree_gives_way_by_degrees() {
    let tree = [failing_derivation()];
    expect![[r#"
        Γ₁ = f : int -> bool
        Γ₂ = Γ₁, x : string

                                   but x : string
        ──────────────────── Var   ────────────── ✗ Var
        Γ₂ ⊢ f : int -> bool        Γ₂ ⊢ x : int
        ──────────────────────────────────────── App
                    Γ₂ ⊢ f x : bool
           ────────────────────────────────── Fun         ┄┄┄┄┄┄┄┄┄┄┄ not reached
           Γ₁ ⊢ fun x -> f x : string -> bool             ∅ ⊢ 1 : int
           ────────────────────────────────────────────────────────── Pair
                           Γ₁ ⊢ (fun x -> f x), 1 : t

    "#]]
    .assert_eq(&plain(&tree, 80));
    expect![[r#"
        Γ₁ = f : int -> bool
        Γ₂ = Γ₁, x : string

        D₁ =
                                     but x : string
          ──────────────────── Var   ────────────── ✗ Var
          Γ₂ ⊢ f : int -> bool        Γ₂ ⊢ x : int
          ──────────────────────────────────────── App
                      Γ₂ ⊢ f x : bool
             ────────────────────────────────── Fun
             Γ₁ ⊢ fun x -> f x : string -> bool

                  ┄┄┄┄┄┄┄┄┄┄┄ not reached
             D₁   ∅ ⊢ 1 : int
        ────────────────────────── Pair
        Γ₁ ⊢ (fun x -> f x), 1 : t

    "#]]
    .assert_eq(&plain(&tree, 50));
    expect![[r#"
        Γ₁ = f : int -> bool
        Γ₂ = Γ₁, x : string

        Γ₁ ⊢ (fun x -> f x),   (Pair)
        │ 1 : t
        ├ Γ₁ ⊢ fun x -> f x    (Fun)
        │ │ : string -> bool
        │ └ Γ₂ ⊢ f x : bool    (App)
        │   ├ Γ₂ ⊢ f           (Var)
        │   │   : int -> bool
        │   └ Γ₂ ⊢ x : int     ✗ (Var)
        │       • but x : string
        └ ∅ ⊢ 1 : int
            not reached

    "#]]
    .assert_eq(&plain(&tree, 30));
}

#[test]
fn contexts_are_numbered_as_they_come_but_after_those_they_extend() {
    let [f, g, x] = ["first : int list -> int list", "other : int list -> int list", "x : int"];
    let leaf = |context: &[&str]| rule("Var", context, "e : t", vec![]);
    let tree = rule("App", &[f, x], "e : t", vec![leaf(&[f, x, g]), leaf(&[g]), leaf(&[f])]);
    let names = format!("Γ₁ = {f}\nΓ₂ = Γ₁, {x}\nΓ₃ = Γ₂, {g}\nΓ₄ = {g}\n\n");
    let drawn = plain(&[Block::Tree(tree)], 60);
    assert!(drawn.starts_with(&names), "{drawn}");
}

#[test]
fn a_trace_underlines_its_marks_and_aligns_its_rules() {
    let step = |lead, body, rule: &str| Step { lead, body, rule: rule.into(), ..Step::default() };
    let steps = vec![
        step("", code("f (a, long) ").then(marked("(1 + 2)")), ""),
        step("→", marked("f (a, long) 3").then(code(" + g (another, argument)")), "Add"),
        Step {
            details: vec![code("3 is no function")],
            fails: true,
            ..step("→", code("3 3"), "Beta")
        },
    ];
    expect![[r#"
          f (a, long) (1 + 2)
                      ‾‾‾‾‾‾‾
        → f (a, long) 3 + g      (Add)
          ‾‾‾‾‾‾‾‾‾‾‾‾‾
            (another, argument)
        → 3 3                    ✗ (Beta)
            3 is no function
    "#]]
    .assert_eq(&plain(&[Block::Trace(steps)], 40));
}

#[test]
fn a_table_wraps_within_its_cells() {
    let row = |cells: [&str; 2]| cells.map(code).to_vec();
    let rows = vec![row(["a = int", "1"]), row(["a = b -> c", "the function in f x y z"])];
    let table =
        [Block::Table(Table { header: row(["equation", "from"]), rows, failing_row: Some(1) })];
    expect![[r#"
          equation    from
          ──────────  ────────────────
          a = int     1
        ✗ a = b -> c  the function in
                        f x y z
    "#]]
    .assert_eq(&plain(&table, 30));
}

#[test]
fn a_literal_is_not_broken_at_its_spaces() {
    let call = code("print_string ").with(Role::Literal, "\"a b c d e\"");
    assert_eq!(plain(&[Block::Paragraph(call)], 20), "print_string\n  \"a b c d e\"\n");
}

#[test]
fn control_characters_are_spelled_out() {
    let blocks = [Block::Paragraph(code("\x1b[2J\r\n\u{9b}\u{202e}"))];
    assert_eq!(plain(&blocks, 80), "\\u{1b}[2J\\r\\n\\u{9b}\\u{202e}\n");
}

/// Makes random figures. Their text is of digits that no layout writes, so they can be counted.
struct Generator {
    rng: Rng,
    written: usize,
}

const COUNTED: [char; 2] = ['٣', '３'];

impl Generator {
    fn text(&mut self) -> Text {
        let mut text = Text::default();
        let longest = [3, 10, 40][self.rng.usize(..3)];
        for _ in 0..self.rng.usize(..6) {
            let letters = [COUNTED[0], COUNTED[0], COUNTED[1], ' ', '(', '\t', '\u{301}'];
            let piece: String =
                (0..self.rng.usize(..longest)).map(|_| letters[self.rng.usize(..7)]).collect();
            self.written += piece.matches(COUNTED).count();
            let piece =
                [marked(&piece), Text::of(Role::Literal, &piece), code(&piece), code(&piece)];
            text = text.then(piece[self.rng.usize(..4)].clone());
            if self.rng.bool() {
                let space = [fold(self.rng.u8(..4), self.rng.u8(..9)), Text::of(Role::Prose, " ")];
                text = text.then(space[self.rng.usize(..2)].clone());
            }
        }
        text
    }

    fn texts(&mut self, most: usize) -> Vec<Text> {
        (0..self.rng.usize(..=most)).map(|_| self.text()).collect()
    }

    fn rule(&mut self) -> String {
        "R".repeat([0, 3, 6, 30][self.rng.usize(..4)])
    }

    fn tree(&mut self, depth: usize) -> Tree {
        let context = &["x : int", "long : int list -> bool", "y : t"][..self.rng.usize(..4)];
        let premises = (0..self.rng.usize(..=depth.min(3))).map(|_| self.tree(depth - 1)).collect();
        Tree {
            judgement: self.text(),
            conditions: self.texts(1),
            status: [Status::Holds, Status::Holds, Status::Fails, Status::Unreached]
                [self.rng.usize(..4)],
            ..rule(&self.rule(), context, "", premises)
        }
    }

    fn step(&mut self) -> Step {
        Step {
            depth: [0, 1, 5, 1000][self.rng.usize(..4)],
            lead: ["", "→", "returns"][self.rng.usize(..3)],
            body: self.text(),
            rule: self.rule(),
            details: self.texts(2),
            fails: self.rng.bool(),
            row: None,
        }
    }

    fn block(&mut self) -> Block {
        match self.rng.usize(..5) {
            0 => Block::Paragraph(self.text()),
            1 => Block::Trace((0..4).map(|_| self.step()).collect()),
            2 => {
                let (header, rows) =
                    (vec![code("title"); 2], (0..3).map(|_| self.texts(6)).collect());
                Block::Table(Table { header, rows, failing_row: Some(1) })
            }
            _ => Block::Tree(self.tree(5)),
        }
    }
}

fn assert_fits(drawn: &str, width: usize) {
    assert!(drawn.lines().all(|line| line.width() <= width), "wider than {width}:\n{drawn}");
}

#[test]
fn no_line_is_too_wide_and_no_text_is_lost() {
    for seed in 0..2000 {
        let mut generator = Generator { rng: Rng::with_seed(seed), written: 0 };
        let (blocks, width) =
            (vec![generator.block()], 20 + generator.rng.usize(..[10, 140][seed as usize % 2]));
        let drawn = plain(&blocks, width);
        assert_fits(&drawn, width);
        let format = [Format::Svg, Format::Html][generator.rng.usize(..2)];
        for drawn in [drawn, exported(blocks, "", format)] {
            assert_eq!(drawn.matches(COUNTED).count(), generator.written, "seed {seed}:\n{drawn}");
        }
    }
}

#[test]
fn deep_and_wide_trees_are_drawn_in_bounded_pieces() {
    let leaf = || rule("Leaf", &[], "e : t", vec![]);
    let deep = || (1..1000).fold(leaf(), |tree, _| rule("Up", &[], "e : t", vec![tree]));
    let wide = || rule("All", &[], "e : t", (1..1000).map(|_| leaf()).collect());
    for tree in [&deep as &dyn Fn() -> Tree, &wide] {
        for width in [20, 80, 5000] {
            let drawn = plain(&[Block::Tree(tree())], width);
            assert_fits(&drawn, width);
            assert_eq!(drawn.matches("e : t").count(), 1000);
        }
        let latex = exported(vec![Block::Tree(tree())], "", Format::Latex);
        assert_eq!(latex.matches("e : t").count(), 1000);
        // TeX allows 255 groups within one another, and a rule takes a few for each brace.
        let depths = latex.chars().scan(0, |depth, character| {
            *depth += i32::from(character == '{') - i32::from(character == '}');
            Some(*depth)
        });
        assert!(depths.max() < Some(40));
    }
}

/// `words` in every place where a figure has text.
fn everywhere(words: &str, format: Format) -> String {
    let texts = || vec![code(words)];
    let step =
        Step { body: marked(words), rule: words.into(), details: texts(), ..Step::default() };
    let blocks = vec![
        Block::Paragraph(code(words)),
        Block::Tree(Tree { conditions: texts(), ..rule(words, &[words], words, vec![]) }),
        Block::Trace(vec![step]),
        Block::Table(Table { header: texts(), rows: vec![texts()], failing_row: None }),
    ];
    exported(blocks, words, format)
}

#[test]
fn markup_in_the_text_stays_text() {
    for format in [Format::Svg, Format::Html] {
        let file = everywhere("<b>&</script>]]>\0", format);
        let places = everywhere("WORDS", format).matches("WORDS").count();
        assert!(places >= 12);
        assert_eq!(file.matches("&lt;b&gt;&amp;&lt;/script&gt;]]&gt;\\u{0}").count(), places);
    }
}

#[test]
fn latex_is_ascii_with_no_special_character_of_the_users() {
    let file = everywhere("&\\%_{^~#$ é≤₁語", Format::Latex);
    let specials = [38, 92, 37, 95, 123, 94, 126, 35, 36].map(|code| format!("\\mlchar{{{code}}}"));
    let escaped = specials.concat() + r" \'{e}${\leq}$$_{1}$\mlunicode{8A9E}";
    // Outside a program, a brace is that of mathematics.
    assert_eq!(file.replace(r"$\{$", r"\mlchar{123}").matches(&escaped).count(), 12);
    assert!(file.is_ascii());
}

fn fold(rank: u8, indent: u8) -> Text {
    Text::of(Role::Fold { rank, indent }, " ")
}

/// `match t with Leaf -> 0 | Node (l, r) -> if small l then size l else size r + 1`
fn matching() -> Text {
    let parts = [
        (fold(0, 0), "Leaf ->"),
        (fold(1, 1), "0"),
        (fold(0, 0), "| Node (l, r) ->"),
        (fold(1, 1), "if small l then"),
        (fold(3, 2), "size l"),
        (fold(2, 1), "else"),
        (fold(3, 2), "size r + 1"),
    ];
    parts
        .into_iter()
        .fold(code("match t with"), |text, (fold, part)| text.then(fold).then(code(part)))
}

fn trace(body: Text) -> Block {
    Block::Trace(vec![Step { lead: "→", body, ..Step::default() }])
}

#[test]
fn a_term_folds_from_the_outside_in() {
    let drawn = [80, 60, 45, 22].map(|width| plain(&[trace(matching())], width));
    expect![[r#"
        → match t with Leaf -> 0 | Node (l, r) -> if small l then size l else size r + 1
        → match t with
            Leaf -> 0
          | Node (l, r) -> if small l then size l else size r + 1
        → match t with
            Leaf -> 0
          | Node (l, r) ->
            if small l then size l else size r + 1
        → match t with
            Leaf -> 0
          | Node (l, r) ->
            if small l then
              size l
            else size r + 1
    "#]]
    .assert_eq(&drawn.concat());
}

#[test]
fn a_judgement_breaks_between_its_parts_before_its_term_folds() {
    let judgement = Text::of(Role::Notation, "Γ ⊢ ").then(matching()).notation(" : int list");
    let drawn = [84, 60].map(|width| plain(&[Block::Paragraph(judgement.clone())], width));
    expect![[r#"
        Γ ⊢ match t with Leaf -> 0 | Node (l, r) -> if small l then size l else size r + 1
          : int list
        Γ ⊢ match t with
              Leaf -> 0
            | Node (l, r) -> if small l then size l else size r + 1
          : int list
    "#]]
    .assert_eq(&drawn.concat());
}

#[test]
fn an_argument_that_fits_a_row_is_not_folded() {
    let function = |body| code("(fun x ->").then(fold(3, 2)).then(code(body));
    let call = function("f (f x)) ").then(function("x + x + x) 1"));
    assert_eq!(plain(&[trace(call)], 36), "→ (fun x -> f (f x))\n    (fun x -> x + x + x) 1\n");
}

#[test]
fn a_long_word_moves_left_rather_than_break() {
    let body = code("f ->").then(fold(3, 2)).then(code("a_very_long_name_here"));
    assert_eq!(plain(&[trace(body)], 24), "→ f ->\n   a_very_long_name_here\n");
}

#[test]
fn a_web_page_lays_a_long_term_out() {
    let body = matching().then(code(&" + 1".repeat(6)));
    let page = exported(vec![trace(body)], "", Format::Html);
    assert!(page.contains("match t with\n  Leaf -&gt; 0\n| Node (l, r)"), "{page}");
}

fn stated(family: Family) -> Vec<Block> {
    let system = System::plain(family);
    system.rules().map(|rule| Block::Tree(system.draw(rule))).collect()
}

#[test]
fn stated_rules_share_a_row_and_their_premises_have_no_bar() {
    let state = |name, premises: &[&str], conclusion| {
        let assume = |it: &&str| Tree { status: Status::Assumed, ..Tree::new(code(it), "") };
        let premises = premises.iter().map(assume).collect();
        Block::Tree(Tree { premises, ..Tree::new(code(conclusion), name) })
    };
    let rules = [
        state("Zero", &[], "even(z)"),
        state("Odd", &["even(N)"], "odd(s(N))"),
        state("Sum", &["odd(Left)", "odd(Right)", "sum(Left, Right, N)"], "even(N)"),
    ];
    expect![[r#"
                          even(N)
        ─────── Zero     ───────── Odd
        even(z)          odd(s(N))

        odd(Left)   odd(Right)   sum(Left, Right, N)
        ──────────────────────────────────────────── Sum
                          even(N)

                          even(N)
        ─────── Zero     ───────── Odd
        even(z)          odd(s(N))

        odd(Left)
        odd(Right)
        sum(Left, Right, N)
        ─────────────────── Sum
              even(N)

    "#]]
    .assert_eq(&[60, 36].map(|width| plain(&rules, width)).concat());
}

#[test]
fn latex_has_every_symbol_of_the_rules_and_the_views() {
    let mut blocks: Vec<Block> =
        [Family::Derive, Family::Eval, Family::Step].into_iter().flat_map(stated).collect();
    blocks.push(Block::Paragraph(code("ρ σ ℓ₁ ▷ ⊥ ⊕ ↦ ∅ ≤ … eᵢ eₙ e′ β δ ∘ ⟦ ⟧ □ ¬ ∉ θ ⇀ f⁺ fⁿ")));
    let file = export_bare(&blocks, Format::Latex);
    assert!(!file.contains("\\mlunicode{"), "{file}");
}

#[test]
fn print_spells_types_as_a_book_does_and_leaves_strings_alone() {
    let ty = Text::of(Role::Type, "∀'a. 'a * 'b list -> 't12 -> 't01 -> 'ab -> '_weak1 ");
    let blocks = [Block::Paragraph(ty.with(Role::Literal, "\"'a -> 'b\""))];
    let respelt = blocks.each_ref().map(textbook::respell);
    assert_eq!(plain(&respelt, 80), "∀α. α × β list → τ₁₂ → 't01 → 'ab → '_weak1 \"'a -> 'b\"\n");
    assert!(
        export_bare(&blocks, Format::Latex).contains(r"${\alpha}$\ ${\times}$ ${\beta}$\ list")
    );
    let picture = export_bare(&blocks, Format::Svg);
    assert!(picture.contains(">α</tspan> × ") && picture.contains(">12</tspan>"), "{picture}");
}

#[test]
fn the_stepper_is_told_when_to_show_each_part() {
    let steps = |rows: &[Option<usize>]| {
        Block::Trace(rows.iter().map(|&row| Step { row, ..Step::default() }).collect())
    };
    let marks = |blocks| {
        let page = exported(blocks, "answer", Format::Html);
        let tags = page.split('<').filter_map(|tag| Some(tag.split_once('>')?.0));
        tags.filter(|tag| tag.contains(" data-")).collect::<Vec<_>>().join("\n")
    };
    let (legend, why) = (Block::Names(vec![code("v = 1")]), failing_derivation);
    expect![[r#"
        section data-step="0"
        section data-step="1"
        section data-step="2"
        section data-step="2"
        section data-step="2"
        footer data-step="2""#]]
    .assert_eq(&marks(vec![steps(&[None, None]), why(), legend, steps(&[None]), why()]));
    let listing = Block::verbatim(vec![code("CONST 1"), code("RETURN")]);
    expect![[r#"
        section class="machine" data-step="0"
        li data-row="1"
        li data-row="0"
        footer data-step="1""#]]
    .assert_eq(&marks(vec![listing, steps(&[Some(1), Some(0)])]));
}
