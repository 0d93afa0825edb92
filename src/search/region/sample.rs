//! Points of a region. A point is only ever a lead: whoever reports it evaluates the file there anew.

use std::collections::BTreeMap;
use std::rc::Rc;

use rug::ops::Pow;
use rug::{Integer, Rational};

use super::guess::Guesser;
use crate::kernel::signs::{Bounds, Fact, Function, Region, Sample, Side};
use crate::kernel::{Answer, attempt};
use crate::number::{Atom, Case, Range, Real, Signs, bits, simplest_between};
use crate::search::with_effort;
use crate::stop::Result;

/// For one point. A tie that no rule settles would take far more.
const STEPS: usize = 60_000;

/// Values for the variables that are neither solved nor roots.
pub type Choice = BTreeMap<Atom, Rational>;

fn as_box(choice: &Choice) -> Bounds {
    choice.iter().map(|(variable, value)| (variable.clone(), Side::point(value.clone()))).collect()
}

pub fn is_root(region: &Region, variable: &Atom) -> bool {
    region.roots().iter().any(|root| root.variable == *variable)
}

pub fn free(region: &Region) -> impl Iterator<Item = (&Atom, &Side)> {
    region.bounds().iter().filter(|(variable, _)| !is_root(region, variable))
}

/// The values that a point gives the free variables, and middle values where it gives none.
pub fn choice(region: &Region, point: Option<&Sample>) -> Choice {
    let value = |variable| point?.get(variable)?.as_rational().cloned();
    let pick = |(variable, side): (_, &Side)| {
        (
            Atom::clone(variable),
            value(variable).filter(|value| side.contains(value)).unwrap_or_else(|| side.simple_middle()),
        )
    };
    free(region).map(pick).collect()
}

/// A guess at the function's sign on the region.
pub fn likely_signs(region: &Region, function: &Function, case: &Case) -> Result<Signs> {
    let mut point = as_box(&choice(region, region.known_point()));
    for root in region.roots().iter().map(|root| &root.variable) {
        let near = region.known_point().and_then(|point| point.get(root)?.enclose(64)?.ends());
        point.extend(
            near.map(|(lower, _)| lower)
                .or(region.bounds().get(root).map(Side::centre))
                .map(|x| (root.clone(), Side::point(x))),
        );
    }
    let signs = attempt(function.value(&point, case))?.map_or(Signs::ANY, |value| value.signs());
    Ok(if signs == Signs::ANY { Signs::ZERO } else { signs })
}

/// The point of the region with these values, if it is proved to be one.
pub fn point_at(region: &Region, choice: &Choice, case: &Case) -> Result<Option<Sample>> {
    Ok(with_effort(case, STEPS, |case| check(region, choice, case))?.flatten())
}

fn check(region: &Region, choice: &Choice, case: &Case) -> Result<Option<Sample>> {
    if !free(region).all(|(variable, side)| choice.get(variable).is_some_and(|value| side.contains(value))) {
        return Ok(None);
    }
    let mut point: Sample = choice.iter().map(|(variable, value)| (variable.clone(), value.clone().into())).collect();
    let has_root = |fact: &&Fact| fact.function.variables.iter().any(|variable| is_root(region, variable));
    let (later, plain): (Vec<&Fact>, Vec<&Fact>) = region.facts().iter().partition(has_root);
    let (at, mut unsure) = (as_box(choice), Vec::new());
    for fact in plain {
        let value = fact.function.value(&at, case)?;
        match value.signs() {
            signs if !signs.meets(fact.signs) => return Ok(None),
            signs if signs.within(fact.signs) && value.is_finite() => {}
            _ => unsure.push(fact),
        }
    }
    let hold = |facts: &[&Fact], point: &Sample| {
        let holds =
            |fact: &Fact| Ok(fact.defines_root || fact.function.real().substitute(point, case)?.is(fact.signs, case)?);
        facts.iter().try_fold(true, |all, fact| Ok(all && holds(fact)?))
    };
    if !hold(&unsure, &point)? {
        return Ok(None);
    }
    for root in region.roots() {
        let equation = root.equation.substitute(&point, case)?;
        let same_sign = equation.parts().numerator.mul(&equation.parts().denominator)?;
        let ends = [root.ends[0].substitute(&point, case)?, root.ends[1].substitute(&point, case)?];
        let value = Real::root(&root.variable, &same_sign, ends, case)?;
        if !Range::from(&region.bounds()[&root.variable]).contains(&value, case)? {
            return Ok(None);
        }
        point.insert(root.variable.clone(), value);
    }
    if !hold(&later, &point)? {
        return Ok(None);
    }
    let solved = region
        .solved()
        .iter()
        .map(|(variable, value)| Ok((variable.clone(), value.substitute(&point, case)?.canonical(case)?)));
    point.extend(solved.collect::<Result<Vec<_>>>()?);
    Ok(Some(point))
}

pub trait Sampling {
    /// A simple point; `None` if the region is proved empty.
    fn sample(&self, case: &Case) -> Result<Option<Sample>>;
    /// A few points of a coarse grid.
    fn samples(&self, count: usize, case: &Case) -> Result<Vec<Sample>>;
    /// A point with short numbers: one of a coarse grid, or else this one rounded as far as it will go.
    fn simplified(&self, point: &Sample, case: &Case) -> Result<Sample>;
}

impl Sampling for Rc<Region> {
    fn sample(&self, case: &Case) -> Result<Option<Sample>> {
        match self.inhabitant(case)? {
            Answer::Proved(_) => Ok(None),
            Answer::Open(inhabitant) => inhabitant.simplest(case).map(Some),
        }
    }

    fn samples(&self, count: usize, case: &Case) -> Result<Vec<Sample>> {
        let case = &self.case(case);
        Ok(attempt(Guesser::new(self, case).and_then(|guesser| guesser.on_grid(count)))?.unwrap_or_default())
    }

    fn simplified(&self, point: &Sample, case: &Case) -> Result<Sample> {
        if let Some(simple) = self.samples(1, case)?.pop() {
            return Ok(simple);
        }
        let (mut best, mut choice, case) = (point.clone(), choice(self, Some(point)), &self.case(case));
        for _ in 0..2 {
            for (variable, value) in choice.clone() {
                for rounded in roundings(&value) {
                    let mut other = choice.clone();
                    other.insert(variable.clone(), rounded);
                    if let Some(simpler) = point_at(self, &other, case)? {
                        (best, choice) = (simpler, other);
                        break;
                    }
                }
            }
        }
        Ok(best)
    }
}

/// Numbers near `value`, from the shortest: small fractions, then decimals with ever more places.
fn roundings(value: &Rational) -> impl Iterator<Item = Rational> {
    let within = |radius: Rational| simplest_between(&(value - radius.clone()), &(value + radius));
    let fractions = [2, 4, 8, 24, 72].map(|parts| within((1, parts).into()));
    // Past the first digits, the number of places grows by a tenth at a time.
    let places = std::iter::successors(Some(1), |places| Some(places + 1 + places / 64))
        .take_while(|places| *places <= bits(value) / 2);
    let decimals = places.flat_map(move |places| {
        let scale = Integer::from(10).pow(places);
        let scaled = Rational::from(value * &scale);
        [scaled.clone().floor() / &scale, scaled.ceil() / &scale]
    });
    fractions.into_iter().chain(decimals).take_while(move |rounded| rounded != value)
}
