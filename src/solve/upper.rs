//! Completes the upper bound: chooses the graph and the program, fits the test, and rounds.

use std::time::{Duration, Instant};

use super::draft::{Draft, Graph};
use super::program::{Program, greatest};
use super::test::{Fit, Limits, THOROUGH, fit, fit_to};
use super::tree::Tree;
use super::{Failure, Found, Session, exact, graphs, write};
use crate::budget::Clock;
use crate::stop::Stop;
use crate::syntax::tree::{Bellman, Dp};
use crate::verify::{CheckName, Outcome, Quantity, Status, Verdict, reason};

/// A graph or a window that is chosen here keeps the file below about 2 MB.
const MOST_ENTRIES: usize = 1 << 16;
/// A test with more entries becomes a context tree with up to so many leaves.
const LONGEST_TEST: usize = 1 << 18;
const MOST_LEAVES: usize = 24_000;
/// An h on beliefs is chosen up to so many coordinates, and has up to so many pieces.
const MOST_COORDINATES: usize = 64;
const MOST_PIECES: usize = 128;
/// A closed form is sought up to so many pairs, and is taken unasked up to so many characters a number.
const EXACT_PAIRS: usize = 256;
const EXACT_LENGTH: usize = 60;
/// A larger program must be better by this much.
const MARGIN: f64 = 1e-8;
const GRACE: Duration = Duration::from_secs(1);
/// The effort for one graph among many.
const RATING: Limits = Limits { iterations: 300, tolerance: 2e-8, rival: f64::INFINITY };

/// A graph, and the finite program that is solved on it. For `dp belief` that is `dp feedback`.
struct Layout<'a> {
    graph: Graph,
    finite: Dp,
    domain: Option<Vec<bool>>,
    program: Program<'a>,
}

struct Upper<'a> {
    draft: &'a Draft,
    session: &'a Session<'a>,
    is_belief: bool,
}

pub fn complete(draft: &Draft, session: &Session) -> Found<String> {
    if !draft.wants_upper || ["test", "rho", "h"].iter().all(|part| draft.has(part)) {
        return Ok(String::new());
    }
    let kernel = &draft.given.kernel;
    let is_small = |graph: &Graph| graph.nodes(kernel.outputs).saturating_mul(kernel.states) <= MOST_COORDINATES;
    let is_belief = match (draft.dp, &draft.graph) {
        (Some(dp), _) => !dp.is_finite(),
        _ if ["h", "policy", "domain"].iter().any(|part| draft.has(part)) && !kernel.is_constrained => true,
        _ if kernel.is_constrained || draft.given.names_z || draft.delay.is_some() => false,
        // A window does not reveal a hidden state, and so does better.
        (None, Some(graph)) => is_small(graph) && (kernel.is_unifilar || matches!(graph, Graph::Listed(_))),
        (None, None) => session.goal.nodes.is_some(),
    };
    let upper = Upper { draft, session, is_belief };
    let text = if is_belief && draft.has("h") && draft.has("test") {
        upper.with_least_rho(upper.inequality().into())?
    } else if draft.dp == Some(Dp::InputDriven) {
        return Err(Failure::because(
            "for `dp input_driven`, only rho can be found",
            "give `test` and `h`, or use `dp window(m)`",
        ));
    } else {
        let (layout, fit) = upper.search(&session.clock.share(0.88))?;
        upper.written(&layout, &fit)?
    };
    Ok(format!("\n# An upper bound, found by `bellcert solve`.\n{text}"))
}

impl<'a> Upper<'a> {
    /// It may take a second past the time, so that a small program is always made.
    fn program(&self, graph: &Graph, finite: Dp, domain: Option<&[bool]>) -> Found<Program<'a>> {
        let program = |clock: Clock| Program::new(&self.draft.given.kernel, graph, finite, domain, &clock.into());
        let made = match program(self.session.clock.clone()) {
            Err(Stop::OutOfBudget) => program(Clock::new(GRACE)),
            made => made,
        };
        made.map_err(|stop| {
            Failure::because(&reason(stop).message, "take a smaller graph or window, or more `--seconds`")
        })
    }

    fn layout(&self, graph: Graph, finite: Dp) -> Found<Layout<'a>> {
        let domain = self.domain(&graph, finite)?;
        Ok(Layout { program: self.program(&graph, finite, domain.as_deref())?, graph, finite, domain })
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
            rewards.get(run) == Some(&f64::INFINITY) || plain.runs[run].iter().any(|(head, _)| !kept[*head])
        };
        while let Some(run) = (0..plain.runs.len()).find(|&run| kept[run / inputs] && is_unsafe(&kept, run)) {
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

    fn fit(&self, layout: &Layout, limits: Limits, clock: &Clock) -> Fit {
        let (program, given) = (&layout.program, &self.draft.given);
        let report = |rho| {
            (self.session.progress)(&format!("at most {rho:.8}, on {} nodes with dp {}", program.nodes, layout.finite))
        };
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
            program.relax(&rewards, &mut h, 60, &Clock::default());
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
        let delays = (1..=12).take_while(|delay| kernel.inputs.saturating_pow(*delay as u32 - 1) <= MOST_PIECES);
        let ladder: Vec<(Graph, Dp)> = match (graph, dp.filter(|dp| dp.is_finite())) {
            (Some(graph), Some(dp)) => vec![(graph, dp)],
            (Some(Graph::Markov(order)), None) if !self.is_belief => vec![(Graph::Markov(order), Dp::Window(order))],
            (Some(graph), None) => delays.map(|delay| (graph.clone(), Dp::Feedback(delay))).collect(),
            (None, Some(dp)) => orders.take(11).map(|order| (Graph::Markov(order), dp)).collect(),
            (None, None) if self.is_belief => {
                orders.take(4).map(|order| (Graph::Markov(order), Dp::Feedback(order + 2))).collect()
            }
            (None, None) => orders.map(|order| (Graph::Markov(order), Dp::Window(order))).collect(),
        };
        let climbed = self.climb(&ladder, clock)?;
        // After Ctrl-C there is no time to climb.
        Ok(searched.filter(|(_, fit)| fit.rho < climbed.1.rho - 10.0 * MARGIN).unwrap_or(climbed))
    }

    /// Tries larger and larger programs while they gain and time allows, and then finishes the best.
    fn climb(&self, ladder: &[(Graph, Dp)], clock: &Clock) -> Found<(Layout<'a>, Fit)> {
        const TRIAL: Limits = Limits { iterations: 400, tolerance: 1e-9, rival: f64::INFINITY };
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

    fn best_graph(&self, most: usize, dp: Option<Dp>, clock: &Clock) -> Found<(Layout<'a>, Fit)> {
        let (kernel, progress) = (&self.draft.given.kernel, self.session.progress);
        let finite = dp.filter(|dp| dp.is_finite()).unwrap_or(Dp::Feedback(if kernel.inputs > 2 { 2 } else { 3 }));
        let rate = |edges: &[usize], rival| {
            let program = self.program(&Graph::Listed(edges.to_vec()), finite, None);
            program.map_or(f64::INFINITY, |program| fit(&program, Limits { rival, ..RATING }, clock, drop).rho)
        };
        let report = |nodes, rho| progress(&format!("at most {rho:.8}, trying graphs of {nodes} nodes"));
        let edges = graphs::search(most, kernel.outputs, self.session.goal.seed, clock, rate, report);
        let layout = self.layout(Graph::Listed(edges), finite)?;
        let fit = self.fit(&layout, RATING, &Clock::new(GRACE));
        Ok((layout, fit))
    }

    fn inequality(&self) -> &'static str {
        if self.draft.has("bellman") || self.draft.has("policy") { "" } else { "bellman inequality\n" }
    }

    /// The graph, the program and the domain, where the draft lacks them.
    fn frame(&self, layout: &Layout, is_belief: bool) -> String {
        let (draft, given) = (self.draft, &self.draft.given);
        let mut text =
            if draft.graph.is_none() { write::graph(&layout.graph, given.kernel.outputs) } else { String::new() };
        if draft.dp.is_none() {
            text += &format!("dp {}\n", if is_belief { Dp::Belief } else { layout.finite });
        }
        for (head, _) in layout.domain.iter().flatten().enumerate().filter(|(_, kept)| !**kept && !draft.has("domain"))
        {
            let (node, state) = (&given.nodes[head / given.states.len()], &given.states[head % given.states.len()]);
            text += &match is_belief {
                true => format!("domain {} == 0\n", write::coordinates(draft, &layout.graph)[head]),
                false if state.is_empty() => format!("domain q != {node}\n"),
                false => format!("domain q != {node} or s != {state}\n"),
            };
        }
        text
    }

    /// `rho` and `h`, where the draft lacks them.
    fn solution(&self, layout: &Layout, rho: &str, h: &[(f64, String)]) -> String {
        let rho = if self.draft.has("rho") { String::new() } else { format!("rho = {rho}\n") };
        rho + &match self.is_belief {
            _ if self.draft.has("h") => String::new(),
            true => write::pieces(h, &write::coordinates(self.draft, &layout.graph), layout.domain.as_deref()),
            false => write::table("h", &h.iter().map(|(_, text)| text.clone()).collect::<Vec<_>>()),
        }
    }

    fn test(&self, entries: &[String]) -> String {
        if self.draft.has("test") {
            String::new()
        } else {
            write::rows("test", entries, self.draft.given.kernel.outputs)
        }
    }

    fn written(&self, layout: &Layout, found: &Fit) -> Found<String> {
        let (draft, program) = (self.draft, &layout.program);
        if !found.rho.is_finite() {
            return Err(Failure::because(
                "no rho serves: the test gives probability 0 to an output that can occur",
                "make it positive, or leave `test` out",
            ));
        }
        if let Some(text) = self.best_closed_form(layout, found) {
            return Ok(text);
        }
        let places = if found.test.len().max(found.h.len()) <= MOST_ENTRIES { 9 } else { 7 };
        let test = write::rounded_rows(&found.test, program.kernel.outputs, places);
        let written = program.tree.as_ref().map_or_else(
            || self.test(&write::decimals(&test, places)),
            |tree| tree.clauses("test", &test, &draft.given.outputs, places),
        );
        let fit =
            self.for_test(program, draft.given.test.clone().unwrap_or(test), &found.h, &self.session.clock.share(0.3));
        let head = self.frame(layout, self.is_belief) + self.inequality() + &written;
        if self.is_belief && draft.has("h") {
            return self.with_least_rho(head);
        }
        let h: Vec<(f64, String)> = fit.h.iter().map(|value| write::rounded(*value, places + 1)).collect();
        let values: Vec<f64> = draft.given.h.clone().unwrap_or_else(|| h.iter().map(|(value, _)| *value).collect());
        let needed = greatest(&program.needs(&program.rewards(&fit.test), &values, &mut Vec::new()));
        // The slack lets machine arithmetic settle every residual.
        let slack = 1e-13
            * (20.0 + values.iter().fold(0.0, |most, value| value.abs().max(most)))
            * if self.is_belief { 100.0 } else { 1.0 };
        let rho = write::decimal(((needed + slack) * 10f64.powi(places + 1)).ceil(), places + 1);
        Ok(head + &self.solution(layout, &rho, &h))
    }

    /// One that solves the equation, if there is one. On beliefs that may take more pieces than rho does.
    fn best_closed_form(&self, layout: &Layout, found: &Fit) -> Option<String> {
        let with_more_pieces = |more: usize| {
            let (Dp::Feedback(delay), true) = (layout.finite, self.is_belief && !self.draft.has("h")) else {
                return None;
            };
            let deeper = self.layout(layout.graph.clone(), Dp::Feedback(delay + more)).ok()?;
            self.closed_form(&deeper, &Fit { h: vec![0.0; deeper.program.states()], ..found.clone() }, "")
        };
        self.closed_form(layout, found, "")
            .or_else(|| (1..=2).find_map(with_more_pieces))
            .or_else(|| self.closed_form(layout, found, self.inequality()))
    }

    /// Simple fractions and logarithms that the verifier accepts, if they are as good as what was found.
    fn closed_form(&self, layout: &Layout, found: &Fit, bellman: &str) -> Option<String> {
        let (draft, program, inputs) = (self.draft, &layout.program, layout.program.kernel.inputs);
        let is_asked = draft.has("policy") || (draft.has("bellman") && draft.outline.bellman == Bellman::Equation);
        (program.permitted.len() <= EXACT_PAIRS * if is_asked { 64 } else { 1 }).then_some(())?;
        let (test, entries) = draft
            .given
            .test
            .clone()
            .map(|test| (test, Vec::new()))
            .or_else(|| exact::fractions(&found.test, program.kernel.outputs))?;
        let fit =
            Some(self.for_test(program, test, &found.h, &Clock::default())).filter(|fit| fit.rho < found.rho + 1e-9)?;
        let mut gains = Vec::new();
        program.gains(&program.rewards(&fit.test), &fit.h, &mut gains);
        let tight: Vec<bool> =
            gains.iter().enumerate().map(|(pair, gain)| gain - fit.h[pair / inputs] > fit.rho - 1e-9).collect();
        let probe = format!(
            "{}{}dp {}\n{}",
            draft.model,
            write::graph(&layout.graph, program.kernel.outputs).repeat(draft.graph.is_none().into()),
            layout.finite,
            self.test(&entries)
        );
        let values = exact::solution(&probe, &fit.h, &tight).ok()?;
        (is_asked || values.iter().all(|(_, text)| text.len() <= EXACT_LENGTH)).then_some(())?;
        let text = self.frame(layout, self.is_belief)
            + bellman
            + &self.test(&entries)
            + &self.solution(layout, &values[0].1, &values[1..]);
        ((self.session.check)(&format!("{}{text}", draft.upper)).verdict() == Verdict::Pass).then_some(text)
    }

    /// For an h on beliefs that the draft gives. The verifier knows the least rho, or else it is bisected.
    fn with_least_rho(&self, head: String) -> Found<String> {
        let with = |rho: &str| format!("{head}rho = {rho}\n");
        let bound = |rho: &str| match (self.session.check)(&format!("{}{}", self.draft.upper, with(rho))) {
            Outcome::Checked(ref findings)
                if let Some(check) = findings
                    .checks
                    .iter()
                    .find(|check| check.name == CheckName::Bound && check.status != Status::Skipped) =>
            {
                Ok(check.clone())
            }
            outcome => Err(Failure::Draft(outcome.into())),
        };
        if self.draft.has("rho") {
            return Ok(head);
        }
        if let Some(Quantity::Finite { exact, upper, .. }) = bound("-1")?.least_rho {
            return Ok(with(&exact.filter(|exact| exact.len() <= EXACT_LENGTH).unwrap_or(upper.to_string())));
        }
        let (mut fails, mut holds) = (0.0, 1e6);
        while bound(&write::decimal(holds, 6))?.status != Status::Pass && holds < 1e12 {
            (fails, holds) = (holds, 16.0 * holds);
        }
        while holds - fails > 1.0 && !self.session.clock.has_run_out() {
            let middle = f64::midpoint(fails, holds).floor();
            *if bound(&write::decimal(middle, 6))?.status == Status::Pass { &mut holds } else { &mut fails } = middle;
        }
        Ok(with(&write::decimal(holds, 6)))
    }
}
