//! A program that is too large for the time. A smaller one is solved, and its solution is stretched to serve the
//! larger with the same rho.

use std::time::Instant;

use super::written::{Written, places_for};
use super::{Layout, TRIAL, Upper};
use crate::budget::Clock;
use crate::limits::TABLE_ENTRIES;
use crate::read::syntax::tree::Dp;
use crate::solve::draft::Graph;
use crate::solve::earlier::SCALED;
use crate::solve::program::Program;
use crate::solve::test::{self, Fit, Limits};
use crate::solve::tree::Tree;
use crate::solve::{Found, write};

/// A program of up to so many entries is always solved as it is.
const LARGE: usize = 1 << 14;
/// One of so many is solved first, so that there is a fair result whenever the search is stopped.
const SMALL: usize = 1 << 10;
/// So many are written and verified in a few seconds.
const WRITTEN: usize = 1 << 22;
/// With fewer iterations than this, a smaller program gives the better bound.
const ENOUGH: f64 = 400.0;
const TIMING: Limits = Limits { iterations: 4, ..TRIAL };

/// The next program down from this one.
fn smaller((graph, dp): &(Graph, Dp)) -> Option<(Graph, Dp)> {
    match (graph, *dp) {
        (&Graph::Markov(order), Dp::Window(length @ 1..)) => {
            Some((Graph::Markov(order.min(length - 1)), Dp::Window(length - 1)))
        }
        (&Graph::Markov(order), Dp::Feedback(delay)) if order >= delay => Some((Graph::Markov(order - 1), *dp)),
        (_, Dp::Feedback(delay @ 2..)) => Some((graph.clone(), Dp::Feedback(delay - 1))),
        _ => None,
    }
}

impl<'a> Upper<'a> {
    fn entries(&self, (graph, dp): &(Graph, Dp)) -> usize {
        Program::entries(&self.draft.given.kernel, graph, *dp)
    }

    /// What a draft gives of a solution holds for its own program alone.
    pub(super) fn is_tied(&self) -> bool {
        ["test", "h", "find", "domain"].iter().any(|part| self.draft.has(part)) || self.draft.asks_for_equation()
    }

    /// Whether a smaller program may stand in.
    pub(super) fn may_shrink(&self, asked: &(Graph, Dp)) -> bool {
        !self.is_belief && !self.is_tied() && (LARGE + 1..=TABLE_ENTRIES).contains(&self.entries(asked))
    }

    /// The largest program up to this one that the time allows, and the solution of a small one.
    fn affordable(&self, asked: &(Graph, Dp), clock: &Clock) -> Found<((Graph, Dp), (Layout<'a>, Fit))> {
        let down = |size: &(Graph, Dp)| smaller(size).filter(|_| self.entries(size) > SMALL);
        let mut larger: Vec<_> = std::iter::successors(Some(asked.clone()), down).collect();
        let mut size = larger.pop().unwrap_or_else(|| asked.clone());
        let layout = self.layout(size.0.clone(), size.1)?;
        let fit = self.fit(&layout, TRIAL, clock);
        while let Some(next) = larger.pop().filter(|_| !clock.has_run_out()) {
            let start = Instant::now();
            let Ok(timed) = self.layout(size.0.clone(), size.1) else { break };
            test::fit(&timed.program, TIMING, clock, drop);
            // Setting up and judging a fit take about two iterations more.
            let iteration = start.elapsed().as_secs_f64() / (TIMING.iterations + 2) as f64;
            let growth = self.entries(&next) as f64 / self.entries(&size) as f64;
            if iteration * growth * ENOUGH > clock.left().as_secs_f64() {
                break;
            }
            size = next;
        }
        Ok((size, (layout, fit)))
    }

    /// The solution of this program, or of the largest below it that the time allows.
    pub(super) fn within_time(&self, asked: &(Graph, Dp), clock: &Clock) -> Found<(Layout<'a>, Fit)> {
        let (size, small) = self.affordable(asked, clock)?;
        if clock.has_run_out() {
            return Ok(small);
        }
        let large = self.climb(&[size], clock).ok();
        Ok(large.filter(|(_, fit)| fit.rho <= small.1.rho).unwrap_or(small))
    }

    /// Markov graphs to try for a long delay, with one that a tenth of the time allows on the smallest of them.
    pub(super) fn shorter_ladder(&self, asked: Dp, clock: &Clock) -> Found<Vec<(Graph, Dp)>> {
        let ((_, dp), _) = self.affordable(&(Graph::Markov(0), asked), &clock.share(0.1))?;
        let is_written = |order: &usize| *order == 0 || self.entries(&(Graph::Markov(*order), asked)) <= WRITTEN;
        Ok((0..=10).take_while(is_written).map(|order| (Graph::Markov(order), dp)).collect())
    }

    /// The program that the draft asks for, if a smaller one has been solved.
    pub(super) fn stretch_to(&self, layout: &Layout) -> Option<(Graph, Dp)> {
        let graph = self.draft.graph.as_ref().unwrap_or(&layout.graph);
        let dp = match (self.draft.dp, graph, layout.finite) {
            _ if self.is_belief => return None,
            (Some(dp), ..) => dp,
            (None, Graph::Markov(order), Dp::Window(length)) => Dp::Window(length.max(*order)),
            (None, _, solved) => solved,
        };
        (*graph != layout.graph || dp != layout.finite).then(|| (graph.clone(), dp))
    }

    /// The test looks only at the outputs that the smaller graph knows.
    pub(super) fn stretched(&self, layout: &Layout, found: &Fit, asked: &(Graph, Dp)) -> Written {
        let (draft, program, (graph, dp)) = (self.draft, &layout.program, asked);
        let (outputs, places) = (program.kernel.outputs, places_for(self.entries(asked)));
        let test = write::rounded_rows(&found.test, outputs, places);
        let fit = self.for_test(program, test, &found.h, &self.session.clock.share(0.3));
        let test = match (&layout.graph, graph) {
            (&Graph::Markov(solved), &Graph::Markov(order)) if solved < order => {
                let tree = match &program.tree {
                    Some(tree) => tree.of_order(order),
                    None => Tree::even(order, outputs, solved),
                };
                tree.clauses("test", &fit.test, &draft.given.outputs, places)
            }
            _ => self.test_of(program, &fit.test, places),
        };
        let mut h = program.lengthened(&program.rewards(&fit.test), fit.h, *dp);
        if let Dp::Feedback(_) = dp {
            h = h.repeat(graph.nodes(outputs) / program.nodes);
        }
        // Rounding moves h by up to half a unit at a state, and as much at the next.
        let rho = self.rho_above(fit.rho + 10f64.powi(-places - 1), &h, places);
        let note = format!(
            "{SCALED} `dp {}` on {} nodes. This is that solution, and more time may give a better one.\n",
            layout.finite, program.nodes
        );
        let h = write::table("h", h.iter().map(|value| write::rounded(*value, places + 1).1));
        self.with_rho(note + &self.frame(graph, *dp) + self.inequality() + &test, rho, &h)
    }
}
