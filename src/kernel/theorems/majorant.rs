//! Bounds the value of every action of `dp posterior` at once. Take a law R on outputs and, for each output y, a
//! linear function L_y >= h. Then for every action
//!
//! ```text
//! reward + E h(next) <= the sum over s of b(s) times the greatest, over allowed x, of
//!                       D(P(. | x, s) || R) + the sum over y of P(y | x, s) L_y(next_state(x, y, s)).
//! ```
//!
//! The reward is the mean of that divergence, less D(P(Y) || R) >= 0. And L_y is linear, so its mean at the next
//! beliefs is its mean at the next states.

use std::rc::Rc;

use super::Posterior;
use crate::kernel::proof::Identity;
use crate::kernel::signs::{Branch, meets};
use crate::kernel::{Answer, Proof, all};
use crate::meaning::eval::belief_at;
use crate::number::{Atom, Case, Range, Real, Signs, Sum};
use crate::stop::Result;

/// A linear function for each point that meets the conditions, such as the tangents of a piece of h. The point is
/// written with the variables of the belief, each in [0, 1].
#[derive(Clone, Debug, PartialEq)]
pub struct Lines {
    pub conditions: Vec<(Real, Signs)>,
    /// Its value at the belief that is sure of each state. `None` stands for infinity.
    pub heights: Vec<Option<Real>>,
}

/// In one case, each of the lines is defined, and is at least h on the domain.
#[derive(Debug, PartialEq)]
pub struct Above {
    lines: Lines,
    case: Identity,
}

/// Lines with their weights, each at a point.
pub type Mixture = Vec<(Real, Rc<Proof<Above>>, Vec<Real>)>;

pub struct Majorant {
    /// These two are by output.
    pub test: Vec<Real>,
    pub lines: Vec<Mixture>,
    /// Pairs of state and input that are likely to give the greatest value. That orders the comparisons.
    pub likely: Vec<(usize, usize)>,
}

impl Lines {
    fn numbers(&self) -> impl Iterator<Item = &Real> {
        self.conditions.iter().map(|(value, _)| value).chain(self.heights.iter().flatten())
    }
}

impl Posterior<'_> {
    pub fn above_h(&self, lines: &Lines, case: &Case) -> Result<Answer<Above>> {
        let (instance, coordinates) = (self.beliefs.instance, &self.beliefs.states.coordinates);
        let mut region = Some(instance.region());
        for x in coordinates.iter().filter(|x| lines.numbers().any(|number| number.depends_on(x))) {
            region = region.map_or(Ok(None), |region| region.with_variable(x, &Range::unit(), case))?;
        }
        let fits = lines.heights.len() == coordinates.len();
        let Some(region) = region.filter(|region| fits && lines.numbers().all(|number| region.knows(number))) else {
            return Ok(Answer::Open(()));
        };
        // The belief at which they are compared. Where a height is infinite, its coordinate is 0.
        let finite: Vec<usize> = (0..coordinates.len()).filter(|&state| lines.heights[state].is_some()).collect();
        let other = |state: &usize| self.variable(*state, &format!("next_{}", Real::from(coordinates[*state].clone())));
        let others: Vec<Atom> = finite.iter().map(other).collect();
        let Some(region) = region.with_simplices(&others, Vec::from_iter(Some(0..others.len())), case)? else {
            return Ok(Answer::Open(()));
        };
        let lemma = region.always(case, |branch, case| {
            if !branch.hastily(|| meets(&lines.conditions, case))? {
                return Ok(true);
            }
            let (mut belief, mut line) = (vec![Real::default(); coordinates.len()], Sum::default());
            for ((state, other), height) in finite.iter().zip(&others).zip(lines.heights.iter().flatten()) {
                if !height.is_defined(case)? {
                    return Ok(false);
                }
                belief[*state] = branch.region().value(other).unwrap_or_else(|| other.clone().into());
                line.add_product(&belief[*state], height)?;
            }
            let evaluator = self.beliefs.evaluator(case);
            Ok(!evaluator.in_domain(&belief_at(&belief))?
                || !line.finish()?.is_below(&evaluator.h_of(&belief)?, case)?)
        })?;
        Ok(lemma.hence(Above { lines: lines.clone(), case: instance.identity() }))
    }

    /// The heights of a linear function that is at least h. `None` unless the mixture is one.
    pub(super) fn line(&self, mixture: &Mixture, branch: &Branch, case: &Case) -> Result<Option<Vec<Option<Real>>>> {
        let coordinates = &self.beliefs.states.coordinates;
        let is_a_share = |value: &Real| {
            Ok(branch.region().knows(value) && value.is_defined(case)? && Range::unit().contains(value, case)?)
        };
        let (mut total, mut heights) = (Sum::default(), vec![Some(Real::default()); coordinates.len()]);
        for (weight, above, point) in mixture {
            let is_own = above.case == self.beliefs.instance.identity() && point.len() == coordinates.len();
            if !is_own || !all(point.iter().chain([weight]), is_a_share)? {
                return Ok(None);
            }
            let images = coordinates.iter().cloned().zip(point.iter().cloned()).collect();
            // At the point, a term with an operand that is out of its domain could vanish.
            let is_met = |(value, signs): &(Real, Signs)| meets(&[(value.at(&images, case)?, *signs)], case);
            let holds = |condition: &(Real, Signs)| Ok(all(&condition.0.domain(), is_met)? && is_met(condition)?);
            if !all(&above.lines.conditions, holds)? {
                return Ok(None);
            }
            for (sum, height) in heights.iter_mut().zip(&above.lines.heights) {
                let add = |(sum, height): (Real, &Real)| sum.add(&weight.mul(&height.at(&images, case)?)?);
                *sum = sum.take().zip(height.as_ref()).map(add).transpose()?;
            }
            total.add(weight)?;
        }
        Ok(total.finish()?.equals(&Real::from(1), case)?.then_some(heights))
    }

    /// The right side above. `None` if it is infinite, or the majorant is none.
    pub fn ceiling(&self, majorant: &Majorant, belief: &[Real], branch: &Branch, case: &Case) -> Result<Option<Real>> {
        let (program, test, mut lines) = (self.program, &majorant.test, Vec::new());
        let is_a_weight =
            |it: &Real| Ok(branch.region().knows(it) && meets(&[(it.clone(), Signs::NONNEGATIVE)], case)?);
        if [test.len(), majorant.lines.len()] != [program.outputs; 2]
            || !all(test, is_a_weight)?
            || Real::from(1).is_below(&Sum::of(test)?, case)?
        {
            return Ok(None);
        }
        for mixture in &majorant.lines {
            lines.push(self.line(mixture, branch, case)?);
        }
        let mut ceiling = Sum::default();
        for (state, weight) in belief.iter().enumerate() {
            let mut inputs: Vec<usize> = program.inputs(state).filter(|_| !weight.is_plain_zero()).collect();
            inputs.sort_by_key(|&input| !majorant.likely.contains(&(state, input)));
            let mut greatest: Option<Real> = None;
            for input in inputs {
                let mut value = program.noise(state, input, case)?.neg();
                for (output, probability, next) in program.emissions(state, input) {
                    let height = lines[output].as_ref().and_then(|heights| heights[next].as_ref());
                    let (Some(height), true) = (height, test[output].is(Signs::POSITIVE, case)?) else {
                        return Ok(None);
                    };
                    value = value.add(&probability.mul(&height.sub(&test[output].log2(case)?)?)?)?;
                }
                if greatest.as_ref().map_or(Ok(true), |greatest| greatest.is_below(&value, case))? {
                    greatest = Some(value);
                }
            }
            ceiling.add_product(weight, &greatest.unwrap_or_default())?;
        }
        ceiling.finish().map(Some)
    }
}
