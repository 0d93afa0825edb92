//! Exact real numbers: the field operations.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

use rug::{Integer, Rational};

use super::Case;
use super::gcd::gcd;
use super::polynomial::{Monomial, Polynomial, too_many_terms};
use super::{Atom, Interval, Signs, bits, within_limit};
use crate::limits::FORM_WORDS;
use crate::stop::{Result, Stop};

/// An exact real number. `==` compares spellings, for use as a key; [`Real::compare`] compares values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Real(Form);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Form {
    Rational(Rational),
    Quotient(Arc<Quotient>),
}

/// The denominator's value is proved not to be 0, and its leading coefficient is 1.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Quotient {
    pub numerator: Polynomial,
    pub denominator: Polynomial,
}

impl Quotient {
    pub fn as_polynomial(&self) -> Option<&Polynomial> {
        self.denominator.as_constant().map(|_| &self.numerator)
    }

    pub fn words(&self) -> usize {
        self.numerator.words() + self.denominator.words()
    }

    pub fn enclose(&self, precision: u32, at: Option<&Interval>) -> Option<Interval> {
        self.numerator.enclose(precision, at)?.mul(&self.denominator.enclose(precision, at)?.reciprocal()?)
    }

    pub fn to_real(&self) -> Real {
        match self.as_polynomial() {
            Some(polynomial) => Real::from(polynomial.clone()),
            None => Real(Form::Quotient(Arc::new(self.clone()))),
        }
    }
}

impl From<Rational> for Real {
    fn from(value: Rational) -> Real {
        Real(Form::Rational(value))
    }
}

impl From<Integer> for Real {
    fn from(value: Integer) -> Real {
        Rational::from(value).into()
    }
}

impl From<i64> for Real {
    fn from(value: i64) -> Real {
        Rational::from(value).into()
    }
}

impl From<Polynomial> for Real {
    fn from(numerator: Polynomial) -> Real {
        match numerator.as_constant() {
            Some(value) => value.clone().into(),
            None => Real(Form::Quotient(Arc::new(Quotient { numerator, denominator: Polynomial::one() }))),
        }
    }
}

impl From<Atom> for Real {
    fn from(atom: Atom) -> Real {
        Polynomial::atom(atom).into()
    }
}

impl Default for Real {
    fn default() -> Real {
        Rational::new().into()
    }
}

impl Real {
    /// The caller has proved that the denominator is not 0, so none of its factors is: they may cancel.
    pub(super) fn quotient(mut numerator: Polynomial, mut denominator: Polynomial) -> Result<Real> {
        if let Some(value) = denominator.as_constant().filter(|value| **value != 0) {
            return Ok(Real::from(numerator.scaled(&value.clone().recip())?));
        }
        if let Some(whole) = numerator.exact_quotient(&denominator) {
            return Ok(Real::from(whole));
        }
        let divides = denominator.exact_quotient(&numerator).is_some();
        let factor = if divides { numerator.clone() } else { gcd(&numerator, &denominator) };
        if let (Some(top), Some(bottom)) = (numerator.exact_quotient(&factor), denominator.exact_quotient(&factor)) {
            (numerator, denominator) = (top, bottom);
        }
        let (_, lead) = denominator.terms().next_back().ok_or_else(division_by_zero)?;
        let scale = lead.clone().recip();
        Ok(Quotient { numerator: numerator.scaled(&scale)?, denominator: denominator.scaled(&scale)? }.to_real())
    }

    pub fn parts(&self) -> Cow<'_, Quotient> {
        match &self.0 {
            Form::Rational(value) => {
                Cow::Owned(Quotient { numerator: Polynomial::constant(value.clone()), denominator: Polynomial::one() })
            }
            Form::Quotient(quotient) => Cow::Borrowed(quotient),
        }
    }

    /// The value, if it is spelled without atoms.
    pub fn as_rational(&self) -> Option<&Rational> {
        match &self.0 {
            Form::Rational(value) => Some(value),
            Form::Quotient(_) => None,
        }
    }

    /// Whether it holds no variable.
    pub fn is_fixed(&self) -> bool {
        match &self.0 {
            Form::Rational(_) => true,
            Form::Quotient(quotient) => quotient.numerator.is_fixed() && quotient.denominator.is_fixed(),
        }
    }

    /// How deeply its logarithms and powers with variables are nested.
    pub fn nesting(&self) -> usize {
        let parts = self.parts();
        let atoms = parts.numerator.atoms().chain(parts.denominator.atoms());
        atoms.filter(|atom| !atom.is_fixed()).map(Atom::nesting).max().unwrap_or(0)
    }

    /// Its atoms, and those inside them.
    pub fn all_atoms(&self) -> BTreeSet<Atom> {
        let parts = self.parts();
        parts.numerator.all_atoms().union(&parts.denominator.all_atoms()).copied().cloned().collect()
    }

    pub fn depends_on(&self, atom: &Atom) -> bool {
        matches!(&self.0, Form::Quotient(x) if x.numerator.depends_on(atom) || x.denominator.depends_on(atom))
    }

    /// A quick test for skipping work: `false` does not prove that the value differs from 0.
    pub fn is_plain_zero(&self) -> bool {
        self.as_rational().is_some_and(Rational::is_zero)
    }

    /// A nonzero number whose product with this one has no atom in its denominator.
    pub fn denominator(&self) -> Real {
        match &self.0 {
            Form::Rational(value) => value.denom().clone().into(),
            Form::Quotient(quotient) => Real::from(quotient.denominator.clone()),
        }
    }

    /// Roughly the memory it takes.
    pub fn words(&self) -> usize {
        match &self.0 {
            Form::Rational(value) => 1 + bits(value) as usize / 64,
            Form::Quotient(quotient) => quotient.words(),
        }
    }

    /// `None` if it holds a variable, or this precision is too low.
    pub fn enclose(&self, precision: u32) -> Option<Interval> {
        match &self.0 {
            Form::Rational(value) => Interval::rational(value, precision),
            Form::Quotient(quotient) => quotient.enclose(precision, None),
        }
    }

    pub fn neg(&self) -> Real {
        match &self.0 {
            Form::Rational(value) => Rational::from(-value).into(),
            Form::Quotient(x) => {
                let negated = Quotient { numerator: x.numerator.neg(), denominator: x.denominator.clone() };
                Real(Form::Quotient(Arc::new(negated)))
            }
        }
    }

    pub fn add(&self, other: &Real) -> Result<Real> {
        if let (Some(a), Some(b)) = (self.as_rational(), other.as_rational()) {
            return Ok(within_limit(Rational::from(a + b))?.into());
        }
        let (a, b) = (self.parts(), other.parts());
        // A common denominator, kept small where one divides the other.
        let (for_a, for_b) = if let Some(ratio) = a.denominator.exact_quotient(&b.denominator) {
            (Polynomial::one(), ratio)
        } else if let Some(ratio) = b.denominator.exact_quotient(&a.denominator) {
            (ratio, Polynomial::one())
        } else {
            (b.denominator.clone(), a.denominator.clone())
        };
        let mut numerator = a.numerator.mul(&for_a)?;
        numerator.add_scaled(&b.numerator.mul(&for_b)?, Rational::ONE)?;
        Real::quotient(numerator, a.denominator.mul(&for_a)?)
    }

    pub fn sub(&self, other: &Real) -> Result<Real> {
        self.add(&other.neg())
    }

    pub fn mul(&self, other: &Real) -> Result<Real> {
        if let (Some(a), Some(b)) = (self.as_rational(), other.as_rational()) {
            return Ok(within_limit(Rational::from(a * b))?.into());
        }
        let (a, b) = (self.parts(), other.parts());
        Real::quotient(a.numerator.mul(&b.numerator)?, a.denominator.mul(&b.denominator)?)
    }

    pub fn div(&self, other: &Real, case: &Case) -> Result<Real> {
        if other.is(Signs::ZERO, case)? { Err(division_by_zero()) } else { self.over_nonzero(other) }
    }

    /// The caller has proved that `other` is not 0.
    pub fn over_nonzero(&self, other: &Real) -> Result<Real> {
        if other.is_plain_zero() {
            return Err(division_by_zero());
        }
        if let (Some(a), Some(b)) = (self.as_rational(), other.as_rational()) {
            return Ok(within_limit(Rational::from(a / b))?.into());
        }
        let (a, b) = (self.parts(), other.parts());
        if a.denominator == b.denominator {
            return Real::quotient(a.numerator.clone(), b.numerator.clone());
        }
        Real::quotient(a.numerator.mul(&b.denominator)?, a.denominator.mul(&b.numerator)?)
    }
}

fn division_by_zero() -> Stop {
    Stop::undefined("division by 0")
}

/// A running sum. Unlike repeated [`Real::add`], it takes time linear in the number of terms.
#[derive(Default)]
pub struct Sum {
    rational: Rational,
    polynomial: Polynomial,
    rest: Real,
}

impl Sum {
    pub fn of<'a>(terms: impl IntoIterator<Item = &'a Real>) -> Result<Real> {
        let mut sum = Sum::default();
        terms.into_iter().try_for_each(|term| sum.add(term))?;
        sum.finish()
    }

    pub fn add(&mut self, term: &Real) -> Result<()> {
        self.add_scaled(term, Rational::ONE)
    }

    pub fn add_product(&mut self, a: &Real, b: &Real) -> Result<()> {
        match (a.as_rational(), b.as_rational()) {
            (Some(factor), _) => self.add_scaled(b, factor),
            (_, Some(factor)) => self.add_scaled(a, factor),
            _ => self.add(&a.mul(b)?),
        }
    }

    fn add_scaled(&mut self, term: &Real, factor: &Rational) -> Result<()> {
        if factor.is_zero() || term.is_plain_zero() {
            return Ok(());
        }
        match &term.0 {
            Form::Rational(value) => {
                self.rational = within_limit(std::mem::take(&mut self.rational) + Rational::from(value * factor))?;
            }
            Form::Quotient(quotient) => match quotient.as_polynomial() {
                Some(polynomial) => self.polynomial.add_scaled(polynomial, factor)?,
                None => self.rest = self.rest.add(&term.mul(&factor.clone().into())?)?,
            },
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Real> {
        let whole = if self.polynomial.terms().len() == 0 {
            self.rational.into()
        } else {
            self.polynomial.add_term(&Monomial::default(), self.rational)?;
            Real::from(self.polynomial)
        };
        if whole.words() > FORM_WORDS {
            return Err(too_many_terms());
        }
        if self.rest.is_plain_zero() { Ok(whole) } else { whole.add(&self.rest) }
    }
}
