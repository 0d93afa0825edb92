//! Logarithms, powers and the other functions of the language. Each proves its domain first.

use std::cmp::Ordering;

use rug::ops::Pow;
use rug::{Integer, Rational};

use super::atom::{Atom, Kind};
use super::polynomial::Polynomial;
use super::{Real, Sum, bits, too_many_bits, within_limit};
use crate::budget::Budget;
use crate::limits::NUMBER_BITS;
use crate::stop::{Result, Stop};

/// Small factors are removed at once, so that most relations cancel before any zero test.
const TRIAL_DIVISORS: u32 = 256;

/// `log2(n)` for n >= 1.
pub fn log2_of_integer(mut n: Integer, budget: &Budget) -> Result<Polynomial> {
    let twos = n.find_one(0).unwrap_or(0);
    n >>= twos;
    let mut sum = Polynomial::constant(Rational::from(twos));
    let mut add = |factor: Integer, times: u32| {
        sum.add_scaled(&Polynomial::atom(Atom::new(Kind::LogInteger(factor))?), &Rational::from(times))
    };
    for divisor in (3..TRIAL_DIVISORS).step_by(2) {
        if n < divisor * divisor {
            break;
        }
        if n.is_divisible_u(divisor) {
            let divisor = Integer::from(divisor);
            let times = n.remove_factor_mut(&divisor);
            add(divisor, times)?;
        }
    }
    if n > 1 {
        let (root, times) = deepest_root(n, budget)?;
        add(root, times)?;
    }
    Ok(sum)
}

/// Writes n > 1 as `root^times` with `times` greatest, so that `sqrt` finds every square.
fn deepest_root(mut n: Integer, budget: &Budget) -> Result<(Integer, u32)> {
    let (mut times, mut degree) = (1, 2);
    while n.is_perfect_power() {
        loop {
            budget.tick()?;
            let (root, remainder) = n.clone().root_rem(Integer::new(), degree);
            if remainder == 0 {
                (n, times) = (root, times * degree);
                break;
            }
            degree += 1;
        }
    }
    Ok((n, times))
}

/// `base^exponent` for a base other than 0, refused before it is computed if it is far too long.
fn rational_power(base: &Rational, exponent: &Integer) -> Result<Rational> {
    if bits(base) == 1 {
        return Ok(if exponent.is_even() { Rational::from(1) } else { base.clone() });
    }
    let short = |times: &i32| u64::from(times.unsigned_abs()) * u64::from(bits(base) - 1) <= u64::from(NUMBER_BITS);
    let times = exponent.to_i32().filter(short).ok_or_else(too_many_bits)?;
    within_limit(base.clone().pow(times))
}

/// `log2` of the absolute value of `c 2^a 2^b ...`; `None` for any other polynomial.
fn log2_of_term(polynomial: &Polynomial, budget: &Budget) -> Result<Option<Real>> {
    let mut terms = polynomial.terms();
    let (Some((monomial, coefficient)), None) = (terms.next(), terms.next()) else { return Ok(None) };
    let mut sum = Sum::default();
    for atom in monomial.atoms() {
        let Kind::Power(exponent) = atom.kind() else { return Ok(None) };
        sum.add(&exponent.to_real())?;
    }
    let mut logarithm = log2_of_integer(coefficient.numer().clone().abs(), budget)?;
    logarithm.add_scaled(&log2_of_integer(coefficient.denom().clone(), budget)?, Rational::NEG_ONE)?;
    sum.add(&Real::polynomial(logarithm))?;
    sum.finish().map(Some)
}

impl Real {
    pub fn ln2() -> Result<Real> {
        Ok(Real::polynomial(Polynomial::atom(Atom::new(Kind::Ln2)?)))
    }

    /// Domain: x > 0.
    pub fn log2(&self, budget: &Budget) -> Result<Real> {
        if self.sign(budget)?.is_le() {
            return Err(Stop::undefined("the logarithm of a number <= 0"));
        }
        let parts = self.canonical(budget)?.parts().into_owned();
        match (log2_of_term(&parts.numerator, budget)?, log2_of_term(&parts.denominator, budget)?) {
            (Some(top), Some(bottom)) if bottom.is_plain_zero() => Ok(top),
            (Some(top), Some(bottom)) => top.sub(&bottom),
            _ => Ok(Real::polynomial(Polynomial::atom(Atom::new(Kind::Log(parts))?))),
        }
    }

    /// Domain: x > 0.
    pub fn ln(&self, budget: &Budget) -> Result<Real> {
        self.log2(budget)?.mul(&Real::ln2()?)
    }

    pub fn exp(&self, budget: &Budget) -> Result<Real> {
        Ok(Real::polynomial(self.div(&Real::ln2()?, budget)?.exp2_as_term(budget)?))
    }

    /// `2^x` as a rational times at most one atom: `2^(k log2 n)` is `n^k` for the whole part k.
    pub(super) fn exp2_as_term(&self, budget: &Budget) -> Result<Polynomial> {
        let exponent = self.canonical(budget)?;
        let limit = Real::from(i64::from(NUMBER_BITS));
        if exponent.compare(&limit, budget)?.is_gt() || exponent.compare(&limit.neg(), budget)?.is_lt() {
            return Err(too_many_bits());
        }
        let mut factor = Rational::from(1);
        let mut rest = exponent.parts().into_owned();
        for (monomial, coefficient) in exponent.parts().as_polynomial().into_iter().flat_map(Polynomial::terms) {
            budget.tick()?;
            let base = match monomial.atoms() {
                [] => Rational::from(2),
                [atom] if let Kind::LogInteger(n) = atom.kind() => Rational::from(n),
                _ => continue,
            };
            let whole = Integer::from(coefficient.floor_ref());
            factor = within_limit(factor * rational_power(&base, &whole)?)?;
            rest.numerator.add_term(monomial, Rational::from(-whole))?;
        }
        if rest.numerator.terms().len() == 0 {
            return Ok(Polynomial::constant(factor));
        }
        Polynomial::atom(Atom::new(Kind::Power(rest))?).scaled(&factor)
    }

    /// Domain: an integer exponent, with x != 0 if it is negative; or x > 0; or x = 0 and y > 0.
    pub fn pow(&self, exponent: &Real, budget: &Budget) -> Result<Real> {
        let exponent = exponent.canonical(budget)?;
        let whole = exponent.as_rational().filter(|value| value.is_integer()).map(Rational::numer);
        if let Some(times) = whole.filter(|times| **times >= 0 && self.as_rational().is_none()) {
            return self.repeated_product(times, budget);
        }
        match (self.sign(budget)?, whole) {
            (Ordering::Equal, _) => match exponent.sign(budget)? {
                Ordering::Greater => Ok(Real::from(0)),
                Ordering::Equal => Ok(Real::from(1)),
                Ordering::Less => Err(Stop::undefined("a negative power of 0")),
            },
            (_, Some(times)) => self.integer_power(times, budget),
            (Ordering::Greater, None) => Ok(Real::polynomial(exponent.mul(&self.log2(budget)?)?.exp2_as_term(budget)?)),
            (Ordering::Less, None) => match exponent.to_integer(budget)? {
                Some(times) => self.integer_power(&times, budget),
                None => Err(Stop::undefined("a fractional power of a negative number")),
            },
        }
    }

    /// For a base other than 0.
    fn integer_power(&self, times: &Integer, budget: &Budget) -> Result<Real> {
        match self.as_rational() {
            Some(base) => Ok(rational_power(base, times)?.into()),
            None if *times < 0 => Real::from(1).div(&self.repeated_product(&times.as_neg(), budget)?, budget),
            None => self.repeated_product(times, budget),
        }
    }

    fn repeated_product(&self, times: &Integer, budget: &Budget) -> Result<Real> {
        if *times > NUMBER_BITS {
            return Err(too_many_bits());
        }
        (0..times.significant_bits()).rev().try_fold(Real::from(1), |power, bit| {
            budget.tick()?;
            let square = power.mul(&power)?;
            if times.get_bit(bit) { square.mul(self) } else { Ok(square) }
        })
    }

    /// Domain: x >= 0.
    pub fn sqrt(&self, budget: &Budget) -> Result<Real> {
        if self.sign(budget)?.is_lt() {
            return Err(Stop::undefined("the square root of a negative number"));
        }
        self.pow(&Rational::from((1, 2)).into(), budget)
    }

    /// The binary entropy in bits. Domain: 0 <= p <= 1, with the value 0 at both ends.
    pub fn binary_entropy(&self, budget: &Budget) -> Result<Real> {
        let mut sum = Sum::default();
        for p in [self, &Real::from(1).sub(self)?] {
            match p.sign(budget)? {
                Ordering::Less => return Err(Stop::undefined("H2 of a number outside [0, 1]")),
                Ordering::Equal => {}
                Ordering::Greater => sum.add_product(&p.neg(), &p.log2(budget)?)?,
            }
        }
        sum.finish()
    }

    /// `a - b floor(a / b)`. Domain: b != 0.
    pub fn modulo(&self, modulus: &Real, budget: &Budget) -> Result<Real> {
        let times = self.div(modulus, budget)?.floor(budget)?;
        self.sub(&modulus.mul(&times.into())?)
    }
}
