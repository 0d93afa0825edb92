//! From above for a hidden state: `dp hidden` with a rising lag, on small Markov graphs.

use std::time::Instant;

use super::moves;
use super::solution::{PLACES, Solution, program};
use crate::budget::Clock;
use crate::number::Case;
use crate::read::certificate::Side;
use crate::read::syntax::tree::Dp;
use crate::solve::draft::{Draft, Graph};
use crate::solve::test::{Fit, Limits, fit, fit_to};
use crate::solve::{Failure, Found, Session, write};

/// An h that is chosen here has at most so many entries, so that it verifies in a few seconds.
const MOST_ENTRIES: usize = 1 << 15;
const EFFORT: Limits = Limits { iterations: 1000, tolerance: 1e-8, rival: f64::INFINITY };
/// A larger program must be better by this much.
const MARGIN: f64 = 1e-7;

/// Each round takes whichever gains more: a step more of lag, or an output more in the graph.
pub fn search(draft: &Draft, session: &Session) -> Found<Solution> {
    let (kernel, clock) = (&draft.given.kernel, session.clock.share(if draft.wants_encoder { 0.6 } else { 0.9 }));
    let asked = if let Some(Dp::Hidden(lag)) = draft.dp { Some(lag) } else { None };
    let graph = |order: usize| draft.graph.clone().unwrap_or(Graph::Markov(order));
    let (mut size, letters) = ((asked.unwrap_or(1), 0), kernel.inputs * kernel.outputs);
    let (mut best, mut idle) = (solved(draft, size.0, graph(0), &clock)?, 0);
    loop {
        (session.progress)(Side::Upper, format!("at most {:.8}, with dp {}", best.rho, best.dp));
        let is_allowed = |&(lag, order): &(usize, usize)| {
            let nodes = graph(order).nodes(kernel.outputs);
            nodes.saturating_mul(kernel.states).saturating_mul(letters.saturating_pow(lag as u32)) <= MOST_ENTRIES
                && session.goal.nodes.is_none_or(|most| nodes <= most)
                && lag.max(order) <= 16
        };
        let larger =
            [asked.is_none().then_some((size.0 + 1, size.1)), draft.graph.is_none().then_some((size.0, size.1 + 1))];
        let (start, larger) = (Instant::now(), larger.into_iter().flatten().filter(is_allowed));
        let tried = larger.filter_map(|size| Some((size, solved(draft, size.0, graph(size.1), &clock).ok()?)));
        let Some((next, found)) = tried.min_by(|a, b| a.1.rho.total_cmp(&b.1.rho)) else { return Ok(best) };
        (size, idle) = (next, if found.rho < best.rho - MARGIN { 0 } else { idle + 1 });
        best = if idle == 0 { found } else { best };
        if idle == 2 || start.elapsed().mul_f64(letters as f64) > clock.left() {
            return Ok(best);
        }
    }
}

fn solved(draft: &Draft, lag: usize, graph: Graph, clock: &Clock) -> Found<Solution> {
    let (given, outputs) = (&draft.given, draft.given.kernel.outputs);
    let late = given.channel.shown_late(lag, outputs, &Case::new(Clock::default().into())).map_err(Failure::stopped)?;
    let kernel = moves(&late, outputs)?;
    let program = program(&kernel, &graph)?;
    if let Some(h) = &given.h {
        let fitted = || write::rounded_rows(&fit_to(&program, h, clock).test, outputs, PLACES);
        return Solution::new(&program, graph, Dp::Hidden(lag), given.test.clone().unwrap_or_else(fitted), h.clone());
    }
    let found = match given.test.clone() {
        Some(test) => Fit { test, h: vec![0.0; program.states()], rho: f64::INFINITY, flow: Vec::new() },
        None => fit(&program, EFFORT, clock, drop),
    };
    Solution::rounded(&kernel, graph, Dp::Hidden(lag), &found, given.test.is_none())
}
