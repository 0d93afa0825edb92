//! The values of a table: words where it is packed, and exact numbers elsewhere.

use std::collections::BTreeMap;
use std::rc::Rc;

use rug::Rational;

use crate::certificate::Table;
use crate::number::Real;
use crate::syntax::Word;

/// An entry that is neither a word nor given is 0.
#[derive(Default)]
pub struct Numbers {
    words: Rc<Vec<Word>>,
    others: BTreeMap<usize, Real>,
    size: usize,
}

impl Numbers {
    /// With the table's words, and nothing else yet.
    pub fn of(table: &Table) -> Numbers {
        Numbers { words: table.words().unwrap_or_default(), others: BTreeMap::new(), size: table.axes.size() }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// Empty if the table is not packed.
    pub fn words(&self) -> &[Word] {
        &self.words
    }

    pub fn others(&self) -> impl Iterator<Item = (usize, &Real)> {
        self.others.iter().map(|(index, value)| (*index, value))
    }

    pub fn word(&self, index: usize) -> Option<Word> {
        self.words.get(index).copied().filter(|word| word.is_present())
    }

    /// For an entry that is no word.
    pub fn give(&mut self, index: usize, value: Real) {
        if self.word(index).is_none() {
            self.others.insert(index, value);
        }
    }

    pub fn get(&self, index: usize) -> Real {
        match self.word(index) {
            Some(word) => Rational::from((word.numerator, word.denominator)).into(),
            None => self.others.get(&index).cloned().unwrap_or_default(),
        }
    }

    pub fn is_plain_zero(&self, index: usize) -> bool {
        self.word(index)
            .map_or_else(|| self.others.get(&index).is_none_or(Real::is_plain_zero), |word| word.numerator == 0)
    }
}
