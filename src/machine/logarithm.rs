//! A logarithm whose error is proved, which the system's is not.

use std::f64::consts::{LOG2_E, SQRT_2};

/// Within `24u (1 + |log2(x)|)` for a normal x > 0; minus infinity at 0; otherwise NaN.
///
/// With x = 2^e m and m within a factor sqrt(2) of 1, t = (m - 1)/(m + 1) is at most 0.172 in size, and
/// ln(m) = 2t (1 + t^2/3 + t^4/5 + ...). The terms left out are below u/10 of the sum. Those kept are
/// positive, so Horner's rule errs by at most 23u of it, and t and the last products by 7u more.
/// That is of a value of at most 1/2; adding e rounds once more.
pub fn log2(x: f64) -> f64 {
    if !(x.is_normal() && x > 0.0) {
        return if x == 0.0 { f64::NEG_INFINITY } else { f64::NAN };
    }
    let (exponent, mantissa) =
        ((x.to_bits() >> 52) as i32 - 1023, f64::from_bits(x.to_bits() & ((1 << 52) - 1) | (1023 << 52)));
    let (exponent, m) = if mantissa > SQRT_2 { (exponent + 1, mantissa / 2.0) } else { (exponent, mantissa) };
    let t = (m - 1.0) / (m + 1.0);
    let series = (0..11).rev().fold(0.0, |sum, term| sum * (t * t) + 1.0 / f64::from(2 * term + 1));
    f64::from(exponent) + 2.0 * LOG2_E * t * series
}
