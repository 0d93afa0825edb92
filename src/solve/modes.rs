//! Sources on automata. The modes are contexts of inputs, which grow where an older input changes the best row.
//!
//! Under `allowed` a letter is an input with the state in which it is sent, so a mode knows the state. That serves a
//! constraint which no number of last inputs decides, such as a bounded running sum.

use std::collections::HashMap;
use std::time::Instant;

use super::Session;
use super::ascent::Ascent;
use super::contexts::Contexts;
use super::draft::Draft;
use super::lower::{Remembers, Source};
use super::source::Climber;
use crate::budget::Clock;
use crate::kernel::machine::Moves;
use crate::meaning::lower::Chain;
use crate::read::certificate::Side;
use crate::search::chain::rate;

const ITERATIONS: usize = 30;
/// The modes grow by this factor, up to so many entries in the table.
const GROWTH: f64 = 1.4;
const MOST_ENTRIES: usize = 1 << 13;
/// The rate of so many modes is quickly seen.
const SMALL: usize = 256;
const MOST_LETTERS: usize = 1 << 10;
/// In the end, an input that is rarer than this in its mode is never sent. The modes that only it leads to go.
const NEGLIGIBLE: f64 = 1e-5;

pub fn chain(draft: &Draft, next: &[usize], sends: impl Fn(usize) -> bool) -> Option<Chain> {
    Chain::of_automaton(&draft.given.channel, draft.given.kernel.outputs, next, sends, &Clock::default().into()).ok()
}

/// An automaton, and the inputs that each mode may send.
struct Modes {
    next: Vec<usize>,
    permitted: Vec<bool>,
}

struct Search<'a> {
    draft: &'a Draft,
    session: &'a Session<'a>,
    depth: usize,
    threshold: f64,
    given_start: bool,
}

impl Search<'_> {
    /// From rows in proportion to `weights`. Gives the frequency of each entry.
    fn climb(&mut self, modes: &Modes, weights: &[f64], iterations: usize, clock: &Clock) -> Option<Vec<f64>> {
        let (inputs, chain) =
            (self.draft.given.kernel.inputs, chain(self.draft, &modes.next, |it| modes.permitted[it])?);
        let logit =
            |(share, permitted): (f64, &bool)| if *permitted { share.ln().max(-7.0) } else { f64::NEG_INFINITY };
        let mut source =
            Ascent::new(inputs, modes.rows(weights, inputs).into_iter().zip(&modes.permitted).map(logit).collect());
        let (size, count) = (chain.classes[0].size, modes.next.len() / inputs);
        let report =
            |rate| (self.session.progress)(Side::Lower, format!("at least about {rate:.6}, with {count} modes"));
        let mut climber = Climber {
            chain: &chain,
            depth: self.depth,
            threshold: &mut self.threshold,
            leaves: (16 * size).clamp(2000, 60_000),
            given_start: self.given_start,
        };
        climber.climb(&mut source, iterations, clock, report)?;
        let (rate, mut frequencies) = (rate(&chain, &source.probabilities(), self.depth)?, vec![0.0; weights.len()]);
        for edge in rate.outputs.edges.iter().flatten() {
            frequencies[edge.entry as usize] += rate.outputs.weights[edge.from as usize] * edge.probability;
        }
        Some(frequencies)
    }
}

impl Modes {
    fn of(contexts: &Contexts, kernel: &Moves) -> Modes {
        let (inputs, letters) = (kernel.inputs, contexts.edges.len() / contexts.size());
        let state = |mode| {
            let last = contexts.newest(mode).filter(|_| kernel.is_constrained);
            last.and_then(|letter| kernel.moves_of(letter).first()).map_or(0, |step| step.next)
        };
        let entries =
            || (0..contexts.size()).flat_map(|mode| (0..inputs).map(move |input| (mode, state(mode) * inputs + input)));
        Modes {
            next: entries().map(|(mode, letter)| contexts.edges[mode * letters + letter]).collect(),
            permitted: entries().map(|(_, letter)| !kernel.moves_of(letter).is_empty()).collect(),
        }
    }

    /// In proportion to the weights; even where those are all 0.
    fn rows(&self, weights: &[f64], inputs: usize) -> Vec<f64> {
        let mut rows: Vec<f64> =
            weights.iter().zip(&self.permitted).map(|(it, permitted)| f64::from(*permitted) * it.max(1e-200)).collect();
        for row in rows.chunks_mut(inputs) {
            let total: f64 = row.iter().sum();
            row.iter_mut().for_each(|share| *share /= total);
        }
        rows
    }

    /// How often each entry is used while another source sends the inputs.
    fn following(&self, next: &[usize], rows: &[f64], inputs: usize) -> Vec<f64> {
        const SWEEPS: usize = 300;
        let (mut pairs, mut numbers, mut steps) = (vec![(0, 0)], HashMap::from([((0, 0), 0)]), Vec::new());
        for from in 0.. {
            let Some(&(own, other)) = pairs.get(from).filter(|_| from < 64 * MOST_ENTRIES) else { break };
            for input in (0..inputs).filter(|input| rows[other * inputs + input] > 0.0) {
                let pair = (self.next[own * inputs + input], next[other * inputs + input]);
                let to = *numbers.entry(pair).or_insert_with(|| (pairs.len(), pairs.push(pair)).0);
                steps.push((from, to, own * inputs + input, rows[other * inputs + input]));
            }
        }
        let (mut law, mut frequencies) = (vec![1.0 / pairs.len() as f64; pairs.len()], vec![0.0; self.next.len()]);
        for _ in 0..SWEEPS {
            let mut after: Vec<f64> = law.iter().map(|it| 0.2 * it).collect();
            steps.iter().for_each(|&(from, to, _, share)| after[to] += 0.8 * law[from] * share);
            law = after;
        }
        steps.iter().for_each(|&(from, _, entry, share)| frequencies[entry] += law[from] * share);
        frequencies
    }

    /// Without the rare inputs, and with only the modes that the likeliest reaches. That one is first.
    fn finished(&self, frequencies: &[f64], inputs: usize) -> Source {
        let rows = self.rows(frequencies, inputs);
        let rows =
            self.rows(&rows.iter().map(|it| if *it < NEGLIGIBLE { 0.0 } else { *it }).collect::<Vec<_>>(), inputs);
        let likeliest = (0..frequencies.len()).max_by(|a, b| frequencies[*a].total_cmp(&frequencies[*b])).unwrap_or(0);
        let (mut modes, mut numbers) = (vec![likeliest / inputs], HashMap::from([(likeliest / inputs, 0)]));
        let (mut next, mut kept) = (Vec::new(), Vec::new());
        while let Some(entry) = modes.get(next.len() / inputs).map(|mode| mode * inputs + next.len() % inputs) {
            let (to, is_sent) = (self.next[entry], rows[entry] >= NEGLIGIBLE);
            next.push(if is_sent { *numbers.entry(to).or_insert_with(|| (modes.len(), modes.push(to)).0) } else { 0 });
            kept.push(if is_sent { rows[entry] } else { 0.0 });
        }
        Source { memory: Remembers::Modes(next), rows: kept }
    }
}

/// The rows for the draft's own modes. A mode sends what is allowed in every state that it meets.
pub fn on_given(draft: &Draft, session: &Session, next: &[usize], depth: usize, clock: &Clock) -> Option<Source> {
    let (kernel, inputs) = (&draft.given.kernel, draft.given.kernel.inputs);
    let from = |start: usize| {
        let (mut permitted, mut pending, mut seen) =
            (vec![true; next.len()], vec![(0, start)], std::collections::HashSet::new());
        while let Some((mode, state)) = pending.pop() {
            for input in (0..inputs).filter(|_| kernel.is_constrained) {
                let after = kernel.moves(state, input).first().map(|step| (next[mode * inputs + input], step.next));
                permitted[mode * inputs + input] &= after.is_some();
                pending.extend(after.filter(|after| seen.insert(*after)));
            }
        }
        permitted.chunks(inputs).all(|row| row.contains(&true)).then_some(permitted)
    };
    let most = |permitted: &Vec<bool>| permitted.iter().filter(|it| **it).count();
    let modes = Modes {
        next: next.to_vec(),
        permitted: (0..kernel.states.min(MOST_LETTERS)).filter_map(from).max_by_key(most)?,
    };
    let mut search = Search { draft, session, depth, threshold: 1e-6, given_start: false };
    let earlier = draft.earlier.source(inputs).map(|(_, rows)| rows).filter(|rows| rows.len() == next.len());
    let frequencies = search.climb(&modes, &earlier.unwrap_or(vec![1.0; next.len()]), 10 * ITERATIONS, clock)?;
    Some(Source { rows: modes.rows(&frequencies, inputs), memory: Remembers::Modes(modes.next) })
}

/// A few modes, climbed on the very bound that is proved. That matters where `depth` outputs do not show the mode.
pub fn polished(draft: &Draft, session: &Session, source: &Source, depth: usize, clock: &Clock) -> Option<Source> {
    let (Remembers::Modes(next), inputs) = (&source.memory, draft.given.kernel.inputs) else { return None };
    let modes = Modes { next: next.clone(), permitted: source.rows.iter().map(|share| *share > 0.0).collect() };
    let mut search = Search { draft, session, depth, threshold: 1e-6, given_start: true };
    let climbed =
        (next.len() <= SMALL * inputs).then(|| search.climb(&modes, &source.rows, 2 * ITERATIONS, clock))??;
    Some(Source { rows: modes.rows(&climbed, inputs), memory: Remembers::Modes(modes.next) })
}

/// Each round splits every mode, climbs, and keeps the splits that matter. A source of an earlier search takes the
/// place of the climbing, until there are as many modes. Gives the best of the small ones, and the last.
pub fn grown(draft: &Draft, session: &Session, depth: usize, clock: &Clock) -> Option<[Option<Source>; 2]> {
    let (kernel, inputs) = (&draft.given.kernel, draft.given.kernel.inputs);
    let letters =
        Some(if kernel.is_constrained { kernel.states * inputs } else { inputs }).filter(|it| *it <= MOST_LETTERS)?;
    let mut search = Search { draft, session, depth, threshold: 1e-6, given_start: false };
    let (mut contexts, mut frequencies, mut most) = (Contexts::empty(letters), vec![1.0; inputs], 8.0 * letters as f64);
    let (mut teacher, mut rates) = (draft.earlier.source(inputs), Vec::<f64>::new());
    let mut small = None;
    for _ in 0..depth.min(crate::limits::ORDER) {
        let (started, (candidates, origins)) = (Instant::now(), contexts.grown());
        let modes = Modes::of(&candidates, kernel);
        let weights: Vec<f64> =
            origins.iter().flat_map(|mode| &frequencies[mode * inputs..][..inputs]).copied().collect();
        let climbed = match &teacher {
            Some((next, rows)) => modes.following(next, rows, inputs),
            None => search.climb(&modes, &weights, ITERATIONS, &clock.share(0.6))?,
        };
        let before = contexts.size();
        most = (most * GROWTH).min((MOST_ENTRIES / inputs) as f64);
        (contexts, frequencies) = candidates.pruned(&climbed, most as usize);
        if teacher.is_some() {
            teacher = teacher.filter(|(next, _)| (before + 1..next.len() / inputs).contains(&contexts.size()));
            continue;
        }
        let source = (contexts.size() <= SMALL).then(|| Modes::of(&contexts, kernel).finished(&frequencies, inputs));
        let rate = source.as_ref().and_then(|it| it.proved(draft, depth, &clock.share(0.1), 4000 * it.rows.len()));
        if rate.is_some_and(|rate| rates.iter().all(|earlier| rate > earlier + 1e-8)) {
            small = source;
        }
        rates.extend(rate);
        let is_idle =
            matches!(rates[..], [.., earlier, _, _, _] if rate.is_some_and(|rate| (rate - earlier).abs() < 1e-8));
        // The next round takes the square of the growth, and the last climb as long as this round.
        let is_late = started.elapsed().mul_f64(GROWTH * GROWTH * 1.7) > clock.left();
        if is_idle || is_late || before as f64 * 1.05 > (MOST_ENTRIES / inputs) as f64 {
            break;
        }
    }
    let modes = Modes::of(&contexts, kernel);
    let frequencies = search.climb(&modes, &frequencies, 8 * ITERATIONS, clock)?;
    Some([small, Some(modes.finished(&frequencies, inputs))])
}
