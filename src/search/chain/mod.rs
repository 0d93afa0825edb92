//! The stationary law and the potential of a Markov chain, by iteration.
#![allow(clippy::float_arithmetic)]

mod elimination;

pub use elimination::Elimination;

use std::sync::OnceLock;

use crate::budget::Clock;
use crate::kernel::ChainSearch;
use crate::kernel::machine::UNIT;
use crate::kernel::machine::contexts::Edge;
use crate::kernel::machine::rate::{Estimate, Rate, after_a_step};
use crate::meaning::lower::Chain;

/// An iteration ends after about this many operations. One that takes so many sweeps gets a direct solution.
const MOST_WORK: usize = 1 << 27;
const SLOW: usize = 1000;
/// A round of less work is not worth saving.
const CHEAP: usize = 1 << 22;

#[derive(Default)]
pub struct Iteration {
    direct: OnceLock<Option<Elimination>>,
}

/// Where contexts are cut short, in each round of effort.
pub fn threshold(round: i32) -> f64 {
    1e-4 * 0.25f64.powi(round)
}

/// The threshold after two rounds, for a bound that must reach `goal`. Each round starts afresh, so few are best.
///
/// What a round loses is about proportional to what it prunes, and that falls as a power of the threshold.
pub fn threshold_for(goal: f64, [(wider, before), (last, latest)]: [(f64, Estimate); 2]) -> f64 {
    let loss = (latest.lower - before.lower) * latest.pruned / (before.pruned - latest.pruned);
    let power = (before.pruned / latest.pruned).ln() / (wider / last).ln();
    // By how many eighths of a halving it must fall. Whole numbers keep the rounds alike on every machine.
    let eighths = (-8.0 * (1.0 - (goal - latest.lower) / loss).log2() / power).ceil();
    let eighths = match eighths {
        _ if latest.work < CHEAP => 16.0,
        // A near miss doubles the work. So the last step is short enough to foresee, and goes a little further.
        0.0..=44.0 => eighths.max(1.0) + 1.0,
        44.0..=f64::MAX => (eighths - 36.0).min(40.0),
        _ => 24.0,
    } as usize;
    last * [1.0, 0.917, 0.841, 0.771, 0.707, 0.648, 0.595, 0.545][eighths % 8] * 0.5f64.powi(eighths as i32 / 8)
}

/// That of the chain's first class.
pub fn rate(chain: &Chain, source: &[f64], depth: usize) -> Option<Rate> {
    Rate::new(chain, chain.classes.first()?, source, depth, Box::new(Iteration::default()))
}

fn sweeps(edges: &[Vec<Edge>]) -> usize {
    (MOST_WORK / (edges.iter().map(Vec::len).sum::<usize>() + 1024)).max(100)
}

impl Iteration {
    fn direct(&self, sweep: usize, size: usize, edges: &[Vec<Edge>]) -> Option<&Elimination> {
        let steps = || edges.iter().flatten().map(|edge| (edge.from as usize, edge.to as usize, edge.probability));
        (sweep == SLOW).then(|| self.direct.get_or_init(|| Elimination::new(size, steps())).as_ref())?
    }
}

impl ChainSearch for Iteration {
    fn stationary_law(&self, size: usize, edges: &[Vec<Edge>]) -> Vec<f64> {
        let mut law = vec![1.0 / size as f64; size];
        for sweep in 0..sweeps(edges) {
            if let Some(direct) = self.direct(sweep, size, edges) {
                law.clone_from(&direct.law);
            }
            // The chain is made lazy, in case it is periodic.
            let mut next: Vec<f64> = law.iter().map(|weight| 0.2 * weight).collect();
            for edge in edges.iter().flatten() {
                next[edge.to as usize] += 0.8 * edge.probability * law[edge.from as usize];
            }
            let change: f64 = law.iter().zip(&next).map(|(old, new)| (old - new).abs()).sum();
            law = next;
            if change < 1e-13 {
                break;
            }
        }
        law
    }

    fn potential(&self, edges: &[Vec<Edge>], f: &[f64], clock: &Clock) -> Vec<f64> {
        let mut g = vec![0.0; f.len()];
        for sweep in (0..sweeps(edges)).take_while(|_| !clock.has_run_out()) {
            if let Some(direct) = self.direct(sweep, f.len(), edges) {
                g = direct.potential(f);
            }
            let next = after_a_step(edges, &g);
            let (first, mut spread) = (f[0] + next[0] - g[0], 0.0f64);
            for ((g, f), next) in g.iter_mut().zip(f).zip(next) {
                let change = f + next - *g - first;
                (*g, spread) = (*g + 0.8 * change, spread.max(change.abs()));
            }
            if spread < 1e-13 + 8.0 * UNIT * g.iter().fold(0.0, |most, g| g.abs().max(most)) {
                break;
            }
        }
        g
    }
}
