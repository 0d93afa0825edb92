//! Whether `max_i goal_i . z - max_j piece_j . z` is positive somewhere on a simplex, goal by goal.

use rayon::prelude::*;

use super::UNIT;
use super::game::{Game, Solution};
use crate::budget::Budget;
use crate::stop::Result;

/// So many goals share a warm start. It is fixed, so that results do not depend on the number of threads.
const RUN: usize = 32;

/// A goal that is not proved to lie below the maximum of the pieces.
pub struct Lead {
    pub goal: usize,
    /// Where it seems to exceed it most, and by how much.
    pub point: Vec<f64>,
    pub excess: f64,
}

/// A linear function by its values at the vertices. The error of each is at most 6u times its `size`, and 1e-29.
pub struct Row {
    pub values: Vec<f64>,
    pub size: f64,
}

/// Whether the mixture of the pieces is above the goal at every vertex, and so on the whole simplex.
fn is_above(mixture: &[(usize, f64)], pieces: &[Row], goal: &Row) -> bool {
    let total: f64 = mixture.iter().map(|(_, weight)| weight).sum();
    let size: f64 = mixture.iter().map(|&(piece, weight)| weight * (pieces[piece].size + goal.size + 1.0)).sum();
    let error = 2.0 * UNIT * (mixture.len() + 8) as f64 * size;
    let gap = |(vertex, goal): (usize, &f64)| {
        mixture.iter().map(|&(piece, weight)| weight * (pieces[piece].values[vertex] - goal)).sum::<f64>()
    };
    mixture.iter().all(|(_, weight)| *weight >= 0.0)
        && (0.5..2.0).contains(&total)
        && goal.values.iter().enumerate().map(gap).all(|gap| gap > error)
}

pub fn excess(goal: &[f64], pieces: &[Vec<f64>], point: &[f64]) -> f64 {
    let at = |row: &[f64]| row.iter().zip(point).map(|(value, weight)| value * weight).sum::<f64>();
    at(goal) - pieces.iter().map(|piece| at(piece)).fold(f64::NEG_INFINITY, f64::max)
}

/// Every goal without a lead is proved to be below the maximum of the pieces. The likeliest lead is first.
pub fn leads(goals: &[Row], pieces: &[Row], budget: &Budget) -> Result<Vec<Lead>> {
    let (plain, clock): (Vec<_>, _) = (pieces.iter().map(|piece| piece.values.clone()).collect(), budget.clock());
    let run = |(number, goals): (usize, &[Row])| {
        let (mut game, mut leads) = (Game::new(&plain), Vec::new());
        for (index, goal) in goals.iter().enumerate().take_while(|_| !clock.has_run_out()) {
            let mut solution = game.solve(&goal.values);
            // Errors build up in a tableau, so a doubt is checked from a fresh one.
            if !is_above(&solution.mixture, pieces, goal) {
                game = Game::new(&plain);
                solution = game.solve(&goal.values);
            }
            if !is_above(&solution.mixture, pieces, goal) {
                let Solution { point, .. } = solution;
                leads.push(Lead { goal: number * RUN + index, excess: excess(&goal.values, &plain, &point), point });
            }
        }
        leads
    };
    let mut leads: Vec<Lead> = goals.par_chunks(RUN).enumerate().flat_map_iter(run).collect();
    // If the clock has cut a run short, this stops too.
    budget.spend(goals.len())?;
    leads.sort_by(|a, b| b.excess.total_cmp(&a.excess));
    Ok(leads)
}

/// Whole numbers in about the proportions of the lead's point, at which the goal still seems to exceed
/// the pieces: the shortest first.
pub fn roundings<'a>(lead: &'a Lead, goal: &'a Row, pieces: &[Row]) -> impl Iterator<Item = Vec<i64>> + 'a {
    let plain: Vec<_> = pieces.iter().map(|piece| piece.values.clone()).collect();
    let totals = (1..=12).chain((2..=15).map(|digits| 10i64.pow(digits))).filter(|_| lead.excess > 0.0);
    totals.filter_map(move |total| {
        let mut counts: Vec<i64> =
            lead.point.iter().map(|share| (share.min(1.0) * total as f64).round() as i64).collect();
        let rest = total - counts.iter().sum::<i64>();
        *counts.iter_mut().max()? += rest;
        let point: Vec<f64> = counts.iter().map(|count| *count as f64 / total as f64).collect();
        (counts.iter().all(|count| *count >= 0) && excess(&goal.values, &plain, &point) > lead.excess / 2.0)
            .then_some(counts)
    })
}
