//! A policy's state frequencies and relative values, which follow it as it moves.

use super::program::Program;
use super::test::Start;
use crate::kernel::machine::{dot, widely};
use crate::search::add_multiple;

/// The share of a sweep that moves. The rest stays, in case the chain is periodic.
const EAGER: f64 = 0.85;
/// Values that lag behind the policy make it swing. So there are more sweeps while the last changes the values by
/// more than the first of these, as a share of what the first did; and fewer while by less than the second.
const LAG: (f64, f64) = (0.02, 0.002);

pub struct Tracker<'a> {
    program: &'a Program<'a>,
    frequencies: Vec<f64>,
    pub flow: Vec<f64>,
    pub h: Vec<f64>,
    pub gains: Vec<f64>,
    /// Each state's average reward, less their mean. It is 0 at rest unless the chain has several classes.
    drift: Vec<f64>,
    spare: Vec<f64>,
    sweeps: usize,
    fewest_sweeps: usize,
}

/// Runs `work` with the number of inputs, which is a constant where it is 2.
#[inline(always)]
fn with_width(inputs: usize, mut work: impl FnMut(usize)) {
    widely(
        #[inline(always)]
        || if inputs == 2 { work(2) } else { work(inputs) },
    )
}

impl<'a> Tracker<'a> {
    pub fn new(program: &'a Program<'a>, Start { flow, h }: Start) -> Tracker<'a> {
        let frequencies = flow.chunks(program.kernel.inputs).map(|row| row.iter().sum()).collect();
        let (drift, spare, sweeps) = (vec![0.0; h.len()], h.clone(), 2 * program.length + 8);
        Tracker { program, frequencies, flow, h, gains: Vec::new(), drift, spare, sweeps, fewest_sweeps: 6 }
    }

    fn most_sweeps(&self) -> usize {
        3 * self.program.length + 8
    }

    /// After a swing.
    pub fn take_longer(&mut self) {
        self.sweeps = self.most_sweeps().min(2 * self.sweeps);
        self.fewest_sweeps = self.sweeps;
    }

    pub fn settle_flow(&mut self, policy: &[f64]) {
        let (next, mut pushed) = (&self.program.next, Vec::new());
        // A class that earns more gains weight, and no state dies out.
        for (frequency, drift) in self.frequencies.iter_mut().zip(&self.drift) {
            *frequency = *frequency * (1.0 + 0.3 * drift.clamp(-1.0, 1.0)) + 1e-30;
        }
        for _ in 0..self.sweeps {
            let (before, after) = (&self.frequencies, &mut self.spare);
            with_width(
                next.inputs,
                #[inline(always)]
                |inputs| {
                    after.iter_mut().zip(before).for_each(|(after, before)| *after = (1.0 - EAGER) * before);
                    for (number, block) in before.chunks(next.block()).enumerate() {
                        let first = number * next.block() * inputs;
                        pushed.resize(block.len() * inputs, 0.0);
                        let rows = pushed.chunks_exact_mut(inputs).zip(policy[first..].chunks_exact(inputs));
                        for ((row, shares), frequency) in rows.zip(block) {
                            (0..inputs).for_each(|input| row[input] = shares[input] * frequency);
                        }
                        next.stretches(
                            first,
                            pushed.len(),
                            #[inline(always)]
                            |pairs, state, chance| {
                                add_multiple(&mut after[state..], EAGER * chance, &pushed[pairs]);
                            },
                        );
                    }
                },
            );
            std::mem::swap(&mut self.frequencies, &mut self.spare);
        }
        // What a state without actions holds is no part of the flow.
        let rows = self.flow.chunks_exact_mut(next.inputs).zip(policy.chunks_exact(next.inputs));
        for ((row, shares), frequency) in rows.zip(&self.frequencies) {
            row.iter_mut().zip(shares).for_each(|(flow, share)| *flow = frequency * share);
        }
        let scale = 1.0 / self.flow.iter().sum::<f64>();
        self.frequencies.iter_mut().for_each(|it| *it *= scale);
        self.flow.iter_mut().for_each(|it| *it *= scale);
    }

    /// Gives the average reward. `rewards` are finite.
    pub fn settle_values(&mut self, policy: &[f64], rewards: &[f64]) -> f64 {
        let (next, mut means, mut first_change) = (&self.program.next, Vec::new(), 0.0);
        let rows = || policy.chunks_exact(next.inputs);
        let mean_of = |(shares, rewards): (&[f64], &[f64])| shares.iter().zip(rewards).map(|(a, b)| a * b).sum();
        let mut excess: Vec<f64> = rows().zip(rewards.chunks_exact(next.inputs)).map(mean_of).collect();
        let average = dot(&excess, &self.frequencies);
        excess.iter_mut().zip(rows()).for_each(|(it, shares)| *it -= average * shares.iter().sum::<f64>());
        for sweep in 0..self.sweeps {
            let (before, after) = (&self.h, &mut self.spare);
            with_width(
                next.inputs,
                #[inline(always)]
                |inputs| {
                    for (number, block) in after.chunks_mut(next.block()).enumerate() {
                        let first = number * next.block();
                        means.clear();
                        means.resize(block.len() * inputs, 0.0);
                        next.add_means(first * inputs, before, &mut means);
                        let rows = means.chunks_exact(inputs).zip(policy[first * inputs..].chunks_exact(inputs));
                        for ((after, (h, excess)), (means, shares)) in
                            block.iter_mut().zip(before[first..].iter().zip(&excess[first..])).zip(rows)
                        {
                            let value = (0..inputs).fold(*excess, |sum, input| sum + shares[input] * means[input]);
                            *after = h + EAGER * (value - h);
                        }
                    }
                },
            );
            std::mem::swap(&mut self.h, &mut self.spare);
            first_change = if sweep == 0 { self.note_drift() } else { first_change };
        }
        self.sweeps = match self.note_drift() / first_change {
            lag if lag > LAG.0 => self.most_sweeps().min(self.sweeps + 1 + self.sweeps / 8),
            lag if lag < LAG.1 => self.fewest_sweeps.max(self.sweeps - 1),
            _ => self.sweeps,
        };
        // A chain that once mixes so slowly will again, in states too rare to show it.
        if self.sweeps == self.most_sweeps() {
            self.fewest_sweeps = self.fewest_sweeps.max(2 * self.program.length + 8);
        }
        self.program.gains(rewards, &self.h, &mut self.gains);
        average
    }

    /// That of the last sweep. Gives its spread.
    fn note_drift(&mut self) -> f64 {
        let (mut least, mut most) = (0.0, 0.0);
        for ((drift, after), before) in self.drift.iter_mut().zip(&self.h).zip(&self.spare) {
            *drift = (after - before) / EAGER;
            (least, most) = (if *drift < least { *drift } else { least }, if *drift > most { *drift } else { most });
        }
        most - least
    }
}
