//! The encoder on a graph: a guess from the program's flow, which then climbs on the rate itself.

use super::growth::is_affordable;
use super::solved::Solved;
use crate::budget::Clock;
use crate::meaning::lower::Chain;
use crate::meaning::model::Edges;
use crate::read::certificate::Side;
use crate::solve::ascent::Ascent;
use crate::solve::draft::{Draft, SEARCH_DEPTH};
use crate::solve::lower::{MOST_WORK, rate_proved};
use crate::solve::source::Climber;
use crate::solve::{Failure, Found, Session, write};

const PLACES: i32 = 9;
/// An input that is less likely than this is not sent.
const NEVER: f64 = 1e-7;
const ITERATIONS: usize = 60;
/// Without a guess, the memory rises while the table has at most so many entries.
const MOST_ENTRIES: usize = 1 << 10;
/// The work for one encoder among several.
const TRIAL_WORK: usize = 1 << 24;

pub struct Encoder {
    /// The last inputs that it sees; `None` if it sees the state.
    pub memory: Option<usize>,
    pub rows: Vec<f64>,
    /// Whether it is known to meet the upper bound.
    pub is_optimal: bool,
}

/// Where an encoder is used.
#[derive(Clone, Copy)]
struct Setting<'a> {
    draft: &'a Draft,
    graph: Edges<'a>,
}

impl<'a> Setting<'a> {
    fn new(draft: &'a Draft, edges: &'a [usize]) -> Setting<'a> {
        let outputs = draft.given.kernel.outputs;
        Setting { draft, graph: Edges { nodes: edges.len() / outputs, outputs, listed: Some(edges) } }
    }

    fn chain(self, encoder: &Encoder) -> Option<Chain> {
        let sends = |entry: usize| encoder.rows[entry] > 0.0;
        Chain::of_encoder(&self.draft.given.channel, self.graph, encoder.memory, sends, &Clock::default().into()).ok()
    }

    fn depth(self) -> usize {
        self.draft.depth.unwrap_or(SEARCH_DEPTH)
    }

    /// What the verifier will prove.
    fn rate(self, encoder: &Encoder, clock: &Clock, work: usize) -> Option<f64> {
        let mut chain = self.chain(encoder)?;
        let (classes, mut rates) = (std::mem::take(&mut chain.classes), Vec::new());
        let work = work / classes.len();
        for class in classes {
            chain.classes = vec![class];
            rates.push(rate_proved(&chain, &encoder.rows, self.depth(), clock, work)?);
        }
        rates.into_iter().reduce(if chain.worst_class_counts { f64::min } else { f64::max })
    }

    /// Every allowed input is as likely.
    fn even(self, memory: Option<usize>) -> Encoder {
        let kernel = &self.draft.given.kernel;
        let rows = memory.map_or(kernel.states, |length| kernel.inputs.pow(length as u32));
        let allowed = (0..rows * kernel.inputs).map(|pair| memory.is_some() || !kernel.moves_of(pair).is_empty());
        let rows =
            Ascent::uniform(kernel.inputs, &allowed.collect::<Vec<_>>()).probabilities().repeat(self.graph.nodes);
        Encoder { memory, rows, is_optimal: false }
    }

    fn rounded(self, encoder: &Encoder) -> Encoder {
        let rows: Vec<f64> = encoder.rows.iter().map(|share| if *share < NEVER { 0.0 } else { *share }).collect();
        Encoder { rows: write::rounded_rows(&rows, self.draft.given.kernel.inputs, PLACES), ..*encoder }
    }

    fn climbed(self, start: &Encoder, clock: &Clock, session: &Session) -> Option<Encoder> {
        let chain = self.chain(start)?;
        let mut ascent = Ascent::new(chain.inputs, start.rows.iter().map(|share| share.ln()).collect());
        let leaves = (12 * chain.classes[0].size).clamp(2000, 20_000);
        let report = |rate| (session.progress)(Side::Lower, format!("at least about {rate:.6}, with an encoder"));
        Climber { chain: &chain, depth: self.depth(), threshold: &mut 1e-6, leaves, given_start: false }.climb(
            &mut ascent,
            ITERATIONS,
            clock,
            report,
        )?;
        Some(self.rounded(&Encoder { rows: ascent.probabilities(), ..*start }))
    }
}

impl Encoder {
    /// The best that is found on this graph, in decimals.
    pub fn found(draft: &Draft, edges: &[usize], guess: Option<Encoder>, session: &Session) -> Found<Encoder> {
        let (setting, kernel, clock) = (Setting::new(draft, edges), &draft.given.kernel, session.clock.share(0.5));
        let (nodes, asked) = (setting.graph.nodes, draft.encoder_memory);
        let starts = match guess.filter(|guess| asked.is_none() || guess.memory == asked) {
            Some(guess) if guess.is_optimal => return Ok(setting.rounded(&guess)),
            Some(guess) => vec![guess],
            None if asked.is_some() => vec![setting.even(asked)],
            None if kernel.is_unifilar && is_affordable(kernel, nodes) => {
                let rows = Solved::new(kernel, edges.to_vec(), &clock.share(0.5)).faithful_flow(kernel).policy();
                vec![Encoder { memory: None, rows, is_optimal: false }]
            }
            None if kernel.is_unifilar => vec![setting.even(None)],
            None => {
                let fits =
                    |length: &usize| *length == 0 || nodes * kernel.inputs.pow(*length as u32 + 1) <= MOST_ENTRIES;
                (0..4).take_while(fits).map(|length| setting.even(Some(length))).collect()
            }
        };
        let mut best = None::<(f64, Encoder)>;
        for start in starts {
            if best.is_some() && clock.has_run_out() {
                break;
            }
            for encoder in [Some(setting.rounded(&start)), setting.climbed(&start, &clock.share(0.7), session)]
                .into_iter()
                .flatten()
            {
                let rate = setting.rate(&encoder, &clock, TRIAL_WORK).filter(|rate| rate.is_finite());
                if let Some(rate) = rate.filter(|rate| best.as_ref().is_none_or(|(best, _)| *rate > best + 1e-8)) {
                    best = Some((rate, encoder));
                }
            }
        }
        let refusal = || Failure::because("no encoder of this kind keeps to `allowed`", "leave out `encoder memory`");
        best.map(|(_, encoder)| encoder).ok_or_else(refusal)
    }

    pub fn claim(&self, draft: &Draft, edges: &[usize], clock: &Clock) -> String {
        let rate = Setting::new(draft, edges).rate(self, clock, MOST_WORK).unwrap_or(0.0);
        format!("claim feedback_capacity >= {}\n", write::rate_below(rate))
    }

    pub fn written(&self, draft: &Draft, edges: &[usize], session: &Session) -> String {
        let memory = self.memory.filter(|_| draft.encoder_memory.is_none());
        format!(
            "\n# A lower bound with feedback, found by `bellcert solve`.\n{}{}{}",
            memory.map_or(String::new(), |length| format!("encoder memory({length})\n")),
            write::rows("encoder", &write::decimals(&self.rows, PLACES), draft.given.kernel.inputs),
            // The verifier will take as long again.
            self.claim(draft, edges, &session.clock.share(0.5))
        )
    }
}
