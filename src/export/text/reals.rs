//! A formula as a real expression of Rocq, for the statement of a theorem.

use rug::Rational;

use crate::export::formula::{Binary, Formula, Unary};
use crate::export::roots::Root;

/// How tightly an expression binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Sum,
    Product,
    Power,
    Application,
    Atom,
}

/// The names of the roots, by their index.
pub struct Names(Vec<(usize, String)>);

/// A fraction where it stands as an argument.
pub fn argument(value: &Rational) -> String {
    if value.is_integer() && *value >= 0 { value.to_string() } else { format!("({value})") }
}

impl Names {
    /// A small letter with digits is no word of Rocq's, nor of the theorem's. Any other name is replaced.
    pub fn of(roots: &[Root]) -> Names {
        let name = |(number, root): (usize, &Root)| match root.name.as_bytes() {
            [b'a'..=b'z', digits @ ..] if digits.iter().all(u8::is_ascii_digit) => (root.index, root.name.clone()),
            _ => (root.index, format!("root_{}", number + 1)),
        };
        Names(roots.iter().enumerate().map(name).collect())
    }

    pub fn name(&self, root: usize) -> &str {
        self.0.iter().find(|(index, _)| *index == root).map_or("_", |(_, name)| name)
    }

    pub fn real(&self, formula: &Formula) -> String {
        self.at(Level::Sum, formula)
    }

    pub fn argument(&self, formula: &Formula) -> String {
        self.at(Level::Atom, formula)
    }

    fn at(&self, least: Level, formula: &Formula) -> String {
        let (level, text) = match formula {
            Formula::Decimal(_, text) => (Level::Atom, text.to_string()),
            Formula::Fraction(value) if *value < 0 => (Level::Sum, value.to_string()),
            Formula::Fraction(value) => {
                (if value.is_integer() { Level::Atom } else { Level::Product }, value.to_string())
            }
            Formula::Root(index) => (Level::Atom, self.name(*index).to_owned()),
            Formula::Pow(base, exponent) => (Level::Power, format!("{} ^ {exponent}", self.argument(base))),
            Formula::Unary(function, a) => {
                let name = match function {
                    Unary::Neg => return self.negated(least, a),
                    Unary::Sqrt => "sqrt",
                    Unary::Log2 => "log2",
                    Unary::Ln => "ln",
                    Unary::Exp => "exp",
                    Unary::Entropy => "H2",
                };
                (Level::Application, format!("{name} {}", self.argument(a)))
            }
            Formula::Binary(operator, a, b) => {
                let sum = |sign| (Level::Sum, format!("{} {sign} {}", self.real(a), self.at(Level::Product, b)));
                let product =
                    |sign| (Level::Product, [self.at(Level::Product, a), self.at(Level::Power, b)].join(sign));
                match operator {
                    Binary::Plus => sum("+"),
                    Binary::Minus => sum("-"),
                    Binary::Times => product(" * "),
                    Binary::Over => product(if a.as_rational().and(b.as_rational()).is_some() { "/" } else { " / " }),
                    Binary::Power => (Level::Application, format!("Rpower {} {}", self.argument(a), self.argument(b))),
                }
            }
        };
        if level < least { format!("({text})") } else { text }
    }

    fn negated(&self, least: Level, operand: &Formula) -> String {
        let text = format!("- {}", self.at(Level::Application, operand));
        if least > Level::Sum { format!("({text})") } else { text }
    }
}
