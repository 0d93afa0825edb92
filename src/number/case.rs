//! The case at hand: which values the variables may take, and how much time is left.

use std::ops::Deref;
use std::rc::Rc;

use super::dependence::Dependences;
use super::{Real, Signs};
use crate::budget::Budget;
use crate::stop::{Result, Stop};

/// Answers for a number that holds variables. Each answer is true at every point of the case.
pub trait Oracle {
    /// Whether the sign is one of `signs`. Where that varies, an oracle may narrow the case to a
    /// part on which it does not, and must then see to the other parts itself.
    fn has_sign(&self, value: &Real, signs: Signs, case: &Case) -> Result<bool>;
    /// The signs that quick rules leave possible. It never narrows the case.
    fn evident_signs(&self, value: &Real, case: &Case) -> Result<Signs>;
    /// Takes note of a sign that the caller has proved on the whole case.
    fn note(&self, _value: &Real, _signs: Signs, _case: &Case) -> Result<()> {
        Ok(())
    }
}

/// A case only ever narrows, so whatever was computed in it stays true.
#[derive(Clone)]
pub struct Case {
    budget: Rc<Budget>,
    oracle: Option<Rc<dyn Oracle>>,
    dependences: Rc<Dependences>,
    pub(super) is_guarded: bool,
}

impl Deref for Case {
    type Target = Budget;
    fn deref(&self) -> &Budget {
        &self.budget
    }
}

impl Case {
    /// For numbers without variables.
    pub fn new(budget: Budget) -> Case {
        Case { budget: Rc::new(budget), oracle: None, dependences: Rc::default(), is_guarded: false }
    }

    #[cfg(test)]
    pub fn unlimited() -> Case {
        Case::new(Budget::unlimited())
    }

    /// Another case that spends the same budget.
    pub fn with_oracle(&self, oracle: Rc<dyn Oracle>) -> Case {
        Case { oracle: Some(oracle), is_guarded: false, ..self.clone() }
    }

    /// The same case, for code that is not trusted. An oracle takes a number to be defined, so a split by the sign of
    /// one from another case could lose the points where it is not. Here that is proved first.
    pub fn guarded(&self) -> Case {
        Case { is_guarded: true, ..self.clone() }
    }

    /// The case without its guard, once the number is proved to have a value in it.
    pub(super) fn admitting(&self, value: &Real) -> Result<Case> {
        let case = Case { is_guarded: false, ..self.clone() };
        if value.is_defined(&case)? { Ok(case) } else { Err(Stop::unknown("a number has no value in this case")) }
    }

    pub fn with_steps(&self, steps: usize) -> Case {
        Case { budget: Rc::new(self.budget.with_steps(steps)), ..self.clone() }
    }

    pub fn with_grace(&self) -> Case {
        Case { budget: Rc::new(self.budget.with_grace()), ..self.clone() }
    }

    /// Whether they are one case, whatever their budgets. A value that is computed in a narrower one must not
    /// be remembered for this.
    pub fn is(&self, other: &Case) -> bool {
        let address = |case: &Case| case.oracle.as_ref().map(|oracle| Rc::as_ptr(oracle).cast::<()>());
        address(self) == address(other)
    }

    pub(super) fn dependences(&self) -> &Dependences {
        &self.dependences
    }

    pub(super) fn oracle(&self) -> Option<&dyn Oracle> {
        self.oracle.as_deref()
    }
}
