//! Short fractions in place of the test and h, where there is slack.

use rug::ops::Pow;
use rug::{Integer, Rational};

use crate::export::formula::Formula;
use crate::number::{Case, Real};
use crate::stop::Result;

/// Whole weights in the proportions of the row, each to at least so many digits. Zeros stay.
pub fn weights(row: &[Real], digits: u32, case: &Case) -> Result<Vec<Formula>> {
    let least = Integer::from(10).pow(digits);
    let close = |lower: &Rational, upper: &Rational| Rational::from(upper - lower) * &least < *lower;
    let row = row.iter().map(|value| Ok(value.bounds(case, close)?.0)).collect::<Result<Vec<_>>>()?;
    let common = row.iter().fold(Integer::from(1), |common, value| common.lcm(value.denom()));
    let smallest = row.iter().filter(|value| **value > 0).min().cloned().unwrap_or(1.into());
    let scale = (smallest.recip() * least).ceil().min(common.into());
    Ok(row.into_iter().map(|value| Formula::number((value * &scale).round())).collect())
}

/// To so many decimal places, and with 0 for the least: a constant added to h changes nothing.
pub fn values(h: &[Real], digits: u32, case: &Case) -> Result<Vec<Formula>> {
    let scale = Integer::from(10).pow(digits);
    let close = |lower: &Rational, upper: &Rational| Rational::from(upper - lower) * &scale < 1;
    let units =
        h.iter().map(|value| Ok((value.bounds(case, close)?.0 * &scale).round())).collect::<Result<Vec<_>>>()?;
    let least = units.iter().min().cloned().unwrap_or_default();
    Ok(units.into_iter().map(|units| Formula::number((units - &least) / &scale)).collect())
}
