//! Evaluates the tables of the model, and proves that each row is a distribution.

use rustc_hash::FxHashMap;

use super::{Channel, Emission, Funnel, Graph, Model, Numbers};
use crate::meaning::eval::{Evaluator, Storage};
use crate::number::{Real, Sum};
use crate::read::certificate::{Alphabet, GraphKind, Table};
use crate::read::syntax::Word;
use crate::read::syntax::tree::{Dp, TableName};
use crate::stop::{Result, Stop};
use crate::text::{abridge, count};

/// Stops with `Refuted` at a row that is no distribution, and with `Undefined` at an entry that has no value.
pub fn build(evaluator: Evaluator) -> Result<Model> {
    let mut builder = Builder { evaluator, storage: Storage::default(), fault: None };
    let (channel, graph, shape) = (builder.channel()?, builder.graph()?, &evaluator.certificate.shape);
    let mut rows = |name| evaluator.certificate.tables.get(&name).map(|table| builder.rows(table)).transpose();
    let (source, encoder) = (rows(TableName::Source)?, rows(TableName::Encoder)?);
    let next_modes = shape.modes().map(|modes| builder.edges(TableName::NextMode, modes)).transpose()?;
    if let Some(fault) = builder.fault {
        return Err(fault);
    }
    check_fit(evaluator, &channel)?;
    let late = match shape.dp {
        Dp::Hidden(lag) => {
            Some(channel.shown_late(lag, shape.outputs.size(), evaluator.case()).map_err(Stop::in_proof)?)
        }
        _ => None,
    };
    let steps = if let Dp::Window(length) = shape.dp { Some(length).filter(|_| graph.nodes > 0) } else { None };
    let funnel = steps.map(|steps| funnel(evaluator, &graph, steps)).transpose()?;
    Ok(Model { channel, graph, source, next_modes, encoder, funnel, late })
}

fn funnel(evaluator: Evaluator, graph: &Graph, steps: usize) -> Result<Funnel> {
    let Some(funnel) = Funnel::new(graph.edges(), graph.test.shared_rows(), steps, evaluator.case())? else {
        let why =
            format!("`dp window({steps})` needs a graph whose node is decided by the last {}", count(steps, "output"));
        return Err(Stop::invalid(evaluator.certificate.table(TableName::NextNode)?.span, why)
            .help("take a longer window, or `graph markov(k)`; `dp belief` and `dp feedback` take any graph"));
    };
    Ok(funnel)
}

struct Builder<'a> {
    evaluator: Evaluator<'a>,
    storage: Storage,
    /// The first refutation. It waits, because a missing entry further on would outrank it.
    fault: Option<Stop>,
}

fn support(row: Vec<Real>) -> impl Iterator<Item = (usize, Real)> {
    row.into_iter().enumerate().filter(|(_, probability)| !probability.is_plain_zero())
}

impl Builder<'_> {
    /// A row of probabilities, with each zero made a plain 0.
    fn row(&mut self, table: &Table, row: usize) -> Result<Vec<Real>> {
        let (case, first) = (self.evaluator.case(), row * table.width());
        let mut probabilities = Vec::new();
        for index in first..first + table.width() {
            let (value, span) = (self.evaluator.entry(table, index)?, table.entry(index)?.term.span);
            self.storage.hold(&value).map_err(|stop| stop.at(span))?;
            let sign = value.sign(case).map_err(|stop| stop.at(span))?;
            if sign.is_lt() && self.fault.is_none() {
                let (entry, value) = (table.entry_name(index), abridge(&value.to_string(), 200));
                self.fault =
                    Some(Stop::refuted(format!("the probability `{entry}` is {value}, which is negative")).at(span));
            }
            probabilities.push(if sign.is_eq() { Real::default() } else { value });
        }
        let entry = table.entry(first)?;
        let span = entry.row.map_or(entry.term.span, |row| row.span);
        let total = Sum::of(&probabilities).map_err(|stop| stop.at(span))?;
        if self.fault.is_none() && !total.equals(&Real::from(1), case).map_err(|stop| stop.at(span))? {
            let (row, total) = (table.row_name(row), abridge(&total.canonical(case)?.to_string(), 200));
            let fault = Stop::refuted(format!("the row `{row}` sums to {total}, not to 1")).at(span);
            self.fault =
                Some(fault.help(
                    "every literal is exact: write fractions, or divide the row by its sum with `normalize([...])`",
                ));
        }
        Ok(probabilities)
    }

    /// Every row of a table. Words are >= 0, so a row of them needs only its sum checked.
    fn rows(&mut self, table: &Table) -> Result<Numbers> {
        let (mut numbers, width) = (Numbers::of(table), table.width());
        if table.words().is_some() {
            for row in 0..numbers.size() / width {
                let total = numbers.words().get(row * width..(row + 1) * width).and_then(Word::sum);
                if total.is_none_or(|total| total.numerator != total.denominator) {
                    (row * width..).zip(self.row(table, row)?).for_each(|(place, value)| numbers.give(place, value));
                }
            }
            return Ok(numbers);
        }
        // Rows that are one text without variables are one row, which is checked and stored once.
        let (mut rows, mut of_clauses, mut stored) = (Vec::new(), FxHashMap::default(), 0);
        for row in 0..numbers.size() / width {
            let own = table.constant_clause(row).map_or(stored, |clause| *of_clauses.entry(clause).or_insert(stored));
            if own == stored {
                (own * width..).zip(self.row(table, row)?).for_each(|(place, value)| numbers.give(place, value));
                stored += 1;
            }
            rows.push(own as u32);
        }
        if stored < rows.len() {
            numbers.share(width, rows);
        }
        Ok(numbers)
    }

    /// The edges of an automaton.
    fn edges(&self, name: TableName, labels: &Alphabet) -> Result<Vec<usize>> {
        let table = self.evaluator.certificate.table(name)?;
        (0..table.axes.size()).map(|edge| self.evaluator.label_entry(table, edge, labels)).collect()
    }

    fn channel(&mut self) -> Result<Channel> {
        let certificate = self.evaluator.certificate;
        let (shape, table) = (&certificate.shape, certificate.table(TableName::Channel)?);
        let (inputs, states) = (shape.inputs.size(), shape.state_count());
        let allowed = certificate.tables.get(&TableName::Allowed);
        let mut laws = Vec::new();
        for input in 0..inputs {
            for state in 0..states {
                let mut law = Vec::new();
                if allowed
                    .map_or(Ok(true), |allowed| self.evaluator.condition_entry(allowed, state * inputs + input))?
                {
                    for (output, probability) in support(self.row(table, input * states + state)?) {
                        law.push(Emission { output, probability, next: self.next_states(input, output, state)? });
                    }
                }
                laws.push(law);
            }
        }
        let channel = Channel { inputs, states, constrained: allowed.is_some(), laws };
        let dead_end = (0..states).find(|&state| (0..inputs).all(|input| !channel.allows(input, state)));
        if let (Some(state), Some(allowed), None) = (dead_end, allowed, &self.fault) {
            self.fault = Some(Stop::refuted(format!("`{}` allows no input", allowed.row_name(state))).at(allowed.span));
        }
        Ok(channel)
    }

    fn next_states(&mut self, input: usize, output: usize, state: usize) -> Result<Vec<(usize, Real)>> {
        let certificate = self.evaluator.certificate;
        let Some(states) = &certificate.shape.states else { return Ok(vec![(0, Real::from(1))]) };
        let with_output = (input * certificate.shape.outputs.size() + output) * states.size() + state;
        let Some(table) = certificate.tables.get(&TableName::Transition) else {
            let next = self.evaluator.label_entry(certificate.table(TableName::NextState)?, with_output, states)?;
            return Ok(vec![(next, Real::from(1))]);
        };
        let row = if table.axes.arity() == 4 { with_output } else { input * states.size() + state };
        Ok(support(self.row(table, row)?).collect())
    }

    fn graph(&mut self) -> Result<Graph> {
        let certificate = self.evaluator.certificate;
        let shape = &certificate.shape;
        let (nodes, outputs) = (shape.graph.as_ref().map_or(0, |_| shape.node_axes().size()), shape.outputs.size());
        let edges = match &shape.graph {
            Some(GraphKind::Nodes(labels)) => Some(self.edges(TableName::NextNode, labels)?),
            _ => None,
        };
        let test =
            certificate.tables.get(&TableName::Test).map(|test| self.rows(test)).transpose()?.unwrap_or_default();
        Ok(Graph { nodes, outputs, edges, test, case: self.evaluator.case().clone(), logarithms: Default::default() })
    }
}

/// Some statements have a meaning only for some channels.
fn check_fit(evaluator: Evaluator, channel: &Channel) -> Result<()> {
    let certificate = evaluator.certificate;
    if let Some(allowed) = certificate.tables.get(&TableName::Allowed)
        && !channel.state_is_function_of_input()
    {
        return Err(Stop::invalid(
            allowed.span,
            "`allowed` needs a next state that is a function of the input and the state",
        )
        .help("otherwise the encoder cannot know which inputs it may send"));
    }
    if let Some(encoder) = certificate.tables.get(&TableName::Encoder)
        && certificate.shape.encoder_memory.is_none()
        && !channel.is_unifilar()
    {
        return Err(Stop::invalid(
            encoder.span,
            "the sender cannot know the state of this channel, which is not unifilar",
        )
        .help("for a hidden state, write `encoder memory(m)` and `encoder(x | q, x1, ..., xm) = ...`"));
    }
    if certificate.shape.dp == Dp::Posterior && !channel.is_unifilar() {
        let why = "`dp posterior` needs a next state that is a function of the input, the output and the state";
        return Err(Stop::invalid(certificate.table(TableName::Transition)?.span, why)
            .help("for a hidden state, write `dp hidden(m)`, with a graph and a test distribution"));
    }
    if certificate.shape.dp == Dp::InputDriven && !channel.is_input_driven(evaluator.case())? {
        let law = certificate.table(TableName::Transition).or(certificate.table(TableName::NextState))?;
        return Err(Stop::invalid(law.span, "`dp input_driven` needs a next state that does not depend on the output")
            .help("`dp belief` and `dp window(m)` take any channel"));
    }
    Ok(())
}
