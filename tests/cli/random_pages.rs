//! `--update` on generated pages, whose right contents are known to the byte.

use fastrand::Rng;

use crate::{Home, Run, assert_holds, run};

const PAGES: u64 = 100;

const PROSE: &[&str] = &[
    "Some prose, déjà vu.",
    "# A title",
    "## With \"one quote",
    "(* An open comment",
    "```inline``` code, and ~~this~~.",
    "```sh\n# ls;;\n```",
    "```\nplain\n```",
    "~~~python\nx = 1\n~~~",
    "````markdown\n```ocaml\n# 1;;\n```\n````",
    "```ocaml\nlet source = only\n```",
    "- an item\n- another",
    "A stray ¤ byte.  ",
];

/// What comes before a block, on its first line, on its other lines, and after it.
const SURROUNDINGS: &[[&str; 4]] = &[
    ["", "", "", ""],
    ["", "  ", "  ", ""],
    ["", "- ", "  ", ""],
    ["1. Try\n\n", "   ", "   ", ""],
    ["- Try\n\n", "\t", "\t", ""],
    ["", "> ", "> ", ""],
    ["", "> 10. ", ">     ", ""],
    ["!!! note \"Title\"\n\n", "    ", "    ", ""],
    ["??? tip\n    === \"Tab\"\n", "        ", "        ", ""],
    ["``````{note}\n", "", "", "Inside.\n``````\n"],
    [":::{tip}\n", "", "", ":::\n"],
    ["<details>\n<summary>Answer</summary>\n", "", "", "</details>\n"],
];

const FENCES: &[(&str, &str)] = &[
    ("```ocaml", "```"),
    ("```` OCaml title=x", "````"),
    ("~~~{.ocaml}", "~~~~"),
    ("```{code-cell} ocaml\n:tags: [x]", "```"),
    (":::{code-block} ocaml", ":::"),
];

/// Phrases, and their answers as a page has them.
const EXCHANGES: &[(&str, &str)] = &[
    ("# 1 +\n  1;; (* two *)", "- : int = 2\n"),
    ("# let été = \"é\";;", "val été : string = \"é\"\n"),
    ("# #print_depth 50;;", ""),
    ("# String.length \"\n  ```sh\";;", "- : int = 6\n"),
    ("# print_string \"a\\n\\n# b\\r\\n\";;", "a\n\n # b\n- : unit = ()\n"),
    (
        "# print_string \"```\\n~~~ocaml\\n:::\\n\";;",
        "    ```\n    ~~~ocaml\n    :::\n- : unit = ()\n",
    ),
    ("# print_string \"\\000\\027\\255\";;", "\\000\\027\\255- : unit = ()\n"),
];

const STALE: &[&str] = &["", "stale\n", "- : int = 3\n", "two ¤\n\n  parts\n"];
const ASIDES: &[&str] = &["", "", "\n", "(* A remark,\n   on two lines. *)\n"];

/// What a phrase prints when it is to be as awkward as can be.
const PIECES: &[&[u8]] = &[
    b"\n",
    b"\n",
    b"\n",
    b"\r",
    b" ",
    b"    ",
    b"\t",
    b"#",
    b"# ",
    b";;",
    b"```",
    b"``",
    b"~~~",
    b":::",
    b"ocaml",
    b"> ",
    b"- ",
    b"(*",
    b"*)",
    b"\"",
    b"<!--",
    b"\0",
    b"\x0c",
    b"\x1b",
    b"\xe9",
    b"\xc2\x85",
    b"\xc2\xa0",
    b"\xef\xbb\xbf",
    b"\xe2\x80\xa8",
];

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

/// A page before and after `--update`.
#[derive(Default)]
struct Page {
    stale: String,
    fresh: String,
}

impl Page {
    /// Each block's text is made by `body`, and its closing fence by `close`.
    fn generate(
        rng: &mut Rng,
        mut body: impl FnMut(&mut Rng) -> Page,
        mut close: impl FnMut(&mut Rng, &str) -> String,
    ) -> Page {
        let mut page = Page::default();
        for _ in 0..rng.usize(1..4) {
            page.add(&format!("{}\n\n", pick(rng, PROSE)));
            let ([before, first, margin, after], (opening, closing)) =
                (pick(rng, SURROUNDINGS), pick(rng, FENCES));
            let (body, closing) = (body(rng), close(rng, closing));
            for (text, body) in [(&mut page.stale, body.stale), (&mut page.fresh, body.fresh)] {
                *text += before;
                for (index, line) in format!("{opening}\n{body}{closing}\n").lines().enumerate() {
                    *text +=
                        format!("{}{line}", if index == 0 { first } else { margin }).trim_end();
                    *text += "\n";
                }
            }
            page.add(&format!("{after}\n"));
        }
        page.add(pick(rng, PROSE));
        page
    }

    fn exchanges(rng: &mut Rng) -> Page {
        let mut body = Page::default();
        for _ in 0..rng.usize(1..4) {
            let (phrase, answer) = pick(rng, EXCHANGES);
            body.add(&format!("{phrase}\n"));
            body.stale += if rng.u8(..4) == 0 { answer } else { pick(rng, STALE) };
            body.fresh += answer;
            body.add(pick(rng, ASIDES));
        }
        body
    }

    fn add(&mut self, text: &str) {
        self.stale += text;
        self.fresh += text;
    }
}

/// One way to save a file. In the last, each `¤` is a stray byte amid UTF-8.
fn saved(text: &str, seed: u64) -> Vec<u8> {
    let text = text.replace('\n', ["\n", "\r\n", "\r"][seed as usize % 3]);
    let marked = format!("\u{feff}{text}");
    match seed / 3 % 6 {
        0 => text.into(),
        1 => marked.into(),
        2 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        3 => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        4 => text.chars().map(|c| c as u8).collect(),
        _ => format!("{text}\n\né").split('¤').map(str::as_bytes).collect::<Vec<_>>().join(&0xa4),
    }
}

/// Pages that are checked by one run.
struct Folder {
    home: Home,
    names: Vec<String>,
}

impl Folder {
    fn of(pages: &[Vec<u8>]) -> Folder {
        let home = Home::with(&[]);
        let names: Vec<String> = (0..pages.len()).map(|seed| format!("{seed}.md")).collect();
        names.iter().zip(pages).for_each(|(name, page)| home.write(name, page));
        Folder { home, names }
    }

    fn check(&self, flag: &str) -> Run {
        let names = self.names.iter().map(String::as_str);
        self.home.miniml(&std::iter::once(flag).chain(names).collect::<Vec<_>>(), "")
    }

    #[track_caller]
    fn assert_is(&self, pages: &[Vec<u8>]) {
        for (name, page) in self.names.iter().zip(pages) {
            let found = std::fs::read(self.home.0.path().join(name)).unwrap();
            let shown =
                |bytes| String::from_utf8_lossy(bytes).replace('\0', "").replace('\r', "\n");
            assert!(found == *page, "{name} is\n{}\nand not\n{}", shown(&found), shown(page));
        }
    }
}

/// The stale pages and the fresh ones, saved in each way.
fn pages(generate: impl Fn(&mut Rng) -> Page) -> (Vec<Vec<u8>>, Vec<Vec<u8>>) {
    let both = |seed| {
        let page = generate(&mut Rng::with_seed(seed));
        (saved(&page.stale, seed), saved(&page.fresh, seed))
    };
    (0..PAGES).map(both).unzip()
}

#[test]
fn only_answers_change_and_the_page_then_verifies() {
    let (stale, fresh) = pages(|rng| Page::generate(rng, Page::exchanges, |_, it| it.into()));
    let folder = Folder::of(&stale);
    let updated = folder.check("--update");
    assert_eq!(updated.status, 0, "{}{}", updated.stdout, updated.stderr);
    folder.assert_is(&fresh);
    assert_eq!(folder.check("--verify"), run(0, "", ""));
}

#[test]
fn a_page_with_a_broken_fence_is_reported_and_left_alone() {
    let (stale, _) = pages(|rng| {
        let mut is_first = true;
        Page::generate(rng, Page::exchanges, |rng, fence| match rng.u8(..6) {
            _ if !std::mem::take(&mut is_first) => fence.into(),
            0 => String::new(),
            1 => fence[..2].into(),
            2 => "'''".into(),
            3 => format!("{fence} and so"),
            4 => format!("     {fence}"),
            _ => if fence.starts_with('`') { "~~~" } else { "```" }.into(),
        })
    });
    let folder = Folder::of(&stale);
    let refused = folder.check("--update");
    folder.assert_is(&stale);
    for name in &folder.names {
        let place = format!("File \"{name}\", line ");
        let is_report = |line: &str| line.starts_with(&place) && line.contains(": this fence ");
        assert!(refused.stdout.lines().any(is_report), "{name}");
        assert_holds(&refused.stdout, &format!("Left {name} as it was."));
    }
}

#[test]
fn whatever_a_phrase_prints_the_page_verifies_and_keeps_its_text() {
    let printing = |rng: &mut Rng| {
        let bytes = (0..rng.usize(..24)).flat_map(|_| pick(rng, PIECES));
        let text: String = bytes.map(|byte| format!("\\{byte:03}")).collect();
        let mut body = Page::default();
        body.add(&format!("# print_string \"{text}\";;\n(* Kept. *)\n# 1;;\n- : int = 1\n"));
        body
    };
    let generate = |seed| Page::generate(&mut Rng::with_seed(seed), printing, |_, it| it.into());
    let pages: Vec<String> = (0..PAGES).map(|seed| generate(seed).stale).collect();
    let folder = Folder::of(&pages.iter().map(|page| page.clone().into()).collect::<Vec<_>>());
    assert_eq!(folder.check("--update").status, 0);
    assert_eq!(folder.check("--verify"), run(0, "", ""));
    for (name, page) in folder.names.iter().zip(&pages) {
        let (updated, mut is_answer) = (folder.home.read(name), false);
        let is_kept = |line: &&str| {
            let is_kept = !is_answer;
            is_answer = line.contains("# print_string") || is_answer && !line.contains("- : unit");
            is_kept
        };
        assert_eq!(updated.split_inclusive('\n').filter(is_kept).collect::<String>(), *page);
        assert_eq!(updated.matches("- : unit").count(), page.matches("print_string").count());
    }
}
