//! Rows of probabilities, made to sum to exactly 1. A zero stays a zero, and nothing else becomes one.

use rug::Rational;

use super::array::{Array, Values};
use super::entries::Conversion;
use super::number::{Number, near, roughly, rounded_up, ten_to, written};
use crate::stop::{Result, Stop};

/// Single precision, or a solver's tolerance, may leave a sum this far from 1.
const NEAR: f64 = 1e-5;
/// So may short decimals, if their rounding explains it.
const ROUNDED: f64 = 2.0001e-3;
/// An entry with more places is no machine word, and is slow to verify. It loses them if it keeps nine digits.
const PLACES: u32 = 18;
const SHORTENED: f64 = 1e-9;
/// The search takes no probability below 1e-150.
const LEAST_POWER: u32 = 149;

/// When a float is taken for a fraction: if it has so many digits, and one with no greater denominator is this
/// close, for its size. A spreadsheet keeps 15 digits of a double.
struct Precision {
    digits: usize,
    denominator: f64,
    error: f64,
}

const DOUBLE: Precision = Precision { digits: 15, denominator: 1e4, error: 5e-15 };
const SINGLE: Precision = Precision { digits: 7, denominator: 1e2, error: 2e-7 };

pub fn convert(conversion: &mut Conversion) -> Result<()> {
    let (width, size) = (conversion.form.table.width(), conversion.array.size());
    let precision = if let Values::Singles(_) = conversion.array.values { &SINGLE } else { &DOUBLE };
    let (mut moved_rows, mut most) = (0, Rational::new());
    for row in 0..size / width {
        let given = match checked(conversion, row) {
            Ok(given) => given,
            Err(Fault::OutOfTime) => return Err(Stop::OutOfBudget),
            Err(fault) if conversion.needs(row) => return Err(explained(conversion, row, fault)),
            Err(_) => {
                conversion.fill((0..width).map(|outcome| u8::from(outcome == 0).to_string()))?;
                continue;
            }
        };
        let exact = as_fractions(&given, precision).unwrap_or_else(|| balanced(&given));
        let moves = exact.iter().zip(&given).filter(|(exact, given)| **exact != given.value);
        if let Some(largest) = moves.map(|(exact, given)| Rational::from(exact - &given.value).abs()).max() {
            (moved_rows, most) = (moved_rows + 1, most.max(largest));
        }
        exact.iter().try_for_each(|entry| conversion.push(written(entry)))?;
    }
    conversion.intake.moved = (moved_rows > 0).then(|| (moved_rows, rounded_up(&most)));
    Ok(())
}

enum Fault {
    /// An entry, and what it is.
    NoNumber(usize, String),
    Negative(usize, f64),
    Sum(f64),
    OutOfTime,
}

/// A row that is a distribution but for rounding.
fn checked(conversion: &Conversion, row: usize) -> std::result::Result<Vec<Number>, Fault> {
    let width = conversion.form.table.width();
    let entry = |index| match conversion.array.number(index) {
        _ if conversion.tick(index).is_err() => Err(Fault::OutOfTime),
        Ok(number) if number.value < 0 => Err(Fault::Negative(index, number.near)),
        other => other.map_err(|what| Fault::NoNumber(index, what)),
    };
    let given = (row * width..(row + 1) * width).map(entry).collect::<std::result::Result<Vec<_>, _>>()?;
    let sum: f64 = given.iter().map(|number| number.near).sum();
    // Each decimal is off by less than half a unit of its last digit.
    let digits = given.iter().map(|number| number.digits.unwrap_or(30)).max().unwrap_or(0).min(30);
    let rounding = 0.4999 * width as f64 * 0.1f64.powi(digits as i32);
    if (sum - 1.0).abs() <= rounding.clamp(NEAR, ROUNDED) { Ok(given) } else { Err(Fault::Sum(sum)) }
}

fn explained(conversion: &Conversion, row: usize, fault: Fault) -> Stop {
    let (table, array) = (&conversion.form.table, conversion.array);
    match fault {
        Fault::OutOfTime => Stop::OutOfBudget,
        Fault::NoNumber(index, what) => conversion.fault(index, &what),
        Fault::Negative(index, value) => {
            let stop = conversion.fault(index, &format!("{}, which is negative", roughly(value)));
            if value > -NEAR { stop.help("if that is only rounding, set such entries to 0") } else { stop }
        }
        Fault::Sum(sum) => {
            let (name, width) = (format!("the row `{}`", table.row_name(row)), table.width());
            let what = format!("sums to {}, which is far from 1", roughly(sum));
            array.fault(row * width, width, &name, &what).help(likely_cause(array, sum))
        }
    }
}

/// Of a row with this sum.
fn likely_cause(array: &Array, sum: f64) -> String {
    let nears: Vec<f64> = (0..array.size()).map(|index| array.rough(index)).collect();
    let is_one = |sum: f64| (sum - 1.0).abs() <= ROUNDED;
    let sums_to_one = |axis: &usize| {
        let (length, stride) = (array.shape[*axis], array.shape[axis + 1..].iter().product());
        let mut blocks = nears.chunks(length * stride);
        stride > 1 && blocks.all(|block| (0..stride).all(|start| is_one(block[start..].iter().step_by(stride).sum())))
    };
    match (0..array.shape.len()).find(sums_to_one) {
        Some(_) if array.shape.len() == 2 => "its columns sum to 1, so it is likely transposed".into(),
        Some(axis) => format!(
            "it sums to 1 along axis {} of {}, so it is likely transposed: the outcome comes last",
            axis + 1,
            array.shape.len()
        ),
        None if is_one(sum / 100.0) => "if these are percentages, divide them by 100, or write `%` after each".into(),
        None if is_one(nears.iter().sum()) => "the whole table sums to 1: divide each row by its own sum".into(),
        None => "divide each row by its sum, or save more digits".into(),
    }
}

/// The row that these floats were rounded from, if it is one of simple fractions: 2/3 and 1/3 may give a closed form.
fn as_fractions(given: &[Number], precision: &Precision) -> Option<Vec<Rational>> {
    let simple = |number: &Number| match number.digits {
        Some(digits) if (precision.digits..=17).contains(&digits) => fraction_near(number.near, precision),
        _ => Some(number.value.clone()),
    };
    let row: Vec<Rational> = given.iter().map(simple).collect::<Option<_>>()?;
    let is_in_range = given.iter().all(|number| number.value == 0 || number.near > 1e-149);
    (is_in_range && row.iter().sum::<Rational>() == 1).then_some(row)
}

/// By continued fractions. It is never 0.
fn fraction_near(value: f64, precision: &Precision) -> Option<Rational> {
    let (mut older, mut newer, mut rest) = ((0.0, 1.0), (1.0, 0.0), value);
    loop {
        let term = rest.floor();
        (older, newer) = (newer, (older.0 + term * newer.0, older.1 + term * newer.1));
        (newer.1 <= precision.denominator).then_some(())?;
        if newer.0 > 0.0 && (newer.0 / newer.1 - value).abs() <= precision.error * value {
            return Some(Rational::from((newer.0 as u32, newer.1 as u32)));
        }
        rest = (rest - term).recip();
    }
}

/// Short decimals are divided by their sum. Otherwise the largest entry takes up what is missing, so that decimals
/// stay decimals.
fn balanced(given: &[Number]) -> Vec<Rational> {
    let in_range = |number: &Number| match number.value.clone() {
        value if value > 0 && number.near <= 1e-149 => value.max(Rational::from((1, ten_to(LEAST_POWER)))),
        value => value,
    };
    let mut row: Vec<Rational> = given.iter().map(in_range).collect();
    let sum: Rational = row.iter().sum();
    if sum == 1 || (near(&sum) - 1.0).abs() > NEAR {
        return row.into_iter().map(|entry| entry / &sum).collect();
    }
    let scale = ten_to(PLACES);
    for (entry, number) in row.iter_mut().zip(given) {
        if number.near >= SHORTENED && number.digits.is_some_and(|it| it <= 17) && !scale.is_divisible(entry.denom()) {
            *entry = (std::mem::take(entry) * &scale).round() / &scale;
        }
    }
    let missing = 1 - row.iter().sum::<Rational>();
    match row.iter_mut().max() {
        Some(largest) if near(largest) > 100.0 * NEAR => *largest += missing,
        // In a very long row, no entry can spare it.
        _ => return given.iter().map(|number| in_range(number) / &sum).collect(),
    }
    row
}
