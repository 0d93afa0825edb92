//! `dp input_driven`: the state is a distribution beta on nodes, and one, gamma, on channel states.
//!
//! With m the sum of gamma[s] P(. | u, s), the reward is the sum of beta[q] D(m || R(. | q)). Then beta
//! moves through m and the graph, and gamma through the transition. None of this is linear in the
//! state, so the coordinates must be numbers; they may hold variables.

use crate::meaning::eval::{Belief, BeliefDynamics, numbers};
use crate::meaning::model::Model;
use crate::meaning::piecewise::{Linear, Path};
use crate::number::{Case, Real, Signs, Sum};
use crate::stop::Result;

pub struct InputDrivenProgram<'a> {
    model: &'a Model,
}

fn finish(sums: Vec<Sum>) -> Result<Vec<Real>> {
    sums.into_iter().map(Sum::finish).collect()
}

fn sums(count: usize) -> Vec<Sum> {
    std::iter::repeat_with(Sum::default).take(count).collect()
}

impl<'a> InputDrivenProgram<'a> {
    pub fn new(model: &'a Model, case: &Case) -> Result<InputDrivenProgram<'a>> {
        // The checks work in narrower cases, where these would be computed anew each time.
        for (node, output) in (0..model.graph.nodes).flat_map(|node| (0..model.graph.outputs).map(move |y| (node, y))) {
            model.graph.logarithm(node, output, case)?;
        }
        Ok(InputDrivenProgram { model })
    }

    /// beta, the output law m, and the next gamma.
    fn step(&self, state: &Belief, input: usize, case: &Case) -> Result<[Vec<Real>; 3]> {
        let mut beta = numbers(state)?;
        let gamma = beta.split_off(self.model.graph.nodes);
        let (mut outputs, mut states) = (sums(self.model.graph.outputs), sums(gamma.len()));
        for (state, weight) in gamma.iter().enumerate() {
            for emission in self.model.channel.law(input, state) {
                case.tick()?;
                let mass = weight.mul(&emission.probability)?;
                outputs[emission.output].add(&mass)?;
                emission.next.iter().try_for_each(|(next, chance)| states[*next].add_product(&mass, chance))?;
            }
        }
        Ok([beta, finish(outputs)?, finish(states)?])
    }
}

impl BeliefDynamics for InputDrivenProgram<'_> {
    fn reward(&self, state: &Belief, input: usize, path: &dyn Path) -> Result<Option<Linear>> {
        let case = path.case();
        let ([beta, outputs, _], mut law, mut reward) = (self.step(state, input, case)?, Vec::new(), Sum::default());
        for (output, probability) in outputs.iter().enumerate() {
            law.extend(probability.is(Signs::POSITIVE, case)?.then_some((output, probability)));
        }
        for (node, weight) in beta.iter().enumerate() {
            match self.model.graph.divergence(law.iter().copied(), node, case)? {
                Some(divergence) => reward.add_product(weight, &divergence)?,
                None if weight.is(Signs::POSITIVE, case)? => return Ok(None),
                None => {}
            }
        }
        Ok(Some(reward.finish()?.into()))
    }

    fn next(&self, state: &Belief, input: usize, case: &Case) -> Result<Belief> {
        let [beta, outputs, gamma] = self.step(state, input, case)?;
        let mut nodes = sums(beta.len());
        for (node, weight) in beta.iter().enumerate() {
            for (output, probability) in outputs.iter().enumerate() {
                case.tick()?;
                nodes[self.model.graph.next(node, output)].add_product(weight, probability)?;
            }
        }
        Ok(finish(nodes)?.into_iter().chain(gamma).map(Linear::from).collect())
    }
}
