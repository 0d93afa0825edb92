//! An interval with an exact form, as in `rocq/Exact.v`.

use std::cell::{Cell, RefCell};

use rug::Rational;

use super::polynomial::{Polynomial, Quotient, Rules};
use super::{Arithmetic, Precise};
use crate::export::formula::{Binary, Formula, Unary};
use crate::number::Interval;

/// Rocq searches its names one by one.
const MOST_NAMES: usize = 600;

pub type Powers = Vec<(Formula, u32)>;

#[derive(Clone, Debug)]
pub enum Inference {
    NameLog(Formula),
    NameExp(Formula),
    /// By the root's number in Rocq.
    Equation(usize),
    /// The first is positive, and their product is 0.
    Cancel(Formula, Formula),
    LogOfTwo,
    LogOfExp(Formula),
    EqualLogs(Powers, Powers),
    EqualProducts(Powers, Powers),
}

/// A variable that stands for a logarithm or a power of 2.
#[derive(Clone)]
pub struct Name {
    pub variable: usize,
    pub is_log: bool,
    pub argument: Quotient,
    pub written: Formula,
}

pub struct Exact<'a> {
    pub base: &'a Precise,
    equations: &'a [Formula],
    pub(super) rules: RefCell<Rules>,
    pub(super) names: RefCell<Vec<Name>>,
    pub(super) inferences: RefCell<Vec<Inference>>,
    /// If so, each new logarithm and power is named, and a sign that is open is taken to be right.
    pub(super) is_exploring: Cell<bool>,
    /// Whether a sign has been open, which more bits or more inferences might settle.
    pub has_doubt: Cell<bool>,
    /// Whether a form has grown so large that Rocq should not be asked for it.
    pub has_overflowed: Cell<bool>,
}

pub type Number = (Option<Interval>, Option<Quotient>);

pub fn power_of_two(exponent: &Formula) -> Formula {
    Formula::number(2).with(Binary::Power, exponent.clone())
}

fn products(left: &Powers, right: &Powers) -> Formula {
    let times = |rest, (base, exponent): &(Formula, u32)| base.clone().pow(*exponent).with(Binary::Times, rest);
    let [left, right] = [left, right].map(|side| side.iter().rev().fold(Formula::number(1), times));
    left.with(Binary::Minus, right)
}

fn logs(left: &Powers, right: &Powers) -> Formula {
    let plus = |rest, (base, exponent): &(Formula, u32)| {
        Formula::number(*exponent).with(Binary::Times, base.clone().under(Unary::Log2)).with(Binary::Plus, rest)
    };
    let [left, right] = [left, right].map(|side| side.iter().rev().fold(Formula::number(0), plus));
    left.with(Binary::Minus, right)
}

impl<'a> Exact<'a> {
    /// There is an equation for each bracket of `base`. `None` unless each inference checks.
    pub fn new(base: &'a Precise, equations: &'a [Formula], inferences: &[Inference]) -> Option<Exact<'a>> {
        let (rules, names, steps, is_exploring, has_doubt, has_overflowed) = Default::default();
        let exact = Exact { base, equations, rules, names, inferences: steps, is_exploring, has_doubt, has_overflowed };
        for inference in inferences {
            match inference {
                Inference::NameLog(a) => _ = exact.name(true, exact.evaluate(a).1?, a.clone()),
                Inference::NameExp(a) => _ = exact.name(false, exact.evaluate(a).1?, a.clone()),
                _ => exact.accept(inference.clone(), exact.rule(inference)?),
            }
        }
        (!exact.has_overflowed.get()).then_some(exact)
    }

    /// The polynomial that an inference proves to be 0, if it checks.
    pub(super) fn rule(&self, inference: &Inference) -> Option<Polynomial> {
        let log_is = |a: Formula, value| a.under(Unary::Log2).with(Binary::Minus, value);
        let conclusion = match inference {
            Inference::NameLog(_) | Inference::NameExp(_) => return None,
            Inference::Equation(root) => self.equations[*root].clone(),
            Inference::Cancel(a, b) => {
                let product = self.evaluate(&a.clone().with(Binary::Times, b.clone()));
                (self.base.is_positive(&self.base.evaluate(a)) && self.vanishes(&product)).then(|| b.clone())?
            }
            Inference::LogOfTwo => log_is(Formula::number(2), Formula::number(1)),
            Inference::LogOfExp(a) => log_is(power_of_two(a), a.clone()),
            Inference::EqualLogs(left, right) | Inference::EqualProducts(left, right) => {
                let (mut premise, mut conclusion) = (products(left, right), logs(left, right));
                if matches!(inference, Inference::EqualProducts(..)) {
                    (premise, conclusion) = (conclusion, premise);
                }
                let is_positive = |(base, _): &(Formula, u32)| self.base.is_positive(&self.base.evaluate(base));
                (left.iter().chain(right).all(is_positive) && self.vanishes(&self.evaluate(&premise)))
                    .then_some(conclusion)?
            }
        };
        let difference = self.evaluate(&conclusion).1?;
        self.sized(|rules| rules.reduce(difference.numerator))
    }

    pub(super) fn accept(&self, inference: Inference, rule: Polynomial) {
        self.inferences.borrow_mut().push(inference);
        self.rules.borrow_mut().0.extend(rule.lead().is_some().then_some(rule));
    }

    fn name(&self, is_log: bool, argument: Quotient, written: Formula) -> usize {
        let mut inferences = self.inferences.borrow_mut();
        let variable = 1 + self.equations.len() + inferences.len();
        inferences.push(if is_log { Inference::NameLog(written.clone()) } else { Inference::NameExp(written.clone()) });
        self.names.borrow_mut().push(Name { variable, is_log, argument, written });
        variable
    }

    fn named(&self, is_log: bool, argument: &Quotient) -> Option<Quotient> {
        let opposite = argument.opposite();
        let is_same = |name: &&Name| {
            name.is_log == is_log
                && self.sized(|rules| rules.is_zero(&rules.plus(&name.argument, &opposite)?)) == Some(true)
        };
        let known = self.names.borrow().iter().find(is_same).map(|name| name.variable);
        let variable = match known {
            Some(variable) => variable,
            None if !self.is_exploring.get() || self.names.borrow().len() == MOST_NAMES => return None,
            None => self.name(is_log, argument.clone(), self.written(argument)?),
        };
        self.sized(|rules| rules.variable(variable))
    }

    /// The formula that a variable stands for.
    fn meaning(&self, variable: usize) -> Option<Formula> {
        if variable == 0 {
            return Some(Formula::number(2).under(Unary::Ln));
        }
        match self.names.borrow().iter().find(|name| name.variable == variable) {
            Some(name) if name.is_log => Some(name.written.clone().under(Unary::Log2)),
            Some(name) => Some(power_of_two(&name.written)),
            None => Some(Formula::Root(self.base.brackets.get(variable - 1)?.root)),
        }
    }

    pub(super) fn written(&self, quotient: &Quotient) -> Option<Formula> {
        let write = |polynomial: &Polynomial| {
            let mut terms = Vec::new();
            for (monomial, coefficient) in &polynomial.0 {
                let mut powers = monomial.chunk_by(usize::eq);
                terms.push(powers.try_fold(Formula::number(coefficient), |product, repeats| {
                    Some(product.with(Binary::Times, self.meaning(repeats[0])?.pow(repeats.len() as u32)))
                })?);
            }
            Some(terms.into_iter().reduce(|sum, term| sum.with(Binary::Plus, term)).unwrap_or(Formula::number(0)))
        };
        match quotient.as_polynomial() {
            Some(polynomial) => write(&polynomial),
            None => Some(write(&quotient.numerator)?.with(Binary::Over, write(&quotient.denominator)?)),
        }
    }

    fn sized<T>(&self, work: impl FnOnce(&Rules) -> Option<T>) -> Option<T> {
        let result = work(&self.rules.borrow());
        self.has_overflowed.set(self.has_overflowed.get() || result.is_none());
        result
    }

    fn both(
        &self,
        a: &Number,
        b: &Number,
        work: fn(&Rules, &Quotient, &Quotient) -> Option<Quotient>,
    ) -> Option<Quotient> {
        let (a, b) = (a.1.as_ref()?, b.1.as_ref()?);
        self.sized(|rules| work(rules, a, b))
    }

    fn vanishes(&self, a: &Number) -> bool {
        a.1.as_ref().and_then(|a| self.sized(|rules| rules.is_zero(a))) == Some(true)
    }

    /// For a sign that is not proved.
    fn doubt(&self, a: &Number) -> bool {
        let is_open = !self.base.is_positive(&self.base.negate(&a.0));
        self.has_doubt.set(self.has_doubt.get() || is_open);
        is_open && self.is_exploring.get()
    }
}

impl Arithmetic for Exact<'_> {
    type Number = Number;

    fn rational(&self, value: &Rational) -> Number {
        (self.base.rational(value), Some(Quotient::constant(value.clone())))
    }

    fn root(&self, index: usize) -> Number {
        (self.base.root(index), self.base.place(index).and_then(|place| self.sized(|rules| rules.variable(1 + place))))
    }

    fn ln_two(&self) -> Number {
        (self.base.ln_two(), self.sized(|rules| rules.variable(0)))
    }

    fn unknown(&self) -> Number {
        (None, None)
    }

    fn add(&self, a: &Number, b: &Number) -> Number {
        (self.base.add(&a.0, &b.0), self.both(a, b, Rules::plus))
    }

    fn negate(&self, a: &Number) -> Number {
        (self.base.negate(&a.0), a.1.as_ref().map(Quotient::opposite))
    }

    fn mul(&self, a: &Number, b: &Number) -> Number {
        (self.base.mul(&a.0, &b.0), self.both(a, b, Rules::times))
    }

    fn inv(&self, a: &Number) -> Number {
        let inverse = self.base.inv(&a.0);
        let form = a.1.as_ref().filter(|_| inverse.is_some()).map(Quotient::reciprocal);
        (inverse, form)
    }

    fn log_two(&self, a: &Number) -> Number {
        let logarithm = self.base.log_two(&a.0);
        let form = a.1.as_ref().filter(|_| logarithm.is_some()).and_then(|a| self.named(true, a));
        (logarithm, form)
    }

    fn exp_two(&self, a: &Number) -> Number {
        (self.base.exp_two(&a.0), a.1.as_ref().and_then(|a| self.named(false, a)))
    }

    fn is_positive(&self, a: &Number) -> bool {
        self.base.is_positive(&a.0) || self.doubt(a)
    }

    fn is_nonnegative(&self, a: &Number) -> bool {
        self.base.is_positive(&a.0) || self.vanishes(a) || self.doubt(a)
    }
}
