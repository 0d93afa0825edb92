//! Convex cells of the simplex, and the two checks that every answer about one must pass:
//! a point is in the cell, or multipliers prove the cell empty.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::piecewise::Pieces;
use super::{Linear, Point, simplex};
use crate::number::{Case, Signs};
use crate::number::{Real, Sum};
use crate::stop::{Result, Stop};

/// `linear + min(...) + min(...) + ... >= 0`, or `> 0`.
#[derive(Debug)]
pub struct Constraint {
    pub linear: Linear,
    pub minima: Vec<Pieces>,
    pub strict: bool,
}

/// `row . z >= 0`, or `> 0`, on all of a cell. Only [`Constraint::cut`] makes one.
#[derive(Debug)]
pub struct Cut {
    row: Vec<Real>,
    strict: bool,
}

impl Cut {
    pub fn row(&self) -> &[Real] {
        &self.row
    }

    pub fn is_strict(&self) -> bool {
        self.strict
    }
}

impl Constraint {
    pub fn new(linear: Linear, strict: bool) -> Constraint {
        Constraint { linear, minima: Vec::new(), strict }
    }

    pub fn zero(linear: Linear) -> Vec<Constraint> {
        vec![Constraint::new(linear.neg(), false), Constraint::new(linear, false)]
    }

    fn on_face(&self, kept: &[usize]) -> Constraint {
        let pieces = |pieces: &Pieces| pieces.iter().map(|piece| Rc::new(piece.on_face(kept))).collect();
        Constraint { linear: self.linear.on_face(kept), minima: self.minima.iter().map(pieces).collect(), ..*self }
    }

    /// The least piece of each minimum at the point, and a positive multiple of the left side there.
    fn at(&self, point: &Point, case: &Case) -> Result<(Vec<&Linear>, Real)> {
        case.tick()?;
        let (mut chosen, mut value) = (Vec::new(), self.linear.weighted(point)?);
        for pieces in &self.minima {
            let mut least = (&pieces[0], pieces[0].weighted(point)?);
            for piece in &pieces[1..] {
                case.tick()?;
                let candidate = piece.weighted(point)?;
                if candidate.is_below(&least.1, case)? {
                    least = (piece, candidate);
                }
            }
            chosen.push(&**least.0);
            value = value.add(&least.1)?;
        }
        Ok((chosen, value))
    }

    pub fn holds_at(&self, point: &Point, case: &Case) -> Result<bool> {
        self.at(point, case)?.1.is(Signs::above_zero(self.strict), case)
    }

    /// The linear inequality that agrees with the constraint at the point. It holds wherever the
    /// constraint does, because a piece is at least the minimum.
    pub fn cut(&self, point: &Point, case: &Case) -> Result<Cut> {
        let mut sum = self.linear.clone();
        self.at(point, case)?.0.into_iter().try_for_each(|piece| sum.add(piece))?;
        Ok(Cut { row: sum.row(point.weights().len())?, strict: self.strict })
    }
}

/// The points of the simplex that meet every constraint.
#[derive(Clone, Debug)]
pub struct Cell {
    pub(super) dimension: usize,
    pub(super) constraints: Vec<Rc<Constraint>>,
}

impl Cell {
    pub fn simplex(dimension: usize) -> Cell {
        Cell { dimension, constraints: Vec::new() }
    }

    pub fn with(&self, more: impl IntoIterator<Item = Constraint>) -> Cell {
        let mut cell = self.clone();
        cell.constraints.extend(more.into_iter().map(Rc::new));
        cell
    }

    /// The newest constraint that the point violates.
    pub(super) fn violated(&self, point: &Point, case: &Case) -> Result<Option<&Constraint>> {
        for constraint in self.constraints.iter().rev() {
            if !constraint.holds_at(point, case)? {
                return Ok(Some(constraint));
            }
        }
        Ok(None)
    }

    /// A point of the cell, or `None` if the cell is proved empty. Coordinates that must be 0 are
    /// dropped first: their coefficients do not matter, and may be hard to compare.
    pub fn find_point(&self, case: &Case) -> Result<Option<Point>> {
        let kept = self.face();
        if kept.len() == self.dimension {
            return self.solve(case);
        }
        if kept.is_empty() {
            return Ok(None);
        }
        let face = Cell::simplex(kept.len()).with(self.constraints.iter().map(|constraint| constraint.on_face(&kept)));
        let Some(point) = face.solve(case)? else { return Ok(None) };
        let mut weights = vec![Real::default(); self.dimension];
        kept.iter().zip(point.weights()).for_each(|(&index, weight)| weights[index] = weight.clone());
        Point::new(weights, case).map(Some)
    }

    /// The coordinates that no single constraint holds at 0.
    pub(super) fn face(&self) -> Vec<usize> {
        let plain = self.constraints.iter().filter(|constraint| constraint.minima.is_empty());
        let zero: BTreeSet<usize> = plain.flat_map(|constraint| constraint.linear.forced_to_zero()).collect();
        (0..self.dimension).filter(|index| !zero.contains(index)).collect()
    }

    fn solve(&self, case: &Case) -> Result<Option<Point>> {
        for arithmetic in [simplex::Arithmetic::Rounded, simplex::Arithmetic::Exact] {
            match simplex::propose(self, arithmetic, case).map_err(Stop::in_proof)? {
                simplex::Proposal::Point(point) if self.violated(&point, case)?.is_none() => return Ok(Some(point)),
                simplex::Proposal::Empty(combination) if proves_empty(&combination, self.dimension, case)? => {
                    return Ok(None);
                }
                _ => {}
            }
        }
        Err(Stop::unknown("a linear program gave neither a point nor a proof that there is none"))
    }

    /// The constraints as conditions of the language; none if they are too many to read.
    pub fn conditions(&self, name: impl Fn(usize) -> String) -> Result<Vec<String>> {
        const READABLE: usize = 6;
        let mut conditions = Vec::new();
        for constraint in &self.constraints {
            let mut sides = vec![constraint.linear.clone()];
            for pieces in &constraint.minima {
                if sides.len() * pieces.len() > READABLE {
                    return Ok(Vec::new());
                }
                let sums = sides.iter().flat_map(|side| pieces.iter().map(move |piece| side.sub(&piece.neg())));
                sides = sums.collect::<Result<_>>()?;
            }
            conditions.extend(sides.iter().map(|side| side.written_positive(constraint.strict, &name)));
        }
        Ok(if conditions.len() > READABLE { Vec::new() } else { conditions })
    }
}

/// Motzkin's theorem. With weights >= 0, the weighted sum of the cuts is >= 0 on the cell, and > 0
/// if a strict cut has a positive weight. If the sum breaks that at every vertex, it does so on the
/// whole simplex, so the cell is empty.
pub fn proves_empty(combination: &[(Real, Rc<Cut>)], dimension: usize, case: &Case) -> Result<bool> {
    let mut strict = false;
    for (weight, cut) in combination {
        if weight.is(Signs::NEGATIVE, case)? {
            return Ok(false);
        }
        strict = strict || (cut.strict && weight.is(Signs::POSITIVE, case)?);
    }
    for vertex in 0..dimension {
        case.tick()?;
        let mut sum = Sum::default();
        combination.iter().try_for_each(|(weight, cut)| sum.add_product(weight, &cut.row[vertex]))?;
        if sum.finish()?.is(Signs::above_zero(strict), case)? {
            return Ok(false);
        }
    }
    Ok(true)
}
