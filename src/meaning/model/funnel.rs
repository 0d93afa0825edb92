//! How outputs decide a node. Two nodes are of one *class* at level j if every word of j outputs leads both to the
//! same row of the test. A window of m steps needs a graph that has one class at level m.

use rustc_hash::FxHashMap;

use super::Edges;
use crate::budget::Budget;
use crate::stop::Result;

/// From level 1 up. The classes of level 0 are the rows.
pub struct Funnel(pub Vec<Level>);

pub struct Level {
    pub classes: usize,
    outputs: usize,
    /// By class, then output. Without it, each pair has a class of its own, as in a Markov graph.
    listed: Option<Vec<u32>>,
}

impl Level {
    fn listed(outputs: usize, below: Vec<u32>) -> Level {
        Level { classes: below.len() / outputs, outputs, listed: Some(below) }
    }

    /// The class, one level down, to which an output leads.
    #[inline]
    pub fn after(&self, class: usize, output: usize) -> usize {
        let edge = class * self.outputs + output;
        self.listed.as_ref().map_or(edge, |listed| listed[edge] as usize)
    }
}

/// The number of each row, where equal rows get one; and the distinct rows in that order.
fn numbered(rows: &[u32], width: usize, budget: &Budget) -> Result<(Vec<u32>, Vec<u32>)> {
    budget.spend(rows.len())?;
    let (mut numbers, mut distinct) = (FxHashMap::<&[u32], u32>::default(), Vec::new());
    let number = |row| {
        let count = numbers.len() as u32;
        *numbers.entry(row).or_insert_with(|| {
            distinct.extend_from_slice(row);
            count
        })
    };
    Ok((rows.chunks(width).map(number).collect(), distinct))
}

impl Funnel {
    /// For values that do not depend on the outputs.
    pub fn of_one_node(outputs: usize, steps: usize) -> Funnel {
        Funnel((0..steps).map(|_| Level::listed(outputs, vec![0; outputs])).collect())
    }

    /// `rows` gives each node's row, counted from 0; without it each has its own. `None` unless so many outputs
    /// decide the node.
    pub fn new(graph: Edges, rows: Option<&[u32]>, steps: usize, budget: &Budget) -> Result<Option<Funnel>> {
        let (outputs, mut levels, mut nodes) = (graph.outputs, Vec::new(), graph.nodes);
        if let Some(edges) = graph.listed {
            // The classes of a level form a graph of their own.
            let mut edges: Vec<u32> = edges.iter().map(|node| *node as u32).collect();
            while nodes > 1 && levels.len() < steps {
                let (classes, mut distinct) = numbered(&edges, outputs, budget)?;
                edges = distinct.iter().map(|node| classes[*node as usize]).collect();
                if let Some(rows) = rows.filter(|_| levels.is_empty()) {
                    distinct.iter_mut().for_each(|node| *node = rows[*node as usize]);
                }
                nodes = edges.len() / outputs;
                levels.push(Level::listed(outputs, distinct));
            }
        } else {
            // Each level forgets the oldest output of a node. What is left is the start of the nodes that follow.
            let mut classes: Option<Vec<u32>> = None;
            while nodes > 1 && levels.len() < steps {
                nodes /= outputs;
                let found = classes.as_deref().or(rows).map(|below| numbered(below, outputs, budget)).transpose()?;
                let (above, distinct) = found.unzip();
                let whole = Level { classes: nodes, outputs, listed: None };
                levels.push(distinct.map_or(whole, |distinct| Level::listed(outputs, distinct)));
                classes = above;
            }
        }
        levels.extend(Funnel::of_one_node(outputs, steps - levels.len()).0);
        Ok((nodes == 1).then_some(Funnel(levels)))
    }
}
