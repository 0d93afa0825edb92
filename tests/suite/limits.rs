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
        "2^(2^29 + 1)",
        "(2/3)^-999999999",
        "exp(1e9)",
        "2^(1e30*log2(3))",
        "(1 + log2(3) + log2(5) + log2(7))^999999999",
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

fn endless() -> String {
    let lets: String = (0..60).map(|k| format!("let f{}(a) = f{k}(a) + f{k}(a + 1)\n", k + 1)).collect();
    solved(&format!("let f0(a) = a\n{lets}claim f60(0) > 0"))
}

#[test]
fn endless_work_ends_undecided() {
    let run = run_with(endless(), &Options::new().timeout(Duration::from_millis(200)));
    assert!(run.verdict() == "undecided" && run.story.contains("--timeout"), "{}", run.story);
}

#[test]
fn an_endless_file_is_refused() {
    let report = bellcert::verify("endless", std::io::repeat(b' '), &Options::new());
    assert!(report.to_text(false).contains("past the limit of 128 MiB"));
}

/// The kinds of term whose evaluation takes the most stack, each as deep as it may be. A false claim is evaluated
/// by both evaluators.
#[test]
fn the_deepest_expressions_fit_the_stack() {
    for (open, close, levels) in
        [("1*", "", 1), ("min(1, ", ")", 1), ("1^", "", 1), ("same(", ")", 1), ("z[0, 0*", "]", 2)]
    {
        let (open, close) = (format!("({open}").repeat(49), format!("{close})").repeat(49));
        let length = 9_990 / (49 * levels + 1);
        let lets: String = (0..length).map(|k| format!("let f{}(a) = {open}f{k}(a){close}\n", k + 1)).collect();
        let text = solved(&format!("let same(a) = a\nlet f0(a) = a\n{lets}claim f{length}(1) == 2"));
        run_with(text, &Options::new().timeout(Duration::MAX)).fails("claim", "it is false");
    }
}

/// Each file keeps its job busy until its time is out.
#[cfg(target_os = "linux")]
#[test]
fn jobs_run_in_four_gigabytes_of_address_space() {
    let folder = tempfile::tempdir().unwrap();
    for (jobs, files) in [("8", 8), ("200", 24)] {
        (0..files).for_each(|file| std::fs::write(folder.path().join(format!("{file}.bell")), endless()).unwrap());
        let output = std::process::Command::new("sh")
            .args(["-c", "ulimit -v 3906250 && exec \"$@\"", "sh", env!("CARGO_BIN_EXE_bellcert")])
            .args(["verify", "--timeout", "0.5", "--jobs", jobs])
            .arg(folder.path())
            .output()
            .unwrap();
        let report = String::from_utf8(output.stdout).unwrap();
        assert!(report.ends_with(&format!("{files} files: {files} undecided\n")), "{report}");
    }
}

#[test]
fn definitions_reach_their_limit_wherever_rho_stands() {
    let lets = |count: usize| (0..count).map(|k| format!("let _{k} = 1\n")).collect::<String>();
    run(solved(&lets(100_000))).passes();
    run(lets(100_000) + &solved("")).passes();
    assert_eq!(run(solved(&lets(100_001))).is_error("100000 definitions").0, 100_006);
}

#[test]
fn repeated_statements_are_refused_before_the_rest_is_read() {
    for statement in ["claim 0 < 1\n", "assume 0 < 1\n", "domain 0 < 1\n", "cite \"a\"\n"] {
        let text = solved(&(statement.repeat(100_001) + "@"));
        assert_eq!(run(text).is_error("past the limit of 100000").0, 100_006);
    }
    assert_eq!(run(solved(&("claim 0 < 1\n".repeat(100_000) + "@"))).is_error("unexpected character").0, 100_006);
}

/// Each text ends in an error, which a reader that keeps to its time never comes to.
#[test]
fn reading_stops_when_the_time_is_over() {
    let table = |entry: &str| format!("h = [{}]\n@", entry.repeat(50_000));
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    for bytes in [
        table("1/3, ").into_bytes(),
        table("log2(3), ").into_bytes(),
        format!("{}@", "\n".repeat(50_000)).into_bytes(),
        format!("{}@", "h(0) = 1\n".repeat(50_000)).into_bytes(),
        [utf16(&"#".repeat(200_000)), vec![0, 0xd8]].concat(),
        solved("claim unknown > 0").into_bytes(),
    ] {
        assert_eq!(run(&bytes).verdict(), "error");
        run_with(&bytes, &Options::new().timeout(Duration::ZERO)).is_undecided("model", "--timeout");
    }
}
