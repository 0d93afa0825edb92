//! A condition narrows a case: a bound on one variable moves an end of the box, and an equation that is linear in a
//! variable is solved for it. Any other condition is kept as a fact.

use std::rc::Rc;

use rug::Rational;

use super::region::Implicit;
use super::{Fact, Function, Region, Side};
use crate::kernel::attempt;
use crate::number::{Atom, Case, Range, Real, Signs, Sum, simplest_between};
use crate::stop::{Result, Stop};

impl Region {
    /// The part where `value` has one of `signs`, which are not `NONZERO`; `None` if it is plainly empty.
    pub fn with(self: &Rc<Self>, value: &Real, signs: Signs, case: &Case) -> Result<Option<Rc<Region>>> {
        self.with_condition(Condition::new(value.clone(), signs), case)
    }

    pub(super) fn with_condition(self: &Rc<Self>, condition: Condition, case: &Case) -> Result<Option<Rc<Region>>> {
        let mut part = self.part();
        Ok(part.assume(condition, &self.case(case))?.then(|| Rc::new(part)))
    }

    /// With one more variable; `None` if its range is plainly empty.
    pub fn with_variable(self: &Rc<Self>, variable: &Atom, range: &Range, case: &Case) -> Result<Option<Rc<Region>>> {
        let (mut part, case) = (self.part(), &self.case(case));
        let ends = [self.outer_bound(&range.ends[0], 0, case)?, self.outer_bound(&range.ends[1], 1, case)?];
        part.bounds.insert(variable.clone(), Side { ends, open: [false; 2] });
        let possible = part.assume_in(&variable.clone().into(), range, case)?;
        Ok(possible.then(|| Rc::new(part)))
    }

    /// With these coordinates as variables, of which each block is a distribution. `None` if it is empty.
    pub fn with_simplices(
        self: &Rc<Self>,
        coordinates: &[Atom],
        blocks: Vec<std::ops::Range<usize>>,
        case: &Case,
    ) -> Result<Option<Rc<Region>>> {
        let mut region = Some(Rc::clone(self));
        for block in blocks {
            let mut excess = Sum::default();
            excess.add(&Real::from(-1))?;
            for coordinate in &coordinates[block] {
                case.tick()?;
                region = region.map_or(Ok(None), |region| region.with_variable(coordinate, &Range::unit(), case))?;
                excess.add(&coordinate.clone().into())?;
            }
            let excess = excess.finish()?;
            region = region.map_or(Ok(None), |region| region.with(&excess, Signs::ZERO, case))?;
        }
        Ok(region)
    }

    /// With a variable that the caller has proved to be a function of the others.
    pub(super) fn with_root(self: &Rc<Self>, root: Implicit, case: &Case) -> Result<Option<Rc<Region>>> {
        let Some(wider) = self.with_variable(&root.variable, &Range::open(root.ends.clone()), case)? else {
            return Ok(None);
        };
        let mut part = wider.part();
        let equation = Condition { defines_root: true, ..Condition::new(root.equation.clone(), Signs::ZERO) };
        part.roots.push(root);
        Ok(part.assume(equation, &wider.case(case))?.then(|| Rc::new(part)))
    }

    /// A short rational at or below (`end` 0) or above (`end` 1) all values of a number.
    pub(super) fn outer_bound(&self, value: &Real, end: usize, case: &Case) -> Result<Rational> {
        let value = value.substitute(&self.solved, case)?;
        if let Some(exact) = value.as_rational() {
            return Ok(exact.clone());
        }
        let (lower, upper) = self.enclose(&value, case)?.ends().ok_or_else(|| {
            Stop::unknown("no bound is found for the end of this interval")
                .help("give it constant ends, and use `assume`")
        })?;
        // Whatever fraction is chosen, the end can only move outward.
        let room = Rational::from((1, 1 << 12));
        Ok(if end == 0 {
            simplest_between(&(&lower - room), &lower).min(lower)
        } else {
            simplest_between(&upper, &(room + &upper)).max(upper)
        })
    }

    fn assume_in(&mut self, value: &Real, range: &Range, case: &Case) -> Result<bool> {
        for (value, signs) in range.conditions(value)? {
            if !self.assume(Condition::new(value, signs), case)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether any point may be left. `case` is a region around this one.
    fn assume(&mut self, condition: Condition, case: &Case) -> Result<bool> {
        let value = condition.value.substitute(&self.solved, case)?;
        if value.is_fixed() {
            return value.is(condition.signs, case);
        }
        let parts = value.parts();
        let (unit, function) = self.prover.function(&match value.denominator().evident_signs(case)? & Signs::NONZERO {
            Signs::POSITIVE => parts.numerator.clone(),
            Signs::NEGATIVE => parts.numerator.neg(),
            _ if condition.signs == Signs::ZERO => parts.numerator.clone(),
            _ => parts.numerator.mul(&parts.denominator)?,
        });
        let signs = condition.signs.times(unit);
        if function.variables.is_empty() {
            return function.real().is(signs, case);
        }
        self.learn(&function, signs);
        if signs == Signs::ZERO
            && !condition.defines_root
            && let Some((variable, value)) = self.solution(&function, case)?
        {
            return self.solve(&variable, value, case);
        }
        if let Some((variable, threshold, direction)) = threshold(&function, case)? {
            let signs = signs.times(direction);
            if let Some(exact) = threshold.as_rational() {
                return self.keep(variable, signs, exact, case);
            }
            let end = usize::from(signs.meets(Signs::NEGATIVE));
            let bound = self.outer_bound(&threshold, end, case)?;
            self.bounds
                .entry(variable.clone())
                .and_modify(|side| side.keep(signs | [Signs::POSITIVE, Signs::NEGATIVE][end], &bound));
            if self.bounds.get(variable).is_some_and(Side::is_empty) {
                return Ok(false);
            }
        }
        if !function.polynomial.atoms().any(Atom::is_curved)
            && function.value(&self.bounds, case)?.signs().within(signs)
        {
            return Ok(true);
        }
        let twin = condition.twin.map(|twin| if unit == Signs::NEGATIVE { twin.neg() } else { twin });
        let twin = twin.map(|twin| attempt(twin.substitute(&self.solved, case))).transpose()?.flatten();
        self.facts.push(Fact { function, signs, twin, defines_root: condition.defines_root });
        Ok(true)
    }

    fn keep(&mut self, variable: &Atom, signs: Signs, threshold: &Rational, case: &Case) -> Result<bool> {
        let side = self.bounds.get_mut(variable).ok_or_else(|| Stop::unknown("a variable has no range here"))?;
        side.keep(signs, threshold);
        match side.ends[0].clone() {
            _ if side.is_empty() => Ok(false),
            only if side.is_point() => self.solve(variable, only.into(), case),
            _ => Ok(true),
        }
    }

    /// The last variable in which `function = 0` is linear, and its value. A root's own variable is
    /// the only one that may be put in terms of a root, so that parameters stay free.
    fn solution(&self, function: &Function, case: &Case) -> Result<Option<(Atom, Real)>> {
        let latest_root = self.roots.iter().map(|root| &root.variable).rfind(|root| function.variables.contains(root));
        for variable in
            function.variables.iter().rev().filter(|variable| latest_root.is_none_or(|root| *variable >= root))
        {
            if let Some((value, _)) = function.polynomial.linear_root(variable, case)? {
                return Ok(Some((variable.clone(), value)));
            }
        }
        Ok(None)
    }

    fn solve(&mut self, variable: &Atom, value: Real, case: &Case) -> Result<bool> {
        let side = self.bounds.remove(variable).ok_or_else(|| Stop::unknown("a variable has no range here"))?;
        let range = Range::from(&side);
        if value.is_fixed() && !range.contains(&value, case)? {
            return Ok(false);
        }
        let was_root = self.roots.extract_if(.., |root| root.variable == *variable).count() > 0;
        let roots = self.roots.iter_mut().flat_map(|root| root.ends.iter_mut().chain([&mut root.equation]));
        for other in self.solved.values_mut().chain(roots) {
            *other = other.with_value(variable, &value, case)?;
        }
        self.solved.insert(variable.clone(), value.clone());
        for Fact { function, signs, twin, defines_root } in std::mem::take(&mut self.facts) {
            let is_lost = was_root && self.roots.iter().all(|root| !function.variables.contains(&root.variable));
            let condition = Condition { value: function.real(), signs, twin, defines_root: defines_root && !is_lost };
            if !self.assume(condition, case)? {
                return Ok(false);
            }
        }
        self.assume_in(&value, &range, case)
    }
}

/// A [`Fact`] before it is normalised.
pub struct Condition {
    pub value: Real,
    pub signs: Signs,
    pub twin: Option<Real>,
    pub defines_root: bool,
}

impl Condition {
    pub fn new(value: Real, signs: Signs) -> Condition {
        Condition { value, signs, twin: None, defines_root: false }
    }
}

/// For `a (x - t)` with constants a and t: x, t and the sign of a.
fn threshold<'a>(function: &'a Function, case: &Case) -> Result<Option<(&'a Atom, Real, Signs)>> {
    let [variable] = &function.variables[..] else { return Ok(None) };
    Ok(function.polynomial.linear_root(variable, case)?.map(|(value, direction)| (variable, value, direction)))
}
