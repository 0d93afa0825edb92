//! Which rule to try, where to split, weights and points. Untrusted: it returns data, and the kernel checks it.

pub mod chain;
pub mod climb;
#[cfg(forgery)]
mod forgery;
#[cfg(test)]
pub mod hostile;
pub mod numeric;
pub mod posterior;
pub mod region;
pub mod simplex;
mod ties;
pub mod values;

use std::cell::{Cell as Flag, RefCell};
use std::rc::Rc;

use crate::budget::Budget;
use crate::kernel::machine::Residual;
use crate::kernel::machine::mixture::Row;
use crate::kernel::signs::{Doubt, Empty, Function, Prover, Region, Sample, System};
use crate::kernel::simplex::Cell;
use crate::kernel::{Answer, ChainSearch, Mixtures, Proposals, Search};
use crate::meaning::model::Model;
use crate::number::{Case, Real, Signs};
use crate::read::syntax::tree::Dp;
use crate::stop::{Result, Stop};
use region::{Binomials, Sampling};

/// The search that bellcert uses.
pub struct Strategy {
    /// How many boxes may be visited for one question.
    boxes: usize,
    /// How many rules for ties are at work, one inside another.
    depth: Flag<usize>,
    /// How often one of them has needed more steps than it got.
    starved: Flag<usize>,
    ran_out: Flag<bool>,
    interrupted: RefCell<Option<Stop>>,
    binomials: Binomials,
}

impl Strategy {
    pub fn new(boxes: usize) -> Rc<Strategy> {
        let (depth, starved, ran_out, interrupted, binomials) = Default::default();
        Rc::new(Strategy { boxes, depth, starved, ran_out, interrupted, binomials })
    }

    /// Whether some question was left open that more boxes may settle.
    pub fn ran_out(&self) -> bool {
        self.ran_out.get()
    }

    /// The question that was open when the time ran out. It is told once.
    pub fn take_interrupted(&self) -> Option<Stop> {
        self.interrupted.take()
    }
}

/// For work that needs cases, but gives no verdict.
pub fn prover(boxes: usize) -> Rc<Prover> {
    Prover::new(Strategy::new(boxes))
}

impl Search for Strategy {
    fn in_cell<'a>(&'a self, cell: &'a Cell, case: &'a Case) -> Proposals<'a> {
        simplex::proposals(cell, case)
    }

    fn mixtures<'a>(&self, goals: &'a [Row], pieces: &'a [Row], budget: &Budget) -> Result<Mixtures<'a>> {
        simplex::mixtures(goals, pieces, budget)
    }

    fn in_region(&self, region: &Rc<Region>, case: &Case) -> Result<Answer<Empty, Doubt>> {
        self.decide(region, case)
    }

    fn simpler_point(&self, region: &Rc<Region>, point: &Sample, case: &Case) -> Result<Sample> {
        region.simplified(point, case)
    }

    fn likely_signs(&self, region: &Region, function: &Function, case: &Case) -> Result<Signs> {
        region::likely_signs(region, function, case)
    }

    fn weights(&self, system: &System, case: &Case) -> Result<Option<Vec<Real>>> {
        region::weights(system, self, case)
    }

    fn relative_values(&self, model: &Model, dp: Dp, without_h: &[Residual], budget: &Budget) -> Result<Vec<f64>> {
        values::relative_values(model, dp, without_h, budget)
    }

    fn in_chain(&self) -> Box<dyn ChainSearch> {
        Box::new(chain::Iteration::default())
    }
}

/// Gives `work` at most so many of the case's steps. `None` if it stops, or needs more.
pub fn with_effort<T>(case: &Case, steps: usize, work: impl FnOnce(&Case) -> Result<T>) -> Result<Option<T>> {
    let steps = steps.min(case.steps_left().saturating_sub(1));
    let inner = case.with_steps(steps);
    let result = work(&inner);
    case.spend(steps - inner.steps_left()).map(|()| result.ok())
}

#[allow(clippy::float_arithmetic)]
#[inline(always)]
pub fn add_multiple(sum: &mut [f64], times: f64, term: &[f64]) {
    sum.iter_mut().zip(term).for_each(|(sum, term)| *sum += times * term);
}
