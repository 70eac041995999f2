//! Holds the warnings about matches, and the matches themselves, to a search through every value.

use miniml::{Event, Options, Session, Sink};

const DECLARATION: &str = "type t = A | B | C of bool | D of t * bool;;\n";

/// A pattern or a value of the type `t`, of `bool`, or of a pair.
#[derive(Clone)]
enum Term {
    Any,
    Or(Box<Term>, Box<Term>),
    Node(&'static str, Vec<Term>),
}

impl Term {
    fn accepts(&self, value: &Term) -> bool {
        match (self, value) {
            (Term::Or(one, other), _) => one.accepts(value) || other.accepts(value),
            (Term::Node(name, parts), Term::Node(own, fields)) => {
                name == own && parts.iter().zip(fields).all(|(part, field)| part.accepts(field))
            }
            _ => true,
        }
    }

    fn text(&self) -> String {
        match self {
            Term::Any => "_".into(),
            Term::Or(one, other) => format!("({} | {})", one.text(), other.text()),
            Term::Node(name, parts) if parts.is_empty() => name.to_string(),
            Term::Node(name, parts) => {
                format!("{name} ({})", parts.iter().map(Term::text).collect::<Vec<_>>().join(", "))
            }
        }
    }
}

fn leaf(name: &'static str) -> Term {
    Term::Node(name, Vec::new())
}

/// The values of `t` with at most `depth` nested `D`s.
fn values(depth: usize) -> Vec<Term> {
    let mut all = vec![leaf("A"), leaf("B")];
    for truth in ["false", "true"] {
        all.push(Term::Node("C", vec![leaf(truth)]));
        let inner = if depth == 0 { Vec::new() } else { values(depth - 1) };
        all.extend(inner.into_iter().map(|inner| Term::Node("D", vec![inner, leaf(truth)])));
    }
    all
}

fn random_pattern(depth: usize, random: &mut fastrand::Rng) -> Term {
    let truth = [Term::Any, leaf("false"), leaf("true")][random.usize(..3)].clone();
    match random.usize(..if depth == 0 { 6 } else { 9 }) {
        0..=2 => Term::Any,
        3 => leaf("A"),
        4 => leaf("B"),
        5 => Term::Node("C", vec![truth]),
        6 => Term::Or(
            random_pattern(depth - 1, random).into(),
            random_pattern(depth - 1, random).into(),
        ),
        _ => Term::Node("D", vec![random_pattern(depth - 1, random), truth]),
    }
}

#[derive(Default)]
struct Log {
    warnings: Vec<u8>,
    output: Vec<u8>,
}

impl Sink for Log {
    fn emit(&mut self, event: Event<'_>) -> std::io::Result<()> {
        match event {
            Event::Warning(warning) => self.warnings.extend(warning.number()),
            Event::Output { text, .. } => self.output.extend(text),
            Event::Error(error) => panic!("{}", error.headline()),
            _ => {}
        }
        Ok(())
    }
}

fn feed(session: &mut Session, phrases: &str) -> Log {
    let mut log = Log::default();
    session.feed(phrases, &mut log);
    log
}

#[test]
fn random_matches_warn_and_choose_as_their_patterns_say() {
    let mut random = fastrand::Rng::with_seed(8);
    let mut session = Session::new(Options::default(), &mut Vec::new()).unwrap();
    // One level deeper than the patterns, so that whatever they can miss is here.
    let values = values(3);
    let pair = |left: &Term, right: &Term| Term::Node("", vec![left.clone(), right.clone()]);
    let pairs: Vec<_> =
        values.iter().flat_map(|left| values.iter().map(|right| pair(left, right))).collect();
    let list = values.iter().map(Term::text).collect::<Vec<_>>().join("; ");
    feed(&mut session, &format!("{DECLARATION}let values = [{list}];;\n"));

    for _ in 0..200 {
        let cases: Vec<_> = (0..random.usize(1..9))
            .map(|_| pair(&random_pattern(2, &mut random), &random_pattern(2, &mut random)))
            .collect();
        let digit = |index| char::from(b'0' + index as u8);
        let choose = |value| cases.iter().position(|case| case.accepts(value)).map_or('-', digit);
        let choices: String = pairs.iter().map(choose).collect();
        let unused = (0..cases.len()).filter(|&index| !choices.contains(digit(index))).count();

        let arms = cases
            .iter()
            .enumerate()
            .map(|(index, case)| format!("| {} -> '{index}' ", case.text()));
        let phrase = format!(
            "let f : t * t -> char = function {} in
             let show x y = print_char (try f (x, y) with Match_failure _ -> '-') in
             List.iter (fun x -> List.iter (show x) values) values;;\n",
            arms.collect::<String>()
        );
        let log = feed(&mut session, &phrase);
        assert_eq!(log.warnings.contains(&8), choices.contains('-'), "{phrase}");
        assert_eq!(log.warnings.iter().filter(|&&number| number == 11).count(), unused, "{phrase}");
        assert!(log.output == choices.as_bytes(), "{phrase}");
    }
}

/// Each case rules out some settings of three of forty booleans, as a clause of a hard SAT problem does.
#[test]
fn a_match_that_is_too_hard_to_check_still_runs() {
    let mut random = fastrand::Rng::with_seed(40);
    let mut arms = String::new();
    for _ in 0..170 {
        let mut row = ["_"; 40];
        for _ in 0..3 {
            row[random.usize(..40)] = if random.bool() { "true" } else { "false" };
        }
        // No case accepts the tuple that is all `true`.
        if row.contains(&"false") {
            arms += &format!("| {} -> print_string \"matched\"\n", row.join(", "));
        }
    }
    let subject = ["true"; 40].join(", ");
    let phrase = format!(
        "try (function {arms}) ({subject}) with Match_failure _ -> print_string \"failed\";;\n"
    );
    let mut session = Session::new(Options::default(), &mut Vec::new()).unwrap();
    assert_eq!(feed(&mut session, &phrase).output, b"failed");
}
