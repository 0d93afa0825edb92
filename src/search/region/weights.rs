//! Weights that make a sum of linear conditions false. They are the points of a cell.

use std::rc::Rc;

use rug::Rational;

use crate::kernel::Search;
use crate::kernel::signs::{Row, System};
use crate::kernel::simplex::{Cell, Constraint};
use crate::meaning::piecewise::Linear;
use crate::number::{Case, Real};
use crate::search::with_effort;
use crate::stop::Result;

const STEPS: usize = 400_000;

pub fn weights(System { rows, ranges }: &System, search: &dyn Search, case: &Case) -> Result<Option<Vec<Real>>> {
    let weighted = |entry: &dyn Fn(&Row) -> Option<Real>| {
        let mut sum = Linear::default();
        for (weight, value) in rows.iter().enumerate().filter_map(|(weight, row)| Some((weight, entry(row)?))) {
            sum.add_scaled(&Linear::coordinate(weight), &value)?;
        }
        Ok(sum)
    };
    // `linear` plus the minima is minus the greatest value that the sum takes.
    let (mut linear, mut minima, mut constraints) =
        (weighted(&|row| Some(row.constant.neg()))?, Vec::new(), Vec::new());
    for (unknown, ends) in ranges.iter().enumerate() {
        let coefficient: Linear = weighted(&|row| row.coefficients.get(&unknown).cloned())?;
        let mut pieces = Vec::new();
        for (end, harmless) in ends.iter().zip([coefficient.clone(), coefficient.neg()]) {
            match end {
                Some(end) => pieces.push(Rc::new(coefficient.scaled(&Real::from(Rational::from(-end)))?)),
                None => constraints.push(Constraint::new(harmless, false)),
            }
        }
        match &pieces[..] {
            [] => {}
            [only] => linear.add(only)?,
            _ => minima.push(pieces),
        }
    }
    let mut with_strict = weighted(&|row| row.strict.then(|| Real::from(1)))?;
    with_strict.add(&linear)?;
    constraints.push(Constraint { linear: with_strict, minima: minima.clone(), strict: true });
    constraints.push(Constraint { linear, minima, strict: false });
    let cell = Cell::simplex(rows.len()).with(constraints);
    Ok(with_effort(case, STEPS, |case| cell.witness(search, case))?
        .flatten()
        .map(|witness| witness.point.weights().to_vec()))
}
