use expect_test::expect;
use fastrand::Rng;
use unicode_width::UnicodeWidthStr;

use super::{Format, Page, export, text};
use crate::theory::figure::{
    Block, Context, Ending, Figure, Role, Status, Step, Table, Text, Tree,
};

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
        │   ├ Γ₂ ⊢ f : int ->  (Var)
        │   │   bool
        │   └ Γ₂ ⊢ x : int     ✗ (Var)
        │       • but x : string
        └ ∅ ⊢ 1 : int
            not reached

    "#]]
    .assert_eq(&plain(&tree, 30));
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
        → f (a, long) 3 + g             (Add)
          ‾‾‾‾‾‾‾‾‾‾‾‾‾
            (another, argument)
        → 3 3                           ✗ (Beta)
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
        for _ in 0..self.rng.usize(..4) {
            let letters = [COUNTED[0], COUNTED[0], COUNTED[1], ' ', '(', '\t', '\u{301}'];
            let piece: String =
                (0..self.rng.usize(..longest)).map(|_| letters[self.rng.usize(..7)]).collect();
            self.written += piece.matches(COUNTED).count();
            let piece =
                [marked(&piece), Text::of(Role::Literal, &piece), code(&piece), code(&piece)];
            text = text.then(piece[self.rng.usize(..4)].clone());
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
    assert_eq!(file.matches(&escaped).count(), 12);
    assert!(file.is_ascii());
}
