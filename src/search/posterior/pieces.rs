//! The pieces of h: the parts of the domain on which it has one formula.

use std::rc::Rc;

use super::Adviser;
use crate::kernel::attempt;
use crate::kernel::signs::{Cases, Region};
use crate::kernel::theorems::Lines;
use crate::meaning::eval::belief_at;
use crate::number::{Atom, Case, Range, Real, Signs};
use crate::search::region::Sampling;
use crate::stop::{Result, Stop};

const MOST_PIECES: usize = 1000;

pub struct Piece {
    /// The inequalities that bound it, and the equations that hold on it.
    pub conditions: Vec<(Real, Signs)>,
    /// In the coordinates that are `free`. The others are functions of those.
    pub formula: Real,
    pub free: Vec<usize>,
    pub belief: Vec<Real>,
    pub region: Rc<Region>,
}

impl Adviser<'_> {
    pub(super) fn all_pieces(&self, case: &Case) -> Result<Rc<[Piece]>> {
        self.pieces(&vec![true; self.coordinates.len()], case)
    }

    /// On the face where only these states have weight.
    pub(super) fn pieces(&self, face: &[bool], case: &Case) -> Result<Rc<[Piece]>> {
        if let Some(known) = self.pieces.borrow().get(face) {
            return Ok(Rc::clone(known));
        }
        let own: Vec<Atom> =
            self.coordinates.iter().zip(face).filter(|(_, has)| **has).map(|(x, _)| x.clone()).collect();
        let whole = self.instance.region().with_simplices(&own, Vec::from_iter(Some(0..own.len())), case)?;
        let (mut cases, mut pieces) =
            (Cases::new(whole.ok_or_else(|| Stop::unknown("there is no belief"))?), Vec::new());
        while let Some(branch) = cases.next_branch()?.filter(|_| pieces.len() < MOST_PIECES) {
            let inside = &branch.case(case);
            let evaluator = self.beliefs.evaluator(inside);
            let belief =
                || self.coordinates.iter().map(|x| branch.region().value(x).unwrap_or_default()).collect::<Vec<_>>();
            let h = evaluator
                .in_domain(&belief_at(&belief()))
                .and_then(|has| has.then(|| evaluator.h_of(&belief())).transpose());
            if let Some(h) = attempt(h)?.flatten() {
                let region = branch.region();
                pieces.push(self.piece(h.substitute(region.solved(), &region.case(case))?, belief(), region)?);
            }
        }
        let pieces: Rc<[Piece]> = pieces.into();
        self.pieces.borrow_mut().insert(face.to_vec(), Rc::clone(&pieces));
        Ok(pieces)
    }

    fn piece(&self, formula: Real, belief: Vec<Real>, region: Rc<Region>) -> Result<Piece> {
        let (outer, mut conditions) = (self.instance.region(), Vec::new());
        for (x, side) in region.bounds().iter().filter(|(x, side)| outer.bounds().get(x) != Some(side)) {
            conditions.extend(Range::from(side).conditions(&x.clone().into())?);
        }
        for (x, value) in region.solved().iter().filter(|(x, _)| !outer.solved().contains_key(x)) {
            conditions.push((value.sub(&x.clone().into())?, Signs::ZERO));
        }
        let is_new = |id| outer.facts().iter().all(|fact| fact.function.id != id);
        conditions
            .extend(region.facts().iter().filter(|it| is_new(it.function.id)).map(|it| (it.function.real(), it.signs)));
        let free = (0..belief.len()).filter(|&state| region.bounds().contains_key(&self.coordinates[state])).collect();
        Ok(Piece { conditions, formula, free, belief, region })
    }

    /// The ends of the pieces that are segments, and the pieces that are points. They may hold parameters.
    pub(super) fn joints(&self, case: &Case) -> Result<Vec<Vec<Real>>> {
        let mut joints = Vec::new();
        for piece in self.all_pieces(case)?.iter() {
            let (inside, mut found) = (&piece.region.case(case), Vec::new());
            match piece.free[..] {
                [] => found.push(piece.belief.clone()),
                [state] => {
                    let x = &self.coordinates[state];
                    for (value, _) in piece.conditions.iter().filter(|(_, signs)| *signs != Signs::ZERO) {
                        let Some((end, _)) = attempt(value.parts().numerator.linear_root(x, inside))?.flatten() else {
                            continue;
                        };
                        found
                            .push(piece.belief.iter().map(|it| it.with_value(x, &end, inside)).collect::<Result<_>>()?);
                    }
                }
                _ => {}
            }
            joints.extend(found.into_iter().filter(|joint| !joints.contains(joint)).collect::<Vec<_>>());
        }
        Ok(joints)
    }

    /// A belief of each piece, and the joints, for a file whose parameters have values.
    pub fn landmarks(&self, case: &Case) -> Result<Vec<Vec<Real>>> {
        let mut landmarks = Vec::new();
        for piece in self.all_pieces(case)?.iter() {
            landmarks.extend(attempt(piece.region.sample(case))?.flatten().map(|point| self.belief_in(&point)));
        }
        let joints = self.joints(case)?.into_iter().filter(|joint| !landmarks.contains(joint));
        Ok([landmarks.clone(), joints.collect()].concat())
    }

    /// The tangents of a piece that fills its face. Those of a linear piece are one line.
    pub(super) fn tangents(&self, piece: &Piece, face: &[bool], case: &Case) -> Result<Lines> {
        let mut heights = vec![piece.formula.clone(); face.len()];
        for &state in &piece.free {
            let x = &self.coordinates[state];
            let slope = piece.formula.derivative(x, case)?;
            for (vertex, height) in heights.iter_mut().enumerate() {
                let step = Real::from(i64::from(vertex == state)).sub(&x.clone().into())?;
                *height = height.add(&slope.mul(&step)?)?;
            }
        }
        let heights: Vec<Option<Real>> =
            heights.into_iter().zip(face).map(|(height, has)| has.then_some(height)).collect();
        let moves = |value: &Real| self.coordinates.iter().any(|x| value.depends_on(x));
        let is_linear = !heights.iter().flatten().any(moves);
        // A coordinate that the others fix has no part in the lines.
        let is_solved = |value: &Real| {
            (0..face.len()).any(|it| !piece.free.contains(&it) && value.depends_on(&self.coordinates[it]))
        };
        let is_needed = |(value, _): &&(Real, Signs)| !(is_solved(value) || is_linear && moves(value));
        Ok(Lines { conditions: piece.conditions.iter().filter(is_needed).cloned().collect(), heights })
    }
}
