//! Looks for a belief and an action with a negative residual: anywhere, and on purpose at each piece of h, however
//! narrow, and at the actions that lead to it.
#![allow(clippy::float_arithmetic)]

use super::rough::Rough;
use super::{Adviser, Candidate};
use crate::kernel::attempt;
use crate::kernel::signs::Sample;
use crate::meaning::dp::Laws;
use crate::number::{Case, Real, Sum};
use crate::search::climb::{climb, strides};
use crate::search::numeric::simple_near;
use crate::stop::Result;

const STARTS: usize = 4;
const MOST_LANDMARKS: usize = 48;
/// Larger joint laws are not searched.
const MOST_USES: usize = 64;
/// A residual above minus this may be a tie.
const NOISE: f64 = 1e-13;
/// The law that is found is rounded by these, in turn.
const RADII: [f64; 9] = [0.2, 0.08, 0.03, 0.01, 1e-3, 1e-4, 1e-6, 1e-9, 1e-12];

/// The joint laws that are searched.
struct Aim<'a> {
    rough: &'a Rough,
    fixed: Option<Fixed<'a>>,
}

/// What is held fixed: the belief after this output, or with `None` the belief itself. With its coordinates, and h.
type Fixed<'a> = (Option<usize>, &'a [Real], Vec<f64>, f64);

impl Aim<'_> {
    /// The coordinate of the fixed belief that a use adds to, with the number of the emission if it is a next one.
    fn part(&self, number: usize) -> Option<(usize, Option<usize>)> {
        let one = &self.rough.uses[number];
        match self.fixed.as_ref()?.0 {
            None => Some((one.state, None)),
            Some(output) => {
                one.emissions.iter().position(|it| it.0 == output).map(|at| (one.emissions[at].2, Some(at)))
            }
        }
    }

    /// The joint law in proportion to these weights, once those of each part are scaled to give the fixed belief.
    fn joint(&self, mut weights: Vec<f64>) -> Vec<f64> {
        if let Some((_, _, wanted, _)) = &self.fixed {
            let mut masses = vec![0.0; wanted.len()];
            let parts: Vec<_> = (0..weights.len()).filter_map(|number| Some((number, self.part(number)?))).collect();
            for &(number, (part, emission)) in &parts {
                masses[part] += weights[number] * emission.map_or(1.0, |at| self.rough.uses[number].emissions[at].1);
            }
            let is_reached = masses.iter().zip(wanted).all(|(mass, wanted)| *mass > 0.0 || *wanted == 0.0);
            let total = if is_reached { masses.iter().sum() } else { f64::NAN };
            for (number, (part, _)) in parts.into_iter().filter(|(_, (part, _))| masses[*part] > 0.0) {
                weights[number] *= wanted[part] * total / masses[part];
            }
        }
        let total: f64 = weights.iter().sum();
        weights.into_iter().map(|weight| weight / total).collect()
    }

    fn residual(&self, joint: &[f64]) -> f64 {
        let h = |output, belief: &[f64]| match &self.fixed {
            Some((own, .., h)) if *own == output => *h,
            _ => self.rough.h(belief),
        };
        if joint.iter().any(|mass| mass.is_nan()) { f64::NAN } else { self.rough.residual(joint, h) }
    }

    /// The weights are squares, so that a climb can reach 0.
    fn lowest(&self, starts: usize, case: &Case) -> Result<(f64, Vec<f64>)> {
        let (size, mut best) = (self.rough.uses.len(), (f64::INFINITY, Vec::new()));
        let joint = |roots: &[f64]| self.joint(roots.iter().map(|root| root * root).collect());
        for start in 0..starts {
            let mut point: Vec<f64> =
                strides(size).iter().map(|stride| 1.0 - 0.9 * (stride * start as f64).fract()).collect();
            for step in [0.3, 0.02] {
                case.spend(100 * size)?;
                point = climb(&point, step, 100 * size, |roots| -self.residual(&joint(roots))).0;
            }
            if self.residual(&joint(&point)) < best.0 {
                best = (self.residual(&joint(&point)), joint(&point));
            }
        }
        Ok(best)
    }
}

impl Adviser<'_> {
    /// About the least residual of any belief and action, at these values of the parameters.
    pub(super) fn least_residual(&self, parameters: &Sample, case: &Case) -> Result<f64> {
        let rough = self.rough(parameters, case)?;
        Ok(if rough.uses.len() > MOST_USES { 0.0 } else { Aim { rough: &rough, fixed: None }.lowest(STARTS, case)?.0 })
    }

    /// Those whose residual seems negative at these values of the parameters, the simplest first; at one belief, if given.
    pub fn faults(&self, parameters: &Sample, belief: Option<&[Real]>, case: &Case) -> Result<Vec<Candidate>> {
        let rough = self.rough(parameters, case)?;
        if rough.uses.len() > MOST_USES {
            return Ok(Vec::new());
        }
        let landmarks = match belief {
            Some(belief) => vec![belief.to_vec()],
            None if self.instance.is_free => self.joints(case)?,
            None => self.landmarks(case)?,
        };
        let mut aims = Vec::from_iter(belief.is_none().then_some((Aim { rough: &rough, fixed: None }, STARTS)));
        for output in [None].into_iter().chain((0..rough.outputs).map(Some).filter(|_| belief.is_none())) {
            for landmark in landmarks.iter().take(MOST_LANDMARKS) {
                let place = rough.values(landmark);
                // Doubles may not tell a narrow piece from its neighbours.
                let exact = (!self.instance.is_free).then(|| attempt(self.beliefs.evaluator(case).h_of(landmark)));
                let h = exact.transpose()?.flatten().map_or_else(|| rough.h(&place), |h| rough.value(&h));
                aims.push((
                    Aim { rough: &rough, fixed: Some((output, landmark, place, h)) },
                    1 + usize::from(output.is_some()),
                ));
            }
        }
        let mut candidates = Vec::new();
        for (aim, starts) in aims {
            let (residual, joint) = aim.lowest(starts, case)?;
            for radius in RADII.into_iter().filter(|_| residual < -NOISE) {
                candidates.extend(attempt(self.rounded(&aim, &joint, radius, case))?.flatten().map(|it| (radius, it)));
            }
            if candidates.iter().any(|(radius, _)| *radius >= RADII[2]) {
                break;
            }
        }
        candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
        Ok(candidates.into_iter().map(|(_, candidate)| candidate).take(4 * RADII.len()).collect())
    }

    /// The belief and each law are rounded by themselves. `None` unless the residual still seems negative.
    fn rounded(&self, aim: &Aim, joint: &[f64], radius: f64, case: &Case) -> Result<Option<Candidate>> {
        let (rough, program) = (aim.rough, self.posterior.program);
        let (belief, mut weights) = (rounded_law(&rough.spread(joint).0, radius)?, Vec::new());
        for (state, weight) in belief.iter().enumerate() {
            let row = rough.uses.iter().zip(joint).filter(|(one, _)| one.state == state).map(|(_, mass)| *mass);
            let is_held = matches!(aim.fixed, Some((None, ..)));
            for chance in rounded_law(&row.collect::<Vec<_>>(), radius)? {
                weights.push(if is_held { chance } else { chance.mul(weight)? });
            }
        }
        if aim.residual(&aim.joint(rough.values(&weights))) >= -NOISE || aim.joint(rough.values(&weights))[0].is_nan() {
            return Ok(None);
        }
        if self.instance.is_free {
            return Ok(Some(Candidate::default()));
        }
        if let Some((_, wanted, ..)) = aim.fixed {
            let mut masses = vec![Real::default(); wanted.len()];
            let parts: Vec<_> = (0..weights.len()).filter_map(|number| Some((number, aim.part(number)?))).collect();
            for &(number, (part, emission)) in &parts {
                let one = &rough.uses[number];
                let chance = emission.and_then(|at| program.emissions(one.state, one.input).nth(at));
                masses[part] =
                    masses[part].add(&chance.map_or(Ok(weights[number].clone()), |it| weights[number].mul(it.1))?)?;
            }
            for (number, (part, _)) in parts.into_iter().filter(|(_, (part, _))| !masses[*part].is_plain_zero()) {
                weights[number] =
                    weights[number].mul(&wanted[part].mul(&Sum::of(&masses)?)?.div(&masses[part], case)?)?;
            }
        }
        let mut rows: Laws = vec![vec![Real::default(); program.channel.inputs]; belief.len()];
        rough.uses.iter().zip(&weights).for_each(|(one, weight)| rows[one.state][one.input] = weight.clone());
        let (total, mut candidate) = (Sum::of(&weights)?, Candidate::default());
        for (state, mut row) in rows.into_iter().enumerate() {
            let mass = Sum::of(&row)?.canonical(case)?;
            candidate.0.push(mass.div(&total, case)?.canonical(case)?);
            match program.inputs(state).next().filter(|_| mass.is_plain_zero()) {
                Some(input) => row[input] = Real::from(1),
                None => row = row.iter().map(|weight| weight.div(&mass, case)).collect::<Result<_>>()?,
            }
            candidate.1.push(row);
        }
        Ok(Some(candidate))
    }
}

/// Simple fractions about in proportion to the weights. The largest takes what the others leave.
fn rounded_law(weights: &[f64], radius: f64) -> Result<Vec<Real>> {
    let (total, radius) = (weights.iter().sum::<f64>(), radius / weights.len() as f64);
    let largest = (0..weights.len()).max_by(|&a, &b| weights[a].total_cmp(&weights[b])).unwrap_or(0);
    let mut law: Vec<Real> =
        weights.iter().map(|weight| simple_near(weight / total, radius).unwrap_or_default()).collect();
    law[largest] = Real::default();
    law[largest] = Real::from(1).sub(&Sum::of(&law)?)?;
    Ok(law)
}
