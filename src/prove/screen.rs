//! Where `linear + max(...) + min(...) > 0` on a cell, for many pieces: one linear program for each piece of
//! the maximum. Machine arithmetic proves most of them empty, and the rest are solved exactly.
#![allow(clippy::float_arithmetic)]

use std::rc::Rc;

use super::piecewise::Pieces;
use super::{Cell, Constraint, Linear, Point, Witness};
use crate::machine::near;
use crate::machine::pieces::{Row, leads, roundings};
use crate::number::{Case, Real};
use crate::stop::Result;

/// The function's values at the vertices of the face, times `sign`.
fn row(function: &Linear, face: &[usize], sign: f64) -> Row {
    let constant = near(function.constant());
    let coefficients = face.iter().map(|&index| function.coefficient(index).map_or(0.0, near));
    let (values, sizes): (Vec<f64>, Vec<f64>) =
        coefficients.map(|value| (sign * (constant + value), constant.abs() + value.abs())).unzip();
    Row { values, size: sizes.into_iter().fold(0.0, f64::max) }
}

/// `None` proves that there is no such point. The cell's other constraints count only in the exact programs.
pub fn find_positive(
    cell: &Cell,
    linear: &Linear,
    maximum: &Pieces,
    minimum: &Pieces,
    case: &Case,
) -> Result<Option<Witness>> {
    let face = cell.face();
    let common = row(linear, &face, 1.0);
    let goal = |piece: &Rc<Linear>| {
        let Row { values, size } = row(piece, &face, 1.0);
        Row { values: values.iter().zip(&common.values).map(|(a, b)| a + b).collect(), size: size + common.size }
    };
    let (goals, pieces): (Vec<Row>, Vec<Row>) =
        (maximum.iter().map(goal).collect(), minimum.iter().map(|piece| row(piece, &face, -1.0)).collect());
    for lead in leads(&goals, &pieces, case)? {
        let mut sum = linear.clone();
        sum.add(&maximum[lead.goal])?;
        let part = cell.with([Constraint { linear: sum, minima: vec![minimum.clone()], strict: true }]);
        for counts in roundings(&lead, &goals[lead.goal], &pieces).take(2) {
            let mut weights = vec![Real::default(); cell.dimension];
            face.iter().zip(counts).for_each(|(&index, count)| weights[index] = count.into());
            let point = Point::new(weights, case)?;
            if part.violated(&point, case)?.is_none() {
                return Ok(Some(Witness { cell: part, point: Rc::new(point) }));
            }
        }
        if let Some(point) = part.find_point(case)? {
            return Ok(Some(Witness { cell: part, point: Rc::new(point) }));
        }
    }
    Ok(None)
}
