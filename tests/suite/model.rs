//! Tables, rows of probabilities, and the properties that a report states.

use bellcert::Options;

use crate::support::{Run, SOLUTION, run, run_with};

fn with_test(test: &str) -> Run {
    run(format!("use trapdoor\ngraph markov(1)\n{SOLUTION}{test}"))
}

#[test]
fn clauses_rows_and_whole_tables_mean_the_same() {
    for test in [
        "test(0 | 0) = test(1 | 1) = 2/3\ntest(_ | _) = 1/3",
        "test(y | q) = (1 + [y == q]) / 3",
        "test(. | q) = [(2 - q)/3, (1 + q)/3]",
        "test(. | 0) = normalize([0.2, 0.1])\ntest(. | _) = normalize([log2(3), log2(9)])",
        "test = [normalize([2, 1]), [1/3, 2/3]]",
    ] {
        with_test(test).passes();
    }
}

#[test]
fn a_row_must_be_a_distribution_exactly() {
    with_test("test = [[2/3, 1/3 + 1e-60], [1/3, 2/3]]").fails("model", "the row `test(. | 0)` sums to");
    with_test("test = [[2/3, 1/3], [0.333, 0.666]]").fails("model", "999/1000");
    with_test("test = [[2/3, 1/3], [-1e-60, 1 + 1e-60]]").fails("model", "`test(0 | 1)` is -1e-60, which is negative");
    with_test("test = [[2/3, 1/3], [0, 1]]").check("model", "pass");
    let undefined = with_test("test = [[2/3, 1/3], normalize([0, 0])]");
    undefined.fails("defined", "sum is 0");
    undefined.check("model", "skipped");
}

#[test]
fn a_fault_in_a_built_in_channel_is_placed_at_its_use() {
    let post = |p: &str| {
        run(format!(
            "graph markov(0)\nuse post({p})\ntest(y) = 1/2\nbellman inequality\nrho = 1\nh(z) = 0\nlet x = 1\nlet p = 7"
        ))
    };
    post("1").passes();
    assert_eq!(post("1 + 1e-60").fails("model", "negative")["line"], 2);
}

fn two_states(laws: &str) -> Run {
    run(format!(
        "inputs {{0, 1}}\noutputs {{0, 1}}\nstates {{good, bad}}\n{laws}\ngraph markov(0)\ntest(y) = 1/2\ndp window(0)\nbellman inequality\nrho = 1\nh(_) = 0"
    ))
}

#[test]
fn a_next_state_is_needed_only_after_an_output_that_can_occur() {
    let next = "next_state(0, 0, _) = good\nnext_state(1, 1, _) = bad";
    two_states(&format!("channel(y | x, _) = [y == x]\n{next}")).passes();
    two_states(&format!("channel(y | x, _) = abs([y == x] - 1e-60)\n{next}"))
        .is_error("no clause gives `next_state(0, 1, good)`");
    two_states("channel(y | x, _) = [y == x]\nnext_state(x, _, _) = x")
        .fails("defined", "not one of the states {good, bad}");
    two_states("channel(y | x, s) = [y == x + s]\nnext_state(_, _, s) = s").fails("defined", "`good` is not a number");
}

#[test]
fn transitions_are_rows_too() {
    for transition in ["(t | _, _) = 1/2", "(. | _, y, _) = [y, 1 - y]", " = [[1, 0], [0, 1], [1, 0], [1/2, 1/2]]"] {
        two_states(&format!("channel(y | _, _) = 1/2\ntransition{transition}")).passes();
    }
    two_states("channel(y | _, _) = 1/2\ntransition(. | _, y, _) = [y, 1]")
        .fails("model", "`transition(. | 0, 1, good)` sums to 2");
}

#[test]
fn a_constraint_needs_a_known_state_and_a_way_on() {
    let constrained = |allowed: &str, next: &str| {
        two_states(&format!(
            "channel(y | _, _) = 1/2\nallowed(x | s) = {allowed}\nnext_state(x, y, _) = cases {{ good if {next} == 0; bad otherwise }}"
        ))
    };
    constrained("s == good or x == 0", "x").passes();
    constrained("s == good", "x").fails("model", "allows no input");
    constrained("s == good or x == 0", "y").is_error("function of the input and the state");
}

#[test]
fn the_definitions_of_the_paper_are_reported() {
    let facts = |states: &str, next_state: &str, next_node: &str| {
        let run = run(format!(
            "inputs {{0, 1}}\noutputs {{0, 1}}\nstates {{{states}}}\nchannel(y | x, _) = [y == x]\nnext_state(x, _, s) = {next_state}\n\
             nodes {{0, 1}}\nnext_node(q, y) = {next_node}\ntest(_ | _) = 1/2\nrho = 1\nh(z) = 0"
        ));
        let result = &run.passes().result;
        [
            &result["channel"]["indecomposable"],
            &result["graph"]["jointly_indecomposable"],
            &result["graph"]["connected"],
        ]
        .map(|fact| fact.as_bool().unwrap())
    };
    assert_eq!(facts("0, 1", "x", "y"), [true, true, true]);
    assert_eq!(facts("0, 1", "x", "1 - q"), [true, false, true]);
    assert_eq!(facts("0, 1", "x", "0"), [true, true, false]);
    // One input word never merges the states, although another does at once.
    assert_eq!(facts("0, 1", "x * s", "y"), [false, false, true]);
    assert_eq!(facts("0, 1", "1 - s", "y"), [false, false, true]);
    assert_eq!(facts("0, 1, 2, 3, 4, 5, 6, 7", "(2*s + x) mod 8", "y"), [true, true, true]);
}

#[test]
fn set_fixes_a_parameter() {
    let text = crate::support::case("parametric/hidden_pole");
    let at = |setting: &str, extra: &str| run_with(format!("{text}{extra}"), &Options::new().set(setting));
    assert_eq!(at("p = 0.11", "").passes().result["params"]["p"], "11/100");
    at("p=1/2", "").fails("defined", "division by 0");
    at("p=1", "").is_error("outside the interval");
    at("q=1/3", "").is_error("not a parameter");
    at("p=1/3", "assume p < 1/3").fails("model", "no parameter value");
    at("p=1/3", "claim capacity <= 0.09 at p = 1/3").passes();
}
