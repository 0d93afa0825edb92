//! A logarithm whose error is proved, which the system's is not.

use std::f64::consts::{FRAC_1_SQRT_2, LOG2_E};

/// 2^52, whose last bits count units.
const SHIFTER: f64 = 4_503_599_627_370_496.0;

/// Within `24u (1 + |log2(x)|)` for a normal x > 0; minus infinity at 0; otherwise NaN.
///
/// With x = 2^e m and m within a factor sqrt(2) of 1, t = (m - 1)/(m + 1) is at most 0.172 in size, and
/// ln(m) = 2t (1 + t^2/3 + t^4/5 + ...). The terms left out are below u/10 of the sum. Those kept are
/// positive, so Horner's rule errs by at most 23u of it, and t and the last products by 7u more.
/// That is of a value of at most 1/2; adding e rounds once more.
#[inline]
pub fn log2(x: f64) -> f64 {
    // No branches, so that a loop over it is vectorised. The offset makes the exponent's field round e.
    let bits = x.to_bits();
    let field = bits.wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits()) >> 52;
    let m = f64::from_bits(bits.wrapping_sub(field << 52).wrapping_add(1f64.to_bits()));
    let exponent = f64::from_bits(SHIFTER.to_bits() | field) - (SHIFTER + 1023.0);
    let t = (m - 1.0) / (m + 1.0);
    let series = (0..11).rev().fold(0.0, |sum, term| sum * (t * t) + 1.0 / f64::from(2 * term + 1));
    let (value, otherwise) =
        (exponent + 2.0 * LOG2_E * t * series, if x == 0.0 { f64::NEG_INFINITY } else { f64::NAN });
    if (f64::MIN_POSITIVE..=f64::MAX).contains(&x) { value } else { otherwise }
}
