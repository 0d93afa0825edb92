//! The entries of a file, in the order of a whole table, and where each came from.

use super::number::{Number, Numeral};
use super::refusal;
use crate::limits::TABLE_ENTRIES;
use crate::stop::{Result, Span, Stop};
use crate::text::quote;

pub struct Array<'a> {
    pub shape: Vec<usize>,
    /// The last axis is fastest.
    pub values: Values<'a>,
    pub places: Places<'a>,
    /// What part of the file it is, if it is not all.
    pub part: Option<String>,
}

pub enum Values<'a> {
    Doubles(Vec<f64>),
    /// Each is an `f32`.
    Singles(Vec<f64>),
    Texts(Vec<&'a str>),
}

pub enum Places<'a> {
    /// `[1, 0]`.
    FromZero,
    /// `P(2, 1)`, with the variable's name.
    FromOne(String),
    /// The texts are slices of this one, which has this span.
    Within(&'a str, Span),
}

impl Places<'_> {
    pub fn span(&self, slice: &str) -> Option<Span> {
        let Places::Within(text, part) = self else { return None };
        let start = part.start + (slice.as_ptr().addr() - text.as_ptr().addr());
        Some(Span { start, end: start + slice.len() })
    }
}

/// The entries that a header promises, unless they are too many.
pub fn checked_size(shape: &[usize]) -> Result<usize> {
    match shape.iter().fold(1, |size: usize, length| size.saturating_mul(*length.max(&1))) {
        size if size > TABLE_ENTRIES => {
            Err(refusal(format!("the shape {} is past the limit of {TABLE_ENTRIES} entries", dimensions(shape))))
        }
        _ => Ok(shape.iter().product()),
    }
}

/// `4 x 2`.
pub fn dimensions(shape: &[usize]) -> String {
    let lengths: Vec<String> = shape.iter().map(ToString::to_string).collect();
    if shape.is_empty() { "1".into() } else { crate::text::abridge(&lengths.join(" x "), 200) }
}

/// From the order in which the first axis is fastest.
pub fn from_column_major(shape: &[usize], values: &[f64]) -> Vec<f64> {
    let lengths: Vec<usize> = shape.iter().copied().filter(|length| *length > 1).collect();
    let stored_at = |index: usize| {
        let step = |(rest, at): (usize, usize), length: &usize| (rest / length, at * length + rest % length);
        lengths.iter().rev().fold((index, 0), step).1
    };
    (0..values.len()).map(|index| values[stored_at(index)]).collect()
}

impl<'a> Array<'a> {
    pub fn listed(shape: &[usize], entries: &'a [String]) -> Result<Array<'a>> {
        if checked_size(shape)? != entries.len() {
            return Err(refusal("the entries do not fill the shape"));
        }
        let values = Values::Texts(entries.iter().map(|entry| entry.trim()).collect());
        Ok(Array { shape: shape.to_vec(), values, places: Places::FromZero, part: None })
    }

    pub fn size(&self) -> usize {
        self.shape.iter().product()
    }

    pub fn text(&self, index: usize) -> Option<&'a str> {
        if let Values::Texts(texts) = &self.values { Some(texts[index]) } else { None }
    }

    /// An entry, or what it is if it is no number: "NaN".
    pub fn number(&self, index: usize) -> std::result::Result<Number, String> {
        match &self.values {
            Values::Doubles(values) => Number::of_double(values[index]),
            Values::Singles(values) => Number::of_single(values[index] as f32),
            Values::Texts(texts) if texts[index].is_empty() => Err("empty, as NaN is in a CSV file".into()),
            Values::Texts(texts) => match Numeral::read(texts[index]) {
                Some(Numeral::Missing) if !texts[index].eq_ignore_ascii_case("nan") => {
                    Err(format!("{}, which stands for NaN", quote(texts[index])))
                }
                Some(numeral) => numeral.number(),
                None => Err(format!("{}, which is not a number", quote(texts[index]))),
            },
        }
    }

    /// An entry as a double, or NaN.
    pub fn rough(&self, index: usize) -> f64 {
        match &self.values {
            Values::Doubles(values) | Values::Singles(values) => values[index],
            Values::Texts(_) => self.number(index).map_or(f64::NAN, |number| number.near),
        }
    }

    /// A fault of `width` entries from `index` on, which the certificate calls `name`. `what` is the predicate.
    pub fn fault(&self, index: usize, width: usize, name: &str, what: &str) -> Stop {
        let mut positions = Vec::new();
        let base = usize::from(matches!(self.places, Places::FromOne(_)));
        self.shape.iter().rev().fold(index, |rest, length| {
            positions.insert(0, (rest % length + base).to_string());
            rest / length
        });
        if let Some(axis) = self.shape.iter().rposition(|length| *length > 1).filter(|it| self.shape[*it] == width) {
            positions[axis] = ":".into();
        }
        let place = match &self.places {
            Places::FromZero => format!("[{}]", positions.join(", ")),
            Places::FromOne(variable) => format!("{variable}({})", positions.join(", ")),
            Places::Within(..) => {
                let span = |index| self.text(index).and_then(|text| self.places.span(text)).unwrap_or_default();
                let (start, end) = (index..index + width)
                    .map(span)
                    .fold((usize::MAX, 0), |(start, end), span| (start.min(span.start), end.max(span.end)));
                return Stop::invalid(Span { start, end }, format!("{name} {what}"));
            }
        };
        refusal(format!("{name}, at {place}, {what}"))
    }
}
