//! `dp posterior`: the state is the decoder's belief b on the states of a unifilar channel, and an action is a law
//! u(. | s) of the input for each state.
//!
//! The reward is I(X, S; Y) under b(s) u(x | s) P(y | x, s). With the probability of y, the next belief is the law of
//! the next state given y. None of this is linear in b, so its coordinates are numbers; they may hold variables.

use crate::meaning::eval::{Evaluator, Step, belief_at};
use crate::meaning::model::{Channel, Model};
use crate::number::{Case, Real, Signs, Sum};
use crate::read::syntax::tree::TableName;
use crate::stop::{Result, Stop};
use crate::text::abridge;

/// By channel state, then input: an action u(x | s), or the joint law b(s) u(x | s).
pub type Laws = Vec<Vec<Real>>;

#[derive(Clone, Copy)]
pub struct PosteriorProgram<'a> {
    pub channel: &'a Channel,
    pub outputs: usize,
}

/// An output of positive probability.
pub struct Outcome {
    pub output: usize,
    pub probability: Real,
    /// That of the output together with each next state.
    pub masses: Vec<Real>,
}

impl Outcome {
    pub fn belief(&self) -> Result<Vec<Real>> {
        self.masses.iter().map(|mass| mass.over_nonzero(&self.probability)).collect()
    }
}

impl<'a> PosteriorProgram<'a> {
    pub fn new(model: &'a Model) -> PosteriorProgram<'a> {
        PosteriorProgram { channel: &model.channel, outputs: model.graph.outputs }
    }

    /// The inputs that a state allows.
    pub fn inputs(&self, state: usize) -> impl Iterator<Item = usize> + use<'a> {
        let channel = self.channel;
        (0..channel.inputs).filter(move |&input| channel.allows(input, state))
    }

    /// Each output that can occur, with its probability and the next state.
    pub fn emissions(&self, state: usize, input: usize) -> impl Iterator<Item = (usize, &'a Real, usize)> + use<'a> {
        self.channel
            .law(input, state)
            .iter()
            .map(|emission| (emission.output, &emission.probability, emission.next[0].0))
    }

    /// The file's policy, if it has one. A state of weight 0 sends the first input that it allows.
    pub fn policy(&self, evaluator: Evaluator, belief: &[Real]) -> Result<Option<Laws>> {
        let Some(table) = evaluator.certificate.tables.get(&TableName::Action) else { return Ok(None) };
        let (case, inputs, here, mut laws) = (evaluator.case(), self.channel.inputs, belief_at(belief), Laws::new());
        for (state, weight) in belief.iter().enumerate() {
            if weight.is(Signs::ZERO, case)? {
                laws.push(
                    (0..inputs).map(|input| i64::from(self.inputs(state).next() == Some(input)).into()).collect(),
                );
                continue;
            }
            let mut law = Vec::new();
            for (input, index) in (state * inputs..(state + 1) * inputs).enumerate() {
                let (value, allows) =
                    (evaluator.entry_at(table, index, Some(&here))?, self.channel.allows(input, state));
                if !value.is(if allows { Signs::NONNEGATIVE } else { Signs::ZERO }, case)? {
                    let (value, fault) =
                        (abridge(&value.to_string(), 200), if allows { "is negative" } else { "`allowed` forbids" });
                    let message = format!("the probability `{}` is {value}, which {fault}", table.entry_name(index));
                    return Err(Stop::undefined(message).at(table.entry(index)?.term.span));
                }
                law.push(if allows { value } else { Real::default() });
            }
            let total = Sum::of(&law)?;
            if !total.equals(&Real::from(1), case)? {
                let (row, total) = (table.row_name(state), abridge(&total.to_string(), 200));
                let message = format!("the row `{row}` sums to {total}, not to 1");
                return Err(Stop::undefined(message).at(table.entry(state * inputs)?.term.span));
            }
            laws.push(law);
        }
        Ok(Some(laws))
    }

    pub fn joint(belief: &[Real], action: &Laws) -> Result<Laws> {
        belief.iter().zip(action).map(|(weight, law)| law.iter().map(|chance| weight.mul(chance)).collect()).collect()
    }

    /// Each pair of state and input, with its probability in a joint law.
    fn pairs(joint: &Laws) -> impl Iterator<Item = (usize, usize, &Real)> {
        joint.iter().enumerate().flat_map(|(state, row)| row.iter().enumerate().map(move |(x, mass)| (state, x, mass)))
    }

    pub fn outcomes(&self, joint: &Laws, case: &Case) -> Result<Vec<Outcome>> {
        let mut all = vec![vec![Real::default(); self.channel.states]; self.outputs];
        for (state, input, mass) in Self::pairs(joint) {
            for (output, probability, next) in self.emissions(state, input) {
                case.tick()?;
                all[output][next] = all[output][next].add(&mass.mul(probability)?)?;
            }
        }
        let mut outcomes = Vec::new();
        for (output, masses) in all.into_iter().enumerate() {
            let probability = Sum::of(&masses)?;
            outcomes.extend(probability.is(Signs::POSITIVE, case)?.then_some(Outcome { output, probability, masses }));
        }
        Ok(outcomes)
    }

    /// H(Y | X = input, S = state).
    pub fn noise(&self, state: usize, input: usize, case: &Case) -> Result<Real> {
        entropy(self.emissions(state, input).map(|(_, probability, _)| probability), case)
    }

    /// H(Y) - H(Y | X, S).
    pub fn reward(&self, joint: &Laws, outcomes: &[Outcome], case: &Case) -> Result<Real> {
        let mut noise = Sum::default();
        for (state, input, mass) in Self::pairs(joint) {
            noise.add_product(mass, &self.noise(state, input, case)?)?;
        }
        entropy(outcomes.iter().map(|outcome| &outcome.probability), case)?.sub(&noise.finish()?)
    }

    pub fn step(&self, evaluator: Evaluator, belief: &[Real], action: Laws) -> Result<Step<Laws>> {
        let (case, joint, mut next_h) = (evaluator.case(), Self::joint(belief, &action)?, Sum::default());
        let outcomes = self.outcomes(&joint, case)?;
        for outcome in &outcomes {
            next_h.add_product(&outcome.probability, &evaluator.h_of(&outcome.belief()?)?)?;
        }
        let reward = self.reward(&joint, &outcomes, case)?;
        Step::new(action, &evaluator.rho()?, evaluator.h_of(belief)?, Some(reward), next_h.finish()?)
    }
}

/// Of positive probabilities.
fn entropy<'a>(law: impl Iterator<Item = &'a Real>, case: &Case) -> Result<Real> {
    let mut sum = Sum::default();
    for probability in law {
        sum.add_product(&probability.neg(), &probability.log2(case)?)?;
    }
    sum.finish()
}
