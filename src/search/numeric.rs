//! A number with variables, evaluated in doubles with an estimate of its rounding error.
#![allow(clippy::float_arithmetic)]

use std::collections::BTreeMap;
use std::f64::consts::LN_2;

use rug::Rational;

use crate::number::{Atom, Extended, Kind, Polynomial, Real, simplest_between};

/// A value is told from 0 if it exceeds this many times its error.
const CAUTION: f64 = 8.0;

/// Coefficients, each with the positions of its atoms.
type Terms = Vec<(f64, Vec<usize>)>;

enum Node {
    Variable(usize),
    Log(Terms),
    Power(Terms, Terms),
}

pub struct Numeric {
    /// Each refers only to earlier ones.
    nodes: Vec<Node>,
    numerator: Terms,
    denominator: Terms,
}

/// The value is NaN where there is none.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub value: f64,
    pub error: f64,
}

impl Estimate {
    pub fn is_positive(self) -> bool {
        self.value > CAUTION * self.error
    }

    pub fn is_negative(self) -> bool {
        -self.value > CAUTION * self.error
    }

    pub fn may_be_zero(self) -> bool {
        self.value.abs() <= CAUTION * self.error
    }

    pub fn times(self, factor: f64) -> Estimate {
        Estimate { value: self.value * factor, error: self.error * factor.abs() }
    }

    fn over(self, divisor: Estimate) -> Estimate {
        let value = self.value / divisor.value;
        Estimate { value, error: (self.error + value.abs() * divisor.error) / divisor.value.abs() }
    }
}

#[allow(clippy::disallowed_methods, reason = "the search only proposes")]
pub fn rounded(value: &Rational) -> f64 {
    value.to_f64()
}

/// For a number without variables.
pub fn double(value: &Real) -> f64 {
    Extended::real(value, 128).doubles().0
}

/// The simplest fraction within the radius.
pub fn simple_near(value: f64, radius: f64) -> Option<Real> {
    Some(simplest_between(&Rational::from_f64(value - radius)?, &Rational::from_f64(value + radius)?).into())
}

impl Numeric {
    /// A point gives a value to each of these variables, in order.
    pub fn new(value: &Real, variables: &[Atom]) -> Numeric {
        let (mut compiler, parts) = (Compiler { nodes: Vec::new(), known: BTreeMap::new(), variables }, value.parts());
        let (numerator, denominator) = (compiler.terms(&parts.numerator), compiler.terms(&parts.denominator));
        Numeric { nodes: compiler.nodes, numerator, denominator }
    }

    pub fn at(&self, point: &[f64]) -> Estimate {
        let mut atoms: Vec<Estimate> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let (value, error) = match node {
                Node::Variable(position) => (point.get(*position).copied().unwrap_or(f64::NAN), 0.0),
                Node::Log(x) => {
                    let x = sum(x, &atoms);
                    (if x.value > 0.0 { x.value.log2() } else { f64::NAN }, x.error / x.value.abs() / LN_2)
                }
                Node::Power(top, bottom) => {
                    let exponent = sum(top, &atoms).over(sum(bottom, &atoms));
                    (exponent.value.exp2(), exponent.value.exp2() * exponent.error * LN_2)
                }
            };
            atoms.push(Estimate { value, error: error + value.abs() * f64::EPSILON });
        }
        sum(&self.numerator, &atoms).over(sum(&self.denominator, &atoms))
    }
}

fn sum(terms: &Terms, atoms: &[Estimate]) -> Estimate {
    let mut total = Estimate { value: 0.0, error: 0.0 };
    for (coefficient, factors) in terms {
        let (mut value, mut error) = (*coefficient, 0.0);
        for factor in factors.iter().map(|&position| atoms[position]) {
            (value, error) = (value * factor.value, error * factor.value.abs() + value.abs() * factor.error);
        }
        total = Estimate { value: total.value + value, error: total.error + error + value.abs() * f64::EPSILON };
    }
    total
}

struct Compiler<'a> {
    nodes: Vec<Node>,
    known: BTreeMap<Atom, usize>,
    variables: &'a [Atom],
}

impl Compiler<'_> {
    fn terms(&mut self, polynomial: &Polynomial) -> Terms {
        let groups = polynomial.grouped(|atom| !atom.is_fixed()).into_iter();
        groups
            .map(|(atoms, factor)| (double(&factor.into()), atoms.atoms().iter().map(|it| self.atom(it)).collect()))
            .collect()
    }

    fn atom(&mut self, atom: &Atom) -> usize {
        if let Some(&position) = self.known.get(atom) {
            return position;
        }
        let node = match atom.kind() {
            Kind::Log(x) => Node::Log(self.terms(x)),
            Kind::Power(x) => Node::Power(self.terms(&x.numerator), self.terms(&x.denominator)),
            _ => Node::Variable(self.variables.iter().position(|known| known == atom).unwrap_or(usize::MAX)),
        };
        self.nodes.push(node);
        self.known.insert(atom.clone(), self.nodes.len() - 1);
        self.nodes.len() - 1
    }
}
