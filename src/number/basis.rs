//! Splits logarithms over a pairwise coprime basis, which is found with gcds alone.
//!
//! Logarithms of coprime integers above 1 are linearly independent over Q, by unique factorisation;
//! and so are those of coprime polynomials in the variables. So a sum of such logarithms is 0
//! exactly when it is 0 over the basis.

use std::collections::{BTreeMap, BTreeSet};

use rug::{Integer, Rational};

use super::gcd::gcd;
use super::logarithm::log2_of_integer;
use super::{Atom, Case, Kind, Polynomial, Real};
use crate::stop::Result;

/// For each logarithm in `value` that shares a factor with another, a sum that equals it.
pub fn splits(value: &Real, case: &Case) -> Result<BTreeMap<Atom, Real>> {
    let parts = value.parts();
    let (mut integers, mut polynomials) = (BTreeMap::new(), BTreeMap::new());
    for atom in parts.numerator.all_atoms().into_iter().chain(parts.denominator.all_atoms()) {
        match atom.kind() {
            Kind::LogInteger(n) => drop(integers.insert(n, atom)),
            Kind::Log(x) => drop(polynomials.insert(x, atom)),
            _ => {}
        }
    }
    let (basis, mut splits) = (coprime_basis(&integers.keys().copied().collect(), case)?, BTreeMap::new());
    for (n, atom) in integers.into_iter().filter(|(n, _)| !basis.contains(n)) {
        splits.insert(atom.clone(), split_logarithm(n, &basis, case)?.into());
    }
    for (&x, &atom) in polynomials.iter().filter(|(x, _)| x.degree() > 1) {
        for &other in polynomials.keys().filter(|&&other| other != x) {
            case.tick()?;
            let common = gcd(x, other);
            if let Some(rest) = x.exact_quotient(&common).filter(|rest| common.degree() > 0 && rest.degree() > 0) {
                splits.insert(atom.clone(), Real::log2_of_product(&[(&common, 1), (&rest, 1)], case)?);
                break;
            }
        }
    }
    Ok(splits)
}

/// Pairwise coprime integers above 1, such that each of `integers` is a product of their powers.
fn coprime_basis(integers: &BTreeSet<&Integer>, case: &Case) -> Result<BTreeSet<Integer>> {
    let mut pending: Vec<Integer> = integers.iter().rev().map(|&n| n.clone()).collect();
    let (mut basis, mut product) = (BTreeSet::<Integer>::new(), Integer::from(1));
    while let Some(mut n) = pending.pop() {
        case.tick()?;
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

fn split_logarithm(n: &Integer, basis: &BTreeSet<Integer>, case: &Case) -> Result<Polynomial> {
    let (mut rest, mut sum) = (n.clone(), Polynomial::default());
    for member in basis {
        case.tick()?;
        let times = rest.remove_factor_mut(member);
        if times > 0 {
            sum.add_scaled(&log2_of_integer(member.clone(), case)?, &Rational::from(times))?;
        }
    }
    // The basis leaves `rest` at 1; adding its logarithm makes the identity hold regardless.
    sum.add_scaled(&log2_of_integer(rest, case)?, Rational::ONE)?;
    Ok(sum)
}
