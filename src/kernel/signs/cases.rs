//! A case is split by the sign of a function into parts that cover it, and a computation runs once for each.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;

use super::narrow::Condition;
use super::{Function, Inhabitant, Region, unsettled};
use crate::kernel::proof::Identity;
use crate::kernel::{Answer, Lemma, all, attempt};
use crate::limits::CASES;
use crate::number::{Atom, Case, Oracle, Polynomial, Range, Real, Signs};
use crate::stop::{Result, Stop};

/// One run. Its region and the parts that it has set aside always cover the region that it began with, so what it
/// has found stays true as it narrows.
pub struct Branch {
    pub(in crate::kernel) identity: Identity,
    region: RefCell<Rc<Region>>,
    set_aside: RefCell<Vec<Rc<Region>>>,
    /// Whether to split without first trying hard to prove a part empty.
    hasty: Cell<bool>,
    /// The function on whose sign the region was first split.
    first_split: RefCell<Option<Polynomial>>,
}

/// The runs that cover a region. Each must be over before the next is asked for.
pub struct Cases {
    pending: VecDeque<Rc<Region>>,
    latest: Option<Rc<Branch>>,
    count: usize,
}

/// What to do when a test cannot be run on some part.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OnDoubt {
    /// Another part may hold a fault, which says more.
    GoOn,
    GiveUp,
}

/// Where a function has certain signs, and so a question has one answer.
struct Part {
    region: Rc<Region>,
    signs: Signs,
    answer: bool,
}

/// Whether each number is defined, and has one of its signs.
pub fn meets(conditions: &[(Real, Signs)], case: &Case) -> Result<bool> {
    all(conditions, |(value, signs)| Ok(value.is_defined(case)? && value.is(*signs, case)?))
}

impl Cases {
    pub fn new(region: Rc<Region>) -> Cases {
        Cases { pending: VecDeque::from([region]), latest: None, count: 0 }
    }

    pub fn next_branch(&mut self) -> Result<Option<Rc<Branch>>> {
        self.pending.extend(self.latest.take().into_iter().flat_map(|branch| branch.set_aside.take()));
        self.count += 1;
        if self.count + self.pending.len() > CASES {
            return Err(Stop::unknown(format!("the proof splits into more than {CASES} cases")));
        }
        self.latest = self.pending.pop_front().map(Branch::new);
        Ok(self.latest.clone())
    }
}

impl Region {
    /// Proves that `fault` gives `false` on the whole region, or finds a part where it gives `true`.
    pub(in crate::kernel) fn nowhere(
        self: &Rc<Self>,
        case: &Case,
        fault: impl FnMut(&Branch, &Case) -> Result<bool>,
    ) -> Result<Lemma<Inhabitant>> {
        self.nowhere_or(OnDoubt::GoOn, case, fault)
    }

    /// The same, for a question from outside the kernel.
    pub fn is_free_of(self: &Rc<Self>, case: &Case, fault: impl Fn(&Branch, &Case) -> Result<bool>) -> Result<bool> {
        Ok(self.nowhere(case, |branch, case| fault(branch, &case.guarded()))?.is_proved())
    }

    pub(in crate::kernel) fn nowhere_or(
        self: &Rc<Self>,
        on_doubt: OnDoubt,
        case: &Case,
        mut fault: impl FnMut(&Branch, &Case) -> Result<bool>,
    ) -> Result<Lemma<Inhabitant>> {
        let (mut cases, mut doubt) = (Cases::new(Rc::clone(self)), None);
        while let Some(branch) = cases.next_branch()? {
            match fault(&branch, &branch.own_case(case)) {
                Ok(false) => {}
                Ok(true) => match branch.region().inhabitant(case) {
                    Ok(Answer::Proved(_)) => {}
                    Ok(Answer::Open(inhabitant)) => return Ok(Answer::Open(inhabitant)),
                    Err(stop @ Stop::Unknown(_)) => doubt = doubt.or(Some(stop)),
                    Err(stop) => return Err(stop),
                },
                Err(stop @ (Stop::OutOfBudget | Stop::Invalid(_))) => return Err(stop),
                Err(stop @ Stop::Unknown(_)) if on_doubt == OnDoubt::GiveUp => return Err(stop),
                Err(_) if doubt.is_some() || branch.region().emptiness(case)?.is_proved() => {}
                Err(stop) => doubt = Some(stop),
            }
        }
        doubt.map_or(Ok(Answer::proved(())), Err)
    }

    /// Proves that `value` has none of `signs`.
    pub(super) fn never(self: &Rc<Self>, value: &Real, signs: Signs, case: &Case) -> Result<Lemma<Inhabitant>> {
        self.nowhere(case, |_, case| value.is(signs, case))
    }

    /// Proves that `test` gives `true` on the whole region. It gives up at the first part where that is open.
    pub(in crate::kernel) fn always(
        self: &Rc<Self>,
        case: &Case,
        mut test: impl FnMut(&Branch, &Case) -> Result<bool>,
    ) -> Result<Lemma> {
        let mut cases = Cases::new(Rc::clone(self));
        while let Some(branch) = cases.next_branch()? {
            let holds = attempt(test(&branch, &branch.own_case(case)))? == Some(true);
            if !holds && !branch.region().emptiness(case)?.is_proved() {
                return Ok(Lemma::OPEN);
            }
        }
        Ok(Lemma::PROVED)
    }

    /// The parts that are not plainly empty, for a function with one of the `possible` signs.
    fn parts(
        self: &Rc<Self>,
        function: &Function,
        possible: Signs,
        wanted: Signs,
        twin: Option<&Real>,
        case: &Case,
    ) -> Result<Vec<Part>> {
        let mut parts = Vec::new();
        for (answer, side) in [(true, possible & wanted), (false, possible & !wanted)] {
            for signs in if side == Signs::NONZERO { vec![Signs::POSITIVE, Signs::NEGATIVE] } else { vec![side] } {
                // A quadratic is 0 just where one of its linear factors is, and those can be solved.
                let factors = if signs == Signs::ZERO { function.polynomial.quadratic_factors(case)? } else { None };
                for value in factors.unwrap_or_else(|| vec![function.real()]) {
                    let twin = twin.filter(|_| signs != Signs::ZERO).cloned();
                    let part = self.with_condition(Condition { twin, ..Condition::new(value, signs) }, case)?;
                    parts.extend(part.map(|region| Part { region, signs, answer }));
                }
            }
        }
        Ok(parts)
    }
}

impl Branch {
    pub fn new(region: Rc<Region>) -> Rc<Branch> {
        let (set_aside, hasty, first_split) = Default::default();
        Rc::new(Branch { identity: Identity::new(), region: RefCell::new(region), set_aside, hasty, first_split })
    }

    pub fn case(self: &Rc<Self>, case: &Case) -> Case {
        self.own_case(case).guarded()
    }

    /// For the kernel, which asks only about numbers that it has made in this run.
    pub(in crate::kernel) fn own_case(self: &Rc<Self>, case: &Case) -> Case {
        case.with_oracle(Rc::new(Splitting(Rc::clone(self))))
    }

    pub fn region(&self) -> Rc<Region> {
        Rc::clone(&self.region.borrow())
    }

    pub fn first_split(&self) -> Option<Polynomial> {
        self.first_split.borrow().clone()
    }

    /// For work in which most parts are not empty, and cost little, as when assumptions are applied.
    pub fn hastily<T>(&self, work: impl FnOnce() -> T) -> T {
        let before = self.hasty.replace(true);
        let result = work();
        self.hasty.set(before);
        result
    }

    /// The value of a variable, which is added with this range if it is new. `None` if the range is empty.
    pub(in crate::kernel) fn variable(&self, variable: &Atom, range: &Range, case: &Case) -> Result<Option<Real>> {
        if self.region().value(variable).is_none() {
            let Some(wider) = self.region().with_variable(variable, range, case)? else { return Ok(None) };
            self.enter(wider);
        }
        Ok(self.region().value(variable))
    }

    /// Goes on in `part`, which holds all of the region but what is set aside.
    pub(super) fn enter(&self, part: Rc<Region>) {
        self.region.replace(part);
    }

    /// Ends a run of whose region nothing is left.
    pub(super) fn end_as_empty(&self) -> Stop {
        let mut nothing = self.region().part();
        nothing.emptiness = Answer::proved(nothing.empty()).into();
        self.enter(Rc::new(nothing));
        Stop::unknown("this case is empty")
    }

    /// Splits the region by the sign of a function, and says whether in this run that is one of `wanted`.
    pub(super) fn split(
        &self,
        function: &Function,
        possible: Signs,
        wanted: Signs,
        twin: Option<&Real>,
        case: &Case,
    ) -> Result<bool> {
        let region = self.region();
        let mut parts = region.parts(function, possible, wanted, twin, case)?;
        // The likeliest part comes last: if the others are empty, it needs no test.
        let likely = region.prover.search.likely_signs(&region, function, &region.case(case))?;
        parts.sort_by_key(|part| part.signs.meets(likely));
        let (count, mut left) = (parts.len(), Vec::new());
        for (index, part) in parts.into_iter().enumerate() {
            let is_all = index + 1 == count && left.is_empty();
            if is_all || self.hasty.get() || !part.region.emptiness(case)?.is_proved() {
                left.push(part);
            }
        }
        // This run follows a part that is neither thin nor in doubt, if there is one.
        left.sort_by_key(|part| (!part.region.is_in_doubt(), part.signs != Signs::ZERO, part.answer));
        let Some(followed) = left.pop() else { return Err(self.end_as_empty()) };
        if left.is_empty() && followed.signs != Signs::ZERO {
            region.learn(function, followed.signs);
        } else {
            self.first_split.borrow_mut().get_or_insert_with(|| function.polynomial.clone());
            self.set_aside.borrow_mut().extend(left.into_iter().rev().map(|part| part.region));
            self.enter(followed.region);
        }
        Ok(followed.answer)
    }
}

/// A branch as an oracle. It is private, so that only `number` can tell it a sign.
struct Splitting(Rc<Branch>);

impl Oracle for Splitting {
    fn has_sign(&self, value: &Real, signs: Signs, case: &Case) -> Result<bool> {
        self.0.has_sign(value, signs, None, case).map_err(unsettled)
    }

    fn evident_signs(&self, value: &Real, case: &Case) -> Result<Signs> {
        self.0.region().evident_signs(value, case).map_err(unsettled)
    }

    fn note(&self, value: &Real, signs: Signs, case: &Case) -> Result<()> {
        let region = self.0.region();
        let Some(value) = attempt(value.substitute(&region.solved, case))?.filter(|value| !value.is_fixed()) else {
            return Ok(());
        };
        let (unit, function) = region.prover.function(&value.parts().numerator);
        let bottom = value.denominator().evident_signs(case)? & Signs::NONZERO;
        if bottom.is_definite() && !function.variables.is_empty() {
            region.learn(&function, signs.times(bottom).times(unit));
        }
        Ok(())
    }
}
