//! Sources on automata, and searches that choose their own kind of bound.
#![allow(clippy::float_arithmetic)]

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use bellcert::{Options, Search};

use crate::solve::{number, search, solved_with};
use crate::support::{Run, run, run_with};

/// No noise, and a running sum that takes three values. Its capacity is 1/2.
const BALANCED: &str = "inputs {-1, 1}\noutputs {-1, 1}\nstates {0..2}\nallowed(x | s) = 0 <= s + x <= 2\n\
    next_state(x, _, s) = s + x\nchannel(y | x, _) = [y == x]\n";
const SUMS: &str = "modes {0..2}\nnext_mode(m, x) = min(max(m + x, 0), 2)\n";

fn lower(run: &Run) -> f64 {
    number(&run.passes().result["source"]["capacity_at_least"]["lower"])
}

#[test]
fn a_bounded_running_sum_gets_its_capacity() {
    let text = |rows, claim| format!("{BALANCED}{SUMS}source = {rows}\ndepth 4\nclaim capacity >= {claim}");
    let even = "[[0, 1], [1/2, 1/2], [1, 0]]";
    for options in [Options::new(), Options::new().exact()] {
        assert_eq!(run_with(text(even, "1/2"), &options).passes().result["source"]["modes"], 3);
        run_with(text(even, "1/2 + 1e-30"), &options).fails("claim", "falls short");
    }
    run(text("[[1e-30, 1 - 1e-30], [1/2, 1/2], [1, 0]]", "0.4")).fails("model", "`allowed` forbids");
}

/// From the state 1 only zeros may be sent, so the capacity from there is 0.
#[test]
fn a_constraint_that_traps_the_state_has_no_lower_bound() {
    let text = "inputs {0, 1}\noutputs {0, 1}\nstates {0, 1}\nallowed(x | s) = x*s == 0\nnext_state(_, _, s) = s\n\
        channel(y | x, _) = [y == x]\nmodes {0}\nnext_mode(_, _) = 0\nsource(_ | _) = 1/2\ndepth 1\nclaim capacity >= 0.1";
    run(text).fails("claim", "not every channel state reaches every other");
}

/// Each input is clear in one phase alone, and a sender that has nothing to avoid does not know the phase.
#[test]
fn a_constraint_that_forbids_nothing_tells_the_sender_nothing() {
    let text = "inputs {0..3}\noutputs {0, 1}\nstates {0, 1}\nallowed(_ | _) = 1\nnext_state(_, _, s) = 1 - s\n\
        channel(y | x, s) = cases { [y == x mod 2] if floor(x/2) == s; 1/2 otherwise }\nmodes {0, 1}\n\
        next_mode(m, _) = 1 - m\nsource(x | m) = [floor(x/2) == m]/2\ndepth 1\nclaim capacity >= 1";
    run(text).fails("claim", "not indecomposable");
}

#[test]
fn modes_that_remember_the_last_inputs_are_a_markov_source() {
    let rows = "source = [[0.7, 0.3], [0.2, 0.8], [0.6, 0.4], [0.35, 0.65]]\ndepth 6";
    for channel in ["trapdoor", "dicode_erasure(1/3)", "gilbert_elliott(0.1, 0.4, 0.2, 0.3)"] {
        let markov = lower(&run(format!("use {channel}\nsource markov(2)\n{rows}")));
        let modes = format!("use {channel}\nmodes {{0, 1}} * {{0, 1}}\nnext_mode((_, b), x) = (b, x)\n{rows}");
        assert!((lower(&run(modes)) - markov).abs() < 1e-10);
    }
}

#[test]
fn modes_need_their_edges() {
    let with = |rest: &str| run(format!("use ising\nsource(_ | _) = 1/2\ndepth 2\n{rest}"));
    with("modes {a, b}").is_error("has no `next_mode`");
    with("source markov(1)\nnext_mode(_, _) = 0").is_error("needs `modes {...}`");
    with("source markov(1)\nmodes {a}").is_error("either Markov or");
    with("modes {0, 1}\nnext_mode(m, x) = m + x").fails("defined", "is not one of the modes");
}

#[test]
fn a_search_finds_the_modes_or_their_rows() {
    for rest in ["depth 8", &format!("{SUMS}depth 8")] {
        let (text, checked) = solved_with(&format!("{BALANCED}{rest}"), &search(), &Options::new());
        assert!(text.contains("next_mode") && (0.499_999..=0.5).contains(&lower(&checked)), "{text}");
    }
}

/// Ends once the progress has shown these words.
fn until(draft: &str, search: Search, words: &str) -> String {
    let stop = Arc::new(AtomicBool::new(false));
    let watch = |news: &str| _ = stop.fetch_or(news.contains(words), Ordering::Relaxed);
    let (text, report) =
        bellcert::solve("draft", draft.as_bytes(), &search.until(Arc::clone(&stop)), &Options::new(), watch);
    text.unwrap_or_else(|| panic!("{}", report.to_text(false)))
}

fn rho(text: &str) -> f64 {
    number(&run(text).passes().result["rho"]["upper"])
}

/// The paper's closed form gives 0.98226.
#[test]
fn from_a_channel_alone_the_search_beats_the_closed_form() {
    let text = until("use dicode_erasure(0.1)\nclaim capacity <= 1", search(), "window(11)");
    assert!(rho(&text) < 0.9821, "{}", rho(&text));
}

#[test]
fn a_search_goes_on_from_its_file_and_loses_nothing() {
    let first = until("use ising\nbellman inequality", search(), "window(6)") + "claim capacity <= 0.6\n";
    let first = first.replace("\nrho =", " # One.\n# Two.\nrho =");
    let second = until(&first, search().continuing(), "window(10)");
    assert!(
        rho(&second) < rho(&first) - 1e-4 && second.contains("# One.\n# Two.\nclaim capacity <= 0.6\n"),
        "{second}"
    );
    assert_eq!(rho(&until(&second, search().continuing(), "window(2)")), rho(&second));

    let first = until("use trapdoor\ndepth 12", search(), "order 2");
    let second = until(&first, search().continuing(), "with 32 modes");
    assert!(lower(&run(&second)) > lower(&run(&first)) + 1e-4, "{second}");

    let noted = format!("{} # Table 2\n", second.trim_end());
    let third = until(&noted, search().continuing(), "order 0");
    assert!(third.contains(second.lines().last().unwrap()) && third.contains("# Table 2"), "{third}");

    let (_, report) = bellcert::solve("draft", "use ising".as_bytes(), &search().continuing(), &Options::new(), |_| {});
    assert!(report.to_text(false).contains("no search to continue"));
}
