//! A table as its clauses, with the clause that gives each entry.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use num_rational::Ratio;

use super::{Axes, Node, Term};
use crate::budget::Budget;
use crate::limits::TABLE_ENTRIES;
use crate::read::syntax::set::Matcher;
use crate::read::syntax::tree::{Label, TableName};
use crate::read::syntax::{Literal, Word};
use crate::stop::{Result, Span, Stop};

const NO_OWNER: u32 = u32::MAX;

#[derive(Debug)]
pub struct Table {
    pub name: TableName,
    pub axes: Axes,
    clauses: Vec<Clause>,
    /// For each entry, the first clause that matches it, or `NO_OWNER`. Empty if the first clause gives all.
    owners: Vec<u32>,
    varies: OnceCell<bool>,
    /// Each head of a row or a whole table that lists an entry in vain, with that entry: an earlier clause gives it.
    pub overridden: Vec<(Span, usize)>,
    /// The first head.
    pub span: Span,
}

#[derive(Debug)]
pub struct Clause {
    /// For each axis, the position of the label that the head fixes there.
    pub fixed: Vec<Option<usize>>,
    /// The axis of each variable.
    pub variables: Vec<usize>,
    /// The axes where the head takes a tuple apart. Their variables follow the others.
    pub tuples: Vec<(usize, Matcher)>,
    pub body: Body,
    pub head: Span,
}

impl Clause {
    fn has_variables(&self) -> bool {
        !self.variables.is_empty() || !self.tuples.is_empty()
    }
}

#[derive(Debug)]
pub enum Body {
    Value(Term),
    Row(Row),
    /// A whole conditional table.
    Rows(Vec<Row>),
    /// Any other whole table.
    Values(Vec<Term>),
    /// A whole table as in [`Packed`](crate::read::syntax::Packed). An entry that is no word is a row of one.
    Packed {
        words: Rc<Vec<Word>>,
        spans: Rc<Vec<[u32; 2]>>,
        others: BTreeMap<usize, Row>,
    },
}

#[derive(Debug)]
pub struct Row {
    pub terms: Vec<Term>,
    pub normalize: bool,
    pub span: Span,
}

/// How one entry is computed.
pub struct Entry<'a> {
    pub term: Cow<'a, Term>,
    /// The values of the clause's variables.
    pub locals: Vec<Label>,
    /// The row that the term is written in, if any.
    pub row: Option<&'a Row>,
}

impl Table {
    pub fn new(name: TableName, axes: Axes, span: Span) -> Result<Table> {
        if axes.size() > TABLE_ENTRIES {
            return Err(Stop::invalid(span, format!("this table is past the limit of {TABLE_ENTRIES} entries")));
        }
        let (owners, clauses, overridden) = (Vec::new(), Vec::new(), Vec::new());
        Ok(Table { name, owners, axes, clauses, varies: OnceCell::new(), overridden, span })
    }

    /// Gives the clause every matching entry that no earlier clause has.
    pub fn add(&mut self, clause: Clause, budget: &Budget) -> Result<()> {
        if self.clauses.is_empty() && clause.tuples.is_empty() && clause.fixed.iter().all(Option::is_none) {
            self.clauses.push(clause);
            return Ok(());
        }
        self.owners.resize(self.axes.size(), if self.clauses.is_empty() { NO_OWNER } else { 0 });
        // A table has at most `TABLE_ENTRIES` entries, and no more clauses, as each owns one.
        let mut matching = vec![0u32];
        for (axis, (alphabet, fixed)) in self.axes.0.iter().zip(&clause.fixed).enumerate() {
            let tuple = clause.tuples.iter().find(|(own, _)| *own == axis);
            let fits =
                |position: &usize| tuple.is_none_or(|it| it.1.take(&alphabet.labels[*position], &mut Vec::new()));
            let positions: Vec<usize> =
                fixed.map_or(0..alphabet.size(), |position| position..position + 1).filter(fits).collect();
            let mut longer = Vec::with_capacity(matching.len() * positions.len());
            for index in matching {
                longer.extend(positions.iter().map(|position| index * alphabet.size() as u32 + *position as u32));
            }
            matching = longer;
        }
        budget.spend(matching.len())?;
        self.overridden.extend(self.in_vain(&clause.body, &matching).map(|entry| (clause.head, entry)));
        matching.retain(|&index| self.owners[index as usize] == NO_OWNER);
        if matching.is_empty() {
            return Err(Stop::invalid(
                clause.head,
                "this clause gives no entry: earlier ones give all that it matches",
            )
            .help(
                "the first clause that matches an entry gives it, so put special cases first; \
                 a name that is no label matches everything",
            ));
        }
        matching.into_iter().for_each(|index| self.owners[index as usize] = self.clauses.len() as u32);
        self.clauses.push(clause);
        Ok(())
    }

    /// An entry for which a new clause lists a value of its own that no entry will take.
    fn in_vain(&self, body: &Body, matching: &[u32]) -> Option<usize> {
        let is_taken = |index: &u32| self.owners[*index as usize] != NO_OWNER;
        let entry = match body {
            Body::Value(_) => None,
            Body::Row(_) => (0..self.width())
                .find(|&outcome| matching[outcome..].iter().step_by(self.width()).all(is_taken))
                .map(|outcome| matching[outcome]),
            _ => matching.iter().copied().find(is_taken),
        };
        entry.map(|entry| entry as usize)
    }

    fn owner(&self, index: usize) -> Option<u32> {
        Some(self.owners.get(index).map_or(0, |owner| *owner)).filter(|owner| *owner != NO_OWNER)
    }

    /// Entries in a row of a conditional table.
    pub fn width(&self) -> usize {
        self.axes.0.last().map_or(1, |outcomes| outcomes.size())
    }

    pub fn entry(&self, index: usize) -> Result<Entry<'_>> {
        let clause = &self.clauses[self.owner(index).ok_or_else(|| self.missing(index))? as usize];
        let (term, row) = match &clause.body {
            Body::Value(term) => (term, None),
            Body::Values(terms) => (&terms[index], None),
            Body::Row(row) => (&row.terms[index % self.width()], Some(row)),
            Body::Packed { words, spans, others } => {
                let width = words.len() / spans.len();
                let Some(row) = others.get(&(index / width)) else {
                    let ([start, end], word) = (spans[index / width].map(|offset| offset as usize), words[index]);
                    let node = Node::Number(Literal::Word(Ratio::new(word.numerator, word.denominator)));
                    return Ok(Entry {
                        term: Cow::Owned(Term { node, span: Span { start, end } }),
                        locals: Vec::new(),
                        row: None,
                    });
                };
                (&row.terms[index % width], Some(row))
            }
            Body::Rows(rows) => {
                let row = &rows[index / self.width()];
                (&row.terms[index % self.width()], Some(row))
            }
        };
        let labels = if clause.has_variables() { self.axes.labels(index) } else { Vec::new() };
        let mut locals = clause.variables.iter().map(|&axis| labels[axis].clone()).collect();
        for (axis, tuple) in &clause.tuples {
            tuple.take(&labels[*axis], &mut locals);
        }
        Ok(Entry { term: Cow::Borrowed(term), locals, row })
    }

    /// The number of the clause that gives this row, if that gives the same to every row that it matches.
    pub fn constant_clause(&self, row: usize) -> Option<usize> {
        let mut owners = (row * self.width()..(row + 1) * self.width()).map(|index| self.owner(index));
        let first = owners.next()??;
        let clause = &self.clauses[first as usize];
        let is_constant = !clause.has_variables() && matches!(clause.body, Body::Row(_) | Body::Value(_));
        (is_constant && owners.all(|owner| owner == Some(first))).then_some(first as usize)
    }

    /// Whether some term of it varies. The answer is kept, so `term_varies` must always be the same test.
    pub(super) fn varies(&self, term_varies: impl Fn(&Term) -> bool) -> bool {
        let in_row = |row: &Row| row.terms.iter().any(&term_varies);
        let in_clause = |clause: &Clause| match &clause.body {
            Body::Value(term) => term_varies(term),
            Body::Values(terms) => terms.iter().any(&term_varies),
            Body::Row(row) => in_row(row),
            Body::Rows(rows) => rows.iter().any(in_row),
            Body::Packed { others, .. } => others.values().any(in_row),
        };
        *self.varies.get_or_init(|| self.clauses.iter().any(in_clause))
    }

    /// Its entries, if it is packed.
    pub fn words(&self) -> Option<Rc<Vec<Word>>> {
        if let [Clause { body: Body::Packed { words, .. }, .. }] = &self.clauses[..] {
            Some(Rc::clone(words))
        } else {
            None
        }
    }

    /// Refuses a table that lacks one of the entries that are `needed`.
    pub fn check_complete(&self, needed: impl Fn(usize) -> bool) -> Result<()> {
        let gap = (0..self.owners.len()).find(|&index| self.owners[index] == NO_OWNER && needed(index));
        gap.map_or(Ok(()), |index| Err(self.missing(index)))
    }

    fn missing(&self, index: usize) -> Stop {
        let entry = self.entry_name(index);
        Stop::invalid(self.span, format!("no clause gives `{entry}`"))
            .help(format!("add `{entry} = ...`; a variable or `_` in a head matches every label"))
    }

    /// `test(0 | 1)`.
    pub fn entry_name(&self, index: usize) -> String {
        self.written(self.axes.names(index))
    }

    /// `test(. | 1)`.
    pub fn row_name(&self, row: usize) -> String {
        let mut arguments = self.axes.names(row * self.width());
        arguments.pop();
        arguments.push(".".into());
        self.written(arguments)
    }

    /// The variables that the manual gives its axes.
    pub fn variables(&self) -> Vec<String> {
        let (outcome, conditions) = match self.name {
            TableName::Transition => ("t", self.axes.arity() - 1),
            TableName::Test => ("y", self.axes.arity() - 1),
            TableName::Source | TableName::Encoder | TableName::Action => ("x", self.axes.arity() - 1),
            _ => return self.axes.variables(),
        };
        let numbered = |name: String| if name == outcome { name + "1" } else { name };
        let conditions = Axes(self.axes.0[..conditions].to_vec()).variables();
        conditions.into_iter().map(numbered).chain([outcome.to_owned()]).collect()
    }

    /// `channel(y | x, s)`.
    pub fn usual_head(&self) -> String {
        self.written(self.variables())
    }

    /// A head with these arguments, which are in the order of the axes.
    pub fn written(&self, mut arguments: Vec<String>) -> String {
        let keyword = self.name.keyword();
        if self.name == TableName::Action {
            arguments.insert(0, "b".into());
        }
        match arguments.split_last() {
            Some((outcome, conditions @ [_, ..])) if self.name.is_conditional() => {
                format!("{keyword}({outcome} | {})", conditions.join(", "))
            }
            _ => format!("{keyword}({})", arguments.join(", ")),
        }
    }
}
