//! The second evaluator's own zero test, for a point that lies exactly on a boundary.
//!
//! It multiplies everything out into one fraction, cancelling nothing, and looks at the numerator.
//! It is slow and plain on purpose, and repeats none of `number`'s code.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::rc::Rc;

use rug::{Integer, Rational};

use super::algebraic::gap;
use super::number::{Computation, Number, Operation};
use crate::budget::Budget;
use crate::limits::PRECISION;
use crate::number::within_limit;
use crate::stop::{Result, Stop};

/// From sorted lists of unknowns to coefficients other than 0.
type Terms = BTreeMap<Vec<usize>, Rational>;
type Fraction = (Terms, Terms);

const MOST_TERMS: usize = 1 << 20;
const MOST_FACTORS: usize = 256;

/// `true` proves that the number is 0; `false` proves nothing.
pub fn is_identically_zero(number: &Number, budget: &Budget) -> Result<bool> {
    // The logarithm of a product is tried whole, which `2^x` can undo, and then as a sum.
    for splits_products in [false, true] {
        let mut factors = vec![Integer::from(2)];
        gather(number, &mut factors, &mut HashSet::new(), budget)?;
        let mut expansion = Expansion { factors, splits_products, unknowns: Vec::new(), done: HashMap::new(), budget };
        match expansion.expand(number) {
            Ok((numerator, _)) if numerator.is_empty() => return Ok(true),
            Ok(_) => {}
            Err(Stop::TooLarge(_)) => break,
            Err(stop) => return Err(stop),
        }
    }
    Ok(false)
}

/// For an algebraic number alone, where the test always ends.
fn is_one(number: &Number, budget: &Budget) -> Result<bool> {
    let difference = number.minus(&Number::from(1))?;
    Ok(gap(&difference).is_some_and(|gap| gap < PRECISION) && difference.sign(budget)?.is_eq())
}

/// Numbers other than 0, with exponents 1 and -1, whose product is this one.
fn factors_of(number: &Number, budget: &Budget) -> Result<Vec<(Number, i32)>> {
    let (mut factors, mut pending) = (Vec::new(), vec![(number.clone(), 1)]);
    while let Some((number, exponent)) = pending.pop() {
        budget.tick()?;
        match &number {
            _ if factors.len() + pending.len() > MOST_FACTORS => factors.push((number, exponent)),
            Number::Irrational(inner) if let Operation::Product(operands) = &inner.operation => {
                pending.extend(operands.iter().map(|operand| (operand.clone(), exponent)));
            }
            Number::Irrational(inner) if let Operation::Reciprocal(x) = &inner.operation => {
                pending.push((x.clone(), -exponent));
            }
            _ => factors.push((number, exponent)),
        }
    }
    Ok(factors)
}

/// Refines `factors` until they are coprime, and give every rational under a logarithm.
fn gather(
    number: &Number,
    factors: &mut Vec<Integer>,
    seen: &mut HashSet<*const Computation>,
    budget: &Budget,
) -> Result<()> {
    let Number::Irrational(computation) = number else { return Ok(()) };
    if !seen.insert(Rc::as_ptr(computation)) {
        return Ok(());
    }
    match &computation.operation {
        Operation::Log2(x) => {
            gather(x, factors, seen, budget)?;
            let mut pending = Vec::new();
            for (factor, _) in factors_of(x, budget)? {
                if let Number::Rational(value) = factor {
                    pending.extend([value.numer().clone().abs(), value.denom().clone()]);
                }
            }
            while let Some(n) = pending.pop() {
                budget.tick()?;
                match factors.iter().position(|factor| Integer::from(factor.gcd_ref(&n)) != 1) {
                    Some(index) if factors[index] != n => {
                        let factor = factors.remove(index);
                        let common = Integer::from(factor.gcd_ref(&n));
                        pending.extend([n.remove_factor(&common).0, factor.remove_factor(&common).0, common]);
                    }
                    None if n != 1 => factors.push(n),
                    _ => {}
                }
            }
            Ok(())
        }
        other => other.operands().iter().try_for_each(|operand| gather(operand, factors, seen, budget)),
    }
}

struct Expansion<'a> {
    factors: Vec<Integer>,
    splits_products: bool,
    /// Each unknown is a function, by name, of these arguments.
    unknowns: Vec<(&'static str, Vec<Fraction>)>,
    done: HashMap<*const Computation, Fraction>,
    budget: &'a Budget,
}

fn constant(value: Rational) -> Fraction {
    let terms = |value: Rational| (value != 0).then(|| (Vec::new(), value)).into_iter().collect();
    (terms(value), terms(Rational::from(1)))
}

impl Expansion<'_> {
    /// Adds `a * b` to `total`.
    fn accumulate(&self, mut total: Terms, a: &Terms, b: &Terms) -> Result<Terms> {
        for ((left, x), (right, y)) in a.iter().flat_map(|left| b.iter().map(move |right| (left, right))) {
            self.budget.tick()?;
            let mut unknowns = [left.as_slice(), right].concat();
            unknowns.sort_unstable();
            let sum = within_limit(total.remove(&unknowns).unwrap_or_default() + Rational::from(x * y))?;
            if total.len().saturating_mul(unknowns.len()) > MOST_TERMS {
                return Err(Stop::too_large("too many terms"));
            }
            total.extend((sum != 0).then_some((unknowns, sum)));
        }
        Ok(total)
    }

    fn mul(&self, a: &Fraction, b: &Fraction) -> Result<Fraction> {
        Ok((self.accumulate(Terms::new(), &a.0, &b.0)?, self.accumulate(Terms::new(), &a.1, &b.1)?))
    }

    fn add(&self, a: Fraction, b: &Fraction) -> Result<Fraction> {
        if a.1 == b.1 {
            return Ok((self.accumulate(a.0, &b.0, &constant(1.into()).0)?, a.1));
        }
        let (cross, denominator) = self.mul(&a, &(b.1.clone(), b.1.clone()))?;
        Ok((self.accumulate(cross, &b.0, &a.1)?, denominator))
    }

    fn unknown(&mut self, name: &'static str, arguments: Vec<Fraction>) -> Fraction {
        let key = (name, arguments);
        let index = self.unknowns.iter().position(|known| *known == key).unwrap_or_else(|| {
            self.unknowns.push(key);
            self.unknowns.len() - 1
        });
        (Terms::from([(vec![index], Rational::from(1))]), constant(1.into()).1)
    }

    fn logarithm(&mut self, value: &Rational) -> Result<Fraction> {
        let (mut sum, (mut numerator, mut denominator)) = (constant(0.into()), value.clone().into_numer_denom());
        for factor in self.factors.clone() {
            let times =
                i64::from(numerator.remove_factor_mut(&factor)) - i64::from(denominator.remove_factor_mut(&factor));
            if times != 0 {
                let unit =
                    if factor == 2 { constant(1.into()) } else { self.unknown("log2", vec![constant(factor.into())]) };
                sum = self.add(sum, &self.mul(&unit, &constant(times.into()))?)?;
            }
        }
        if numerator == denominator { Ok(sum) } else { Err(Stop::unknown("the factors do not give a number")) }
    }

    /// `log2 |x|`, for an x other than 0.
    fn logarithm_of_size(&mut self, x: &Number) -> Result<Fraction> {
        match x {
            Number::Rational(value) => self.logarithm(&value.as_abs()),
            Number::Irrational(inner) if let Operation::Exp2(exponent) = &inner.operation => self.expand(exponent),
            Number::Irrational(_) if is_one(x, self.budget)? => Ok(constant(0.into())),
            Number::Irrational(_) => {
                let (value, sign) = (self.expand(x)?, x.sign(self.budget)? as i8);
                let size = self.mul(&value, &constant(sign.into()))?;
                Ok(self.unknown("log2", vec![size]))
            }
        }
    }

    /// `2^x`, which is y if x is the logarithm of y, as in `exp(ln(3))`.
    fn power_of_two(&mut self, x: Fraction) -> Result<Fraction> {
        if x.0.is_empty() {
            return Ok(constant(1.into()));
        }
        // An exponent may be a small multiple of an earlier one, however the two are written.
        for (_, arguments) in self.unknowns.clone().into_iter().filter(|(name, _)| *name == "exp2") {
            for times in [1i32, -1, 2, -2, 3, -3, 4, -4] {
                let (top, bottom) = self.mul(&arguments[0], &constant(times.into()))?;
                if self.accumulate(Terms::new(), &x.0, &bottom)? == self.accumulate(Terms::new(), &top, &x.1)? {
                    let base = self.unknown("exp2", arguments);
                    let (top, bottom) =
                        (0..times.abs()).try_fold(constant(1.into()), |power, _| self.mul(&power, &base))?;
                    return Ok(if times > 0 { (top, bottom) } else { (bottom, top) });
                }
            }
        }
        for (index, (name, arguments)) in self.unknowns.iter().enumerate() {
            let logarithm = Terms::from([(vec![index], Rational::from(1))]);
            if *name == "log2" && self.accumulate(Terms::new(), &logarithm, &x.1)? == x.0 {
                return Ok(arguments[0].clone());
            }
        }
        Ok(self.unknown("exp2", vec![x]))
    }

    fn expand(&mut self, number: &Number) -> Result<Fraction> {
        let computation = match number {
            Number::Rational(value) => return Ok(constant(value.clone())),
            Number::Irrational(computation) => computation,
        };
        if let Some(known) = self.done.get(&Rc::as_ptr(computation)) {
            return Ok(known.clone());
        }
        let splits_products = self.splits_products;
        let mut all =
            |operands: &[Number]| operands.iter().map(|operand| self.expand(operand)).collect::<Result<Vec<_>>>();
        let result = match &computation.operation {
            Operation::Sum(terms) => {
                all(terms)?.iter().try_fold(constant(0.into()), |sum, term| self.add(sum, term))?
            }
            Operation::Product(factors) => {
                all(factors)?.iter().try_fold(constant(1.into()), |so_far, x| self.mul(&so_far, x))?
            }
            Operation::Reciprocal(x) => self.expand(x).map(|(numerator, denominator)| (denominator, numerator))?,
            Operation::Log2(x) if splits_products => {
                factors_of(x, self.budget)?.iter().try_fold(constant(0.into()), |sum, (factor, exponent)| {
                    let logarithm = self.logarithm_of_size(factor)?;
                    self.add(sum, &self.mul(&logarithm, &constant((*exponent).into()))?)
                })?
            }
            Operation::Log2(x) => self.logarithm_of_size(x)?,
            Operation::Exp2(x) => self.expand(x).and_then(|x| self.power_of_two(x))?,
            Operation::Max(operands) => all(operands).map(|operands| self.unknown("max", operands))?,
            Operation::Ln2 => self.unknown("ln2", Vec::new()),
            Operation::Radical(x, times) => {
                self.expand(x).map(|x| self.unknown("power", vec![x, constant(times.clone())]))?
            }
            // Two roots could share their bounds, so each is an unknown of its own.
            Operation::Between(..) | Operation::Crossing(_) => {
                self.unknown("root", vec![constant(self.unknowns.len().into())])
            }
        };
        self.done.insert(Rc::as_ptr(computation), result.clone());
        Ok(result)
    }
}
