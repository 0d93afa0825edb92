//! A finite program in doubles, as linear maps between tests, rewards and flows. Numbered as in `dp`.

use super::draft::Graph;
use super::tree::Tree;
use crate::budget::{Budget, Clock};
use crate::kernel::machine::{Moves, log2, widely};
use crate::limits::TABLE_ENTRIES;
use crate::meaning::model::{Edges, Funnel};
use crate::read::syntax::tree::Dp;
use crate::search::add_multiple;
use crate::search::chain::Elimination;
use crate::search::values::{Successors, greatest};
use crate::stop::{Result, Stop};

/// So many sweeps bring h to rest, unless the chain mixes slowly.
const SETTLING: usize = 48;

pub struct Program<'a> {
    pub kernel: &'a Moves,
    pub nodes: usize,
    /// The inputs in a state.
    pub length: usize,
    /// Only a window has one.
    funnel: Option<Funnel>,
    pub next: Successors,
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
        let Moves { inputs, outputs, .. } = *kernel;
        let nodes = graph.nodes(outputs);
        let length = length(dp);
        let words = inputs.saturating_pow(length as u32);
        if Program::entries(kernel, graph, dp) > TABLE_ENTRIES {
            return Err(Stop::unknown(format!("this program is past the limit of {TABLE_ENTRIES} entries")));
        }
        let edges = Edges { nodes, outputs, listed: if let Graph::Listed(edges) = graph { Some(edges) } else { None } };
        let funnel = match dp {
            Dp::Window(_) => Some(Funnel::new(edges, None, length, budget)?.ok_or_else(|| {
                Stop::unknown(format!("the last {length} outputs do not decide the node of this graph"))
            })?),
            Dp::Feedback(_) => None,
            _ => return Err(Stop::unknown("this program is not finite")),
        };
        let next = Successors::new(kernel, funnel.is_none().then_some(edges), words);
        let (allowed, entropies) =
            (kernel.permitted(length, budget)?, kernel.entropies(funnel.as_ref().map_or(0, |_| length), budget)?);
        let permitted = (0..next.runs.len() * words)
            .map(|pair| {
                allowed[pair % allowed.len()] > 0.0 && domain.is_none_or(|domain| domain[pair / words / inputs])
            })
            .collect();
        let program = Program { kernel, nodes, length, funnel, next, permitted, entropies, tree: None };
        if matches!(graph, Graph::Listed(_)) {
            // Only a graph of this kind can need too much memory on the way.
            program.cross_entropies(&vec![1.0; nodes * outputs], budget)?;
        }
        Ok(program)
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
        let reward = |run: &[f64]| Some(greatest(run)).filter(|it| it.is_finite() && self.funnel.is_none());
        let rewards: Vec<f64> = rewards.chunks(self.next.words).map(|run| reward(run).unwrap_or(0.0)).collect();
        for _ in self.length..length(dp) {
            h = self.after_one_more(&h);
            let words = h.len() / rewards.len();
            h.chunks_mut(words).zip(&rewards).for_each(|(run, reward)| run.iter_mut().for_each(|it| *it += reward));
        }
        h
    }

    /// From a value for each head and word: for each head, input and word, its mean once that input is sent.
    pub fn after_one_more(&self, values: &[f64]) -> Vec<f64> {
        let words = values.len() * self.kernel.inputs / self.next.runs.len();
        let mut longer = vec![0.0; self.next.runs.len() * words];
        for (means, next) in longer.chunks_mut(words).zip(&self.next.runs) {
            next.iter().for_each(|&(head, probability)| add_multiple(means, probability, &values[head * words..]));
        }
        longer
    }

    pub fn states(&self) -> usize {
        self.permitted.len() / self.kernel.inputs
    }

    /// Whether a pair is permitted, and its next state is surely its own.
    pub fn is_loop(&self, pair: usize) -> bool {
        let words = self.next.words;
        let stays = |(head, _): &(usize, f64)| head * words + pair % words == pair / self.kernel.inputs;
        self.permitted[pair] && self.next.runs[pair / words].iter().all(stays)
    }

    fn cross_entropies(&self, test: &[f64], budget: &Budget) -> Result<Vec<f64>> {
        let mut bits = test.to_vec();
        widely(
            #[inline(always)]
            || {
                for value in &mut bits {
                    *value = -log2(*value);
                }
            },
        );
        let last = self.kernel.by_input(&bits);
        if let Some(funnel) = &self.funnel { self.kernel.look_back(last, funnel, budget) } else { Ok(last) }
    }

    /// By pair; minus infinity for one that is not permitted.
    pub fn rewards(&self, test: &[f64]) -> Vec<f64> {
        let mut rewards = self.cross_entropies(test, &Clock::default().into()).unwrap_or_default();
        rewards.chunks_mut(self.entropies.len()).for_each(|part| add_multiple(part, -1.0, &self.entropies));
        if self.funnel.is_none() {
            rewards = rewards.into_iter().flat_map(|reward| std::iter::repeat_n(reward, self.next.words)).collect();
        }
        for (reward, permitted) in rewards.iter_mut().zip(&self.permitted) {
            *reward = if *permitted { *reward } else { f64::NEG_INFINITY };
        }
        rewards
    }

    /// From the frequency of each pair, that of each node and output. It is the transpose of `rewards`.
    pub fn emissions(&self, flow: &[f64]) -> Vec<f64> {
        let (&Moves { inputs, outputs, states, .. }, mut words) = (self.kernel, self.next.words);
        let mut masses: Vec<f64> = match self.funnel {
            Some(_) => flow.to_vec(),
            None => flow.chunks(words).map(|run| run.iter().sum()).collect(),
        };
        let (levels, mut later) = (self.funnel.as_ref().map_or(&[][..], |funnel| &funnel.0), Vec::new());
        for (number, level) in levels.iter().enumerate().rev() {
            later.clear();
            later.resize(levels[..number].last().map_or(self.nodes, |below| below.classes) * states * words, 0.0);
            for (class, block) in masses.chunks_exact(states * inputs * words).enumerate() {
                for (own, masses) in block.chunks_exact(words).enumerate() {
                    for step in self.kernel.moves_of(own) {
                        let start = (level.after(class, step.output) * states + step.next) * words;
                        add_multiple(&mut later[start..][..words], step.probability, masses);
                    }
                }
            }
            std::mem::swap(&mut masses, &mut later);
            words /= inputs;
        }
        let mut emissions = vec![0.0; self.nodes * outputs];
        for (row, masses) in emissions.chunks_exact_mut(outputs).zip(masses.chunks_exact(states * inputs)) {
            for (own, mass) in masses.iter().enumerate() {
                self.kernel.moves_of(own).iter().for_each(|step| row[step.output] += mass * step.probability);
            }
        }
        self.tree.iter().for_each(|tree| tree.pool(&mut emissions));
        emissions
    }

    /// The reward and the mean of h at the next state, by pair.
    pub fn gains(&self, rewards: &[f64], h: &[f64], gains: &mut Vec<f64>) {
        rewards.clone_into(gains);
        self.next.add_means(0, h, gains);
    }

    /// For each state, the rho that h needs there; minus infinity for one that is excluded.
    pub fn needs(&self, rewards: &[f64], h: &[f64], gains: &mut Vec<f64>) -> Vec<f64> {
        self.gains(rewards, h, gains);
        gains.chunks(self.kernel.inputs).zip(h).map(|(gains, h)| greatest(gains) - h).collect()
    }

    /// Relative value iteration, made lazy in case the chain is periodic. Gives the rho that h then needs.
    pub fn relax(&self, rewards: &[f64], h: &mut [f64], sweeps: usize, clock: &Clock) -> f64 {
        let (mut moved, mut level) = (h.to_vec(), 0.0);
        for sweep in (1..=sweeps).take_while(|_| !clock.has_run_out()) {
            let [least, most] = self.next.sweep(rewards, h, level, &mut moved);
            let spread = most - least;
            if spread < 1e-13 || !most.is_finite() {
                break;
            }
            h.copy_from_slice(&moved);
            level = most;
            if sweep % (2 * SETTLING) == 0
                && let Some(mut other) = self.levelled(rewards, h)
                && self.relax(rewards, &mut other, SETTLING, clock) < most - spread / 8.0
            {
                h.copy_from_slice(&other);
            }
        }
        self.next.sweep(rewards, h, level, &mut moved)[1]
    }

    /// h with a constant added for each head, from the chain of heads alone. A channel state that rarely
    /// changes would otherwise take as many sweeps as it lasts.
    fn levelled(&self, rewards: &[f64], h: &[f64]) -> Option<Vec<f64>> {
        let (inputs, heads, mut gains) = (self.kernel.inputs, self.next.runs.len() / self.kernel.inputs, Vec::new());
        let Successors { words, runs, .. } = &self.next;
        (heads <= 64).then_some(())?;
        let (needs, mut means, mut steps) = (self.needs(rewards, h, &mut gains), vec![0.0; heads], Vec::new());
        for (state, gains) in gains.chunks(inputs).enumerate() {
            let best = gains.iter().position(|gain| gain.is_finite() && *gain == greatest(gains))?;
            let (head, share) = (state / words, 1.0 / *words as f64);
            means[head] += share * needs[state];
            steps.extend(runs[(state * inputs + best) / words].iter().map(|(next, it)| (head, *next, share * it)));
        }
        let levels = Elimination::new(heads, steps.into_iter())?.potential(&means);
        Some(h.iter().enumerate().map(|(state, h)| h + levels[state / words]).collect())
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
