//! A window's test as a context tree, in the binary form of `rocq/Trees.v` and `rocq/Window.v`.

use std::rc::Rc;

use crate::meaning::model::{self, Funnel, Level};
use crate::number::{Case, Real};
use crate::stop::Result;

#[derive(Clone)]
pub enum Tree<T> {
    Leaf(T),
    Fork(Rc<[Tree<T>; 2]>),
}

impl<T> Tree<T> {
    fn fork(left: Tree<T>, right: Tree<T>) -> Tree<T> {
        Tree::Fork(Rc::new([left, right]))
    }

    /// What is left of it once the latest output is known: one turn right for each lesser output, then one left.
    pub fn after(&self, output: usize, outputs: usize) -> &Tree<T> {
        let turns = std::iter::repeat_n(1, output).chain((output + 1 < outputs).then_some(0));
        turns.fold(self, |tree, turn| if let Tree::Fork(parts) = tree { &parts[turn] } else { tree })
    }

    pub fn as_leaf(&self) -> Option<&T> {
        if let Tree::Leaf(value) = self { Some(value) } else { None }
    }

    pub fn map<U>(&self, change: &impl Fn(&T) -> U) -> Tree<U> {
        match self {
            Tree::Leaf(value) => Tree::Leaf(change(value)),
            Tree::Fork(parts) => Tree::fork(parts[0].map(change), parts[1].map(change)),
        }
    }

    pub fn zip(&self, other: &Tree<T>, join: &impl Fn(&T, &T) -> T) -> Tree<T> {
        match (self, other) {
            (Tree::Leaf(a), _) => other.map(&|b| join(a, b)),
            (_, Tree::Leaf(b)) => self.map(&|a| join(a, b)),
            (Tree::Fork(a), Tree::Fork(b)) => Tree::fork(a[0].zip(&b[0], join), a[1].zip(&b[1], join)),
        }
    }
}

/// The distinct rows of the test, and a tree of their numbers.
pub fn of_test(graph: &model::Graph, width: usize, case: &Case) -> Result<(Vec<Vec<Real>>, Tree<usize>)> {
    let mut nodes = Vec::new();
    let tree = match graph.edges().listed.map(|_| Funnel::new(graph.edges(), None, width, case)).transpose()?.flatten()
    {
        Some(Funnel(levels)) => {
            nodes.extend(0..graph.nodes);
            deciding(&nodes, &levels, graph.outputs, case)?
        }
        None => grow(graph, 1, 0, &mut nodes, case)?,
    };
    let row = |node: usize| (0..graph.outputs).map(|output| graph.test.get(node * graph.outputs + output)).collect();
    Ok((nodes.into_iter().map(row).collect(), tree))
}

/// The tree of the outputs before a word. `ends` has the node to which the word leads each class of its level.
fn deciding(ends: &[usize], levels: &[Level], outputs: usize, case: &Case) -> Result<Tree<usize>> {
    case.spend(ends.len())?;
    let Some((level, higher)) = levels.split_first().filter(|_| ends.iter().any(|node| *node != ends[0])) else {
        return Ok(Tree::Leaf(ends[0]));
    };
    let before = |output| {
        let ends: Vec<usize> = (0..level.classes).map(|class| ends[level.after(class, output)]).collect();
        deciding(&ends, higher, outputs, case)
    };
    (0..outputs - 1).rev().try_fold(before(outputs - 1)?, |others, output| Ok(Tree::fork(before(output)?, others)))
}

/// The tree of the nodes that are `suffix` modulo `period`. Each leaf adds a node to `leaves`.
fn grow(
    graph: &model::Graph,
    period: usize,
    suffix: usize,
    leaves: &mut Vec<usize>,
    case: &Case,
) -> Result<Tree<usize>> {
    case.tick()?;
    let outputs = graph.outputs;
    let is_alike = |node| (0..outputs).all(|y| graph.test.are_plainly_equal(suffix * outputs + y, node * outputs + y));
    if (suffix..graph.nodes).step_by(period).all(is_alike) {
        leaves.push(suffix);
        return Ok(Tree::Leaf(leaves.len() - 1));
    }
    let last = grow(graph, period * outputs, suffix + (outputs - 1) * period, leaves, case)?;
    (0..outputs - 1).rev().try_fold(last, |others, output| {
        Ok(Tree::fork(grow(graph, period * outputs, suffix + output * period, leaves, case)?, others))
    })
}
