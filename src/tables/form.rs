//! The shapes that a table may have in a model.

use std::rc::Rc;

use super::array::dimensions;
use super::refusal;
use crate::budget::Clock;
use crate::limits::{ORDER, SET_LABELS};
use crate::read::certificate::{Alphabet, Axes, GraphKind, Shape, Table};
use crate::read::syntax::Pace;
use crate::read::syntax::tree::{AlphabetName, Label, TableName};
use crate::stop::{Result, Span, Stop};

/// What a model asks of a table.
#[derive(Clone, Copy)]
pub struct Wanted<'a> {
    pub name: TableName,
    pub shape: &'a Shape,
    /// Without this, every entry is needed.
    pub needed: Option<&'a Needed>,
}

/// What can occur. Anything may stand in a row or an entry for the rest, since it is never used.
#[derive(Default)]
pub struct Needed {
    /// By input and state.
    pub inputs: Vec<bool>,
    /// By input, output and state.
    pub outputs: Vec<bool>,
    /// By the state of the program.
    pub states: Vec<bool>,
}

/// One way to lay a table out.
pub struct Form {
    /// It has no clause, and serves to name entries.
    pub table: Table,
    /// The statement that makes the model agree with it.
    pub frame: String,
    /// What the entries are, if they are labels.
    pub values: Option<Rc<Alphabet>>,
}

fn lengths(axes: &Axes) -> Vec<usize> {
    axes.0.iter().map(|alphabet| alphabet.size()).collect()
}

/// Whether each axis that is found is one or more of those wanted, in order. Axes of length 1 do not count.
fn is_merged(found: &[usize], wanted: &[usize]) -> bool {
    let mut wanted = wanted.iter().filter(|length| **length != 1);
    let spans_axes = |length: &usize| {
        let mut products = wanted.by_ref().scan(1usize, |product, length| {
            *product = product.saturating_mul(*length);
            Some(*product)
        });
        products.find(|product| product >= length) == Some(*length)
    };
    found.iter().filter(|length| **length != 1).all(spans_axes) && wanted.next().is_none()
}

impl<'a> Wanted<'a> {
    /// It is refused if the model has no place for such a table.
    pub fn new(name: TableName, shape: &'a Shape) -> Result<Wanted<'a>> {
        let (lacking, help) = match name {
            TableName::NextState | TableName::Transition if shape.states.is_none() => {
                ("`states`", "write `states {0, 1}` in the model, with your own labels")
            }
            TableName::NextNode if matches!(shape.graph, Some(GraphKind::Markov(_))) => {
                ("a graph without edges of its own", "leave out `graph markov(k)`")
            }
            TableName::H if !shape.dp.is_finite() => {
                ("a finite program", "write `dp window(m)`, `dp feedback(d)` or `dp hidden(m)` in the model")
            }
            TableName::H | TableName::Encoder if shape.graph.is_none() => {
                ("a graph", "write `graph markov(k)` in the model, or give `next_node`")
            }
            _ => return Ok(Wanted { name, shape, needed: None }),
        };
        Err(refusal(format!("the table `{}` needs {lacking}", name.keyword())).help(help))
    }

    /// Whether the table's size decides a statement that the model lacks.
    fn is_open(&self) -> bool {
        match self.name {
            TableName::Test | TableName::NextNode => self.shape.graph.is_none(),
            TableName::Source => self.shape.source.is_none(),
            _ => false,
        }
    }

    pub fn has_labels(&self) -> bool {
        matches!(self.name, TableName::NextState | TableName::NextNode)
    }

    /// The labels that entries may be, as far as the model gives them.
    pub fn values(&self) -> Option<Rc<Alphabet>> {
        match (self.name, &self.shape.graph) {
            (TableName::NextState, _) => self.shape.states.clone(),
            (TableName::NextNode, Some(GraphKind::Nodes(nodes))) => Some(Rc::clone(nodes)),
            _ => None,
        }
    }

    fn with(&self, axes: Axes, frame: String) -> Option<Form> {
        let values = if self.name == TableName::NextNode { axes.0.first().cloned() } else { self.values() };
        Some(Form { table: Table::new(self.name, axes, Span::default()).ok()?, frame, values })
    }

    /// Those that the model fixes.
    fn forms(&self) -> Vec<Form> {
        let mut all = vec![self.shape.table_axes(self.name)];
        if self.name == TableName::Transition {
            all.insert(0, all[0].clone());
            all[0].0.remove(1);
        }
        all.into_iter().filter_map(|axes| self.with(axes, String::new())).collect()
    }

    /// The letters of a row of an open table.
    fn letters(&self) -> &Rc<Alphabet> {
        if self.name == TableName::Source { &self.shape.inputs } else { &self.shape.outputs }
    }

    /// The one with so many rows.
    fn open_form(&self, rows: usize) -> Option<Form> {
        let letters = self.letters();
        if self.name != TableName::NextNode {
            let order = (0..=ORDER).find(|order| letters.size().checked_pow(*order as u32) == Some(rows))?;
            let subject = if self.name == TableName::Source { "source" } else { "graph" };
            return self.with(Axes::repeat(letters, order + 1), format!("{subject} markov({order})\n"));
        }
        (rows <= SET_LABELS).then_some(())?;
        let labels: Vec<_> = (0..rows as i64).map(|node| (Label::Integer(node), Span::default())).collect();
        let nodes = Alphabet::new(AlphabetName::Nodes, &labels, Span::default(), Pace::new(&Clock::default())).ok()?;
        self.with(Axes(vec![nodes.into(), Rc::clone(letters)]), format!("nodes {{0..{}}}\n", rows - 1))
    }

    /// The form of an array of this shape, if it has one.
    pub fn form(&self, found: &[usize]) -> Option<Form> {
        let fits = |form: &Form| is_merged(found, &lengths(&form.table.axes));
        if !self.is_open() {
            return self.forms().into_iter().find(fits);
        }
        // Nothing else says how large it is, so its rows must be plain to see.
        let width = self.letters().size();
        (width == 1 || found.iter().rfind(|length| **length != 1) == Some(&width)).then_some(())?;
        self.open_form(found.iter().product::<usize>() / width).filter(fits)
    }

    /// Whether a row of probabilities, or an entry of another table, is ever used.
    pub fn needs(&self, form: &Form, index: usize) -> bool {
        let of_table = |needed: &'a Needed| match (self.name, form.table.axes.arity()) {
            (TableName::NextState, _) | (TableName::Transition, 4) => &needed.outputs,
            (TableName::Channel | TableName::Transition, _) => &needed.inputs,
            _ => &needed.states,
        };
        self.needed.and_then(|needed| of_table(needed).get(index)).is_none_or(|is_needed| *is_needed)
    }

    /// For an array that has no form.
    pub fn misfit(&self, found: &[usize]) -> Stop {
        let (keyword, width) = (self.name.keyword(), self.letters().size());
        let described = |form: &Form| {
            let (lengths, variables) = (lengths(&form.table.axes), form.table.variables().join(", "));
            let rows = match lengths[..] {
                [_, _, .., last] => format!(" or {} x {last}", form.table.axes.size() / last),
                _ => String::new(),
            };
            format!("{}{rows}, for the axes ({variables})", dimensions(&lengths))
        };
        let expected = match self.name {
            TableName::NextNode if self.is_open() => format!("n x {width}, for n nodes"),
            _ if self.is_open() => format!("{width}^k x {width}, for the Markov order k"),
            _ => self.forms().iter().map(described).collect::<Vec<_>>().join("; or "),
        };
        let stop = refusal(format!("expected the shape {expected}, and found {}", dimensions(found)));
        let (mut reversed, mut rotated) = (found.to_vec(), found.to_vec());
        reversed.reverse();
        rotated.rotate_left(found.len().min(1));
        if self.form(&reversed).or_else(|| self.form(&rotated)).is_some() {
            return stop.help("it is likely transposed: axes are in the order of the arguments, with the outcome last");
        }
        stop.help(match self.name {
            TableName::Test if self.is_open() => {
                "for any other graph, write `nodes` in the model, and give `next_node`".into()
            }
            _ => format!("the model's alphabets, graph and program fix the shape of `{keyword}`"),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::is_merged;

    #[test]
    fn axes_merge_only_with_their_neighbours() {
        for found in [&[2, 3, 4][..], &[6, 4], &[2, 12], &[24], &[1, 24], &[2, 1, 3, 4, 1]] {
            assert!(is_merged(found, &[2, 3, 1, 4]), "{found:?}");
        }
        for found in [&[3, 2, 4][..], &[4, 6], &[8, 3], &[2, 3], &[2, 3, 2, 2], &[2, 3, 4, 2], &[0, 24], &[]] {
            assert!(!is_merged(found, &[2, 3, 1, 4]), "{found:?}");
        }
    }
}
