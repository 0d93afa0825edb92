//! The logarithm of a positive number, as a sum over its factors.

use std::collections::BTreeMap;

use rug::{Integer, Rational};

use super::{Atom, Case, Kind, Monomial, Polynomial, Real, Signs, Sum};
use crate::stop::{Result, Stop};

/// A sum of more powers than this is left as it is written.
const BALANCED_POWERS: usize = 8;

/// Small factors are removed at once, so that most relations cancel before any zero test.
const TRIAL_DIVISORS: u32 = 256;

/// `log2(n)` for n >= 1.
pub fn log2_of_integer(mut n: Integer, case: &Case) -> Result<Polynomial> {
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
        let (root, times) = deepest_root(n, case)?;
        add(root, times)?;
    }
    Ok(sum)
}

/// Writes n > 1 as `root^times` with `times` greatest, so that `sqrt` finds every square.
fn deepest_root(mut n: Integer, case: &Case) -> Result<(Integer, u32)> {
    let (mut times, mut degree) = (1, 2);
    while n.is_perfect_power() {
        loop {
            case.tick()?;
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

pub fn not_positive() -> Stop {
    Stop::undefined("the logarithm of a number <= 0")
}

/// `log2 |value|` for a value other than 0.
fn log2_of_rational(value: &Rational, case: &Case) -> Result<Real> {
    let mut logarithm = log2_of_integer(value.numer().clone().abs(), case)?;
    logarithm.add_scaled(&log2_of_integer(value.denom().clone(), case)?, Rational::NEG_ONE)?;
    Ok(logarithm.into())
}

impl Real {
    /// The caller has proved the number positive.
    pub fn log2_of_positive(&self, case: &Case) -> Result<Real> {
        if let Some(value) = self.as_rational() {
            return if *value > 0 { log2_of_rational(value, case) } else { Err(not_positive()) };
        }
        let parts = self.parts();
        Real::log2_of_product(&[(&parts.numerator, 1), (&parts.denominator, -1)], case)
    }

    /// For a product of powers that the caller has proved positive.
    pub(super) fn log2_of_product(product: &[(&Polynomial, i64)], case: &Case) -> Result<Real> {
        sum_over_factors(product, balanced, case)
    }
}

/// No factor of a positive product is 0, so `log2(a b) = log2 |a| + log2 |b|`. A factor whose sign
/// is not known counts as half the logarithm of its square. `log2` is given only positive factors.
fn sum_over_factors(
    product: &[(&Polynomial, i64)],
    log2: fn(Polynomial, &Case) -> Result<Real>,
    case: &Case,
) -> Result<Real> {
    let (mut sum, mut exponents, mut known) = (Sum::default(), BTreeMap::<Polynomial, i64>::new(), Signs::POSITIVE);
    for &(polynomial, exponent) in product {
        let factors = polynomial.factors(case)?;
        if factors.content == 0 {
            return Err(not_positive());
        }
        known = known.times(Signs::from(factors.content.cmp0()).power(exponent.unsigned_abs() as u32));
        sum.add_product(&exponent.into(), &log2_of_rational(&factors.content, case)?)?;
        for (factor, times) in factors.powers {
            *exponents.entry(factor).or_default() += exponent * i64::from(times);
        }
    }
    let (mut signed, mut unknown) = (Vec::new(), 0);
    for (factor, exponent) in exponents.into_iter().filter(|(_, exponent)| *exponent != 0) {
        let signs = Real::from(factor.clone()).evident_signs(case)? & Signs::NONZERO;
        match exponent % 2 {
            0 => {}
            _ if signs.is_definite() => known = known.times(signs),
            _ => unknown += 1,
        }
        signed.push((factor, exponent, signs));
    }
    if unknown == 0 && known != Signs::POSITIVE {
        return Err(not_positive());
    }
    for (factor, exponent, signs) in signed {
        // The product is positive, which gives the sign of one factor.
        let signs = if unknown == 1 && exponent % 2 != 0 && !signs.is_definite() { known } else { signs };
        let logarithm = match signs {
            Signs::POSITIVE => log2(factor, case)?,
            Signs::NEGATIVE => log2(factor.neg(), case)?,
            _ => plain(factor.mul(&factor)?, case)?.mul(&Rational::from((1, 2)).into())?,
        };
        sum.add_product(&exponent.into(), &logarithm)?;
    }
    sum.finish()
}

fn plain(positive: Polynomial, _: &Case) -> Result<Real> {
    if let Some(atom) = positive.atoms().next()
        && let Kind::Power(exponent) = atom.kind()
        && positive == Polynomial::atom(atom.clone())
    {
        return Ok(exponent.to_real());
    }
    Ok(Atom::new(Kind::Log(positive))?.into())
}

/// `1 + 2^x` and `1 + 2^-x` differ by a factor `2^x`. So that both lead to one atom, a sum is divided
/// by each of its powers in turn, and one result is taken: if it can be, one whose powers are at most 1.
fn balanced(positive: Polynomial, case: &Case) -> Result<Real> {
    let groups = positive.grouped(Atom::is_power);
    if !positive.atoms().any(Atom::is_power) || positive.terms().len() == 1 || groups.len() > BALANCED_POWERS {
        return plain(positive, case);
    }
    let mut candidates = Vec::new();
    for powers in groups.keys() {
        let exponent = powers.exponent_of_powers()?;
        let scale = match exponent.neg().exp2(case) {
            Err(Stop::TooLarge(_)) => continue,
            scale => scale?,
        };
        let scaled = Real::from(positive.clone()).mul(&scale)?.with_powers_joined(case)?;
        let factors = scaled.parts().numerator.factors(case)?.powers.into_keys();
        let core: Vec<Polynomial> = factors.filter(|factor| factor.atoms().any(Atom::is_power)).collect();
        let mut large = 0;
        for exponent in
            core.iter().flat_map(Polynomial::atoms).map(|atom| Monomial::new(vec![atom.clone()]).exponent_of_powers())
        {
            let exponent = exponent?;
            large |= u8::from(!exponent.is_fixed() && exponent.evident_signs(case)?.meets(Signs::POSITIVE));
        }
        candidates.push(((large, core.iter().map(Polynomial::words).sum::<usize>(), core), exponent, scaled));
    }
    let Some((_, exponent, scaled)) = candidates.into_iter().min_by(|a, b| a.0.cmp(&b.0)) else {
        return plain(positive, case);
    };
    let parts = scaled.parts();
    sum_over_factors(&[(&parts.numerator, 1), (&parts.denominator, -1)], plain, case)?.add(&exponent)
}
