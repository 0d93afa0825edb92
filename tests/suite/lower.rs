//! Lower bounds.
#![allow(clippy::float_arithmetic)]

use bellcert::Options;
use proptest::prelude::*;

use crate::support::{Run, SLOW_FADING, case, run, run_with, seeded, solved};

fn proved(run: &Run) -> f64 {
    run.passes().result["source"]["capacity_at_least"]["lower"].as_str().unwrap().parse().unwrap()
}

fn entropy(p: f64) -> f64 {
    if p <= 0.0 || p >= 1.0 { 0.0 } else { -p * p.log2() - (1.0 - p) * (1.0 - p).log2() }
}

/// The paper's Theorem 10, for a source that repeats its input with probability a.
#[test]
fn the_dicode_bound_meets_the_papers_series() {
    for (eps, a) in [(0.1, 0.5), (0.25, 0.48), (0.5, 0.4375), (0.75, 0.3), (0.9, 0.2), (0.5, 0.9_f64)] {
        let term =
            |q: i32| (eps / (1.0 - a * (1.0 - eps))).powi(q + 1) * entropy((1.0 - (2.0 * a - 1.0).powi(q)) / 2.0);
        let series =
            (1.0 - eps) * entropy(a) + ((1.0 - a) * (1.0 - eps)).powi(2) / eps * (0..5000).map(term).sum::<f64>();
        let text = format!(
            "use dicode_erasure({eps})\nsource markov(1)\nsource(x | v) = cases {{ {a} if x == v; 1 - {a} otherwise }}\ndepth 200\n"
        );
        run(format!("{text}claim capacity >= {}", series - 1e-7)).passes();
        run(format!("{text}claim capacity >= {}", series + 1e-7)).fails("claim", "falls short");
    }
}

#[test]
fn a_tie_is_settled_exactly_and_for_all_parameters() {
    let symmetric = case("parametric/binary_symmetric") + "\nsource markov(0)\nsource(x) = 1/2\ndepth 2\n";
    for (text, value) in [(case("lower/markov_noise"), "1 - H2(1/10)"), (symmetric, "1 - H2(p)")] {
        run(format!("{text}\nclaim capacity >= {value}")).passes();
        run(format!("{text}\nclaim capacity > {value}")).fails("claim", "falls short");
        run(format!("{text}\nclaim capacity >= {value} + 1e-40")).fails("claim", "falls short");
    }
}

#[test]
fn a_file_with_both_bounds_gives_a_range_and_each_stands_alone() {
    let text =
        solved("source markov(1)\nsource = [[0.712, 0.288], [0.288, 0.712]]\ndepth 24\nclaim capacity >= 0.5673");
    assert!(run(&text).passes().story.contains(" <= capacity <= 0.5849625008"));
    run(text.replace("log2(3/2)", "0.58")).check("claim", "pass");
    run(text.replace("0.288]", "0.289]")).fails("model", "sums to");
    run(case("lower/markov_noise") + "\nclaim capacity <= 1").fails("claim", "upper bound needs");
    assert_eq!(run(text.replace("depth 24", "depth 0")).is_error("at least 1"), (8, 1));
}

#[test]
fn the_channel_must_forget_its_start() {
    let with = |leak: &str| {
        run(format!(
            "inputs {{0, 1}}\noutputs {{0, 1}}\nstates {{0, 1}}\nchannel(y | x, 0) = [y == x]\nchannel(y | x, 1) = 1/2\n\
             transition(. | _, 0) = [1, 0]\ntransition(. | _, 1) = [{leak}, 1 - {leak}]\nsource markov(0)\nsource(x) = 1/2\ndepth 2\nclaim capacity >= 1"
        ))
    };
    with("1e-60").passes();
    with("0").fails("claim", "not indecomposable");
}

#[test]
fn a_state_that_rarely_changes_keeps_its_bound() {
    let text = format!("{SLOW_FADING}source markov(0)\nsource(x) = 1/2\ndepth 64\n");
    run(format!("{text}claim capacity >= 0.49997")).passes();
    run(format!("{text}claim capacity >= 0.5")).fails("claim", "falls short");
}

/// Over a perfect channel the rate is the source's own: runs of 1 to 16 letters, each with probability 1/16.
#[test]
fn a_source_of_high_order_costs_only_what_it_remembers() {
    let mut text = "inputs {0, 1}\noutputs {0, 1}\nchannel(y | x) = [y == x]\nsource markov(16)\ndepth 2\n".to_owned();
    for (letter, length) in (0..2).flat_map(|letter| (1..=16).map(move |length| (letter, length))) {
        let past = |back| match back {
            _ if back < length => letter.to_string(),
            _ if back == length => (1 - letter).to_string(),
            _ => "_".into(),
        };
        let (past, left) = ((0..16).rev().map(past).collect::<Vec<_>>().join(","), 17 - length);
        text += &format!("source(x | {past}) = cases {{ 1 - 1/{left} if x == {letter}; 1/{left} otherwise }}\n");
    }
    assert!(run(format!("{text}claim capacity >= 4/8.5")).passes().story.contains("0.4705882352"));
    run(format!("{text}claim capacity >= 4/8.5 + 1e-30")).fails("claim", "falls short");
}

#[test]
fn exact_arithmetic_goes_no_deeper_than_the_claim_needs() {
    let text = "use trapdoor\nsource markov(1)\nsource = [[0.7, 0.3], [0.3, 0.7]]\ndepth 200\nclaim capacity >= 0.56";
    run_with(text, &Options::new().exact()).passes();
}

#[test]
fn a_parameter_may_stand_in_the_claim_alone() {
    let text = case("lower/trapdoor_first_order") + "\nparam t in [0, 1]\n";
    run(format!("{text}claim capacity >= 0.5672*t")).passes();
    run(format!("{text}claim capacity >= 0.5674*t")).fails("claim", "falls short");
}

#[test]
fn no_capacity_is_negative_though_the_bound_may_be() {
    let text = "param p in (0, 1)\ninputs {0, 1}\noutputs {0, 1}\nstates {0, 1}\nchannel(y | x, s) = [y == x xor s]\n\
                transition(t | _, s) = cases { 0.9 if t == s; 0.1 otherwise }\nsource markov(0)\nsource = [p, 1 - p]\ndepth 1\n";
    run(format!("{text}claim capacity >= 0")).passes();
    run(format!("{text}claim capacity > 0")).fails("claim", "falls short");
}

fn run_length(allowed: &str, rows: &str) -> Run {
    run(format!(
        "inputs {{0, 1}}\noutputs {{0, 1}}\nstates {{0, 1}}\nallowed(x | s) = {allowed}\nchannel(y | x, _) = [y == x]\nnext_state(x, _, _) = x\n\
         let phi = (1 + sqrt(5))/2\nsource markov(1)\nsource = {rows}\ndepth 3\nclaim capacity >= log2(phi)"
    ))
}

#[test]
fn a_source_must_keep_to_the_constraint_and_the_constraint_must_not_trap() {
    run_length("x + s <= 1", "[[1/phi, 1 - 1/phi], [1, 0]]").passes();
    run_length("x + s <= 1", "[[1/phi, 1 - 1/phi], [1 - 1e-60, 1e-60]]").fails("model", "forbids");
    // A forbidden input that the source never comes to send does no harm.
    run_length("x + s <= 1", "[[1, 0], [1/2, 1/2]]").check("model", "pass");
    run_length("x >= s", "[[1/2, 1/2], [0, 1]]").fails("claim", "not every channel state reaches");
}

#[test]
fn periodic_and_reducible_sources_take_a_stationary_law() {
    let with = |rows: &str| {
        let channel = "inputs {0, 1, 2}\noutputs {0, 1, 2}\nchannel(y | x) = [y == x]";
        proved(&run(format!("{channel}\nsource markov(1)\nsource = {rows}\ndepth 4")))
    };
    for (rows, rate) in [
        ("[[0, 1/2, 1/2], [1, 0, 0], [1, 0, 0]]", 0.5),
        ("[[1, 0, 0], [0, 1/2, 1/2], [0, 1/2, 1/2]]", 1.0),
        ("[[1, 0, 0], [1/3, 1/3, 1/3], [0, 1, 0]]", 0.0),
    ] {
        assert!((rate - 1e-9..=rate).contains(&with(rows)), "{rows}");
    }
}

/// Birch's bound by its definition: every start, every word of inputs and outputs.
fn reference(channel: &[f64], transition: &[f64], source: &[f64], depth: usize, is_unifilar: bool) -> f64 {
    use std::collections::HashMap;
    // V is 2 (last input) + (state).
    let steps = |v: usize| {
        (0..8).map(move |step| {
            let (x, y, t, s) = (step >> 2, step >> 1 & 1, step & 1, v & 1);
            (
                x,
                y,
                2 * x + t,
                source[(v & 2) + x] * channel[(2 * x + s) * 2 + y] * transition[((2 * x + y) * 2 + s) * 2 + t],
            )
        })
    };
    let mut law = [0.25; 4];
    for _ in 0..5000 {
        let mut next = law.map(|mass| mass / 2.0);
        (0..4).for_each(|v| steps(v).for_each(|(_, _, to, p)| next[to] += law[v] * p / 2.0));
        law = next;
    }
    let mut paths: Vec<_> = (0..4).map(|v| (v, v, 0, 0, law[v])).collect();
    for _ in 0..depth {
        paths = paths
            .into_iter()
            .flat_map(|(start, v, xs, ys, mass)| {
                steps(v).map(move |(x, y, to, p)| (start, to, 2 * xs + x, 2 * ys + y, mass * p))
            })
            .collect();
    }
    let joint = |key: &dyn Fn(usize, usize, usize) -> (usize, usize)| {
        let mut masses = HashMap::<_, f64>::new();
        paths.iter().for_each(|&(start, _, xs, ys, mass)| *masses.entry(key(start, xs, ys)).or_default() += mass);
        masses.values().filter(|mass| **mass > 0.0).map(|mass| -mass * mass.log2()).sum::<f64>()
    };
    let noise = match is_unifilar {
        true => (0..8)
            .map(|i| law[i / 2] * source[((i / 2) & 2) + i % 2] * entropy(channel[(2 * (i % 2) + ((i / 2) & 1)) * 2]))
            .sum(),
        false => joint(&|_, xs, ys| (xs, ys)) - joint(&|_, xs, ys| (xs, ys / 2)),
    };
    joint(&|start, _, ys| (start, ys)) - joint(&|start, _, ys| (start, ys / 2)) - noise
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn both_arithmetics_prove_birchs_bound_and_no_more(
        channel in prop::collection::vec(0..=10, 4),
        transition in prop::collection::vec(1..10, 8),
        source in prop::collection::vec(1..10, 2),
        depth in 1..4usize,
        is_unifilar in any::<bool>(),
    ) {
        // A unifilar channel's state is its last input.
        let transition = if is_unifilar { vec![10, 10, 10, 10, 0, 0, 0, 0] } else { transition };
        let rows = |tenths: &[i32]| format!("[{}]", tenths.iter().map(|n| format!("[{n}/10, 1 - {n}/10]")).collect::<Vec<_>>().join(", "));
        let numbers = |tenths: &[i32]| tenths.iter().flat_map(|n| [*n, 10 - n]).map(|n| f64::from(n) / 10.0).collect::<Vec<_>>();
        let text = format!(
            "inputs {{0, 1}}\noutputs {{0, 1}}\nstates {{0, 1}}\nchannel = {}\ntransition = {}\nsource markov(1)\nsource = {}\ndepth {depth}\n",
            rows(&channel), rows(&transition), rows(&source),
        );
        // Equal rows are merged, which gives a higher bound than the definition.
        prop_assume!(source[0] != source[1]);
        let bound = reference(&numbers(&channel), &numbers(&transition), &numbers(&source), depth, is_unifilar).max(0.0);
        for options in [Options::new(), Options::new().exact()] {
            run_with(format!("{text}claim capacity >= {}", bound - 1e-11), &options).passes();
            run_with(format!("{text}claim capacity >= {}", bound + 1e-11), &options).fails("claim", "falls short");
        }
    }
}
