//! The exact residuals of a table that has few distinct values, however many ties it has.
//!
//! Each distinct value gets a number. The passes run on those numbers, and each operation is done exactly, once.

use std::cmp::Ordering;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::Residual;
use crate::limits::TABLE_ENTRIES;
use crate::meaning::dp::FiniteProgram;
use crate::meaning::model::{Funnel, Numbers};
use crate::number::{Case, Real};
use crate::read::syntax::tree::Dp;
use crate::stop::{Result, Stop};

/// Past so many rows, values or operations, there is little to share.
const MOST: usize = 1 << 15;

#[derive(Default)]
struct Tally {
    /// `None` is an infinite reward.
    values: Vec<Option<Real>>,
    numbers: FxHashMap<Option<Real>, u32>,
    of_words: FxHashMap<(i64, i64), u32>,
    done: FxHashMap<[u32; 3], u32>,
}

fn within_limit<K: Hash, V>(known: &FxHashMap<K, V>) -> Result<u32> {
    if known.len() < MOST { Ok(known.len() as u32) } else { Err(Stop::unknown("the table has many distinct values")) }
}

impl Tally {
    fn number(&mut self, value: Option<Real>) -> Result<u32> {
        let next = within_limit(&self.numbers)?;
        let number = *self.numbers.entry(value.clone()).or_insert(next);
        self.values.extend((number == next).then_some(value));
        Ok(number)
    }

    fn entry(&mut self, table: &Numbers, index: usize) -> Result<u32> {
        let word = table.word(index).map(|word| (word.numerator, word.denominator));
        if let Some(number) = word.and_then(|word| self.of_words.get(&word)) {
            return Ok(*number);
        }
        let number = self.number(Some(table.get(index)))?;
        self.of_words.extend(word.map(|word| (word, number)));
        Ok(number)
    }

    /// `sum + weight * term`, for a positive weight.
    fn add(&mut self, sum: u32, weight: u32, term: u32) -> Result<u32> {
        if let Some(number) = self.done.get(&[sum, weight, term]) {
            return Ok(*number);
        }
        within_limit(&self.done)?;
        let value = match [sum, weight, term].map(|number| &self.values[number as usize]) {
            [Some(sum), Some(weight), Some(term)] => Some(sum.add(&weight.mul(term)?)?),
            _ => None,
        };
        let number = self.number(value)?;
        self.done.insert([sum, weight, term], number);
        Ok(number)
    }
}

/// An output, the next state, and the number of their probability.
type Way = (usize, usize, u32);

/// By pair of a node or window and an input: the numbers of the rewards.
fn rewards(
    program: &FiniteProgram,
    dp: Dp,
    ways: &[Vec<Way>],
    most_rows: usize,
    tally: &mut Tally,
    case: &Case,
) -> Result<Vec<u32>> {
    let (model, graph, channel) = (program.model, &program.model.graph, program.model.seen());
    let (mut known, mut rows, mut values) = (FxHashMap::<Vec<u32>, u32>::default(), Vec::new(), Vec::new());
    let (mut row, zero) = (Vec::new(), tally.number(Some(Real::default()))?);
    for node in 0..graph.nodes {
        row.clear();
        for edge in node * graph.outputs..(node + 1) * graph.outputs {
            row.push(tally.entry(&graph.test, edge)?);
        }
        if !known.contains_key(&row) {
            (known.len() < most_rows).then_some(()).ok_or_else(|| Stop::unknown("the test has many rows"))?;
            known.insert(row.clone(), within_limit(&known)?);
            for own in 0..ways.len() {
                values.push(tally.number(model.reward(node, own / channel.inputs, own % channel.inputs, case)?)?);
            }
        }
        rows.push(known[&row]);
    }
    let Dp::Window(length) = dp else {
        return Ok(rows.iter().flat_map(|row| &values[*row as usize * ways.len()..][..ways.len()]).copied().collect());
    };
    // Where the outputs fix the state, a window's reward is the mean of those of its last step.
    let funnel = Funnel::new(graph.edges(), Some(&rows), length, case)?.filter(|_| channel.is_unifilar());
    let mut words = channel.inputs;
    for level in funnel.ok_or_else(|| Stop::unknown("the reward is no such mean"))?.0 {
        let size = Some(level.classes.saturating_mul(ways.len() * words)).filter(|size| *size <= TABLE_ENTRIES);
        let mut earlier = vec![zero; size.ok_or_else(|| Stop::unknown("the rewards would take too much memory"))?];
        case.spend(earlier.len())?;
        for (run, sums) in earlier.chunks_mut(words).enumerate() {
            for &(output, next, weight) in &ways[run % ways.len()] {
                let later = &values[(level.after(run / ways.len(), output) * channel.states + next) * words..];
                for (sum, term) in sums.iter_mut().zip(later) {
                    *sum = tally.add(*sum, weight, *term)?;
                }
            }
        }
        (values, words) = (earlier, words * channel.inputs);
    }
    Ok(values)
}

/// By pair: the sign of each residual whose enclosure leaves it open. Stops with `Unknown` if values are many,
/// or the test has more than `most_rows` distinct rows.
pub fn exact_signs(
    program: &FiniteProgram,
    dp: Dp,
    rho: &Real,
    h: &Numbers,
    enclosures: &[Residual],
    most_rows: usize,
    case: &Case,
) -> Result<Vec<Option<Ordering>>> {
    let (tally, channel, edges) = (&mut Tally::default(), program.model.seen(), program.model.graph.edges());
    let (inputs, states, is_window) = (channel.inputs, channel.states, matches!(dp, Dp::Window(_)));
    let mut ways = vec![Vec::new(); states * inputs];
    for (own, ways) in ways.iter_mut().enumerate() {
        for emission in channel.law(own % inputs, own / inputs) {
            for (next, chance) in &emission.next {
                ways.push((emission.output, *next, tally.number(Some(emission.probability.mul(chance)?))?));
            }
        }
    }
    let (rewards, words) = (rewards(program, dp, &ways, most_rows, tally, case)?, h.size() / program.domain.len());
    let h: Vec<u32> = (0..h.size()).map(|state| tally.entry(h, state)).collect::<Result<_>>()?;
    let (mut signs, mut known) = (vec![None; enclosures.len()], FxHashMap::<[u32; 2], Ordering>::default());
    for pair in (0..enclosures.len()).filter(|pair| enclosures[*pair].is_open()) {
        let (run, word) = (pair / words, pair % words);
        let mut gain = rewards[if is_window { pair } else { run }];
        for &(output, next, weight) in &ways[run % ways.len()] {
            let node = if is_window { 0 } else { edges.next(run / ways.len(), output) };
            gain = tally.add(gain, weight, h[(node * states + next) * words + word])?;
        }
        let key = [h[pair / inputs], gain];
        if !known.contains_key(&key) {
            within_limit(&known).and_then(|_| case.tick())?;
            let sign = match key.map(|number| &tally.values[number as usize]) {
                [Some(here), Some(gain)] => rho.add(here)?.sub(gain)?.sign(case)?,
                _ => Ordering::Less,
            };
            known.insert(key, sign);
        }
        signs[pair] = Some(known[&key]);
    }
    Ok(signs)
}
