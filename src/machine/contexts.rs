//! Conditional entropies of a hidden Markov process, by a tree of contexts that grows into the past.
//!
//! A context's table has, for each last letter and each start v, the probability from v of the context and
//! then that letter. Any tree gives a bound, so the choice of which contexts to lengthen need not be trusted.

use std::f64::consts::LOG2_E;

use rayon::prelude::*;

use super::{UNIT, log2};
use crate::budget::Clock;

#[derive(Clone, Copy)]
pub struct Edge {
    pub from: u32,
    pub to: u32,
    pub probability: f64,
    /// The entry of the source that it comes from.
    pub entry: u32,
}

pub struct Contexts {
    pub size: usize,
    /// Letters come in groups of this many, one for each output. The last letter's group is given.
    pub outputs: usize,
    /// By letter.
    pub edges: Vec<Vec<Edge>>,
    /// Close to the stationary law, and positive.
    pub weights: Vec<f64>,
    /// Whether the start is given too, which makes the entropy a lower bound. Otherwise it is an upper bound.
    pub given_start: bool,
    /// The most letters in a context.
    pub longest: usize,
}

/// For each start, a number whose mean under the stationary law is the entropy.
pub struct Entropies {
    pub values: Vec<f64>,
    pub leaves: usize,
    /// About how much the contexts that were cut short could change it.
    pub pruned: f64,
}

/// Subtrees this near the root are shared between threads.
const SHARED_CONTEXTS: usize = 256;

impl Contexts {
    /// The table of the empty context.
    pub fn root(&self) -> Vec<f64> {
        let mut table = vec![0.0; self.edges.len() * self.size];
        for (column, edges) in table.chunks_mut(self.size).zip(&self.edges) {
            edges.iter().for_each(|edge| column[edge.from as usize] += edge.probability);
        }
        table
    }

    /// The table with one more letter in front; `None` if that cannot occur.
    pub fn extended(&self, table: &[f64], letter: usize) -> Option<Vec<f64>> {
        let mut longer = vec![0.0; table.len()];
        for (longer, column) in longer.chunks_mut(self.size).zip(table.chunks(self.size)) {
            self.edges[letter]
                .iter()
                .for_each(|edge| longer[edge.from as usize] += edge.probability * column[edge.to as usize]);
        }
        longer.iter().any(|mass| *mass != 0.0).then_some(longer)
    }

    /// For each start, the sum over a group.
    fn totals(&self, group: &[f64]) -> Vec<f64> {
        let mut totals = vec![0.0; self.size];
        group
            .chunks(self.size)
            .for_each(|column| totals.iter_mut().zip(column).for_each(|(total, mass)| *total += mass));
        totals
    }

    /// A positive guess at each letter's probability, up to a factor.
    fn guesses(&self, group: &[f64]) -> Vec<f64> {
        group.chunks(self.size).map(|column| 1e-200 + super::dot(column, &self.weights)).collect()
    }

    /// At least what the start tells of the last letter, by chi-squared. No longer context can gain more.
    pub fn gap(&self, table: &[f64]) -> f64 {
        let mut gap = 0.0;
        for group in table.chunks(self.outputs * self.size) {
            let (mut shares, guesses) = (self.totals(group), self.guesses(group));
            shares.iter_mut().zip(&self.weights).for_each(|(share, weight)| *share = weight / (*share + 1e-280));
            let all: f64 = guesses.iter().sum();
            for (column, guess) in group.chunks(self.size).zip(guesses) {
                let squares: Vec<f64> = column.iter().map(|mass| mass * mass).collect();
                gap += super::dot(&squares, &shares) * (all / guess) - guess;
            }
        }
        gap.max(0.0) * LOG2_E
    }

    /// For each entry of the table, the bits that its letter costs.
    pub fn surprises(&self, table: &[f64]) -> Vec<f64> {
        let mut bits = Vec::with_capacity(table.len());
        for group in table.chunks(self.outputs * self.size) {
            if self.given_start {
                // A mass this small may have underflowed. To count it as free only lowers the bound.
                let totals = self.totals(group);
                let share = |(mass, total): (&f64, &f64)| if *mass < 1e-280 { 1.0 } else { mass / total };
                group.chunks(self.size).for_each(|column| bits.extend(column.iter().zip(&totals).map(share)));
            } else {
                // Any guess costs at least the entropy.
                let guesses = self.guesses(group);
                let all: f64 = guesses.iter().sum();
                guesses.iter().for_each(|guess| bits.extend(std::iter::repeat_n(guess / all, self.size)));
            }
        }
        bits.iter_mut().for_each(|share| *share = log2(*share).abs());
        bits
    }

    /// Contexts are lengthened while their gap is above `threshold`. `None` if the time runs out.
    pub fn entropies(&self, threshold: f64, clock: &Clock) -> Option<Entropies> {
        let mut found = self.nothing();
        self.visit(&self.root(), 0, SHARED_CONTEXTS, (threshold, clock), &mut found)?;
        Some(found)
    }

    fn nothing(&self) -> Entropies {
        Entropies { values: vec![0.0; self.size], leaves: 0, pruned: 0.0 }
    }

    fn visit(
        &self,
        table: &[f64],
        length: usize,
        shared: usize,
        limits: (f64, &Clock),
        found: &mut Entropies,
    ) -> Option<()> {
        let (gap, letters) = (if length < self.longest { self.gap(table) } else { 0.0 }, self.edges.len());
        (!limits.1.has_run_out()).then_some(())?;
        let visit = |letter, found: &mut Entropies| {
            self.extended(table, letter)
                .map_or(Some(()), |longer| self.visit(&longer, length + 1, shared / letters.max(2), limits, found))
        };
        if gap > limits.0 && shared > 1 {
            let part = |letter| Some(self.nothing()).and_then(|mut part| visit(letter, &mut part).map(|()| part));
            for part in (0..letters).into_par_iter().map(part).collect::<Option<Vec<_>>>()? {
                found.values.iter_mut().zip(part.values).for_each(|(sum, value)| *sum += value);
                (found.leaves, found.pruned) = (found.leaves + part.leaves, found.pruned + part.pruned);
            }
        } else if gap > limits.0 {
            (0..letters).try_for_each(|letter| visit(letter, found))?;
        } else {
            for (column, bits) in table.chunks(self.size).zip(self.surprises(table).chunks(self.size)) {
                found.values.iter_mut().zip(column).zip(bits).for_each(|((sum, mass), bits)| *sum += mass * bits);
            }
            (found.leaves, found.pruned) = (found.leaves + 1, found.pruned + gap);
        }
        Some(())
    }

    /// Times 1 plus a value, this bounds its error. `fan` is the most edges from one start.
    pub fn relative_error(&self, found: &Entropies, fan: usize) -> f64 {
        2.0 * UNIT * (4 * (self.longest + 1) * (fan + 10) + (found.leaves + 3) * self.edges.len() + 64) as f64
    }
}
