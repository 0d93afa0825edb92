//! Both sides of a feedback capacity, on one Q-graph: a test from above, and an encoder from below.

mod block;
mod cholesky;
mod closed;
mod cluster;
mod encoder;
mod flow;
mod fold;
mod growth;
mod hidden;
mod interior;
mod solution;
mod solved;
mod split;

use super::draft::{Draft, Graph};
use super::test::Fit;
use super::{Failure, Found, Session, upper, write};
use crate::budget::Clock;
use crate::kernel::machine::Moves;
use crate::meaning::model::{Channel, Edges};
use crate::read::certificate::Side;
use crate::read::syntax::tree::Dp;
use encoder::Encoder;
use fold::Fold;
use growth::{Measure, grow, is_affordable};
use solution::Solution;
use solved::Solved;

/// A graph that is grown has at most so many nodes, unless `--nodes` allows fewer.
const MOST_NODES: usize = 256;

/// The upper bound, and the encoder if one is wanted.
pub fn with_upper(draft: &Draft, session: &Session) -> Found<String> {
    let kernel = &draft.given.kernel;
    let is_open = !["h", "find", "policy", "domain"].iter().any(|part| draft.has(part)) && !draft.asks_for_equation();
    let is_free = is_open && !draft.has("test");
    let takes_upper = match draft.dp {
        Some(Dp::Hidden(_)) => is_open || !draft.is_solved(),
        None if !kernel.is_unifilar => is_free && (draft.wants_encoder || draft.delay == Some(1)),
        None => is_free && (draft.wants_encoder || (draft.delay == Some(1) && draft.graph.is_none())),
        Some(dp) => is_free && dp == Dp::Feedback(1) && draft.wants_encoder && kernel.is_unifilar,
    };
    if takes_upper && let Some(text) = both_sides(draft, session)? {
        return Ok(text);
    }
    let half = Session { clock: session.clock.share(if draft.wants_encoder { 0.5 } else { 1.0 }), ..*session };
    let upper = upper::complete(draft, &half)?;
    if !draft.wants_encoder {
        return Ok(upper);
    }
    // The encoder takes the graph that the upper bound has chosen.
    let text = format!("{}{upper}", draft.upper);
    let goal = super::Goal::default();
    let graph = Draft::read(session.name, text.as_bytes(), &[], &goal, (session.reading)())?.graph;
    let edges = listed(&graph.unwrap_or(Graph::Markov(0)), kernel.outputs);
    Ok(upper + &Encoder::found(draft, &edges, None, session)?.written(draft, &edges, session))
}

/// What an encoder from a file proves.
pub fn claim_of_encoder(draft: &Draft, session: &Session) -> String {
    let (true, Some(rows), Some(graph)) = (draft.wants_encoder_claim, &draft.given.encoder, &draft.graph) else {
        return String::new();
    };
    let encoder = Encoder { memory: draft.encoder_memory, rows: rows.clone(), is_optimal: false };
    let claim = encoder.claim(draft, &listed(graph, draft.given.kernel.outputs), &session.clock.share(0.25));
    format!("\n# The rate of the encoder, found by `bellcert solve`.\n{claim}")
}

/// A graph for `dp feedback`, with its solution. `None` unless the channel is unifilar and small enough.
pub fn graph_for_upper(kernel: &Moves, most: usize, clock: &Clock) -> Option<(Vec<usize>, Fit)> {
    let solved =
        (kernel.is_unifilar && is_affordable(kernel, 1)).then(|| grow(kernel, Measure::Upper, most, clock, |_| {}))?;
    Some((solved.edges, solved.fit))
}

fn listed(graph: &Graph, outputs: usize) -> Vec<usize> {
    let nodes = graph.nodes(outputs);
    let edges = Edges { nodes, outputs, listed: if let Graph::Listed(edges) = graph { Some(edges) } else { None } };
    (0..nodes * outputs).map(|edge| edges.next(edge / outputs, edge % outputs)).collect()
}

fn moves(channel: &Channel, outputs: usize) -> Found<Moves> {
    Moves::new(channel, outputs).map_err(Failure::stopped)
}

/// `None` if the channel or its graph is too large for this method.
fn both_sides(draft: &Draft, session: &Session) -> Found<Option<String>> {
    let (given, outputs) = (&draft.given, draft.given.kernel.outputs);
    let is_plain = given.kernel.is_unifilar && !matches!(draft.dp, Some(Dp::Hidden(_)));
    let may_fold =
        !is_plain && draft.graph.is_none() && !draft.has("test") && draft.dp.is_none_or(|dp| dp == Dp::Hidden(1));
    let fold = may_fold.then(|| Fold::new(&given.channel, outputs)).flatten();
    let folded = fold.as_ref().map(|fold| moves(&fold.channel, outputs)).transpose()?;
    let kernel = folded.as_ref().unwrap_or(&given.kernel);
    let nodes = draft.graph.as_ref().map_or(1, |graph| graph.nodes(outputs));
    let (solution, guess) = match &fold {
        None if is_plain && !is_affordable(kernel, nodes) => return Ok(None),
        None if is_plain => {
            let solved = best_graph(draft, kernel, session);
            let exact = solved.is_tight().then(|| closed::written(draft, &solved, session)).flatten();
            if exact.is_some() {
                return Ok(exact);
            }
            let rows = solved.faithful_flow(kernel).policy();
            let guess = Encoder { memory: None, rows, is_optimal: solved.is_tight() };
            let graph = draft.graph.clone().unwrap_or(Graph::Listed(solved.edges));
            (Solution::rounded(kernel, graph, Dp::Feedback(1), &solved.fit, true)?, Some(guess))
        }
        Some(fold) if is_affordable(kernel, 1) => {
            let solved = best_graph(draft, kernel, session);
            let rounded =
                Solution::rounded(kernel, Graph::Listed(solved.edges.clone()), Dp::Hidden(1), &solved.fit, true)?;
            let (solution, rows, memory) =
                fold.unfolded(&rounded, &solved.edges, &solved.faithful_flow(kernel).policy());
            let fits = session.goal.nodes.is_none_or(|most| solution.graph.nodes(outputs) <= most);
            let guess = Encoder { memory: Some(memory), rows, is_optimal: solved.is_tight() };
            if fits { (solution, Some(guess)) } else { (hidden::search(draft, session)?, None) }
        }
        _ => (hidden::search(draft, session)?, None),
    };
    let mut text = solution.written(draft);
    if draft.wants_encoder {
        let edges = listed(&solution.graph, outputs);
        text += &Encoder::found(draft, &edges, guess, session)?.written(draft, &edges, session);
    }
    Ok(Some(text))
}

/// The draft's, or one that is grown. The channel is unifilar.
fn best_graph(draft: &Draft, kernel: &Moves, session: &Session) -> Solved {
    let clock = session.clock.share(if draft.wants_encoder { 0.6 } else { 0.9 });
    if let Some(graph) = &draft.graph {
        return Solved::new(kernel, listed(graph, kernel.outputs), &clock);
    }
    let report = |solved: &Solved| {
        (session.progress)(
            Side::Upper,
            format!("at most {:.8}, on {} nodes with feedback", solved.fit.rho, solved.nodes),
        );
    };
    let measure = if draft.wants_encoder { Measure::Range } else { Measure::Upper };
    grow(kernel, measure, session.goal.nodes.unwrap_or(MOST_NODES), &clock, report)
}

/// The graph and the program, where the draft lacks them.
fn frame(draft: &Draft, graph: &Graph, dp: Dp) -> String {
    let lines = [
        (draft.graph.is_none(), write::graph(graph, draft.given.kernel.outputs)),
        (draft.dp.is_none(), format!("dp {dp}\n")),
        (!draft.has("bellman"), "bellman inequality\n".into()),
    ];
    lines.into_iter().filter(|(is_lacking, _)| *is_lacking).map(|(_, line)| line).collect()
}
