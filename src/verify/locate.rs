//! Searches the simplex for a fault, and moves it to the simplest point that can be found.

use std::rc::Rc;

use rug::Rational;

use crate::budget::Budget;
use crate::eval::Belief;
use crate::number::Real;
use crate::prove::{Linear, Path, grid_points, search, simplest_point};
use crate::stop::{Result, Stop};

/// Whether a fault is present at a belief, on the path's cell.
pub type Test<'a> = Box<dyn Fn(&Path, &Belief) -> Result<bool> + 'a>;

/// The effort spent on simple points. It never decides a `pass`.
const GRID_STEPS: usize = 100_000;
const GRID_DENOMINATOR: u32 = 12;
const SIMPLIFYING_STEPS: usize = 2_000_000;

/// The belief whose coordinates are those of the simplex.
pub fn any_belief(dimension: usize) -> Belief {
    (0..dimension).map(Linear::coordinate).collect()
}

pub fn belief_at(coordinates: &[Real]) -> Belief {
    coordinates.iter().cloned().map(Linear::from).collect()
}

/// Which test holds, and at which point. `None` proves that no test holds anywhere.
pub fn locate(dimension: usize, tests: &[Test], budget: &Budget) -> Result<Option<(usize, Vec<Real>)>> {
    // The vertices come first: most faults show there, and a search may take long.
    if let Some(found) = probe(dimension, tests, 1, budget) {
        return Ok(Some(found));
    }
    let (belief, mut open) = (any_belief(dimension), None);
    for (which, test) in tests.iter().enumerate() {
        match search(dimension, budget, |path| test(path, &belief)) {
            Ok(None) => {}
            Ok(Some(witness)) => {
                if let Some(found) = probe(dimension, tests, GRID_DENOMINATOR, budget) {
                    return Ok(Some(found));
                }
                let simplest = simplest_point(&witness, &budget.with_steps(SIMPLIFYING_STEPS));
                let point = simplest.unwrap_or_else(|_| Rc::clone(&witness.point));
                return Ok(Some((which, point.coordinates(&budget.with_grace())?)));
            }
            Err(stop @ Stop::Unknown(_)) => open = open.or(Some(stop)),
            Err(stop) => return Err(stop),
        }
    }
    match open {
        // What cannot be proved may still be refuted at a point.
        Some(stop) => probe(dimension, tests, GRID_DENOMINATOR, budget).map(Some).ok_or(stop),
        None => Ok(None),
    }
}

fn probe(dimension: usize, tests: &[Test], denominator: u32, budget: &Budget) -> Option<(usize, Vec<Real>)> {
    let budget = budget.with_steps(GRID_STEPS);
    let path = Path::constant(&budget);
    for counts in grid_points(dimension) {
        let total: u32 = counts.iter().sum();
        if total > denominator || budget.spend(dimension).is_err() {
            break;
        }
        let coordinates: Vec<Real> = counts.into_iter().map(|count| Rational::from((count, total)).into()).collect();
        let belief = belief_at(&coordinates);
        if let Some(which) = tests.iter().position(|test| matches!(test(&path, &belief), Ok(true))) {
            return Some((which, coordinates));
        }
    }
    None
}
