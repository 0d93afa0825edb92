#![allow(clippy::disallowed_types)]

use std::cmp::Ordering;

use proptest::prelude::*;
use rug::ops::Pow;
use rug::{Float, Integer, Rational};

use super::Case;
use super::{Atom, Extended, Interval, Monomial, Polynomial, Real, Sum};
use crate::testing::seeded;

/// The reference is MPFR at far more bits than any interval under test.
const REFERENCE: u32 = 2000;

#[derive(Clone, Debug)]
enum Formula {
    Rational(i32, i32),
    Ln2,
    Unary(u8, Box<Formula>),
    Binary(u8, Box<Formula>, Box<Formula>),
}

fn formulas() -> impl Strategy<Value = Formula> {
    let leaf = prop_oneof![8 => (-40..40, 1..30).prop_map(|(p, q)| Formula::Rational(p, q)), 1 => Just(Formula::Ln2)];
    leaf.prop_recursive(3, 10, 2, |inner| {
        prop_oneof![
            (0..3u8, inner.clone()).prop_map(|(op, x)| Formula::Unary(op, Box::new(x))),
            (0..3u8, inner.clone(), inner).prop_map(|(op, x, y)| Formula::Binary(op, Box::new(x), Box::new(y))),
        ]
    })
}

impl Formula {
    fn reference(&self) -> Float {
        match self {
            Formula::Rational(p, q) => Float::with_val(REFERENCE, Rational::from((*p, *q))),
            Formula::Ln2 => Float::with_val(REFERENCE, 2).ln(),
            Formula::Unary(op, x) => [Float::recip, Float::log2, Float::exp2][*op as usize](x.reference()),
            Formula::Binary(0, x, y) => x.reference() + y.reference(),
            Formula::Binary(1, x, y) => x.reference() * y.reference(),
            Formula::Binary(_, x, y) => x.reference().max(&y.reference()),
        }
    }

    fn interval(&self, precision: u32) -> Option<Interval> {
        match self {
            Formula::Rational(p, q) => Interval::rational(&Rational::from((*p, *q)), precision),
            Formula::Ln2 => Interval::ln2(precision),
            Formula::Unary(op, x) => {
                [Interval::reciprocal, Interval::log2, Interval::exp2][*op as usize](&x.interval(precision)?)
            }
            Formula::Binary(op, x, y) => [Interval::add, Interval::mul, Interval::max][*op as usize](
                &x.interval(precision)?,
                &y.interval(precision)?,
            ),
        }
    }

    fn real(&self, case: &Case) -> Option<Real> {
        match self {
            Formula::Rational(p, q) => Ok(Rational::from((*p, *q)).into()),
            Formula::Ln2 => Real::ln2(),
            Formula::Unary(0, x) => Real::from(1).div(&x.real(case)?, case),
            Formula::Unary(1, x) => x.real(case)?.log2(case),
            Formula::Unary(_, x) => Real::from(2).pow(&x.real(case)?, true, case),
            Formula::Binary(op, x, y) => {
                let (x, y) = (x.real(case)?, y.real(case)?);
                match op {
                    0 => x.add(&y),
                    1 => x.mul(&y),
                    _ => x.compare(&y, case).map(|order| if order.is_lt() { y } else { x }),
                }
            }
        }
        .ok()
    }
}

/// Whether the ends hold the reference value, give or take the reference's own error.
fn holds((lower, upper): (Rational, Rational), reference: &Float) -> bool {
    let error = (reference.clone().abs() + 1u32) >> (REFERENCE - 400);
    lower <= reference.clone() + &error && reference.clone() - &error <= upper
}

fn log2(n: impl Into<Rational>) -> Real {
    Real::from(n.into()).log2(&Case::unlimited()).unwrap()
}

fn prime(digits: u32, offset: u32) -> Integer {
    (Integer::from(10).pow(digits - 1) * offset).next_prime()
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn intervals_hold_the_true_value_at_every_precision(formula in formulas()) {
        let reference = formula.reference();
        for precision in (2..70).chain([128, 512]) {
            if let Some(ends) = formula.interval(precision).and_then(|interval| interval.ends()) {
                prop_assert!(holds(ends, &reference), "at {precision} bits");
            }
        }
    }

    #[test]
    fn normal_forms_keep_the_value(formula in formulas()) {
        let (case, reference) = (Case::unlimited(), formula.reference());
        let Some(real) = formula.real(&case) else { return Ok(()) };
        for form in [real.canonical(&case).unwrap(), real] {
            for precision in (2..24).chain([128, 512]) {
                if let Some(ends) = form.enclose(precision).and_then(|interval| interval.ends()) {
                    prop_assert!(holds(ends, &reference), "{form} at {precision} bits");
                }
            }
        }
    }

    #[test]
    fn a_sum_of_logarithms_has_the_sign_of_its_product(
        terms in prop::collection::vec((prop::collection::vec(0..3u32, 4), -2..3i32), 1..5),
        cancel in any::<bool>(),
    ) {
        let primes = [Integer::from(3), prime(4, 1), prime(40, 1), prime(40, 7)];
        let (mut sum, mut product) = (Sum::default(), Rational::from(1));
        for (exponents, times) in terms {
            let n: Integer = primes.iter().zip(exponents).map(|(p, e)| p.clone().pow(e)).product();
            sum.add_product(&log2(n.clone()), &i64::from(times).into()).unwrap();
            product *= Rational::from(n).pow(times);
        }
        let expected = if cancel { Ordering::Equal } else { product.cmp(Rational::ONE) };
        let other = if cancel { log2(product) } else { Real::default() };
        prop_assert_eq!(sum.finish().unwrap().compare(&other, &Case::unlimited()).unwrap(), expected);
    }
}

#[test]
fn an_interval_that_leaves_the_domain_has_no_value() {
    let third = |sign: i32| Interval::rational(&Rational::from((sign, 3)), 8).unwrap();
    let around_zero = third(1).add(&third(-1)).unwrap();
    assert!(around_zero.strict_sign().is_none() && around_zero.log2().is_none() && around_zero.reciprocal().is_none());
}

#[test]
fn logarithms_of_neighbouring_large_numbers_are_told_apart() {
    let (p, q, case) = (prime(40, 1), prime(40, 3), Case::unlimited());
    let sum = log2(p.clone()).add(&log2(q.clone())).unwrap();
    let signs = [-1, 0, 1].map(|step| sum.compare(&log2(p.clone() * &q + step), &case).unwrap());
    assert_eq!(signs, [Ordering::Greater, Ordering::Equal, Ordering::Less]);
}

#[test]
fn decimals_are_rounded_outward_and_show_the_sign() {
    let show = |value: Real| {
        value.decimals(&Case::unlimited()).map(|(lower, upper)| [lower.compact(), upper.compact()]).unwrap()
    };
    let tiny = Real::from(Rational::from((-1, Integer::from(10).pow(60) * 3)));
    assert_eq!(show(log2((3, 2))), ["0.5849625007", "0.5849625008"]);
    assert_eq!(show(log2((2, 3))), ["-0.5849625008", "-0.5849625007"]);
    assert_eq!(
        show(Real::from(Rational::from((5849, 10000))).sub(&log2((3, 2))).unwrap()),
        ["-0.0000625008", "-0.0000625007"]
    );
    assert_eq!(show(tiny), ["-3.33334e-61", "-3.33333e-61"]);
    assert_eq!(show(Real::from(-200)), ["-200", "-200"]);
}

#[test]
fn numbers_are_written_as_a_paper_would() {
    assert_eq!(log2((3, 2)).to_string(), "log2(3/2)");
    assert_eq!(log2(3).mul(&Rational::from((1, 4)).into()).unwrap().to_string(), "log2(3)/4");
    assert_eq!(Real::from(20).sqrt(&Case::unlimited()).unwrap().to_string(), "2*sqrt(5)");
}

/// An interval between two sixths, and a point of it.
fn ranges() -> impl Strategy<Value = [Rational; 3]> {
    (-12..13, prop_oneof![Just(0), 0..18], 0..=4).prop_map(|(start, width, step)| {
        [(start, 6), (start + width, 6), (4 * start + step * width, 24)].map(Rational::from)
    })
}

fn polynomials() -> impl Strategy<Value = Polynomial> {
    prop::collection::vec((prop::collection::vec(0..3usize, 0..3), -4..5i32), 1..4).prop_map(|terms| {
        terms.into_iter().fold(Polynomial::default(), |sum, (variables, coefficient)| {
            let atoms = variables.into_iter().map(|index| Atom::variable(index, ["x", "y", "w"][index]));
            sum.add(&Polynomial::term(Monomial::new(atoms.collect()), coefficient.into())).unwrap()
        })
    })
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn extended_intervals_hold_every_value_that_is_defined(
        [lower, upper, x] in ranges(),
        [other_lower, other_upper, y] in ranges(),
        operations in prop::collection::vec(0..9u8, 1..5),
    ) {
        for precision in (2..30).chain([64, 200]) {
            let other = Extended::between(&other_lower, &other_upper, precision);
            let (mut interval, mut value) = (Extended::between(&lower, &upper, precision), Float::with_val(REFERENCE, &x));
            for operation in &operations {
                (interval, value) = match operation {
                    0 => (interval.add(&other), value + &y),
                    1 => (interval.mul(&other), value * &y),
                    2 => (other.mul(&interval.neg()), -value * &y),
                    3 => (interval.pow(2), value.square()),
                    4 => (interval.pow(3), value.pow(3)),
                    5 => (interval.reciprocal(), value.recip()),
                    6 => (interval.log2(), value.log2()),
                    7 => (interval.exp2(), value.exp2()),
                    _ => (interval.times_log2(), value.clone() * value.log2()),
                };
                // The reference cannot tell a tiny value from a rounded 0.
                let Some(exact) = value.to_rational().filter(|_| value.get_exp().is_none_or(|size| size.abs() < 900)) else { break };
                let [lower, upper] = interval.each_end().map(|end| end.unwrap_or(exact.clone()));
                prop_assert!(holds((lower, upper), &value), "at {precision} bits");
            }
        }
    }

    #[test]
    fn factors_multiply_back_and_a_square_is_found(a in polynomials(), b in polynomials()) {
        prop_assume!(!a.is_fixed() && !b.is_zero());
        let whole = a.pow(2).unwrap().mul(&b).unwrap();
        let factors = whole.factors(&Case::unlimited()).unwrap();
        let times = |product: Polynomial, (factor, exponent): (&Polynomial, &u32)| product.mul(&factor.pow(*exponent).unwrap()).unwrap();
        prop_assert!(factors.powers.iter().fold(Polynomial::constant(factors.content.clone()), times) == whole);
        prop_assert!(factors.powers.values().any(|exponent| *exponent >= 2));
    }
}
