//! Looks for a point of the region where scattered points miss it: at a peak, exactly at a tie, or just beside one.
#![allow(clippy::float_arithmetic)]

use std::rc::Rc;

use rug::Rational;

use super::survey::{Spot, Survey};
use super::zeros::zeros;
use crate::kernel::attempt;
use crate::kernel::signs::{Bounds, Region, Sample, Side};
use crate::number::{Atom, Case, Real, Signs, simplest_between};
use crate::search::climb::{climb, position, share};
use crate::search::numeric::{Numeric, rounded, simple_near};
use crate::search::region::{Choice, Guesser, Sampling, choice, free, is_root, point_at};
use crate::stop::Result;

/// The distances from a tie that are tried, as powers of 1/2.
const HALVINGS: [u32; 6] = [7, 12, 20, 32, 64, 128];
/// Machine words in a short formula.
const SHORT: usize = 10;
const STARTS: usize = 12;
/// A change of sign is looked for among so many parts of a side.
const PARTS: u32 = 48;

pub fn at_peaks(region: &Rc<Region>, survey: &Survey, case: &Case) -> Result<Option<Sample>> {
    for peak in survey.peaks.iter().filter(|peak| peak.height.value > 0.0) {
        let values = survey.variables.iter().zip(&peak.point).filter(|(x, _)| !is_root(region, x));
        let choice: Option<Choice> = values.map(|(x, value)| Some((x.clone(), Rational::from_f64(*value)?))).collect();
        if let Some(point) = choice.map_or(Ok(None), |choice| point_at(region, &choice, case))? {
            return Ok(Some(point));
        }
    }
    Ok(None)
}

/// For a fact that allows 0; and next to the ends, for any.
pub fn at_ties(region: &Rc<Region>, survey: &Survey, case: &Case) -> Result<Option<Sample>> {
    if !survey.problem.is_strict() {
        let inside = &survey.problem.region().case(case);
        let routes = attempt(survey.routes(inside))?.unwrap_or_default();
        for route in routes.iter().filter(|route| route.meets_a_tie) {
            if let Some(point) = on_a_face(region, &survey.variables[route.axis], &route.to, case)? {
                return Ok(Some(point));
            }
        }
        for (axis, _) in survey.variables.iter().enumerate().rev().filter(|(_, x)| !is_root(region, x)) {
            if let Some(point) = attempt(at_a_zero(region, survey, axis, case))?.flatten() {
                return Ok(Some(point));
            }
        }
    }
    Guesser::new(region, case)?.near_ends(3)
}

/// A point at which the variable has this value.
fn on_a_face(region: &Rc<Region>, x: &Atom, value: &Real, case: &Case) -> Result<Option<Sample>> {
    let face = attempt(region.with(&value.sub(&x.clone().into())?, Signs::ZERO, case))?.flatten();
    let Some(face) = face.filter(|face| face.bounds().len() < region.bounds().len()) else { return Ok(None) };
    let middle = point_at(&face, &choice(&face, None), &face.case(case))?;
    Ok(middle.or(face.samples(1, case)?.pop()))
}

/// With the other variables at simple values near a peak: a zero with a formula, or one that a change of sign proves.
fn at_a_zero(region: &Rc<Region>, survey: &Survey, axis: usize, case: &Case) -> Result<Option<Sample>> {
    let (x, Some(peak)) = (&survey.variables[axis], survey.peaks.first()) else { return Ok(None) };
    let mut line = Rc::clone(region);
    for (other, value) in survey.variables.iter().zip(&peak.point).filter(|(other, _)| *other != x) {
        let Some(side) = line.bounds().get(other).filter(|_| !is_root(&line, other)) else { continue };
        let simple = simple_near(*value, 1e-5).filter(|it| it.as_rational().is_some_and(|it| side.contains(it)));
        let value = simple.unwrap_or_else(|| side.simple_middle().into());
        let Some(next) = line.with(&value.sub(&other.clone().into())?, Signs::ZERO, case)? else { return Ok(None) };
        line = next;
    }
    let (Some(fact), Some(side)) = (line.facts().last(), line.bounds().get(x)) else {
        return Ok(line.samples(1, case)?.pop());
    };
    if fact.function.variables[..] != [x.clone()] {
        return Ok(None);
    }
    let (function, inside) = (fact.function.real(), &line.case(case));
    let slope = function.derivative(x, case)?;
    // The second evaluator is surer of a change of sign than of a long formula.
    let formulas = [zeros(&function, x, inside)?, zeros(&slope, x, inside)?].concat();
    let (short, long): (Vec<Real>, _) = formulas.into_iter().partition(|zero| zero.words() <= SHORT);
    let first_of =
        |zeros: &[Real]| zeros.iter().find_map(|zero| on_a_face(&line, x, zero, case).transpose()).transpose();
    if let Some(point) = first_of(&short)? {
        return Ok(Some(point));
    }
    for (factor, _) in fact.function.polynomial.factors(case)?.powers {
        let (factor, step) = (Real::from(factor), side.width() / PARTS);
        let numeric = Numeric::new(&factor, std::slice::from_ref(x));
        let inner = (1..PARTS).map(|part| step.clone() * part + &side.ends[0]);
        let near = |end: usize, inward: i32| step.clone() * inward / 1_000_000 + &side.ends[end];
        let stops: Vec<Rational> = [near(0, 1)].into_iter().chain(inner).chain([near(1, -1)]).collect();
        let at = |stop: &Rational| numeric.at(&[rounded(stop)]);
        let changes = |pair: &&[Rational]| {
            let (first, second) = (at(&pair[0]), at(&pair[1]));
            (first.is_positive() && second.is_negative()) || (first.is_negative() && second.is_positive())
        };
        for pair in stops.windows(2).filter(changes).take(4) {
            let zero = attempt(line.prover().zero(&factor, x, [pair[0].clone(), pair[1].clone()], case))?;
            if let Some(point) = first_of(zero.as_slice())? {
                return Ok(Some(point));
            }
        }
    }
    first_of(&long)
}

/// Doubles are too coarse so near a tie, so the function is evaluated in intervals. The other variables climb.
pub fn beside_ties(region: &Rc<Region>, survey: &Survey, case: &Case) -> Result<Option<Sample>> {
    let routes = attempt(survey.routes(&survey.problem.region().case(case)))?.unwrap_or_default();
    let mut ties: Vec<(usize, &Real)> = Vec::new();
    for route in routes.iter().filter(|route| route.meets_a_tie && region.roots().is_empty()) {
        ties.extend(Some((route.axis, &route.to)).filter(|tie| !ties.contains(tie)));
    }
    for halvings in HALVINGS {
        for (&(axis, place), direction) in ties.iter().flat_map(|tie| [(tie, 1), (tie, -1)]) {
            let offset = Rational::from(direction) >> halvings;
            let beside = Beside { region, survey, axis, place, numeric: survey.numeric(place), offset, case };
            if let Some(point) = beside.search()? {
                return Ok(Some(point));
            }
        }
    }
    Ok(None)
}

struct Beside<'a> {
    region: &'a Rc<Region>,
    survey: &'a Survey,
    axis: usize,
    place: &'a Real,
    numeric: Numeric,
    /// As a share of the distance from the tie to the nearer end, or of the whole side if it is at one.
    offset: Rational,
    case: &'a Case,
}

impl Beside<'_> {
    /// The positions are those of the other variables.
    fn choice(&self, positions: &[f64]) -> Option<Choice> {
        let x = &self.survey.variables[self.axis];
        let mut choice = Choice::new();
        for ((other, side), position) in free(self.region).filter(|(other, _)| *other != x).zip(positions) {
            let share = Rational::from_f64(share(*position))?;
            let room = share.clone().min(Rational::from(1) - &share) >> 20u32;
            choice.insert(
                other.clone(),
                simplest_between(&(share.clone() - &room), &(share + room)) * side.width() + &side.ends[0],
            );
        }
        let point: Vec<f64> = self.survey.variables.iter().map(|it| choice.get(it).map_or(0.0, rounded)).collect();
        let place = match self.place.parts().as_polynomial().is_some_and(|it| it.atoms().all(Atom::is_variable)) {
            true => {
                let values = choice.iter().map(|(other, value)| (other.clone(), value.clone().into())).collect();
                self.place.substitute(&values, self.case).ok()?.as_rational()?.clone()
            }
            false => Rational::from_f64(self.numeric.at(&point).value)?,
        };
        let side = self.region.bounds().get(x)?;
        let room = (place.clone() - &side.ends[0]).min(&side.ends[1] - place.clone());
        choice.insert(x.clone(), place + if room > 0 { room } else { side.width() } * &self.offset);
        side.contains(&choice[x]).then_some(choice)
    }

    /// Positive where the newest fact holds.
    fn height(&self, positions: &[f64]) -> Option<f64> {
        let (choice, (last, earlier)) = (self.choice(positions)?, self.region.facts().split_last()?);
        let bounds: Bounds = choice.into_iter().map(|(x, value)| (x, Side::point(value))).collect();
        for fact in earlier {
            fact.function.value(&bounds, self.case).ok()?.signs().meets(fact.signs).then_some(())?;
        }
        let (lower, upper) = last.function.value(&bounds, self.case).ok()?.doubles();
        Some(if last.signs.meets(Signs::POSITIVE) { lower } else { -upper })
    }

    fn search(&self) -> Result<Option<Sample>> {
        let others = |spot: &Spot| {
            let shares = spot.shares.iter().enumerate().filter(|(axis, _)| *axis != self.axis);
            shares.map(|(_, share)| position(*share)).collect::<Vec<f64>>()
        };
        let (count, height) = (self.survey.variables.len() - 1, |it: &[f64]| self.height(it).unwrap_or(f64::NAN));
        let starts = self.survey.spots.iter().step_by(2).take(if count == 0 { 0 } else { STARTS }).map(others);
        let starts = starts.chain([vec![0.0; count]]).map(|start| (height(&start), start));
        let Some((first, start)) = starts.filter(|it| !it.0.is_nan()).max_by(|a, b| a.0.total_cmp(&b.0)) else {
            return self.case.tick().map(|()| None);
        };
        let (top, height) = if first > 0.0 { (start, first) } else { climb(&start, 0.5, 40 * count, height) };
        self.choice(&top).filter(|_| height > 0.0).map_or(Ok(None), |choice| point_at(self.region, &choice, self.case))
    }
}
