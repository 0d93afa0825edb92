//! The files of `rocq/`, which every export holds as they are.

macro_rules! files {
    ($($name:literal)*) => { &[$(($name, include_str!(concat!("../../rocq/", $name)))),*] };
}

/// The Makefile comes first: it marks a folder as an export.
pub const FILES: &[(&str, &str)] = files![
    "Makefile" "README" "assumptions.awk" "Capacity.v" "Sums.v" "Noiseless.v" "Process.v" "Potentials.v"
    "Arithmetic.v" "Intervals.v" "Polynomials.v" "Exact.v" "Roots.v" "Trees.v" "Divergence.v" "Lookahead.v" "Graph.v"
    "Feedback.v" "Belief.v" "Window.v" "Channels.v" "Checker.v" "Data.v"
];
