//! Machine arithmetic and packed tables give the verdicts of `--exact`, ties included.

use bellcert::Options;
use proptest::prelude::*;
use serde_json::Value;

use crate::support::{Run, case, certificates_in, run, run_with, seeded};

fn verdicts(run: &Run) -> Vec<Value> {
    let checks = run.result["checks"].as_array().into_iter().flatten();
    checks
        .map(|check| check["verdict"].clone())
        .chain([run.result["verdict"].clone(), run.result["error"].clone()])
        .collect()
}

#[track_caller]
fn both(text: &str) -> Run {
    let (quick, exact) = (run(text), run_with(text, &Options::new().exact()));
    assert_eq!(verdicts(&quick), verdicts(&exact), "{}{}", quick.story, exact.story);
    quick
}

#[test]
fn every_case_has_one_verdict() {
    for folder in ["tests/cases/exact", "tests/cases/large", "tests/cases/lower", "certificates"] {
        certificates_in(folder).iter().for_each(|path| drop(both(&std::fs::read_to_string(path).unwrap())));
    }
}

/// A solution of order 1 for the Ising channel, written out for a window of 6, with one entry apart.
fn long_window(change: &str, entry: &str) -> String {
    let names = "s, a, b, c, d, e, x";
    format!(
        "use ising\ngraph markov(1)\ntest = [[2/3, 1/3], [1/3, 2/3]]\ndp window(6)\nrho = log2(3/2) {change}\n\
         h(1, 0, 1, 1, 0, 0, 1) = 1/2 {entry}\nh({names}) = [e != x] / 2"
    )
}

#[test]
fn ties_and_near_ties_go_to_finer_arithmetic() {
    both(&long_window("", "")).passes();
    for size in ["1e-9", "1e-15", "1e-25", "1e-60"] {
        both(&long_window(&format!("+ {size}"), "")).fails("attained", "no action");
        both(&long_window(&format!("+ {size}\nbellman inequality"), "")).passes();
        both(&long_window(&format!("- {size}"), "")).fails("bound", "negative");
        both(&long_window("", &format!("+ {size}"))).fails("bound", "negative");
    }
}

#[test]
fn the_least_rho_of_a_large_table_serves() {
    let text = case("large/ising_order_10").replace("claim", "#");
    let failed = run(text.replace("0.544962305817", "0.5449"));
    let least = &failed.fails("bound", "negative")["least_rho"];
    run(text.replace("0.544962305817", least["upper"].as_str().unwrap())).passes();
    run(text.replace("0.544962305817", least["lower"].as_str().unwrap())).fails("bound", "negative");
}

const ENTRIES: [&str; 40] = [
    "0",
    "1",
    "1/2",
    "0.5",
    ".25",
    "1 - 0.25",
    "3/4",
    "2^-1",
    "1/2^2",
    "-2^2",
    "2^3^0",
    "2**2",
    "5e-1",
    "1.e0",
    "0.5E+0",
    "1e",
    "- 1/2",
    "--1",
    "+1",
    "1/0",
    "0/0",
    "0^0",
    "1 2",
    "9223372036854775807",
    "9223372036854775807 + 1",
    "1e-19",
    "0.5000000000000000000001",
    "log2(2)",
    "[1 > 0]",
    "[1]",
    "−1",
    "1 # note\n",
    "\u{a0}1",
    "1 # \u{2028}\n",
    "",
    "2*3/4*5",
    "1 -\n 1/2",
    "2^0.5",
    "3 mod 2",
    "2^1e1",
];

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn a_packed_table_means_what_its_tree_means(
        entries in prop::collection::vec(prop_oneof![3 => prop::sample::select(&ENTRIES[..7]), 1 => prop::sample::select(&ENTRIES[..])], 4),
        form in prop::sample::select(vec![
            "h = [@, @, @, @]\ntest(_ | _) = 1/2", "h = [[@, @], [@, @],]\ntest(_ | _) = 1/2", "h = [[@], [@, @, @]]\ntest(_ | _) = 1/2",
            "h = [[[@, @]], [[@, @]]]\ntest(_ | _) = 1/2", "h = [@, @, @, @] * 2\ntest(_ | _) = 1/2", "h(0, 0) = 7\nh = [@, @, @, @]\ntest(_ | _) = 1/2",
            "h(_, _) = 0\ntest = [[@, @], [@, @]]", "h(_, _) = 0\ntest = [normalize([@, @]), normalize ( [@, @,] )]",
            "h(_, _) = 0\ntest = [[@, 1 - @], normalize([@, @])]", "h(_, _) = 0\ntest = [[@, @, @], [@]]", "h(_, _) = 0\ntest = [@, @, @, @]",
        ]),
    ) {
        let tables = entries.iter().fold(form.to_owned(), |text, entry| text.replacen('@', entry, 1));
        let text = format!("use ising\ngraph markov(1)\ndp window(1)\nrho = 0\n{tables}");
        let (packed, tree) = (both(&text), run_with(&text, &Options::new().exact()));
        let found = |run: &Run| run.result["checks"].as_array().into_iter().flatten().map(|it| (it["message"].clone(), it["counterexample"].clone())).collect::<Vec<_>>();
        prop_assert_eq!(found(&packed), found(&tree), "{}", text);
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    /// The pieces are many, but the two of the trapdoor's solution are the greatest, or nearly so.
    #[test]
    fn many_pieces_with_ties(
        pieces in prop::collection::vec((0..=10, prop::collection::vec(0..3, 4)), 24),
        domain in prop::sample::select(vec!["", "domain z[0,0] + z[1,1] <= 1"]),
    ) {
        let piece = |(share, dents): &(i32, Vec<i32>)| {
            let [a, b, c, d] = dents[..] else { unreachable!() };
            format!("({share}/10 - {a}/7)*z[0,1] + (1 - {share}/10 - {b}/7)*z[1,0] - {c}*z[0,0]/7 - {d}*z[1,1]/7")
        };
        let pieces = pieces.iter().map(piece).collect::<Vec<_>>().join(", ");
        let with = |change: &str, extra: &str| both(&format!(
            "use trapdoor\ngraph markov(1)\ntest = [[2/3, 1/3], [1/3, 2/3]]\nbellman inequality\n{domain}\n\
             rho = log2(3/2) {change}\nh(z) = max(z[0,1], {pieces}, z[1,0]{extra})"
        ));
        for size in ["1e-7", "1e-15", "1e-40"] {
            with(&format!("+ {size}"), "").passes();
            with(&format!("- {size}"), "").fails("bound", "negative");
            with("", &format!(", (z[0,1] + z[1,0])/2 + {size}")).fails("bound", "negative");
        }
        with("", "").passes();
    }
}
