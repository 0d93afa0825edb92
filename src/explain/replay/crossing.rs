//! A fault may lie only at a zero that has no formula. The parameter is then given by two close bounds, and its
//! value is taken to be a zero of the first number that cannot be told from 0 there, if that changes its sign.
//! A root is given in the same way, and is a zero of its own equation.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::rc::Rc;

use rug::Rational;

use super::number::{Computation, Number, Operation};
use super::tie::is_identically_zero;
use crate::budget::Budget;
use crate::number::precisions;
use crate::stop::Result;

#[derive(Debug)]
pub struct Crossing {
    ends: [Rational; 2],
    /// Any number between the ends.
    pub anywhere: Number,
    /// What it is a zero of, as a function of `anywhere`.
    pinned: OnceCell<Number>,
    is_root: bool,
}

/// Puts a number in the place of one crossing: the first that is met.
struct Replacement<'a> {
    by: &'a dyn Fn(&Crossing) -> Number,
    crossing: Option<Rc<Computation>>,
    done: HashMap<*const Computation, Option<Number>>,
}

impl Crossing {
    pub fn new(lower: Rational, upper: Rational, is_root: bool) -> Crossing {
        let anywhere = Operation::Between(lower.clone(), upper.clone()).into();
        Crossing { ends: [lower, upper], anywhere, pinned: OnceCell::new(), is_root }
    }

    /// For the equation of a root.
    pub fn pin(equation: &Number) {
        if let Some((function, found)) = replaced(equation, &|crossing| crossing.anywhere.clone())
            && let Operation::Crossing(crossing) = &found.operation
        {
            _ = crossing.pinned.set(function);
        }
    }

    /// Whether the number is 0, because a crossing in it is one of its zeros.
    pub fn pins(number: &Number, budget: &Budget) -> Result<bool> {
        let Some((function, found)) = replaced(number, &|crossing| crossing.anywhere.clone()) else { return Ok(false) };
        let Operation::Crossing(crossing) = &found.operation else { return Ok(false) };
        if let Some(pinned) = crossing.pinned.get() {
            let is_alike = |other: &Number| is_identically_zero(&function.minus(other)?, budget);
            return Ok(is_alike(pinned)? || is_alike(&pinned.neg()?)?);
        }
        let (precision, mut signs) = (precisions().nth(3).unwrap_or_default(), Vec::new());
        for end in (0..2).filter(|_| !crossing.is_root) {
            let Some((value, _)) = replaced(number, &|crossing| Number::Rational(crossing.ends[end].clone())) else {
                break;
            };
            signs.extend(value.enclose(precision, budget)?.and_then(|interval| interval.strict_sign()));
        }
        // It is continuous between the ends if it has an enclosure there.
        let crosses = signs.len() == 2 && signs[0] != signs[1] && function.enclose(precision, budget)?.is_some();
        Ok(crosses && crossing.pinned.set(function).is_ok())
    }
}

/// With the crossing that it holds.
fn replaced(number: &Number, by: &dyn Fn(&Crossing) -> Number) -> Option<(Number, Rc<Computation>)> {
    let mut replacement = Replacement { by, crossing: None, done: HashMap::new() };
    replacement.within(number).zip(replacement.crossing)
}

impl Replacement<'_> {
    /// `None` if it holds a second crossing, or grows too long.
    fn within(&mut self, number: &Number) -> Option<Number> {
        let Number::Irrational(computation) = number else { return Some(number.clone()) };
        if let Some(known) = self.done.get(&Rc::as_ptr(computation)) {
            return known.clone();
        }
        let result = match &computation.operation {
            Operation::Crossing(crossing) => {
                self.crossing.replace(Rc::clone(computation)).is_none().then(|| (self.by)(crossing))
            }
            other if other.operands().is_empty() => Some(number.clone()),
            other => other.on(other.operands().iter().map(|operand| self.within(operand)).collect::<Option<_>>()?),
        };
        self.done.insert(Rc::as_ptr(computation), result.clone());
        result
    }
}
