//! Closed intervals with finite MPFR ends. Only this and `extended` round a proof's numbers.
//!
//! Each operation rounds its lower end down and its upper end up. It gives `None` where the input
//! leaves the function's domain, even in part, or an end overflows. So no end is ever NaN.
#![allow(clippy::disallowed_types)]

use std::cmp::Ordering;

use rug::float::{Constant, Round};
use rug::ops::AssignRound;
use rug::{Float, Rational};

use crate::limits::{NUMBER_BITS, PRECISION};

#[derive(Clone, Debug)]
pub struct Interval {
    lower: Float,
    upper: Float,
}

/// The first precision tried, which settles nearly every sign.
pub const COARSE: u32 = 128;

/// The rising precisions at which a sign is tried.
pub fn precisions() -> impl Iterator<Item = u32> {
    std::iter::successors(Some(COARSE), |&bits| (bits < PRECISION).then_some((bits * 4).min(PRECISION)))
}

/// `value` must be a reference or an incomplete computation: an owned `Float` is already rounded.
pub(super) fn rounded<T>(precision: u32, value: T, direction: Round) -> Float
where
    Float: AssignRound<T, Round = Round, Ordering = Ordering>,
{
    Float::with_val_round(precision, value, direction).0
}

/// `None` if it is infinite, or too far from 1 to write out.
pub(super) fn exactly(end: &Float) -> Option<Rational> {
    let moderate = end.get_exp().is_none_or(|exponent| exponent.unsigned_abs() <= 2 * NUMBER_BITS);
    if moderate { end.to_rational() } else { None }
}

impl Interval {
    fn outward<T>(precision: u32, lower: T, upper: T) -> Option<Interval>
    where
        Float: AssignRound<T, Round = Round, Ordering = Ordering>,
    {
        let lower = rounded(precision, lower, Round::Down);
        let upper = rounded(precision, upper, Round::Up);
        (lower.is_finite() && upper.is_finite()).then_some(Interval { lower, upper })
    }

    fn precision(&self) -> u32 {
        self.lower.prec()
    }

    pub fn rational(value: &Rational, precision: u32) -> Option<Interval> {
        Interval::outward(precision, value, value)
    }

    pub fn between(lower: &Rational, upper: &Rational, precision: u32) -> Option<Interval> {
        Interval::outward(precision, lower, upper)
    }

    pub(super) fn into_floats(self) -> (Float, Float) {
        (self.lower, self.upper)
    }

    pub fn ln2(precision: u32) -> Option<Interval> {
        Interval::outward(precision, Constant::Log2, Constant::Log2)
    }

    pub fn add(&self, other: &Interval) -> Option<Interval> {
        Interval::outward(self.precision(), &self.lower + &other.lower, &self.upper + &other.upper)
    }

    /// A product is monotone in each factor, so its extremes lie at the four corners.
    pub fn mul(&self, other: &Interval) -> Option<Interval> {
        let corner = |a: &Float, b: &Float| Interval::outward(self.precision(), a * b, a * b);
        let low = corner(&self.lower, &other.lower)?.hull(corner(&self.lower, &other.upper)?);
        let high = corner(&self.upper, &other.lower)?.hull(corner(&self.upper, &other.upper)?);
        Some(low.hull(high))
    }

    /// Domain: intervals without 0. The function falls on each side of 0.
    pub fn reciprocal(&self) -> Option<Interval> {
        self.strict_sign()?;
        Interval::outward(self.precision(), self.upper.recip_ref(), self.lower.recip_ref())
    }

    /// Domain: positive intervals. The function rises.
    pub fn log2(&self) -> Option<Interval> {
        if self.lower <= 0 {
            return None;
        }
        Interval::outward(self.precision(), self.lower.log2_ref(), self.upper.log2_ref())
    }

    /// Domain: all intervals. The function rises.
    pub fn exp2(&self) -> Option<Interval> {
        Interval::outward(self.precision(), self.lower.exp2_ref(), self.upper.exp2_ref())
    }

    /// Domain: all intervals. The function rises in both arguments.
    pub fn max(&self, other: &Interval) -> Option<Interval> {
        let lower = if self.lower > other.lower { &self.lower } else { &other.lower };
        let upper = if self.upper > other.upper { &self.upper } else { &other.upper };
        Interval::outward(self.precision(), lower, upper)
    }

    fn hull(self, other: Interval) -> Interval {
        Interval {
            lower: if self.lower < other.lower { self.lower } else { other.lower },
            upper: if self.upper > other.upper { self.upper } else { other.upper },
        }
    }

    /// The sign that every point has, if 0 lies outside.
    pub fn strict_sign(&self) -> Option<Ordering> {
        if self.lower > 0 {
            Some(Ordering::Greater)
        } else if self.upper < 0 {
            Some(Ordering::Less)
        } else {
            None
        }
    }

    /// The ends, exactly, unless one is too far from 1 to write out.
    pub fn ends(&self) -> Option<(Rational, Rational)> {
        Some((exactly(&self.lower)?, exactly(&self.upper)?))
    }
}
