//! Conditional entropies of a hidden Markov process, by a tree of contexts that grows into the past.
//!
//! A context's table has, for each last letter and each start v, the probability from v of the context and
//! then that letter. Any tree gives a bound, so the choice of which contexts to lengthen need not be trusted.

use std::f64::consts::LOG2_E;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{UNIT, dot, log2, widely};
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
    /// By letter: the edges from each start, as their ends and probabilities. Zeros make them equally many.
    ways: Vec<(Vec<u32>, Vec<f64>)>,
}

/// For each start, a number whose mean under the stationary law is the entropy.
pub struct Entropies {
    pub values: Vec<f64>,
    pub leaves: usize,
    merges: usize,
    /// About how much the contexts that were cut short could change it.
    pub pruned: f64,
}

/// A level of contexts is kept in memory up to so many numbers.
const LEVEL_NUMBERS: usize = 1 << 21;
/// Where so many tables of a level have no merge among them, the next levels are not worth keeping.
const UNMERGED: usize = 64;

/// No guess at a letter's probability is lower, and a start whose context is less likely than `RAREST` adds nothing.
const LEAST_GUESS: f64 = 1.0 / (1u64 << 40) as f64;
const RAREST: f64 = 1e-100;

/// Numbers for each start, which serve one context after another.
#[derive(Default)]
pub struct Room {
    totals: Vec<f64>,
    /// What the last letter costs with the guesses, and how much the start may save of that.
    costs: Vec<f64>,
    savings: Vec<f64>,
    tables: Vec<Vec<f64>>,
}

/// For each start, the sum over its ways of their probability times the mass at their end; for two columns at once.
#[inline(always)]
fn gather<const WAYS: usize>((ends, chances): &(Vec<u32>, Vec<f64>), columns: [&[f64]; 2], sums: [&mut [f64]; 2]) {
    let (size, [first, second]) = (columns[0].len(), sums);
    let (count, [one, other]) =
        (if WAYS > 0 { WAYS } else { ends.len() / size }, columns.map(|column| &column[..size]));
    let ways = ends.chunks_exact(count).zip(chances.chunks_exact(count));
    for ((first, second), (ends, chances)) in first.iter_mut().zip(second).zip(ways) {
        let mut sums = (chances[0] * one[ends[0] as usize], chances[0] * other[ends[0] as usize]);
        for way in 1..count {
            sums = (sums.0 + chances[way] * one[ends[way] as usize], sums.1 + chances[way] * other[ends[way] as usize]);
        }
        (*first, *second) = sums;
    }
}

/// Given the start, a letter of mass m among t costs `-log2(q) - log2(z)`, for any guess q and z = m/(t q). And
/// `ln(z) <= (z - 1)(z + 5)/(4z + 2)`, which errs only in the fourth order at z = 1. These are m times the first part,
/// and m times that bound.
#[inline(always)]
fn terms(mass: f64, total: f64, (guess, bits): (f64, f64)) -> (f64, f64) {
    let (mass, guessed) = if total < RAREST { (0.0, 1.0) } else { (mass, total * guess) };
    (mass * bits, mass * (mass - guessed) * (mass + 5.0 * guessed) / (guessed * (4.0 * mass + 2.0 * guessed)))
}

/// A saving in bits. No entropy is negative, so it is at most the cost.
#[inline(always)]
fn capped(nats: f64, cost: f64) -> f64 {
    if LOG2_E * nats > cost { cost } else { LOG2_E * nats }
}

impl Contexts {
    pub fn new(
        outputs: usize,
        edges: Vec<Vec<Edge>>,
        weights: Vec<f64>,
        given_start: bool,
        longest: usize,
    ) -> Contexts {
        let size = weights.len();
        let ways = |edges: &Vec<Edge>| {
            let mut counts = vec![0; size];
            edges.iter().for_each(|edge| counts[edge.from as usize] += 1);
            let most = counts.iter().copied().max().unwrap_or(0);
            let mut ways = (vec![0; most * size], vec![0.0; most * size]);
            for edge in edges {
                counts[edge.from as usize] -= 1;
                let way = edge.from as usize * most + counts[edge.from as usize];
                (ways.0[way], ways.1[way]) = (edge.to, edge.probability);
            }
            ways
        };
        let ways = edges.iter().filter(|_| longest > 0).map(ways).collect();
        Contexts { size, outputs, edges, weights, given_start, longest, ways }
    }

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
        let mut longer = Vec::new();
        self.extend(table, letter, &mut longer).then_some(longer)
    }

    fn extend(&self, table: &[f64], letter: usize, longer: &mut Vec<f64>) -> bool {
        let (size, ways) = (self.size, &self.ways[letter]);
        // An odd column is paired with itself.
        longer.resize(table.len().next_multiple_of(2 * size), 0.0);
        for (longer, columns) in longer.chunks_mut(2 * size).zip(table.chunks(2 * size)) {
            let (columns, longer) = ([&columns[..size], &columns[columns.len() - size..]], longer.split_at_mut(size));
            match ways.0.len() / size {
                0 => return false,
                1 => gather::<1>(ways, columns, longer.into()),
                2 => gather::<2>(ways, columns, longer.into()),
                _ => gather::<0>(ways, columns, longer.into()),
            }
        }
        longer.truncate(table.len());
        longer.iter().any(|mass| *mass != 0.0)
    }

    /// For each start, the sum over a group.
    #[inline(always)]
    fn totals(&self, group: &[f64], totals: &mut Vec<f64>) {
        group[..self.size].clone_into(totals);
        for column in group.chunks(self.size).skip(1) {
            for (total, mass) in totals.iter_mut().zip(column) {
                *total += mass;
            }
        }
    }

    /// A positive guess at each letter's probability, up to a factor.
    #[inline(always)]
    fn guesses(&self, group: &[f64]) -> Vec<f64> {
        // A plain loop stays inside the caller's wide instructions.
        let mut guesses = Vec::with_capacity(self.outputs);
        for column in group.chunks(self.size) {
            guesses.push(1e-200 + dot(column, &self.weights));
        }
        guesses
    }

    /// At least what the start tells of the last letter, so no longer context can gain more.
    /// `room` is left with costs and savings. Their difference is at most what the context adds, given the start.
    pub fn gap(&self, table: &[f64], room: &mut Room) -> f64 {
        let Room { totals, costs, savings, .. } = room;
        [&mut *costs, &mut *savings].into_iter().for_each(|sums| sums.resize(self.size, 0.0));
        let cost = |guess: f64| (guess.max(LEAST_GUESS), -log2(guess.max(LEAST_GUESS)));
        widely(
            #[inline(always)]
            || {
                let sums = costs.iter_mut().zip(savings.iter_mut());
                if (self.outputs, self.edges.len()) == (2, 2)
                    && let [first, second] = self.guesses(table)[..]
                {
                    // The same as below, in one pass.
                    let (guesses, (one, other)) =
                        ([first, second].map(|it| cost(it / (first + second))), table.split_at(self.size));
                    for ((one, other), (cost, saving)) in one.iter().zip(other).zip(sums) {
                        let (a, b) = (terms(*one, one + other, guesses[0]), terms(*other, one + other, guesses[1]));
                        (*cost, *saving) = (a.0 + b.0, capped(a.1 + b.1, a.0 + b.0));
                    }
                    return dot(savings, &self.weights).max(0.0);
                }
                sums.for_each(|(cost, saving)| (*cost, *saving) = (0.0, 0.0));
                for group in table.chunks(self.outputs * self.size) {
                    self.totals(group, totals);
                    let guesses = self.guesses(group);
                    let all: f64 = guesses.iter().sum();
                    for (column, guess) in
                        group.chunks(self.size).zip(guesses).filter(|(it, _)| it.iter().any(|mass| *mass != 0.0))
                    {
                        let (guess, sums) = (cost(guess / all), costs.iter_mut().zip(savings.iter_mut()));
                        for ((mass, total), (cost, saving)) in column.iter().zip(totals.iter()).zip(sums) {
                            let more = terms(*mass, *total, guess);
                            (*cost, *saving) = (*cost + more.0, *saving + more.1);
                        }
                    }
                }
                for (saving, cost) in savings.iter_mut().zip(costs.iter()) {
                    *saving = capped(*saving, *cost);
                }
                dot(savings, &self.weights).max(0.0)
            },
        )
    }

    /// For each entry of the table, the bits that its letter costs.
    pub fn surprises(&self, table: &[f64]) -> Vec<f64> {
        let (mut bits, size) = (vec![0.0; table.len()], self.size);
        for (group, bits) in table.chunks(self.outputs * size).zip(bits.chunks_mut(self.outputs * size)) {
            if !self.given_start {
                // Any guess costs at least the entropy.
                let guesses = self.guesses(group);
                let all: f64 = guesses.iter().sum();
                bits.chunks_mut(size).zip(guesses).for_each(|(bits, guess)| bits.fill(log2(guess / all).abs()));
                continue;
            }
            widely(
                #[inline(always)]
                || {
                    let mut totals = Vec::new();
                    self.totals(group, &mut totals);
                    for (column, bits) in group.chunks(size).zip(bits.chunks_mut(size)) {
                        for ((mass, total), bits) in column.iter().zip(&totals).zip(bits) {
                            // A mass this small may have underflowed. To count it as free only lowers the bound.
                            *bits = log2(if *mass < 1e-280 { 1.0 } else { mass / total }).abs();
                        }
                    }
                },
            );
        }
        bits
    }

    /// Contexts are lengthened while their gap is above `threshold`: level by level while they are few, so that
    /// they can be merged, and then each by itself. `None` if the time runs out.
    pub fn entropies(&self, threshold: f64, clock: &Clock) -> Option<Entropies> {
        let (mut found, mut level, mut length) = (self.nothing(), vec![self.root()], 0);
        let room = &mut Room::default();
        while level.first().is_some_and(|table| level.len() * (table.len() + 64) * self.edges.len() <= LEVEL_NUMBERS) {
            (!clock.has_run_out()).then_some(())?;
            level.retain(|table| !self.ends(table, length, threshold, &mut found, room));
            let longer =
                level.iter().flat_map(|table| (0..self.edges.len()).filter_map(|letter| self.extended(table, letter)));
            (level, length) = (self.merged(longer, &mut found), length + 1);
            if level.len() >= UNMERGED && found.merges == 0 {
                break;
            }
        }
        let part = |tables: &[Vec<f64>]| {
            let (mut part, room) = (self.nothing(), &mut Room::default());
            tables
                .iter()
                .try_for_each(|table| self.visit(table, length, threshold, clock, &mut part, room))
                .map(|()| part)
        };
        for part in level.par_chunks(level.len() / 64 + 1).with_max_len(1).map(part).collect::<Option<Vec<_>>>()? {
            found.values.iter_mut().zip(part.values).for_each(|(sum, value)| *sum += value);
            (found.leaves, found.pruned) = (found.leaves + part.leaves + 1, found.pruned + part.pruned);
        }
        Some(found)
    }

    fn nothing(&self) -> Entropies {
        Entropies { values: vec![0.0; self.size], leaves: 0, merges: 0, pruned: 0.0 }
    }

    /// Tables that are about proportional stand for the same belief. What a context adds grows with each entry
    /// of its table, so the later one may be replaced by a multiple of the earlier that errs on the safe side.
    fn merged(&self, tables: impl Iterator<Item = Vec<f64>>, found: &mut Entropies) -> Vec<Vec<f64>> {
        const PARTS: usize = 32;
        let (mut kept, mut numbers) = (Vec::<Vec<f64>>::new(), FxHashMap::<Vec<u64>, usize>::default());
        let total = |table: &[f64]| table.chunks(self.size).map(|column| dot(column, &self.weights)).sum::<f64>();
        let shape = |mass: &f64, total: f64| ((mass / total).to_bits() + (1 << 11)) >> 12;
        for table in tables {
            // A digest of the shape finds the candidate, and the whole shape decides.
            let own = total(&table);
            let sums = table.chunks(table.len().div_ceil(PARTS)).map(|part| dot(part, part).sqrt());
            let number = *numbers.entry(sums.map(|sum| shape(&sum, own)).collect()).or_insert(kept.len());
            let is_alike = |earlier: &&mut Vec<f64>| {
                let other = total(earlier);
                table.iter().zip(earlier.iter()).all(|(mass, earlier)| {
                    shape(mass, own) == shape(earlier, other) && (*mass == 0.0) == (*earlier == 0.0)
                })
            };
            let Some(earlier) = kept.get_mut(number).filter(is_alike) else {
                kept.push(table);
                continue;
            };
            let ratios = table
                .iter()
                .zip(earlier.iter())
                .filter(|(_, earlier)| **earlier > 0.0)
                .map(|(mass, earlier)| mass / earlier);
            let times = 1.0 + ratios.reduce(if self.given_start { f64::min } else { f64::max }).unwrap_or(f64::NAN);
            earlier.iter_mut().for_each(|mass| *mass *= times);
            found.merges += 1;
        }
        kept
    }

    /// Whether the context is a leaf. If so, it is counted.
    fn ends(&self, table: &[f64], length: usize, threshold: f64, found: &mut Entropies, room: &mut Room) -> bool {
        let gap = (length < self.longest).then(|| self.gap(table, room));
        if gap.is_some_and(|gap| gap > threshold) {
            return false;
        }
        if gap.is_some() && self.given_start {
            let sums = found.values.iter_mut().zip(&room.costs).zip(&room.savings);
            sums.for_each(|((sum, cost), saving)| *sum += cost - saving);
        } else {
            for (column, bits) in table.chunks(self.size).zip(self.surprises(table).chunks(self.size)) {
                found.values.iter_mut().zip(column).zip(bits).for_each(|((sum, mass), bits)| *sum += mass * bits);
            }
        }
        (found.leaves, found.pruned) = (found.leaves + 1, found.pruned + gap.unwrap_or(0.0));
        true
    }

    fn visit(
        &self,
        table: &[f64],
        length: usize,
        threshold: f64,
        clock: &Clock,
        found: &mut Entropies,
        room: &mut Room,
    ) -> Option<()> {
        (!clock.has_run_out()).then_some(())?;
        if !self.ends(table, length, threshold, found, room) {
            let mut longer = room.tables.pop().unwrap_or_default();
            for letter in 0..self.edges.len() {
                if self.extend(table, letter, &mut longer) {
                    self.visit(&longer, length + 1, threshold, clock, found, room)?;
                }
            }
            room.tables.push(longer);
        }
        Some(())
    }

    /// Times 1 plus a value, this bounds its error. `fan` is the most edges from one start. The last term is for the
    /// costs and savings, which cancel: those that count are at most 44 times their mass.
    pub fn relative_error(&self, found: &Entropies, fan: usize) -> f64 {
        2.0 * UNIT
            * (4 * (self.longest + 1) * (fan + 10)
                + (found.leaves + 3) * self.edges.len()
                + 12 * found.merges
                + 64
                + 128 * (self.edges.len() + 20)) as f64
    }
}
