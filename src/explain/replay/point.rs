//! The values of the parameters and the roots, and the check that the file admits them.

use rug::Rational;

use super::crossing::Crossing;
use super::number::Operation;
use super::{Number, Replay, Value};
use crate::budget::Budget;
use crate::read::certificate::{Certificate, Local, Meaning, Term, read_constant};
use crate::read::syntax::tree::Range;
use crate::stop::{Result, Stop};

#[derive(Clone, Debug)]
pub enum Given {
    /// As a report prints it.
    Text(String),
    /// A value with no closed form, between two very close rationals.
    Between(Rational, Rational),
}

impl<'a> Replay<'a> {
    pub fn new(certificate: &'a Certificate, given: &'a [(usize, Given)], budget: &'a Budget) -> Replay<'a> {
        let mut replay = Replay { certificate, budget, constants: vec![None; certificate.definitions.len()], given };
        for (index, value) in given {
            if let Given::Between(lower, upper) = value {
                let is_root = matches!(certificate.definitions[*index].meaning, Meaning::Root { .. });
                let root = Operation::Crossing(Crossing::new(lower.clone(), upper.clone(), is_root));
                replay.constants[*index] = Some(Ok(Value::Number(root.into())));
            }
        }
        for (index, value) in given {
            if let Given::Text(text) = value {
                replay.constants[*index] = Some(replay.read(text).map(Value::Number));
            }
        }
        for (index, definition) in certificate.definitions.iter().enumerate() {
            if let Some(body) = definition.body().filter(|_| definition.is_constant()) {
                replay.constants[index] = Some(replay.value(body, &[], None));
            }
        }
        replay
    }

    /// The value of a constant expression, as a report prints it. It may name roots.
    pub fn read(&self, text: &str) -> Result<Number> {
        let (mut names, mut values) = (Vec::new(), Vec::new());
        for (index, _) in self.given.iter().filter(|(_, value)| matches!(value, Given::Between(..))) {
            names.push(self.certificate.definitions[*index].name.text.clone());
            values.extend(self.constants[*index].clone().transpose()?.map(Local::constant));
        }
        let term = read_constant(&self.certificate.shape, text, &names);
        self.number(&term.map_err(|_| Stop::unknown("a number is too long to read back"))?, &values, None)
    }

    /// Whether each value lies in its interval, each root solves its equation, and the assumptions hold.
    pub fn is_admitted(&self) -> Result<bool> {
        for (index, _) in self.given {
            let Some(Value::Number(value)) = self.constants[*index].clone().transpose()? else { return Ok(false) };
            let fits = match &self.certificate.definitions[*index].meaning {
                Meaning::Param { range, .. } => self.lies_in(&value, range)?,
                Meaning::Root { range, sides } => self.lies_in(&value, range)? && self.solves(sides)?,
                Meaning::Let(_) => false,
            };
            if !fits {
                return Ok(false);
            }
        }
        // An assumption without a value excludes nothing, and is a fault of its own.
        let mut undefined = None;
        for assumption in &self.certificate.assumptions {
            match self.holds(assumption, None) {
                Ok(true) => {}
                Err(stop @ Stop::Undefined(_)) => undefined = Some(stop),
                other => return other,
            }
        }
        undefined.map_or(Ok(true), Err)
    }

    pub(super) fn lies_in(&self, value: &Number, range: &Range<Term>) -> Result<bool> {
        let order = |end: &Term| value.compare(&self.number(end, &[], None)?, self.budget);
        let sides =
            [(order(&range.lower)?, range.includes_lower), (order(&range.upper)?.reverse(), range.includes_upper)];
        Ok(sides.iter().all(|(side, closed)| side.is_gt() || (side.is_eq() && *closed)))
    }

    /// That there is just one solution is what `model` has proved; this checks that it is the one given.
    fn solves(&self, sides: &[Term]) -> Result<bool> {
        let equation = self.number(&sides[0], &[], None)?.minus(&self.number(&sides[1], &[], None)?)?;
        Crossing::pin(&equation);
        equation.is_near_zero(self.budget)
    }
}
