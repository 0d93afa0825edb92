//! The second evaluator, which confirms a counterexample on the file as written.
//!
//! It works at one point, straight from the definitions, and reads that point from the text that the
//! report prints. It uses `read` and `number::Interval`, and nothing of `Real`, `meaning` or `kernel`:
//! a fault in the prover's algebra cannot confirm itself.

mod algebraic;
mod crossing;
mod evaluate;
mod hidden;
mod number;
mod point;
mod posterior;
mod program;
mod spot;
mod tie;

pub use number::Number;
pub use point::Given;
pub use spot::Spot;

use std::rc::Rc;

use crate::budget::Budget;
use crate::read::certificate::Certificate;
use crate::read::syntax::tree::Label;
use crate::stop::{Result, Stop};

/// A state of the program.
#[derive(Clone, Debug)]
pub enum State {
    /// The coordinates of `z`, or those of `beta` and then `gamma`.
    Belief(Rc<[Number]>),
    /// The position of each label.
    Finite(Vec<usize>),
}

#[derive(Clone, Debug)]
enum Value {
    Number(Number),
    Symbol(Label),
    /// One of the state's distributions, and which it is.
    Belief(Rc<[Number]>, usize),
}

pub struct Replay<'a> {
    certificate: &'a Certificate,
    budget: &'a Budget,
    /// The values of the constant definitions.
    constants: Vec<Option<Result<Value>>>,
    /// The values of the parameters and roots, by the index of their definitions.
    given: &'a [(usize, Given)],
}

impl Replay<'_> {
    /// The state with these coordinates, of which each block must be a distribution.
    pub fn belief(&self, coordinates: &[String]) -> Result<State> {
        let numbers = coordinates.iter().map(|text| self.read(text)).collect::<Result<Vec<_>>>()?;
        let mut valid = true;
        for block in self.certificate.shape.belief_blocks() {
            valid &= self.is_distribution(&numbers[block])?;
        }
        if valid { Ok(State::Belief(numbers.into())) } else { Err(Stop::unknown("the point is not a distribution")) }
    }

    fn is_distribution(&self, numbers: &[Number]) -> Result<bool> {
        for number in numbers {
            if number.sign(self.budget)?.is_lt() {
                return Ok(false);
            }
        }
        Ok(Number::sum(numbers.to_vec())?.compare(&Number::from(1), self.budget)?.is_eq())
    }
}
