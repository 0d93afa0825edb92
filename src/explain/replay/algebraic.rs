//! The second evaluator's zero test for numbers made of rationals and their radicals.
//!
//! By Liouville's inequality, one of degree d and height h is 0 or at least `2^(-d h)` in size.

use std::collections::HashMap;
use std::rc::Rc;

use rug::Rational;

use super::number::{Computation, Number, Operation};
use crate::number::bits;

/// If the number is algebraic: it is 0 if its size is below 2 to minus this.
pub fn gap(number: &Number) -> Option<u32> {
    let mut field = Field { degree: 1, heights: HashMap::new() };
    field.height(number)?.checked_mul(field.degree)
}

/// For a number that is not written as an algebraic one: one that is, with the same sign. A sum of logarithms of
/// algebraic numbers has the sign of their product less 1, and 2 to such a sum is a product of radicals.
pub fn with_the_same_sign(number: &Number) -> Option<Number> {
    let mut rewriting = Rewriting { steps: MOST_STEPS };
    if gap(number).is_some() {
        return None;
    }
    let by_logarithms = |rewriting: &mut Rewriting| rewriting.logarithm(number)?.0.minus(&Number::from(1)).ok();
    rewriting.algebraic(number).or_else(|| by_logarithms(&mut rewriting)).filter(|other| gap(other).is_some())
}

const MOST_STEPS: usize = 10_000;

struct Rewriting {
    steps: usize,
}

impl Rewriting {
    fn algebraic(&mut self, number: &Number) -> Option<Number> {
        self.steps = self.steps.checked_sub(1)?;
        let Number::Irrational(computation) = number else { return Some(number.clone()) };
        match &computation.operation {
            Operation::Exp2(x) => self.logarithm(x).filter(|(_, units)| *units == 0).map(|(power, _)| power),
            Operation::Log2(_) => None,
            other => other.on(other.operands().iter().map(|operand| self.algebraic(operand)).collect::<Option<_>>()?),
        }
    }

    /// A positive algebraic y and a whole n, such that the number is `log2(y) ln(2)^n`.
    fn logarithm(&mut self, number: &Number) -> Option<(Number, i32)> {
        self.steps = self.steps.checked_sub(1)?;
        let raised = |base: Number, times: &Rational| Number::from(Operation::Radical(base, times.clone()));
        let computation = match number {
            Number::Rational(value) => return Some((raised(Number::from(2), value), 0)),
            Number::Irrational(computation) => computation,
        };
        match &computation.operation {
            Operation::Ln2 => Some((Number::from(2), 1)),
            Operation::Reciprocal(Number::Irrational(x)) if matches!(x.operation, Operation::Ln2) => {
                Some((Number::from(2), -1))
            }
            Operation::Log2(x) => Some((self.algebraic(x)?, 0)),
            Operation::Sum(terms) => {
                let (powers, units): (Vec<Number>, Vec<i32>) =
                    terms.iter().map(|it| self.logarithm(it)).collect::<Option<_>>()?;
                units.iter().all(|unit| *unit == units[0]).then_some((Number::product(powers).ok()?, units[0]))
            }
            // All factors but one must be rational, or powers of ln(2).
            Operation::Product(factors) => {
                let (mut base, mut times, mut units) = (None, Rational::from(1), 0);
                for factor in factors {
                    if let Number::Rational(value) = factor {
                        times *= value;
                        continue;
                    }
                    let (own, own_units) = self.logarithm(factor)?;
                    units += own_units;
                    if !matches!(&own, Number::Rational(two) if *two == 2) && base.replace(own).is_some() {
                        return None;
                    }
                }
                Some((raised(base.unwrap_or(Number::from(2)), &times), units))
            }
            _ => None,
        }
    }
}

struct Field {
    degree: u32,
    heights: HashMap<*const Computation, u32>,
}

impl Field {
    fn height(&mut self, number: &Number) -> Option<u32> {
        let computation = match number {
            Number::Rational(value) => return Some(bits(value)),
            Number::Irrational(computation) => computation,
        };
        if let Some(&known) = self.heights.get(&Rc::as_ptr(computation)) {
            return Some(known);
        }
        let height = match &computation.operation {
            // A sum costs a bit for each term, beyond the heights of the terms.
            Operation::Sum(operands) | Operation::Product(operands) | Operation::Max(operands) => {
                operands.iter().try_fold(0u32, |sum, operand| sum.checked_add(self.height(operand)?)?.checked_add(1))?
            }
            Operation::Reciprocal(x) => self.height(x)?,
            Operation::Radical(base, exponent) => {
                self.degree = self.degree.checked_mul(exponent.denom().to_u32()?)?;
                self.height(base)?.checked_mul(exponent.clone().abs().ceil().numer().to_u32()?)?
            }
            Operation::Log2(_)
            | Operation::Exp2(_)
            | Operation::Ln2
            | Operation::Between(..)
            | Operation::Crossing(_) => return None,
        };
        self.heights.insert(Rc::as_ptr(computation), height);
        Some(height)
    }
}
