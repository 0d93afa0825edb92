//! The dynamic programs from their definitions, with every probability read afresh from its clause.

use std::collections::BTreeMap;

use super::{Number, Replay, State, Value};
use crate::certificate::{Alphabet, Entry, GraphKind};
use crate::stop::{Result, Stop};
use crate::syntax::tree::{Dp, TableName};

/// One use of the channel, with its positive probability.
struct Event {
    output: usize,
    next: usize,
    probability: Number,
}

/// The parts of a finite program's state.
struct Parts {
    node: usize,
    state: usize,
    word: Vec<usize>,
}

impl Replay<'_> {
    fn clause(&self, name: TableName, index: usize) -> Result<(Entry<'_>, Vec<Value>)> {
        let entry = self.certificate.table(name)?.entry(index)?;
        let locals = entry.locals.iter().cloned().map(Value::from).collect();
        Ok((entry, locals))
    }

    fn entry(&self, name: TableName, index: usize) -> Result<Number> {
        let (Entry { term, row, .. }, locals) = self.clause(name, index)?;
        let value = self.number(term, &locals, None)?;
        let Some(row) = row.filter(|row| row.normalize) else { return Ok(value) };
        let terms = row.terms.iter().map(|term| self.number(term, &locals, None));
        value.times(&Number::sum(terms.collect::<Result<Vec<_>>>()?)?.reciprocal(self.budget)?)
    }

    fn label_entry(&self, name: TableName, index: usize, alphabet: &Alphabet) -> Result<usize> {
        let (Entry { term, .. }, locals) = self.clause(name, index)?;
        self.position(self.value(term, &locals, None)?, alphabet)
    }

    fn events(&self, input: usize, state: usize) -> Result<Vec<Event>> {
        let shape = &self.certificate.shape;
        let (outputs, states, mut events) = (shape.outputs.size(), shape.state_count(), Vec::new());
        for output in 0..outputs {
            let probability = self.entry(TableName::Channel, (input * states + state) * outputs + output)?;
            if probability.sign(self.budget)?.is_eq() {
                continue;
            }
            match (&shape.states, self.certificate.tables.get(&TableName::Transition)) {
                (None, _) => events.push(Event { output, next: 0, probability }),
                (Some(labels), None) => {
                    let next =
                        self.label_entry(TableName::NextState, (input * outputs + output) * states + state, labels)?;
                    events.push(Event { output, next, probability });
                }
                (Some(_), Some(table)) => {
                    for next in 0..states {
                        let positions = if table.axes.arity() == 3 {
                            vec![input, state, next]
                        } else {
                            vec![input, output, state, next]
                        };
                        let chance = self.entry(TableName::Transition, table.axes.index(&positions))?;
                        if chance.sign(self.budget)?.is_ne() {
                            events.push(Event { output, next, probability: probability.times(&chance)? });
                        }
                    }
                }
            }
        }
        Ok(events)
    }

    fn next_node(&self, node: usize, output: usize) -> Result<usize> {
        let shape = &self.certificate.shape;
        if let Some(GraphKind::Nodes(labels)) = &shape.graph {
            return self.label_entry(TableName::NextNode, node * shape.outputs.size() + output, labels);
        }
        let mut outputs = shape.node_axes().positions(node);
        outputs.push(output);
        Ok(shape.node_axes().index(&outputs[1..]))
    }

    /// The total mass of `events`, times the divergence of their output law from the test at `node`.
    fn divergence(&self, events: &[Event], node: usize) -> Result<Option<Number>> {
        let total = Number::sum(events.iter().map(|event| event.probability.clone()))?;
        let mut terms = Vec::new();
        for (output, mass) in totals(events.iter().map(|event| (event.output, event.probability.clone())))? {
            let test = self.entry(TableName::Test, node * self.certificate.shape.outputs.size() + output)?;
            if test.sign(self.budget)?.is_eq() {
                return Ok(None);
            }
            let logarithms = [mass.log2(self.budget)?, total.log2(self.budget)?.neg()?, test.log2(self.budget)?.neg()?];
            terms.push(mass.times(&Number::sum(logarithms)?)?);
        }
        Number::sum(terms).map(Some)
    }

    /// The events of one input from states with these positive masses.
    fn send(&self, masses: impl IntoIterator<Item = (usize, Number)>, input: usize) -> Result<Vec<Event>> {
        let mut events = Vec::new();
        for (state, mass) in masses {
            for event in self.events(input, state)? {
                events.push(Event { probability: mass.times(&event.probability)?, ..event });
            }
        }
        Ok(events)
    }

    /// Sums over every output word of `inputs`; the last input earns the reward.
    fn window_reward(&self, node: usize, masses: BTreeMap<usize, Number>, inputs: &[usize]) -> Result<Option<Number>> {
        let events = self.send(masses, inputs[0])?;
        if inputs.len() == 1 {
            return self.divergence(&events, node);
        }
        let mut terms = Vec::new();
        for output in 0..self.certificate.shape.outputs.size() {
            let seen = events.iter().filter(|event| event.output == output);
            let masses = totals(seen.map(|event| (event.next, event.probability.clone())))?;
            if !masses.is_empty() {
                terms.push(self.window_reward(self.next_node(node, output)?, masses, &inputs[1..])?);
            }
        }
        sum_of_rewards(terms)
    }

    fn parts(&self, positions: &[usize]) -> Parts {
        let shape = &self.certificate.shape;
        let (node, rest) =
            positions.split_at(if matches!(shape.dp, Dp::Window(_)) { 0 } else { shape.node_axes().arity() });
        let (state, word) = rest.split_at(shape.state_axes().arity());
        Parts { node: shape.node_axes().index(node), state: shape.state_axes().index(state), word: word.to_vec() }
    }

    /// The nodes and channel states of positive weight.
    fn support(&self, belief: &[Number]) -> Result<Vec<(usize, usize, Number)>> {
        let (states, mut support) = (self.certificate.shape.state_count(), Vec::new());
        for (index, weight) in belief.iter().enumerate() {
            if weight.sign(self.budget)?.is_ne() {
                support.push((index / states, index % states, weight.clone()));
            }
        }
        Ok(support)
    }

    fn allows(&self, mut state: usize, word: &[usize]) -> Result<bool> {
        if self.certificate.tables.contains_key(&TableName::Allowed) {
            for &input in word {
                if self
                    .entry(TableName::Allowed, state * self.certificate.shape.inputs.size() + input)?
                    .sign(self.budget)?
                    .is_eq()
                {
                    return Ok(false);
                }
                state = self.events(input, state)?.first().map_or(state, |event| event.next);
            }
        }
        Ok(true)
    }

    /// Whether `domain` and `allowed` keep the state.
    pub fn contains(&self, state: &State) -> Result<bool> {
        let (shape, domain) = (&self.certificate.shape, self.certificate.domain.as_ref());
        let State::Finite(positions) = state else {
            return domain.map_or(Ok(true), |domain| self.holds(domain, Some(state)));
        };
        let parts = self.parts(positions);
        let inside = |domain| {
            self.is_true(
                domain,
                &shape.domain_labels(parts.node, parts.state).map(Value::from).collect::<Vec<_>>(),
                None,
            )
        };
        Ok(domain.map_or(Ok(true), inside)? && self.allows(parts.state, &parts.word)?)
    }

    pub fn is_action(&self, state: &State, input: usize) -> Result<bool> {
        let State::Finite(positions) = state else { return Ok(true) };
        let Parts { state, word, .. } = self.parts(positions);
        self.allows(state, &[word, vec![input]].concat())
    }

    pub fn h(&self, state: &State) -> Result<Number> {
        match state {
            State::Finite(positions) => self.entry(TableName::H, self.certificate.shape.dp_axes().index(positions)),
            State::Belief(_) => {
                self.number(self.certificate.h.as_ref().ok_or_else(|| self.certificate.lacks("h"))?, &[], Some(state))
            }
        }
    }

    /// The policy's action, if the file has a policy.
    pub fn policy(&self, state: &State) -> Result<Option<usize>> {
        let (certificate, shape) = (self.certificate, &self.certificate.shape);
        let input = match (state, &certificate.policy) {
            (State::Belief(_), Some(policy)) => self.position(self.value(policy, &[], Some(state))?, &shape.inputs)?,
            (State::Finite(positions), _) if certificate.has_policy() => {
                self.label_entry(TableName::Policy, shape.dp_axes().index(positions), &shape.inputs)?
            }
            _ => return Ok(None),
        };
        if self.is_action(state, input)? { Ok(Some(input)) } else { Err(Stop::undefined("a forbidden input")) }
    }

    /// `None` if it is infinite.
    pub fn reward(&self, state: &State, input: usize) -> Result<Option<Number>> {
        if !self.is_action(state, input)? {
            return Err(Stop::undefined("a forbidden input"));
        }
        match state {
            State::Belief(belief) => {
                let share = |(node, state, weight)| self.divergence(&self.send([(state, weight)], input)?, node);
                sum_of_rewards(self.support(belief)?.into_iter().map(share).collect::<Result<_>>()?)
            }
            State::Finite(positions) => {
                let Parts { node, state, mut word } = self.parts(positions);
                word.push(input);
                match self.certificate.shape.dp {
                    Dp::Window(_) => self.window_reward(node, BTreeMap::from([(state, Number::from(1))]), &word),
                    _ => self.divergence(&self.events(word[0], state)?, node),
                }
            }
        }
    }

    /// The next states with their probabilities. A belief has just one.
    pub fn next(&self, state: &State, input: usize) -> Result<Vec<(Number, State)>> {
        let shape = &self.certificate.shape;
        match state {
            State::Belief(belief) => {
                let mut shares = vec![Vec::new(); belief.len()];
                for (node, state, weight) in self.support(belief)? {
                    for event in self.send([(state, weight)], input)? {
                        shares[self.next_node(node, event.output)? * shape.state_count() + event.next]
                            .push(event.probability);
                    }
                }
                Ok(vec![(Number::from(1), State::Belief(shares.into_iter().map(Number::sum).collect::<Result<_>>()?))])
            }
            State::Finite(positions) => {
                let Parts { node, state, mut word } = self.parts(positions);
                word.push(input);
                let successor = |event: Event| {
                    let node = match shape.dp {
                        Dp::Window(_) => Vec::new(),
                        _ => shape.node_axes().positions(self.next_node(node, event.output)?),
                    };
                    let positions = [node, shape.state_axes().positions(event.next), word[1..].to_vec()].concat();
                    Ok((event.probability, State::Finite(positions)))
                };
                self.events(word[0], state)?.into_iter().map(successor).collect()
            }
        }
    }

    /// `rho + h(state) - reward - E h(next state)`; `None` for minus infinity.
    pub fn residual(&self, state: &State, input: usize) -> Result<Option<Number>> {
        let Some(reward) = self.reward(state, input)? else { return Ok(None) };
        let rho = self.certificate.rho.and_then(|index| self.certificate.definitions[index].body());
        let mut terms = vec![
            self.number(rho.ok_or_else(|| self.certificate.lacks("rho"))?, &[], None)?,
            self.h(state)?,
            reward.neg()?,
        ];
        for (probability, next) in self.next(state, input)? {
            terms.push(probability.times(&self.h(&next)?)?.neg()?);
        }
        Number::sum(terms).map(Some)
    }
}

fn totals(shares: impl Iterator<Item = (usize, Number)>) -> Result<BTreeMap<usize, Number>> {
    let mut groups = BTreeMap::<usize, Vec<Number>>::new();
    shares.for_each(|(key, share)| groups.entry(key).or_default().push(share));
    groups.into_iter().map(|(key, group)| Ok((key, Number::sum(group)?))).collect()
}

fn sum_of_rewards(terms: Vec<Option<Number>>) -> Result<Option<Number>> {
    terms.into_iter().collect::<Option<Vec<_>>>().map(Number::sum).transpose()
}
