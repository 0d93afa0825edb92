//! Functions of the variables, each kept once with what has been worked out about it.
//! Nothing kept here depends on a region.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

use rug::Rational;

use super::bounds::{Bounds, Side, precision};
use super::tape::{Jet, Tape};
use crate::number::{Atom, Case, Extended, Polynomial, Real, Signs};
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
}

/// A function on a box, and at the box's centre.
pub struct Enclosure {
    pub whole: Jet,
    pub centre: Jet,
    /// For each variable, its distance from the centre.
    pub offsets: Vec<Extended>,
    pub precision: u32,
}

impl Enclosure {
    /// By the mean value theorem too, where the function is smooth.
    pub fn signs(&self) -> Signs {
        let changes = self.whole.gradient.iter().zip(&self.offsets).map(|(slope, offset)| slope.mul(offset));
        let mean = || changes.fold(self.centre.value.clone(), |sum, change| sum.add(&change)).signs();
        self.whole.value.signs() & if self.whole.smooth { mean() } else { Signs::ANY }
    }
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

    pub fn tape(&self, case: &Case) -> Result<&Tape> {
        let tape = once(&self.tape, || Tape::new(&self.polynomial, &self.variables, case))?;
        case.spend(tape.steps.len()).map(|()| tape)
    }

    /// Primitive polynomials with exponents, whose product it is. Empty if none is found but itself.
    pub fn proper_factors(&self, case: &Case) -> Result<&[(Polynomial, u32)]> {
        let find = || {
            let powers = self.polynomial.factors(case)?.powers;
            Ok(if powers.contains_key(&self.polynomial) { Vec::new() } else { powers.into_iter().collect() })
        };
        once(&self.factors, find).map(Vec::as_slice)
    }

    pub fn derivative(&self, variable: &Atom, case: &Case) -> Result<Real> {
        if let Some(known) = self.derivatives.borrow().get(variable) {
            return Ok(known.clone());
        }
        let derivative = self.real().derivative(variable, case)?;
        self.derivatives.borrow_mut().insert(variable.clone(), derivative.clone());
        Ok(derivative)
    }

    pub fn sides<'a>(&self, bounds: &'a Bounds) -> Result<Vec<&'a Side>> {
        let side = |variable| bounds.get(variable).ok_or_else(|| Stop::unknown("a variable has no range here"));
        self.variables.iter().map(side).collect()
    }

    pub fn value(&self, bounds: &Bounds, case: &Case) -> Result<Extended> {
        let sides = self.sides(bounds)?;
        let precision = precision(sides.iter().copied());
        Ok(self.tape(case)?.value(&sides.iter().map(|side| side.enclose(precision)).collect::<Vec<_>>(), precision))
    }

    pub fn enclose(&self, bounds: &Bounds, case: &Case) -> Result<Enclosure> {
        let (sides, tape) = (self.sides(bounds)?, self.tape(case)?);
        let precision = precision(sides.iter().copied());
        let whole: Vec<Extended> = sides.iter().map(|side| side.enclose(precision)).collect();
        let centre: Vec<Extended> = sides.iter().map(|side| Extended::rational(&side.centre(), precision)).collect();
        let offsets = whole.iter().zip(&centre).map(|(side, centre)| side.add(&centre.neg())).collect();
        Ok(Enclosure { whole: tape.jet(&whole, precision), centre: tape.jet(&centre, precision), offsets, precision })
    }
}

/// What the regions of one attempt share.
pub struct Workshop {
    functions: Memo<Polynomial, Rc<Function>>,
    /// By function, variable and value.
    pub(super) restrictions: Memo<(usize, Atom, Rational), Option<Real>>,
    /// By function and basis: see `binomial`.
    pub(super) logarithmic_forms: Memo<(usize, Vec<Atom>), Vec<Real>>,
    /// How many boxes one question may take.
    pub(super) boxes: usize,
    pub(super) ran_out: Cell<bool>,
    pub(super) interrupted: RefCell<Option<Stop>>,
}

impl Workshop {
    pub fn new(boxes: usize) -> Rc<Workshop> {
        let (functions, restrictions, logarithmic_forms, ran_out) = Default::default();
        Rc::new(Workshop {
            functions,
            restrictions,
            logarithmic_forms,
            boxes,
            ran_out,
            interrupted: RefCell::default(),
        })
    }

    /// Whether more boxes might settle a question that is still open.
    pub fn ran_out(&self) -> bool {
        self.ran_out.get()
    }

    /// What was being searched when the time ran out.
    pub fn interrupted(&self) -> Option<Stop> {
        self.interrupted.borrow().clone()
    }

    /// The polynomial is a multiple of the function, by a number with the sign given.
    pub(super) fn function(&self, polynomial: &Polynomial) -> (Signs, Rc<Function>) {
        let (content, primitive) = polynomial.primitive();
        let mut functions = self.functions.borrow_mut();
        let id = functions.len();
        let function = functions.entry(primitive).or_insert_with_key(|polynomial| {
            let (variables, polynomial) = (polynomial.variables().cloned().collect(), polynomial.clone());
            let (tape, factors, derivatives) = Default::default();
            Rc::new(Function { id, polynomial, variables, tape, factors, derivatives })
        });
        (content.cmp0().into(), Rc::clone(function))
    }
}
