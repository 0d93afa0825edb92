//! Structural facts about a channel and a graph. They depend only on which probabilities are positive,
//! except for those about input-driven channels.

use std::collections::{BTreeSet, HashMap};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::{Channel, Emission, Graph, Model};
use crate::number::{Case, Real};
use crate::stop::Result;

/// A distribution, by its positive probabilities.
type Law<'a> = Vec<(usize, &'a Real)>;

impl Emission {
    fn next_states(&self) -> Law<'_> {
        self.next.iter().map(|(state, chance)| (*state, chance)).collect()
    }
}

fn all_alike<'a>(mut laws: impl Iterator<Item = Law<'a>>, case: &Case) -> Result<bool> {
    let Some(first) = laws.next() else { return Ok(true) };
    for law in laws {
        if !law.iter().map(|(outcome, _)| outcome).eq(first.iter().map(|(outcome, _)| outcome)) {
            return Ok(false);
        }
        for ((_, a), (_, b)) in law.iter().zip(&first) {
            if !a.equals(b, case)? {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

impl Channel {
    /// The next state is a function of the input, the output and the state.
    pub fn is_unifilar(&self) -> bool {
        self.laws.iter().flatten().all(|emission| emission.next.len() == 1)
    }

    pub fn state_is_function_of_input(&self) -> bool {
        self.is_unifilar()
            && self.laws.iter().all(|law| law.iter().all(|emission| emission.next[0].0 == law[0].next[0].0))
    }

    /// Given the input and the state, the next state is independent of the output.
    pub fn is_input_driven(&self, case: &Case) -> Result<bool> {
        for law in &self.laws {
            if !all_alike(law.iter().map(Emission::next_states), case)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// For an input-driven channel: whether, given the inputs, past outputs say nothing about the state.
    /// They cannot if the inputs fix the state, if it is drawn afresh, or if no output depends on it.
    pub fn outputs_hide_the_state(&self, case: &Case) -> Result<bool> {
        let ignores_state = |view: fn(&[Emission]) -> Law| {
            let by_input = |input| all_alike((0..self.states).map(|state| view(self.law(input, state))), case);
            (0..self.inputs).try_fold(true, |all, input| Ok(all && by_input(input)?))
        };
        Ok(self.state_is_function_of_input()
            || ignores_state(|law| law.first().map_or(Law::new(), Emission::next_states))?
            || ignores_state(|law| law.iter().map(|emission| (emission.output, &emission.probability)).collect())?)
    }

    fn successors(&self, input: usize, state: usize) -> impl Iterator<Item = usize> {
        self.law(input, state).iter().flat_map(|emission| &emission.next).map(|(next, _)| *next)
    }

    /// Every state reaches every other by allowed inputs.
    pub fn is_connected(&self) -> bool {
        is_strongly_connected(self.states, |state| {
            (0..self.inputs).flat_map(move |input| self.successors(input, state))
        })
    }
}

impl Graph {
    pub fn is_connected(&self) -> bool {
        self.edges.is_none()
            || is_strongly_connected(self.nodes, |node| (0..self.outputs).map(move |y| self.next(node, y)))
    }

    pub fn test_is_positive(&self) -> bool {
        !self.test.has_a_plain_zero()
    }
}

fn is_strongly_connected<I: Iterator<Item = usize>>(size: usize, successors: impl Fn(usize) -> I) -> bool {
    let mut graph = DiGraph::<(), ()>::with_capacity(size, size);
    (0..size).for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges((0..size).flat_map(|from| successors(from).map(move |to| (from as u32, to as u32))));
    kosaraju_scc(&graph).len() == 1
}

/// The paper's Definition 1, by Gallager's test (Theorem 4.6.3 of his book).
pub fn channel_is_indecomposable(channel: &Channel, case: &Case) -> Result<bool> {
    forgets_its_start(channel.states, channel.inputs, |state, input| channel.successors(input, state), case)
}

/// The paper's Definition 2.
pub fn is_jointly_indecomposable(model: &Model, case: &Case) -> Result<bool> {
    // Once two starts can share a state they can share the next k outputs, and so a Markov node.
    if model.graph.edges.is_none() {
        return channel_is_indecomposable(&model.channel, case);
    }
    let (channel, graph) = (&model.channel, &model.graph);
    let successors = |pair: usize, input| {
        channel.law(input, pair % channel.states).iter().flat_map(move |emission| {
            let node = graph.next(pair / channel.states, emission.output);
            emission.next.iter().map(move |(state, _)| node * channel.states + state)
        })
    };
    forgets_its_start(graph.nodes * channel.states, channel.inputs, successors, case)
}

/// For each start, the states that one input word can lead to.
type Supports = BTreeSet<BTreeSet<usize>>;

/// Whether for some n, every input word of length n has a state that it can reach from every start
/// that allows the word. Once the supports share a state they always will, and there are finitely
/// many families of supports. So the answer is no exactly when those that share none hold a cycle.
fn forgets_its_start<I: Iterator<Item = usize>>(
    size: usize,
    inputs: usize,
    successors: impl Fn(usize, usize) -> I,
    case: &Case,
) -> Result<bool> {
    let share_a_state = |supports: &Supports| {
        supports
            .first()
            .is_none_or(|first| first.iter().any(|state| supports.iter().all(|support| support.contains(state))))
    };
    case.spend(size)?;
    let start: Supports = (0..size).map(|state| BTreeSet::from([state])).collect();
    // A depth-first search; `true` marks the families on the current word.
    let mut on_word = HashMap::from([(start.clone(), true)]);
    let mut word = vec![(start, 0..inputs)];
    while let Some((supports, untried)) = word.last_mut() {
        let Some(input) = untried.next() else {
            on_word.extend(word.pop().map(|(finished, _)| (finished, false)));
            continue;
        };
        let mut next = Supports::new();
        for support in supports.iter() {
            let image: BTreeSet<usize> = support.iter().flat_map(|&state| successors(state, input)).collect();
            case.spend(support.len() + image.len())?;
            next.extend((!image.is_empty()).then_some(image));
        }
        match on_word.get(&next) {
            _ if share_a_state(&next) => {}
            Some(true) => return Ok(false),
            Some(false) => {}
            None => {
                on_word.insert(next.clone(), true);
                word.push((next, 0..inputs));
            }
        }
    }
    Ok(true)
}
