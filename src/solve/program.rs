//! A finite program in doubles, as linear maps between tests, rewards and flows. Numbered as in `dp`.

use super::draft::Graph;
use super::tree::Tree;
use crate::budget::{Budget, Clock};
use crate::kernel::machine::{Moves, log2};
use crate::limits::TABLE_ENTRIES;
use crate::meaning::model::Edges;
use crate::read::syntax::tree::Dp;
use crate::search::add_multiple;
use crate::search::chain::Elimination;
use crate::stop::{Result, Stop};

/// So many sweeps bring h to rest, unless the chain mixes slowly.
const SETTLING: usize = 48;

pub struct Program<'a> {
    pub kernel: &'a Moves,
    pub nodes: usize,
    /// The inputs in a state; and for a window, the order of the graph.
    pub length: usize,
    order: Option<usize>,
    words: usize,
    /// For each head and oldest input, the next heads with their probabilities.
    pub runs: Vec<Vec<(usize, f64)>>,
    /// By pair of state and action.
    pub permitted: Vec<bool>,
    entropies: Vec<f64>,
    /// Nodes that must share a row of the test.
    pub tree: Option<Tree>,
}

impl Graph {
    pub fn nodes(&self, outputs: usize) -> usize {
        match self {
            Graph::Markov(order) => outputs.saturating_pow(*order as u32),
            Graph::Listed(edges) => edges.len() / outputs,
        }
    }
}

impl<'a> Program<'a> {
    /// `dp` is finite. `domain` says which heads of `dp feedback` are kept.
    pub fn new(
        kernel: &'a Moves,
        graph: &Graph,
        dp: Dp,
        domain: Option<&[bool]>,
        budget: &Budget,
    ) -> Result<Program<'a>> {
        let Moves { inputs, outputs, states, .. } = *kernel;
        let nodes = graph.nodes(outputs);
        let (order, heads) = match (dp, graph) {
            (Dp::Window(_), Graph::Markov(order)) => (Some(*order), states),
            (Dp::Feedback(_), _) => (None, nodes.saturating_mul(states)),
            _ => return Err(Stop::unknown("this program is not finite")),
        };
        let length = length(dp);
        let words = inputs.saturating_pow(length as u32);
        if Program::entries(kernel, graph, dp) > TABLE_ENTRIES {
            return Err(Stop::unknown(format!("this program is past the limit of {TABLE_ENTRIES} entries")));
        }
        let edges = Edges { nodes, outputs, listed: if let Graph::Listed(edges) = graph { Some(edges) } else { None } };
        let run = |run: usize| {
            let (head, input) = (run / inputs, run % inputs);
            let node = |output| if order.is_some() { 0 } else { edges.next(head / states, output) };
            kernel
                .moves(head % states, input)
                .iter()
                .map(|step| (node(step.output) * states + step.next, step.probability))
                .collect()
        };
        let (allowed, entropies) =
            (kernel.permitted(length, budget)?, kernel.entropies(order.map_or(0, |_| length), budget)?);
        let pairs = 0..heads * inputs * words;
        let permitted = pairs
            .map(|pair| {
                allowed[pair % allowed.len()] > 0.0 && domain.is_none_or(|domain| domain[pair / words / inputs])
            })
            .collect();
        Ok(Program {
            kernel,
            nodes,
            length,
            order,
            words,
            runs: (0..heads * inputs).map(run).collect(),
            permitted,
            entropies,
            tree: None,
        })
    }

    /// The size of a finite program: its pairs, or the entries of its test if those are more.
    pub fn entries(kernel: &Moves, graph: &Graph, dp: Dp) -> usize {
        let nodes = graph.nodes(kernel.outputs);
        let heads = if let Dp::Window(_) = dp { kernel.states } else { nodes.saturating_mul(kernel.states) };
        let words = kernel.inputs.saturating_pow(length(dp) as u32 + 1);
        heads.saturating_mul(words).max(nodes.saturating_mul(kernel.outputs))
    }

    /// An h for a longer window or delay, which needs no greater rho. With one input more, a state is worth the mean
    /// of h once its oldest input is sent; under feedback, with that input's reward.
    pub fn lengthened(&self, rewards: &[f64], mut h: Vec<f64>, dp: Dp) -> Vec<f64> {
        let reward = |run: &[f64]| Some(greatest(run)).filter(|it| it.is_finite() && self.order.is_none());
        let rewards: Vec<f64> = rewards.chunks(self.words).map(|run| reward(run).unwrap_or(0.0)).collect();
        for length in self.length..length(dp) {
            let words = self.kernel.inputs.pow(length as u32);
            let mut longer = vec![0.0; self.runs.len() * words];
            for ((values, next), reward) in longer.chunks_mut(words).zip(&self.runs).zip(&rewards) {
                values.fill(*reward);
                next.iter().for_each(|&(head, probability)| add_multiple(values, probability, &h[head * words..]));
            }
            h = longer;
        }
        h
    }

    pub fn states(&self) -> usize {
        self.permitted.len() / self.kernel.inputs
    }

    /// Whether a pair is permitted, and its next state is surely its own.
    pub fn is_loop(&self, pair: usize) -> bool {
        let stays = |(head, _): &(usize, f64)| head * self.words + pair % self.words == pair / self.kernel.inputs;
        self.permitted[pair] && self.runs[pair / self.words].iter().all(stays)
    }

    /// By pair; minus infinity for one that is not permitted.
    pub fn rewards(&self, test: &[f64]) -> Vec<f64> {
        let cross = self.kernel.by_input(&test.iter().map(|probability| -log2(*probability)).collect::<Vec<_>>());
        let mut rewards = if self.order.is_some() {
            let mut rewards = self.kernel.look_back(cross, self.length, &Clock::default().into()).unwrap_or_default();
            add_multiple(&mut rewards, -1.0, &self.entropies);
            rewards
        } else {
            let rewards = cross.iter().zip(self.entropies.iter().cycle()).map(|(cross, entropy)| cross - entropy);
            rewards.flat_map(|reward| std::iter::repeat_n(reward, self.words)).collect()
        };
        rewards
            .iter_mut()
            .zip(&self.permitted)
            .filter(|(_, permitted)| !**permitted)
            .for_each(|(reward, _)| *reward = f64::NEG_INFINITY);
        rewards
    }

    /// From the frequency of each pair, that of each node and output. It is the transpose of `rewards`.
    pub fn emissions(&self, flow: &[f64]) -> Vec<f64> {
        let Moves { inputs, outputs, states, .. } = *self.kernel;
        let moves = |run: usize| self.kernel.moves(run / inputs % states, run % inputs);
        let mut masses: Vec<f64> = if self.order.is_some() {
            flow.to_vec()
        } else {
            flow.chunks(self.words).map(|run| run.iter().sum()).collect()
        };
        let mut words = self.words;
        for left in (0..self.order.map_or(0, |_| self.length)).rev() {
            let fanout = if Some(left) < self.order { outputs } else { 1 };
            let mut later = vec![0.0; masses.len() / inputs * fanout];
            for (block, later) in masses.chunks(states * inputs * words).zip(later.chunks_mut(fanout * states * words))
            {
                for (own, masses) in block.chunks(words).enumerate() {
                    for step in self.kernel.moves_of(own) {
                        add_multiple(
                            &mut later[(step.output.min(fanout - 1) * states + step.next) * words..][..words],
                            step.probability,
                            masses,
                        );
                    }
                }
            }
            (masses, words) = (later, words / inputs);
        }
        let mut emissions = vec![0.0; self.nodes * outputs];
        for (run, mass) in masses.iter().enumerate() {
            moves(run)
                .iter()
                .for_each(|step| emissions[run / inputs / states * outputs + step.output] += mass * step.probability);
        }
        self.tree.iter().for_each(|tree| tree.pool(&mut emissions));
        emissions
    }

    /// The reward and the mean of h at the next state, by pair.
    pub fn gains(&self, rewards: &[f64], h: &[f64], gains: &mut Vec<f64>) {
        rewards.clone_into(gains);
        for (gains, next) in gains.chunks_mut(self.words).zip(&self.runs) {
            next.iter().for_each(|&(head, probability)| add_multiple(gains, probability, &h[head * self.words..]));
        }
    }

    /// Adds the frequency of each next state, times `share`.
    pub fn push(&self, flow: &[f64], share: f64, states: &mut [f64]) {
        for (flow, next) in flow.chunks(self.words).zip(&self.runs) {
            next.iter().for_each(|&(head, probability)| {
                add_multiple(&mut states[head * self.words..], share * probability, flow)
            });
        }
    }

    /// For each state, the rho that h needs there; minus infinity for one that is excluded.
    pub fn needs(&self, rewards: &[f64], h: &[f64], gains: &mut Vec<f64>) -> Vec<f64> {
        self.gains(rewards, h, gains);
        gains.chunks(self.kernel.inputs).zip(h).map(|(gains, h)| greatest(gains) - h).collect()
    }

    /// Relative value iteration, made lazy in case the chain is periodic. Gives the rho that h then needs.
    pub fn relax(&self, rewards: &[f64], h: &mut [f64], sweeps: usize, clock: &Clock) -> f64 {
        let mut gains = Vec::new();
        for sweep in (1..=sweeps).take_while(|_| !clock.has_run_out()) {
            let needs = self.needs(rewards, h, &mut gains);
            let (most, mut spread) = (greatest(&needs), 0.0f64);
            for (h, need) in h.iter_mut().zip(needs).filter(|(_, need)| need.is_finite()) {
                (*h, spread) = (*h + 0.8 * (need - most), spread.max(most - need));
            }
            if spread < 1e-13 || !most.is_finite() {
                break;
            }
            if sweep % (2 * SETTLING) == 0
                && let Some(mut other) = self.levelled(rewards, h)
                && self.relax(rewards, &mut other, SETTLING, clock) < most - spread / 8.0
            {
                h.copy_from_slice(&other);
            }
        }
        greatest(&self.needs(rewards, h, &mut gains))
    }

    /// h with a constant added for each head, from the chain of heads alone. A channel state that rarely
    /// changes would otherwise take as many sweeps as it lasts.
    fn levelled(&self, rewards: &[f64], h: &[f64]) -> Option<Vec<f64>> {
        let (inputs, heads, mut gains) = (self.kernel.inputs, self.runs.len() / self.kernel.inputs, Vec::new());
        (heads <= 64).then_some(())?;
        let (needs, mut means, mut steps) = (self.needs(rewards, h, &mut gains), vec![0.0; heads], Vec::new());
        for (state, gains) in gains.chunks(inputs).enumerate() {
            let best = gains.iter().position(|gain| gain.is_finite() && *gain == greatest(gains))?;
            let (head, share) = (state / self.words, 1.0 / self.words as f64);
            means[head] += share * needs[state];
            steps.extend(
                self.runs[(state * inputs + best) / self.words].iter().map(|(next, it)| (head, *next, share * it)),
            );
        }
        let levels = Elimination::new(heads, steps.into_iter())?.potential(&means);
        Some(h.iter().enumerate().map(|(state, h)| h + levels[state / self.words]).collect())
    }
}

/// The inputs in a state of a finite program.
fn length(dp: Dp) -> usize {
    match dp {
        Dp::Window(length) => length,
        Dp::Feedback(delay) => delay - 1,
        Dp::Belief | Dp::InputDriven | Dp::Posterior | Dp::Hidden(_) => 0,
    }
}

pub fn greatest(values: &[f64]) -> f64 {
    values.iter().fold(f64::NEG_INFINITY, |most, value| if *value > most { *value } else { most })
}
