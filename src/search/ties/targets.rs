//! Where a variable may slide to: the bounds that the region sets it, and the places where the value turns or ties.
#![allow(clippy::float_arithmetic)]

use super::survey::Survey;
use super::zeros::zeros;
use crate::kernel::attempt;
use crate::number::{Atom, Case, Kind, Polynomial, Real};
use crate::search::numeric::{Numeric, simple_near};
use crate::stop::Result;

/// Differences of operands are tried for so many.
const MOST_OPERANDS: usize = 10;

impl Survey {
    /// The ends of its side, and those that the facts set.
    pub fn bounds_of(&self, x: &Atom, case: &Case) -> Result<Vec<Real>> {
        let region = self.problem.region();
        let mut bounds = Vec::from(region.bounds()[x].ends.clone().map(Real::from));
        for fact in region.facts() {
            bounds.extend(attempt(zeros(&fact.function.real(), x, case))?.unwrap_or_default());
        }
        Ok(bounds)
    }

    /// Places that the parts of the value suggest, at which it or its slope seems to be 0.
    pub fn guesses(&self, axis: usize, slope: &Numeric, case: &Case) -> Result<Vec<Real>> {
        let (x, one, atoms) = (&self.variables[axis], Real::from(1), self.problem.value().all_atoms());
        let mut guesses = Vec::new();
        for atom in atoms.iter().filter(|atom| matches!(atom.kind(), Kind::Root(_) | Kind::Variable(..)) && *atom != x)
        {
            let other = Real::from(atom.clone());
            guesses.extend([other.neg(), one.sub(&other)?, other]);
        }
        let operand = |atom: &Atom| if let Kind::Log(x) = atom.kind() { Some(x.clone()) } else { None };
        let operands: Vec<Polynomial> = atoms.iter().filter_map(operand).take(MOST_OPERANDS).collect();
        for (number, first) in operands.iter().enumerate() {
            for second in operands[number + 1..].iter().chain([&Polynomial::one()]) {
                guesses.extend(attempt(first.sub(second)?.linear_root(x, case))?.flatten().map(|(place, _)| place));
            }
        }
        for atom in atoms.iter().filter(|atom| atom.is_fixed() && atom.is_power()) {
            guesses.extend([Real::from(atom.clone()), one.div(&atom.clone().into(), case)?]);
        }
        let terms = self.problem.value().parts().numerator.grouped(|atom| atom.wraps(x));
        for coefficient in terms.into_values().filter(|it| it.degree() <= 4) {
            guesses.extend(attempt(zeros(&coefficient.into(), x, case))?.unwrap_or_default());
        }
        // Any number is near some fraction, so only short ones count.
        let is_short = |value: &Real| {
            value
                .as_rational()
                .and_then(|value| value.denom().to_u32())
                .is_some_and(|bottom| bottom <= 200 || 10_000 % bottom == 0)
        };
        for tie in self.ties() {
            let near = |radius: f64| simple_near(tie.point[axis], radius * (self.sides[axis].1 - self.sides[axis].0));
            guesses.extend([1e-7, 3e-3].into_iter().filter_map(near).filter(is_short));
        }
        guesses.retain(|guess| self.is_level_at(axis, &self.numeric(guess), slope));
        Ok(guesses)
    }

    fn is_level_at(&self, axis: usize, place: &Numeric, slope: &Numeric) -> bool {
        let moved = |point: &[f64]| {
            let mut point = point.to_vec();
            point[axis] = place.at(&point).value;
            point
        };
        let points: Vec<Vec<f64>> = self.points().take(12).map(moved).collect();
        [&self.value, slope].into_iter().any(|function| {
            let heights = || points.iter().map(|point| function.at(point)).filter(|it| it.value.is_finite());
            heights().next().is_some() && heights().all(|height| height.may_be_zero())
        })
    }
}
