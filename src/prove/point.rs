//! Points of the simplex.

use super::Linear;
use crate::number::{Case, Signs};
use crate::number::{Real, Sum};
use crate::stop::{Result, Stop};

/// Weights that are proved nonnegative, over their sum, which is proved positive.
#[derive(Clone, Debug)]
pub struct Point {
    weights: Vec<Real>,
    total: Real,
}

impl Point {
    pub fn new(weights: Vec<Real>, case: &Case) -> Result<Point> {
        let total = Sum::of(&weights)?;
        let mut inside = total.is(Signs::POSITIVE, case)?;
        for weight in &weights {
            inside &= weight.is(Signs::NONNEGATIVE, case)?;
        }
        if inside {
            Ok(Point { weights, total })
        } else {
            Err(Stop::unknown("a proposed point lies outside the simplex"))
        }
    }

    pub fn vertex(index: usize, dimension: usize) -> Point {
        let weights = (0..dimension).map(|other| Real::from(i64::from(other == index))).collect();
        Point { weights, total: Real::from(1) }
    }

    pub fn weights(&self) -> &[Real] {
        &self.weights
    }

    pub fn total(&self) -> &Real {
        &self.total
    }

    pub fn coordinates(&self, case: &Case) -> Result<Vec<Real>> {
        self.weights.iter().map(|weight| weight.div(&self.total, case)?.canonical(case)).collect()
    }

    pub fn value_of(&self, function: &Linear, case: &Case) -> Result<Real> {
        function.weighted(self)?.div(&self.total, case)
    }
}
