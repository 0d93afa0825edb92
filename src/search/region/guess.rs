//! Looks for a point of a region with machine numbers.
#![allow(clippy::float_arithmetic)]

use rug::ops::Pow;
use rug::{Integer, Rational};

use super::sample::{Choice, choice, free, is_root, point_at};
use crate::kernel::signs::{Function, Region, Sample, Side, Step};
use crate::number::{Case, Extended, Signs};
use crate::search::climb::strides;
use crate::stop::Result;

const GRID_POINTS: usize = 600;
/// With few variables, fewer are used.
const SCATTERED_POINTS: usize = 4000;
/// Walks start from the best of the scattered points.
const WALKS: usize = 12;
const WALK_STEPS: usize = 80;
/// How many proposals may be turned down before a method is given up.
const REJECTIONS: usize = 6;
/// Machine numbers closer to 0 than this may be a tie.
const NOISE: f64 = 1e-13;

/// A function, and where its variables stand among the region's.
struct Rough<'a> {
    steps: &'a [Step],
    constants: Vec<f64>,
    positions: Vec<usize>,
}

pub struct Guesser<'a> {
    region: &'a Region,
    case: &'a Case,
    /// For each variable of the region, in order. A point holds the share of each side below it.
    sides: Vec<(f64, f64)>,
    free: Vec<usize>,
    facts: Vec<(Rough<'a>, Signs)>,
    /// With the position of the root's variable.
    equations: Vec<(Rough<'a>, usize)>,
}

impl<'a> Rough<'a> {
    fn new(function: &'a Function, region: &Region, case: &Case) -> Result<Rough<'a>> {
        let steps = &function.tape(case)?.steps[..];
        let constant =
            |step: &Step| if let Step::Constant(x, _) = step { Extended::real(x, 128).doubles().0 } else { 0.0 };
        let positions = function.variables.iter().map(|variable| region.bounds().range(..variable).count()).collect();
        Ok(Rough { steps, constants: steps.iter().map(constant).collect(), positions })
    }

    fn at(&self, point: &[f64]) -> f64 {
        let mut values = self.constants.clone();
        for (index, step) in self.steps.iter().enumerate() {
            values[index] = match *step {
                Step::Constant(..) => continue,
                Step::Variable(variable) => point.get(self.positions[variable]).copied().unwrap_or(f64::NAN),
                Step::Add(a, b) => values[a] + values[b],
                Step::Mul(a, b) => values[a] * values[b],
                Step::Pow(a, exponent) => values[a].powi(exponent as i32),
                Step::Reciprocal(a) => values[a].recip(),
                Step::Log2(a) => values[a].log2(),
                Step::Exp2(a) => values[a].exp2(),
                Step::TimesLog2(a) => values[a] * values[a].log2(),
            };
        }
        values[values.len() - 1]
    }
}

fn seems_to_hold(value: f64, signs: Signs) -> bool {
    let sign = if value.abs() <= NOISE { Some(std::cmp::Ordering::Equal) } else { value.partial_cmp(&0.0) };
    sign.is_some_and(|sign| signs.allows(sign))
}

impl<'a> Guesser<'a> {
    pub fn new(region: &'a Region, case: &'a Case) -> Result<Guesser<'a>> {
        let variables: Vec<_> = region.bounds().keys().collect();
        let (mut facts, mut equations) = (Vec::new(), Vec::new());
        for fact in region.facts() {
            let rough = Rough::new(&fact.function, region, case)?;
            match rough.positions.iter().rfind(|&&position| is_root(region, variables[position])) {
                Some(&position) if fact.defines_root => equations.push((rough, position)),
                _ => facts.push((rough, fact.signs)),
            }
        }
        facts.reverse();
        let sides = region.bounds().values().map(|side| side.enclose(64).doubles()).collect();
        let free = (0..variables.len()).filter(|&position| !is_root(region, variables[position])).collect();
        Ok(Guesser { region, case, sides, free, facts, equations })
    }

    /// The point with each free variable at this share of its side, and each root found by bisection.
    fn point(&self, shares: &[f64]) -> Vec<f64> {
        let mut point = vec![0.0; self.sides.len()];
        for (&position, share) in self.free.iter().zip(shares) {
            point[position] = self.sides[position].0 + share * (self.sides[position].1 - self.sides[position].0);
        }
        for (equation, position) in &self.equations {
            let (mut lower, mut upper) = self.sides[*position];
            point[*position] = upper - (upper - lower) * 1e-9;
            let above = equation.at(&point) > 0.0;
            for _ in 0..52 {
                point[*position] = (lower + upper) / 2.0;
                *(if (equation.at(&point) > 0.0) == above { &mut upper } else { &mut lower }) = point[*position];
            }
        }
        point
    }

    fn violations(&self, shares: &[f64]) -> impl Iterator<Item = &(Rough<'a>, Signs)> {
        let point = self.point(shares);
        self.facts.iter().filter(move |(fact, signs)| !seems_to_hold(fact.at(&point), *signs))
    }

    pub fn dimension(&self) -> usize {
        self.free.len()
    }

    /// The point at these shares, if it seems to lie inside the region, and not on its edge.
    pub fn inside(&self, shares: &[f64]) -> Option<Vec<f64>> {
        let point = self.point(shares);
        let strict = |signs: Signs| if signs == Signs::ZERO { signs } else { signs & Signs::NONZERO };
        self.facts.iter().all(|(fact, signs)| seems_to_hold(fact.at(&point), strict(*signs))).then_some(point)
    }

    pub fn confirm(&self, shares: impl IntoIterator<Item = Rational>) -> Result<Option<Sample>> {
        let value = |((variable, side), share): ((&_, &Side), Rational)| {
            (Clone::clone(variable), share * side.width() + &side.ends[0])
        };
        point_at(self.region, &free(self.region).zip(shares).map(value).collect::<Choice>(), self.case)
    }

    /// Up to `count` points at simple fractions of the sides, by rising denominator.
    pub fn on_grid(&self, count: usize) -> Result<Vec<Sample>> {
        let open: Vec<[bool; 2]> = free(self.region).map(|(_, side)| side.open).collect();
        let (mut found, mut tried, mut rejected) = (Vec::new(), 0, 0);
        for denominator in 1..=if open.is_empty() { 1 } else { 40u32 } {
            let ranges: Vec<_> =
                open.iter().map(|open| u32::from(open[0])..denominator + 1 - u32::from(open[1])).collect();
            let mut counts: Vec<u32> = ranges.iter().map(|range| range.start).collect();
            while ranges.iter().all(|range| !range.is_empty()) {
                self.case.tick()?;
                let shares: Vec<f64> = counts.iter().map(|&count| f64::from(count) / f64::from(denominator)).collect();
                let is_new = counts.iter().fold(Integer::from(denominator), |gcd, &count| gcd.gcd_u(count)) == 1;
                if is_new && self.violations(&shares).next().is_none() {
                    match self.confirm(counts.iter().map(|&count| (count, denominator).into()))? {
                        Some(point) => found.push(point),
                        None => rejected += 1,
                    }
                }
                tried += 1;
                if found.len() == count || rejected == REJECTIONS || tried == GRID_POINTS {
                    return Ok(found);
                }
                // The next tuple, with the first variable fastest.
                let Some(axis) = (0..counts.len()).find(|&axis| counts[axis] + 1 < ranges[axis].end) else { break };
                counts[axis] += 1;
                (0..axis).for_each(|lower| counts[lower] = ranges[lower].start);
            }
        }
        Ok(found)
    }

    /// Tries scattered points, and walks from the best of them.
    pub fn anywhere(&self) -> Result<Option<Sample>> {
        let strides = strides(self.free.len());
        let mut starts = Vec::new();
        let count = SCATTERED_POINTS.min(64 << (2 * self.free.len().min(8))) / (1 + 20 * self.equations.len());
        for index in 1..=count.max(WALKS) {
            self.case.tick()?;
            let shares: Vec<f64> = strides.iter().map(|stride| (stride * index as f64).fract()).collect();
            starts.push((self.violations(&shares).count(), shares));
        }
        starts.sort_by_key(|(violations, _)| *violations);
        let arrivals = starts.into_iter().take(WALKS).filter_map(|(_, shares)| self.walk(shares));
        for shares in arrivals.take(REJECTIONS) {
            if let Some(point) = self.confirm(shares.into_iter().filter_map(Rational::from_f64))? {
                return Ok(Some(point));
            }
        }
        Ok(None)
    }

    /// Steps a little past the tangent plane of a violated fact, again and again.
    fn walk(&self, mut shares: Vec<f64>) -> Option<Vec<f64>> {
        for step in 0..WALK_STEPS {
            let violated: Vec<_> = self.violations(&shares).collect();
            let Some((fact, _)) = violated.get(step % violated.len().max(1)) else { return Some(shares) };
            let value = fact.at(&self.point(&shares));
            let slope = |axis: usize| {
                let mut moved = shares.clone();
                moved[axis] += 1e-7;
                (fact.at(&self.point(&moved)) - value) * 1e7
            };
            let gradient: Vec<f64> = (0..shares.len()).map(slope).collect();
            let scale = 1.4 * value / gradient.iter().map(|slope| slope * slope).sum::<f64>();
            if !scale.is_finite() {
                return None;
            }
            for (share, slope) in shares.iter_mut().zip(gradient) {
                *share = (*share - scale * slope).clamp(*share / 2.0, (*share + 1.0) / 2.0);
            }
        }
        None
    }

    /// Moves one variable to within 1e-2, 1e-4, 1e-8, ... of an end, which machine numbers cannot do.
    pub fn near_ends(&self, doublings: u32) -> Result<Option<Sample>> {
        let middle = choice(self.region, self.region.known_point());
        let doublings = doublings.min(if self.equations.is_empty() { 11 } else { 4 });
        for gap in (1..=doublings).map(|doubling| Rational::from((1, 10)).pow(1u32 << doubling)) {
            for (variable, side) in free(self.region) {
                for value in [&side.ends[0] + side.width() * &gap, &side.ends[1] - side.width() * &gap] {
                    let mut choice = middle.clone();
                    choice.insert(variable.clone(), value);
                    if let Some(point) = point_at(self.region, &choice, self.case)? {
                        return Ok(Some(point));
                    }
                }
            }
        }
        Ok(None)
    }
}
