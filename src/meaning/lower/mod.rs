//! Lower bounds: the information rate of a Markov source, or of an encoder, through the channel.
//!
//! V is the channel state with the sender's mode, and is a Markov chain. On a closed class it has one
//! stationary law, and the rate is at least H(Y_n | Y_1..Y_n-1, V_0) - U. `docs/soundness.md` has the argument.

mod exact;
mod memory;
mod sender;

pub use exact::Process;
pub use memory::{Memory, Suffix};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use crate::budget::Budget;
use crate::limits::TABLE_ENTRIES;
use crate::meaning::model::{Channel, Edges};
use crate::number::Real;
use crate::stop::{Result, Stop};
use sender::Sender;

/// Where any class gives a bound, no more than this are tried. Where the worst counts, there may be more.
const MOST_CLASSES: usize = 8;
const MOST_TO_COMPARE: usize = 256;

/// A way from one value of V to the next. Its probability is that of the sender's `entry`, by its row and input,
/// times the `chance`.
#[derive(Clone, Copy)]
pub struct Step {
    pub from: usize,
    pub to: usize,
    pub input: usize,
    pub output: usize,
    pub entry: usize,
    pub chance: usize,
}

/// Values of V that reach one another and no others, numbered from 0. None sends a forbidden input.
#[derive(Default)]
pub struct Class {
    pub size: usize,
    pub steps: Vec<Step>,
    /// For each member, its node of the Q-graph; 0 for a source.
    pub nodes: Vec<usize>,
}

pub struct Chain {
    pub inputs: usize,
    pub outputs: usize,
    pub is_unifilar: bool,
    /// The channel's probabilities of an output with a next state.
    pub chances: Vec<Real>,
    /// Where each entry of a step stands in the sender's table.
    pub entries: Vec<usize>,
    /// Whether the sender cannot choose its class. Then `classes` has them all.
    pub worst_class_counts: bool,
    /// Never empty.
    pub classes: Vec<Class>,
}

impl Chain {
    /// `sends` says whether an entry of the source's table is positive.
    pub fn new(
        channel: &Channel,
        outputs: usize,
        memory: &Memory,
        sends: impl Fn(usize) -> bool,
        budget: &Budget,
    ) -> Result<Chain> {
        Chain::of(channel, outputs, &Sender::Source(memory), sends, budget)
    }

    /// For a source on an automaton. `next` is by mode, then input.
    pub fn of_automaton(
        channel: &Channel,
        outputs: usize,
        next: &[usize],
        sends: impl Fn(usize) -> bool,
        budget: &Budget,
    ) -> Result<Chain> {
        let modes = Edges { nodes: next.len() / channel.inputs, outputs: channel.inputs, listed: Some(next) };
        Chain::of(channel, outputs, &Sender::Automaton(modes), sends, budget)
    }

    /// For an encoder on the node and the last `memory` inputs, or else on the node and the state.
    pub fn of_encoder(
        channel: &Channel,
        graph: Edges,
        memory: Option<usize>,
        sends: impl Fn(usize) -> bool,
        budget: &Budget,
    ) -> Result<Chain> {
        let on_inputs = |length: usize| Sender::OnInputs(graph, channel.inputs.pow(length as u32));
        Chain::of(channel, graph.outputs, &memory.map_or(Sender::OnState(graph), on_inputs), sends, budget)
    }

    fn of(
        channel: &Channel,
        outputs: usize,
        sender: &Sender,
        sends: impl Fn(usize) -> bool,
        budget: &Budget,
    ) -> Result<Chain> {
        let (inputs, states, modes) = (channel.inputs, channel.states, sender.modes());
        let (entries, is_source) =
            (sender.entries(states, inputs), matches!(sender, Sender::Source(_) | Sender::Automaton(_)));
        let name = if is_source { "source" } else { "encoder" };
        let (mut chances, mut steps, mut offends) = (Vec::new(), Vec::new(), Vec::new());
        for (input, state) in (0..inputs).flat_map(|input| (0..states).map(move |state| (input, state))) {
            let entry = |mode| sender.row(mode, state, states) * inputs + input;
            let senders = || (0..modes).filter(|&mode| sends(entries[entry(mode)]));
            offends.extend(senders().filter(|_| !channel.allows(input, state)).map(|mode| mode * states + state));
            for emission in channel.law(input, state) {
                for (next, chance) in &emission.next {
                    budget.spend(modes)?;
                    if steps.len().max(modes * states) > TABLE_ENTRIES {
                        return Err(Stop::unknown(format!(
                            "the {name} and the channel have more than {TABLE_ENTRIES} steps"
                        )));
                    }
                    steps.extend(senders().map(|mode| Step {
                        from: mode * states + state,
                        to: sender.next(mode, input, inputs, emission.output) * states + next,
                        input,
                        output: emission.output,
                        entry: entry(mode),
                        chance: chances.len(),
                    }));
                    chances.push(emission.probability.mul(chance)?);
                }
            }
        }
        // A channel with `allowed` is unifilar, so no class is dropped for a forbidden input where the worst counts.
        let is_unifilar = channel.is_unifilar();
        let worst_class_counts = !is_source && !is_unifilar;
        let most = if worst_class_counts { MOST_TO_COMPARE + 1 } else { MOST_CLASSES };
        let classes = closed_classes(modes * states, steps, offends, most, |member| sender.node(member / states));
        if classes.len() > MOST_TO_COMPARE {
            return Err(Stop::unknown(format!(
                "the encoder and the channel have more than {MOST_TO_COMPARE} closed classes"
            )));
        }
        if classes.is_empty() {
            let cause = match sender {
                Sender::Source(_) => "the source's order may be too low",
                Sender::Automaton(_) => "the source's modes may be too few",
                _ => "the encoder may see too little",
            };
            let why = format!("the {name} sends an input that `allowed` forbids, with positive stationary probability");
            return Err(
                Stop::refuted(why).help(format!("give that input probability 0; {cause} to tell when it is forbidden"))
            );
        }
        Ok(Chain { inputs, outputs, is_unifilar, chances, entries, worst_class_counts, classes })
    }
}

/// The largest first.
fn closed_classes(
    size: usize,
    mut steps: Vec<Step>,
    offenders: Vec<usize>,
    most: usize,
    node: impl Fn(usize) -> usize,
) -> Vec<Class> {
    let mut graph = DiGraph::<(), ()>::with_capacity(size, steps.len());
    (0..size).for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(steps.iter().map(|step| (step.from as u32, step.to as u32)));
    let (mut components, mut places) = (kosaraju_scc(&graph), vec![(0, 0); size]);
    for (component, members) in components.iter_mut().enumerate() {
        members.sort();
        members.iter().enumerate().for_each(|(number, member)| places[member.index()] = (component, number));
    }
    let mut is_closed = vec![true; components.len()];
    let leavers = steps.iter().filter(|step| places[step.from].0 != places[step.to].0).map(|step| step.from);
    leavers.chain(offenders).for_each(|member| is_closed[places[member].0] = false);
    let mut closed: Vec<usize> = (0..components.len()).filter(|&component| is_closed[component]).collect();
    closed.sort_by_key(|&component| std::cmp::Reverse(components[component].len()));
    steps.sort_by_key(|step| step.from);
    let class = |component: usize| {
        let own = steps.iter().filter(|step| places[step.from].0 == component);
        Class {
            size: components[component].len(),
            steps: own.map(|step| Step { from: places[step.from].1, to: places[step.to].1, ..*step }).collect(),
            nodes: components[component].iter().map(|member| node(member.index())).collect(),
        }
    };
    closed.into_iter().take(most).map(class).collect()
}
