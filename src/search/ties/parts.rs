//! Ways to cut a region into parts that are easier: by the sign of a slope, into faces, or into sectors around a tie.
#![allow(clippy::float_arithmetic)]

use std::collections::BTreeSet;

use super::Plan;
use super::slide::{ahead, on_both_sides, towards};
use super::survey::Survey;
use crate::kernel::signs::{Empty, Problem, Side};
use crate::kernel::{Answer, attempt};
use crate::number::{Atom, Case, Real, Signs};
use crate::search::numeric::simple_near;
use crate::stop::Result;

pub(super) fn plans<'a>(survey: &'a Survey, case: &Case) -> Result<Vec<Plan<'a>>> {
    let mut plans = Vec::from_iter(by_faces(survey)?.into_iter().chain(by_sectors(survey)));
    for (axis, _) in survey.movable() {
        plans.extend(attempt(at_both_ends(survey, axis, case))?.flatten());
    }
    Ok(plans)
}

/// A formula for a target, or a divisor, may have a value only inside the box.
fn by_faces(survey: &Survey) -> Result<Option<Plan<'_>>> {
    let mut distances = Vec::new();
    for (x, side) in survey.movable().map(|(_, x)| (x, &survey.problem.region().bounds()[x])) {
        for end in (0..2).filter(|&end| !side.open[end]) {
            distances.push(ahead(&side.ends[end].clone().into(), x, end == 1)?);
        }
    }
    let is_worthwhile = !distances.is_empty() && survey.movable().count() > 1;
    Ok(is_worthwhile.then(|| Plan::new(45, move |case| inside(&survey.problem, &distances, case))))
}

fn inside(problem: &Problem, distances: &[Real], case: &Case) -> Result<Answer<Empty>> {
    let Some((distance, others)) = distances.split_first() else { return problem.as_it_stands(case) };
    problem.by_cases(&(distance.clone(), Signs::POSITIVE), case, |part, is_off| {
        inside(part, if is_off { others } else { &[] }, case)
    })
}

/// Around a tie at one point, one of two distances from it is t times the other, with t in [0, 1]. The tie then lies
/// along a face.
fn by_sectors(survey: &Survey) -> Option<Plan<'_>> {
    let tie = survey.ties().next()?;
    let is_the_same = |other: &[f64]| other.iter().zip(&tie.shares).all(|(a, b)| (a - b).abs() < 1e-2);
    survey.ties().all(|other| is_the_same(&other.shares)).then_some(())?;
    let place = |(axis, x): (usize, _)| {
        Some((x, simple_near(tie.point[axis], 1e-3 * (survey.sides[axis].1 - survey.sides[axis].0))?))
    };
    let [(x, a), (y, b)]: [(&Atom, Real); 2] =
        survey.movable().filter_map(place).take(2).collect::<Vec<_>>().try_into().ok()?;
    Some(Plan::new(90, move |case| {
        on_both_sides(&survey.problem, x, &a, case, |half, x_is_below| {
            on_both_sides(half, y, &b, case, |quarter, y_is_below| {
                let (across, along) = (ahead(&a, x, x_is_below)?, ahead(&b, y, y_is_below)?);
                quarter.by_cases(&(across.sub(&along)?, Signs::POSITIVE), case, |sector, is_wide| {
                    let (z, centre, is_below, longer) =
                        if is_wide { (y, &b, y_is_below, &across) } else { (x, &a, x_is_below, &along) };
                    let step = longer.mul(&sector.new_variable().into())?;
                    let image = if is_below { centre.sub(&step)? } else { centre.add(&step)? };
                    sector.by_substitution(z, &image, &Side { ends: [0.into(), 1.into()], open: [true, is_wide] }, case)
                })
            })
        })
    }))
}

/// A convex value is greatest at an end: the variable slides up where the slope is positive, and otherwise down.
/// Where it is not always the same bound that counts, the region is first split by that.
fn at_both_ends<'a>(survey: &'a Survey, axis: usize, case: &Case) -> Result<Option<Plan<'a>>> {
    let (problem, x) = (&survey.problem, &survey.variables[axis]);
    let slope = problem.value().derivative(x, case)?;
    let (bend, bounds) = (survey.numeric(&slope.derivative(x, case)?), survey.bounds_of(x, case)?);
    let numerics: Vec<_> = bounds.iter().map(|bound| survey.numeric(bound)).collect();
    let nearest = |direction: f64| {
        let of = |point: &[f64]| {
            let distances = numerics.iter().map(|bound| direction * (bound.at(point).value - point[axis])).enumerate();
            distances
                .filter(|(_, distance)| *distance >= 0.0)
                .min_by(|a, b| a.1.total_cmp(&b.1))
                .map(|(number, _)| number)
        };
        Vec::from_iter(survey.points().filter_map(of).collect::<BTreeSet<usize>>())
    };
    Ok(match (&nearest(-1.0)[..], &nearest(1.0)[..]) {
        ([one, other, ..], _) | (_, [one, other, ..]) => {
            let condition = (bounds[*one].sub(&bounds[*other])?, Signs::POSITIVE);
            Some(Plan::new(100, move |case| problem.by_cases(&condition, case, |part, _| part.as_it_stands(case))))
        }
        (&[lower], &[upper]) if !survey.points().any(|point| bend.at(point).is_negative()) => {
            let (cost, condition) = (slope.words().min(40), (slope, Signs::POSITIVE));
            Some(Plan::new(cost, move |case| {
                problem.by_cases(&condition, case, |part, rises| {
                    towards(part, x, &bounds[if rises { upper } else { lower }], rises, false, case)
                })
            }))
        }
        _ => None,
    })
}
