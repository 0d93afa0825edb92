//! The checks of `rocq/Feedback.v`, `rocq/Belief.v` and `rocq/Window.v`, with their operations in the same order.
//! Nothing is written that fails here.

use std::cell::Cell;

use super::formula::Formula;
use super::numbers::Arithmetic;
use super::program::{Graph, Mixture, Move, Program, Shape, Table, Tree};
use crate::number::Case;
use crate::stop::Result;

/// `None` where it is 0.
type Mass<A> = Option<<A as Arithmetic>::Number>;

pub struct Rehearsal<'a, A: Arithmetic> {
    numbers: &'a A,
    table: &'a Table,
    /// The probabilities of `table.moves`.
    chances: Vec<Vec<A::Number>>,
    rate: A::Number,
    h: Vec<A::Number>,
    program: &'a Program<Formula>,
    case: &'a Case,
    /// They take most of Rocq's time.
    pub logarithms: Cell<usize>,
}

/// The part of a divergence that does not depend on the test, with the masses of the outputs.
struct Law<A: Arithmetic> {
    own: A::Number,
    masses: Vec<Mass<A>>,
}

impl<'a, A: Arithmetic> Rehearsal<'a, A> {
    pub fn new(
        numbers: &'a A,
        channel: &'a Table,
        program: &'a Program<Formula>,
        rate: &Formula,
        case: &'a Case,
    ) -> Self {
        let table = program.stand_in.as_ref().map_or(channel, |stand_in| &stand_in.table);
        let chances = table.moves.iter().map(|moves| moves.iter().map(|way| numbers.rational(&way.chance)).collect());
        let (rate, h) = (numbers.evaluate(rate), program.h.iter().map(|value| numbers.evaluate(value)).collect());
        Rehearsal { numbers, table, chances: chances.collect(), rate, h, program, case, logarithms: Cell::new(0) }
    }

    pub fn passes(&self) -> Result<bool> {
        match &self.program.shape {
            Shape::Feedback { graph, ahead } => self.feedback(graph, *ahead),
            Shape::Belief { graph, mixtures } => self.belief(graph, mixtures),
            Shape::Window { width, rows, contexts, by_passes } => {
                let costs = rows.iter().map(|row| self.costs(row)).collect::<Result<Vec<_>>>()?;
                self.window(*width, &contexts.map(&|row| &costs[*row][..]), *by_passes)
            }
        }
    }

    fn log(&self, value: &A::Number) -> A::Number {
        self.logarithms.set(self.logarithms.get() + 1);
        self.numbers.log_two(value)
    }

    fn total(&self, terms: impl Iterator<Item = A::Number>) -> A::Number {
        terms.fold(self.numbers.integer(0), |rest, term| self.numbers.add(&term, &rest))
    }

    fn mass_total(&self, masses: impl Iterator<Item = Mass<A>>) -> Mass<A> {
        masses.flatten().reduce(|rest, mass| self.numbers.add(&mass, &rest))
    }

    /// From the last, as Rocq folds a list.
    fn ways(&self, input: usize, state: usize) -> impl Iterator<Item = (&Move, &A::Number)> {
        self.table.moves(input, state).iter().zip(&self.chances[state * self.table.inputs + input]).rev()
    }

    fn mass_of(&self, input: usize, state: usize, counts: impl Fn(&Move) -> bool) -> Mass<A> {
        self.mass_total(self.ways(input, state).map(|(way, chance)| counts(way).then(|| chance.clone())))
    }

    fn costs(&self, row: &[Formula]) -> Result<Vec<A::Number>> {
        self.case.tick()?;
        let numbers = self.numbers;
        let weight = |it: &Formula| it.as_rational().is_none_or(|it| *it != 0).then(|| numbers.evaluate(it));
        let weights: Vec<Mass<A>> = row.iter().map(weight).collect();
        // Rocq drops a weight whose sign it cannot see, and its intervals may see more than these.
        let is_clear = weights.iter().flatten().all(|weight| numbers.is_positive(weight));
        let whole = self.mass_total(weights.iter().cloned()).filter(|_| is_clear);
        let cost = |weight: &Mass<A>| Some(self.log(&numbers.mul(whole.as_ref()?, &numbers.inv(weight.as_ref()?))));
        Ok(weights.iter().map(|weight| cost(weight).unwrap_or_else(|| numbers.unknown())).collect())
    }

    fn law(&self, masses: Vec<Mass<A>>) -> Law<A> {
        let numbers = self.numbers;
        let share = self.mass_total(masses.iter().cloned()).map(|whole| numbers.inv(&whole));
        let term = |mass: &A::Number| Some(numbers.mul(mass, &self.log(&numbers.mul(mass, share.as_ref()?))));
        Law { own: self.total(masses.iter().flatten().filter_map(term)), masses }
    }

    fn law_at(&self, input: usize, state: usize) -> Law<A> {
        self.law((0..self.table.outputs).map(|y| self.mass_of(input, state, |way| way.output == y)).collect())
    }

    fn divergence(&self, law: &Law<A>, costs: &[A::Number]) -> A::Number {
        let terms =
            law.masses.iter().zip(costs).filter_map(|(mass, cost)| Some(self.numbers.mul(mass.as_ref()?, cost)));
        self.numbers.add(&law.own, &self.total(terms))
    }

    /// The Bellman inequality. `next` gives the place in h of the state after a move.
    fn holds(
        &self,
        reward: &A::Number,
        (x, s): (usize, usize),
        next: impl Fn(&Move) -> usize,
        now: &A::Number,
    ) -> bool {
        let numbers = self.numbers;
        let expected = self.total(self.ways(x, s).map(|(way, chance)| numbers.mul(chance, &self.h[next(way)])));
        numbers.at_most(&numbers.add(reward, &expected), &numbers.add(&self.rate, now))
    }

    /// Whether `holds(pair, input, reward)` at each live pair.
    fn all_steps(&self, graph: &Graph<Formula>, holds: impl Fn(usize, usize, &A::Number) -> bool) -> Result<bool> {
        for (node, row) in graph.rows.iter().enumerate() {
            let (costs, first) = (self.costs(row)?, node * self.table.states);
            for state in (0..self.table.states).filter(|state| graph.live[first + state]) {
                for input in (0..self.table.inputs).filter(|input| self.table.allows(&[*input], state)) {
                    self.case.tick()?;
                    if !holds(first + state, input, &self.divergence(&self.law_at(input, state), &costs)) {
                        return Ok(false);
                    }
                }
            }
        }
        Ok(true)
    }

    fn feedback(&self, graph: &Graph<Formula>, ahead: usize) -> Result<bool> {
        let table = self.table;
        self.all_steps(graph, |pair, input, reward| {
            (0..table.inputs.pow(ahead as u32)).all(|rest| {
                let (sent, state) = ([vec![input], table.word(ahead, rest)].concat(), pair % table.states);
                let next = |way: &Move| table.place(graph.next_pair(table, pair, way), &sent[1..]);
                !table.allows(&sent, state)
                    || self.holds(reward, (input, state), next, &self.h[table.place(pair, &sent[..ahead])])
            })
        })
    }

    fn belief(&self, graph: &Graph<Formula>, mixtures: &[Mixture]) -> Result<bool> {
        let (table, numbers, pairs) = (self.table, self.numbers, graph.live.len());
        self.all_steps(graph, |pair, input, reward| {
            mixtures.iter().skip(input).step_by(table.inputs).enumerate().all(|(piece, Mixture { shares, last })| {
                let mixed = shares.iter().rev().fold(self.h[last * pairs + pair].clone(), |rest, (share, piece)| {
                    let share = numbers.rational(share);
                    let rest = numbers.mul(&numbers.sub(&numbers.integer(1), &share), &rest);
                    numbers.add(&numbers.mul(&share, &self.h[piece * pairs + pair]), &rest)
                });
                let next = |way: &Move| piece * pairs + graph.next_pair(table, pair, way);
                self.holds(reward, (input, pair % table.states), next, &mixed)
            })
        })
    }

    fn window(&self, width: usize, costs: &Tree<&[A::Number]>, by_passes: bool) -> Result<bool> {
        let states = 0..self.table.states;
        for action in 0..self.table.inputs {
            let last = |state| {
                let law = self.law_at(action, state);
                costs.map(&|costs| self.divergence(&law, costs))
            };
            let rewards = by_passes.then(|| states.clone().map(last).collect());
            if !self.words_ending_in(&[action], width, costs, rewards)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// With `more` inputs before. `rewards` are the trees of the passes so far, by state.
    fn words_ending_in(
        &self,
        sent: &[usize],
        more: usize,
        costs: &Tree<&[A::Number]>,
        rewards: Option<Vec<Tree<A::Number>>>,
    ) -> Result<bool> {
        self.case.tick()?;
        let (table, numbers) = (self.table, self.numbers);
        for input in (0..table.inputs).filter(|_| more > 0) {
            let earlier = rewards.as_ref().map(|later| (0..table.states).map(|s| self.pass(input, s, later)).collect());
            if !self.words_ending_in(&[&[input], sent].concat(), more - 1, costs, earlier)? {
                return Ok(false);
            }
        }
        for state in (0..table.states).filter(|state| more == 0 && table.allows(sent, *state)) {
            let sure = || (0..table.states).map(|other| (other == state).then(|| numbers.integer(1))).collect();
            let reward = match &rewards {
                Some(rewards) => rewards[state].as_leaf().cloned().unwrap_or_else(|| numbers.unknown()),
                None => self.visit(sent, &mut Vec::new(), sure(), costs)?,
            };
            let now = &self.h[table.place(state, &sent[..sent.len() - 1])];
            if !self.holds(&reward, (sent[0], state), |way| table.place(way.next, &sent[1..]), now) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn pass(&self, input: usize, state: usize, later: &[Tree<A::Number>]) -> Tree<A::Number> {
        let numbers = self.numbers;
        self.ways(input, state).fold(Tree::Leaf(numbers.integer(0)), |rest, (way, chance)| {
            let term = later[way.next].after(way.output, self.table.outputs).map(&|reward| numbers.mul(chance, reward));
            term.zip(&rest, &|a, b| numbers.add(a, b))
        })
    }

    /// The reward over all outputs that follow the `past` ones. `masses` are by state.
    fn visit(
        &self,
        sent: &[usize],
        past: &mut Vec<usize>,
        masses: Vec<Mass<A>>,
        costs: &Tree<&[A::Number]>,
    ) -> Result<A::Number> {
        self.case.tick()?;
        let (table, numbers) = (self.table, self.numbers);
        if masses.iter().all(Option::is_none) {
            return Ok(numbers.integer(0));
        }
        let moved = |output: usize, next: usize| {
            self.mass_total(masses.iter().enumerate().map(|(state, mass)| {
                let chance = self.mass_of(sent[0], state, |way| (way.output, way.next) == (output, next))?;
                Some(numbers.mul(mass.as_ref()?, &chance))
            }))
        };
        let after = |output| (0..table.states).map(move |next| moved(output, next));
        if sent.len() == 1 {
            let costs = past.iter().rev().fold(costs, |tree, output| tree.after(*output, table.outputs)).as_leaf();
            let law = self.law((0..table.outputs).map(|output| self.mass_total(after(output))).collect());
            return Ok(costs.map_or_else(|| numbers.unknown(), |costs| self.divergence(&law, costs)));
        }
        let mut rewards = Vec::new();
        for output in 0..table.outputs {
            past.push(output);
            rewards.push(self.visit(&sent[1..], past, after(output).collect(), costs)?);
            past.pop();
        }
        Ok(self.total(rewards.into_iter()))
    }
}
