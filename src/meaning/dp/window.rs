//! `dp window(m)`: the head is the channel state m steps ago, and the word has the m inputs since.
//!
//! With Y the outputs of the word, the reward is E D(P(. | Y, s, word, u) || R(. | the node after Y)).
//! A history Y matters only through its node and its posterior on the channel state, so histories
//! that agree in both are merged. On a unifilar channel every posterior is a single state.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use super::finite::Rules;
use crate::meaning::model::Model;
use crate::number::Case;
use crate::number::{Real, Sum};
use crate::stop::Result;

/// A distribution on channel states, by its positive probabilities.
type Posterior = Rc<[(usize, Real)]>;

/// An output of positive probability, and the number of the posterior after it.
struct Update {
    output: usize,
    probability: Real,
    posterior: usize,
}

/// The probability of each (node, posterior) after some inputs.
type Histories = BTreeMap<(usize, usize), Real>;

pub struct Window<'a> {
    model: &'a Model,
    memo: RefCell<Memo>,
}

#[derive(Default)]
struct Memo {
    posteriors: Vec<Posterior>,
    numbers: HashMap<Posterior, usize>,
    /// By posterior and input.
    updates: HashMap<(usize, usize), Rc<[Update]>>,
    /// By node, posterior and input.
    divergences: HashMap<(usize, usize, usize), Option<Real>>,
    /// The last head and word, with the histories after each prefix. States come in order, so the
    /// next word shares most of them.
    head: usize,
    word: Vec<usize>,
    prefixes: Vec<Rc<Histories>>,
}

/// The memo starts afresh at this many posteriors, which bounds its memory.
const REMEMBERED: usize = 1 << 18;

impl<'a> Window<'a> {
    pub fn new(model: &'a Model) -> Window<'a> {
        Window { model, memo: RefCell::default() }
    }
}

impl Rules for Window<'_> {
    fn heads(&self) -> usize {
        self.model.channel.states
    }

    fn reward(&self, head: usize, inputs: &[usize], case: &Case) -> Result<Option<Real>> {
        let (word, action) = (&inputs[..inputs.len() - 1], inputs[inputs.len() - 1]);
        let (mut lasting, mut passing) = (self.memo.borrow_mut(), Memo::default());
        let memo = if self.model.graph.was_built_in(case) { &mut *lasting } else { &mut passing };
        if memo.posteriors.len() > REMEMBERED {
            *memo = Memo::default();
        }
        let mut sum = Sum::default();
        for (&(node, posterior), weight) in memo.histories(self.model, head, word, case)?.iter() {
            case.tick()?;
            let key = (node, posterior, action);
            if !memo.divergences.contains_key(&key) {
                let updates = memo.updates(self.model, posterior, action, case)?;
                let law = updates.iter().map(|update| (update.output, &update.probability));
                memo.divergences.insert(key, self.model.graph.divergence(law, node, case)?);
            }
            let Some(divergence) = &memo.divergences[&key] else { return Ok(None) };
            sum.add_product(weight, divergence)?;
        }
        sum.finish().map(Some)
    }

    fn inputs_in_reward(&self) -> usize {
        usize::MAX
    }

    fn head_of(&self, pair: usize) -> usize {
        pair % self.model.channel.states
    }
}

impl Memo {
    fn number(&mut self, posterior: Posterior) -> usize {
        *self.numbers.entry(posterior).or_insert_with_key(|posterior| {
            self.posteriors.push(Rc::clone(posterior));
            self.posteriors.len() - 1
        })
    }

    /// Bayes' rule for one input.
    fn updates(&mut self, model: &Model, posterior: usize, input: usize, case: &Case) -> Result<Rc<[Update]>> {
        if let Some(known) = self.updates.get(&(posterior, input)) {
            return Ok(Rc::clone(known));
        }
        let mut joint = BTreeMap::<usize, BTreeMap<usize, Real>>::new();
        for (state, weight) in self.posteriors[posterior].iter() {
            for emission in model.channel.law(input, *state) {
                for (next, chance) in &emission.next {
                    case.tick()?;
                    let total = joint.entry(emission.output).or_default().entry(*next).or_default();
                    *total = total.add(&weight.mul(&emission.probability)?.mul(chance)?)?;
                }
            }
        }
        let mut updates = Vec::new();
        for (output, masses) in joint {
            let probability = Sum::of(masses.values())?;
            let given = masses.iter().map(|(&state, mass)| Ok((state, mass.div(&probability, case)?)));
            updates.push(Update { output, posterior: self.number(given.collect::<Result<_>>()?), probability });
        }
        Ok(Rc::clone(self.updates.entry((posterior, input)).or_insert(updates.into())))
    }

    /// The walk may start at any node: the word's outputs decide where it ends.
    fn histories(&mut self, model: &Model, head: usize, word: &[usize], case: &Case) -> Result<Rc<Histories>> {
        if self.prefixes.is_empty() || self.head != head {
            let sure = self.number(Rc::new([(head, Real::from(1))]));
            (self.head, self.word) = (head, Vec::new());
            self.prefixes = vec![Rc::new(Histories::from([((0, sure), Real::from(1))]))];
        }
        let shared = self.word.iter().zip(word).take_while(|(old, new)| old == new).count();
        self.word.truncate(shared);
        self.prefixes.truncate(shared + 1);
        for &input in &word[shared..] {
            let mut after = Histories::new();
            for (&(node, posterior), weight) in Rc::clone(&self.prefixes[self.word.len()]).iter() {
                case.tick()?;
                for update in self.updates(model, posterior, input, case)?.iter() {
                    let total = after.entry((model.graph.next(node, update.output), update.posterior)).or_default();
                    *total = total.add(&weight.mul(&update.probability)?)?;
                }
            }
            self.word.push(input);
            self.prefixes.push(Rc::new(after));
        }
        Ok(Rc::clone(&self.prefixes[word.len()]))
    }
}
