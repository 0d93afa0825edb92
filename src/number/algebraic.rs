//! The zero test for algebraic numbers, by Liouville's inequality: a number other than 0, of degree
//! at most d and logarithmic height at most h, is at least `2^(-d h)` in size.
//!
//! Heights are in bits, and rounded up. They obey h(P(x, y, ...)) <= log2 (sum of |coefficients|) +
//! deg_x h(x) + deg_y h(y) + ..., h(x^r) = |r| h(x), and h(root) <= 1 + the sum of h(coefficients).

use std::collections::BTreeSet;

use rug::{Integer, Rational};

use super::{Atom, Case, Kind, Polynomial, Real, bits, precisions};
use crate::limits::PRECISION;
use crate::stop::Result;

/// The height of an algebraic atom, and its degree over the atoms that it is made of.
fn measure<'a>(atom: &'a Atom, field: &mut BTreeSet<(&'a Atom, u64)>) -> Option<u64> {
    let (mut total, mut degree) = (0u64, Integer::from(1));
    match atom.kind() {
        Kind::Power(exponent) => {
            for (logarithm, times) in exponent.as_polynomial()?.terms() {
                let base = match logarithm.atoms() {
                    [] => 1,
                    [atom] if let Kind::LogInteger(n) = atom.kind() => n.significant_bits().into(),
                    [atom] if let Kind::Log(x) = atom.kind() => height(x, None, field)?,
                    _ => return None,
                };
                total = total.checked_add(base.checked_mul(times.clone().abs().ceil().numer().to_u64()?)?)?;
                degree.lcm_mut(times.denom());
            }
        }
        Kind::Root(root) => {
            degree = (root.equation.as_polynomial_in(&root.variable)?.len() - 1).into();
            total = height(&root.equation, Some(&root.variable), field)?.checked_add(1)?;
        }
        _ => return None,
    }
    field.insert((atom, degree.to_u64()?));
    Some(total)
}

/// A bound on the height of the value. With an `unknown`, it bounds the height of the vector of its
/// coefficients, by the same count at each place of the field.
fn height<'a>(value: &'a Polynomial, unknown: Option<&Atom>, field: &mut BTreeSet<(&'a Atom, u64)>) -> Option<u64> {
    let (content, primitive) = value.primitive();
    let length: Rational = primitive.terms().map(|(_, coefficient)| coefficient.clone().abs()).sum();
    let mut total = u64::from(bits(&content) + bits(&length));
    for atom in value.atoms().filter(|atom| Some(*atom) != unknown).collect::<BTreeSet<_>>() {
        let degree = value.coefficients(atom).len() as u64 - 1;
        total = total.checked_add(measure(atom, field)?.checked_mul(degree)?)?;
    }
    Some(total)
}

pub fn is_algebraic(value: &Polynomial) -> bool {
    height(value, None, &mut BTreeSet::new()).is_some()
}

/// `true` proves that the value is 0.
fn is_zero(value: &Polynomial, case: &Case) -> Result<bool> {
    let mut field = BTreeSet::new();
    let gap = height(value, None, &mut field)
        .and_then(|height| field.iter().try_fold(height, |gap, (_, degree)| gap.checked_mul(*degree)));
    let Some(gap) = gap.filter(|gap| *gap < u64::from(PRECISION)) else { return Ok(false) };
    let (value, least) = (Real::from(value.clone()), Rational::from(1) >> gap as u32);
    for precision in precisions() {
        let Some(interval) = value.enclose_within(precision, case)? else { continue };
        if interval.strict_sign().is_some() {
            break;
        }
        if interval.ends().is_some_and(|(lower, upper)| *lower.as_abs() < least && upper < least) {
            return Ok(true);
        }
    }
    Ok(false)
}

impl Real {
    /// Drops the terms whose algebraic coefficient is 0.
    pub(super) fn without_algebraic_zeros(&self, case: &Case) -> Result<Real> {
        let parts = self.parts();
        let atoms: BTreeSet<&Atom> = parts.numerator.atoms().collect();
        let algebraic: Vec<&Atom> =
            atoms.into_iter().filter(|atom| measure(atom, &mut BTreeSet::new()).is_some()).collect();
        if algebraic.is_empty() {
            return Ok(self.clone());
        }
        let mut numerator = parts.numerator.clone();
        for (cofactor, coefficient) in parts.numerator.grouped(|atom| !algebraic.contains(&atom)) {
            if coefficient.terms().len() > 1 && is_zero(&coefficient, case)? {
                numerator = numerator.sub(&coefficient.mul(&cofactor.into())?)?;
            }
        }
        Real::quotient(numerator, parts.denominator.clone())
    }
}
