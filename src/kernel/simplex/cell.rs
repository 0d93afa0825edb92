//! Convex cells of the simplex. Whatever a search says of one is checked: its point lies in the cell, or its
//! weights prove the cell empty.

use std::rc::Rc;

use super::{Point, refutes};
use crate::kernel::{Answer, Lemma, Proposal, Search};
use crate::meaning::piecewise::{Linear, Pieces};
use crate::number::{Case, Real, Signs};
use crate::stop::{Result, Stop};

/// `linear + min(...) + min(...) + ... >= 0`, or `> 0`.
#[derive(Debug)]
pub struct Constraint {
    pub linear: Linear,
    pub minima: Vec<Pieces>,
    pub strict: bool,
}

/// The points of the simplex that meet every constraint.
#[derive(Clone, Debug)]
pub struct Cell {
    pub dimension: usize,
    pub constraints: Vec<Rc<Constraint>>,
}

/// A cell and a point that is proved to lie in it.
#[derive(Clone, Debug)]
pub struct Witness {
    pub cell: Cell,
    pub point: Rc<Point>,
}

impl Constraint {
    pub fn new(linear: Linear, strict: bool) -> Constraint {
        Constraint { linear, minima: Vec::new(), strict }
    }

    pub fn zero(linear: Linear) -> Vec<Constraint> {
        vec![Constraint::new(linear.neg(), false), Constraint::new(linear, false)]
    }

    pub fn holds_at(&self, point: &Point, case: &Case) -> Result<bool> {
        case.tick()?;
        let mut value = point.weigh(&self.linear)?;
        for pieces in &self.minima {
            value = value.add(&point.least(pieces, case)?.1)?;
        }
        value.is(Signs::above_zero(self.strict), case)
    }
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

    /// The number of the newest constraint that the point violates.
    pub fn violated(&self, point: &Point, case: &Case) -> Result<Option<usize>> {
        for (number, constraint) in self.constraints.iter().enumerate().rev() {
            if !constraint.holds_at(point, case)? {
                return Ok(Some(number));
            }
        }
        Ok(None)
    }

    /// Proves the cell empty, or gives a point of it. Coordinates that must be 0 are dropped first: their
    /// coefficients do not matter, and may be hard to compare.
    pub fn emptiness(&self, search: &dyn Search, case: &Case) -> Result<Lemma<Point>> {
        match self.face() {
            face if face.is_empty() => Ok(Answer::proved(())),
            face if face.len() == self.dimension => self.check_proposals(search, case),
            face => {
                let answer = self.on_face(&face).check_proposals(search, case)?;
                Ok(answer.map_lead(|point| point.off_face(&face, self.dimension)))
            }
        }
    }

    /// The same, with the cell beside its point. `None` is a cell that is proved empty.
    pub fn witness(self, search: &dyn Search, case: &Case) -> Result<Option<Witness>> {
        Ok(match self.emptiness(search, case)? {
            Answer::Proved(_) => None,
            Answer::Open(point) => Some(Witness { cell: self, point: Rc::new(point) }),
        })
    }

    /// The point with these weights, if it lies in the cell.
    pub(in crate::kernel) fn point(&self, weights: Vec<Real>, case: &Case) -> Result<Option<Point>> {
        match Point::new(weights, case)?.filter(|point| point.weights().len() == self.dimension) {
            Some(point) if self.violated(&point, case)?.is_none() => Ok(Some(point)),
            _ => Ok(None),
        }
    }

    fn check_proposals(&self, search: &dyn Search, case: &Case) -> Result<Lemma<Point>> {
        let guarded = &case.guarded();
        for proposal in search.in_cell(self, guarded) {
            match proposal.map_err(Stop::in_proof)? {
                Proposal::Point(weights) => {
                    if let Some(point) = self.point(weights, case)? {
                        return Ok(Answer::Open(point));
                    }
                }
                Proposal::Empty(combination) => {
                    if let Answer::Proved(proof) = refutes(self, &combination, case)? {
                        return Ok(Answer::Proved(proof));
                    }
                }
            }
        }
        Err(Stop::unknown("a linear program gave neither a point nor a proof that there is none"))
    }
}
