//! Pairs that lead back to their own state, such as a constant input. In a long window the best policy seldom
//! enters one and then stays for long, which steps on the policy overshoot. So each gets a frequency of its own.

use super::ascent::Pace;
use super::program::Program;

/// In a shorter window no state is so rare.
const SHORTEST: usize = 4;
const FREQUENCIES: (f64, f64) = (1e-14, 0.3);

struct Loop {
    pair: usize,
    frequency: f64,
    velocity: f64,
    pace: Pace,
}

pub struct Loops(Vec<Loop>);

impl Loops {
    /// Each starts with its frequency in `flow`. A state keeps a loop that is its only action.
    pub fn new(program: &Program, flow: &[f64]) -> Loops {
        let inputs = program.kernel.inputs;
        let can_leave = |pair: usize| {
            (pair - pair % inputs..).take(inputs).any(|other| program.permitted[other] && !program.is_loop(other))
        };
        let pairs =
            (0..flow.len()).filter(|&pair| program.length >= SHORTEST && program.is_loop(pair) && can_leave(pair));
        let frequency = |pair: usize| flow[pair].clamp(FREQUENCIES.0, FREQUENCIES.1);
        Loops(pairs.map(|pair| Loop { pair, frequency: frequency(pair), velocity: 0.0, pace: Pace::FIRST }).collect())
    }

    /// The policy never takes them.
    pub fn pairs(&self) -> impl Iterator<Item = usize> {
        self.0.iter().map(|it| it.pair)
    }

    pub fn add_to(&self, flow: &mut [f64], momentum: f64) {
        self.0.iter().for_each(|it| flow[it.pair] = it.frequency * (momentum * it.velocity).exp());
    }

    /// A loop that earns more than the policy's `average` gains weight. Gives the average of all.
    pub fn climb(&mut self, rewards: &[f64], average: f64, momentum: f64, rate: f64) -> f64 {
        let (mut earned, mut weight) = (average, 1.0);
        for it in &mut self.0 {
            (earned, weight) = (earned + it.frequency * rewards[it.pair], weight + it.frequency);
            it.velocity =
                (momentum * it.velocity + 0.7 * rate * it.pace.scaled(rewards[it.pair] - average)).clamp(-0.5, 0.5);
            let wanted = it.frequency * it.velocity.exp();
            it.frequency = wanted.clamp(FREQUENCIES.0, FREQUENCIES.1);
            it.velocity *= f64::from(it.frequency == wanted);
        }
        earned / weight
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::budget::{Budget, Clock};
    use crate::read::syntax::tree::Dp;
    use crate::solve::Goal;
    use crate::solve::draft::{Draft, Graph};

    fn with_window<T>(channel: &str, length: usize, work: impl FnOnce(&Program) -> T) -> T {
        let draft = Draft::read("draft", channel.as_bytes(), &[], &Goal::default(), Clock::default()).ok().unwrap();
        let (graph, dp) = (Graph::Markov(length), Dp::Window(length));
        work(&Program::new(&draft.given.kernel, &graph, dp, None, &Budget::unlimited()).unwrap())
    }

    /// The trapdoor keeps its state for sure only if that is the input: the pairs of nine zeros and of nine ones.
    #[test]
    fn only_the_loops_of_a_long_window_get_a_weight() {
        let weighted =
            |program: &Program| Vec::from_iter(Loops::new(program, &vec![0.0; program.permitted.len()]).pairs());
        assert_eq!(with_window("use trapdoor", 7, weighted), [0, (1 << 9) - 1]);
        assert_eq!(with_window("use trapdoor", 3, weighted), [0usize; 0]);
    }

    /// The node of a loop is left with the frequency `EXIT`, so the best test pays the loop log2(1 + EXIT/weight).
    #[test]
    fn a_weight_settles_where_its_loop_earns_the_average() {
        const EXIT: f64 = 1e-9;
        for average in [0.5, 0.01, 4.0] {
            let mut loops = with_window("use trapdoor", 7, |program| Loops::new(program, &[1e-7; 512]));
            let rewards = |loops: &Loops| {
                let mut flow = [0.0; 512];
                loops.add_to(&mut flow, 0.9);
                flow.map(|weight| (1.0 + EXIT / weight).log2())
            };
            (0..1000).for_each(|_| _ = loops.climb(&rewards(&loops), average, 0.9, 0.7));
            assert!((rewards(&loops)[0] - average).abs() < 1e-6, "{} for {average}", rewards(&loops)[0]);
        }
    }
}
