//! Simple fractions in an interval.

use rug::{Integer, Rational};

/// A fraction with the least denominator in `[lower, upper]`, by continued fractions.
pub fn simplest_between(lower: &Rational, upper: &Rational) -> Rational {
    if *upper < 0 {
        return -simplest_between(&upper.as_neg(), &lower.as_neg());
    }
    let (mut lower, mut upper) = (lower.clone().max(Rational::new()), upper.clone());
    let (mut older, mut newer) = ((Integer::new(), Integer::from(1)), (Integer::from(1), Integer::new()));
    loop {
        let ceiling = Integer::from(lower.ceil_ref());
        let done = ceiling <= upper || lower >= upper;
        let term = ceiling - u8::from(!done);
        let next = (older.0 + &term * &newer.0, older.1 + &term * &newer.1);
        if done {
            return next.into();
        }
        (lower, upper) = ((upper - &term).recip(), (lower - &term).recip());
        (older, newer) = (newer, next);
    }
}

/// The simplest fraction in the middle half. Bisection at such points soon meets any simple fraction.
pub fn simple_middle(lower: &Rational, upper: &Rational) -> Rational {
    let quarter = Rational::from(upper - lower) >> 2u32;
    simplest_between(&Rational::from(lower + &quarter), &(upper - quarter))
}
