//! Past a limit a file is refused, and below it there is no overflow or hang.

use std::time::Duration;

use bellcert::Options;

use crate::support::{run, run_with, solved};

#[test]
fn numbers_past_the_limit_are_refused() {
    for number in [
        "10^10^10",
        "1e999999999",
        "1e-99999999999999999999",
        "2^2^20",
        "(3/2)^-999999",
        "exp(1e9)",
        "2^(1e30*log2(3))",
        "(1 + log2(3) + log2(5) + log2(7))^999",
    ] {
        assert_eq!(run(solved(&format!("claim {number} > 0"))).is_error("past the limit").0, 6);
    }
    run(solved("claim 2^(2^20 - 1) > 1e300000 > 1^1e300 > 0^1e300")).passes();
    let squares: String = (0..60).map(|k| format!("let a{} = a{k} * a{k}\n", k + 1)).collect();
    run(solved(&format!("let a0 = 3\n{squares}"))).is_error("past the limit");
}

#[test]
fn tables_past_the_limit_are_refused() {
    for (statements, line) in [
        ("graph markov(60)", 2),
        ("graph markov(99999999999999999999)", 2),
        ("graph markov(12)", 2),
        ("graph markov(0)\ndp window(40)", 3),
        ("graph markov(0)\ndp feedback(64)", 3),
    ] {
        assert_eq!(run(format!("use trapdoor\n{statements}")).is_error("past the limit").0, line);
    }
}

#[test]
fn nesting_is_limited_and_length_is_not() {
    let claim = |left: String| run(solved(&format!("claim {left} == 1")));
    for (open, close) in [("(", ")"), ("--", ""), ("1^", ""), ("abs(", ")"), ("cases { ", " otherwise }")] {
        claim(format!("{}1{}", open.repeat(100_000), close.repeat(100_000))).is_error("levels of nesting");
        claim(format!("{}1{}", open.repeat(249), close.repeat(249))).passes();
    }
    claim(format!("1{}", " + 1 - 1".repeat(100_000))).passes();
    let chain = |length: usize| {
        let lets: String = (0..length).map(|k| format!("let f{}(a) = f{k}(a)\n", k + 1)).collect();
        run(solved(&format!("let f0(a) = a\n{lets}claim f{length}(1) == 2")))
    };
    chain(9_990).fails("claim", "it is false");
    chain(10_010).is_error("levels of nesting");
}

#[test]
fn endless_work_ends_undecided() {
    let lets: String = (0..60).map(|k| format!("let f{}(a) = f{k}(a) + f{k}(a + 1)\n", k + 1)).collect();
    let options = Options::new().timeout(Duration::from_millis(200));
    let run = run_with(solved(&format!("let f0(a) = a\n{lets}claim f60(0) > 0")), &options);
    assert!(run.verdict() == "undecided" && run.story.contains("--timeout"), "{}", run.story);
}

#[test]
fn an_endless_file_is_refused() {
    let report = bellcert::verify("endless", std::io::repeat(b' '), &Options::new());
    assert!(report.to_text(false).contains("past the limit of 128 MiB"));
}
