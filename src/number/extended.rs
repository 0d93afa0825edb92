//! Intervals whose ends may be infinite, for functions on boxes that reach a pole or `log2(0)`.
//!
//! An interval stands for a set of real numbers, so 0 times an infinite end is 0. Each operation
//! encloses its values at those points of its input where it is defined, and says nothing of whether
//! it is defined. Lower ends are rounded down and upper ends up; no end is NaN, a lower end is never
//! +inf, and an upper end never -inf.
#![allow(clippy::disallowed_types)]

use rug::float::{Constant, Round, Special};
use rug::ops::Pow;
use rug::{Float, Rational};

use super::interval::{exactly, rounded};
use super::{Real, Signs};

#[derive(Clone, Debug)]
pub struct Extended {
    lower: Float,
    upper: Float,
}

fn product(precision: u32, a: &Float, b: &Float, direction: Round) -> Float {
    if a.is_zero() || b.is_zero() { Float::new(precision) } else { rounded(precision, a * b, direction) }
}

impl Extended {
    pub fn everything(precision: u32) -> Extended {
        let end = |special| Float::with_val(precision, special);
        Extended { lower: end(Special::NegInfinity), upper: end(Special::Infinity) }
    }

    pub fn between(lower: &Rational, upper: &Rational, precision: u32) -> Extended {
        Extended { lower: rounded(precision, lower, Round::Down), upper: rounded(precision, upper, Round::Up) }
    }

    pub fn rational(value: &Rational, precision: u32) -> Extended {
        Extended::between(value, value, precision)
    }

    /// For a number without variables.
    pub fn real(value: &Real, precision: u32) -> Extended {
        let ends = value.enclose(precision).map(super::Interval::into_floats);
        ends.map_or_else(|| Extended::everything(precision), |(lower, upper)| Extended { lower, upper })
    }

    pub fn ln2(precision: u32) -> Extended {
        let end = |direction| rounded(precision, Constant::Log2, direction);
        Extended { lower: end(Round::Down), upper: end(Round::Up) }
    }

    pub fn precision(&self) -> u32 {
        self.lower.prec()
    }

    pub fn neg(&self) -> Extended {
        Extended { lower: -self.upper.clone(), upper: -self.lower.clone() }
    }

    pub fn add(&self, other: &Extended) -> Extended {
        let lower = rounded(self.precision(), &self.lower + &other.lower, Round::Down);
        Extended { lower, upper: rounded(self.precision(), &self.upper + &other.upper, Round::Up) }
    }

    /// | self \ other | >= 0     | <= 0     | both signs |
    /// | ------------ | -------- | -------- | ---------- |
    /// | >= 0         | ac .. bd | bc .. ad | bc .. bd   |
    /// | <= 0         | ad .. bc | bd .. ac | ad .. ac   |
    /// | both signs   | ad .. bd | bc .. ac | min(ad, bc) .. max(ac, bd) |
    pub fn mul(&self, other: &Extended) -> Extended {
        let (Extended { lower: a, upper: b }, Extended { lower: c, upper: d }) = (self, other);
        let ends = |(w, x), (y, z)| Extended {
            lower: product(self.precision(), w, x, Round::Down),
            upper: product(self.precision(), y, z, Round::Up),
        };
        match (*a >= 0, *b <= 0, *c >= 0, *d <= 0) {
            (true, _, true, _) => ends((a, c), (b, d)),
            (true, _, _, true) => ends((b, c), (a, d)),
            (true, ..) => ends((b, c), (b, d)),
            (_, true, true, _) => ends((a, d), (b, c)),
            (_, true, _, true) => ends((b, d), (a, c)),
            (_, true, ..) => ends((a, d), (a, c)),
            (_, _, true, _) => ends((a, d), (b, d)),
            (.., true) => ends((b, c), (a, c)),
            _ => ends((a, d), (a, c)).hull(ends((b, c), (b, d))),
        }
    }

    /// For an exponent >= 1. An odd power rises, and an even one rises with the absolute value.
    pub fn pow(&self, exponent: u32) -> Extended {
        let base = match exponent % 2 {
            0 if self.upper <= 0 => self.neg(),
            0 if self.lower < 0 => Extended { lower: Float::new(self.precision()), ..self.neg().hull(self.clone()) },
            _ => self.clone(),
        };
        let lower = rounded(self.precision(), (&base.lower).pow(exponent), Round::Down);
        Extended { lower, upper: rounded(self.precision(), (&base.upper).pow(exponent), Round::Up) }
    }

    /// Defined away from 0, and falling on each side.
    pub fn reciprocal(&self) -> Extended {
        let mut result = Extended::everything(self.precision());
        if self.upper < 0 || (self.lower >= 0 && self.upper > 0) {
            result.lower = rounded(self.precision(), self.upper.recip_ref(), Round::Down);
        }
        if self.lower > 0 || (self.upper <= 0 && self.lower < 0) {
            result.upper = rounded(self.precision(), self.lower.recip_ref(), Round::Up);
        }
        result
    }

    /// Defined above 0, and rising.
    pub fn log2(&self) -> Extended {
        let mut result = Extended::everything(self.precision());
        if self.lower > 0 {
            result.lower = rounded(self.precision(), self.lower.log2_ref(), Round::Down);
        }
        if let Some(rise) = self.tiny_rise().filter(|_| self.lower != 1 && self.upper != 1) {
            result.upper = result.lower.clone();
            result.upper.next_up();
            result.upper = rounded(self.precision(), &result.upper + &rise, Round::Up);
        } else if self.upper > 0 {
            result.upper = rounded(self.precision(), self.upper.log2_ref(), Round::Up);
        }
        result
    }

    /// For a positive interval that is nearly a point: `2 (upper - lower) / lower`, which is more than
    /// `log2` rises across it. That spares one of two logarithms, the slowest operation here.
    fn tiny_rise(&self) -> Option<Float> {
        let width = rounded(self.precision(), &self.upper - &self.lower, Round::Up);
        let rise = (self.lower > 0).then(|| rounded(self.precision(), &width / &self.lower, Round::Up) << 1u32)?;
        (rise.is_zero() || rise.get_exp()? < 16 - self.precision() as i32).then_some(rise)
    }

    /// Defined everywhere, and rising.
    pub fn exp2(&self) -> Extended {
        let lower = rounded(self.precision(), self.lower.exp2_ref(), Round::Down);
        Extended { lower, upper: rounded(self.precision(), self.upper.exp2_ref(), Round::Up) }
    }

    /// `x log2(x)`: defined above 0, where it starts from 0. It is convex, with its least value
    /// -0.53073... at 1/e = 0.36787...
    pub fn times_log2(&self) -> Extended {
        let precision = self.precision();
        if self.upper.is_infinite() {
            return Extended { lower: Extended::rational(&(-531, 1000).into(), precision).lower, ..self.clone() };
        }
        if self.tiny_rise().is_some() {
            return self.mul(&self.log2());
        }
        let at = |end: &Float| {
            let point = Extended { lower: end.clone(), upper: end.clone() };
            if *end > 0 { point.mul(&point.log2()) } else { Extended::rational(Rational::ZERO, precision) }
        };
        let ends = at(&self.lower).hull(at(&self.upper));
        if self.upper < 0.36 || self.lower > 0.37 {
            return ends;
        }
        let turn = Extended::ln2(precision).reciprocal().neg().exp2();
        if self.upper < turn.lower || self.lower > turn.upper { ends } else { ends.hull(turn.mul(&turn.log2())) }
    }

    /// One of its points, near the middle; 0 if an end is infinite.
    pub fn middle(&self) -> Extended {
        let half = rounded(self.precision(), &self.lower + &self.upper, Round::Down) >> 1u32;
        let point = if self.is_finite() { half.clamp(&self.lower, &self.upper) } else { Float::new(self.precision()) };
        Extended { lower: point.clone(), upper: point }
    }

    /// For a finite interval: a number s near the slope of `x log2(x)`, and an enclosure of `x log2(x) - s x`.
    /// That is convex, so it is greatest at an end; and it is never below `-2^s / (e ln 2)`.
    pub fn times_log2_less_a_line(&self) -> (Extended, Extended) {
        let (zero, log2_e) = (Float::new(self.precision()), Extended::ln2(self.precision()).reciprocal());
        let [lower, upper] = [&self.lower, &self.upper].map(|end| if *end > 0 { end } else { &zero }.clone());
        let slope = Extended { lower: lower.clone(), upper: upper.clone() }.middle().log2().add(&log2_e).middle();
        let at = |end: Float| {
            let x = Extended { lower: end.clone(), upper: end };
            x.mul(&x.log2().add(&slope.neg()))
        };
        let least = slope.add(&log2_e.neg()).exp2().mul(&log2_e).neg();
        let rest = Extended { lower: least.lower, upper: at(lower).hull(at(upper)).upper };
        (slope, rest)
    }

    fn hull(self, other: Extended) -> Extended {
        Extended {
            lower: if self.lower < other.lower { self.lower } else { other.lower },
            upper: if self.upper > other.upper { self.upper } else { other.upper },
        }
    }

    /// The signs of its points.
    pub fn signs(&self) -> Signs {
        Signs::such_that(|sign| match sign {
            std::cmp::Ordering::Less => self.lower < 0,
            std::cmp::Ordering::Equal => self.lower <= 0 && self.upper >= 0,
            std::cmp::Ordering::Greater => self.upper > 0,
        })
    }

    pub fn is_finite(&self) -> bool {
        self.lower.is_finite() && self.upper.is_finite()
    }

    /// The ends, exactly, unless one is infinite or too far from 1 to write out.
    pub fn ends(&self) -> Option<(Rational, Rational)> {
        Some((exactly(&self.lower)?, exactly(&self.upper)?))
    }

    /// Each end, or `None` where it is infinite or too far from 1 to write out.
    pub fn each_end(&self) -> [Option<Rational>; 2] {
        [exactly(&self.lower), exactly(&self.upper)]
    }

    /// A short rational near the lower end.
    pub fn shortened(&self) -> Option<Rational> {
        exactly(&rounded(24, &self.lower, Round::Nearest))
    }

    /// The ends as doubles, rounded outward.
    pub fn doubles(&self) -> (f64, f64) {
        (self.lower.to_f64_round(Round::Down), self.upper.to_f64_round(Round::Up))
    }
}
