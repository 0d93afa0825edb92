//! Pairs that lead back to their own state, such as a constant input. In a long window the best policy seldom
//! enters one and then stays for long, which steps on the policy overshoot. So each gets a frequency of its own.

use super::program::Program;

/// In a shorter window no state is so rare.
const SHORTEST: usize = 7;
const FREQUENCIES: (f64, f64) = (1e-12, 1e-3);
/// A loop is held up to this far below the average reward, so that the policy leaves it alone.
const MARGIN: f64 = 1e-3;

/// Each pair, with its frequency.
pub struct Loops(Vec<(usize, f64)>);

impl Loops {
    pub fn new(program: &Program) -> Loops {
        let pairs = (0..program.permitted.len()).filter(|&pair| program.length >= SHORTEST && program.is_loop(pair));
        Loops(pairs.map(|pair| (pair, 1e-8)).collect())
    }

    pub fn added_to(&self, flow: &[f64]) -> Vec<f64> {
        let mut flow = flow.to_vec();
        self.0.iter().for_each(|(pair, frequency)| flow[*pair] += frequency);
        flow
    }

    /// A loop that earns more than the `average` gains weight. The margin closes with the `gap` to the best rho.
    pub fn climb(&mut self, rewards: &[f64], average: f64, gap: f64) {
        let target = average - (1000.0 * gap).clamp(0.0, MARGIN);
        for (pair, frequency) in &mut self.0 {
            let step = (20.0 * (rewards[*pair] - target)).clamp(-0.5, 0.5);
            *frequency = (*frequency * step.exp()).clamp(FREQUENCIES.0, FREQUENCIES.1);
        }
    }
}
