//! `dp belief` and `dp input_driven`, as a maximum of linear pieces.

use std::cell::RefCell;
use std::collections::HashSet;

use super::channel::Table;
use super::graph::Graph;
use super::pieces::{Closure, Maximum};
use super::{Program, Shape};
use crate::kernel::simplex::in_no_cell;
use crate::meaning::eval::{Evaluator, any_belief, belief_at};
use crate::meaning::model::Model;
use crate::meaning::piecewise::{Linear, Path};
use crate::number::Real;
use crate::search::Strategy;
use crate::stop::{Result, Stop};

const BOXES: usize = 1 << 9;

pub fn program(evaluator: Evaluator, model: &Model, channel: &Table, rate: &Real) -> Result<Program<Real>> {
    let case = evaluator.case();
    let is_input_driven = evaluator.certificate.shape.belief_names().len() > 1;
    if is_input_driven && !model.channel.outputs_hide_the_state(case)? {
        return Err(Stop::unknown(
            "`dp input_driven` bounds no capacity of this channel, whose outputs tell of its state",
        ));
    }
    // Where the inputs fix the state, or no output depends on it, `dp belief` has the same rewards.
    let needs_stand_in = is_input_driven && !model.channel.state_is_function_of_input();
    let stand_in = needs_stand_in.then(|| channel.by_last_input()).flatten();
    let table = stand_in.as_ref().map_or(channel, |stand_in| &stand_in.table);
    let vertex = |node: usize, state: usize| {
        let unit = |at: usize, size: usize| (0..size).map(move |other| Real::from(i64::from(other == at)));
        if !is_input_driven {
            return belief_at(&unit(node * table.states + state, model.pairs()).collect::<Vec<_>>());
        }
        let gamma = stand_in.as_ref().map_or_else(|| channel.sure_of(state), |it| it.beliefs[state].clone());
        belief_at(&unit(node, model.graph.nodes).chain(gamma.into_iter().map(Real::from)).collect::<Vec<_>>())
    };
    let has_domain = evaluator.certificate.domain.is_some();
    let in_domain = |node, state| !has_domain || matches!(evaluator.in_domain(&vertex(node, state)), Ok(true));
    let graph = Graph::new(&model.graph, table, in_domain, case)?;

    let at_vertex = |pair: usize| {
        let (node, state) = (pair / table.states, pair % table.states);
        (graph.live[pair] && node < model.graph.nodes).then_some(())?;
        evaluator.h(&vertex(node, state)).ok()?.as_constant().cloned()
    };
    let (pairs, rho) = (graph.live.len(), evaluator.rho()?);
    let seeds: [&dyn Fn() -> Result<Vec<Vec<Real>>>; 3] = [
        &|| if is_input_driven { Ok(Vec::new()) } else { linear_pieces(evaluator, model.pairs(), pairs) },
        &|| Ok(vec![(0..pairs).map(|pair| at_vertex(pair).unwrap_or_default()).collect()]),
        &|| Ok(vec![vec![Real::default(); pairs]]),
    ];
    let closure = Closure { table, graph: &graph, search: &*Strategy::new(BOXES), case };
    let closed = seeds.iter().find_map(|seed| seed().and_then(|pieces| closure.close(pieces, &rho, rate)).transpose());
    let Maximum { pieces, mixtures } = closed.transpose()?.ok_or_else(|| {
        Stop::unknown("Rocq needs an h that is a maximum of linear pieces, and none is found that serves every start")
    })?;
    Ok(Program { stand_in, h: pieces.concat(), shape: Shape::Belief { graph, mixtures } })
}

/// The pieces of h on all its cells, each with a value for each of the `pairs`. None if h is curved.
fn linear_pieces(evaluator: Evaluator, dimension: usize, pairs: usize) -> Result<Vec<Vec<Real>>> {
    let (belief, found) = (any_belief(dimension), RefCell::new(Vec::<Linear>::new()));
    let search = in_no_cell(dimension, &*Strategy::new(BOXES), evaluator.case(), |path| {
        let evaluator = Evaluator { path, ..evaluator };
        if evaluator.in_domain(&belief)? {
            let h = evaluator.h(&belief)?;
            let ([maximum], []) = (&h.maxima[..], &h.minima[..]) else {
                found.borrow_mut().push(path.linear(&h)?);
                return Ok(false);
            };
            for piece in maximum {
                let mut sum = h.linear.clone();
                sum.add(piece)?;
                found.borrow_mut().push(sum);
            }
        }
        Ok(false)
    });
    match search {
        Err(Stop::Unknown(_)) => return Ok(Vec::new()),
        Err(stop) => return Err(stop),
        Ok(_) => {}
    }
    let mut seen = HashSet::new();
    found.into_inner().into_iter().filter(|piece| seen.insert(piece.clone())).map(|piece| piece.row(pairs)).collect()
}
