//! Exact real numbers and their enclosures. Knows nothing of certificates.
//!
//! A [`Real`] is a quotient of polynomials over Q in atoms such as `log2(3)`, `p` and `2^p`. Algebra
//! proves that it is zero (`canonical`), and intervals prove that it is not (`sign`). The sign of a
//! number with variables is asked of its [`Case`].

mod algebraic;
mod atom;
mod basis;
mod calculus;
mod canonical;
mod case;
mod decimal;
mod dependence;
mod display;
mod extended;
mod factor;
mod functions;
mod gcd;
mod interval;
mod lattice;
mod limit;
mod logarithm;
mod polynomial;
mod range;
mod real;
mod relation;
mod root;
mod sign;
mod signs;
mod simplest;
mod system;
#[cfg(test)]
mod tests;

pub use atom::{Atom, Kind};
pub use case::{Case, Oracle};
pub use decimal::Decimal;
pub use display::{inequality, signed_sum};
pub use extended::Extended;
pub use interval::{Interval, precisions};
pub use limit::{Approach, Limit};
pub use polynomial::{Monomial, Polynomial};
pub use range::Range;
pub use real::{Real, Sum};
pub use signs::Signs;
pub use simplest::{simple_middle, simplest_between};
pub use system::{Equation, solve};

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
