//! `param`, `assume`, `at`, and what is said where a proof is not found.

use std::time::Duration;

use bellcert::Options;
use serde_json::json;

use crate::support::{case, run, run_with, trivial};

#[test]
fn an_end_counts_only_if_it_is_closed() {
    run(trivial("param p in (0, 1)\nclaim 0 < p < 1")).passes();
    for (range, end) in [("[0, 1)", "0"), ("(0, 1]", "1")] {
        let failed = run(trivial(&format!("param p in {range}\nclaim 0 < p < 1")));
        assert_eq!(failed.fails("claim", "it is false")["counterexample"]["params"], json!({"p": end}));
    }
}

#[test]
fn nothing_passes_for_want_of_a_value() {
    for (some, none, reason) in [
        ("param p in [1, 1]", "param p in [1, 1)", "is empty"),
        ("param p in (0, 1]\nassume p >= 1", "param p in (0, 1)\nassume p >= 1", "no parameter value"),
        ("param p in (0, 1)\nassume H2(p) >= 1", "param p in (0, 1)\nassume H2(p) > 1", "no parameter value"),
        (
            "param p, q in (0, 1)\nassume p*q >= 1/4 and p + q <= 1",
            "param p, q in (0, 1)\nassume p*q > 1/4 and p + q <= 1",
            "no parameter value",
        ),
    ] {
        run(trivial(some)).passes();
        run(trivial(none)).fails("model", reason);
    }
}

#[test]
fn a_claim_at_a_point_needs_the_point_to_be_admitted() {
    let with = |claim| run(trivial(&format!("param p, q in (0, 1)\nassume p + q <= 1/2\nclaim {claim}")));
    with("q <= 1/4 at p = 1/4").passes();
    with("q < 1/4 at p = 1/4").fails("claim", "it is false");
    with("q < 1 at p = 1/2 - 1e-60").passes();
    with("q < 1 at p = 1/2").fails("claim", "no parameter value");
    with("q < 1 at p = 0").fails("claim", "outside the interval");
}

#[test]
fn a_claim_at_a_point_is_not_bound_by_set() {
    let text = case("parametric/binary_symmetric").replace("rho = 1 - H2(p)", "rho = 1 - H2(p) - [p == 1/4]");
    let with = |claim| run_with(&text, &Options::new().set("p = 1/3").claim(claim));
    with("capacity <= 1 at p = 1/5").passes();
    with("capacity <= 1 at p = 1/4").fails("claim", "residual");
}

#[test]
fn a_counterexample_meets_the_assumptions_and_fails_when_set() {
    let text = case("parametric/ising_four_constraints");
    let failed = run(&text);
    let values = failed.fails("bound", "negative")["counterexample"]["params"].as_object().unwrap();
    assert_eq!(values.len(), 4);
    let set = |options: Options, (name, value): (_, &serde_json::Value)| {
        options.set(format!("{name}={}", value.as_str().unwrap()))
    };
    let again = run_with(&text, &values.iter().fold(Options::new(), set));
    again.check("model", "pass");
    again.fails("bound", "negative");
}

#[test]
fn missing_constraints_are_ready_to_paste_and_each_is_needed() {
    let text = case("parametric/ising_four_constraints");
    let failed = run(&text);
    let missing = failed.fails("bound", "negative")["assume"].as_array().unwrap();
    let lines: Vec<String> = missing.iter().map(|line| format!("assume {}\n", line.as_str().unwrap())).collect();
    run(format!("{text}{}", lines.concat())).passes();
    assert_eq!(lines.len(), 2);
    for line in lines {
        run(format!("{text}{line}")).fails("bound", "negative");
    }
}

#[test]
fn a_pass_says_what_it_covers() {
    let result = run(case("parametric/paper_dicode")).passes().result.clone();
    assert_eq!(result["ranges"], json!({"eps": "(0, 1)"}));
    assert_eq!(result["roots"]["p"]["equation"], "p^eps = 2*(1 - p)");
    assert_eq!(run(trivial("param p in (0, 1)\nassume p < 1/2")).passes().result["assumptions"], json!(["p < 1/2"]));
}

#[test]
fn an_open_question_comes_with_its_formula_its_region_and_advice() {
    let open = run(trivial("param p in (0, 1)\nclaim exp(p*exp(p) - 1) >= p*exp(p)"));
    for words in ["`p*exp(p) <=", "neither proved nor refuted for p in [", "a tie inside the range", "`--set`"] {
        open.is_undecided("claim", words);
    }
}

#[test]
fn without_time_nothing_is_decided() {
    for name in ["paper_dicode", "ising_eight_constraints", "curved_h", "input_driven"] {
        let options = Options::new().timeout(Duration::ZERO);
        run_with(case(&format!("parametric/{name}")), &options).is_undecided("model", "time limit");
    }
}

#[test]
fn a_fixed_parameter_may_restrict_a_free_one_and_the_report_says_so() {
    let text = trivial("param p in [0, 1/2]\nparam q in [0, p]\nclaim p >= 1/4");
    let with = |setting| run_with(&text, &Options::new().set(setting));
    assert_eq!(with("q = 1/4").passes().result["assumptions"], json!(["0 <= q <= p"]));
    with("q = 1/4 - 1e-60").fails("claim", "it is false");
}

#[test]
fn an_exponent_stays_variable_through_a_function() {
    let with =
        |claim| run(trivial(&format!("param p in [0, 1]\nlet f(a, b) = a^b\nlet g(a) = f(p, a)\nclaim {claim}")));
    with("g(0) == 1 and f(-p, 2) >= 0").passes();
    with("g(p) <= 1").fails("defined", "0^0");
    with("f(-1, [p < 1/2]) <= 1").fails("defined", "negative");
}

#[test]
fn a_claim_that_takes_all_the_time_leaves_the_program_proved() {
    let lets: String = (0..60).map(|k| format!("let f{}(a) = f{k}(a) + f{k}(a + 1)\n", k + 1)).collect();
    let text = format!("{}let f0(a) = a\n{lets}claim f60(p) > 0", case("parametric/binary_symmetric"));
    let slow = run_with(text, &Options::new().timeout(Duration::from_secs(2)));
    slow.is_undecided("claim", "time limit");
    slow.check("bound", "pass");
}

#[test]
fn every_kind_of_faulty_model_is_confirmed_at_a_parameter_value() {
    let text = case("shapes/runlength_feedback");
    for (right, wrong, check, reason) in [
        ("x + s <= 1", "x + s < 1", "model", "allows no input"),
        ("x + s <= 1", "2 - x - s", "defined", "not a condition"),
        ("next_node(_, 1) = held", "next_node(_, 1) = 7", "defined", "not one of the nodes"),
    ] {
        run(text.replace(right, wrong)).fails(check, reason);
    }
}

#[test]
fn an_exponent_is_no_constant_if_it_reaches_a_parameter_through_the_program() {
    let file = |rho: &str, h: &str, test: &str, exponent: &str| {
        run(format!(
            "param p in [0, 1]\nuse trapdoor\ngraph markov(0)\ntest = [[{test}, 1/2]]\nbellman inequality\n\
             dp window(0)\nrho = {rho}\nh(0) = 0\nlet early = h(0)\nh(1) = {h}\nclaim 0^(0*{exponent}) == 1"
        ))
    };
    for exponent in ["h(0)", "early", "reward(0, 0)", "residual(0, 0)"] {
        file("2", "0", "1/2", exponent).passes();
    }
    file("2 + p", "p", "1/2", "reward(0, 0)").passes();
    for (rho, h, test, exponent) in [
        ("2", "p", "1/2", "h(0)"),
        ("2", "p", "1/2", "early"),
        ("2", "0", "1/2 + 0*p", "reward(0, 0)"),
        ("2", "p", "1/2", "residual(0, 0)"),
        ("2 + p", "0", "1/2", "residual(0, 0)"),
    ] {
        file(rho, h, test, exponent).fails("claim", "0^0");
    }
}

#[test]
fn a_case_keeps_its_other_conditions_when_an_equation_is_solved() {
    let with =
        |bound| run(trivial(&format!("param p, q in (0, 1)\nassume p*q > {bound} and p + q == 1\nclaim p > 1/3")));
    with("2/9").passes();
    with("2/9 - 1e-9").fails("claim", "");
}
