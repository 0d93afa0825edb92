//! One fact of a region is taken out, to be shown impossible on the rest. It may be split by a condition, divided
//! by a positive number, or have logarithms taken on both sides.

use std::rc::Rc;

use super::{Branch, Empty, Region, meets};
use crate::kernel::proof::Identity;
use crate::kernel::{Answer, Lemma, all};
use crate::number::{Case, Real, Signs};
use crate::stop::Result;

/// If the set that `origin` names has a point, then at some point of the region the value is defined and has one of
/// the signs. Those are `> 0` or `>= 0`.
#[derive(Clone)]
pub struct Problem {
    pub(super) origin: Identity,
    pub(super) region: Rc<Region>,
    pub(super) value: Real,
    pub(super) signs: Signs,
}

impl Problem {
    /// For the fact with this number: its function or its twin, or minus that. `None` if that may be negative.
    pub fn new(whole: &Rc<Region>, number: usize, is_twin: bool, negate: bool, case: &Case) -> Result<Option<Problem>> {
        let Some(fact) = whole.facts.get(number) else { return Ok(None) };
        let value = fact.twin.clone().filter(|_| is_twin).unwrap_or_else(|| fact.function.real());
        let (value, signs) =
            if negate { (value.neg(), fact.signs.times(Signs::NEGATIVE)) } else { (value, fact.signs) };
        if signs.meets(Signs::NEGATIVE) {
            return Ok(None);
        }
        // The other facts may not say where the value is defined.
        let mut region = Rc::new(whole.widened(whole.bounds.clone(), |_, other| other.function.id != fact.function.id));
        for (operand, signs) in value.domain() {
            let signs = signs & operand.evident_signs(&whole.case(case))?;
            if signs.is_definite() && operand.evident_signs(&region.case(case))? != signs {
                region = region.with(&operand, signs, case)?.unwrap_or(region);
            }
        }
        let signs = Signs::above_zero(!signs.meets(Signs::ZERO));
        Ok(Some(Problem { origin: whole.identity.clone(), region, value, signs }))
    }

    pub fn region(&self) -> &Rc<Region> {
        &self.region
    }

    pub fn value(&self) -> &Real {
        &self.value
    }

    pub fn is_strict(&self) -> bool {
        !self.signs.meets(Signs::ZERO)
    }

    /// For a lemma that says that there is no such point.
    pub(super) fn solved_by(&self, lemma: Lemma) -> Answer<Empty> {
        lemma.hence(Empty { region: self.origin.clone() })
    }

    /// Whether in this run the value is defined and has one of the signs. The search is asked about that part.
    pub(super) fn arises(value: &Real, signs: Signs, branch: &Branch, case: &Case) -> Result<bool> {
        Ok(branch.hastily(|| value.is_defined(case))? && value.is(signs, case)?)
    }

    /// By asking for the sign of the value as it stands.
    pub fn as_it_stands(&self, case: &Case) -> Result<Answer<Empty>> {
        let never = |branch: &Branch, case: &Case| Ok(!Problem::arises(&self.value, self.signs, branch, case)?);
        Ok(self.solved_by(self.region.always(case, never)?))
    }

    /// `solve` gets the problem on each part, and whether the condition holds there.
    pub fn by_cases(
        &self,
        condition: &(Real, Signs),
        case: &Case,
        mut solve: impl FnMut(&Problem, bool) -> Result<Answer<Empty>>,
    ) -> Result<Answer<Empty>> {
        if !self.region.admits(&condition.0, case)?.is_proved() {
            return Ok(Answer::Open(()));
        }
        let lemma = self.region.always(case, |branch, case| {
            let holds = branch.hastily(|| meets(std::slice::from_ref(condition), case))?;
            let (region, signs) = (branch.region(), self.signs);
            let value = self.value.substitute(&region.solved, &region.case(case))?;
            let part = Problem { origin: Identity::new(), region, value, signs };
            Ok(solve(&part, holds)?.proof().is_some_and(|proof| proof.region == part.origin))
        })?;
        Ok(self.solved_by(lemma))
    }

    /// With the roots as free variables, so that an equation may be solved for a parameter in their place.
    pub fn with_roots_set_free(&self, case: &Case) -> Result<Option<Problem>> {
        let mut region = Rc::new(self.region.widened(self.region.bounds.clone(), |_, fact| !fact.defines_root));
        for fact in self.region.facts.iter().filter(|fact| fact.defines_root) {
            region = region.with(&fact.function.real(), fact.signs, case)?.unwrap_or(region);
        }
        let value = self.value.substitute(&region.solved, &region.case(case))?;
        Ok((!region.solved.is_empty()).then_some(Problem { region, value, ..self.clone() }))
    }

    /// Whether each number is proved to have a value, of one of these signs.
    pub(super) fn are_all(&self, values: &[&Real], signs: Signs, case: &Case) -> Result<bool> {
        all(values, |value| {
            Ok(self.region.admits(value, case)?.is_proved()
                && self.region.always(case, |_, case| value.is(signs, case))?.is_proved())
        })
    }

    pub fn divided(&self, divisor: &Real, case: &Case) -> Result<Option<Problem>> {
        if !self.are_all(&[divisor], Signs::POSITIVE, case)? {
            return Ok(None);
        }
        Ok(Some(Problem { value: self.value.over_nonzero(divisor)?, ..self.clone() }))
    }

    /// With A the value plus B: `A - B` has the sign of `log2(A) - log2(B)`, if both are positive.
    pub fn in_logarithms(&self, b: &Real, case: &Case) -> Result<Option<Problem>> {
        let (a, inside) = (self.value.add(b)?, &self.region.case(case));
        if !self.are_all(&[&a, b], Signs::POSITIVE, case)? {
            return Ok(None);
        }
        Ok(Some(Problem { value: a.log2_of_positive(inside)?.sub(&b.log2_of_positive(inside)?)?, ..self.clone() }))
    }
}
