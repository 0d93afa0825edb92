//! Each file under `tests/cases` states its verdict on its first line.

use crate::support::{Run, certificates_in, run};

fn meets(run: &Run, text: &str) {
    let expectation: Vec<&str> = text.lines().next().unwrap().strip_prefix("# expect: ").unwrap().split(' ').collect();
    match expectation[..] {
        ["pass"] => _ = run.passes(),
        ["fail", "or", "undecided"] => assert!(["fail", "undecided"].contains(&run.verdict()), "{}", run.story),
        ["fail"] => assert_eq!(run.verdict(), "fail", "{}", run.story),
        ["fail", check] => _ = run.fails(check, ""),
        ["error"] | ["error", "fail"] => _ = run.is_error(""),
        ["error", "at", "line", line] => assert_eq!(run.is_error("").0.to_string(), line, "{}", run.story),
        _ => panic!("unknown expectation {expectation:?}"),
    }
}

fn texts(folder: &str) -> impl Iterator<Item = String> {
    certificates_in(folder).into_iter().map(|path| std::fs::read_to_string(path).unwrap())
}

#[test]
fn exact_cases_get_their_verdicts() {
    texts("tests/cases/exact").for_each(|text| meets(&run(&text), &text));
}

#[test]
fn large_cases_get_their_verdicts() {
    texts("tests/cases/large").for_each(|text| meets(&run(&text), &text));
}

#[test]
fn parametric_cases_get_their_verdicts() {
    texts("tests/cases/parametric").chain(texts("tests/cases/paper")).for_each(|text| meets(&run(&text), &text));
}

#[test]
fn other_shapes_pass_and_their_twins_fail() {
    texts("tests/cases/shapes").for_each(|text| meets(&run(&text), &text));
}

#[test]
fn family_cases_get_their_verdicts() {
    texts("tests/cases/families").for_each(|text| meets(&run(&text), &text));
}

#[test]
fn lower_cases_get_their_verdicts() {
    texts("tests/cases/lower").for_each(|text| meets(&run(&text), &text));
}

#[test]
fn encoders_and_exact_rates_get_their_verdicts() {
    texts("tests/cases/encoder").chain(texts("tests/cases/beliefs")).for_each(|text| meets(&run(&text), &text));
}

#[test]
fn inequalities_get_their_verdicts() {
    texts("tests/cases/inequalities").for_each(|text| meets(&run(&text), &text));
}

#[test]
fn posterior_cases_get_their_verdicts() {
    texts("tests/cases/posterior").for_each(|text| meets(&run(&text), &text));
}

#[test]
fn published_cases_get_their_verdicts() {
    texts("tests/cases/published").for_each(|text| meets(&run(&text), &text));
}

#[test]
fn nothing_learnt_in_one_case_serves_in_another() {
    texts("tests/cases/unsound").for_each(|text| meets(&run(&text), &text));
}

#[test]
fn shipped_certificates_pass() {
    for text in texts("certificates") {
        run(text).passes();
    }
}

#[test]
fn published_results_pass_without_warnings() {
    for text in texts("certificates/literature").chain(texts("certificates/posterior")) {
        let run = run(text);
        assert!(run.passes().result.get("warnings").is_none(), "{}", run.story);
    }
}

#[test]
fn a_file_gives_the_same_report_every_time() {
    for text in texts("tests/cases/exact").chain(texts("tests/cases/parametric")) {
        assert_eq!(run(&text).result, run(&text).result);
    }
}
