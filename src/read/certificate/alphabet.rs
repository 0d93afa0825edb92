//! Finite alphabets, and tuples over them numbered with the first letter slowest.

use std::collections::HashMap;
use std::fmt;
use std::rc::Rc;

use crate::read::syntax::Pace;
use crate::read::syntax::tree::{AlphabetName, Label};
use crate::stop::{Result, Span, Stop};
use crate::text::{abridge, quote};

/// Never empty.
#[derive(Debug)]
pub struct Alphabet {
    pub name: AlphabetName,
    pub labels: Vec<Label>,
    positions: HashMap<Label, usize>,
}

impl Alphabet {
    pub fn new(name: AlphabetName, labels: &[(Label, Span)], statement: Span, mut pace: Pace) -> Result<Alphabet> {
        if labels.is_empty() {
            return Err(Stop::invalid(statement, format!("`{}` needs at least one label", name.keyword())));
        }
        let mut positions = HashMap::with_capacity(labels.len());
        for (position, (label, span)) in labels.iter().enumerate() {
            pace.spend(1)?;
            if positions.insert(label.clone(), position).is_some() {
                return Err(Stop::invalid(*span, format!("the label {} is listed twice", quote(&label.to_string()))));
            }
            let mut has_rho = false;
            label.each_simple(&mut |part| has_rho |= matches!(part, Label::Symbol(name) if &**name == "rho"));
            if has_rho {
                return Err(Stop::invalid(*span, "`rho` cannot be a label"));
            }
        }
        Ok(Alphabet { name, labels: labels.iter().map(|(label, _)| label.clone()).collect(), positions })
    }

    pub fn size(&self) -> usize {
        self.labels.len()
    }

    pub fn position(&self, label: &Label) -> Option<usize> {
        match label {
            // Most alphabets count from 0.
            Label::Integer(number) if self.labels.get(*number as usize) == Some(label) => Some(*number as usize),
            _ => self.positions.get(label).copied(),
        }
    }

    /// The message for a value that is not one of the labels.
    pub fn excludes(&self, value: &dyn fmt::Display) -> String {
        let members = abridge(&self.to_string(), 80);
        format!("{} is not one of the {} {members}", quote(&value.to_string()), self.name.keyword())
    }
}

impl fmt::Display for Alphabet {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{{{}}}", self.labels.iter().map(Label::to_string).collect::<Vec<_>>().join(", "))
    }
}

/// The alphabets of a table's arguments, or of a state's coordinates.
#[derive(Clone, Debug, Default)]
pub struct Axes(pub Vec<Rc<Alphabet>>);

impl Axes {
    pub fn repeat(alphabet: &Rc<Alphabet>, times: usize) -> Axes {
        Axes(vec![Rc::clone(alphabet); times])
    }

    pub fn then(mut self, more: Axes) -> Axes {
        self.0.extend(more.0);
        self
    }

    pub fn arity(&self) -> usize {
        self.0.len()
    }

    /// The number of tuples, or `usize::MAX` if there are more.
    pub fn size(&self) -> usize {
        self.0.iter().fold(1, |size, alphabet| size.saturating_mul(alphabet.size()))
    }

    pub fn index(&self, positions: &[usize]) -> usize {
        self.0.iter().zip(positions).fold(0, |index, (alphabet, position)| index * alphabet.size() + position)
    }

    pub fn positions(&self, mut index: usize) -> Vec<usize> {
        let mut positions = vec![0; self.arity()];
        for (position, alphabet) in positions.iter_mut().zip(&self.0).rev() {
            (index, *position) = (index / alphabet.size(), index % alphabet.size());
        }
        positions
    }

    pub fn labels(&self, index: usize) -> Vec<Label> {
        self.0.iter().zip(self.positions(index)).map(|(alphabet, position)| alphabet.labels[position].clone()).collect()
    }

    pub fn names(&self, index: usize) -> Vec<String> {
        self.labels(index).iter().map(Label::to_string).collect()
    }

    /// Variables for a message that shows how to write these arguments: `s, x1, x2`.
    pub fn variables(&self) -> Vec<String> {
        let variable = |(axis, alphabet): (usize, &Rc<Alphabet>)| {
            let letter = match alphabet.name {
                AlphabetName::Inputs => "x",
                AlphabetName::Outputs => "y",
                AlphabetName::States => "s",
                AlphabetName::Nodes => "q",
                AlphabetName::Modes => "m",
            };
            let alike = |upto: usize| self.0[..upto].iter().filter(|other| other.name == alphabet.name).count();
            if alike(self.arity()) > 1 { format!("{letter}{}", alike(axis + 1)) } else { letter.to_owned() }
        };
        self.0.iter().enumerate().map(variable).collect()
    }
}
