//! Common divisors of polynomials, by the heuristic of Char, Geddes and Gonnet: put a large integer
//! for each atom, and read the polynomial off the digits of the integers' gcd.
//!
//! Untrusted: whoever uses a divisor divides by it exactly.

use std::collections::BTreeSet;

use rug::{Integer, Rational};

use super::{Atom, Monomial, Polynomial, bits};

/// The search gives up past these sizes.
const MOST_BITS: usize = 1 << 18;
const MOST_TERMS: usize = 4096;

/// A primitive common divisor; the greatest, unless the polynomials are very large.
pub fn gcd(a: &Polynomial, b: &Polynomial) -> Polynomial {
    if a.is_zero() || b.is_zero() || a == b {
        return if a.is_zero() { b } else { a }.primitive().1;
    }
    if a.terms().len() == 1 || b.terms().len() == 1 || a.terms().len().max(b.terms().len()) > MOST_TERMS {
        return common_monomial(a.terms().chain(b.terms()).map(|(monomial, _)| monomial)).into();
    }
    for (one, other) in [(a, b), (b, a)] {
        // A divisor of `other` has only its atoms, so it divides each coefficient of the rest.
        let shared: BTreeSet<&Atom> = other.atoms().collect();
        if one.atoms().any(|atom| !shared.contains(atom)) {
            return gcd_of_all(one.grouped(|atom| !shared.contains(atom)).values().chain([other]));
        }
    }
    by_digits(&a.primitive().1, &b.primitive().1).unwrap_or_else(Polynomial::one)
}

pub fn gcd_of_all<'a>(polynomials: impl IntoIterator<Item = &'a Polynomial>) -> Polynomial {
    let mut polynomials: Vec<&Polynomial> = polynomials.into_iter().collect();
    polynomials.sort_by_key(|polynomial| polynomial.terms().len());
    let step = |common: Polynomial, next| if common == Polynomial::one() { common } else { gcd(&common, next) };
    polynomials.into_iter().fold(Polynomial::default(), step)
}

pub fn common_monomial<'a>(mut monomials: impl Iterator<Item = &'a Monomial>) -> Monomial {
    let first = monomials.next().cloned().unwrap_or_default();
    monomials.fold(first, |common, monomial| common.split(monomial).0)
}

/// For polynomials with integer coefficients, their common content included.
fn by_digits(a: &Polynomial, b: &Polynomial) -> Option<Polynomial> {
    let ((a_content, a), (b_content, b)) = (a.primitive(), b.primitive());
    let content = Rational::from(a_content.numer().clone().gcd(b_content.numer()));
    let (Some(atom), Some(_)) = (a.atoms().next(), b.atoms().next()) else {
        return Some(Polynomial::constant(content));
    };
    let norm = |x: &Polynomial| x.terms().map(|(_, value)| bits(value)).max().unwrap_or(0);
    let coefficients = [a.coefficients(atom), b.coefficients(atom)];
    let mut base = (Integer::from(1) << (norm(&a).min(norm(&b)) + 2)) + 29u32;
    for _ in 0..3 {
        if coefficients.iter().any(|all| all.len() * base.significant_bits() as usize > MOST_BITS) {
            return None;
        }
        let (at_a, at_b) = (value_at(&coefficients[0], &base)?, value_at(&coefficients[1], &base)?);
        if !at_a.is_zero() && !at_b.is_zero() {
            let candidate = from_digits(&by_digits(&at_a, &at_b)?, atom, &base)?.primitive().1;
            if a.exact_quotient(&candidate).is_some() && b.exact_quotient(&candidate).is_some() {
                return candidate.scaled(&content).ok();
            }
        }
        base = base * 1009u32 + 2u32;
    }
    None
}

fn value_at(coefficients: &[Polynomial], base: &Integer) -> Option<Polynomial> {
    let base = Rational::from(base);
    coefficients.iter().rev().try_fold(Polynomial::default(), |sum, next| sum.scaled(&base).ok()?.add(next).ok())
}

/// Writes each coefficient in the base, with digits of either sign, and puts `atom` for the base.
fn from_digits(value: &Polynomial, atom: &Atom, base: &Integer) -> Option<Polynomial> {
    let (mut polynomial, step) = (Polynomial::default(), Monomial::new(vec![atom.clone()]));
    for (monomial, coefficient) in value.terms() {
        let (mut monomial, mut rest) = (monomial.clone(), coefficient.numer().clone());
        while rest != 0 {
            let (higher, digit) = rest.div_rem_round(base.clone());
            polynomial.add_term(&monomial, digit.into()).ok()?;
            (monomial, rest) = (monomial.times(&step), higher);
        }
    }
    Some(polynomial)
}
