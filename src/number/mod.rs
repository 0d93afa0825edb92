//! Exact real numbers and their enclosures. Knows nothing of certificates.
//!
//! A [`Real`] is a quotient of polynomials over Q in atoms such as `log2(3)`. Algebra proves that
//! it is zero (`canonical`), and intervals prove that it is not (`sign`).

mod atom;
mod canonical;
mod decimal;
mod display;
mod functions;
mod interval;
mod polynomial;
mod real;
mod sign;
#[cfg(test)]
mod tests;

pub use decimal::Decimal;
pub use display::signed_sum;
pub use interval::{Interval, precisions};
pub use real::{Real, Sum};

use rug::Rational;

use crate::limits::NUMBER_BITS;
use crate::stop::{Result, Stop};

/// GMP aborts when memory runs out, so every rational passes through here before it is used again.
pub fn within_limit(value: Rational) -> Result<Rational> {
    if bits(&value) > NUMBER_BITS { Err(too_many_bits()) } else { Ok(value) }
}

/// The length of the longer of numerator and denominator.
pub fn bits(value: &Rational) -> u32 {
    value.numer().significant_bits().max(value.denom().significant_bits())
}

pub fn too_many_bits() -> Stop {
    Stop::too_large(format!("this number is past the limit of {NUMBER_BITS} bits for an exact number"))
}
