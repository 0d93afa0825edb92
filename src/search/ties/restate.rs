//! Other ways to put a problem: without roots or radicals, or in logarithms.
#![allow(clippy::float_arithmetic)]

use std::collections::{BTreeMap, BTreeSet};

use rug::{Integer, Rational};

use super::survey::Survey;
use super::{Plan, as_it_stands};
use crate::kernel::signs::{Problem, Side};
use crate::number::{Atom, Case, Kind, Polynomial, Range, Real, simplest_between};
use crate::search::numeric::rounded;
use crate::stop::Result;

const HIGHEST_DEGREE: u32 = 12;

/// `constant + slope x`.
type Line = (Rational, Rational);

/// Where the equation of a root is linear in a parameter, the root can take the parameter's place.
pub(super) fn without_roots<'a>(survey: &'a Survey, _: &Case) -> Result<Vec<Plan<'a>>> {
    let plan = Plan::new(0, |case| as_it_stands(survey.problem.with_roots_set_free(case)?, case));
    Ok(Vec::from_iter(Some(plan).filter(|_| !survey.problem.region().roots().is_empty())))
}

/// With `a = t^d` for a radicand a of degree d. Two square roots `sqrt(a)` and `sqrt(c - a)` go at once, with
/// `a = c (2t/(1 + t^2))^2`.
pub(super) fn without_radicals<'a>(survey: &'a Survey, case: &Case) -> Result<Vec<Plan<'a>>> {
    let (problem, t, mut plans) = (&survey.problem, Real::from(survey.problem.new_variable()), Vec::new());
    for (_, x) in survey.movable() {
        let (lines, side) = (radicands(problem.value(), x), &problem.region().bounds()[x]);
        let mut add = |cost, (constant, slope): &Line, radicand: Real, range: Side| {
            let image = radicand.sub(&constant.clone().into())?.mul(&slope.clone().recip().into())?;
            plans.push(Plan::new(cost, move |case| problem.by_substitution(x, &image, &range, case)));
            Ok(())
        };
        let at_the_ends = |(constant, slope): &Line| {
            let mut ends = [0, 1].map(|end| (side.ends[end].clone() * slope + constant, side.open[end]));
            ends.sort();
            ends
        };
        if let [(first, 2), (second, 2)] = Vec::from_iter(lines.iter().map(|(line, degree)| (line, *degree)))[..]
            && first.1.cmp0() != second.1.cmp0()
        {
            let (top, ends) = (first.0.clone() - first.1.clone() * &second.0 / &second.1, at_the_ends(first));
            let sine = t.add(&t)?.div(&t.mul(&t)?.add(&Real::from(1))?, &with_new_variable(problem, case)?)?;
            let open = [ends[0].1 || ends[0].0 > 0, ends[1].1 || ends[1].0 < top];
            add(0, first, sine.mul(&sine)?.mul(&top.into())?, Side { ends: [0.into(), 1.into()], open })?;
        }
        for (line, &degree) in &lines {
            let [(lower, first), (upper, last)] = at_the_ends(line);
            let ends = [root(&lower, degree, false), root(&upper, degree, true)];
            let range = Side { ends, open: [first && lower >= 0, last] };
            // The one that vanishes here is the one that stands in the way.
            add(1 + usize::from(lower > 0), line, t.pow(&i64::from(degree).into(), true, case)?, range)?;
        }
    }
    plans.extend(in_logarithms(survey, true)?);
    Ok(plans)
}

/// A case in which the new variable has a range.
fn with_new_variable(problem: &Problem, case: &Case) -> Result<Case> {
    let region = problem.region().with_variable(&problem.new_variable(), &Range::unit(), case)?;
    Ok(region.map_or_else(|| case.clone(), |region| region.case(case)))
}

/// Those that are linear in the variable alone, each with the degree of its root.
fn radicands(value: &Real, x: &Atom) -> BTreeMap<Line, u32> {
    let mut lines = BTreeMap::<Line, Integer>::new();
    for atom in value.all_atoms() {
        let Kind::Power(exponent) = atom.kind() else { continue };
        for (monomial, times) in exponent.as_polynomial().into_iter().flat_map(Polynomial::terms) {
            if let [logarithm] = monomial.atoms()
                && let Kind::Log(base) = logarithm.kind()
                && let [constant, slope] = &base.coefficients(x)[..]
                && let Some((constant, slope)) = constant.as_constant().zip(slope.as_constant())
            {
                lines.entry((constant.clone(), slope.clone())).or_insert(1.into()).lcm_mut(times.denom());
            }
        }
    }
    let small =
        |(line, degree): (Line, Integer)| Some((line, degree.to_u32().filter(|it| (2..=HIGHEST_DEGREE).contains(it))?));
    lines.into_iter().filter_map(small).collect()
}

/// The root if it is a fraction, and otherwise a fraction a little above it or below.
fn root(value: &Rational, degree: u32, is_above: bool) -> Rational {
    let value = value.clone().max(Rational::new());
    let [(top, top_rest), (bottom, bottom_rest)] =
        [value.numer(), value.denom()].map(|part| part.clone().root_rem(Integer::new(), degree));
    if top_rest == 0 && bottom_rest == 0 {
        return (top, bottom).into();
    }
    let near = Rational::from_f64(rounded(&value).powf(1.0 / f64::from(degree))).unwrap_or_default();
    let shares = if is_above { [1001, 1020] } else { [980, 999] }.map(|share| near.clone() * share / 1000);
    simplest_between(&shares[0], &shares[1])
}

/// One power is put on a side by itself: a radical, which then goes; or any other.
fn in_logarithms(survey: &Survey, of_radicals: bool) -> Result<Vec<Plan<'_>>> {
    let (value, mut plans) = (survey.problem.value().parts(), Vec::new());
    let powers: BTreeSet<&Atom> = value.numerator.atoms().filter(|atom| atom.is_power() && atom.is_curved()).collect();
    let is_radical = |atom: &Atom| {
        let is_logarithm = |atom: &Atom| matches!(atom.kind(), Kind::Log(_) | Kind::LogInteger(_));
        atom.operands().all(|operand| operand.degree() <= 1 && operand.atoms().all(is_logarithm))
    };
    for power in powers.into_iter().filter(|power| value.as_polynomial().is_some() && is_radical(power) == of_radicals)
    {
        let [rest, factor] = &value.numerator.coefficients(power)[..] else { continue };
        let (term, rest) = (Real::from(factor.mul(&Polynomial::atom(power.clone()))?), Real::from(rest.clone()));
        let Some(sizes) = survey.size_of(&term).zip(survey.size_of(&rest)) else { continue };
        let subtracted = match (sizes.0 == term, sizes.1 == rest) {
            (true, false) => sizes.1,
            (false, true) => sizes.0,
            _ => continue,
        };
        plans.push(Plan::new(50usize.saturating_sub(power.nesting()), move |case| {
            as_it_stands(survey.problem.in_logarithms(&subtracted, case)?, case)
        }));
    }
    Ok(plans)
}

pub(super) fn others(survey: &Survey) -> Result<Vec<Plan<'_>>> {
    in_logarithms(survey, false)
}
