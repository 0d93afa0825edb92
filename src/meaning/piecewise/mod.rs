//! A linear function plus maxima and minima whose winning piece has not been chosen yet.
//!
//! Choosing costs a cell for each piece. A minimum inside `f > 0` never needs it, because the
//! condition is convex: so a maximum of N pieces costs N cells in a residual, not N squared.

mod linear;
mod path;

pub use linear::Linear;
pub use path::{Path, not_linear};

use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::number::{Case, Real, Signs};
use crate::stop::Result;

/// Never empty.
pub type Pieces = Vec<Rc<Linear>>;

#[derive(Clone, Debug, Default)]
pub struct Piecewise {
    pub linear: Linear,
    pub maxima: Vec<Pieces>,
    pub minima: Vec<Pieces>,
}

impl From<Linear> for Piecewise {
    fn from(linear: Linear) -> Piecewise {
        Piecewise { linear, maxima: Vec::new(), minima: Vec::new() }
    }
}

impl From<Real> for Piecewise {
    fn from(constant: Real) -> Piecewise {
        Linear::from(constant).into()
    }
}

pub fn negated(pieces: &Pieces) -> Pieces {
    pieces.iter().map(|piece| Rc::new(piece.neg())).collect()
}

impl Piecewise {
    /// The maximum of at least one value.
    pub fn maximum(values: Vec<Piecewise>, path: &dyn Path) -> Result<Piecewise> {
        let (mut pieces, mut constant) = (Pieces::new(), None::<Real>);
        for value in values {
            if let Some(candidate) = value.as_constant() {
                if constant.as_ref().map_or(Ok(true), |best| best.is_below(candidate, path.case()))? {
                    constant = Some(candidate.clone());
                }
            } else if let ([inner], []) = (&value.maxima[..], &value.minima[..]) {
                // max(a + max(b, c), d) is max(a + b, a + c, d).
                path.case().spend(inner.len())?;
                for piece in inner {
                    let mut sum = value.linear.clone();
                    sum.add(piece)?;
                    pieces.push(Rc::new(sum));
                }
            } else {
                pieces.push(Rc::new(path.linear(&value)?));
            }
        }
        pieces.extend(constant.map(|constant| Rc::new(constant.into())));
        let mut seen = FxHashSet::default();
        pieces.retain(|piece| seen.insert(Rc::clone(piece)));
        Ok(match &pieces[..] {
            [only] => Linear::clone(only).into(),
            _ => Piecewise { maxima: vec![pieces], ..Piecewise::default() },
        })
    }

    pub fn as_constant(&self) -> Option<&Real> {
        self.linear.as_constant().filter(|_| self.maxima.is_empty() && self.minima.is_empty())
    }

    pub fn add(&mut self, other: Piecewise) -> Result<()> {
        self.maxima.extend(other.maxima);
        self.minima.extend(other.minima);
        self.linear.add(&other.linear)
    }

    /// `-max(a, b)` is `min(-a, -b)`.
    pub fn neg(&self) -> Piecewise {
        let flipped = |extrema: &[Pieces]| extrema.iter().map(negated).collect();
        Piecewise { linear: self.linear.neg(), maxima: flipped(&self.minima), minima: flipped(&self.maxima) }
    }

    pub fn sub(mut self, other: &Piecewise) -> Result<Piecewise> {
        self.add(other.neg())?;
        Ok(self)
    }

    pub fn scaled(&self, factor: &Real, case: &Case) -> Result<Piecewise> {
        let linear = self.linear.scaled(factor)?;
        if (self.maxima.is_empty() && self.minima.is_empty()) || factor.is_plain_zero() {
            return Ok(linear.into());
        }
        let scale = |extrema: &[Pieces]| -> Result<Vec<Pieces>> {
            let piece = |piece: &Rc<Linear>| case.tick().and_then(|()| piece.scaled(factor).map(Rc::new));
            extrema.iter().map(|pieces| pieces.iter().map(piece).collect()).collect()
        };
        let (maxima, minima) = (scale(&self.maxima)?, scale(&self.minima)?);
        Ok(if factor.is(Signs::NEGATIVE, case)? {
            Piecewise { linear, maxima: minima, minima: maxima }
        } else {
            Piecewise { linear, maxima, minima }
        })
    }

    /// How many linear functions it holds.
    pub fn size(&self) -> usize {
        1 + self.maxima.iter().chain(&self.minima).map(Vec::len).sum::<usize>()
    }
}
