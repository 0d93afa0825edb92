//! For ties along a curve: moves one variable to where the function is nearest to missing its goal,
//! and proves the goal there. That place is a turning point, or the edge that a fact sets.

use super::Range;
use super::attempt;
use super::bounds::Bounds;
use super::facts::Fact;
use super::function::Function;
use super::monotone::Monotone;
use crate::number::{Atom, Case, Real, Signs};
use crate::stop::Result;

/// How many variables are moved, one after another.
const MOVES: usize = 3;

pub struct Valley<'a> {
    pub monotone: Monotone<'a>,
    pub bounds: &'a Bounds,
    /// The box alone, without the facts.
    pub case: &'a Case,
    pub facts: &'a [Fact],
}

impl Valley<'_> {
    /// `true` proves that the function has a sign of `goal` at each point of the box that meets the facts.
    pub fn proves(&self, function: &Function, goal: Signs) -> Result<bool> {
        self.within(function, goal, MOVES)
    }

    fn within(&self, function: &Function, goal: Signs, moves: usize) -> Result<bool> {
        for variable in function.variables.iter().rev().filter(|_| moves > 0) {
            let slope = function.derivative(variable, self.case)?;
            let mut places = self.turning_points(function, variable, &slope, goal)?;
            places.extend(self.edges(function, variable, &slope, goal)?);
            for (place, goal) in places {
                let there =
                    function.real().with_value(variable, &place, self.case).and_then(|it| it.canonical(self.case));
                let Some(there) = attempt(there)? else { continue };
                let sign = there.denominator().evident_signs(self.case)? & Signs::NONZERO;
                let (unit, rest) = self.monotone.workshop.function(&there.parts().numerator);
                if there.evident_signs(self.case)?.within(goal)
                    || attempt(self.monotone.real(&there, goal, self.bounds))? == Some(true)
                    || (sign.is_definite() && self.within(&rest, goal.times(sign).times(unit), moves - 1)?)
                {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Each g such that the slope is `x - g` times something of the goal's sign. This completes squares too.
    fn turning_points(&self, function: &Function, x: &Atom, slope: &Real, goal: Signs) -> Result<Vec<(Real, Signs)>> {
        let (case, mut places) = (self.case, Vec::new());
        // A parabola is defined for every x; any other function only on the box.
        let is_parabola = function.polynomial.as_polynomial_in(x).is_some_and(|all| all.len() == 3);
        for factor in slope.parts().numerator.factors(case)?.powers.into_keys().filter(|factor| factor.depends_on(x)) {
            let cofactor = slope.over_nonzero(&factor.clone().into())?.evident_signs(case)?;
            let same_sign = match attempt(factor.exponentiated(case))?.flatten().filter(|_| !is_parabola) {
                Some(product) => product.sides().and_then(|(above, below)| above.sub(&below))?,
                None => factor.into(),
            };
            for linear in same_sign.parts().numerator.factors(case)?.powers.into_keys() {
                let Some((place, _)) = linear.linear_root(x, case)? else { continue };
                let rate = same_sign.over_nonzero(&Real::from(x.clone()).sub(&place)?)?.evident_signs(case)?;
                let is_on_box = || Ok(attempt(Range::from(&self.bounds[x]).contains(&place, case))? == Some(true));
                if rate.times(cofactor).within(goal | Signs::ZERO)
                    && (is_parabola || (is_on_box()? && self.monotone.is_defined(function, self.bounds)?))
                {
                    places.push((place, goal));
                }
            }
        }
        Ok(places)
    }

    /// Each g such that a fact keeps x on one side of g, and the function only gains from g to x.
    fn edges(&self, function: &Function, x: &Atom, slope: &Real, goal: Signs) -> Result<Vec<(Real, Signs)>> {
        let mut places = Vec::new();
        for fact in self.facts.iter().filter(|fact| fact.signs != Signs::ZERO && fact.function.id != function.id) {
            let Some((place, direction)) = fact.function.polynomial.linear_root(x, self.case)? else { continue };
            // The signs of x - g. The way to g stays on the box if g does not pass the end ahead.
            let offset = fact.signs.times(direction);
            let (distance, inside) =
                &Range::from(&self.bounds[x]).conditions(&place)?[usize::from(offset.meets(Signs::NEGATIVE))];
            let gaining = (goal & Signs::NONZERO).times(offset & Signs::NONZERO);
            let has_slope = |signs| Ok(attempt(self.monotone.real(slope, signs, self.bounds))? == Some(true));
            if distance.evident_signs(self.case)?.within(*inside)
                && has_slope(gaining | Signs::ZERO)?
                && self.monotone.is_defined(function, self.bounds)?
            {
                let is_clear = offset.is_definite() && has_slope(gaining)?;
                places.push((place, if is_clear { goal | Signs::ZERO } else { goal }));
            }
        }
        Ok(places)
    }
}
