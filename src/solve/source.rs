//! The best Markov source of an order: Blahut and Arimoto's step, with the gradient of a tree of contexts.

use rayon::prelude::*;

use super::ascent::Ascent;
use crate::budget::Clock;
use crate::kernel::machine::contexts::{Contexts, Room};
use crate::kernel::machine::{Moves, dot};
use crate::meaning::lower::Chain;
use crate::search::add_multiple;
use crate::search::chain::rate;

/// Which inputs may follow each word: those that every state it can lead to allows.
pub fn permitted(kernel: &Moves, order: usize) -> Vec<bool> {
    let inputs = kernel.inputs;
    let mut reached: Vec<Vec<usize>> = vec![(0..kernel.states).collect()];
    for _ in 0..order {
        let after = |states: &Vec<usize>, input| {
            let next: std::collections::BTreeSet<usize> =
                states.iter().flat_map(|&state| kernel.moves(state, input)).map(|step| step.next).collect();
            next.into_iter().collect()
        };
        reached = reached.iter().flat_map(|states| (0..inputs).map(move |input| after(states, input))).collect();
    }
    let row = |states: &Vec<usize>| {
        let row: Vec<bool> =
            (0..inputs).map(|input| states.iter().all(|&state| !kernel.moves(state, input).is_empty())).collect();
        // A row needs some input. If it is ever sent, the source is refused.
        (0..inputs).map(move |input| row[input] || (input == 0 && !row.contains(&true)))
    };
    reached.iter().flat_map(row).collect()
}

/// An entropy by start, and its derivative by the logarithm of each entry of the source.
struct Slope {
    values: Vec<f64>,
    by_entry: Vec<f64>,
    leaves: usize,
    room: Room,
}

struct Tree<'a> {
    contexts: &'a Contexts,
    threshold: f64,
    entries: usize,
}

impl Tree<'_> {
    fn nothing(&self) -> Slope {
        Slope {
            values: vec![0.0; self.contexts.size],
            by_entry: vec![0.0; self.entries],
            leaves: 0,
            room: Room::default(),
        }
    }

    fn slope(&self) -> Slope {
        let mut slope = self.nothing();
        let adjoint = self.visit(&self.contexts.root(), 0, 32, &mut slope);
        for (column, edges) in adjoint.chunks(self.contexts.size).zip(&self.contexts.edges) {
            edges
                .iter()
                .for_each(|edge| slope.by_entry[edge.entry as usize] += edge.probability * column[edge.from as usize]);
        }
        slope
    }

    /// Gives the derivative by each entry of the table.
    fn visit(&self, table: &[f64], length: usize, shared: usize, slope: &mut Slope) -> Vec<f64> {
        let (contexts, size, letters) = (self.contexts, self.contexts.size, self.contexts.edges.len());
        if length == contexts.longest || contexts.gap(table, &mut slope.room) <= self.threshold {
            let mut bits = contexts.surprises(table);
            for (bits, column) in bits.chunks_mut(size).zip(table.chunks(size)) {
                for ((bits, mass), (value, weight)) in
                    bits.iter_mut().zip(column).zip(slope.values.iter_mut().zip(&contexts.weights))
                {
                    (*value, *bits) = (*value + mass * *bits, *bits * weight);
                }
            }
            slope.leaves += 1;
            return bits;
        }
        let through = |letter: usize, adjoint: &mut [f64], slope: &mut Slope| {
            let Some(longer) = contexts.extended(table, letter) else { return };
            let deeper = self.visit(&longer, length + 1, shared / letters.max(2), slope);
            for ((deeper, column), adjoint) in deeper.chunks(size).zip(table.chunks(size)).zip(adjoint.chunks_mut(size))
            {
                for edge in &contexts.edges[letter] {
                    let share = edge.probability * deeper[edge.from as usize];
                    adjoint[edge.to as usize] += share;
                    slope.by_entry[edge.entry as usize] += share * column[edge.to as usize];
                }
            }
        };
        let mut adjoint = vec![0.0; table.len()];
        if shared <= 1 || size < 16 {
            (0..letters).for_each(|letter| through(letter, &mut adjoint, slope));
            return adjoint;
        }
        let part = |letter| {
            let (mut adjoint, mut slope) = (vec![0.0; table.len()], self.nothing());
            through(letter, &mut adjoint, &mut slope);
            (adjoint, slope)
        };
        for (own, part) in (0..letters).into_par_iter().map(part).collect::<Vec<_>>() {
            [(&mut adjoint, own), (&mut slope.values, part.values), (&mut slope.by_entry, part.by_entry)]
                .into_iter()
                .for_each(|(sum, term)| add_multiple(sum, 1.0, &term));
            slope.leaves += part.leaves;
        }
        adjoint
    }
}

pub struct Climber<'a> {
    pub chain: &'a Chain,
    pub depth: usize,
    /// It is moved so that the trees keep to about so many leaves.
    pub threshold: &'a mut f64,
    pub leaves: usize,
    /// Without the start, the entropy is too high; but on a small tree it is mostly the nearer of the two.
    pub given_start: bool,
}

impl Climber<'_> {
    /// Climbs until little is left to gain. `report` is told each rate, which the pruning makes a little high.
    pub fn climb(&mut self, source: &mut Ascent, iterations: usize, clock: &Clock, report: impl Fn(f64)) -> Option<()> {
        let (inputs, mut highest) = (self.chain.inputs, f64::NEG_INFINITY);
        for iteration in (0..iterations).take_while(|_| !clock.has_run_out()) {
            let shares = source.probabilities();
            let mut rate = rate(self.chain, &shares, self.depth)?;
            rate.outputs.given_start = self.given_start;
            let [gain, loss] = [&rate.outputs, &rate.noise]
                .map(|contexts| Tree { contexts, threshold: *self.threshold, entries: shares.len() }.slope());
            let crowding = (gain.leaves + loss.leaves) as f64 / self.leaves as f64;
            *self.threshold = (*self.threshold * crowding.clamp(0.3, 30.0)).max(1e-13);
            let (mut f, mut gains, weights) = (gain.values, gain.by_entry, &rate.outputs.weights);
            add_multiple(&mut f, -1.0, &loss.values);
            add_multiple(&mut gains, -1.0, &loss.by_entry);
            // The stationary law moves too, which the potential accounts for.
            let (potential, mut frequencies) = (rate.potential(&f, clock), vec![0.0; shares.len()]);
            for edge in rate.outputs.edges.iter().flatten() {
                let flow = weights[edge.from as usize] * edge.probability;
                gains[edge.entry as usize] += flow * potential[edge.to as usize];
                frequencies[edge.entry as usize] += flow;
            }
            gains.iter_mut().zip(&frequencies).for_each(|(gain, frequency)| *gain /= frequency.max(1e-200));
            let spread = |((gains, shares), frequencies): ((&[f64], &[f64]), &[f64])| {
                gains
                    .iter()
                    .zip(frequencies)
                    .map(|(gain, frequency)| frequency * (gain - dot(gains, shares)).powi(2))
                    .sum::<f64>()
            };
            let (left, value): (f64, _) = (
                gains.chunks(inputs).zip(shares.chunks(inputs)).zip(frequencies.chunks(inputs)).map(spread).sum(),
                dot(weights, &f),
            );
            report(value);
            // If the time has run out, the potential is unfinished.
            if (left < 1e-13 * shares.len() as f64 && iteration > 4) || clock.has_run_out() {
                break;
            }
            if value < highest - 1e-3 {
                source.slow_down();
                highest = value;
            }
            highest = highest.max(value);
            source.climb(&gains);
        }
        Some(())
    }
}
