//! A function lies within its value at the centre plus its gradient times the box; so it lies between two planes.
//! Both need the function to be smooth on the closed box. Where it is not, the planes come from `affine`.

use rug::Rational;

use super::affine::Affine;
use super::bounds::precision;
use super::tape::Jet;
use super::{Bounds, Function, Row, System};
use crate::budget::Budget;
use crate::number::{Extended, Signs};
use crate::stop::Result;

/// A function on a box, and at the box's centre.
pub struct Enclosure {
    pub whole: Jet,
    pub centre: Jet,
    /// For each variable, its distance from the centre.
    pub offsets: Vec<Extended>,
    /// In place of the gradient, for a function that is not smooth.
    affine: Option<Affine>,
    precision: u32,
}

impl Function {
    pub(super) fn enclose(&self, bounds: &Bounds, budget: &Budget) -> Result<Enclosure> {
        let (sides, tape) = (self.sides(bounds)?, self.tape(budget)?);
        let precision = precision(sides.iter().copied());
        let whole: Vec<Extended> = sides.iter().map(|side| side.enclose(precision)).collect();
        let centre: Vec<Extended> = sides.iter().map(|side| Extended::rational(&side.centre(), precision)).collect();
        let offsets: Vec<Extended> = whole.iter().zip(&centre).map(|(side, centre)| side.add(&centre.neg())).collect();
        let jet = tape.jet(&whole, precision);
        let may_pay = !jet.smooth && jet.value.is_finite() && jet.value.signs() == Signs::ANY;
        let affine = may_pay.then(|| tape.affine(&whole, &centre, precision));
        Ok(Enclosure { whole: jet, centre: tape.jet(&centre, precision), offsets, affine, precision })
    }
}

impl Enclosure {
    /// At each point where it is defined, the function lies within the number plus these slopes times the offsets.
    fn linear(&self) -> Option<(&Extended, &[Extended])> {
        match &self.affine {
            _ if self.whole.smooth => Some((&self.centre.value, &self.whole.gradient)),
            affine => affine.as_ref().map(|affine| (&affine.rest, &affine.slopes[..])),
        }
    }

    pub(super) fn signs(&self) -> Signs {
        let mean = |(start, slopes): (&Extended, &[Extended])| {
            slopes.iter().zip(&self.offsets).fold(start.clone(), |sum, (slope, offset)| sum.add(&slope.mul(offset)))
        };
        self.whole.value.signs() & self.linear().map_or(Signs::ANY, |linear| mean(linear).signs())
    }

    /// What holds where the function has one of `signs`. The unknowns are the distances from the centre.
    fn planes(&self, function: &Function, signs: Signs, bounds: &Bounds) -> Vec<Row> {
        let Some((start, gradient)) = self.linear() else { return Vec::new() };
        // Any slopes serve. What they leave of the function is `rest`.
        let typical = if self.whole.smooth { &self.centre.gradient } else { gradient };
        let (mut rest, mut slopes) = (start.clone(), Vec::new());
        for (position, variable) in function.variables.iter().enumerate() {
            let slope = typical[position].shortened().unwrap_or_default();
            let error = gradient[position].add(&Extended::rational(&slope, self.precision).neg());
            rest = rest.add(&error.mul(&self.offsets[position]));
            slopes.push((bounds.range(..variable).count(), slope));
        }
        let Some((lower, upper)) = rest.ends() else { return Vec::new() };
        let plane = |constant: Rational, sign: i32| Row {
            constant: constant.into(),
            coefficients: slopes
                .iter()
                .map(|(unknown, slope)| (*unknown, Rational::from(slope * sign).into()))
                .collect(),
            strict: !signs.meets(Signs::ZERO),
        };
        let above = (!signs.meets(Signs::NEGATIVE)).then(|| plane(upper, 1));
        above.into_iter().chain((!signs.meets(Signs::POSITIVE)).then(|| plane(-lower, -1))).collect()
    }
}

/// Linear conditions that hold wherever on the box each function has one of its signs.
pub(super) fn planes<'a>(
    conditions: impl Iterator<Item = (&'a Function, Signs, &'a Enclosure)>,
    bounds: &Bounds,
) -> System {
    System {
        rows: conditions.flat_map(|(function, signs, at)| at.planes(function, signs, bounds)).collect(),
        ranges: bounds.values().map(|side| [Some(-side.width() >> 1u32), Some(side.width() >> 1u32)]).collect(),
    }
}
