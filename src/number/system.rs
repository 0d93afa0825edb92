//! Linear systems, by Gaussian elimination in exact numbers.

use std::collections::BTreeMap;

use super::{Case, Real, Signs, Sum};
use crate::stop::Result;

/// The sum of each unknown times its coefficient is `value`.
#[derive(Clone, Default)]
pub struct Equation {
    coefficients: BTreeMap<usize, Real>,
    pub value: Real,
}

impl Equation {
    pub fn add(&mut self, unknown: usize, coefficient: &Real) -> Result<()> {
        let sum = self.coefficients.remove(&unknown).unwrap_or_default().add(coefficient)?;
        self.coefficients.extend((!sum.is_plain_zero()).then_some((unknown, sum)));
        Ok(())
    }
}

/// A solution, in which each unknown that the equations leave free keeps its value from `values`.
/// `None` if there is none.
pub fn solve(equations: Vec<Equation>, mut values: Vec<Real>, case: &Case) -> Result<Option<Vec<Real>>> {
    // Each is solved for its last unknown, which has the coefficient 1 and is left out.
    let mut solved = BTreeMap::<usize, Equation>::new();
    'equations: for mut equation in equations {
        while let Some((last, lead)) = equation.coefficients.pop_last() {
            case.spend(equation.coefficients.len() + 1)?;
            if let Some(known) = solved.get(&last) {
                known
                    .coefficients
                    .iter()
                    .try_for_each(|(&unknown, times)| equation.add(unknown, &times.mul(&lead)?.neg()))?;
                equation.value = equation.value.sub(&known.value.mul(&lead)?)?;
            } else if !lead.is(Signs::ZERO, case)? {
                for number in equation.coefficients.values_mut().chain([&mut equation.value]) {
                    *number = number.over_nonzero(&lead)?;
                }
                solved.insert(last, equation);
                continue 'equations;
            }
        }
        if !equation.value.is(Signs::ZERO, case)? {
            return Ok(None);
        }
    }
    for (last, equation) in solved {
        let mut sum = Sum::default();
        equation.coefficients.iter().try_for_each(|(&unknown, times)| sum.add_product(times, &values[unknown]))?;
        values[last] = equation.value.sub(&sum.finish()?)?;
    }
    Ok(Some(values))
}
