//! The arithmetics of the Rocq library, to foresee what its checker will say.
//!
//! Intervals here are wider than there, and exact forms are the same. So what passes here passes there.

mod doubles;
mod exact;
mod lattice;
mod polynomial;
mod precise;
mod relations;

pub use doubles::Doubles;
pub use exact::{Exact, Inference};
pub use precise::{Bracket, Precise};
pub use relations::discover;

use rug::Rational;

use super::formula::{Binary, Comparison, Formula, Order, Unary};

/// As `arithmetic` in `rocq/Arithmetic.v`.
pub trait Arithmetic {
    type Number: Clone;

    fn rational(&self, value: &Rational) -> Self::Number;
    fn root(&self, index: usize) -> Self::Number;
    fn ln_two(&self) -> Self::Number;
    fn unknown(&self) -> Self::Number;
    fn add(&self, a: &Self::Number, b: &Self::Number) -> Self::Number;
    fn negate(&self, a: &Self::Number) -> Self::Number;
    fn mul(&self, a: &Self::Number, b: &Self::Number) -> Self::Number;
    fn inv(&self, a: &Self::Number) -> Self::Number;
    fn log_two(&self, a: &Self::Number) -> Self::Number;
    fn exp_two(&self, a: &Self::Number) -> Self::Number;
    fn is_positive(&self, a: &Self::Number) -> bool;
    fn is_nonnegative(&self, a: &Self::Number) -> bool;

    fn integer(&self, value: i32) -> Self::Number {
        self.rational(&value.into())
    }

    fn sub(&self, a: &Self::Number, b: &Self::Number) -> Self::Number {
        self.add(a, &self.negate(b))
    }

    fn at_most(&self, a: &Self::Number, b: &Self::Number) -> bool {
        self.is_nonnegative(&self.sub(b, a))
    }

    fn evaluate(&self, formula: &Formula) -> Self::Number {
        match formula {
            Formula::Fraction(value) | Formula::Decimal(value, _) => self.rational(value),
            Formula::Root(index) => self.root(*index),
            Formula::Pow(base, exponent) => {
                let base = self.evaluate(base);
                (0..*exponent).fold(self.integer(1), |power, _| self.mul(&base, &power))
            }
            Formula::Unary(function, a) => {
                let (a, entropy) = (self.evaluate(a), |p: &Self::Number| self.mul(p, &self.log_two(p)));
                match function {
                    Unary::Neg => self.negate(&a),
                    Unary::Sqrt => self.exp_two(&self.mul(&self.inv(&self.integer(2)), &self.log_two(&a))),
                    Unary::Log2 => self.log_two(&a),
                    Unary::Ln => self.mul(&self.log_two(&a), &self.ln_two()),
                    Unary::Exp => self.exp_two(&self.mul(&a, &self.inv(&self.ln_two()))),
                    Unary::Entropy => self.sub(&self.negate(&entropy(&a)), &entropy(&self.sub(&self.integer(1), &a))),
                }
            }
            Formula::Binary(operator, a, b) => {
                let (a, b) = (self.evaluate(a), self.evaluate(b));
                match operator {
                    Binary::Plus => self.add(&a, &b),
                    Binary::Minus => self.sub(&a, &b),
                    Binary::Times => self.mul(&a, &b),
                    Binary::Over => self.mul(&a, &self.inv(&b)),
                    Binary::Power => self.exp_two(&self.mul(&b, &self.log_two(&a))),
                }
            }
        }
    }

    /// As `conclude` in `rocq/Checker.v`.
    fn proves(&self, Comparison(a, order, b): &Comparison) -> bool {
        let (a, b) = (self.evaluate(a), self.evaluate(b));
        match order {
            Order::Less => self.is_positive(&self.sub(&b, &a)),
            Order::AtMost => self.at_most(&a, &b),
            Order::Equal => self.at_most(&a, &b) && self.at_most(&b, &a),
        }
    }
}
