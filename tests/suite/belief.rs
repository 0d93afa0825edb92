//! `dp belief`: the proof covers every point, and a fault comes with a simple one.

use serde_json::json;

use crate::support::{Run, run, solved, trapdoor};

/// The paper's h, less 1/1000 where the condition holds.
fn dented(condition: &str) -> Run {
    run(trapdoor(&format!("bellman inequality\nrho = log2(3/2)\nh(z) = max(z[0,1], z[1,0]) - [{condition}]/1000")))
}

#[test]
fn a_fault_on_any_set_is_found_and_none_on_an_empty_one() {
    for (thin, empty) in [
        ("1/3 < z[0,0] < 1/3 + 1e-30", "1/3 < z[0,0] < 1/3"),
        ("1/3 <= z[0,0] <= 1/3", "1/3 <= z[0,0] < 1/3"),
        ("z[1,1] == 0 and z[0,0] > 0 and z[0,1] > z[1,0] > 0", "z[1,1] < 0"),
        ("z[0,0] == 1/97 and z[0,1] == 2/97 and z[1,0] == 3/97", "z[0,0] == 50/97 and z[0,1] == 48/97"),
        ("z[0,0] == log2(3/2)", "z[0,0] == log2(3)"),
        ("log2(3/2) < z[0,0] < log2(3/2) + 1e-60", "log2(3/2) < z[0,0] < log2(6) - 2"),
        ("log2(3)*z[0,0] == 1 and log2(5)*z[0,1] == z[1,1] > 0", "log2(3)*z[0,0] == 1 and z[0,1] > 1 - 1/log2(3)"),
        ("z[0,0] != 1/2 and abs(z[0,0] - 1/2) <= 1e-30", "z[0,0] != 1/2 and abs(z[0,0] - 1/2) <= 0"),
        ("min(z[0,0], z[0,1], z[1,0], z[1,1]) >= 1/4", "min(z[0,0], z[0,1], z[1,0], z[1,1]) > 1/4"),
    ] {
        dented(thin).fails("bound", "negative");
        dented(empty).passes();
    }
}

#[test]
fn a_counterexample_is_the_simplest_point_and_shows_its_work() {
    let point = dented("z[0,0] == 1/97 and z[0,1] == 2/97 and z[1,0] == 3/97");
    let example = &point.fails("bound", "action 0")["counterexample"];
    assert_eq!(example["state"], json!({"z[0,0]": "1/97", "z[0,1]": "2/97", "z[1,0]": "3/97", "z[1,1]": "91/97"}));
    assert_eq!(example["next"][0]["state"], json!({"z[0,0]": "4/97", "z[0,1]": "93/194", "z[1,0]": "93/194"}));
    assert_eq!(example["piece"]["h"], "z[1,0] - 1/1000");
    assert_eq!(example["residual"], json!({"exact": "-1/1000", "lower": "-0.001", "upper": "-0.001"}));
    assert_eq!(dented("0.3 < z[0,0] < 0.4").fails("bound", "")["counterexample"]["state"]["z[0,0]"], "1/3");
    assert_eq!(dented("0.31415 < z[0,0] < 0.31416").fails("bound", "")["counterexample"]["state"]["z[0,0]"], "71/226");
    assert_eq!(dented("z[0,0] == log2(3/2)").fails("bound", "")["counterexample"]["state"]["z[0,0]"], "log2(3/2)");
}

#[test]
fn a_rounded_rho_is_told_the_least_one() {
    let rounded = run(solved("").replace("log2(3/2)", "0.5849"));
    let bound = rounded.fails("bound", "negative");
    assert_eq!(bound["least_rho"]["exact"], "log2(3/2)");
    assert_eq!(bound["counterexample"]["residual"]["lower"], "-0.0000625008");
    // A supremum that no state attains.
    let open = |rho: &str| {
        run(trapdoor(&format!("bellman inequality\nrho = {rho}\nh(z) = max(z[0,1], z[1,0]) - [z[0,0] < 1/2]*z[0,0]")))
    };
    assert_eq!(open("log2(3/2)").fails("bound", "")["least_rho"]["exact"], "log2(3/2) + 1/2");
    open("log2(9/2)/2").passes();
    open("log2(9/2)/2 - 1e-30").fails("bound", "negative");
}

#[test]
fn every_spelling_of_h_gives_the_same_verdict() {
    for h in [
        "-min(-z[0,1], -z[1,0])",
        "(z[0,1] + z[1,0] + abs(z[0,1] - z[1,0])) / 2",
        "z[0,1] + [z[1,0] > z[0,1]] * (z[1,0] - z[0,1])",
        "max(log2(3)*z[0,1], max(0, log2(3)*z[1,0])) / log2(3) + log2(5)",
        "min(max(z[0,1], z[1,0]), 1)^1",
        "cases { z[0,1] if z[0,1] == z[1,0]; cases { z[1,0] if z[0,1] < z[1,0]; z[0,1] if z[0,1] > z[1,0] } otherwise }",
        "z[[z[1,0] > z[0,1]], [z[1,0] <= z[0,1]]]",
        "max(z[0,1], z[1,0]) * (z[0,0] + z[0,1] + z[1,0] + z[1,1])",
        "max(z[0,1], z[1,0]) + cases { 1 + log2(z[0,0]) if z[0,0] == 1/2; 0 otherwise }",
    ] {
        let with = |rho: &str| run(trapdoor(&format!("rho = log2(3/2) {rho}\nh(z) = {h}")));
        with("").passes();
        with("- 1e-60").fails("bound", "negative");
        with("+ 1e-60").fails("attained", "no action has residual 0");
    }
}

#[test]
fn a_policy_is_checked_on_its_boundary_and_at_single_points() {
    let with = |policy: &str| run(solved(&format!("policy(z) = {policy}")));
    with("[z[0,1] > z[1,0]]").passes();
    with("[z[0,1] >= z[1,0]]").passes();
    with("[reward(z, 1) + h(next(z, 1)) > reward(z, 0) + h(next(z, 0))]").passes();
    let late = with("[z[0,1] > z[1,0] + 1e-30]");
    assert_eq!(late.fails("attained", "action 1 is better")["counterexample"]["better_action"], "1");
    late.check("bound", "pass");
    with("[z[0,1] > z[1,0]] xor [z[0,1] == 1/89 and z[1,0] == 2/89 and z[0,0] == 0]")
        .fails("attained", "action 0 is better");
    with("[z[0,1] > z[1,0]] + 2*[z[0,0] == 1/89]").fails("defined", "not one of the inputs");
    with("z[0,1]").fails("defined", "not one of the inputs");
}

#[test]
fn attained_runs_where_bound_fails() {
    let low = run(solved("policy(z) = [z[0,1] > z[1,0]]").replace("log2(3/2)", "log2(3/2) - 1e-60"));
    low.fails("bound", "negative");
    low.fails("attained", "is not 0");
}

#[test]
fn h_must_be_defined_on_the_whole_domain() {
    let with = |extra: &str| run(trapdoor(&format!("rho = log2(3/2)\nh(z) = max(z[0,1], z[1,0]) + 0*{extra}")));
    with("cases { 1 if z[0,0] < 1/89; 2 if z[0,0] >= 1/89 }").passes();
    let gap = with("cases { 1 if z[0,0] < 1/89; 2 if z[0,0] > 1/89 }");
    assert_eq!(gap.fails("defined", "no arm")["counterexample"]["state"]["z[0,0]"], "1/89");
    gap.check("bound", "skipped");
    with("(1/(z[0,0] - 1/89))").fails("defined", "division by 0");
    with("log2(z[0,0])").fails("defined", "logarithm");
    with("(1/[z[0,0] != 1/89])").fails("defined", "division by 0");
}

#[test]
fn the_domain_must_hold_a_state_and_keep_every_next_one() {
    let post = |domain: &str| {
        run(format!(
            "use post(1/2)\ngraph markov(1)\ntest = [[4/5, 1/5], [1/5, 4/5]]\nrho = log2(5/4)\nh(z) = 0\n{domain}"
        ))
    };
    post("domain z[0,1] == 0\ndomain not z[1,0] > 0").passes();
    post("domain z[0,1] + z[1,0] < 1e-30").fails("bound", "negative");
    post("domain z[0,1] + z[1,0] == 0 and z[0,0] != 1/89").fails("domain", "leaves the domain");
    post("domain z[0,1] + z[1,0] < 0").fails("domain", "empty");
    post("domain cases { z[0,1] + z[1,0] == 0 if z[0,0] != 1/89 }").fails("defined", "in `domain`");
}

#[test]
fn an_infinite_reward_counts_only_at_positive_weight() {
    let with = |domain: &str| {
        run(format!(
            "inputs {{0}}\noutputs {{0, 1}}\nstates {{0, 1}}\nchannel(y | _, s) = [y == s]\nnext_state(_, _, _) = 0\n\
             graph markov(0)\ntest = [1, 0]\nrho = 0\nh(z) = 0\ndomain {domain}"
        ))
    };
    with("z[1] <= 0").passes();
    assert_eq!(with("z[1] <= 1e-30").fails("bound", "infinite")["counterexample"]["residual"]["upper"], "-inf");
}

#[test]
fn claims_check_a_derivation_line_by_line() {
    for (right, wrong) in [
        (
            "reward(z, 0) == log2(3/2) + (z[0,0] + 3*z[1,0] - 1)/2",
            "reward(z, 1) == log2(3/2) + (z[0,0] + 3*z[1,0] - 1)/2",
        ),
        ("next(next(z, 1), 0)[1,1] == 0", "next(next(z, 0), 1)[1,1] == 0"),
        ("0 <= h(z) <= 1", "0 <= h(z) < 1"),
        ("h(next(z, 0)) == (z[0,1] + z[1,1])/2", "h(next(z, 0)) == (z[0,1] + z[1,1])/2 + [z[0,0] == 1/89]"),
    ] {
        run(solved(&format!("claim {right}"))).passes();
        assert!(
            run(solved(&format!("claim {wrong}"))).fails("claim", "false at this state")["counterexample"]["left"]
                .is_object()
        );
    }
}
