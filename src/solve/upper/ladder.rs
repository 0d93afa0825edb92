//! From a channel alone: small graphs and their products under a delay, and ever longer windows on graphs of contexts. The best is kept.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use super::{Layout, MARGIN, TRIAL, Upper};
use crate::budget::Clock;
use crate::read::syntax::tree::Dp;
use crate::solve::contexts::Contexts;
use crate::solve::draft::Graph;
use crate::solve::program::Program;
use crate::solve::test::{Fit, Limits, Start, THOROUGH, fit_from, value};
use crate::solve::{Found, write};

/// The most time for the small graphs, and their nodes.
const SMALL_GRAPHS: (Duration, usize) = (Duration::from_secs(10), 4);
/// The best of them is joined with the last outputs, up to so many pairs in its program.
const PRODUCT_PAIRS: usize = 1 << 17;
/// The verifier finds h for so many pairs in some seconds.
const MOST_PAIRS: usize = 1 << 21;
/// Up to so many entries the graph is Markov, and h is written out.
const PLAIN: usize = 1 << 12;
/// The graph and its test leave room for a lower bound, in a file of 2 MB.
const MOST_BYTES: f64 = 1.88e6;
/// A long window gets so many iterations before the next starts from it.
const PASSING: Limits = Limits { iterations: 160, ..TRIAL };
/// A longer window that gains less is not worth its size.
const LEAST_GAIN: f64 = 4e-10;
const UNSETTLED: f64 = 0.02;

/// A window with its solution so far.
struct Rung<'a> {
    layout: Layout<'a>,
    fit: Fit,
    /// About the least rho that it can reach.
    value: f64,
}

/// The graph whose node is one of this, with the last `length` outputs. It has only the nodes that a walk comes to.
fn product(edges: &[usize], outputs: usize, length: u32) -> Graph {
    let (mut pairs, mut numbers, mut next) = (vec![(0, 0)], HashMap::from([((0, 0), 0)]), Vec::new());
    while let Some(&(node, word)) = pairs.get(next.len() / outputs) {
        let output = next.len() % outputs;
        let pair = (edges[node * outputs + output], (word * outputs + output) % outputs.saturating_pow(length));
        next.push(*numbers.entry(pair).or_insert_with(|| (pairs.len(), pairs.push(pair)).0));
    }
    Graph::Listed(next)
}

impl<'a> Upper<'a> {
    pub(super) fn of_a_channel(&self, clock: &Clock) -> Found<(Layout<'a>, Fit)> {
        let short = clock.share(0.25f64.min(SMALL_GRAPHS.0.div_duration_f64(clock.left())));
        let small = (self.draft.given.kernel.states > 1).then(|| self.on_a_small_graph(&short).ok()).flatten();
        let window = self.windows(clock)?;
        Ok(small.filter(|(_, fit)| fit.rho < window.1.rho - MARGIN).unwrap_or(window))
    }

    fn on_a_small_graph(&self, clock: &Clock) -> Found<(Layout<'a>, Fit)> {
        let first = self.best_graph(SMALL_GRAPHS.1, None, &clock.share(0.25))?;
        let (kernel, Graph::Listed(edges)) = (&self.draft.given.kernel, &first.0.graph) else { return Ok(first) };
        let is_small = |(graph, dp): &(Graph, Dp)| Program::entries(kernel, graph, *dp) <= PRODUCT_PAIRS;
        let rungs =
            (0..12).map(|it| (product(edges, kernel.outputs, it), Dp::Feedback(it as usize + 1))).take_while(is_small);
        let Some(rungs) = Some(Vec::from_iter(rungs)).filter(|rungs| !rungs.is_empty()) else { return Ok(first) };
        let later = self.climb(&rungs, clock)?;
        Ok(if later.1.rho < first.1.rho { later } else { first })
    }

    fn rung(&self, layout: Layout<'a>, start: Start, limits: Limits, clock: &Clock) -> Rung<'a> {
        let fit = fit_from(&layout.program, start, limits, clock, |rho| self.report(&layout, rho));
        Rung { value: value(&layout.program, &fit.flow), layout, fit }
    }

    fn windows(&self, clock: &Clock) -> Found<(Layout<'a>, Fit)> {
        let kernel = &self.draft.given.kernel;
        let layout = self.layout(Graph::Markov(0), Dp::Window(0))?;
        let fit = self.fit(&layout, TRIAL, clock);
        let mut rungs = vec![Rung { value: value(&layout.program, &fit.flow), layout, fit }];
        let (mut contexts, mut best, mut gain) = (Contexts::empty(kernel.outputs), 0, 1.0);
        // A constraint may show only in words as long as its states are many.
        let patience = if kernel.is_constrained { kernel.states.max(3) } else { 3 };
        while let Some(last) = rungs.last().filter(|_| !clock.has_run_out()) {
            let (length, started) = (rungs.len(), Instant::now());
            let Some((layout, start)) = self.longer(last, &mut contexts, gain) else { break };
            let (is_long, setup) = (layout.program.permitted.len() > 2 * PLAIN, started.elapsed());
            let rung = self.rung(layout, start, if is_long { PASSING } else { TRIAL }, clock);
            // A policy that is far from its rho says nothing of what the window can reach.
            let reach = |rung: &Rung| if rung.fit.rho - rung.value > UNSETTLED { rung.fit.rho } else { rung.value };
            if reach(&rung) < reach(&rungs[best]) - LEAST_GAIN {
                (gain, best) = (reach(&rungs[best]) - reach(&rung), length);
            }
            // The next is worth starting if there is time to bring its rho nearer to its value than it can gain.
            let iterations = (200.0 * (1e-3 / gain).powf(0.25)).clamp(300.0, 2500.0);
            let passes = (iterations / if is_long { PASSING } else { TRIAL }.iterations as f64).max(1.0) + 1.0;
            let histories = if kernel.is_unifilar { 1 } else { kernel.outputs };
            let needed =
                ((started.elapsed() - setup).mul_f64(passes) + setup * histories as u32) * kernel.inputs as u32;
            rungs.push(rung);
            let is_behind = self.draft.earlier.window.is_some_and(|earlier| length < earlier);
            if (length >= best + if is_long { 2 } else { 3 } && length >= patience)
                || (needed > clock.left() && !is_behind)
            {
                break;
            }
        }
        let Rung { layout, fit, .. } = rungs.swap_remove(best);
        let start = Start { flow: fit.flow.clone(), h: fit.h.clone() };
        let finished = (!clock.has_run_out())
            .then(|| fit_from(&layout.program, start, THOROUGH, clock, |rho| self.report(&layout, rho)));
        let chosen = (layout, finished.filter(|finished| finished.rho <= fit.rho).unwrap_or(fit));
        // Where the time has cut it short, another may be further on.
        let others = rungs.into_iter().map(|rung| (rung.layout, rung.fit));
        Ok(others.fold(chosen, |best, other| if other.1.rho < best.1.rho - MARGIN { other } else { best }))
    }

    /// The next window, on the contexts that the last one's policy shows to matter. `None` if it is too large.
    fn longer(&self, last: &Rung, contexts: &mut Contexts, gain: f64) -> Option<(Layout<'a>, Start)> {
        let (kernel, program) = (&self.draft.given.kernel, &last.layout.program);
        let (length, states) = (program.length + 1, program.permitted.len());
        (length <= crate::limits::ORDER && states.saturating_mul(kernel.inputs) <= MOST_PAIRS).then_some(())?;
        let (start, dp, markov) = (Start::lengthened(program, &last.fit), Dp::Window(length), Graph::Markov(length));
        (contexts.edges.len().saturating_mul(kernel.outputs) <= 4 * MOST_PAIRS).then_some(())?;
        *contexts = contexts.grown().0;
        if Program::entries(kernel, &markov, dp) <= PLAIN {
            return Some((self.layout(markov, dp).ok()?, start));
        }
        // Rounding must cost much less than a longer window gains.
        let places = (-gain.log10() - 0.5).ceil().clamp(6.0, 9.0) as i32;
        let row = write::short_rows("", &last.fit.test, kernel.outputs, places).0.len() as f64 / program.nodes as f64;
        // So many nodes cost about as much as the window. More outputs than inputs call for more.
        let affordable = (2 * states * kernel.outputs.div_ceil(kernel.inputs).pow(2)).max(PLAIN / kernel.outputs);
        let fitting = |bytes: f64| ((MOST_BYTES / bytes) as usize).min(affordable);
        // A Markov graph needs no bytes for its edges, and where all contexts occur it is hard to beat.
        if markov.nodes(kernel.outputs) <= fitting(row) {
            return Some((Layout { few_places: Some(places), ..self.layout(markov, dp).ok()? }, start));
        }
        let most = Some(fitting(row + 6.1 * kernel.outputs as f64)).filter(|most| 5 * most >= 4 * program.nodes)?;
        let candidates = self.layout(Graph::Listed(contexts.edges.clone()), dp).ok()?;
        *contexts = contexts.pruned(&candidates.program.emissions(&start.flow), most).0;
        let layout = self.layout(Graph::Listed(contexts.edges.clone()), dp).ok()?;
        Some((Layout { few_places: Some(places), ..layout }, start))
    }
}
