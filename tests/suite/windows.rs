//! Windows on graphs that are not Markov, `find h`, and tables with few distinct values.
#![allow(clippy::float_arithmetic)]

use bellcert::{Options, Verdict};
use proptest::prelude::*;

use crate::solve::number;
use crate::support::{TRAPDOOR, run, run_with, seeded};

/// The contexts 1, 10 and 00, with a row for each; and the same test on `graph markov(2)`.
fn with_contexts([one, ten, zeros]: [u8; 3]) -> [String; 2] {
    let [one, ten, zeros] = [one, ten, zeros].map(|weight| format!("[{weight}, 10]"));
    [
        format!("nodes {{a, b, c}}\nnext_node = [[b, a], [c, a], [c, a]]\ntest = normalize([{one}, {ten}, {zeros}])"),
        format!("graph markov(2)\ntest = normalize([{zeros}, {one}, {ten}, {one}])"),
    ]
}

#[test]
fn a_window_must_decide_the_node() {
    let [contexts, _] = with_contexts([6, 20, 15]);
    let text = |graph: &str, length| format!("use ising\n{graph}\ndp window({length})\nfind h\nrho = 1");
    run(text(&contexts, 2)).passes();
    assert_eq!(run(text(&contexts, 1)).is_error("decided by the last 1 output").0, 3);
    run(text("nodes {0, 1}\nnext_node(q, y) = q xor y\ntest(_ | _) = 1/2", 12)).is_error("decided by the last 12");
}

proptest! {
    #![proptest_config(seeded(12))]

    /// The least rho for h = 0 is the greatest reward, which the second evaluator confirms.
    #[test]
    fn a_graph_of_contexts_has_the_rewards_of_its_markov_graph(
        weights in [1u8..30, 1u8..30, 1u8..30],
        channel in prop::sample::select(vec!["ising", "trapdoor", "gilbert_elliott(0.1, 0.4, 0.2, 0.3)", "rll_flip(1, 2, 0.1)"]),
        length in 2usize..5,
    ) {
        let least = |graph: &String, options: Options| {
            let h = format!("h({}_) = 0", "_, ".repeat(length));
            let text = format!("use {channel}\n{graph}\ndp window({length})\n{h}\nrho = 0\nbellman inequality");
            number(&run_with(text, &options).fails("bound", "negative")["least_rho"]["upper"])
        };
        let [contexts, markov] = with_contexts(weights);
        let expected = least(&markov, Options::new().exact());
        prop_assert!((least(&contexts, Options::new()) - expected).abs() < 1e-9);
        prop_assert!((least(&contexts, Options::new().exact()) - expected).abs() < 1e-9);
    }
}

#[test]
fn h_is_found_down_to_the_optimal_reward_and_not_below() {
    for dp in ["window(1)", "window(7)", "feedback(2)", "feedback(4)"] {
        let text = |change| format!("{TRAPDOOR}dp {dp}\nfind h\nrho = log2(3/2) {change}\nclaim capacity <= rho");
        run(text("+ 1e-10")).passes();
        run_with(text("+ 1e-10"), &Options::new().exact()).passes();
        run(text("- 1e-10")).fails("bound", "at least 0.584962500");
        assert_ne!(run_with(text("- 1e-10"), &Options::new().exact()).verdict(), "pass");
        assert_ne!(run(text("- 1e-30")).verdict(), "pass");
    }
    let hidden = "use gilbert_elliott(0, 1/2, 1/4, 1/4)\ngraph markov(0)\ntest(_) = 1/2\ndp hidden(1)\nfind h\nrho = ";
    run(format!("{hidden}0.4")).passes();
    run(format!("{hidden}0.2")).fails("bound", "no h serves");
    let constrained = "use rll_flip(1, infinite, 0)\ngraph markov(1)\ndp window(2)\nfind h\nrho = 0.695\ntest = ";
    run(format!("{constrained}[[0.618, 0.382], [1, 0]]")).passes();
    run(format!("{constrained}[[1, 0], [1, 0]]")).fails("bound", "is infinite");
}

#[test]
fn find_h_stands_alone() {
    let with = |rest: &str| run(format!("{TRAPDOOR}rho = 0.6\nfind h\n{rest}"));
    with("").is_error("needs a finite program");
    with("dp window(1)\nbellman inequality").passes();
    for rest in ["h(_, _) = 0", "policy(_, _) = 0", "bellman equation"] {
        with(&format!("dp window(1)\n{rest}")).is_error("takes the place of `h`");
    }
    with("dp window(1)\nclaim h(0, 0) == 0").is_error("leaves to the verifier");
    with("dp window(1)\nparam p in (0, 1)\nclaim p > 0").is_undecided("defined", "one value for each parameter");
    // No word is reserved.
    with("dp window(1)\nlet find = 1\nlet modes(next_mode) = next_mode\nclaim modes(\nfind) == 1").passes();
}

#[test]
fn a_found_h_is_the_same_on_any_number_of_threads() {
    let text = format!("{TRAPDOOR}dp window(15)\nfind h\nrho = 0.58");
    let report = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| bellcert::verify("test.bell", text.as_bytes(), &Options::new().illustrated()))
    };
    let [one, three] = [1, 3].map(report);
    assert!(one.verdict() == Verdict::Fail && one.to_text(false) == three.to_text(false));
    assert!(bellcert::to_html(&[one]).contains("no h serves"));
}

/// Every residual is 0, and one entry of h is then moved by less than any interval would show.
#[test]
fn a_table_that_is_tight_everywhere_is_settled_by_its_few_values() {
    for (dp, head) in
        [("window(9)", "_, _, _, _, _, _, _, _, _, x"), ("feedback(9)", "_, _, _, _, _, _, _, _, _, _, x")]
    {
        let (ones, zero) = (head.replace(['_', 'x'], "1"), if dp.contains("window") { "0" } else { "x - x" });
        let text = |change: &str| {
            format!(
                "inputs {{0, 1}}\noutputs {{0, 1}}\nstates {{0, 1}}\nchannel(y | x, _) = 1/5 + 3*[x == y]/5\nnext_state(x, _, _) = x\n\
                 graph markov(2)\ntest(_ | _, _) = 1/2\ndp {dp}\nrho = 1 - H2(1/5)\nh({ones}) = {change}\nh({head}) = {zero}"
            )
        };
        run(text("0")).passes();
        run(text("1e-70")).fails("bound", "negative");
        run(text("-1e-70")).fails("bound", "negative");
    }
}

/// The rows differ only in outputs that never occur, so every residual is 0.
#[test]
fn a_tight_table_may_have_a_test_with_many_rows() {
    let text = |change: &str| {
        format!(
            "inputs {{0, 1}}\noutputs {{0..3}}\nstates {{0, 1}}\nchannel(y | x, _) = [y < 2]*(1/5 + 3*[x == y]/5)\n\
             next_state(x, _, _) = x\ngraph markov(2)\ntest(. | a, b) = [1/4, 1/4, (4*a + b + 1)/64, (31 - 4*a - b)/64]\n\
             dp window(6)\nrho = 2 - H2(1/5)\nh(0, 1, 0, 1, 0, 1, 0) = {change}\nh(_, _, _, _, _, _, _) = 0"
        )
    };
    run(text("0")).passes();
    run(text("1e-70")).fails("bound", "negative");
    run(text("-1e-70")).fails("bound", "negative");
}

/// The reward has over two thousand logarithms, so the second evaluator alone computes it.
#[test]
fn a_long_reward_is_shown_by_its_decimals() {
    let rows: Vec<String> = (0..2048).map(|node| format!("[{}, 5000]", 5000 + node)).collect();
    let text = format!(
        "inputs {{0}}\noutputs {{0, 1}}\nchannel(_ | _) = 1/2\ngraph markov(11)\ntest = normalize([{}])\n\
         dp window(11)\nbellman inequality\nh = [0]\nrho = ",
        rows.join(", ")
    );
    let divergence =
        |node: i32| (f64::from(10_000 + node) / 2.0).log2() - (f64::from(5000 + node) * 5000.0).log2() / 2.0;
    let reward = (0..2048).map(divergence).sum::<f64>() / 2048.0;
    run(format!("{text}{}", reward + 1e-11)).passes();
    let shown = run(format!("{text}{}", reward - 1e-11)).fails("bound", "negative")["counterexample"].clone();
    assert!((number(&shown["terms"]["reward"]["lower"]) - reward).abs() < 1e-9, "{shown}");
    assert!((number(&shown["residual"]["upper"]) + 1e-11).abs() < 1e-13, "{shown}");
}
