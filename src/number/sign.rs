//! Signs and comparisons. Zero is proved by algebra and a strict sign by an interval; no tolerance.

use std::cmp::Ordering;

use rug::{Integer, Rational};

use super::canonical::canonical;
use super::interval::COARSE;
use super::polynomial::{Polynomial, enclose_term};
use super::{Interval, Real, precisions};
use crate::budget::Budget;
use crate::limits::PRECISION;
use crate::stop::{Result, Stop};

impl Real {
    pub fn sign(&self, budget: &Budget) -> Result<Ordering> {
        if let Some(value) = self.as_rational() {
            return Ok(value.cmp0());
        }
        let parts = self.parts();
        let sign = polynomial_sign(&parts.numerator, budget)?;
        Ok(if polynomial_sign(&parts.denominator, budget)?.is_lt() { sign.reverse() } else { sign })
    }

    pub fn compare(&self, other: &Real, budget: &Budget) -> Result<Ordering> {
        match (self.as_rational(), other.as_rational()) {
            (Some(a), Some(b)) => Ok(a.cmp(b)),
            _ => self.sub(other)?.sign(budget),
        }
    }

    /// Rationals below and above the value, at the first precision where they are `close` enough.
    pub fn bounds(
        &self,
        budget: &Budget,
        close: impl Fn(&Rational, &Rational) -> bool,
    ) -> Result<(Rational, Rational)> {
        if let Some(value) = self.as_rational() {
            return Ok((value.clone(), value.clone()));
        }
        let parts = self.parts();
        for precision in precisions() {
            let numerator = enclose(&parts.numerator, precision, budget)?;
            let denominator = enclose(&parts.denominator, precision, budget)?;
            let quotient = numerator.zip(denominator).and_then(|(top, bottom)| top.mul(&bottom.reciprocal()?));
            if let Some(ends) = quotient.and_then(|interval| interval.ends()).filter(|ends| close(&ends.0, &ends.1)) {
                return Ok(ends);
            }
        }
        Err(Stop::unknown(format!("{PRECISION} bits do not enclose a number closely enough")))
    }

    pub fn floor(&self, budget: &Budget) -> Result<Integer> {
        let (_, upper) = self.bounds(budget, |lower, upper| Rational::from(upper - lower) < 1)?;
        let candidate = Integer::from(upper.floor_ref());
        let below = self.compare(&candidate.clone().into(), budget)?.is_lt();
        Ok(candidate - u8::from(below))
    }

    /// The value if it is an integer; `None` if it is proved not to be one.
    pub fn to_integer(&self, budget: &Budget) -> Result<Option<Integer>> {
        let floor = self.floor(budget)?;
        Ok(self.compare(&floor.clone().into(), budget)?.is_eq().then_some(floor))
    }
}

fn polynomial_sign(polynomial: &Polynomial, budget: &Budget) -> Result<Ordering> {
    if let Some(value) = polynomial.as_constant() {
        return Ok(value.cmp0());
    }
    if let Some(sign) = enclose(polynomial, COARSE, budget)?.and_then(|interval| interval.strict_sign()) {
        return Ok(sign);
    }
    let [polynomial] = canonical([polynomial], budget)?;
    if let Some(value) = polynomial.as_constant() {
        return Ok(value.cmp0());
    }
    for precision in precisions() {
        if let Some(sign) = enclose(&polynomial, precision, budget)?.and_then(|interval| interval.strict_sign()) {
            return Ok(sign);
        }
    }
    let number = crate::text::abridge(&Real::polynomial(polynomial).to_string(), 200);
    Err(Stop::unknown(format!("no rule shows that {number} is 0, and {PRECISION} bits do not separate it from 0")))
}

/// Term by term, because a long sum at high precision must be able to run out of time.
fn enclose(polynomial: &Polynomial, precision: u32, budget: &Budget) -> Result<Option<Interval>> {
    let mut sum = Interval::rational(Rational::ZERO, precision);
    for (monomial, coefficient) in polynomial.terms() {
        budget.spend((precision / COARSE) as usize)?;
        sum = sum.and_then(|sum| sum.add(&enclose_term(monomial, coefficient, precision)?));
    }
    Ok(sum)
}
