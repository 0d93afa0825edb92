//! The pieces of h and their mixtures, as in `rocq/Belief.v`.
//!
//! A step back from a piece must lie below a mixture of pieces. Where it does not, it becomes a piece itself. So an h
//! that is no maximum of linear pieces, or none at all, still gives a set to start from.
#![allow(clippy::float_arithmetic)]

use rug::Rational;

use super::channel::Table;
use super::graph::Graph;
use crate::kernel::Search;
use crate::kernel::machine::mixture::Row;
use crate::kernel::machine::near;
use crate::meaning::piecewise::Linear;
use crate::number::{Case, Real, Sum, simplest_between};
use crate::stop::Result;

const MOST_ADDED: usize = 1000;
const MOST_ROUNDS: usize = 300;
/// Differences below this are taken for ties.
const NOISE: f64 = 1e-13;

/// Each weight is a share of what the earlier ones leave, and the last piece takes the rest.
#[derive(Clone)]
pub struct Mixture {
    pub shares: Vec<(Rational, usize)>,
    pub last: usize,
}

pub struct Maximum {
    /// Each has a value for each pair.
    pub pieces: Vec<Vec<Real>>,
    /// By piece, then input.
    pub mixtures: Vec<Mixture>,
}

pub struct Closure<'a> {
    pub table: &'a Table,
    pub graph: &'a Graph<Real>,
    pub search: &'a dyn Search,
    pub case: &'a Case,
}

fn mixture(weights: &[(usize, f64)]) -> Option<Mixture> {
    let weights: Vec<_> = weights.iter().filter(|(_, weight)| *weight > NOISE).collect();
    let share = |(place, (piece, weight)): (usize, &&(usize, f64))| {
        let share = weight / weights[place..].iter().map(|(_, weight)| weight).sum::<f64>();
        let (lower, upper) = (Rational::from_f64(share - NOISE / 4.0)?, Rational::from_f64(share + NOISE / 4.0)?);
        Some((simplest_between(&lower, &upper), *piece))
    };
    let (&&(last, _), others) = weights.split_last()?;
    Some(Mixture { shares: others.iter().enumerate().map(share).collect::<Option<_>>()?, last })
}

/// The least amount by which the weighted pieces lie above the goal.
fn margin(weights: &[(usize, f64)], pieces: &[Row], goal: &Row) -> f64 {
    let total: f64 = weights.iter().map(|(_, weight)| weight).sum();
    let at = |place: usize| weights.iter().map(|(piece, weight)| weight * pieces[*piece].values[place]).sum::<f64>();
    let margins = goal.values.iter().enumerate().map(|(place, value)| at(place) / total - value);
    margins.map(|margin| if margin.is_nan() { f64::NEG_INFINITY } else { margin }).fold(f64::INFINITY, f64::min)
}

impl Closure<'_> {
    /// `rate` is at least `rho`. New pieces keep half of the slack between them. `None` if they do not end,
    /// or there is none to start from.
    pub fn close(&self, mut pieces: Vec<Vec<Real>>, rho: &Real, rate: &Real) -> Result<Option<Maximum>> {
        let (live, inputs): (Vec<usize>, _) = (self.graph.live_pairs().collect(), self.table.inputs);
        let level = rho.add(rate)?.mul(&Rational::from((1, 2)).into())?;
        let tolerance = near(&rate.sub(rho)?) / 4.0;
        let reward = |at: usize| self.graph.reward(self.table, live[at / inputs], at % inputs, self.case)?.sub(&level);
        let rewards = (0..live.len() * inputs).map(reward).collect::<Result<Vec<_>>>()?;
        let row = |piece: &Vec<Real>| {
            let mut linear = Linear::default();
            live.iter().try_for_each(|&pair| linear.add_scaled(&Linear::coordinate(pair), &piece[pair]))?;
            Ok(Row::new(&linear, &live, 1.0))
        };
        let mut rows = pieces.iter().map(row).collect::<Result<Vec<_>>>()?;
        let (most, mut mixtures) = (pieces.len() + MOST_ADDED, Vec::new());
        for _ in 0..MOST_ROUNDS {
            let steps = mixtures.len()..pieces.len() * inputs;
            if steps.is_empty() {
                return Ok((!pieces.is_empty()).then_some(Maximum { pieces, mixtures }));
            }
            let goals = steps.map(|step| self.step_back(&pieces[step / inputs], step % inputs, &live, &rewards));
            let goals = goals.collect::<Result<Vec<_>>>()?;
            let goal_rows = goals.iter().map(row).collect::<Result<Vec<_>>>()?;
            let found = self.search.mixtures(&goal_rows, &rows, self.case)?.weights;
            for ((mut goal, goal_row), weights) in goals.into_iter().zip(goal_rows).zip(found) {
                self.case.tick()?;
                let mixed = margin(&weights, &rows, &goal_row);
                // One piece is the simpler proof, and the search has not seen the latest.
                let least = mixed.max(-tolerance) - NOISE;
                let covers = |piece: &Row| piece.values.iter().zip(&goal_row.values).all(|(a, b)| a - b >= least);
                let single = rows.iter().position(covers).map(|last| Mixture { shares: Vec::new(), last });
                let known = single.or_else(|| mixture(&weights).filter(|_| mixed >= -tolerance - NOISE));
                mixtures.push(known.clone().unwrap_or(Mixture { shares: Vec::new(), last: pieces.len() }));
                if known.is_none() {
                    if pieces.len() == most {
                        return Ok(None);
                    }
                    for (&pair, value) in live.iter().zip(&goal_row.values).filter(|_| tolerance > 100.0 * NOISE) {
                        goal[pair] = Rational::from_f64(*value).unwrap_or_default().into();
                    }
                    pieces.push(goal);
                    rows.push(goal_row);
                }
            }
        }
        Ok(None)
    }

    fn step_back(&self, piece: &[Real], input: usize, live: &[usize], rewards: &[Real]) -> Result<Vec<Real>> {
        let mut earlier = vec![Real::default(); piece.len()];
        for (&pair, rewards) in live.iter().zip(rewards.chunks(self.table.inputs)) {
            self.case.tick()?;
            let mut sum = Sum::default();
            sum.add(&rewards[input])?;
            for way in self.table.moves(input, pair % self.table.states) {
                sum.add_product(&way.chance.clone().into(), &piece[self.graph.next_pair(self.table, pair, way)])?;
            }
            earlier[pair] = sum.finish()?;
        }
        Ok(earlier)
    }
}
