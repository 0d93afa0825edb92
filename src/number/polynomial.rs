//! Polynomials over Q in atoms, which are treated here as independent indeterminates.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use rug::Rational;

use super::atom::Atom;
use super::{Interval, bits, within_limit};
use crate::limits::FORM_WORDS;
use crate::stop::{Result, Stop};

/// A product of atoms, sorted, with repeats.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Monomial(Vec<Atom>);

// By degree first. Multiplication preserves this order, which long division relies on.
impl Ord for Monomial {
    fn cmp(&self, other: &Monomial) -> Ordering {
        self.0.len().cmp(&other.0.len()).then_with(|| self.0.cmp(&other.0))
    }
}

impl PartialOrd for Monomial {
    fn partial_cmp(&self, other: &Monomial) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Monomial {
    pub fn new(mut atoms: Vec<Atom>) -> Monomial {
        atoms.sort();
        Monomial(atoms)
    }

    pub fn atoms(&self) -> &[Atom] {
        &self.0
    }

    fn times(&self, other: &Monomial) -> Monomial {
        Monomial::new([self.atoms(), other.atoms()].concat())
    }

    /// The greatest common factor, and what is left of `self` without it.
    pub fn split(&self, other: &Monomial) -> (Monomial, Monomial) {
        let mut others = other.0.iter().peekable();
        let (common, rest) = self.0.iter().cloned().partition(|atom| {
            while others.next_if(|next| *next < atom).is_some() {}
            others.next_if_eq(&atom).is_some()
        });
        (Monomial(common), Monomial(rest))
    }

    fn over(&self, divisor: &Monomial) -> Option<Monomial> {
        let (common, rest) = self.split(divisor);
        (common.0.len() == divisor.0.len()).then_some(rest)
    }
}

/// No coefficient is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Polynomial(BTreeMap<Monomial, Rational>);

pub fn too_many_terms() -> Stop {
    Stop::too_large(format!("multiplied out, this number is past the limit of {FORM_WORDS} machine words"))
}

impl Polynomial {
    pub fn term(monomial: Monomial, coefficient: Rational) -> Polynomial {
        Polynomial((coefficient != 0).then_some((monomial, coefficient)).into_iter().collect())
    }

    pub fn constant(value: Rational) -> Polynomial {
        Polynomial::term(Monomial::default(), value)
    }

    pub fn one() -> Polynomial {
        Polynomial::constant(Rational::from(1))
    }

    pub fn atom(atom: Atom) -> Polynomial {
        Polynomial::term(Monomial(vec![atom]), Rational::from(1))
    }

    /// From the lowest monomial to the highest.
    pub fn terms(&self) -> impl DoubleEndedIterator<Item = (&Monomial, &Rational)> + ExactSizeIterator {
        self.0.iter()
    }

    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.0.keys().flat_map(Monomial::atoms)
    }

    pub fn as_constant(&self) -> Option<&Rational> {
        match self.0.last_key_value() {
            None => Some(Rational::ZERO),
            Some((monomial, value)) => monomial.0.is_empty().then_some(value),
        }
    }

    pub fn words(&self) -> usize {
        let coefficients: usize = self.0.values().map(|value| 1 + bits(value) as usize / 64).sum();
        coefficients + self.atoms().map(Atom::words).sum::<usize>()
    }

    pub fn add_term(&mut self, monomial: &Monomial, coefficient: Rational) -> Result<()> {
        if let Some(present) = self.0.get_mut(monomial) {
            *present = within_limit(coefficient + &*present)?;
            if *present == 0 {
                self.0.remove(monomial);
            }
        } else if coefficient != 0 {
            self.0.insert(monomial.clone(), within_limit(coefficient)?);
        }
        Ok(())
    }

    pub fn add_scaled(&mut self, other: &Polynomial, factor: &Rational) -> Result<()> {
        if other.0.len().saturating_mul(bits(factor) as usize / 64) > FORM_WORDS {
            return Err(too_many_terms());
        }
        other.terms().try_for_each(|(monomial, value)| self.add_term(monomial, Rational::from(value * factor)))
    }

    pub fn scaled(&self, factor: &Rational) -> Result<Polynomial> {
        let mut result = Polynomial::default();
        result.add_scaled(self, factor)?;
        Ok(result)
    }

    pub fn neg(&self) -> Polynomial {
        Polynomial(self.terms().map(|(monomial, value)| (monomial.clone(), Rational::from(-value))).collect())
    }

    pub fn mul(&self, other: &Polynomial) -> Result<Polynomial> {
        let share = |a: &Polynomial, b: &Polynomial| a.0.len().saturating_mul(b.words());
        if share(self, other).saturating_add(share(other, self)) > FORM_WORDS {
            return Err(too_many_terms());
        }
        let mut product = Polynomial::default();
        for (left, a) in self.terms() {
            for (right, b) in other.terms() {
                product.add_term(&left.times(right), Rational::from(a * b))?;
            }
        }
        Ok(product)
    }

    /// The polynomial q with `self = q * divisor`, if long division finds one within the size limit.
    pub fn exact_quotient(&self, divisor: &Polynomial) -> Option<Polynomial> {
        let (lead, lead_value) = divisor.terms().next_back()?;
        if let (Some((lowest, _)), Some((divisor_lowest, _))) = (self.terms().next(), divisor.terms().next()) {
            lowest.over(divisor_lowest)?;
        }
        let (mut quotient, mut remainder) = (Polynomial::default(), self.clone());
        let mut work = 0;
        while let Some((top, top_value)) = remainder.0.last_key_value() {
            let step = Polynomial::term(top.over(lead)?, Rational::from(top_value / lead_value));
            let multiple = step.mul(divisor).ok()?;
            work += multiple.words();
            if work > FORM_WORDS {
                return None;
            }
            remainder.add_scaled(&multiple, Rational::NEG_ONE).ok()?;
            quotient.add_scaled(&step, Rational::ONE).ok()?;
        }
        Some(quotient)
    }

    pub fn enclose(&self, precision: u32) -> Option<Interval> {
        self.terms().try_fold(Interval::rational(Rational::ZERO, precision)?, |sum, (monomial, value)| {
            sum.add(&enclose_term(monomial, value, precision)?)
        })
    }
}

pub fn enclose_term(monomial: &Monomial, coefficient: &Rational, precision: u32) -> Option<Interval> {
    let mut product = Interval::rational(coefficient, precision)?;
    for repeats in monomial.0.chunk_by(Atom::eq) {
        let factor = repeats[0].enclose(precision)?;
        product = repeats.iter().try_fold(product, |product, _| product.mul(&factor))?;
    }
    Some(product)
}
