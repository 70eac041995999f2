//! The evaluation views, on generated programs.

use miniml::{Event, Options, Outcome, Page, Session, Sink};

use crate::generator::Program;

/// What a phrase shows, on a page so wide that no view breaks a line.
#[derive(Default)]
struct Shown {
    text: String,
    output: String,
}

impl Sink for Shown {
    fn emit(&mut self, event: Event<'_>) -> std::io::Result<()> {
        match event {
            Event::Output { text, .. } => self.output += &String::from_utf8_lossy(text),
            Event::Value { text, .. } | Event::Exception { text, .. } | Event::View { text } => {
                self.text += &String::from_utf8_lossy(text);
            }
            _ => {}
        }
        Ok(())
    }

    fn page(&self) -> Page {
        Page { width: 50_000, color: false }
    }
}

fn show(session: &mut Session, phrase: &str) -> Shown {
    let mut shown = Shown::default();
    session.feed(&format!("{phrase};;\n"), &mut shown);
    shown
}

/// Checks each program's main expression, in a session that has its definitions.
fn for_programs(count: u64, mutable: bool, mut check: impl FnMut(&mut Session, &str)) {
    let mut session = Session::new(Options::default(), &mut Vec::new()).unwrap();
    for seed in 0..count {
        let Program { definitions, main, .. } = Program::generate(seed, mutable);
        let outcome = session.run_script("program.ml", definitions.as_bytes(), &mut Vec::new());
        assert_eq!(outcome, Outcome::Done, "{definitions}");
        show(&mut session, "flush stdout");
        check(&mut session, &main);
    }
}

/// The term of each line that a step leads to.
fn reducts(trace: &str) -> impl Iterator<Item = &str> {
    let lines = trace.lines().filter_map(|line| line.strip_prefix("→ "));
    lines.map(|line| line.rsplit_once("  (").expect("a step has a rule").0.trim_end())
}

/// The term as the views write it. The function around it keeps it from being evaluated.
fn printed(session: &mut Session, term: &str) -> String {
    let trace = show(session, &format!("#step ~untyped fun () -> {term}")).text;
    let first = trace.lines().next().and_then(|line| line.trim().strip_prefix("fun () -> "));
    first.unwrap_or_else(|| panic!("{term} is not read")).to_owned()
}

#[test]
fn views_give_the_answer_and_the_output_of_the_prompt() {
    for_programs(60, true, |session, main| {
        // On a line of its own, a match that fails has the same place in every phrase.
        let [environments, substitution, calls, steps] =
            ["#eval", "#eval ~subst", "#calls", "#step"]
                .map(|view| show(session, &format!("{view} ~limit:100000 (\n{main})")).text);
        let Shown { text: answer, output } = show(session, &format!("(\n{main})"));
        assert!(answer.starts_with("- : ") || answer.starts_with("Exception:"), "{main}");

        let prints = steps.lines().filter_map(|line| line.trim().strip_prefix("prints \""));
        let prints: String = prints.map(|it| it[..it.len() - 1].replace("\\n", "\n")).collect();
        assert_eq!(prints, output, "{main}\n{steps}");
        assert!(steps.ends_with(&answer), "{main}\n{steps}\n{answer}");
        for view in [environments, substitution, calls] {
            let work = view.strip_suffix(&answer).unwrap_or_else(|| panic!("{view}\n{answer}"));
            let section = work.split_once("Output").map_or("", |(_, section)| section);
            let words = section.split_whitespace().filter(|word| *word != ":");
            assert!(words.eq(output.split_whitespace()), "{main}\n{section}\n{output}");
        }
    });
}

#[test]
fn no_step_is_stuck_or_changes_the_type() {
    let mut steps = 0;
    for_programs(60, false, |session, main| {
        let ty = show(session, &format!("#type {main}")).text;
        let ty = ty.trim_end().strip_prefix("- : ").expect("the program is well typed");
        let trace = show(session, &format!("#step ~types ~limit:100000 {main}")).text;
        assert!(trace.contains("\n- : ") || trace.contains("\nException:"), "{main}\n{trace}");
        for reduct in reducts(&trace) {
            assert_eq!(reduct.rsplit_once("  :  ").unwrap().1, ty, "{main}\n{reduct}");
            steps += 1;
        }
    });
    println!("{steps} steps");
    assert!(steps > 1000);
}

#[test]
fn the_terms_of_a_trace_read_back_as_they_are_written() {
    let mut terms = 0;
    for_programs(30, false, |session, main| {
        let trace = show(session, &format!("#step {main}")).text;
        for reduct in reducts(&trace).filter(|it| !it.contains('ℓ') && !it.contains("<abstr>")) {
            assert_eq!(printed(session, reduct), reduct);
            terms += 1;
        }
    });
    println!("{terms} terms");
    assert!(terms > 300);
}

/// The places of each pair of parentheses, but for those of `()`, of an operator and of a tuple.
fn groupings(term: &str) -> Vec<(usize, usize)> {
    let (mut open, mut pairs) = (Vec::new(), Vec::new());
    for (at, character) in term.char_indices() {
        match character {
            '(' => open.push((at, false)),
            ',' => open.last_mut().expect("a tuple has parentheses").1 = true,
            ')' => {
                let (start, is_tuple) = open.pop().expect("parentheses are balanced");
                pairs.extend((!is_tuple && at > start + 1).then_some((start, at)));
            }
            _ => {}
        }
    }
    pairs
}

#[test]
fn a_printed_term_is_the_same_term_and_has_no_parenthesis_to_spare() {
    let mut pairs = 0;
    for_programs(60, true, |session, main| {
        // A substitution that changes nothing prints the term, with its fields as they were written.
        let shown = show(session, &format!("#subst absent := 0 in {main}")).text;
        let text = shown.lines().last().expect("the term is the last line").to_owned();
        let mut is_main = |text: &str| {
            let verdict = show(session, &format!("#alpha ({text}) and {main}")).text;
            verdict.lines().last().is_some_and(|line| line.starts_with("Yes"))
        };
        assert!(is_main(&text), "{main}\n{text}");
        // A `try` keeps them around a body that has cases, to show whose `with` is whose.
        for (open, close) in groupings(&text)
            .into_iter()
            .filter(|it| !text[..it.0].ends_with("try ") && !text[it.1..].starts_with(") with"))
        {
            let inside = &text[open + 1..close];
            let without = format!("{} {inside} {}", &text[..open], &text[close + 1..]);
            assert!(!is_main(&without), "{inside} needs none in\n{text}");
            pairs += 1;
        }
    });
    println!("{pairs} pairs of parentheses");
    assert!(pairs > 500);
}
