//! A number as a rational, or else as the unsimplified operations that made it.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::rc::Rc;

use rug::ops::Pow;
use rug::{Integer, Rational};

use super::algebraic::{gap, with_the_same_sign};
use super::crossing::Crossing;
use super::tie::is_identically_zero;
use crate::budget::Budget;
use crate::limits::{NUMBER_BITS, PRECISION};
use crate::number::{Interval, bits, precisions, within_limit};
use crate::stop::{Result, Stop};

/// What a logarithm or a power costs beside a sum.
const SLOW_STEPS: usize = 16;
const MOST_FACTORS: u32 = 4096;

#[derive(Clone, Debug)]
pub enum Number {
    Rational(Rational),
    Irrational(Rc<Computation>),
}

#[derive(Debug)]
pub struct Computation {
    pub operation: Operation,
    /// The last enclosure and its precision. Shared parts would otherwise cost exponential time.
    enclosure: RefCell<Option<(u32, Option<Interval>)>>,
}

/// Each operand is proved to lie in the operation's domain.
#[derive(Debug)]
pub enum Operation {
    Sum(Vec<Number>),
    Product(Vec<Number>),
    Reciprocal(Number),
    Max(Vec<Number>),
    Log2(Number),
    Exp2(Number),
    Ln2,
    /// A positive number to a rational power.
    Radical(Number, Rational),
    /// A number of which nothing is known but these bounds.
    Between(Rational, Rational),
    /// A parameter's value that is yet to be pinned down between two bounds.
    Crossing(Crossing),
}

impl Operation {
    pub fn operands(&self) -> &[Number] {
        match self {
            Operation::Sum(operands) | Operation::Product(operands) | Operation::Max(operands) => operands,
            Operation::Reciprocal(x) | Operation::Log2(x) | Operation::Exp2(x) | Operation::Radical(x, _) => {
                std::slice::from_ref(x)
            }
            Operation::Ln2 | Operation::Between(..) | Operation::Crossing(_) => &[],
        }
    }

    /// The same operation on as many other operands, which must lie in its domain.
    pub fn on(&self, mut operands: Vec<Number>) -> Option<Number> {
        Some(Number::from(match self {
            Operation::Sum(_) => return Number::sum(operands).ok(),
            Operation::Product(_) => return Number::product(operands).ok(),
            Operation::Max(_) => Operation::Max(operands),
            Operation::Reciprocal(_) => Operation::Reciprocal(operands.pop()?),
            Operation::Log2(_) => Operation::Log2(operands.pop()?),
            Operation::Exp2(_) => Operation::Exp2(operands.pop()?),
            Operation::Radical(_, times) => Operation::Radical(operands.pop()?, times.clone()),
            Operation::Ln2 | Operation::Between(..) | Operation::Crossing(_) => return None,
        }))
    }
}

impl From<i64> for Number {
    fn from(value: i64) -> Number {
        Number::Rational(value.into())
    }
}

impl From<Operation> for Number {
    fn from(operation: Operation) -> Number {
        Number::Irrational(Rc::new(Computation { operation, enclosure: RefCell::default() }))
    }
}

fn undefined() -> Stop {
    Stop::undefined("an operand lies outside its function's domain")
}

/// Folds the rational operands into `unit`, and keeps the others as they are.
fn fold(
    operands: impl IntoIterator<Item = Number>,
    unit: i64,
    combine: fn(Rational, Rational) -> Rational,
    operation: fn(Vec<Number>) -> Operation,
) -> Result<Number> {
    let (mut rational, mut others) = (Rational::from(unit), Vec::new());
    for operand in operands {
        match operand {
            Number::Rational(value) => rational = within_limit(combine(rational, value))?,
            other => others.push(other),
        }
    }
    if others.is_empty() || rational != unit {
        others.push(Number::Rational(rational));
    }
    Ok(if others.len() == 1 { others.remove(0) } else { operation(others).into() })
}

impl Number {
    pub fn sum(terms: impl IntoIterator<Item = Number>) -> Result<Number> {
        fold(terms, 0, |a, b| a + b, Operation::Sum)
    }

    pub fn product(factors: impl IntoIterator<Item = Number>) -> Result<Number> {
        let factors: Vec<Number> = factors.into_iter().collect();
        // The factors are already defined, and a sure 0 keeps impossible events out of a sum.
        if factors.iter().any(|factor| matches!(factor, Number::Rational(value) if value.is_zero())) {
            return Ok(Number::from(0));
        }
        fold(factors, 1, |a, b| a * b, Operation::Product)
    }

    pub fn times(&self, other: &Number) -> Result<Number> {
        Number::product([self.clone(), other.clone()])
    }

    pub fn neg(&self) -> Result<Number> {
        self.times(&Number::from(-1))
    }

    pub fn minus(&self, other: &Number) -> Result<Number> {
        Number::sum([self.clone(), other.neg()?])
    }

    pub fn reciprocal(&self, budget: &Budget) -> Result<Number> {
        match (self.sign(budget)?, self) {
            (Ordering::Equal, _) => Err(undefined()),
            (_, Number::Rational(value)) => Ok(Number::Rational(value.clone().recip())),
            _ => Ok(Operation::Reciprocal(self.clone()).into()),
        }
    }

    pub fn max(operands: Vec<Number>, budget: &Budget) -> Result<Number> {
        let mut best = &operands[0];
        for operand in &operands[1..] {
            match operand.compare(best, budget) {
                Ok(Ordering::Greater) => best = operand,
                Ok(_) => {}
                // The value of a maximum does not depend on who wins a tie.
                Err(Stop::Unknown(_)) => return Ok(Operation::Max(operands).into()),
                Err(stop) => return Err(stop),
            }
        }
        Ok(best.clone())
    }

    pub fn log2(&self, budget: &Budget) -> Result<Number> {
        match self {
            _ if self.sign(budget)?.is_le() => Err(undefined()),
            Number::Rational(x) if x.numer().is_power_of_two() && x.denom().is_power_of_two() => {
                Ok((i64::from(x.numer().significant_bits()) - i64::from(x.denom().significant_bits())).into())
            }
            _ => Ok(Operation::Log2(self.clone()).into()),
        }
    }

    /// An exponent that is not `constant` depends on a parameter or on the state.
    pub fn pow(&self, exponent: &Number, constant: bool, budget: &Budget) -> Result<Number> {
        match (self.sign(budget)?, exponent.sign(budget)?) {
            (Ordering::Less, _) | (Ordering::Equal, Ordering::Equal) if !constant => Err(undefined()),
            (_, Ordering::Equal) => Ok(Number::from(1)),
            (Ordering::Equal, Ordering::Greater) => Ok(Number::from(0)),
            (Ordering::Equal, Ordering::Less) => Err(undefined()),
            (sign, _) => match exponent.to_integer(budget) {
                Ok(Some(times)) => self.integer_power(&times, budget),
                Ok(None) if sign.is_lt() => Err(undefined()),
                Err(stop) if sign.is_lt() => Err(stop),
                _ => match self.rational_root(exponent) {
                    Some((root, times)) => root.integer_power(times, budget),
                    None if let Number::Rational(times) = exponent => {
                        Ok(Operation::Radical(self.clone(), times.clone()).into())
                    }
                    None => Ok(Operation::Exp2(exponent.times(&self.log2(budget)?)?).into()),
                },
            },
        }
    }

    /// For the exponent p/q: a rational q-th root of this positive number, and p.
    fn rational_root<'a>(&self, exponent: &'a Number) -> Option<(Number, &'a Integer)> {
        let (Number::Rational(base), Number::Rational(exponent)) = (self, exponent) else { return None };
        let degree = exponent.denom().to_u32()?;
        let root = |n: &Integer| Some(n.clone().root_rem(Integer::new(), degree)).filter(|(_, rest)| *rest == 0);
        Some((Number::Rational((root(base.numer())?.0, root(base.denom())?.0).into()), exponent.numer()))
    }

    /// For a base other than 0.
    fn integer_power(&self, times: &Integer, budget: &Budget) -> Result<Number> {
        let base = if *times < 0 { self.reciprocal(budget)? } else { self.clone() };
        let count = times.as_abs().to_u32().filter(|count| *count <= NUMBER_BITS);
        match (base, count) {
            (Number::Rational(value), _) if bits(&value) == 1 => {
                Ok(Number::Rational(value.pow(u32::from(times.is_odd()))))
            }
            (Number::Rational(value), Some(count))
                if u64::from(count) * u64::from(bits(&value) - 1) <= u64::from(NUMBER_BITS) =>
            {
                Ok(Number::Rational(value.pow(count)))
            }
            (base @ Number::Irrational(_), Some(count @ ..=MOST_FACTORS)) => {
                Number::product(vec![base; count as usize])
            }
            // What is too long to multiply out stays a power.
            (base, _) => {
                let is_negative = base.sign(budget)?.is_lt();
                let size = if is_negative { base.neg()? } else { base };
                let power = Number::from(Operation::Radical(size, Rational::from(times.clone().abs())));
                if is_negative && times.is_odd() { power.neg() } else { Ok(power) }
            }
        }
    }

    pub fn enclose(&self, precision: u32, budget: &Budget) -> Result<Option<Interval>> {
        let computation = match self {
            Number::Rational(value) => return Ok(Interval::rational(value, precision)),
            Number::Irrational(computation) => computation,
        };
        if let Some((_, known)) = computation.enclosure.borrow().as_ref().filter(|(bits, _)| *bits == precision) {
            return Ok(known.clone());
        }
        let is_slow = matches!(computation.operation, Operation::Log2(_) | Operation::Exp2(_) | Operation::Radical(..));
        budget.spend((1 + precision as usize / 128) * if is_slow { SLOW_STEPS } else { 1 })?;
        let all = |operands: &[Number], combine: fn(&Interval, &Interval) -> Option<Interval>| {
            operands[1..].iter().try_fold(operands[0].enclose(precision, budget)?, |so_far, operand| {
                budget.tick()?;
                Ok(so_far.zip(operand.enclose(precision, budget)?).and_then(|(a, b)| combine(&a, &b)))
            })
        };
        let enclosure = match &computation.operation {
            Operation::Sum(terms) => all(terms, Interval::add)?,
            Operation::Product(factors) => all(factors, Interval::mul)?,
            Operation::Max(operands) => all(operands, Interval::max)?,
            Operation::Reciprocal(x) => x.enclose(precision, budget)?.and_then(|x| x.reciprocal()),
            Operation::Log2(x) => x.enclose(precision, budget)?.and_then(|x| x.log2()),
            Operation::Exp2(x) => x.enclose(precision, budget)?.and_then(|x| x.exp2()),
            Operation::Ln2 => Interval::ln2(precision),
            Operation::Radical(x, times) => x
                .enclose(precision, budget)?
                .and_then(|x| x.log2()?.mul(&Interval::rational(times, precision)?)?.exp2()),
            Operation::Between(lower, upper) => Interval::between(lower, upper, precision),
            Operation::Crossing(crossing) => crossing.anywhere.enclose(precision, budget)?,
        };
        computation.enclosure.replace(Some((precision, enclosure.clone())));
        Ok(enclosure)
    }

    pub fn sign(&self, budget: &Budget) -> Result<Ordering> {
        if let Number::Rational(value) = self {
            return Ok(value.cmp0());
        }
        for (attempt, precision) in precisions().enumerate() {
            let interval = self.enclose(precision, budget)?;
            if let Some(sign) = interval.as_ref().and_then(Interval::strict_sign) {
                return Ok(sign);
            }
            let is_within =
                |((lower, upper), gap): ((Rational, Rational), u32)| gap <= precision && (upper - lower) << gap < 1;
            let is_tiny = interval.and_then(|interval| interval.ends()).zip(gap(self)).is_some_and(is_within);
            if is_tiny || (attempt == 1 && is_identically_zero(self, budget)?) {
                return Ok(Ordering::Equal);
            }
            if attempt == 1
                && let Some(sign) = self.sign_by_its_form(budget)?
            {
                return Ok(sign);
            }
        }
        Err(Stop::unknown(format!("{PRECISION} bits do not tell a number from 0, and it has no rule that makes it 0")))
    }

    /// For a tie, and for what is too small for an interval.
    fn sign_by_its_form(&self, budget: &Budget) -> Result<Option<Ordering>> {
        let Number::Irrational(computation) = self else { return Ok(None) };
        Ok(match &computation.operation {
            Operation::Exp2(_) | Operation::Radical(..) => Some(Ordering::Greater),
            Operation::Product(factors) => {
                let times = |sign: i8, factor: &Number| Ok(sign * factor.sign(budget)? as i8);
                Some(factors.iter().try_fold(1, times)?.cmp(&0))
            }
            _ if Crossing::pins(self, budget)? => Some(Ordering::Equal),
            _ => with_the_same_sign(self).map(|other| other.sign(budget)).transpose()?,
        })
    }

    /// Whether its enclosures hold 0, to some hundred digits. It serves to compare two computations.
    pub fn is_near_zero(&self, budget: &Budget) -> Result<bool> {
        for precision in precisions().take(2) {
            if self.enclose(precision, budget)?.is_some_and(|interval| interval.strict_sign().is_some()) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn compare(&self, other: &Number, budget: &Budget) -> Result<Ordering> {
        self.minus(other)?.sign(budget)
    }

    pub fn floor(&self, budget: &Budget) -> Result<Integer> {
        if let Number::Rational(value) = self {
            return Ok(Integer::from(value.floor_ref()));
        }
        for precision in precisions() {
            let Some((lower, upper)) = self.enclose(precision, budget)?.and_then(|interval| interval.ends()) else {
                continue;
            };
            if Rational::from(&upper - &lower) < 1 {
                let top = upper.floor();
                let below = self.compare(&Number::Rational(top.clone()), budget)?.is_lt();
                return Ok(top.into_numer_denom().0 - u8::from(below));
            }
        }
        Err(Stop::unknown("the second evaluator cannot round a number down"))
    }

    pub fn to_integer(&self, budget: &Budget) -> Result<Option<Integer>> {
        if let Number::Rational(value) = self {
            return Ok(value.is_integer().then(|| value.numer().clone()));
        }
        let floor = self.floor(budget)?;
        Ok(self.compare(&Number::Rational(floor.clone().into()), budget)?.is_eq().then_some(floor))
    }
}
