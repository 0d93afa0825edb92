//! The best test distribution for a program, a convex problem that is solved through its dual.
//!
//! For a policy, the best test is the law of the output given the node. The policy in turn climbs against that
//! test. Its average reward is a lower bound on every test's rho, and the two meet at the optimum.

use super::ascent::Ascent;
use super::loops::Loops;
use super::program::Program;
use super::tracker::Tracker;
use crate::budget::Clock;
use crate::search::add_multiple;
use crate::search::values::greatest;

/// No output that can occur is given less than this.
const LEAST: f64 = 1e-12;
/// No action starts further than this below the best, in nats. A rarer one would take long to come back.
const FIRST_FLOOR: f64 = 4.0;
/// The policy swings if its reward falls by this much, so many iterations after the start or the last swing.
const SWING: f64 = 1e-4;
const SETTLED: usize = 20;
/// So many iterations without a better rho call for a new start.
const STALLED: usize = 500;
/// From this length on, each choice has a rate of its own.
const LONG: usize = 4;
/// A small program gets some iterations whatever the time, up to so many pairs in all.
const LEAST_WORK: usize = 1 << 16;

#[derive(Clone)]
pub struct Fit {
    pub test: Vec<f64>,
    pub h: Vec<f64>,
    pub rho: f64,
    /// The frequency of each pair under the last policy; empty if the test was not fitted.
    pub flow: Vec<f64>,
}

/// When to stop, beside the clock.
#[derive(Clone, Copy)]
pub struct Limits {
    pub iterations: usize,
    pub tolerance: f64,
    /// A program that cannot get below this is of no interest.
    pub rival: f64,
}

pub const THOROUGH: Limits = Limits { iterations: 50_000, tolerance: 1e-10, rival: f64::INFINITY };

/// Each row divided by its sum. An output that no pair can emit keeps its 0.
fn best_test(program: &Program, flow: &[f64], possible: &[f64]) -> Vec<f64> {
    let (mut test, outputs) = (program.emissions(flow), program.kernel.outputs);
    for (row, possible) in test.chunks_mut(outputs).zip(possible.chunks(outputs)) {
        let least = row.iter().sum::<f64>().max(1e-200) * LEAST;
        row.iter_mut()
            .zip(possible)
            .for_each(|(mass, possible)| *mass = if *possible > 0.0 { mass.max(least) } else { 0.0 });
        row[0] += f64::from(row.iter().all(|mass| *mass == 0.0));
        let total: f64 = row.iter().sum();
        row.iter_mut().for_each(|mass| *mass /= total);
    }
    test
}

fn indicator(program: &Program) -> Vec<f64> {
    program.permitted.iter().map(|&permitted| f64::from(permitted)).collect()
}

/// The average reward of a fit's policy, under the test that suits it best. No test needs a lower rho.
pub fn value(program: &Program, flow: &[f64]) -> f64 {
    let rewards = program.rewards(&best_test(program, flow, &program.emissions(&indicator(program))));
    let earned = rewards.iter().zip(flow).filter(|(reward, _)| reward.is_finite()).map(|(reward, flow)| reward * flow);
    earned.sum::<f64>() / flow.iter().sum::<f64>()
}

/// Where a fit starts: the frequency of each pair, and h.
pub struct Start {
    pub flow: Vec<f64>,
    pub h: Vec<f64>,
}

impl Start {
    fn cold(program: &Program) -> Start {
        let share = 1.0 / program.permitted.len() as f64;
        Start { flow: indicator(program).iter().map(|one| one * share).collect(), h: vec![0.0; program.states()] }
    }

    /// For a window that is longer by one. The oldest input changes the policy only through the state that it leads to.
    pub fn lengthened(program: &Program, fit: &Fit) -> Start {
        let (inputs, mut policy) = (program.kernel.inputs, fit.flow.clone());
        for row in policy.chunks_mut(inputs) {
            let total = row.iter().sum::<f64>().max(f64::MIN_POSITIVE);
            row.iter_mut().for_each(|share| *share /= total);
        }
        let mut flow = program.after_one_more(&policy);
        flow.chunks_mut(inputs).zip(&fit.flow).for_each(|(row, weight)| row.iter_mut().for_each(|it| *it *= weight));
        Start { flow, h: program.after_one_more(&fit.h) }
    }

    fn policy(&self, program: &Program, loops: &Loops) -> Ascent {
        let inputs = program.kernel.inputs;
        let mut logits: Vec<f64> = self
            .flow
            .iter()
            .zip(&program.permitted)
            .map(|(flow, permitted)| if *permitted { flow.max(1e-300).ln() } else { f64::NEG_INFINITY })
            .collect();
        loops.pairs().for_each(|pair| logits[pair] = f64::NEG_INFINITY);
        for row in logits.chunks_mut(inputs) {
            let top = greatest(row);
            row.iter_mut().filter(|it| it.is_finite()).for_each(|it| *it = (*it - top).max(-FIRST_FLOOR));
        }
        if program.length < LONG { Ascent::new(inputs, logits) } else { Ascent::new(inputs, logits).paced() }
    }
}

/// `report` is told each better rho.
pub fn fit(program: &Program, limits: Limits, clock: &Clock, report: impl Fn(f64)) -> Fit {
    fit_from(program, Start::cold(program), limits, clock, report)
}

pub fn fit_from(program: &Program, start: Start, limits: Limits, clock: &Clock, report: impl Fn(f64)) -> Fit {
    let possible = program.emissions(&indicator(program));
    let mut average = best_test(program, &start.flow, &possible);
    let rho = greatest(&program.needs(&program.rewards(&average), &start.h, &mut Vec::new()));
    let mut best = Fit { rho, test: average.clone(), h: start.h.clone(), flow: Vec::new() };
    let mut loops = Loops::new(program, &start.flow);
    let (mut policy, mut tracker) = (start.policy(program, &loops), Tracker::new(program, start));
    let (mut due, mut highest, mut improved, mut calm) = (12, f64::NEG_INFINITY, 0, SETTLED);
    for iteration in 1..=limits.iterations {
        let shares = policy.probabilities();
        tracker.settle_flow(&shares);
        loops.add_to(&mut tracker.flow, policy.momentum());
        let test = best_test(program, &tracker.flow, &possible);
        let mut rewards = program.rewards(&test);
        rewards.iter_mut().for_each(|reward| *reward = if reward.is_finite() { *reward } else { 0.0 });
        let value = loops.climb(&rewards, tracker.settle_values(&shares, &rewards), policy.momentum(), policy.rate);
        policy.climb(&tracker.gains);
        // The mean of the latest tests is steadier than the last.
        let weight = 8.0 / (iteration as f64 + 7.0);
        average.iter_mut().for_each(|it| *it *= 1.0 - weight);
        add_multiple(&mut average, weight, &test);

        if value < highest - if iteration == due && program.length < LONG { SWING / 10.0 } else { SWING } {
            policy.slow_down();
            tracker.take_longer();
            (highest, calm) = (f64::NEG_INFINITY, iteration + SETTLED);
        }
        highest = if iteration >= calm { highest.max(value) } else { highest };

        let is_last = iteration == limits.iterations
            || (clock.has_run_out() && iteration * rewards.len() > LEAST_WORK.min(60 * rewards.len()));
        if iteration < due && !is_last {
            continue;
        }
        due += (iteration / 2).min(100);
        if value > limits.rival + 0.02 / iteration as f64 {
            break;
        }
        for test in [&average, &test] {
            let mut h = tracker.h.clone();
            let rho = program.relax(&program.rewards(test), &mut h, iteration.min(100), &Clock::default());
            improved = if rho < best.rho - limits.tolerance { iteration } else { improved };
            if rho < best.rho {
                best = Fit { test: test.clone(), h, rho, flow: Vec::new() };
            }
        }
        report(best.rho);
        // A policy that has all but closed a cycle of states stays in it. It starts again from near where it is.
        if program.length >= LONG && iteration > calm.max(improved) + STALLED {
            let start = Start { flow: tracker.flow.clone(), h: best.h.clone() };
            (policy, calm) = (start.policy(program, &loops), iteration + STALLED);
            tracker.take_longer();
            highest = f64::NEG_INFINITY;
        }
        if is_last || (best.rho - value).abs() < limits.tolerance || iteration > 2 * improved + 3000 {
            break;
        }
    }
    Fit { flow: tracker.flow, ..best }
}

/// For an h that is given. The flow then need not balance, so all pairs form one row.
pub fn fit_to(program: &Program, h: &[f64], clock: &Clock) -> Fit {
    let possible = program.emissions(&indicator(program));
    let (mut flow, mut gains) = (Ascent::uniform(program.permitted.len(), &program.permitted), Vec::new());
    let mut best = Fit { test: Vec::new(), h: h.to_vec(), rho: f64::INFINITY, flow: Vec::new() };
    for _ in 0..20_000 {
        let test = best_test(program, &flow.probabilities(), &possible);
        let rho = greatest(&program.needs(&program.rewards(&test), h, &mut gains));
        if rho < best.rho || best.test.is_empty() {
            (best.test, best.rho) = (test, rho);
        }
        if clock.has_run_out() {
            break;
        }
        gains.iter_mut().enumerate().for_each(|(pair, gain)| *gain -= h[pair / program.kernel.inputs]);
        flow.climb(&gains);
    }
    best
}
