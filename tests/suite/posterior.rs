//! `dp posterior`: each way to a proof with its false twin, the counterexamples, and the errors.

use std::time::Duration;

use bellcert::Options;
use serde_json::json;

use crate::support::{case, run, run_with};

const SYMMETRIC: &str = "param p in (0, 1/2)\ninputs {0, 1}\noutputs {0, 1}\n\
    channel(y | x) = cases { 1 - p if x == y; p otherwise }\ndp posterior\nh(b) = 0\n";
/// The output says nothing, so the action is the next belief.
const BLIND: &str =
    "inputs {0, 1}\noutputs {0}\nstates {0, 1}\nchannel(_ | _, _) = 1\nnext_state(x, _, _) = x\ndp posterior\n";

fn ising(rho: &str, h: &str) -> String {
    format!("use ising\ndp posterior\nbellman inequality\nrho = {rho}\nh(b) = {h}\n")
}

#[test]
fn a_policy_proves_both_sides_for_every_value_of_a_parameter() {
    let with = |rest: &str| run(format!("{SYMMETRIC}rho = 1 - H2(p)\n{rest}"));
    with("policy(. | b) = [1/2, 1/2]\nclaim feedback_capacity == 1 - H2(p) and feedback_capacity(3) <= rho").passes();
    with("policy(. | b) = [1/2 + 1e-9, 1/2 - 1e-9]").fails("attained", "the residual of the policy is not 0");
    with("policy(x | b) = 1/2\nclaim feedback_capacity >= rho + 1e-30").fails("claim", "not reached by rho");
    with("policy(x | b) = 1/2\nclaim capacity >= rho").fails("claim", "needs feedback without delay");
    with("policy(x | b) = 1/2\nclaim feedback_capacity(2) >= rho").fails("claim", "needs feedback without delay");
    with("policy(x | b) = 1/2\nbellman inequality\nclaim feedback_capacity >= rho")
        .fails("claim", "a policy is a hint");
}

#[test]
fn a_lower_claim_rests_on_attained_also_beyond_the_settings() {
    let text = format!("{SYMMETRIC}rho = 1 - H2(p) + [p == 1/4]/100\npolicy(x | b) = 1/2\n");
    let unattained = run(format!("{text}claim feedback_capacity >= rho"));
    unattained.fails("attained", "is not 0");
    unattained.check("claim", "skipped");
    let beyond =
        |at| run_with(format!("{text}claim feedback_capacity >= rho at p = {at}"), &Options::new().set("p=1/3"));
    beyond("1/5").passes();
    assert_ne!(beyond("1/4").verdict(), "pass");
}

#[test]
fn a_lower_claim_needs_a_connected_channel() {
    let text = "inputs {0, 1}\noutputs {0, 1}\nstates {0, 1}\nchannel(y | x, 0) = [y == x]\nchannel(y | x, 1) = 1/2\n\
        next_state(_, _, s) = s\ndp posterior\ndomain b[0] == 1\nrho = 1\nh(b) = 0\npolicy(x | b, s) = 1/2\n";
    run(text).passes();
    run(format!("{text}claim feedback_capacity >= 1")).fails("claim", "not connected");
    run(format!("{text}claim feedback_capacity <= 1")).fails("claim", "every initial state");
}

#[test]
fn at_a_kink_the_slope_lies_between_the_two() {
    let with = |rho| {
        run(format!("{BLIND}bellman inequality\nrho = {rho}\nh(b) = min(2*b[0], b[1])\npolicy(. | b, _) = [1/3, 2/3]"))
    };
    with("2/3").passes();
    with("2/3 - 1e-9").fails("bound", "negative");
}

#[test]
fn slack_needs_no_policy_and_no_concave_h() {
    run(ising("0.8001", "0.8*b[0]*b[1]")).passes();
    run(ising("0.7999", "0.8*b[0]*b[1]")).fails("bound", "negative");
    run(ising("1.09", "-0.3*b[0]*b[1]")).passes();
    run(ising("1.07", "-0.3*b[0]*b[1]")).fails("bound", "negative");
    let erasures = |more| {
        format!(
            "param eps in [0, 1]\ninputs {{0, 1}}\noutputs {{0, 1, ?}}\nchannel(? | _) = eps\n\
            channel(y | x) = (1 - eps)*[y == x]\ndp posterior\nbellman inequality\nrho = 1 - eps + {more}\nh(b) = 0"
        )
    };
    run(erasures("0.05")).passes();
    run(erasures("(eps - 0.001)/20")).fails("bound", "negative");
}

/// The line that lies above this h everywhere is too high where the next belief really is.
#[test]
fn each_action_is_looked_at_where_no_line_follows_h() {
    let with = |rho| {
        run(format!(
            "inputs {{0, 1}}\noutputs {{0, 1}}\nstates {{0, 1}}\nchannel(y | _, _) = 1/2\nnext_state(x, y, s) = s xor (x*y)\n\
            dp posterior\nbellman inequality\nrho = {rho}\nh(b) = -b[0]*b[1]"
        ))
    };
    with("0.15").passes();
    with("0.12").fails("bound", "negative");
}

#[test]
fn narrow_pieces_and_single_points_are_found() {
    let with = |bump: &str| run(ising("0.81", &format!("0.8*b[0]*b[1] + {bump}")));
    with("[b[0] == 1/3]/1000").passes();
    assert_eq!(with("-[b[0] == 123/457]/2").fails("bound", "negative")["counterexample"]["state"]["b[0]"], "123/457");
    with("[b[0] == 1/sqrt(7)]/2").fails("bound", "negative");
    with("[0.3 < b[0] < 0.3 + 1e-30]/2").fails("bound", "negative");
}

#[test]
fn a_counterexample_has_a_law_for_each_state() {
    let run = run(format!("{BLIND}bellman inequality\nrho = 1/2\nh(b) = b[1]"));
    let example = &run.fails("bound", "negative")["counterexample"];
    assert_eq!(example["state"], json!({"b[0]": "1"}));
    assert_eq!(example["distribution"], json!([["0", "1"], ["1", "0"]]));
    assert_eq!((&example["residual"]["exact"], example.get("action")), (&json!("-1/2"), None));
    assert!(run.story.contains("distribution  u(. | 0) = [0, 1]"), "{}", run.story);
}

#[test]
fn no_action_may_leave_the_domain() {
    let text = "inputs {0, 1}\noutputs {0, 1}\nstates {0, 1}\nchannel(y | x, _) = [y == x]\ndp posterior\nrho = 1\n\
        h(b) = 0\npolicy(x | b, s) = 1/2\ndomain b[0] == 0 or b[1] == 0\n";
    run(format!("{text}next_state(_, y, _) = y\nclaim feedback_capacity == 1")).passes();
    let blind = format!("{BLIND}rho = 0\nh(b) = 0\nbellman inequality\ndomain b[0] != 1/7");
    assert_eq!(run(blind).fails("domain", "leaves the domain")["counterexample"]["next"][0]["state"]["b[0]"], "1/7");
    run(format!("{BLIND}rho = 0\nh(b) = 0\ndomain b[0] > 1")).fails("domain", "empty");
}

#[test]
fn a_policy_is_a_law_on_allowed_inputs_wherever_its_state_has_weight() {
    let text = case("posterior/runlength_erasure").replace("param eps in (0, 1)", "let eps = 1/2");
    run(text.replace("= [1, 0]", "= [1 - 1e-9, 1e-9]")).fails("defined", "`allowed` forbids");
    run(text.replace("= [1, 0]", "= [1 - 1e-9, 0]")).fails("defined", "`policy(. | b, 1)` sums to");
    let with = |row| run(format!("{BLIND}rho = 0\nh(b) = 0\npolicy(. | b, s) = {row}"));
    with("[b[s]/b[s], 0]").passes();
    with("[b[0]/b[0], 0]").fails("defined", "division by 0");
    with("[1 + 1e-9, -1e-9]").fails("defined", "is negative");
}

#[test]
fn an_equation_without_a_policy_fails_where_it_has_slack() {
    run(ising("0.81", "0.8*b[0]*b[1]").replace("bellman inequality\n", ""))
        .fails("attained", "every action is at least");
    let tight = run_with(format!("{BLIND}rho = 0\nh(b) = 0"), &Options::new().timeout(Duration::from_secs(5)));
    tight.is_undecided("attained", "give a `policy`");
}

#[test]
fn h_is_bounded_and_claims_may_speak_of_it() {
    run(ising("1", "b[0]*b[1]") + "claim 0 <= h(b) <= 1/4").passes();
    run(ising("1", "b[0]*b[1]") + "claim h(b) < 1/4").fails("claim", "false at this state");
    run(ising("1", "cases { 0 if b[0] == 0; log2(b[0]) otherwise }")).fails("defined", "unbounded");
}

#[test]
fn what_does_not_fit_the_program_is_an_error() {
    let with = |rest: &str| run(ising("1", "0") + rest);
    assert_eq!(with("graph markov(1)").is_error("takes no graph").0, 6);
    with("test = [1/2, 1/2]").is_error("takes no test distribution");
    with("policy(b) = 0").is_error("policy(. | b, s)");
    with("policy(. | b, 0) = [1, 0]").is_error("no clause gives `policy(0 | b, 1)`");
    with("policy(x | s, s) = 1/2").is_error("stands twice");
    with("claim residual(b, 0) >= 0").is_error("is a law");
    run(BLIND.replace("next_state(x, _, _) = x", "transition(t | x, s) = 1/2") + "rho = 0\nh(b) = 0")
        .is_error("dp hidden");
}

#[test]
fn the_page_draws_h_and_the_policy() {
    let text = case("posterior/runlength_erasure_rounded");
    let page = bellcert::to_html(&[bellcert::verify("a.bell", text.as_bytes(), &Options::new().illustrated())]);
    assert!(page.contains("h and the policy over the belief, from (b[1] = 1) to (b[0] = 1)"));
    assert!(
        page.contains("policy(0 | b, 0)") && page.matches("<polyline").count() == 3 && page.contains("class=\"mark\"")
    );
}
