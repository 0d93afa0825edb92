//! All that the kernel asks of a search. A wrong answer can cost time or a proof, but cannot make one.

use std::rc::Rc;

use super::Answer;
use super::machine::Residual;
use super::machine::contexts::Edge;
use super::machine::mixture::Row;
use super::signs::{Doubt, Empty, Function, Region, Sample, System};
use super::simplex::{Cell, Cut};
use crate::budget::{Budget, Clock};
use crate::meaning::model::Model;
use crate::number::{Case, Real, Signs};
use crate::read::syntax::tree::Dp;
use crate::stop::Result;

pub trait Search {
    /// Points of a cell or reasons why it has none, to be tried in turn.
    fn in_cell<'a>(&'a self, cell: &'a Cell, case: &'a Case) -> Proposals<'a>;
    /// For each goal, a mixture of the pieces that lies above it.
    fn mixtures<'a>(&self, goals: &'a [Row], pieces: &'a [Row], budget: &Budget) -> Result<Mixtures<'a>>;
    /// Tries the rules that prove a region empty, and looks for a point of it.
    fn in_region(&self, region: &Rc<Region>, case: &Case) -> Result<Answer<Empty, Doubt>>;
    /// A point of the region with shorter numbers than this one.
    fn simpler_point(&self, region: &Rc<Region>, point: &Sample, case: &Case) -> Result<Sample>;
    /// The sign that the function seems to have on most of the region.
    fn likely_signs(&self, region: &Region, function: &Function, case: &Case) -> Result<Signs>;
    /// A weight for each row, such that their sum is false.
    fn weights(&self, system: &System, case: &Case) -> Result<Option<Vec<Real>>>;
    /// An h for a finite program, given its residuals with h = 0.
    fn relative_values(&self, model: &Model, dp: Dp, without_h: &[Residual], budget: &Budget) -> Result<Vec<f64>>;
    /// For one Markov chain.
    fn in_chain(&self) -> Box<dyn ChainSearch>;
}

pub type Proposals<'a> = Box<dyn Iterator<Item = Result<Proposal>> + 'a>;

pub enum Proposal {
    /// In proportion to the coordinates.
    Point(Vec<Real>),
    /// Cuts with their weights.
    Empty(Vec<(Real, Cut)>),
}

pub struct Mixtures<'a> {
    /// By goal: pieces with their weights.
    pub weights: Vec<Vec<(usize, f64)>>,
    /// The goals that seem to exceed the pieces, the likeliest first, each with points at which they may.
    pub leads: Box<dyn Iterator<Item = (usize, Vec<Vec<i64>>)> + 'a>,
}

/// The chain is given by its edges, in groups.
pub trait ChainSearch: Send + Sync {
    fn stationary_law(&self, size: usize, edges: &[Vec<Edge>]) -> Vec<f64>;
    /// A g for which f + Pg - g is nearly constant.
    fn potential(&self, edges: &[Vec<Edge>], f: &[f64], clock: &Clock) -> Vec<f64>;
}
