//! Numbers as programs and people write them, and as a certificate does.

use rug::ops::Pow;
use rug::{Integer, Rational};

/// No program writes a longer number, or a greater exponent.
const LONGEST: usize = 10_000;
/// What numpy, pandas, R and spreadsheets write for a value that there is not.
const MISSING: [&str; 11] =
    ["nan", "na", "n/a", "<na>", "null", "none", "#n/a", "#div/0!", "#num!", "#value!", "#ref!"];

/// A cell that stands for a number. Reading it allocates nothing, since every cell is tried.
#[derive(Clone, Copy)]
pub enum Numeral<'a> {
    Missing,
    Infinite,
    /// `mark` is the point or the comma.
    Decimal {
        is_negative: bool,
        whole: &'a str,
        mark: Option<char>,
        fraction: &'a str,
        exponent: i32,
    },
    Fraction {
        is_negative: bool,
        top: &'a str,
        bottom: &'a str,
    },
}

pub struct Number {
    pub value: Rational,
    pub near: f64,
    /// How many significant digits were written; `None` for a fraction.
    pub digits: Option<usize>,
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

fn without_sign(text: &str) -> (bool, &str) {
    text.strip_prefix(['-', '−', '–']).map_or((false, text.strip_prefix('+').unwrap_or(text)), |size| (true, size))
}

impl<'a> Numeral<'a> {
    pub fn read(text: &'a str) -> Option<Numeral<'a>> {
        let (is_negative, size) = without_sign(Some(text).filter(|text| text.len() <= LONGEST)?);
        let is_among = |words: &[&str]| words.iter().any(|word| size.eq_ignore_ascii_case(word));
        if !size.starts_with(|c: char| c.is_ascii_digit() || c == '.' || c == ',') {
            return match () {
                () if is_among(&MISSING) => Some(Numeral::Missing),
                () if is_among(&["inf", "infinity", "∞"]) => Some(Numeral::Infinite),
                () if is_among(&["true"]) && !is_negative => Numeral::read("1"),
                () if is_among(&["false"]) => Numeral::read("0"),
                () => None,
            };
        }
        if let Some((top, bottom)) = size.split_once('/') {
            let (top, bottom) = (top.trim_end(), bottom.trim_start());
            let is_valid = is_digits(top) && is_digits(bottom) && bottom.contains(|c| c != '0');
            return is_valid.then_some(Numeral::Fraction { is_negative, top, bottom });
        }
        let (size, shift) = size.strip_suffix('%').map_or((size, 0), |size| (size.trim_end(), 2));
        // Fortran writes a `D` before the exponent of a double.
        let (mantissa, exponent) = size.split_once(['e', 'E', 'D']).unwrap_or((size, "0"));
        let (is_small, exponent) = without_sign(exponent);
        let exponent = exponent.parse::<u16>().ok().filter(|it| is_digits(exponent) && usize::from(*it) <= LONGEST)?;
        let exponent = i32::from(exponent) * if is_small { -1 } else { 1 } - shift;
        let (whole, fraction) = mantissa.split_once(['.', ',']).unwrap_or((mantissa, ""));
        let mark = mantissa[whole.len()..].chars().next();
        // `1,` and `,5` are pieces of a list.
        let has_digits = if mark == Some(',') { whole.len().min(fraction.len()) } else { whole.len() + fraction.len() };
        (is_digits(whole) && is_digits(fraction) && has_digits > 0).then_some(Numeral::Decimal {
            is_negative,
            whole,
            mark,
            fraction,
            exponent,
        })
    }

    pub fn mark(self) -> Option<char> {
        if let Numeral::Decimal { mark, .. } = self { mark } else { None }
    }

    /// Whether it is written as an integer.
    pub fn is_plain(self) -> bool {
        matches!(self, Numeral::Decimal { mark: None, exponent: 0, .. })
    }

    /// Its value, or what it is if it has none. A double that is printed with digits to spare, as by `numpy.savetxt`,
    /// is read as that double is.
    pub fn number(self) -> Result<Number, String> {
        let number = self.as_written()?;
        if let (Numeral::Decimal { whole, fraction, exponent, .. }, Some(digits @ 17..=21)) = (self, number.digits)
            && let Ok(double) = format!("{whole}.{fraction}e{exponent}").parse::<f64>()
            && let printed = format!("{double:.*e}", digits - 1).replace('.', "")
            && printed.starts_with([whole, fraction].concat().trim_start_matches('0'))
        {
            return Number::of_double(double.copysign(number.near));
        }
        Ok(number)
    }

    fn as_written(self) -> Result<Number, String> {
        let integer = |digits: &str| Integer::from_str_radix(digits, 10).unwrap_or_default();
        let (is_negative, size, digits) = match self {
            Numeral::Missing => return Err("NaN".into()),
            Numeral::Infinite => return Err("infinite".into()),
            Numeral::Fraction { is_negative, top, bottom } => {
                (is_negative, Rational::from((integer(top), integer(bottom))), None)
            }
            Numeral::Decimal { is_negative, whole, fraction, exponent, .. } => {
                let (digits, exponent) = ([whole, fraction].concat(), exponent - fraction.len() as i32);
                let (top, scale) = (integer(&digits), ten_to(exponent.unsigned_abs()));
                let size = if exponent < 0 { Rational::from((top, scale)) } else { Rational::from(top * scale) };
                (is_negative, size, Some(digits.trim_start_matches('0').len()))
            }
        };
        let value = if is_negative { -size } else { size };
        Ok(Number { near: near(&value), value, digits })
    }
}

impl Number {
    /// A float stands for the shortest decimal that gives it: 0.1 is a tenth.
    pub fn of_double(value: f64) -> Result<Number, String> {
        Numeral::read(&format!("{value:e}")).unwrap_or(Numeral::Missing).as_written()
    }

    pub fn of_single(value: f32) -> Result<Number, String> {
        Numeral::read(&format!("{value:e}")).unwrap_or(Numeral::Missing).as_written()
    }
}

#[expect(clippy::disallowed_methods, reason = "no verdict depends on it")]
pub fn near(value: &Rational) -> f64 {
    value.to_f64()
}

pub fn ten_to(power: u32) -> Integer {
    10u64.checked_pow(power).map_or_else(|| Integer::from(10).pow(power), Integer::from)
}

/// As a decimal if it is one, and otherwise as a fraction.
pub fn written(value: &Rational) -> String {
    let twos = value.denom().find_one(0).unwrap_or(0);
    let (rest, fives) = Integer::from(value.denom() >> twos).remove_factor(&Integer::from(5));
    let places = twos.max(fives);
    if rest != 1 || places == 0 {
        return value.to_string();
    }
    let digits = (ten_to(places) / value.denom() * &*value.numer().as_abs()).to_string();
    let (sign, places) = (if *value < 0 { "-" } else { "" }, places as usize);
    match places.checked_sub(digits.len()) {
        None => format!("{sign}{}.{}", &digits[..digits.len() - places], &digits[digits.len() - places..]),
        Some(zeros @ ..6) => format!("{sign}0.{}{digits}", "0".repeat(zeros)),
        Some(zeros) => {
            format!("{sign}{}{}{}e-{}", &digits[..1], if digits.len() > 1 { "." } else { "" }, &digits[1..], zeros + 1)
        }
    }
}

/// For a message: with at most 12 significant digits.
pub fn roughly(value: f64) -> String {
    let short = format!("{value:.11e}").parse::<f64>().unwrap_or(value);
    format!("{short:?}").trim_end_matches(".0").to_owned()
}

/// A positive number, rounded up to two significant digits.
pub fn rounded_up(value: &Rational) -> String {
    let length = |integer: &Integer| integer.to_string().len() as i32;
    let mut scale = Rational::from(10).pow(length(value.numer()) - length(value.denom()) - 2);
    while Rational::from(value / &scale) > 100 {
        scale *= 10;
    }
    written(&(Rational::from(value / &scale).ceil() * scale))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Option<String> {
        Numeral::read(text).map(|numeral| numeral.number().map_or_else(|what| what, |it| written(&it.value)))
    }

    #[test]
    fn every_spelling_has_its_exact_value() {
        for (text, value) in [
            ("0,25", "0.25"),
            ("12.5 %", "0.125"),
            ("−.5", "-0.5"),
            ("+2 / 6", "1/3"),
            ("1.5D+02", "150"),
            ("-1.25E-9", "-1.25e-9"),
            ("1.000000000000000056e-01", "0.1"),
            ("-1.000000000000000056e-01", "-0.1"),
            ("1.000000000000000057e-01", "0.1000000000000000057"),
            ("-0.0", "0"),
            ("TRUE", "1"),
            ("#DIV/0!", "NaN"),
            ("-Inf", "infinite"),
        ] {
            assert_eq!(read(text).as_deref(), Some(value), "{text}");
        }
        for text in ["", "-", ".", "1,", "1/0", "1/", "1e", "1e++1", "1e99999", "1,234.5", "1 2", "0x10", "1-Mar"] {
            assert_eq!(read(text), None, "{text}");
        }
    }

    #[test]
    fn a_move_is_rounded_up() {
        for (top, bottom, text) in [(1, 3, "0.34"), (1, 10, "0.1"), (999, 1000, "1"), (2, 3_000_000_000u32, "6.7e-10")]
        {
            assert_eq!(rounded_up(&Rational::from((top, bottom))), text);
        }
    }
}
