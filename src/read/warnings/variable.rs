//! The arguments of a head, and what their names usually stand for.

use super::Review;
use crate::read::certificate::{Alphabet, Table};
use crate::read::syntax::tree::{AlphabetName, Head, Label, Pattern, TableName};
use crate::stop::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Input,
    Output,
    State,
    NextState,
    Node,
    Mode,
    /// An output that is part of a Markov node.
    PastOutput,
}

impl Role {
    /// What a name usually stands for, and whether it is bare: `x` is, and `x1` and `x_old` are not.
    pub fn of_name(name: &str) -> Option<(Role, bool)> {
        let stem = name.split(|c: char| !c.is_alphabetic()).next()?;
        let role = match stem.to_ascii_lowercase().as_str() {
            "x" | "u" | "input" => Role::Input,
            "y" | "output" => Role::Output,
            "s" | "state" => Role::State,
            "t" => Role::NextState,
            "q" | "node" => Role::Node,
            _ => return None,
        };
        Some((role, stem == name))
    }

    fn of_axis(table: &Table, axis: usize) -> Role {
        let is_last = axis + 1 == table.axes.arity();
        match (table.axes.0[axis].name, table.name) {
            (AlphabetName::Inputs, _) => Role::Input,
            (AlphabetName::Nodes, _) => Role::Node,
            (AlphabetName::Modes, _) => Role::Mode,
            (AlphabetName::States, TableName::Transition) if is_last => Role::NextState,
            (AlphabetName::States, _) => Role::State,
            (AlphabetName::Outputs, TableName::H | TableName::Policy) => Role::PastOutput,
            (AlphabetName::Outputs, TableName::Test) if !is_last => Role::PastOutput,
            (AlphabetName::Outputs, _) => Role::Output,
        }
    }

    /// Whether a place of this role goes well with a name that usually has the `other`.
    pub fn takes(self, other: Role) -> bool {
        self == other
            || matches!(
                (self, other),
                (Role::PastOutput, Role::Output | Role::Node)
                    | (Role::NextState, Role::State)
                    | (Role::Mode, Role::Node | Role::State)
            )
    }

    pub fn noun(self) -> &'static str {
        match self {
            Role::Input => "input",
            Role::Output => "output",
            Role::State => "state",
            Role::NextState => "next state",
            Role::Node | Role::PastOutput => "node",
            Role::Mode => "mode",
        }
    }
}

pub struct Argument<'a> {
    pub pattern: &'a Pattern,
    pub span: Span,
    pub alphabet: &'a Alphabet,
    pub role: Role,
    /// Its name, if it is a variable.
    pub variable: Option<&'a str>,
}

impl Argument<'_> {
    /// A tuple counts, since it tells labels apart as well.
    pub fn is_label(&self) -> bool {
        self.variable.is_none() && matches!(self.pattern, Pattern::Label(_) | Pattern::Tuple(_))
    }

    /// Whether it is a variable with a name that is usual in its place.
    pub fn is_at_home(&self) -> bool {
        self.variable.and_then(Role::of_name).is_some_and(|(usual, _)| self.role.takes(usual))
    }
}

impl<'a> Review<'a> {
    /// In the order in which they are written. A whole table has none, nor has a function of a belief.
    pub(super) fn arguments(&self, head: &'a Head) -> impl Iterator<Item = Argument<'a>> + use<'a> {
        let patterns = self.certificate.tables.get(&head.table).zip(head.arguments.as_ref());
        patterns.into_iter().flat_map(|(table, patterns)| {
            patterns.iter().enumerate().map(move |(place, (pattern, span))| {
                let axis = (place + patterns.len() - usize::from(table.name.is_conditional())) % patterns.len();
                let alphabet = &*table.axes.0[axis];
                let variable = match pattern {
                    Pattern::Label(label @ Label::Symbol(name)) if alphabet.position(label).is_none() => Some(&**name),
                    _ => None,
                };
                Argument { pattern, span: *span, alphabet, role: Role::of_axis(table, axis), variable }
            })
        })
    }

    pub(super) fn variables(&self, head: &'a Head) -> impl Iterator<Item = (&'a str, Argument<'a>)> + use<'a> {
        self.arguments(head).filter_map(|argument| Some((argument.variable?, argument)))
    }
}
