//! Which variable slides where: on the whole region if the value rises all the way, and otherwise near a tie.
#![allow(clippy::float_arithmetic)]

use std::collections::BTreeSet;

use super::Plan;
use super::survey::{Survey, scatter};
use super::zeros::zeros;
use crate::kernel::signs::{Empty, Problem, Slide};
use crate::kernel::{Answer, attempt};
use crate::number::{Atom, Case, Monomial, Polynomial, Real, Signs};
use crate::search::numeric::{Numeric, double, simple_near};
use crate::search::region::Guesser;
use crate::stop::Result;

/// The shares of the way that are left, at which the slope is looked at.
const STOPS: [f64; 10] = [1.0, 0.8, 0.6, 0.4, 0.25, 0.12, 0.04, 1e-2, 1e-3, 1e-5];
const DIVISORS: usize = 3;
/// The points that are followed.
const WALKERS: usize = 64;

/// A variable and its target, for the problem with its value divided by something or by nothing.
pub struct Route {
    problem: Problem,
    pub axis: usize,
    pub to: Real,
    /// Down, and up.
    ways: [Way; 2],
    /// Whether the value is 0 at the target, somewhere or everywhere.
    pub meets_a_tie: bool,
    cost: usize,
}

#[derive(Clone, Copy)]
struct Way {
    is_taken: bool,
    /// How far from the target the value first fails to rise towards it.
    reach: f64,
}

impl Survey {
    pub fn routes(&self, case: &Case) -> Result<&[Route]> {
        if self.routes.get().is_none() {
            let mut routes = Vec::new();
            for (axis, x) in self.movable() {
                let mut targets = self.bounds_of(x, case)?;
                for (number, problem) in self.quotients(x, case)?.into_iter().enumerate() {
                    let Some(slope) = attempt(problem.value().derivative(x, case))? else { continue };
                    let (value, numeric) = (self.numeric(problem.value()), self.numeric(&slope));
                    targets.extend(if number == 0 { self.guesses(axis, &numeric, case)? } else { Vec::new() });
                    targets.extend(attempt(zeros(&slope, x, case))?.unwrap_or_default());
                    targets = self.distinct(targets);
                    case.spend(targets.len() * slope.words().min(400))?;
                    let route = |to: &Real| self.follow(&problem, axis, to, [&value, &numeric], burden(&slope, x));
                    routes.extend(targets.iter().filter_map(route));
                }
            }
            _ = self.routes.set(routes);
        }
        Ok(self.routes.get().map_or(&[], Vec::as_slice))
    }

    /// The problem itself, and with the value divided by the factor of a logarithm or by a power. The slope then
    /// lacks that.
    fn quotients(&self, x: &Atom, case: &Case) -> Result<Vec<Problem>> {
        let mut divisors = BTreeSet::new();
        for (curved, coefficient) in self.problem.value().parts().numerator.grouped(|atom| atom.wraps(x)) {
            let powers = curved.atoms().iter().filter(|atom| atom.is_power()).cloned().collect();
            let mut divisor = Polynomial::from(Monomial::new(powers));
            for (factor, times) in coefficient.factors(case)?.powers.iter().filter(|(it, _)| it.depends_on(x)) {
                divisor = divisor.mul(&factor.pow(*times)?)?;
            }
            divisors.extend((!curved.atoms().is_empty() && divisor.depends_on(x)).then_some(divisor));
        }
        // A polynomial's slope may have no zero with a formula, where that of its quotient has.
        divisors.extend(
            Some(Polynomial::atom(x.clone()))
                .filter(|_| self.problem.value().parts().numerator.as_polynomial_in(x).is_some()),
        );
        let mut problems = vec![self.problem.clone()];
        for divisor in divisors.into_iter().filter_map(|divisor| self.size_of(&divisor.into())).take(DIVISORS) {
            if divisor.evident_signs(case)? == Signs::POSITIVE {
                problems.extend(self.problem.divided(&divisor, case)?);
            }
        }
        Ok(problems)
    }

    /// Of places that seem equal, the first is kept.
    fn distinct(&self, places: Vec<Real>) -> Vec<Real> {
        let (mut kept, mut seen) = (Vec::new(), Vec::<Vec<f64>>::new());
        for place in places {
            let numeric = self.numeric(&place);
            let values: Vec<f64> = self.points().take(3).map(|point| numeric.at(point).value).collect();
            if !seen.iter().any(|other| other.iter().zip(&values).all(|(a, b)| (a - b).abs() <= 1e-12 * a.abs())) {
                seen.push(values);
                kept.push(place);
            }
        }
        kept
    }

    fn follow(
        &self,
        problem: &Problem,
        axis: usize,
        to: &Real,
        [value, slope]: [&Numeric; 2],
        cost: usize,
    ) -> Option<Route> {
        let (target, (lower, upper)) = (self.numeric(to), self.sides[axis]);
        let is_at_the_target = |point: &[f64]| (target.at(point).value - point[axis]).abs() < 3e-3 * (upper - lower);
        let mut ways = [Way { is_taken: false, reach: f64::INFINITY }; 2];
        let (mut ties, mut outside) = (0, 0);
        for start in self.points().take(WALKERS) {
            let wanted = Some(target.at(start).value).filter(|wanted| !wanted.is_nan())?;
            let (end, mut point) = (wanted.clamp(lower, upper), start.to_vec());
            let (way, direction) = (&mut ways[usize::from(end > start[axis])], (end - start[axis]).signum());
            way.is_taken = true;
            for left in STOPS.map(|share| share * (start[axis] - end)) {
                point[axis] = end + left;
                let rise = slope.at(&point).times(direction);
                let is_lost = rise.value.is_nan() && left.abs() > 1e-9 * (upper - lower);
                if left.abs() < way.reach && (rise.is_negative() || is_lost || value.at(&point).is_positive()) {
                    way.reach = left.abs();
                }
            }
            point[axis] = end + 1e-10 * (start[axis] - end);
            let last = value.at(&point);
            ties += usize::from(last.may_be_zero() || last.value.abs() < 1e-3 * value.at(start).value.abs());
            outside += usize::from(end != wanted);
        }
        let walkers = self.spots.len().min(WALKERS);
        let meets_a_tie = 2 * ties > walkers - outside || self.ties().any(|tie| is_at_the_target(&tie.point));
        // What is left at the end is another problem.
        let rest = if ties == walkers { 0 } else { 25 * (self.variables.len() - 1) + 30 * usize::from(outside > 0) };
        let route = Route { problem: problem.clone(), axis, to: to.clone(), ways, meets_a_tie, cost: cost + rest };
        (outside < walkers).then_some(route)
    }
}

/// How hard the sign of a slope looks.
fn burden(slope: &Real, x: &Atom) -> usize {
    let numerator = &slope.parts().numerator;
    let weight = |atom: &&Atom| if atom.wraps(x) { 40 } else { 10 * usize::from(atom.is_curved()) };
    numerator.all_atoms().iter().map(weight).sum::<usize>() + numerator.terms().len()
}

pub(super) fn whole<'a>(survey: &'a Survey, case: &Case) -> Result<Vec<Plan<'a>>> {
    let rises = |route: &&Route| route.ways.iter().all(|way| way.reach.is_infinite());
    let plan = |route: &'a Route| {
        let (x, is_strict) = (&survey.variables[route.axis], route.meets_a_tie && !route.problem.is_strict());
        Plan::new(route.cost, move |case| {
            on_both_sides(&route.problem, x, &route.to, case, |part, up| {
                towards(part, x, &route.to, up, is_strict, case)
            })
        })
    };
    Ok(survey.routes(case)?.iter().filter(rises).map(plan).collect())
}

/// Near the target it slides, and the rest of the region has one tie less.
pub(super) fn near_ties<'a>(survey: &'a Survey, case: &Case) -> Result<Vec<Plan<'a>>> {
    let mut plans = Vec::new();
    for route in survey.routes(case)?.iter().filter(|route| route.meets_a_tie) {
        let (lower, upper) = survey.sides[route.axis];
        let reach = route.ways.iter().filter(|way| way.is_taken).map(|way| way.reach).fold(f64::INFINITY, f64::min);
        for (shrink, penalty) in [(0.4, 0), (0.02, 200)].into_iter().filter(|_| reach.is_finite()) {
            let radius = simple_near(shrink * reach, 0.2 * shrink * reach).filter(|_| reach > 1e-4 * (upper - lower));
            let x = &survey.variables[route.axis];
            plans.extend(
                radius.map(|radius| Plan::new(route.cost + penalty, move |case| near(route, x, &radius, case))),
            );
        }
    }
    Ok(plans)
}

fn near(route: &Route, x: &Atom, radius: &Real, case: &Case) -> Result<Answer<Empty>> {
    on_both_sides(&route.problem, x, &route.to, case, |side, is_upward| {
        let mut edge = route.to.add(&if is_upward { radius.neg() } else { radius.clone() })?;
        // A fraction moves an end of the box, where an irrational number would be one more fact.
        if edge.is_fixed() {
            edge = simple_near(double(&edge), double(radius) / 8.0).unwrap_or(edge);
        }
        side.by_cases(&(ahead(&edge, x, is_upward)?, Signs::NEGATIVE), case, |part, is_near| match is_near {
            true => towards(part, x, &route.to, is_upward, !part.is_strict(), case),
            false => part.as_it_stands(case),
        })
    })
}

/// How far the place lies above the variable, or below it.
pub fn ahead(place: &Real, x: &Atom, is_upward: bool) -> Result<Real> {
    let distance = place.sub(&x.clone().into())?;
    Ok(if is_upward { distance } else { distance.neg() })
}

/// `solve` gets the part below the place, where the way to it is upward, and the part above.
pub fn on_both_sides(
    problem: &Problem,
    x: &Atom,
    place: &Real,
    case: &Case,
    solve: impl Fn(&Problem, bool) -> Result<Answer<Empty>>,
) -> Result<Answer<Empty>> {
    problem.by_cases(&(ahead(place, x, true)?, Signs::POSITIVE), case, |part, is_below| match is_below {
        true => solve(part, true),
        false => part.by_cases(&(ahead(place, x, false)?, Signs::POSITIVE), case, |part, is_above| match is_above {
            true => solve(part, false),
            false => part.as_it_stands(case),
        }),
    })
}

/// For a problem on one side of the place. Where that lies outside the box, the slide stops at the end of the box.
pub fn towards(
    problem: &Problem,
    x: &Atom,
    place: &Real,
    is_upward: bool,
    is_strict: bool,
    case: &Case,
) -> Result<Answer<Empty>> {
    let Some(side) = problem.region().bounds().get(x) else { return problem.as_it_stands(case) };
    let (furthest, place) = (&side.ends[usize::from(is_upward)], place.substitute(problem.region().solved(), case)?);
    let slide = |part: &Problem, to: Real, is_strict, furthest| {
        let carried = carried(part, x, is_upward, case)?;
        part.by_slide(&Slide { variable: x.clone(), to, is_upward, furthest, carried, is_strict }, case)
    };
    let room = Real::from(furthest.clone()).sub(&place)?;
    let room = if is_upward { room } else { room.neg() };
    problem.by_cases(&(room, Signs::NONNEGATIVE), case, |part, is_inside| match is_inside {
        _ if !part.region().bounds().contains_key(x) => part.as_it_stands(case),
        true => slide(part, place.substitute(part.region().solved(), case)?, is_strict, furthest.clone()),
        // A part that is empty needs no slide.
        false if part.region().emptiness(case)?.is_proved() => part.as_it_stands(case),
        false => slide(part, furthest.clone().into(), false, furthest.clone()),
    })
}

/// The facts that seem to gain on the way.
fn carried(problem: &Problem, x: &Atom, is_upward: bool, case: &Case) -> Result<Vec<usize>> {
    let (region, mut numbers) = (problem.region(), Vec::new());
    let (variables, mut spots) = (Vec::from_iter(region.bounds().keys().cloned()), None);
    for (number, fact) in region.facts().iter().enumerate().filter(|(_, it)| it.function.variables.contains(x)) {
        let slope = fact.function.derivative(x, case)?;
        let loss = if is_upward == fact.signs.meets(Signs::POSITIVE) { slope.neg() } else { slope };
        let gains = match loss.evident_signs(&region.case(case))? {
            _ if fact.signs == Signs::ZERO => false,
            signs if !Signs::NONZERO.within(signs) => !signs.meets(Signs::POSITIVE),
            _ => {
                if spots.is_none() {
                    let value = Numeric::new(problem.value(), &variables);
                    spots = Some(scatter(&Guesser::new(region, case)?, &value, case)?);
                }
                let loss = Numeric::new(&loss, &variables);
                spots.iter().flatten().all(|spot| !loss.at(&spot.point).is_positive())
            }
        };
        numbers.extend(gains.then_some(number));
    }
    Ok(numbers)
}
