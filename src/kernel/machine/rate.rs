//! A lower bound on an information rate, without the stationary law itself.
//!
//! The bound is the stationary mean of a function f of V. For any g that is also the mean of f + Pg - g, and so
//! at least its least value. A g that makes this nearly constant comes from the search, and need not be trusted.

use super::contexts::{Contexts, Edge};
use super::{UNIT, near_probability};
use crate::budget::Clock;
use crate::kernel::ChainSearch;
use crate::meaning::lower::{Chain, Class};

pub struct Rate {
    /// The entropy of the outputs, from below; and that given the inputs, from above.
    pub outputs: Contexts,
    pub noise: Contexts,
    search: Box<dyn ChainSearch>,
}

#[derive(Clone, Copy)]
pub struct Estimate {
    /// Proved.
    pub lower: f64,
    /// About the most that the bound would be with no context cut short.
    pub ceiling: f64,
    /// The part of the difference that a lower threshold can remove.
    pub pruned: f64,
    /// A count of the work done.
    pub work: usize,
}

impl Rate {
    /// `source` has the probabilities of the chain's entries, within 4u. `None` if one is out of range.
    pub fn new(
        chain: &Chain,
        class: &Class,
        source: &[f64],
        depth: usize,
        search: Box<dyn ChainSearch>,
    ) -> Option<Rate> {
        let chances: Vec<f64> = chain.chances.iter().map(near_probability).collect();
        let (mut outputs, mut pairs) =
            (vec![Vec::new(); chain.outputs], vec![Vec::new(); chain.inputs * chain.outputs]);
        for step in &class.steps {
            let probability = Some(source[step.entry] * chances[step.chance]).filter(|it| it.is_normal())?;
            let edge = Edge { from: step.from as u32, to: step.to as u32, probability, entry: step.entry as u32 };
            outputs[step.output].push(edge);
            pairs[step.input * chain.outputs + step.output].push(edge);
        }
        // Any weights give a bound, so long as they are positive and finite.
        let law = search.stationary_law(class.size, &outputs);
        let weight =
            |start: usize| law.get(start).filter(|weight| **weight > 1e-30).map_or(1e-30, |weight| weight.min(1.0));
        let weights: Vec<f64> = (0..class.size).map(weight).collect();
        let contexts =
            |edges, given_start, longest| Contexts::new(chain.outputs, edges, weights.clone(), given_start, longest);
        // For a unifilar channel the noise is H(Y | X, V) itself.
        let noise = contexts(pairs, chain.is_unifilar, if chain.is_unifilar { 0 } else { depth - 1 });
        Some(Rate { outputs: contexts(outputs, true, depth - 1), noise, search })
    }

    /// What the search proposes for g.
    pub fn potential(&self, f: &[f64], clock: &Clock) -> Vec<f64> {
        let mut g = self.search.potential(&self.outputs.edges, f, clock);
        g.resize(f.len(), 0.0);
        g
    }

    /// `None` if the time runs out.
    pub fn estimate(&self, threshold: f64, clock: &Clock) -> Option<Estimate> {
        let (gain, loss) = (self.outputs.entropies(threshold, clock)?, self.noise.entropies(threshold, clock)?);
        let f: Vec<f64> = gain.values.iter().zip(&loss.values).map(|(gain, loss)| gain - loss).collect();
        let (g, mut fans) = (self.potential(&f, clock), vec![0; f.len()]);
        self.outputs.edges.iter().flatten().for_each(|edge| fans[edge.from as usize] += 1);
        let fan = fans.into_iter().max().unwrap_or(0);
        let errors = [
            self.outputs.relative_error(&gain, fan),
            self.noise.relative_error(&loss, fan),
            2.0 * UNIT * (fan + 12) as f64,
        ];
        let sizes: Vec<f64> = g.iter().map(|value| value.abs()).collect();
        let (next, size) = (after_a_step(&self.outputs.edges, &g), after_a_step(&self.outputs.edges, &sizes));
        let (mut lower, mut upper) = (f64::INFINITY, f64::NEG_INFINITY);
        for v in 0..f.len() {
            let error = errors[0] * (1.0 + gain.values[v])
                + errors[1] * (1.0 + loss.values[v])
                + errors[2] * (size[v] + g[v].abs());
            let value = f[v] + next[v] - g[v];
            if !(value.is_finite() && error.is_finite()) {
                (lower, upper) = (f64::NEG_INFINITY, f64::INFINITY);
            }
            (lower, upper) = (lower.min(value - error), upper.max(value + error));
        }
        let (pruned, work) =
            (2.0 * (gain.pruned + loss.pruned), (gain.leaves + loss.leaves * self.noise.edges.len()) * (f.len() + 32));
        (!clock.has_run_out()).then_some(Estimate { lower, ceiling: upper + pruned, pruned, work })
    }
}

/// Pg: for each start, the mean of g after one step.
pub fn after_a_step(edges: &[Vec<Edge>], g: &[f64]) -> Vec<f64> {
    let mut means = vec![0.0; g.len()];
    edges.iter().flatten().for_each(|edge| means[edge.from as usize] += edge.probability * g[edge.to as usize]);
    means
}
