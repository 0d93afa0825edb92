//! Shortcuts in machine arithmetic, each with a proved bound on its error. They settle the signs that are
//! not close, and leave the rest to exact arithmetic.
//!
//! `docs/soundness.md` gives the argument. Only IEEE 754's `+ - * /` on doubles are used, and Rust neither
//! fuses nor reorders them. What is out of range becomes NaN, which fails every test that would accept it.
#![allow(clippy::float_arithmetic)]

mod channel;
pub mod contexts;
mod double;
mod logarithm;
pub mod mixture;
pub mod rate;
mod refine;
mod residual;
mod tally;
#[cfg(test)]
mod tests;

pub use channel::{Move, Moves};
pub use double::{near, near_all, near_probability, near_stored};
pub use logarithm::log2;
pub(super) use refine::refine;
pub use residual::Residual;
pub use residual::residuals;
pub(super) use tally::exact_signs;

/// The relative error of one rounding: u = 2^-53.
pub const UNIT: f64 = f64::EPSILON / 2.0;
/// Less work than this is not shared between threads.
pub const GRAIN: usize = 1 << 14;

/// The same operations, on the widest vectors that the processor has.
#[inline(always)]
pub fn widely<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

/// In eight lanes, so that it is vectorised.
#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let mut lanes = [0.0; 8];
    let (whole, rest) = a.as_chunks::<8>();
    for (a, b) in whole.iter().zip(b.as_chunks::<8>().0) {
        (0..8).for_each(|lane| lanes[lane] += a[lane] * b[lane]);
    }
    lanes.iter().sum::<f64>() + rest.iter().zip(&b[8 * whole.len()..]).map(|(a, b)| a * b).sum::<f64>()
}
