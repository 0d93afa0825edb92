//! Reads a whole table straight into words, without a tree node for each entry.
//!
//! An item, which is an entry or a row, is left to the parser unless it is plain arithmetic on literals.
//! If anything else is unusual, so is the whole table. So this reports no error, and changes no meaning.

use std::rc::Rc;

use super::lexer::breaks_line;
use super::parser::Parser;
use super::tree::Expr;
use super::{Pace, Source, Word};
use crate::limits::ORDER;
use crate::stop::Span;

#[derive(Debug, Default)]
pub struct Packed {
    /// The length of the lists at each depth, outermost first. Rows do not count.
    pub lengths: Vec<usize>,
    /// Entries in an item.
    pub width: usize,
    /// Rows among them have no negative entry, and are normalised if they say so.
    pub words: Rc<Vec<Word>>,
    /// Whether `normalize` stands around the whole table.
    pub normalize: bool,
    /// Where each item starts and ends.
    pub spans: Rc<Vec<[u32; 2]>>,
    /// The items that are not words, by their numbers.
    pub others: Vec<(usize, Expr)>,
}

/// The table that starts `rest`, and where it ends.
pub fn read(source: &Source, rest: Span, of_rows: bool) -> Option<(Packed, usize)> {
    u32::try_from(rest.end).ok()?;
    let normalize = of_rows && source.text(rest).starts_with("normalize(");
    let (text, packed) = (source.text(Span { start: 0, ..rest }), Packed { normalize, ..Packed::default() });
    let (pace, words, spans) = (source.pace(), Vec::new(), Vec::new());
    let mut reader = Reader { source, pace, text, at: rest.start, of_rows, depth: None, words, spans, packed };
    reader.at += if normalize { "normalize(".len() } else { 0 };
    reader.list(0).filter(|()| !normalize || reader.eat(b')'))?;
    let Reader { mut words, spans, packed, at, .. } = reader;
    words.resize(spans.len() * packed.width, Word::ABSENT);
    (packed.width > 0).then(|| (Packed { words: words.into(), spans: spans.into(), ..packed }, at))
}

/// Those of 10 that fit a word.
const POWERS: [i64; 19] = {
    let (mut powers, mut exponent) = ([1; 19], 1);
    while exponent < powers.len() {
        powers[exponent] = 10 * powers[exponent - 1];
        exponent += 1;
    }
    powers
};

/// The value and the number of the digits with which the text starts, up to eight. They are read as one word.
#[inline(always)]
fn leading_digits(text: &[u8]) -> (i64, usize) {
    const EACH: u64 = u64::MAX / 255;
    let padded = || std::array::from_fn(|index| text.get(index).copied().unwrap_or(0));
    let bytes = u64::from_le_bytes(text.first_chunk().copied().unwrap_or_else(padded)) ^ (EACH * b'0' as u64);
    // A byte above 9 gets its top bit set. A carry can only spoil the bytes after such a one.
    let length = ((bytes | bytes.wrapping_add(EACH * (128 - 10))) & (EACH * 128)).trailing_zeros() / 8;
    // Zeros go in front. Neighbours are then joined: digits, pairs, and fours.
    let digits = bytes.checked_shl(64 - 8 * length).unwrap_or(0);
    let pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    (((fours & 0xffff) * 10_000 + (fours >> 32)) as i64, length as usize)
}

struct Reader<'a> {
    source: &'a Source,
    /// Once it runs out the table is left to the parser, which then stops too.
    pace: Pace<'a>,
    text: &'a str,
    at: usize,
    of_rows: bool,
    /// Of the lists that hold items.
    depth: Option<usize>,
    words: Vec<Word>,
    spans: Vec<[u32; 2]>,
    packed: Packed,
}

impl Reader<'_> {
    /// 0 at the end.
    fn byte(&self) -> u8 {
        self.text.as_bytes().get(self.at).copied().unwrap_or(0)
    }

    /// The next byte after blanks and comments.
    #[inline(always)]
    fn peek(&mut self) -> u8 {
        loop {
            match self.byte() {
                b' ' | b'\n' | b'\t' => self.at += 1,
                b'#' => self.pass_comment(),
                other => return other,
            }
        }
    }

    #[cold]
    fn pass_comment(&mut self) {
        self.at += self.text[self.at..].find(breaks_line).unwrap_or(self.text.len() - self.at);
    }

    #[inline(always)]
    fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == byte;
        self.at += usize::from(found);
        found
    }

    /// After an item: whether another follows before the closing bracket.
    #[inline(always)]
    fn goes_on(&mut self) -> Option<bool> {
        let has_comma = self.eat(b',');
        if self.eat(b']') { Some(false) } else { has_comma.then_some(true) }
    }

    fn starts_row(&mut self) -> bool {
        self.peek() == b'[' || self.text[self.at..].starts_with("normalize")
    }

    fn starts_list(&mut self) -> bool {
        let start = self.at;
        let is_list = self.eat(b'[') && (!self.of_rows || self.starts_row());
        self.at = start;
        is_list
    }

    fn list(&mut self, depth: usize) -> Option<()> {
        (depth <= ORDER && self.eat(b'[')).then_some(())?;
        let (holds_lists, mut length) = (self.starts_list(), 1);
        (holds_lists || *self.depth.get_or_insert(depth) == depth).then_some(())?;
        loop {
            if holds_lists {
                self.list(depth + 1)?
            } else {
                self.item()?
            }
            if !self.goes_on()? {
                break;
            }
            length += 1;
        }
        let lengths = &mut self.packed.lengths;
        lengths.resize(lengths.len().max(depth + 1), 0);
        [0, length].contains(&std::mem::replace(&mut lengths[depth], length)).then_some(())
    }

    fn item(&mut self) -> Option<()> {
        (self.starts_row() == self.of_rows).then_some(())?;
        let (start, first) = (self.at, self.words.len());
        let end = if self.of_rows { self.row() } else { self.entry() };
        let width = self.words.len() - first;
        let end = match end.filter(|_| matches!(self.peek(), b',' | b']') && [0, width].contains(&self.packed.width)) {
            Some(end) if self.packed.width == 0 => {
                self.words.splice(..0, std::iter::repeat_n(Word::ABSENT, self.spans.len() * width));
                self.packed.width = width;
                end
            }
            Some(end) => end,
            None => {
                let (item, next) = Parser::item_of_list(self.source, Span { start, end: self.text.len() })?;
                self.words.truncate(first);
                self.words.resize(first + self.packed.width, Word::ABSENT);
                self.packed.others.push((self.spans.len(), item));
                self.at = next;
                next
            }
        };
        self.spans.push([start as u32, end as u32]);
        self.pace.spend(end - start).ok()
    }

    /// Adds the words of a row, and gives its end.
    fn row(&mut self) -> Option<usize> {
        let (first, normalize) = (self.words.len(), self.byte() == b'n');
        self.at += if normalize { "normalize".len() } else { 0 };
        ((!normalize || self.eat(b'(')) && self.eat(b'[')).then_some(())?;
        self.entry()?;
        while self.goes_on()? {
            self.entry()?;
        }
        self.words[first..].iter().all(|word| word.numerator >= 0).then_some(())?;
        if normalize || self.packed.normalize {
            let total = Word::sum(&self.words[first..]).filter(|_| !normalize || self.eat(b')'))?;
            self.words[first..].iter_mut().try_for_each(|word| word.div(total).map(|share| *word = share))?;
        }
        Some(self.at)
    }

    /// Adds a sum of products, and gives its end.
    fn entry(&mut self) -> Option<usize> {
        let (mut sum, mut product) = (None::<Word>, self.factor()?);
        if matches!(self.byte(), b',' | b']') {
            self.words.push(product);
            return Some(self.at);
        }
        loop {
            let (end, operator) = (self.at, self.peek());
            self.at += usize::from(matches!(operator, b'*' | b'/' | b'+' | b'-'));
            self.pace.spend(1).ok()?;
            match operator {
                b'*' => product = product.mul(self.factor()?)?,
                b'/' => product = product.div(self.factor()?)?,
                _ => {
                    sum = Some(sum.map_or(Some(product), |sum| sum.add(product))?);
                    product = match operator {
                        b'+' => self.factor()?,
                        b'-' => self.factor()?.neg()?,
                        _ => {
                            self.words.extend(sum);
                            return Some(end);
                        }
                    };
                }
            }
        }
    }

    /// `-2^40`.
    #[inline(always)]
    fn factor(&mut self) -> Option<Word> {
        let is_negative = self.eat(b'-');
        let mut value = self.literal()?;
        let end = self.at;
        if self.eat(b'^') {
            let exponent = self.literal().filter(|exponent| exponent.denominator == 1)?;
            value = value.pow(exponent.numerator.try_into().ok()?)?;
        } else {
            self.at = end;
        }
        if is_negative { value.neg() } else { Some(value) }
    }

    /// Appends digits to `value`, and counts them.
    #[inline(always)]
    fn digits(&mut self, value: &mut i64) -> Option<u32> {
        let mut count = 0;
        loop {
            let (part, length) = leading_digits(self.text.as_bytes().get(self.at..)?);
            *value = value.checked_mul(POWERS[length])?.checked_add(part)?;
            (self.at, count) = (self.at + length, count + length as u32);
            if length < 8 || count > 64 {
                break;
            }
        }
        // The parser has a limit on digits, zeros included.
        (count <= 64).then_some(count)
    }

    /// `5.85e-1`.
    #[inline(always)]
    fn literal(&mut self) -> Option<Word> {
        let (mut numerator, mut places) = (0, 0);
        self.peek();
        let whole = self.digits(&mut numerator)?;
        if self.byte() == b'.' {
            self.at += 1;
            places = self.digits(&mut numerator)?;
        }
        (whole + places > 0).then_some(())?;
        let value = Word { numerator, denominator: *POWERS.get(places as usize)? };
        if !matches!(self.byte(), b'e' | b'E') {
            return Some(value);
        }
        self.at += 1;
        let (sign, mut exponent) = (self.byte(), 0);
        self.at += usize::from(matches!(sign, b'+' | b'-'));
        self.digits(&mut exponent).filter(|count| *count > 0)?;
        let scale = Word::from(10).pow(exponent.try_into().ok()?)?;
        if sign == b'-' { value.div(scale) } else { value.mul(scale) }
    }
}

#[cfg(test)]
mod tests {
    use super::leading_digits;

    #[test]
    fn digits_are_read_as_one_by_one() {
        let mut random = fastrand::Rng::with_seed(1);
        for (length, after) in (0..11).flat_map(|length| (0..=255).map(move |after| (length, after))) {
            let mut text: Vec<u8> = (0..length).map(|_| random.u8(b'0'..=b'9').max(after & b'9').min(b'9')).collect();
            text.extend(
                [after].into_iter().chain(std::iter::repeat_with(|| random.u8(..))).take(usize::from(after) % 9),
            );
            let digits = text.iter().take(8).take_while(|byte| byte.is_ascii_digit());
            let slow = digits.fold((0, 0), |(value, count), digit| (10 * value + i64::from(digit - b'0'), count + 1));
            assert_eq!(leading_digits(&text), slow, "{text:?}");
        }
    }
}
