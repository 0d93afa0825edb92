//! The zero test: rewrite a polynomial over atoms that have no linear relation left.
//!
//! Logarithms of pairwise coprime integers above 1 are linearly independent over Q, by unique
//! factorisation. So a sum of logarithms is 0 exactly when its canonical form is. Such a basis is
//! found with gcds alone, and nothing large is ever factored.

use std::collections::{BTreeMap, BTreeSet};

use rug::{Integer, Rational};

use super::atom::{Atom, Kind};
use super::functions::log2_of_integer;
use super::polynomial::{Monomial, Polynomial};
use super::{Real, Sum};
use crate::budget::Budget;
use crate::stop::Result;

impl Real {
    /// The same value, with the relations between its atoms applied.
    pub fn canonical(&self, budget: &Budget) -> Result<Real> {
        if self.as_rational().is_some() {
            return Ok(self.clone());
        }
        let parts = self.parts();
        let [numerator, denominator] = canonical([&parts.numerator, &parts.denominator], budget)?;
        Real::quotient(numerator, denominator)
    }
}

/// Polynomials of the same values, over one basis.
pub fn canonical<const N: usize>(polynomials: [&Polynomial; N], budget: &Budget) -> Result<[Polynomial; N]> {
    let integers: BTreeSet<&Integer> = (polynomials.iter().flat_map(|polynomial| polynomial.atoms()))
        .filter_map(|atom| if let Kind::LogInteger(n) = atom.kind() { Some(n) } else { None })
        .collect();
    let basis = coprime_basis(&integers, budget)?;
    let mut splits = BTreeMap::new();
    for n in integers.into_iter().filter(|n| !basis.contains(n)) {
        splits.insert(n, split_logarithm(n, &basis, budget)?);
    }
    let mut results = std::array::from_fn(|_| Polynomial::default());
    for (polynomial, result) in polynomials.into_iter().zip(&mut results) {
        for (monomial, coefficient) in polynomial.terms() {
            result.add_scaled(&rewrite(monomial, &splits, budget)?, coefficient)?;
        }
    }
    Ok(results)
}

/// Splits the logarithms of a monomial, and joins its powers by `2^a 2^b = 2^(a + b)`.
fn rewrite(monomial: &Monomial, splits: &BTreeMap<&Integer, Polynomial>, budget: &Budget) -> Result<Polynomial> {
    let (mut product, mut exponent, mut kept) = (Polynomial::one(), Sum::default(), Vec::<Atom>::new());
    for atom in monomial.atoms() {
        budget.tick()?;
        match atom.kind() {
            Kind::LogInteger(n) if splits.contains_key(n) => product = product.mul(&splits[n])?,
            Kind::Power(x) => exponent.add(&x.to_real())?,
            _ => kept.push(atom.clone()),
        }
    }
    let power = exponent.finish()?.exp2_as_term(budget)?;
    product.mul(&power)?.mul(&Polynomial::term(Monomial::new(kept), Rational::from(1)))
}

/// Pairwise coprime integers above 1, such that each of `integers` is a product of their powers.
fn coprime_basis(integers: &BTreeSet<&Integer>, budget: &Budget) -> Result<BTreeSet<Integer>> {
    let mut pending: Vec<Integer> = integers.iter().rev().map(|&n| n.clone()).collect();
    let (mut basis, mut product) = (BTreeSet::<Integer>::new(), Integer::from(1));
    while let Some(mut n) = pending.pop() {
        budget.tick()?;
        // One gcd with the product usually spares a gcd with each member.
        let shared = Integer::from(n.gcd_ref(&product));
        let overlap = if shared == 1 {
            None
        } else {
            basis.iter().map(|member| (member, Integer::from(member.gcd_ref(&shared)))).find(|(_, gcd)| *gcd != 1)
        };
        if let Some((member, gcd)) = overlap {
            let mut member = member.clone();
            basis.remove(&member);
            product.div_exact_mut(&member);
            member.remove_factor_mut(&gcd);
            n.remove_factor_mut(&gcd);
            pending.extend([n, member, gcd]);
        } else if n != 1 {
            product *= &n;
            basis.insert(n);
        }
    }
    Ok(basis)
}

fn split_logarithm(n: &Integer, basis: &BTreeSet<Integer>, budget: &Budget) -> Result<Polynomial> {
    let (mut rest, mut sum) = (n.clone(), Polynomial::default());
    for member in basis {
        budget.tick()?;
        let times = rest.remove_factor_mut(member);
        if times > 0 {
            sum.add_scaled(&log2_of_integer(member.clone(), budget)?, &Rational::from(times))?;
        }
    }
    // The basis leaves `rest` at 1; adding its logarithm makes the identity hold regardless.
    sum.add_scaled(&log2_of_integer(rest, budget)?, Rational::ONE)?;
    Ok(sum)
}
