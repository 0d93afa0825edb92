//! A piece of a maximum lies below a mixture of other pieces.
//!
//! `linear + max(...) + min(...) > 0` needs one linear program for each piece of the maximum, its *goal*. Weights in
//! doubles prove most of them empty, and the rest are solved exactly.

use std::rc::Rc;

use super::{UNIT, near};
use crate::kernel::simplex::{Cell, Constraint, Witness};
use crate::kernel::{Answer, Lemma, Mixtures, Search};
use crate::meaning::piecewise::{Linear, Pieces};
use crate::number::{Case, Real};
use crate::stop::Result;

/// A linear function by its values at the vertices. The error of each is at most 6u times its `size`, and 1e-29.
pub struct Row {
    pub values: Vec<f64>,
    size: f64,
}

impl Row {
    /// On a face, times `sign`.
    pub fn new(function: &Linear, face: &[usize], sign: f64) -> Row {
        let constant = near(function.constant());
        let coefficients = face.iter().map(|&index| function.coefficient(index).map_or(0.0, near));
        let (values, sizes): (Vec<f64>, Vec<f64>) =
            coefficients.map(|value| (sign * (constant + value), constant.abs() + value.abs())).unzip();
        Row { values, size: sizes.into_iter().fold(0.0, f64::max) }
    }

    fn plus(self, other: &Row) -> Row {
        Row {
            values: self.values.iter().zip(&other.values).map(|(a, b)| a + b).collect(),
            size: self.size + other.size,
        }
    }
}

/// Proves that the mixture of the pieces is above the goal at every vertex, and so on the whole simplex.
pub fn lies_above(mixture: &[(usize, f64)], pieces: &[Row], goal: &Row) -> Lemma {
    let total: f64 = mixture.iter().map(|(_, weight)| weight).sum();
    if !(0.5..2.0).contains(&total) || !mixture.iter().all(|&(piece, weight)| piece < pieces.len() && weight >= 0.0) {
        return Lemma::OPEN;
    }
    let size: f64 = mixture.iter().map(|&(piece, weight)| weight * (pieces[piece].size + goal.size + 1.0)).sum();
    let error = 2.0 * UNIT * (mixture.len() + 8) as f64 * size;
    let gap = |(vertex, goal): (usize, &f64)| {
        mixture.iter().map(|&(piece, weight)| weight * (pieces[piece].values[vertex] - goal)).sum::<f64>()
    };
    Lemma::when(goal.values.iter().enumerate().map(gap).all(|gap| gap > error))
}

/// Proves `linear + max(maximum) + min(minimum) <= 0` on the cell, or finds a part where it is positive. The cell's
/// own constraints count only in the exact programs.
pub(in crate::kernel) fn never_positive(
    cell: &Cell,
    linear: &Linear,
    maximum: &Pieces,
    minimum: &Pieces,
    search: &dyn Search,
    case: &Case,
) -> Result<Lemma<Witness>> {
    let face = cell.face();
    let common = Row::new(linear, &face, 1.0);
    let goals: Vec<Row> = maximum.iter().map(|piece| Row::new(piece, &face, 1.0).plus(&common)).collect();
    let pieces: Vec<Row> = minimum.iter().map(|piece| Row::new(piece, &face, -1.0)).collect();
    let Mixtures { weights, leads } = search.mixtures(&goals, &pieces, case)?;
    let is_below = |goal: usize| weights.get(goal).is_some_and(|it| lies_above(it, &pieces, &goals[goal]).is_proved());
    let mut is_open: Vec<bool> = (0..goals.len()).map(|goal| !is_below(goal)).collect();

    // The leads only give the order: every open goal has its turn.
    for (goal, guesses) in leads.chain((0..goals.len()).map(|goal| (goal, Vec::new()))) {
        if !is_open.get_mut(goal).is_some_and(std::mem::take) {
            continue;
        }
        let mut sum = linear.clone();
        sum.add(&maximum[goal])?;
        let part = cell.with([Constraint { linear: sum, minima: vec![minimum.clone()], strict: true }]);
        for counts in guesses {
            let mut weights = vec![Real::default(); cell.dimension];
            face.iter().zip(counts).for_each(|(&index, count)| weights[index] = count.into());
            if let Some(point) = part.point(weights, case)? {
                return Ok(Answer::Open(Witness { cell: part, point: Rc::new(point) }));
            }
        }
        if let Some(witness) = part.witness(search, case)? {
            return Ok(Answer::Open(witness));
        }
    }
    Ok(Answer::proved(()))
}

#[cfg(test)]
mod tests {
    use super::{Row, lies_above};

    #[test]
    fn a_mixture_needs_weights_that_are_not_negative_and_pieces_that_exist() {
        let row = |values: [f64; 2]| Row { values: values.into(), size: 4.0 };
        let pieces = [row([2.0, 0.0]), row([0.0, 2.0]), row([-4.0, -4.0])];
        let is_above = |mixture: &[(usize, f64)], goal| lies_above(mixture, &pieces, &row([goal; 2])).is_proved();
        assert!(is_above(&[(0, 0.5), (1, 0.5)], 0.999) && !is_above(&[(0, 0.5), (1, 0.5)], 1.0));
        assert!(!is_above(&[(0, 0.75), (1, 0.75), (2, -0.5)], 1.5));
        assert!(!is_above(&[(0, 0.5), (1, 0.5), (3, 0.0)], 0.0));
    }
}
