//! Decides signs over the values of variables: parameters, roots, and coordinates of a curved h.
//! Knows nothing of channels. Uses `number`, and `prove` for linear programs.
//!
//! A [`Region`] is a box with sign conditions. A computation runs in a [`Branch`], which answers each
//! question about a sign for the whole of its region, or else splits the region and sets the other
//! parts aside for later runs. A part is dropped only if it is proved empty, by `evident`, `combine`,
//! `monotone`, `valley` or `bisect`. `guess` and `binomial` only propose.

mod binomial;
mod bisect;
mod bounded;
mod bounds;
mod branch;
mod combine;
mod decide;
mod evident;
mod facts;
mod function;
mod guess;
mod monotone;
mod sample;
mod tape;
mod valley;
mod written;
mod zeros;

pub use branch::{Branch, Parts};
pub use facts::Region;
pub use function::Workshop;
pub use sample::Sample;

use crate::number::{Case, Real, Signs};
use crate::stop::{Result, Stop};

/// The values between two ends, which may depend on variables.
#[derive(Clone, Debug)]
pub struct Range {
    pub ends: [Real; 2],
    pub open: [bool; 2],
}

impl Range {
    pub fn unit() -> Range {
        Range { ends: [0.into(), 1.into()], open: [false; 2] }
    }

    pub fn open(ends: [Real; 2]) -> Range {
        Range { ends, open: [true; 2] }
    }

    /// What it takes for `value` to lie in the range.
    fn conditions(&self, value: &Real) -> Result<[(Real, Signs); 2]> {
        let [above, below] = self.open.map(Signs::above_zero);
        Ok([(value.sub(&self.ends[0])?, above), (self.ends[1].sub(value)?, below)])
    }

    pub fn contains(&self, value: &Real, case: &Case) -> Result<bool> {
        let [(above, first), (below, second)] = self.conditions(value)?;
        Ok(above.is(first, case)? && below.is(second, case)?)
    }
}

impl From<&bounds::Side> for Range {
    fn from(side: &bounds::Side) -> Range {
        Range { ends: side.ends.clone().map(Real::from), open: side.open }
    }
}

/// What goes wrong inside a proof says nothing about the file: it leaves the question open.
fn unsettled(stop: Stop) -> Stop {
    match stop {
        Stop::Undefined(_) => Stop::unknown("a case could not be simplified, and may be empty"),
        other => other.in_proof(),
    }
}

/// For a step of a proof that may be left out: only the end of the time is passed on.
fn attempt<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(Stop::OutOfBudget) => Err(Stop::OutOfBudget),
        other => Ok(other.ok()),
    }
}
