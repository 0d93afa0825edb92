//! Functions of the variables, each kept once with what has been worked out about it.
//! Nothing kept here depends on a region: what computes it is given a budget, and no case.

use std::cell::{OnceCell, RefCell};
use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use rug::Rational;

use super::tape::Tape;
use super::{Bounds, Region, Side};
use crate::budget::Budget;
use crate::kernel::{Search, attempt};
use crate::number::{Atom, Case, Polynomial, Real, Signs};
use crate::stop::{Result, Stop};

type Memo<Key, Value> = RefCell<HashMap<Key, Value>>;

/// A primitive polynomial in atoms. It is defined where its atoms are.
pub struct Function {
    pub id: usize,
    pub polynomial: Polynomial,
    pub variables: Vec<Atom>,
    tape: OnceCell<Tape>,
    factors: OnceCell<Vec<(Polynomial, u32)>>,
    derivatives: Memo<Atom, Real>,
    restrictions: Memo<(Atom, Rational), Option<Real>>,
}

fn once<T>(cell: &OnceCell<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(known) => Ok(known),
        None => make().map(|made| cell.get_or_init(|| made)),
    }
}

impl Function {
    pub fn real(&self) -> Real {
        self.polynomial.clone().into()
    }

    pub fn tape(&self, budget: &Budget) -> Result<&Tape> {
        let tape = once(&self.tape, || Tape::new(&self.polynomial, &self.variables, budget))?;
        budget.spend(tape.steps.len()).map(|()| tape)
    }

    /// Primitive polynomials with exponents, whose product it is. Empty if none is found but itself.
    pub fn proper_factors(&self, budget: &Budget) -> Result<&[(Polynomial, u32)]> {
        let find = || {
            let powers = self.polynomial.factors(budget)?.powers;
            Ok(if powers.contains_key(&self.polynomial) { Vec::new() } else { powers.into_iter().collect() })
        };
        once(&self.factors, find).map(Vec::as_slice)
    }

    pub fn derivative(&self, variable: &Atom, budget: &Budget) -> Result<Real> {
        if let Some(known) = self.derivatives.borrow().get(variable) {
            return Ok(known.clone());
        }
        let derivative = self.real().derivative(variable, budget)?;
        self.derivatives.borrow_mut().insert(variable.clone(), derivative.clone());
        Ok(derivative)
    }

    /// With one variable at a value. It is computed in the case that assumes nothing, so it serves in all.
    pub(super) fn restricted(
        &self,
        variable: &Atom,
        value: &Rational,
        prover: &Rc<Prover>,
        case: &Case,
    ) -> Result<Option<Real>> {
        let key = (variable.clone(), value.clone());
        if let Some(known) = self.restrictions.borrow().get(&key) {
            return Ok(known.clone());
        }
        let anywhere = &Region::new(prover).case(case);
        let rest = self.real().with_value(variable, &value.clone().into(), anywhere);
        let rest = attempt(rest.and_then(|rest| rest.canonical(anywhere)))?;
        self.restrictions.borrow_mut().insert(key, rest.clone());
        Ok(rest)
    }

    pub(super) fn sides<'a>(&self, bounds: &'a Bounds) -> Result<Vec<&'a Side>> {
        let side = |variable| bounds.get(variable).ok_or_else(|| Stop::unknown("a variable has no range here"));
        self.variables.iter().map(side).collect()
    }
}

/// What the regions of one attempt share: the search that they ask, and the functions that they have met.
pub struct Prover {
    pub search: Rc<dyn Search>,
    functions: Memo<Polynomial, Rc<Function>>,
    /// The numbers that are proved to be the one zero of their equation.
    pub(super) roots: RefCell<BTreeSet<Atom>>,
}

impl Prover {
    pub fn new(search: Rc<dyn Search>) -> Rc<Prover> {
        Rc::new(Prover { search, functions: Memo::default(), roots: RefCell::default() })
    }

    /// The polynomial is a multiple of the function, by a number with the sign given.
    pub(super) fn function(&self, polynomial: &Polynomial) -> (Signs, Rc<Function>) {
        let (content, primitive) = polynomial.primitive();
        let mut functions = self.functions.borrow_mut();
        let id = functions.len();
        let function = functions.entry(primitive).or_insert_with_key(|polynomial| {
            let (variables, polynomial) = (polynomial.variables().cloned().collect(), polynomial.clone());
            let (tape, factors, derivatives, restrictions) = Default::default();
            Rc::new(Function { id, polynomial, variables, tape, factors, derivatives, restrictions })
        });
        (content.cmp0().into(), Rc::clone(function))
    }
}
