//! A channel in fractions, as in `rocq/Capacity.v`, and the stand-ins of `rocq/Channels.v`.

use std::collections::HashMap;

use rug::Rational;

use crate::meaning::model;
use crate::number::Case;
use crate::stop::{Result, Stop};
use crate::text::abridge;

#[derive(Clone)]
pub struct Move {
    pub output: usize,
    pub next: usize,
    pub chance: Rational,
}

#[derive(Clone)]
pub struct Table {
    pub inputs: usize,
    pub outputs: usize,
    pub states: usize,
    /// By state, then input. Empty for a forbidden input.
    pub moves: Vec<Vec<Move>>,
}

/// A channel with the same law of outputs. Its first states are those of the true channel.
#[derive(Clone)]
pub struct StandIn {
    pub table: Table,
    /// For each state, the law of the true state.
    pub beliefs: Vec<Vec<Rational>>,
}

fn moves_of(law: &[model::Emission], case: &Case) -> Result<Vec<Move>> {
    let mut moves = Vec::new();
    for (emission, (next, chance)) in law.iter().flat_map(|it| it.next.iter().map(move |next| (it, next))) {
        let chance = emission.probability.mul(chance)?.canonical(case)?;
        let chance = chance.as_rational().cloned().ok_or_else(|| {
            let chance = abridge(&chance.to_string(), 60);
            Stop::unknown(format!("the channel is given to Rocq in fractions, and its probability {chance} is none"))
        })?;
        moves.push(Move { output: emission.output, next: *next, chance });
    }
    Ok(moves)
}

impl Table {
    pub fn new(channel: &model::Channel, outputs: usize, case: &Case) -> Result<Table> {
        let (inputs, states) = (channel.inputs, channel.states);
        let moves = (0..states * inputs).map(|at| moves_of(channel.law(at % inputs, at / inputs), case));
        Ok(Table { inputs, outputs, states, moves: moves.collect::<Result<_>>()? })
    }

    pub fn moves(&self, input: usize, state: usize) -> &[Move] {
        &self.moves[state * self.inputs + input]
    }

    /// As `is_feasible` in `rocq/Lookahead.v`.
    pub fn allows(&self, word: &[usize], state: usize) -> bool {
        word.iter().try_fold(state, |state, &input| Some(self.moves(input, state).first()?.next)).is_some()
    }

    /// The number of a word, after a head.
    pub fn place(&self, head: usize, word: &[usize]) -> usize {
        word.iter().fold(head, |place, input| place * self.inputs + input)
    }

    /// The word of this length that a number ends in.
    pub fn word(&self, length: usize, place: usize) -> Vec<usize> {
        (0..length as u32).rev().map(|digit| place / self.inputs.pow(digit) % self.inputs).collect()
    }

    pub fn sure_of(&self, state: usize) -> Vec<Rational> {
        (0..self.states).map(|other| Rational::from(u8::from(other == state))).collect()
    }

    /// Bayes' rule: the probability of the output, and the belief after it. `None` if it cannot occur.
    fn update(&self, belief: &[Rational], input: usize, output: usize) -> Option<(Rational, Vec<Rational>)> {
        let mut masses = vec![Rational::new(); self.states];
        for (state, weight) in belief.iter().enumerate() {
            for way in self.moves(input, state).iter().filter(|way| way.output == output) {
                masses[way.next] += Rational::from(weight * &way.chance);
            }
        }
        let total: Rational = masses.iter().sum();
        (total > 0).then(|| (total.clone(), masses.into_iter().map(|mass| mass / &total).collect()))
    }

    /// For a channel whose next state depends on the input alone: a state for each last input. `None` for others.
    pub fn by_last_input(&self) -> Option<StandIn> {
        let (mut beliefs, mut moves): (Vec<_>, _) = ((0..self.states).map(|it| self.sure_of(it)).collect(), Vec::new());
        for input in 0..self.inputs {
            beliefs.push((0..self.outputs).find_map(|output| self.update(&beliefs[0], input, output))?.1);
        }
        for (belief, input) in beliefs.iter().flat_map(|belief| (0..self.inputs).map(move |input| (belief, input))) {
            let (next, mut law) = (self.states + input, Vec::new());
            for (output, (chance, after)) in (0..self.outputs).filter_map(|y| Some((y, self.update(belief, input, y)?)))
            {
                law.push((after == beliefs[next]).then_some(Move { output, next, chance })?);
            }
            moves.push(law);
        }
        Some(StandIn { table: Table { states: beliefs.len(), moves, ..*self }, beliefs })
    }

    /// The channel whose state is shown `lag` steps late, after `lag` steps in which the first letters gather.
    /// With it comes the number that each state has in `late`, if it has one.
    pub fn shown_late(&self, late: &model::Channel, lag: usize, case: &Case) -> Result<(StandIn, Vec<Option<usize>>)> {
        let letters = self.inputs * self.outputs;
        // A state is the number of its letters, and the number of the old state with those letters.
        let mut states: Vec<(usize, usize)> = (0..self.states).map(|state| (0, state)).collect();
        let (mut numbers, mut moves) = (HashMap::new(), Vec::new());
        let mut beliefs = Vec::new();
        while let Some(&(length, number)) = states.get(beliefs.len()) {
            case.tick()?;
            let mut belief = self.sure_of(number / letters.pow(length as u32));
            for letter in (0..length as u32).rev().map(|digit| number / letters.pow(digit) % letters) {
                belief = self.update(&belief, letter / self.outputs, letter % self.outputs).unwrap_or_default().1;
            }
            for input in 0..self.inputs {
                let gathering = |output| {
                    let next = number * letters + input * self.outputs + output;
                    Some(Move { output, next, chance: self.update(&belief, input, output)?.0 })
                };
                let mut law: Vec<Move> = match length < lag {
                    true => (0..self.outputs).filter_map(gathering).collect(),
                    false => moves_of(late.law(input, number), case)?,
                };
                for way in &mut law {
                    way.next = *numbers.entry((lag.min(length + 1), way.next)).or_insert_with_key(|state| {
                        states.push(*state);
                        states.len() - 1
                    });
                }
                moves.push(law);
            }
            beliefs.push(belief);
        }
        let origins = states.iter().map(|&(length, number)| (length == lag).then_some(number)).collect();
        Ok((StandIn { table: Table { states: states.len(), moves, ..*self }, beliefs }, origins))
    }
}
