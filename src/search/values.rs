//! Relative value iteration, for `find h`. It counts sweeps, and each entry of a sweep is computed by itself, so the
//! result depends on neither the clock nor the threads.
#![allow(clippy::float_arithmetic)]

use rayon::prelude::*;

use super::add_multiple;
use crate::budget::Budget;
use crate::kernel::machine::{GRAIN, Moves, Residual};
use crate::meaning::model::{Edges, Model};
use crate::read::syntax::tree::Dp;
use crate::stop::Result;

/// The share of a sweep that moves. The rest stays, in case the chain is periodic.
const EAGER: f64 = 0.8;
/// The sweeps end after so many pairs, or at so many sweeps.
const MOST_WORK: usize = 1 << 35;
const MOST_SWEEPS: usize = 1 << 18;
/// This covers the rounding of h, and the kernel's bound on its error.
const SLACK: f64 = 2e-12;
/// Pairs are taken in blocks of about so many, which stay in the cache.
const BLOCK: usize = 1 << 9;

/// Where the pairs of a finite program lead. A pair's number is that of its *run*, a head with its oldest input, and
/// of the word that is left.
pub struct Successors {
    pub inputs: usize,
    pub words: usize,
    /// By run: the next heads with their probabilities.
    pub runs: Vec<Vec<(usize, f64)>>,
}

impl Successors {
    /// A window's heads have no node, so it takes no `graph`.
    pub fn new(kernel: &Moves, graph: Option<Edges>, words: usize) -> Successors {
        let (inputs, states) = (kernel.inputs, kernel.states);
        let run = |run: usize| {
            let mut heads: Vec<(usize, f64)> = Vec::new();
            for step in kernel.moves_of(run % (states * inputs)) {
                let head = graph.map_or(0, |graph| graph.next(run / inputs / states, step.output)) * states + step.next;
                match heads.last_mut().filter(|last| last.0 == head) {
                    Some(last) => last.1 += step.probability,
                    None => heads.push((head, step.probability)),
                }
            }
            heads
        };
        Successors { inputs, words, runs: (0..graph.map_or(1, |it| it.nodes) * states * inputs).map(run).collect() }
    }

    /// The states of one block.
    pub fn block(&self) -> usize {
        BLOCK.div_ceil(self.inputs)
    }

    /// For `count` pairs from the `first` on: each stretch of them that leads to a stretch of states, with the first
    /// of those and the probability.
    #[inline(always)]
    pub fn stretches(&self, first: usize, count: usize, mut take: impl FnMut(std::ops::Range<usize>, usize, f64)) {
        let (mut run, mut word, mut done) = (first / self.words, first % self.words, 0);
        while done < count {
            let end = count.min(done + self.words - word);
            self.runs[run].iter().for_each(|&(head, chance)| take(done..end, head * self.words + word, chance));
            (run, word, done) = (run + 1, 0, end);
        }
    }

    /// Adds the mean of h at the next state, for the pairs from the `first` on.
    #[inline(always)]
    pub fn add_means(&self, first: usize, h: &[f64], sums: &mut [f64]) {
        self.stretches(first, sums.len(), |pairs, next, chance| add_multiple(&mut sums[pairs], chance, &h[next..]));
    }

    /// Moves h by what each state needs beyond `level`. Gives the least and the greatest rho that a state needed.
    /// A reward is minus infinity for a pair that is excluded.
    pub fn sweep(&self, rewards: &[f64], h: &[f64], level: f64, moved: &mut [f64]) -> [f64; 2] {
        let (inputs, block, nothing) = (self.inputs, self.block(), [f64::INFINITY, f64::NEG_INFINITY]);
        let of_block = |gains: &mut Vec<f64>, (number, moved): (usize, &mut [f64])| {
            let (first, [mut least, mut most]) = (number * block, nothing);
            rewards[first * inputs..][..moved.len() * inputs].clone_into(gains);
            self.add_means(first * inputs, h, gains);
            for ((moved, h), gains) in moved.iter_mut().zip(&h[first..]).zip(gains.chunks_exact(inputs)) {
                let need = greatest(gains) - h;
                *moved = if need.is_finite() { h + EAGER * (need - level) } else { *h };
                least = if need < least && need > f64::NEG_INFINITY { need } else { least };
                most = if need > most { need } else { most };
            }
            [least, most]
        };
        let both = |a: [f64; 2], b: [f64; 2]| [a[0].min(b[0]), a[1].max(b[1])];
        if h.len() <= GRAIN {
            let gains = &mut Vec::new();
            return moved.chunks_mut(block).enumerate().map(|it| of_block(gains, it)).fold(nothing, both);
        }
        let blocks = moved.par_chunks_mut(block).enumerate().with_min_len(GRAIN / block);
        blocks.map_init(Vec::new, of_block).reduce(|| nothing, both)
    }

    /// From h = 0, until `is_done` with the number of sweeps and what h needs, or until h is at rest. Gives h, and
    /// the greatest rho that it needs.
    pub fn iterate(
        &self,
        rewards: &[f64],
        budget: &Budget,
        is_done: impl Fn(usize, [f64; 2]) -> bool,
    ) -> Result<(Vec<f64>, f64)> {
        let (mut h, mut level, mut sweeps) = (vec![0.0; rewards.len() / self.inputs], None, 0);
        let mut moved = h.clone();
        loop {
            budget.spend(rewards.len())?;
            let [least, most] = self.sweep(rewards, &h, level.unwrap_or(0.0), &mut moved);
            let is_last = sweeps >= MOST_SWEEPS.min(MOST_WORK / rewards.len());
            if is_last || !most.is_finite() || most - least < 1e-13 || is_done(sweeps, [least, most]) {
                return Ok((h, most));
            }
            std::mem::swap(&mut h, &mut moved);
            (level, sweeps) = (Some(least.midpoint(most)), sweeps + 1);
        }
    }
}

pub fn greatest(values: &[f64]) -> f64 {
    values.iter().fold(f64::NEG_INFINITY, |most, value| if *value > most { *value } else { most })
}

/// An h that makes every residual positive, or else one that shows about how much rho lacks.
pub fn relative_values(model: &Model, dp: Dp, without_h: &[Residual], budget: &Budget) -> Result<Vec<f64>> {
    let kernel = Moves::new(model.seen(), model.graph.outputs)?;
    let graph = (!matches!(dp, Dp::Window(_))).then(|| model.graph.edges());
    let runs = graph.map_or(1, |graph| graph.nodes) * kernel.states * kernel.inputs;
    let excess: Vec<f64> = without_h.iter().map(|residual| -residual.lower).collect();
    let is_done = |_, [least, most]: [f64; 2]| most < -SLACK || (least > SLACK && most < 1.1 * least);
    Ok(Successors::new(&kernel, graph, excess.len() / runs).iterate(&excess, budget, is_done)?.0)
}
