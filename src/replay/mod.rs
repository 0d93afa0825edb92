//! The second evaluator, which confirms a counterexample on the file as written.
//!
//! It works at one point, straight from the definitions, and reads that point from the text that the
//! report prints. It uses `certificate` and `number::Interval`, and nothing of `Real`, `eval`,
//! `model`, `dp` or `prove`: a fault in the prover's algebra cannot confirm itself.

mod evaluate;
mod number;
mod program;
mod tie;

pub use number::Number;

use std::rc::Rc;

use crate::budget::Budget;
use crate::certificate::{Certificate, read_constant};
use crate::stop::{Result, Stop};
use crate::syntax::tree::Label;

/// A state of the program.
#[derive(Clone, Debug)]
pub enum State {
    Belief(Rc<[Number]>),
    /// The position of each label.
    Finite(Vec<usize>),
}

#[derive(Clone, Debug)]
enum Value {
    Number(Number),
    Symbol(Label),
    State(State),
}

pub struct Replay<'a> {
    certificate: &'a Certificate,
    budget: &'a Budget,
    /// The values of the constant definitions.
    constants: Vec<Option<Result<Value>>>,
}

impl<'a> Replay<'a> {
    pub fn new(certificate: &'a Certificate, budget: &'a Budget) -> Replay<'a> {
        let mut replay = Replay { certificate, budget, constants: Vec::new() };
        for definition in &certificate.definitions {
            let body = definition.body().filter(|_| definition.is_constant());
            replay.constants.push(body.map(|body| replay.value(body, &[], None)));
        }
        replay
    }

    /// The value of a constant expression, as a report prints it.
    pub fn read(&self, text: &str) -> Result<Number> {
        let term = read_constant(&self.certificate.shape, text);
        self.number(&term.map_err(|_| Stop::unknown("a number is too long to read back"))?, &[], None)
    }

    /// The belief with these coordinates, which must be a distribution.
    pub fn belief(&self, coordinates: &[String]) -> Result<State> {
        let numbers = coordinates.iter().map(|text| self.read(text)).collect::<Result<Vec<_>>>()?;
        let mut valid = Number::sum(numbers.clone())?.compare(&Number::from(1), self.budget)?.is_eq();
        for number in &numbers {
            valid &= number.sign(self.budget)?.is_ge();
        }
        if valid { Ok(State::Belief(numbers.into())) } else { Err(Stop::unknown("the point is not a distribution")) }
    }
}
