//! Near an end with a tie or a removable singularity, logarithms and powers are replaced by their Taylor series.
#![allow(clippy::float_arithmetic)]

use std::collections::{BTreeMap, BTreeSet};

use rug::Rational;

use super::slide::{ahead, on_both_sides};
use super::survey::Survey;
use super::{Plan, as_it_stands};
use crate::kernel::signs::{Empty, Problem};
use crate::kernel::{Answer, attempt};
use crate::number::{Approach, Atom, Case, Extended, Kind, Limit, Real, Signs};
use crate::search::numeric::rounded;
use crate::stop::Result;

const HIGHEST_ORDER: u32 = 9;
const MOST_ATOMS: usize = 10;
const MOST_WORDS: usize = 20_000;

/// Around one value of one variable.
#[derive(Clone)]
struct Series<'a> {
    x: &'a Atom,
    centre: Rational,
    order: u32,
    /// Whether a power with a quotient for its exponent is expanded too. Mostly it is enough to expand what is inside.
    is_thorough: bool,
}

/// No other rule serves there.
pub(super) fn at_singular_ends<'a>(survey: &'a Survey, case: &Case) -> Result<Vec<Plan<'a>>> {
    let ends = |(axis, x): (usize, &Atom)| survey.problem.region().bounds()[x].ends.clone().map(|end| (axis, end));
    let singular = survey.movable().flat_map(ends).filter(|(axis, end)| is_singular(survey, *axis, rounded(end)));
    plans(survey, singular.collect(), case)
}

pub(super) fn at_ties<'a>(survey: &'a Survey, case: &Case) -> Result<Vec<Plan<'a>>> {
    let ties = survey.routes(case)?.iter().filter(|route| route.meets_a_tie);
    let centres = ties.filter_map(|route| Some((route.axis, route.to.as_rational()?.clone())));
    plans(survey, centres.filter(|(axis, centre)| !is_singular(survey, *axis, rounded(centre))).collect(), case)
}

fn plans<'a>(survey: &'a Survey, centres: BTreeSet<(usize, Rational)>, case: &Case) -> Result<Vec<Plan<'a>>> {
    let mut plans = Vec::new();
    for (axis, centre) in centres {
        let x = &survey.variables[axis];
        let side = &survey.problem.region().bounds()[x];
        let inward = if centre < side.centre() { side.width() } else { -side.width() };
        let Some(vanishing) = attempt(vanishing_order(survey, axis, &centre, &inward, case))?.flatten() else {
            continue;
        };
        let has_quotient = survey.problem.value().all_atoms().iter().any(|atom| has_a_quotient(atom, x));
        let variants = [(0, false, 3), (0, true, 3), (1, true, 3), (0, true, 9)].into_iter().enumerate();
        for (number, (more, is_thorough, halvings)) in variants.filter(|(_, it)| it.1 || has_quotient) {
            let series = Series { x, centre: centre.clone(), order: vanishing + 1 + more, is_thorough };
            let radius = side.width() >> halvings as u32;
            plans.push(Plan::new(number, move |case| series.near(&survey.problem, &radius, case)));
        }
    }
    Ok(plans)
}

fn has_a_quotient(atom: &Atom, x: &Atom) -> bool {
    matches!(atom.kind(), Kind::Power(exponent) if exponent.denominator.depends_on(x))
}

/// Whether an exponent's denominator is 0 there, or the operands of two logarithms are.
pub fn is_singular(survey: &Survey, axis: usize, end: f64) -> bool {
    let (x, Some(start)) = (&survey.variables[axis], survey.points().next()) else { return false };
    let mut point = start.to_vec();
    point[axis] = end + 1e-9 * (start[axis] - end);
    let vanishing = |atom: &Atom| {
        let (operand, weight) = match atom.kind() {
            Kind::Log(operand) => (operand, 1),
            Kind::Power(exponent) => (&exponent.denominator, 2),
            _ => return 0,
        };
        let operand = survey.numeric(&operand.clone().into());
        weight * usize::from(atom.wraps(x) && operand.at(&point).value.abs() < 1e-4 * operand.at(start).value.abs())
    };
    survey.problem.value().all_atoms().iter().map(vanishing).sum::<usize>() >= 2
}

/// The n for which the value is about a multiple of the distance to the n.
fn vanishing_order(
    survey: &Survey,
    axis: usize,
    centre: &Rational,
    inward: &Rational,
    case: &Case,
) -> Result<Option<u32>> {
    let short = |value: &f64| Rational::from(((value * 4096.0).round() as i64 * 2 + 1, 8192)).into();
    let values = survey.points().next().unwrap_or_default().iter().map(short);
    let mut point: BTreeMap<Atom, Real> = survey.variables.iter().cloned().zip(values).collect();
    let mut size = |halvings: u32| {
        point.insert(survey.variables[axis].clone(), ((inward.clone() >> halvings) + centre).into());
        Ok(Extended::real(&survey.problem.value().at(&point, case)?, 512).doubles().0.abs().log2())
    };
    let order = ((size(12)? - size(13)?) - 0.05).ceil().max(0.0);
    Ok((order < f64::from(HIGHEST_ORDER)).then_some(order as u32))
}

impl Series<'_> {
    fn near(&self, problem: &Problem, radius: &Rational, case: &Case) -> Result<Answer<Empty>> {
        on_both_sides(problem, self.x, &self.centre.clone().into(), case, |side, is_below| {
            let edge = if is_below { self.centre.clone() - radius } else { self.centre.clone() + radius };
            side.by_cases(&(ahead(&edge.into(), self.x, is_below)?, Signs::NEGATIVE), case, |part, is_near| {
                match is_near {
                    true => as_it_stands(self.expanded(part.clone(), !is_below, case)?, case),
                    false => part.as_it_stands(case),
                }
            })
        })
    }

    /// From the inside out. An atom stays if it has no series there.
    fn expanded(&self, mut problem: Problem, from_above: bool, case: &Case) -> Result<Option<Problem>> {
        let (mut passed, end, mut count) = (BTreeSet::new(), Real::from(self.centre.clone()), 0);
        let old = problem.region().bounds().clone();
        loop {
            let has_a_remainder =
                |atom: &Atom| problem.region().bounds().keys().any(|it| !old.contains_key(it) && atom.wraps(it));
            let is_outer = |atom: &Atom| has_a_quotient(atom, self.x) || (atom.is_power() && has_a_remainder(atom));
            let is_due = |atom: &Atom| atom.wraps(self.x) && (self.is_thorough || !is_outer(atom));
            let atoms = problem.value().all_atoms().into_iter().filter(|atom| is_due(atom) && !passed.contains(atom));
            let Some(atom) = atoms.min_by_key(Atom::nesting) else { return Ok((count > 0).then_some(problem)) };
            if count == MOST_ATOMS || problem.value().words() > MOST_WORDS {
                return Ok(None);
            }
            let inside = &problem.region().case(case);
            let operand = match atom.kind() {
                Kind::Log(operand) => operand.clone().into(),
                _ => Real::from(atom.clone()).log2(inside)?,
            };
            let limit = attempt(Approach { variable: self.x, end: &end, from_above, case: inside }.limit(&operand))?;
            if let Some(Limit::Finite(centre)) = limit
                && let Some(next) = attempt(problem.expanded(&atom, &centre, self.order, case))?.flatten()
            {
                case.spend(next.value().words())?;
                (problem, count) = (next, count + 1);
            }
            passed.insert(atom);
        }
    }
}
