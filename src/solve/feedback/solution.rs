//! An upper bound with feedback, in decimals.

use super::frame;
use crate::budget::Clock;
use crate::kernel::machine::Moves;
use crate::read::syntax::tree::Dp;
use crate::search::values::greatest;
use crate::solve::draft::{Draft, Graph};
use crate::solve::program::Program;
use crate::solve::test::Fit;
use crate::solve::{Failure, Found, write};

pub const PLACES: i32 = 9;
/// Value iteration for the rounded test takes about so many operations.
const WORK: usize = 1 << 25;

pub struct Solution {
    pub graph: Graph,
    pub dp: Dp,
    pub test: Vec<f64>,
    pub h: Vec<f64>,
    /// What the two need, as they are written.
    pub rho: f64,
}

pub fn program<'a>(kernel: &'a Moves, graph: &Graph) -> Found<Program<'a>> {
    Program::new(kernel, graph, Dp::Feedback(1), None, &Clock::default().into()).map_err(Failure::stopped)
}

impl Solution {
    /// `fit` solves `dp feedback` for `kernel`, which is the channel as `dp` sees it. A test that the draft gives is
    /// not rounded.
    pub fn rounded(kernel: &Moves, graph: Graph, dp: Dp, fit: &Fit, rounds_test: bool) -> Found<Solution> {
        let program = program(kernel, &graph)?;
        let test = if rounds_test { write::rounded_rows(&fit.test, kernel.outputs, PLACES) } else { fit.test.clone() };
        let (rewards, mut h) = (program.rewards(&test), fit.h.clone());
        program.relax(&rewards, &mut h, (WORK / rewards.len()).clamp(60, 5000), &Clock::default());
        h.iter_mut().for_each(|value| *value = write::rounded(*value, PLACES + 1).0);
        Solution::new(&program, graph, dp, test, h)
    }

    /// With the rho that these need.
    pub fn new(program: &Program, graph: Graph, dp: Dp, test: Vec<f64>, h: Vec<f64>) -> Found<Solution> {
        let rho = greatest(&program.needs(&program.rewards(&test), &h, &mut Vec::new()));
        rho.is_finite().then_some(Solution { graph, dp, test, h, rho }).ok_or_else(Failure::no_rho)
    }

    pub fn written(&self, draft: &Draft) -> String {
        let mut text =
            format!("\n# An upper bound, found by `bellcert solve`.\n{}", frame(draft, &self.graph, self.dp));
        if !draft.has("test") {
            text += &write::rows("test", &write::decimals(&self.test, PLACES), draft.given.kernel.outputs);
        }
        let mut rho = "rho".to_owned();
        if !draft.has("rho") {
            rho = write::rho_above(self.rho, &self.h, 1.0, PLACES);
            text += &format!("rho = {rho}\n");
        }
        if !draft.has("h") {
            text += &write::table("h", write::decimals(&self.h, PLACES + 1));
        }
        text + &format!("claim feedback_capacity <= {rho}\n")
    }
}
