//! The indeterminates of the normal form.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

use rug::{Integer, Rational};

use super::interval::{COARSE, Interval};
use super::real::Quotient;
use crate::limits::FORM_NESTING;
use crate::stop::{Result, Stop};

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    /// `log2(n)` for an odd n > 1. In base 2, a rate in bits needs no denominator.
    LogInteger(Integer),
    Ln2,
    /// `log2(x)` for an x proved positive, which no rule splits.
    Log(Quotient),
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
    coarse: OnceLock<Option<Interval>>,
}

impl Atom {
    pub fn new(kind: Kind) -> Result<Atom> {
        let (words, nesting) = match &kind {
            Kind::LogInteger(n) => (1 + n.significant_bits() as usize / 64, 0),
            Kind::Ln2 => (1, 0),
            Kind::Log(x) | Kind::Power(x) => {
                let inner = x.numerator.atoms().chain(x.denominator.atoms());
                (x.words(), 1 + inner.map(|atom| atom.0.nesting).max().unwrap_or(0))
            }
        };
        if nesting > FORM_NESTING {
            return Err(Stop::too_large(format!(
                "this number is past the limit of {FORM_NESTING} logarithms and powers inside one another"
            )));
        }
        Ok(Atom(Arc::new(Shared { kind, words, nesting, coarse: OnceLock::new() })))
    }

    pub fn kind(&self) -> &Kind {
        &self.0.kind
    }

    /// Its size when written out, shared parts counted each time.
    pub fn words(&self) -> usize {
        self.0.words
    }

    pub fn enclose(&self, precision: u32) -> Option<Interval> {
        let compute = || match self.kind() {
            Kind::LogInteger(n) => Interval::rational(&Rational::from(n), precision)?.log2(),
            Kind::Ln2 => Interval::ln2(precision),
            Kind::Log(x) => x.enclose(precision)?.log2(),
            Kind::Power(x) => x.enclose(precision)?.exp2(),
        };
        if precision == COARSE { self.0.coarse.get_or_init(compute).clone() } else { compute() }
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
