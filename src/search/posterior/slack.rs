//! Majorants for a bound with slack: short fractions, found in doubles. Where one does not reach across a part of
//! the beliefs, the part is halved.
#![allow(clippy::float_arithmetic)]

use std::rc::Rc;

use rug::Rational;

use super::dual::{Heights, best_prices};
use super::rough::Rough;
use super::{Adviser, Draft, is_new};
use crate::kernel::signs::{Branch, Region, Sample};
use crate::kernel::theorems::{Advice, Lines, Majorant, Rare};
use crate::number::{Case, Range, Real, Signs};
use crate::search::numeric::simple_near;
use crate::search::region::{Sampling, free};
use crate::stop::Result;

/// Less slack than this counts as none.
const LEAST_SLACK: f64 = 1e-8;
/// The points at which a majorant must seem to serve.
const POINTS: usize = 6;
/// A side is not halved once it is shorter than 2 to minus this; nor a part on which so many majorants have failed.
const FINEST: u32 = 14;
const MOST_REFUSALS: usize = 12;

impl Adviser<'_> {
    pub(super) fn advise_with_slack(&self, branch: &Branch, case: &Case, refused: &[Majorant]) -> Result<Advice> {
        loop {
            case.tick()?;
            let (region, point) = (branch.region(), self.sample(branch, case)?);
            let rough = self.rough(&point, case)?;
            let mut beliefs = vec![rough.belief.clone()];
            beliefs.extend(region.samples(POINTS, case)?.iter().map(|point| rough.values(&self.belief_in(point))));
            let serves = |draft: &Draft| {
                let prices = rough.prices(draft);
                beliefs
                    .iter()
                    .all(|belief| rough.rho + rough.h(belief) - rough.ceiling(&prices, belief).0 > LEAST_SLACK / 4.0)
            };
            let offer = |draft: Draft| {
                let majorant = self.proved(Some(draft), &rough, case)?;
                Ok(majorant.filter(|majorant| is_new(majorant, refused)).map(Advice::Majorant))
            };
            let earlier = self.drafts.borrow().iter().rfind(|draft| !self.instance.is_free && serves(draft)).cloned();
            if let Some(advice) = earlier.map_or(Ok(None), offer)? {
                return Ok(advice);
            }
            let Some(draft) = self.in_doubles(&rough, &rough.belief, &region, case)? else {
                return self.each_action(&point, &rough, &region, case);
            };
            self.drafts.borrow_mut().push(draft.clone());
            let is_whole = serves(&draft);
            if is_whole && let Some(advice) = offer(draft.clone())? {
                return Ok(advice);
            }
            // A line that fails at other values of the parameters needs a shorter side for one of those.
            let sides = free(&region)
                .filter(|(x, side)| self.coordinates.contains(x) != is_whole && side.width() << FINEST > 1);
            if let Some((x, side)) =
                sides.max_by_key(|(_, side)| side.width()).filter(|_| refused.len() < MOST_REFUSALS)
            {
                branch.hastily(|| Real::from(x.clone()).is_below(&side.simple_middle().into(), case))?;
            }
            if branch.region().bounds() == region.bounds() {
                return Ok(offer(draft)?.filter(|_| refused.len() < MOST_REFUSALS).unwrap_or(Advice::GiveUp));
            }
        }
    }

    /// At one belief, for a file whose parameters have values.
    pub fn with_slack(&self, belief: &[Real], branch: &Branch, case: &Case) -> Result<Option<Majorant>> {
        let rough = self.rough(&Sample::new(), case)?;
        self.proved(self.in_doubles(&rough, &rough.values(belief), &branch.region(), case)?, &rough, case)
    }

    fn heights(&self, rough: &Rough, face: &[bool], case: &Case) -> Result<Rc<Heights>> {
        if let Some(known) = self.heights.borrow().get(face).filter(|_| !self.instance.is_free) {
            return Ok(Rc::clone(known));
        }
        let marks = if self.instance.is_free { self.joints(case)? } else { self.landmarks(case)? };
        let heights =
            Rc::new(Heights::new(rough, face, &marks.iter().map(|mark| rough.values(mark)).collect::<Vec<_>>()));
        self.heights.borrow_mut().insert(face.to_vec(), Rc::clone(&heights));
        Ok(heights)
    }

    /// A quarter of the slack goes into the lines, so that they are quickly proved to lie above h.
    fn in_doubles(&self, rough: &Rough, belief: &[f64], region: &Region, case: &Case) -> Result<Option<Draft>> {
        let faces = self.faces(|_| true);
        let heights = faces.iter().map(|face| self.heights(rough, face, case)).collect::<Result<Vec<_>>>()?;
        // At an edge of the simplex the best prices may be infinite.
        let inner: Vec<f64> = belief.iter().map(|weight| weight.max(1e-7)).collect();
        let Some(prices) = best_prices(rough, &inner, &faces, &heights) else { return Ok(None) };
        let excesses: Vec<f64> =
            heights.iter().zip(&prices).map(|(it, prices)| it.finer_excess(rough, prices)).collect();
        let total: f64 = excesses.iter().map(|excess| excess.exp2()).sum();
        let slack = rough.rho + rough.h(belief) - rough.ceiling(&prices, belief).0 - total.log2();
        if slack.is_nan() || slack < LEAST_SLACK {
            return Ok(None);
        }
        let (room, conditions) = (slack.min(1.0) / 8.0, self.values_of_parameters(region)?);
        let mut draft = Draft { test: Vec::new(), lines: Vec::new() };
        for ((face, prices), excess) in faces.iter().zip(&prices).zip(excesses) {
            let share = excess.exp2() / total;
            let height =
                |(has, price): (&bool, &f64)| simple_near(price + excess + 2.0 * room, room / 4.0).filter(|_| *has);
            let lines =
                Lines { conditions: conditions.clone(), heights: face.iter().zip(prices).map(height).collect() };
            draft.test.push(simple_near(share * (1.0 - room / 4.0), share * room / 8.0).unwrap_or_default());
            draft.lines.push(Vec::from_iter((share > 0.0).then(|| self.alone(lines))));
        }
        Ok(Some(draft))
    }

    fn alone(&self, lines: Lines) -> (Real, Lines, Vec<Real>) {
        (Real::from(1), lines, vec![Real::default(); self.coordinates.len()])
    }

    fn values_of_parameters(&self, region: &Region) -> Result<Vec<(Real, Signs)>> {
        let sides = free(region).filter(|(x, _)| self.instance.region().bounds().contains_key(x));
        let conditions = sides.map(|(x, side)| Range::from(side).conditions(&x.clone().into()));
        Ok(conditions.collect::<Result<Vec<_>>>()?.concat())
    }

    /// No line follows an h that is not concave. If the actions seem to have slack all the same, each is looked at.
    fn each_action(&self, point: &Sample, rough: &Rough, region: &Region, case: &Case) -> Result<Advice> {
        let face = vec![true; self.coordinates.len()];
        let (slack, heights) = (self.least_residual(point, case)?, self.heights(rough, &face, case)?);
        let (least, most) = (heights.range().0, heights.finer_excess(rough, &vec![0.0; face.len()]));
        let (top, threshold) = (most + 0.1 * (most - least) + 1e-3, (0.25 * slack / (most - least + 1e-3)).min(0.1));
        let lines =
            Lines { conditions: self.values_of_parameters(region)?, heights: vec![simple_near(top, 5e-4); face.len()] };
        let (weight, lines, point) = self.alone(lines);
        let threshold =
            Rational::from_f64(threshold).filter(|_| slack > 1e-6).and(simple_near(threshold, threshold / 4.0));
        let Some(threshold) = threshold else { return Ok(Advice::GiveUp) };
        let rare = |proof| Advice::EachAction(Rare { threshold, line: vec![(weight, proof, point)] });
        Ok(self.above_h(lines, case)?.map_or(Advice::GiveUp, rare))
    }
}
