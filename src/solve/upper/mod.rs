//! Completes the upper bound: chooses the graph and the program, and fits the test.

mod claim;
mod ladder;
mod scale;
mod written;

use std::time::{Duration, Instant};

use super::draft::{Draft, Graph};
use super::earlier::UPPER;
use super::program::Program;
use super::test::{Fit, Limits, THOROUGH, fit, fit_to};
use super::tree::Tree;
use super::{Failure, Found, Session, feedback, graphs};
use crate::budget::Clock;
use crate::read::certificate::Side;
use crate::read::syntax::tree::Dp;
use crate::stop::Stop;
use written::Written;

/// A graph or a window that is chosen here keeps the file below about 2 MB.
const MOST_ENTRIES: usize = 1 << 16;
/// A test with more entries becomes a context tree with up to so many leaves.
const LONGEST_TEST: usize = 1 << 18;
const MOST_LEAVES: usize = 24_000;
/// An h on beliefs is chosen up to so many coordinates, and has up to so many pieces.
const MOST_COORDINATES: usize = 64;
const MOST_PIECES: usize = 128;
/// A larger program must be better by this much.
const MARGIN: f64 = 1e-8;
const GRACE: Duration = Duration::from_secs(1);
/// The effort for one graph among many.
const RATING: Limits = Limits { iterations: 300, tolerance: 2e-8, rival: f64::INFINITY };
/// And for one program among several.
const TRIAL: Limits = Limits { iterations: 400, tolerance: 1e-9, rival: f64::INFINITY };

/// A graph, and the finite program that is solved on it. For `dp belief` that is `dp feedback`.
struct Layout<'a> {
    graph: Graph,
    finite: Dp,
    domain: Option<Vec<bool>>,
    program: Program<'a>,
    /// The decimal places of the test, if the size of the file limits them. h is then left to the verifier.
    few_places: Option<i32>,
}

struct Upper<'a> {
    draft: &'a Draft,
    session: &'a Session<'a>,
    is_belief: bool,
}

pub fn complete(draft: &Draft, session: &Session) -> Found<String> {
    // A bound that is given whole lacks at most its claim.
    let is_given = draft.is_solved();
    if !draft.wants_upper || (is_given && draft.claimed.contains(&Side::Upper)) {
        return Ok(String::new());
    }
    let kernel = &draft.given.kernel;
    let is_small = |graph: &Graph| graph.nodes(kernel.outputs).saturating_mul(kernel.states) <= MOST_COORDINATES;
    let is_belief = match (draft.dp, &draft.graph) {
        (Some(dp), _) => !dp.is_finite(),
        _ if ["h", "policy", "domain"].iter().any(|part| draft.has(part)) && !kernel.is_constrained => true,
        _ if kernel.is_constrained || draft.has("find") || draft.given.names.contains("z") || draft.delay.is_some() => {
            false
        }
        // A window does not reveal a hidden state, and so does better.
        (None, Some(graph)) => is_small(graph) && (kernel.is_unifilar || matches!(graph, Graph::Listed(_))),
        (None, None) => session.goal.nodes.is_some(),
    };
    let upper = Upper { draft, session, is_belief };
    let written = if is_given {
        Written::default()
    } else if is_belief && draft.has("h") && draft.has("test") {
        upper.with_least_rho(upper.inequality().into())?
    } else if draft.dp == Some(Dp::InputDriven) {
        return Err(Failure::because(
            "for `dp input_driven`, only rho can be found",
            "give `test` and `h`, or use `dp window(m)`",
        ));
    } else {
        let (layout, fit) = upper.search(&session.clock.share(0.88))?;
        match upper.stretch_to(&layout) {
            Some(asked) => upper.stretched(&layout, &fit, &asked),
            None => upper.written(&layout, &fit)?,
        }
    };
    let claims = upper.claims(&written);
    if written.text.is_empty() && claims.is_empty() {
        return Ok(String::new());
    }
    Ok(format!("{UPPER}{}{claims}", written.text))
}

/// For work on so many entries that must be done although the time is out.
fn grace(entries: usize) -> Clock {
    if entries <= MOST_ENTRIES { Clock::default() } else { Clock::new(GRACE) }
}

impl<'a> Upper<'a> {
    /// A small program is always made, and a large one may take a second past the time.
    fn program(&self, graph: &Graph, finite: Dp, domain: Option<&[bool]>) -> Found<Program<'a>> {
        let program = |clock: Clock| Program::new(&self.draft.given.kernel, graph, finite, domain, &clock.into());
        let made = match program(self.session.clock.clone()) {
            Err(Stop::OutOfBudget) => program(grace(Program::entries(&self.draft.given.kernel, graph, finite))),
            made => made,
        };
        made.map_err(Failure::stopped)
    }

    fn layout(&self, graph: Graph, finite: Dp) -> Found<Layout<'a>> {
        let domain = self.domain(&graph, finite)?;
        Ok(Layout {
            program: self.program(&graph, finite, domain.as_deref())?,
            graph,
            finite,
            domain,
            few_places: None,
        })
    }

    /// That of the draft; or, if its test has zeros, the states that keep clear of them.
    fn domain(&self, graph: &Graph, finite: Dp) -> Found<Option<Vec<bool>>> {
        let given = &self.draft.given;
        if matches!(finite, Dp::Window(_)) || (given.domain.is_none() && given.test.is_none()) {
            return Ok(None);
        }
        let plain = self.program(graph, Dp::Feedback(1), None)?;
        let (rewards, inputs) =
            (given.test.as_ref().map_or(Vec::new(), |test| plain.rewards(test)), given.kernel.inputs);
        let mut kept = given.domain.clone().unwrap_or(vec![true; plain.states()]);
        let is_unsafe = |kept: &[bool], run: usize| {
            rewards.get(run) == Some(&f64::INFINITY) || plain.next.runs[run].iter().any(|(head, _)| !kept[*head])
        };
        while let Some(run) = (0..plain.next.runs.len()).find(|&run| kept[run / inputs] && is_unsafe(&kept, run)) {
            kept[run / inputs] = false;
        }
        // A domain that is no face of the simplex is not used: a solution on all states serves on it too.
        let can_name = self.is_belief || matches!(graph, Graph::Listed(_));
        let is_usable = if self.draft.has("domain") {
            given.domain.as_ref() == Some(&kept)
        } else {
            can_name && kept.contains(&false)
        };
        Ok((is_usable && kept.contains(&true)).then_some(kept))
    }

    fn report(&self, layout: &Layout, rho: f64) {
        let news = format!("at most {rho:.8}, on {} nodes with dp {}", layout.program.nodes, layout.finite);
        (self.session.progress)(Side::Upper, news)
    }

    fn fit(&self, layout: &Layout, limits: Limits, clock: &Clock) -> Fit {
        let (program, given) = (&layout.program, &self.draft.given);
        let report = |rho| self.report(layout, rho);
        match (&given.test, &given.h) {
            (None, None) => fit(program, limits, clock, report),
            (None, Some(h)) => fit_to(program, h, clock),
            (Some(test), _) => self.for_test(program, test.clone(), &vec![0.0; program.states()], clock),
        }
    }

    /// The draft's h, or else the best that value iteration finds from this one.
    fn for_test(&self, program: &Program, test: Vec<f64>, start: &[f64], clock: &Clock) -> Fit {
        let (rewards, given) = (program.rewards(&test), self.draft.given.h.as_deref());
        let mut h = given.unwrap_or(start).to_vec();
        let mut rho = program.relax(&rewards, &mut h, 0, clock);
        if given.is_none() {
            // Even without time, a few sweeps are worth their cost.
            program.relax(&rewards, &mut h, 60, &grace(program.states()));
            rho = program.relax(&rewards, &mut h, 20_000, clock);
            let first = program
                .permitted
                .iter()
                .position(|permitted| *permitted)
                .map_or(0.0, |pair| h[pair / program.kernel.inputs]);
            let states = h.iter_mut().zip(program.permitted.chunks(program.kernel.inputs));
            states.for_each(|(h, actions)| *h = if actions.contains(&true) { *h - first } else { 0.0 });
        }
        Fit { test, h, rho, flow: Vec::new() }
    }

    fn search(&self, clock: &Clock) -> Found<(Layout<'a>, Fit)> {
        let (draft, kernel) = (self.draft, &self.draft.given.kernel);
        let dp = draft.dp.or(draft.delay.map(Dp::Feedback));
        let searched = self.session.goal.nodes.map(|most| self.best_graph(most, dp, &clock.share(0.85))).transpose()?;
        let graph = match (&draft.graph, dp, &searched) {
            (Some(graph), ..) | (None, _, Some((Layout { graph, .. }, _))) => Some(graph.clone()),
            (None, Some(Dp::Window(length)), _) => Some(Graph::Markov(length)),
            _ => None,
        };
        let is_affordable = |entries: usize, size: usize| {
            entries.saturating_pow(size as u32).saturating_mul(kernel.states.max(kernel.outputs)) <= MOST_ENTRIES
        };
        let orders =
            (0..=20).take_while(|order| *order == 0 || is_affordable(kernel.inputs.max(kernel.outputs), *order));
        let ladder: Vec<(Graph, Dp)> = match (graph, dp.filter(|dp| dp.is_finite())) {
            (Some(graph), Some(dp)) => vec![(graph, dp)],
            (Some(Graph::Markov(order)), None) if !self.is_belief => vec![(Graph::Markov(order), Dp::Window(order))],
            (Some(graph), None) => self.delays(&graph),
            (None, Some(dp)) if self.may_shrink(&(Graph::Markov(0), dp)) => self.shorter_ladder(dp, clock)?,
            (None, Some(dp)) => orders.take(11).map(|order| (Graph::Markov(order), dp)).collect(),
            (None, None) if self.is_belief => {
                orders.take(4).map(|order| (Graph::Markov(order), Dp::Feedback(order + 2))).collect()
            }
            (None, None) => return self.of_a_channel(clock),
        };
        let climbed = match &ladder[..] {
            [asked] if self.may_shrink(asked) => self.within_time(asked, clock)?,
            _ => self.climb(&ladder, clock)?,
        };
        // After Ctrl-C there is no time to climb.
        Ok(searched.filter(|(_, fit)| fit.rho < climbed.1.rho - 10.0 * MARGIN).unwrap_or(climbed))
    }

    fn delays(&self, graph: &Graph) -> Vec<(Graph, Dp)> {
        let is_short = |delay: &usize| self.draft.given.kernel.inputs.saturating_pow(*delay as u32 - 1) <= MOST_PIECES;
        (1..=12).take_while(is_short).map(|delay| (graph.clone(), Dp::Feedback(delay))).collect()
    }

    /// Tries larger and larger programs while they gain and time allows, and then finishes the best.
    fn climb(&self, ladder: &[(Graph, Dp)], clock: &Clock) -> Found<(Layout<'a>, Fit)> {
        let (kernel, mut best, mut idle) = (&self.draft.given.kernel, None::<(Layout, Fit)>, 0);
        for (rung, (graph, dp)) in ladder.iter().enumerate().filter(|_| ladder.len() > 1) {
            let start = Instant::now();
            let Ok(layout) = self.layout(graph.clone(), *dp) else { break };
            let fit = self.fit(&layout, TRIAL, clock);
            if best.as_ref().is_none_or(|(_, best)| fit.rho < best.rho - MARGIN) {
                (best, idle) = (Some((layout, fit)), 0);
            } else {
                idle += 1;
            }
            // The next takes longer by the growth of its tables, and is worth starting if it can be finished.
            let growth = kernel.inputs.max(kernel.outputs) as f64;
            // A constraint may show only in words as long as its states are many.
            let patience = if kernel.is_constrained { kernel.states.max(3) } else { 3 };
            if (idle >= 2 && rung >= patience) || start.elapsed().mul_f64(4.0 * growth) > clock.left() {
                break;
            }
        }
        let (mut layout, rough) = match best {
            Some((layout, fit)) => (layout, Some(fit)),
            None => (self.layout(ladder[0].0.clone(), ladder[0].1)?, None),
        };
        layout.program.tree = self.tree(&layout, &clock.share(0.25));
        let fit = self.fit(&layout, THOROUGH, clock);
        Ok((layout, rough.filter(|rough| rough.rho < fit.rho).unwrap_or(fit)))
    }

    /// A Markov test that is too long to write out is tied to a context tree, which a first fit shapes.
    fn tree(&self, layout: &Layout, clock: &Clock) -> Option<Tree> {
        let (Graph::Markov(order), outputs) = (&layout.graph, self.draft.given.kernel.outputs) else { return None };
        if layout.graph.nodes(outputs) * outputs <= LONGEST_TEST || self.draft.has("test") || self.draft.has("h") {
            return None;
        }
        let emissions = layout.program.emissions(&self.fit(layout, Limits { iterations: 150, ..THOROUGH }, clock).flow);
        Some(Tree::fitted(&emissions, *order, outputs, MOST_LEAVES))
    }

    /// Graphs are rated with a short delay, which is quick, and whose solution serves every longer one.
    fn best_graph(&self, most: usize, dp: Option<Dp>, clock: &Clock) -> Found<(Layout<'a>, Fit)> {
        let (kernel, progress) = (&self.draft.given.kernel, self.session.progress);
        let short = if kernel.inputs > 2 { 2 } else { 3 };
        let finite = match dp {
            Some(Dp::Feedback(delay)) if delay <= short || self.is_tied() => Dp::Feedback(delay),
            _ => Dp::Feedback(short),
        };
        let rate = |edges: &[usize], rival| {
            let program = self.program(&Graph::Listed(edges.to_vec()), finite, None);
            program.map_or(f64::INFINITY, |program| fit(&program, Limits { rival, ..RATING }, clock, drop).rho)
        };
        let report = |nodes, rho| progress(Side::Upper, format!("at most {rho:.8}, trying graphs of {nodes} nodes"));
        let grown = feedback::graph_for_upper(kernel, most, &clock.share(0.3));
        let grown = grown.map(|(edges, found)| self.lengthened(edges, &found, finite)).transpose()?;
        let edges = graphs::search(most, kernel.outputs, self.session.goal.seed, clock, rate, report);
        let layout = self.layout(Graph::Listed(edges), finite)?;
        let fit = self.fit(&layout, RATING, &Clock::new(GRACE));
        Ok(grown.filter(|(_, other)| other.rho < fit.rho - 10.0 * MARGIN).unwrap_or((layout, fit)))
    }

    /// For a delay, from the solution without one; or its own solution, if that is better.
    fn lengthened(&self, edges: Vec<usize>, found: &Fit, finite: Dp) -> Found<(Layout<'a>, Fit)> {
        let layout = self.layout(Graph::Listed(edges), finite)?;
        let plain = self.program(&layout.graph, Dp::Feedback(1), None)?;
        let h = plain.lengthened(&plain.rewards(&found.test), found.h.clone(), finite);
        let kept = self.for_test(&layout.program, found.test.clone(), &h, &Clock::new(GRACE));
        let own = self.fit(&layout, RATING, &Clock::new(GRACE));
        Ok((layout, if own.rho < kept.rho { own } else { kept }))
    }
}
