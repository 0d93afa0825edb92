//! From the syntax tree to a complete certificate: names resolved, kinds checked, clauses matched
//! to entries. Nothing is evaluated here but sizes. Uses `syntax`.

mod additions;
mod alphabet;
mod builtin;
mod call;
mod claim;
mod clause;
mod family;
mod generator;
mod outline;
mod read;
mod reliance;
mod resolve;
mod scope;
mod shape;
mod sizes;
mod table;
mod term;

pub use additions::{AddedClaim, Additions, Query, Question, Selection};
pub use alphabet::{Alphabet, Axes};
pub use claim::{CapacityBound, Claim, Side, bounds_sought};
pub use family::{Family, Member};
pub use outline::Outline;
pub use read::{File, declared_names, read, read_constant, read_shape};
pub use reliance::{Local, Reliance};
pub use scope::{Definition, Meaning};
pub use shape::{GraphKind, Shape, SourceKind};
pub use table::{Entry, Table};
pub use term::{Function, Node, Term};

use std::collections::BTreeMap;

use crate::read::syntax::tree::{Bellman, TableName};
use crate::read::warnings::Warning;
use crate::stop::{Result, Span, Stop};

#[derive(Debug)]
pub struct Certificate {
    pub title: Option<String>,
    pub cites: Vec<String>,
    /// What follows `use`, as written.
    pub builtin: Option<String>,
    pub member: Member,
    pub shape: Shape,
    /// In the file's order, so each refers only to earlier ones.
    pub definitions: Vec<Definition>,
    pub assumptions: Vec<Term>,
    pub tables: BTreeMap<TableName, Table>,
    /// The index of `rho` among the definitions. A file with a lower bound alone has none.
    pub rho: Option<usize>,
    /// `h` and `policy` of a program on beliefs. A finite program has them as tables, as `dp posterior` has its policy.
    pub h: Option<Term>,
    pub policy: Option<Term>,
    /// The statement `find h`.
    pub finds_h: Option<Span>,
    /// The conditions of every `domain` statement, joined by `and`.
    pub domain: Option<Term>,
    pub bellman: Bellman,
    /// Of a lower bound: at least 1, or `None` for the rate itself.
    pub depth: Option<usize>,
    pub claims: Vec<Claim>,
    pub query: Query,
    /// Whether machine arithmetic may be used.
    pub shortcuts: bool,
    /// The end of the file, where a missing statement is reported.
    pub end: Span,
    /// In the file's order.
    pub warnings: Vec<Warning>,
}

impl Certificate {
    pub fn table(&self, name: TableName) -> Result<&Table> {
        self.tables.get(&name).ok_or_else(|| self.lacks(name.keyword()))
    }

    pub fn lacks(&self, keyword: &str) -> Stop {
        Stop::invalid(self.end, format!("the certificate has no `{keyword}`"))
    }

    pub fn reliance(&self, term: &Term) -> Reliance {
        Reliance::of(term, &self.definitions)
    }

    /// Whether some parameter is left without a value by `--set`.
    pub fn has_free_parameter(&self) -> bool {
        self.definitions.iter().any(|definition| matches!(definition.meaning, Meaning::Param { value: None, .. }))
    }

    pub fn has_policy(&self) -> bool {
        self.policy.is_some()
            || [TableName::Policy, TableName::Action].iter().any(|name| self.tables.contains_key(name))
    }
}
