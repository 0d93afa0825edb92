//! When a claim on a capacity follows.

use bellcert::Options;
use serde_json::json;

use crate::support::{Run, run, run_with, solved, trapdoor};

fn with_claim(text: &str, claim: &str) -> Run {
    run_with(text, &Options::new().claim(claim))
}

#[test]
fn rho_is_compared_exactly() {
    for (follows, does_not, reason) in [
        ("capacity <= log2(6) - 2", "capacity <= log2(6) - 2 - 1e-60", "exceeds"),
        ("capacity < rho + 1e-60", "capacity < rho", "strict"),
        ("0.585 >= capacity", "0.5849 >= capacity", "rho <= 0.5849625008"),
        ("capacity <= rho <= 0.585", "capacity <= rho <= 0.5849", "it is false"),
        ("capacity <= 1 and capacity < 2", "0 <= capacity <= 1", "needs a `source`"),
    ] {
        with_claim(&solved(""), follows).passes();
        with_claim(&solved(""), does_not).fails("claim", reason);
    }
}

#[test]
fn each_program_covers_its_own_delays() {
    with_claim(&solved(""), "feedback_capacity(9) <= 1").fails("claim", "says nothing of a channel with feedback");
    for program in ["dp window(1)\nh(s, x) = [s != x] / 2", "dp feedback(2)\nh = [0, 0, 0, 1, 1, 0, 0, 0]"] {
        let text = trapdoor(&format!("rho = log2(3/2)\n{program}"));
        assert_eq!(
            with_claim(&text, "feedback_capacity(2) <= rho").passes().result["proved"]["at_most_rho"],
            json!(["capacity", "feedback_capacity(2)"])
        );
        with_claim(&text, "feedback_capacity(3) <= rho").passes();
        with_claim(&text, "feedback_capacity <= 1").fails("claim", "delayed by 2 steps or more");
    }
}

/// Useless in state 0 and noiseless in state 1, which it leaves with probability `leave`.
fn fading(leave: &str, program: &str) -> String {
    format!(
        "inputs {{0, 1}}\noutputs {{0, 1}}\nstates {{0, 1}}\nchannel(y | x, 0) = 1/2\nchannel(y | x, 1) = [y == x]\n\
         transition(. | _, 0) = [1, 0]\ntransition(. | _, 1) = [{leave}, 1 - {leave}]\nnodes {{n}}\nnext_node(_, _) = n\ntest(y | _) = 1/2\n{program}"
    )
}

#[test]
fn a_state_left_out_needs_an_indecomposable_channel_and_no_feedback() {
    for program in ["domain z[n,1] == 0\nrho = 0\nh(z) = 0", "dp feedback\ndomain s == 0\nrho = 0\nh(_, 0) = 0"] {
        with_claim(&fading("1e-60", program), "capacity <= 0").passes();
        with_claim(&fading("0", program), "capacity <= 0").fails("claim", "not indecomposable");
        assert_eq!(run(fading("0", program)).passes().result["proved"]["at_most_rho"], json!([]));
    }
    with_claim(&fading("1/2", "dp feedback\ndomain s == 0\nrho = 0\nh(_, 0) = 0"), "feedback_capacity <= 0")
        .fails("claim", "every initial state");
}

#[test]
fn being_nearly_sure_of_a_state_is_not_enough() {
    let with = |domain: &str| {
        with_claim(&fading("0", &format!("bellman inequality\nrho = 1\nh(z) = 0\ndomain {domain}")), "capacity <= 1")
    };
    with("z[n,1] <= 1").passes();
    with("z[n,1] < 1").fails("claim", "sure of the channel state `1`");
}

#[test]
fn a_constraint_that_traps_the_state_needs_every_start() {
    let text = |rest: &str| {
        format!(
            "inputs {{0, 1, 2}}\noutputs {{0, 1, 2}}\nstates {{0, 1, 2}}\nallowed(x | s) = [x == 0] == [s == 0]\nchannel(y | x, _) = [y == x]\n\
             next_state(x, _, _) = x\ngraph markov(0)\ntest(y) = 1/3\ndp feedback\nrho = log2(3)\nh(_) = 0\n{rest}"
        )
    };
    with_claim(&text(""), "capacity <= log2(3)").passes();
    with_claim(&text("domain s == 0"), "capacity <= log2(3)").fails("claim", "`allowed` keeps");
}

#[test]
fn a_claim_needs_the_bound_but_not_the_equation() {
    let with =
        |change: &str| with_claim(&solved("").replace("log2(3/2)", &format!("log2(3/2) {change}")), "capacity <= 1");
    with("+ 1e-60").check("claim", "pass");
    with("- 1e-60").check("claim", "skipped");
    assert!(with("- 1e-60").result["proved"].is_null());
}
