//! Completes the lower bound: raises the source's order while time allows, and claims what will be proved.

use std::time::Instant;

use super::ascent::Ascent;
use super::draft::{Draft, SEARCH_DEPTH};
use super::earlier::LOWER;
use super::source::{Climber, permitted};
use super::tree::Tree;
use super::{Failure, Found, Session, modes, write};
use crate::budget::{Budget, Clock};
use crate::meaning::lower::{Chain, Memory};
use crate::read::certificate::Side;
use crate::search::chain::{rate, threshold};

/// A source of a higher order is given the rows of the longest with so many entries.
const MOST_ENTRIES: usize = 1 << 12;
/// Where the order is open, a Markov source is tried up to so many.
const FEW_ENTRIES: usize = 1 << 8;
/// So many seconds are kept, at most, to see what the source proves.
const RESERVE: f64 = 40.0;
const PLACES: i32 = 7;
const ITERATIONS: usize = 40;
/// The work that a claim may ask of the verifier: some seconds.
pub const MOST_WORK: usize = 8_000_000_000;
/// So much is done whatever the time.
const LEAST_WORK: usize = 1 << 22;

pub fn complete(draft: &Draft, session: &Session) -> Found<String> {
    // A bound that is given whole lacks at most its claim.
    let is_given = draft.has("source") && draft.has("depth");
    let lacks_claim = !draft.claimed.contains(&Side::Lower) && draft.given.takes_a_source;
    if !draft.wants_lower || (is_given && !lacks_claim) {
        return Ok(String::new());
    }
    let (depth, given, mut text) = (draft.depth.unwrap_or(SEARCH_DEPTH), &draft.given, LOWER.to_owned());
    let sources = match (&given.source, &given.next_modes) {
        (Some(rows), Some(next)) => vec![Source { memory: Remembers::Modes(next.clone()), rows: rows.clone() }],
        (Some(rows), None) => {
            vec![Source { memory: Remembers::Inputs(draft.source_order.unwrap_or(0)), rows: rows.clone() }]
        }
        (None, _) => candidates(draft, session, depth),
    };
    // The verifier will take as long again. The smaller ones come first, and stay unless a later one proves more.
    let (clock, mut best) = (session.clock.share(0.5), None::<(f64, &Source)>);
    for (number, source) in sources.iter().enumerate() {
        let share = if number + 1 < sources.len() { 0.15 } else { 1.0 };
        let bound = source.proved(draft, depth, &clock.share(share), MOST_WORK).unwrap_or(0.0);
        best = best.filter(|(best, _)| bound < best + 1e-8).or(Some((bound, source)));
    }
    let refusal =
        || Failure::because("no source of this kind keeps to `allowed`", "take a higher order, or leave it out");
    let (bound, source) = best.ok_or_else(refusal)?;
    if given.source.is_none() {
        text += &source.written(draft);
    }
    if draft.depth.is_none() {
        // An encoder shares the depth, and without one its own is infinite.
        text += &if draft.has("encoder") || draft.wants_encoder {
            "depth infinite\n".to_owned()
        } else {
            format!("depth {depth}\n")
        };
    }
    Ok(text + &format!("claim capacity >= {}\n", write::rate_below(bound)))
}

fn chain(
    draft: &Draft,
    order: usize,
    same_row: impl Fn(usize, usize) -> bool,
    sends: impl Fn(usize) -> bool,
) -> Option<Chain> {
    let (given, budget) = (&draft.given, Budget::from(Clock::default()));
    let memory = Memory::new(given.kernel.inputs, order, same_row, &sends);
    Chain::new(&given.channel, given.kernel.outputs, &memory, sends, &budget).ok()
}

#[derive(Clone)]
pub enum Remembers {
    /// So many of the last.
    Inputs(usize),
    /// The next mode, by mode and then input.
    Modes(Vec<usize>),
}

#[derive(Clone)]
pub struct Source {
    pub memory: Remembers,
    pub rows: Vec<f64>,
}

impl Source {
    fn written(&self, draft: &Draft) -> String {
        let inputs = &draft.given.inputs;
        let whole = write::rows("source", &write::decimals(&self.rows, PLACES), inputs.len());
        match (&self.memory, draft.source_order) {
            (&Remembers::Inputs(order), Some(asked)) if asked > order => {
                Tree::even(asked, inputs.len(), order).clauses("source", &self.rows, inputs, PLACES)
            }
            _ if draft.outline.has_source() => whole,
            (Remembers::Inputs(order), _) => format!("source markov({order})\n{whole}"),
            (Remembers::Modes(next), _) => write::automaton("mode", next, inputs.len()) + &whole,
        }
    }

    /// What the verifier's rounds prove within the time and the work.
    pub fn proved(&self, draft: &Draft, depth: usize, clock: &Clock, most_work: usize) -> Option<f64> {
        let (inputs, sends) = (draft.given.kernel.inputs, |entry: usize| self.rows[entry] > 0.0);
        let row = |word: usize| &self.rows[word * inputs..][..inputs];
        let chain = match &self.memory {
            Remembers::Inputs(order) => chain(draft, *order, |a, b| row(a) == row(b), sends)?,
            Remembers::Modes(next) => modes::chain(draft, next, sends)?,
        };
        let shares: Vec<f64> = chain.entries.iter().map(|entry| self.rows[*entry]).collect();
        rate_proved(&chain, &shares, depth, clock, most_work)
    }
}

/// The same for the first class of any chain.
pub fn rate_proved(chain: &Chain, shares: &[f64], depth: usize, clock: &Clock, most_work: usize) -> Option<f64> {
    let (rate, no_limit) = (rate(chain, shares, depth)?, Clock::default());
    let mut best = rate.estimate(threshold(0), &no_limit)?;
    let mut work = best.work;
    for round in 1..20 {
        let clock = if work < LEAST_WORK { &no_limit } else { clock };
        let wanted = best.pruned > 5e-10 && work + 3 * best.work <= most_work;
        let Some(next) = wanted.then(|| rate.estimate(threshold(round), clock)).flatten() else { break };
        (best, work) = (next, work + next.work);
    }
    Some(best.lower)
}

/// With rounded rows. Where the draft leaves the kind open: a short Markov source, and one that has grown modes.
fn candidates(draft: &Draft, session: &Session, depth: usize) -> Vec<Source> {
    let clock = session.clock.share(1.0 - (RESERVE / session.clock.left().as_secs_f64()).min(0.4));
    let markov = |entries, clock: &Clock| best_markov(draft, session, depth, entries, clock).unzip();
    let found = match (&draft.given.next_modes, draft.source_order) {
        (Some(next), _) => vec![modes::on_given(draft, session, next, depth, &clock)],
        (None, Some(_)) => vec![markov(MOST_ENTRIES, &clock).0],
        (None, None) => match markov(FEW_ENTRIES, &clock.share(0.25)) {
            (source, Some(true)) => vec![source],
            (source, _) => {
                [source].into_iter().chain(modes::grown(draft, session, depth, &clock).unwrap_or_default()).collect()
            }
        },
    };
    let mut found: Vec<Source> = found.into_iter().flatten().collect();
    if let Some(first) = found.iter().position(|it| matches!(it.memory, Remembers::Modes(_))) {
        let polished = modes::polished(draft, session, &found[first], depth, &session.clock.share(0.05));
        found.splice(first..first, polished);
    }
    let rounded = |it: Source| Source { rows: write::rounded_rows(&it.rows, draft.given.inputs.len(), PLACES), ..it };
    found.into_iter().map(rounded).collect()
}

/// Each order starts from the one before. It says too whether higher orders have stopped gaining.
fn best_markov(
    draft: &Draft,
    session: &Session,
    depth: usize,
    entries: usize,
    clock: &Clock,
) -> Option<(Source, bool)> {
    let kernel = &draft.given.kernel;
    let longest = (1..=64).take_while(|order| (2..=entries).contains(&kernel.inputs.saturating_pow(order + 1))).count();
    let fixed = draft.source_order.map(|order| order.min(longest));
    let (mut logits, mut threshold, mut idle) = (vec![0.0; kernel.inputs], 1e-6, 0);
    let mut best = None::<(f64, Source)>;
    // A search of one order goes on from the rows that it has found before.
    let earlier = fixed.zip(draft.earlier.source(kernel.inputs));
    let earlier = earlier.filter(|(order, (_, rows))| rows.len() == kernel.inputs.pow(*order as u32 + 1));
    if let Some((_, (_, rows))) = &earlier {
        logits = rows.iter().map(|share| share.ln()).collect();
    }
    for order in earlier.map_or(0, |(order, _)| order)..=fixed.unwrap_or(longest) {
        let (sends, start) = (permitted(kernel, order), Instant::now());
        let inherited = |(entry, sends): (usize, &bool)| match logits[entry % logits.len()] {
            _ if !sends => f64::NEG_INFINITY,
            f64::NEG_INFINITY => -1.0,
            logit => f64::max(logit, -8.0),
        };
        let mut source = Ascent::new(kernel.inputs, sends.iter().enumerate().map(inherited).collect());
        let is_last = fixed == Some(order);
        // The last orders get the most. The first are cheap and gain much, so even a short search must climb them.
        let share = clock.share(fixed.map_or(1.0, |last| 0.5f64.powi((last - order).min(3) as i32)));
        let Some(chain) = chain(draft, order, |_, _| false, |entry| sends[entry]) else { continue };
        let mut climber = Climber {
            chain: &chain,
            depth,
            threshold: &mut threshold,
            leaves: (12 * chain.classes[0].size).clamp(500, 20_000),
            given_start: false,
        };
        let report =
            |rate| (session.progress)(Side::Lower, format!("at least about {rate:.6}, with a source of order {order}"));
        climber.climb(&mut source, if is_last { 4 * ITERATIONS } else { ITERATIONS }, &share, report);
        let (took, found) =
            (start.elapsed(), Source { memory: Remembers::Inputs(order), rows: source.probabilities() });
        logits = source.logits;
        if fixed.is_some() {
            best = Some((0.0, found));
            if clock.has_run_out() {
                break;
            }
            continue;
        }
        let rate = found.proved(draft, depth, &clock.share(0.1), 20_000 * chain.classes[0].size).unwrap_or(0.0);
        // Pruning costs a longer source more, so only a clear loss speaks against it.
        let gain = best.as_ref().map_or(1.0, |(best, ..)| rate - best);
        idle = if gain.abs() < 1e-8 { idle + 1 } else { 0 };
        if idle == 0 && gain > -1e-4 {
            best = Some((rate, found));
        }
        if (idle >= 3 && !kernel.is_constrained) || took.mul_f64(1.2 * kernel.inputs as f64) > clock.left() {
            break;
        }
    }
    best.map(|(_, source)| (source, idle >= 3 && !kernel.is_constrained))
}
