//! A closed expression, as `formula` in `rocq/Arithmetic.v`.

use std::collections::BTreeSet;
use std::rc::Rc;

use rug::Rational;

#[derive(Clone, Debug, PartialEq)]
pub enum Formula {
    Fraction(Rational),
    /// A literal that is >= 0, with its spelling.
    Decimal(Rational, Rc<str>),
    /// By its index among the certificate's definitions.
    Root(usize),
    Unary(Unary, Rc<Formula>),
    Binary(Binary, Rc<Formula>, Rc<Formula>),
    Pow(Rc<Formula>, u32),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unary {
    Neg,
    Sqrt,
    Log2,
    Ln,
    Exp,
    Entropy,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Binary {
    Plus,
    Minus,
    Times,
    Over,
    /// Of a positive base.
    Power,
}

impl Formula {
    pub fn number(value: impl Into<Rational>) -> Formula {
        Formula::Fraction(value.into())
    }

    pub fn under(self, function: Unary) -> Formula {
        Formula::Unary(function, Rc::new(self))
    }

    pub fn with(self, operator: Binary, right: Formula) -> Formula {
        Formula::Binary(operator, Rc::new(self), Rc::new(right))
    }

    pub fn pow(self, exponent: u32) -> Formula {
        Formula::Pow(Rc::new(self), exponent)
    }

    pub fn as_rational(&self) -> Option<&Rational> {
        match self {
            Formula::Fraction(value) | Formula::Decimal(value, _) => Some(value),
            _ => None,
        }
    }

    pub fn operands(&self) -> impl Iterator<Item = &Formula> {
        let operands = match self {
            Formula::Fraction(_) | Formula::Decimal(..) | Formula::Root(_) => [None, None],
            Formula::Unary(_, a) | Formula::Pow(a, _) => [Some(&**a), None],
            Formula::Binary(_, a, b) => [Some(&**a), Some(&**b)],
        };
        operands.into_iter().flatten()
    }

    /// Whether it is written with at most so many operands and operators.
    pub fn is_within(&self, size: &mut usize) -> bool {
        size.checked_sub(1).map(|less| *size = less).is_some() && self.operands().all(|it| it.is_within(size))
    }

    pub fn add_roots_to(&self, roots: &mut BTreeSet<usize>) {
        if let Formula::Root(index) = self {
            roots.insert(*index);
        }
        self.operands().for_each(|operand| operand.add_roots_to(roots));
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    Less,
    AtMost,
    Equal,
}

#[derive(Clone, Debug)]
pub struct Comparison(pub Formula, pub Order, pub Formula);
