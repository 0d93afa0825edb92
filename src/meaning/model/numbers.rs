//! The values of a table: words where they fit, and exact numbers elsewhere.

use std::collections::BTreeMap;
use std::rc::Rc;

use rug::Rational;

use crate::number::Real;
use crate::read::certificate::Table;
use crate::read::syntax::Word;

/// An entry that is neither a word nor given is 0. Each is stored at a *place*: its own number, unless rows are shared.
#[derive(Default)]
pub struct Numbers {
    words: Rc<Vec<Word>>,
    others: BTreeMap<usize, Real>,
    places: usize,
    /// The length of a row, and for each row the stored one that stands for it.
    shared: Option<(usize, Vec<u32>)>,
}

impl Numbers {
    /// With the table's words, and nothing else yet.
    pub fn of(table: &Table) -> Numbers {
        Numbers { words: table.words().unwrap_or_default(), places: table.axes.size(), ..Numbers::default() }
    }

    pub fn of_words(words: Vec<Word>) -> Numbers {
        Numbers { places: words.len(), words: words.into(), ..Numbers::default() }
    }

    /// From now on, each row of this `width` is the stored one that `rows` names. Those are the first.
    pub fn share(&mut self, width: usize, rows: Vec<u32>) {
        self.places = rows.iter().max().map_or(0, |last| (*last as usize + 1) * width);
        self.shared = Some((width, rows));
    }

    pub fn shared_rows(&self) -> Option<&[u32]> {
        self.shared.as_ref().map(|(_, rows)| &rows[..])
    }

    pub fn size(&self) -> usize {
        self.shared.as_ref().map_or(self.places, |(width, rows)| width * rows.len())
    }

    pub fn places(&self) -> usize {
        self.places
    }

    pub fn place(&self, index: usize) -> usize {
        self.shared.as_ref().map_or(index, |(width, rows)| rows[index / width] as usize * width + index % width)
    }

    /// By place, as are the others. It may end early.
    pub fn words(&self) -> &[Word] {
        &self.words
    }

    pub fn others(&self) -> impl Iterator<Item = (usize, &Real)> {
        self.others.iter().map(|(index, value)| (*index, value))
    }

    pub fn word(&self, index: usize) -> Option<Word> {
        self.word_at(self.place(index))
    }

    fn word_at(&self, place: usize) -> Option<Word> {
        self.words.get(place).copied().filter(|word| word.is_present())
    }

    /// An entry that is a word already stays as it is.
    pub fn give(&mut self, place: usize, value: Real) {
        let word = value
            .as_rational()
            .and_then(|it| Some(Word { numerator: it.numer().to_i64()?, denominator: it.denom().to_i64()? }));
        match (self.word_at(place), word, Rc::get_mut(&mut self.words)) {
            (Some(_), ..) => {}
            (None, Some(word), Some(words)) => {
                words.resize(words.len().max(place + 1), Word::ABSENT);
                words[place] = word;
            }
            _ => drop(self.others.insert(place, value)),
        }
    }

    pub fn get(&self, index: usize) -> Real {
        self.at(self.place(index))
    }

    pub fn at(&self, place: usize) -> Real {
        match self.word_at(place) {
            Some(word) => Rational::from((word.numerator, word.denominator)).into(),
            None => self.others.get(&place).cloned().unwrap_or_default(),
        }
    }

    /// If not, the two entries may be equal all the same.
    pub fn are_plainly_equal(&self, one: usize, other: usize) -> bool {
        let parts = |index| self.word(index).map(|word| (word.numerator, word.denominator));
        (parts(one).is_some() && parts(one) == parts(other)) || self.get(one) == self.get(other)
    }

    pub fn is_plain_zero(&self, index: usize) -> bool {
        self.is_zero_at(self.place(index))
    }

    pub fn has_a_plain_zero(&self) -> bool {
        (0..self.places).any(|place| self.is_zero_at(place))
    }

    fn is_zero_at(&self, place: usize) -> bool {
        self.word_at(place)
            .map_or_else(|| self.others.get(&place).is_none_or(Real::is_plain_zero), |word| word.numerator == 0)
    }
}
