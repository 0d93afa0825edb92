//! A region: the points of a box that meet some sign conditions.

use std::cell::{OnceCell, RefCell};
use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use rug::Rational;

use super::bounds::{Bounds, Side};
use super::decide::Status;
use super::function::Function;
use super::{Range, Sample, Workshop, attempt};
use crate::number::{Atom, Case, Polynomial, Real, Signs, Sum, simplest_between};
use crate::stop::{Result, Stop};

/// At every point of the region the function is defined, and has one of the signs.
#[derive(Clone)]
pub struct Fact {
    pub function: Rc<Function>,
    /// Never `NONZERO`.
    pub signs: Signs,
    /// Another number with the function's sign: the form in which the question was asked.
    pub twin: Option<Real>,
    /// Whether it is the equation of one of the roots.
    pub defines_root: bool,
}

/// A variable that is the one zero of `equation` between `ends`, where it turns positive.
#[derive(Clone)]
pub struct Implicit {
    pub variable: Atom,
    pub equation: Real,
    pub ends: [Real; 2],
}

pub struct Region {
    pub(super) workshop: Rc<Workshop>,
    pub(super) bounds: Bounds,
    /// Variables that an equation has removed from `bounds` and `facts`, in terms of the others.
    pub(super) solved: BTreeMap<Atom, Real>,
    /// Oldest first.
    pub(super) facts: Vec<Fact>,
    pub(super) roots: Vec<Implicit>,
    /// Signs proved so far, by function; and those that `evident` has finished with.
    pub(super) known: RefCell<HashMap<usize, Signs>>,
    pub(super) evident: RefCell<HashMap<usize, Signs>>,
    pub(super) status: OnceCell<Status>,
    /// From a region around this one: a point of it, or why it may be empty.
    pub(super) inherited: Option<Status>,
}

impl Region {
    /// With no variables but these, each at one value.
    pub fn new(workshop: &Rc<Workshop>, values: Sample) -> Rc<Region> {
        Rc::new(Region { solved: values, ..Region::boxed(workshop, Bounds::new()) })
    }

    pub(super) fn boxed(workshop: &Rc<Workshop>, bounds: Bounds) -> Region {
        let (solved, facts, roots, known, evident, status) = Default::default();
        Region { workshop: Rc::clone(workshop), bounds, solved, facts, roots, known, evident, status, inherited: None }
    }

    /// A copy to narrow.
    pub(super) fn part(&self) -> Region {
        let inherited = match (self.status.get(), &self.inherited) {
            (None, older) | (Some(Status::Open(_)), older @ Some(Status::Open(_))) => older.clone(),
            (own, _) => own.cloned(),
        };
        let (solved, facts, roots) = (self.solved.clone(), self.facts.clone(), self.roots.clone());
        let fresh = Region::boxed(&self.workshop, self.bounds.clone());
        Region { solved, facts, roots, known: self.known.clone(), inherited, ..fresh }
    }

    /// A case that is this region, and never splits.
    pub fn case(self: &Rc<Self>, case: &Case) -> Case {
        case.with_oracle(Rc::new(Rc::clone(self)))
    }

    /// `None` if the region has no such variable.
    pub fn value(&self, variable: &Atom) -> Option<Real> {
        self.solved.get(variable).cloned().or_else(|| self.bounds.get(variable).map(|_| variable.clone().into()))
    }

    /// Whether no variable is left that ranges.
    pub fn bounds_nothing(&self) -> bool {
        self.bounds.is_empty()
    }

    pub(super) fn equations(&self) -> Vec<Polynomial> {
        let equations = self.facts.iter().filter(|fact| fact.signs == Signs::ZERO);
        equations.map(|fact| fact.function.polynomial.clone()).collect()
    }

    pub(super) fn learn(&self, function: &Function, signs: Signs) {
        let mut known = self.known.borrow_mut();
        let entry = known.entry(function.id).or_insert(Signs::ANY);
        *entry = *entry & signs;
        self.evident.borrow_mut().entry(function.id).and_modify(|evident| *evident = *evident & signs);
    }

    /// The part where `value` has one of `signs`, which are not `NONZERO`; `None` if it is plainly empty.
    pub fn with(self: &Rc<Self>, value: &Real, signs: Signs, case: &Case) -> Result<Option<Rc<Region>>> {
        self.with_condition(Condition { value: value.clone(), signs, twin: None, defines_root: false }, case)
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
        let equation = Condition { value: root.equation.clone(), signs: Signs::ZERO, twin: None, defines_root: true };
        part.roots.push(root);
        Ok(part.assume(equation, &wider.case(case))?.then(|| Rc::new(part)))
    }

    /// A short rational at or below (`end` 0) or above (`end` 1) all values of a number.
    fn outer_bound(&self, value: &Real, end: usize, case: &Case) -> Result<Rational> {
        let value = value.substitute(&self.solved, case)?;
        if let Some(exact) = value.as_rational() {
            return Ok(exact.clone());
        }
        let (lower, upper) = self.enclose(&value, case)?.ends().ok_or_else(|| {
            Stop::unknown("no bound is found for the end of this interval")
                .help("give it constant ends, and use `assume`")
        })?;
        let room = Rational::from((1, 1 << 12));
        Ok(if end == 0 {
            simplest_between(&(&lower - room), &lower)
        } else {
            simplest_between(&upper, &(room + &upper))
        })
    }

    fn assume_in(&mut self, value: &Real, range: &Range, case: &Case) -> Result<bool> {
        for (value, signs) in range.conditions(value)? {
            if !self.assume(Condition { value, signs, twin: None, defines_root: false }, case)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// `false` proves that no point is left. `case` is a region around this one.
    fn assume(&mut self, condition: Condition, case: &Case) -> Result<bool> {
        let value = condition.value.substitute(&self.solved, case)?;
        if value.is_fixed() {
            return value.is(condition.signs, case);
        }
        let parts = value.parts();
        let (unit, function) =
            self.workshop.function(&match value.denominator().evident_signs(case)? & Signs::NONZERO {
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

/// For `a (x - t)` with constants a and t: x, t and the sign of a.
fn threshold<'a>(function: &'a Function, case: &Case) -> Result<Option<(&'a Atom, Real, Signs)>> {
    let [variable] = &function.variables[..] else { return Ok(None) };
    Ok(function.polynomial.linear_root(variable, case)?.map(|(value, direction)| (variable, value, direction)))
}
