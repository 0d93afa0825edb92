//! Points of the simplex.

use super::Linear;
use crate::budget::Budget;
use crate::number::{Real, Sum};
use crate::stop::{Result, Stop};

/// Weights that are proved nonnegative, over their sum, which is proved positive.
#[derive(Clone, Debug)]
pub struct Point {
    weights: Vec<Real>,
    total: Real,
}

impl Point {
    pub fn new(weights: Vec<Real>, budget: &Budget) -> Result<Point> {
        let total = Sum::of(&weights)?;
        let mut inside = total.sign(budget)?.is_gt();
        for weight in &weights {
            inside &= weight.sign(budget)?.is_ge();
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

    pub fn coordinates(&self, budget: &Budget) -> Result<Vec<Real>> {
        self.weights.iter().map(|weight| weight.div(&self.total, budget)?.canonical(budget)).collect()
    }

    pub fn value_of(&self, function: &Linear, budget: &Budget) -> Result<Real> {
        function.weighted(self)?.div(&self.total, budget)
    }
}
