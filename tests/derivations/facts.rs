//! `#prove`, and `#check` on a user's own rules.

use crate::{Desk, parent, spliced, subtree};

const RULES: &str = "
    ---------- AddZ
    add(z, N, N)

    add(M, N, P)
    ---------------- AddS
    add(s(M), N, s(P))

    ---------- MulZ
    mul(z, N, z)

    mul(M, N, P)
    add(N, P, Q)
    ------------- MulS
    mul(s(M), N, Q)
";

fn numeral(number: usize) -> String {
    format!("{}z{}", "s(".repeat(number), ")".repeat(number))
}

#[test]
fn each_proof_is_valid_and_no_line_of_it_can_change() {
    let mut desk = Desk::new("");
    let view = format!("#prove ~rules:{}", desk.file("numbers.rules", RULES));
    for (m, n) in [(0, 2), (1, 1), (2, 3), (3, 1)] {
        let [product, m, n] = [m * n, m, n].map(numeral);
        let (conclusion, written) = desk.write(&view, &format!("mul({m}, {n}, X)"));
        assert_eq!(conclusion, format!("Proved: mul({m}, {n}, {product})"));
        desk.assert_valid(&written);
        let lines: Vec<&str> = written.lines().collect();
        for (at, line) in lines.iter().enumerate().skip(1) {
            let (start, end) = line.rsplit_once('z').unwrap();
            let other_rule = if line.ends_with('Z') { 'S' } else { 'Z' };
            let renamed = format!("{}{other_rule}", &line[..line.len() - 1]);
            let mut spoilt = vec![
                spliced(&lines, at..at + 1, &[&format!("{start}s(z){end}")]),
                spliced(&lines, at..at + 1, &[&format!("{start}X{end}")]),
                spliced(&lines, at..at + 1, &[&renamed]),
            ];
            spoilt.extend((at > 1).then(|| spliced(&lines, subtree(&lines, at), &[])));
            for written in spoilt {
                let blamed = desk.assert_invalid(&written) - 1;
                assert!(blamed == at || Some(blamed) == parent(&lines, at), "{written}");
            }
        }
    }
}

#[test]
fn a_search_with_no_end_stops_and_hides_no_proof() {
    let mut desk = Desk::new("");
    let rules = desk.file("loop.rules", "p(f(X))\n--- Up\np(X)\n\n--- Base\np(f(f(a)))");
    assert_eq!(desk.conclusion(&format!("#prove ~rules:{rules} p(a)")), "Proved: p(a)");
    assert_eq!(
        desk.conclusion(&format!("#prove ~rules:{rules} ~limit:20 p(b)")),
        "No proof found within 20 nodes; ~limit:N allows more."
    );
}

#[test]
fn a_tall_proof_within_the_limit_is_found() {
    let mut desk = Desk::new("");
    let (rules, tall) = (desk.file("numbers.rules", RULES), numeral(600));
    let (conclusion, _) =
        desk.write(&format!("#prove ~rules:{rules}"), &format!("add({tall}, z, X)"));
    assert_eq!(conclusion, format!("Proved: add({tall}, z, {tall})"));
}
