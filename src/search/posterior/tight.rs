//! The majorant of the policy at one belief: its law of the output, and the tangents of h at its next beliefs.
#![allow(clippy::float_arithmetic)]

use std::collections::BTreeMap;

use super::rough::{NEAR, Rough};
use super::{Adviser, Draft};
use crate::kernel::attempt;
use crate::kernel::theorems::Lines;
use crate::meaning::dp::{Laws, PosteriorProgram};
use crate::number::{Case, Equation, Real, Signs, solve};
use crate::stop::Result;

/// The weights that are tried at a kink are multiples of 1 over this.
const STEPS: i64 = 8;

impl Adviser<'_> {
    /// `rough` says which piece each next belief lies in. The kernel checks that, and splits the run where it changes.
    pub(super) fn of_the_policy(&self, belief: &[Real], rough: &Rough, case: &Case) -> Result<Option<Draft>> {
        let program = self.posterior.program;
        if rough.h(&rough.values(belief)).is_nan() {
            return Ok(None);
        }
        let Some(policy) = program.policy(self.beliefs.evaluator(case), belief)? else { return Ok(None) };
        let (joint, faces) =
            (PosteriorProgram::joint(belief, &policy)?, self.faces(|state| !belief[state].is_plain_zero()));
        let mut draft =
            Draft { test: vec![Real::default(); program.outputs], lines: vec![Vec::new(); program.outputs] };
        for outcome in program.outcomes(&joint, case)? {
            let next = outcome.belief()?.iter().map(|weight| weight.canonical(case)).collect::<Result<Vec<_>>>()?;
            let tangents = self.tangents_at(&next, &faces[outcome.output], rough, case)?;
            let share = Real::from(rug::Rational::from((1, tangents.len().max(1))));
            draft.lines[outcome.output] =
                tangents.into_iter().map(|(lines, point)| (share.clone(), lines, point)).collect();
            draft.test[outcome.output] = outcome.probability;
        }
        self.balanced(draft, &joint, rough, case).map(Some)
    }

    /// One, or at a kink two. At a belief that does not move, a tangent is a line by itself.
    fn tangents_at(&self, next: &[Real], face: &[bool], rough: &Rough, case: &Case) -> Result<Vec<(Lines, Vec<Real>)>> {
        let (pieces, place, size) =
            (self.pieces(face, case)?, rough.values(next), face.iter().filter(|has| **has).count());
        let moves = next.iter().any(|weight| self.coordinates.iter().any(|x| weight.depends_on(x)));
        let full = pieces.iter().filter(|piece| piece.free.len() + 1 == size);
        let mut near: Vec<_> = full.map(|piece| (rough.distance(&rough.piece(piece), &place), piece)).collect();
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut found, mut seen) = (Vec::new(), Vec::<Vec<f64>>::new());
        for (_, piece) in near.into_iter().filter(|(distance, _)| *distance < NEAR).take(if moves { 1 } else { 4 }) {
            let mut lines = self.tangents(piece, face, case)?;
            let heights = rough.heights(&lines, &place);
            let is_alike = |other: &Vec<f64>| other.iter().zip(&heights).all(|(a, b)| a == b || (a - b).abs() < 1e-9);
            if heights.iter().any(|height| height.is_nan()) || seen.iter().any(is_alike) || found.len() == 2 {
                continue;
            }
            let point = if moves { next.to_vec() } else { vec![Real::default(); next.len()] };
            if !moves {
                let images: BTreeMap<_, _> = self.coordinates.iter().cloned().zip(next.iter().cloned()).collect();
                let at = |value: &Real| value.at(&images, case)?.canonical(case);
                let heights = lines.heights.iter().map(|height| height.as_ref().map(at).transpose()).collect();
                let Some(heights) = attempt(heights)? else { continue };
                // What is left of a condition speaks of the parameters. An edge of the piece may be reached.
                let closed = |(value, signs): &(Real, Signs)| Ok((at(value)?, *signs | Signs::ZERO));
                let conditions = lines.conditions.iter().map(closed).collect::<Result<Vec<_>>>()?;
                lines = Lines {
                    conditions: conditions.into_iter().filter(|(value, _)| !value.is_fixed()).collect(),
                    heights,
                };
            }
            seen.push(heights);
            found.push((lines, point));
        }
        Ok(found)
    }

    /// At each kink, the weight of the two tangents is chosen so that all inputs that a state sends are worth the same.
    fn balanced(&self, mut draft: Draft, joint: &Laws, rough: &Rough, case: &Case) -> Result<Draft> {
        let (program, one) = (self.posterior.program, Real::from(1));
        let kinks: Vec<usize> = (0..program.outputs).filter(|&output| draft.lines[output].len() == 2).collect();
        if kinks.is_empty() {
            return Ok(draft);
        }
        let with = |draft: &Draft, output: usize, weight: &Real| {
            let mut draft = draft.clone();
            (draft.lines[output][0].0, draft.lines[output][1].0) = (weight.clone(), one.sub(weight)?);
            Ok(draft)
        };
        // A weight that the equations leave free keeps the best of a few.
        let belief: Vec<f64> = joint.iter().map(|row| rough.values(row).iter().sum()).collect();
        for &output in kinks.iter().chain(&kinks) {
            let tries = (0..=STEPS).map(|step| with(&draft, output, &rug::Rational::from((step, STEPS)).into()));
            let margin = |draft: &Draft| rough.margin(draft, &belief);
            draft = tries
                .collect::<Result<Vec<_>>>()?
                .into_iter()
                .max_by(|a, b| margin(a).total_cmp(&margin(b)))
                .unwrap_or(draft);
        }
        let mut equations = Vec::new();
        for (state, row) in joint.iter().enumerate() {
            let sent: Vec<usize> = program.inputs(state).filter(|&input| rough.value(&row[input]) > NEAR).collect();
            for pair in sent.windows(2) {
                let mut equation = Equation::default();
                for (input, sign) in [(pair[0], one.clone()), (pair[1], one.neg())] {
                    equation.value = equation.value.add(&sign.mul(&program.noise(state, input, case)?)?)?;
                    for (output, probability, next) in program.emissions(state, input) {
                        let height = |(_, lines, point): &(Real, Lines, Vec<Real>)| {
                            let images = self.coordinates.iter().cloned().zip(point.iter().cloned()).collect();
                            lines.heights[next].clone().unwrap_or_default().at(&images, case)
                        };
                        let (heights, factor) = (
                            draft.lines[output].iter().map(height).collect::<Result<Vec<_>>>()?,
                            sign.mul(probability)?,
                        );
                        let price = heights.last().cloned().unwrap_or_default().sub(&draft.test[output].log2(case)?)?;
                        equation.value = equation.value.sub(&factor.mul(&price)?)?;
                        if let (Some(unknown), [first, second]) =
                            (kinks.iter().position(|kink| *kink == output), &heights[..])
                        {
                            equation.add(unknown, &factor.mul(&first.sub(second)?)?)?;
                        }
                    }
                }
                equations.push(equation);
            }
        }
        let guesses = kinks.iter().map(|&output| draft.lines[output][0].0.clone()).collect();
        for (&output, weight) in kinks.iter().zip(solve(equations, guesses, case)?.unwrap_or_default()) {
            if !(-1e-9..1.0 + 1e-9).contains(&rough.value(&weight)) {
                break;
            }
            draft = with(&draft, output, &weight)?;
        }
        Ok(draft)
    }
}
