//! Every residual of a finite program, each with a bound on its error.
//!
//! The reward is a cross-entropy less an entropy. Both are sums of terms >= 0, so their errors are small
//! beside their own size, however much cancels afterwards.

use rayon::prelude::*;

use super::{GRAIN, Move, Moves, UNIT, log2, near, near_all, near_probability, near_stored};
use crate::budget::Budget;
use crate::limits::TABLE_ENTRIES;
use crate::meaning::model::{Model, Numbers};
use crate::number::Real;
use crate::read::syntax::tree::Dp;
use crate::stop::{Result, Stop};

/// The residual lies between `lower` and `upper`. Both are NaN if nothing is known, and both are plus
/// infinity for a pair that `allowed` or `domain` excludes.
#[derive(Clone, Copy, Debug)]
pub struct Residual {
    pub lower: f64,
    pub upper: f64,
}

impl Residual {
    /// Whether its sign is not settled.
    pub fn is_open(self) -> bool {
        !(self.lower > 0.0 || self.is_negative())
    }

    pub fn is_negative(self) -> bool {
        self.upper < 0.0
    }
}

/// By state, then action. `domain` is by head, as in `dp::FiniteProgram`.
pub fn residuals(
    model: &Model,
    dp: Dp,
    domain: &[bool],
    rho: &Real,
    h: &Numbers,
    budget: &Budget,
) -> Result<Vec<Residual>> {
    let law = Moves::<f64>::new(model.seen(), model.graph.outputs)?;
    let (inputs, states, edges) = (law.inputs, law.states, model.graph.edges());
    let (length, window) = match dp {
        Dp::Window(length) => (length, Some(length)),
        Dp::Feedback(delay) => (delay - 1, None),
        Dp::Hidden(_) => (0, None),
        Dp::Belief | Dp::InputDriven | Dp::Posterior => return Err(Stop::unknown("this program is not finite")),
    };
    if model.pairs().saturating_mul(inputs).max(window.map_or(0, |_| states.saturating_mul(states))) > 4 * TABLE_ENTRIES
    {
        return Err(Stop::unknown("the rewards would take too much memory"));
    }
    let (test, surprise) = (&model.graph.test, |probability| log2(probability).abs());
    let cross = match &model.funnel {
        Some(funnel) => {
            let last = law.by_input(&near_stored(test, near_probability, surprise));
            law.look_back(last, funnel, budget)?
        }
        None => law.by_input(&near_all(test, near_probability, surprise)),
    };
    let entropies = law.entropies(window.unwrap_or(0), budget)?;
    let permitted = law.is_constrained.then(|| law.permitted(length, budget)).transpose()?;
    let (rho, h, words) = (near(rho), near_all(h, near, |value| value), inputs.pow(length as u32));

    // Twice the roundings on the way to a reward, and to the rest. docs/soundness.md counts them.
    let (fan, levels) = (law.most_moves(), window.unwrap_or(0) + 1);
    let hidden = if law.is_unifilar { 0 } else { 4 * levels * (states * fan + 5) };
    let reward_error = 2.0 * UNIT * (levels * (fan + 5) + hidden + 4 * law.outputs * states + 64) as f64;
    let rest_error = 2.0 * UNIT * (fan + 12) as f64;

    // A pair's number is that of its head, its oldest input, and the word that is left.
    let mut residuals = vec![Residual { lower: f64::INFINITY, upper: f64::INFINITY }; h.len() * inputs];
    residuals.par_chunks_mut(words).enumerate().with_min_len(GRAIN.div_ceil(words)).for_each(|(run, residuals)| {
        let (head, oldest) = (run / inputs, run % inputs);
        let (state, own) = (head % states, head % states * inputs + oldest);
        let next_head = |step: &Move| {
            step.next + if window.is_some() { 0 } else { edges.next(head / states, step.output) * states }
        };
        let next: Vec<(f64, &[f64])> = law
            .moves(state, oldest)
            .iter()
            .map(|step| (step.probability, &h[next_head(step) * words..][..words]))
            .collect();
        for (word, residual) in residuals.iter_mut().enumerate().filter(|_| domain[head]) {
            let pair = run * words + word;
            if permitted.as_ref().is_some_and(|permitted| permitted[own * words + word] == 0.0) {
                continue;
            }
            let (cross, entropy) =
                if window.is_some() { (cross[pair], entropies[pair]) } else { (cross[run], entropies[own]) };
            let here = h[pair / inputs];
            let (mut value, mut size) = (rho + here, rho.abs() + here.abs());
            for (probability, h) in &next {
                (value, size) = (value - probability * h[word], size + probability * h[word].abs());
            }
            let (value, error) = (value + entropy - cross, reward_error * (1.0 + cross + entropy) + rest_error * size);
            *residual =
                Residual { lower: value - error, upper: if cross == f64::INFINITY { value } else { value + error } };
        }
    });
    budget.spend(residuals.len()).map(|()| residuals)
}
