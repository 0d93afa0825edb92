//! A counterexample stays one while a variable slides in a direction in which the value does not fall. So if there
//! is none where the slide ends, there is none at all.
//!
//! The end may depend on the other variables, and the value may have only a limit there. The slope is a question of
//! its own, so a second slide gives convexity, and a third a tie of the third order.

use std::rc::Rc;

use rug::Rational;

use super::{Branch, Empty, Problem, Region, meets};
use crate::kernel::{Answer, Lemma, all, attempt};
use crate::number::{Approach, Atom, Case, Limit, Real, Signs};
use crate::stop::{Result, Stop};

pub struct Slide {
    pub variable: Atom,
    /// Where it ends.
    pub to: Real,
    pub is_upward: bool,
    /// A number that `to` does not pass.
    pub furthest: Rational,
    /// Facts that stay true on the way, by number. Any other that holds the variable is given up.
    pub carried: Vec<usize>,
    /// Whether each point moves, and the value rises strictly. It is then positive at the end.
    pub is_strict: bool,
}

type Condition = (Real, Signs);

impl Problem {
    pub fn by_slide(&self, slide: &Slide, case: &Case) -> Result<Answer<Empty>> {
        let (region, x) = (&self.region, &slide.variable);
        let Some(side) = region.bounds.get(x) else { return Ok(Answer::Open(())) };
        let (start, end) = (usize::from(!slide.is_upward), usize::from(slide.is_upward));
        let mut way = side.clone();
        (way.ends[end], way.open[end]) = (slide.furthest.clone(), true);

        let distance = slide.forward(slide.to.sub(&x.clone().into())?);
        let room = slide.forward(Real::from(slide.furthest.clone()).sub(&slide.to)?);
        let is_ahead = !way.is_empty()
            && !slide.to.depends_on(x)
            && region.admits(&slide.to, case)?.is_proved()
            && self.are_all(&[&distance], Signs::above_zero(slide.is_strict), case)?
            && self.are_all(&[&room], Signs::NONNEGATIVE, case)?;
        if !is_ahead {
            return Ok(Answer::Open(()));
        }
        let facts = slide.carried.iter().filter_map(|&number| region.facts.get(number));
        let mut carried: Vec<Condition> = facts.map(|fact| (fact.function.real(), fact.signs)).collect();
        let length = slide.forward(slide.to.sub(&side.ends[start].clone().into())?);
        let reach = (length, Signs::above_zero(slide.is_strict || side.open[start]));

        // The end comes first, as it is the quicker to fail.
        let signs = if slide.is_strict { Signs::POSITIVE } else { self.signs };
        if !slide.ends_nowhere(&region.freed_of(x, None), reach, &carried, (&self.value, signs), case)?.is_proved() {
            return Ok(Answer::Open(()));
        }
        carried.push((self.value.clone(), self.signs));
        Ok(self.solved_by(slide.keeps(&region.freed_of(x, Some(way)), distance, &carried, case)?))
    }
}

impl Slide {
    fn forward(&self, value: Real) -> Real {
        if self.is_upward { value } else { value.neg() }
    }

    /// Proves that each condition stays defined and true on the way. It is enough to look where those before it hold.
    fn keeps(&self, strip: &Rc<Region>, distance: Real, conditions: &[Condition], case: &Case) -> Result<Lemma> {
        let on_the_way = [(self.to.clone(), Signs::ANY), (distance, Signs::POSITIVE)];
        let is_kept = |(index, (value, signs)): (usize, &Condition)| {
            let slope = self.forward(value.derivative(&self.variable, case)?);
            let is_strict = self.is_strict && index + 1 == conditions.len();
            let gaining = if is_strict { Signs::POSITIVE } else { *signs | Signs::ZERO };
            let test = |branch: &Branch, case: &Case| {
                Ok(!branch
                    .hastily(|| Ok::<_, Stop>(meets(&on_the_way, case)? && meets(&conditions[..index], case)?))?
                    || (value.is_defined(case)? && slope.is(gaining, case)?))
            };
            Ok(strip.always(case, test)?.is_proved())
        };
        all(conditions.iter().enumerate(), is_kept).map(Lemma::when)
    }

    /// Proves that at no end of a slide the carried conditions hold and the value has one of the signs.
    fn ends_nowhere(
        &self,
        others: &Rc<Region>,
        reach: Condition,
        carried: &[Condition],
        (value, signs): (&Real, Signs),
        case: &Case,
    ) -> Result<Lemma> {
        let free_of_it = value.domain().into_iter().filter(|(operand, _)| !operand.depends_on(&self.variable));
        let given: Vec<Condition> = [(self.to.clone(), Signs::ANY), reach].into_iter().chain(free_of_it).collect();
        others.always(case, |branch, case| {
            let is_carried = |(value, signs): &Condition| match attempt(self.at_the_end(value, case))? {
                Some(Limit::Finite(limit)) => limit.is(*signs, case),
                _ => Ok(true),
            };
            if !branch.hastily(|| Ok::<_, Stop>(meets(&given, case)? && all(carried, is_carried)?))? {
                return Ok(true);
            }
            match branch.hastily(|| self.at_the_end(value, case))? {
                Limit::Finite(limit) => Ok(!Problem::arises(&limit, signs, branch, case)?),
                Limit::Infinite(_) => Ok(false),
            }
        })
    }

    /// A formula is continuous wherever it is defined.
    fn at_the_end(&self, value: &Real, case: &Case) -> Result<Limit> {
        match value.at(&[(self.variable.clone(), self.to.clone())].into(), case) {
            Err(Stop::Undefined(_)) => {
                Approach { variable: &self.variable, end: &self.to, from_above: !self.is_upward, case }.limit(value)
            }
            other => other.map(Limit::Finite),
        }
    }
}
