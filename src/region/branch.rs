//! Case analysis over the variables: a computation runs once for each part of a region.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;

use super::decide::Status;
use super::evident::settled;
use super::facts::Condition;
use super::function::Function;
use super::{Range, Region, Sample, attempt, unsettled};
use crate::limits::CASES;
use crate::number::{Atom, Case, Oracle, Polynomial, Real, Signs};
use crate::stop::{Result, Stop};

/// One run. Its region and the parts that it has set aside always cover the region that it began with.
pub struct Branch {
    region: RefCell<Rc<Region>>,
    others: RefCell<Vec<Rc<Region>>>,
    /// Whether to split without first trying hard to prove a part empty.
    hasty: Cell<bool>,
    /// The function on whose sign the region was first split.
    pub(super) first_split: RefCell<Option<Polynomial>>,
}

/// The runs that cover a region. Each must be over before the next is asked for.
pub struct Parts {
    pending: VecDeque<Rc<Region>>,
    latest: Option<Rc<Branch>>,
    count: usize,
}

impl Parts {
    pub fn new(region: Rc<Region>) -> Parts {
        Parts { pending: VecDeque::from([region]), latest: None, count: 0 }
    }

    pub fn next_branch(&mut self) -> Result<Option<Rc<Branch>>> {
        self.pending.extend(self.latest.take().into_iter().flat_map(|branch| branch.others.take()));
        self.count += 1;
        if self.count + self.pending.len() > CASES {
            return Err(Stop::unknown(format!("the proof splits into more than {CASES} cases")));
        }
        self.latest = self.pending.pop_front().map(Branch::new);
        Ok(self.latest.clone())
    }
}

impl Region {
    /// A point at which `fault` gives `true`. `None` proves that it gives `false` on the whole region.
    pub fn search(
        self: &Rc<Self>,
        case: &Case,
        mut fault: impl FnMut(&Rc<Branch>, &Case) -> Result<bool>,
    ) -> Result<Option<Sample>> {
        let (mut parts, mut open) = (Parts::new(Rc::clone(self)), None);
        while let Some(branch) = parts.next_branch()? {
            match fault(&branch, &branch.case(case)) {
                Ok(false) => {}
                Ok(true) => match branch.region().sample(case) {
                    Ok(None) => {}
                    Err(stop @ Stop::Unknown(_)) => open = open.or(Some(stop)),
                    found => return found,
                },
                Err(stop @ (Stop::OutOfBudget | Stop::Invalid(_))) => return Err(stop),
                // Another part may still hold a fault, which says more than an open question.
                Err(stop) if open.is_none() && !branch.region().is_empty(case)? => open = Some(stop),
                Err(_) => {}
            }
        }
        open.map_or(Ok(None), Err)
    }

    /// A point where `value` has one of `signs`.
    pub fn find(self: &Rc<Self>, value: &Real, signs: Signs, case: &Case) -> Result<Option<Sample>> {
        self.search(case, |_, case| value.is(signs, case))
    }
}

impl Branch {
    pub fn new(region: Rc<Region>) -> Rc<Branch> {
        let (others, hasty, first_split) = Default::default();
        Rc::new(Branch { region: RefCell::new(region), others, hasty, first_split })
    }

    pub fn case(self: &Rc<Self>, case: &Case) -> Case {
        case.with_oracle(Rc::clone(self) as Rc<dyn Oracle>)
    }

    pub fn region(&self) -> Rc<Region> {
        Rc::clone(&self.region.borrow())
    }

    pub fn has_split(&self) -> bool {
        self.first_split.borrow().is_some()
    }

    /// For work in which most parts are not empty, and cost little, as when assumptions are applied.
    pub fn hastily<T>(&self, work: impl FnOnce() -> T) -> T {
        let before = self.hasty.replace(true);
        let result = work();
        self.hasty.set(before);
        result
    }

    /// The value of a variable, which is added with this range if it is new. `None` if the range is empty.
    pub fn variable(&self, variable: &Atom, range: &Range, case: &Case) -> Result<Option<Real>> {
        if self.region().value(variable).is_none() {
            let Some(wider) = self.region().with_variable(variable, range, case)? else { return Ok(None) };
            self.region.replace(wider);
        }
        Ok(self.region().value(variable))
    }

    /// Goes on in `part`, which holds all of the region but what is set aside. `None` if that is nothing.
    pub(super) fn enter(&self, part: Option<Rc<Region>>) -> Result<()> {
        let Some(part) = part else {
            let empty = self.region().part();
            empty.status.get_or_init(|| Status::Empty);
            self.region.replace(Rc::new(empty));
            return Err(Stop::unknown("this case is empty"));
        };
        self.region.replace(part);
        Ok(())
    }

    /// `twin` has the sign of `value`, and is the form in which the question was asked.
    fn ask(&self, value: &Real, wanted: Signs, twin: Option<&Real>, case: &Case) -> Result<bool> {
        let region = self.region();
        let value = value.substitute(&region.solved, case)?;
        if value.is_fixed() {
            return value.is(wanted, case);
        }
        if let Some(answer) = settled(region.evident_signs(&value, case)?, wanted) {
            return Ok(answer);
        }
        let value = value.modulo_equations(&region.equations(), case)?;
        let (mut unit, mut open) = (Signs::POSITIVE, Vec::new());
        let parts = value.parts();
        for (polynomial, possible) in [(&parts.numerator, Signs::ANY), (&parts.denominator, Signs::NONZERO)] {
            let (content, factors) = region.factored(polynomial, case)?;
            unit = unit.times(content);
            for (function, exponent) in factors {
                match region.signs_of(&function, case)? & possible {
                    signs if signs.power(exponent).is_single() => unit = unit.times(signs.power(exponent)),
                    signs => open.push((function, exponent, signs)),
                }
            }
        }
        // Settles one factor after another, until the product is settled.
        loop {
            let product = open.iter().fold(unit, |product, (_, exponent, signs)| product.times(signs.power(*exponent)));
            let is_last = open.len() == 1;
            let (None, Some((function, exponent, signs))) = (settled(product, wanted), open.pop()) else {
                return Ok(product.meets(wanted));
            };
            if is_last {
                let fits = Signs::such_that(|sign| unit.times(Signs::from(sign).power(exponent)).within(wanted));
                let twin = twin
                    .filter(|_| exponent % 2 == 1)
                    .map(|twin| if unit == Signs::POSITIVE { twin.clone() } else { twin.neg() });
                return self.ask_factor(&function, signs, fits, twin, case);
            }
            let mut sign = Signs::ZERO;
            if !self.ask_factor(&function, signs, Signs::ZERO, None, case)? {
                let positive = exponent % 2 == 0
                    || self.ask_factor(&function, signs & Signs::NONZERO, Signs::POSITIVE, None, case)?;
                sign = if positive { Signs::POSITIVE } else { Signs::NEGATIVE };
            }
            unit = unit.times(sign);
        }
    }

    /// For a function that does not factor, and has one of the `possible` signs.
    fn ask_factor(
        &self,
        function: &Rc<Function>,
        possible: Signs,
        wanted: Signs,
        twin: Option<Real>,
        case: &Case,
    ) -> Result<bool> {
        let region = self.region();
        let possible = possible & region.signs_of(function, case)?;
        if let Some(answer) = settled(possible, wanted) {
            return Ok(answer);
        }
        // Products take the place of logarithms, and logarithms that of powers; each step unwraps an atom.
        let simpler = match attempt(function.polynomial.exponentiated(case))?.flatten() {
            Some(product) => attempt(product.sides().and_then(|(above, below)| above.sub(&below)))?,
            None => attempt(function.polynomial.logarithmic(case))?.flatten(),
        };
        let answer = match simpler.filter(|simpler| simpler.nesting() < function.real().nesting() || twin.is_none()) {
            Some(simpler) => self.ask(&simpler, wanted, Some(&function.real()), case)?,
            None => self.split(function, [possible & wanted, possible & !wanted], twin, case)?,
        };
        self.region().learn(function, possible & if answer { wanted } else { !wanted });
        Ok(answer)
    }

    /// Splits the region by the sign of the function, and says whether this run has one of `sides[0]`.
    fn split(&self, function: &Rc<Function>, sides: [Signs; 2], twin: Option<Real>, case: &Case) -> Result<bool> {
        let region = self.region();
        let mut parts = Vec::new();
        for (answer, side) in [true, false].into_iter().zip(sides) {
            for signs in if side == Signs::NONZERO { vec![Signs::POSITIVE, Signs::NEGATIVE] } else { vec![side] } {
                let solutions = if signs == Signs::ZERO { function.polynomial.quadratic_factors(case)? } else { None };
                for value in solutions.unwrap_or_else(|| vec![function.real()]) {
                    let twin = twin.clone().filter(|_| signs != Signs::ZERO);
                    let part = region.with_condition(Condition { value, signs, twin, defines_root: false }, case)?;
                    parts.extend(part.map(|part| (answer, signs, part)));
                }
            }
        }
        // The likeliest part comes last: if the others are empty, it needs no test.
        let likely = region.likely_signs(function, case)?;
        parts.sort_by_key(|(_, signs, _)| signs.meets(likely));
        let (count, mut left) = (parts.len(), Vec::new());
        for (index, (answer, signs, part)) in parts.into_iter().enumerate() {
            let is_all = index + 1 == count && left.is_empty();
            if is_all && signs != Signs::ZERO {
                region.learn(function, signs);
                return Ok(answer);
            }
            if is_all || self.hasty.get() || !part.is_empty(case)? {
                left.push((answer, signs, part));
            }
        }
        // This run follows a part that is neither thin nor in doubt, if there is one.
        left.sort_by_key(|(answer, signs, part)| (!part.is_in_doubt(), *signs != Signs::ZERO, *answer));
        let Some((answer, signs, part)) = left.pop() else { return self.enter(None).map(|()| false) };
        if left.is_empty() && signs != Signs::ZERO {
            region.learn(function, signs);
            return Ok(answer);
        }
        self.first_split.borrow_mut().get_or_insert_with(|| function.polynomial.clone());
        self.others.borrow_mut().extend(left.into_iter().rev().map(|(_, _, part)| part));
        self.enter(Some(part)).map(|()| answer)
    }
}

impl Oracle for Branch {
    fn has_sign(&self, value: &Real, signs: Signs, case: &Case) -> Result<bool> {
        self.ask(value, signs, None, case).map_err(unsettled)
    }

    fn evident_signs(&self, value: &Real, case: &Case) -> Result<Signs> {
        self.region().evident_signs(value, case).map_err(unsettled)
    }

    fn note(&self, value: &Real, signs: Signs, case: &Case) -> Result<()> {
        let region = self.region();
        let Some(value) = attempt(value.substitute(&region.solved, case))?.filter(|value| !value.is_fixed()) else {
            return Ok(());
        };
        let (unit, function) = region.workshop.function(&value.parts().numerator);
        let bottom = value.denominator().evident_signs(case)? & Signs::NONZERO;
        if bottom.is_definite() && !function.variables.is_empty() {
            region.learn(&function, signs.times(bottom).times(unit));
        }
        Ok(())
    }
}

/// Functions with exponents.
type Powers = Vec<(Rc<Function>, u32)>;

impl Region {
    /// The sign of the constant factors, and the others. The facts suggest divisors too.
    pub(super) fn factored(&self, polynomial: &Polynomial, case: &Case) -> Result<(Signs, Powers)> {
        let (mut unit, mut factors, mut pending) = (Signs::POSITIVE, Vec::new(), vec![(polynomial.clone(), 1)]);
        while let Some((polynomial, exponent)) = pending.pop() {
            if polynomial.is_fixed() {
                unit = unit.times(Signs::from(Real::from(polynomial).sign(case)?).power(exponent));
                continue;
            }
            let (content, function) = self.workshop.function(&polynomial);
            unit = unit.times(content.power(exponent));
            let by_fact = || {
                self.facts.iter().filter(|fact| fact.function.polynomial.degree() < polynomial.degree()).find_map(
                    |fact| {
                        let divisor = &fact.function.polynomial;
                        Some([(function.polynomial.exact_quotient(divisor)?, exponent), (divisor.clone(), exponent)])
                    },
                )
            };
            match function.proper_factors(case)? {
                [] if let Some(parts) = by_fact() => pending.extend(parts),
                [] => factors.push((Rc::clone(&function), exponent)),
                parts => pending.extend(parts.iter().map(|(part, times)| (part.clone(), times * exponent))),
            }
        }
        factors.sort_by(|a, b| a.0.polynomial.cmp(&b.0.polynomial));
        factors.dedup_by(|later, earlier| {
            earlier.1 += if later.0.id == earlier.0.id { later.1 } else { 0 };
            later.0.id == earlier.0.id
        });
        Ok((unit, factors))
    }
}
