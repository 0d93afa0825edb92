//! A variable x may be replaced by a function of a new one, t, and of the others. The function is defined, and so
//! continuous, for every t of a closed interval, and x lies between its values at the ends. So some t gives x.

use std::collections::BTreeMap;

use super::{Branch, Empty, Problem, Side, meets};
use crate::kernel::{Answer, all};
use crate::number::{Atom, Case, Range, Real, Signs};
use crate::stop::{Result, Stop};

impl Problem {
    /// In `image`, t is [`Problem::new_variable`]. It runs over `side`.
    pub fn by_substitution(&self, x: &Atom, image: &Real, side: &Side, case: &Case) -> Result<Answer<Empty>> {
        let (region, t) = (&self.region, self.new_variable());
        let Some(old_side) = region.bounds.get(x).filter(|_| side.ends[0] < side.ends[1] && !image.depends_on(x))
        else {
            return Ok(Answer::Open(()));
        };
        let closed = Range { open: [false; 2], ..Range::from(side) };
        let Some(with_t) = region.with_variable(&t, &closed, case)? else { return Ok(Answer::Open(())) };
        let is_reached = |_: &Branch, case: &Case| {
            let at = |end: usize| image.at(&[(t.clone(), closed.ends[end].clone())].into(), case);
            let ([first, last], [starts_open, ends_open]) = ([at(0)?, at(1)?], side.open);
            let rising = Range { ends: [first.clone(), last.clone()], open: [starts_open, ends_open] };
            let falling = Range { ends: [last, first], open: [ends_open, starts_open] };
            Ok(rising.contains(&x.clone().into(), case)? || falling.contains(&x.clone().into(), case)?)
        };
        if !with_t.admits(image, case)?.is_proved() || !region.always(case, is_reached)?.is_proved() {
            return Ok(Answer::Open(()));
        }

        let Some(others) = region.freed_of(x, None).with_variable(&t, &Range::from(side), case)? else {
            return Ok(Answer::Open(()));
        };
        let facts = region.facts.iter().filter(|fact| fact.function.variables.contains(x));
        let mut conditions = Vec::from(Range::from(old_side).conditions(&x.clone().into())?);
        conditions.extend(facts.map(|fact| (fact.function.real(), fact.signs)));
        let images = BTreeMap::from([(x.clone(), image.clone())]);
        // The point that a counterexample comes from gives a value to all of these.
        let replaced = |value: &Real, case: &Case| match value.at(&images, case) {
            Err(Stop::Undefined(_)) => Ok(None),
            other => other.map(Some),
        };
        let lemma = others.always(case, |branch, case| {
            let holds = |(value, signs): &(Real, Signs)| {
                replaced(value, case)?.map_or(Ok(false), |value| meets(&[(value, *signs)], case))
            };
            let value = branch.hastily(|| match image.is_defined(case)? && all(&conditions, holds)? {
                true => replaced(&self.value, case),
                false => Ok(None),
            })?;
            value.map_or(Ok(true), |value| Ok(!Problem::arises(&value, self.signs, branch, case)?))
        })?;
        Ok(self.solved_by(lemma))
    }
}
