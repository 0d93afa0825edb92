//! Intervals at any precision.

use std::cmp::Ordering;

use rug::Rational;

use super::Arithmetic;
use crate::number::Interval;

/// Rocq computes with so many more bits, which covers the errors of its logarithms and powers.
const GUARD: u32 = 32;

#[derive(Clone)]
pub struct Bracket {
    pub root: usize,
    pub lower: Rational,
    pub upper: Rational,
}

#[derive(Clone)]
pub struct Precise {
    pub bits: u32,
    pub brackets: Vec<Bracket>,
}

impl Precise {
    pub fn bits_in_rocq(&self) -> u32 {
        self.bits + GUARD
    }

    /// The number of a root, in Rocq.
    pub fn place(&self, root: usize) -> Option<usize> {
        self.brackets.iter().position(|bracket| bracket.root == root)
    }

    /// No result may be exact here, as it need not be there.
    fn around(&self, centre: &Rational, size: &Rational) -> Option<Interval> {
        let error = Rational::from(size.abs_ref()) >> self.bits;
        Interval::between(&Rational::from(centre - &error), &(error + centre), self.bits)
    }
}

impl Arithmetic for Precise {
    type Number = Option<Interval>;

    fn rational(&self, value: &Rational) -> Option<Interval> {
        self.around(value, value)
    }

    fn root(&self, index: usize) -> Option<Interval> {
        let Bracket { lower, upper, .. } = &self.brackets[self.place(index)?];
        Interval::between(lower, upper, self.bits)?.mul(&self.integer(1)?)
    }

    fn ln_two(&self) -> Option<Interval> {
        Interval::ln2(self.bits)
    }

    fn unknown(&self) -> Option<Interval> {
        None
    }

    fn add(&self, a: &Option<Interval>, b: &Option<Interval>) -> Option<Interval> {
        a.as_ref()?.add(b.as_ref()?)
    }

    fn negate(&self, a: &Option<Interval>) -> Option<Interval> {
        a.as_ref()?.mul(&Interval::rational(Rational::NEG_ONE, self.bits)?)
    }

    fn mul(&self, a: &Option<Interval>, b: &Option<Interval>) -> Option<Interval> {
        a.as_ref()?.mul(b.as_ref()?)
    }

    fn inv(&self, a: &Option<Interval>) -> Option<Interval> {
        a.as_ref()?.reciprocal()
    }

    fn log_two(&self, a: &Option<Interval>) -> Option<Interval> {
        a.as_ref()?.log2()?.add(&self.around(Rational::ZERO, Rational::ONE)?)
    }

    fn exp_two(&self, a: &Option<Interval>) -> Option<Interval> {
        a.as_ref()?.exp2()?.mul(&self.integer(1)?)
    }

    fn is_positive(&self, a: &Option<Interval>) -> bool {
        a.as_ref().and_then(Interval::strict_sign) == Some(Ordering::Greater)
    }

    fn is_nonnegative(&self, a: &Option<Interval>) -> bool {
        self.is_positive(a)
    }
}
