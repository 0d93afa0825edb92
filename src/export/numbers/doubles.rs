//! Intervals of machine doubles.
#![allow(clippy::float_arithmetic)]

use std::f64::consts::LN_2;

use rug::Rational;

use super::Arithmetic;
use crate::kernel::machine::{UNIT, log2, near};
use crate::number::bits;

/// The Interval library's logarithms and powers are some 2^-41 wide, relative to their size.
const FUNCTION_ERROR: f64 = 8192.0 * UNIT;
const CONSTANT_ERROR: f64 = 32.0 * UNIT;
/// A numerator or a denominator of more bits would overflow.
const LONGEST: u32 = 1000;
const UNKNOWN: [f64; 2] = [f64::NAN; 2];

pub struct Doubles;

fn widened([lower, upper]: [f64; 2], relative: f64, absolute: f64) -> [f64; 2] {
    let ends = [lower - (lower.abs() * relative + absolute), upper + (upper.abs() * relative + absolute)];
    if ends.iter().all(|end| end.is_finite()) { ends } else { UNKNOWN }
}

/// The Interval library steps to the next double.
fn rounded(ends: [f64; 2]) -> [f64; 2] {
    widened(ends, 4.0 * UNIT, f64::MIN_POSITIVE)
}

impl Arithmetic for Doubles {
    type Number = [f64; 2];

    fn rational(&self, value: &Rational) -> [f64; 2] {
        if bits(value) > LONGEST { UNKNOWN } else { widened([near(&value.clone().into()); 2], CONSTANT_ERROR, 1e-30) }
    }

    fn integer(&self, value: i32) -> [f64; 2] {
        rounded([value.into(); 2])
    }

    fn root(&self, _: usize) -> [f64; 2] {
        UNKNOWN
    }

    fn ln_two(&self) -> [f64; 2] {
        widened([LN_2; 2], FUNCTION_ERROR, 0.0)
    }

    fn unknown(&self) -> [f64; 2] {
        UNKNOWN
    }

    fn add(&self, a: &[f64; 2], b: &[f64; 2]) -> [f64; 2] {
        rounded([a[0] + b[0], a[1] + b[1]])
    }

    fn negate(&self, a: &[f64; 2]) -> [f64; 2] {
        [-a[1], -a[0]]
    }

    fn mul(&self, a: &[f64; 2], b: &[f64; 2]) -> [f64; 2] {
        let corners = [a[0] * b[0], a[0] * b[1], a[1] * b[0], a[1] * b[1]];
        rounded([corners.into_iter().fold(f64::NAN, f64::min), corners.into_iter().fold(f64::NAN, f64::max)])
    }

    fn inv(&self, a: &[f64; 2]) -> [f64; 2] {
        if a[0] > 0.0 || a[1] < 0.0 { rounded([a[1].recip(), a[0].recip()]) } else { UNKNOWN }
    }

    fn log_two(&self, a: &[f64; 2]) -> [f64; 2] {
        widened(a.map(log2), FUNCTION_ERROR, 2.0 * CONSTANT_ERROR)
    }

    fn exp_two(&self, a: &[f64; 2]) -> [f64; 2] {
        widened(widened(*a, FUNCTION_ERROR, 0.0).map(f64::exp2), FUNCTION_ERROR, f64::MIN_POSITIVE)
    }

    fn is_positive(&self, a: &[f64; 2]) -> bool {
        a[0] > 0.0
    }

    fn is_nonnegative(&self, a: &[f64; 2]) -> bool {
        self.is_positive(a)
    }
}
