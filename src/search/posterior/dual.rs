//! The best majorant at one belief, in doubles, by the ellipsoid method.
//!
//! Give each output y and next state t a price g. The least line above h with those slopes is `g + c_y`, where c_y is
//! the greatest value of h less g. The best test is then proportional to `2^c_y`, and what is left is convex in g.
#![allow(clippy::float_arithmetic)]

use std::rc::Rc;

use super::rough::Rough;
use crate::search::climb::climb;
use crate::search::simplex::grid_points;

/// About so many beliefs of each face are looked at.
const GRID: usize = 1500;
const MOST_PRICES: usize = 40;
const RADIUS: f64 = 24.0;

/// Beliefs with the value of h.
pub struct Heights(Vec<(Vec<f64>, f64)>);

impl Heights {
    /// On a grid of the face, and at those of the `marks` that lie in it.
    pub fn new(rough: &Rough, face: &[bool], marks: &[Vec<f64>]) -> Heights {
        let states: Vec<usize> = (0..face.len()).filter(|&state| face[state]).collect();
        let spread = |shares: Vec<f64>| {
            let (mut belief, total) = (vec![0.0; face.len()], shares.iter().sum::<f64>());
            states.iter().zip(shares).for_each(|(&state, share)| belief[state] = share / total);
            belief
        };
        let grid: Vec<Vec<f64>> = match states.len() {
            0 => Vec::new(),
            1 => vec![spread(vec![1.0])],
            2 => (0..=GRID).map(|step| spread(vec![step as f64, (GRID - step) as f64])).collect(),
            size => grid_points(size)
                .take(2 * GRID)
                .map(|counts| spread(counts.into_iter().map(f64::from).collect()))
                .collect(),
        };
        let inside = marks.iter().filter(|mark| mark.iter().zip(face).all(|(weight, has)| *has || *weight == 0.0));
        let heights = grid.into_iter().chain(inside.cloned()).map(|belief| (rough.h(&belief), belief));
        Heights(heights.filter(|(h, _)| h.is_finite()).map(|(h, belief)| (belief, h)).collect())
    }

    /// The greatest value of h less the prices, and where it is taken.
    pub fn excess(&self, prices: &[f64]) -> (f64, &[f64]) {
        let excesses = self.0.iter().map(|(belief, h)| (h - cost(belief, prices), &belief[..]));
        excesses.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((f64::NEG_INFINITY, &[]))
    }

    /// The same between the points of the grid.
    pub fn finer_excess(&self, rough: &Rough, prices: &[f64]) -> f64 {
        let (coarse, start) = self.excess(prices);
        let states: Vec<usize> =
            (0..start.len()).filter(|&state| self.0.iter().any(|(it, _)| it[state] > 0.0)).collect();
        let height = |roots: &[f64]| {
            let (mut belief, total) = (vec![0.0; start.len()], roots.iter().map(|root| root * root).sum::<f64>());
            states.iter().zip(roots).for_each(|(&state, root)| belief[state] = root * root / total);
            rough.h(&belief) - cost(&belief, prices)
        };
        coarse.max(
            climb(&Vec::from_iter(states.iter().map(|&state| start[state].sqrt())), 0.01, 100 * states.len(), height).1,
        )
    }

    pub fn range(&self) -> (f64, f64) {
        self.0.iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(least, most), (_, h)| (least.min(*h), most.max(*h)))
    }
}

fn cost(belief: &[f64], prices: &[f64]) -> f64 {
    belief.iter().zip(prices).map(|(weight, price)| weight * price).sum()
}

/// By output and next state, with 0 off the output's face. `None` if there are too many.
pub fn best_prices(
    rough: &Rough,
    belief: &[f64],
    faces: &[Vec<bool>],
    heights: &[Rc<Heights>],
) -> Option<Vec<Vec<f64>>> {
    let entries =
        faces.iter().enumerate().flat_map(|(y, face)| (0..face.len()).filter(|&t| face[t]).map(move |t| (y, t)));
    // A constant that is added to all prices changes nothing, so the first is 0.
    let entries: Vec<(usize, usize)> = entries.skip(1).collect();
    let (size, n) = (entries.len(), entries.len().max(2) as f64);
    (size <= MOST_PRICES).then_some(())?;
    let table = |point: &[f64]| {
        let mut prices = vec![vec![0.0; belief.len()]; faces.len()];
        entries.iter().zip(point).for_each(|(&(output, next), price)| prices[output][next] = *price);
        prices
    };
    let value_and_slope = |point: &[f64]| {
        let (prices, mut slope) = (table(point), table(&[]));
        let (ceiling, best) = rough.ceiling(&prices, belief);
        for one in best {
            one.emissions.iter().for_each(|&(output, chance, next)| slope[output][next] += belief[one.state] * chance);
        }
        let excesses: Vec<_> = heights.iter().zip(&prices).map(|(heights, prices)| heights.excess(prices)).collect();
        let total: f64 = excesses.iter().map(|(excess, _)| excess.exp2()).sum();
        for (slope, (excess, place)) in slope.iter_mut().zip(excesses) {
            crate::search::add_multiple(slope, -excess.exp2() / total, place);
        }
        (ceiling + total.log2(), entries.iter().map(|&(output, next)| slope[output][next]).collect::<Vec<f64>>())
    };
    // The ellipsoid is the centre plus the image of the unit ball under `axes`.
    let mut axes: Vec<Vec<f64>> =
        (0..size).map(|row| (0..size).map(|column| RADIUS * f64::from(row == column)).collect()).collect();
    let (mut centre, mut best) = (vec![0.0; size], (f64::INFINITY, Vec::new()));
    for _ in 0..40 * (size + 1) * (size + 1) {
        let (value, slope) = value_and_slope(&centre);
        if value < best.0 {
            best = (value, centre.clone());
        }
        let image: Vec<f64> =
            (0..size).map(|column| axes.iter().zip(&slope).map(|(row, it)| row[column] * it).sum()).collect();
        let length = cost(&image, &image).sqrt();
        if length.is_nan() || length < 1e-9 {
            break;
        }
        let (stretch, squeeze) = (n / (n * n - 1.0).sqrt(), 1.0 - ((n - 1.0) / (n + 1.0)).sqrt());
        for (row, coordinate) in axes.iter_mut().zip(&mut centre) {
            let step = cost(row, &image) / length;
            *coordinate -= step / (n + 1.0);
            row.iter_mut()
                .zip(&image)
                .for_each(|(entry, it)| *entry = stretch * (*entry - squeeze * step * it / length));
        }
    }
    best.0.is_finite().then(|| table(&best.1))
}
