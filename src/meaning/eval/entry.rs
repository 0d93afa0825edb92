//! Entries of tables. A failure names the entry.

use super::{Belief, Evaluator, Frame, Value};
use crate::number::{Real, Sum};
use crate::read::certificate::{Alphabet, Entry, Local, Table};
use crate::stop::{Result, Stop};

impl Evaluator<'_> {
    fn with_entry<T>(&self, table: &Table, index: usize, read: impl FnOnce(&Entry, Frame) -> Result<T>) -> Result<T> {
        let entry = table.entry(index)?;
        let locals: Vec<_> = entry.locals.iter().cloned().map(Value::Label).map(Local::constant).collect();
        read(&entry, Frame { locals: &locals, belief: None })
            .map_err(|stop| stop.within(&format!("`{}`", table.entry_name(index))))
    }

    pub fn entry(&self, table: &Table, index: usize) -> Result<Real> {
        self.entry_at(table, index, None)
    }

    /// For a table that may speak of the belief.
    pub fn entry_at(&self, table: &Table, index: usize, belief: Option<&Belief>) -> Result<Real> {
        self.with_entry(table, index, |entry, frame| {
            let frame = Frame { belief, ..frame };
            let value = self.real(&entry.term, frame)?;
            let Some(row) = entry.row.filter(|row| row.normalize) else { return Ok(value) };
            let mut total = Sum::default();
            row.terms.iter().try_for_each(|term| total.add(&self.real(term, frame)?))?;
            value.div(&total.finish()?, self.case()).map_err(|stop| match stop {
                Stop::Undefined(_) => Stop::undefined("`normalize` of a row whose sum is 0").at(row.span),
                other => other.at(row.span),
            })
        })
    }

    pub fn label_entry(&self, table: &Table, index: usize, alphabet: &Alphabet) -> Result<usize> {
        self.with_entry(table, index, |entry, frame| self.position(&entry.term, alphabet, frame))
    }

    pub fn condition_entry(&self, table: &Table, index: usize) -> Result<bool> {
        self.with_entry(table, index, |entry, frame| match entry.row.filter(|row| row.normalize) {
            Some(row) => Err(Stop::invalid(row.span, "`normalize` stands only for a row of probabilities")),
            None => self.holds(&entry.term, frame),
        })
    }
}
