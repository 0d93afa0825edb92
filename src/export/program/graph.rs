//! A Q-graph with a first node for each initial state, as in `rocq/Graph.v`.

use super::channel::{Move, Table};
use crate::meaning::model;
use crate::number::{Case, Real, Sum};
use crate::stop::{Result, Stop};

/// Where no node suits a start, a lead-in of at most so many nodes waits for the channel to leave it.
const LONGEST_LEAD_IN: usize = 64;

#[derive(Clone)]
pub struct Graph<N> {
    /// By node, then output.
    pub edges: Vec<usize>,
    /// The test, by node.
    pub rows: Vec<Vec<N>>,
    /// By initial state.
    pub starts: Vec<usize>,
    /// By node, then state: the pairs that can be reached.
    pub live: Vec<bool>,
}

impl<N> Graph<N> {
    pub fn next_pair(&self, table: &Table, pair: usize, way: &Move) -> usize {
        self.edges[pair / table.states * table.outputs + way.output] * table.states + way.next
    }

    pub fn live_pairs(&self) -> impl Iterator<Item = usize> {
        (0..self.live.len()).filter(|pair| self.live[*pair])
    }

    pub fn with_rows<M>(&self, rows: Vec<Vec<M>>) -> Graph<M> {
        Graph { edges: self.edges.clone(), rows, starts: self.starts.clone(), live: self.live.clone() }
    }
}

fn all_moves(table: &Table, pair: usize) -> impl Iterator<Item = &Move> {
    (0..table.inputs).flat_map(move |input| table.moves(input, pair % table.states))
}

impl Graph<Real> {
    /// Each state starts at a node with which it lies in the certificate's domain, if there is one.
    pub fn new(
        given: &model::Graph,
        table: &Table,
        in_domain: impl Fn(usize, usize) -> bool,
        case: &Case,
    ) -> Result<Self> {
        let (nodes, outputs, states) = (given.nodes, given.outputs, table.states);
        let mut graph = Graph {
            edges: (0..nodes * outputs).map(|edge| given.next(edge / outputs, edge % outputs)).collect(),
            rows: (0..nodes).map(|node| (0..outputs).map(|y| given.test.get(node * outputs + y)).collect()).collect(),
            starts: Vec::new(),
            live: Vec::new(),
        };
        for lead_in in 0..=LONGEST_LEAD_IN {
            let is_safe = graph.safe_pairs(table, case)?;
            let start = |state| {
                let safe = || (0..graph.rows.len()).filter(|node| is_safe[node * states + state]);
                safe().find(|&node| node < nodes && in_domain(node, state)).or(safe().next())
            };
            if let Some(starts) = (0..states).map(start).collect() {
                graph.starts = starts;
                graph.reach(table);
                return Ok(graph);
            }
            graph.edges.extend(vec![if lead_in == 0 { 0 } else { graph.rows.len() - 1 }; outputs]);
            graph.rows.push(vec![rug::Rational::from((1, outputs)).into(); outputs]);
        }
        Err(Stop::unknown(
            "the theorem is about every initial state, and from some state the test's reward is infinite",
        ))
    }

    /// The pairs from which no inputs lead to an infinite reward.
    fn safe_pairs(&self, table: &Table, case: &Case) -> Result<Vec<bool>> {
        let mut is_safe = vec![true; self.rows.len() * table.states];
        loop {
            case.spend(is_safe.len())?;
            let is_fine = |pair: usize, way: &Move| {
                !self.rows[pair / table.states][way.output].is_plain_zero() && is_safe[self.next_pair(table, pair, way)]
            };
            let fewer: Vec<bool> =
                (0..is_safe.len()).map(|it| all_moves(table, it).all(|way| is_fine(it, way))).collect();
            if fewer == is_safe {
                return Ok(is_safe);
            }
            is_safe = fewer;
        }
    }

    fn reach(&mut self, table: &Table) {
        self.live = vec![false; self.rows.len() * table.states];
        let mut pending: Vec<usize> = self.starts.iter().enumerate().map(|(s, node)| node * table.states + s).collect();
        while let Some(pair) = pending.pop() {
            if !std::mem::replace(&mut self.live[pair], true) {
                pending.extend(all_moves(table, pair).map(|way| self.next_pair(table, pair, way)));
            }
        }
    }

    /// At a live pair.
    pub fn reward(&self, table: &Table, pair: usize, input: usize, case: &Case) -> Result<Real> {
        let mut sum = Sum::default();
        // The moves of one output stand together.
        for ways in table.moves(input, pair % table.states).chunk_by(|a, b| a.output == b.output) {
            let chance = Real::from(ways.iter().map(|way| &way.chance).sum::<rug::Rational>());
            sum.add_product(
                &chance,
                &chance.log2(case)?.sub(&self.rows[pair / table.states][ways[0].output].log2(case)?)?,
            )?;
        }
        sum.finish()
    }
}
