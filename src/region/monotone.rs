//! Proves the sign of one function on one box, ties and open ends included.
//!
//! Where the function is monotone in a variable, its least value lies on a face. Intervals settle that
//! face if they can; at a tie it is computed exactly, and at an open end as a limit. A derivative is
//! used only where the function is proved defined on the whole box. No fact of a region is used here,
//! because the way to a face may leave the region.

use std::rc::Rc;

use super::bounds::{Bounds, Side};
use super::function::{Enclosure, Function};
use super::{Region, Workshop, attempt};
use crate::number::{Approach, Atom, Case, Kind, Limit, Polynomial, Real, Signs};
use crate::stop::Result;

/// How many derivatives are taken, for a function of one variable, of two, and of more.
const ORDERS: [usize; 3] = [6, 2, 1];

#[derive(Clone, Copy)]
pub struct Monotone<'a> {
    pub workshop: &'a Rc<Workshop>,
    case: &'a Case,
    orders: usize,
}

/// The end at which a function with a slope of this sign comes closest to missing the goal.
fn worst_end(slope: Signs, goal: Signs) -> usize {
    usize::from(slope.meets(Signs::NEGATIVE) == goal.meets(Signs::POSITIVE))
}

impl<'a> Monotone<'a> {
    pub fn new(workshop: &'a Rc<Workshop>, function: &Function, case: &'a Case) -> Monotone<'a> {
        Monotone { workshop, case, orders: ORDERS[function.variables.len().clamp(1, ORDERS.len()) - 1] }
    }

    pub fn on(&self, bounds: &Bounds) -> Case {
        Rc::new(Region::boxed(self.workshop, bounds.clone())).case(self.case)
    }

    /// `true` proves that the function has a sign of `goal` wherever on the box it is defined.
    /// The goal is one of `>`, `>=`, `<` and `<=`.
    pub fn proves(&self, function: &Function, at: &Enclosure, goal: Signs, bounds: &Bounds) -> Result<bool> {
        if at.signs().within(goal) {
            return Ok(true);
        }
        if !at.centre.value.signs().meets(goal) || !at.centre.smooth {
            return Ok(false);
        }
        let (mut face, mut corner, mut face_goal) = (bounds.clone(), bounds.clone(), goal);
        for (index, variable) in function.variables.iter().enumerate() {
            let (side, slope) = (&bounds[variable], at.whole.gradient[index].signs());
            let end = |slope| Side::point(side.ends[worst_end(slope, goal)].clone());
            corner.insert(variable.clone(), end(at.centre.gradient[index].signs()));
            if at.whole.smooth && !Signs::NONZERO.within(slope) {
                face.insert(variable.clone(), end(slope));
                // A strictly monotone function stays clear of its value at an open end.
                if slope.is_definite() && side.open[worst_end(slope, goal)] {
                    face_goal = goal | Signs::ZERO;
                }
            }
        }
        if face != *bounds {
            return self.proves(function, &function.enclose(&face, self.case)?, face_goal, &face);
        }
        // Exact work is slow, and pays only at a tie or a singular end.
        let at_corner = function.value(&corner, self.case)?.signs();
        if !at_corner.meets(goal | Signs::ZERO) || (at.whole.smooth && !at_corner.meets(Signs::ZERO)) {
            return Ok(false);
        }
        Ok(attempt(self.exactly(function, at, goal, bounds))? == Some(true))
    }

    fn polynomial(&self, polynomial: &Polynomial, goal: Signs, bounds: &Bounds) -> Result<bool> {
        if polynomial.is_fixed() {
            return Real::from(polynomial.clone()).is(goal, self.case);
        }
        let (unit, function) = self.workshop.function(polynomial);
        self.proves(&function, &function.enclose(bounds, self.case)?, goal.times(unit), bounds)
    }

    /// `POSITIVE` or `NEGATIVE`, with 0 too if that is `allowed`; or else `ANY`.
    fn one_sided(&self, polynomial: &Polynomial, allowed: Signs, bounds: &Bounds) -> Result<Signs> {
        for side in [Signs::POSITIVE, Signs::NEGATIVE].map(|side| side | (allowed & Signs::ZERO)) {
            if self.polynomial(polynomial, side, bounds)? {
                return Ok(side);
            }
        }
        Ok(Signs::ANY)
    }

    pub fn real(&self, value: &Real, goal: Signs, bounds: &Bounds) -> Result<bool> {
        let parts = value.parts();
        let denominator = self.one_sided(&parts.denominator, Signs::ZERO, bounds)? & Signs::NONZERO;
        Ok(denominator.is_definite() && self.polynomial(&parts.numerator, goal.times(denominator), bounds)?)
    }

    fn exactly(&self, function: &Function, at: &Enclosure, goal: Signs, bounds: &Bounds) -> Result<bool> {
        if let Some(variable) = function.variables.iter().find(|variable| bounds[variable].is_point()) {
            return self
                .restricted(function, variable, bounds)?
                .map_or(Ok(false), |rest| self.real(&rest, goal, bounds));
        }
        if function.real().evident_signs(&self.on(bounds))?.within(goal) {
            return Ok(true);
        }
        if let factors @ [_, ..] = function.proper_factors(self.case)? {
            let mut product = Signs::POSITIVE;
            for (factor, exponent) in factors {
                let is_idle = exponent % 2 == 0 && goal.meets(Signs::ZERO);
                let signs = if is_idle { Signs::ANY } else { self.one_sided(factor, goal, bounds)? };
                product = product.times(signs.power(*exponent));
            }
            return Ok(product.within(goal));
        }
        if self.orders == 0 || !(at.whole.smooth || self.is_defined(function, bounds)?) {
            return Ok(false);
        }
        let deeper = Monotone { orders: self.orders - 1, ..*self };
        for (variable, slope) in function.variables.iter().zip(&at.centre.gradient) {
            let (slope, derivative) = (slope.signs(), function.derivative(variable, self.case)?);
            let end = worst_end(slope, goal);
            if !slope.is_definite() || !deeper.real(&derivative, slope | Signs::ZERO, bounds)? {
                continue;
            }
            let is_clear =
                bounds[variable].open[end] && !goal.meets(Signs::ZERO) && deeper.real(&derivative, slope, bounds)?;
            let goal = if is_clear { goal | Signs::ZERO } else { goal };
            let (mut face, value) = (bounds.clone(), bounds[variable].ends[end].clone());
            face.insert(variable.clone(), Side::point(value.clone()));
            if at.whole.smooth || !bounds[variable].open[end] {
                return self.polynomial(&function.polynomial, goal, &face);
            }
            face.remove(variable);
            let approach = Approach { variable, end: &value.into(), from_above: end == 0, case: &self.on(&face) };
            if let Some(Limit::Finite(limit)) = attempt(approach.limit(&function.real()))? {
                return self.real(&limit.canonical(approach.case)?, goal, &face);
            }
        }
        Ok(false)
    }

    /// With the variable at its one value. It is computed without any box, so that it serves in all.
    fn restricted(&self, function: &Function, variable: &Atom, bounds: &Bounds) -> Result<Option<Real>> {
        let key = (function.id, variable.clone(), bounds[variable].ends[0].clone());
        if let Some(known) = self.workshop.restrictions.borrow().get(&key) {
            return Ok(known.clone());
        }
        let case = &self.on(&Bounds::new());
        let rest = attempt(
            function.real().with_value(variable, &key.2.clone().into(), case).and_then(|rest| rest.canonical(case)),
        )?;
        self.workshop.restrictions.borrow_mut().insert(key, rest.clone());
        Ok(rest)
    }

    /// Whether every atom is defined on the whole box, its open ends left out.
    pub fn is_defined(&self, function: &Function, bounds: &Bounds) -> Result<bool> {
        for atom in function.polynomial.all_atoms().into_iter().filter(|atom| atom.is_curved()) {
            let defined = match atom.kind() {
                Kind::Log(x) => self.polynomial(x, Signs::POSITIVE, bounds)?,
                Kind::Power(x) => self.one_sided(&x.denominator, Signs::NONE, bounds)?.is_definite(),
                _ => false,
            };
            if !defined {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
