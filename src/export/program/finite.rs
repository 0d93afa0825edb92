//! `dp window`, `dp feedback` and `dp hidden`, whose h is a table.
#![allow(clippy::float_arithmetic)]

use rug::Rational;

use super::channel::Table;
use super::graph::Graph;
use super::{Program, Shape, contexts};
use crate::kernel::machine::near;
use crate::kernel::theorems::found_h;
use crate::meaning::dp::FiniteProgram;
use crate::meaning::eval::{Dynamics, Evaluator};
use crate::meaning::model::Model;
use crate::number::Real;
use crate::read::syntax::tree::TableName;
use crate::search::Strategy;
use crate::stop::{Result, Stop};

/// Entries of h that the certificate lacks are multiples of this, and leave at least as much slack.
const GRID: f64 = 1.0 / 1024.0;
const MOST_SWEEPS: usize = 10_000;

fn contains(evaluator: Evaluator, state: usize) -> bool {
    matches!(evaluator.dynamics, Dynamics::Finite(program) if program.contains(state))
}

/// The certificate's h: its own table, or the one that the verifier finds. `None` outside its program.
fn given_h<'a>(evaluator: Evaluator<'a>, model: &Model) -> Result<impl Fn(usize) -> Result<Option<Real>> + use<'a>> {
    let (certificate, mut found) = (evaluator.certificate, None);
    if let Some(program) = FiniteProgram::new(model, evaluator)?.filter(|_| certificate.finds_h.is_some()) {
        found = Some(found_h(&program, certificate.shape.dp, &evaluator.rho()?, &*Strategy::new(1), evaluator.case())?);
    }
    let entry = move |state| match &found {
        Some(found) => Ok(found.get(state)),
        None => evaluator.entry(certificate.table(TableName::H)?, state),
    };
    Ok(move |state| contains(evaluator, state).then(|| entry(state)).transpose())
}

pub fn window(evaluator: Evaluator, model: &Model, width: usize) -> Result<Program<Real>> {
    let given_h = given_h(evaluator, model)?;
    let h = (0..evaluator.certificate.shape.dp_axes().size()).map(|state| Ok(given_h(state)?.unwrap_or_default()));
    let (rows, contexts) = contexts::of_test(&model.graph, width, evaluator.case())?;
    let shape = Shape::Window { width, rows, contexts, by_passes: model.channel.is_unifilar() };
    Ok(Program { stand_in: None, h: h.collect::<Result<_>>()?, shape })
}

/// With so many inputs under way, and the state shown `lag` steps late.
pub fn feedback(
    evaluator: Evaluator,
    model: &Model,
    channel: &Table,
    ahead: usize,
    lag: usize,
) -> Result<Program<Real>> {
    let (stand_in, origins) = match lag {
        0 => (None, (0..channel.states).map(Some).collect()),
        _ => channel.shown_late(model.seen(), lag, evaluator.case()).map(|(late, origins)| (Some(late), origins))?,
    };
    let (table, words) = (stand_in.as_ref().map_or(channel, |it| &it.table), channel.inputs.pow(ahead as u32));
    // The first of the certificate's states that have this head.
    let first = |node: usize, state: usize| {
        Some((node * model.seen().states + origins[state]?) * words).filter(|_| node < model.graph.nodes)
    };
    let in_domain =
        |node, state| first(node, state).is_some_and(|it| (it..it + words).any(|it| contains(evaluator, it)));
    let graph = Graph::new(&model.graph, table, in_domain, evaluator.case())?;
    let given_h = given_h(evaluator, model)?;
    let (mut h, mut lacking) = (vec![Real::default(); graph.live.len() * words], Vec::new());
    for (pair, word) in graph.live_pairs().flat_map(|pair| (0..words).map(move |word| (pair, word))) {
        let given = first(pair / table.states, pair % table.states).map(|first| given_h(first + word));
        match given.transpose()?.flatten() {
            Some(value) => h[pair * words + word] = value,
            None if table.allows(&table.word(ahead, word), pair % table.states) => lacking.push(pair * words + word),
            None => {}
        }
    }
    if !lacking.is_empty() {
        extend(evaluator, table, &graph, ahead, &mut h, &lacking)?;
    }
    Ok(Program { stand_in, h, shape: Shape::Feedback { graph, ahead } })
}

/// Raises h at the states that the program passes through before it is in the certificate's domain.
fn extend(
    evaluator: Evaluator,
    table: &Table,
    graph: &Graph<Real>,
    ahead: usize,
    h: &mut [Real],
    at: &[usize],
) -> Result<()> {
    let (case, rho, words) = (evaluator.case(), near(&evaluator.rho()?), table.inputs.pow(ahead as u32));
    let (mut values, mut steps): (Vec<f64>, _) = (h.iter().map(near).collect(), Vec::new());
    for (&state, action) in at.iter().rev().flat_map(|state| (0..table.inputs).map(move |action| (state, action))) {
        let (pair, sent) = (state / words, [table.word(ahead, state), vec![action]].concat());
        if table.allows(&sent, pair % table.states) {
            let successor = |way| (table.place(graph.next_pair(table, pair, way), &sent[1..]), way);
            let successors = table.moves(sent[0], pair % table.states).iter().map(successor);
            let successors: Vec<_> = successors.map(|(next, way)| (next, near(&way.chance.clone().into()))).collect();
            steps.push((state, near(&graph.reward(table, pair, sent[0], case)?) - rho, successors));
        }
    }
    for _ in 0..MOST_SWEEPS {
        case.spend(steps.len())?;
        let mut is_settled = true;
        for (state, excess, successors) in &steps {
            let needed = excess + successors.iter().map(|(next, chance)| chance * values[*next]).sum::<f64>() + GRID;
            if needed > values[*state] {
                (values[*state], is_settled) = ((needed / GRID).ceil() * GRID, false);
            }
        }
        if is_settled {
            at.iter().for_each(|&state| h[state] = Rational::from_f64(values[state]).unwrap_or_default().into());
            return Ok(());
        }
    }
    Err(Stop::unknown("the theorem is about every initial state, and no h is found for those outside the `domain`"))
}
