//! The indeterminates of the normal form.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

use rug::{Integer, Rational};

use super::Polynomial;
use super::interval::{COARSE, Interval};
use super::real::Quotient;
use super::root::Root;
use crate::limits::FORM_NESTING;
use crate::stop::{Result, Stop};

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    /// A parameter, a coordinate, or a root that depends on parameters: its number and its name.
    Variable(usize, String),
    /// A root that is one number.
    Root(Root),
    /// `log2(n)` for an odd n > 1. In base 2, a rate in bits needs no denominator.
    LogInteger(Integer),
    Ln2,
    /// `log2(x)` for an x proved positive, which no rule splits.
    Log(Polynomial),
    /// `2^x`.
    Power(Quotient),
}

#[derive(Clone, Debug)]
pub struct Atom(Arc<Shared>);

#[derive(Debug)]
struct Shared {
    kind: Kind,
    words: usize,
    nesting: usize,
    fixed: bool,
    coarse: OnceLock<Option<Interval>>,
}

impl Kind {
    /// The polynomials that it is a function of.
    fn operands(&self) -> impl Iterator<Item = &Polynomial> {
        let operands = match self {
            Kind::Log(x) => [Some(x), None],
            Kind::Power(x) => [Some(&x.numerator), Some(&x.denominator)],
            _ => [None, None],
        };
        operands.into_iter().flatten()
    }
}

impl Atom {
    pub(super) fn new(kind: Kind) -> Result<Atom> {
        let atom = Atom::measured(kind);
        if atom.0.nesting > FORM_NESTING {
            return Err(Stop::too_large(format!(
                "this number is past the limit of {FORM_NESTING} logarithms and powers inside one another"
            )));
        }
        Ok(atom)
    }

    pub fn variable(number: usize, name: &str) -> Atom {
        Atom::measured(Kind::Variable(number, name.to_owned()))
    }

    fn measured(kind: Kind) -> Atom {
        let inner: Vec<&Polynomial> = match &kind {
            Kind::Root(root) => vec![&root.equation],
            other => other.operands().collect(),
        };
        let digits = if let Kind::LogInteger(n) = &kind { n.significant_bits() as usize / 64 } else { 0 };
        let words = inner.iter().map(|operand| operand.words()).sum::<usize>().max(1 + digits);
        let nesting = inner.iter().flat_map(|operand| operand.atoms()).map(|atom| 1 + atom.0.nesting).max();
        let fixed = !matches!(kind, Kind::Variable(..)) && kind.operands().all(Polynomial::is_fixed);
        Atom(Arc::new(Shared { kind, words, nesting: nesting.unwrap_or(0), fixed, coarse: OnceLock::new() }))
    }

    pub fn kind(&self) -> &Kind {
        &self.0.kind
    }

    /// Its size when written out, shared parts counted each time.
    pub fn words(&self) -> usize {
        self.0.words
    }

    /// How deeply logarithms and powers stand inside it.
    pub fn nesting(&self) -> usize {
        self.0.nesting
    }

    /// Whether it holds no variable.
    pub fn is_fixed(&self) -> bool {
        self.0.fixed
    }

    pub fn is_variable(&self) -> bool {
        matches!(self.kind(), Kind::Variable(..))
    }

    pub fn is_power(&self) -> bool {
        matches!(self.kind(), Kind::Power(_))
    }

    /// A logarithm or a power that holds a variable.
    pub fn is_curved(&self) -> bool {
        !self.is_fixed() && !self.is_variable()
    }

    pub fn operands(&self) -> impl Iterator<Item = &Polynomial> {
        self.kind().operands()
    }

    /// Whether `other` stands inside this logarithm or power, at any depth.
    pub fn wraps(&self, other: &Atom) -> bool {
        self.operands().any(|operand| operand.depends_on(other))
    }

    /// With every variable in the interval `at`.
    pub(super) fn enclose(&self, precision: u32, at: Option<&Interval>) -> Option<Interval> {
        let compute = || match self.kind() {
            Kind::Variable(..) => at.cloned(),
            Kind::Root(root) => root.enclose(precision),
            Kind::LogInteger(n) => Interval::rational(&Rational::from(n), precision)?.log2(),
            Kind::Ln2 => Interval::ln2(precision),
            Kind::Log(x) => x.enclose(precision, at)?.log2(),
            Kind::Power(x) => x.enclose(precision, at)?.exp2(),
        };
        if precision == COARSE && self.is_fixed() { self.0.coarse.get_or_init(compute).clone() } else { compute() }
    }
}

// Atoms are compared by how they are written, to keep polynomials sorted; never by value.
impl Ord for Atom {
    fn cmp(&self, other: &Atom) -> Ordering {
        if Arc::ptr_eq(&self.0, &other.0) { Ordering::Equal } else { self.kind().cmp(other.kind()) }
    }
}

impl PartialOrd for Atom {
    fn partial_cmp(&self, other: &Atom) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Atom {
    fn eq(&self, other: &Atom) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Atom {}

impl Hash for Atom {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.kind().hash(state);
    }
}
