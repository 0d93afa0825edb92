//! Polynomials over Q in atoms, which are treated here as independent indeterminates.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use rug::{Integer, Rational};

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

    /// Each atom with its exponent.
    pub fn powers(&self) -> impl Iterator<Item = (&Atom, u32)> {
        self.0.chunk_by(Atom::eq).map(|repeats| (&repeats[0], repeats.len() as u32))
    }

    pub fn times(&self, other: &Monomial) -> Monomial {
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

    pub fn over(&self, divisor: &Monomial) -> Option<Monomial> {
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

    /// Its atoms, and those inside them.
    pub fn all_atoms(&self) -> BTreeSet<&Atom> {
        let (mut all, mut pending) = (BTreeSet::new(), vec![self]);
        while let Some(polynomial) = pending.pop() {
            pending.extend(polynomial.atoms().filter(|&atom| all.insert(atom)).flat_map(Atom::operands));
        }
        all
    }

    pub fn variables(&self) -> impl DoubleEndedIterator<Item = &Atom> {
        self.all_atoms().into_iter().filter(|atom| atom.is_variable())
    }

    pub fn depends_on(&self, atom: &Atom) -> bool {
        self.atoms().any(|own| own == atom || own.wraps(atom))
    }

    /// Whether it holds no variable.
    pub fn is_fixed(&self) -> bool {
        self.atoms().all(Atom::is_fixed)
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn degree(&self) -> usize {
        self.0.last_key_value().map_or(0, |(monomial, _)| monomial.0.len())
    }

    /// Its degree in the atoms that hold variables.
    pub fn varying_degree(&self) -> usize {
        self.0.keys().map(|monomial| monomial.0.iter().filter(|atom| !atom.is_fixed()).count()).max().unwrap_or(0)
    }

    /// As a polynomial in the atoms that `is_main` picks, with coefficients in the others.
    pub fn grouped(&self, is_main: impl Fn(&Atom) -> bool) -> BTreeMap<Monomial, Polynomial> {
        let mut groups = BTreeMap::<Monomial, Polynomial>::new();
        for (monomial, value) in self.terms() {
            let (main, rest) = monomial.0.iter().cloned().partition(&is_main);
            groups.entry(Monomial(main)).or_default().0.insert(Monomial(rest), value.clone());
        }
        groups
    }

    /// The coefficients of the powers of one atom, from the 0th to the highest.
    pub fn coefficients(&self, atom: &Atom) -> Vec<Polynomial> {
        let mut coefficients = Vec::new();
        for (power, coefficient) in self.grouped(|other| other == atom) {
            coefficients.resize(power.0.len(), Polynomial::default());
            coefficients.push(coefficient);
        }
        coefficients
    }

    /// The same, if it is a polynomial in that atom: if no logarithm or power holds it.
    pub fn as_polynomial_in(&self, atom: &Atom) -> Option<Vec<Polynomial>> {
        (!self.atoms().any(|other| other.wraps(atom))).then(|| self.coefficients(atom))
    }

    /// The derivative by one atom, with the others held still.
    pub fn partial(&self, atom: &Atom) -> Polynomial {
        let term = |(monomial, value): (&Monomial, &Rational)| {
            let (_, exponent) = monomial.powers().find(|(other, _)| *other == atom)?;
            Some((monomial.over(&Monomial(vec![atom.clone()]))?, Rational::from(value * exponent)))
        };
        Polynomial(self.terms().filter_map(term).collect())
    }

    /// A rational, and its cofactor with coprime integer coefficients of which the last is positive.
    pub fn primitive(&self) -> (Rational, Polynomial) {
        let Some((_, lead)) = self.0.last_key_value() else { return (Rational::from(1), self.clone()) };
        let unit = common_unit(self.0.values());
        let content = if *lead < 0 { -unit } else { unit };
        let terms = self.terms().map(|(monomial, value)| (monomial.clone(), Rational::from(value / &content)));
        let primitive = Polynomial(terms.collect());
        (content, primitive)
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

    pub fn add(&self, other: &Polynomial) -> Result<Polynomial> {
        let mut sum = self.clone();
        sum.add_scaled(other, Rational::ONE).map(|()| sum)
    }

    pub fn sub(&self, other: &Polynomial) -> Result<Polynomial> {
        self.add(&other.neg())
    }

    pub fn pow(&self, exponent: u32) -> Result<Polynomial> {
        (0..exponent).try_fold(Polynomial::one(), |power, _| power.mul(self))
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

    /// With every variable in the interval `at`.
    pub fn enclose(&self, precision: u32, at: Option<&Interval>) -> Option<Interval> {
        self.terms().try_fold(Interval::rational(Rational::ZERO, precision)?, |sum, (monomial, value)| {
            sum.add(&enclose_term(monomial, value, precision, at)?)
        })
    }
}

impl From<Monomial> for Polynomial {
    fn from(monomial: Monomial) -> Polynomial {
        Polynomial::term(monomial, Rational::from(1))
    }
}

/// The greatest rational of which all these are whole multiples; 0 if they are all 0.
pub fn common_unit<'a>(values: impl IntoIterator<Item = &'a Rational>) -> Rational {
    let step = |(gcd, lcm): (Integer, Integer), value: &Rational| (gcd.gcd(value.numer()), lcm.lcm(value.denom()));
    values.into_iter().fold((Integer::new(), Integer::from(1)), step).into()
}

pub fn enclose_term(term: &Monomial, factor: &Rational, precision: u32, at: Option<&Interval>) -> Option<Interval> {
    let mut product = Interval::rational(factor, precision)?;
    for (atom, exponent) in term.powers() {
        let factor = atom.enclose(precision, at)?;
        product = (0..exponent).try_fold(product, |product, _| product.mul(&factor))?;
    }
    Some(product)
}
