//! Logarithms, powers and the other functions of the language. Each proves its domain first.

use std::cmp::Ordering;

use rug::ops::Pow;
use rug::{Integer, Rational};

use super::logarithm::not_positive;
use super::{Atom, Case, Kind, Real, Signs, Sum, bits, too_many_bits, within_limit};
use crate::limits::{EXPONENT, NUMBER_BITS};
use crate::stop::{Result, Stop};

/// A higher whole power of a polynomial stays in the exponent, and is not multiplied out.
const EXTRACTED_POWER: u32 = 64;
/// A number with variables is never multiplied out to a higher power than this.
const EXPANDED_POWER: u32 = 256;

/// `base^exponent` for a base other than 0, refused before it is computed if it is far too long.
fn rational_power(base: &Rational, exponent: &Integer) -> Result<Rational> {
    if bits(base) == 1 {
        return Ok(if exponent.is_even() { Rational::from(1) } else { base.clone() });
    }
    let short = |times: &i32| u64::from(times.unsigned_abs()) * u64::from(bits(base) - 1) <= u64::from(NUMBER_BITS);
    let times = exponent.to_i32().filter(short).ok_or_else(too_many_bits)?;
    within_limit(base.clone().pow(times))
}

impl Real {
    pub fn ln2() -> Result<Real> {
        Ok(Atom::new(Kind::Ln2)?.into())
    }

    /// Domain: x > 0.
    pub fn log2(&self, case: &Case) -> Result<Real> {
        if !self.is(Signs::POSITIVE, case)? {
            return Err(not_positive());
        }
        if self.is_fixed() { self.rebased(case)?.log2_of_positive(case) } else { self.log2_of_positive(case) }
    }

    /// Domain: x > 0.
    pub fn ln(&self, case: &Case) -> Result<Real> {
        self.log2(case)?.mul(&Real::ln2()?)
    }

    pub fn exp(&self, case: &Case) -> Result<Real> {
        self.over_nonzero(&Real::ln2()?)?.exp2(case)
    }

    /// `2^x`, with whole powers taken out: `2^(k log2 f + y)` is `f^k 2^y`.
    ///
    /// In a quotient, k is read off at the lowest term of the denominator. So exponents that differ
    /// by whole multiples of logarithms leave the same atom, as in `p^(p/(1-p))` and `p^(1/(1-p))`.
    pub fn exp2(&self, case: &Case) -> Result<Real> {
        let exponent = self.rebased(case)?;
        if exponent.is_fixed() && exponent.sub(&i64::from(EXPONENT).into())?.evident_signs(case)? == Signs::POSITIVE {
            return Err(Stop::too_large(format!("this power is past the limit of 2^{EXPONENT}")));
        }
        match exponent.power_of_two(true, case) {
            Err(Stop::TooLarge(_)) => exponent.power_of_two(false, case),
            power => power,
        }
    }

    /// Large powers of integers are taken out only if it `expands` them.
    fn power_of_two(&self, expands: bool, case: &Case) -> Result<Real> {
        let (parts, mut factor) = (self.parts(), Real::from(1));
        let (lowest, unit) = parts.denominator.terms().next().ok_or_else(too_many_bits)?;
        let mut rest = parts.clone().into_owned();
        for (monomial, coefficient) in parts.numerator.terms() {
            case.tick()?;
            let Some(logarithm) = monomial.over(lowest) else { continue };
            let whole = Rational::from(coefficient / unit).floor().into_numer_denom().0;
            let is_small = *whole.as_abs() <= EXTRACTED_POWER;
            let base = match logarithm.atoms() {
                _ if !is_small && (!expands || parts.as_polynomial().is_none()) => continue,
                [] => Real::from(2),
                [atom] if let Kind::LogInteger(n) = atom.kind() => n.clone().into(),
                [atom] if is_small && let Kind::Log(x) = atom.kind() => x.clone().into(),
                _ => continue,
            };
            factor = factor.mul(&base.integer_power(&whole, case)?)?;
            rest.numerator.add_scaled(&parts.denominator.mul(&logarithm.into())?, &Rational::from(-whole))?;
        }
        if rest.numerator.is_zero() { Ok(factor) } else { factor.mul(&Atom::new(Kind::Power(rest))?.into()) }
    }

    /// Domain: an integer constant exponent, with x != 0 if it is negative; or x > 0; or x = 0 and y > 0.
    /// An exponent that is not `constant` has a value that depends on a parameter or on the state.
    pub fn pow(&self, exponent: &Real, constant: bool, case: &Case) -> Result<Real> {
        let exponent = exponent.canonical(case)?;
        let whole = exponent.as_rational().filter(|value| value.is_integer()).map(Rational::numer);
        let is_polynomial =
            |times: &&Integer| **times >= 0 && **times <= EXPANDED_POWER && self.as_rational().is_none();
        if let Some(times) = whole.filter(|_| constant).filter(is_polynomial) {
            match self.repeated_product(times, case) {
                Err(Stop::TooLarge(_)) => {}
                power => return power,
            }
        }
        match (self.sign(case)?, whole) {
            (Ordering::Equal, _) => match exponent.sign(case)? {
                Ordering::Greater => Ok(Real::from(0)),
                Ordering::Equal if constant => Ok(Real::from(1)),
                Ordering::Equal => Err(Stop::undefined("0^0, with an exponent that is not a constant")),
                Ordering::Less => Err(Stop::undefined("a negative power of 0")),
            },
            (Ordering::Less, _) if !constant => {
                Err(Stop::undefined("a power of a negative number, with an exponent that is not a constant"))
            }
            (_, Some(times)) => self.whole_power(times, case),
            (Ordering::Greater, None) => exponent.mul(&self.log2(case)?)?.exp2(case),
            (Ordering::Less, None) => match exponent.to_integer(case)? {
                Some(times) => self.whole_power(&times, case),
                None => Err(Stop::undefined("a fractional power of a negative number")),
            },
        }
    }

    /// For a base other than 0. What is too long to multiply out stays a power.
    fn whole_power(&self, times: &Integer, case: &Case) -> Result<Real> {
        if self.is_fixed() || *times.as_abs() <= EXPANDED_POWER {
            match self.integer_power(times, case) {
                Err(Stop::TooLarge(_)) => {}
                power => return power,
            }
        }
        let is_negative = self.is(Signs::NEGATIVE, case)?;
        let size = if is_negative { self.neg() } else { self.clone() };
        let power = size.log2(case)?.mul(&times.clone().into())?.exp2(case)?;
        Ok(if is_negative && times.is_odd() { power.neg() } else { power })
    }

    /// For a base other than 0.
    pub(super) fn integer_power(&self, times: &Integer, case: &Case) -> Result<Real> {
        match self.as_rational() {
            Some(base) => Ok(rational_power(base, times)?.into()),
            None if *times < 0 => Real::from(1).over_nonzero(&self.repeated_product(&times.as_neg(), case)?),
            None => self.repeated_product(times, case),
        }
    }

    fn repeated_product(&self, times: &Integer, case: &Case) -> Result<Real> {
        if *times > NUMBER_BITS {
            return Err(too_many_bits());
        }
        (0..times.significant_bits()).rev().try_fold(Real::from(1), |power, bit| {
            case.tick()?;
            let square = power.mul(&power)?;
            if times.get_bit(bit) { square.mul(self) } else { Ok(square) }
        })
    }

    /// Domain: x >= 0.
    pub fn sqrt(&self, case: &Case) -> Result<Real> {
        if self.is(Signs::NEGATIVE, case)? {
            return Err(Stop::undefined("the square root of a negative number"));
        }
        self.pow(&Rational::from((1, 2)).into(), true, case)
    }

    /// The binary entropy in bits. Domain: 0 <= p <= 1, with the value 0 at both ends.
    pub fn binary_entropy(&self, case: &Case) -> Result<Real> {
        let mut sum = Sum::default();
        for p in [self, &Real::from(1).sub(self)?] {
            match p.sign(case)? {
                Ordering::Less => return Err(Stop::undefined("H2 of a number outside [0, 1]")),
                Ordering::Equal => {}
                Ordering::Greater => sum.add_product(&p.neg(), &p.log2(case)?)?,
            }
        }
        // Its range is hard to see once it is written out in logarithms.
        let entropy = sum.finish()?;
        if let Some(oracle) = case.oracle().filter(|_| !entropy.is_fixed()) {
            let case = &if case.is_guarded { case.admitting(&entropy)? } else { case.clone() };
            oracle.note(&entropy, Signs::NONNEGATIVE, case)?;
            oracle.note(&Real::from(1).sub(&entropy)?, Signs::NONNEGATIVE, case)?;
        }
        Ok(entropy)
    }

    /// `a - b floor(a / b)`. Domain: b != 0.
    pub fn modulo(&self, modulus: &Real, case: &Case) -> Result<Real> {
        let times = self.div(modulus, case)?.floor(case)?;
        self.sub(&modulus.mul(&times.into())?)
    }
}
