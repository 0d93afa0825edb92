//! The dynamic programs from their definitions, with every probability read afresh from its clause.

use std::collections::{BTreeMap, btree_map};

use rug::Rational;

use super::{Number, Replay, State, Value};
use crate::read::certificate::{Alphabet, Entry, GraphKind, Local, Term};
use crate::read::syntax::tree::{Dp, TableName};
use crate::stop::{Result, Stop};

/// One use of the channel, with its positive probability.
pub struct Event {
    pub output: usize,
    pub next: usize,
    pub probability: Number,
}

/// Channel states with their probabilities.
type Posterior = Vec<(usize, Rational)>;

/// The rewards from here on at unit mass, by the inputs left, the node and the posterior.
#[derive(Default)]
struct Tails {
    known: BTreeMap<(usize, usize, Posterior), Option<Number>>,
    /// By input and state.
    events: BTreeMap<(usize, usize), Vec<Event>>,
    histories: usize,
}

/// A window's reward is given up past this many histories, which bounds its memory.
const MOST_HISTORIES: usize = 1 << 19;

/// The parts of a finite program's state.
pub struct Parts {
    pub node: usize,
    pub state: usize,
    /// In `dp hidden`, each input is followed by its output.
    pub word: Vec<usize>,
}

impl Replay<'_> {
    fn clause(&self, name: TableName, index: usize) -> Result<(Entry<'_>, Vec<Local<Value>>)> {
        let entry = self.certificate.table(name)?.entry(index)?;
        let locals = entry.locals.iter().cloned().map(Value::from).map(Local::constant).collect();
        Ok((entry, locals))
    }

    fn entry(&self, name: TableName, index: usize) -> Result<Number> {
        self.entry_at(name, index, None)
    }

    pub(super) fn entry_at(&self, name: TableName, index: usize, here: Option<&State>) -> Result<Number> {
        let (Entry { term, row, .. }, locals) = self.clause(name, index)?;
        let value = self.number(&term, &locals, here)?;
        let Some(row) = row.filter(|row| row.normalize) else { return Ok(value) };
        let terms = row.terms.iter().map(|term| self.number(term, &locals, here));
        value.times(&Number::sum(terms.collect::<Result<Vec<_>>>()?)?.reciprocal(self.budget)?)
    }

    fn label_entry(&self, name: TableName, index: usize, alphabet: &Alphabet) -> Result<usize> {
        let (Entry { term, .. }, locals) = self.clause(name, index)?;
        self.position(self.value(&term, &locals, None)?, alphabet)
    }

    pub(super) fn events(&self, input: usize, state: usize) -> Result<Vec<Event>> {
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

    pub(super) fn next_node(&self, node: usize, output: usize) -> Result<usize> {
        let shape = &self.certificate.shape;
        if let Some(GraphKind::Nodes(labels)) = &shape.graph {
            return self.label_entry(TableName::NextNode, node * shape.outputs.size() + output, labels);
        }
        let mut outputs = shape.node_axes().positions(node);
        outputs.push(output);
        Ok(shape.node_axes().index(&outputs[1..]))
    }

    /// The total mass of `events`, times the divergence of their output law from the test at `node`.
    pub(super) fn divergence(&self, events: &[Event], node: usize) -> Result<Option<Number>> {
        let total = Number::sum(events.iter().map(|event| event.probability.clone()))?;
        let mut terms = Vec::new();
        for (output, mass) in totals(events.iter().map(|event| (event.output, event.probability.clone())))? {
            let test = self.entry(TableName::Test, node * self.certificate.shape.outputs.size() + output)?;
            if test.sign(self.budget)?.is_eq() {
                return Ok(None);
            }
            if let [Number::Rational(share), Number::Rational(total), Number::Rational(test)] = [&mass, &total, &test] {
                let ratio = Number::Rational(Rational::from(share / total) / test);
                terms.push(mass.times(&ratio.log2(self.budget)?)?);
                continue;
            }
            let logarithms = [mass.log2(self.budget)?, total.log2(self.budget)?.neg()?, test.log2(self.budget)?.neg()?];
            terms.push(mass.times(&Number::sum(logarithms)?)?);
        }
        Number::sum(terms).map(Some)
    }

    /// The events of one input from states with these positive masses.
    pub(super) fn send(&self, masses: impl IntoIterator<Item = (usize, Number)>, input: usize) -> Result<Vec<Event>> {
        let mut events = Vec::new();
        for (state, mass) in masses {
            for event in self.events(input, state)? {
                events.push(Event { probability: mass.times(&event.probability)?, ..event });
            }
        }
        Ok(events)
    }

    /// The reward is linear in the total mass, so histories with one node and posterior share their sum.
    fn window_reward(
        &self,
        node: usize,
        masses: BTreeMap<usize, Number>,
        inputs: &[usize],
        tails: &mut Tails,
    ) -> Result<Option<Number>> {
        let total = Number::sum(masses.values().cloned())?;
        let share = |(&state, mass): (&usize, &Number)| match (mass, &total) {
            _ if masses.len() == 1 => Some((state, Rational::from(1))),
            (Number::Rational(mass), Number::Rational(total)) => Some((state, Rational::from(mass / total))),
            _ => None,
        };
        let Some(posterior) = masses.iter().map(share).collect::<Option<Vec<_>>>() else {
            return self.sum_over_outputs(node, masses, inputs, tails);
        };
        let key = (inputs.len(), node, posterior);
        if !tails.known.contains_key(&key) {
            let unit = key.2.iter().map(|(state, share)| (*state, Number::Rational(share.clone()))).collect();
            let reward = self.sum_over_outputs(node, unit, inputs, tails)?;
            tails.known.insert(key.clone(), reward);
        }
        tails.known[&key].as_ref().map(|reward| reward.times(&total)).transpose()
    }

    /// Sums over every output word of `inputs`; the last input earns the reward.
    fn sum_over_outputs(
        &self,
        node: usize,
        masses: BTreeMap<usize, Number>,
        inputs: &[usize],
        tails: &mut Tails,
    ) -> Result<Option<Number>> {
        tails.histories += self.certificate.shape.outputs.size();
        if tails.histories > MOST_HISTORIES {
            return Err(Stop::unknown(format!("the window has more than {MOST_HISTORIES} output histories")));
        }
        let mut events = Vec::new();
        for (state, mass) in masses {
            let known = match tails.events.entry((inputs[0], state)) {
                btree_map::Entry::Occupied(known) => known.into_mut(),
                btree_map::Entry::Vacant(slot) => slot.insert(self.events(inputs[0], state)?),
            };
            for event in known {
                events.push(Event { probability: mass.times(&event.probability)?, ..*event });
            }
        }
        // An event costs about as much as this many terms of a formula.
        self.budget.spend(12 * events.len())?;
        if inputs.len() == 1 {
            return self.divergence(&events, node);
        }
        let mut terms = Vec::new();
        for output in 0..self.certificate.shape.outputs.size() {
            let seen = events.iter().filter(|event| event.output == output);
            let masses = totals(seen.map(|event| (event.next, event.probability.clone())))?;
            if !masses.is_empty() {
                terms.push(self.window_reward(self.next_node(node, output)?, masses, &inputs[1..], tails)?);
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

    /// The coordinates of positive weight.
    pub(super) fn support(&self, weights: &[Number]) -> Result<Vec<(usize, Number)>> {
        let mut support = Vec::new();
        for (index, weight) in weights.iter().enumerate() {
            if weight.sign(self.budget)?.is_ne() {
                support.push((index, weight.clone()));
            }
        }
        Ok(support)
    }

    /// What one input does to a state of a program on beliefs: nodes, each with events of positive mass.
    /// In `dp belief` the channel state is revealed, so each pair stands alone. In `dp input_driven` it
    /// is hidden, and independent of the node.
    fn belief_events(&self, state: &[Number], input: usize) -> Result<Vec<(usize, Vec<Event>)>> {
        let (shape, states) = (&self.certificate.shape, self.certificate.shape.state_count());
        if shape.dp == Dp::Belief {
            let pair = |(pair, weight)| Ok((pair / states, self.send([(pair % states, weight)], input)?));
            return self.support(state)?.into_iter().map(pair).collect();
        }
        let (beta, gamma) = state.split_at(state.len() - states);
        let gamma = self.support(gamma)?;
        let node = |(node, weight): (usize, Number)| {
            let masses = gamma.iter().map(|(state, mass)| Ok((*state, mass.times(&weight)?)));
            Ok((node, self.send(masses.collect::<Result<Vec<_>>>()?, input)?))
        };
        self.support(beta)?.into_iter().map(node).collect()
    }

    /// Whether some row of probabilities that the model needs is no distribution, or a state allows no input.
    pub fn has_faulty_row(&self) -> Result<bool> {
        let (shape, tables) = (&self.certificate.shape, &self.certificate.tables);
        let is_faulty = |name, row: usize| {
            let width = tables[&name].width();
            let entries = (row * width..(row + 1) * width).map(|index| self.entry(name, index));
            Ok(!self.is_distribution(&entries.collect::<Result<Vec<_>>>()?)?)
        };
        for edge in tables.get(&TableName::NextNode).map_or(0..0, |table| 0..table.axes.size()) {
            self.next_node(edge / shape.outputs.size(), edge % shape.outputs.size())?;
        }
        for (modes, table) in shape.modes().into_iter().zip(tables.get(&TableName::NextMode)) {
            (0..table.axes.size()).try_for_each(|edge| self.label_entry(table.name, edge, modes).map(drop))?;
        }
        for state in 0..shape.state_count() {
            if !(0..shape.inputs.size()).try_fold(false, |any, input| Ok(self.allows(state, &[input])? || any))? {
                return Ok(true);
            }
        }
        let mut rows = Vec::new();
        for (input, state) in (0..shape.inputs.size()).flat_map(|x| (0..shape.state_count()).map(move |s| (x, s))) {
            if !self.allows(state, &[input])? {
                continue;
            }
            let row = input * shape.state_count() + state;
            rows.push((TableName::Channel, row));
            for output in 0..shape.outputs.size() {
                let Some(table) = tables.get(&TableName::Transition) else { break };
                if self.entry(TableName::Channel, row * shape.outputs.size() + output)?.sign(self.budget)?.is_ne() {
                    let with_output = (input * shape.outputs.size() + output) * shape.state_count() + state;
                    rows.push((TableName::Transition, if table.axes.arity() == 3 { row } else { with_output }));
                }
            }
            self.events(input, state)?;
        }
        let senders =
            tables.iter().filter(|(name, _)| matches!(name, TableName::Test | TableName::Source | TableName::Encoder));
        let others =
            senders.flat_map(|(&name, table)| (0..table.axes.size() / table.width()).map(move |row| (name, row)));
        // A row that cannot be told from a distribution must not hide one that can.
        let mut found = rows.into_iter().chain(others).map(|(name, row)| is_faulty(name, row));
        found.find(|faulty| !matches!(faulty, Ok(false) | Err(Stop::Unknown(_)))).unwrap_or(Ok(false))
    }

    pub fn rho(&self) -> Result<Number> {
        let rho = self.certificate.rho.and_then(|index| self.certificate.definitions[index].body());
        self.constant(rho.ok_or_else(|| self.certificate.lacks("rho"))?)
    }

    pub fn constant(&self, term: &Term) -> Result<Number> {
        self.number(term, &[], None)
    }

    pub(super) fn allows(&self, mut state: usize, word: &[usize]) -> Result<bool> {
        if self.certificate.tables.contains_key(&TableName::Allowed) {
            for &input in word {
                let truth = self.entry(TableName::Allowed, state * self.certificate.shape.inputs.size() + input)?;
                if truth.sign(self.budget)?.is_eq() {
                    return Ok(false);
                }
                if truth.compare(&Number::from(1), self.budget)?.is_ne() {
                    return Err(Stop::undefined("not a condition"));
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
        if let Dp::Hidden(_) = shape.dp {
            return self.is_possible(&parts);
        }
        let inside = |domain| {
            self.is_true(
                domain,
                &shape.domain_labels(parts.node, parts.state).map(Value::from).map(Local::constant).collect::<Vec<_>>(),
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
                let events = self.belief_events(belief, input)?;
                sum_of_rewards(
                    events.iter().map(|(node, events)| self.divergence(events, *node)).collect::<Result<_>>()?,
                )
            }
            State::Finite(positions) if let Dp::Hidden(_) = self.certificate.shape.dp => {
                self.late_reward(&self.parts(positions), input)
            }
            State::Finite(positions) => {
                let Parts { node, state, mut word } = self.parts(positions);
                word.push(input);
                match self.certificate.shape.dp {
                    Dp::Window(_) => self.window_reward(
                        node,
                        BTreeMap::from([(state, Number::from(1))]),
                        &word,
                        &mut Tails::default(),
                    ),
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
                for (node, events) in self.belief_events(belief, input)? {
                    for Event { output, next, probability } in events {
                        let (node, states) = (self.next_node(node, output)?, shape.state_count());
                        let marginals = [node, belief.len() - states + next];
                        let targets = if shape.dp == Dp::Belief { &[node * states + next][..] } else { &marginals };
                        targets.iter().for_each(|&target| shares[target].push(probability.clone()));
                    }
                }
                Ok(vec![(Number::from(1), State::Belief(shares.into_iter().map(Number::sum).collect::<Result<_>>()?))])
            }
            State::Finite(positions) if let Dp::Hidden(_) = self.certificate.shape.dp => {
                self.late_next(&self.parts(positions), input)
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
        self.residual_with(&reward, state, input).map(Some)
    }

    pub fn residual_with(&self, reward: &Number, state: &State, input: usize) -> Result<Number> {
        let mut terms = vec![self.rho()?, self.h(state)?, reward.neg()?];
        for (probability, next) in self.next(state, input)? {
            terms.push(probability.times(&self.h(&next)?)?.neg()?);
        }
        Number::sum(terms)
    }
}

pub fn totals(shares: impl Iterator<Item = (usize, Number)>) -> Result<BTreeMap<usize, Number>> {
    let mut groups = BTreeMap::<usize, Vec<Number>>::new();
    shares.for_each(|(key, share)| groups.entry(key).or_default().push(share));
    groups.into_iter().map(|(key, group)| Ok((key, Number::sum(group)?))).collect()
}

fn sum_of_rewards(terms: Vec<Option<Number>>) -> Result<Option<Number>> {
    terms.into_iter().collect::<Option<Vec<_>>>().map(Number::sum).transpose()
}
