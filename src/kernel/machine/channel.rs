//! The channel in machine numbers, and expectations over all words of inputs at once.

use rayon::prelude::*;

use super::{GRAIN, log2, near_probability};
use crate::budget::Budget;
use crate::limits::TABLE_ENTRIES;
use crate::meaning::model::{Channel, Funnel};
use crate::number::Real;
use crate::stop::{Result, Stop};

/// What the passes compute with.
pub trait Scalar: Clone + Send + Sync {
    /// `None` if it is out of range.
    fn probability(value: &Real) -> Option<Self>;
    fn zero() -> Self;
    fn times(&self, other: &Self) -> Self;
    fn plus(&self, other: &Self) -> Self;
}

impl Scalar for f64 {
    fn probability(value: &Real) -> Option<f64> {
        Some(near_probability(value)).filter(|near| !near.is_nan())
    }

    fn zero() -> f64 {
        0.0
    }

    fn times(&self, other: &f64) -> f64 {
        self * other
    }

    fn plus(&self, other: &f64) -> f64 {
        self + other
    }
}

/// An output and a next state, with their positive probability.
#[derive(Clone, Copy)]
pub struct Move<T = f64> {
    pub output: usize,
    pub next: usize,
    pub probability: T,
}

pub struct Moves<T = f64> {
    pub inputs: usize,
    pub outputs: usize,
    pub states: usize,
    pub is_unifilar: bool,
    pub is_constrained: bool,
    /// By state, then input, and in the order of the outputs. Empty for a forbidden input.
    moves: Vec<Vec<Move<T>>>,
}

/// A sum by halves, whose error grows only with the logarithm of its length.
pub fn halving_sum(terms: &[f64]) -> f64 {
    let (left, right) = terms.split_at(terms.len() / 2);
    if terms.len() <= 8 { terms.iter().sum() } else { halving_sum(left) + halving_sum(right) }
}

/// The total of the masses, times the entropy of their shares.
fn entropy(masses: &[f64]) -> f64 {
    let total: f64 = masses.iter().sum();
    // A mass this small may have underflowed, and adds less than 1e-270.
    masses.iter().filter(|mass| !(0.0..1e-280).contains(*mass)).map(|mass| mass * log2(mass / total).abs()).sum()
}

impl<T: Scalar> Moves<T> {
    pub fn new(channel: &Channel, outputs: usize) -> Result<Moves<T>> {
        let mut moves = vec![Vec::new(); channel.states * channel.inputs];
        for (index, moves) in moves.iter_mut().enumerate() {
            for emission in channel.law(index % channel.inputs, index / channel.inputs) {
                for (next, chance) in &emission.next {
                    let probability = T::probability(&emission.probability.mul(chance)?).ok_or_else(|| {
                        Stop::unknown("a probability of the channel is below 1e-150, too small for machine arithmetic")
                    })?;
                    moves.push(Move { output: emission.output, next: *next, probability });
                }
            }
        }
        let Channel { inputs, states, constrained: is_constrained, .. } = *channel;
        Ok(Moves { inputs, outputs, states, is_unifilar: channel.is_unifilar(), is_constrained, moves })
    }

    pub fn moves(&self, state: usize, input: usize) -> &[Move<T>] {
        &self.moves[state * self.inputs + input]
    }

    /// For a state and an input, numbered together.
    pub fn moves_of(&self, pair: usize) -> &[Move<T>] {
        &self.moves[pair]
    }

    pub fn most_moves(&self) -> usize {
        self.moves.iter().map(Vec::len).max().unwrap_or(0)
    }

    /// From a value for each node and output, its expectation for each node, state and input.
    pub fn by_input(&self, values: &[T]) -> Vec<T> {
        let mut means = vec![T::zero(); values.len() / self.outputs * self.moves.len()];
        let nodes = means.par_chunks_mut(self.moves.len()).zip(values.par_chunks(self.outputs));
        nodes.with_min_len(GRAIN).for_each(|(means, values)| {
            for (mean, moves) in means.iter_mut().zip(&self.moves) {
                *mean =
                    moves.iter().fold(T::zero(), |sum, step| sum.plus(&step.probability.times(&values[step.output])));
            }
        });
        means
    }

    /// From a value for each (row of the test, state, input), its expectation for each (state, word of inputs,
    /// input). Each level of the funnel turns the newest output into an input, by one pass.
    pub fn look_back(&self, mut values: Vec<T>, funnel: &Funnel, budget: &Budget) -> Result<Vec<T>> {
        let (mut words, mut earlier) = (self.inputs, Vec::new());
        for level in &funnel.0 {
            budget.spend(values.len())?;
            let size = level.classes.saturating_mul(self.moves.len() * words);
            if size > 4 * TABLE_ENTRIES {
                return Err(Stop::unknown("the rewards would take too much memory"));
            }
            earlier.resize(size, T::zero());
            let blocks = earlier.par_chunks_mut(self.moves.len() * words).enumerate();
            blocks.with_min_len(GRAIN.div_ceil(words)).for_each(|(class, block)| {
                for (means, moves) in block.chunks_exact_mut(words).zip(&self.moves) {
                    let start = |step: &Move<T>| (level.after(class, step.output) * self.states + step.next) * words;
                    let mut terms = moves.iter().map(|step| (&step.probability, &values[start(step)..][..words]));
                    match terms.next() {
                        Some((weight, row)) => {
                            means.iter_mut().zip(row).for_each(|(mean, value)| *mean = weight.times(value))
                        }
                        None => means.fill(T::zero()),
                    }
                    terms.for_each(|(weight, row)| {
                        means.iter_mut().zip(row).for_each(|(mean, value)| *mean = mean.plus(&weight.times(value)))
                    });
                }
            });
            std::mem::swap(&mut values, &mut earlier);
            words *= self.inputs;
        }
        Ok(values)
    }
}

impl Moves {
    /// For each (state, `steps` inputs, input): about 1 if `allowed` permits them, and otherwise 0.
    pub fn permitted(&self, steps: usize, budget: &Budget) -> Result<Vec<f64>> {
        let last = self.moves.iter().map(|moves| if moves.is_empty() { 0.0 } else { 1.0 });
        self.look_back(last.collect(), &Funnel::of_one_node(self.outputs, steps), budget)
    }

    /// For each (state, `steps` inputs, input): the entropy of the last output, given the earlier ones.
    pub fn entropies(&self, steps: usize, budget: &Budget) -> Result<Vec<f64>> {
        // Where the outputs fix the state, they matter only through it.
        let (direct, mut entropies) = (if self.is_unifilar { 0 } else { steps }, Vec::new());
        if direct == 0 {
            budget.spend(self.moves.len())?;
            let entropies = self.moves.iter().map(|moves| {
                let masses = moves.chunk_by(|a, b| a.output == b.output);
                entropy(&masses.map(|moves| moves.iter().map(|step| step.probability).sum()).collect::<Vec<f64>>())
            });
            return self.look_back(entropies.collect(), &Funnel::of_one_node(self.outputs, steps), budget);
        }
        for state in 0..self.states {
            let sure: Vec<f64> = (0..self.states).map(|other| f64::from(other == state)).collect();
            self.add_entropies(&sure, direct, &mut entropies, budget)?;
        }
        Ok(entropies)
    }

    /// `histories` has, for each word of outputs so far, its joint probability with each state.
    fn add_entropies(&self, histories: &[f64], steps: usize, entropies: &mut Vec<f64>, budget: &Budget) -> Result<()> {
        const MOST_HISTORIES: usize = 1 << 24;
        for input in 0..self.inputs {
            budget.spend(histories.len())?;
            if histories.len() * self.outputs > MOST_HISTORIES {
                return Err(Stop::unknown("the window has too many output histories"));
            }
            let mut longer = vec![0.0; histories.len() * self.outputs];
            for (masses, after) in histories.chunks(self.states).zip(longer.chunks_mut(self.outputs * self.states)) {
                for (state, mass) in masses.iter().enumerate().filter(|(_, mass)| **mass != 0.0) {
                    self.moves(state, input)
                        .iter()
                        .for_each(|step| after[step.output * self.states + step.next] += mass * step.probability);
                }
            }
            if steps > 0 {
                let possible = longer.chunks(self.states).filter(|masses| masses.iter().any(|mass| *mass != 0.0));
                self.add_entropies(&possible.flatten().copied().collect::<Vec<_>>(), steps - 1, entropies, budget)?;
                continue;
            }
            let of_history =
                |after: &[f64]| entropy(&after.chunks(self.states).map(|it| it.iter().sum()).collect::<Vec<f64>>());
            entropies.push(halving_sum(&longer.chunks(self.outputs * self.states).map(of_history).collect::<Vec<_>>()));
        }
        Ok(())
    }
}
