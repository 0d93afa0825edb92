//! Points of a region, and the order in which the rules are tried on it.

mod binomial;
mod bisect;
mod combine;
mod decide;
mod guess;
mod sample;
mod weights;

pub(super) use binomial::Binomials;
pub(super) use guess::Guesser;
pub(super) use sample::{Choice, choice, is_root, likely_signs, point_at};
pub use sample::{Sampling, free};
pub(super) use weights::weights;

use crate::kernel::Answer;
use crate::kernel::signs::{Doubt, Empty};

/// What a method gives if it settles the question: a proof, or a point.
pub(super) type Settled = Option<Answer<Empty, Doubt>>;
