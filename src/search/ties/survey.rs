//! A problem at some points of its region, in doubles: where its value comes nearest to 0.
#![allow(clippy::float_arithmetic)]

use std::cell::OnceCell;

use super::gibbs::Tangents;
use super::slide::Route;
use crate::kernel::signs::Problem;
use crate::number::{Atom, Case, Real};
use crate::search::climb::{climb, position, share, strides};
use crate::search::numeric::{Estimate, Numeric};
use crate::search::region::{Guesser, is_root};
use crate::stop::Result;

const POINTS: usize = 96;
const TRIALS: usize = 4000;
const PEAKS: usize = 6;
/// A peak is a tie if it is this small beside a typical value.
const TIE: f64 = 1e-7;

pub struct Spot {
    /// Of each free variable's side.
    pub shares: Vec<f64>,
    /// A value for each variable.
    pub point: Vec<f64>,
    pub height: Estimate,
}

pub struct Survey {
    pub problem: Problem,
    pub variables: Vec<Atom>,
    pub sides: Vec<(f64, f64)>,
    pub value: Numeric,
    pub spots: Vec<Spot>,
    /// The highest first.
    pub peaks: Vec<Spot>,
    typical: f64,
    pub(super) routes: OnceCell<Vec<Route>>,
    pub(super) tangents: OnceCell<Vec<Tangents>>,
}

/// Every other one is drawn towards the ends.
pub fn scatter(guesser: &Guesser, value: &Numeric, case: &Case) -> Result<Vec<Spot>> {
    let (strides, mut spots) = (strides(guesser.dimension()), Vec::new());
    for trial in 1..=TRIALS {
        let spread = |even: f64| if trial % 2 == 0 { share(3.0 * position(even)) } else { even };
        case.tick()?;
        spots.extend(spot(guesser, value, strides.iter().map(|it| spread((it * trial as f64).fract())).collect()));
        if spots.len() == POINTS {
            break;
        }
    }
    Ok(spots)
}

fn spot(guesser: &Guesser, value: &Numeric, shares: Vec<f64>) -> Option<Spot> {
    let point = guesser.inside(&shares)?;
    let height = value.at(&point);
    height.value.is_finite().then_some(Spot { shares, point, height })
}

impl Survey {
    pub fn new(problem: Problem, case: &Case) -> Result<Survey> {
        let region = problem.region().clone();
        let (variables, guesser) = (Vec::from_iter(region.bounds().keys().cloned()), Guesser::new(&region, case)?);
        let value = Numeric::new(problem.value(), &variables);
        let spots = scatter(&guesser, &value, case)?;
        let mut sizes: Vec<f64> = spots.iter().map(|spot| spot.height.value.abs()).collect();
        sizes.sort_by(f64::total_cmp);

        let mut peaks = Vec::new();
        for start in foothills(&spots) {
            let at = |positions: &[f64]| spot(&guesser, &value, positions.iter().copied().map(share).collect());
            // Rounding must not pass for a rise.
            let height = |it: &[f64]| at(it).map_or(f64::NAN, |spot| spot.height.value - 2.0 * spot.height.error);
            let (start, effort) =
                (Vec::from_iter(start.shares.iter().copied().map(position)), 120 * start.shares.len());
            case.spend(effort)?;
            peaks.extend(at(&climb(&start, 0.3, effort, height).0));
        }
        peaks.sort_by(|a, b| b.height.value.total_cmp(&a.height.value));
        let sides = region.bounds().values().map(|side| side.enclose(64).doubles()).collect();
        let typical = sizes.get(sizes.len() * 3 / 4).copied().unwrap_or(0.0);
        let (routes, tangents) = Default::default();
        Ok(Survey { problem, variables, sides, value, spots, peaks, typical, routes, tangents })
    }

    pub fn numeric(&self, value: &Real) -> Numeric {
        Numeric::new(value, &self.variables)
    }

    pub fn points(&self) -> impl Iterator<Item = &[f64]> {
        self.spots.iter().map(|spot| &spot.point[..])
    }

    /// The variables of the value that no equation holds, by position.
    pub fn movable(&self) -> impl Iterator<Item = (usize, &Atom)> {
        let region = self.problem.region();
        let is_free = move |x: &Atom| !is_root(region, x) && !region.equations().iter().any(|it| it.depends_on(x));
        self.variables.iter().enumerate().filter(move |(_, x)| self.problem.value().depends_on(x) && is_free(x))
    }

    pub fn ties(&self) -> impl Iterator<Item = &Spot> {
        self.peaks.iter().filter(|peak| peak.height.value > -TIE * self.typical || peak.height.may_be_zero())
    }

    pub fn has_a_tie(&self) -> bool {
        self.ties().next().is_some()
    }

    pub fn seems_to_hold(&self) -> bool {
        !self.spots.is_empty() && !self.spots.iter().chain(&self.peaks).any(|spot| spot.height.is_positive())
    }

    /// Whether the value seems to be 0 everywhere.
    pub fn is_flat(&self) -> bool {
        self.spots.iter().all(|spot| spot.height.may_be_zero())
    }

    /// The number or minus it, whichever seems never to be negative.
    pub fn size_of(&self, value: &Real) -> Option<Real> {
        let numeric = self.numeric(value);
        let some = |test: fn(Estimate) -> bool| self.points().any(|point| test(numeric.at(point)));
        match (some(Estimate::is_positive), some(Estimate::is_negative)) {
            (true, false) => Some(value.clone()),
            (false, true) => Some(value.neg()),
            _ => None,
        }
    }
}

/// The highest spots among those that are higher than their neighbours. Those far from the ends count twice as
/// often, since a function often fades there.
fn foothills(spots: &[Spot]) -> Vec<&Spot> {
    let is_highest = |spot: &&Spot| {
        let distance = |other: &Spot| spot.shares.iter().zip(&other.shares).map(|(a, b)| (a - b).powi(2)).sum::<f64>();
        let mut near: Vec<(f64, f64)> = spots.iter().map(|other| (distance(other), other.height.value)).collect();
        near.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        near.iter().take(3 + 2 * spot.shares.len()).all(|(_, height)| *height <= spot.height.value)
    };
    let mut highest: Vec<&Spot> = spots.iter().filter(is_highest).collect();
    highest.sort_by(|a, b| b.height.value.total_cmp(&a.height.value));
    let (inner, outer): (Vec<_>, Vec<_>) =
        highest.into_iter().partition(|spot| spot.shares.iter().all(|share| (0.02..0.98).contains(share)));
    let outer: Vec<&Spot> = outer.into_iter().take(PEAKS - inner.len().min(PEAKS / 2)).collect();
    inner.into_iter().take(PEAKS - outer.len()).chain(outer).collect()
}
