//! A number given as the one zero of a function in an interval.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};
use std::sync::Mutex;

use rug::Rational;

use super::interval::COARSE;
use super::real::Quotient;
use super::{Atom, Case, Interval, Kind, Polynomial, Real, bits, simple_middle, simplest_between};
use crate::stop::{Result, Stop};

/// A root this short is recognised as a fraction.
const FRACTION_BITS: u32 = 56;
/// Steps of bisection, in any one search.
const STEPS: usize = 4096;

/// On the closed `bracket` the equation is smooth, negative below the root and positive above it.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Root {
    pub variable: Atom,
    pub equation: Polynomial,
    bracket: (Rational, Rational),
    slope: Quotient,
    narrowest: Memory,
}

/// The best bracket so far. It is no part of how the root is written, so it always compares equal.
#[derive(Debug)]
struct Memory(Mutex<(Rational, Rational)>);

impl Ord for Memory {
    fn cmp(&self, _: &Memory) -> Ordering {
        Ordering::Equal
    }
}

impl PartialOrd for Memory {
    fn partial_cmp(&self, other: &Memory) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Memory {
    fn eq(&self, _: &Memory) -> bool {
        true
    }
}

impl Eq for Memory {}

impl Hash for Memory {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

impl Real {
    /// The caller has proved that between the ends `equation` is smooth in its one variable, has one
    /// zero, and is negative below it and positive above it.
    pub fn root(variable: &Atom, equation: &Polynomial, ends: [Real; 2], case: &Case) -> Result<Real> {
        let function = Real::from(equation.clone());
        let sign_at = |point: &Rational| function.with_value(variable, &point.clone().into(), case)?.sign(case);
        let (mut lower, mut upper) = ends[0].inner_bounds(&ends[1], case)?;
        let (mut below, mut above) = (None, None);
        for _ in 0..STEPS {
            let middle = simple_middle(&lower, &upper);
            match sign_at(&middle)? {
                Ordering::Equal => return Ok(middle.into()),
                Ordering::Less => (lower, below) = (middle.clone(), Some(middle)),
                Ordering::Greater => (upper, above) = (middle.clone(), Some(middle)),
            }
            let Some(bracket) = below.clone().zip(above.clone()) else { continue };
            let slope = function.derivative(variable, case)?.parts().into_owned();
            let narrowest = Memory(Mutex::new(bracket.clone()));
            let root = Root { variable: variable.clone(), equation: equation.clone(), bracket, slope, narrowest };
            let root = Real::from(Atom::new(Kind::Root(root))?);
            let guess = root.enclose(COARSE).and_then(|interval| interval.ends());
            let guess = guess.map(|(low, high)| simplest_between(&low, &high));
            return Ok(match guess.filter(|guess| bits(guess) <= FRACTION_BITS && lower < *guess && *guess < upper) {
                Some(guess) if matches!(sign_at(&guess), Ok(Ordering::Equal)) => guess.into(),
                _ => root,
            });
        }
        Err(Stop::unknown("the root lies too near an end of its interval to be enclosed"))
    }

    /// Whether it is proved to be 0 by solving it for a root: the solution lies in that root's bracket,
    /// and meets its equation.
    pub(super) fn is_zero_by_a_root(&self, case: &Case) -> Result<bool> {
        let numerator = &self.parts().numerator;
        for atom in numerator.atoms().collect::<BTreeSet<_>>() {
            let (Kind::Root(root), Some((value, _))) = (atom.kind(), numerator.linear_root(atom, case)?) else {
                continue;
            };
            let is_inside = |(lower, upper): (Rational, Rational)| root.bracket.0 <= lower && upper <= root.bracket.1;
            if value.enclose(COARSE).and_then(|interval| interval.ends()).is_some_and(is_inside)
                && Real::from(root.equation.clone())
                    .with_value(&root.variable, &value, case)?
                    .canonical(case)?
                    .is_plain_zero()
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Rationals in order between this number and a greater one, and very near them.
    pub fn inner_bounds(&self, greater: &Real, case: &Case) -> Result<(Rational, Rational)> {
        let (gap, _) = greater.sub(self)?.bounds(case, |lower, _| *lower > 0)?;
        let close = |lower: &Rational, upper: &Rational| Rational::from(upper - lower) << 100u32 < gap;
        Ok((self.bounds(case, close)?.1, greater.bounds(case, close)?.0))
    }
}

impl Root {
    /// By the interval Newton method, and by bisection where that is slow.
    pub fn enclose(&self, precision: u32) -> Option<Interval> {
        let mut bracket = self.narrowest.0.lock().ok()?;
        for _ in 0..STEPS {
            let width = Rational::from(&bracket.1 - &bracket.0);
            if width.clone() << precision <= bracket.0.clone().abs() {
                break;
            }
            // Newton's method doubles the digits, so more than twice those that are right are wasted.
            let right = width.denom().significant_bits().saturating_sub(width.numer().significant_bits());
            let (enough, most) = (precision.min(2 * right) + COARSE, 2 * precision + COARSE);
            match self.narrowed(&bracket, enough).or_else(|| self.narrowed(&bracket, most)) {
                Some(narrower) => *bracket = narrower,
                None => break,
            }
        }
        Interval::between(&bracket.0, &bracket.1, precision)
    }

    /// A bracket at most half as wide.
    fn narrowed(&self, (lower, upper): &(Rational, Rational), precision: u32) -> Option<(Rational, Rational)> {
        let middle = Rational::from(lower + upper) >> 1u32;
        let value = self.equation.enclose(precision, Some(&Interval::rational(&middle, precision)?))?;
        let (mut low, mut high) = match value.strict_sign() {
            Some(Ordering::Less) => (middle.clone(), upper.clone()),
            Some(_) => (lower.clone(), middle.clone()),
            None => (lower.clone(), upper.clone()),
        };
        // By the mean value theorem the root is middle - value / slope, for a slope on the bracket.
        let slope = self.slope.enclose(precision, Some(&Interval::between(lower, upper, precision)?));
        if let Some((least, most)) = slope.and_then(|slope| value.mul(&slope.reciprocal()?)?.ends()) {
            (low, high) = (low.max(&middle - most), high.min(&middle - least));
        }
        (Rational::from(&high - &low) << 1u32 <= Rational::from(upper - lower) && lower < upper).then_some((low, high))
    }
}
