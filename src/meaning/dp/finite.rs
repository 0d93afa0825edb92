//! What the two finite programs share.
//!
//! A state is a head, which holds a channel state, and the word of inputs sent since that state.
//! An action is appended to the word, and the oldest input then moves the head.

use std::collections::BTreeMap;

use super::feedback::Feedback;
use super::window::Window;
use crate::meaning::eval::{Evaluator, FiniteDynamics, Frame, Value};
use crate::meaning::model::Model;
use crate::number::Case;
use crate::number::Real;
use crate::read::certificate::{GraphKind, Local};
use crate::read::syntax::tree::Dp;
use crate::stop::Result;

/// What differs between the programs. A head's number, modulo the channel's states, is its channel state.
pub trait Rules {
    fn heads(&self) -> usize;
    /// For the inputs since the head, the action last. `None` if it is infinite.
    fn reward(&self, head: usize, inputs: &[usize], case: &Case) -> Result<Option<Real>>;
    /// At most how many of those inputs a reward depends on.
    fn inputs_in_reward(&self) -> usize;
    /// The head that follows when the channel and the graph have moved to this pair.
    fn head_of(&self, pair: usize) -> usize;
}

pub struct FiniteProgram<'a> {
    pub model: &'a Model,
    rules: Box<dyn Rules + 'a>,
    /// The length of a word, and how many words there are.
    length: usize,
    words: usize,
    /// For each head, whether it lies in the domain.
    pub domain: Vec<bool>,
}

impl<'a> FiniteProgram<'a> {
    /// The file's program on its domain; `None` if it is not finite.
    pub fn new(model: &'a Model, evaluator: Evaluator) -> Result<Option<FiniteProgram<'a>>> {
        let (shape, states) = (&evaluator.certificate.shape, model.seen().states);
        let (rules, length): (Box<dyn Rules>, _) = match shape.dp {
            Dp::Window(length) => (Box::new(Window::new(model)), length),
            Dp::Feedback(delay) => (Box::new(Feedback(model)), delay - 1),
            Dp::Hidden(_) => (Box::new(Feedback(model)), 0),
            Dp::Belief | Dp::InputDriven | Dp::Posterior => return Ok(None),
        };
        let is_inside = |head: usize| {
            let Some(domain) = &evaluator.certificate.domain else {
                // Only in `dp hidden` is there a state that cannot occur, and no input leads to one.
                return Ok((0..model.seen().inputs).any(|input| model.seen().allows(input, head % states)));
            };
            let locals: Vec<_> =
                shape.domain_labels(head / states, head % states).map(Value::Label).map(Local::constant).collect();
            evaluator.holds(domain, Frame { locals: &locals, belief: None }).map_err(|stop| stop.within("`domain`"))
        };
        // A Markov node has no name, so the domain cannot speak of it.
        let distinct = if matches!(shape.graph, Some(GraphKind::Markov(_))) { states } else { rules.heads() };
        let domain = (0..distinct).map(is_inside).collect::<Result<Vec<_>>>()?.repeat(rules.heads() / distinct);
        let words = model.seen().inputs.pow(length as u32);
        Ok(Some(FiniteProgram { model, domain, rules, length, words }))
    }

    /// Whether no allowed input leads from a head of the domain to one outside it.
    pub fn keeps_heads(&self) -> bool {
        let stays = |head, input| self.model.moves(head, input).all(|(pair, ..)| self.domain[self.rules.head_of(pair)]);
        (0..self.domain.len())
            .all(|head| !self.domain[head] || (0..self.model.seen().inputs).all(|input| stays(head, input)))
    }

    /// A measure of the work in an exact reward: the ways in which the channel can take its inputs.
    pub fn histories(&self, state: usize, action: usize) -> usize {
        let (channel, mut ways) = (self.model.seen(), BTreeMap::from([(self.channel_state(state), 1usize)]));
        for input in self.word(state).chain([action]).take(self.rules.inputs_in_reward()) {
            for (from, count) in std::mem::take(&mut ways) {
                for (next, _) in channel.law(input, from).iter().flat_map(|emission| &emission.next) {
                    ways.entry(*next).and_modify(|ways| *ways = ways.saturating_add(count)).or_insert(count);
                }
            }
        }
        ways.into_values().fold(0, usize::saturating_add)
    }

    /// States are numbered as the entries of `h`, excluded ones too.
    pub fn size(&self) -> usize {
        self.domain.len() * self.words
    }

    pub fn states(&self) -> impl Iterator<Item = usize> {
        (0..self.size()).filter(|&state| self.contains(state))
    }

    pub fn channel_state(&self, state: usize) -> usize {
        state / self.words % self.model.seen().states
    }

    /// The word, oldest first.
    fn word(&self, state: usize) -> impl Iterator<Item = usize> {
        let inputs = self.model.seen().inputs;
        (0..self.length as u32).rev().map(move |place| state / inputs.pow(place) % inputs)
    }

    /// Whether `allowed` permits the word and then `action`. The next state is then a function of the input.
    fn allows(&self, state: usize, action: Option<usize>) -> bool {
        let channel = self.model.seen();
        let step = |now, input| channel.law(input, now).first().map(|emission| emission.next[0].0);
        !channel.constrained || self.word(state).chain(action).try_fold(self.channel_state(state), step).is_some()
    }
}

impl FiniteDynamics for FiniteProgram<'_> {
    fn contains(&self, state: usize) -> bool {
        self.domain[state / self.words] && self.allows(state, None)
    }

    fn actions(&self, state: usize) -> Vec<usize> {
        (0..self.model.seen().inputs).filter(|&action| self.allows(state, Some(action))).collect()
    }

    fn reward(&self, state: usize, action: usize, case: &Case) -> Result<Option<Real>> {
        let inputs: Vec<usize> = self.word(state).chain([action]).collect();
        self.rules.reward(state / self.words, &inputs, case)
    }

    fn successors(&self, state: usize, action: usize) -> Result<BTreeMap<usize, Real>> {
        let extended = state % self.words * self.model.seen().inputs + action;
        let (oldest, word) = (extended / self.words, extended % self.words);
        let mut successors = BTreeMap::<usize, Real>::new();
        // A window's head has no node: it counts as node 0, and `head_of` drops the node again.
        for (pair, output, transition) in self.model.moves(state / self.words, oldest) {
            let total = successors.entry(self.rules.head_of(pair) * self.words + word).or_default();
            *total = total.add(&output.mul(transition)?)?;
        }
        Ok(successors)
    }
}
