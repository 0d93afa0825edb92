//! A polynomial in atoms as a list of operations, arranged so that intervals stay narrow.

use std::cell::RefCell;
use std::collections::BTreeMap;

use crate::budget::Budget;
use crate::number::{Atom, Extended, Kind, Polynomial, Real, Signs};
use crate::stop::{Result, Stop};

/// Operands are earlier steps, by position. The last step gives the value.
pub enum Step {
    Constant(Real, Latest),
    Variable(usize),
    Add(usize, usize),
    Mul(usize, usize),
    Pow(usize, u32),
    Reciprocal(usize),
    Log2(usize),
    Exp2(usize),
    /// `x log2(x)`, which stays finite as x nears 0.
    TimesLog2(usize),
}

/// The latest enclosure of a constant, and its precision.
#[derive(Default)]
pub struct Latest(RefCell<Option<(u32, Extended)>>);

pub struct Tape {
    pub steps: Vec<Step>,
    variables: usize,
}

/// What a function does on a closed box.
pub struct Jet {
    pub value: Extended,
    /// Whether it is defined, and so smooth, on all of the box. Only then is `gradient` an enclosure.
    pub smooth: bool,
    pub gradient: Vec<Extended>,
}

impl Tape {
    pub fn new(polynomial: &Polynomial, variables: &[Atom], budget: &Budget) -> Result<Tape> {
        let mut writer = Writer { steps: Vec::new(), atoms: BTreeMap::new(), variables, budget };
        let last = writer.polynomial(polynomial)?;
        if last + 1 != writer.steps.len() {
            writer.push(Step::Pow(last, 1));
        }
        Ok(Tape { steps: writer.steps, variables: variables.len() })
    }

    pub(super) fn values(&self, inputs: &[Extended], precision: u32) -> Vec<Extended> {
        let mut values: Vec<Extended> = Vec::with_capacity(self.steps.len());
        for step in &self.steps {
            values.push(match *step {
                Step::Constant(ref constant, ref latest) => {
                    let mut latest = latest.0.borrow_mut();
                    latest.take_if(|(bits, _)| *bits != precision);
                    latest.get_or_insert_with(|| (precision, Extended::real(constant, precision))).1.clone()
                }
                Step::Variable(index) => inputs[index].clone(),
                Step::Add(a, b) => values[a].add(&values[b]),
                Step::Mul(a, b) => values[a].mul(&values[b]),
                Step::Pow(a, exponent) => values[a].pow(exponent),
                Step::Reciprocal(a) => values[a].reciprocal(),
                Step::Log2(a) => values[a].log2(),
                Step::Exp2(a) => values[a].exp2(),
                Step::TimesLog2(a) => values[a].times_log2(),
            });
        }
        values
    }

    /// Encloses the values at those points of the box where the function is defined.
    pub fn value(&self, inputs: &[Extended], precision: u32) -> Extended {
        self.values(inputs, precision).pop().unwrap_or_else(|| Extended::everything(precision))
    }

    /// With the gradient, by the chain rule from the last step back.
    pub fn jet(&self, inputs: &[Extended], precision: u32) -> Jet {
        let (values, number) = (self.values(inputs, precision), |n: u32| Extended::rational(&n.into(), precision));
        let (ln2, mut gradient, mut smooth) = (Extended::ln2(precision), vec![number(0); self.variables], true);
        // For each step, how fast the result changes with it.
        let mut rates: Vec<Option<Extended>> = vec![None; values.len() - 1];
        rates.push(Some(number(1)));
        for (position, step) in self.steps.iter().enumerate().rev() {
            let Some(rate) = rates[position].take() else { continue };
            let mut pass = |to: usize, factor: Option<&Extended>| {
                if !matches!(self.steps[to], Step::Constant(..)) {
                    let share = factor.map_or_else(|| rate.clone(), |factor| rate.mul(factor));
                    rates[to] = Some(rates[to].take().map_or(share.clone(), |sum| sum.add(&share)));
                }
            };
            match *step {
                Step::Constant(..) => {}
                Step::Variable(index) => gradient[index] = gradient[index].add(&rate),
                Step::Add(a, b) => [a, b].into_iter().for_each(|operand| pass(operand, None)),
                Step::Mul(a, b) => [(a, b), (b, a)].into_iter().for_each(|(x, y)| pass(x, Some(&values[y]))),
                Step::Pow(a, 1) => pass(a, None),
                Step::Pow(a, exponent) => pass(a, Some(&values[a].pow(exponent - 1).mul(&number(exponent)))),
                Step::Reciprocal(a) => pass(a, Some(&values[position].pow(2).neg())),
                Step::Log2(a) => pass(a, Some(&values[a].mul(&ln2).reciprocal())),
                Step::Exp2(a) => pass(a, Some(&values[position].mul(&ln2))),
                Step::TimesLog2(a) => pass(a, Some(&values[a].log2().add(&ln2.reciprocal()))),
            }
            smooth &= match *step {
                Step::Reciprocal(a) => values[a].signs().is_definite(),
                Step::Log2(a) | Step::TimesLog2(a) => values[a].signs() == Signs::POSITIVE,
                _ => true,
            };
        }
        Jet { value: values[values.len() - 1].clone(), smooth, gradient }
    }
}

struct Writer<'a> {
    steps: Vec<Step>,
    atoms: BTreeMap<Atom, usize>,
    variables: &'a [Atom],
    budget: &'a Budget,
}

impl Writer<'_> {
    fn push(&mut self, step: Step) -> usize {
        self.steps.push(step);
        self.steps.len() - 1
    }

    fn constant(&mut self, value: Real) -> usize {
        self.push(Step::Constant(value, Latest::default()))
    }

    fn fold(&mut self, operands: Vec<usize>, step: fn(usize, usize) -> Step, empty: i64) -> usize {
        let folded = operands.into_iter().reduce(|so_far, next| self.push(step(so_far, next)));
        folded.unwrap_or_else(|| self.constant(empty.into()))
    }

    fn power(&mut self, base: usize, exponent: u32) -> usize {
        if exponent == 1 { base } else { self.push(Step::Pow(base, exponent)) }
    }

    /// Each product of logarithms and powers stands once, with its coefficient in factors.
    fn polynomial(&mut self, polynomial: &Polynomial) -> Result<usize> {
        let mut terms = Vec::new();
        for (curved, mut coefficient) in polynomial.grouped(Atom::is_curved) {
            let mut factors = Vec::new();
            for atom in curved.atoms() {
                if let Kind::Log(x) = atom.kind()
                    && let Some(rest) = coefficient.exact_quotient(x)
                {
                    let (operand, _) = (self.polynomial(x)?, coefficient = rest);
                    factors.push(self.push(Step::TimesLog2(operand)));
                } else {
                    factors.push(self.atom(atom)?);
                }
            }
            let parts = coefficient.factors(self.budget)?;
            if parts.content != 1 {
                factors.push(self.constant(parts.content.into()));
            }
            for (factor, exponent) in parts.powers {
                let base = self.horner(&factor)?;
                factors.push(self.power(base, exponent));
            }
            terms.push(self.fold(factors, Step::Mul, 1));
        }
        Ok(self.fold(terms, Step::Add, 0))
    }

    fn horner(&mut self, polynomial: &Polynomial) -> Result<usize> {
        self.budget.tick()?;
        let Some(variable) = polynomial.atoms().find(|atom| !atom.is_fixed()) else {
            return Ok(self.constant(polynomial.clone().into()));
        };
        let (x, mut sum, mut shift) = (self.atom(variable)?, None, 0);
        for (degree, coefficient) in polynomial.coefficients(variable).iter().enumerate().rev() {
            if let Some(higher) = sum.filter(|_| degree == 0 || !coefficient.is_zero()) {
                let power = self.power(x, std::mem::take(&mut shift));
                sum = Some(self.push(Step::Mul(higher, power)));
            }
            if !coefficient.is_zero() {
                let term = self.horner(coefficient)?;
                sum = Some(sum.map_or(term, |higher| self.push(Step::Add(higher, term))));
            }
            shift += 1;
        }
        Ok(sum.unwrap_or(x))
    }

    fn atom(&mut self, atom: &Atom) -> Result<usize> {
        if let Some(&known) = self.atoms.get(atom) {
            return Ok(known);
        }
        let step = match atom.kind() {
            Kind::Log(x) => Step::Log2(self.polynomial(x)?),
            Kind::Power(x) if x.as_polynomial().is_some() => Step::Exp2(self.polynomial(&x.numerator)?),
            Kind::Power(x) => {
                let (top, bottom) = (self.polynomial(&x.numerator)?, self.polynomial(&x.denominator)?);
                let reciprocal = self.push(Step::Reciprocal(bottom));
                Step::Exp2(self.push(Step::Mul(top, reciprocal)))
            }
            _ => Step::Variable(self.variables.binary_search(atom).map_err(|_| Stop::unknown("an unknown variable"))?),
        };
        let position = self.push(step);
        self.atoms.insert(atom.clone(), position);
        Ok(position)
    }
}
