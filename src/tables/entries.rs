//! From an array that has the right shape to the entries of a table.

use super::array::Array;
use super::number::{roughly, written};
use super::{Form, Intake, Taken, Wanted, labels, rows};
use crate::budget::{Budget, Clock};
use crate::limits::FILE_BYTES;
use crate::stop::{Result, Stop};
use crate::text::count;

/// The search computes in doubles, and takes no greater h.
const GREATEST: f64 = 1e29;

/// An array on its way to a table.
pub struct Conversion<'a> {
    pub array: &'a Array<'a>,
    pub form: &'a Form,
    wanted: &'a Wanted<'a>,
    budget: Budget,
    entries: Vec<String>,
    bytes: usize,
    /// Rows or entries that are not valid, and never used.
    gaps: usize,
    pub intake: Intake,
}

pub fn convert(array: &Array, form: &Form, wanted: &Wanted, clock: &Clock) -> Result<Taken> {
    let (name, part, shape) = (wanted.name, array.part.clone(), array.shape.clone());
    let intake = Intake { name: name.keyword(), part, shape, ..Intake::default() };
    let budget = clock.clone().into();
    let mut conversion = Conversion { array, form, wanted, budget, entries: Vec::new(), bytes: 0, gaps: 0, intake };
    match &form.values {
        Some(alphabet) => labels::convert(&mut conversion, alphabet)?,
        None if name.is_conditional() => rows::convert(&mut conversion)?,
        None => conversion.values()?,
    }
    let Conversion { entries, gaps, mut intake, .. } = conversion;
    if gaps > 0 {
        let gaps = count(gaps, if name.is_conditional() { "row" } else { "entry" });
        intake.remarks.push(format!("{gaps} filled in, for what cannot occur"));
    }
    Ok(Taken { frame: form.frame.clone(), entries, width: form.table.width(), intake })
}

impl Conversion<'_> {
    pub fn push(&mut self, entry: String) -> Result<()> {
        self.bytes += entry.len() + ", ".len();
        if self.bytes > FILE_BYTES {
            return Err(Stop::too_large(format!("written out, it is past the limit of {} MiB", FILE_BYTES >> 20)));
        }
        self.entries.push(entry);
        self.tick(self.entries.len())
    }

    /// Looks at the clock for one entry in many.
    pub fn tick(&self, index: usize) -> Result<()> {
        if index.is_multiple_of(256) { self.budget.tick() } else { Ok(()) }
    }

    /// Of a row of probabilities, or an entry of another table.
    pub fn needs(&self, index: usize) -> bool {
        self.wanted.needs(self.form, index)
    }

    /// Puts these entries in the place of a row or an entry that is never used.
    pub fn fill(&mut self, entries: impl IntoIterator<Item = String>) -> Result<()> {
        self.gaps += 1;
        entries.into_iter().try_for_each(|entry| self.push(entry))
    }

    pub fn fault(&self, index: usize, what: &str) -> Stop {
        self.array.fault(index, 1, &format!("the entry `{}`", self.form.table.entry_name(index)), &format!("is {what}"))
    }

    /// Any numbers.
    fn values(&mut self) -> Result<()> {
        for index in 0..self.array.size() {
            match self.array.number(index) {
                Ok(number) if number.near.abs() <= GREATEST => self.push(written(&number.value))?,
                _ if !self.needs(index) => self.fill(["0".into()])?,
                Ok(number) => {
                    return Err(self.fault(index, &format!("{}, past the limit of {GREATEST:e}", roughly(number.near))));
                }
                Err(what) => return Err(self.fault(index, &what)),
            }
        }
        Ok(())
    }
}
