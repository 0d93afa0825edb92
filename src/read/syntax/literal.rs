//! Decimal literals, read exactly.

use num_rational::Ratio;
use rug::ops::Pow;
use rug::{Integer, Rational};

use crate::limits::NUMBER_BITS;
use crate::number::too_many_bits;
use crate::stop::Result;

#[derive(Clone, Debug)]
pub enum Literal {
    /// Nearly every entry of a table: no heap, and no GMP until it is used.
    Word(Ratio<i64>),
    /// `digits * 10^exponent`, unexpanded, so that a tree is never much larger than its text.
    Long { digits: Box<Integer>, exponent: i32 },
}

/// A number of this many digits has fewer than `NUMBER_BITS` bits, as log10(2) > 0.301.
const DIGITS: i64 = NUMBER_BITS as i64 * 301 / 1000;

impl Literal {
    /// From a token of the form `12.5e-3`.
    pub fn read(text: &str) -> Result<Literal> {
        if let [digit @ b'0'..=b'9'] = text.as_bytes() {
            return Ok(Literal::Word(i64::from(digit - b'0').into()));
        }
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let exponent: i32 = exponent.replace('−', "-").parse().map_err(|_| too_many_bits())?;
        let exponent = i64::from(exponent) - fraction.len() as i64;
        let digits = [whole, fraction].concat();
        if digits.len() as i64 + exponent.max(0) > DIGITS || -exponent > DIGITS {
            return Err(too_many_bits());
        }
        if let Some(word) = word(&digits, exponent) {
            return Ok(Literal::Word(word));
        }
        let digits = Integer::from_str_radix(&digits, 10).map_err(|_| too_many_bits())?;
        Ok(Literal::Long { digits: Box::new(digits), exponent: exponent as i32 })
    }

    pub fn to_rational(&self) -> Rational {
        match self {
            Literal::Word(ratio) => Rational::from((*ratio.numer(), *ratio.denom())),
            Literal::Long { digits, exponent } => Rational::from(10).pow(*exponent) * &**digits,
        }
    }

    pub fn to_integer(&self) -> Option<i64> {
        match self {
            Literal::Word(ratio) if ratio.is_integer() => Some(ratio.to_integer()),
            _ => None,
        }
    }
}

fn word(digits: &str, exponent: i64) -> Option<Ratio<i64>> {
    let digits: i64 = digits.parse().ok()?;
    let scale = 10i64.checked_pow(exponent.unsigned_abs().try_into().ok()?)?;
    Some(if exponent < 0 { Ratio::new(digits, scale) } else { Ratio::from_integer(digits.checked_mul(scale)?) })
}
