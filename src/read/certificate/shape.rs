//! The alphabets, the kind of graph and the program, which fix the arguments of every table.

use std::rc::Rc;

use super::sizes::Sizes;
use super::{Alphabet, Axes};
use crate::budget::Clock;
use crate::limits::{COORDINATES, TABLE_ENTRIES};
use crate::read::syntax::Pace;
use crate::read::syntax::tree::{AlphabetName, Dp, Label, Statement, StatementKind, TableName};
use crate::stop::{Result, Span, Stop};

#[derive(Debug)]
pub enum GraphKind {
    Markov(usize),
    Nodes(Rc<Alphabet>),
}

#[derive(Debug)]
pub enum SourceKind {
    Markov(usize),
    Modes(Rc<Alphabet>),
}

#[derive(Debug)]
pub struct Shape {
    pub inputs: Rc<Alphabet>,
    pub outputs: Rc<Alphabet>,
    /// `None` for a memoryless channel, which has one state and never writes it.
    pub states: Option<Rc<Alphabet>>,
    pub graph: Option<GraphKind>,
    pub dp: Dp,
    /// What the source of a lower bound remembers, and its statement.
    pub source: Option<(SourceKind, Span)>,
    /// How many last inputs an encoder sees in place of the channel state.
    pub encoder_memory: Option<usize>,
}

pub fn lacks_alphabet(name: AlphabetName, span: Span) -> Stop {
    let stop = Stop::invalid(span, format!("the certificate has no `{}`", name.keyword()));
    if name == AlphabetName::Nodes {
        stop.help("a node of `graph markov(k)` is k outputs: run over `outputs`")
    } else {
        stop
    }
}

impl Shape {
    /// These statements hold for the whole file, wherever they stand.
    pub fn new<'a>(
        statements: impl Iterator<Item = &'a Statement>,
        sizes: &Sizes,
        end: Span,
        clock: &Clock,
    ) -> Result<Shape> {
        let (mut inputs, mut outputs, mut states, mut graph, mut source) = (None, None, None, None, None);
        let (mut dp, mut dp_span, mut graph_span) = (Dp::Belief, end, end);
        let (mut encoder_memory, mut encoder_span, mut has_rho) = (None, None, false);
        for Statement { kind, span } in statements {
            match kind {
                StatementKind::Alphabet(name, _) => {
                    let alphabet =
                        Rc::new(Alphabet::new(*name, &sizes.alphabet(*name, *span)?, *span, Pace::new(clock))?);
                    match name {
                        AlphabetName::Inputs => inputs = Some(alphabet),
                        AlphabetName::Outputs => outputs = Some(alphabet),
                        AlphabetName::States => states = Some(alphabet),
                        AlphabetName::Nodes => (graph, graph_span) = (Some(GraphKind::Nodes(alphabet)), *span),
                        AlphabetName::Modes => source = Some((SourceKind::Modes(alphabet), *span)),
                    }
                }
                StatementKind::MarkovGraph(order) => (graph, graph_span) = (Some(GraphKind::Markov(*order)), *span),
                StatementKind::Dp(kind) => (dp, dp_span) = (*kind, *span),
                StatementKind::MarkovSource(order) => source = Some((SourceKind::Markov(*order), *span)),
                StatementKind::EncoderMemory(length) => (encoder_memory, encoder_span) = (Some(*length), Some(*span)),
                StatementKind::Clause { heads, .. } if heads[0].table == TableName::Encoder => {
                    encoder_span = encoder_span.or(Some(*span));
                }
                StatementKind::Rho(_) => has_rho = true,
                _ => {}
            }
        }
        let required = |alphabet: Option<_>, name| {
            alphabet.ok_or_else(|| {
                Stop::invalid(end, format!("the certificate has no `{name}`"))
                    .help(format!("write `{name} {{0, 1}}`, or take a built-in channel, as in `use trapdoor`"))
            })
        };
        let (inputs, outputs) = (required(inputs, "inputs")?, required(outputs, "outputs")?);
        let shape = Shape { inputs, outputs, states, graph, dp, source, encoder_memory };
        shape.check_sizes(graph_span, dp_span, encoder_span, has_rho)?;
        if let (Dp::Window(length), Some(GraphKind::Markov(order))) = (dp, &shape.graph)
            && *order > length
        {
            return Err(Stop::invalid(dp_span, format!("`dp {dp}` needs `graph markov(k)` with k <= {length}")).help(
                "the window must cover the outputs that make a node; `dp belief` and `dp feedback` take any graph",
            ));
        }
        Ok(shape)
    }

    fn check_sizes(&self, graph_span: Span, dp_span: Span, encoder_span: Option<Span>, has_rho: bool) -> Result<()> {
        let check = |size: usize, limit: usize, span, what: &str, unit: &str| {
            if size <= limit {
                return Ok(());
            }
            Err(Stop::invalid(span, format!("{what} is past the limit of {limit} {unit}")))
        };
        check(
            self.table_axes(TableName::Test).size(),
            TABLE_ENTRIES,
            graph_span,
            "the test distribution of this graph",
            "entries",
        )?;
        if let Some((_, span)) = &self.source {
            check(self.table_axes(TableName::Source).size(), TABLE_ENTRIES, *span, "this source", "entries")?;
        }
        if let Some(span) = encoder_span {
            check(self.table_axes(TableName::Encoder).size(), TABLE_ENTRIES, span, "this encoder", "entries")?;
        }
        if self.dp.is_finite() {
            let pairs = self.dp_axes().size().saturating_mul(self.inputs.size());
            return check(pairs, TABLE_ENTRIES, dp_span, "this program", "state-action pairs");
        }
        if self.dp == Dp::Posterior {
            let pairs = self.table_axes(TableName::Action).size();
            return check(pairs, COORDINATES, dp_span, "an action of this program", "coordinates");
        }
        if encoder_span.is_some() && !has_rho {
            return Ok(());
        }
        check(self.dp_axes().size(), COORDINATES, graph_span, "a belief on this graph", "coordinates")
            .map_err(|stop| stop.help("`dp window(m)` and `dp feedback` take larger graphs"))
    }

    pub fn state_axes(&self) -> Axes {
        Axes(self.states.iter().cloned().collect())
    }

    pub fn state_count(&self) -> usize {
        self.states.as_ref().map_or(1, |states| states.size())
    }

    pub fn node_axes(&self) -> Axes {
        match &self.graph {
            Some(GraphKind::Markov(order)) => Axes::repeat(&self.outputs, *order),
            Some(GraphKind::Nodes(nodes)) => Axes::repeat(nodes, 1),
            None => Axes::default(),
        }
    }

    pub fn modes(&self) -> Option<&Rc<Alphabet>> {
        if let Some((SourceKind::Modes(modes), _)) = &self.source { Some(modes) } else { None }
    }

    pub fn mode_axes(&self) -> Axes {
        match &self.source {
            Some((SourceKind::Markov(order), _)) => Axes::repeat(&self.inputs, *order),
            Some((SourceKind::Modes(modes), _)) => Axes::repeat(modes, 1),
            None => Axes::default(),
        }
    }

    /// The coordinates of a belief, or the components of a finite program's state.
    pub fn dp_axes(&self) -> Axes {
        let pairs = || self.node_axes().then(self.state_axes());
        match self.dp {
            Dp::Belief | Dp::InputDriven => pairs(),
            Dp::Posterior => self.state_axes(),
            Dp::Window(length) => self.state_axes().then(Axes::repeat(&self.inputs, length)),
            Dp::Feedback(delay) => pairs().then(Axes::repeat(&self.inputs, delay - 1)),
            Dp::Hidden(lag) => (0..lag)
                .fold(pairs(), |axes, _| axes.then(Axes(vec![Rc::clone(&self.inputs), Rc::clone(&self.outputs)]))),
        }
    }

    /// A table's arguments, with the outcome of a conditional table last so that rows are contiguous.
    /// For `transition` this is the form that depends on the output.
    pub fn table_axes(&self, table: TableName) -> Axes {
        let (x, y, s) = (Axes::repeat(&self.inputs, 1), Axes::repeat(&self.outputs, 1), self.state_axes());
        match table {
            TableName::Channel => x.then(s).then(y),
            TableName::NextState => x.then(y).then(s),
            TableName::Transition => x.then(y).then(s.clone()).then(s),
            TableName::Allowed | TableName::Action => s.then(x),
            TableName::NextNode | TableName::Test => self.node_axes().then(y),
            TableName::Source | TableName::NextMode => self.mode_axes().then(x),
            TableName::Encoder => {
                self.node_axes().then(self.encoder_memory.map_or(s, |m| Axes::repeat(&self.inputs, m))).then(x)
            }
            TableName::H | TableName::Policy => self.dp_axes(),
        }
    }

    pub fn alphabets(&self) -> impl Iterator<Item = &Rc<Alphabet>> {
        let nodes = if let Some(GraphKind::Nodes(nodes)) = &self.graph { Some(nodes) } else { None };
        [&self.inputs, &self.outputs].into_iter().chain(&self.states).chain(nodes).chain(self.modes())
    }

    /// The one that a set names at `span`.
    pub fn alphabet(&self, name: AlphabetName, span: Span) -> Result<&Rc<Alphabet>> {
        self.alphabets().find(|alphabet| alphabet.name == name).ok_or_else(|| lacks_alphabet(name, span))
    }

    /// The names of the distributions that make up the program's state.
    pub fn belief_names(&self) -> &'static [&'static str] {
        match self.dp {
            Dp::Belief => &["z"],
            Dp::InputDriven => &["beta", "gamma"],
            Dp::Posterior => &["b"],
            Dp::Window(_) | Dp::Feedback(_) | Dp::Hidden(_) => &[],
        }
    }

    /// The coordinates of one of [`Shape::belief_names`].
    pub fn belief_axes(&self, which: usize) -> Axes {
        match (self.dp, which) {
            (Dp::InputDriven, 0) => self.node_axes(),
            (Dp::InputDriven, _) => self.state_axes(),
            _ => self.dp_axes(),
        }
    }

    /// The values of the variables of `domain` in `dp feedback`: `q` if nodes have names, then `s`.
    pub fn domain_labels(&self, node: usize, state: usize) -> impl Iterator<Item = Label> {
        let named = matches!(self.graph, Some(GraphKind::Nodes(_)));
        let node = if named { self.node_axes().labels(node) } else { Vec::new() };
        node.into_iter().chain(self.state_axes().labels(state))
    }

    /// Where each of [`Shape::belief_names`] stands among the coordinates of the whole state.
    pub fn belief_blocks(&self) -> Vec<std::ops::Range<usize>> {
        let block = |start: &mut usize, which| {
            let end = *start + self.belief_axes(which).size();
            Some(std::mem::replace(start, end)..end)
        };
        (0..self.belief_names().len()).scan(0, block).collect()
    }

    /// `z[1,0]`, or `gamma[1]`.
    pub fn coordinate_name(&self, index: usize) -> String {
        let blocks = self.belief_blocks().into_iter().enumerate().filter(|(_, block)| block.contains(&index));
        let name = |(which, block): (usize, std::ops::Range<usize>)| {
            format!("{}[{}]", self.belief_names()[which], self.belief_axes(which).names(index - block.start).join(","))
        };
        blocks.map(name).collect()
    }
}
