//! What chooses the inputs: a source, or an encoder that sees the outputs. Either is a finite automaton.

use super::Memory;
use crate::meaning::model::Edges;

pub enum Sender<'a> {
    /// Its modes are the states of the memory.
    Source(&'a Memory),
    /// A source with modes of its own. Its edges are by input.
    Automaton(Edges<'a>),
    /// Its modes are the nodes. A row is that of the node and the channel state.
    OnState(Edges<'a>),
    /// Its modes are the nodes, each with so many words of the last inputs.
    OnInputs(Edges<'a>, usize),
}

impl Sender<'_> {
    pub fn modes(&self) -> usize {
        match self {
            Sender::Source(memory) => memory.suffixes.len(),
            Sender::Automaton(graph) | Sender::OnState(graph) => graph.nodes,
            Sender::OnInputs(graph, words) => graph.nodes * words,
        }
    }

    /// Rows are numbered among those that are used.
    pub fn row(&self, mode: usize, state: usize, states: usize) -> usize {
        if let Sender::OnState(_) = self { mode * states + state } else { mode }
    }

    /// For each row and then input, its place in the table.
    pub fn entries(&self, states: usize, inputs: usize) -> Vec<usize> {
        match self {
            Sender::Source(memory) => memory.entries(),
            Sender::OnState(_) => (0..self.modes() * states * inputs).collect(),
            Sender::Automaton(_) | Sender::OnInputs(..) => (0..self.modes() * inputs).collect(),
        }
    }

    pub fn next(&self, mode: usize, input: usize, inputs: usize, output: usize) -> usize {
        match self {
            Sender::Source(memory) => memory.state(memory.suffixes[mode].word * inputs + input),
            Sender::Automaton(modes) => modes.next(mode, input),
            Sender::OnState(graph) => graph.next(mode, output),
            Sender::OnInputs(graph, words) => {
                graph.next(mode / words, output) * words + (mode * inputs + input) % words
            }
        }
    }

    /// What the decoder knows of a mode.
    pub fn node(&self, mode: usize) -> usize {
        match self {
            Sender::Source(_) | Sender::Automaton(_) => 0,
            Sender::OnState(_) => mode,
            Sender::OnInputs(_, words) => mode / words,
        }
    }
}
