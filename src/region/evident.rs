//! Signs that need no search: from facts, factors, one interval, and Bernstein coefficients.
//! Each holds at those points of the region where the number is defined.

use std::rc::Rc;

use rug::Rational;

use super::bounds::Side;
use super::function::Function;
use super::{Region, attempt};
use crate::number::{Atom, Case, Extended, Kind, Oracle, Polynomial, Real, Signs};
use crate::stop::{Result, Stop};

/// Polynomials with more Bernstein coefficients than this are left to intervals.
const COEFFICIENTS: usize = 4096;

impl Oracle for Rc<Region> {
    fn has_sign(&self, value: &Real, signs: Signs, case: &Case) -> Result<bool> {
        let possible = self.evident_signs(value, case)?;
        settled(possible, signs).ok_or_else(|| Stop::unknown("a sign varies, or is not evident"))
    }

    fn evident_signs(&self, value: &Real, case: &Case) -> Result<Signs> {
        let value = value.substitute(&self.solved, case)?;
        let parts = value.parts();
        let denominator = self.signs(&parts.denominator, case)? & Signs::NONZERO;
        Ok(self.signs(&parts.numerator, case)?.times(denominator))
    }
}

/// Whether a sign among `possible` is one of `wanted`, if that is the same for all of them.
pub fn settled(possible: Signs, wanted: Signs) -> Option<bool> {
    (possible.within(wanted) || !possible.meets(wanted)).then(|| possible.meets(wanted))
}

impl Region {
    pub(super) fn enclose(&self, value: &Real, case: &Case) -> Result<Extended> {
        let enclose = |polynomial: &Polynomial| {
            let values = self.workshop.function(polynomial).1.value(&self.bounds, case)?;
            Ok(values.mul(&Extended::rational(&polynomial.primitive().0, values.precision())))
        };
        let parts = value.parts();
        Ok(enclose(&parts.numerator)?.mul(&enclose(&parts.denominator)?.reciprocal()))
    }

    pub(super) fn signs(&self, polynomial: &Polynomial, case: &Case) -> Result<Signs> {
        if polynomial.is_fixed() {
            return Real::from(polynomial.clone()).evident_signs(case);
        }
        let (unit, function) = self.workshop.function(polynomial);
        Ok(unit.times(self.signs_of(&function, case)?))
    }

    pub(super) fn signs_of(&self, function: &Function, case: &Case) -> Result<Signs> {
        if let Some(&signs) = self.evident.borrow().get(&function.id) {
            return Ok(signs);
        }
        let mut signs = self.known.borrow().get(&function.id).copied().unwrap_or(Signs::ANY);
        let rules = [Region::by_factors, Region::by_interval, Region::by_terms];
        for rule in rules {
            if !signs.is_single() {
                signs = signs & attempt(rule(self, function, case))?.unwrap_or(Signs::ANY);
            }
        }
        self.evident.borrow_mut().insert(function.id, signs);
        Ok(signs)
    }

    fn by_factors(&self, function: &Function, case: &Case) -> Result<Signs> {
        let factors = function.proper_factors(case)?;
        let times = |product: Signs, (factor, exponent): &(_, u32)| {
            Ok(product.times(self.signs(factor, case)?.power(*exponent)))
        };
        if factors.is_empty() { Ok(Signs::ANY) } else { factors.iter().try_fold(Signs::POSITIVE, times) }
    }

    fn by_interval(&self, function: &Function, case: &Case) -> Result<Signs> {
        Ok(function.value(&self.bounds, case)?.signs())
    }

    /// A power is positive, and `log2(x)` has the sign of `x - 1`.
    fn by_terms(&self, function: &Function, case: &Case) -> Result<Signs> {
        let polynomial = &function.polynomial;
        if !polynomial.atoms().any(Atom::is_curved) {
            let sides: Vec<_> = function.variables.iter().zip(function.sides(&self.bounds)?).collect();
            let count = sides
                .iter()
                .fold(1usize, |count, (x, _)| count.saturating_mul(polynomial.coefficients(x).len().pow(2)));
            return if count <= COEFFICIENTS { bernstein(polynomial, &sides, case) } else { Ok(Signs::ANY) };
        }
        let mut sum = Signs::ZERO;
        for (curved, coefficient) in polynomial.grouped(Atom::is_curved) {
            let mut term = self.signs(&coefficient, case)?;
            for (atom, exponent) in curved.powers() {
                if let Kind::Log(x) = atom.kind() {
                    term = term.times(self.signs(&x.sub(&Polynomial::one())?, case)?.power(exponent));
                }
            }
            sum = sum.plus(term);
        }
        Ok(sum)
    }
}

/// On the side from a to b, a polynomial of degree d is the sum of `c_k (x - a)^k (b - x)^(d - k)`.
/// Inside, every such product is positive; at a only `c_0` counts, and at b only `c_d`.
fn bernstein(polynomial: &Polynomial, sides: &[(&Atom, &Side)], case: &Case) -> Result<Signs> {
    let Some(((variable, side), rest)) = sides.split_first().filter(|_| !polynomial.is_fixed()) else {
        return Ok(Real::from(polynomial.clone()).sign(case)?.into());
    };
    // With x = (a + b t)/(1 + t), the c_k are positive multiples of the coefficients of (1 + t)^d p(x).
    let (mut all, mut binomials) = (Vec::<Polynomial>::new(), vec![Rational::from(1)]);
    for coefficient in polynomial.coefficients(variable).iter().rev() {
        case.spend(binomials.len())?;
        let mut next = binomials.iter().map(|binomial| coefficient.scaled(binomial)).collect::<Result<Vec<_>>>()?;
        for (k, earlier) in all.iter().enumerate() {
            next[k].add_scaled(earlier, &side.ends[0])?;
            next[k + 1].add_scaled(earlier, &side.ends[1])?;
        }
        let inner = binomials.windows(2).map(|pair| Rational::from(&pair[0] + &pair[1]));
        (all, binomials) = (next, [Rational::from(1)].into_iter().chain(inner).chain([Rational::from(1)]).collect());
    }
    let (mut inside, mut at_ends) = (Signs::ZERO, Signs::NONE);
    for (k, coefficient) in all.iter().enumerate() {
        let signs = bernstein(coefficient, rest, case)?;
        inside = inside.plus(signs);
        if inside == Signs::ANY {
            break;
        }
        if (k == 0 && !side.open[0]) || (k + 1 == all.len() && !side.open[1]) {
            at_ends = at_ends | signs;
        }
    }
    Ok(inside | at_ends)
}
