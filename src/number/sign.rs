//! Signs and comparisons. Zero is proved by algebra and a strict sign by an interval; no tolerance.

use std::cmp::Ordering;

use rug::{Integer, Rational};

use super::interval::COARSE;
use super::polynomial::{Polynomial, enclose_term};
use super::{Atom, Case, Interval, Kind, Real, Signs, precisions};
use crate::limits::PRECISION;
use crate::stop::{Result, Stop};
use crate::text::abridge;

impl Real {
    /// Whether its sign is one of `signs`. Ask no more than is needed: each question may split the case.
    pub fn is(&self, signs: Signs, case: &Case) -> Result<bool> {
        match case.oracle() {
            _ if self.is_fixed() => Ok(signs.allows(self.sign(case)?)),
            Some(_) if case.is_guarded => self.is(signs, &case.admitting(self)?),
            Some(oracle) => oracle.has_sign(self, signs, case),
            None => Err(Stop::unknown("a variable has no range here")),
        }
    }

    /// Whether no denominator in it is 0, and each logarithm has a positive argument. That is so in the case in
    /// which a number was computed; this is for one that comes from elsewhere.
    pub fn is_defined(&self, case: &Case) -> Result<bool> {
        for (operand, signs) in self.domain() {
            if !operand.is(signs, case)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The signs that its operands need. Inner ones come first, so that each is defined where those before it hold.
    pub fn domain(&self) -> Vec<(Real, Signs)> {
        if self.as_rational().is_some() {
            return Vec::new();
        }
        let (parts, mut atoms) = (self.parts(), Vec::from_iter(self.all_atoms()));
        atoms.sort_by_key(Atom::nesting);
        let operands = atoms.iter().filter_map(|atom| match atom.kind() {
            Kind::Log(x) => Some((x, Signs::POSITIVE)),
            Kind::Power(x) => Some((&x.denominator, Signs::NONZERO)),
            _ => None,
        });
        let operands = operands.chain([(&parts.denominator, Signs::NONZERO)]);
        operands.filter(|(x, _)| **x != Polynomial::one()).map(|(x, signs)| (x.clone().into(), signs)).collect()
    }

    /// The signs that quick rules leave possible.
    pub fn evident_signs(&self, case: &Case) -> Result<Signs> {
        if let Some(value) = self.as_rational() {
            return Ok(value.cmp0().into());
        }
        if !self.is_fixed() {
            return case.oracle().map_or(Ok(Signs::ANY), |oracle| oracle.evident_signs(self, case));
        }
        Ok(self.separated_sign(3, case)?.map_or(Signs::ANY, Signs::from))
    }

    pub fn sign(&self, case: &Case) -> Result<Ordering> {
        if let Some(value) = self.as_rational() {
            return Ok(value.cmp0());
        }
        if !self.is_fixed() {
            return Ok(match self.is(Signs::ZERO, case)? {
                true => Ordering::Equal,
                false if self.is(Signs::POSITIVE, case)? => Ordering::Greater,
                false => Ordering::Less,
            });
        }
        if let Some(sign) = self.separated_sign(1, case)? {
            return Ok(sign);
        }
        // Joining nested radicals makes new ones, which would raise the degree that the test for them counts with.
        let is_nested = |atom: &Atom| atom.is_power() && atom.nesting() > 2;
        if self.parts().numerator.atoms().any(is_nested) && self.without_algebraic_zeros(case)?.is_plain_zero() {
            return Ok(Ordering::Equal);
        }
        let value = self.canonical(case)?;
        if let Some(value) = value.as_rational() {
            return Ok(value.cmp0());
        }
        if value.separated_sign(2, case)?.is_none() {
            if value.is_zero_by_a_root(case)? {
                return Ok(Ordering::Equal);
            }
            if let Some(sign) = value.sign_by_logarithms(case)? {
                return Ok(sign);
            }
        }
        value.separated_sign(usize::MAX, case)?.ok_or_else(|| {
            let number = abridge(&value.to_string(), 200);
            Stop::unknown(format!("no rule shows that {number} is 0, and {PRECISION} bits do not separate it from 0"))
        })
    }

    /// For a power or a logarithm that is too small for an interval: a power is positive, `log2(x)` has the sign of
    /// `x - 1`, and a difference of two powers has that of the difference of their logarithms.
    fn sign_by_logarithms(&self, case: &Case) -> Result<Option<Ordering>> {
        let numerator = &self.parts().numerator;
        let mut sum = Signs::ZERO;
        for (monomial, coefficient) in numerator.terms() {
            let mut term = Signs::from(coefficient.cmp0());
            for (atom, times) in monomial.powers() {
                term = term.times(match atom.kind() {
                    Kind::Log(x) => Signs::from(Real::from(x.sub(&Polynomial::one())?).sign(case)?).power(times),
                    Kind::Root(_) => Signs::ANY,
                    _ => Signs::POSITIVE,
                });
            }
            sum = sum.plus(term);
        }
        if !sum.is_single() {
            let Some(form) = numerator.logarithmic(case)? else { return Ok(None) };
            sum = form.sign(case)?.into();
        }
        Ok(sum.times(self.denominator().sign(case)?.into()).iter().next())
    }

    /// The sign, if one of the first so many precisions gives an interval without 0.
    fn separated_sign(&self, attempts: usize, case: &Case) -> Result<Option<Ordering>> {
        for precision in precisions().take(attempts) {
            if let Some(sign) = self.enclose_within(precision, case)?.and_then(|interval| interval.strict_sign()) {
                return Ok(Some(sign));
            }
        }
        Ok(None)
    }

    pub(super) fn enclose_within(&self, precision: u32, case: &Case) -> Result<Option<Interval>> {
        let parts = self.parts();
        let numerator = enclose(&parts.numerator, precision, case)?;
        if parts.as_polynomial().is_some() {
            return Ok(numerator);
        }
        let denominator = enclose(&parts.denominator, precision, case)?;
        Ok(numerator.zip(denominator).and_then(|(top, bottom)| top.mul(&bottom.reciprocal()?)))
    }

    pub fn compare(&self, other: &Real, case: &Case) -> Result<Ordering> {
        match (self.as_rational(), other.as_rational()) {
            (Some(a), Some(b)) => Ok(a.cmp(b)),
            _ => self.sub(other)?.sign(case),
        }
    }

    pub fn equals(&self, other: &Real, case: &Case) -> Result<bool> {
        Ok(self == other || self.sub(other)?.is(Signs::ZERO, case)?)
    }

    pub fn is_below(&self, other: &Real, case: &Case) -> Result<bool> {
        match (self.as_rational(), other.as_rational()) {
            (Some(a), Some(b)) => Ok(a < b),
            _ => self.sub(other)?.is(Signs::NEGATIVE, case),
        }
    }

    /// Rationals below and above the value, at the first precision where they are `close` enough.
    pub fn bounds(&self, case: &Case, close: impl Fn(&Rational, &Rational) -> bool) -> Result<(Rational, Rational)> {
        if let Some(value) = self.as_rational() {
            return Ok((value.clone(), value.clone()));
        }
        for precision in precisions() {
            let quotient = self.enclose_within(precision, case)?;
            if let Some(ends) = quotient.and_then(|interval| interval.ends()).filter(|ends| close(&ends.0, &ends.1)) {
                return Ok(ends);
            }
        }
        Err(Stop::unknown(format!("{PRECISION} bits do not enclose a number closely enough")))
    }

    pub fn floor(&self, case: &Case) -> Result<Integer> {
        let is_below = |integer: &Integer| self.is_below(&integer.clone().into(), case);
        if self.is_fixed() {
            let (_, upper) = self.bounds(case, |lower, upper| Rational::from(upper - lower) < 1)?;
            let candidate = Integer::from(upper.floor_ref());
            let below = is_below(&candidate)?;
            return Ok(candidate - u8::from(below));
        }
        // Each step splits the case, so only a few are worth taking.
        let (mut candidate, step) = (Integer::new(), if is_below(&Integer::new())? { -1 } else { 1 });
        for _ in 0..FLOOR_STEPS {
            if !is_below(&candidate)? && is_below(&(candidate.clone() + 1))? {
                return Ok(candidate);
            }
            candidate += step;
        }
        Err(Stop::unknown(format!("the whole part of {} takes too many values", abridge(&self.to_string(), 100))))
    }

    /// The value if it is an integer; `None` if it is proved not to be one.
    pub fn to_integer(&self, case: &Case) -> Result<Option<Integer>> {
        let floor = self.floor(case)?;
        Ok(self.equals(&floor.clone().into(), case)?.then_some(floor))
    }
}

const FLOOR_STEPS: usize = 64;

/// Term by term, because a long sum at high precision must be able to run out of time.
fn enclose(polynomial: &Polynomial, precision: u32, case: &Case) -> Result<Option<Interval>> {
    let mut sum = Interval::rational(Rational::ZERO, precision);
    for (monomial, coefficient) in polynomial.terms() {
        let length = (precision / COARSE) as usize;
        case.spend(length.max(length * length / 4))?;
        sum = sum.and_then(|sum| sum.add(&enclose_term(monomial, coefficient, precision, None)?));
    }
    Ok(sum)
}
