//! The channel, the Q-graph and the test distribution as exact numbers, with every row checked.

mod build;
mod funnel;
mod late;
mod numbers;
mod properties;

pub use build::build;
pub use funnel::{Funnel, Level};
pub use numbers::Numbers;
pub use properties::{channel_is_indecomposable, is_jointly_indecomposable};

use std::cell::RefCell;
use std::collections::HashMap;

use crate::number::Case;
use crate::number::{Real, Sum};
use crate::stop::Result;

/// Inputs, outputs, states and nodes are numbered in the order of their alphabets.
pub struct Model {
    pub channel: Channel,
    pub graph: Graph,
    /// By the last inputs or the mode, then the next input. A zero is stored as a plain 0.
    pub source: Option<Numbers>,
    /// By mode, then input.
    pub next_modes: Option<Vec<usize>>,
    /// As the source, by node, then the state or the last inputs.
    pub encoder: Option<Numbers>,
    /// For `dp window`. It starts from the test's stored rows.
    pub funnel: Option<Funnel>,
    /// For `dp hidden`.
    late: Option<Channel>,
}

pub struct Channel {
    pub inputs: usize,
    pub states: usize,
    /// Whether the file has `allowed`.
    pub constrained: bool,
    /// By input, then state. Empty for a forbidden input; every state allows some input.
    pub laws: Vec<Vec<Emission>>,
}

/// An output of positive probability.
pub struct Emission {
    pub output: usize,
    pub probability: Real,
    /// The next states of positive probability, given this output.
    pub next: Vec<(usize, Real)>,
}

impl Channel {
    pub fn law(&self, input: usize, state: usize) -> &[Emission] {
        &self.laws[input * self.states + state]
    }

    pub fn allows(&self, input: usize, state: usize) -> bool {
        !self.law(input, state).is_empty()
    }

    pub fn forbids_an_input(&self) -> bool {
        self.laws.iter().any(Vec::is_empty)
    }
}

/// A Q-graph with its test distribution. A file with a lower bound alone has no nodes.
pub struct Graph {
    pub nodes: usize,
    pub outputs: usize,
    /// By node, then output. A Markov graph computes its edges.
    edges: Option<Vec<usize>>,
    /// By node, then output. A zero is stored as a plain 0.
    pub test: Numbers,
    /// The case in which the model was built. Only what is computed in that case itself is remembered.
    case: Case,
    logarithms: RefCell<HashMap<usize, Real>>,
}

/// A graph's edges alone, which threads can share.
#[derive(Clone, Copy)]
pub struct Edges<'a> {
    pub nodes: usize,
    pub outputs: usize,
    pub listed: Option<&'a [usize]>,
}

impl Edges<'_> {
    pub fn next(&self, node: usize, output: usize) -> usize {
        let edge = node * self.outputs + output;
        self.listed.map_or_else(|| edge % self.nodes, |edges| edges[edge])
    }
}

impl Graph {
    pub fn edges(&self) -> Edges<'_> {
        Edges { nodes: self.nodes, outputs: self.outputs, listed: self.edges.as_deref() }
    }

    pub fn next(&self, node: usize, output: usize) -> usize {
        self.edges().next(node, output)
    }

    /// `log2(test(output | node))`; `None` if that is 0.
    pub fn logarithm(&self, node: usize, output: usize, case: &Case) -> Result<Option<Real>> {
        let edge = node * self.outputs + output;
        if self.test.is_plain_zero(edge) {
            return Ok(None);
        }
        if let Some(known) = self.logarithms.borrow().get(&edge) {
            return Ok(Some(known.clone()));
        }
        let value = self.test.get(edge).log2(case)?;
        if self.was_built_in(case) {
            self.logarithms.borrow_mut().insert(edge, value.clone());
        }
        Ok(Some(value))
    }

    /// A value from a narrower case may be wrong in the rest of the model's, or spelt with what is undefined there.
    pub fn was_built_in(&self, case: &Case) -> bool {
        self.case.is(case)
    }

    /// D(law || test(. | node)) in bits, for a law given by its positive probabilities.
    /// `None` if it is infinite.
    pub fn divergence<'a>(
        &self,
        law: impl IntoIterator<Item = (usize, &'a Real)>,
        node: usize,
        case: &Case,
    ) -> Result<Option<Real>> {
        let mut sum = Sum::default();
        for (output, probability) in law {
            case.tick()?;
            let Some(logarithm) = self.logarithm(node, output, case)? else { return Ok(None) };
            sum.add_product(probability, &probability.log2(case)?)?;
            sum.add_product(&probability.neg(), &logarithm)?;
        }
        sum.finish().map(Some)
    }
}

impl Model {
    /// The channel as the program sees it. A state, below, is one of this.
    pub fn seen(&self) -> &Channel {
        self.late.as_ref().unwrap_or(&self.channel)
    }

    /// The reward of an input at one node and channel state; `None` if it is infinite.
    pub fn reward(&self, node: usize, state: usize, input: usize, case: &Case) -> Result<Option<Real>> {
        let law = self.seen().law(input, state).iter().map(|emission| (emission.output, &emission.probability));
        self.graph.divergence(law, node, case)
    }

    /// Pairs of node and channel state are numbered with the node slowest.
    pub fn pairs(&self) -> usize {
        self.graph.nodes * self.seen().states
    }

    /// The ways from a pair to the next under an input: the pair, P(y | x, s) and P(t | x, y, s).
    pub fn moves(&self, pair: usize, input: usize) -> impl Iterator<Item = (usize, &Real, &Real)> {
        let states = self.seen().states;
        self.seen().law(input, pair % states).iter().flat_map(move |emission| {
            let node = self.graph.next(pair / states, emission.output);
            emission.next.iter().map(move |(state, chance)| (node * states + state, &emission.probability, chance))
        })
    }
}
