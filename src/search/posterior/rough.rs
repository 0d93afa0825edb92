//! The program in doubles, at one value of the parameters.
#![allow(clippy::float_arithmetic)]

use super::pieces::Piece;
use super::{Adviser, Draft, Mixture};
use crate::kernel::signs::Sample;
use crate::kernel::theorems::Lines;
use crate::number::{Atom, Real, Signs};
use crate::search::numeric::{Numeric, double};
use crate::stop::Result;

/// A point this near a piece counts as in it.
pub const NEAR: f64 = 1e-13;

/// What one input does in one state.
pub struct Use {
    pub state: usize,
    pub input: usize,
    pub noise: f64,
    /// The output, its probability and the next state.
    pub emissions: Vec<(usize, f64, usize)>,
}

pub struct RoughPiece {
    conditions: Vec<(Numeric, Signs)>,
    formula: Numeric,
}

pub struct Rough {
    /// The parameters, and then the coordinates.
    variables: Vec<Atom>,
    parameters: Vec<f64>,
    /// That of the point at which it was made.
    pub belief: Vec<f64>,
    pub rho: f64,
    pub outputs: usize,
    pub uses: Vec<Use>,
    pieces: Vec<RoughPiece>,
}

pub fn entropy(law: impl Iterator<Item = f64>) -> f64 {
    law.filter(|probability| *probability > 0.0).map(|probability| -probability * probability.log2()).sum()
}

impl Rough {
    pub(super) fn new(adviser: &Adviser, point: &Sample, pieces: &[Piece]) -> Result<Rough> {
        let (program, coordinates) = (adviser.posterior.program, &adviser.coordinates);
        let named = point.iter().filter(|(name, _)| !coordinates.contains(name));
        let (names, parameters): (Vec<Atom>, _) = named.map(|(name, value)| (name.clone(), double(value))).unzip();
        let (variables, belief) =
            ([&names[..], coordinates].concat(), adviser.belief_in(point).iter().map(double).collect());
        let (uses, outputs) = (Vec::new(), program.outputs);
        let mut rough = Rough { variables, parameters, belief, rho: 0.0, outputs, uses, pieces: Vec::new() };
        rough.rho = rough.value(&adviser.instance.rho()?);
        for (state, input) in (0..coordinates.len()).flat_map(|state| program.inputs(state).map(move |x| (state, x))) {
            let emissions: Vec<_> =
                program.emissions(state, input).map(|(y, chance, next)| (y, rough.value(chance), next)).collect();
            rough.uses.push(Use { state, input, noise: entropy(emissions.iter().map(|it| it.1)), emissions });
        }
        rough.pieces = pieces.iter().map(|piece| rough.piece(piece)).collect();
        Ok(rough)
    }

    pub fn piece(&self, piece: &Piece) -> RoughPiece {
        let conditions = piece.conditions.iter().map(|(value, signs)| (Numeric::new(value, &self.variables), *signs));
        RoughPiece { conditions: conditions.collect(), formula: Numeric::new(&piece.formula, &self.variables) }
    }

    fn point(&self, belief: &[f64]) -> Vec<f64> {
        [&self.parameters, belief].concat()
    }

    pub fn value(&self, number: &Real) -> f64 {
        self.value_at(number, &self.belief)
    }

    pub fn values(&self, numbers: &[Real]) -> Vec<f64> {
        numbers.iter().map(|number| self.value(number)).collect()
    }

    pub fn value_at(&self, number: &Real, belief: &[f64]) -> f64 {
        Numeric::new(number, &self.variables).at(&self.point(belief)).value
    }

    pub fn distance_to(&self, belief: &[Real]) -> f64 {
        self.values(belief).iter().zip(&self.belief).map(|(a, b)| (a - b).abs()).sum()
    }

    /// About how far the belief lies outside the piece. On an edge that is left out, it lies a little outside.
    pub fn distance(&self, piece: &RoughPiece, belief: &[f64]) -> f64 {
        let point = self.point(belief);
        let miss = |(value, signs): &(Numeric, Signs)| match value.at(&point) {
            at if at.value.is_nan() => f64::INFINITY,
            at if at.may_be_zero() => NEAR / 2.0 * f64::from(!signs.meets(Signs::ZERO)),
            at if signs.meets(if at.value > 0.0 { Signs::POSITIVE } else { Signs::NEGATIVE }) => 0.0,
            at => at.value.abs().max(NEAR / 4.0),
        };
        piece.conditions.iter().map(miss).fold(0.0, f64::max)
    }

    /// NaN outside the domain.
    pub fn h(&self, belief: &[f64]) -> f64 {
        let (mut least, mut h) = (NEAR, f64::NAN);
        for piece in &self.pieces {
            let distance = self.distance(piece, belief);
            if let Some(value) =
                (distance < least).then(|| piece.formula.at(&self.point(belief)).value).filter(|it| it.is_finite())
            {
                (least, h) = (distance, value);
            }
            if least == 0.0 {
                break;
            }
        }
        h
    }

    /// For a joint law, given by use: the belief, and for each output the masses of the next states.
    pub fn spread(&self, joint: &[f64]) -> (Vec<f64>, Vec<Vec<f64>>) {
        let mut belief = vec![0.0; self.belief.len()];
        let mut masses = vec![belief.clone(); self.outputs];
        for (one, mass) in self.uses.iter().zip(joint) {
            belief[one.state] += mass;
            one.emissions.iter().for_each(|&(output, chance, next)| masses[output][next] += mass * chance);
        }
        (belief, masses)
    }

    /// `h` gets the output, or `None` for the belief itself.
    pub fn residual(&self, joint: &[f64], h: impl Fn(Option<usize>, &[f64]) -> f64) -> f64 {
        let (belief, masses) = self.spread(joint);
        let mut residual =
            self.rho + h(None, &belief) + self.uses.iter().zip(joint).map(|(it, mass)| mass * it.noise).sum::<f64>();
        for (output, masses) in masses.iter().enumerate() {
            let total: f64 = masses.iter().sum();
            if total > 0.0 {
                residual += total
                    * (total.log2() - h(Some(output), &masses.iter().map(|mass| mass / total).collect::<Vec<_>>()));
            }
        }
        residual
    }

    /// The heights of a line at a point, infinite where it has none.
    pub fn heights(&self, lines: &Lines, point: &[f64]) -> Vec<f64> {
        lines
            .heights
            .iter()
            .map(|height| height.as_ref().map_or(f64::INFINITY, |it| self.value_at(it, point)))
            .collect()
    }

    /// By output and next state: the line's height less the logarithm of the test.
    pub(super) fn prices(&self, draft: &Draft) -> Vec<Vec<f64>> {
        let of = |(test, mixture): (&Real, &Mixture)| {
            let mut prices =
                vec![if mixture.is_empty() { f64::INFINITY } else { -self.value(test).log2() }; self.belief.len()];
            for (weight, lines, point) in mixture {
                crate::search::add_multiple(&mut prices, self.value(weight), &self.heights(lines, &self.values(point)));
            }
            prices
        };
        draft.test.iter().zip(&draft.lines).map(of).collect()
    }

    /// The majorant's value, and for each state of positive weight the use that gives it.
    pub fn ceiling(&self, prices: &[Vec<f64>], belief: &[f64]) -> (f64, Vec<&Use>) {
        let worth = |one: &Use| {
            one.emissions.iter().map(|&(y, chance, next)| chance * prices[y][next]).sum::<f64>() - one.noise
        };
        let worth = |one: &Use| Some(worth(one)).filter(|it| !it.is_nan()).unwrap_or(f64::INFINITY);
        let states = self.uses.chunk_by(|a, b| a.state == b.state).filter(|uses| belief[uses[0].state] > 0.0);
        let best: Vec<&Use> =
            states.filter_map(|uses| uses.iter().max_by(|a, b| worth(a).total_cmp(&worth(b)))).collect();
        (best.iter().map(|one| belief[one.state] * worth(one)).sum(), best)
    }

    /// What rho and h leave above the majorant.
    pub(super) fn margin(&self, draft: &Draft, belief: &[f64]) -> f64 {
        self.rho + self.h(belief) - self.ceiling(&self.prices(draft), belief).0
    }
}
