//! An h that is not piecewise linear, and `dp input_driven`.

use crate::support::{case, run, trapdoor};

fn with_term(term: &str) -> String {
    trapdoor(&format!("bellman inequality\nrho = 1e6\nh(z) = cases {{ 0 if z[0,0] == 0; {term} otherwise }}"))
}

#[test]
fn h_must_be_bounded() {
    for (bounded, unbounded) in [("z[0,0]*log2(z[0,0])", "log2(z[0,0])"), ("1/(z[0,0] + 1e-3)", "1e-60/z[0,0]")] {
        run(with_term(bounded)).passes();
        run(with_term(unbounded)).fails("defined", "bounded");
    }
}

#[test]
fn h_need_be_bounded_only_at_each_parameter_value() {
    let with = |range| {
        run(trapdoor(&format!(
            "param t in {range}\nbellman inequality\nrho = 2 + cases {{ 0 if t == 0; 1/t otherwise }}\n\
             h(z) = cases {{ 0 if z[0,0] + t == 0; 1/(z[0,0] + t) otherwise }}"
        )))
    };
    with("(0, 1)").passes();
    with("[0, 1)").fails("defined", "bounded");
}

#[test]
fn a_curved_claim_covers_the_simplex() {
    let with = |claim| run(trapdoor(&format!("rho = log2(3/2)\nh(z) = max(z[0,1], z[1,0])\nclaim {claim}")));
    with("z[0,0]*z[1,1] <= 1/4").passes();
    let failed = with("z[0,0]*z[1,1] < 1/4");
    assert_eq!(failed.fails("claim", "false at this state")["counterexample"]["state"]["z[1,1]"], "1/2");
}

/// The channel adds the state to the input, or with `output` as its law.
fn input_driven(output: &str, transition: &str) -> String {
    format!(
        "inputs {{0, 1}}\noutputs {{0, 1}}\nstates {{0, 1}}\nchannel(y | x, s) = {output}\ntransition(t | x, s) = {transition}\n\
         graph markov(0)\ntest(y) = 1/2\ndp input_driven\nbellman inequality\nrho = 1\nh(beta, gamma) = 0\nclaim capacity <= 1"
    )
}

#[test]
fn an_input_driven_program_bounds_the_capacity_only_if_outputs_hide_the_state() {
    let (adds, sticky) = ("[y == x xor s]", "0.1 + 0.8*[t == s]");
    for (hidden, shown) in [
        ((adds, "[t == x xor s]"), (adds, "1e-60 + (1 - 2e-60)*[t == x xor s]")),
        ((adds, "0.1 + 0.8*[t == x]"), (adds, "1/2 + 1e-60*(2*[t == s] - 1)")),
        (("[y == x]", sticky), ("1e-60*s + (1 - 2e-60*s)*[y == x]", sticky)),
    ] {
        run(input_driven(hidden.0, hidden.1)).passes();
        let refused = run(input_driven(shown.0, shown.1));
        refused.check("bound", "pass");
        refused.fails("claim", "`dp window(m)`");
    }
}

#[test]
fn an_input_driven_counterexample_gives_both_distributions() {
    let failed = run(case("parametric/input_driven_fresh_state").replace("-H2(gamma[0])", "-0.999*H2(gamma[0])"));
    let state = failed.fails("bound", "negative")["counterexample"]["state"].to_string();
    assert!(state.contains("beta[") && state.contains("gamma["), "{state}");
}

#[test]
fn an_input_driven_program_needs_a_state_that_ignores_the_output() {
    run(trapdoor("dp input_driven\nrho = 1\nh(beta, gamma) = 0")).is_error("depend");
}
