//! A number becomes a double, within 4u of its size.

use rayon::prelude::*;

use super::{GRAIN, widely};
use crate::meaning::model::Numbers;
use crate::number::{Extended, Real};
use crate::read::syntax::Word;

/// No number that enters is larger, so nothing overflows; and no probability is smaller than `LEAST`.
const GREATEST: f64 = 1e30;
const LEAST: f64 = 1e-150;

/// Within 4u of the value's size, or within 1e-30 of it; or NaN.
pub fn near(value: &Real) -> f64 {
    if let Some(value) = value.as_rational()
        && let (Some(numerator), Some(denominator)) = (value.numer().to_i64(), value.denom().to_i64())
    {
        return near_word(Word { numerator, denominator });
    }
    match Extended::real(value, 128).doubles() {
        // Each step between doubles is at most 2u of their size, and the midpoint is at most one from the value.
        (lower, upper) if (LEAST..=GREATEST).contains(&lower.abs()) && upper <= lower.next_up().next_up() => {
            lower.midpoint(upper)
        }
        (lower, upper) if lower.abs() <= 1e-31 && upper.abs() <= 1e-31 => 0.0,
        _ => f64::NAN,
    }
}

/// Within 4u of its size, and 0 only for 0; or NaN.
pub fn near_probability(value: &Real) -> f64 {
    Some(near(value)).filter(|near| *near > 0.0 || value.is_plain_zero()).unwrap_or(f64::NAN)
}

/// Three roundings.
fn near_word(word: Word) -> f64 {
    if word.is_present() { word.numerator as f64 / word.denominator as f64 } else { 0.0 }
}

/// Each stored entry, as `convert` gives it, passed through `then`.
pub fn near_stored(numbers: &Numbers, convert: fn(&Real) -> f64, then: impl Fn(f64) -> f64 + Sync) -> Vec<f64> {
    let mut values = vec![0.0; numbers.places()];
    values.par_chunks_mut(GRAIN).zip(numbers.words().par_chunks(GRAIN)).for_each(|(values, words)| {
        values.iter_mut().zip(words).for_each(|(value, word)| *value = near_word(*word));
    });
    numbers.others().for_each(|(place, value)| values[place] = convert(value));
    values.par_chunks_mut(GRAIN).for_each(|values| {
        widely(
            #[inline(always)]
            || {
                for value in values {
                    *value = then(*value);
                }
            },
        )
    });
    values
}

/// The same for every entry.
pub fn near_all(numbers: &Numbers, convert: fn(&Real) -> f64, then: impl Fn(f64) -> f64 + Sync) -> Vec<f64> {
    let stored = near_stored(numbers, convert, then);
    if numbers.shared_rows().is_none() {
        stored
    } else {
        (0..numbers.size()).map(|it| stored[numbers.place(it)]).collect()
    }
}
