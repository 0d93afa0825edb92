//! `dp posterior` from its definition. An action is a law of the input for each channel state.

use super::program::{Event, totals};
use super::{Number, Replay, State};
use crate::read::syntax::tree::TableName;
use crate::stop::{Result, Stop};

type Laws = [Vec<Number>];

fn coordinates(state: &State) -> Result<&[Number]> {
    match state {
        State::Belief(belief) => Ok(belief),
        State::Finite(_) => Err(Stop::unknown("not a belief")),
    }
}

impl Replay<'_> {
    /// Whether it is a distribution on the inputs that the state allows.
    pub fn is_a_law(&self, state: usize, law: &[Number]) -> Result<bool> {
        for (input, _) in self.support(law)? {
            if !self.allows(state, &[input])? {
                return Ok(false);
            }
        }
        Ok(law.len() == self.certificate.shape.inputs.size() && self.is_distribution(law)?)
    }

    /// The file's policy, if it is one of laws. A state of weight 0 gets none.
    pub fn policy_laws(&self, here: &State) -> Result<Option<Vec<Vec<Number>>>> {
        if !self.certificate.tables.contains_key(&TableName::Action) {
            return Ok(None);
        }
        let (belief, inputs) = (coordinates(here)?, self.certificate.shape.inputs.size());
        let mut laws = vec![Vec::new(); belief.len()];
        for (state, _) in self.support(belief)? {
            let entries = (0..inputs).map(|input| self.entry_at(TableName::Action, state * inputs + input, Some(here)));
            laws[state] = entries.collect::<Result<_>>()?;
            if !self.is_a_law(state, &laws[state])? {
                return Err(Stop::undefined("a row of the policy is no law"));
            }
        }
        Ok(Some(laws))
    }

    /// Each state sends all that it allows, evenly.
    pub fn even_laws(&self) -> Result<Vec<Vec<Number>>> {
        let law = |state| {
            let inputs = 0..self.certificate.shape.inputs.size();
            let allowed = inputs.map(|input| self.allows(state, &[input])).collect::<Result<Vec<bool>>>()?;
            let count = allowed.iter().filter(|is_allowed| **is_allowed).count().max(1);
            Ok(allowed
                .into_iter()
                .map(|is_allowed| Number::Rational((usize::from(is_allowed), count).into()))
                .collect())
        };
        (0..self.certificate.shape.state_count()).map(law).collect()
    }

    /// For each state and input of positive mass: that mass, and the events given them.
    fn uses(&self, here: &State, laws: &Laws) -> Result<Vec<(Number, Vec<Event>)>> {
        let mut uses = Vec::new();
        for (state, weight) in self.support(coordinates(here)?)? {
            for (input, chance) in self.support(&laws[state])? {
                uses.push((weight.times(&chance)?, self.events(input, state)?));
            }
        }
        Ok(uses)
    }

    fn joint_events(&self, here: &State, laws: &Laws) -> Result<Vec<Event>> {
        let mut all = Vec::new();
        for (mass, events) in self.uses(here, laws)? {
            for event in events {
                all.push(Event { probability: mass.times(&event.probability)?, ..event });
            }
        }
        Ok(all)
    }

    /// The mean of log2 P(y | x, s)/P(y).
    pub fn information(&self, here: &State, laws: &Laws) -> Result<Number> {
        let outputs =
            totals(self.joint_events(here, laws)?.into_iter().map(|event| (event.output, event.probability)))?;
        let mut terms = Vec::new();
        for (mass, events) in self.uses(here, laws)? {
            for Event { output, probability, .. } in events {
                let density = probability.log2(self.budget)?.minus(&outputs[&output].log2(self.budget)?)?;
                terms.push(Number::product([mass.clone(), probability, density])?);
            }
        }
        Number::sum(terms)
    }

    /// For each output that can occur: its probability, and the belief after it.
    pub fn posteriors(&self, here: &State, laws: &Laws) -> Result<Vec<(Number, State)>> {
        let (events, mut all) = (self.joint_events(here, laws)?, Vec::new());
        for (output, total) in totals(events.iter().map(|event| (event.output, event.probability.clone())))? {
            let seen = events.iter().filter(|event| event.output == output);
            let (masses, scale) =
                (totals(seen.map(|it| (it.next, it.probability.clone())))?, total.reciprocal(self.budget)?);
            let share = |state| masses.get(&state).map_or(Ok(Number::from(0)), |mass| mass.times(&scale));
            all.push((
                total,
                State::Belief((0..self.certificate.shape.state_count()).map(share).collect::<Result<_>>()?),
            ));
        }
        Ok(all)
    }

    pub fn residual_of(&self, here: &State, laws: &Laws) -> Result<Number> {
        let mut terms = vec![self.rho()?, self.h(here)?, self.information(here, laws)?.neg()?];
        for (probability, next) in self.posteriors(here, laws)? {
            terms.push(probability.times(&self.h(&next)?)?.neg()?);
        }
        Number::sum(terms)
    }
}
