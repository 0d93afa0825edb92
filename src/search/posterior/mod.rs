//! For `dp posterior`: which majorant to offer the kernel on a part of the beliefs, and where a fault may lie.
//!
//! The policy's own majorant is tight where the policy is optimal. That of a joint of h serves on the linear piece
//! beside it. Where there is slack, one is found in doubles.
#![allow(clippy::float_arithmetic)]

mod dual;
mod faults;
mod pieces;
mod rough;
mod slack;
mod tight;

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;

use super::region::Sampling;
use crate::kernel::signs::{Branch, Sample};
use crate::kernel::theorems::{Above, Advice, Beliefs, Instance, Lines, Majorant, Posterior};
use crate::kernel::{Proof, attempt};
use crate::meaning::dp::Laws;
use crate::meaning::eval::coordinate_variables;
use crate::number::{Atom, Case, Real};
use crate::stop::{Result, Stop};
use pieces::Piece;
use rough::Rough;

/// A belief and an action.
pub type Candidate = (Vec<Real>, Laws);

/// A margin above minus this may be a tie.
const NOISE: f64 = 1e-11;

/// A majorant whose lines are yet to be proved: by output, the test's probability and the mixture.
#[derive(Clone)]
struct Draft {
    test: Vec<Real>,
    lines: Vec<Mixture>,
}

/// For each line, its weight, its family, and the belief at which it touches.
type Mixture = Vec<(Real, Lines, Vec<Real>)>;

type Proved = Option<Rc<Proof<Above>>>;

pub struct Adviser<'a> {
    instance: &'a Instance<'a>,
    beliefs: &'a Beliefs<'a>,
    posterior: &'a Posterior<'a>,
    coordinates: Vec<Atom>,
    /// By the states that may have weight.
    pieces: RefCell<BTreeMap<Vec<bool>, Rc<[Piece]>>>,
    heights: RefCell<BTreeMap<Vec<bool>, Rc<dual::Heights>>>,
    lines: RefCell<Vec<(Lines, Proved)>>,
    /// Those found in doubles, which may serve again.
    drafts: RefCell<Vec<Draft>>,
    obstacle: OnceCell<Stop>,
}

fn is_new(majorant: &Majorant, refused: &[Majorant]) -> bool {
    refused.iter().all(|other| (&other.test, &other.lines) != (&majorant.test, &majorant.lines))
}

impl<'a> Adviser<'a> {
    pub fn new(instance: &'a Instance<'a>, beliefs: &'a Beliefs<'a>, posterior: &'a Posterior<'a>) -> Adviser<'a> {
        let (coordinates, (pieces, heights, lines, drafts, obstacle)) =
            (coordinate_variables(instance.certificate), Default::default());
        Adviser { instance, beliefs, posterior, coordinates, pieces, heights, lines, drafts, obstacle }
    }

    pub fn belief_in(&self, point: &Sample) -> Vec<Real> {
        self.coordinates.iter().map(|coordinate| point.get(coordinate).cloned().unwrap_or_default()).collect()
    }

    /// Why a majorant that seemed to serve could not be used.
    pub fn obstacle(&self) -> Option<Stop> {
        self.obstacle.get().cloned()
    }

    /// `case` is that of the run, and may split it.
    pub fn advise(&self, branch: &Branch, case: &Case, belief: &[Real], refused: &[Majorant]) -> Result<Advice> {
        let belief = self.posterior.as_now(belief, branch, case)?;
        let policy = self.posterior.program.policy(self.beliefs.evaluator(case), &belief)?;
        let belief = self.posterior.as_now(&belief, branch, case)?;
        let rough = self.rough(&self.sample(branch, case)?, case)?;
        let mut anchors = if policy.is_some() { self.joints(case)? } else { Vec::new() };
        anchors.sort_by(|a, b| rough.distance_to(a).total_cmp(&rough.distance_to(b)));
        for anchor in policy.iter().map(|_| belief.clone()).chain(anchors) {
            let draft = attempt(self.of_the_policy(&anchor, &rough, case))?.flatten();
            let draft = draft.filter(|draft| rough.margin(draft, &rough.belief) > -NOISE);
            if let Some(majorant) = self.proved(draft, &rough, case)?.filter(|majorant| is_new(majorant, refused)) {
                return Ok(Advice::Majorant(majorant));
            }
        }
        self.advise_with_slack(branch, case, refused)
    }

    /// A point of the run's region: an inner one if that is at hand.
    fn sample(&self, branch: &Branch, case: &Case) -> Result<Sample> {
        let region = branch.region();
        let middle = super::region::point_at(&region, &super::region::choice(&region, None), &region.case(case))?;
        middle.map_or_else(|| region.sample(case)?.ok_or_else(|| Stop::unknown("this case is empty")), Ok)
    }

    fn proved(&self, draft: Option<Draft>, rough: &Rough, case: &Case) -> Result<Option<Majorant>> {
        let (Some(draft), mut mixtures) = (draft, Vec::new()) else { return Ok(None) };
        let (_, best) = rough.ceiling(&rough.prices(&draft), &vec![1.0; self.coordinates.len()]);
        for drafted in draft.lines {
            let mut mixture = Vec::new();
            for (weight, lines, point) in drafted {
                let Some(proof) = self.above_h(lines, case)? else { return Ok(None) };
                mixture.push((weight, proof, point));
            }
            mixtures.push(mixture);
        }
        Ok(Some(Majorant {
            test: draft.test,
            lines: mixtures,
            likely: best.iter().map(|it| (it.state, it.input)).collect(),
        }))
    }

    fn above_h(&self, lines: Lines, case: &Case) -> Result<Proved> {
        if let Some((_, known)) = self.lines.borrow().iter().find(|(known, _)| *known == lines) {
            return Ok(known.clone());
        }
        let proof = attempt(self.posterior.above_h(&lines, case))?.and_then(|answer| answer.proof()).map(Rc::new);
        if proof.is_none() {
            _ = self.obstacle.set(Stop::unknown("a tangent of h is not proved to lie above h"));
        }
        self.lines.borrow_mut().push((lines, proof.clone()));
        Ok(proof)
    }

    /// For each output, the next states that it can lead to from these states.
    fn faces(&self, is_possible: impl Fn(usize) -> bool) -> Vec<Vec<bool>> {
        let program = self.posterior.program;
        let mut faces = vec![vec![false; self.coordinates.len()]; program.outputs];
        for state in (0..self.coordinates.len()).filter(|&state| is_possible(state)) {
            for (output, _, next) in program.inputs(state).flat_map(|input| program.emissions(state, input)) {
                faces[output][next] = true;
            }
        }
        faces
    }

    /// The program in doubles, at a point. That gives the parameters their values, and perhaps the belief.
    fn rough(&self, point: &Sample, case: &Case) -> Result<Rough> {
        Rough::new(self, point, &self.all_pieces(case)?)
    }
}
