//! Signs over the values of variables: parameters, roots, and coordinates of a curved h. Knows nothing of channels.
//!
//! A [`Region`] is a box with sign conditions. A computation runs in a [`Branch`], which answers each question
//! about a sign for the whole of its region, or else splits the region and sets the other parts aside for later
//! runs. A part is dropped only with a proof that it is [`Empty`].

mod affine;
mod bernstein;
mod binomial;
mod bisection;
mod bounded;
mod bounds;
mod cases;
mod combination;
mod empty;
mod evident;
mod function;
mod interval;
mod logarithm;
mod mean_value;
mod monotone;
mod narrow;
mod premise;
mod problem;
mod product;
mod proposed;
mod region;
mod roots;
mod slide;
mod substitution;
mod tangent;
mod tape;
mod taylor;
#[cfg(test)]
mod tests;
mod valley;

pub use binomial::Binomial;
pub use bisection::Bisection;
pub use bounds::{Bounds, Side};
pub use cases::{Branch, Cases};
pub(super) use cases::{OnDoubt, meets};
pub use combination::{Row, System};
pub use empty::{Doubt, Empty, Inhabitant};
pub use function::{Function, Prover};
pub use mean_value::Enclosure;
pub use premise::{Nonnegative, Premises};
pub use problem::Problem;
pub use region::{Fact, Region, Sample};
pub use slide::Slide;
pub use tape::Step;

use crate::stop::Stop;

/// What goes wrong inside a proof says nothing about the file: it leaves the question open.
fn unsettled(stop: Stop) -> Stop {
    match stop {
        Stop::Undefined(_) => Stop::unknown("a case could not be simplified, and may be empty"),
        other => other.in_proof(),
    }
}
