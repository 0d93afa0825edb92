//! Decides whether piecewise-linear conditions can hold at some point of a simplex.
//! Knows nothing of channels. Uses `number` and `machine`.
//!
//! [`search`] splits the simplex into cells on which every choice in an expression goes one way.
//! A cell is dropped only with multipliers that `cell` has checked, so `simplex`, which proposes
//! them, need not be trusted.

mod cell;
mod linear;
mod path;
mod piecewise;
mod point;
mod screen;
mod simplest;
mod simplex;
#[cfg(test)]
mod tests;

pub use cell::{Cell, Constraint};
pub use linear::Linear;
pub use path::{Path, Witness, search};
pub use piecewise::Piecewise;
pub use point::Point;
pub use simplest::{grid_points, simplest_point};
pub use simplex::lowest_point;
